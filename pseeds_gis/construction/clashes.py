"""Spans that cross in the air, or brush a pole that does not carry them.

The search tests the same in compiled code, so the gap is the solver's.
"""

import numpy as np
import shapely

from pseeds_gis.construction.plane import Points, gaps_m
from pseeds_gis.network.arrays import Bools, Floats, Ints, distances, points_at, segments
from solver.search.clashes import POLE_GAP_M as POLE_GAP_M

#: A candidate pole keeps this far from the spans that do not end on it.
SPAN_GAP_M = 2.0
#: One place or many.
At = complex | Points


def cross(start: At, end: At, other_start: At, other_end: At, rounding: float = 1e-6) -> Bools | bool:
    """Whether two spans cross, other than at an end."""
    way, other_way = (end - start).conjugate(), (other_end - other_start).conjugate()
    sides = ((other_start - start) * way).imag * ((other_end - start) * way).imag
    other_sides = ((start - other_start) * other_way).imag * ((end - other_start) * other_way).imag
    return (sides < -rounding) & (other_sides < -rounding)


def brush(poles: Points, start: Points, end: Points) -> Bools:
    """Whether each span passes too near each pole, be it one of its own."""
    return gaps_m(poles, start, end) < POLE_GAP_M


def brushes(pole: complex, start: complex, end: complex) -> bool:
    """`brush` for one pole and one span, at a fraction of an array's cost."""
    way = end - start
    share = ((pole - start) * way.conjugate()).real / (way.real * way.real + way.imag * way.imag or 1)
    return abs(pole - (start + way * min(max(share, 0.0), 1.0))) < POLE_GAP_M


def clashes(xy: Floats, ends: Ints, poles: Ints) -> tuple[Ints, Ints]:
    """Pairs of spans that cross, and pairs of a span and one of these poles that it brushes on its way."""
    lines = segments(xy[ends[:, 0]], xy[ends[:, 1]])
    tree = shapely.STRtree(lines)
    pole, span = tree.query(points_at(xy[poles]), "dwithin", POLE_GAP_M)
    foreign = (distances(xy[ends[span]], xy[poles[pole], None]) > POLE_GAP_M).all(axis=1)
    crossing = tree.query(lines, "crosses").T
    return crossing[crossing[:, 0] < crossing[:, 1]], np.column_stack([span, poles[pole]])[foreign]
