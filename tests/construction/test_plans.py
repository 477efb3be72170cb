"""Whole plans under the rules of construction, and edits to them."""

import shutil

import geopandas as gpd
import numpy as np
import pytest
import shapely

import pseeds_gis
from pseeds_gis.planning.refine.finer.passes import Passes
from pseeds_gis.write.workbook.bill import bill_of_materials
from testbed.referee.construction import Folder, check_construction, check_stays, spans_near_walls
from tests.construction.site import EAST, NORTH, crossroads, layer, plan_of
from tests.graph.scenes import house, line
from tests.planning.assess.checks import assert_sound


@pytest.fixture(scope="module")
def overhead(tmp_path_factory):
    plan = plan_of(crossroads())
    return plan, plan.write(tmp_path_factory.mktemp("overhead") / "plan")


@pytest.fixture(scope="module")
def buried(tmp_path_factory):
    plan = plan_of(
        crossroads() | {"mv": layer([shapely.Point(150, 4.5)]), "sites": layer([shapely.Point(-10, 4.5)])},
        "underground-400",
    )
    return plan, plan.write(tmp_path_factory.mktemp("buried") / "plan")


def bill(plan):
    return {item.name: item for item in bill_of_materials(plan)}


def edited(folder, tmp_path, name, change):
    file = shutil.copytree(folder, tmp_path / "edited") / "plan.gpkg"
    table = gpd.read_file(file, layer=name)
    change(table)
    table.to_file(file, layer=name)
    return file.parent


def test_a_plan_keeps_every_rule_and_bills_its_stays(overhead):
    plan, folder = overhead
    assert_sound(plan)
    assert plan.summary["feasible"] and plan.customers["served"].all()
    check_construction(folder)
    stays = bill(plan)["Stay, with its anchor"]
    assert stays.quantity == plan.nodes["stays"].sum() > 0 and stays.cost == 150 * stays.quantity
    price = plan.nodes["pole_type"].map(
        {row["name"]: row["cost"] for row in plan.summary["catalogue"]["poles"]}
    )
    price += 150 * plan.nodes["stays"] + 250 * plan.nodes["struts"] + plan.nodes["assy_cost"]
    assert plan.nodes["cost"].tolist() == pytest.approx(price.tolist())


def test_a_crossing_is_priced_in_its_span(overhead):
    plan = overhead[0]
    price_m = {row["name"]: row["cost_m"] for row in plan.summary["catalogue"]["conductors"]}
    lines = plan.lv_lines
    assert lines["crossings"].sum() > 0
    expected = lines["conductor"].map(price_m) * lines["wire_m"] * 1.03 + 100 * lines["crossings"]
    assert lines["cost"].tolist() == pytest.approx(expected.tolist())


def test_sliding_works_under_any_preset_and_saves_poles_on_open_ground(monkeypatch):
    # The passes among finer poles would save the same ones.
    monkeypatch.setattr(Passes, "of", lambda _, options: Passes(options, 0, 0.0))
    houses = layer([house(x, 25 * np.sin(x)) for x in range(0, 600, 55)])
    still, slid = (
        plan_of({"customers": houses}, "iec-400", **{"construction.slide_poles": on}) for on in (False, True)
    )
    assert_sound(slid)
    assert len(slid.nodes) < len(still.nodes) and slid.summary["feasible"]
    assert slid.summary["cost"]["total"] < still.summary["cost"]["total"]


def test_sliding_saves_and_leaves_given_poles_alone(overhead):
    still = plan_of(crossroads(), **{"construction.slide_poles": False})
    assert overhead[0].summary["cost"]["total"] < still.summary["cost"]["total"]
    poles = layer([shapely.Point(x, 4.5) for x in range(-120, 121, 30) if x], existing=[False] * 8)
    nodes = plan_of(crossroads() | {"poles": poles}).nodes
    given = nodes[~nodes["node_id"].str.fullmatch(r"N\d+")]
    assert len(given) and given.distance(poles.union_all()).max() < 0.01


@pytest.mark.parametrize("made", ["overhead", "buried"])
def test_an_untouched_plan_measures_the_same(made, request):
    plan, folder = request.getfixturevalue(made)
    again = pseeds_gis.evaluate(folder)
    assert again.summary["cost"]["terms"] == pytest.approx(plan.summary["cost"]["terms"], rel=1e-4)
    assert again.summary["edits"] == [] and again.nodes["kind"].tolist() == plan.nodes["kind"].tolist()


def test_a_pole_moved_into_the_street_or_a_line_drawn_past_a_wall_is_marked(overhead, tmp_path):
    nodes = overhead[0].nodes
    far, near = (nodes.distance(shapely.Point(EAST + x, NORTH)).idxmin() for x in (-100, 70))

    def move(table):
        table.loc[far, "geometry"] = shapely.Point(table.geometry[far].x, NORTH + 1)
        table.loc[near, "geometry"] = shapely.Point(EAST + 70, NORTH + 9.5)  # half a metre from a house

    plan = pseeds_gis.evaluate(edited(overhead[1], tmp_path, "nodes", move))
    assert_sound(plan)
    written = Folder(plan.write(tmp_path / "out"))
    check_stays(written)
    assert written.found("pole_in_street") == {("nodes", nodes["node_id"][far])}
    assert written.found("span_near_wall") == spans_near_walls(written) != set()


def test_a_buried_plan_pays_each_trench_once_and_has_no_poles(buried):
    plan, folder = buried
    assert_sound(plan)
    assert plan.summary["feasible"] and plan.customers["served"].all()
    check_construction(folder)
    nodes, terms = plan.nodes[plan.nodes["action"] == "new"], plan.summary["cost"]["terms"]
    assert nodes["buried"].all() and terms["stays"] == 0 and plan.service_drops["buried"].all()
    pillars = set(nodes["node_id"][nodes["kind"] == "pillar"])
    assert pillars == set(plan.fuses["node_id"]) - set(plan.transformers["node_id"])
    assert terms["poles"] == 150 * len(nodes) + (500 - 150) * len(pillars)
    assert plan.transformers.distance(plan.streets.union_all()).min() >= 4.45
    lines = [row for _, row in Folder(folder).lines()]
    trenches = {frozenset((row.from_node, row.to_node)): row for row in lines}
    assert len(trenches) < len(lines), "the primary shares a trench"
    expected = sum(60 * row.geometry.length + 1200 * row.crossings for row in trenches.values())
    assert [
        terms["trenches"],
        sum(item.cost for item in bill(plan).values() if item.group == "Trenches"),
    ] == pytest.approx([expected] * 2, rel=1e-5)


def test_a_buried_cable_has_no_longest_span_and_can_be_reshaped(tmp_path):
    layers = {
        "customers": layer([house(0, 14), house(200, 114)]),
        "streets": layer([line((0, 0), (150, 0), (210, 110))]),
    }
    plan = plan_of(layers, "underground-400")
    assert len(plan.nodes) <= 3 and plan.lv_lines["length_m"].max() > 100
    row = plan.lv_lines["length_m"].idxmax()

    def bend(table):
        first, *rest = table.geometry[row].coords
        table.loc[row, "geometry"] = line(first, (first[0] + 5, first[1] + 1), *rest)

    after = pseeds_gis.evaluate(edited(plan.write(tmp_path / "plan"), tmp_path, "lv_lines", bend))
    assert len(after.nodes) == len(plan.nodes) and "edit_span_too_long" not in set(after.findings["code"])
    more_m = after.lv_lines["length_m"].sum() - plan.lv_lines["length_m"].sum()
    assert after.lv_lines["trench_cst"].sum() - plan.lv_lines["trench_cst"].sum() == pytest.approx(
        60 * more_m, abs=0.5
    )


def test_one_street_can_be_buried_in_an_overhead_plan(tmp_path):
    plan = plan_of(crossroads(placement=["", "buried"]))
    assert_sound(plan)
    check_construction(plan.write(tmp_path / "plan"))
    x, y = abs(plan.nodes.geometry.x - EAST), abs(plan.nodes.geometry.y - NORTH)
    assert plan.nodes["buried"][y > 35].all() and not plan.nodes["buried"][(x > 20) & (y < 10)].any()
    on_pole = set(plan.nodes["node_id"][~plan.nodes["buried"]])
    lines = plan.lv_lines[plan.lv_lines["buried"]]
    risers = lines["from_node"].isin(on_pole).astype(int) + lines["to_node"].isin(on_pole)
    assert risers.sum() > 0 and "mixed_cables" in set(plan.findings["code"])
    expected = 60 * lines["length_m"] + 1200 * lines["crossings"] + 600 * risers
    assert lines["trench_cst"].tolist() == pytest.approx(expected.tolist())
    later = crossroads(placement=["", "buried"]) | {"customers": layer([house(14, -140)], id=["late"])}
    stage = plan_of(later, **{"existing.built": str(tmp_path / "plan")})
    check_construction(stage.write(tmp_path / "stage"))
    dug = stage.lv_lines[(stage.lv_lines["action"] == "new") & (stage.lv_lines.bounds["miny"] < NORTH - 35)]
    assert (
        len(dug) and dug["buried"].all() and not stage.lv_lines.query("action == 'keep'")["trench_cst"].any()
    )


def test_a_primary_above_an_existing_line_by_a_wall_is_marked():
    layers = {
        "customers": layer([shapely.box(15, 0.5, 25, 8), house(45, 15)]),
        "existing_lines": layer([line((0, 0), (40, 0))]),
        "mv": layer([shapely.Point(0, 0)]),
        "sites": layer([shapely.Point(40, 0)]),
    }
    plan = plan_of(layers)
    found = plan.findings.query("code == 'span_near_wall'")
    assert found["layer"].tolist() == ["mv_lines"] and "0.5 m from a wall" in found["message"].iat[0]


def test_a_stay_with_no_room_for_its_anchor_is_marked():
    """A line with a corner: one end pole backs on to a house, and the other on to a side street."""
    poles = layer(
        [shapely.Point(xy) for xy in ((0, 5), (0, -5), (30, -5))], existing=[False] * 3, id=list("abc")
    )
    houses = layer([shapely.box(-3, 7, 3, 13), shapely.box(27, -18, 33, -12)])
    streets = layer([line((-10, 0), (60, 0)), line((37, 0), (37, -40))])
    sections = layer([line((0, 5), (0, -5)), line((0, -5), (30, -5))])
    layers = {"customers": houses, "streets": streets, "poles": poles, "sections": sections}
    settings = {"graph.max_drop_m": 8, "construction.structures": False}
    found = plan_of(layers, **settings).findings.query("code == 'stay_no_room'")
    assert dict(zip(found["feature"], found["message"], strict=True)) == {
        "a": "Its stay would end in a building. Use a flying stay, or a pole that needs none.",
        "c": "Its stay would end in the carriageway. Set a strut on the opposite side, where there is room.",
    }
