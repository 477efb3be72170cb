"""An index of poles and spans that grows one route at a time, for testing each against those before it."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from math import dist, floor

import numpy as np
import shapely

from pseeds_gis.graph.draft import Draft
from pseeds_gis.network.arrays import Bools, Floats, Ints, distances, segments

Point = tuple[float, float]
#: No span passes this near a pole that does not carry it.
POLE_GAP_M = 1.0


class Layout:
    """Some of the draft's poles, and their spans, on a grid. Poles added here take its next rows."""

    def __init__(self, draft: Draft, poles: Bools) -> None:
        self._cell_m = max(draft.max_span_m, draft.spacing_m)
        self.xy: list[Point] = [(x, y) for x, y in draft.xy.tolist()]
        self._neighbours: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        self._poles: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._spans: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for pole in np.flatnonzero(poles).tolist():
            self._poles[self._cell(self.xy[pole])].append(pole)
        for one, other in draft.ends[
            poles[draft.ends].any(axis=1) | (draft.lengths_m() > draft.max_span_m)
        ].tolist():
            self.add_span(one, other)

    def add_pole(self, point: Point) -> int:
        self.xy.append(point)
        self._poles[self._cell(point)].append(len(self.xy) - 1)
        return len(self.xy) - 1

    def add_span(self, one: int, other: int) -> None:
        start, end = self.xy[one], self.xy[other]
        length_m = dist(start, end)
        self._neighbours[one].append((other, length_m))
        self._neighbours[other].append((one, length_m))
        for cell in self._cells(start, end, 0.0):
            self._spans[cell].append((one, other))

    def is_crowded(self, point: Point, spacing_m: float) -> bool:
        """Whether a pole here would be too near another, or under a span."""
        xy = self.xy
        for cell in self._cells(point, point, max(spacing_m, POLE_GAP_M)):
            if any(dist(point, xy[pole]) < spacing_m for pole in self._poles.get(cell, ())):
                return True
            if any(_offset_m(point, xy[a], xy[b]) < POLE_GAP_M for a, b in self._spans.get(cell, ())):
                return True
        return False

    def is_open(self, start: Point, end: Point) -> bool:
        """Whether a straight line crosses no span, and brushes no pole between its ends."""
        xy = self.xy
        for cell in self._cells(start, end, POLE_GAP_M):
            if any(_cross(start, end, xy[a], xy[b]) for a, b in self._spans.get(cell, ())):
                return False
            for pole in self._poles.get(cell, ()):
                point = xy[pole]
                if _offset_m(point, start, end) < POLE_GAP_M < min(dist(point, start), dist(point, end)):
                    return False
        return True

    def is_within(self, one: int, other: int, limit_m: float) -> bool:
        """Whether the spans lead from one pole to the other in this distance or less (an A* search)."""
        goal, best, queue = self.xy[other], {one: 0.0}, [(0.0, one)]
        while queue:
            pole = heapq.heappop(queue)[1]
            for neighbour, length_m in self._neighbours[pole]:
                so_far = best[pole] + length_m
                estimate = so_far + dist(self.xy[neighbour], goal)
                if estimate <= limit_m and so_far < best.get(neighbour, np.inf):
                    if neighbour == other:
                        return True
                    best[neighbour] = so_far
                    heapq.heappush(queue, (estimate, neighbour))
        return False

    def _cell(self, point: Point) -> tuple[int, int]:
        return floor(point[0] / self._cell_m), floor(point[1] / self._cell_m)

    def _cells(self, start: Point, end: Point, margin_m: float) -> Iterator[tuple[int, int]]:
        """The cells that a line may touch, some more than once."""
        if dist(start, end) > 3 * self._cell_m:
            middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
            yield from self._cells(start, middle, margin_m)
            yield from self._cells(middle, end, margin_m)
            return
        west, south = self._cell((min(start[0], end[0]) - margin_m, min(start[1], end[1]) - margin_m))
        east, north = self._cell((max(start[0], end[0]) + margin_m, max(start[1], end[1]) + margin_m))
        for column in range(west, east + 1):
            for row in range(south, north + 1):
                yield column, row


def clashes(xy: Floats, ends: Ints, poles: Ints) -> tuple[Ints, Ints]:
    """Pairs of spans that cross, and pairs of a span and one of these poles that it brushes on its way."""
    lines = segments(xy[ends[:, 0]], xy[ends[:, 1]])
    tree = shapely.STRtree(lines)
    pole, span = tree.query(shapely.points(xy[poles]), "dwithin", POLE_GAP_M)
    foreign = (distances(xy[ends[span]], xy[poles[pole], None]) > POLE_GAP_M).all(axis=1)
    crossing = tree.query(lines, "crosses").T
    return crossing[crossing[:, 0] < crossing[:, 1]], np.column_stack([span, poles[pole]])[foreign]


def _side(start: Point, end: Point, point: Point) -> float:
    return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])


def _cross(a: Point, b: Point, c: Point, d: Point) -> bool:
    return _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0


def _offset_m(point: Point, start: Point, end: Point) -> float:
    """Distance from a point to a straight line between two others."""
    east, north = end[0] - start[0], end[1] - start[1]
    share = ((point[0] - start[0]) * east + (point[1] - start[1]) * north) / (
        east * east + north * north or 1
    )
    share = min(max(share, 0.0), 1.0)
    return dist(point, (start[0] + share * east, start[1] + share * north))
