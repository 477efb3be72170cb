"""Phases that a planner left blank, or that follow from an edit, by what the network needs or has."""

import numpy as np
import pandas as pd

from pseeds_gis.network.phases import BITS, PERMUTED, PHASE_NAMES
from pseeds_gis.network.rows import rows_of
from solver import Design, Evaluation, Problem
from solver.problem import ALL_PHASES, Ints


def phases_beyond(problem: Problem, design: Design, flow: Evaluation) -> Ints:
    """Per section, the phases of the customers that it leads to."""
    needed, connected = np.zeros(len(flow.parent), dtype=np.int64), design.drop >= 0
    np.bitwise_or.at(needed, problem.drops.node[design.drop[connected]], flow.phases[connected])
    fed = np.flatnonzero(flow.feeder >= 0)
    while (needed[fed] & ~needed[flow.parent[fed]]).any():
        np.bitwise_or.at(needed, flow.parent[fed], needed[fed])
    beyond = np.zeros(len(design.conductor), dtype=np.int64)
    beyond[flow.feeder[fed]] = needed[fed]
    return beyond


def phases_on_offer(problem: Problem, flow: Evaluation) -> Ints:
    """Per section, the phases that arrive at its near end. All of them, where none does."""
    sections = problem.sections
    arriving = phases_arriving(flow)[sections.from_node] | phases_arriving(flow)[sections.to_node]
    return np.where(arriving > 0, arriving, ALL_PHASES)


def busiest_phase(problem: Problem, design: Design, flow: Evaluation, root: int) -> int:
    """The mask of the phase on which the customers of a circuit have most demand."""
    return int(BITS[flow.kva[_roots(problem, design, flow) == root].sum(axis=0).argmax()])


def onto_live_phases(problem: Problem, design: Design, flow: Evaluation, customers: Ints) -> Ints:
    """For each of these, the first permutation onto phases that reach its pole. Failing that, none."""
    arriving = np.append(phases_arriving(flow)[problem.drops.node], 0)[design.drop[customers]]
    fits = PERMUTED[:, problem.customers.phases[customers]] & ~arriving == 0
    return np.asarray(fits.argmax(axis=0))


def follow_unit(
    problem: Problem, sale: pd.DataFrame, design: Design, flow: Evaluation, root: int, was: int, now: int
) -> None:
    """Move the new lines and the customers of a single-phase unit with it to another phase."""
    spans = flow.feeder[(flow.root == root) & (flow.feeder >= 0)]
    lacking = spans[problem.conductors.phases[design.conductor[spans]] & now == 0]
    hung = design.conductor[lacking]
    if (hung == problem.sections.existing[lacking]).any():
        return  # a line that stands keeps its letters, and so does all that it feeds
    wanted = PHASE_NAMES[problem.conductors.phases[hung] & ~was | now] + " " + sale["name"].to_numpy()[hung]
    rows = rows_of(wanted, sale["phases"] + " " + sale["name"])
    design.conductor[lacking] = np.where(rows >= 0, rows, hung)
    moved = (_roots(problem, design, flow) == root) & (flow.phases == was)
    design.permutation[moved] = (PERMUTED[:, problem.customers.phases[moved]] == now).argmax(axis=0)


def _roots(problem: Problem, design: Design, flow: Evaluation) -> Ints:
    """Per customer, the node of its circuit's transformer, or -1."""
    return np.append(flow.root[problem.drops.node], -1)[design.drop]


def phases_arriving(flow: Evaluation) -> Ints:
    """Per node."""
    return np.asarray(np.isfinite(flow.v_pu) @ BITS)
