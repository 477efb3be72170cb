"""Profiles along a line: the ground, the poles, the wires when hot, and the clearance that they must keep."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from reportlab.lib.units import mm

from pseeds_gis.construction.sag import heights_m
from pseeds_gis.schema import styles
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.hung import humps_m, routes
from pseeds_gis.write.pdf.blocks import BROKEN
from pseeds_gis.write.pdf.figure import Figure, Pad
from pseeds_gis.write.pdf.fonts import TextStyle
from pseeds_gis.write.terms import supports, term

ALONG = 1500
#: The first of these scales at which a profile is no higher than `_TALLEST`.
_UPRIGHT, _TALLEST = (500, 1000, 2000, 5000, 20000), 70 * mm
#: A profile is cut into lengths that fit the narrower paper.
_LONGEST = 232 * mm
_LEFT, _RIGHT, _POLE_BAND, _SPAN_BAND, _HEAD = 11 * mm, 7 * mm, 17 * mm, 6.5 * mm, 11 * mm
#: An LV line gets a profile where the ground climbs by this share of a span, or bulges by this much.
_SLOPE, _HUMP_M = 0.05, 0.5
_TINY, _BOLD = TextStyle(5.5), TextStyle(6.5, bold=True)
EARTH, SOIL = "#7a5c2e", "#efe7d6"
COLOURS = {True: styles.NEW_MV.colour, False: styles.NEW.colour}


def profiles(plan: PlanData, spans: pd.DataFrame) -> Iterator[Figure]:
    """Of every primary line, with the LV under it, and of the other LV lines that are on a slope."""
    poles = {pole.pole_id: pole for pole in records(plan.nodes.sort_values("cost", kind="stable"))}
    units = plan.transformers[plan.transformers["action"] != "remove"]
    unit_at = dict(
        zip(units["node_id"].map(plan.nodes.set_index("node_id")["pole_id"]), units["trafo_id"], strict=True)
    )
    pairs = pd.Series(
        [frozenset(ends) for ends in zip(spans["start"], spans["end"], strict=True)], dtype=object
    )
    under = ~spans["mv"] & pairs.isin(set(pairs[spans["mv"]]))
    beneath = dict(zip(pairs[under], records(spans[under]), strict=True))
    for mv, lines in ((True, spans[spans["mv"]]), (False, spans[~spans["mv"] & ~under])):
        for names, route in routes(lines):
            for first, last in _lengths(route):
                if mv or any(map(_is_steep, route[first:last])):
                    at = [poles[name] for name in names[first : last + 1]]
                    yield _Profile(at, route[first:last], beneath if mv else {}, unit_at).figure()


def _is_steep(span: Any) -> bool:
    return bool(abs(span.climb_m) >= _SLOPE * span.run_m or humps_m(span).max() >= _HUMP_M)


def _lengths(route: list[Any]) -> Iterator[tuple[int, int]]:
    first, length_m = 0, 0.0
    for at, span in enumerate(route):
        if at > first and (length_m + span.run_m) * 1000 * mm / ALONG > _LONGEST:
            yield first, at
            first, length_m = at, 0.0
        length_m += span.run_m
    yield first, len(route)


class _Profile:
    def __init__(
        self, poles: list[Any], spans: list[Any], beneath: dict[frozenset[str], Any], unit_at: dict[str, str]
    ) -> None:
        self.poles, self.spans, self.beneath, self.unit_at = poles, spans, beneath, unit_at
        self.along_m = np.cumsum([0.0, *(span.run_m for span in spans)])
        self.feet_m = np.nan_to_num([pole.ground_m for pole in poles])
        hung_m = max(max(span.h_from_m, span.h_to_m) for span in spans)
        self.tops_m = self.feet_m + np.nan_to_num([pole.height_m for pole in poles], nan=hung_m)
        levels_m = np.concatenate([self._curves(at, span)[1] for at, span in enumerate(spans)])
        self.low_m = math.floor(levels_m.min() - 1)
        self.range_m = max(self.tops_m.max(), levels_m.max()) - self.low_m
        self.upright = next((s for s in _UPRIGHT if self.range_m * 1000 * mm / s <= _TALLEST), _UPRIGHT[-1])
        self.along = max(ALONG, 500 * math.ceil(self.along_m[-1] * 1000 * mm / _LONGEST / 500))

    def figure(self) -> Figure:
        corner = self._at(self.along_m[-1], self.low_m + self.range_m)
        return Figure(max(corner.real + _RIGHT, 42 * mm), corner.imag + _HEAD, self._draw)

    def _at(self, along_m: Any, level_m: Any) -> Any:
        up = _POLE_BAND + _SPAN_BAND + (level_m - self.low_m) * 1000 * mm / self.upright
        return _LEFT + along_m * 1000 * mm / self.along + 1j * up

    def _curves(self, at: int, span: Any) -> tuple[Any, Any, Any]:
        """Along the span after pole `at`: the distances, the ground, and the wire."""
        way = 1 if span.start == self.poles[at].pole_id else -1
        humps, (start_m, end_m) = humps_m(span)[::way], (span.h_from_m, span.h_to_m)[::way]
        shares, feet_m = np.linspace(0, 1, len(humps)), self.feet_m[at : at + 2]
        wire_m = heights_m(feet_m[0] + start_m, feet_m[1] + end_m, span.sag_m, shares)
        return (
            self.along_m[at] + shares * span.run_m,
            heights_m(feet_m[0], feet_m[1], 0, shares) + humps,
            wire_m,
        )

    def _draw(self, pad: Pad) -> None:
        self._levels(pad)
        for at, span in enumerate(self.spans):
            along_m, ground_m, _ = self._curves(at, span)
            pad.area([*self._at(along_m, ground_m), *self._at(along_m[[-1, 0]], self.low_m)], SOIL)
            pad.line(self._at(along_m, ground_m), EARTH, 0.8)
            lower = self.beneath.get(frozenset((span.start, span.end)))
            if lower:
                self._wire(pad, at, span, lowest=False)
            self._wire(pad, at, lower or span, lowest=True)
            middle, room = self._at(along_m.mean(), 0).real, span.run_m * 1000 * mm / self.along
            for row, text in enumerate((span.section, figure(span.run_m, 1, "m" if room > 26 else ""))):
                if pad.setter.width(text, _TINY) < room:
                    pad.text(complex(middle, _POLE_BAND + 3 + 7 * row), text, _TINY)
        for at, pole in enumerate(self.poles):
            self._pole(pad, at, pole)
        start, end = self._at(self.along_m[[0, -1]], self.low_m)
        for down in (0, _SPAN_BAND):
            pad.line([start - 1j * down, end - 1j * down], styles.GREY, 0.3)
        ends = {"start": self.poles[0].pole_id, "end": self.poles[-1].pole_id}
        title = (
            Phrase("MV, {start} to {end}", **ends)
            if self.spans[0].mv
            else Phrase("LV, {start} to {end}", **ends)
        )
        top = 1j * (self._at(0, self.low_m + self.range_m).imag + _HEAD)
        pad.text(top - 7j, title, _BOLD, 0)
        pad.text(top - 14j, Phrase("1:{along} along, 1:{up} up", along=self.along, up=self.upright), _TINY, 0)

    def _levels(self, pad: Pad) -> None:
        step_m = self.upright // 100 if self.upright > 500 else 5
        for level_m in range(
            math.ceil(self.low_m / step_m) * step_m, int(self.low_m + self.range_m) + 1, step_m
        ):
            start, end = self._at(self.along_m[[0, -1]], level_m)
            pad.line([start - 9, end], "#dfe2e6", 0.25)
            pad.text(start - 10 - 2j, figure(level_m, 0, "m"), _TINY, 1)

    def _wire(self, pad: Pad, at: int, span: Any, *, lowest: bool) -> None:
        along_m, ground_m, wire_m = self._curves(at, span)
        colour = BROKEN if span.clear_m < span.need_m else COLOURS[span.mv]
        pad.line(self._at(along_m, wire_m), colour, 0.9)
        if lowest:
            pad.line(self._at(along_m, ground_m + span.need_m), colour, 0.4, (2, 1.5))
            least = int((wire_m - ground_m).argmin().clip(2, len(wire_m) - 3))
            foot, top = self._at(along_m[least], np.array([ground_m[least], wire_m[least]]))
            pad.line([foot, top], colour, 0.25)
            left = least > len(wire_m) / 2
            beside = foot + (top - foot) * 0.35 + (-1.5 if left else 5.5)
            pad.text(beside, figure(span.clear_m, 2), TextStyle(5.5, colour=colour), 0.5, 90)

    def _pole(self, pad: Pad, at: int, pole: Any) -> None:
        foot, top = self._at(self.along_m[at], np.array([self.feet_m[at], self.tops_m[at]]))
        colour = (
            BROKEN if pole.util_pct > 100 else styles.KEPT.colour if pole.action == "keep" else styles.INK
        )
        pad.line([foot, top], colour, 1.3, () if pole.height_m > 0 else (2, 1))
        pad.line([foot, complex(foot.real, _POLE_BAND)], styles.GREY, 0.3)
        if unit := self.unit_at.get(pole.pole_id):
            pad.area([top + 1.5j - 3, top + 1.5j + 3, top + 6.5j], styles.NEW.colour)
            pad.text(top + 8j, unit, _TINY)
        strained = term(pole.duty) if pole.duty != "in_line" else ""
        rows = [pole.pole_id, pole.pole_type or term(pole.action), joined([strained, supports(pole)])]
        # A close neighbour leaves room for the name alone; the staking sheet has the rest.
        gaps = np.diff(self.along_m)[max(at - 1, 0) : at + 1] * 1000 * mm / self.along
        rows = list(filter(None, rows))[: max(int(gaps.min() // 6.2), 1)]
        for row, text in enumerate(rows):
            style = _TINY if row else TextStyle(5.5, bold=True)
            place = complex(foot.real + 6.2 * (row - len(rows) / 2) + 5, _POLE_BAND - 2)
            pad.text(place, pad.setter.shortened(text, style, _POLE_BAND + 14), style, 1, 90)
