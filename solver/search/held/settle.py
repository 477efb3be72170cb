"""From the search's design to the plan's: sizes around the pins, and no change for a trivial gain."""

from dataclasses import replace

import numpy as np

from solver.arrays import closing_lines, components, pick
from solver.design import Design
from solver.problem import Bools, Floats, Ints, Problem
from solver.search.held.designs import Trial, ends_of, mixed, pruned, touched
from solver.search.held.holds import Holds


def sized(trial: Trial, holds: Holds) -> Trial:
    """The search takes a held line for one that stands, so its feeders and any blank size are chosen here."""
    problem = trial.problem
    searched = ~holds.frozen_nodes[problem.sections.from_node]
    free = (~holds.lines | holds.unsized_lines) & ~problem.sections.locked & searched
    trial, blank = _telescoped(trial, free), holds.unsized_lines & searched
    group = components(len(problem.nodes.site), ends_of(problem)[blank])[problem.sections.from_node]
    for label in np.unique(group[blank]):
        sizes = (
            replace(trial.design, conductor=np.where(blank & (group == label), kind, trial.design.conductor))
            for kind in np.flatnonzero(problem.conductors.for_sale)
        )
        trial = min([trial, *(_telescoped(Trial(problem, design), free) for design in sizes)], key=Trial.rank)
    return trial


def _telescoped(trial: Trial, free: Bools) -> Trial:
    """Enlarge each free line that feeds a larger one, all the way back to the transformer."""
    types, ends = trial.problem.conductors, ends_of(trial.problem)
    while True:
        result, conductor = trial.evaluation, trial.design.conductor.copy()
        for span in (v.index for v in result.violations if v.kind == "not_telescopic"):
            near = ends[span, int(result.feeder[ends[span, 0]] == span)]
            above = result.feeder[near]
            phases = types.phases[conductor[above]]
            needed_a = types.ampacity_a[conductor[[span, above]]].max()
            fits = types.for_sale & (types.ampacity_a >= needed_a) & (types.phases & phases == phases)
            if free[above] and fits.any() and types.ampacity_a[conductor[above]] < needed_a:
                in_use = fits & np.isin(np.arange(len(fits)), conductor)
                if np.isfinite(trial.problem.economics.max_cable_kinds) and in_use.any():
                    fits = in_use
                conductor[above] = np.where(fits, types.cost_m, np.inf).argmin()
        if (conductor == trial.design.conductor).all():
            return trial
        trial = Trial(trial.problem, replace(trial.design, conductor=conductor))


def without_trivial_changes(found: Trial, start: Trial, holds: Holds, least_gain: float) -> Trial:
    """Undo each group of changed circuits that mends nothing and saves under `least_gain` of its cost."""
    problem, before = start.problem, start.design
    ends, at = ends_of(problem), (start.customer_nodes, pick(problem.drops.node, found.design.drop, -1))
    moved = np.column_stack(at)[(at[0] >= 0) & (at[1] >= 0)]
    strung = (before.conductor >= 0) | (found.design.conductor >= 0)
    group = components(len(problem.nodes.site), np.vstack([ends[strung], moved]))
    of_span, of_customer = np.where(strung, group[ends[:, 0]], -1), pick(group, np.maximum(*at), -1)
    rewired = (before.drop != found.design.drop) | (before.permutation != found.design.permutation)
    changed = {
        *group[before.transformer != found.design.transformer],
        *of_span[before.conductor != found.design.conductor],
        *of_customer[rewired],
    }
    # What is dead, or hangs from a deleted pole, has to go whatever it costs.
    unfinished = (touched(problem, before.conductor >= 0) | holds.required_nodes) & (
        start.evaluation.root < 0
    )
    unfinished |= (holds.barred_poles & start.used_nodes) | holds.unsized_units
    unfinished |= touched(problem, holds.unsized_lines)
    cost, best = _costs(start, group), found
    for label in sorted(changed - {-1, *group[unfinished]}):
        taken = {"nodes": group == label, "sections": of_span == label, "customers": of_customer == label}
        undone = mixed(best.design, before, **taken)
        trials = [
            _supplied(problem, undone, first, second, holds) for first, second in _both(before, found.design)
        ]
        if (trial := min(trials, key=Trial.rank)).rank(least_gain * cost[label]) <= best.rank():
            best = trial
    steady = _supplied(problem, best.design, before.primary, found.design.primary, holds)
    return steady if steady.rank(least_gain * best.evaluation.terms["primary"]) <= best.rank() else best


def _both(before: Design, after: Design) -> list[tuple[Bools, Bools]]:
    same = (before.primary == after.primary).all()
    return [(before.primary, after.primary), (after.primary, before.primary)][: 1 if same else 2]


def _supplied(problem: Problem, design: Design, first: Bools, second: Bools, holds: Holds) -> Trial:
    """The design with a primary of the `first` spans, and of the `second` where those do not reach."""
    allowed = (first | second) & ~holds.barred_primary | holds.primary
    rows = np.flatnonzero(allowed)
    order = rows[np.lexsort((~first[rows], ~holds.primary[rows]))]
    allowed[closing_lines(ends_of(problem), order, problem.nodes.mv_source)] = False
    primary = pruned(problem, allowed, design.transformer >= 0) | holds.primary
    return Trial(problem, replace(design, primary=primary))


def _costs(start: Trial, group: Ints) -> Floats:
    """Of all that each group builds but its primary, with its losses."""
    result, problem = start.evaluation, start.problem
    kwh_value, at = problem.economics.kwh_value, start.customer_nodes
    per_node = result.pole_cost + result.stay_cost + result.unit_cost
    per_node += result.charges["cable_changes"] + kwh_value * np.nan_to_num(result.unit_loss_kwh)
    per_span = result.line_cost + result.fuse_cost + result.trench_cost * (result.line_cost > 0)
    per_span += kwh_value * np.nan_to_num(result.line_loss_kwh)
    owners = np.r_[group, group[problem.sections.from_node], group[at[at >= 0]]]
    prices = np.r_[per_node, per_span, problem.drops.cost[start.design.drop[at >= 0]]]
    return np.asarray(np.bincount(owners, np.nan_to_num(prices)), dtype=float)
