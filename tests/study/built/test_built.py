"""A plan taken as the network that stands."""

import zipfile
from itertools import pairwise

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, Point

import pseeds_gis
from pseeds_gis.settings.load import PRESETS
from tests.cli import village as street
from tests.cli.conftest import pseeds  # noqa: F401
from tests.conftest import ROOT
from tests.planning.assess.checks import assert_sound
from tests.planning.assess.village import GRID
from tests.write.outcomes import refused

QUICK = {"search.effort": 0.05, "search.workers": 1}


def homes(places, **columns):
    return gpd.GeoDataFrame(columns, geometry=[Point(place) for place in places], crs=GRID).to_crs(4326)


def assert_stands_as_planned(folder, **options):
    """The same load flow, and nothing left to pay."""
    planned, standing = pseeds_gis.evaluate(folder), pseeds_gis.evaluate(built=folder, **options)
    assert_sound(standing)
    assert standing.summary["cost"]["investment"] == 0
    assert standing.summary["cost"]["operation"] == pytest.approx(planned.summary["cost"]["operation"])
    assert standing.summary["feasible"] == planned.summary["feasible"]
    for field in ("drop_pct", "risk_drop"):
        drops = [plan.customers.set_index("cust_id")[field].sort_index() for plan in (standing, planned)]
        pd.testing.assert_series_equal(*drops, atol=1e-6)
    return standing


def test_what_a_reinforcement_moved_opened_and_rephased_stands_so(reinforced):
    planned, standing = pseeds_gis.load(reinforced.folder), assert_stands_as_planned(reinforced.folder)
    left = planned.lv_lines[planned.lv_lines["action"] != "remove"]
    assert dict(standing.lv_lines[["line_id", "conductor"]].values) == dict(
        left[["line_id", "conductor"]].values
    )
    assert standing.transformers[["node_id", "kva", "action"]].values.tolist() == [
        ["A1", 75, "keep"],
        ["A3", 25, "keep"],
    ]
    assert standing.customers["old_phases"].tolist() == planned.customers["phases"].tolist()
    assert standing.summary["settings"]["existing"]["stock"] == {"25": 0}


def test_a_plan_of_the_first_format(tmp_path):
    zipfile.ZipFile(ROOT / "tests" / "store" / "format_1.zip").extractall(tmp_path)
    assert_stands_as_planned(tmp_path)


def test_a_town_of_the_first_format_needs_little_more(tmp_path):
    zipfile.ZipFile(ROOT / "tests" / "store" / "format_1_town.zip").extractall(tmp_path)
    first = pseeds_gis.load(tmp_path / "plan").summary
    again = pseeds_gis.plan(tmp_path / "project.toml", built=tmp_path / "plan", settings=QUICK).summary
    assert again["feasible"] and again["customers"] == first["customers"]
    assert again["cost"]["investment"] < 0.005 * first["cost"]["investment"]


@pytest.mark.parametrize("preset", [name for name in PRESETS if name != "colombia-208"])
def test_the_same_layers_again_need_nothing_more(tmp_path, preset):
    layers = {"customers": street.customers(), "streets": street.streets()}
    first = pseeds_gis.plan(**layers, preset=preset, settings=QUICK)
    assert_stands_as_planned(first.write(tmp_path), **layers)
    again = pseeds_gis.plan(**layers, built=tmp_path)
    assert again.summary["cost"]["investment"] == 0 and again.summary["customers"]["served"] == 12
    assert not any(len(table) for table in pseeds_gis.compare(first, again).changes.values())


def test_a_new_customer_by_a_pole_costs_its_drop_and_a_taken_id_loses_nobody(greenfield):
    plan = pseeds_gis.plan(
        homes([(40, -12)], id=["cA4"], kva=[0.1], owner=["Ana"]), built=greenfield.folder, settings=QUICK
    )
    assert plan.summary["customers"] == {"total": 7, "served": 7}
    assert plan.summary["cost"]["terms"]["service_drops"] == pytest.approx(40 + 2.5 * 12, abs=0.01)
    assert plan.summary["cost"]["terms"]["poles"] == plan.summary["cost"]["terms"]["primary"] == 0
    new = plan.customers.iloc[-1]
    assert (new["node_id"], new["old_phases"], new["owner"]) == ("A1", "", "Ana") and new["cust_id"] != "cA4"
    assert "built_id_taken" in set(plan.findings["code"])


def test_known_customers_take_the_new_demand_unless_it_was_edited(greenfield):
    greenfield.set("customers", "cA0", kva_a=1.0)
    surveyed = homes([(0, 10), (80, 10), (123, 12), (160, 10)], id=["x", "y", "cA3", "z"], kva=[5, 4, 2, 12])
    plan = pseeds_gis.plan(surveyed, built=greenfield.folder, settings=QUICK | {"existing.lock_phases": True})
    loads = plan.customers.set_index("cust_id")[["kva_a", "kva_b", "kva_c"]]
    assert loads.loc[["cA0", "cA2", "cA3", "cA4"]].values.tolist() == [
        [1, 0, 0],
        [0, 4, 0],
        [0, 0, 2],
        [4, 4, 4],
    ]
    assert len(loads) == 6 and plan.service_drops.query("action != 'keep'")["cust_id"].tolist() == ["cA4"]


def test_growth_is_met_by_a_larger_unit_in_the_old_ones_place_unless_it_is_locked(greenfield):
    settings = QUICK | {"demand.growth_pct": 80}
    plan = pseeds_gis.plan(built=greenfield.folder, settings=settings)
    assert plan.summary["before"]["overloaded_transformers"] == 1 and plan.summary["feasible"]
    assert plan.summary["totals"]["kva"] >= 20 * 1.8
    locked = pseeds_gis.plan(
        built=greenfield.folder, settings=settings | {"existing.lock_transformers": ["T1"]}
    )
    assert locked.transformers.set_index("trafo_id").loc["T1", "action"] == "keep"


def test_a_route_that_was_deleted_is_not_built_in_the_next_stage(greenfield):
    greenfield.delete("lv_lines", "A3-A4")
    plan = pseeds_gis.plan(built=greenfield.folder, settings=QUICK)
    assert len(plan.ruled_out) and not plan.lv_lines.intersects(plan.ruled_out.union_all()).any()


def test_ready_sections_that_come_with_the_next_stage(tmp_path):
    def layers(count):
        ends = [Point(street.X + 50 * i, street.Y) for i in range(count + 1)]
        names = [f"n{i}" for i in range(count + 1)]
        lines = [LineString(pair) for pair in pairwise(ends)]
        return {
            "sections": gpd.GeoDataFrame(
                {"from": names[:-1], "to": names[1:]}, geometry=lines, crs=street.CRS
            ),
            "customers": gpd.GeoDataFrame(
                {"id": names, "node_id": names, "kva": 1}, geometry=ends, crs=street.CRS
            ),
        }

    pseeds_gis.plan(**layers(2), settings=QUICK).write(tmp_path)
    plan = pseeds_gis.plan(**layers(3), built=tmp_path)
    assert plan.summary["customers"]["served"] == 4
    assert plan.lv_lines.query("action != 'keep'")[["from_node", "to_node"]].values.tolist() == [["n2", "n3"]]


def test_another_voltage_or_place_is_refused(greenfield):
    with refused("built_mismatch", "230 V"):
        pseeds_gis.plan(built=greenfield.folder, preset="colombia-208")
    with refused("built_mismatch", "nowhere near"):
        pseeds_gis.plan(street.customers(), built=greenfield.folder)


def test_the_command_never_writes_over_the_plan_that_stands(pseeds, greenfield, tmp_path):  # noqa: F811
    said = pseeds("check", "--built", greenfield.folder, "-o", tmp_path / "next").stdout
    assert "taken as built" in said
    over = pseeds("plan", "--built", greenfield.folder, "-o", greenfield.folder, "--overwrite", status=2)
    assert "output_is_input" in over.stderr


def test_the_untouched_township(data, tmp_path):
    township = data / "swellendam" / "township.gpkg"
    first = pseeds_gis.plan(township, kva=1.5, settings={"search.effort": 0.3})  # a hasty plan pays to mend
    again = pseeds_gis.plan(township, built=first.write(tmp_path))
    assert again.summary["feasible"] and again.summary["customers"] == first.summary["customers"]
    assert again.summary["cost"]["investment"] < 0.005 * first.summary["cost"]["investment"]
