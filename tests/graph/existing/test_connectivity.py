"""What is connected to what, by ids and by geometry."""

import numpy as np
import pytest

from tests.graph.existing.networks import (
    build,
    codes,
    customer,
    feeders,
    flagged,
    line,
    live,
    pole,
    tangle,
    unit,
)

T = unit("T", 0, 0)


def test_a_greenfield_gives_the_empty_graph():
    graph = build(customers=[customer("c", 0, 0)])
    assert graph.nodes.empty and graph.drops.empty and not graph.findings


def test_ids_join_lines_that_do_not_touch_and_part_lines_that_do():
    lines = [
        line("1", (0, 0), (30, 0), ends="a b"),
        line("2", (34, 0), (60, 0), ends="b c"),
        line("3", (60, 0), (90, 0), ends="x y"),
    ]
    graph = build(lines, [T])
    assert live(graph) == {"1", "2"}
    assert flagged(graph, "no_transformer") == ["3"]
    assert list(graph.spans.kind).count("jumper") == 1


@pytest.mark.parametrize("turned", range(8))
def test_lines_may_be_drawn_against_their_ids(turned):
    xy = [[(30 * i, 0), (30 * i + 30, 0)][:: -1 if turned >> i & 1 else 1] for i in range(3)]
    graph = build([line(str(i), *xy[i], ends=f"n{i} n{i + 1}") for i in range(3)], [T])
    assert dict(zip(graph.nodes.node_id, graph.nodes.geometry.x, strict=True)) == {
        f"n{i}": 30 * i for i in range(4)
    }
    assert not codes(graph)


def test_a_lone_line_is_turned_to_its_transformer():
    graph = build([line("1", (30, 0), (0, 0), ends="a b")], [unit("T", 1, 1, node_id="a")])
    assert graph.transformers.geometry.x.tolist() == [0]


@pytest.mark.parametrize(("gap_m", "joined"), [(0, True), (0.9, True), (1.1, False)])
def test_ends_join_within_the_tolerance(gap_m, joined):
    graph = build(
        [line("1", (0, 0), (30, 0)), line("2", (30 + gap_m, 0), (60, 0))], [T], existing={"gap_m": 0}
    )
    assert ("2" in live(graph)) == joined


def test_an_end_without_an_id_joins_one_with():
    graph = build([line("1", (0, 0), (30, 0), ends="a b"), line("2", (30.4, 0), (60, 0))], [T])
    assert live(graph) == {"1", "2"}


def test_pole_ids_join_lines_without_node_ids():
    lines = [
        line("1", (0, 0), (28, 0), from_pole="p", to_pole="q"),
        line("2", (32, 0), (60, 0), from_pole="q", to_pole="r"),
    ]
    assert live(build(lines, [T])) == {"1", "2"}


def test_lines_shorter_than_the_tolerance_survive():
    steps = np.arange(0, 3.01, 0.1).round(1)
    graph = build([line(str(i), (steps[i], 0), (steps[i + 1], 0)) for i in range(30)], [T])
    assert len(live(graph)) == 30 and not codes(graph)


@pytest.mark.parametrize("miss_m", [0, 0.5, -0.5])
def test_a_t_junction_cuts_the_line_and_shares_its_given_length(miss_m):
    graph = build([line("main", (0, 0), (40, 0), length_m=80), line("spur", (10, miss_m), (10, 30))], [T])
    lengths = graph.spans.set_index("line_id").length_m
    assert live(graph) == {"main.1", "main.2", "spur"}
    assert (lengths["main.1"], lengths["main.2"]) == (20, 60)


def test_crossing_lines_join_only_at_a_shared_vertex():
    over = build([line("1", (0, 0), (40, 0)), line("2", (20, -20), (20, 20))], [T])
    through = build([line("1", (0, 0), (20, 0), (40, 0)), line("2", (20, -20), (20, 0), (20, 20))], [T])
    assert live(over) == {"1"}
    assert live(through) == {"1.1", "1.2", "2.1", "2.2"}


def test_a_feeder_drawn_whole_is_cut_at_its_poles():
    poles = [pole(f"p{i}", 35 * i, 0.3) for i in range(4)]
    graph = build([line("1", (0, 0), (105, 0))], [T], [customer("c", 70, 12)], poles=poles)
    assert sorted(graph.nodes.pole_id) == ["p0", "p1", "p2", "p3"]
    assert graph.nodes.pole_id[graph.drops.node].tolist() == ["p2"]


def test_a_long_line_without_poles_is_cut_only_where_a_customer_needs_one():
    graph = build([line("1", (0, 0), (400, 0))], [T], [customer("mid", 203, 10), customer("end", 400, 5)])
    assert graph.spans.length_m.tolist() == [200, 200]
    assert feeders(graph) == {"mid": "T", "end": "T"}


def test_a_transformer_in_mid_line_feeds_both_ways():
    graph = build([line("1", (0, 0), (50, 0))], [unit("T", 25, 1)])
    assert graph.spans.length_m[graph.spans.live].tolist() == [25, 25]


def test_a_transformer_drawn_beside_its_pole_does_not_cut_the_line():
    assert live(build([line("1", (0, 0), (50, 0))], [unit("T", 2, 2)])) == {"1"}


def test_a_transformer_whose_node_no_line_has_feeds_only_lines_that_lack_one():
    lines = [line("1", (0, 0), (30, 0), ends="a b")]
    alone = build(lines, [unit("T", 0, 0, node_id="typo")])
    beside = build(lines, [unit("U", 30, 0, node_id="private"), unit("T", 0, 0, node_id="a")])
    assert live(alone) == {"1"} and flagged(alone, "transformer_node_unknown") == ["T"]
    assert live(beside) == {"1"} and flagged(beside, "idle_transformer") == ["U"]


def test_the_transformer_column_parts_circuits_that_touch():
    lines = [line("1", (0, 0), (30, 0), trafo_id="T"), line("2", (30, 0), (60, 0), trafo_id="U")]
    graph = build(lines, [T, unit("U", 60, 0)])
    jumper = graph.spans[graph.spans.kind == "jumper"]
    assert live(graph) == {"1", "2"} and not codes(graph)
    assert (len(graph.nodes), graph.nodes.pole_id.nunique()) == (4, 3)
    assert (jumper.length_m.tolist(), jumper.live.tolist()) == ([0], [False])


def test_a_stale_transformer_column_does_not_make_an_island():
    lines = [line("1", (0, 0), (30, 0), trafo_id="T"), line("2", (30, 0), (60, 0), trafo_id="U")]
    graph = build(lines, [T, unit("U", 500, 0)])
    assert live(graph) == {"1", "2"} and flagged(graph, "line_transformer_differs") == ["2"]


def test_a_gap_between_two_fed_circuits_stays_open():
    graph = build([line("1", (0, 0), (30, 0)), line("2", (30.5, 0), (60, 0))], [T, unit("U", 60, 0)])
    assert live(graph) == {"1", "2"} and codes(graph) == {"circuits_touch": 1}


def test_a_wrong_id_that_stretches_a_line_is_reported():
    lines = [line("1", (0, 0), (30, 0), ends="a b"), line("2", (500, 0), (530, 0), ends="b c")]
    assert flagged(build(lines, [T]), "line_far_from_node") == ["2"]


@pytest.mark.parametrize("seed", range(24))
def test_any_tangle_gives_trees_and_explains_every_customer(seed):
    lines, units, customers, poles = tangle(seed)
    graph = build(lines, units, customers, poles=poles)
    explained = {finding.feature for finding in graph.findings if finding.layer == "customers"}
    assert set(feeders(graph)) | explained >= set(graph.customers.cust_id)
    kept = {name.split(".")[0] for name in [*graph.spans.line_id, *flagged(graph, "self_loop")]}
    assert kept >= {row["line_id"] for row in lines}
