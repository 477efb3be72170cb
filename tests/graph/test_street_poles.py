"""Poles and spans along streets."""

import networkx as nx
import numpy as np
import pytest
import shapely

from pseeds_gis.schema.findings import InputError
from tests.graph.scenes import (
    codes,
    graph_of,
    house,
    line,
    network,
    node_at,
    positions,
    route_m,
    row_of_houses,
    served,
)

STREET = line((0, 0), (220, 0))
HOUSES = row_of_houses(0, 220)


def fewest_spans(graph, start, end):
    return nx.shortest_path_length(network(graph), node_at(graph, *start), node_at(graph, *end))


@pytest.mark.parametrize(("max_span_m", "spans"), [(45, 5), (30, 8), (80, 3)])
def test_a_plan_can_use_the_fewest_poles_that_the_span_allows(max_span_m, spans):
    graph = graph_of({"max_span_m": max_span_m}, streets=[STREET], customers=HOUSES)
    assert fewest_spans(graph, (0, 0), (220, 0)) == spans


def test_a_sharp_bend_has_a_pole_that_no_span_passes():
    graph = graph_of(streets=[line((0, 0), (100, 0), (100, 100))], customers=[house(0, -12), house(112, 100)])
    assert node_at(graph, 100, 0) in nx.articulation_points(network(graph))


def test_spans_stay_close_to_a_curve():
    curve = line(*[(80 * np.cos(a), 80 * np.sin(a)) for a in np.linspace(0, 3, 200)])
    graph = graph_of(streets=[curve], customers=[house(95 * np.cos(a), 95 * np.sin(a)) for a in range(4)])
    assert graph.spans.interpolate(0.5, normalized=True).distance(curve).max() < 3.5


def test_given_poles_keep_their_place_and_need_no_others():
    poles = [(x, 4 + x / 100) for x in range(0, 221, 44)]
    graph = graph_of(streets=[STREET], poles=poles, customers=HOUSES)
    assert positions(graph).tolist() == [list(pole) for pole in poles]
    assert graph.nodes["node_id"].tolist() == [f"p{k}" for k in range(6)] and graph.nodes["existing"].all()
    assert sorted(network(graph).edges) == [(k, k + 1) for k in range(5)]


def test_a_gap_between_given_poles_gets_candidates():
    graph = graph_of(streets=[STREET], poles=[(0, 3), (40, 3), (180, 3), (220, 3)], customers=HOUSES)
    made = positions(graph)[~graph.nodes["existing"], 0]
    assert made.min() > 40 and made.max() < 180
    assert fewest_spans(graph, (40, 3), (180, 3)) == 4


def test_given_poles_are_spanned_across_a_junction():
    poles = [(x, 3) for x in (-58, -18, 18, 58)] + [(3, y) for y in (-58, -18, 18, 58)]
    streets = [line((-60, 0), (60, 0)), line((0, -60), (0, 60))]
    graph = graph_of(streets=streets, poles=poles, customers=[house(x, y) for x, y in ((-50, 14), (14, 50))])
    assert len(graph.nodes) == 8 and nx.is_connected(network(graph))


def test_a_junction_gets_a_pole_where_a_building_fills_the_corner():
    streets, corner = [line((0, 60), (0, 0), (60, 0))], shapely.box(3, 3, 30, 30)
    graph = graph_of(streets=streets, poles=[(0, 22), (0, 60), (22, 0), (60, 0)], customers=[corner])
    assert route_m(graph, (0, 22), (22, 0)) == pytest.approx(44, abs=0.01)


def test_a_proposed_pole_is_paid_for_and_keeps_its_own_limit():
    graph = graph_of(
        streets=[STREET], poles=[((100, 3), {"existing": False, "max_drops": 2})], customers=HOUSES
    )
    assert graph.nodes.loc[node_at(graph, 100, 3), ["existing", "max_drops"]].tolist() == [False, 2]


def test_a_given_pole_inside_a_footprint_can_be_reached():
    graph = graph_of(streets=[STREET], poles=[(100, 9)], customers=HOUSES)
    assert nx.is_connected(network(graph))


def test_generated_ids_avoid_the_users():
    graph = graph_of(streets=[STREET], poles=[((100, 3), {"pole_id": "N1"})], customers=HOUSES)
    assert graph.nodes["node_id"].iat[node_at(graph, 100, 3)] == "N1"


def test_each_span_has_its_streets_cost_factor():
    streets = [(line((0, 0), (120, 0)), {"cost_factor": 3.0}), line((120, 0), (220, 0))]
    spans = graph_of(streets=streets, customers=HOUSES).spans
    assert set(spans["cost_factor"][spans.bounds["maxx"] < 115]) == {3.0}
    assert set(spans["cost_factor"][spans.bounds["minx"] > 125]) == {1.0}


def test_a_street_through_a_building_is_reported_and_passed_round():
    graph = graph_of(
        streets=[STREET], customers=[*row_of_houses(0, 220, y=25), shapely.box(80, -15, 140, 15)]
    )
    assert codes(graph)[0] == "street_blocked" and nx.is_connected(network(graph))
    assert len(served(graph)) == 13


def test_streets_that_serve_nobody_are_left_out_but_the_road_between_hamlets_stays():
    road = line((0, 0), (400, 0), (400, 400))
    streets = [road, line((200, 0), (200, -3000)), line((0, 5000), (900, 5000))]
    graph = graph_of(streets=streets, customers=[house(0, 12), house(412, 400)])
    assert graph.nodes.distance(road).max() < 0.01
    assert route_m(graph, (0, 0), (400, 400)) == pytest.approx(800, abs=0.1)
    assert len(graph.nodes) < 800 / 45 + 15


def test_a_stray_vertex_adds_no_poles():
    assert len(graph_of(streets=[line((0, 0), (500_000, 0))], customers=HOUSES).nodes) < 20


@pytest.mark.parametrize(("far_m", "limit"), [(1e12, 2_000_000), (220, 3)])
def test_too_many_poles_are_refused(far_m, limit):
    with pytest.raises(InputError, match=r"graph\.max_poles") as error:
        graph_of({"max_poles": limit}, streets=[line((0, 0), (far_m, 0))], customers=HOUSES)
    assert error.value.findings[0].code == "too_many_poles"


def test_a_link_joins_close_carriageways_whose_way_round_is_long():
    hairpin = line((0, 0), (400, 0), (400, 15), (0, 15))
    houses = [*row_of_houses(0, 400, y=-12), *row_of_houses(0, 400, y=27)]
    graph = graph_of(streets=[hairpin], customers=houses)
    across = node_at(graph, 200, 0, within=23), node_at(graph, 200, 15, within=23)
    assert nx.shortest_path_length(network(graph), *across, weight="weight") < 260


@pytest.mark.parametrize("streets", [[STREET], []])
def test_given_poles_at_one_point_are_all_connected(streets):
    graph = graph_of(streets=streets, poles=[(x, 3) for x in range(0, 221, 44)] * 3, customers=HOUSES)
    assert nx.is_connected(network(graph)) and len(served(graph)) == 12


@pytest.mark.parametrize("poles_per_span", [1, 2, 3])
def test_an_empty_stretch_needs_no_more_than_the_fewest_spans(poles_per_span):
    houses = [house(0, 25), house(135, 25), house(400, 25)]
    graph = graph_of({"poles_per_span": poles_per_span}, streets=[line((0, 0), (400, 0))], customers=houses)
    assert fewest_spans(graph, (0, 0), (400, 0)) == 9 and len(graph.nodes) <= 16
