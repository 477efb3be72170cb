"""Who is connected, against enumerations: on a tree of works, and on whole problems."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from solver import Options, evaluate, solve
from solver.arrays import rows_in
from solver.search import waiting
from solver.search.budget import Chooser
from solver.search.goals import Budget, OffGrid
from solver.search.works import Pricing, Works, only_for, works_of
from testbed.problems import changed, random_problem
from tests.solver.enumeration import optimum, tiny_problem

CUSTOMERS, LINES = 8, 7
ALL, NOBODY = np.ones(CUSTOMERS, bool), np.zeros(CUSTOMERS, bool)
CHOICES = np.array(list(product((False, True), repeat=CUSTOMERS)))


@cache
def random_tree(seed):
    """The works, and the cost of each of CHOICES by walking from each customer to its root."""
    rng = np.random.default_rng(seed)
    needs = np.r_[[rng.integers(-1, row) for row in range(LINES)], rng.integers(0, LINES, CUSTOMERS)]
    cost, uses = rng.uniform(0, 10, len(needs)), np.zeros((CUSTOMERS, len(needs)), int)
    for customer in range(CUSTOMERS):
        row = LINES + customer
        while row >= 0:
            uses[customer, row], row = 1, needs[row]
    return Works(needs, cost, ALL, np.zeros(len(needs), bool), np.zeros(0)), (CHOICES @ uses > 0) @ cost


def price(costs, chosen):
    return costs[(chosen == CHOICES).all(axis=1)].item()


@pytest.mark.parametrize("seed", range(12))
def test_on_a_tree_the_choices_are_those_of_an_enumeration(seed):
    works, costs = random_tree(seed)
    counts, ordinary = CHOICES.sum(axis=1), np.zeros(CUSTOMERS)
    least = [costs[counts == count].min() for count in range(1, CUSTOMERS + 1)]
    assert waiting.least_costs(works, ALL, NOBODY, ordinary) == pytest.approx(least)
    for money in np.linspace(3, costs.max() - 1, 7):
        chosen = waiting.most_for(works, ALL, NOBODY, ordinary, money)
        assert chosen.sum() == counts[costs <= money].max() and price(costs, chosen) <= money
    for alone in (4, 7, 9, 11, 15):
        chosen = waiting.worth(works, ALL, NOBODY, alone)
        assert price(costs, chosen) - alone * chosen.sum() == pytest.approx((costs - alone * counts).min())
    assert waiting.ranked(works, ALL, NOBODY).each.sum() == pytest.approx(costs.max())


@pytest.mark.parametrize("seed", range(12))
def test_on_a_tree_the_higher_priority_comes_first(seed):
    works, costs = random_tree(seed)
    priority = np.array([5, 0, 0, 1.5, 0, -1, 0, 0])
    weight = np.select([priority == 5, priority == 1.5, priority == 0], [1000, 100, 10], 1)
    for money in np.linspace(3, costs.max() - 1, 7):
        chosen = waiting.most_for(works, ALL, NOBODY, priority, money)
        assert price(costs, chosen) <= money
        assert weight[chosen].sum() // 10 == (CHOICES @ weight)[costs <= money].max() // 10


def test_a_town_too_large_for_one_knapsack_gets_nearly_its_count(monkeypatch):
    rng, lines, count = np.random.default_rng(0), 150, 400
    needs = np.r_[
        [rng.integers(max(row - 9, -1), row) for row in range(lines)], rng.integers(0, lines, count)
    ]
    everyone = np.ones(count, bool)
    works = Works(needs, rng.uniform(1, 10, len(needs)), everyone, np.zeros(len(needs), bool), np.zeros(0))
    money, arguments = works.cost.sum() / 2, (works, everyone, ~everyone, np.zeros(count))
    exact, least = waiting.most_for(*arguments, money), waiting.least_costs(*arguments)
    monkeypatch.setattr(waiting, "_MOST_IN_KNAPSACK", 40)
    near, ranked = waiting.most_for(*arguments, money), waiting.least_costs(*arguments)
    assert works.price_of(near) <= money and exact.sum() - 1 <= near.sum() <= exact.sum()
    assert (ranked >= least - 1e-6).all() and ranked[-1] == pytest.approx(least[-1])


@pytest.mark.parametrize("existing", [False, True])
def test_a_part_of_a_design_costs_what_its_tree_says(existing):
    problem = random_problem(3, existing=existing)
    found = solve(problem, Options(effort=0.05, workers=1))
    works = works_of(problem, found.design, found.evaluation, Pricing(resized=False))
    chosen = np.arange(len(works.offered)) % 7 == 0
    part = evaluate(problem, only_for(problem, found.design, found.evaluation, chosen))
    assert part.served.tolist() == chosen.tolist() and part.investment < found.evaluation.investment
    assert works.supplying(chosen).price_of(chosen) == pytest.approx(part.investment)


@cache
def every_choice(seed, energy_price_kwh):
    """A tiny problem, its design for everyone, and the optimum's cost for each choice of its customers."""
    problem, costs = changed(tiny_problem(seed), economics={"energy_price_kwh": energy_price_kwh}), {}
    for choice in list(product((False, True), repeat=4))[1:]:
        rows = np.flatnonzero(choice)
        drops = rows_in(problem.drops, np.flatnonzero(np.isin(problem.drops.customer, rows)))
        drops = replace(drops, customer=np.searchsorted(rows, drops.customer))
        costs[choice] = optimum(replace(problem, customers=rows_in(problem.customers, rows), drops=drops))[0]
    return problem, solve(problem, Options(workers=1)).design, costs


def best_for(problem, goal, everyone):
    today = replace(
        everyone,
        conductor=problem.sections.existing,
        transformer=problem.nodes.existing,
        drop=np.full(4, -1),
        primary=everyone.primary & False,
        fuse=None,
    )
    options = Options(effort=0.3, workers=1, start=today if (today.transformer >= 0).any() else None)
    return Chooser(problem, options, goal, everyone).best(goal).evaluation


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 4, 5, 8, 14])
def test_a_budget_connects_as_many_as_the_best_of_all_designs(seed):
    """Each budget is the least that some choice needs, so only an optimal design fits it."""
    problem, everyone, costs = every_choice(seed, 0.0)
    for priority in (np.zeros(4), np.array([0.0, 1, 0, 0])):
        least = {}
        for choice, cost in costs.items():
            worth = int(np.dot(choice, 1 + 9 * priority))
            least[worth] = min(cost, least.get(worth, np.inf))
        for money in least.values():
            goal = Budget(np.ones(4, bool), priority, money)
            found = best_for(problem, goal, everyone)
            assert found.feasible and found.investment <= money + 0.01
            assert found.served @ (1 + 9 * priority) == max(
                k for k, cost in least.items() if cost <= money + 0.005
            )


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 4, 8])
def test_those_off_the_grid_make_the_least_cost_of_all_designs(seed):
    problem, everyone, costs = every_choice(seed, 0.1)
    for alone in (900, 1400, 2000, 3000):
        goal = OffGrid(np.ones(4, bool), alone)
        found = best_for(problem, goal, everyone)
        least = min(4 * alone, *(cost + alone * choice.count(False) for choice, cost in costs.items()))
        assert found.feasible and found.total + alone * (~found.served).sum() == pytest.approx(
            least, abs=0.01
        )
