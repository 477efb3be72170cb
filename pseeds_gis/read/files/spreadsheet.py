"""CSV files and workbooks to tables, wherever their header is. The index is the row that the user sees."""

import csv
import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from pseeds_gis.read.files.encoding import decode_western, is_utf8, marked_encoding
from pseeds_gis.read.files.header import Known, Row, best_row, filled, find_header, text_of
from pseeds_gis.read.log import FindingLog
from pseeds_gis.read.numbers import read_number, settle
from pseeds_gis.read.units import split_unit
from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.wording import Phrase

WORKBOOKS = (".xlsx", ".xlsm")
DELIMITERS = ",;\t|"
_HEADER_WITHIN_ROWS = 50
_MOST_FAULTS = 10
TOTAL = r"(grand )?(total(s|es)?|totais|sum|suma|soma)( general| geral)?:?"


def decode(content: bytes, shown: str, forced: str | None, fallback: str | None, log: FindingLog) -> str:
    encoding = marked_encoding(content) or forced or ("utf-8" if is_utf8(content) else fallback)
    try:
        text = content.decode(encoding) if encoding else decode_western(content)
    except UnicodeError:
        raise say.ENCODING_WRONG(encoding=encoding or "UTF-8").refusal(file=shown) from None
    if encoding is None:
        log.add(say.ENCODING_ASSUMED().at(file=shown))
    # Joined files repeat the byte-order mark, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if re.search("[\1-\7]", text[:1000]):
        raise say.NOT_TEXT().refusal(file=shown)
    return text.replace("\0", "")  # the padding of fixed-width exports


def has_far_more_rows(path: Path, most: int) -> bool:
    """Counted without holding the file: a country's footprints as text would fill the memory first."""
    beyond = int(1.1 * most) + _HEADER_WITHIN_ROWS
    if path.stat().st_size < 2 * beyond:
        return False
    count, quoted = 0, False
    with path.open("rb") as file:
        for line in file:
            count += not quoted and bool(line.strip(b' ,;|"\t\r\n\0'))
            quoted ^= line.count(b'"') % 2 == 1
            if count > beyond:
                return True
    return False


def read_csv(text: str, shown: str, known: Known, most: int) -> pd.DataFrame:
    """At most `most` rows of text cells. `attrs["delimiter"]` says what separated them."""
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        start = text[:100_000]
        delimiter = max(DELIMITERS, key=lambda d: best_row(list(_first_rows(start, d)), known)[1])
    table = _table(_csv_rows(text, delimiter, shown), shown, known, most, strict=True)
    table.attrs["delimiter"] = delimiter
    return table


def _first_rows(text: str, delimiter: str) -> Iterator[Row]:
    for number, line in enumerate(text.splitlines()[:_HEADER_WITHIN_ROWS]):
        yield number, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _csv_rows(text: str, delimiter: str, shown: str) -> Iterator[Row]:
    # The outline of a large area, as WKT, passes the default limit on a cell.
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for cells in reader:
        # A quote that is never closed swallows the following rows into one cell.
        if reader.line_num > line and any(_holds_rows(cell, delimiter, len(cells)) for cell in cells):
            raise say.QUOTE_UNCLOSED().refusal(feature=Phrase("row {row}", row=line), file=shown)
        yield line, cells
        line = reader.line_num + 1


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    return any(line.count(delimiter) >= max(width - 1, 2) for line in cell.split("\n")[1:])


@contextmanager
def _workbook(path: Path, *, values: bool = True) -> Iterator[Any]:
    import openpyxl

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # about styles and extensions, which are of no use here
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=values)) as book:
            yield book


def worksheet_names(path: Path) -> list[str]:
    """The worksheets that hold anything."""
    with _workbook(path) as book:
        return [sheet.title for sheet in book.worksheets if any(filled(row) for _, row in _rows(sheet))]


def read_worksheet(path: Path, name: str, shown: str, known: Known, most: int) -> pd.DataFrame:
    """At most `most` rows, in which numbers stay numbers."""
    with _workbook(path) as book, _workbook(path, values=False) as formulas:
        # A formula that no spreadsheet has calculated has no value. Its text is refused where it matters.
        rows = (
            (number, [formula if cell is None else cell for cell, formula in zip(cells, texts, strict=False)])
            for (number, cells), (_, texts) in zip(_rows(book[name]), _rows(formulas[name]), strict=False)
        )
        return _table(rows, shown, known, most, strict=False)


def worksheet_rows(path: Path, name: str) -> Iterator[Row]:
    """One at a time, for a table that may be long."""
    with _workbook(path) as book:
        yield from _rows(book[name])


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size
    for number, row in enumerate(sheet.iter_rows(), start=1):
        yield number, [_cell_value(cell) for cell in row]


def _cell_value(cell: Any) -> Any:
    if cell.value is None:
        return "" if cell.data_type == "str" else None  # a formula whose result is empty text
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # an id that is shown with leading zeros
    # A cell that shows 4% holds 0.04, unless the sign is only quoted text in its format.
    if type(cell.value) in (int, float) and "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format or ""):
        return f"{100 * cell.value:.10f}%"
    return cell.value


def _table(rows: Iterator[Row], shown: str, known: Known, most: int, *, strict: bool) -> pd.DataFrame:
    used = (row for row in rows if _says_anything(row[1]) and not _is_comment(row[1]))
    kept = list(islice(used, most + _HEADER_WITHIN_ROWS))
    if not kept:
        return pd.DataFrame()
    header = find_header(kept[:_HEADER_WITHIN_ROWS], known)
    names, repeats = header.names, [kept[position][1] for position in header.rows]
    body = [row for row in kept[header.rows.stop :] if row[1] not in repeats][:most]
    if len(body) > 1 and _is_total(body):
        body.pop()
    if strict:
        _check_widths(body, names, shown)
    width = len(names)
    cells = [[*row[:width], *[None] * (width - len(row))] for _, row in body]
    table = pd.DataFrame(cells, columns=names, index=[number for number, _ in body], dtype=object)
    table = table.loc[:, [bool(name) for name in names]]
    table.attrs["units"] = header.units
    return table


def _says_anything(cells: Sequence[Any]) -> bool:
    """A rule under the header, or a row of units that are all dashes, does not."""
    return any(text_of(cell).strip("-=\u2013\u2014") for cell in cells)


def _is_comment(cells: Sequence[Any]) -> bool:
    return text_of(cells[0]).startswith(("#", "```")) and filled(cells) == 1


def _is_total(body: list[Row]) -> bool:
    """Whether the last row is headed Total and sums the others, as no customer called Total does."""
    last = body[-1][1]
    if not any(re.fullmatch(TOTAL, text_of(cell), re.IGNORECASE) for cell in last[:3]):
        return False
    columns = [i for i, cell in enumerate(last) if _amount(cell, 0) or _amount(cell, 1)]
    return bool(columns) and all(
        any(
            math.isclose(
                sum(_amount(row[i], way) for _, row in body[:-1] if i < len(row)),
                _amount(last[i], way),
                rel_tol=1e-3,
            )
            for way in (0, 1)
        )
        for i in columns
    )


def _amount(cell: Any, way: int) -> float:
    """The cell's number, read with a decimal point (0) or comma (1) where it could be either; else zero."""
    reading = read_number(split_unit(text_of(cell))[0])
    value = settle(reading, ".,"[way], thousands=True)
    return 0.0 if value is None or math.isnan(value) else value


def _check_widths(body: list[Row], names: list[str], shown: str) -> None:
    """Cells beyond the header mean that the ones before them may be in the wrong column."""
    width = max(i for i, name in enumerate(names) if name) + 1
    usual = min((len(cells) for _, cells in body if len(cells) >= len(names)), default=0)
    long = [
        number
        for number, cells in body
        # A blank last cell hides the shift, unless the row is longer than the others and has a split number.
        if len(cells) > len(names)
        and (filled(cells[width:]) or (len(cells) > usual and _has_split_number(cells)))
    ]
    if long:
        rows = long[:_MOST_FAULTS]
        raise InputError(
            say.ROW_TOO_LONG(width=width).at("", Phrase("row {row}", row=n), file=shown) for n in rows
        )


def _has_split_number(cells: Sequence[str]) -> bool:
    return any(whole.lstrip("-").isdigit() and fraction.isdigit() for whole, fraction in pairwise(cells))
