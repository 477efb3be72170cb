"""What surrounds a drawing: its frame with grid values, the legend, north, the scale and the title block."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import shapely
from reportlab.lib.units import mm

from pseeds_gis.schema.styles import GREY, INK, WHITE
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.settings.output import OutputSettings
from pseeds_gis.write.pdf import symbols
from pseeds_gis.write.pdf.blocks import BROKEN, CELL, SMALL
from pseeds_gis.write.pdf.fonts import TextStyle, Typesetter
from pseeds_gis.write.pdf.scene import Scene
from pseeds_gis.write.pdf.schedules import REVISION_HEADINGS
from pseeds_gis.write.pdf.sheets import View, round_step
from pseeds_gis.write.pdf.symbols import Marker, Pen

_EDGE, _FOOT, _PANEL, _GAP = 12 * mm, 17 * mm, 62 * mm, 4 * mm
_GRID, _TITLE, _SUBTITLE = (
    TextStyle(5.5, colour=SMALL.colour),
    TextStyle(13, bold=True),
    TextStyle(8, bold=True),
)
_THIN = Pen("", INK, 0.6)
#: Height of the part of the panel that has north, the scale and the title block.
_BASE = 112 * mm
#: The title block's table of revisions: its rows, their height, and where each column starts.
_REVISIONS, _REVISION_ROW, _REVISION_EDGES = 3, 4 * mm, (0.0, 7 * mm, 22 * mm, 53 * mm, _PANEL)


@dataclass(frozen=True)
class Sheet:
    scene: Scene
    number: str
    title: str
    facts: Sequence[str] = ()
    #: The number and view of every sheet of the same drawing.
    siblings: Sequence[tuple[str, View]] = ()
    key: str = ""  #: names its page, and lists it among the bookmarks


def frame_of(page: tuple[float, float]) -> tuple[float, float, float, float]:
    """The part of a page that shows the ground."""
    return _EDGE, _FOOT, page[0] - _EDGE - _PANEL - _GAP, page[1] - _EDGE


class Margin:
    """Draws around one sheet."""

    def __init__(
        self,
        setter: Typesetter,
        sheet: Sheet,
        output: OutputSettings,
        project: str,
        paper: str,
        grid: str,
        credit: str,
    ) -> None:
        self.setter, self.sheet, self.view = setter, sheet, sheet.scene.view
        self.project, self.paper, self.grid, self.credit = project, paper, grid, credit
        self.client, self.revisions = output.client, output.revisions[-_REVISIONS:]
        self.left = self.view.frame[2] + _GAP

    def draw(self, canvas: Any) -> None:
        self.canvas = canvas
        _, bottom, _, top = self.view.frame
        self._frame()
        notes = self._legend(top, bottom + _BASE + 50 * mm)
        if len(self.sheet.siblings) > 1:
            self._index(bottom + _BASE + 2 * mm, min(notes - bottom - _BASE - 6 * mm, 40 * mm))
        self._north_and_scale(bottom + _BASE - 20 * mm)
        self._title_block(bottom + _BASE - 25 * mm)

    def _write(self, y: float, text: str, style: TextStyle, *, indent: float = 0, most: int = 3) -> float:
        """Write down from `y`, and return where the text ends."""
        lines = self.setter.wrap(text, style, _PANEL - indent - 2 * mm)
        if len(lines) > most:
            lines[most - 1 :] = [
                self.setter.shortened(" ".join(lines[most - 1 :]), style, _PANEL - indent - 2 * mm)
            ]
        for line in lines:
            y -= style.leading
            self.setter.draw(self.canvas, self.left + indent, y + 0.3 * style.size, line, style)
        return y

    def _frame(self) -> None:
        canvas, view = self.canvas, self.view
        left, bottom, right, top = view.frame
        symbols.set_pen(canvas, _THIN)
        canvas.rect(left, bottom, right - left, top - bottom)
        west, south, east, north = shapely.bounds(view.ground)
        step = round_step(80 * mm / view.points_per_m)
        for low, high, eastings in ((west, east, True), (south, north, False)):
            for i in range(math.ceil(low / step), math.floor(high / step) + 1):
                along = (i * step - low) * view.points_per_m
                canvas.saveState()
                canvas.translate(*((left + along, top) if eastings else (left, bottom + along)))
                canvas.rotate(0 if eastings else 90)
                canvas.line(0, -3, 0, 2)
                self.setter.draw(canvas, 0, 4, f"{i * step:.0f} {'E' if eastings else 'N'}", _GRID, align=0.5)
                canvas.restoreState()

    def _legend(self, y: float, floor: float) -> float:
        scene = self.sheet.scene
        keys: list[Marker | Pen] = [
            *(marker for marker, _, _ in scene.markers[::-1]),
            *(pen for pen, _ in scene.shapes[::-1]),
        ]
        entries = {key.label: key for key in keys if key.label}
        y = self._write(y, Phrase("Legend"), _SUBTITLE) - 2
        step = min(13.0, (y - floor) / max(len(entries), 1))
        style = TextStyle(min(CELL.size, step / 1.35))
        for label, key in entries.items():
            y -= step
            self._swatch(key, complex(self.left + 11, y + step / 2))
            text = self.setter.shortened(label, style, _PANEL - 28)
            self.setter.draw(self.canvas, self.left + 28, y + step / 2 - 0.35 * style.size, text, style)
        y -= 3
        for fact in self.sheet.facts:
            y = self._write(y - 3, fact, SMALL, most=4)
        if scene.left_out:
            note = Phrase("Labels left out for lack of room: {count}. See the tables.", count=scene.left_out)
            y = self._write(y - 3, note, TextStyle(SMALL.size, True, BROKEN))
        return y

    def _swatch(self, key: Pen | Marker, at: complex) -> None:
        if isinstance(key, Marker):
            symbols.draw_marker(self.canvas, key, at)
        else:
            x, y = at.real, at.imag
            area, line = (
                shapely.box(x - 8, y - 3.5, x + 8, y + 3.5),
                shapely.LineString([(x - 11, y), (x + 11, y)]),
            )
            symbols.draw_shapes(self.canvas, key, [area if key.fill else line])

    def _index(self, bottom: float, height: float) -> None:
        """Where this sheet lies among the others of its drawing."""
        west, south, east, north = shapely.total_bounds([view.ground for _, view in self.sheet.siblings])
        factor = min(_PANEL / (east - west), height / (north - south))
        # This sheet comes first: its shade lies under the others' outlines, and its number is never left out.
        siblings = sorted(self.sheet.siblings, key=lambda sibling: sibling[1] is not self.view)
        boxes = shapely.transform(
            [view.ground for _, view in siblings],
            lambda xy: (xy - [west, south]) * factor + [self.left, bottom],
        )
        symbols.draw_shapes(self.canvas, Pen("", GREY, 0.5, fill="#cfd5dc"), boxes[:1])
        symbols.draw_shapes(self.canvas, Pen("", GREY, 0.5), shapely.boundary(boxes))
        written: list[Any] = []
        for (number, _), box in zip(siblings, boxes, strict=True):
            (x, y), half = box.centroid.coords[0], self.setter.width(number, _GRID) / 2 + 1
            room = shapely.box(x - half, y - _GRID.size / 2, x + half, y + _GRID.size / 2)
            if box.contains(room) and not any(room.intersects(other) for other in written):
                self.setter.draw(self.canvas, x, y - 2, number, _GRID, align=0.5)
                written.append(room)

    def _north_and_scale(self, y: float) -> None:
        canvas, x = self.canvas, self.left + _PANEL - 12
        arrow = shapely.Polygon([(x, y + 32), (x - 6, y + 4), (x, y + 10), (x + 6, y + 4)])
        symbols.draw_shapes(canvas, Pen("", INK, 0.5, fill=INK), [arrow])
        self.setter.draw(canvas, x, y + 35, "N", _SUBTITLE, align=0.5)
        metres = round_step(45 * mm / self.view.points_per_m)
        length = metres * self.view.points_per_m
        for i in range(5):
            canvas.setFillColor(WHITE if i % 2 else INK)
            canvas.rect(self.left + 2 + i * length / 5, y + 4, length / 5, 3, fill=1)
        self.setter.draw(canvas, self.left + 2, y + 10, "0", SMALL, align=0.5)
        self.setter.draw(canvas, self.left + 2 + length, y + 10, figure(metres, 0, "m"), SMALL, align=0.5)

    def _title_block(self, top: float) -> None:
        bottom = self.view.frame[1]
        symbols.set_pen(self.canvas, _THIN)
        self.canvas.rect(self.left, bottom, _PANEL, top - bottom)
        y = self._write(self._revisions(top) - 4, self.client, CELL, indent=5, most=1)
        y = self._write(y, self.project, _SUBTITLE, indent=5, most=2)
        y = self._write(y - 3, self.sheet.title, _TITLE, indent=5, most=2)
        issue = Phrase("revision {rev}", rev=self.revisions[-1].rev) if self.revisions else ""
        number = joined([Phrase("Drawing {number}", number=self.sheet.number), issue])
        y = self._write(y - 2, number, _SUBTITLE, indent=5, most=1)
        scale = Phrase("Scale 1:{scale:.0f} on {paper}", scale=self.view.scale, paper=self.paper)
        y = self._write(y - 2, scale, CELL, indent=5)
        self._write(y, joined([self.grid, self.credit], ". "), _GRID, indent=5)
        for i, role in enumerate((Phrase("Approved"), Phrase("Checked"), Phrase("Designed"))):
            level = bottom + (i + 1) * 8 * mm
            self.canvas.line(self.left, level, self.left + _PANEL, level)
            self._write(level - 1, role, _GRID, indent=5)

    def _revisions(self, top: float) -> float:
        """Rows that are left over are for a pen. Returns where the table ends."""
        levels = [top - row * _REVISION_ROW for row in range(_REVISIONS + 2)]
        self.canvas.grid([self.left + edge for edge in _REVISION_EDGES], levels)
        rows: list[Sequence[str]] = [REVISION_HEADINGS, *(revision.cells for revision in self.revisions)]
        for level, cells in zip(levels[1:], rows, strict=False):
            for (start, end), text in zip(pairwise(_REVISION_EDGES), cells, strict=True):
                shown = self.setter.shortened(text, _GRID, end - start + 1)
                self.setter.draw(self.canvas, self.left + start + 2, level + 3.5, shown, _GRID)
        return float(levels[-1])
