"""Findings at the places where a plan could not keep a rule of construction."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.construction.footprints import Footprints
from pseeds_gis.construction.prices import is_pillar
from pseeds_gis.construction.roads import Roads
from pseeds_gis.graph.open_ground.layout import POLE_GAP_M, clashes
from pseeds_gis.network.arrays import pick, segments, shapes_of
from pseeds_gis.planning.assess.layers.lines import primary_spans
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import records

Tables = Mapping[str, gpd.GeoDataFrame]
#: They are about one design, so an edited plan gets its own.
CONSTRUCTION_CODES = frozenset(
    {
        "span_near_wall",
        "drop_over_roof",
        "pole_in_street",
        "pole_near_street",
        "mixed_cables",
        "spans_clash",
        "stay_no_room",
        "fuse_in_joint",
    }
)


def construction_findings(outcome: Outcome, tables: Tables) -> list[Finding]:
    return [
        *_walls(outcome, tables),
        *_roofs(outcome),
        *_poles(outcome),
        *_anchors(outcome, tables),
        *_clashes(outcome),
        *_buried_fuses(outcome),
        *_cables(outcome, tables),
    ]


def _walls(outcome: Outcome, tables: Tables) -> Iterator[Finding]:
    spans = outcome.network.spans
    limit_m = outcome.settings.construction.wall_clearance_m
    for layer, rows in (("lv_lines", np.flatnonzero(outcome.lv_spans)), ("mv_lines", primary_spans(outcome))):
        priced = spans["near_wall"].to_numpy(bool)[rows]
        near = priced.copy()
        if layer == "mv_lines" and limit_m:  # a new primary above an LV line that stands
            above = ((spans["kind"] == "existing") & ~spans["buried"]).to_numpy()[rows]
            footprints = Footprints(shapes_of(tables["buildings"]))
            near[above] = footprints.within(shapes_of(spans)[rows[above]], limit_m)
        for row in np.flatnonzero(near).tolist():
            line, buildings = spans.geometry.iat[rows[row]], tables["buildings"]
            gap = shapely.shortest_line(line, buildings.geometry.iat[buildings.sindex.nearest(line)[1, 0]])
            where = f"{gap.length:.1f} m from a wall" if gap.length else "over a roof"
            message = (
                f"The span passes {where}, and should keep {limit_m:g} m from it. Move a pole, or guard the "
                f"span on site, which is {'priced' if priced[row] else 'not priced'}."
            )
            name = tables[layer]["line_id"].iat[row]
            yield Finding("warning", "span_near_wall", message, layer, name, shapely.get_point(gap, 0))


def _roofs(outcome: Outcome) -> Iterator[Finding]:
    drops = outcome.network.drops.iloc[outcome.design.drop[outcome.design.drop >= 0]]
    for drop in records(drops[drops["over_roof"]]):
        message = (
            f"The service cable passes {'under a building' if drop.buried else 'over a roof'} on its way. "
            "Get the owner's consent, or, if the footprints are parts of one building, group them."
        )
        name = outcome.network.customers["cust_id"].iat[drop.customer]
        yield Finding("warning", "drop_over_roof", message, "customers", name, drop.geometry.centroid)


def _poles(outcome: Outcome) -> Iterator[Finding]:
    nodes = outcome.network.nodes
    nodes = nodes[outcome.used_nodes & (nodes["siting"] != "").to_numpy()]
    for name, siting, place in zip(nodes["node_id"], nodes["siting"], shapes_of(nodes), strict=True):
        if siting == "street":
            message = (
                "It stands in a junction, or nearer to a centre line than construction.least_offset_m. "
                "Move it to the verge."
            )
            yield Finding("warning", "pole_in_street", message, "nodes", name, place)
        else:
            message = (
                "It stands within the width that the street is taken to have, as where houses leave no "
                "verge. Check the kerb on site, or give the street's width_m."
            )
            yield Finding("info", "pole_near_street", message, "nodes", name, place)


def _anchors(outcome: Outcome, tables: Tables) -> Iterator[Finding]:
    """A strut does a stay's work from the other side of the pole."""
    rules, poles = outcome.settings.construction, tables["nodes"][tables["nodes"]["stays"] > 0]
    if poles.empty:
        return
    roads, footprints = Roads(tables["streets"], rules), Footprints(shapes_of(tables["buildings"]))
    xy, bearing = shapely.get_coordinates(shapes_of(poles)), np.radians(poles["stay_deg"].to_numpy(float))
    way = rules.anchor_m * np.column_stack([np.sin(bearing), np.cos(bearing)])
    kerb_m = roads.inset_m(xy) + rules.verge_m
    in_street, strut_in_street = (roads.inset_m(xy + side * way) > kerb_m for side in (1, -1))
    in_house, strut_in_house = (footprints.within(segments(xy, xy + side * way), 0.0) for side in (1, -1))
    for row in np.flatnonzero(in_street | in_house).tolist():
        remedy = (
            "Use a flying stay, or a pole that needs none."
            if strut_in_street[row] or strut_in_house[row]
            else "Set a strut on the opposite side, where there is room."
        )
        message = f"Its stay would end in {'a building' if in_house[row] else 'the carriageway'}. {remedy}"
        name, place = poles["node_id"].iat[row], poles.geometry.iat[row]
        yield Finding("info", "stay_no_room", message, "nodes", name, place)


def _clashes(outcome: Outcome) -> Iterator[Finding]:
    """Among the new overhead spans. With poles on the centre line, the candidates rule these out."""
    graph, sections = outcome.network, outcome.problem.sections
    if not outcome.settings.construction.verge:
        return
    strung = (outcome.design.conductor >= 0) | outcome.design.primary
    spans = graph.spans[
        strung & ~graph.spans["kind"].isin(["existing", "section", "jumper"]) & ~graph.spans["buried"]
    ]
    ends = np.column_stack([sections.from_node, sections.to_node])[spans.index]
    poles = np.flatnonzero(outcome.used_nodes & ~graph.nodes["buried"])
    crossing, brushing = clashes(shapely.get_coordinates(outcome.node_points), ends, poles)
    names, lines = [" to ".join(pair) for pair in outcome.node_ids[ends]], shapes_of(spans)
    for one, other in crossing.tolist():
        message = f"The spans {names[one]} and {names[other]} cross. Hang them at different heights."
        place = shapely.intersection(lines[one], lines[other]).centroid
        yield Finding("warning", "spans_clash", message, "nodes", outcome.node_ids[ends[one, 0]], place)
    for span, pole in brushing.tolist():
        message = f"The span {names[span]} passes within {POLE_GAP_M:g} m of it. Let the pole carry that too."
        yield Finding(
            "warning", "spans_clash", message, "nodes", outcome.node_ids[pole], outcome.node_points[pole]
        )


def _buried_fuses(outcome: Outcome) -> Iterator[Finding]:
    graph, result = outcome.network, outcome.evaluation
    joint = graph.nodes["buried"].to_numpy(bool) & ~is_pillar(graph) & (outcome.design.transformer < 0)
    fused = np.unique(result.parent[pick(result.fuse, result.feeder, -1) >= 0])
    for node in fused[joint[fused]].tolist():
        message = "Nobody could change a fuse in a joint. Set a pillar here: only the joint is priced."
        name, place = outcome.node_ids[node], outcome.node_points[node]
        yield Finding("warning", "fuse_in_joint", message, "nodes", name, place)


def _cables(outcome: Outcome, tables: Tables) -> Iterator[Finding]:
    lines, placement = tables["lv_lines"], outcome.settings.construction.placement
    lines = lines[(lines["action"] == "new") & (lines["length_m"] > 0)]
    if other_m := lines["length_m"][lines["buried"] != (placement == "buried")].sum():
        message = (
            f"{other_m:,.0f} m of LV line are not {placement}, but are sized and priced from the same "
            "catalogue of cables. Order their equivalents, and check the ratings."
        )
        yield Finding("info", "mixed_cables", message, "lv_lines")
