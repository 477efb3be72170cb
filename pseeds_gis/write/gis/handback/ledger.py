"""The changes to one layer, each cell written as the layer would write it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from shapely import Geometry

from pseeds_gis.read.original import Original
from pseeds_gis.read.table.cells import cell_text

ADD, MODIFY, DELETE = "add", "modify", "delete"
#: Enough for any figure of a plan, and too few to show the noise of a change of unit.
_DIGITS = 10


@dataclass
class Change:
    ledger: "Ledger"
    kind: str
    row: int | None  #: of the original that it changes, or that a new one is a piece of
    feature: str  #: the plan's id, for messages
    cells: dict[str, Any] = field(default_factory=dict)  #: by their names
    shape: Geometry | None = None  #: in the working CRS, if it is drawn anew

    def put(self, values: Mapping[str, Any], *, need: bool = False) -> None:
        """Values by our columns. One that the layer has no column for gets one only if there is `need`."""
        ledger = self.ledger
        for name, value in values.items():
            blank = value is None or value == "" or (isinstance(value, float) and math.isnan(value))
            if not ledger.has(name) and need and not blank:
                ledger.open(name, self.feature)
            if ledger.has(name):
                self.cells[ledger.columns[name]] = None if blank else ledger.cell(name, value)

    def cell(self, name: str) -> Any:
        """What the row has for our column by now."""
        theirs, original = self.ledger.columns.get(name), self.ledger.original
        if theirs in self.cells or self.row is None or theirs not in original.cells:
            return self.cells.get(theirs or "")
        return original.cells[theirs].iloc[self.row]

    def copy(self, names: Iterable[str], source: "Ledger", row: int) -> None:
        """Take these of our columns from another row, just as they are."""
        for name in names:
            if self.ledger.has(name) and source.columns.get(name) in source.original.cells:
                self.cells[self.ledger.columns[name]] = source.original.cells[source.columns[name]].iloc[row]


class Ledger:
    def __init__(self, original: Original) -> None:
        self.original, self.idiom = original, original.idiom
        self.columns = dict(original.idiom.columns)
        self.words = {name: dict(map(tuple, pairs)) for name, pairs in original.idiom.words.items()}
        self.changed: dict[int, Change] = {}
        self.added: list[Change] = []
        self.unheld: dict[str, list[str]] = defaultdict(list)  #: by our column, the features that need it
        self.uncoded: dict[str, set[str]] = defaultdict(set)  #: by their column, values that have no code

    def has(self, name: str) -> bool:
        return name in self.columns

    def owns(self, name: str) -> bool:
        """Whether it had the column to begin with."""
        return name in self.idiom.columns

    def open(self, name: str, feature: str) -> None:
        """Give the layer a column under our name, which the readers recognise."""
        taken = {str(column).casefold() for column in self.original.cells.columns}
        if name not in self.idiom.closed and name not in taken:
            self.columns[name] = name
        else:
            self.unheld[name].append(feature)

    def add(self, feature: str, shape: Geometry | None, *, piece_of: int | None = None) -> Change:
        usual = dict(self.idiom.usual) if piece_of is None else {}
        self.added.append(Change(self, ADD, piece_of, feature, usual, shape))
        return self.added[-1]

    def modify(self, row: int, feature: str) -> Change:
        """If no cell comes to differ, it is left out in the end."""
        return self.changed.setdefault(row, Change(self, MODIFY, row, feature))

    def delete(self, row: int, feature: str) -> None:
        self.changed[row] = Change(self, DELETE, row, feature)

    def word(self, name: str, value: Any) -> Any:
        """The layer's cell for a value, or None."""
        words = self.words.get(name, {})
        if isinstance(value, float):
            return next((cell for meant, cell in words.items() if _is_close(meant, value)), None)
        folded = {meant.casefold(): cell for meant, cell in words.items() if isinstance(meant, str)}
        return words.get(value, folded.get(value.casefold()) if isinstance(value, str) else None)

    def cell(self, name: str, value: Any) -> Any:
        if (word := self.word(name, value)) is not None:
            return word
        if name in self.idiom.coded:
            self.uncoded[self.columns[name]].add(cell_text(value))
        if isinstance(value, bool | str):
            return value
        factor, unit, mark = self.idiom.amounts.get(name, (1.0, "", "."))
        number = float(f"{value / (factor if name not in self.idiom.coded else 1):.{_DIGITS}g}")
        return cell_text(number).replace(".", mark) + unit if unit or mark != "." else number

    def amount(self, name: str, cell: Any) -> float:
        """The number in a cell of a quantity, in our unit."""
        factor, unit, _ = self.idiom.amounts.get(name, (1.0, "", "."))
        number = pd.to_numeric(cell_text(cell).removesuffix(unit).replace(",", "."), errors="coerce")
        return float(number) * factor


def _is_close(meant: Any, value: float) -> bool:
    return isinstance(meant, int | float) and math.isclose(meant, value, rel_tol=1e-9)
