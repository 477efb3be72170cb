"""Faults of the network as it stands become findings, and what is left is radial."""

import pytest

from tests.graph.existing.networks import build, codes, customer, feeders, flagged, line, live, unit

T = unit("T", 0, 0)


def ring(**last):
    """The far corner is 70 m away by lines 1 and 2, and further by 4 and 3."""
    return [
        line("1", (0, 0), (40, 0)),
        line("2", (40, 0), (40, 30)),
        line("3", (40, 30), (0, 40)),
        line("4", (0, 40), (0, 0), **last),
    ]


def test_a_loop_opens_where_its_two_paths_meet():
    graph = build(ring(), [T])
    assert live(graph) == {"1", "2", "4"} and flagged(graph, "loop_opened") == ["3"]


def test_a_loop_closed_only_within_the_tolerance_is_still_a_loop():
    graph = build([*ring()[:3], line("4", (0, 39.5), (0, 0))], [T])
    assert flagged(graph, "loop_opened") == ["3"]


def test_a_marked_open_point_is_obeyed_and_its_lock_keeps_it_open():
    graph = build(ring(open=True, locked=True), [T])
    assert live(graph) == {"1", "2", "3"} and not codes(graph)
    assert graph.spans.line_id[~graph.spans.lv].tolist() == ["4"]


def test_a_loop_opens_so_that_every_node_keeps_three_phases():
    assert live(build(ring(phases="A"), [T])) == {"1", "2", "3"}


def test_a_line_drawn_twice_is_a_loop():
    graph = build([line("1", (0, 0), (30, 0)), line("2", (30, 0), (0, 0))], [T])
    assert live(graph) == {"1"} and flagged(graph, "loop_opened") == ["2"]


@pytest.mark.parametrize(("owners", "opened"), [(["", "", "", "", ""], "2"), ("TUUUU", "1")])
def test_two_transformers_on_one_network_are_parted(owners, opened):
    lines = [
        line(str(i), (30 * i, 0), (30 * i + 30, 0), ends=f"n{i} n{i + 1}", trafo_id=owner)
        for i, owner in enumerate(owners)
    ]
    graph = build(lines, [T, unit("U", 150, 0)], [customer("west", 0, 5), customer("east", 150, 5)])
    assert flagged(graph, "transformers_joined") == [opened]
    assert feeders(graph) == {"west": "T", "east": "U"}


def test_two_transformers_on_one_node_are_both_kept():
    lines = [line("1", (0, 0), (30, 0), ends="a b")]
    graph = build(lines, [unit("T", 0, 0, node_id="a"), unit("U", 0, 0, node_id="a")])
    assert len(graph.transformers) == 2 and flagged(graph, "transformers_share_node") == ["U"]


def test_lines_without_any_transformer_are_one_finding_per_island():
    lines = [line("1", (0, 0), (30, 0)), line("2", (30, 0), (60, 0)), line("3", (0, 99), (30, 99))]
    graph = build(lines, customers=[customer("c", 30, 5)])
    assert codes(graph) == {"no_transformer": 2, "customer_on_dead_line": 1}
    assert not live(graph) and graph.drops.existing.all()


def test_a_neutral_only_line_belongs_to_its_circuit_but_supplies_nobody():
    lines = [line("1", (0, 0), (30, 0)), line("n", (30, 0), (60, 0), phases=""), line("3", (60, 0), (90, 0))]
    graph = build(lines, [T], [customer("c", 60, 5)])
    assert live(graph) == {"1", "n", "3"} and not feeders(graph)
    assert codes(graph) == {"neutral_only_line": 1, "line_without_phase": 1, "customer_missing_phase": 1}


def test_a_zero_length_line_conducts_and_a_self_loop_is_left_out():
    lines = [
        line("switch", (0, 0), (0, 0), ends="a b"),
        line("1", (0, 0), (30, 0), ends="b c"),
        line("knot", (30, 0), (31, 0), ends="c c"),
    ]
    graph = build(lines, [unit("T", 0, 0, node_id="a")])
    assert live(graph) == set(graph.spans.line_id) == {"switch", "1"}
    assert codes(graph) == {"zero_length_line": 1, "self_loop": 1}


def test_an_idle_transformer_is_left_alone_until_it_is_released():
    network = [line("1", (0, 0), (30, 0))], [T, unit("idle", 30, 20)], [customer("c", 30, 19)]
    guarded, released = build(*network), build(*network, existing={"release_idle_transformers": True})
    assert flagged(guarded, "idle_transformer") == ["idle"] and feeders(guarded) == {"c": "T"}
    assert guarded.transformers.locked.tolist() == [False, True]
    assert guarded.nodes.max_drops[guarded.transformers.node].tolist() == [8, 0]
    assert not released.transformers.locked.any() and released.nodes.max_drops.min() == 8


def test_a_transformer_without_lines_serves_the_customer_that_names_it():
    customers = [customer("mill", 30, 25, trafo_id="own")]
    graph = build([line("1", (0, 0), (30, 0))], [T, unit("own", 30, 40)], customers)
    assert feeders(graph) == {"mill": "own"} and not flagged(graph, "idle_transformer")


def test_with_no_lines_at_all_a_transformer_stays_put_but_may_be_loaded():
    graph = build(units=[T], customers=[customer("c", 5, 5)])
    assert graph.transformers.locked.all() and graph.nodes.max_drops.tolist() == [8]
    assert graph.drops.empty and not codes(graph)
