"""The cluster-and-span baseline of the benchmarks."""

import numpy as np
import pytest

from solver import evaluate
from solver.problem import PHASES_FREE
from testbed.baseline import cluster_and_span, k_means
from testbed.problems import make_problem, random_problem


@pytest.mark.parametrize("seed", range(3))
def test_its_design_is_feasible_and_serves_everyone(seed):
    problem = random_problem(seed, nodes=64, customers=90, existing=seed == 2)
    result = evaluate(problem, cluster_and_span(problem))
    assert result.violations == ()
    assert result.served.all()


def test_two_distant_groups_get_a_central_transformer_each_and_phases_in_rotation():
    x_m = np.array([0, 30, 60, 2000, 2030, 2060])
    problem = make_problem(
        [(k, k + 1, x_m[k + 1] - x_m[k]) for k in range(5)],
        [(node, 2, 0, 0) for node in range(6) for _ in range(3)],
        range(6),
        nodes={"x_m": x_m},
        customers={"phase_rule": PHASES_FREE},
    )
    design = cluster_and_span(problem)
    assert design.transformer.tolist() == [-1, 0, -1, -1, 0, -1]
    assert design.conductor.tolist() == [0, 0, -1, 0, 0]
    assert (evaluate(problem, design).kva.reshape(6, 3, 3).sum(axis=1) == 2).all()


def test_a_centre_is_the_weighted_mean_of_its_group():
    xy = np.array([[0.0, 0], [4, 0], [1000, 0], [1000, 10]])
    centres = k_means(xy, np.array([3.0, 1, 1, 1]), 2, np.random.default_rng(0))
    assert sorted(centres.tolist()) == [[1, 0], [1000, 5]]
