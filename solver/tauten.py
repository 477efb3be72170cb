"""Shortening the off-street network before it is drawn, as if its lines were pulled taut."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial import KDTree

from solver.graphs import triangulation
from solver.points import coarse, distances, nearest, spread_out
from solver.problem import Bools, Floats

SWEEPS = 3
#: A branch point has to save this share of a span, to pay for its pole.
BRANCH_GAIN_SPANS = 0.25


def tauten(
    options: list[tuple[Floats, Floats]],
    standing: Floats,
    is_free: Callable[[Floats], Bools],
    spacing_m: float,
    span_m: float,
) -> Floats:
    """Positions for new poles that make the tree through them short, with branch points where they pay.

    Each pole has its possible positions, the present one first, and the price of each in metres of line.
    """
    xy = np.array([positions[0] for positions, _ in options]).reshape(-1, 2)
    for _ in range(SWEEPS):
        _sweep(xy, options, standing, spacing_m)
    for _ in range(2):
        xy = np.vstack([xy, _branch_points(xy, standing, is_free, spacing_m, span_m)])
        _sweep(xy, options, standing, spacing_m)
    return xy


def _tree(xy: Floats, standing: Floats) -> tuple[list[list[int]], Floats]:
    """Each pole's neighbours in the shortest tree. Row n + k is the standing pole nearest to pole k."""
    count, edges = len(xy), triangulation(xy)
    gap_m, closest = nearest(xy, standing)
    rooted = np.flatnonzero(np.isfinite(gap_m))
    weight = 1 + coarse(np.r_[distances(xy[edges[:, 0]], xy[edges[:, 1]]), gap_m[rooted]])
    ends = np.r_[edges[:, 0], rooted], np.r_[edges[:, 1], np.full(len(rooted), count)]
    tree = csgraph.minimum_spanning_tree(csr_matrix((weight, ends), shape=(count + 1,) * 2)).tocoo()
    neighbours: list[list[int]] = [[] for _ in xy]
    for one, other in np.sort(np.column_stack([tree.row, tree.col]), axis=1).tolist():
        neighbours[one].append(other if other < count else count + one)
        if other < count:
            neighbours[other].append(one)
    return neighbours, np.vstack([xy, standing[closest[rooted]]])


def _sweep(xy: Floats, options: list[tuple[Floats, Floats]], standing: Floats, spacing_m: float) -> None:
    """Move each pole in turn to its best position, and put back those that end up crowded."""
    neighbours, points = _tree(xy, standing)
    for pole, (positions, price_m) in enumerate(options):
        lines_m = distances(positions[:, None], points[neighbours[pole]]).sum(axis=1)
        points[pole] = positions[coarse(price_m + lines_m).argmin()]
    moved = np.flatnonzero((points[: len(xy)] != xy).any(axis=1))
    # Clear of where every other pole is now and of where it goes, so any of the moves can be left out.
    own = distances(points[moved], xy[moved]) <= spacing_m
    others = np.array(KDTree(xy).query_ball_point(points[moved], spacing_m, return_length=True)) - own
    moved = moved[others == 0]
    moved = moved[spread_out(points[moved], spacing_m)]
    xy[moved] = points[moved]


def _branch_points(
    xy: Floats, standing: Floats, is_free: Callable[[Floats], Bools], spacing_m: float, span_m: float
) -> Floats:
    """Where two lines leave a pole at a sharp angle, the point from which three shorter ones would do."""
    neighbours, points = _tree(xy, standing)
    forks = [(pole, *pair) for pole, near in enumerate(neighbours) for pair in combinations(near, 2)]
    corners = points[np.array(forks, dtype=np.int64).reshape(-1, 3)]
    centre = corners.mean(axis=1)
    for _ in range(20):  # Weiszfeld's iteration towards the Fermat point
        pull = 1 / np.maximum(distances(corners, centre[:, None]), 1e-3)[..., None]
        centre = (corners * pull).sum(axis=1) / pull.sum(axis=1)
    now_m = distances(corners[:, 1:], corners[:, :1]).sum(axis=1)
    gain_m = now_m - distances(corners, centre[:, None]).sum(axis=1)
    order = np.argsort(-coarse(gain_m), kind="stable")
    centre = centre[order[gain_m[order] > BRANCH_GAIN_SPANS * span_m]]
    centre = centre[nearest(centre, np.vstack([xy, standing]))[0] > 2 * spacing_m]
    centre = centre[is_free(centre)]
    return np.asarray(centre[spread_out(centre, span_m)])
