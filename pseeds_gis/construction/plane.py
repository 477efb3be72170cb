"""Geometry on points written as complex numbers, which broadcast with no axis for x and y."""

import numpy as np
import shapely
from numpy.typing import NDArray

from pseeds_gis.network.arrays import Floats, Ints, Shapes

Points = NDArray[np.complex128]


def points_of(xy: Floats) -> Points:
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


def xy_of(points: Points) -> Floats:
    return np.array(points, dtype=complex, order="C").view(float).reshape(-1, 2)


def sides_of(lines: Shapes) -> tuple[Points, Points, Ints]:
    """The two ends of each straight piece of these lines, and its line."""
    parts, owner = shapely.get_parts(lines, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    first, points = np.flatnonzero(part[1:] == part[:-1]), points_of(xy)
    return points[first], points[first + 1], owner[part[first]]


def unit(vectors: Points) -> Points:
    return np.asarray(vectors / np.maximum(np.abs(vectors), 1e-9))


def share_along(points: Points, start: Points, end: Points) -> Floats:
    """Where each point falls on its line: 0 at the start, and 1 at the end."""
    along = ((points - start) * np.conj(end - start)).real
    return np.asarray(along / np.maximum(abs(end - start) ** 2, 1e-12))


def gaps_m(points: Points, start: Points, end: Points) -> Floats:
    """Distance from each point to a straight line between two others."""
    return np.asarray(abs(points - start - (end - start) * np.clip(share_along(points, start, end), 0, 1)))
