"""Which node feeds each customer, and on which phases."""

import pytest

from pseeds_gis.schema.findings import InputError
from tests.graph.existing.networks import build, codes, customer, feeders, flagged, line, pole, unit

LINES = [
    line("1", (0, 0), (30, 0), ends="a b", from_pole="west", to_pole="shared"),
    line("2", (30, 0), (70, 0), ends="c d", from_pole="shared", to_pole="east"),
]
UNITS = [unit("T", 0, 0, node_id="a"), unit("U", 70, 0, node_id="d")]


@pytest.mark.parametrize(
    "columns",
    [{"node_id": "c"}, {"pole_id": "shared", "trafo_id": "U"}, {"trafo_id": "U"}],
    ids=["node", "pole and transformer", "transformer"],
)
def test_an_id_settles_a_shared_pole(columns):
    graph = build(LINES, UNITS, [customer("x", 30, 4, **columns)])
    assert feeders(graph) == {"x": "U"} and not codes(graph)


def test_without_one_the_customer_is_a_finding_and_may_change_circuit():
    graph = build(LINES, UNITS, [customer("x", 30, 4), customer("y", 0, 4)])
    assert feeders(graph) == {"x": "T", "y": "T"}
    assert flagged(graph, "customer_at_shared_pole") == ["x"]
    assert graph.nodes.node_id[graph.drops.node[~graph.drops.existing]].tolist() == ["c"]
    assert graph.drops.length_m.tolist() == [4, 4, 4]


def test_the_named_transformer_beats_a_nearer_pole_but_not_a_named_one():
    customers = [customer("x", 5, 4, trafo_id="U"), customer("y", 5, 4, trafo_id="U", pole_id="west")]
    graph = build(LINES, UNITS, customers)
    assert feeders(graph) == {"x": "U", "y": "T"}
    assert flagged(graph, "customer_transformer_differs") == ["y"]


def test_an_unknown_node_falls_back_on_the_pole_and_then_on_distance():
    customers = [customer("x", 0, 4, node_id="meter", pole_id="east"), customer("y", 0, 4, node_id="meter")]
    graph = build(LINES, UNITS, customers)
    assert feeders(graph) == {"x": "U", "y": "T"} and flagged(graph, "customer_node_unknown") == ["y"]
    assert flagged(graph, "customer_far_from_pole") == ["x"]


def test_new_and_remote_customers_are_left_for_the_plan():
    graph = build(LINES, UNITS, [customer("new", 0, 4, status="new"), customer("far", 0, 41)])
    assert graph.drops.empty and flagged(graph, "customer_without_network") == ["far"]


def test_a_named_phase_may_be_missing_but_an_unnamed_one_follows_the_line():
    customers = [customer("named", 30, 4), customer("unnamed", 30, 4, phases_given=False)]
    graph = build([line("1", (0, 0), (30, 0), phases="C")], UNITS[:1], customers)
    assert flagged(graph, "customer_missing_phase") == ["named"] and feeders(graph) == {"unnamed": "T"}
    assert graph.customers[["phases", "kva_a", "kva_c"]].to_numpy().tolist() == [["A", 1, 0], ["C", 0, 1]]


def test_a_pole_has_room_for_its_drops_and_its_nodes_share_what_is_left():
    crowd = [customer(f"w{i}", 0, 4) for i in range(11)] + [customer(f"s{i}", 30, 4) for i in range(3)]
    graph = build(LINES, UNITS, crowd, poles=[pole("east", 70, 0, max_drops=2)])
    assert graph.nodes.groupby("pole_id").max_drops.sum().to_dict() == {"west": 11, "shared": 8, "east": 2}


def test_assets_are_locked_by_id():
    locks = {"lock_lines": [2], "lock_transformers": ["T"], "lock_customers": ["x"]}
    graph = build(LINES, UNITS, [customer("x", 0, 4), customer("y", 0, 4)], existing=locks)
    assert graph.spans.line_id[graph.spans.locked].tolist() == ["2"]
    assert graph.transformers.locked.tolist() == graph.customers.locked.tolist() == [True, False]


def test_every_unknown_id_in_a_lock_is_refused():
    with pytest.raises(InputError) as refused:
        build(LINES, UNITS, existing={"lock_lines": ["9"], "lock_transformers": ["V"]})
    assert [finding.feature for finding in refused.value.findings] == ["9", "V"]
