"""Messy streets give the graph of clean ones."""

import networkx as nx
import numpy as np
import pytest

from tests.graph.scenes import assert_same, codes, graph_of, house, line, network, node_at, route_m

MAIN, SIDE = line((0, 0), (200, 40)), line((100, 20), (130, 140))
HOUSES = [house(x, x / 5 - 14) for x in range(0, 201, 20)] + [
    house(y / 4 + 111, y) for y in range(50, 141, 18)
]
CORNERS = [house(x, y) for x, y in ((-95, 12), (95, 12), (12, -95), (12, 95))]

FORMS = {
    "reversed and reordered": [SIDE.reverse(), MAIN.reverse()],
    "split at the junction": [line((0, 0), (100, 20)), line((100, 20), (200, 40)), SIDE],
    "split anywhere": [line((0, 0), (35, 7)), line((200, 40), (35, 7)), SIDE],
    "extra and repeated vertices": [line((0, 0), (5, 1), (5, 1), (5.5, 1.1), (200, 40)), SIDE],
    "duplicate": [MAIN, SIDE, MAIN.reverse(), SIDE],
    "overlap": [line((0, 0), (133.333, 26.667)), line((61.111, 12.222), (200, 40)), SIDE],
    "near miss": [MAIN, line((100.3, 21.2), (130, 140))],
    "overshoot": [MAIN, line((99.7, 18.8), (130, 140))],
    "gap in a street": [line((0, 0), (50, 10)), line((51.5, 10.3), (200, 40)), SIDE],
    "T-junction on duplicates": [MAIN, MAIN, line((40, 8), (160, 32)), line((100.3, 21.2), (130, 140))],
    "millimetres": [line((0.001, -0.002), (200.002, 40.001)), line((99.999, 20.002), (130.001, 139.998))],
    "zero length": [MAIN, SIDE, line((50, 10), (50, 10))],
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_graph(form):
    assert_same(
        graph_of(streets=FORMS[form], customers=HOUSES), graph_of(streets=[MAIN, SIDE], customers=HOUSES)
    )


@pytest.mark.parametrize(
    ("form", "code", "feature"),
    [("near miss", "street_snapped", "s1"), ("duplicate", "street_duplicate", "s2")],
)
def test_repairs_are_reported(form, code, feature):
    first = graph_of(streets=FORMS[form], customers=HOUSES).findings[0]
    assert (first.code, first.feature) == (code, feature)


def test_a_clean_t_junction_has_a_pole_and_no_finding():
    graph = graph_of(streets=[MAIN, SIDE], customers=HOUSES)
    assert route_m(graph, (0, 0), (130, 140)) == pytest.approx(
        np.hypot(100, 20) + np.hypot(30, 120), abs=0.01
    )
    assert codes(graph) == []


def test_a_miss_beyond_the_tolerance_is_a_link_and_not_a_street():
    streets = [MAIN, line((103, 32), (130, 140))]
    graph = graph_of(streets=streets, customers=HOUSES)
    assert nx.is_connected(network(graph)) and not nx.is_connected(network(graph, ["street"]))
    assert codes(graph) == ["streets_disconnected"]
    assert nx.is_connected(network(graph_of({"snap_m": 12}, streets=streets, customers=HOUSES), ["street"]))


def test_streets_that_cross_share_a_pole():
    graph = graph_of(streets=[line((-100, 0), (100, 0)), line((0, -100), (0, 100))], customers=CORNERS)
    assert route_m(graph, (-100, 0), (0, 100)) == pytest.approx(200, abs=0.01)


@pytest.mark.parametrize("level", [1, -1])
@pytest.mark.parametrize("shared", [[], [(0, 0)]], ids=["no vertex", "a shared vertex"])
def test_a_bridge_or_tunnel_joins_only_at_its_ends(level, shared):
    streets = [
        line((-100, 0), *shared, (100, 0), (100, 100), (0, 100), (0, 30)),
        (line((0, 30), *shared, (0, -30)), {"level": level}),
        line((0, -30), (0, -100)),
    ]
    graph = graph_of(streets=streets, customers=[*CORNERS, house(112, 100)])
    assert route_m(graph, (-100, 0), (0, -100), ["street"]) == pytest.approx(600, abs=0.01)


def test_a_closed_ring_stays_a_loop():
    ring = line((50, 0), (100, 0), (100, 100), (0, 100), (0, 0), (50, 0))
    graph = graph_of(streets=[ring], customers=[house(x, y) for x in (-12, 112) for y in range(0, 101, 20)])
    assert not nx.has_bridges(network(graph, ["street"]))
    assert route_m(graph, (0, 0), (100, 100)) == pytest.approx(200, abs=0.01)


def test_a_street_that_crosses_itself_is_joined_there():
    loop = line((-100, 0), (100, 0), (100, 100), (0, 100), (0, -100))
    graph = graph_of(streets=[loop], customers=CORNERS)
    assert network(graph).degree[node_at(graph, 0, 0)] >= 4
