"""`tabu` finds the true optimum of problems small enough to try every design."""

from functools import cache

import pytest

from solver import Options, evaluate, solve
from testbed.problems import changed
from tests.solver.enumeration import optimum, tiny_problem

SEEDS = range(54)


@cache
def solved(seed):
    """A problem with its optimum. Two seeds in five get a budget just short of the free optimum."""
    problem = tiny_problem(seed)
    best = optimum(problem)
    if seed % 5 < 2:
        tight = changed(problem, economics={"budget": best[1] - 1})
        if within := optimum(tight):
            return tight, within
    return problem, best


@pytest.mark.parametrize("seed", SEEDS)
def test_tabu_finds_the_optimum(seed):
    problem, (total, _, design) = solved(seed)
    check = evaluate(problem, design)
    assert check.feasible
    assert check.total == pytest.approx(total, abs=0.01)
    found = solve(problem, Options(seed=seed)).evaluation
    assert found.feasible
    assert found.served.all()
    assert found.total == pytest.approx(total, abs=0.01)


def test_the_optima_use_every_kind_of_decision():
    cases = [(problem, best[2], evaluate(problem, best[2])) for problem, best in map(solved, SEEDS)]
    assert sum(problem.economics.budget < float("inf") for problem, _, _ in cases) >= 10
    assert {(design.transformer >= 0).sum() for _, design, _ in cases} >= {1, 2}
    unpriced = {"fuses", "stays", "trenches", "service_losses", "assemblies", "cable_changes"}
    for term in cases[0][2].terms.keys() - unpriced:
        assert any(result.terms[term] for _, _, result in cases), term
