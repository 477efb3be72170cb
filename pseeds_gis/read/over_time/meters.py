"""Tables of readings, taken in as meters and their times."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.read.content.find import Choice
from pseeds_gis.read.files.entry import Entry, unreadable
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.files.spreadsheet import TOTAL
from pseeds_gis.read.names import COLUMNS
from pseeds_gis.read.numbers import read_number, settle
from pseeds_gis.read.over_time.layout import UNITS, Layout, layout_of
from pseeds_gis.read.over_time.spool import Ints, Spool
from pseeds_gis.read.over_time.stamps import APART, MINUTES_A_DAY, far_off, read_stamps, step_minutes
from pseeds_gis.read.over_time.stream import Stream, open_stream
from pseeds_gis.read.over_time.tables import heading_test
from pseeds_gis.read.spelling import is_among, squash, words
from pseeds_gis.read.table.cells import Floats, Mask, cell_text, value_key
from pseeds_gis.read.table.columns import their_column
from pseeds_gis.read.units import split_unit
from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import columns
from pseeds_gis.schema.messages import meters as say
from pseeds_gis.schema.wording import system_reason
from pseeds_gis.settings.inputs import ReadingLayerSettings

#: Of a table's different times, this share and a few more may be totals, notes and repeated headers.
_MOST_STRAY_SHARE, _MOST_STRAY = 0.01, 5
_LONGEST_STEP_MINUTES = 60
_REMARK = re.compile(rf"(# |```).*|{TOTAL}", re.IGNORECASE)
_END_WORDS = {"end", "ending", "ends", "to", "until", "fin", "fim", "final"}


@dataclass
class Source:
    """One table of readings."""

    entry: Entry
    of_units: bool  #: its heading says that the meters are transformers'
    columns: list[dict[str, str]]  #: as a summary lists those that were read
    rows: int = 0
    step_minutes: int = 0
    ends: bool = False  #: a time is the end of its interval
    stamps: slice = field(default_factory=lambda: slice(0))  #: its own among those of all the tables


@dataclass
class Meter:
    name: str
    unit: str  #: "kw", "kwh", or "" where nothing says
    source: Source
    unread: int = 0  #: cells that are no numbers
    example: str = ""  #: of those


@dataclass
class Meters:
    """The readings of all the tables, as they are written."""

    spool: Spool = field(default_factory=Spool)
    meters: list[Meter] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    #: By stamp, its minutes since 1970, or NaN.
    minutes: Floats = field(default_factory=lambda: np.zeros(0))
    _numbers: dict[tuple[str, bool], int] = field(default_factory=dict)

    def number(self, name: str, unit: str, source: Source) -> int:
        """That of a meter, which is added if it is new."""
        unit = unit and ("kwh" if unit.endswith("h") else "kw")
        number = self._numbers.setdefault((name, source.of_units), len(self.meters))
        if number == len(self.meters):
            self.meters.append(Meter(name, unit, source))
        elif self.meters[number].unit != unit:
            raise source.entry.refusal(say.UNITS_DIFFER(meter=name))
        return number


def take_in(meters: Meters, choice: Choice, files: Files) -> None:
    """Add a table's readings."""
    try:
        _Intake(meters, choice, files).run()
    except InputError:
        raise
    except OSError as error:
        if error.filename:
            raise unreadable(choice.entry.label, error) from None
        raise choice.entry.refusal(say.NO_ROOM(cause=system_reason(error))) from None
    except Exception as error:  # each library has errors of its own for a damaged file
        raise unreadable(choice.entry.label, error) from None


def _codes(cells: "pd.Series[Any]", meaning: Callable[[str], Any]) -> Any:
    """`meaning` of each cell's text, worked out once for each different cell."""
    codes, distinct = pd.factorize(cells)
    return np.array([meaning(cell_text(cell)) for cell in (*distinct, "")])[codes]


class _Intake:
    def __init__(self, meters: Meters, choice: Choice, files: Files) -> None:
        self.meters, self.entry, self.files = meters, choice.entry, files
        self.spec = ReadingLayerSettings.model_validate(choice.spec.model_dump())
        self.stream: Stream = open_stream(choice.entry, files, heading_test(choice), self.spec.encoding)
        if self.stream.head.empty:
            raise self.entry.refusal(say.NO_ROWS())
        self.layout: Layout = layout_of(self.stream, choice)
        self.names = [str(name) for name in self.stream.head.columns]
        heading = "" if self.layout.meter is None else self.names[self.layout.meter]
        of_units = is_among(heading, COLUMNS["customers"]["trafo_id"])
        self.source = Source(self.entry, of_units, self.layout.columns_read(self.names))
        self.scale = next(iter(self.spec.scale.values()), None)
        self.stamps: dict[str, int] = {}
        self.seen: pd.Index[Any] = pd.Index([])  #: the cells of a lone column of times, and their stamps
        self.stamp_of_seen = np.zeros(0, dtype=np.int64)
        self.nameless = ""  #: the time of a row that has readings and no meter

    def run(self) -> None:
        layout, filters = self.layout, list(self._filters())
        keys = [layout.meter, *layout.times, layout.unit_column, *(column for column, _, _ in filters)]
        first = layout.values[0]
        for piece in self.stream.pieces([k for k in dict.fromkeys(keys) if k is not None], layout.values):
            for column, values, keep in filters:
                piece = piece[_codes(piece[column], partial(_passes, values=values)) == keep]
            self.source.rows += len(piece) * (first in piece)
            for unit, rows in self._by_unit(piece):
                self._add(rows, unit)
        self._read_times()
        self.meters.sources.append(self.source)

    def _filters(self) -> Iterator[tuple[int, set[str], bool]]:
        for filters, keep in ((self.spec.keep, True), (self.spec.drop, False)):
            for name, values in filters.items():
                column = self.names.index(their_column(name, self.stream.head, self.entry))
                yield column, set(map(value_key, values)), keep

    def _by_unit(self, piece: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        column = self.layout.unit_column
        if column is None or self.spec.unit:
            yield "", piece
            return
        units = _codes(piece[column], squash)
        for unit in map(str, pd.unique(units)):
            if unit not in (*UNITS, "", squash(self.names[column])):
                raise self.entry.refusal(say.UNIT_UNKNOWN(column=self.names[column], unit=unit))
            yield unit * (unit in UNITS), piece[units == unit]

    def _add(self, piece: pd.DataFrame, unit: str) -> None:
        layout, spool = self.layout, self.meters.spool
        at = np.flatnonzero(np.isin(layout.values, piece.columns.to_numpy()))
        units = [unit or layout.units[k] for k in at]
        values, unread = self._numbers(piece[[layout.values[k] for k in at]])
        values *= self.scale or np.array([UNITS.get(unit, 1.0) for unit in units])
        stamps = self._stamps(piece, at)
        if layout.meter is None and not layout.clocks:
            names = [layout.meters[k] for k in at]
            who = np.array(
                [self.meters.number(*pair, self.source) for pair in zip(names, units, strict=True)]
            )
            spool.add_columns(who, stamps[:, 0], values)
            owners = np.broadcast_to(who, values.shape)
        else:
            owners = np.broadcast_to(self._owners(piece, units[0], values)[:, None], values.shape)
            named = owners >= 0
            spool.add_rows(owners[named], stamps[named], values[named])
        for (row, column), (count, text) in unread.items():
            if (owner := owners[row, column]) >= 0:
                meter = self.meters.meters[owner]
                meter.unread, meter.example = meter.unread + count, meter.example or text

    def _owners(self, piece: pd.DataFrame, unit: str, values: Floats) -> Ints:
        """The meter of each row, or -1."""
        if self.layout.meter is None:
            return np.full(len(piece), self.meters.number(self.layout.meters[0], unit, self.source))
        codes, names = pd.factorize(piece[self.layout.meter])
        read = np.isfinite(values).any(axis=1)
        texts, heading = [*map(cell_text, names), ""], self.names[self.layout.meter]
        numbers = [-1 if _is_remark(t, heading) else self.meters.number(t, unit, self.source) for t in texts]
        owners = np.array(numbers)[codes]
        if (lost := read & (np.array(texts) == "")[codes]).any() and not self.nameless:
            self.nameless = " ".join(map(cell_text, piece.iloc[lost.argmax(), :4])).strip()
        return np.asarray(owners)

    def _numbers(self, cells: pd.DataFrame) -> tuple[Floats, dict[tuple[int, int], tuple[int, str]]]:
        """With the cells that are none: for a place in the piece, how many it stands for, and its text."""
        plain = np.array([kind.kind in "fiu" for kind in cells.dtypes])
        values, unread = np.empty(cells.shape), {}
        values[:, plain] = cells.loc[:, plain].to_numpy(float, na_value=np.nan)
        for k in np.flatnonzero(~plain).tolist():
            heading = self.names[int(cells.columns[k])]
            codes, distinct = pd.factorize(cells.iloc[:, k])
            read = [self._number(cell, heading) for cell in distinct]
            values[:, k] = np.array([*read, None], dtype=float)[codes]
            rows = np.flatnonzero(np.array([number is None for number in read] + [False])[codes])
            if len(rows):
                # Rows of one meter count together, so that a dead meter's many cells cost little.
                whose = cells.index[rows].to_numpy() * 0 if self.layout.meter is None else rows
                for row, count in zip(
                    *np.unique(whose, return_index=True, return_counts=True)[1:], strict=True
                ):
                    unread[int(rows[row]), k] = int(count), cell_text(distinct[codes[rows[row]]])[:60]
        return values, unread

    def _number(self, cell: Any, heading: str) -> float | None:
        if isinstance(cell, int | float | np.number) and not isinstance(cell, bool):
            return float(cell)
        text = cell_text(cell)
        if text == heading:
            return np.nan
        number, unit = split_unit(text)
        if unit and squash(unit) not in self.layout.units[:1]:
            return None
        reading, given = read_number(number), self.files.io.decimal
        value = settle(reading, given or self.stream.decimal_mark, thousands=bool(given))
        if value is None and reading.is_number:
            raise self.entry.refusal(columns.NUMBER_AMBIGUOUS(column=heading, cell=text))
        return value

    def _stamps(self, piece: pd.DataFrame, at: Ints) -> Ints:
        """Of each row, or in a table with a row a day, of each reading."""
        times, clocks = self.layout.times, self.layout.clocks
        if len(times) == 1 and not clocks:
            codes, cells = pd.factorize(piece[times[0]], use_na_sentinel=False)
            plain = cells if cells.dtype.kind in "Mif" else pd.Index(cells.astype(object), dtype=object)
            return np.asarray(self._stamps_of_cells(plain)[codes, None])
        days = _codes(piece[times[0]], str) if times else np.full(len(piece), "")
        day_codes, day_texts = pd.factorize(days)
        hours = np.array(clocks)[at] if clocks else _codes(piece[times[1]], str)
        hour_codes, hour_texts = pd.factorize(hours)
        pairs = day_codes[:, None] * len(hour_texts) + (hour_codes if clocks else hour_codes[:, None])
        codes, distinct = pd.factorize(pairs.ravel())
        texts = (
            f"{day_texts[n // len(hour_texts)]}{APART}{hour_texts[n % len(hour_texts)]}" for n in distinct
        )
        return np.array([self._stamp(text) for text in texts], dtype=np.int64)[codes].reshape(pairs.shape)

    def _stamps_of_cells(self, cells: "pd.Index[Any]") -> Ints:
        """A table sorted by meter has all its times in every piece, so those that are known are looked up."""
        new = cells[self.seen.get_indexer(cells) < 0] if len(self.seen) else cells
        if len(new):
            self.seen = self.seen.append(new) if len(self.seen) else new
            more = [self._stamp(cell_text(cell)) for cell in new]
            self.stamp_of_seen = np.r_[self.stamp_of_seen, more]
        return np.asarray(self.stamp_of_seen[self.seen.get_indexer(cells)])

    def _stamp(self, text: str) -> int:
        return self.stamps.setdefault(text, len(self.meters.minutes) + len(self.stamps))

    def _read_times(self) -> None:
        texts, headings = list(self.stamps), [self.names[column] for column in self.layout.times]
        # Until they are read, this table's stamps stand for no time.
        self.meters.minutes = np.r_[self.meters.minutes, np.full(len(texts), np.nan)]
        if not texts:
            raise self.entry.refusal(say.NO_ROWS())
        hints = {word for heading in headings for word in words(heading)}
        stamps = read_stamps(texts, self.spec.date_order, self.spec.time_zone, in_utc="utc" in hints)
        if faults := [said for said in stamps.said if said.message.severity == "error"]:
            raise self.entry.refusal(faults[0])
        stamps.minutes[far_off(stamps.minutes)] = np.nan
        self._report_stray(texts, np.isnan(stamps.minutes), "".join(headings[:1]))
        self.files.log.findings += map(self.entry.finding, stamps.said)
        times = np.unique(stamps.minutes[~np.isnan(stamps.minutes)])
        if len(times) < 2:
            raise self.entry.refusal(say.NO_ROWS())
        step = self.source.step_minutes = step_minutes(times)
        if step > _LONGEST_STEP_MINUTES:
            raise self.entry.refusal(say.STEP_TOO_LONG(minutes=step))
        to_midnight = times[0] % MINUTES_A_DAY == step and times[-1] % MINUTES_A_DAY == 0
        by_table = not self.layout.clocks and (bool(hints & _END_WORDS) or to_midnight)
        self.source.ends = self.spec.stamped == "end" if self.spec.stamped else bool(by_table)
        self.source.stamps = slice(len(self.meters.minutes) - len(texts), len(self.meters.minutes))
        self.meters.minutes[self.source.stamps] = stamps.minutes

    def _report_stray(self, texts: list[str], unread: Mask, heading: str) -> None:
        stray = [
            text.replace(APART, " ")[:60]
            for text in np.array(texts, dtype=object)[unread]
            if not _is_remark(text.split(APART)[0], heading)
        ]
        if len(stray) > _MOST_STRAY + _MOST_STRAY_SHARE * len(texts):
            raise self.entry.refusal(say.TIMES_UNREAD(count=len(stray), total=len(texts), cell=stray[0]))
        if cell := next(iter(stray), self.nameless):
            self.files.log.add(self.entry.finding(say.ROWS_SKIPPED(cell=cell)))


def _is_remark(text: str, heading: str) -> bool:
    """Whether a meter's or a time's cell is blank, a rule, a comment, a total or the header once more."""
    return text.strip("-=\x1a\0") in ("", heading) or bool(_REMARK.fullmatch(text))


def _passes(text: str, values: set[str]) -> bool:
    return text.casefold() in values or ("*" in values and bool(text))
