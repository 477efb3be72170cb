"""Every method decides about existing assets, stock, locks and sites as a planner would by hand."""

import pytest

from solver import Options, solve
from solver.problem import PHASES_LOCKED, PHASES_PRICED
from testbed.problems import changed, make_problem

pytestmark = pytest.mark.parametrize("method", ["tabu", "paper-tabu", "chu-beasley"])


def planned(problem, method):
    result = solve(problem, Options(method=method, effort=0.2))
    assert result.evaluation.violations == ()
    assert result.evaluation.served.all()
    return result.design, result.evaluation.terms


def far_load(**changes):
    """A 30 kVA unit at node 0, and 200 m of new line away, at site 2, a load of 9 kVA."""
    problem = make_problem(
        [(0, 1, 100), (1, 2, 100)], [(2, 3, 3, 3)], [0, 2], nodes={"existing": {0: 0}, "mv_source": {0: True}}
    )
    return changed(problem, **changes)


def test_a_unit_is_relocated_where_that_pays(method):
    # 300 to take down and 500 to put up, against 2,354 of line or 3,500 for another unit.
    design, terms = planned(far_load(), method)
    assert design.transformer.tolist() == [-1, -1, 0]
    assert terms["transformer_removal"] + terms["transformers"] + terms["stock_credit"] == 800


def test_a_unit_stays_where_the_primary_would_cost_more_than_the_line(method):
    design, _ = planned(far_load(sections={"primary_cost": 5000}), method)
    assert (design.transformer.tolist(), design.primary.any()) == ([0, -1, -1], False)


@pytest.mark.parametrize("rule", [{"locked": {0: True}}, {"site": {2: False}}], ids=["locked", "forbidden"])
def test_a_lock_or_a_forbidden_site_stops_the_relocation(method, rule):
    assert planned(far_load(nodes=rule), method)[0].transformer[0] == 0


def test_a_forced_site_gets_a_unit_that_nothing_needs(method):
    problem = make_problem([(0, 1, 10)], [(0, 1, 1, 1)], [0, 1])
    assert planned(problem, method)[0].transformer.tolist() == [0, -1]
    assert planned(changed(problem, nodes={"forced": {1: True}}), method)[0].transformer.tolist() == [-1, 0]


def test_a_single_unit_in_stock_serves_one_of_two_sites(method):
    # Either site would take the free 45 kVA unit. It saves more at the one that 30 kVA cannot carry.
    problem = make_problem(
        [(0, 1, 2000)], [(0, 4, 4, 4), (1, 11, 11, 11)], [0, 1], transformers={"stock": {1: 1}}
    )
    design, terms = planned(problem, method)
    assert design.transformer.tolist() == [0, 1]
    assert (terms["transformers"], terms["stock_credit"]) == (3500 + 4345, -3845)


def test_a_locked_line_is_not_reconductored(method):
    # At 83 A the largest conductor saves 3 * 83² * 0.0175 ohm = 0.36 kW at peak, worth 2,200, for 900.
    problem = make_problem([(0, 1, 30)], [(1, 10, 10, 10)], [0], sections={"existing": 0, "removal_cost": 60})
    assert planned(problem, method)[0].conductor.tolist() == [3]
    assert planned(changed(problem, sections={"locked": True}), method)[0].conductor.tolist() == [0]


@pytest.mark.parametrize(
    ("rule", "price", "changes"), [(PHASES_PRICED, 30, 2), (PHASES_PRICED, 5000, 0), (PHASES_LOCKED, 30, 0)]
)
def test_phases_change_only_where_that_is_allowed_and_pays(method, rule, price, changes):
    problem = make_problem(
        [(0, 1, 30)],
        [(1, 2, 0, 0)] * 3,
        [0],
        customers={"phase_rule": rule},
        economics={"phase_change_cost": float(price)},
    )
    design, terms = planned(problem, method)
    assert (terms["phase_changes"], design.permutation.any()) == (changes * price, changes > 0)


def test_a_budget_buys_a_smaller_conductor(method):
    problem = make_problem([(0, 1, 30)], [(1, 9, 9, 9)], [0], units=[(30, 135, 515, 3500)])
    assert planned(problem, method)[0].conductor.tolist() == [3]
    assert planned(changed(problem, economics={"budget": 3500 + 30 * 19.0}), method)[
        0
    ].conductor.tolist() == [1]
