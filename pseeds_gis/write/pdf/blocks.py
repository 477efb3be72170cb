"""The blocks that flow down a page: text, headings and tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, cast

import numpy as np
from reportlab.platypus import Flowable

from pseeds_gis.schema.styles import GREY, INK, OVER_LIMIT, SLATE
from pseeds_gis.write.pdf.fonts import TextStyle, Typesetter

BODY, SMALL, CELL = TextStyle(9), TextStyle(7.5, colour=SLATE), TextStyle(7.5)
BROKEN, HOLDS, UNCHECKED = OVER_LIMIT.colour, "#00694d", "#8a5a00"
_HEADINGS = (TextStyle(15, bold=True), TextStyle(10.5, bold=True))
_PAD_X, _PAD_Y = 3.0, 1.8
#: The least width of a column that wraps.
_NARROWEST = 30.0
#: A cell is cut after this many lines, so that any row fits on a page.
_MOST_LINES = 30
_HANDWRITING = 42.0
_SHADE, _RULE = "#eceff2", "#d5d9de"


@dataclass(frozen=True)
class Marked:
    """A cell in bold, and in a colour that says how it stands."""

    text: str
    colour: str = INK


@dataclass(frozen=True)
class PageOf:
    """A cell with the number of a heading's page, which is filled in when every page is laid out."""

    key: str


Cell = str | Marked | PageOf


@dataclass(frozen=True)
class Column:
    heading: str
    numeric: bool = False
    #: Whether the column is left out if no row has anything in it.
    optional: bool = True


@dataclass(frozen=True)
class Text:
    text: str
    style: TextStyle = BODY


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 0
    key: str = ""  #: names its page, and lists it among the bookmarks
    colour: str = INK
    room: float = 0.0  #: that it needs below it, if that is more than a few lines


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    size: float = CELL.size
    blank_lines: bool = False  #: tall and ruled, to be written in


Block = Text | Heading | Table


class TextBlock(Flowable):  # type: ignore[misc]
    def __init__(self, setter: Typesetter, content: Text | Heading) -> None:
        super().__init__()
        self.setter, self.content = setter, content
        if isinstance(content, Heading):
            self.style, self.spaceBefore = replace(_HEADINGS[content.level], colour=content.colour), 12
        else:
            self.style = content.style
        self.spaceAfter = 5

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self.lines = self.setter.wrap(self.content.text, self.style, width)[:_MOST_LINES]
        self.height = len(self.lines) * self.style.leading
        return width, self.height

    def draw(self) -> None:
        for i, line in enumerate(self.lines):
            y = self.height - i * self.style.leading - self.style.size
            self.setter.draw(self.canv, 0, y, line, self.style)


@dataclass(frozen=True)
class _Row:
    cells: list[tuple[list[str] | PageOf, TextStyle]]
    height: float


class TableBlock(Flowable):  # type: ignore[misc]
    """A table that breaks between rows, and repeats its headings."""

    spaceAfter = 8
    continued = False  #: from the page before

    def __init__(self, setter: Typesetter, table: Table, widths: list[float], rows: list[_Row]) -> None:
        """The first of `rows` has the headings."""
        super().__init__()
        self.setter, self.table, self.widths, self.rows = setter, table, widths, rows

    @classmethod
    def fitted(cls, setter: Typesetter, table: Table, width: float) -> "TableBlock":
        """The table without its empty columns, wrapped to `width`."""
        kept = [i for i, c in enumerate(table.columns) if not c.optional or any(r[i] for r in table.rows)]
        table = replace(table, columns=[table.columns[i] for i in kept])
        headings: list[Cell] = [Marked(column.heading) for column in table.columns]
        cells = [
            [_styled(c, table.size) for c in row]
            for row in (headings, *([r[i] for i in kept] for r in table.rows))
        ]
        indents = _indents(table)
        widths = _widths(setter, cells, width - sum(indents))
        rows = [_wrapped(setter, row, widths) for row in cells]
        widths = np.add(widths, indents).tolist()
        if table.blank_lines:
            rows[1:] = [replace(row, height=_HANDWRITING) for row in rows[1:]]
        return cls(setter, table, widths, rows)

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self.height = sum(row.height for row in self.rows)
        return width, self.height

    def split(self, width: float, height: float) -> list["TableBlock"]:
        fitting = int(np.searchsorted(np.cumsum([row.height for row in self.rows]), height))
        if fitting < 2:
            return []
        parts = self.rows[1:fitting], self.rows[fitting:]
        blocks = [TableBlock(self.setter, self.table, self.widths, [self.rows[0], *p]) for p in parts if p]
        blocks[-1].continued = True
        blocks[0].continued = self.continued
        return blocks

    def draw(self) -> None:
        canvas, top, edges = self.canv, self.height, np.cumsum([0, *self.widths]).tolist()
        canvas.setFillColor(_SHADE)
        canvas.rect(0, top, edges[-1], -self.rows[0].height, stroke=0, fill=1)
        canvas.setStrokeColor(GREY if self.table.blank_lines else _RULE)
        canvas.setLineWidth(0.4)
        indents = _indents(self.table)
        for row in self.rows:
            for i, (content, style) in enumerate(row.cells):
                numeric = self.table.columns[i].numeric
                x = edges[i + 1] - _PAD_X if numeric else edges[i] + indents[i] + _PAD_X
                y = top - _PAD_Y - style.size
                if isinstance(content, PageOf):
                    draw_late(canvas, content.key, x, y, style.size / CELL.size)
                    continue
                for line, text in enumerate(content):
                    self.setter.draw(canvas, x, y - line * style.leading, text, style, align=numeric)
            top -= row.height
            canvas.line(0, top, edges[-1], top)
        if self.table.blank_lines:
            canvas.grid(edges, [0, self.height])


def draw_late(canvas: Any, key: str, x: float, y: float, zoom: float = 1.0) -> None:
    """Draw the form `key`, which need not be defined until the document ends."""
    canvas.saveState()
    canvas.translate(x, y)
    canvas.scale(zoom, zoom)
    canvas.doForm(key)
    canvas.restoreState()


def _indents(table: Table) -> list[float]:
    """Text stands off from the numbers on its left."""
    return [
        0.0,
        *(2 * _PAD_X * (left.numeric and not this.numeric) for left, this in pairwise(table.columns)),
    ]


def _styled(cell: Cell, size: float) -> tuple[str | PageOf, TextStyle]:
    return (
        (cell.text, TextStyle(size, True, cell.colour))
        if isinstance(cell, Marked)
        else (cell, TextStyle(size))
    )


def _widths(
    setter: Typesetter, rows: list[list[tuple[str | PageOf, TextStyle]]], total: float
) -> list[float]:
    """Room to spare is shared in proportion. Where it is short, the widest columns give way."""

    def needs(text: str | PageOf, style: TextStyle) -> float:
        return setter.width(text if isinstance(text, str) else "0000", style) + 2 * _PAD_X + 0.1

    words = [max(needs(w, s) for w in setter.language.say(cast(str, text)).split(" ")) for text, s in rows[0]]
    wanted = np.max([words, *([needs(*cell) for cell in row] for row in rows[1:])], axis=0)
    whole = np.maximum(wanted, [needs(*cell) for cell in rows[0]])
    if whole.sum() <= total:
        return list((whole + (total - whole.sum()) * (whole / whole.sum() + 1 / len(whole)) / 2).tolist())
    if wanted.sum() <= total:
        # Half of the slack keeps headings on fewer lines, and half keeps every column from its neighbour.
        shares = ((whole - wanted) / (whole - wanted).sum() + 1 / len(whole)) / 2
        return list((wanted + shares * (total - wanted.sum())).tolist())
    caps = np.linspace(_NARROWEST, total, 2000)
    fitting = np.minimum(wanted, caps[:, None]).sum(axis=1) <= total
    widths = np.minimum(wanted, caps[max(fitting.sum() - 1, 0)])
    return list((widths * total / widths.sum()).tolist())


def _wrapped(setter: Typesetter, row: list[tuple[str | PageOf, TextStyle]], widths: list[float]) -> _Row:
    cells: list[tuple[list[str] | PageOf, TextStyle]] = []
    for (content, style), width in zip(row, widths, strict=True):
        if isinstance(content, PageOf):
            cells.append((content, style))
            continue
        lines = setter.wrap(content, style, width - 2 * _PAD_X)
        cells.append(([*lines[: _MOST_LINES - 1], "…"] if len(lines) > _MOST_LINES else lines, style))
    count = max((len(lines) for lines, _ in cells if isinstance(lines, list)), default=1)
    return _Row(cells, count * row[0][1].leading + 2 * _PAD_Y)
