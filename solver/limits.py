"""Every limit that a design must hold."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.circuit import NO_CURRENT_A
from solver.design import Design, Evaluation, Violation
from solver.grid import Grid
from solver.problem import Bools, Ints
from solver.topology import components

#: Half a cent: a budget is not broken by rounding.
BUDGET_SLACK = 0.005


def find_violations(grid: Grid, design: Design, result: Evaluation, diverged: Ints) -> tuple[Violation, ...]:
    """The limits that are broken, given the load flow and the prices."""
    return (
        *(Violation("diverged", int(node), 1.0, 0.0) for node in diverged),
        *_voltages(grid, design, result),
        *_lines(grid, design, result),
        *_nodes(grid, design, result),
        *_resources(grid, design, result),
    )


def _each(kind: Any, broken: Bools, value: Any = 1.0, limit: Any = 0.0) -> Iterator[Violation]:
    values, limits = np.broadcast_to(value, broken.shape), np.broadcast_to(limit, broken.shape)
    return (Violation(kind, int(k), float(values[k]), float(limits[k])) for k in np.flatnonzero(broken))


def _voltages(grid: Grid, design: Design, result: Evaluation) -> Iterator[Violation]:
    v_min, v_max = grid.model["v_min_pu"], grid.model["v_max_pu"]
    low, high = np.fmin.reduce(result.v_pu, axis=1), np.fmax.reduce(result.v_pu, axis=1)
    yield from _each("undervoltage", low < v_min, low, v_min)
    yield from _each("overvoltage", high > v_max, high, v_max)
    at_pole = np.r_[low[grid.drops["node"]], np.nan][design.drop]
    at_meter = 1 - result.drop_pct / 100
    yield from _each("customer_voltage", (at_meter < v_min) & (at_pole >= v_min), at_meter, v_min)


def _lines(grid: Grid, design: Design, result: Evaluation) -> Iterator[Violation]:
    sections, chosen = grid.sections, design.conductor
    yield from _each("line_overload", result.line_load_pct > 100, result.line_load_pct, 100.0)
    strung = grid.wires["phases"][chosen][:, None] >> np.arange(3) & 1
    stray_a = np.where(strung, 0.0, result.current_a[:, :3]).max(axis=1)
    yield from _each("missing_phase", stray_a > NO_CURRENT_A, stray_a)
    yield from _each("lock_broken", sections["locked"] & (chosen != sections["existing"]))
    if grid.model["telescopic"]:
        fed = np.flatnonzero(result.parent >= 0)
        upstream = np.full(len(sections), -1)
        upstream[result.feeder[fed]] = result.feeder[result.parent[fed]]
        before, ampacity_a = chosen[upstream], grid.wires["ampacity_a"]
        larger = (upstream >= 0) & (chosen != sections["existing"]) & (chosen > grid.wires["rank"][before])
        larger &= chosen < grid.model["wires_on_sale"]
        yield from _each("not_telescopic", larger, ampacity_a[chosen], ampacity_a[before])


def _nodes(grid: Grid, design: Design, result: Evaluation) -> Iterator[Violation]:
    nodes, chosen = grid.nodes, design.transformer
    limit_pct = 100 * grid.model["max_loading"]
    yield from _each(
        "transformer_overload", result.unit_load_pct > limit_pct, result.unit_load_pct, limit_pct
    )
    drops = np.bincount(grid.drops["node"][design.drop[design.drop >= 0]], minlength=len(nodes))
    yield from _each("too_many_drops", drops > nodes["max_drops"], drops, nodes["max_drops"])
    yield from _each("node_not_connected", nodes["required"] & (result.root < 0))
    changed = chosen != nodes["existing"]
    off_site = (chosen >= 0) & changed & ~nodes["site"]
    yield from _each("site_rule", off_site | (nodes["forced"] & (chosen < 0)) | (nodes["locked"] & changed))
    yield from _each("no_primary", _without_primary(grid, design))


def _without_primary(grid: Grid, design: Design) -> Bools:
    """With no source, the units that a primary could join must be joined."""
    count, sections = len(grid.nodes), grid.sections
    units: Bools = design.transformer >= 0
    joined = components(count, sections["from_node"][design.primary], sections["to_node"][design.primary])
    sources = np.flatnonzero(grid.nodes["mv_source"])
    if not len(sources):
        allowed = sections[np.isfinite(sections["primary_cost"])]
        part = components(count, allowed["from_node"], allowed["to_node"])
        sources = np.flatnonzero(units)[np.unique(part[units], return_index=True)[1]]
    return units & ~np.isin(joined, joined[sources])


def _resources(grid: Grid, design: Design, result: Evaluation) -> Iterator[Violation]:
    types = grid.units
    used = np.bincount(design.transformer[design.transformer >= 0], minlength=len(types))
    yield from _each("stock", ~types["for_sale"] & (used > types["owned"]), used, types["owned"])
    if result.investment > grid.model["budget"] + BUDGET_SLACK:
        yield Violation("budget", -1, result.investment, float(grid.model["budget"]))
