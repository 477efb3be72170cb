"""Writing a table as a worksheet in which text is always text."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from pseeds_gis.schema.language import Language
from pseeds_gis.schema.messages import reports as say
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.write.text import printable

CENTS = "#,##0.00"
_NARROWEST, _WIDEST = 14, 70
_MAX_ROWS, _MAX_CHARACTERS, _LONGEST_TITLE = 1_048_575, 32_767, 31
#: Excel reads _x0041_ as the letter A.
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_HARMLESS = re.compile(r"(?!.*_x)\w[\w ,.()-]{0,999}")


@dataclass(frozen=True)
class Column:
    heading: str
    number_format: str = ""


@dataclass(frozen=True)
class Formula:
    """Made of references and numbers, and never of a user's text."""

    expression: str


@dataclass(frozen=True)
class Entry:
    """A cell that is shaded, to be filled in."""

    value: float | None = None


class Book:
    """A workbook, in which each Phrase is said in one language."""

    def __init__(self, language: Language) -> None:
        self.language, self.workbook = language, Workbook(write_only=True)

    def sheet_name(self, title: str) -> str:
        """Excel limits its length."""
        return self.language.say(title)[:_LONGEST_TITLE]

    def reference(self, title: str) -> str:
        """A sheet, as a formula names it."""
        return "'" + self.sheet_name(title).replace("'", "''") + "'"

    def save(self, file: Path) -> None:
        self.workbook.save(file)


def in_currency(heading: str, currency: str) -> Column:
    return Column(Phrase("{label} ({unit})", label=heading, unit=currency), CENTS)


def add_sheet(
    book: Book,
    title: str,
    columns: Sequence[Column],
    rows: Sequence[Sequence[Any]],
    *totals: Sequence[Any],
    filtered: bool = True,
) -> None:
    """Add a sheet with a frozen heading, and perhaps last rows in bold. Sorting would break formulas."""
    if len(rows) >= _MAX_ROWS:
        raise say.SHEET_TOO_LARGE(title=title, rows=len(rows)).refusal()
    sheet, said = book.workbook.create_sheet(book.sheet_name(title)), book.language.say
    rows, last_rows = ([[said(value) for value in row] for row in part] for part in (rows, totals))
    for i in range(1, len(columns) + 1):
        longest = max(
            (len(text) for row in (*rows, *last_rows) if isinstance(text := row[i - 1], str)), default=0
        )
        sheet.column_dimensions[get_column_letter(i)].width = min(max(longest + 2, _NARROWEST), _WIDEST)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.row_dimensions[1].height = 32
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    if filtered:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
    sheet.append(_heading(sheet, said(column.heading)) for column in columns)
    formats = [_cell(sheet, 0, column.number_format) if column.number_format else None for column in columns]
    for row in rows:
        sheet.append([_content(sheet, value, cell) for value, cell in zip(row, formats, strict=True)])
    for total in last_rows:
        cells = [_cell(sheet, value, c.number_format) for value, c in zip(total, columns, strict=True)]
        for cell in cells:
            cell.font = Font(name="Calibri", size=11, bold=True)
        sheet.append(cells)


def _heading(sheet: Any, text: str) -> Any:
    cell = _cell(sheet, text, "")
    cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
    cell.fill = PatternFill("solid", fgColor="1D2430")
    cell.alignment = Alignment(wrap_text=True, vertical="center")
    return cell


def _content(sheet: Any, value: Any, formatted: Any) -> Any:
    """A bare value where that is enough, or the column's one formatted cell: making a cell is slow."""
    if _is_blank(value):
        return None
    if isinstance(value, str):
        return value if _HARMLESS.fullmatch(value) else _cell(sheet, value, "")
    if isinstance(value, Formula | Entry):
        return _cell(sheet, value, CENTS)
    if formatted is None:
        return value
    formatted.value = value
    return formatted


def _is_blank(value: Any) -> bool:
    return value in ("", None) or (isinstance(value, float) and not math.isfinite(value))


def _cell(sheet: Any, value: Any, number_format: str) -> Any:
    if isinstance(value, Entry):
        cell = _cell(sheet, value.value, number_format)
        cell.fill = PatternFill("solid", fgColor="FFF6D5")
        return cell
    if not isinstance(value, str):
        cell = WriteOnlyCell(sheet, f"={value.expression}" if isinstance(value, Formula) else value)
        if number_format:
            cell.number_format = number_format
        return cell
    text = _LOOKS_ESCAPED.sub("_x005F_", printable(value))
    cell = WriteOnlyCell(sheet, text if len(text) <= _MAX_CHARACTERS else text[: _MAX_CHARACTERS - 3] + "...")
    # openpyxl would take "=1+1" for a formula and "#N/A" for an error.
    cell.data_type = "s"
    if text.lstrip().startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # It stays text even after someone edits the cell.
    return cell
