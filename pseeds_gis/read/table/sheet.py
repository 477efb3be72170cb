"""One layer while it is being read, with its cells as choices, and as numbers in our units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.read import numbers, units
from pseeds_gis.read.spelling import squash
from pseeds_gis.read.table.cells import Floats, Mask, Texts, cell_text, per_value, texts_of
from pseeds_gis.read.table.rows import Rows
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import columns as say
from pseeds_gis.schema.wording import Phrase, either

#: Beyond any price or coordinate, and far from overflowing.
_LARGEST = 1e15
FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1", "x", "si", "s", "sim", "verdadero", "verdadeiro"), True)
FLAGS |= dict.fromkeys(("false", "f", "no", "n", "0", "nao", "falso"), False)


class Sheet(Rows):
    def choice(self, name: str, words: Mapping[str, Any], blank: Any, *, strict: bool = True) -> Texts:
        """What each cell means according to `words`. Unless `strict`, another word only warns."""

        def meaning(text: str) -> Any:
            if text.casefold() in numbers.BLANKS:
                return blank
            return words.get(squash(text.removesuffix(".0")))

        meanings = per_value(self.text(name), meaning)
        unknown = np.asarray(pd.isna(meanings))
        allowed = either(map(cell_text, dict.fromkeys(words.values())))
        first = unknown & ~pd.Series(self.text(name)).duplicated().to_numpy()
        message = say.VALUE_UNKNOWN if strict else say.VALUE_IGNORED
        if self.role.endswith("catalogue"):  # which has no settings to translate it in
            message = say.NOT_IN_CATALOGUES
        self.note_cells(message, name, first, allowed=allowed, role=self.role, name=name)
        meanings[unknown] = blank
        return meanings

    def flag(self, name: str, blank: bool = False) -> Mask:
        return self.choice(name, FLAGS, blank).astype(bool)

    def number(self, name: str, least: float = 0.0, most: float = np.inf, *, above: bool = False) -> Floats:
        """Numbers in our unit, NaN where blank or at fault. With `above`, `least` itself is out of range."""
        if not self.has(name):
            return np.full(len(self), np.nan)
        cells, own = self._cells(name)
        values, written = self._parse(name, cells)
        if units.factor(name, "usd") and name not in self.spec.scale:
            for code in filter(None, map(units.currency_in, sorted(self._spellings(name)))):
                where = Phrase("{column} of {file}", column=self.heading(name), file=self.entry.label)
                self.log.currencies.setdefault(code, where)
        values *= self._factors(name, written, own, values)
        least, most = max(least, -_LARGEST), min(most, _LARGEST)
        low, high = (values <= least if above else values < least), values > most
        wrong = low | high

        lower = Phrase("above {least:g}", least=least) if above else Phrase("at least {least:g}", least=least)

        def message(row: int) -> Said:
            fault = Phrase("negative") if values[row] < 0 <= least else Phrase("out of range")
            rule = Phrase("at most {most:g}", most=most) if high[row] else lower
            return say.VALUE_OUT_OF_RANGE(**self.cell(name, row), fault=fault, rule=rule)

        self.note_rows(message, wrong)
        return np.where(wrong, np.nan, values)

    def _spellings(self, name: str) -> set[str]:
        """Every text that may state a column's unit."""
        return {self.heading(name), self.units.get(self.heading(name), ""), *self.text(name)}

    def _parse(self, name: str, cells: Texts) -> tuple[Floats, Texts]:
        """The numbers as they are written, and the unit beside each."""
        stored = np.array(
            [type(c) is not bool and isinstance(c, int | float | np.number) for c in cells], bool
        )
        values = np.full(len(cells), np.nan)
        values[stored] = cells[stored].astype(float)
        codes, texts = pd.factorize(texts_of(cells[~stored]))
        parts = [units.split_unit(text) for text in texts]
        parts = [p if units.factor(name, p[1]) else (text, "") for p, text in zip(parts, texts, strict=True)]
        readings = [numbers.read_number(number) for number, _ in parts]
        written = np.full(len(cells), "", dtype=object)
        written[~stored] = np.array([unit for _, unit in parts], dtype=object)[codes]
        mark = self.io.decimal or self._decimal_mark(readings)
        beside = {unit for number, unit in parts if number.casefold() not in numbers.BLANKS}
        thousands = bool(self.io.decimal) or any(reading.grouped for reading in readings)
        if not thousands and (sized := self._mark_by_size(name, readings, beside)):
            mark, thousands = sized, True
        settled = [numbers.settle(reading, mark, thousands=thousands) for reading in readings]
        values[~stored] = np.array(settled, dtype=float)[codes]
        failed, no_number = np.zeros((2, len(cells)), dtype=bool)
        failed[~stored] = np.array([value is None for value in settled], dtype=bool)[codes]
        no_number[~stored] = np.array([not r.is_number for r in readings], bool)[codes]

        def fault(row: int) -> Said:
            if unit := units.split_unit(self.text(name)[row])[1]:
                return say.OTHER_QUANTITY(**self.cell(name, row), name=name, unit=unit)
            return say.NOT_A_NUMBER(**self.cell(name, row))

        self.note_rows(fault, no_number)
        self.note_cells(say.NUMBER_AMBIGUOUS, name, failed & ~no_number)
        return values, written

    def _mark_by_size(self, name: str, readings: list[numbers.Reading], written: set[str]) -> str | None:
        """The decimal mark, where the size of the numbers shows that the other one marks thousands."""
        if name in self.spec.scale:
            written = {"" if units.factor(name, unit) == 1 else unit for unit in written}
        usual = self.spec.scale.get(name) or units.factor(
            name, self.units.get(self.columns.get(name, ""), "")
        )
        factors = {units.factor(name, unit) or usual or 1.0 for unit in written}
        least = numbers.least_usual(self.role, name, factors.pop()) if len(factors) == 1 else None
        if not least or not (sized := numbers.mark_by_size(readings, least)):
            return None
        example = "1,800" if sized == "." else "1.800"
        self.note(say.THOUSANDS_INFERRED(column=self.heading(name), example=example))
        return sized

    def states_unit(self, name: str) -> bool:
        """Whether `scale`, a row of units or the cells give the unit, or the heading another than ours."""
        theirs = self.columns.get(name, "")
        if name in self.spec.scale or theirs in self.table.attrs.get("units", {}):
            return True
        in_heading = units.factor(name, self.units.get(theirs, "")) not in (None, 1)
        return in_heading or any(units.split_unit(text)[1] for text in set(self.text(name)))

    def _factors(self, name: str, written: Texts, own: Mask, values: Floats) -> Floats:
        """To our unit. A cell's own unit comes first, then `scale`, then the column's unit."""
        factors = np.where(own, self.spec.scale.get(name) or self._column_factor(name), 1.0)
        stated = written != ""
        converted = per_value(written[stated], lambda unit: units.factor(name, unit)).astype(float)
        if name in self.spec.scale and (converted == 1).all():
            return factors
        factors[stated] = converted
        if (converted != 1).any() and name not in self.spec.scale:
            bare = own & ~stated & (np.abs(values) > 0)
            self.note_cells(say.UNIT_ASSUMED, name, bare)
        return factors

    def _column_factor(self, name: str) -> float:
        theirs = self.columns.get(name, "")
        if not (unit := self.units.get(theirs)) or not units.has_unit(name):
            return 1.0
        factor = units.factor(name, unit)
        if factor is None:
            self.note(say.UNIT_UNKNOWN(column=theirs, unit=unit, name=name))
        elif factor != 1:
            self.note(say.UNIT_CONVERTED(column=theirs, unit=unit, name=name))
        return factor or 1.0

    def _decimal_mark(self, readings: list[numbers.Reading]) -> str | None:
        """As the column proves it, else as the other columns do, else as is usual for the format."""
        marks = numbers.proved_marks(readings)
        if not marks and any(r.with_point != r.with_comma for r in readings):
            others = [theirs for ours, theirs in self.columns.items() if units.has_unit(ours)]
            cells = {cell for theirs in others for cell in self.table[theirs] if isinstance(cell, str)}
            marks = numbers.proved_marks(numbers.read_number(cell.strip()) for cell in cells)
        if not marks:
            return None if self.table.attrs.get("delimiter") == ";" else "."
        return marks.pop() if len(marks) == 1 else None
