"""Small array tools that the steps of reading a network share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.graph.arrays import Ints

Objects = NDArray[Any]  #: text or shapely geometries

#: Phases as text, by bit mask.
PHASE_NAMES = ("", "A", "B", "AB", "C", "AC", "BC", "ABC")


def objects(column: Any) -> Objects:
    """A column of text or geometry as an array of its own, free to change."""
    return np.array(column.to_numpy(), dtype=object)


def phase_masks(phases: Iterable[str]) -> Ints:
    return np.array([("A" in p) + 2 * ("B" in p) + 4 * ("C" in p) for p in phases], dtype=np.int64)


def rows_of(wanted: Any, ids: Any) -> Ints:
    """The first row of `ids` that holds each wanted id; -1 for a blank or unknown one."""
    index = pd.Index(ids, dtype=object)
    rows = np.flatnonzero(~index.duplicated() & (index != ""))
    found = index[rows].get_indexer(pd.Index(wanted, dtype=object))
    return np.asarray(np.append(rows, -1)[found], dtype=np.int64)


def best_of(group: Any, *keys: Any) -> Ints:
    """For each group, in order, the row with the lowest keys. The first key counts most."""
    order = np.lexsort((*reversed(keys), group))
    return np.asarray(order[np.unique(group[order], return_index=True)[1]], dtype=np.int64)


def matches(left: Any, right: Any) -> tuple[Ints, Ints]:
    """Every pair of rows with the same text, blanks apart."""
    sides = [pd.DataFrame({"key": pd.Series(ids, dtype=object)}).reset_index() for ids in (left, right)]
    pairs = sides[0][sides[0]["key"] != ""].merge(sides[1], on="key")
    return pairs["index_x"].to_numpy(dtype=np.int64), pairs["index_y"].to_numpy(dtype=np.int64)


def unique_ids(wished: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The wished ids, with a numbered suffix on those that are taken or repeated."""
    wished = list(wished)
    used = set(taken)
    reserved = used | set(wished)
    last_suffix: dict[str, int] = {}
    ids = []
    for wish in wished:
        name = wish
        while name in used or (name != wish and name in reserved):
            last_suffix[wish] = last_suffix.get(wish, 1) + 1
            name = f"{wish}~{last_suffix[wish]}"
        used.add(name)
        ids.append(name)
    return ids
