"""The drawing of one circuit, or of the works that belong to none."""

import cmath
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.construction.poles import stay_bearings
from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.schema import styles
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import OUT_OF_SERVICE
from pseeds_gis.write.pdf import symbols
from pseeds_gis.write.pdf.fonts import TextStyle, Typesetter
from pseeds_gis.write.pdf.labels import Label
from pseeds_gis.write.pdf.parts import Part, usual_cable
from pseeds_gis.write.pdf.scene import MV_ASIDE, Scene, place_of
from pseeds_gis.write.pdf.sheets import legible_scales, tiles
from pseeds_gis.write.pdf.symbols import Marker
from pseeds_gis.write.symbology import Look, buried, conductor_looks
from pseeds_gis.write.terms import fuse_rating, fuse_towards, rating, system, term

_UNIT, _POLE, _SPAN = TextStyle(8, bold=True), TextStyle(6.5, bold=True), TextStyle(5.8)
_UNIT_DETAIL = TextStyle(6.5)
#: The thinnest new line, in points, is still plainly wider than a service cable.
_THINNEST = 1.0
#: A transformer's label lists at most this many fuses. The others have their own.
_MOST_LISTED = 8
_FUSE, _NEIGHBOUR = TextStyle(6.5, bold=True), TextStyle(6.5, colour=styles.SLATE)
#: From a node to the middle of a fuse, which clears a transformer.
_FUSE_ALONG = 11.5


def circuit_scenes(plan: PlanData, part: Part, frame: Any, setter: Typesetter) -> list[Scene]:
    """The sheets at the smallest scale that leaves room for every label, or for the most."""
    drawn = [part.nodes, part.lines, part.drops, part.customers, *([] if part.name else [part.primary])]
    shapes = np.concatenate([table.geometry.to_numpy() for table in drawn])
    if not shapely.get_num_coordinates(shapes).any():
        return []
    spans_m = shapely.length(np.concatenate([shapes_of(part.lines), shapes_of(part.primary)]))
    tried: list[tuple[int, list[Scene]]] = []
    for scale in legible_scales(spans_m):
        scenes = [_Drawing(plan, part, Scene(view)).compose(setter) for view in tiles(shapes, frame, scale)]
        tried.append((sum(scene.left_out for scene in scenes), scenes))
        if not tried[-1][0]:
            break
    return min(tried, key=lambda attempt: attempt[0])[1]


@dataclass
class _Drawing:
    plan: PlanData
    part: Part
    scene: Scene

    def compose(self, setter: Typesetter) -> Scene:
        plan, scene = self.plan, self.scene
        scene.add_ground(plan)
        scene.add_unserved(plan)
        lines = scene.seen(plan.lv_lines)
        # A line that parts two circuits is on the drawings of both.
        touches = lines["from_node"].isin(self.part.nodes["node_id"]) | lines["to_node"].isin(
            self.part.nodes["node_id"]
        )
        own = lines.index.isin(self.part.lines.index) | (touches & lines["action"].isin(OUT_OF_SERVICE))
        scene.add(symbols.OTHER_LINE, lines[~own & ~lines["action"].isin(OUT_OF_SERVICE)])
        lines = lines[own]
        primary, lot = scene.seen(plan.mv_lines), self.part.lot or plan
        theirs = (primary["action"] != "keep") & ~primary.index.isin(lot.mv_lines.index)
        scene.add(symbols.OTHER_MV, primary[theirs].set_geometry(primary[theirs].offset_curve(MV_ASIDE)))
        scene.add_primary(primary[~theirs])
        drops = scene.seen(self.part.drops)
        scene.add(symbols.OLD_DROP, drops[drops["action"] == "keep"])
        scene.add(symbols.NEW_DROP, drops[(drops["action"] != "keep") & ~drops["buried"]])
        scene.add(symbols.BURIED_DROP, drops[(drops["action"] != "keep") & drops["buried"]])
        is_jumper = shapely.length(lines.geometry.to_numpy()) == 0
        self._lines(lines[~is_jumper])
        poles = self._poles(lines[is_jumper & (lines["action"] != "keep")])
        fuses, listed = self._fuses()
        units, neighbours = self._units(listed)
        spans = self._span_labels(lines)
        scene.labels = [*poles, *units, *fuses, *self._findings(), *spans, *self._customers(), *neighbours]
        scene.place_labels(setter)
        return scene

    def _lines(self, lines: gpd.GeoDataFrame) -> None:
        for action, pen in symbols.OLD_LINES.items():
            self.scene.add(pen, lines[lines["action"] == action])
        looks = conductor_looks(self.plan)
        new = lines[~lines["action"].isin(["keep", *OUT_OF_SERVICE])]
        for name in dict.fromkeys([*looks, *new["conductor"]]):
            look = looks.get(name) or Look(replace(styles.OTHER, label=Phrase("New {name}", name=name)), 0.7)
            rows, width = new[new["conductor"] == name], max(2 * look.size_mm, _THINNEST)
            self.scene.add(symbols.pen_of(look.style, width, 6), rows[~rows["buried"]])
            self.scene.add(symbols.pen_of(buried(look.style, name), width, 6), rows[rows["buried"]])

    def _poles(self, jumpers: gpd.GeoDataFrame) -> list[Label]:
        """A jumper has no length, so work on one is written at its pole."""
        scene, own, labels = self.scene, set(self.part.nodes["pole_id"]), []
        nodes, works = scene.seen(self.plan.nodes), {}
        # The pole of a transformer is named in that one's label.
        bearing_units = {self.pole_of.get(node) for node in self.part.units["node_id"]}
        unit_nodes = set(self.plan.transformers["node_id"])
        for jumper in records(jumpers):
            for pole in nodes["pole_id"][nodes["node_id"] == jumper.to_node]:
                works[pole] = joined([Phrase("jumper"), term(jumper.action)], ": ")
        blocked = set(self.plan.findings["feature"][self.plan.findings["code"] == "stay_no_room"])
        built = own if self.part.lot is None else own & set(self.part.lot.nodes["pole_id"])
        for node in records(
            nodes[((nodes["stays"] > 0) | (nodes["struts"] > 0)) & nodes["pole_id"].isin(built)]
        ):
            stay = symbols.BLOCKED_STAY if node.node_id in blocked else symbols.STAY
            stay = symbols.STRUT if node.struts > 0 else stay
            for bearing in stay_bearings(node.stays, node.stay_deg) or [node.strut_deg]:
                way = symbols.heading(bearing)
                # A transformer's symbol would hide the stay of its pole.
                start = symbols.NEW_POLE.radius + 2.5 * (node.node_id in set(self.part.units["node_id"]))
                middle = place_of(node.geometry) + way * (start + symbols.STAY.radius)
                scene.markers.append((stay, middle, cmath.phase(way)))
        for node in records(nodes[nodes["first"]]):
            at = place_of(node.geometry)
            marker = _node_marker(node) if node.pole_id in built else symbols.OTHER_POLE
            scene.markers.append((marker, at, 0.0))
            radius = max(marker.radius, symbols.OTHER_UNIT.radius * (node.node_id in unit_nodes))
            if node.pole_id in own and (node.pole_id not in bearing_units or node.pole_id in works):
                labels.append(Label([node.pole_id, works.get(node.pole_id, "")], _POLE, at, radius + 0.4))
        return labels

    @cached_property
    def pole_of(self) -> dict[str, str]:
        return dict(zip(self.part.nodes["node_id"], self.part.nodes["pole_id"], strict=True))

    def _fuses(self) -> tuple[list[Label], dict[str, list[str]]]:
        """The labels, and by node the fuses at a transformer, where separate labels would crowd."""
        labels, listed = [], {node: list[str]() for node in self.part.units["node_id"]}
        ends = dict(zip(self.part.lines["line_id"], self.part.lines["to_node"], strict=True))
        for fuse in records(self.scene.seen(self.part.fuses)):
            way = symbols.heading(np.nan_to_num(fuse.line_deg))
            marker = symbols.FUSES.get(fuse.action, symbols.FUSES["new"])
            at = place_of(fuse.geometry) + way * _FUSE_ALONG
            self.scene.markers.append((marker, at, cmath.phase(way)))
            if fuse.node_id in listed and len(listed[fuse.node_id]) < _MOST_LISTED:
                listed[fuse.node_id].append(
                    fuse_towards(fuse, self.pole_of.get(ends.get(fuse.line_id, ""), ""))
                )
            else:
                text = joined([fuse.fuse_id, fuse_rating(fuse)], " · ")
                labels.append(Label([text], _FUSE, at, marker.radius))
        return labels, listed

    def _units(self, fuses: dict[str, list[str]]) -> tuple[list[Label], list[Label]]:
        own, neighbours = [], []
        for unit in records(self.scene.seen(self.plan.transformers)):
            at = place_of(unit.geometry)
            if unit.Index in self.part.units.index:
                marker = symbols.unit_marker(unit.action)
                lines = [
                    joined([unit.trafo_id, rating(unit)], " · "),
                    joined([system(unit), term(unit.action)]),
                    Phrase("at {pole}", pole=self.pole_of.get(unit.node_id, unit.node_id)),
                    *fuses.pop(unit.node_id, ()),
                ]
                own.append(Label(lines, _UNIT, at, marker.radius, detail=_UNIT_DETAIL))
            else:
                marker = symbols.OTHER_UNIT
                neighbours.append(Label([unit.trafo_id], _NEIGHBOUR, at, marker.radius, required=False))
            self.scene.markers.append((marker, at, 0.0))
        return own, neighbours

    def _span_labels(self, lines: gpd.GeoDataFrame) -> list[Label]:
        """Conductor and phases must be shown where they change. Elsewhere they are, if there is room."""
        arriving = {line.to_node: _kind(line) for line in records(self.part.lines) if line.geometry.length}
        labels = []
        for line in records(lines):
            if place := self._middle(line.geometry):
                name, phases, action = kind = _kind(line)
                work = "" if action in ("new", "keep") else term(action)
                changes = arriving.get(line.from_node) != kind
                text = joined([f"{phases}N", figure(line.length_m, 0, "m"), work], " · ")
                labels.append(Label([name, text], _SPAN, *place, required=changes))
        for line in () if self.part.name else records(self.scene.seen(self.part.primary)):
            if place := self._middle(line.geometry.offset_curve(MV_ASIDE)):
                text = joined([line.phases, figure(line.length_m, 0, "m")], " · ")
                labels.append(
                    Label([text], TextStyle(_SPAN.size, colour=styles.NEW_MV.colour), *place, required=False)
                )
        return labels

    def _middle(self, line: Any) -> tuple[complex, float, complex] | None:
        """The middle, half width and run of the longest straight that is in view. A jumper has none."""
        pieces = shapely.get_parts(shapely.clip_by_rect(line, *self.scene.view.frame))
        straights = [ends for p in pieces for ends in pairwise(shapely.get_coordinates(p) @ [1, 1j])]
        start, end = max(straights, key=lambda ends: abs(ends[1] - ends[0]), default=(0j, 0j))
        return ((start + end) / 2, 1.5, end - start) if start != end else None

    def _customers(self) -> list[Label]:
        """One whose work differs from the usual is named, so that its row in the table can be found."""
        labels, customers, drops = [], self.scene.seen(self.part.customers), self.part.drops
        other_cable = drops["cust_id"][(drops["action"] != "keep") & (drops["cable"] != usual_cable(drops))]
        rephased = (customers["old_phases"] != "") & (customers["old_phases"] != customers["phases"])
        customers = customers.assign(named=rephased | customers["cust_id"].isin(other_cable))
        for customer in records(customers.sort_values("named", ascending=False, kind="stable")):
            style = TextStyle(5.5, True, styles.PHASES.get(customer.phases, styles.OTHER).colour)
            lines = [customer.phases, customer.cust_id if customer.named else ""]
            labels.append(
                Label(lines, style, place_of(customer.geometry), required=False, detail=TextStyle(5))
            )
        return labels

    def _findings(self) -> list[Label]:
        """Those of one place share a marker, which stands clear of the pole or line that they are about."""
        numbers: dict[complex, list[int]] = {}
        for finding in records(self.scene.seen(self.part.findings)):
            numbers.setdefault(place_of(finding.geometry), []).append(finding.number)
        labels = []
        for place, (first, *more) in numbers.items():
            at = place - 6j
            self.scene.markers.append((symbols.FINDING, at, 0.0))
            text = f"!{first}{'+' if more else ''}"
            labels.append(
                Label([text], TextStyle(6, True, styles.OVER_LIMIT.colour), at, symbols.FINDING.radius)
            )
        return labels


def _kind(line: Any) -> tuple[str, str, str]:
    return line.conductor or line.old_cond, line.phases, line.action


def _node_marker(node: Any) -> Marker:
    return symbols.UNDERGROUND.get(node.kind) or (
        symbols.NEW_POLE if node.action != "keep" else symbols.OLD_POLE
    )
