"""Lines that stop short of a pole or of each other, drawn on to where they must meet."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.graph.existing.junctions import Junctions
from pseeds_gis.graph.existing.lines import TOUCH_M, closed, end_ids, end_points
from pseeds_gis.network.arrays import Bools, Ints, Objects, components, objects, points_at
from pseeds_gis.network.rows import best_of
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.settings.existing import ExistingSettings


def close_gaps(
    whole: gpd.GeoDataFrame,
    pieces: gpd.GeoDataFrame,
    nodes: Junctions,
    fed: Ints,
    poles: gpd.GeoDataFrame,
    settings: ExistingSettings,
) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    """The lines, lengthened wherever that brings dead ones to life. There is a finding only if any changed.

    `pieces` are the `whole` lines after cutting, `nodes` their junctions, and `fed` those with a transformer.
    """
    first = np.flatnonzero(~pieces["continues"])
    last = np.append(first, len(pieces))[1:] - 1
    node = nodes.of_end[np.concatenate([first, len(pieces) + last])]
    network, conducts = nodes.network[node], np.tile(closed(whole), 2)
    live = np.isin(network, nodes.network[fed])
    if not settings.gap_m or not live.any() or live[conducts].all():
        return whole, []
    dead_end = np.bincount(nodes.of_end)[node] == 1
    loose = conducts & (end_ids(whole, "node") == "") & (end_ids(whole, "pole") == "")
    points = end_points(whole)
    targets = _targets(whole, loose & dead_end, network, objects(poles.geometry), settings.gap_m)
    # Ends that have met each other beside a pole go on to it together.
    ends, at_pole = _nearest(points, loose & ~dead_end, objects(poles.geometry), settings.gap_m)
    wanted = np.isin(shapely.to_wkb(at_pole), shapely.to_wkb(targets[loose & dead_end]))
    targets[ends[wanted]] = at_pole[wanted]
    moving = ~shapely.dwithin(points, targets, TOUCH_M)

    wires = np.flatnonzero(closed(whole))
    drawn_on = _lengthened(whole, targets, moving)[wires]
    end, wire = shapely.STRtree(drawn_on).query(targets[moving], "dwithin", TOUCH_M)
    joins = np.column_stack([network[moving][end], network[wires[wire]]])
    group = components(len(nodes.point), joins)[network]
    moving &= np.isin(group, group[live]) & np.isin(group, group[conducts & ~live])
    if not moving.any():
        return whole, []
    gap_m = np.where(moving, shapely.distance(points, targets), 0)
    shapes = _lengthened(whole, targets, moving)
    length_m = whole["length_m"] + whole["measured"] * gap_m.reshape(2, -1).sum(axis=0)
    worst = int(gap_m.argmax())
    name = whole["line_id"].iloc[worst % len(whole)]
    finding = say.GAPS_CLOSED(count=moving.sum(), gap_m=gap_m.max()).at("existing_lines", name, points[worst])
    return whole.assign(length_m=length_m).set_geometry(gpd.GeoSeries(shapes, crs=whole.crs)), [finding]


def _nearest(points: Objects, asking: Bools, offered: Objects, reach_m: float) -> tuple[Ints, Objects]:
    """The ends that ask and have an offered point within reach, and that point."""
    ends = np.flatnonzero(asking)
    end, found = shapely.STRtree(offered).query_nearest(points[ends], reach_m, all_matches=False)
    return ends[end], offered[found]


def _targets(lines: gpd.GeoDataFrame, short: Bools, network: Ints, poles: Objects, gap_m: float) -> Objects:
    """Where each end belongs: at a pole, else amid the ends that face it, else on a line that it nears."""
    points = end_points(lines)
    targets, waiting = points.copy(), short.copy()
    ends, at_pole = _nearest(points, waiting, poles, gap_m)
    # An end that would be alone at its pole looks on, for its neighbours may have missed that pole.
    alone = ~pd.Series(shapely.to_wkb(at_pole)).duplicated(keep=False).to_numpy()
    alone[shapely.STRtree(points[~short]).query(at_pole, "dwithin", TOUCH_M)[0]] = False
    targets[ends], waiting[ends] = at_pole, alone

    # Of two ends that face each other, each may be short by the whole gap.
    ends = np.flatnonzero(waiting)
    pairs = shapely.STRtree(points[ends]).query(points[ends], "dwithin", 2 * gap_m).T
    meeting = components(len(ends), pairs[network[ends[pairs[:, 0]]] != network[ends[pairs[:, 1]]]])
    size = np.bincount(meeting)
    xy = shapely.get_coordinates(points[ends])
    middles = np.column_stack([np.bincount(meeting, v) / size for v in xy.T])
    targets[ends] = np.where(size[meeting] > 1, points_at(middles.round(3))[meeting], targets[ends])

    # A line that runs past the place keeps its course, and the ends go to it.
    shapes, wires = objects(lines.geometry), np.flatnonzero(closed(lines))
    row, line = shapely.STRtree(shapes[wires]).query(targets[ends], "dwithin", gap_m)
    line, own = wires[line], set(zip(meeting.tolist(), network[ends].tolist(), strict=True))
    other = np.array([pair not in own for pair in zip(meeting[row], network[line], strict=True)], dtype=bool)
    end, line = ends[row[other]], line[other]
    best = best_of(end, shapely.distance(targets[end], shapes[line]))
    end, line = end[best], line[best]
    along_m, length_m = shapely.line_locate_point(shapes[line], targets[end]), shapely.length(shapes[line])
    along_m = np.where(along_m < gap_m, 0, np.where(along_m > length_m - gap_m, length_m, along_m))
    targets[end] = shapely.line_interpolate_point(shapes[line], along_m)
    return targets


def _lengthened(lines: gpd.GeoDataFrame, targets: Objects, moving: Bools) -> Objects:
    shapes, count = objects(lines.geometry), len(lines)
    for end in np.flatnonzero(moving).tolist():
        parts = [shapes[end % count].coords, targets[end].coords]
        shapes[end % count] = shapely.LineString(np.vstack(parts if end >= count else parts[::-1]))
    return shapes
