"""Which feature of one plan is which of another. Made-up ids differ between runs, so places decide."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

Ints = NDArray[np.int64]

#: Well above the error of projecting there and back, and below the distance between two poles or houses.
SAME_PLACE_M = 0.5


def pair_up(these: Any, those: Any, within_m: float, *, ids: tuple[Any, Any], by_id: bool = False) -> Ints:
    """For each of `these` shapes, one of `those` that is this near, or -1. None is taken twice.

    Equal ids go first, then the nearest. With `by_id`, only equal ids are paired. Shapes may be missing.
    """
    these, those = np.asarray(these, dtype=object), np.asarray(those, dtype=object)
    a, b = shapely.STRtree(those).query(these, "dwithin", within_m)
    differ = np.asarray(ids[0], dtype=object)[a] != np.asarray(ids[1], dtype=object)[b]
    order = np.lexsort((shapely.distance(these[a], those[b]), differ))
    order = order[~differ[order]] if by_id else order
    return one_to_one(a[order], b[order], len(these))


def one_to_one(a: Ints, b: Ints, count: int) -> Ints:
    """For each of `count` rows, its partner in the first of the pairs whose two sides are both still free."""
    partner, taken = np.full(count, -1), set()
    for this, that in zip(a.tolist(), b.tolist(), strict=True):
        if partner[this] < 0 and that not in taken:
            partner[this] = that
            taken.add(that)
    return partner


def pair_or_moved(
    these: Any, those: Any, moved_m: float, *, ids: tuple[Any, Any], by_id: bool = True
) -> Ints:
    """Pairs in the same place, and then, of the rest, those that have moved no further than `moved_m`."""
    these, those = np.array(these, dtype=object), np.array(those, dtype=object)
    partner = pair_up(these, those, SAME_PLACE_M, ids=ids)
    these[partner >= 0] = those[partner[partner >= 0]] = None
    return np.maximum(partner, pair_up(these, those, moved_m, ids=ids, by_id=by_id))
