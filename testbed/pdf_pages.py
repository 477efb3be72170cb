"""Reading a PDF as a viewer would: its text, and the outline of every letter."""

from dataclasses import dataclass

import numpy as np
import shapely
from pdfminer.converter import PDFPageAggregator
from pdfminer.layout import LTChar
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage


@dataclass
class Page:
    size: tuple
    strings: list  #: each piece of text, as it was drawn
    boxes: list  #: its outline, from the baseline to the height of a capital

    @property
    def text(self):
        return " ".join(self.strings)

    def overlaps(self):
        boxes = np.array(self.boxes, dtype=object)
        pairs = shapely.STRtree(boxes).query(boxes, "intersects").T
        return [
            (self.strings[a], self.strings[b]) for a, b in pairs if a < b and (boxes[a] & boxes[b]).area > 0.2
        ]

    def place(self, text):
        return self.boxes[self.strings.index(text)].centroid


class _Reader(PDFPageAggregator):
    def begin_page(self, page, ctm):
        super().begin_page(page, ctm)
        self.strings, self.boxes = [], []

    def render_string(self, state, *arguments):
        before = len(self.cur_item)
        super().render_string(state, *arguments)
        letters = [item for item in self.cur_item._objs[before:] if isinstance(item, LTChar)]
        if text := "".join(letter.get_text() for letter in letters).strip():
            corners = [
                (a * x + c * y + e, b * x + d * y + f)
                for letter in (letters[0], letters[-1])
                for a, b, c, d, e, f in [letter.matrix]
                for x in (0, letter.adv)
                for y in (0, 0.72 * state.fontsize)
            ]
            self.strings.append(text)
            self.boxes.append(shapely.MultiPoint(corners).convex_hull)


def read_pages(path):
    resources, pages = PDFResourceManager(), []
    reader = _Reader(resources)
    with path.open("rb") as file:
        for page in PDFPage.get_pages(file):
            PDFPageInterpreter(resources, reader).process_page(page)
            pages.append(Page(tuple(page.mediabox[2:]), reader.strings, reader.boxes))
    return pages
