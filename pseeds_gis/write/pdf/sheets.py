"""The sheets of drawings: the scale and the piece of ground that each shows."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import shapely
from reportlab.lib.units import mm

_SCALES: list[float] = [
    step * 10**power for power in range(2, 7) for step in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5)
]
_LARGEST_SCALE = 200
#: Three spans in four are drawn at least this long, so that their conductors can be written along them.
_LEAST_SPAN = 14 * mm
#: The first scale that is tried lies between these, however short or long the spans.
_FIRST_SCALES = (750, 2500)
#: A scale that is this much smaller than wanted is accepted, if it keeps a drawing on one sheet.
_ONE_SHEET_SLACK = 1.35
#: Paper kept clear inside the frame, for labels. Neighbouring sheets overlap by twice this.
_BORDER = 12 * mm


@dataclass(frozen=True)
class View:
    """A piece of ground on a page. Places are complex numbers, x + iy."""

    frame: tuple[float, float, float, float]  #: on the page: left, bottom, right, top
    centre: complex  #: on the ground, in metres
    scale: float  #: 1000 for 1:1000

    @property
    def points_per_m(self) -> float:
        return float(1000 * mm / self.scale)

    @property
    def ground(self) -> Any:
        half = _size(self.frame) / 2 / self.points_per_m
        low, high = self.centre - half, self.centre + half
        return shapely.box(low.real, low.imag, high.real, high.imag)

    def on_page(self, shapes: Any) -> Any:
        left, bottom, right, top = self.frame
        middle, centre = [(left + right) / 2, (bottom + top) / 2], [self.centre.real, self.centre.imag]
        return shapely.transform(shapes, lambda xy: (xy - centre) * self.points_per_m + middle)


def whole(shapes: Any, frame: tuple[float, float, float, float]) -> View:
    """All of `shapes` on one sheet, at the largest round scale."""
    west, south, east, north = shapely.total_bounds(shapes)
    room = _size(frame) - 2 * _BORDER * (1 + 1j)
    needed = max((east - west) / room.real, (north - south) / room.imag) * 1000 * mm
    scale = next((scale for scale in _SCALES if scale >= max(needed, _LARGEST_SCALE)), _SCALES[-1])
    return View(frame, complex(west + east, south + north) / 2, scale)


def scale_for(length_m: float, least: float) -> float:
    """The smallest round scale at which a length takes `least` on the page."""
    return max((scale for scale in _SCALES if scale <= length_m * 1000 * mm / least), default=_SCALES[0])


def legible_scales(spans_m: Any) -> list[float]:
    """The smallest scale at which such spans can be labelled, then three larger ones for crowded places."""
    spans_m = spans_m[spans_m > 0]
    wanted = scale_for(np.quantile(spans_m, 0.25), _LEAST_SPAN) if len(spans_m) else 1000
    scales = [scale for scale in _SCALES if _LARGEST_SCALE <= scale <= np.clip(wanted, *_FIRST_SCALES)]
    return [scales[-1], *scales[::-1][2:5]]


def tiles(shapes: Any, frame: tuple[float, float, float, float], smallest_scale: float) -> list[View]:
    """One sheet if all fits at about `smallest_scale`; else the fewest of a grid that show it, row by row."""
    view = whole(shapes, frame)
    if view.scale <= _ONE_SHEET_SLACK * smallest_scale:
        return [view]
    west, south, east, north = shapely.total_bounds(shapes)
    step = (_size(frame) - 2 * _BORDER * (1 + 1j)) * smallest_scale / (1000 * mm)
    tree, grids = shapely.STRtree(shapes), []
    for xs, ys in product(_middles(west, east, step.real), _middles(south, north, step.imag)):
        centres = (xs + 1j * ys[::-1, None]).ravel()
        low, high = centres - step / 2, centres + step / 2
        shown = tree.query(shapely.box(low.real, low.imag, high.real, high.imag), "intersects")[0]
        grids.append(centres[np.unique(shown)])
    chosen = [
        complex(_inside(centre.real, west, east, step.real), _inside(centre.imag, south, north, step.imag))
        for centre in min(grids, key=len)
    ]
    return [View(frame, centre, smallest_scale) for centre in _needed(chosen, step, shapes)]


def _needed(centres: list[complex], step: complex, shapes: Any) -> list[complex]:
    """Without each sheet that shows nothing that the others do not."""
    half = step / 2 + 0.01 * (1 + 1j)
    boxes = {
        c: shapely.box((c - half).real, (c - half).imag, (c + half).real, (c + half).imag) for c in centres
    }
    for centre, box in list(boxes.items()):
        others = shapely.union_all([other for other in boxes.values() if other is not box])
        if shapely.covers(others, shapes[shapely.intersects(box, shapes)]).all():
            del boxes[centre]
    return list(boxes) or centres[:1]


def _inside(middle: float, low: float, high: float, step: float) -> float:
    """A sheet that would reach past the range moves back, to overlap its neighbour rather than be blank."""
    return min(max(middle, low + step / 2), high - step / 2) if high - low > step else (low + high) / 2


def _middles(low: float, high: float, step: float) -> list[Any]:
    """Ways to cover a range with the fewest steps: centred first, then pushed towards either end."""
    count = max(math.ceil((high - low) / step), 1)
    slack = count * step - (high - low)
    return [low - share * slack + (np.arange(count) + 0.5) * step for share in (0.5, 0.25, 0.75, 0.01, 0.99)]


def round_step(length: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on that is at most `length`."""
    power = 10.0 ** math.floor(math.log10(length))
    return max((step * power for step in (2, 5) if step * power <= length), default=power)


def _size(frame: tuple[float, float, float, float]) -> complex:
    return complex(frame[2] - frame[0], frame[3] - frame[1])
