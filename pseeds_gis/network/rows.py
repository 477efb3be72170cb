"""Finding the rows of one table in another. -1 means none."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Ints, objects


def rows_of(wanted: Any, keys: Any) -> Ints:
    """For each of `wanted`, the first row of `keys` that equals it."""
    index, wanted = (cells if isinstance(cells, pd.Index) else pd.Index(cells) for cells in (keys, wanted))
    first = np.flatnonzero(~index.duplicated())
    return np.asarray(np.append(first, -1)[index[first].get_indexer(wanted)], dtype=np.int64)


def nearest_rows(shapes: Any, others: Any, within_m: float) -> Ints:
    """For each of `shapes`, the nearest of `others` within a distance."""
    rows = np.full(len(shapes), -1, dtype=np.int64)
    if len(shapes) and len(others):
        shape, other = shapely.STRtree(others).query_nearest(shapes, max_distance=within_m, all_matches=False)
        rows[shape] = other
    return rows


def rows_named(wanted: Any, ids: Any) -> Ints:
    """As `rows_of`, but a blank id names nothing."""
    wanted = objects(wanted)
    return np.where(wanted == "", -1, rows_of(wanted, objects(ids)))


def best_of(group: Any, *keys: Any) -> Ints:
    """For each group, in order, the row with the lowest keys. The first key counts most."""
    order = np.lexsort((*reversed(keys), group))
    return np.asarray(order[np.unique(group[order], return_index=True)[1]], dtype=np.int64)


def matches(left: Any, right: Any) -> tuple[Ints, Ints]:
    """Every pair of rows with the same text, blanks apart."""
    sides = [pd.DataFrame({"key": pd.Series(ids, dtype=object)}).reset_index() for ids in (left, right)]
    pairs = sides[0][sides[0]["key"] != ""].merge(sides[1], on="key")
    return pairs["index_x"].to_numpy(dtype=np.int64), pairs["index_y"].to_numpy(dtype=np.int64)
