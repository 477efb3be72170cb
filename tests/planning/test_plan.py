"""Whole runs through the public functions."""

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, Point

import pseeds_gis
import solver
from testbed.towns import generate_town
from tests.planning.assess.checks import assert_sound, found

QUICK = {"search.effort": 0.05}


def assert_same_cost(plan, folder):
    again = pseeds_gis.evaluate(plan.write(folder))
    assert again.summary["cost"]["terms"] == pytest.approx(plan.summary["cost"]["terms"], abs=1e-4)
    assert (again.summary["feasible"], again.summary["edits"]) == (plan.summary["feasible"], [])


@pytest.fixture(scope="module")
def town():
    return generate_town(100, 7)


@pytest.fixture(scope="module")
def planned(town, tmp_path_factory):
    plan = pseeds_gis.plan(**town, seed=3, settings=QUICK)
    return plan, plan.write(tmp_path_factory.mktemp("town") / "plan")


@pytest.fixture
def starts(monkeypatch):
    """The exact evaluation of each design that a search is started from."""
    seen, solve = [], solver.solve

    def watched(problem, options):
        seen.append(solver.evaluate(problem, options.start))
        return solve(problem, options)

    monkeypatch.setattr(solver, "solve", watched)
    return seen


@pytest.mark.parametrize(
    ("customers", "seed", "preset", "settings"),
    [
        (15, 1, "iec-400", {}),
        (60, 2, "colombia-208", {"network.sag_pct": 4, "output.crs": "EPSG:3857"}),
        (150, 3, "iec-400", {"demand.growth_pct": 150, "existing.stock": {"50": 2}}),
        (80, 4, "colombia-208", {"economics.budget": 1000}),
    ],
)
def test_plans_of_generated_towns_are_sound(customers, seed, preset, settings, tmp_path):
    town = generate_town(customers, seed)
    plan = pseeds_gis.plan(**town, preset=preset, seed=seed, settings=QUICK | settings)
    assert_sound(plan)
    assert len(plan.customers) == len(town["customers"])
    assert plan.summary["feasible"] == ("economics.budget" not in settings)
    assert_same_cost(plan, tmp_path / "plan")


def test_the_same_seed_gives_the_same_plan(town, planned):
    again = pseeds_gis.plan(**town, seed=3, settings=QUICK)
    for name, table in planned[0].layers.items():
        pd.testing.assert_frame_equal(again.layers[name].to_wkb(), table.to_wkb(), obj=name)


def test_a_search_starts_from_an_earlier_plan(town, planned, starts):
    earlier, folder = planned
    plan = pseeds_gis.plan(**town, seed=4, settings=QUICK | {"search.start_from": str(folder)})
    assert starts[0].terms == pytest.approx(earlier.summary["cost"]["terms"])
    assert plan.summary["cost"]["total"] <= earlier.summary["cost"]["total"] + 1e-6
    assert found(plan, "started_from_plan") == [""]


@pytest.mark.parametrize(
    "looser",
    [
        {"graph.max_drop_m": 31},
        {"graph.max_span_m": 48},
        {"graph.max_drops_per_pole": 9, "graph.min_pole_spacing_m": 6},
    ],
)
def test_a_search_under_looser_limits_starts_from_all_of_an_earlier_plan(town, planned, starts, looser):
    earlier, folder = planned
    plan = pseeds_gis.plan(**town, seed=4, settings=QUICK | looser | {"search.start_from": str(folder)})
    assert starts[0].terms == pytest.approx(earlier.summary["cost"]["terms"])
    assert plan.summary["cost"]["total"] <= earlier.summary["cost"]["total"] + 1e-6


def test_a_start_brings_no_span_that_a_stricter_limit_forbids(town, planned):
    earlier, folder = planned
    plan = pseeds_gis.plan(
        **town, settings=QUICK | {"graph.max_span_m": 35, "search.start_from": str(folder)}
    )
    assert plan.lv_lines["length_m"].max() <= 35.01 < earlier.lv_lines["length_m"].max()


def test_an_earlier_plan_is_found_by_position_when_ids_have_changed(town, planned, starts):
    renamed = town["customers"].iloc[3:].assign(cust_id=lambda table: [f"x{k}" for k in range(len(table))])
    plan = pseeds_gis.plan(
        **town | {"customers": renamed}, settings=QUICK | {"search.start_from": str(planned[1])}
    )
    assert_sound(plan)
    assert starts[0].served.mean() > 0.8


def test_a_start_from_another_place_is_pointed_out(town, reinforced):
    plan = pseeds_gis.plan(**town, settings=QUICK | {"search.start_from": str(reinforced.folder)})
    assert (found(plan, "start_mismatch"), plan.summary["feasible"]) == ([""], True)


def test_a_reinforcement_starts_from_what_stands_and_reports_before_and_after(samples, starts, tmp_path):
    project = samples / "barrio_expansion"
    today, plan = pseeds_gis.evaluate(project), pseeds_gis.plan(project, settings=QUICK)
    assert_sound(today)
    assert_sound(plan)
    before, after = plan.summary["before"], plan.summary["after"]
    assert before["cost"]["total"] == pytest.approx(today.summary["cost"]["total"]) == starts[0].total
    assert before["overloaded_transformers"] > 0 == after["overloaded_transformers"]
    assert before["served"] < after["served"] == len(plan.customers)
    assert (len(today.works), today.summary["cost"]["investment"]) == (0, 0)
    assert_same_cost(plan, tmp_path / "plan")
    starts.clear()
    pseeds_gis.plan(project, settings=QUICK | {"search.start_from": str(tmp_path / "plan")})
    # Its poles are laid out again, to the millimetre.
    assert starts[0].terms == pytest.approx(plan.summary["cost"]["terms"], abs=0.05)


def test_sections_with_given_lengths_keep_their_price(samples, tmp_path):
    plan = pseeds_gis.plan(samples / "paper_case2", settings=QUICK)
    assert_sound(plan)
    assert_same_cost(plan, tmp_path / "plan")


def test_a_remote_customer_is_reported_with_its_cause_on_a_local_grid_in_feet(tmp_path):
    homes = gpd.GeoDataFrame({"cust_id": ["near", "far"]}, geometry=[Point(50, 30), Point(50, 30_000)])
    streets = gpd.GeoDataFrame(geometry=[LineString([(10, 10), (400, 10)])])
    plan = pseeds_gis.plan(customers=homes, streets=streets, kva=2, crs="local-ft", settings=QUICK)
    assert_sound(plan)
    unserved = plan.findings[plan.findings["code"] == "customer_unserved"].iloc[0]
    assert unserved.geometry.distance(Point(50, 30_000)) < 0.01
    assert "graph." in unserved["message"]
    assert unserved["message"].count("not served") == 1
    assert_same_cost(plan, tmp_path / "plan")


def test_check_shows_the_candidates_and_cannot_be_evaluated(town, tmp_path):
    plan = pseeds_gis.check(**town)
    assert set(plan.candidate_spans["from_node"]) <= set(plan.candidate_nodes["node_id"])
    assert set(plan.candidate_drops["cust_id"]) == set(plan.customers["cust_id"])
    assert (len(plan.lv_lines), plan.summary["after"]) == (0, None)
    with pytest.raises(pseeds_gis.InputError, match="pseeds check"):
        pseeds_gis.evaluate(plan.write(tmp_path / "check"))
