"""Lines that stop at the edge of a pole's symbol."""

import pytest
import shapely
from shapely.ops import substring

from tests.graph.existing.networks import build, codes, customer, feeders, line, pole, unit

PLACES = [(0, 0), (40, 0), (80, 0), (40, 35), (110, 40)]
SPANS = [(0, 1), (1, 2), (1, 3), (2, 4)]
HOMES = [customer("up", 40, 40), customer("end", 112, 44)]
UNIT = [unit("T", 0, 0)]


def shortened(start_m, finish_m):
    whole = [shapely.LineString([PLACES[a], PLACES[b]]) for a, b in SPANS]
    return [line(f"L{i}", *substring(s, start_m, s.length - finish_m).coords) for i, s in enumerate(whole)]


@pytest.mark.parametrize("short_m", [(0.8, 0.8), (2, 2), (0, 1.5), (2.9, 0.2)])
def test_with_poles_the_network_is_the_one_that_was_meant(short_m):
    graph = build(shortened(*short_m), UNIT, HOMES, poles=[pole(f"P{i}", *xy) for i, xy in enumerate(PLACES)])
    assert sorted(graph.nodes.pole_id) == ["P0", "P1", "P2", "P3", "P4"]
    assert graph.spans.length_m.tolist() == pytest.approx([40, 40, 35, 50])
    assert feeders(graph) == {"up": "T", "end": "T"} and codes(graph) == {"gaps_closed": 1}


@pytest.mark.parametrize("short_m", [(1, 1), (2, 2), (0, 2)])
def test_without_poles_facing_ends_meet(short_m):
    graph = build(shortened(*short_m), UNIT, HOMES)
    assert feeders(graph) == {"up": "T", "end": "T"} and len(graph.nodes) == 5 and graph.spans.live.all()


def test_a_branch_that_stops_short_of_a_line_joins_it_and_keeps_its_stated_length():
    lines = [line("main", (0, 0), (55, 0)), line("branch", (40, 2), (40, 35), length_m=37.0)]
    graph = build(lines, UNIT, HOMES[:1])
    assert graph.spans.length_m.tolist() == pytest.approx([40, 15, 37]) and feeders(graph) == {"up": "T"}


def test_a_gap_between_two_live_circuits_stays_open():
    lines = [line("west", (0, 0), (39, 0)), line("east", (41, 0), (80, 0)), line("far", (0, 90), (30, 90))]
    graph = build(
        lines, [*UNIT, unit("U", 80, 0)], HOMES[:0], poles=[pole("P", 40, 0)], existing={"snap_m": 0.5}
    )
    assert graph.spans.length_m.tolist() == [39, 39, 30] and codes(graph) == {"no_transformer": 1}


@pytest.mark.parametrize(("ends", "gap_m"), [(("a b", "c d"), 3), (("", ""), 0), (("", ""), 1.5)])
def test_ids_and_the_setting_keep_a_gap(ends, gap_m):
    lines = [line("L", (0, 0), (38, 0), ends=ends[0]), line("M", (42, 0), (80, 0), ends=ends[1])]
    assert codes(build(lines, UNIT, existing={"gap_m": gap_m})) == {"no_transformer": 1}


def test_ends_meet_though_only_one_is_near_the_pole():
    lines = [line("L", (0, 0), (38, 0)), line("M", (42, 0), (80, 0))]
    assert build(lines, UNIT, poles=[pole("P", 37, 2)]).spans.live.all()
