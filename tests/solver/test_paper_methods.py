"""The paper's tabu search and genetic algorithm."""

from dataclasses import replace
from itertools import count, pairwise, product

import numpy as np
import pytest

from solver import Options, evaluate
from solver.search.paper import run, solve_paper
from solver.search.paper.drops import assign_drops
from solver.search.paper.genetic import replace_worst
from solver.search.paper.run import Configuration, adopt
from solver.search.paper.space import design_of, genes_of, make_space
from solver.search.paper.steps import improve, tabu_step
from testbed.paper import REFERENCES
from testbed.problems import changed, make_design, make_problem, paper_problem, random_problem

each_method = pytest.mark.parametrize("method", ["paper-tabu", "chu-beasley"])


def hamlet(seed=0, **keywords):
    return random_problem(seed, nodes=16, customers=18, **keywords)


@each_method
@pytest.mark.parametrize("name", ["case 1, tabu", "case 2, tabu"])
def test_it_does_as_well_as_the_published_design(method, name):
    result = solve_paper(paper_problem(REFERENCES[name].case), Options(method=method)).evaluation
    assert result.feasible
    assert result.total <= REFERENCES[name].total


@each_method
@pytest.mark.parametrize("seed", range(4))
def test_it_plans_a_hamlet_and_knows_its_cost(method, seed):
    reports = []
    result = solve_paper(hamlet(seed, existing=seed % 2), Options(method=method, progress=reports.append))
    assert result.evaluation.violations == ()
    assert result.evaluation.served.all()
    assert [reports[0].stage, reports[1].stage, reports[-1].stage] == ["compiling", "searching", "finishing"]
    assert reports[-1].cost == pytest.approx(result.evaluation.total, abs=0.05)
    assert result.history[-1][1] == result.evaluation.total
    assert all(a[0] <= b[0] <= result.seconds and a[1] > b[1] for a, b in pairwise(result.history))


@each_method
def test_a_seed_gives_one_plan(method):
    first, again, other = (solve_paper(random_problem(3), Options(method=method, seed=s)) for s in (5, 5, 6))
    assert np.array_equal(genes_of(first.design), genes_of(again.design))
    assert [cost for _, cost in first.history] != [cost for _, cost in other.history]


@each_method
def test_a_time_limit_outlasts_the_stopping_rule(method, monkeypatch):
    def ticks_used(limit):
        clock = count()
        monkeypatch.setattr(run.Run, "seconds", property(lambda _: next(clock)))
        return solve_paper(hamlet(), Options(method=method, time_limit_s=limit)).seconds

    own = ticks_used(None)
    assert 2 * own <= ticks_used(2 * own) <= 2 * own + 5


@each_method
def test_ctrl_c_returns_the_best_so_far(method):
    def interrupt(progress):
        if progress.stage == "searching":
            raise KeyboardInterrupt

    result = solve_paper(hamlet(), Options(method=method, progress=interrupt))
    assert result.interrupted
    assert result.evaluation.served.all()


@each_method
def test_a_feasible_start_is_never_beaten_by_worse(method):
    problem = random_problem(1, existing=True)
    start = solve_paper(problem, Options(method="paper-tabu"))
    result = solve_paper(problem, Options(method=method, seed=1, start=start.design, time_limit_s=1e-9))
    assert result.evaluation.total <= start.evaluation.total


@each_method
def test_a_start_that_is_partial_and_meshed_is_repaired(method):
    problem = hamlet(existing=True)
    start = make_design(problem, 0, {0: 0}, drop={0: -1}, primary=False)
    result = solve_paper(problem, Options(method=method, start=start)).evaluation
    assert result.feasible
    assert result.served.all()


@each_method
def test_with_no_feasible_plan_it_breaks_the_limits_least(method):
    problem = make_problem([(0, 1, 400), (2, 3, 10)], [(1, 10, 10, 10), (3, 1, 0, 0)], [0])
    result = solve_paper(problem, Options(method=method))
    assert {violation.kind for violation in result.evaluation.violations} == {"undervoltage"}
    assert result.design.conductor.tolist() == [3, -1]
    assert (result.evaluation.served.tolist(), result.history) == ([True, False], ())


def test_another_method_is_refused():
    with pytest.raises(ValueError, match="paper-tabu"):
        solve_paper(hamlet(), Options())


@pytest.mark.parametrize("step", [tabu_step, improve])
def test_every_step_leaves_a_valid_design_whose_cost_the_search_knows(step):
    problem = random_problem(4, existing=True)
    space = make_space(problem, assign_drops(problem, np.ones(40, bool)), 0)
    adopt(space, space.genes.copy())
    space.status["neighbours"], space.status["mutation_rate"] = 2, 1.0
    costs = set()
    for _ in range(150):
        step(space)
        result = evaluate(problem, design_of(space, space.genes))
        soft = {"undervoltage", "customer_voltage", "line_overload", "transformer_overload", "diverged"}
        kinds = {violation.kind for violation in result.violations}
        assert kinds <= soft
        assert result.served.all()
        assert space.status["investment"] == pytest.approx(result.investment)
        assert "diverged" in kinds or space.status["losses"] == pytest.approx(result.operation, rel=1e-4)
        assert (space.status["penalty"] == 0) == result.feasible
        costs.add(result.total)
    assert len(costs) > 50


def test_equation_12_has_the_papers_factors():
    # 36 kVA is 0.4 ohm a phase, behind 0.0854 ohm of line, on the only conductor and the only transformer.
    problem = make_problem(
        [(0, 1, 100)],
        [(1, 36, 36, 36)],
        [0],
        wires=[(0.854, 150, 11.77)],
        units=[(30, 135, 515, 3500)],
        conductors={"x_ohm_km": 0},
        electrical={"power_factor": 1.0, "z_share": 1.0},
        economics={"budget": 4000.0},
    )
    space = make_space(problem, np.array([0]), 0)
    adopt(space, space.genes.copy())
    amperes = 120 / 0.4854
    penalties = 1.5 * 677 + 150 * (114 - 0.4 * amperes) + 100 * (amperes - 150) + 1000 * (0.36 * amperes - 30)
    annual = evaluate(problem, design_of(space, space.genes)).annual
    assert space.status["fitness"] == pytest.approx(annual + penalties, rel=1e-5)


def test_a_child_replaces_the_most_unfit_and_then_the_dearest_but_never_as_a_duplicate():
    cheap, dear, unfit, child, other = (
        Configuration(np.array([k]), cost, unfitness, 0.0)
        for k, (cost, unfitness) in enumerate([(10, 0), (30, 0), (5, 2), (40, 0), (20, 0)])
    )
    population = [cheap, dear, unfit]
    for newcomer, costs in [
        (child, [10, 30, 40]),
        (unfit, [10, 30, 40]),
        (replace(cheap), [10, 30, 40]),
        (other, [10, 30, 20]),
    ]:
        replace_worst(population, newcomer)
        assert [individual.cost for individual in population] == costs


@pytest.mark.parametrize("seed", range(5))
def test_on_free_poles_the_drops_are_the_cheapest_that_fit(seed):
    problem = changed(random_problem(seed, nodes=9, customers=6), nodes={"pole_cost": 0, "max_drops": 1})
    drops = problem.drops
    choices = product(*[[*np.flatnonzero(drops.customer == k), -1] for k in range(6)])
    taken = ([row for row in choice if row >= 0] for choice in choices)
    best = min(
        (-len(rows), drops.cost[rows].sum()) for rows in taken if len(set(drops.node[rows])) == len(rows)
    )
    chosen = assign_drops(problem, np.ones(9, bool))
    assert (-(chosen >= 0).sum(), drops.cost[chosen[chosen >= 0]].sum()) == pytest.approx(best)


def test_neighbours_share_a_pole_that_costs_more_than_their_longer_cables():
    loads = [([0, 1], 1, 0, 0), ([2, 1], 1, 0, 0)]
    problem = make_problem([(0, 1, 20), (1, 2, 20)], loads, [1], drops={"cost": [10, 50, 10, 50]})
    for pole_cost, nodes in [(300, [1, 1]), (50, [0, 2])]:
        chosen = assign_drops(changed(problem, nodes={"pole_cost": pole_cost}), np.ones(3, bool))
        assert problem.drops.node[chosen].tolist() == nodes
