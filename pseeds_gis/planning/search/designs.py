"""Designs on a graph that has grown, made of parts of two others, and ranked against one another."""

from dataclasses import replace
from typing import Any

import numpy as np

from pseeds_gis.network.arrays import components
from solver import ANY_FUSE, SPLIT_PHASE, Design, Evaluation, Problem
from solver.problem import Bools, Ints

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


def padded(design: Design, problem: Problem) -> Design:
    """The design on a problem with more nodes and sections after its own."""
    sizes = {"sections": len(problem.sections.existing), "nodes": len(problem.nodes.site)}
    longer = {
        name: np.pad(cells, (0, sizes[table] - len(cells)), constant_values=nothing)
        for name, (table, nothing) in _DECISIONS.items()
        if table in sizes and (cells := getattr(design, name)) is not None
    }
    return replace(design, **longer)


def as_measured(design: Design, problem: Problem, result: Evaluation) -> Design:
    """With the fuses and MV phases that the evaluation chose, so that a change elsewhere leaves them be."""
    system = problem.transformers.system
    split = (
        False if system is None else (design.transformer >= 0) & (system[design.transformer] == SPLIT_PHASE)
    )
    return replace(design, fuse=result.fuse, mv_phase=result.mv_phases * split)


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
    excess = [abs(v.value - v.limit) / abs(v.limit) if v.limit else 0.0 for v in result.violations]
    return int((~result.served).sum()), round(float((1 + np.nan_to_num(excess, posinf=1e6)).sum()), 6)


def spans_at(problem: Problem, nodes: Bools) -> Bools:
    """The spans with an end at one of these nodes."""
    return nodes[problem.sections.from_node] | nodes[problem.sections.to_node]
