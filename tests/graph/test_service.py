"""Drops, spurs, obstacles and remote customers."""

import networkx as nx
import numpy as np
import pytest
import shapely

from tests.graph.scenes import codes, graph_of, house, line, network, positions, row_of_houses, served

STREET = line((0, 0), (220, 0))
HOUSES = row_of_houses(0, 220)
TWO_VILLAGES = [STREET, line((0, 0), (-10, 0), (-10, 3000), (0, 3000)), line((0, 3000), (220, 3000))]
RIVER = line((110, -5000), (110, 5000))


def tree_m(graph):
    return nx.minimum_spanning_tree(network(graph)).size("weight")


def test_a_drop_is_measured_to_the_nearest_wall_or_the_point():
    graph = graph_of(poles=[(0, 0)], customers=[shapely.box(3, 4, 40, 40), (0, -12)])
    assert graph.drops["length_m"].tolist() == pytest.approx([5, 12])


def test_each_customer_has_a_choice_of_poles_where_candidates_stand_close():
    graph = graph_of({"poles_per_span": 2}, streets=[STREET], customers=HOUSES)
    counts = graph.drops["customer"].value_counts()
    assert counts.min() >= 2 and counts.max() <= 5


def test_a_drop_avoids_a_neighbours_roof_where_it_can():
    graph = graph_of(poles=[(0, 0), (25, 20)], customers=[house(0, 10), house(0, 20)])
    assert graph.drops.query("customer == 1")["node"].tolist() == [1]


def test_neighbours_out_of_reach_share_a_spur():
    graph = graph_of(streets=[STREET], customers=[*HOUSES, *row_of_houses(90, 120, y=200, step=15)])
    assert len(served(graph)) == 15 and nx.is_connected(network(graph))
    # One line, which stops a drop short of the walls at y = 196.
    assert 166 <= tree_m(graph) - 220 <= 195


def test_a_village_without_streets_gets_a_network_no_longer_than_the_tree_of_its_houses():
    xy = np.random.default_rng(3).uniform(0, 900, (60, 2))
    graph = graph_of(customers=[house(*at) for at in xy])
    assert len(served(graph)) == 60 and nx.is_connected(network(graph))
    direct = nx.from_numpy_array(np.hypot(*(xy[:, None] - xy).T))
    assert tree_m(graph) < nx.minimum_spanning_tree(direct).size("weight")


@pytest.mark.parametrize("customers", [[(0, 0)], [house(0, 0)], [(0, 0), (100, 0), (200, 0)]])
def test_the_smallest_villages(customers):
    graph = graph_of(customers=customers)
    assert len(served(graph)) == len(customers) and nx.is_connected(network(graph))


@pytest.mark.parametrize("streets", [[STREET], []])
@pytest.mark.parametrize("count", [30, 120, 300])
def test_many_customers_at_one_point_all_find_room(streets, count):
    graph = graph_of(streets=streets, customers=[(100, 10)] * count)
    assert len(served(graph)) == count and nx.is_connected(network(graph))
    assert ("long_drop" in codes(graph)) == (count == 300)


def test_a_crowd_beyond_any_room_is_explained():
    graph = graph_of({"max_drops_per_pole": 1, "long_drop_factor": 1}, customers=[(0, 0)] * 80)
    assert set(codes(graph)) == {"no_room_on_poles"} and len(served(graph)) > 10


def test_inner_parts_of_a_solid_block_get_long_drops_and_the_innermost_an_explanation():
    parts = [shapely.box(x, y, x + 20, y + 20) for x in range(0, 180, 20) for y in range(0, 180, 20)]
    graph = graph_of(streets=[shapely.box(-5, -5, 185, 185).exterior], customers=parts)
    # The rings of parts start 5, 25, 45, 65 and 85 m from the street.
    assert codes(graph).count("long_drop") == 16 and codes(graph).count("no_pole_in_reach") == 9


def test_no_pole_stands_in_a_closed_courtyard():
    ring = shapely.box(0, 5, 100, 105).difference(shapely.box(20, 25, 80, 85))
    graph = graph_of(streets=[STREET, line((30, 70), (70, 70))], customers=[ring, house(50, 55)])
    assert not shapely.contains_xy(ring.envelope, positions(graph)).any()
    assert "long_drop" in codes(graph) and nx.is_connected(network(graph))


def test_a_spur_goes_round_a_long_building():
    graph = graph_of(
        streets=[STREET], customers=[*HOUSES, house(100, 120)], buildings=[shapely.box(-60, 40, 280, 60)]
    )
    assert len(served(graph)) == 13 and nx.is_connected(network(graph))


def test_a_spur_goes_round_a_lake():
    lake = shapely.Point(100, 200).buffer(150)
    graph = graph_of(streets=[STREET], customers=[*HOUSES, house(100, 400)], obstacles=[lake])
    assert len(served(graph)) == 13 and nx.is_connected(network(graph))


def test_a_forbidding_river_leaves_two_settlements_apart():
    graph = graph_of({"settlement_customers": 3}, streets=[STREET], customers=HOUSES, obstacles=[RIVER])
    assert len(served(graph)) == 12 and nx.number_connected_components(network(graph)) == 2
    assert "graph_island" in codes(graph)


def test_a_lone_customer_across_a_forbidding_river_is_explained():
    graph = graph_of(streets=[STREET], customers=[*row_of_houses(0, 100), house(200, 12)], obstacles=[RIVER])
    (finding,) = (f for f in graph.findings if f.code == "customer_remote")
    assert finding.feature == "c6" and "obstacle" in finding.message


def test_streets_may_be_let_across_obstacles():
    graph = graph_of({"streets_cross_obstacles": True}, streets=[STREET], customers=HOUSES, obstacles=[RIVER])
    assert nx.is_connected(network(graph)) and not graph.spans["extra_cost"].any()


@pytest.mark.parametrize("river", [RIVER, RIVER.buffer(4), RIVER.buffer(16)], ids=["line", "narrow", "wide"])
@pytest.mark.parametrize("streets", [[STREET], []], ids=["street", "no street"])
def test_whatever_crosses_a_priced_river_pays_once(river, streets):
    houses = [*row_of_houses(0, 80), *row_of_houses(140, 220)]
    graph = graph_of(streets=streets, customers=houses, obstacles=[(river, {"crossing_cost": 500.0})])
    assert nx.is_connected(network(graph)) and len(served(graph)) == 10
    for lines in (graph.spans, graph.drops):
        assert lines["extra_cost"].tolist() == (500.0 * lines.intersects(river)).tolist()


def test_a_customer_inside_an_obstacle_is_explained():
    graph = graph_of(streets=[STREET], customers=[*HOUSES, (50, -20)], obstacles=[house(50, -20, 20)])
    assert [(f.code, f.feature) for f in graph.findings] == [("no_pole_in_reach", "c12")]


@pytest.mark.parametrize(
    ("settings", "distance_m", "is_served"),
    [
        ({}, 900, True),
        ({}, 3000, False),
        ({}, 400_000, False),
        ({"max_connection_m": 300}, 400, False),
        ({"max_connection_m": 9000}, 8000, True),
        ({"max_connection_cost": 2000}, 400, False),
        ({"max_connection_cost": 20_000}, 400, True),
    ],
)
def test_a_remote_customer(settings, distance_m, is_served):
    graph = graph_of(settings, streets=[STREET], customers=[*HOUSES, house(100, -distance_m)])
    assert ("c12" in served(graph)) == is_served
    assert codes(graph) == ([] if is_served else ["customer_remote"])
    assert (positions(graph)[:, 1].min() < -100) == is_served


def test_neighbours_share_the_cost_of_their_connection():
    hamlet = row_of_houses(80, 140, y=-400)
    assert codes(graph_of({"max_connection_cost": 2000}, streets=[STREET], customers=HOUSES + hamlet)) == []


@pytest.mark.parametrize(("aside_m", "is_served"), [(20, True), (250, True), (500, False)])
def test_a_farm_is_served_from_the_primary_between_two_villages(aside_m, is_served):
    graph = graph_of(
        {"max_connection_m": 300},
        streets=TWO_VILLAGES,
        customers=[*HOUSES, house(-10 - aside_m, 1500), *row_of_houses(0, 200, y=3015)],
    )
    assert ("c12" in served(graph)) == is_served
    assert codes(graph) == ([] if is_served else ["customer_remote"])


def test_no_primary_is_built_between_two_villages_that_each_have_one():
    graph = graph_of(
        {"max_connection_m": 300},
        streets=TWO_VILLAGES,
        customers=[*HOUSES, house(-30, 1500), *row_of_houses(0, 200, y=3015)],
        mv=[shapely.Point(0, 0), shapely.Point(0, 3000)],
    )
    assert codes(graph) == ["customer_remote"]


def test_a_remote_settlement_is_served():
    graph = graph_of(streets=[STREET], customers=HOUSES + row_of_houses(0, 200, y=3000))
    assert codes(graph) == [] and nx.is_connected(network(graph))
