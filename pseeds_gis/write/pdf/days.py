"""A transformer's demand through the day, against its rating."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from reportlab.lib.units import mm

from pseeds_gis.schema import styles
from pseeds_gis.schema.wording import Phrase, figure
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import figure_at, setting
from pseeds_gis.write.pdf.blocks import BROKEN, SMALL, Heading, Text
from pseeds_gis.write.pdf.figure import Figure, Figures, Pad
from pseeds_gis.write.pdf.fonts import TextStyle
from solver.problem import Floats

_LEFT, _FOOT, _WIDTH, _HEIGHT, _HEAD, _KEY = 12 * mm, 5 * mm, 118 * mm, 42 * mm, 5 * mm, 46 * mm
_TINY, _GRID = TextStyle(6.5), "#dfe2e6"
#: Dashes tell the days apart in a photocopy.
_DAYS = (
    (Phrase("Weekday"), styles.INK, ()),
    (Phrase("Saturday"), styles.SLATE, (4, 1.5)),
    (Phrase("Sunday"), styles.SLATE, (1.2, 1.2)),
)
_NOTE = Phrase(
    "Mean demand in the design year, with the losses of the lines. The margin for random demand is not drawn."
)


@dataclass(frozen=True)
class _Trace:
    label: str
    values: Floats  #: one for each step of the day
    colour: str
    dash: tuple[float, ...] = ()


def day_section(plan: PlanData, trafo_id: str) -> Iterator[Heading | Figures | Text]:
    """Nothing in a plan without load curves."""
    day = (figure_at(plan.summary, "days.transformers") or {}).get(trafo_id)
    units = plan.transformers
    ratings = units["kva"][(units["trafo_id"] == trafo_id) & (units["action"] != "remove")]
    if not day or ratings.empty:
        return
    kva, rating = np.nan_to_num(np.array(day["kva"], dtype=float)), float(ratings.iloc[0])
    traces = [_Trace(name, kva[k], colour, dash) for k, (name, colour, dash) in enumerate(_DAYS)]
    if "net_kw" in day:
        net_kw = np.nan_to_num(np.array(day["net_kw"], dtype=float))
        traces.append(_Trace(Phrase("Least with PV, kW"), net_kw.min(axis=0), styles.GREY))
    traces.append(_Trace(Phrase("Rating, {kva:,g} kVA", kva=rating), np.array([rating]), BROKEN))
    if (pct := setting(plan, "network", "max_loading_pct", 100)) != 100:
        traces.append(
            _Trace(Phrase("Limit, {pct:g}%", pct=pct), np.array([rating * pct / 100]), BROKEN, (4, 2))
        )
    yield Heading(Phrase("The transformer's day"), 1, room=_HEIGHT)
    yield Figures(
        [Figure(_LEFT + _WIDTH + _KEY, _FOOT + _HEIGHT + _HEAD, _Plot(traces, float(kva.max())).draw)]
    )
    yield Text(_NOTE, SMALL)


class _Plot:
    def __init__(self, traces: list[_Trace], peak_kva: float) -> None:
        self.traces, self.peak_kva = traces, peak_kva
        least, most = min(0, *(t.values.min() for t in traces)), max(1, *(t.values.max() for t in traces))
        rough = (most - least) / 5
        decade = 10.0 ** math.floor(math.log10(rough))
        self.step = next(decade * n for n in (1, 2, 5, 10) if decade * n >= rough)
        self.ticks = np.arange(math.floor(least / self.step), math.floor(most / self.step) + 2) * self.step

    def _at(self, hour: float, value: float) -> complex:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return complex(_LEFT + _WIDTH * hour / 24, _FOOT + _HEIGHT * share)

    def draw(self, pad: Pad) -> None:
        low, high = self.ticks[[0, -1]]
        for value in self.ticks:
            pad.line([self._at(0, value), self._at(24, value)], _GRID if value else styles.GREY, 0.3)
            pad.text(self._at(0, value) - 3 - 2j, figure(value, int(self.step < 1)), _TINY, 1)
        for hour in range(0, 25, 3):
            pad.line([self._at(hour, low), self._at(hour, high)], _GRID, 0.3)
            pad.text(self._at(hour, low) - 9j, f"{hour:02}:00", _TINY)
        pad.text(self._at(0, high) - 3 + 7j, "kVA", _TINY, 1)
        # The weekday is drawn last, on top.
        for trace in reversed(self.traces):
            edges = np.linspace(0, 24, len(trace.values) + 1).repeat(2)[1:-1]
            pad.line(map(self._at, edges, trace.values.repeat(2)), trace.colour, 0.9, trace.dash)
        corner = self._at(24, high) + 10 - 6j
        for row, trace in enumerate(self.traces):
            at = corner - 10j * row
            pad.line([at + 2j, at + 16 + 2j], trace.colour, 0.9, trace.dash)
            pad.text(at + 20, trace.label, _TINY, 0)
        peak = Phrase("Peak, {kva:,.1f} kVA", kva=self.peak_kva)
        pad.text(corner + 20 - 10j * len(self.traces), peak, TextStyle(6.5, bold=True), 0)
