"""Runs of cable and buried networks on real places, measured from the plans' layers."""

import pytest
import shapely

import pseeds_gis
from tests.planning.assess.checks import assert_sound

VILLAGE = "neudrossenfeld/village.gpkg"


def plan_of(file, preset, kva):
    settings = {"search.effort": 0.05, "search.workers": 1}
    plan = pseeds_gis.plan(file, preset=preset, kva=kva, settings=settings)
    assert_sound(plan)
    assert plan.summary["feasible"] and plan.customers["served"].all()
    return plan


def assert_in_runs(plan):
    lines = plan.lv_lines.assign(cable=plan.lv_lines["conductor"] + plan.lv_lines["phases"])
    feeding, onward = lines.set_index("to_node")["cable"], lines.groupby("from_node")["cable"].agg(list)
    changes = {node: feeding[node] not in cables for node, cables in onward.items() if node in feeding}
    through = [change for node, change in changes.items() if len(onward[node]) == 1]
    assert sum(through) <= 0.15 * len(through) and lines["conductor"].nunique() <= 6
    assert set(plan.nodes["node_id"][plan.nodes["cable_chg"]]) == {node for node in changes if changes[node]}
    assert plan.summary["cost"]["terms"]["cable_changes"] == pytest.approx(150 * sum(changes.values()))


@pytest.mark.parametrize(
    ("file", "kva"), [("swellendam/township.gpkg", 1.5), ("butiama/Butiama.geojson", 1.0), (VILLAGE, 1.5)]
)
def test_the_cable_seldom_changes_and_is_of_few_kinds(data, file, kva):
    assert_in_runs(plan_of(data / file, "overhead-400", kva))


def test_a_buried_village_has_its_mains_in_the_streets_and_pillars_only_for_fuses(data):
    plan = plan_of(data / VILLAGE, "underground-400", 1.5)
    assert_in_runs(plan)
    kind = plan.nodes.set_index("node_id")["kind"]
    pillars = set(kind.index[kind == "pillar"])
    assert len(pillars) <= len(plan.customers) / 10
    assert pillars == set(plan.fuses["node_id"]) - set(plan.transformers["node_id"])
    crs = plan.nodes.estimate_utm_crs()
    mains, beside = plan.lv_lines.to_crs(crs), shapely.union_all(plan.streets.to_crs(crs).buffer(10))
    assert mains.intersection(beside).length.sum() >= 0.9 * mains.length.sum()
