"""The trees of a design, and the parts of a graph."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from solver.design import Design
from solver.model.grid import Grid
from solver.problem import Bools, Floats, Ints


class Trees(NamedTuple):
    """The energised nodes. Arrays are per node, with -1 for none."""

    order: Ints  #: circuit by circuit, each node after its parent
    root: Ints
    parent: Ints
    feeder: Ints


def matrix(count: int, first: Any, second: Any, weight: Any = 1.0) -> Any:
    """A graph as scipy reads it."""
    ends = np.asarray(first, dtype=np.int32), np.asarray(second, dtype=np.int32)
    return coo_array((np.broadcast_to(weight, len(first)), ends), shape=(count, count)).tocsr()


def components(count: int, first: Any, second: Any) -> Ints:
    """A label for each node, equal where the given edges join two."""
    labels: Ints = csgraph.connected_components(matrix(count, first, second), directed=False)[1]
    return labels.astype(np.int64)


def parts(grid: Grid, used: Bools) -> Ints:
    """The same for the nodes of a grid and some of its sections."""
    return components(len(grid.nodes), grid.sections["from_node"][used], grid.sections["to_node"][used])


def nearest_of(grid: Grid, targets: Ints, used: Any = ...) -> tuple[Floats, Ints]:
    """For each node, the distance along sections to the nearest target, and that target, if any."""
    count, sections = len(grid.nodes), grid.sections[used]
    if not len(targets):
        return np.full(count, np.inf), np.full(count, -1)
    graph = matrix(count, sections["from_node"], sections["to_node"], sections["length_m"] + 0.01)
    found = csgraph.dijkstra(graph, directed=False, indices=targets, min_only=True, return_predecessors=True)
    return found[0], found[2]


def spanning_parents(count: int, first: Any, second: Any, tops: Ints) -> tuple[Ints, Ints]:
    """The nodes that the edges join to `tops`, breadth first, and each node's parent or -1."""
    graph = matrix(count + 1, np.r_[first, np.full(len(tops), count)], np.r_[second, tops])
    order, before = csgraph.breadth_first_order(graph, count, directed=False)
    parent = np.where((before[:count] >= 0) & (before[:count] < count), before[:count], -1)
    return order[1:].astype(np.int64), parent.astype(np.int64)


def trace(grid: Grid, design: Design) -> Trees:
    """Follow the sections in service from each transformer. Raises ValueError if they are not radial."""
    count = len(grid.nodes)
    used, roots = np.flatnonzero(design.conductor >= 0), np.flatnonzero(design.transformer >= 0)
    first, second = grid.sections["from_node"][used], grid.sections["to_node"][used]
    part = parts(grid, design.conductor >= 0)
    root_of_part = np.full(count, -1)
    root_of_part[part[roots]] = roots
    root = root_of_part[part]
    fed = root[first] >= 0
    if fed.sum() != (root >= 0).sum() - len(roots) or (root[roots] != roots).any():
        raise ValueError("The design is not radial: its sections form a loop or join two transformers")
    order, parent = spanning_parents(count, first, second, roots)
    feeder = np.full(count, -1)
    feeder[np.where(parent[second] == first, second, first)[fed]] = used[fed]
    return Trees(order[np.argsort(root[order], kind="stable")], root, parent, feeder)
