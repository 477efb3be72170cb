"""New transformers that feed nobody: a search does without them, and those that are held are named."""

from dataclasses import replace

import numpy as np

from pseeds_gis.network.arrays import Bools, mask_of, pick
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import search as say
from solver.search.held.designs import pruned, spans_at, touched
from solver.search.held.holds import Holds


def _bought_for_nobody(outcome: Outcome) -> Bools:
    """By node. A node that the input wants energised counts as somebody."""
    nodes, root, at = outcome.problem.nodes, outcome.evaluation.root, outcome.customer_nodes
    fed = np.r_[root[at[at >= 0]], root[nodes.required]]
    return (outcome.design.transformer >= 0) & (nodes.existing < 0) & ~mask_of(fed[fed >= 0], len(root))


def without_idle_units(outcome: Outcome, holds: Holds) -> Outcome:
    """Without them, their new lines and their primary. A search buys one to reach a pinned line or pole."""
    problem, design = outcome.problem, outcome.design
    idle = _bought_for_nobody(outcome) & ~(
        holds.units | holds.frozen_nodes | holds.unsized_units | problem.nodes.forced
    )
    if not idle.any():
        return outcome
    dead = (
        spans_at(problem, pick(idle, outcome.evaluation.root, False)) & (design.conductor >= 0) & ~holds.lines
    )
    units = np.where(idle, -1, design.transformer)
    design = replace(
        design,
        transformer=units,
        conductor=np.where(dead, problem.sections.existing, design.conductor),
        primary=pruned(problem, design.primary, (units >= 0) | touched(problem, holds.primary)),
    )
    return outcome.with_design(design)


def idle_findings(outcome: Outcome) -> list[Finding]:
    return [
        say.UNIT_FOR_NOBODY().at("transformers", outcome.unit_ids[node], outcome.node_points[node])
        for node in np.flatnonzero(_bought_for_nobody(outcome))
    ]
