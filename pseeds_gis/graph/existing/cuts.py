"""Lines cut where something joins them between their ends."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import shapely
from shapely.ops import substring

from pseeds_gis.graph.existing.junctions import join_certain, ring_closers
from pseeds_gis.graph.existing.lines import TOUCH_M, end_ids, end_points
from pseeds_gis.network.arrays import Bools, Floats, Ints, Objects, objects, points_at
from pseeds_gis.network.rows import best_of
from pseeds_gis.read.layers import Layers
from pseeds_gis.settings.existing import ExistingSettings

#: A longer line is taken to pass over poles of its own.
_LONGEST_SPAN_M = 60.0
#: Assumed poles stand no further apart than this, and about half as near.
_ASSUMED_SPAN_M = 40.0
#: A transformer drawn beside a pole belongs to it, unless the line itself is nearer by this much.
_SYMBOL_OFFSET_M = 3.0


def cut_lines(lines: gpd.GeoDataFrame, layers: Layers, settings: ExistingSettings) -> gpd.GeoDataFrame:
    """Cut at T-junctions, poles and transformers, then wherever a customer needs a pole that is not drawn."""
    if lines.empty:
        return lines
    snap_m = max(settings.snap_m, TOUCH_M)
    tree = shapely.STRtree(objects(lines.geometry))
    named = (end_ids(lines, "node") != "") | (end_ids(lines, "pole") != "")
    cuts = [
        _at_junctions(lines, tree, named, snap_m),
        _at_shared_vertices(lines, named),
        _at_poles(lines, tree, named, objects(layers.poles.geometry), snap_m),
    ]
    lines = _cut(lines, np.concatenate([c[0] for c in cuts]), np.concatenate([c[1] for c in cuts]), snap_m)
    lines = _cut(lines, *_at_transformers(lines, layers.existing_transformers, settings), snap_m)
    return _cut(lines, *_at_customers(lines, layers.customers, settings.customer_reach_m), snap_m)


def _both(named: Bools) -> Bools:
    return np.asarray(named.reshape(2, -1).all(axis=0))


def _at_junctions(
    lines: gpd.GeoDataFrame, tree: shapely.STRtree, named: Bools, snap_m: float
) -> tuple[Ints, Objects]:
    points = end_points(lines)
    end, line = tree.query(points, "dwithin", snap_m)
    keep = (line != end % len(lines)) & ~(named[end] & _both(named)[line])
    end, line = end[keep], line[keep]
    # An end that is connected to the line already is only near it, unless it dead-ends there in a ring.
    nodes = join_certain(lines)
    apart = nodes.network[nodes.of_end[end]] != nodes.network[nodes.of_end[line]]
    touches = shapely.dwithin(points[end], tree.geometries[line], TOUCH_M)
    keep = apart | touches | (ring_closers(lines, nodes, snap_m)[nodes.of_end[end]] == 2)
    return line[keep], points[end[keep]]


def _at_shared_vertices(lines: gpd.GeoDataFrame, named: Bools) -> tuple[Ints, Objects]:
    """Lines that merely cross do not join, but those drawn through one vertex may."""
    loose = np.flatnonzero(~_both(named))
    xy, owner = shapely.get_coordinates(objects(lines.geometry)[loose], return_index=True)
    place = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)[1]
    visitors = np.bincount(np.unique(np.column_stack([place, owner]), axis=0)[:, 0])
    shared = visitors[place] > 1
    return loose[owner[shared]], points_at(xy[shared])


def _at_poles(
    lines: gpd.GeoDataFrame, tree: shapely.STRtree, named: Bools, poles: Objects, snap_m: float
) -> tuple[Ints, Objects]:
    long = shapely.length(tree.geometries) > _LONGEST_SPAN_M
    passes_poles = ~lines["section"].to_numpy() & (long | ~_both(named))
    pole, line = tree.query(poles, "dwithin", snap_m)
    return line[passes_poles[line]], poles[pole[passes_poles[line]]]


def _unreferenced(table: gpd.GeoDataFrame) -> Objects:
    return objects(table.geometry[(table["node_id"] == "") & (table["pole_id"] == "")])


def _at_transformers(
    lines: gpd.GeoDataFrame, units: gpd.GeoDataFrame, settings: ExistingSettings
) -> tuple[Ints, Objects]:
    points = _unreferenced(units)
    (unit, line), to_line_m = shapely.STRtree(objects(lines.geometry)).query_nearest(
        points, max(settings.transformer_reach_m, TOUCH_M), return_distance=True, all_matches=False
    )
    ends = shapely.STRtree(end_points(lines))
    to_end_m = ends.query_nearest(points[unit], return_distance=True, all_matches=False)[1]
    between = (to_end_m > to_line_m + _SYMBOL_OFFSET_M) | (to_end_m > settings.transformer_reach_m)
    return line[between], points[unit[between]]


def _at_customers(
    lines: gpd.GeoDataFrame, customers: gpd.GeoDataFrame, reach_m: float
) -> tuple[Ints, Objects]:
    """Along a long line, the bends and even steps that are some customer's nearest pole."""
    shapes = objects(lines.geometry)
    long = np.flatnonzero(~lines["section"].to_numpy() & (shapely.length(shapes) > _LONGEST_SPAN_M))
    xy, owner = shapely.get_coordinates(shapely.segmentize(shapes[long], _ASSUMED_SPAN_M), return_index=True)
    line, points = long[owner], points_at(xy)
    if not len(line):
        return line, points
    step = shapely.line_locate_point(shapes[line], points) // (_ASSUMED_SPAN_M / 2)
    spaced = best_of(line * (step.max() + 1) + step)
    line, points = line[spaced], points[spaced]
    poles = shapely.STRtree(np.concatenate([points, end_points(lines)]))
    nearest = poles.query_nearest(_unreferenced(customers), max(reach_m, TOUCH_M), all_matches=False)[1]
    used = np.unique(nearest[nearest < len(points)])
    return line[used], points[used]


def _cut(lines: gpd.GeoDataFrame, line: Ints, points: Objects, snap_m: float) -> gpd.GeoDataFrame:
    """Each line in pieces that follow one another and share its length, none shorter than `snap_m`."""
    shapes = objects(lines.geometry)
    drawn_m = shapely.length(shapes)
    stops = _stops(line, shapely.line_locate_point(shapes[line], points), drawn_m, snap_m)
    if not stops:
        return lines
    counts = np.ones(len(lines), dtype=int)
    counts[list(stops)] = [len(along) for along in stops.values()]
    first = np.cumsum(counts) - counts
    parent = np.repeat(np.arange(len(lines)), counts)
    pieces, share = shapes[parent], np.ones(len(parent))
    for row, along in stops.items():
        for piece, (start, stop) in enumerate(pairwise([*along, drawn_m[row]]), first[row]):
            pieces[piece], share[piece] = substring(shapes[row], start, stop), (stop - start) / drawn_m[row]
    table = lines.iloc[parent].reset_index(drop=True)
    later = np.arange(len(parent)) > first[parent]
    table.loc[later, ["from_node", "from_pole"]] = ""
    table.loc[np.roll(later, -1), ["to_node", "to_pole"]] = ""
    table = table.assign(length_m=table["length_m"] * share, continues=table["continues"] | later)
    return table.set_geometry(gpd.GeoSeries(pieces, crs=lines.crs))


def _stops(line: Ints, along_m: Floats, drawn_m: Floats, snap_m: float) -> dict[int, list[float]]:
    """Where each piece starts, for the lines that are cut."""
    inside = (along_m > snap_m) & (along_m < drawn_m[line] - snap_m)
    stops: dict[int, list[float]] = {}
    for row, at_m in sorted(zip(line[inside].tolist(), along_m[inside].tolist(), strict=True)):
        along = stops.setdefault(row, [0.0])
        if at_m - along[-1] > snap_m:
            along.append(at_m)
    return stops
