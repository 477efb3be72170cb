"""A layer's cells as text under our column names, and the findings about its rows."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.files.features import Features, Shapes
from pseeds_gis.read.log import FindingLog
from pseeds_gis.read.table.cells import Mask, Texts, among, folded, is_blank, per_value, texts_of, value_key
from pseeds_gis.read.table.columns import id_column
from pseeds_gis.schema.message import Message, Said
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.inputs import IoSettings, LayerSettings

#: Rows named one by one for each fault. Errors fill the terminal; the others go on the map.
_MOST_ROWS = {"error": 10, "warning": 500, "info": 500}


@dataclass
class Rows:
    role: str
    entry: Entry
    spec: LayerSettings
    io: IoSettings
    log: FindingLog
    table: pd.DataFrame
    shapes: Shapes
    crs: CRS | None
    has_geometry: bool
    columns: dict[str, str]  #: ours to theirs
    #: The shapes are in the working CRS. A layer that cannot be placed is still checked for its other faults.
    placed: bool = False
    at_origin: set[int] = field(default_factory=set)  #: rows whose position, 0,0, was taken as unknown
    units: dict[str, str] = field(default_factory=dict)  #: the file's column to the unit stated for it
    read_in: dict[str, str] = field(
        default_factory=dict
    )  #: our column to a unit that its cells no longer show
    _texts: dict[str, Texts] = field(default_factory=dict)
    given: Features | None = None  #: the layer as its file has it, before any join
    drawn: pd.Series | None = None  #: by row of the file, the shapes in the layer's own CRS

    def __len__(self) -> int:
        return len(self.table)

    def take(self, rows: Any) -> None:
        """Keep these rows, given as a mask or as positions."""
        self.table, self.shapes = self.table.iloc[rows], self.shapes[rows]
        self._texts = {name: texts[rows] for name, texts in self._texts.items()}

    def set_column(self, theirs: str, cells: Any) -> None:
        self.table = self.table.copy(deep=False)
        self.table[theirs] = cells
        self._texts = {}

    def note(self, said: Said) -> None:
        """A finding about the whole layer."""
        self.log.add(self.entry.finding(said))

    def note_rows(self, said: Said | Callable[[int], Said], rows: Mask) -> None:
        """A finding for each of these rows, at its place. One more stands for those that are too many."""
        positions = np.flatnonzero(rows).tolist()
        for listed, row in enumerate(positions):
            about_row = said if isinstance(said, Said) else said(row)
            finding = about_row.at(self.entry.name, self._label(row), self._place(row), file=self.entry.shown)
            if listed == _MOST_ROWS[finding.severity]:
                rest = len(positions) - listed
                more = Phrase("The same goes for {count:,} more features.", count=rest)
                more = more if rest > 1 else Phrase("The same goes for 1 more feature.")
                self.log.add(replace(finding, message=more, feature="", place=None, count=rest))
                return
            self.log.add(finding)

    def note_cells(self, message: Message, name: str, rows: Mask, /, **values: object) -> None:
        """The same, with a message that quotes each row's cell of our column `name`."""
        self.note_rows(lambda row: message(**self.cell(name, row), **values), rows)

    def labels(self) -> list[str]:
        return [self._label(row) for row in range(len(self))]

    def _label(self, row: int) -> str:
        return str(self.text(id_column(self.role))[row]) or Phrase("row {row}", row=self.table.index[row])

    def _place(self, row: int) -> Any:
        shape = self.shapes[row]
        if not self.placed or shape is None or shape.is_empty or not np.isfinite(shape.bounds).all():
            return None
        return (
            shape.representative_point()
            if shape.is_valid
            else shapely.Point(shapely.get_coordinates(shape)[0])
        )

    def has(self, name: str) -> bool:
        return name in self.columns or name in self.spec.defaults

    def cell(self, name: str, row: int) -> dict[str, str]:
        """The values by which a message quotes a cell."""
        return {"column": self.heading(name), "cell": self.text(name)[row][:60]}

    def heading(self, name: str) -> str:
        """What the file calls our column."""
        return self.columns.get(name, name)

    def _cells(self, name: str) -> tuple[Texts, Mask]:
        """The column after `values` and `defaults`, and which of its cells are still the file's."""
        cells = np.full(len(self), None, dtype=object)
        if name in self.columns:
            cells[:] = self.table[self.columns[name]].to_numpy(dtype=object)
        own = np.ones(len(self), dtype=bool)
        if mapping := {value_key(key): value for key, value in self.spec.values.get(name, {}).items()}:
            other = mapping.get("*")
            mapped = per_value(folded(texts_of(cells)), lambda key: mapping.get(key, other if key else None))
            own = np.asarray(pd.isna(mapped))
            cells[~own] = mapped[~own]
        if name in self.spec.defaults:
            blank = is_blank(texts_of(cells))
            cells[blank] = self.spec.defaults[name]
            own &= ~blank
        return cells, own

    def text(self, name: str) -> Texts:
        """Trimmed text, "" where blank."""
        if name not in self._texts:
            texts = texts_of(self._cells(name)[0]) if self.has(name) else np.full(len(self), "", dtype=object)
            texts[among(texts, ("NULL", "<Null>"))] = ""
            self._texts[name] = texts
        return self._texts[name]
