"""Routines on graphs, whose edges are (m, 2) arrays of row numbers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial import Delaunay

from solver.arrays import closing_lines, pick
from solver.points import coarse
from solver.problem import Bools, Floats, Ints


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


def joining(edges: Ints, joined: Bools) -> Bools:
    """The edges that, taken in order, join two parts. The `joined` vertices are one part from the start."""
    joins = np.ones(len(edges), dtype=bool)
    joins[closing_lines(edges, range(len(edges)), joined)] = False
    return joins


def ancestors(parent: Ints) -> Iterator[Ints]:
    """Each vertex's ancestor 1, 2, 4... steps up its tree, or -1, so that few rounds cover any path."""
    for _ in range(len(parent).bit_length()):
        yield parent
        parent = pick(parent, parent, -1)


def ways_from(
    sources: Ints, count: int, edges: Ints, weight: Floats | None = None, limit: float = np.inf
) -> tuple[Floats, Ints, Ints]:
    """Per vertex: how far the nearest source is, the next vertex towards it, and that source.

    With no `weight`, edges are counted. Out of reach, the distance is infinite and the others are negative.
    """
    if not len(sources):
        return np.full(count, np.inf), np.full(count, -1), np.full(count, -1)
    cells = np.ones(len(edges)) if weight is None else weight
    distance, previous, source = csgraph.dijkstra(
        csr_matrix((cells, (edges[:, 0], edges[:, 1])), shape=(count, count)),
        directed=False,
        indices=sources,
        unweighted=weight is None,
        limit=limit,
        min_only=True,
        return_predecessors=True,
    )
    return distance, previous, source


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

    def vertices(self, chosen: Bools) -> Ints:
        """Those of all the chosen routes."""
        paths = map(self.path, np.flatnonzero(chosen).tolist())
        return np.array([vertex for path in paths for vertex in path], dtype=np.int64)


def routes_between(terminal: Bools, edges: Ints, weight: Floats) -> Routes:
    """Find the routes between terminals, over the edges of finite weight."""
    order = np.argsort(weight, kind="stable")[: np.isfinite(weight).sum()]
    rows = order[distinct(edges[order])]
    edges, weight = edges[rows], weight[rows] + 1e-9  # a sparse matrix takes zero for no edge
    distance, previous, owner = ways_from(np.flatnonzero(terminal), len(terminal), edges, weight)
    border = owner[edges[:, 0]] != owner[edges[:, 1]]
    middle = edges[border]
    ends, length = owner[middle].astype(np.int64), weight[border] + distance[middle].sum(axis=1)
    order = np.lexsort((edge_keys(ends), coarse(length)))
    order = order[np.sort(distinct(ends[order]))]
    return Routes(ends[order], length[order], middle[order], previous)
