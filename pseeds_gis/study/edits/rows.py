"""Pairing the rows of an edited layer with the rows that were written."""

from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.network.match import pair_up, same_shapes
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.store.marks import KEYS
from pseeds_gis.study.edits.draft import Draft
from solver.problem import Bools, Ints


class Rows:
    """The rows of a layer as they are now, each paired with the row that it was written as."""

    def __init__(self, draft: Draft, layer: str, *shapes: Objects) -> None:
        """A row is unmoved if it has one of `shapes`, each of which is an array over the written rows."""
        self.now, self.written = draft.layers[layer], draft.record.written[layer]
        self.shapes, self.ids = objects(self.now.geometry.values), objects(self.now[KEYS[layer]])
        names = objects(self.written[KEYS[layer]])
        was = pair_up(self.shapes, shapes[0], (self.ids, names), moved_m=np.inf)
        unmoved = np.any([same_shapes(self.shapes, pick(known, was, None)) for known in shapes], axis=0)
        # In the place of a missing row, only an id of the planner's own is a new name. Any other is a copy.
        elsewhere = (was >= 0) & (self.ids != pick(names, was))
        own = (self.ids != "") & ~pd.Index(self.ids).isin(names) & ~pd.Index(self.ids).duplicated()
        self.renamed: Bools = elsewhere & own & unmoved
        was[elsewhere & ~self.renamed] = -1
        self.was: Ints = was
        self.moved: Bools = ~unmoved | (was < 0)
        self.deleted: Ints = np.setdiff1d(np.arange(len(self.written)), was)
        for row in np.flatnonzero(self.renamed).tolist():
            draft.note(
                say.RENAMED(name=self.before(KEYS[layer], row)), layer, self.ids[row], self.shapes[row]
            )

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
