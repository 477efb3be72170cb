"""The candidate graph under the rules of construction."""

import networkx as nx
import numpy as np
import pytest
import shapely

from pseeds_gis.construction.footprints import Footprints
from pseeds_gis.construction.roads import Roads
from pseeds_gis.settings.construction import ConstructionSettings
from pseeds_gis.settings.model import Settings
from testbed.candidates import build_graph
from tests.construction.site import RULES
from tests.graph.scenes import (
    assert_same,
    house,
    line,
    network,
    positions,
    row_of_houses,
    scene,
    served,
    table,
)

STREET = line((0, 0), (200, 0))
HOUSES = row_of_houses(10, 190, 16) + row_of_houses(10, 190, -16)


def graph_of(rules=None, **roles):
    return build_graph(scene(**roles), Settings(construction=ConstructionSettings(**RULES | (rules or {}))))


@pytest.mark.parametrize(("width_m", "offset_m"), [(np.nan, 4.0), (12.0, 6.5), (1.5, 2.03)])
def test_poles_stand_on_both_verges(width_m, offset_m):
    graph = graph_of(streets=[(STREET, {"width_m": width_m})], customers=HOUSES)
    y = positions(graph)[:, 1]
    assert sorted(set(y.round(2))) == [-offset_m, offset_m]
    sides = y[graph.spans["from_idx"]] * y[graph.spans["to_idx"]]
    assert graph.spans["crossings"].tolist() == (sides < 0).astype(int).tolist()
    assert set(graph.spans["crossings"]) == {0, 1}


@pytest.mark.parametrize(
    "side_street", [line((100, 0), (100, 90)), line((100, 1.5), (100, 90)), line((100, -90), (100, 90))]
)
def test_junctions_and_their_mouths_are_clear(side_street):
    houses = [shape for shape in HOUSES if abs(shape.centroid.x - 100) > 15] + [house(112, 80), house(88, 50)]
    graph = graph_of(streets=[STREET, side_street], customers=houses)
    assert graph.nodes.distance(shapely.Point(100, 0)).min() >= 6.95
    assert graph.nodes.distance(STREET | side_street).min() >= 3.95
    assert nx.is_connected(network(graph, ["street"]))


def test_a_street_that_stops_short_keeps_its_mouth_clear_but_is_not_crossed_there():
    streets = table("streets", [STREET, line((100, 9), (100, 90)), line((150, 20), (150, 90))])
    roads = Roads(streets, ConstructionSettings(verge=True))
    assert roads.is_clear(np.array([[100.0, 4.5], [108.0, 4.5], [150.0, 4.5]])).tolist() == [
        False,
        True,
        True,
    ]
    assert roads.crossings(np.array([[80.0, 4.5]]), np.array([[120.0, 4.5]])).tolist() == [0]


@pytest.mark.parametrize("rounding_m", [-0.005, 0.0, 0.005])
def test_rounding_does_not_decide_a_crossing(rounding_m):
    roads = Roads(table("streets", [STREET]), ConstructionSettings(verge=True))
    start, end = np.array([[200.0, -5], [50, -5]]), np.array([[200.0, 5], [50, 0]])
    assert roads.crossings(start + rounding_m, end + rounding_m).tolist() == [1, 0]


def test_a_transformer_stays_by_the_street_unless_that_is_far():
    behind = [house(100, y) for y in range(60, 260, 40)]
    nodes = graph_of(streets=[STREET], customers=HOUSES + behind).nodes
    y = nodes.geometry.y
    assert nodes["site"][y < 5].all() and set(nodes["site"][y.between(8, 70)]) == {False}
    assert nodes["site"][y > 110].any()


def test_poles_come_closer_only_where_both_sides_are_built_up():
    north, south = ([shapely.box(x, y, x + 10, y + 8) for x in range(0, 200, 10)] for y in (3.8, -11.8))
    narrow = graph_of(streets=[STREET], customers=north + south)
    along = narrow.nodes.iloc[
        np.unique(narrow.spans[narrow.spans["kind"] == "street"][["from_idx", "to_idx"]])
    ]
    assert along.distance(STREET).between(2, 2.8).all() and set(along["siting"]) == {"kerb"}
    assert len(served(narrow)) == 40 and not narrow.spans["near_wall"].any()
    one_sided = graph_of(streets=[STREET], customers=north)
    assert set(one_sided.nodes["siting"]) == {""}


def test_spans_keep_clear_of_walls_in_a_village():
    rng = np.random.default_rng(3)
    huts = [house(*(np.array([x, y]) * 17 + rng.uniform(-3, 3, 2)), 7) for x in range(8) for y in range(6)]
    clear, free = graph_of(customers=huts), graph_of({"wall_clearance_m": 0}, customers=huts)
    walls = shapely.union_all(huts)
    assert free.spans.distance(walls).min() < 1 <= clear.spans.distance(walls).min()
    assert len(served(clear)) == len(huts)


def test_a_gateway_too_narrow_for_the_clearance_is_used_and_marked():
    """A hamlet is walled in, too deep for any drop, and its gate is 1.8 m wide."""
    wall = shapely.box(-100, 10, 100, 210) - shapely.box(-98, 12, 98, 208) - shapely.box(-0.9, 9, 0.9, 13)
    inside, street = [house(0, 110), house(15, 110)], line((-100, 0), (100, 0))
    roles = {"streets": [street], "customers": [house(-20, -12), *inside], "buildings": [wall]}
    graph = graph_of(poles=[(0, 5), (0, 18), (0, 58), (0, 98)], **roles)
    assert len(served(graph)) == 3 and nx.is_connected(network(graph))
    assert graph.spans["near_wall"].tolist() == (graph.spans.distance(wall) < 1).tolist()
    assert graph.spans["near_wall"].any()


def test_a_drop_goes_round_a_roof_and_over_one_only_as_a_last_resort():
    front, back = shapely.box(36, 8, 44, 14), shapely.box(30, 20, 52, 26)
    roles = {"streets": [line((0, 0), (80, 0))], "customers": [front, back]}
    graph = graph_of(**roles)
    assert len(served(graph)) == 2 and not graph.drops.intersects(front.buffer(-0.01)).any()
    ring = back.buffer(2, join_style="mitre") - back
    walled = graph_of(buildings=[ring], **roles)
    assert len(served(walled)) == 2
    assert walled.drops["over_roof"].tolist() == (walled.drops["customer"] == 1).tolist()


def test_a_drop_through_a_house_to_its_inner_corner_is_over_its_roof():
    roofs = Footprints(np.array([shapely.box(0, 0, 10, 10) - shapely.box(5, 5, 10, 10)]))
    start, end = np.array([[12.0, -2], [12, 12], [12, -2]]), np.array([[5.0, 5], [5, 5], [3, 3]])
    assert roofs.over_roof(start, end).tolist() == [True, False, False]


def test_the_direction_and_order_of_streets_change_nothing():
    streets = [STREET, line((100, 0), (100, 60), (130, 110))]
    turned = [street.reverse() for street in reversed(streets)]
    assert_same(graph_of(streets=streets, customers=HOUSES), graph_of(streets=turned, customers=HOUSES))


def test_given_poles_stay_and_need_no_others():
    poles = [(x, 5) for x in range(0, 201, 40)]
    graph = graph_of(streets=[STREET], customers=row_of_houses(10, 190, 16), poles=poles)
    assert sorted(map(tuple, positions(graph))) == poles


def test_a_street_drawn_twice_is_crossed_once_and_a_tunnel_not_at_all():
    rows = [
        STREET,
        line((0, 0.4), (200, 0.4)),
        (line((0, 20), (200, 20)), {"level": -1}),
        line((0, 40), (50, 40), (200, 40)),
    ]
    roads = Roads(table("streets", rows), ConstructionSettings(verge=True))
    start = np.array([[50.0, -5.0]] * 3)
    assert roads.crossings(start, np.array([[90.0, -5.0], [50.0, 30.0], [50.0, 45.0]])).tolist() == [0, 1, 2]
