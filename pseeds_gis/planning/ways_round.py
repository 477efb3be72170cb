"""Candidates that lead round a span which the planner deleted. Streets seldom offer another way close by."""

from itertools import combinations, pairwise
from typing import Literal

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from pseeds_gis.construction.clashes import SPAN_GAP_M
from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.construction.spans import is_too_long_for
from pseeds_gis.construction.survey import surveyed
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import (
    Bools,
    Floats,
    Ints,
    Shapes,
    bools,
    components,
    distances,
    mask_of,
    nearest,
    points_at,
    segments,
    shapes_of,
)
from pseeds_gis.network.assets import NODES, SPANS
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.network.network import Network
from pseeds_gis.planning.holds import ruled_out_routes
from pseeds_gis.schema.tables import make_table
from pseeds_gis.study.edits.ruled_out import area_of
from pseeds_gis.study.study import Study
from solver.graphs import ways_from

#: Candidates that already join the two sides within this many spans of the gap are way enough.
_NEAR_SPANS = 2
#: Poles are tried on rings round what is ruled out, at these distances and this far apart.
_RINGS_M, _STEP_M = (1.5, 4.0, 8.0, 14.0, 22.0), 6.0
#: A pole that is nearer to another than the usual spacing is a last resort, down to this distance.
_LEAST_SPACING_M = 3.0


def with_ways_round(network: Network, study: Study) -> Network:
    """With further poles and spans after its own, wherever a deletion has parted two neighbours."""
    spans, areas = network.spans, study.background["ruled_out"]
    taken_down = (
        bools(spans["pinned"] & spans["take_down"] & (spans["kind"] == "existing")) & ~network.in_service
    )
    no_lv, no_mv = ruled_out_routes(network, areas)
    if not (no_mv | taken_down).any():
        return network
    gone = [area_of("lv_lines", line) for line in shapes_of(spans)[taken_down]]
    closed = np.array([*shapes_of(areas[areas["layer"].isin(["lv_lines", "mv_lines"])]), *gone], dtype=object)
    terrain, count = Terrain(study.layers, study.settings), len(spans)
    for kind, shut in (("lv", no_lv | taken_down), ("mv", no_mv)):
        shut = shut & bools(spans[kind])
        gaps = components(len(network.nodes), network.ends[:count][shut])[network.ends[:count, 0]]
        for gap in np.unique(gaps[shut]):
            lines = np.flatnonzero(shut & (gaps == gap))
            usable = bools(network.spans[kind]) & ~mask_of(np.flatnonzero(shut), len(network.spans))
            usable &= ~is_too_long_for(network, study.settings)[kind == "mv"]
            network = _bridged(network, lines, usable, closed, terrain, study)
    return surveyed(network, terrain.roads, terrain.footprints) if len(network.spans) > count else network


def _bridged(
    network: Network, gap: Ints, usable: Bools, closed: Shapes, terrain: Terrain, study: Study
) -> Network:
    """With the ends of the `gap`'s spans joined again, the nearest first."""
    xy, tips = shapely.get_coordinates(shapes_of(network.nodes)), np.unique(network.ends[gap])
    near = nearest(xy, xy[tips])[0] <= _NEAR_SPANS * study.settings.graph.max_span_m
    part = components(len(xy), network.ends[usable & near[network.ends].all(axis=1)])
    closed = closed[np.unique(shapely.STRtree(closed).query(shapes_of(network.spans)[gap], "intersects")[1])]
    areas = study.background["ruled_out"]
    no_pole = np.r_[closed, shapes_of(areas[areas["layer"] == "nodes"])]
    tips = tips[~_meets(points_at(xy[tips]), no_pole) & ~bools(network.nodes["frozen"])[tips]]
    sides = DisjointSet(part[tips].tolist())
    for one, other in sorted(
        combinations(tips.tolist(), 2), key=lambda pair: np.hypot(*(xy[pair[0]] - xy[pair[1]]))
    ):
        if sides.connected(part[one], part[other]):
            continue
        turns = _way(xy[[one, other]], network, closed, no_pole, terrain, study)
        if turns is not None:
            sides.merge(part[one], part[other])
            network = _with_way(network, one, other, turns, terrain, study)
    return network


def _meets(
    shapes: Shapes, others: Shapes, predicate: Literal["intersects", "crosses"] = "intersects"
) -> Bools:
    return mask_of(shapely.STRtree(others).query(shapes, predicate)[0], len(shapes))


def _way(
    ends: Floats, network: Network, closed: Shapes, no_pole: Shapes, terrain: Terrain, study: Study
) -> Floats | None:
    """The new poles of the way between two places that has fewest and is shortest, or None."""
    graph, lines = (
        study.settings.graph,
        shapes_of(network.spans)[network.in_service | bools(network.spans["primary"])],
    )
    blocked = shapely.union_all(closed)
    rings = shapely.segmentize(shapely.buffer(blocked, _RINGS_M, join_style="mitre"), _STEP_M)
    spots = np.vstack([shapely.get_coordinates(rings), terrain.waypoints(ends, graph.max_span_m)])
    spots = np.unique(spots.round(3), axis=0)
    gap_m = nearest(spots, shapely.get_coordinates(shapes_of(network.nodes)[network.used_nodes]))[0]
    free = terrain.is_free(spots) & (np.minimum(gap_m, nearest(spots, ends)[0]) >= _LEAST_SPACING_M)
    free &= ~_meets(points_at(spots), no_pole) & ~_meets(shapely.buffer(points_at(spots), SPAN_GAP_M), lines)
    xy, crowded = np.vstack([ends, spots[free]]), np.r_[False, False, gap_m[free] < graph.min_pole_spacing_m]
    legs = np.column_stack(np.triu_indices(len(xy), 1))
    length_m = distances(xy[legs[:, 0]], xy[legs[:, 1]])
    legs = legs[(length_m >= _LEAST_SPACING_M) & (length_m <= graph.max_span_m - 0.05)]
    drawn = segments(xy[legs[:, 0]], xy[legs[:, 1]])
    legs = legs[~shapely.dwithin(blocked, drawn, 0.1) & ~_meets(drawn, lines, "crosses")]
    start, end = xy[legs[:, 0]], xy[legs[:, 1]]
    # In metres of line: a pole counts as a span, and so does crowding or crossing a street.
    poles = 1 + crowded[legs].sum(axis=1) + terrain.roads.crossings(start, end) / 4
    price = terrain.span_cost(start, end) / max(study.settings.costs.pole, 1.0)
    weight = distances(start, end) + (poles + price) * graph.max_span_m
    distance, previous, _ = ways_from(
        np.array([1]), len(xy), legs[np.isfinite(weight)], weight[np.isfinite(weight)]
    )
    if np.isinf(distance[0]):
        return None
    path = [previous[0]]
    while path[-1] != 1:
        path.append(previous[path[-1]])
    return np.asarray(xy[path[:-1]])


def _with_way(
    network: Network, one: int, other: int, turns: Floats, terrain: Terrain, study: Study
) -> Network:
    nodes, graph = network.nodes, study.settings.graph
    names = fresh_ids("N", len(turns), [*nodes["node_id"], *nodes["pole_id"], *study.layers.poles["pole_id"]])
    poles = make_table(
        NODES,
        points_at(turns),
        network.crs,
        node_id=names,
        pole_id=names,
        max_drops=graph.max_drops_per_pole,
        generated=True,
    )
    first, last = shapely.get_coordinates(shapes_of(nodes)[[one, other]])
    xy = np.vstack([first, turns, last])
    ends = np.array(list(pairwise([one, *range(len(nodes), len(nodes) + len(turns)), other])))
    lines = segments(xy[:-1], xy[1:])
    spans = make_table(
        SPANS,
        lines,
        network.crs,
        line_id=fresh_ids("L", len(lines), network.spans["line_id"]),
        from_idx=ends[:, 0],
        to_idx=ends[:, 1],
        kind="link",
        length_m=ground_lengths_m(lines, network.crs),
        cost_factor=graph.off_street_factor,
        extra_cost=terrain.crossing_cost(xy[:-1], xy[1:]),
    )
    return network.extended(nodes=poles, spans=spans)
