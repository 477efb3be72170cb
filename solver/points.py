"""Routines on points, which are (n, 2) arrays of metres."""

import numpy as np
from scipy.spatial import KDTree

from solver.problem import Bools, Floats, Ints


def distances(start: Floats, end: Floats) -> Floats:
    """Distance between matching rows."""
    step = end - start
    return np.asarray(np.hypot(step[..., 0], step[..., 1]))


def coarse(metres: Floats) -> Ints:
    """Whole decimetres, for sorting. The odd offset keeps round figures away from the steps."""
    return np.floor(np.asarray(metres) * 10 + 0.37).astype(np.int64)


def nearest(points: Floats, targets: Floats) -> tuple[Floats, Ints]:
    """Distance to, and row of, each point's nearest target; infinite where there are no targets."""
    if not len(targets) or not len(points):
        return np.full(len(points), np.inf), np.zeros(len(points), dtype=np.int64)
    distance, row = KDTree(targets).query(points)
    return distance, row


def leaders(xy: Floats, radius_m: float, fixed: int = 0) -> Ints:
    """The row that stands for each point: itself, or the nearest earlier leader within the radius.

    The first `fixed` rows always lead. Unlike clustering, this never chains along a row of close points.
    """
    leader = list(range(len(xy)))
    pairs = KDTree(xy).query_pairs(radius_m, output_type="ndarray")
    pairs = pairs[pairs[:, 1] >= fixed]
    order = np.lexsort((pairs[:, 0], coarse(distances(xy[pairs[:, 0]], xy[pairs[:, 1]])), pairs[:, 1]))
    for earlier, later in pairs[order].tolist():
        if leader[later] == later and leader[earlier] == earlier:
            leader[later] = earlier
    return np.array(leader, dtype=np.int64)


def spread_out(xy: Floats, radius_m: float) -> Bools:
    """Points that are not within the radius of an earlier one that is kept."""
    return np.asarray(leaders(xy, radius_m) == np.arange(len(xy)))
