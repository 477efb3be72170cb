"""Searching a plan's folder again: how far it reaches, what it leaves alone, and what it explains."""

import shutil

import geopandas as gpd
import pandas as pd
import pytest
from shapely import Point

import pseeds_gis
from tests.planning.assess.checks import assert_sound, found, in_service
from tests.study.edits.editor import Editor

QUICK = {"search.effort": 0.02, "search.workers": 1}
DECISIONS = {
    "lv_lines": ["line_id", "from_node", "to_node", "conductor"],
    "transformers": ["trafo_id", "node_id", "kva"],
    "customers": ["cust_id", "node_id", "phases"],
}


def search(folder, **settings):
    plan = pseeds_gis.plan(folder, settings=QUICK | {f"search.{key}": v for key, v in settings.items()})
    assert_sound(plan)
    return plan


def decisions(plan, where=lambda table: table.index >= 0):
    tables = {layer: plan.layers[layer][where(plan.layers[layer])] for layer in DECISIONS}
    return {tuple(row) for layer, names in DECISIONS.items() for row in tables[layer][names].to_numpy()}


def stored(folder):
    return pseeds_gis.evaluate(folder)


def move_first_unit(folder, before):
    """To the pole of its circuit that is nearest to 60 m away."""
    nodes = before.nodes[before.nodes["trafo_id"] == "T1"]
    node = nodes["node_id"].loc[(nodes["dist_m"] - 60).abs().idxmin()]
    Editor(folder).set("transformers", "T1", node_id=node)
    return node


def test_an_untouched_plan_is_not_reshuffled_for_a_small_gain(town):
    before = stored(town / "plan")
    (town / "town.gpkg").unlink()
    steady, keen = search(town / "plan", min_gain_pct=10), search(town / "plan", min_gain_pct=0)
    assert decisions(steady) == decisions(before)
    assert steady.summary["cost"]["total"] == pytest.approx(before.summary["cost"]["total"], rel=1e-3)
    assert decisions(keen) != decisions(before)
    assert keen.summary["cost"]["total"] < before.summary["cost"]["total"]


def test_a_search_of_one_circuit_leaves_the_others_as_they_were(town):
    before = stored(town / "plan")
    node = move_first_unit(town / "plan", before)
    plan = search(town / "plan", circuits=["T1"], min_gain_pct=0)

    def others(table):
        return table["trafo_id"].isin(["T2", "T3"])

    assert decisions(plan, others) == decisions(before, others)
    assert plan.transformers.set_index("trafo_id").loc["T1", ["node_id", "pinned"]].tolist() == [node, True]
    assert plan.summary["feasible"]
    assert plan.ruled_out[["layer", "feature"]].to_numpy().tolist() == [["transformers", "T1"]]
    # Confining one search does not confine the next.
    assert search(plan.write(town / "next")).summary["settings"]["search"]["circuits"] == []


def test_nothing_changes_outside_a_polygon(town):
    before = stored(town / "plan")
    move_first_unit(town / "plan", before)
    area = before.transformers.iloc[[0]].buffer(160)
    gpd.GeoDataFrame(geometry=area).to_crs(4326).to_file(town / "plan" / "area.geojson")
    edited, plan = (
        stored(town / "plan"),
        search(town / "plan", within=str(town / "plan" / "area.geojson"), min_gain_pct=0),
    )

    def outside(table):
        return ~table.intersects(area.iloc[0])

    def unordered(rows):
        return {frozenset(row) for row in rows}

    assert unordered(decisions(plan, outside)) == unordered(decisions(edited, outside))
    assert decisions(plan) != decisions(edited)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"circuits": ["T9"]}, "T1, T2"),
        ({"near_edits": True}, "no edits"),
        ({"within": "missing.gpkg:area"}, "cannot be read"),
        ({"start_from": "."}, "its own start"),
    ],
)
def test_a_confinement_that_means_nothing_is_refused(town, settings, words):
    with pytest.raises(pseeds_gis.InputError, match=words):
        search(town / "plan", **settings)


def test_only_a_plans_folder_can_be_confined(town):
    with pytest.raises(pseeds_gis.InputError, match="plan's folder"):
        search(town / "project.toml", circuits=["T1"])


def test_a_deleted_line_is_not_used_again_until_it_is_allowed(town):
    lines = stored(town / "plan").lv_lines
    trunk = lines[lines["length_m"] > 25].sort_values("current_a").iloc[-4]
    middle = trunk.geometry.centroid
    checked = Editor(town / "plan").delete("lv_lines", trunk["line_id"]).evaluate()
    barred = search(checked.write(town / "checked"))
    assert not barred.lv_lines.dwithin(middle, 1).any()
    assert barred.customers["served"].all()
    Editor(town / "checked").delete("ruled_out", "lv_lines")
    assert search(town / "checked").lv_lines.dwithin(middle, 1).any()


def test_a_pin_that_cannot_hold_the_limits_is_kept_and_explained(greenfield):
    greenfield.set("customers", "cA4", kva_a=40).set("transformers", "T1", pinned=True)
    for line in ("A1-A2", "A2-A3", "A3-A4"):
        greenfield.set("lv_lines", line, pinned=True)
    plan = search(greenfield.folder)
    assert not plan.summary["feasible"]
    assert {"T1", "A3-A4"} <= set(found(plan, "pin_breaks_limit"))
    assert plan.transformers.set_index("trafo_id").at["T1", "kva"] == 25
    assert plan.lv_lines.set_index("line_id").at["A3-A4", "conductor"] == "ABC 4x25"


def test_the_feeders_of_a_pinned_line_grow_to_its_size(greenfield):
    greenfield.set("lv_lines", "A3-A4", conductor="ABC 4x95").set("transformers", "T1", pinned=True)
    plan = search(greenfield.folder)
    sizes = plan.lv_lines.set_index("line_id")["conductor"]
    assert sizes[["A1-A2", "A2-A3", "A3-A4"]].tolist() == ["ABC 4x95"] * 3
    assert plan.summary["feasible"]


def test_a_unit_that_the_planner_relocated_is_not_used_twice(reinforced):
    plan = search(reinforced.set("transformers", "T1", node_id="B1").folder)
    units = in_service(plan.transformers)
    assert units[units["kva"] == 75][["node_id", "action"]].to_numpy().tolist() == [["B1", "relocate"]]
    assert plan.summary["feasible"]


def test_a_late_customer_far_from_every_line_gets_poles(greenfield):
    plan = search(greenfield.draw("customers", Point(60, 150), cust_id="farm", kva_a=2.0).folder)
    assert plan.customers["served"].all()
    assert plan.lv_lines["length_m"].max() <= plan.summary["settings"]["graph"]["max_span_m"] + 0.01


def test_the_inputs_sites_still_bind_and_their_own_columns_go_through(samples, tmp_path):
    layers = shutil.copytree(samples / "barrio", tmp_path / "barrio")
    homes = gpd.read_file(layers / "customers.shp")
    homes.assign(owner=[f"Núñez {k}" for k in homes["cust_id"]]).to_file(layers / "customers.shp")
    first = pseeds_gis.plan(layers, settings=QUICK)
    sites = gpd.read_file(layers / "sites.shp").to_crs(first.nodes.crs)
    shutil.rmtree(layers)
    refused = first.transformers.iloc[0]
    Editor(first.write(tmp_path / "plan")).delete("transformers", refused["trafo_id"])
    plan = search(tmp_path / "plan")
    assert set(plan.transformers["trafo_id"]) <= set(sites.iloc[:, 0]) - {refused["trafo_id"]}
    assert plan.customers["served"].all()
    pd.testing.assert_series_equal(
        plan.customers["owner"], "Núñez " + plan.customers["cust_id"], check_names=False
    )
