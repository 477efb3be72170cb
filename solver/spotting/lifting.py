"""What a span pays for taller poles, where it sags or the ground rises under it."""

from dataclasses import dataclass

import numpy as np

from solver.native.bundle import Bundle, Row, Rows, record, rows
from solver.native.jit import kernel
from solver.native.plane import scaled

#: Heights are by column and row from a corner. A span sags by its square over `taut_m`.
SHEET = record(corner="c16", step_m="f8", columns="i8", rows="i8", taut_m="f8")
#: The heights that a span may lose, at which its price is known.
LOST_M = np.linspace(0, 20, 201)
_STEPS = len(LOST_M)
_STEP_M = float(LOST_M[1])
#: A span is tried at the ends of so many equal parts.
_PARTS = 6


@dataclass(frozen=True, eq=False)
class Lifting(Bundle):
    sheet: Row
    heights_m: Rows  #: empty on flat ground
    prices: Rows  #: by level, by whether it is over a road, and by LOST_M; empty if no span pays


def no_lifting() -> Lifting:
    return Lifting(rows(SHEET, ()), np.zeros(0), np.zeros(0))


@kernel
def _height_m(lifting: Lifting, point: complex) -> float:
    sheet, heights_m = lifting.sheet, lifting.heights_m
    if not len(heights_m):
        return 0.0
    at = scaled(point - sheet.corner, 1 / sheet.step_m)
    x, y = min(max(at.real, 0.0), sheet.columns - 1.001), min(max(at.imag, 0.0), sheet.rows - 1.001)
    k, east, north = int(x) * sheet.rows + int(y), x - int(x), y - int(y)
    west_m = heights_m[k] + north * (heights_m[k + 1] - heights_m[k])
    east_m = heights_m[k + sheet.rows] + north * (heights_m[k + sheet.rows + 1] - heights_m[k + sheet.rows])
    return float(west_m + east * (east_m - west_m))


@kernel
def lifting_price(lifting: Lifting, start: complex, end: complex, span_m: float, kind: int) -> float:
    """`kind` is twice its level, and one more over a road."""
    if not len(lifting.prices):
        return 0.0
    first_m, last_m, lost_m = _height_m(lifting, start), _height_m(lifting, end), 0.0
    for part in range(1, _PARTS):
        share = part / _PARTS
        hump_m = _height_m(lifting, start + scaled(end - start, share)) - first_m - share * (last_m - first_m)
        lost_m = max(lost_m, hump_m + span_m * span_m / lifting.sheet.taut_m * 4 * share * (1 - share))
    return float(lifting.prices[kind * _STEPS + min(int(lost_m / _STEP_M) + 1, _STEPS - 1)])
