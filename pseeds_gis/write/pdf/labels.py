"""Finding a place for each label of a drawing, so that none covers another or a symbol."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

import numpy as np
import shapely

from pseeds_gis.network.arrays import Bools, Floats
from pseeds_gis.write.pdf.fonts import TextStyle, Typesetter

#: Clear paper around the text.
_MARGIN = 0.7
#: The longest label; a longer id is cut here, and is whole in the tables.
_LONGEST = 150.0
#: Gaps from a symbol that are tried, ring by ring. Beyond the first, a leader joins the two.
_GAPS = (0.5, 6.0, 12.0, 20.0, 30.0, 42.0, 56.0, 72.0, 92.0, 116.0)
#: What a point of gap costs, where crossing a line costs that line's weight.
_COST_PER_GAP = 0.3
_TOO_NEAR, _COST_OF_CONFUSION = 2.5, 2.0
#: The cartographers' order: upper right first.
_ANGLES = np.radians([45, 135, -45, -135, 0, 180, 90, -90, 22, 158, -22, -158, 68, 112, -68, -112])
_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2


@dataclass(frozen=True)
class Label:
    """Places are complex numbers, x + iy, in points on the page."""

    lines: Sequence[str]
    style: TextStyle
    at: complex
    radius: float = 0.0  #: of the symbol that it names; with none, it may lie on the place itself
    along: complex = 0j  #: from one end of the span that it names to the other
    required: bool = True  #: if so it may stand off, on a leader
    detail: TextStyle | None = None  #: of the lines after the first, if they differ


@dataclass(frozen=True)
class Placed:
    lines: Sequence[tuple[str, TextStyle]]
    centre: complex
    size: complex
    angle: float  #: radians
    leader: tuple[complex, complex] | None


class Placer:
    """Places labels one by one, never over `symbols`, and over `lines` at the price of their weight."""

    def __init__(self, setter: Typesetter, frame: Any, symbols: Any, lines: Any, weights: Floats) -> None:
        self.setter, self.frame, self.weights = setter, shapely.bounds(frame), weights
        self.symbols, self.lines = shapely.STRtree(symbols), shapely.STRtree(lines)
        self.taken: list[Any] = []
        self.bounds = np.empty((0, 4))

    def place(self, label: Label) -> Placed | None:
        """The best free place, which is then taken; None if there is none."""
        styles = chain([label.style], repeat(label.detail or label.style))
        lines = [
            (self.setter.shortened(text, style, _LONGEST), style)
            for text, style in zip(filter(None, label.lines), styles, strict=False)
        ]
        width = max((self.setter.width(*line) for line in lines), default=0)
        size = complex(width + 2 * _MARGIN, sum(line_height(style) for _, style in lines) + _MARGIN)
        best: tuple[float, Placed, list[Any]] | None = None
        for gap, centres, angle in _candidates(label, size):
            if best and best[0] <= gap * _COST_PER_GAP + 0.5:
                break
            corners = centres[:, None] + _scaled(_CORNERS, size) * np.exp(1j * angle)
            boxes = np.asarray(shapely.polygons(np.stack([corners.real, corners.imag], axis=-1)))
            costs = self._costs(boxes) + gap * _COST_PER_GAP + 0.02 * np.arange(len(boxes))
            costs += self._confusions(boxes, label) if label.required and not label.along else 0
            for i in np.argsort(costs):
                if costs[i] >= (best[0] if best else math.inf):
                    break
                leader = _leader(label, centres[i], size) if gap > _GAPS[0] else None
                path = [shapely.LineString([(z.real, z.imag) for z in leader])] if leader else []
                if not (path and self._clashes(np.array(path))[0]):
                    placed = Placed(lines, centres[i], size, angle, leader)
                    best = costs[i], placed, [boxes[i], *path]
        if best is None:
            return None
        self.taken += best[2]
        self.bounds = np.vstack([self.bounds, shapely.bounds(best[2])])
        return best[1]

    def _costs(self, boxes: Any) -> Floats:
        box, line = self.lines.query(boxes, "intersects")
        costs = np.bincount(box, self.weights[line], len(boxes)).astype(float)
        bounds = shapely.bounds(boxes)
        outside = (bounds[:, :2] < self.frame[:2]).any(axis=1) | (bounds[:, 2:] > self.frame[2:]).any(axis=1)
        costs[outside | self._clashes(boxes)] = math.inf
        costs[self.symbols.query(boxes, "intersects")[0]] = math.inf
        return costs

    def _confusions(self, boxes: Any, label: Label) -> Floats:
        """The cost of lying so near another symbol as to seem to name it."""
        own = self.symbols.query(shapely.Point(label.at.real, label.at.imag), "intersects")
        box, symbol = self.symbols.query(boxes, "dwithin", _TOO_NEAR)
        others = np.bincount(box[~np.isin(symbol, own)], minlength=len(boxes))
        return np.asarray(others * _COST_OF_CONFUSION, dtype=float)

    def _clashes(self, shapes: Any) -> Bools:
        """Which of `shapes` touch a label or a leader."""
        low_x, low_y, high_x, high_y = shapely.total_bounds(shapes)
        west, south, east, north = self.bounds.T
        near = np.flatnonzero((west <= high_x) & (east >= low_x) & (south <= high_y) & (north >= low_y))
        others = np.array([self.taken[i] for i in near], dtype=object)
        return np.asarray(shapely.intersects(shapes[:, None], others).any(axis=1))


def line_height(style: TextStyle) -> float:
    return 1.15 * style.size


def _scaled(points: Any, size: complex) -> Any:
    return points.real * size.real + 1j * points.imag * size.imag


def _candidates(label: Label, size: complex) -> list[tuple[float, Any, float]]:
    """Groups of places, the nearest first: the gap, the centres and the angle of each."""
    groups = []
    if label.along and (slack := abs(label.along) - size.real - 4) > 0:
        ahead = label.along / abs(label.along) * (1 if label.along.real >= 0 else -1)  # never upside down
        slides = np.array([0, 0.25, -0.25, 0.5, -0.5]) * slack
        beside = 1j * (label.radius + size.imag / 2) * np.array([1, -1])
        groups.append((0.0, label.at + (slides[:, None] + beside).ravel() * ahead, float(np.angle(ahead))))
    elif not label.radius:
        groups.append((0.0, np.array([label.at]), 0.0))
    # A span's label touches it only when it lies along it.
    gaps = _GAPS[1 if label.along else 0 : None if label.required else 1]
    ways = np.exp(1j * _ANGLES)
    # The point of a box's edge that faces the symbol.
    facing = _scaled(np.clip(1.5 * ways.real, -1, 1) + 1j * np.clip(1.5 * ways.imag, -1, 1), size / 2)
    return groups + [(gap, label.at + ways * (label.radius + gap) + facing, 0.0) for gap in gaps]


def _leader(label: Label, centre: complex, size: complex) -> tuple[complex, complex]:
    """From the symbol's edge to the nearest point of the label."""
    offset, half = label.at - centre, size / 2
    end = centre + complex(
        min(max(offset.real, -half.real), half.real), min(max(offset.imag, -half.imag), half.imag)
    )
    start = 0 if label.along else label.radius
    return label.at + (end - label.at) / abs(end - label.at) * start, end
