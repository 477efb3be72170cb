"""Places for the text of a CAD drawing, clear of each other and of the symbols."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import shapely

#: CAD chooses the font, so these are assumed, in heights: a letter's width, and its reach under the line.
_LETTER, _DESCENT = 0.9, 0.3
#: How far a label may stand from its symbol, in heights.
_GAPS = (0.0, 1.0, 2.5, 4.0, 6.0)
#: From a symbol to its label, the best first.
_WAYS = (1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j, 1, -1, 1j, -1j)
_CELL_M = 25.0
#: A corner of a text as x + iy, and its direction as a unit vector.
Place = tuple[complex, complex]


class Room:
    """The ground that symbols and labels have taken."""

    def __init__(self) -> None:
        self._taken: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)

    def keep_clear(self, at: complex, radius_m: float) -> None:
        self._take(_outline((at - radius_m * (1 + 1j), 1), 2 * radius_m * (1 + 1j)))

    def beside(self, at: complex, radius_m: float, text: str, height_m: float) -> Place:
        """For a symbol, which is labelled even if there is no room."""
        size = _size(text, height_m)
        places: list[Place] = [
            (at + way * (1.05 * radius_m + gap * height_m) + _facing(complex(way), size), 1)
            for gap, way in product(_GAPS, _WAYS)
        ]
        return _baseline(self._first_free(places, size) or places[0], height_m)

    def along(self, line: Any, text: str, height_m: float) -> Place | None:
        """On a line's longest straight and never upside down, if there is room."""
        ends = max(pairwise(shapely.get_coordinates(line).tolist()), key=lambda pair: math.dist(*pair))
        start, end = (complex(*xy) for xy in sorted(ends))
        size = _size(text, height_m)
        if (slack_m := abs(end - start) - size.real) <= 0:
            return None
        ahead = cmath.rect(1, cmath.phase(end - start))
        steps = product((0.5, 0.25, 0.75), (0.2, -1.6))
        places = [(start + ahead * complex(share * slack_m, side * height_m), ahead) for share, side in steps]
        place = self._first_free(places, size)
        return place and _baseline(place, height_m)

    def _first_free(self, places: list[Place], size: complex) -> Place | None:
        for place in places:
            outline = _outline(place, size)
            if not any(outline.intersects(other) for cell in _cells(outline) for other in self._taken[cell]):
                self._take(outline)
                return place
        return None

    def _take(self, outline: Any) -> None:
        for cell in _cells(outline):
            self._taken[cell].append(outline)


def _size(text: str, height_m: float) -> complex:
    return complex(_LETTER * len(text), 1.1 + _DESCENT) * height_m


def _baseline(place: Place, height_m: float) -> Place:
    corner, ahead = place
    return corner + ahead * 1j * _DESCENT * height_m, ahead


def _facing(way: complex, size: complex) -> complex:
    """From the point of a label that faces its symbol to its lower left corner."""
    return complex((way.real - 1) * size.real, (way.imag - 1) * size.imag) / 2


def _outline(place: Place, size: complex) -> Any:
    start, ahead = place
    corners = [start + ahead * corner for corner in (0, size.real, size, 1j * size.imag)]
    return shapely.Polygon([(corner.real, corner.imag) for corner in corners])


def _cells(outline: Any) -> Iterator[tuple[int, int]]:
    west, south, east, north = (math.floor(metres / _CELL_M) for metres in outline.bounds)
    return product(range(west, east + 1), range(south, north + 1))
