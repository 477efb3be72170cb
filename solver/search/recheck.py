"""What the final check of all hours finds, handed back to a search that has worked on a few of them."""

from dataclasses import replace

import numpy as np

from solver.design import Design, Evaluation
from solver.model.costs import FORBIDDEN
from solver.model.grid import Grid
from solver.model.measure import make_circuit
from solver.model.topology import trace
from solver.params import PARAMS
from solver.problem import Problem
from solver.readings import lay_out_design, measure_all
from solver.search.choices import rank, typical_current_ratio
from solver.search.kinds import size_all, within_kinds
from solver.search.spread import finished


def watching(grid: Grid, result: Evaluation) -> Grid:
    """A grid whose customers bring along the cases that bind their circuits in that result."""
    if not grid.model["timed"]:
        return grid
    customers = grid.customers.copy()
    customers["watch"] = result.watch
    return replace(grid, customers=customers)


def thorough(grid: Grid) -> Grid:
    """A grid on which a search runs every case, as the final check does."""
    model = grid.model.copy()
    model["thorough"] = True
    return replace(grid, model=model)


def rechecked(problem: Problem, true_grid: Grid, grid: Grid, design: Design) -> tuple[Design, Evaluation]:
    """A search's design, finished. A circuit that breaks a limit in an hour that it missed is sized again."""
    design, result = finished(problem, true_grid, design)
    if not (grid.model["timed"] and result.broken.any()):
        return design, result
    trees, unfused = trace(grid, design), replace(design, fuse=None)
    used = np.bincount(design.transformer[design.transformer >= 0], minlength=len(grid.units))
    seen = make_circuit(grid, used, PARAMS.tolerance_pu, PARAMS.safety)
    readings = replace(lay_out_design(grid, unfused, trees), circuit=seen)
    measure_all(readings)
    roots = readings.buses["node"][readings.circuits["first"]]
    missed = result.broken[roots] & ~readings.circuits["broken"] != 0
    if not missed.any():
        return design, result
    circuit = make_circuit(thorough(within_kinds(grid, design)), used, PARAMS.tolerance_pu, PARAMS.safety)
    circuit.head["penalty"] = FORBIDDEN / 100  # no overload is worse than a unit that cannot be had
    wires, units = readings.buses["wire"].astype(np.int64), np.full(missed.sum(), -1)
    readings = replace(readings, circuit=circuit, circuits=readings.circuits[missed])
    size_all(readings, typical_current_ratio(grid), wires, units, np.zeros(len(units)))
    conductor, transformer, fed = design.conductor.copy(), design.transformer.copy(), trees.feeder >= 0
    conductor[trees.feeder[trees.order][fed[trees.order]]] = wires[fed[trees.order]]
    transformer[roots[missed]] = units
    sized = finished(problem, true_grid, replace(unfused, conductor=conductor, transformer=transformer))
    return min((design, result), sized, key=lambda pair: rank(pair[1]))
