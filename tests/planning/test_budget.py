"""A budget that cannot serve everyone."""

import geopandas as gpd
import pytest
from shapely import LineString, Point

import pseeds_gis
from tests.cli.village import CRS, X, Y
from tests.planning.assess.checks import assert_sound

#: A supply at the head of a road, a lone house on the way, a hamlet of six, and a far farm.
PLACES = {
    "lone": [(80, 10)],
    "hamlet": [(160 + dx, dy) for dx in (-4, 0, 4) for dy in (10, -10)],
    "farm": [(400, 10)],
}


def planned(budget, **settings):
    names = [f"{name}{i}" for name, places in PLACES.items() for i in range(len(places))]
    points = [Point(X + x, Y + y) for places in PLACES.values() for x, y in places]
    return pseeds_gis.plan(
        customers=gpd.GeoDataFrame({"id": names, "kva": 0.5}, geometry=points, crs=CRS),
        streets=gpd.GeoDataFrame(geometry=[LineString([(X, Y), (X + 400, Y)])], crs=CRS),
        mv=gpd.GeoDataFrame(geometry=[Point(X, Y)], crs=CRS),
        settings={"search.effort": 0.2, "economics.budget": budget, "economics.customers_may_wait": True}
        | settings,
    )


def waiting(plan):
    return set(plan.findings.query("code == 'customer_waits'")["feature"])


@pytest.fixture(scope="module")
def everyone():
    return planned(None)


def test_the_farm_waits_and_the_next_stage_connects_it(everyone, tmp_path):
    budget = everyone.summary["cost"]["investment"] - 1000
    plan = planned(budget)
    assert waiting(plan) == {"farm0"} and plan.summary["customers"] == {"total": 8, "served": 7, "waiting": 1}
    assert plan.summary["feasible"] and plan.summary["cost"]["investment"] <= budget
    assert waiting(pseeds_gis.evaluate(plan.write(tmp_path))) == {"farm0"}
    second = pseeds_gis.plan(built=tmp_path, settings={"economics.customers_may_wait": False})
    assert_sound(second)
    assert second.service_drops.query("action == 'new'")["cust_id"].tolist() == ["farm0"]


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
    assert planned(1e6).summary["cost"]["total"] == pytest.approx(everyone.summary["cost"]["total"], rel=0.01)
    nothing = planned(100)
    assert len(waiting(nothing)) == 8 and nothing.summary["cost"]["investment"] == 0


def test_those_who_are_connected_never_wait(greenfield):
    settings = {"demand.growth_pct": 80, "economics.budget": 10, "economics.customers_may_wait": True}
    plan = pseeds_gis.plan(built=greenfield.folder, settings=settings | {"search.effort": 0.05})
    assert plan.summary["customers"]["served"] == 6 and not plan.summary["feasible"]
