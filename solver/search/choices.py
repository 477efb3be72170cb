"""What any search may choose from, and how its results are ranked."""

from dataclasses import replace

import numpy as np

from solver.design import Evaluation, Violation
from solver.model.costs import FORBIDDEN
from solver.model.grid import Grid
from solver.model.topology import parts
from solver.problem import plain_sum

#: A kind of cable too many weighs less than any broken limit.
KIND_BREACH = 1e-5
_OVERLOADS = ("transformer_overload", "winding_overload")


def searchable(grid: Grid) -> Grid:
    """The grid without the choices that no plan may make. Every table keeps its rows."""
    nodes, sections, units = grid.nodes.copy(), grid.sections.copy(), grid.units.copy()
    units["purchase_cost"][~units["for_sale"]] = FORBIDDEN
    new = sections["existing"] < 0
    sections["removal_cost"][new] = sections["idle_cost"][new] = sections["locked"][new] = 0
    part, mv_part = parts(grid, sections["secondary"]), parts(grid, np.isfinite(sections["primary_cost"]))
    supplied = nodes["site"] & np.isin(mv_part, mv_part[nodes["mv_source"]])
    nodes["site"] &= supplied | ~np.isin(part, part[supplied])
    unfed = ~np.isin(part, part[nodes["site"] | nodes["forced"] | (nodes["existing"] >= 0)])
    nodes["max_drops"][unfed] = nodes["required"][unfed] = 0
    return replace(grid, nodes=nodes, sections=sections, units=units)


def bare_investment(grid: Grid) -> float:
    """Of leaving every existing line and transformer unused, from which searches count."""
    existing = grid.nodes["existing"]
    return float(grid.sections["idle_cost"].sum() + grid.units["removal_cost"][existing[existing >= 0]].sum())


def typical_current_ratio(grid: Grid) -> float:
    """The true current of many customers, over the sum of their nominal peaks."""
    return float(grid.model["current_ratio"] * grid.model["coincidence"])


def rank(result: Evaluation) -> tuple[int, float, float]:
    """Orders plans: by customers left out, then by how far they break the limits, then by cost."""
    breach = plain_sum(0.01 + how_far(fault, result) for fault in result.violations)
    return int((~result.served).sum()), breach + KIND_BREACH * result.excess_kinds, result.total


def how_far(fault: Violation, result: Evaluation) -> float:
    """Lines change the overload of a generator or an inverter by a trace, which is not worth their cost."""
    share = abs(fault.value - fault.limit) / (abs(fault.limit) or 1.0)
    return round(share, 1) if fault.kind in _OVERLOADS and result.own_source[fault.index] else share
