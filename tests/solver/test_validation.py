"""Bad input to the solver is refused by name, before any kernel sees it."""

from dataclasses import replace

import numpy as np
import pytest

import solver
from testbed.problems import changed, make_design, make_problem

PROBLEM = make_problem([(0, 1, 30), (1, 2, 30)], [([0, 1], 1, 0, 0), (2, 1, 1, 0)], [0])
DESIGN = make_design(PROBLEM, 0, {0: 0})


def named(call, *arguments):
    with pytest.raises(ValueError, match="not valid") as caught:
        call(*arguments)
    return {line.split()[1] for line in str(caught.value).splitlines()[1:]}


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("nodes", "existing", {1: 4}),
        ("nodes", "x_m", {0: np.nan}),
        ("sections", "to_node", {1: 3}),
        ("sections", "from_node", {1: -1}),
        ("sections", "length_m", {0: -1.0}),
        ("sections", "primary_cost", {0: np.nan}),
        ("customers", "phases", {1: 1}),
        ("customers", "phase_rule", {0: 3}),
        ("drops", "customer", [1, 0, 0]),
        ("drops", "node", {2: 10**8}),
        ("conductors", "for_sale", {0: False}),
        ("conductors", "ampacity_a", {0: 0}),
        ("transformers", "kva", {0: 0}),
        ("electrical", "power_factor", 1.1),
        ("electrical", "volts_ln", "230"),
        ("economics", "level_hours", (8760.0,)),
    ],
)
def test_a_bad_field_of_a_problem_is_named(table, column, value):
    assert named(solver.solve, changed(PROBLEM, **{table: {column: value}})) == {f"{table}.{column}"}


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("conductor", np.array([10**8, 0])),
        ("conductor", np.array([0.5, 0.0])),
        ("transformer", np.array([0, -1])),
        ("transformer", [0, -1, -1]),
        ("drop", np.array([2, 2])),
        ("drop", np.array([0, 3])),
        ("permutation", np.array([0, -1])),
    ],
)
def test_a_bad_field_of_a_design_is_named(column, value):
    design = replace(DESIGN, **{column: value})
    assert named(solver.evaluate, PROBLEM, design) == {f"design.{column}"}
    assert named(solver.solve, PROBLEM, solver.Options(start=design)) == {f"options.start.{column}"}


def test_one_error_names_every_bad_field():
    problem = changed(PROBLEM, nodes={"pole_cost": np.nan}, drops={"customer": [1, 0, 0]})
    problem = replace(problem, customers=replace(problem.customers, kva=np.ones((2, 2))))
    found = named(solver.evaluate, problem, replace(DESIGN, conductor=np.array([9, 9])))
    assert found == {"nodes.pole_cost", "drops.customer", "customers.kva", "design.conductor"}


@pytest.mark.parametrize("method", ["tabu", "paper-tabu", "chu-beasley"])
def test_a_search_without_a_conductor_on_sale_is_refused(method):
    with pytest.raises(ValueError, match="for sale"):
        solver.solve(changed(PROBLEM, conductors={"for_sale": False}), solver.Options(method=method))
