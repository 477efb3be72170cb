"""The rules of a whole design. Searches keep them by construction; those of one circuit are in `limits`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.design import Design, Evaluation, Violation
from solver.model.grid import Grid
from solver.model.topology import parts
from solver.native.jit import kernel
from solver.problem import Bools

#: A budget is not broken by rounding.
HALF_A_CENT = 0.005


@kernel
def over_budget(budget: float, investment: float) -> float:
    """For a search, which keeps half of the slack in hand."""
    return max(investment - budget - HALF_A_CENT / 2, 0.0)


def broken_rules(grid: Grid, design: Design, result: Evaluation) -> Iterator[Violation]:
    nodes, sections, types, chosen = grid.nodes, grid.sections, grid.units, design.transformer
    yield from _each("lock_broken", sections["locked"] & (design.conductor != sections["existing"]))
    drops = np.bincount(grid.drops["node"][design.drop[design.drop >= 0]], minlength=len(nodes))
    yield from _each("too_many_drops", drops > nodes["max_drops"], drops, nodes["max_drops"])
    yield from _each("node_not_connected", nodes["required"] & (result.root < 0))
    changed = chosen != nodes["existing"]
    off_site = (chosen >= 0) & changed & ~nodes["site"]
    yield from _each("site_rule", off_site | (nodes["forced"] & (chosen < 0)) | (nodes["locked"] & changed))
    yield from _each("no_primary", _without_primary(grid, design))
    used = np.bincount(chosen[chosen >= 0], minlength=len(types))
    yield from _each("stock", ~types["for_sale"] & (used > types["owned"]), used, types["owned"])
    if result.investment > grid.model["budget"] + HALF_A_CENT:
        yield Violation("budget", -1, result.investment, float(grid.model["budget"]))


def _each(kind: str, broken: Bools, value: Any = 1.0, limit: Any = 0.0) -> Iterator[Violation]:
    values, limits = np.broadcast_to(value, broken.shape), np.broadcast_to(limit, broken.shape)
    return (Violation(kind, int(k), float(values[k]), float(limits[k])) for k in np.flatnonzero(broken))


def _without_primary(grid: Grid, design: Design) -> Bools:
    """With no source, the units that a primary could join must be joined."""
    units: Bools = design.transformer >= 0
    joined, sources = parts(grid, design.primary), np.flatnonzero(grid.nodes["mv_source"])
    if not len(sources):
        part = parts(grid, np.isfinite(grid.sections["primary_cost"]))
        sources = np.flatnonzero(units)[np.unique(part[units], return_index=True)[1]]
    return units & ~np.isin(joined, joined[sources])
