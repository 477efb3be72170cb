"""Pairing the rows of an edited layer with the rows that were written."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.store.marks import KEYS
from pseeds_gis.study.edits.draft import UNMOVED_M, Draft
from solver.problem import Bools, Ints


class Rows:
    """The rows of a layer as they are now, each paired with the row that it was written as."""

    def __init__(self, draft: Draft, layer: str, *shapes: Objects) -> None:
        """A row is unmoved if it has one of `shapes`, each of which is an array over the written rows."""
        self.now, self.written = draft.layers[layer], draft.record.written[layer]
        self.shapes, self.ids = objects(self.now.geometry.values), objects(self.now[KEYS[layer]])
        was = rows_of(self.ids, self.written[KEYS[layer]])
        unmoved = np.any([same_shapes(self.shapes, pick(known, was, None)) for known in shapes], axis=0)
        # A copied or split feature repeats an id: the one that has not moved is the original.
        order = np.argsort(~unmoved, kind="stable")
        was[order[pd.Index(was[order]).duplicated()]] = -1
        self.renamed: Bools = self._pair_by_shape(was, shapes[0], KEYS[layer])
        unmoved |= self.renamed
        self.was: Ints = was
        self.moved: Bools = ~unmoved | (was < 0)
        self.deleted: Ints = np.setdiff1d(np.arange(len(self.written)), was)
        for row in np.flatnonzero(self.renamed).tolist():
            message = f"It was called {self.before(KEYS[layer], row)}."
            draft.note("edit_renamed", layer, self.ids[row], self.shapes[row], message)

    def _pair_by_shape(self, was: Ints, shapes: Objects, key: str) -> Bools:
        """A row with an id of the planner's own, just where one that was written is missing, is that row."""
        missing = np.setdiff1d(np.arange(len(self.written)), was)
        new = np.flatnonzero((self.ids != "") & ~pd.Index(self.ids).isin(self.written[key]))
        new = new[~pd.Index(self.ids[new]).duplicated()]
        middles = (shapely.centroid(column) for column in (self.shapes[new], shapes[missing]))
        found = pick(missing, nearest_rows(next(middles), next(middles), UNMOVED_M), -1)
        same = same_shapes(self.shapes[new], pick(shapes, found, None)) & ~pd.Index(found).duplicated()
        was[new[same]] = found[same]
        return np.isin(np.arange(len(was)), new[same])

    def changed(self, *columns: str) -> Bools:
        """Whether a row that was written has another value in any of the columns."""
        changed, rows = np.zeros(len(self.was), dtype=bool), np.flatnonzero(self.was >= 0)
        for name in columns:
            now, then = self.now[name].to_numpy()[rows], self.written[name].to_numpy()[self.was[rows]]
            if now.dtype == object:
                changed[rows] |= now != then
            else:
                changed[rows] |= ~np.isclose(now, then.astype(float), rtol=1e-9, atol=1e-9, equal_nan=True)
        return changed

    def before(self, column: str, row: int) -> Any:
        return self.written[column].iat[self.was[row]]


def same_shapes(shapes: Objects, others: Objects) -> Bools:
    """Whether two shapes have the same vertices, in either direction."""
    same: Bools = shapely.equals_exact(shapes, others, UNMOVED_M)
    same[~same] = shapely.equals_exact(shapes[~same], shapely.reverse(others[~same]), UNMOVED_M)
    return same
