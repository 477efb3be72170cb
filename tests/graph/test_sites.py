"""Sites, the MV layer, sections and existing networks."""

import networkx as nx
import pytest
import shapely

from pseeds_gis.graph.build import extend
from pseeds_gis.graph.existing import build_existing
from pseeds_gis.schema.findings import InputError
from pseeds_gis.settings.model import Settings
from tests.graph.scenes import codes, graph_of, house, line, network, node_at, row_of_houses, scene, served

TOWN = {"streets": [line((0, 0), (220, 0))], "customers": row_of_houses(0, 220)}
SECTIONS = [
    (line((0, 0), (100, 0)), {"from_node": "a", "to_node": "b"}),
    (line((100, 0), (200, 0)), {"from_node": "b", "to_node": "c"}),
]


def ids_where(graph, column):
    return graph.nodes["node_id"][graph.nodes[column]].tolist()


def test_without_a_sites_layer_every_pole_is_a_site():
    assert graph_of(**TOWN).nodes["site"].all()


def test_listed_sites_are_the_only_ones_and_keep_their_place():
    graph = graph_of(**TOWN, sites=[((52, -3), {"cost": 700.0}), ((150, -80), {"rule": "force"})])
    sites = graph.nodes[graph.nodes["site"]]
    assert sites.index.tolist() == [node_at(graph, 52, -3), node_at(graph, 150, -80)]
    assert sites[["site_id", "site_cost", "forced"]].values.tolist() == [["s0", 700, False], ["s1", 0, True]]
    assert nx.is_connected(network(graph))


def test_a_site_takes_the_pole_that_it_names_or_stands_by():
    graph = graph_of(**TOWN, poles=[(40, 3), (80, 3), (120, 3)], sites=[(42, 0), ((0, 0), {"node_id": "p2"})])
    assert ids_where(graph, "site") == ["p0", "p2"]


def test_an_unknown_node_is_reported():
    assert codes(graph_of(**TOWN, sites=[((50, 0), {"node_id": "nope"})])) == ["site_node_unknown"]


def test_a_layer_of_rules_alone_leaves_the_other_poles_as_sites():
    graph = graph_of(**TOWN, sites=[((100, 0), {"rule": "forbid"}), ((30, 0), {"rule": "force"})])
    assert (graph.nodes["site"] == (graph.nodes.distance(shapely.Point(100, 0)) > 10)).all()
    only = graph_of({"generate_sites": "never"}, **TOWN, sites=[((30, 0), {"rule": "force"})])
    assert only.nodes["site"].sum() == 1


def test_a_forbidden_site_beats_a_plain_one():
    graph = graph_of(**TOWN, sites=[(30, 0), (100, 0), ((101, 0), {"rule": "forbid"})])
    assert graph.nodes["site_id"][graph.nodes["site"]].tolist() == ["s0"] and codes(graph) == [
        "site_conflict"
    ]


def test_a_site_in_a_house_moves_out():
    graph = graph_of(**TOWN, sites=[(100, 12)])
    assert codes(graph) == ["site_moved"] and graph.nodes["site"].sum() == 1


def test_a_forced_site_deep_in_a_lake_is_refused():
    with pytest.raises(InputError, match="no pole may stand"):
        graph_of(**TOWN, sites=[((100, 300), {"rule": "force"})], obstacles=[house(100, 300, 200)])


def test_customers_cut_off_from_every_site_are_explained():
    river = line((110, -5000), (110, 5000))
    graph = graph_of({"settlement_customers": 3}, **TOWN, sites=[(30, 0)], obstacles=[river])
    assert codes(graph).count("no_site_in_reach") == 6


def test_poles_on_the_mv_layer_or_named_by_it_are_sources():
    mv = [line((40, 4), (40, 500)), ((900, 900), {"from_pole": "p2"})]
    graph = graph_of(**TOWN, poles=[(40, 3), (80, 3), (120, 3)], mv=mv)
    assert ids_where(graph, "mv_source") == ["p0", "p2"]


@pytest.mark.parametrize("gap_m", [10, 300, 8000])
@pytest.mark.parametrize("is_line", [True, False])
def test_an_mv_apart_from_the_poles_is_tapped(gap_m, is_line):
    mv = line((-500, -gap_m), (500, -gap_m)) if is_line else shapely.Point(0, -gap_m)
    graph = graph_of(**TOWN, mv=[mv])
    sources, taps = graph.nodes[graph.nodes["mv_source"]], graph.spans[graph.spans["kind"] == "tap"]
    assert sources.distance(mv).max() < 0.01 and not sources["site"].any()
    assert not taps["lv"].any() and taps["mv"].all()
    lengths = nx.multi_source_dijkstra_path_length(network(graph), set(sources.index))
    assert min(lengths[node] for node in graph.drops["node"]) == pytest.approx(gap_m, abs=0.1)


def test_an_mv_beyond_a_forbidding_river_is_reported():
    graph = graph_of(**TOWN, mv=[(0, -300)], obstacles=[line((-9000, -100), (9000, -100))])
    assert codes(graph) == ["mv_out_of_reach"] and not graph.nodes["mv_source"].any()


def test_sections_are_the_only_candidates():
    customers = [((0, 0), {"node_id": "a"}), (100, 20), (200, 50), (150, 300)]
    graph = graph_of(sections=SECTIONS, streets=TOWN["streets"], customers=customers, sites=[(95, 30)])
    assert sorted(graph.nodes["node_id"]) == ["a", "b", "c"] and set(graph.spans["kind"]) == {"section"}
    assert served(graph) == {"c0", "c1", "c2"} and ids_where(graph, "site") == ["b"]
    assert {"long_drop", "no_pole_in_reach"} <= set(codes(graph))


def test_the_mv_reaches_sections_by_name_or_by_one_tap():
    given = {"sections": SECTIONS, "customers": [((0, 0), {"node_id": "a"})]}
    named = graph_of(**given, mv=[((0, 0), {"node_id": "c"})])
    assert ids_where(named, "mv_source") == ["c"] and len(named.spans) == 2
    taps = graph_of(**given, mv=[line((200, 70), (300, 70))]).spans.query("kind == 'tap'")
    assert taps["length_m"].tolist() == pytest.approx([70])


def two_circuits():
    """Two lines 30 m apart and no streets, an MV route that leads on, and a new customer at its end."""
    return {
        "poles": [(x, y) for y in (0, 30) for x in (0, 40, 80)] + [(80, 130), (0, 130)],
        "existing_lines": [line((x, y), (x + 40, y)) for y in (0, 30) for x in (0, 40)],
        "existing_transformers": [((0, y), {"kva": 50.0}) for y in (0, 30)],
        "mv": [line((80, 30), (80, 130), (0, 130))],
        "customers": [
            ((80, 12), {"status": "existing"}),
            ((40, 35), {"status": "existing"}),
            ((0, 140), {"status": "new"}),
        ],
    }


def test_the_base_graph_keeps_its_rows():
    layers = scene(**two_circuits())
    base = build_existing(layers, Settings())
    graph = extend(base, layers, Settings())
    assert graph.spans.iloc[: len(base.spans)].equals(base.spans)
    assert graph.nodes["node_id"][: len(base.nodes)].equals(base.nodes["node_id"])
    assert graph.drops["existing"].sum() == 2 and graph.transformers.equals(base.transformers)


def test_without_streets_mv_routes_and_short_links_are_the_candidates():
    given = two_circuits()
    graph = graph_of(**given)
    assert network(graph).has_edge(node_at(graph, 80, 0), node_at(graph, 80, 30))
    along = graph.spans[graph.spans["kind"] == "street"]
    assert along.within(given["mv"][0].buffer(0.01)).all() and along["lv"].all()
    assert nx.is_connected(network(graph)) and len(served(graph)) == 3


def test_an_existing_customer_may_move_to_a_near_pole():
    graph = graph_of(**two_circuits())
    drops = graph.drops.query("customer == 0")
    assert dict(zip(drops["node"], drops["existing"], strict=True)) == {
        node_at(graph, 80, 0): True,
        node_at(graph, 80, 30): False,
    }


def test_an_idle_transformer_takes_no_line_though_its_pole_may():
    given = two_circuits()
    given["existing_transformers"].append(((0, 130), {"kva": 50.0, "trafo_id": "idle"}))
    graph = graph_of(**given)
    node = graph.transformers.set_index("trafo_id")["node"]["idle"]
    assert network(graph).degree[node] == 0 and node not in set(graph.drops["node"])
    assert len(served(graph)) == 3
