"""Cables come in runs and in few kinds, and a fuse in the ground needs a pillar."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import solver
from solver.evaluation import evaluate_packed
from solver.model.grid import pack
from testbed.problems import changed, make_design, make_problem, random_problem, table

CHANGE = 120.0
#: Size, phases, ohm/km, amperes and price: three sizes, two of which also come with two cores.
CABLES = [(0, 1, 1.2, 97, 3.6), (0, 7, 1.2, 97, 6), (1, 1, 0.44, 187, 6.3), (1, 7, 0.44, 187, 10.5),
          (2, 7, 0.21, 304, 18.5)]  # fmt: skip


def with_cables(problem, **economics):
    size, phases, r, ampacity, price = np.array(CABLES).T
    types = table(
        solver.Conductors, len(r), r_ohm_km=r, x_ohm_km=0.1, rn_ohm_km=r, xn_ohm_km=0.1, ampacity_a=ampacity,
        neutral_ampacity_a=ampacity, cost_m=price, phases=phases, for_sale=True, size=size,
    )  # fmt: skip
    return changed(replace(problem, conductors=types), economics={"cable_change_cost": CHANGE, **economics})


def fork(**changes):
    """From the transformer at 0 along 1 to a tee at 2, whose arms end at 3 and 4."""
    spans = [(0, 1, 30), (1, 2, 30), (2, 3, 30), (2, 4, 30)]
    return with_cables(make_problem(spans, [(3, 1, 0, 0), (4, 1, 0, 0)], [0], **changes))


@pytest.mark.parametrize(
    ("conductor", "existing", "nodes"),
    [
        ([3, 3, 3, 0], {}, []),  # a branch off a cable that goes on
        ([3, 3, 1, 0], {}, [2]),  # once, however many lines leave
        ([3, 2, 2, 2], {}, [1]),  # of phases alone
        ([4, 3, 0, 0], {}, [1, 2]),
        ([4, 3, 3, 3], {0: 4, 1: 3}, []),  # between lines that stand
        ([4, 3, 3, 3], {0: 4}, [1]),
    ],
)
def test_a_change_is_paid_where_no_line_continues_the_cable(conductor, existing, nodes):
    problem = fork(sections={"existing": existing})
    result = solver.evaluate(problem, make_design(problem, conductor, {0: 0}))
    assert np.flatnonzero(result.cable_change).tolist() == nodes
    assert result.terms["cable_changes"] == result.charges["cable_changes"][0] == CHANGE * len(nodes)


def small_tree(seed, kinds):
    """Four spans. The voltage binds on some seeds, and on every third a line stands."""
    rng = np.random.default_rng(seed)
    spans = [(max(k - 1 - (rng.random() < 0.3), 0), k, rng.uniform(15, 60)) for k in range(1, 5)]
    loads = [(k, *rng.uniform(1, 5) * np.array([1, 1, 1] if k < 3 else [1, 0, 0])) for k in range(1, 5)]
    standing = {int(rng.integers(4)): 1} if seed % 3 == 0 else {}
    problem = make_problem(
        spans, loads, [0], units=[(112.5, 365, 1540, 6985)], sections={"existing": standing}
    )
    return with_cables(problem, max_cable_kinds=kinds, energy_price_kwh=0.03)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
def test_the_cables_of_a_given_tree_are_those_of_an_exhaustive_enumeration(seed):
    problem = small_tree(seed, np.inf)
    grid, cheapest = pack(problem), {}
    for conductor in product(
        [1, 3, 4], *[range(len(CABLES))] * 3
    ):  # the first span has three phases to carry
        result = evaluate_packed(problem, grid, make_design(problem, conductor, {0: 0}))
        kinds = len(
            {wire for wire, old in zip(conductor, problem.sections.existing, strict=True) if wire != old}
        )
        if result.feasible:
            cheapest[kinds] = min(cheapest.get(kinds, np.inf), result.total)
    for limit in (1, 2, np.inf):
        found = solver.solve(small_tree(seed, limit), solver.Options(workers=1, effort=0.3)).evaluation
        assert found.feasible and not found.excess_kinds
        assert found.total == pytest.approx(min(cost for n, cost in cheapest.items() if n <= limit), abs=0.01)


def new_kinds(problem, design):
    new = design.conductor[(design.conductor >= 0) & (design.conductor != problem.sections.existing)]
    return set(new.tolist())


@pytest.mark.parametrize("method", ["tabu", pytest.param("paper-tabu", marks=pytest.mark.slow)])
def test_a_search_keeps_to_the_kinds_and_counts_those_that_are_ordered_anyway(method):
    options = solver.Options(method=method, workers=1, effort=0.05)
    free = changed(random_problem(3), economics={"cable_change_cost": 1.0})
    assert len(new_kinds(free, solver.solve(free, options).design)) > 2
    few = changed(free, economics={"max_cable_kinds": 2}, conductors={"ordered": [False, False, True, False]})
    found = solver.solve(few, options)
    assert found.evaluation.feasible and len(new_kinds(few, found.design) | {2}) <= 2


def test_a_limit_comes_before_the_number_of_kinds():
    heavy = make_problem([(0, 1, 20)], [(1, 15, 15, 15)], [0])
    only_thin = {"ordered": [False, True, False, False, False]}
    problem = changed(with_cables(heavy, max_cable_kinds=1), conductors=only_thin)
    found = solver.solve(problem, solver.Options(workers=1, effort=0.05)).evaluation
    assert found.feasible and found.excess_kinds == 1


@pytest.mark.parametrize(("standing", "paid"), [([-1] * 4, 350), ([-1, -1, 0, -1], 0)])
def test_fuses_share_a_pillar_and_need_none_at_the_transformer_or_beside_one_that_stands(standing, paid):
    problem = fork(nodes={"pillar_cost": [350.0] * 5, "pole_cost": 150}, sections={"existing_fuse": standing})
    fuses = table(solver.Fuses, 2, rating_a=[32, 80], need_a=[96, 240], cost=70, for_sale=True)
    design = replace(make_design(problem, 1, {0: 0}), fuse=np.array([1, -1, 0, 0]))
    result = solver.evaluate(replace(problem, fuses=fuses), design)
    assert result.pole_cost.tolist() == [150, 150, 150 + paid, 150, 150]
    assert result.terms["poles"] == 750 + paid
