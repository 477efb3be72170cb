"""Customers and lines whose phases are not named."""

from collections import Counter

import pytest

import pseeds_gis
from pseeds_gis.graph.existing import build_existing
from pseeds_gis.settings.model import Settings
from tests.graph.existing.networks import build, codes, customer, line, unit
from tests.read import town

TRUNK = [line(f"L{i}", (30 * i, 0), (30 * i + 30, 0)) for i in range(3)]
UNIT = [unit("T", 0, 0)]


def unknown(name, x, y=5, kva=1.0, **columns):
    return customer(name, x, y, **{"kva_a": kva, "phases_given": False} | columns)


def loads(graph):
    return graph.customers[["kva_a", "kva_b", "kva_c"]].sum().tolist()


def test_each_pole_is_balanced_and_the_assumption_is_stated_once():
    graph = build(TRUNK, UNIT, [unknown(f"c{i}", 30 * (1 + i % 3)) for i in range(9)])
    assert graph.customers.groupby(graph.customers.geometry.x).phases.agg(set).tolist() == [set("ABC")] * 3
    assert codes(graph) == {"phases_assumed": 1}


def test_load_is_balanced_rather_than_heads():
    graph = build(TRUNK, UNIT, [unknown(f"c{i}", 90, kva=kva) for i, kva in enumerate([1, 1, 4, 1, 2, 2, 1])])
    assert loads(graph) == [4, 4, 4]


def test_the_blanks_fill_in_around_the_known():
    known = [customer("a", 90, 5, kva_a=2.0), customer("c", 90, 5, kva_a=0.0, kva_c=1.0, phases="C")]
    graph = build(TRUNK, UNIT, [*known, *(unknown(f"u{i}", 90) for i in range(3))])
    assert loads(graph) == [2, 2, 2] and graph.customers.phases[:2].tolist() == ["A", "C"]


def test_only_phases_that_reach_the_pole_are_taken():
    lines = [*TRUNK, line("two", (30, 0), (30, 50), phases="BC"), line("one", (60, 0), (60, 50), phases="C")]
    homes = [unknown("x", 30, 55), unknown("y", 30, 55), unknown("z", 60, 55), unknown("w", 30, 55)]
    phases = build(lines, UNIT, homes).customers.phases
    assert Counter(phases) == {"B": 2, "C": 2} and phases[2] == "C"


@pytest.mark.parametrize(("count_given", "phases"), [(False, "B"), (True, "ABC")])
def test_only_an_assumed_number_of_phases_gives_way_to_the_line(count_given, phases):
    mill = unknown("mill", 30, kva=4.0, kva_b=4.0, kva_c=4.0, phases="ABC", count_given=count_given)
    graph = build([line("L", (0, 0), (30, 0), phases="B")], UNIT, [mill])
    assert graph.customers.phases[0] == phases and sum(loads(graph)) == 12
    assert ("customer_missing_phase" in codes(graph)) == count_given


def test_single_phase_spurs_follow_their_customers_or_else_take_turns():
    spurs = [
        line(f"S{i}{j}", (30 * i, 50 * j), (30 * i, 50 * j + 50), phases="A", phases_given=False)
        for i in (1, 2, 3)
        for j in (0, 1)
    ]
    homes = [
        customer("k", 30, 105, kva_a=0.0, kva_b=1.0, phases="B"),
        unknown("u", 60, 105),
        unknown("v", 90, 105),
    ]
    graph = build([*TRUNK, *spurs], UNIT, homes)
    strung = graph.spans.set_index("line_id").phases
    assert strung[["S10", "S11", "S20", "S21", "S30", "S31"]].tolist() == list("BBAACC")
    assert loads(graph) == [1, 1, 1] and graph.drops.live.all()


def test_locked_customers_of_a_new_network_are_not_all_on_one_phase():
    graph = build(customers=[unknown(f"c{i}", 10 * i) for i in range(6)], existing={"lock_phases": True})
    assert loads(graph) == [2, 2, 2]


@pytest.mark.parametrize("phases", ["", "monofásico"])
def test_a_plan_bills_no_change_from_an_assumed_phase(tmp_path, phases):
    # The new workshop is locked on A, so the plan moves the others off it.
    plan = pseeds_gis.plan(
        customers=town.layer(
            [town.at(200, 5 + i) for i in range(7)],
            kva=[2.0] * 6 + [6.0],
            fases=[phases] * 6 + ["A"],
            status=["existing"] * 6 + ["new"],
            locked=[False] * 6 + [True],
        ),
        existing_lines=town.layer([town.line((0, 0), (200, 0))], conductor=["ABC 4x50"]),
        existing_transformers=town.layer([town.at(0, 0)], kva=[50]),
        settings={
            "search.effort": 0.05,
            "search.workers": 1,
            "costs.phase_change": 1,
            "graph.max_drops_per_pole": 9,
        },
    )
    assert sorted(plan.customers.phases) == list("ABBBCCC")
    plan.write(tmp_path / "out")
    for result in (plan, pseeds_gis.evaluate(tmp_path / "out")):
        assert result.customers.cost.sum() == 0 and "rephase" not in set(result.works.work)


@pytest.mark.parametrize(
    ("supply", "count", "expected"),
    [
        ({"system": "split"}, "1F", [3, 3, 0]),
        ({"system": "split"}, "", [3, 3, 0]),
        ({"system": "1ph", "phases": "CN"}, "", [0, 0, 6]),
    ],
)
def test_only_the_phases_that_the_transformer_has_are_taken(supply, count, expected):
    given = {
        "customers": town.layer([town.at(50, 5 + i) for i in range(6)], kva=[1.0] * 6, fases=count),
        "existing_lines": town.layer([town.line((0, 0), (50, 0))], conductor=["ABC 4x50"]),
        "existing_transformers": town.layer([town.at(0, 0)], kva=[25], **supply),
    }
    graph = build_existing(town.read(**given), Settings())
    assert loads(graph) == expected and graph.drops.live.all()
