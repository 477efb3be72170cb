"""Findings at the places where a plan could not keep a rule of construction."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.construction.clashes import POLE_GAP_M, clashes
from pseeds_gis.construction.footprints import Footprints
from pseeds_gis.construction.poles import anchor_obstructions
from pseeds_gis.construction.roads import Roads
from pseeds_gis.construction.spans import is_movable
from pseeds_gis.network.arrays import pick, shapes_of
from pseeds_gis.planning.assess.layers.construction import buried_kinds
from pseeds_gis.planning.assess.layers.lines import primary_spans
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import construction as say
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase

Tables = Mapping[str, gpd.GeoDataFrame]


def construction_findings(outcome: Outcome, tables: Tables) -> list[Finding]:
    return [
        *_walls(outcome, tables),
        *_roofs(outcome),
        *_poles(outcome),
        *_anchors(outcome, tables),
        *_clashes(outcome),
        *_buried_fuses(outcome),
        *_cables(outcome, tables),
        *_kinds(outcome, tables),
    ]


def _walls(outcome: Outcome, tables: Tables) -> Iterator[Finding]:
    spans = outcome.network.spans
    limit_m = outcome.settings.construction.wall_clearance_m
    for layer, rows in (
        ("lv_lines", np.flatnonzero(outcome.network.lv_spans)),
        ("mv_lines", primary_spans(outcome)),
    ):
        if layer == "mv_lines" and outcome.settings.primary.wall_clearance_m:
            continue  # it has a clearance of its own
        priced = spans["near_wall"].to_numpy(bool)[rows]
        near = priced.copy()
        if layer == "mv_lines" and limit_m:  # a new primary above an LV line that stands
            above = ((spans["kind"] == "existing") & ~spans["buried"]).to_numpy()[rows]
            footprints = Footprints(shapes_of(tables["buildings"]))
            near[above] = footprints.within(shapes_of(spans)[rows[above]], limit_m)
        for row in np.flatnonzero(near).tolist():
            line, buildings = spans.geometry.iat[rows[row]], tables["buildings"]
            gap = shapely.shortest_line(line, buildings.geometry.iat[buildings.sindex.nearest(line)[1, 0]])
            where = Phrase("{gap_m:.1f} m from a wall" if gap.length else "over a roof", gap_m=gap.length)
            guard = Phrase("priced" if priced[row] else "not priced")
            said = say.SPAN_NEAR_WALL(where=where, limit_m=limit_m, priced=guard)
            yield said.at(layer, tables[layer]["line_id"].iat[row], shapely.get_point(gap, 0))


def _roofs(outcome: Outcome) -> Iterator[Finding]:
    drops = outcome.network.drops.iloc[outcome.design.drop[outcome.design.drop >= 0]]
    for drop in records(drops[drops["over_roof"]]):
        said = say.DROP_OVER_ROOF(where=Phrase("under a building" if drop.buried else "over a roof"))
        name = outcome.network.customers["cust_id"].iat[drop.customer]
        yield said.at("customers", name, drop.geometry.centroid)


def _poles(outcome: Outcome) -> Iterator[Finding]:
    nodes = outcome.network.nodes
    nodes = nodes[outcome.used_nodes & (nodes["siting"] != "").to_numpy()]
    for name, siting, place in zip(nodes["node_id"], nodes["siting"], shapes_of(nodes), strict=True):
        message = say.POLE_IN_STREET if siting == "street" else say.POLE_NEAR_STREET
        yield message().at("nodes", name, place)


def _anchors(outcome: Outcome, tables: Tables) -> Iterator[Finding]:
    """A strut does a stay's work from the other side of the pole."""
    rules, poles = outcome.settings.construction, tables["nodes"][tables["nodes"]["stays"] > 0]
    if poles.empty or rules.structures:  # which sets no stay without room
        return
    roads, footprints = Roads(tables["streets"], rules), Footprints(shapes_of(tables["buildings"]))
    xy, bearing = shapely.get_coordinates(shapes_of(poles)), np.radians(poles["stay_deg"].to_numpy(float))
    way = np.column_stack([np.sin(bearing), np.cos(bearing)])
    in_street, in_house = anchor_obstructions(xy, way, roads, footprints)
    no_strut = np.logical_or(*anchor_obstructions(xy, -way, roads, footprints))
    for row in np.flatnonzero(in_street | in_house).tolist():
        message = say.NEEDS_FLYING_STAY if no_strut[row] else say.NEEDS_STRUT
        said = message(where=Phrase("a building" if in_house[row] else "the carriageway"))
        yield said.at("nodes", poles["node_id"].iat[row], shapely.Point(xy[row]))


def _clashes(outcome: Outcome) -> Iterator[Finding]:
    """Among the new overhead spans. With poles on the centre line, the candidates rule these out."""
    graph = outcome.network
    if not outcome.settings.construction.verge:
        return
    strung = (outcome.design.conductor >= 0) | outcome.design.primary
    spans = graph.spans[strung & is_movable(graph.spans)]
    ends = graph.ends[spans.index]
    poles = np.flatnonzero(outcome.used_nodes & ~graph.nodes["buried"])
    crossing, brushing = clashes(shapely.get_coordinates(outcome.node_points), ends, poles)
    ids, lines = outcome.node_ids, shapes_of(spans)

    def name(span: int) -> str:
        return Phrase("{start} to {end}", start=ids[ends[span, 0]], end=ids[ends[span, 1]])

    for one, other in crossing.tolist():
        place = shapely.intersection(lines[one], lines[other]).centroid
        yield say.SPANS_CROSS(one=name(one), other=name(other)).at("nodes", ids[ends[one, 0]], place)
    for span, pole in brushing.tolist():
        said = say.SPAN_BRUSHES_POLE(span=name(span), gap_m=POLE_GAP_M)
        yield said.at("nodes", ids[pole], outcome.node_points[pole])


def _buried_fuses(outcome: Outcome) -> Iterator[Finding]:
    graph, result = outcome.network, outcome.evaluation
    joint = graph.nodes["buried"].to_numpy(bool) & (buried_kinds(outcome) == "joint")
    fused = np.unique(result.parent[pick(result.fuse, result.feeder, -1) >= 0])
    for node in fused[joint[fused]].tolist():
        yield say.FUSE_IN_JOINT().at("nodes", outcome.node_ids[node], outcome.node_points[node])


def _kinds(outcome: Outcome, tables: Tables) -> Iterator[Finding]:
    if outcome.evaluation.excess_kinds:
        lines, limit = tables["lv_lines"], outcome.settings.network.max_cable_kinds
        length_m = lines[lines["action"].isin(["new", "replace"])].groupby("conductor")["length_m"].sum()
        said = say.TOO_MANY_KINDS(
            count=len(length_m), limit=limit, name=length_m.idxmin(), length_m=length_m.min()
        )
        yield said.at("lv_lines")


def _cables(outcome: Outcome, tables: Tables) -> Iterator[Finding]:
    lines, placement = tables["lv_lines"], outcome.settings.construction.placement
    lines = lines[(lines["action"] == "new") & (lines["length_m"] > 0)]
    if other_m := lines["length_m"][lines["buried"] != (placement == "buried")].sum():
        yield say.MIXED_CABLES(length_m=other_m, placement=Phrase(placement)).at("lv_lines")
