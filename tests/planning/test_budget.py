"""Who is connected: under a budget, by priority, and where some are cheaper to serve off the grid."""

from itertools import product

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
from shapely import LineString, Point

import pseeds_gis
from pseeds_gis.cli.report import shortfalls
from testbed.pdf_pages import read_pages
from tests.cli.village import CRS, X, Y
from tests.planning.assess.checks import assert_sound

#: A supply at the head of a road, a lone house on the way, a hamlet of six, and a far farm.
PLACES = {
    "lone": [(80, 10)],
    "hamlet": [(160 + dx, dy) for dx in (-4, 0, 4) for dy in (10, -10)],
    "farm": [(400, 10)],
}


def village(priority=0):
    names = [f"{name}{i}" for name, places in PLACES.items() for i in range(len(places))]
    points = [Point(X + x, Y + y) for places in PLACES.values() for x, y in places]
    return gpd.GeoDataFrame({"id": names, "kva": 0.5, "priority": priority}, geometry=points, crs=CRS)


def planned(budget, priority=0, **settings):
    return pseeds_gis.plan(
        customers=village(priority),
        streets=gpd.GeoDataFrame(geometry=[LineString([(X, Y), (X + 400, Y)])], crs=CRS),
        mv=gpd.GeoDataFrame(geometry=[Point(X, Y)], crs=CRS),
        settings={"search.effort": 0.05, "economics.budget": budget, "economics.customers_may_wait": True}
        | settings,
    )


def waiting(plan):
    return set(plan.findings.query("code == 'customer_waits'")["feature"])


def supplied(plan, supply):
    return set(plan.customers["cust_id"][plan.customers["supply"] == supply])


@pytest.fixture(scope="module")
def everyone():
    return planned(None)


@pytest.mark.slow
def test_the_farm_waits_and_the_next_stage_connects_it(everyone, tmp_path):
    budget = everyone.summary["cost"]["investment"] - 1000
    plan = planned(budget)
    assert waiting(plan) == {"farm0"} and plan.summary["customers"] == {"total": 8, "served": 7, "waiting": 1}
    assert plan.summary["feasible"] and plan.summary["cost"]["investment"] <= budget
    assert supplied(plan, "waits") == {"farm0"}
    # The quote is what the plan for everyone invests more, and the curve ends at that plan.
    whole, curve = everyone.summary["cost"]["investment"], plan.summary["budget_curve"]
    assert plan.customers["conn_cost"].sum() == pytest.approx(whole)
    assert curve[-1] == {"investment": pytest.approx(whole, abs=0.01), "customers": 8, "priority": 0}
    again = pseeds_gis.evaluate(plan.write(tmp_path))
    assert waiting(again) == {"farm0"} and again.summary["budget_curve"] == curve
    assert again.customers["conn_cost"].tolist() == pytest.approx(plan.customers["conn_cost"].tolist())
    second = pseeds_gis.plan(built=tmp_path, settings={"economics.customers_may_wait": False})
    assert_sound(second)
    assert second.service_drops.query("action == 'new'")["cust_id"].tolist() == ["farm0"]


@pytest.mark.slow
def test_a_new_search_keeps_the_budget_and_follows_another(everyone, tmp_path):
    budget = everyone.summary["cost"]["investment"] - 1000
    planned(budget).write(tmp_path)
    again = pseeds_gis.plan(tmp_path)
    assert waiting(again) == {"farm0"} and again.summary["feasible"]
    less = pseeds_gis.plan(tmp_path, settings={"economics.budget": again.summary["cost"]["investment"] - 300})
    assert less.summary["feasible"] and 0 < less.summary["customers"]["served"] < 7
    assert (
        pseeds_gis.plan(tmp_path, settings={"economics.budget": 2 * budget}).summary["customers"]["served"]
        == 8
    )


def test_without_the_setting_the_budget_is_broken(everyone):
    plan = planned(everyone.summary["cost"]["investment"] - 1000, **{"economics.customers_may_wait": False})
    assert "over_budget" in set(plan.findings["code"]) and not waiting(plan)


def test_a_budget_that_is_enough_and_one_that_buys_nothing(everyone):
    enough = planned(everyone.summary["cost"]["investment"])
    assert enough.summary["cost"] == everyone.summary["cost"] and enough.summary["feasible"]
    assert enough.lv_lines.equals(everyone.lv_lines)
    nothing = planned(100)
    assert len(waiting(nothing)) == 8 and nothing.summary["cost"]["investment"] == 0


def test_those_who_are_connected_never_wait(greenfield):
    settings = {"demand.growth_pct": 80, "economics.budget": 10, "economics.customers_may_wait": True}
    plan = pseeds_gis.plan(built=greenfield.folder, settings=settings | {"search.effort": 0.05})
    assert plan.summary["customers"]["served"] == 6 and not plan.summary["feasible"]


def test_each_customer_has_its_share_of_the_investment(everyone):
    """The farm alone needs the line beyond the hamlet, so it bears that and its own drop."""
    cost = everyone.customers.set_index("cust_id")["conn_cost"]
    assert cost.sum() == pytest.approx(everyone.summary["cost"]["investment"])
    last_x = (
        everyone.nodes.to_crs(CRS)
        .set_index("node_id")
        .geometry.x[everyone.customers.query("cust_id != 'farm0'")["node_id"]]
        .max()
    )
    own = [
        table["cost"][table.to_crs(CRS).centroid.x > last_x + 15].sum()
        for table in (everyone.nodes, everyone.lv_lines, everyone.service_drops)
    ]
    assert cost["farm0"] == pytest.approx(sum(own), rel=0.05) and supplied(everyone, "grid") == set(
        cost.index
    )


def test_the_report_and_the_workbook_have_the_curve(everyone, tmp_path):
    curve = everyone.summary["budget_curve"]
    assert [point["customers"] for point in curve] == list(range(9))
    book, report = (everyone.export(kind, tmp_path)[0] for kind in ("xlsx", "pdf"))
    sheet = openpyxl.load_workbook(book)["Customers against money"]
    assert [row[:2] for row in sheet.values][1:] == [(p["investment"], p["customers"]) for p in curve]
    assert len(sheet._charts) == 1
    page = next(page.text for page in read_pages(report) if "An estimate" in page.text)
    assert f"{curve[7]['investment']:,.0f}" in page and "This plan" in page


@pytest.mark.slow
def test_a_priority_comes_before_the_many_and_may_be_edited(everyone, tmp_path):
    budget = everyone.summary["cost"]["investment"] - 200
    plan = planned(budget, priority=["", *[None] * 6, "high"])
    assert "farm0" not in waiting(plan) and waiting(plan) and plan.summary["cost"]["investment"] <= budget
    file = plan.write(tmp_path) / "plan.gpkg"
    edited = gpd.read_file(file, layer="customers")
    pyogrio.write_dataframe(
        edited.assign(priority=(edited["supply"] == "waits") * 3.0), file, layer="customers"
    )
    again = pseeds_gis.plan(tmp_path)
    assert waiting(plan) <= supplied(again, "grid") and not again.customers["pinned"].any()
    assert again.summary["cost"]["investment"] <= budget


@pytest.mark.slow
def test_a_priority_out_of_reach_is_named_and_the_others_are_served(everyone):
    plan = planned(everyone.summary["cost"]["investment"] - 1500, priority=["soon", *[0] * 6, 1])
    assert waiting(plan) == {"farm0"} and {"priority_waits", "priority_unknown"} <= set(plan.findings["code"])


@pytest.mark.slow
def test_the_farm_stays_off_the_grid_through_evaluating_searching_and_building(everyone, tmp_path):
    farm = everyone.customers.set_index("cust_id")["conn_cost"]["farm0"]
    assert planned(None, **{"economics.off_grid_cost": 2 * farm}).summary["cost"] == everyone.summary["cost"]
    assert not supplied(planned(None, [0] * 7 + [1], **{"economics.off_grid_cost": 0.7 * farm}), "off_grid")
    plan = planned(None, **{"economics.off_grid_cost": 0.7 * farm})
    folder = plan.write(tmp_path)
    later = (pseeds_gis.evaluate(folder), pseeds_gis.plan(folder), pseeds_gis.plan(built=folder))
    for found in (plan, *later, pseeds_gis.evaluate(customers=village(), built=folder)):
        assert supplied(found, "off_grid") == {"farm0"} and found.summary["customers"]["off_grid"] == 1
        assert not shortfalls(found) and "error" not in set(found.findings["severity"])
        assert found.customers.set_index("cust_id")["conn_cost"]["farm0"] > 0.7 * farm
    assert len(supplied(pseeds_gis.plan(folder, settings={"economics.off_grid_cost": None}), "grid")) == 8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "method"),
    [
        ("overhead-240", "tabu"),
        ("underground-400", "tabu"),
        ("iec-400", "paper-tabu"),
        ("overhead-400", "chu-beasley"),
    ],
)
def test_some_wait_and_one_is_off_the_grid_under_any_rules_and_method(preset, method):
    settings = {"preset": preset, "search.method": method}
    cost = planned(None, **settings).customers.set_index("cust_id")["conn_cost"]
    settings["economics.off_grid_cost"] = 0.9 * cost["farm0"]
    budget = planned(None, **settings).summary["cost"]["investment"] - 150
    plan = planned(budget, **settings)
    assert_sound(plan)
    assert plan.summary["feasible"] and plan.summary["cost"]["investment"] <= budget
    assert supplied(plan, "off_grid") == {"farm0"} and len(supplied(plan, "grid")) >= 4


@pytest.mark.slow
def test_the_count_is_that_of_an_enumeration():
    """On ready sections that form a tree, with one site and little load, each choice has one best plan."""
    rng, places, parents = np.random.default_rng(0), [0j], [0]
    while len(places) < 12:
        parent = int(rng.integers(len(places)))
        place = places[parent] + rng.uniform(30, 45) * np.exp(2j * np.pi * rng.random())
        if min(abs(place - other) for other in places) >= 29:
            places, parents = [*places, place], [*parents, parent]
    at = rng.integers(1, 12, 10)
    homes = np.array(places)[at] + rng.uniform(3, 9, 10) * np.exp(2j * np.pi * rng.random(10))
    poles = [(X + place.real, Y + place.imag) for place in places]
    layers = {
        "customers": gpd.GeoDataFrame(
            {"id": list("abcdefghij"), "kva": 0.1},
            geometry=gpd.points_from_xy(X + homes.real, Y + homes.imag),
            crs=CRS,
        ),
        "sections": gpd.GeoDataFrame(
            geometry=[LineString([poles[parents[k]], poles[k]]) for k in range(1, 12)], crs=CRS
        ),
        "sites": gpd.GeoDataFrame(geometry=[Point(poles[0])], crs=CRS),
    }
    settings = {"search.effort": 0.05, "graph.max_drop_m": 10, "graph.long_drop_factor": 1}
    whole = pseeds_gis.plan(**layers, settings=settings)
    line, pole = whole.lv_lines.set_index("to_node"), whole.nodes.set_index("node_id")["cost"]
    uses = pd.DataFrame(0, whole.service_drops.index, line.index)
    for row, node in whole.service_drops["node_id"].items():
        while node in line.index:
            uses.loc[row, node], node = 1, line["from_node"][node]
    choices = np.array(list(product((0, 1), repeat=10)))[1:]
    costs = (choices @ uses.to_numpy() > 0) @ (
        line["cost"] + pole[line.index]
    ).to_numpy() + choices @ whole.service_drops["cost"].to_numpy()
    costs += whole.summary["cost"]["investment"] - costs[-1]
    for count in (2, 5, 8):
        least = costs[choices.sum(axis=1) == count].min()
        for budget, served in ((least + 0.01, count), (least - 1, count - 1)):
            staged = {"economics.budget": budget, "economics.customers_may_wait": True}
            found = pseeds_gis.plan(**layers, settings=settings | staged).summary
            assert found["customers"]["served"] == served and found["cost"]["investment"] <= budget
