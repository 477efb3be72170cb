"""An index of poles and spans that grows one route at a time, for testing each against those before it."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from math import dist, floor

import numpy as np

from pseeds_gis.construction.clashes import POLE_GAP_M, brushes, cross
from pseeds_gis.construction.plane import points_of
from pseeds_gis.graph.layout import Layout
from pseeds_gis.network.arrays import Bools

XY = tuple[float, float]


class SpanIndex:
    """Some of the layout's poles, and their spans, on a grid. Poles added here take its next rows."""

    def __init__(self, layout: Layout, poles: Bools) -> None:
        self._cell_m = max(layout.max_span_m, layout.spacing_m)
        self.xy: list[XY] = [(x, y) for x, y in layout.xy.tolist()]
        self._place: list[complex] = points_of(layout.xy).tolist()
        self._neighbours: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        self._poles: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._spans: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for pole in np.flatnonzero(poles).tolist():
            self._poles[self._cell(self.xy[pole])].append(pole)
        may_pass = poles[layout.ends].any(axis=1) | (layout.lengths_m() > layout.max_span_m)
        for one, other in layout.ends[may_pass].tolist():
            self.add_span(one, other)

    def add_pole(self, point: XY) -> int:
        self.xy.append(point)
        self._place.append(complex(*point))
        self._poles[self._cell(point)].append(len(self.xy) - 1)
        return len(self.xy) - 1

    def add_span(self, one: int, other: int) -> None:
        start, end = self.xy[one], self.xy[other]
        length_m = dist(start, end)
        self._neighbours[one].append((other, length_m))
        self._neighbours[other].append((one, length_m))
        for cell in self._cells(start, end, 0.0):
            self._spans[cell].append((one, other))

    def is_crowded(self, point: XY, spacing_m: float) -> bool:
        """Whether a pole here would be too near another, or under a span."""
        xy, place, here = self.xy, self._place, complex(*point)
        for cell in self._cells(point, point, max(spacing_m, POLE_GAP_M)):
            if any(dist(point, xy[pole]) < spacing_m for pole in self._poles.get(cell, ())):
                return True
            if any(brushes(here, place[a], place[b]) for a, b in self._spans.get(cell, ())):
                return True
        return False

    def is_open(self, start: XY, end: XY) -> bool:
        """Whether a straight line crosses no span, and brushes no pole between its ends."""
        xy, place, one, other = self.xy, self._place, complex(*start), complex(*end)
        for cell in self._cells(start, end, POLE_GAP_M):
            if any(cross(one, other, place[a], place[b], 0.0) for a, b in self._spans.get(cell, ())):
                return False
            for pole in self._poles.get(cell, ()):
                if (
                    brushes(place[pole], one, other)
                    and min(dist(xy[pole], start), dist(xy[pole], end)) > POLE_GAP_M
                ):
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

    def _cell(self, point: XY) -> tuple[int, int]:
        return floor(point[0] / self._cell_m), floor(point[1] / self._cell_m)

    def _cells(self, start: XY, end: XY, margin_m: float) -> Iterator[tuple[int, int]]:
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
