"""A colour for each circuit that none of its neighbours has."""

import heapq
from collections import Counter

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay

#: Far below any distance that matters; it parts the points of a shared pole, and points in a row.
_JITTER_M = 0.01


def colour_circuits(
    xy: NDArray[np.float64], circuit: NDArray[np.intp], count: int, colours: int
) -> list[int]:
    """The colour of each of `count` circuits, given points on the ground and the circuit of each.

    Six colours are enough for circuits that each hold one patch of ground. Where circuits interleave and
    the colours run out, the two that share the shortest border share one.
    """
    borders = _borders(xy, circuit, count)
    chosen = [-1] * count
    used = [0] * colours
    for this in _most_constrained_first(borders):
        clashes = [0] * colours
        for other, length in borders[this].items():
            if chosen[other] >= 0:
                clashes[chosen[other]] += length
        chosen[this] = min(zip(clashes, used, range(colours), strict=True))[2]
        used[chosen[this]] += 1
    return chosen


def _borders(xy: NDArray[np.float64], circuit: NDArray[np.intp], count: int) -> list[Counter[int]]:
    """For each circuit, the number of Delaunay edges that join it to each other one."""
    points = np.unique(np.column_stack([xy, circuit]), axis=0)
    if len(points) < 4:
        return [Counter(other for other in range(count) if other != this) for this in range(count)]
    jitter = np.random.default_rng(0).uniform(-_JITTER_M, _JITTER_M, (len(points), 2))
    corners = points[:, 2].astype(int)[Delaunay(points[:, :2] + jitter).simplices]
    pairs = np.column_stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
    borders: list[Counter[int]] = [Counter() for _ in range(count)]
    for this, other in pairs[pairs[:, 0] != pairs[:, 1]].tolist():
        borders[this][other] += 1
        borders[other][this] += 1
    return borders


def _most_constrained_first(borders: list[Counter[int]]) -> list[int]:
    """Smallest-last order: on a planar graph, no circuit comes after more than five of its neighbours."""
    degree = {this: len(others) for this, others in enumerate(borders)}
    queue = sorted((size, this) for this, size in degree.items())
    order = []
    while queue:
        _, this = heapq.heappop(queue)
        if degree.pop(this, None) is None:
            continue
        order.append(this)
        for other in borders[this].keys() & degree.keys():
            degree[other] -= 1
            heapq.heappush(queue, (degree[other], other))
    return order[::-1]
