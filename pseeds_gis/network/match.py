"""Which feature of one table is which of another. This is the only place that decides it."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Bools, Floats, Ints, Objects, edge_keys, objects, pick
from pseeds_gis.network.rows import rows_named, rows_of

#: Features this near are in one place. It is less than the distance between two poles or two houses.
SAME_PLACE_M = 0.5
#: A shape that differs by less has only been through a change of CRS.
UNMOVED_M = 0.02


def pair_up(
    these: Any, those: Any, ids: tuple[Any, Any], *, moved_m: float = 0.0, renamed: bool = False
) -> Ints:
    """For each of `these` shapes, the one of `those` that is the same feature, or -1. None is taken twice.

    Made-up ids differ between runs, so places decide: first the same id in the same place, then the same
    place, and last the same id within `moved_m`. One that may have been `renamed` as it moved is the nearest.
    Where it may have moved any distance, ids are lasting, and count before places. Shapes may be missing.
    """
    these, those, partner = objects(these), objects(those), np.full(len(these), -1)
    named = rows_named(*ids)
    named_m = np.nan_to_num(_apart_m(these, pick(those, named, None)), nan=np.inf)

    def take(a: Ints, b: Ints, apart_m: Floats) -> None:
        free = np.flatnonzero((partner[a] < 0) & ~np.isin(b, partner))
        order = free[np.argsort(apart_m[free], kind="stable")]
        np.maximum(partner, one_to_one(a[order], b[order], len(these)), out=partner)

    def by_id(within_m: float) -> None:
        rows = np.flatnonzero((named >= 0) & (named_m <= within_m))
        take(rows, named[rows], named_m[rows])

    def by_place(within_m: float) -> None:
        if len(rows := np.flatnonzero(partner < 0)):
            a, b = shapely.STRtree(those).query(these[rows], "dwithin", within_m)
            near = (apart_m := _apart_m(these[rows[a]], those[b])) <= within_m
            take(rows[a[near]], b[near], apart_m[near])

    by_id(moved_m if np.isinf(moved_m) else SAME_PLACE_M)
    by_place(SAME_PLACE_M)
    if SAME_PLACE_M < moved_m < np.inf:
        (by_place if renamed else by_id)(moved_m)
    return partner


def _apart_m(shapes: Objects, others: Objects) -> Floats:
    """Lines that merely meet are as far apart as their furthest points. A point in a footprint is on it."""
    apart_m: Floats = np.asarray(shapely.distance(shapes, others), dtype=float)
    lines = shapely.get_dimensions(shapes) == 1
    apart_m[lines] = shapely.hausdorff_distance(shapes[lines], others[lines])
    return apart_m


def pair_links(ends: Ints, other_ends: Ints, *preferred: tuple[Any, Any]) -> Ints:
    """For each link, the other between the same two rows, whichever way it runs. An end may be -1.

    Of several, it is the one that agrees on the first of the `preferred` pairs of columns, or on the next.
    """
    keys, others = np.where(ends.min(axis=1) >= 0, edge_keys(ends.clip(0)), -1), edge_keys(other_ends)
    near = np.flatnonzero(np.isin(others, keys))
    found = [
        rows_of(
            pd.MultiIndex.from_arrays([keys, own]),
            pd.MultiIndex.from_arrays([others[near], objects(their)[near]]),
        )
        for own, their in preferred
    ]
    rows = pick(near, np.concatenate([*found, rows_of(keys, others[near])]), -1)
    links = np.tile(np.arange(len(keys)), len(found) + 1)
    return one_to_one(links[rows >= 0], rows[rows >= 0], len(keys))


def same_shapes(shapes: Objects, others: Objects) -> Bools:
    """Whether two shapes have the same vertices, in either direction."""
    same: Bools = np.asarray(shapely.equals_exact(shapes, others, UNMOVED_M))
    same[~same] = shapely.equals_exact(shapes[~same], shapely.reverse(others[~same]), UNMOVED_M)
    return same


def one_to_one(a: Ints, b: Ints, count: int) -> Ints:
    """For each of `count` rows, its partner in the first of the pairs whose two sides are both still free."""
    partner, taken = np.full(count, -1), set()
    for this, that in zip(a.tolist(), b.tolist(), strict=True):
        if partner[this] < 0 and that not in taken:
            partner[this] = that
            taken.add(that)
    return partner
