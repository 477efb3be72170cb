"""The primary network: a Steiner tree from the existing MV to the transformers, by shortest paths."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from solver.design import Design
from solver.model.grid import Grid
from solver.model.spans import pull_from, stay_price
from solver.model.topology import components, spanning_parents
from solver.native.bundle import Bundle, Row, Rows, record, rows
from solver.native.heap import Heap, clear, make_heap, pop, push
from solver.native.jit import entry, kernel
from solver.native.rng import below, make_rng, uniform
from solver.params import PARAMS
from solver.problem import Bools, Ints

#: In place of a link: the node is off the tree, or is where a tree starts.
OFF, TOP = -1, -2

ARC = record(to="i4", edge="i4")
_LINK = record(cost="f8", first="i4", second="i4")
_POINT = record(
    toll="f8",  # price of a pole that only the primary would use
    distance="f8",
    weight="f8", below="f8",  # on the primary's phases: its own, and with all that it feeds
    line="i4",  # section of the low-voltage line that feeds it
    first_arc="i4", last_arc="i4",
    held="i4",  # link to its parent in the tree as it was
    via="i4",  # the same in the tree being grown
    source="?", terminal="?", joined="?",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Primary(Bundle):
    """The first links are the grid's sections. Any others stand for connections outside a district."""

    grid: Grid
    points: Rows
    links: Rows
    arcs: Rows
    heap: Heap


def adjacency(count: int, first: Any, second: Any, allowed: Any) -> tuple[Rows, Ints]:
    """Both directions of each allowed edge, by node, and where each node's arcs start."""
    edges = np.flatnonzero(allowed & (first != second))
    origin, to = np.r_[first[edges], second[edges]], np.r_[second[edges], first[edges]]
    order = np.argsort(origin, kind="stable")
    arcs = rows(ARC, len(order), to=to[order], edge=np.tile(edges, 2)[order])
    return arcs, np.searchsorted(origin[order], np.arange(count + 1))


def make_primary(grid: Grid, bridges: Ints) -> Primary:
    """`bridges` holds pairs of nodes that are joined for free."""
    sections, count = grid.sections, len(grid.nodes)
    first, second = np.r_[sections["from_node"], bridges[:, 0]], np.r_[sections["to_node"], bridges[:, 1]]
    cost = np.r_[sections["primary_cost"], np.zeros(len(bridges))]
    arcs, bounds = adjacency(count, first, second, np.isfinite(cost))
    points = rows(
        _POINT, count, first_arc=bounds[:-1], last_arc=bounds[1:], source=grid.nodes["mv_source"], line=-1
    )
    return Primary(
        grid, points, rows(_LINK, len(cost), cost=cost, first=first, second=second), arcs, make_heap(count)
    )


def orient(count: int, first: Ints, second: Ints, links: Ints) -> Ints:
    """For each node, which of the given links leads to its parent. Links that close a loop are left out."""
    held = np.full(count, OFF)
    touched = np.unique(np.r_[first, second])
    tops = touched[np.unique(components(count, first, second)[touched], return_index=True)[1]]
    parent = spanning_parents(count, first, second, tops)[1]
    for child, other in ((first, second), (second, first)):
        feeds = parent[child] == other
        held[child[feeds]] = links[feeds]
    held[tops] = TOP
    return held


def mend(primary: Primary, grid: Grid, design: Design) -> Bools:
    """The design's primary, without its loops and loose ends, and extended to every transformer."""
    points, links, held = primary.points, primary.links, np.flatnonzero(design.primary)
    points["held"] = orient(len(points), links["first"][held], links["second"][held], held)
    points["terminal"] = design.transformer >= 0
    points["toll"] = np.where(points["terminal"], 0.0, grid.nodes["pole_cost"])
    for end in ("first", "second"):
        points["toll"][links[end][design.conductor >= 0]] = 0.0
    _mend(primary, make_rng(0).reshape(1))
    result = np.zeros(len(links), dtype=bool)
    result[points["via"][points["joined"] & (points["via"] >= 0)]] = True
    return result


@entry
def _mend(primary: Primary, rng: Rows) -> None:
    grow(primary, rng[0], 0.0, 0.0, False)


@kernel
def grow(primary: Primary, rng: Row, held_share: float, noise: float, survey: bool) -> tuple[float, int]:
    """Join the terminals, nearest first. Returns the tree's price and the work done.

    Links of the old tree seem to cost `held_share` of their price, so 0 mends it and 1 starts afresh.
    A survey goes on until every node has its distance from the tree.
    """
    points, heap = primary.points, primary.heap
    waiting, price, work = _start(primary), 0.0, len(points)
    next_start = below(rng, len(points))
    while waiting > 0 or (survey and heap.fill.count > 0):
        node = pop(heap)
        if node < 0:  # no source reaches the terminals that are left, so one of them starts a tree
            while points[next_start].joined or not points[next_start].terminal:
                next_start = (next_start + 1) % len(points)
            node = next_start
            points[node].via = TOP
        point = points[node]
        if point.terminal and not point.joined:
            cost, joined = _join(primary, node)
            price, waiting = price + cost, waiting - joined
            continue
        work += 8 + point.last_arc - point.first_arc
        for a in range(point.first_arc, point.last_arc):
            arc = primary.arcs[a]
            other = points[arc.to]
            if other.distance <= point.distance:
                continue
            step = primary.links[arc.edge].cost + other.toll
            if primary.grid.model.priced_spans and arc.edge not in (point.line, other.line):
                step += _own_route_estimate(primary, node, arc)
            if arc.edge == point.held or arc.edge == other.held:
                step *= held_share
            if noise > 0:
                step *= 1 + noise * uniform(rng)
            if point.distance + step < other.distance:
                other.distance, other.via = point.distance + step, arc.edge
                push(heap, arc.to, other.distance)
    clear(heap)
    return price, work


@kernel
def _start(primary: Primary) -> int:
    terminals = 0
    for node in range(len(primary.points)):
        point = primary.points[node]
        point.distance, point.via, point.joined = inf, OFF, False
        terminals += point.terminal
        if point.source:
            point.distance, point.via = point.toll, TOP
            push(primary.heap, node, point.distance)
    return terminals


@kernel
def _join(primary: Primary, node: int) -> tuple[float, int]:
    """Add the path from a node back to the tree. Returns its price and the terminals on it."""
    price, terminals = 0.0, 0
    while not primary.points[node].joined:
        point = primary.points[node]
        point.joined, point.distance = True, 0.0
        push(primary.heap, node, 0.0)
        price, terminals = price + point.toll, terminals + point.terminal
        if point.via != TOP:
            link = primary.links[point.via]
            price, node = price + link.cost, link.first + link.second - node
    return price, terminals


@kernel
def _own_route_estimate(primary: Primary, node: int, arc: Row) -> float:
    """The trench and the stays of a link that no low-voltage line shares."""
    grid, point = primary.grid, primary.points[node]
    if arc.edge >= len(grid.sections):
        return 0.0
    section = grid.sections[arc.edge]
    if section.trench_cost > 0:
        return float(section.trench_cost)
    cost = grid.nodes[arc.to].stay_cost * PARAMS.tee_stays * (primary.points[arc.to].toll == 0)
    if point.toll == 0 or not 0 <= point.via < len(grid.sections):
        return float(cost + grid.nodes[node].stay_cost * PARAMS.tee_stays)
    (x, y), (back_x, back_y) = pull_from(section, node), pull_from(grid.sections[point.via], node)
    return float(cost + stay_price(grid.nodes[node], x + back_x, y + back_y))


@kernel
def lateral_saving(primary: Primary) -> float:
    """What the laterals of the held tree save by having one phase, given each point's weight."""
    points, model, saving = primary.points, primary.grid.model, 0.0
    for node in range(len(points)):
        points[node].below = 0.0
    for node in range(len(points)):
        at = node if points[node].weight > 0 else -1
        while at >= 0:
            points[at].below += points[node].weight
            at = _held_parent(primary, at)
    for node in range(len(points)):
        if points[node].weight > 0:
            top = at = node
            while points[top].held >= 0:
                top = _held_parent(primary, top)
            while at != top and points[at].below > 0:
                lateral = min(points[at].below, points[top].below - points[at].below) <= model.lateral_kva
                saving += primary.links[points[at].held].cost * (
                    1 - model.primary_shares[0 if lateral else 2]
                )
                points[at].below, at = 0.0, _held_parent(primary, at)
    return saving


@kernel
def _held_parent(primary: Primary, node: int) -> int:
    held = primary.points[node].held
    return int(primary.links[held].first + primary.links[held].second - node) if held >= 0 else -1
