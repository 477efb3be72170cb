"""Finding the rows of one table in another. -1 means none."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import shapely

from solver.problem import Ints

Table = TypeVar("Table")


def rows_of(wanted: Any, keys: Any) -> Ints:
    """For each of `wanted`, the first row of `keys` that equals it."""
    index = pd.Index(keys)
    first = np.flatnonzero(~index.duplicated())
    return np.append(first, -1)[index[first].get_indexer(pd.Index(wanted))].astype(np.int64)  # type: ignore[no-any-return]


def rows_in(table: Table, rows: Any) -> Table:
    """Some rows of one of a problem's tables."""
    columns = {field.name: getattr(table, field.name) for field in fields(table)}  # type: ignore[arg-type]
    chosen = {name: cells[rows] for name, cells in columns.items() if isinstance(cells, np.ndarray)}
    return replace(table, **chosen)  # type: ignore[type-var]


def nearest_rows(shapes: Any, others: Any, within_m: float) -> Ints:
    """For each of `shapes`, the nearest of `others` within a distance."""
    rows = np.full(len(shapes), -1, dtype=np.int64)
    if len(shapes) and len(others):
        shape, other = shapely.STRtree(others).query_nearest(shapes, max_distance=within_m, all_matches=False)
        rows[shape] = other
    return rows
