"""Geometry and graph routines on plain arrays. Points are (n, 2), and edges are (m, 2) row numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial import Delaunay, KDTree

from solver.arrays import components as components
from solver.arrays import pick as pick

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Shapes = NDArray[Any]
#: Text or geometries.
Objects = NDArray[Any]


def shapes_of(table: Any) -> Shapes:
    """A table's geometry column as an array."""
    return np.asarray(table.geometry.array, dtype=object)


def points_at(xy: Floats) -> Shapes:
    return np.asarray(shapely.points(xy))


def segments(start: Floats, end: Floats) -> Shapes:
    """Straight lines between matching rows."""
    return np.asarray(shapely.linestrings(np.stack(np.broadcast_arrays(start, end), axis=1)))


def tips_of(lines: Shapes) -> tuple[Floats, Floats]:
    """Where each line starts, and where it ends."""
    xy, count = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
    return xy[np.cumsum(count) - count], xy[np.cumsum(count) - 1]


def distances(start: Floats, end: Floats) -> Floats:
    """Distance between matching rows."""
    step = end - start
    return np.asarray(np.hypot(step[..., 0], step[..., 1]))


def coarse(metres: Floats) -> Ints:
    """Whole decimetres, for sorting. The odd offset keeps round figures away from the steps."""
    return np.floor(np.asarray(metres) * 10 + 0.37).astype(np.int64)


def reading_order(xy: Floats) -> Ints:
    """Rows from west to east, in an order that millimetres seldom change."""
    return np.lexsort((coarse(xy[:, 1]), coarse(xy[:, 0])))


def ranks(groups: Ints) -> Ints:
    """Position of each row within its run of a sorted array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)


def mask_of(rows: Any, count: int) -> Bools:
    """True at the given rows."""
    mask = np.zeros(count, dtype=bool)
    mask[rows] = True
    return mask


def nearest(points: Floats, targets: Floats) -> tuple[Floats, Ints]:
    """Distance to, and row of, each point's nearest target; infinite where there are no targets."""
    if not len(targets) or not len(points):
        return np.full(len(points), np.inf), np.zeros(len(points), dtype=np.int64)
    distance, row = KDTree(targets).query(points)
    return distance, row


def leaders(xy: Floats, radius_m: float, fixed: int = 0) -> Ints:
    """The row that stands for each point: itself, or the nearest earlier leader within the radius.

    The first `fixed` rows always lead. Unlike clustering, this never chains along a row of close points.
    """
    leader = list(range(len(xy)))
    pairs = KDTree(xy).query_pairs(radius_m, output_type="ndarray")
    pairs = pairs[pairs[:, 1] >= fixed]
    order = np.lexsort((pairs[:, 0], coarse(distances(xy[pairs[:, 0]], xy[pairs[:, 1]])), pairs[:, 1]))
    for earlier, later in pairs[order].tolist():
        if leader[later] == later and leader[earlier] == earlier:
            leader[later] = earlier
    return np.array(leader, dtype=np.int64)


def spread_out(xy: Floats, radius_m: float) -> Bools:
    """Points that are not within the radius of an earlier one that is kept."""
    return np.asarray(leaders(xy, radius_m) == np.arange(len(xy)))


def edge_keys(edges: Ints) -> Ints:
    """One number for each pair of ends, whichever comes first."""
    return np.asarray(edges.min(axis=1).astype(np.int64) << 32 | edges.max(axis=1))


def distinct(edges: Ints) -> Ints:
    """Rows of the first edge between each pair of different ends, sorted by those ends."""
    rows = np.unique(edge_keys(edges), return_index=True)[1]
    return np.asarray(rows[edges[rows, 0] != edges[rows, 1]])


def degrees(count: int, edges: Ints) -> Ints:
    """Edges at each vertex."""
    return np.bincount(edges.ravel(), minlength=count)


def triangulation(xy: Floats) -> Ints:
    """The edges of a Delaunay triangulation, of points in one line too."""
    if len(xy) < 2:
        return np.empty((0, 2), dtype=np.int64)
    centred = xy - xy.mean(axis=0)
    frame = np.array([[-1, -1.1], [1.2, -1], [1, 1.3], [-1.4, 1]]) * (4 * np.abs(centred).max() + 1)
    mesh = Delaunay(np.vstack([centred, frame]))
    # A point that repeats another is left out of the triangles, and listed with its twin.
    edges = np.vstack([mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), mesh.coplanar[:, [0, 2]]])
    edges = np.sort(edges.astype(np.int64), axis=1)
    edges = edges[edges[:, 1] < len(xy)]
    return np.asarray(edges[distinct(edges)])


def chains(edges: Ints, stop: Bools) -> list[tuple[list[int], list[int]]]:
    """The vertices and edges of each run between junctions, ends and `stop` vertices. A ring is one run."""
    degree = degrees(len(stop), edges)
    order = np.lexsort((edges[:, ::-1].ravel(), edges.ravel()))
    first, incident = (np.cumsum(degree) - degree).tolist(), (order // 2).tolist()
    is_end = stop | (degree != 2)
    ends, both, done = is_end.tolist(), edges.sum(axis=1).tolist(), [False] * len(edges)
    starts = edges.ravel()[order]
    found = []
    for slot in np.argsort(~is_end[starts], kind="stable").tolist():
        edge, path, used = incident[slot], [int(starts[slot])], []
        while not done[edge]:
            done[edge] = True
            used.append(edge)
            path.append(vertex := both[edge] - path[-1])
            if not ends[vertex]:
                edge = incident[first[vertex]] + incident[first[vertex] + 1] - edge
        if used:
            found.append((path, used))
    return found


class Groups:
    """Disjoint sets of row numbers."""

    def __init__(self, count: int) -> None:
        self._parent = list(range(count))

    def find(self, row: int) -> int:
        """The row that names this row's set."""
        parent = self._parent
        while parent[row] != row:
            parent[row] = parent[parent[row]]
            row = parent[row]
        return row

    def join(self, one: int, other: int) -> bool:
        """Merge two sets, and say whether they were apart."""
        one, other = self.find(one), self.find(other)
        self._parent[max(one, other)] = min(one, other)
        return one != other


@dataclass(frozen=True)
class Routes:
    """The shortest ways between neighbouring terminals of a graph, shortest first.

    They contain a minimum spanning tree of the terminals (Mehlhorn's construction).
    """

    ends: Ints  #: the two terminals
    length: Floats
    middle: Ints  #: the edge at which the way passes from one terminal's territory to the other's
    previous: Ints  #: per vertex: the next one towards its terminal, or negative

    def path(self, row: int) -> list[int]:
        """The vertices of a route, from its first terminal to its second."""
        halves = []
        for vertex in self.middle[row].tolist():
            half = [vertex]
            while (vertex := int(self.previous[vertex])) >= 0:
                half.append(vertex)
            halves.append(half)
        return halves[0][::-1] + halves[1]


def routes_between(terminal: Bools, edges: Ints, weight: Floats) -> Routes:
    """Find the routes between terminals, over the edges of finite weight."""
    count = len(terminal)
    order = np.argsort(weight, kind="stable")[: np.isfinite(weight).sum()]
    rows = order[distinct(edges[order])]
    edges, weight = edges[rows], weight[rows] + 1e-9  # a sparse matrix takes zero for no edge
    if not terminal.any():
        return Routes(edges[:0], weight[:0], edges[:0], np.full(count, -1))
    matrix = csr_matrix((weight, (edges[:, 0], edges[:, 1])), shape=(count, count))
    distance, previous, owner = csgraph.dijkstra(
        matrix, directed=False, indices=np.flatnonzero(terminal), min_only=True, return_predecessors=True
    )
    border = owner[edges[:, 0]] != owner[edges[:, 1]]
    middle = edges[border]
    ends, length = owner[middle].astype(np.int64), weight[border] + distance[middle].sum(axis=1)
    order = np.lexsort((edge_keys(ends), coarse(length)))
    order = order[np.sort(distinct(ends[order]))]
    return Routes(ends[order], length[order], middle[order], previous)


def objects(column: Any) -> Objects:
    """A column of text or geometry as an array of its own, free to change."""
    return np.array(column, dtype=object)


# Always copies: pandas hands out read-only views, for which numba would compile every kernel again.
def floats(column: pd.Series | pd.DataFrame) -> Floats:
    return np.array(column, dtype=np.float64, order="C")


def ints(column: pd.Series) -> Ints:
    return np.array(column, dtype=np.int64)


def bools(column: pd.Series | Bools) -> Bools:
    return np.array(column, dtype=np.bool_)
