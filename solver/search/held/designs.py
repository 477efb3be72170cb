"""Designs that are made of parts of two others, and ranked against one another."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from solver.arrays import components, pick
from solver.design import Design, Evaluation
from solver.evaluation import evaluate
from solver.problem import ANY_FUSE, SPLIT_PHASE, Bools, Ints, Problem
from solver.search.choices import KIND_BREACH, how_far

#: Each decision of a design, the table of the problem that it is made for, and its value if left open.
_DECISIONS: dict[str, tuple[str, Any]] = {
    "conductor": ("sections", -1),
    "primary": ("sections", False),
    "fuse": ("sections", ANY_FUSE),
    "transformer": ("nodes", -1),
    "mv_phase": ("nodes", 0),
    "drop": ("customers", -1),
    "permutation": ("customers", 0),
}


def ends_of(problem: Problem) -> Ints:
    return np.column_stack([problem.sections.from_node, problem.sections.to_node])


def touched(problem: Problem, spans: Bools) -> Bools:
    """The nodes at the ends of these spans."""
    return np.bincount(ends_of(problem)[spans].ravel(), minlength=len(problem.nodes.site)) > 0


def mixed(design: Design, other: Design, **taken: Bools) -> Design:
    """`design`, with the decisions of `other` for the `nodes`, `sections` and `customers` that are marked."""
    changes = {}
    for name, (table, nothing) in _DECISIONS.items():
        ours, theirs = (nothing if (cells := getattr(d, name)) is None else cells for d in (design, other))
        changes[name] = np.where(taken[table], theirs, ours)
    return replace(design, **changes)


def pruned(problem: Problem, primary: Bools, kept_nodes: Bools) -> Bools:
    """The primary without the branches that end at no kept node, and without the pieces that hold none."""
    ends, size = ends_of(problem), len(kept_nodes)
    part = components(size, ends[primary])
    rows = np.flatnonzero(primary & np.isin(part, part[kept_nodes])[ends[:, 0]])
    while True:
        loose = (
            (np.bincount(ends[rows].ravel(), minlength=size) == 1) & ~kept_nodes & ~problem.nodes.mv_source
        )
        if not (tips := loose[ends[rows]].any(axis=1)).any():
            return np.isin(np.arange(len(primary)), rows)
        rows = rows[~tips]


def shortfall(result: Evaluation) -> tuple[int, float]:
    """How far a design is from acceptable: the customers left out, then the limits broken and by how much."""
    excess = [how_far(v, result) if v.limit else 0.0 for v in result.violations]
    breach = float((1 + np.nan_to_num(excess, posinf=1e6)).sum()) + KIND_BREACH * result.excess_kinds
    return int((~result.served).sum()), round(breach, 6)


def spans_at(problem: Problem, nodes: Bools) -> Bools:
    """The spans with an end at one of these nodes."""
    return nodes[problem.sections.from_node] | nodes[problem.sections.to_node]


@dataclass(frozen=True)
class Trial:
    """A design of the whole problem, measured when asked."""

    problem: Problem
    design: Design

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate(self.problem, self.design)

    @cached_property
    def customer_nodes(self) -> Ints:
        return pick(self.problem.drops.node, self.design.drop, -1)

    @cached_property
    def used_nodes(self) -> Bools:
        design, at = self.design, self.customer_nodes
        used = touched(self.problem, (design.conductor >= 0) | design.primary) | (design.transformer >= 0)
        used[at[at >= 0]] = True
        return used

    def rank(self, bonus: float = 0.0) -> tuple[int, float, float]:
        """Lower is better."""
        return *shortfall(self.evaluation), self.evaluation.total - bonus

    def as_measured(self) -> "Trial":
        """With the fuses and MV phases that were chosen for it, so that a change elsewhere leaves them be."""
        system, units, result = self.problem.transformers.system, self.design.transformer, self.evaluation
        split = False if system is None else (units >= 0) & (system[units] == SPLIT_PHASE)
        return Trial(self.problem, replace(self.design, fuse=result.fuse, mv_phase=result.mv_phases * split))
