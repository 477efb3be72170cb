"""The staking sheet: what to set and string at each pole, in the order in which a crew walks the lines."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from math import dist, nan
from types import SimpleNamespace
from typing import Any

import pandas as pd
import shapely

from pseeds_gis.schema.field import Field, Use
from pseeds_gis.schema.plan_layers import KIND, LV_LINES, NODES, PHASES, POLE_ID, TRANSFORMERS
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.write.survey import Survey
from pseeds_gis.write.terms import fuse_towards, rating, system, term

#: A trench that keeps this near to a straight line is set out as one.
_STRAIGHT_M = 0.25
_PLACE = [
    Field("east", nan, "East", "m", 1),
    Field("north", nan, "North", "m", 1),
    Field("lat", nan, "Latitude", decimals=6),
    Field("lon", nan, "Longitude", decimals=6),
]
FIELDS = [
    Field("trafo_id", "", "Circuit"),
    POLE_ID,
    Field("action", "", "Work"),
    KIND,
    *_PLACE,
    *NODES.used(Use.REPORT),
    Field("from_pole", "", "LV from"),
    Field("length_m", nan, "Span", "m", 1),
    LV_LINES.field["conductor"],
    PHASES,
    Field("line_work", "", "LV work"),
    Field("mv_from", "", "MV from"),
    Field("mv_length_m", nan, "MV span", "m", 1),
    TRANSFORMERS.field["mv_phases"],
    Field("drops", nan, "Services"),
    Field("equipment", "", "Equipment"),
    Field("check", "", "Check on site"),
]
#: What a finding about a node asks of the crew.
_CHECKS = {
    "stay_no_room": Phrase("no room for the stay"),
    "pole_near_street": Phrase("near the kerb"),
    "pole_in_street": Phrase("in the street"),
    "spans_clash": Phrase("spans clash"),
}


class Stake(SimpleNamespace):
    """A node, with the spans that arrive at it. A further span has a further row, with the span alone.

    It has all FIELDS. Where circuits share a pole, those of the pole itself are filled in its first row only.
    """

    def __init__(self, trafo_id: str, pole_id: str, **values: Any) -> None:
        blank = {field.name: nan if field.is_number else "" for field in FIELDS}
        super().__init__(**blank | values | {"trafo_id": trafo_id, "pole_id": pole_id})


def staking_sheet(survey: Survey) -> list[Stake]:
    plan, pole_of = survey.plan, survey.pole_of
    lv, mv = by(plan.lv_lines, "to_node"), by(plan.mv_lines[plan.mv_lines["action"] != "keep"], "to_node")
    units, fuses = by(plan.transformers, "node_id"), by(plan.fuses, "node_id")
    towards = dict(zip(plan.lv_lines["line_id"], plan.lv_lines["to_node"].map(pole_of), strict=True))
    drops = Counter(plan.service_drops["node_id"])
    # The node that bears a shared pole's stays may not be the first that is met.
    stayed = {
        pole.pole_id: pole
        for pole in records(plan.nodes[(plan.nodes["stays"] > 0) | (plan.nodes["struts"] > 0)])
    }
    findings = by(plan.findings[plan.findings["layer"] == "nodes"], "feature")
    stakes: list[Stake] = []
    for node in records(plan.nodes):
        stakes += _bends(survey, node, [*lv[node.node_id], *mv[node.node_id]])
        equipment = [
            *(_unit(unit, pole_of) for unit in units[node.node_id]),
            *(fuse_towards(fuse, towards.get(fuse.line_id, "")) for fuse in fuses[node.node_id]),
        ]
        own: dict[str, Any] = {"drops": drops[node.node_id] or nan, "equipment": joined(equipment, "; ")}
        own["check"] = joined(dict.fromkeys(_CHECKS.get(f.code, "") for f in findings[node.node_id]), "; ")
        own |= _pole(node, stayed.get(node.pole_id)) if node.first else {"action": Phrase("shared")}
        for span in list(_spans(lv[node.node_id], mv[node.node_id], pole_of)) or [{}]:
            stakes.append(Stake(node.trafo_id, node.pole_id, **own, **span))
            own = {}
    return stakes


def by(table: pd.DataFrame, field: str) -> defaultdict[str, list[Any]]:
    """The rows for each value of a field."""
    groups = defaultdict(list)
    for row in records(table):
        groups[getattr(row, field)].append(row)
    return groups


def _pole(node: Any, stayed: Any) -> dict[str, Any]:
    own = {field.name: getattr(node, field.name) for field in (*_PLACE, *NODES.used(Use.REPORT))}
    own |= {name: getattr(stayed, name, nan) for name in ("stays", "stay_deg", "strut_deg")}
    return own | {"action": term(node.action), "kind": term(node.kind)}


def _bends(survey: Survey, node: Any, arriving: list[Any]) -> Iterator[Stake]:
    """Where the new trenches to a node turn, in order. Cables that share a trench share its bends."""
    met: set[tuple[float, float]] = set()
    for line in arriving:
        if not (line.buried and line.action == "new") or line.geometry is None:
            continue
        course = shapely.get_coordinates(shapely.simplify(line.geometry, _STRAIGHT_M)).tolist()
        if dist(course[0], (node.east, node.north)) < dist(course[-1], (node.east, node.north)):
            course.reverse()
        for east, north in course[1:-1]:
            if (place := (round(east, 1), round(north, 1))) not in met:
                met.add(place)
                lon, lat = survey.degrees(east, north)
                name = f"{node.pole_id}/{len(met)}"
                bend = {"action": term("new"), "kind": Phrase("bend")}
                yield Stake(node.trafo_id, name, **bend, east=east, north=north, lat=lat, lon=lon)


def _spans(lines: list[Any], primary: list[Any], pole_of: dict[str, str]) -> Iterator[dict[str, Any]]:
    for line, mv in zip_longest(sorted(lines, key=lambda line: not line.trafo_id), primary):
        span: dict[str, Any] = {}
        if line:
            span |= {
                "from_pole": pole_of.get(line.from_node, line.from_node),
                "length_m": line.length_m,
                "conductor": line.conductor or line.old_cond,
                "phases": line.phases,
                "line_work": _line_work(line),
            }
        if mv:
            start = pole_of.get(mv.from_node, mv.from_node)
            span |= {"mv_from": start, "mv_length_m": mv.length_m, "mv_phases": mv.phases}
        yield span


def _line_work(line: Any) -> str:
    work = Phrase("replaces {old}", old=line.old_cond) if line.action == "replace" and line.old_cond else ""
    jumper = Phrase("jumper") if line.geometry is not None and not line.geometry.length else ""
    buried = Phrase("buried") if line.buried else ""
    crosses = Phrase("crosses a road") if line.crossings > 0 else ""
    return joined([work or term(line.action), jumper, buried, crosses])


def _unit(unit: Any, pole_of: dict[str, str]) -> str:
    moved = unit.moved_from and Phrase("from {pole}", pole=pole_of.get(unit.moved_from, unit.moved_from))
    replaces = unit.old_kva > 0 and unit.action not in ("keep", "remove")
    old = Phrase("in place of {kva:g} kVA", kva=unit.old_kva) if replaces else ""
    what = joined([unit.trafo_id, rating(unit), system(unit)], " ")
    fed = unit.mv_phases not in ("", "ABC") and Phrase("on MV phase {phases}", phases=unit.mv_phases)
    return joined([what, fed or "", term(unit.action), moved, old])
