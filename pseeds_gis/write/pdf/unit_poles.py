"""A close view of each new transformer's structure: from the side, and from above."""

import cmath
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd
from reportlab.lib.units import mm

from pseeds_gis.construction.poles import stay_bearings
from pseeds_gis.schema import styles
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.pdf.figure import Figure, Pad
from pseeds_gis.write.pdf.fonts import TextStyle
from pseeds_gis.write.pdf.profiles import COLOURS, EARTH, SOIL
from pseeds_gis.write.terms import rating, supports, term

_WIDTH, _HEIGHT, _SIDE_VIEW = 82 * mm, 76 * mm, 54 * mm
_TINY, _BOLD = TextStyle(6), TextStyle(7.5, bold=True)
_RADIUS = 11 * mm
#: Only to draw by: how far two poles stand apart, and the size of a tank.
_APART_M, _TANK_M = 2.2, 1.2


def unit_poles(plan: PlanData, spans: pd.DataFrame, anchor_m: float) -> Iterator[Figure]:
    """For those that stand on or beside a pole of known height."""
    poles = {pole.pole_id: pole for pole in records(plan.nodes.sort_values("cost", kind="stable"))}
    pole_of = dict(zip(plan.nodes["node_id"], plan.nodes["pole_id"], strict=True))
    for unit in records(plan.transformers[plan.transformers["mounting"] != ""]):
        if (pole := poles[pole_of[unit.node_id]]).height_m > 0:
            own = list(records(spans[(spans["start"] == pole.pole_id) | (spans["end"] == pole.pole_id)]))
            ahead = [poles[span.end if span.start == pole.pole_id else span.start] for span in own]
            yield Figure(_WIDTH, _HEIGHT, partial(_draw, unit, pole, own, ahead, anchor_m))


def _draw(unit: Any, pole: Any, spans: list[Any], ahead: list[Any], anchor_m: float, pad: Pad) -> None:
    title = joined([unit.trafo_id, rating(unit), Phrase("pole {name}", name=pole.pole_id)], " · ")
    load = Phrase(
        "load {load:.1f} kN; {used:.0f}% of the strength used", load=pole.load_kn, used=pole.util_pct
    )
    facts = joined([pole.pole_type, term(unit.mounting), supports(pole)])
    for row, (text, style) in enumerate(((title, _BOLD), (facts, _TINY), (load, _TINY))):
        pad.text(1j * (_HEIGHT - 9 - 9 * row), pad.setter.shortened(text, style, _WIDTH), style, 0)
    _from_the_side(unit, pole, spans, anchor_m, pad)
    _from_above(pole, spans, ahead, pad)


def _from_the_side(unit: Any, pole: Any, spans: list[Any], anchor_m: float, pad: Pad) -> None:
    depth_m = (pole.height_m + 0.6) / 0.9 - pole.height_m
    scale = _SIDE_VIEW / max(pole.height_m + depth_m, 2.5 * anchor_m)
    foot = complex(max(anchor_m * scale + 4, 19 * mm), depth_m * scale + 6)

    def at(across_m: float, up_m: float) -> complex:
        return foot + complex(across_m * scale, up_m * scale)

    west, east = 1j * foot.imag, foot + 24 * mm
    pad.area([west, east, east.real + 2j, 2j], SOIL)
    pad.line([west, east], EARTH, 0.8)
    heights_m = {span.mv: span.h_from_m if span.start == pole.pole_id else span.h_to_m for span in spans}
    second_m = _APART_M * (unit.mounting == "two_poles")
    for across_m in {0.0, second_m}:
        pad.line([at(across_m, -depth_m), at(across_m, pole.height_m)], styles.INK, 2.2)
    left_m = {"pole": 0.2, "two_poles": (_APART_M - _TANK_M) / 2, "plinth": 1.2}[unit.mounting]
    base_m = 0.3 if unit.mounting == "plinth" else 0.52 * pole.height_m
    pad.line(
        [at(left_m - 0.2 if base_m < 1 else 0, base_m), at(second_m or left_m + _TANK_M + 0.2, base_m)],
        styles.INK,
        1.4,
    )
    corners = ((0, 0), (_TANK_M, 0), (_TANK_M, _TANK_M), (0, _TANK_M))
    pad.area([at(left_m + x, base_m + y + 0.07) for x, y in corners], styles.SLATE)
    for mv, height_m in heights_m.items():
        pad.line([at(-0.7, height_m), at(second_m + 0.7, height_m)], COLOURS[mv], 1.8)
        text = joined([Phrase("MV") if mv else Phrase("LV"), figure(height_m, 1, "m")], " ")
        pad.text(at(second_m + 0.9, height_m) - 2j, text, TextStyle(6, colour=COLOURS[mv]), 0)
    if pole.stays > 0 or pole.struts > 0:
        pad.line([at(0, pole.height_m - 0.4), at(-anchor_m, 0)], styles.INK, 0.5 if pole.stays > 0 else 1.8)
        pad.text(at(-anchor_m / 2, 0) + 3j, figure(anchor_m, 1, "m"), _TINY)
    pad.text(at(second_m + 0.4, -depth_m / 2) - 2j, Phrase("{depth:.1f} m deep", depth=depth_m), _TINY, 0)
    pad.text(at(0, pole.height_m) + 3j, figure(pole.height_m, 1, "m"), _TINY)


def _from_above(pole: Any, spans: list[Any], ahead: list[Any], pad: Pad) -> None:
    centre, named = complex(_WIDTH - _RADIUS - 8 * mm, 30 * mm), set()
    for span, other in zip(spans, ahead, strict=True):
        way = cmath.rect(1, math.atan2(other.north - pole.north, other.east - pole.east))
        aside = way * (0.8j if span.mv else -0.8j)
        pad.line([centre + aside, centre + aside + way * _RADIUS], COLOURS[span.mv], 1.0)
        if other.pole_id not in named:
            named.add(other.pole_id)
            pad.text(centre + way * (_RADIUS + 4) - 2j, other.pole_id, _TINY, (1 - way.real) / 2)
    struts = [pole.strut_deg] * (pole.struts > 0)
    for bearing in (*stay_bearings(pole.stays, pole.stay_deg), *struts):
        way = cmath.rect(1, math.radians(90 - bearing))
        tip = centre + way * _RADIUS * 0.55
        pad.line([centre, tip], styles.INK, 1.8 if struts else 0.5)
        pad.line([tip + 2j * way, tip - 2j * way], styles.INK, 0.8)
        pad.text(tip + way * 4 - 2j, figure(bearing, 0, "°"), _TINY, (1 - way.real) / 2)
    pad.area([centre + cmath.rect(2.4, step * math.pi / 6) for step in range(12)], styles.INK)
    pad.text(centre - 1j * (_RADIUS + 20), Phrase("From above, north up"), _TINY)
