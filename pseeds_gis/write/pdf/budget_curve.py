"""The report's chart of customers against money, and a table of it in tenths."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from reportlab.lib.units import mm

from pseeds_gis.schema import styles
from pseeds_gis.schema.wording import Phrase, figure
from pseeds_gis.settings.planning import EconomicsSettings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.budget_curve import (
    CUSTOMERS,
    EACH_MORE,
    NOTE,
    WITH_PRIORITY,
    Point,
    cost_of_each,
    curve_of,
)
from pseeds_gis.write.pdf.blocks import SMALL, Block, Cell, Column, Marked, Table, Text
from pseeds_gis.write.pdf.figure import Figure, Figures, Pad
from pseeds_gis.write.pdf.fonts import TextStyle

_WIDTH, _HEIGHT, _LEFT, _BELOW, _ABOVE = 150 * mm, 75 * mm, 16 * mm, 12 * mm, 6 * mm
_LABEL, _GRID = TextStyle(7), "#dfe2e6"


def curve_section(plan: PlanData, economics: EconomicsSettings) -> Iterator[Block | Figures]:
    curve, counts = curve_of(plan), plan.summary["customers"]
    money = Phrase("Investment ({currency})", currency=economics.currency)
    chart = _Chart(curve, plan.summary["cost"]["investment"], counts["served"], economics.budget, money)
    yield Figures([Figure(_LEFT + _WIDTH, _BELOW + _HEIGHT + _ABOVE, chart.draw)])
    yield Text(NOTE, SMALL)
    amounts = [point.investment for point in curve]
    tenths = {
        bisect_right(amounts, amounts[0] + (amounts[-1] - amounts[0]) * k / 10 + 0.005) - 1 for k in range(11)
    }
    shown = [p for k, p in enumerate(curve) if k in tenths or k < 2 or p.customers == counts["served"]]
    rows: list[list[Cell]] = [
        [
            figure(point.investment),
            figure(point.customers),
            figure(point.priority) if curve[-1].priority else "",
            figure(cost_of_each(before, point)),
            Marked(Phrase("This plan")) if point.customers == counts["served"] else "",
        ]
        for before, point in pairwise(shown)
    ]
    headings = (money, CUSTOMERS, WITH_PRIORITY, EACH_MORE)
    yield Table([*(Column(heading, numeric=True) for heading in headings), Column(" ")], rows)
    if counts.get("off_grid"):
        text = Phrase(
            "The {count:,} customer(s) that are left off the grid are not counted.", count=counts["off_grid"]
        )
        yield Text(text, SMALL)


def _ticks(low: float, high: float) -> list[float]:
    """Whole, round numbers that span the range."""
    rough = max((high - low) / 6, 1)
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    first = math.floor(low / step)
    return [step * k for k in range(first, max(math.ceil(high / step), first + 1) + 1)]


@dataclass(frozen=True)
class _Chart:
    curve: list[Point]
    investment: float
    served: int
    budget: float | None
    money: str

    def draw(self, pad: Pad) -> None:
        across, up = (
            _ticks(0, self.curve[-1].investment),
            _ticks(self.curve[0].customers, self.curve[-1].customers),
        )

        def at(money: float, customers: float) -> complex:
            x, y = (
                np.interp(money, across, np.linspace(0, _WIDTH, len(across))),
                (customers - up[0]) / (up[-1] - up[0]),
            )
            return complex(_LEFT + x, _BELOW + y * _HEIGHT)

        for money in across:
            pad.line([at(money, up[0]), at(money, up[-1])], _GRID, 0.3)
            pad.text(at(money, up[0]) - 9j, figure(money), _LABEL)
        for count in up:
            pad.line([at(0, count), at(across[-1], count)], _GRID, 0.3)
            pad.text(at(0, count) - 3 - 2.5j, figure(count), _LABEL, 1)
        pad.line([at(0, up[-1]), at(0, up[0]), at(across[-1], up[0])])
        pad.text(complex(_LEFT + _WIDTH / 2, 3 * mm), self.money, _LABEL)
        pad.text(complex(3 * mm, _BELOW + _HEIGHT / 2), CUSTOMERS, _LABEL, 0.5, 90)
        if self.budget is not None and self.budget <= across[-1]:
            pad.line([at(self.budget, up[0]), at(self.budget, up[-1])], styles.SLATE, 0.6, (3, 2))
            pad.text(at(self.budget, up[-1]) + 4j, Phrase("Budget"), _LABEL)
        # Money short of the next point connects nobody more.
        steps = [
            at(point.investment, p.customers)
            for before, point in pairwise(self.curve)
            for p in (before, point)
        ]
        pad.line([at(self.curve[0].investment, self.curve[0].customers), *steps], styles.NEW.colour, 1.4)
        here = at(self.investment, self.served)
        pad.area(here + 3 * np.exp(2j * np.pi * np.arange(16) / 16), styles.INK)
        on_left = here.real > _LEFT + _WIDTH / 2
        pad.text(
            here + (-6 + 4j if on_left else 6 - 9j), Phrase("This plan"), TextStyle(7, bold=True), on_left
        )
