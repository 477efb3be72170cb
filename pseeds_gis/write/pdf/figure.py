"""Small drawings that flow down a page, side by side."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from reportlab.platypus import Flowable

from pseeds_gis.schema.styles import INK
from pseeds_gis.write.pdf.fonts import TextStyle, Typesetter

_GAP = 14.0


class Pad:
    """What a figure is drawn with. Places are complex numbers, in points from its lower left corner."""

    def __init__(self, canvas: Any, setter: Typesetter) -> None:
        self.canvas, self.setter = canvas, setter

    def line(
        self, places: Iterable[complex], colour: str = INK, width: float = 0.5, dash: tuple[float, ...] = ()
    ) -> None:
        self.canvas.setStrokeColor(colour)
        self.canvas.setLineWidth(width)
        self.canvas.setDash(list(dash))
        self.canvas.drawPath(self._path(places))

    def area(self, places: Iterable[complex], colour: str) -> None:
        self.canvas.setFillColor(colour)
        self.canvas.drawPath(self._path(places), stroke=0, fill=1)

    def text(self, at: complex, text: str, style: TextStyle, align: float = 0.5, turn_deg: float = 0) -> None:
        self.canvas.saveState()
        self.canvas.translate(at.real, at.imag)
        self.canvas.rotate(turn_deg)
        self.setter.draw(self.canvas, 0, 0, text, style, align)
        self.canvas.restoreState()

    def _path(self, places: Iterable[complex]) -> Any:
        path, (first, *others) = self.canvas.beginPath(), places
        path.moveTo(first.real, first.imag)
        for place in others:
            path.lineTo(place.real, place.imag)
        return path


@dataclass(frozen=True)
class Figure:
    width: float
    height: float
    draw: Callable[[Pad], None]


@dataclass(frozen=True)
class Figures:
    figures: list[Figure]


class FigureRow(Flowable):  # type: ignore[misc]
    spaceAfter = 10

    def __init__(self, setter: Typesetter, figures: list[Figure]) -> None:
        super().__init__()
        self.setter, self.figures, self.height = setter, figures, max(figure.height for figure in figures)

    @classmethod
    def filled(cls, setter: Typesetter, content: Figures, width: float) -> Iterator["FigureRow"]:
        row: list[Figure] = []
        for figure in content.figures:
            if row and sum(other.width + _GAP for other in row) + figure.width > width:
                yield cls(setter, row)
                row = []
            row.append(figure)
        if row:
            yield cls(setter, row)

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        return width, self.height

    def draw(self) -> None:
        for figure in self.figures:
            figure.draw(Pad(self.canv, self.setter))
            self.canv.translate(figure.width + _GAP, 0)
