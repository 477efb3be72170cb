"""Finishing a search's design: its single-phase units spread, and every choice filled in."""

from dataclasses import replace

import numpy as np

from solver.design import PERMUTATIONS, Design, Evaluation
from solver.evaluation import evaluate_packed
from solver.model.grid import Grid
from solver.model.laterals import given_mv_phases, primary_phases
from solver.model.systems import PHASES
from solver.model.topology import trace
from solver.native.bundle import Rows
from solver.problem import ALL_PHASES, PHASES_FREE, SINGLE_PHASE, SPLIT_PHASE, Ints, Problem

#: What must be equal for two types to be one unit on different phases.
_ALIKE = ["kva", "volts_ln", "source_pu", "r_ohm", "x_ohm", "no_load_w", "purchase_cost", "for_sale"]


def finished(problem: Problem, grid: Grid, design: Design) -> tuple[Design, Evaluation]:
    """With its new single-phase circuits spread, and the fuses and phases that `evaluate` chooses."""
    return filled(problem, grid, _spread_circuits(grid, design))


def filled(problem: Problem, grid: Grid, design: Design) -> tuple[Design, Evaluation]:
    result = evaluate_packed(problem, grid, design)
    split = np.r_[grid.units["system"] == SPLIT_PHASE, False][design.transformer]
    return replace(design, fuse=result.fuse, mv_phase=result.mv_phases * split), result


def _spread_circuits(grid: Grid, design: Design) -> Design:
    """Turn whole circuits to another phase, which changes none of their currents or prices."""
    twins = _twins(grid.units)
    free = (np.c_[twins.T, np.full(PHASES, -1)].T[design.transformer] >= 0).all(axis=1)
    if not free.any():
        return design
    root, sections = trace(grid, design).root, grid.sections
    of_customer, of_section = np.r_[root[grid.drops["node"]], -1][design.drop], root[sections["from_node"]]
    kept = (design.conductor >= 0) & (design.conductor == sections["existing"])
    tied = np.r_[of_customer[grid.customers["phase_rule"] != PHASES_FREE], of_section[kept]]
    free[tied[tied >= 0]] = False
    free &= design.transformer != grid.nodes["existing"]
    for kind in np.flatnonzero(grid.units["owned"]):  # a unit that is owned is owned as one type
        free[np.flatnonzero(design.transformer == kind)[: grid.units["owned"][kind]]] = False
    own = given_mv_phases(grid, design)
    wanted = primary_phases(grid, design, own * ~free)[0]
    turns = np.r_[np.where(free, (wanted // 2 - own // 2) % PHASES, 0), 0]
    transformer, conductor = design.transformer.copy(), design.conductor.copy()
    transformer[free] = twins[transformer[free], wanted[free] // 2]
    moved = (conductor >= 0) & (turns[of_section] > 0)
    wires, steps = grid.wires[conductor[moved]], turns[of_section[moved]]
    masks = (wires["phases"] << steps | wires["phases"] >> PHASES - steps) & ALL_PHASES
    conductor[moved] = grid.wire_table.reshape(-1, ALL_PHASES + 1)[wires["size"], masks]
    order = np.take_along_axis(PERMUTATIONS[design.permutation], PERMUTATIONS[turns[of_customer]], axis=1)
    permutation = (order[:, None] == PERMUTATIONS).all(axis=2).argmax(axis=1)
    return replace(design, conductor=conductor, transformer=transformer, permutation=permutation)


def _twins(units: Rows) -> Ints:
    """For each single-phase type, its like on each phase, or -1."""
    twins = np.full((len(units), PHASES), -1)
    single = np.flatnonzero(units["system"] == SINGLE_PHASE)
    for kind in single[::-1]:
        twins[single[units[_ALIKE][single] == units[_ALIKE][kind]], units["phases"][kind] // 2] = kind
    return twins
