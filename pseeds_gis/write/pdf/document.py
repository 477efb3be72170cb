"""Laying the report out on pages, and writing it."""

import hashlib
import warnings
from collections.abc import Iterable, Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

from reportlab.lib import pagesizes
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    NextPageTemplate,
    PageBreak,
    PageTemplate,
)  # fmt: skip

from pseeds_gis.schema.messages import exports
from pseeds_gis.schema.messages import reports as say
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.settings.load import load_settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.credit import credit_of
from pseeds_gis.write.export import ExportWarning
from pseeds_gis.write.pdf.basis import voltages
from pseeds_gis.write.pdf.blocks import CELL, SMALL, Heading, Table, TableBlock, TextBlock, draw_late
from pseeds_gis.write.pdf.contents import Content, Contents, NewPage
from pseeds_gis.write.pdf.figure import FigureRow, Figures
from pseeds_gis.write.pdf.fonts import Typesetter
from pseeds_gis.write.pdf.lot_contents import Lot, lot_contents
from pseeds_gis.write.pdf.margin import Margin, Sheet, frame_of
from pseeds_gis.write.pdf.parts import split_plan
from pseeds_gis.write.pdf.single_line import Diagram, flowables
from pseeds_gis.write.rates import Rates
from pseeds_gis.write.staking import staking_sheet
from pseeds_gis.write.survey import Survey, make_survey
from pseeds_gis.write.text import one_line

#: The paper of the text, and the sheet of twice its size with its name, for drawings.
_PAPERS = {
    "A4": (pagesizes.A4, pagesizes.A3, "A3"),
    "letter": (pagesizes.LETTER, pagesizes.ELEVENSEVENTEEN, "11 x 17 in"),
}
_SIDE, _WIDE_SIDE, _TOP, _BOTTOM, _FOOTER = 16 * mm, 10 * mm, 14 * mm, 17 * mm, 9 * mm
#: A heading needs this much room below it, for the start of what it heads.
_ROOM_FOR_HEADING = 32 * mm


def write(plan: PlanData, file: Path) -> None:
    if plan.summary.get("command") == "check":
        raise say.NOTHING_TO_REPORT().refusal()
    contents = _contents(make_survey(plan))
    _save([(_Document(contents, contents), file)])


def write_lots(survey: Survey, files: Iterable[tuple[Lot, Path]]) -> None:
    """A document for the bidders of each lot."""
    whole = _contents(survey)
    shared = split_plan(survey.plan), staking_sheet(survey), Rates(survey.plan)
    _save((_Document(whole, lot_contents(whole, lot, *shared), lot.title), file) for lot, file in files)


def _contents(survey: Survey) -> Contents:
    settings = load_settings(stored=survey.plan.summary.get("settings"))
    setter = Typesetter(survey.plan.language, settings.output.font)
    return Contents(
        survey, settings, setter, frame_of(pagesizes.landscape(_PAPERS[settings.output.paper][1]))
    )


def _save(documents: Iterable[tuple["_Document", Path]]) -> None:
    remarks: dict[str, None] = {}
    for document, file in documents:
        document.build(list(document.story()), canvasmaker=Canvas)
        file.write_bytes(document.finish())
        remarks |= dict.fromkeys(document.remarks())
    for message in remarks:
        warnings.warn(message, ExportWarning, stacklevel=4)


class _SheetBlock(Flowable):  # type: ignore[misc]
    """A drawing, which takes its whole page."""

    def __init__(self, margin: Margin) -> None:
        super().__init__()
        self.margin, self.content = margin, margin.sheet

    def drawOn(self, canvas: Any, *place: Any, **options: Any) -> None:
        self.margin.sheet.scene.draw(canvas, self.margin.setter)
        self.margin.draw(canvas)


class _Document(BaseDocTemplate):  # type: ignore[misc]
    def __init__(self, contents: Contents, shown: Iterable[Content], lot: str = "") -> None:
        plan, settings = contents.plan, contents.settings
        self.contents, self.shown, self.setter = contents, shown, contents.setter
        self.project = joined([contents.title, lot], " · ")
        upright, sheet, self.sheet_name = _PAPERS[settings.output.paper]
        self.sizes = {
            "upright": upright,
            "wide": pagesizes.landscape(upright),
            "sheet": pagesizes.landscape(sheet),
        }
        self.voltages = voltages(plan, settings)
        self.footer = joined([self.project, _reference(plan)], " · ")
        self.credit = credit_of(plan)
        self.pages_of: dict[str, int] = {}
        self.headings: list[str] = []  #: the latest of each level
        self.left_out = 0
        title = one_line(self.setter.language.say(self.project))
        # With no date in it, one plan always gives one file.
        super().__init__(
            BytesIO(), title=title, author="", subject="", creator="pseeds-gis", invariant=True,
            lang=settings.output.language, pageTemplates=[self._template(name) for name in self.sizes],
        )  # fmt: skip
        self._doSave = False  # until the page numbers are filled in

    def _template(self, name: str) -> PageTemplate:
        (width, height), side = self.sizes[name], _SIDE if name == "upright" else _WIDE_SIDE
        frame = Frame(side, _BOTTOM, width - 2 * side, height - _TOP - _BOTTOM, 0, 0, 0, 0)
        return PageTemplate(name, [frame], onPageEnd=self._draw_footer, pagesize=self.sizes[name])

    def story(self) -> Iterator[Any]:
        page = "upright"
        for content in self.shown:
            if isinstance(content, NewPage | Sheet):
                page = "sheet" if isinstance(content, Sheet) else "wide" if content.wide else "upright"
                yield from (NextPageTemplate(page), PageBreak())
            if isinstance(content, Sheet):
                self.left_out += content.scene.left_out
                block = [self.project, self.sheet_name, self.contents.grid, self.credit]
                yield _SheetBlock(Margin(self.setter, content, self.contents.settings.output, *block))
            elif isinstance(content, Diagram):
                yield from flowables(self.setter, content)
            elif isinstance(content, Table) and content.rows:
                side = _SIDE if page == "upright" else _WIDE_SIDE
                yield TableBlock.fitted(self.setter, content, self.sizes[page][0] - 2 * side)
            elif isinstance(content, Figures):
                yield from FigureRow.filled(self.setter, content, self.sizes[page][0] - 2 * _WIDE_SIDE)
            elif not isinstance(content, NewPage | Table):
                if isinstance(content, Heading):
                    yield CondPageBreak(_ROOM_FOR_HEADING + content.room)
                yield TextBlock(self.setter, content)

    def afterFlowable(self, flowable: Any) -> None:
        content = getattr(flowable, "content", None)
        if isinstance(content, Heading):
            self.headings[content.level :] = [content.text]
        if getattr(flowable, "continued", False):
            note = Phrase("{heading} (continued)", heading=joined(self.headings, " · "))
            x, y = self.frame.x1, self.frame.y1 + self.frame.height + 5
            self.setter.draw(self.canv, x, y, self.setter.shortened(note, SMALL, self.frame.width), SMALL)
        if isinstance(content, Heading | Sheet) and content.key:
            self.pages_of[content.key] = self.page
            text = content.title if isinstance(content, Sheet) else content.text
            level = int(isinstance(content, Sheet) and "circuits" in self.pages_of)
            self.canv.bookmarkPage(content.key)
            self.canv.addOutlineEntry(one_line(self.setter.language.say(text)), content.key, level)

    def _draw_footer(self, canvas: Any, _: Any) -> None:
        width = self.sizes[self.pageTemplate.id][0]
        text = self.setter.shortened(self.footer, SMALL, width - 2 * _SIDE - 65 * mm)
        text = joined([text, self.voltages], " · ")
        self.setter.draw(canvas, _SIDE, _FOOTER, text, SMALL)
        self.setter.draw(canvas, width - _SIDE - 16, _FOOTER, f"{self.page} /", SMALL, align=1)
        draw_late(canvas, "pages", width - _SIDE - 14, _FOOTER)

    def finish(self) -> bytes:
        for key, page in (*self.pages_of.items(), ("pages", self.page)):
            self.canv.beginForm(key, -40, -5, 40, 12)
            self.setter.draw(
                self.canv, 0, 0, str(page), SMALL if key == "pages" else CELL, align=key != "pages"
            )
            self.canv.endForm()
        return bytes(self.canv.getpdfdata())

    def remarks(self) -> Iterator[str]:
        if letters := "".join(sorted(filter(str.isprintable, self.setter.missing))[:10]):
            yield exports.LETTERS_MISSING(letters=letters)
        if letters := "".join(sorted(self.setter.not_embedded)[:10]):
            yield exports.LETTERS_NOT_EMBEDDED(letters=letters)
        if self.left_out:
            yield exports.LABELS_LEFT_OUT(labels=self.left_out)


def _reference(plan: PlanData) -> str:
    """Tells the pages of one plan from those of another, or of the same one edited."""
    record = "".join(plan.as_written["data"])
    return Phrase("Plan {digest}", digest=hashlib.sha256(record.encode()).hexdigest()[:8]) if record else ""
