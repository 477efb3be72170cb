"""A table of any length, a piece at a time. Pieces name their columns by position."""

import csv
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from pseeds_gis.read.files import parquet, spreadsheet
from pseeds_gis.read.files.encoding import WESTERN, is_utf8, marked_encoding
from pseeds_gis.read.files.entry import TEXT_TABLES, Entry
from pseeds_gis.read.files.features import read_features
from pseeds_gis.read.files.header import Known, Row, best_row, filled, find_header, text_of
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.numbers import proved_marks, read_number
from pseeds_gis.read.over_time.stamps import is_stamp
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.wording import Phrase

#: Cells in a piece, and rows.
_MOST_CELLS, _MOST_ROWS = 4_000_000, 1_000_000
#: Enough for the header and the first rows of a table with a column for each of many thousand meters.
_HEAD_BYTES, _HEAD_ROWS = 2_000_000, 50
_TIME_OR_NUMBER = re.compile(r"\s*[-+]?[\d.,]+\s*|.*\d[-/.]\w+[-/.]\d.*")
_COLUMNS_AT_ONCE = 128
_NUMBER_TYPES = ("double", "float", "halffloat", "decimal", "null")

#: Given the columns that say whose and when a row is, and those that hold readings.
Pieces = Callable[[list[int], list[int]], Iterator[pd.DataFrame]]


@dataclass(frozen=True)
class Stream:
    head: pd.DataFrame  #: the first rows, under the table's own headings
    pieces: Pieces
    units: dict[str, str] = field(default_factory=dict)  #: by heading, from a row of units
    title: str = ""  #: whatever stands above the header
    decimal: str | None = None  #: of a text file, unless its first rows leave it in doubt

    @cached_property
    def decimal_mark(self) -> str | None:
        """Of the numbers that are written as text."""
        cells = (
            cell for cell in self.head.iloc[:, :200].to_numpy(dtype=object).flat if isinstance(cell, str)
        )
        marks = proved_marks(read_number(cell.strip()) for cell in cells)
        return self.decimal or (marks.pop() if len(marks) == 1 else None)


def open_stream(entry: Entry, files: Files, known: Known, encoding: str | None) -> Stream:
    if entry.frame is not None:
        return _of_frame(entry.frame)
    if entry.suffix in TEXT_TABLES:
        return _of_text(entry, files, known, encoding)
    if entry.suffix in parquet.PARQUET:
        return _of_parquet(entry.path)
    if entry.is_table:
        return _of_worksheet(entry, known)
    return _of_frame(read_features(entry, files, known, encoding).table)


def _rows_at_once(columns: int) -> int:
    return max(1, min(_MOST_ROWS, _MOST_CELLS // columns))


def _of_frame(frame: Any) -> Stream:
    table = pd.DataFrame(frame)
    keyed = any(table.index.names) or not pd.api.types.is_integer_dtype(table.index)

    def flat(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.reset_index(drop=not keyed, allow_duplicates=True)

    def pieces(keys: list[int], values: list[int]) -> Iterator[pd.DataFrame]:
        step = _rows_at_once(table.shape[1])
        for start in range(0, len(table), step):
            piece = flat(table.iloc[start : start + step])
            yield piece.set_axis(range(piece.shape[1]), axis=1)[keys + values]

    return Stream(flat(table.head(_HEAD_ROWS)).rename(columns=text_of), pieces)


def _of_parquet(path: Path) -> Stream:
    file = parquet.streamed(path)
    # Times and ids come first, though pandas writes an index after the last of thousands of meters.
    fields = sorted(file.schema_arrow, key=lambda field: str(field.type).startswith(_NUMBER_TYPES))
    names = [field.name for field in fields]

    def batches(columns: list[int], rows: int) -> Iterator[pd.DataFrame]:
        for batch in file.iter_batches(rows, columns=[names[i] for i in columns], use_threads=False):
            yield batch.to_pandas(ignore_metadata=True, strings_to_categorical=True).set_axis(columns, axis=1)

    def pieces(keys: list[int], values: list[int]) -> Iterator[pd.DataFrame]:
        # A few columns at a time, since each takes a buffer that may hold the whole of it.
        for start in range(0, len(values), _COLUMNS_AT_ONCE):
            columns = keys + values[start : start + _COLUMNS_AT_ONCE]
            yield from batches(columns, _rows_at_once(len(columns)))

    first = list(range(min(len(names), _COLUMNS_AT_ONCE)))
    head = next(batches(first, _HEAD_ROWS), pd.DataFrame())
    return Stream(head.reindex(columns=range(len(names))).set_axis(names, axis=1), pieces)


def _split_at_header(rows: list[Row], known: Known) -> tuple[pd.DataFrame, dict[str, str], str, int]:
    """The first rows of readings, their units, the title, and the number of the header's last row."""
    rows = [row for row in rows if filled(row[1])]
    if not rows:
        return pd.DataFrame(), {}, "", 0
    # A heading such as "Meter" may also stand in a title, which has few cells.
    widest = max(filled(cells) for _, cells in rows)
    full = [row for row in rows if 2 * filled(row[1]) > min(widest, 6)]
    readings = next(
        (k for k, (_, cells) in enumerate(full) if any(map(is_stamp, map(text_of, cells[:3])))), 0
    )
    if readings and not best_row(full, known)[1][0]:  # with no heading that we know, it is the row above
        known = {text_of(cell) for cell in full[readings - 1][1]}.__contains__
    header = find_header(full, known)
    first, last = full[header.rows.start][0], full[header.rows.stop - 1][0]
    names, width = header.names, len(header.names)
    body = [[*cells[:width], *[None] * (width - len(cells))] for number, cells in rows if number > last]
    title = " ".join(text_of(cell) for number, cells in rows if number < first for cell in cells)
    return pd.DataFrame(body, columns=names, dtype=object), header.units, title, last


def _of_worksheet(entry: Entry, known: Known) -> Stream:
    first = list(islice(spreadsheet.worksheet_rows(entry.path, entry.name), _HEAD_ROWS))
    head, units, title, last = _split_at_header(first, known)

    def pieces(keys: list[int], values: list[int]) -> Iterator[pd.DataFrame]:
        rows = (cells for _, cells in islice(spreadsheet.worksheet_rows(entry.path, entry.name), last, None))
        while some := list(islice(rows, _rows_at_once(10 * head.shape[1]))):
            yield pd.DataFrame(some, dtype=object).reindex(columns=keys + values)

    return Stream(head, pieces, units, title)


def _of_text(entry: Entry, files: Files, known: Known, forced: str | None) -> Stream:
    with entry.path.open("rb") as file:
        start = file.read(_HEAD_BYTES)
    whole_lines = start[: start.rfind(b"\n")]
    usual = "utf-8" if is_utf8(whole_lines) else files.io.encoding or WESTERN
    encoding = marked_encoding(start) or forced or usual
    lines = re.split(r"\r\n|\r|\n", start.decode(encoding, errors="replace").lstrip("\ufeff"))
    if re.search("[\1-\7]", lines[0]):
        raise say.NOT_TEXT().refusal(file=entry.label)
    lines = lines[:-1] if len(start) == _HEAD_BYTES and len(lines) > 1 else lines
    delimiter = _delimiter(lines[:_HEAD_ROWS])
    rows = list(enumerate(csv.reader(lines[:_HEAD_ROWS], delimiter=delimiter, skipinitialspace=True), 1))
    head, units, title, last = _split_at_header(list(rows), known)
    width = head.shape[1]
    decimal = files.io.decimal or _decimal_mark(lines[last:], delimiter)

    def pieces(keys: list[int], values: list[int]) -> Iterator[pd.DataFrame]:
        as_text = set(range(width + 1)) - set(values if decimal else ())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.ParserWarning)  # of cells beyond the spare column
            for piece in pd.read_csv(
                entry.path,
                sep=delimiter,
                names=range(width + 1),
                index_col=False,
                skiprows=last,
                dtype=dict.fromkeys(as_text, "category"),
                na_values=[""],
                keep_default_na=False,
                decimal=decimal or ".",
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
                encoding=encoding,
                encoding_errors="replace",
                chunksize=_rows_at_once(width),
            ):
                if (beyond := piece[width].notna()).any():
                    row = Phrase("row {row}", row=last + 1 + int(piece.index[beyond][0]))
                    raise say.ROW_TOO_LONG(width=width).refusal(feature=row, file=entry.label)
                yield piece[keys + values]

    return Stream(head, pieces, units, title, decimal)


def _delimiter(lines: list[str]) -> str:
    """That which gives most rows one width, and most of their cells as times or numbers."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [cells for cells in csv.reader(lines, delimiter=delimiter) if len(cells) > 1]
        widths = [len(cells) for cells in rows]
        plain = sum(bool(_TIME_OR_NUMBER.fullmatch(cell)) for cells in rows for cell in cells[:4])
        return max(map(widths.count, widths), default=0), plain

    return max(spreadsheet.DELIMITERS[::-1], key=score)


def _decimal_mark(lines: list[str], delimiter: str) -> str | None:
    """As the first readings prove it, or else as is usual beside the delimiter."""
    cells = {cell.strip() for row in csv.reader(lines[:5000], delimiter=delimiter) for cell in row[1:200]}
    marks = proved_marks(map(read_number, cells))
    return marks.pop() if len(marks) == 1 else None if marks or delimiter == ";" else "."
