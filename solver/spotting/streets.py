"""The rules of the streets, for many points and spans at once."""

from math import nan

import numpy as np
from numpy.typing import NDArray

from solver.native.jit import entry
from solver.problem import Floats
from solver.spotting.cells import Index
from solver.spotting.land import nearest_street, street_factor

Points = NDArray[np.complex128]


def centres_near(streets: Index, points: Points) -> Points:
    found = np.array(points, dtype=complex)
    _centres(streets, found)
    return found


def street_factors(streets: Index, start: Points, end: Points, offset_m: float) -> Floats:
    found = np.zeros(len(start))
    _factors(streets, start.copy(), end.copy(), float(offset_m), found)
    return found


@entry
def _centres(streets: Index, points: Points) -> None:
    for k in range(len(points)):
        piece, centre = nearest_street(streets, points[k])
        points[k] = centre if piece >= 0 else complex(nan, nan)


@entry
def _factors(streets: Index, start: Points, end: Points, offset_m: float, found: Floats) -> None:
    for k in range(len(found)):
        found[k] = street_factor(streets, start[k], end[k], offset_m)
