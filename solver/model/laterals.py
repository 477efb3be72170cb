"""The phases of the primary.

A branch of it is a lateral if it feeds only single-phase units, of at most `lateral_kva` together. A lateral
carries the phases of its units, and the rest of the primary carries all three. Without a source, a tree is
fed at its centre of weight.
"""

import numpy as np

from solver.design import Design
from solver.model.grid import HEAVY, Grid
from solver.model.systems import phase_columns
from solver.model.topology import parts, spanning_parents
from solver.problem import ALL_PHASES, SINGLE_PHASE, Floats, Ints


def primary_phases(grid: Grid, design: Design, given: Ints) -> tuple[Ints, Ints]:
    """The masks of each node's unit and of each section. Units with no `given` phase are spread."""
    weight = np.r_[grid.units["mv_weight"], 0.0][design.transformer]
    single, carried = (weight > 0) & (weight < HEAVY), np.where(design.primary, ALL_PHASES, 0)
    phases = np.where(single, given, np.r_[grid.units["phases"], 0][design.transformer]).astype(np.int64)
    if not single.any():
        return phases, carried
    sections = np.flatnonzero(design.primary)
    first, second = grid.sections["from_node"][sections], grid.sections["to_node"][sections]
    order, parent, below = _hang(grid, design, weight + grid.nodes["mv_weight"])
    lateral, group = (below > 0) & (below <= grid.model["lateral_kva"]), np.arange(len(weight))
    for node in order[parent[order] >= 0]:
        if lateral[parent[node]]:
            group[node] = group[parent[node]]
    units = np.flatnonzero(single)
    phases[units] = _deal(group[units], grid.units["kva"][design.transformer[units]], phases[units])
    union = phases.copy()
    for node in order[lateral[order] & (parent[order] >= 0)][::-1]:
        union[parent[node]] |= union[node]
    for child, other in ((first, second), (second, first)):
        feeds = (parent[child] == other) & lateral[child]
        carried[sections[feeds]] = union[child[feeds]]
    return phases, carried


def _hang(grid: Grid, design: Design, weight: Floats) -> tuple[Ints, Ints, Floats]:
    """The primary's nodes from the top down, their parents, and the weight at and below each."""
    count, part = len(weight), parts(grid, design.primary)
    ends = grid.sections["from_node"][design.primary], grid.sections["to_node"][design.primary]
    nodes = np.flatnonzero(weight > 0)
    nodes = nodes[np.argsort(-weight[nodes], kind="stable")]
    tops = nodes[np.unique(part[nodes], return_index=True)[1]]
    for _ in range(2):
        order, parent = spanning_parents(count, *ends, tops)
        below = weight.copy()
        for node in order[parent[order] >= 0][::-1]:
            below[parent[node]] += below[node]
        # The centre is the last node with over half of its tree's weight at or below it.
        heavy = order[2 * below[order] > np.bincount(part, weight)[part[order]]][::-1]
        tops = heavy[np.unique(part[heavy], return_index=True)[1]]
    return order, parent, below


def _deal(group: Ints, kva: Floats, given: Ints) -> Ints:
    """Largest first, each group takes the phase that one of its units has, or else the lightest."""
    group = np.unique(group, return_inverse=True)[1]
    load_kva, free_kva = kva @ phase_columns(given), np.bincount(group, kva * (given == 0))
    dealt = np.zeros(len(free_kva), np.int64)
    np.maximum.at(dealt, group, given)
    for number in np.lexsort((-free_kva, dealt == 0)):
        phase = int(dealt[number]).bit_length() - 1 if dealt[number] else int(load_kva.argmin())
        dealt[number] = 1 << phase
        load_kva[phase] += free_kva[number]
    return np.where(given > 0, given, dealt[group])


def given_mv_phases(grid: Grid, design: Design) -> Ints:
    """A single-phase unit is on its own phase, and a split-phase one where the design says."""
    own = np.r_[grid.units["phases"] * (grid.units["system"] == SINGLE_PHASE), 0][design.transformer]
    return np.where(own > 0, own, 0 if design.mv_phase is None else design.mv_phase)


def widened(phases: Ints, least: int) -> Ints:
    """Masks with at least so many phases. With two, A stands for AB, B for BC, and C for CA."""
    if least > 2:
        return np.where(phases > 0, ALL_PHASES, 0)
    return phases if least < 2 else (phases | phases << 1 | phases >> 2) & ALL_PHASES
