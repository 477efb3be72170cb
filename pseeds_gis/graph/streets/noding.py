"""Street centre lines to a network: joined where they meet, and drawn once where they overlap."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.graph.layout import Layout
from pseeds_gis.network.arrays import (
    Bools,
    Floats,
    Ints,
    Shapes,
    coarse,
    distances,
    mask_of,
    points_at,
    ranks,
    reading_order,
    segments,
    shapes_of,
)
from pseeds_gis.network.rows import best_of
from pseeds_gis.schema.messages import graph as say
from solver.graphs import degrees, distinct
from solver.points import leaders

#: Points nearer than this are the same point, whatever the snap tolerance.
SAME_M = 0.02


@dataclass(frozen=True)
class CentreLines:
    """Straight pieces of street between shared vertices."""

    xy: Floats
    edges: Ints
    raised: Bools  #: per edge: a bridge or a tunnel

    def lines(self) -> Shapes:
        return segments(self.xy[self.edges[:, 0]], self.xy[self.edges[:, 1]])

    def lengths_m(self) -> Floats:
        return distances(self.xy[self.edges[:, 0]], self.xy[self.edges[:, 1]])

    def only(self, rows: Ints | Bools) -> "CentreLines":
        """These edges alone."""
        return CentreLines(self.xy, self.edges[rows], self.raised[rows])

    def split(self, edge: Ints, vertex: Ints) -> "CentreLines":
        """Lead each of these edges through the matching vertex."""
        every = np.arange(len(self.edges))
        start = self.xy[self.edges[edge, 0]]
        along = ((self.xy[vertex] - start) * (self.xy[self.edges[edge, 1]] - start)).sum(axis=1)
        along = np.concatenate([np.full(len(every), -np.inf), along, np.full(len(every), np.inf)])
        owner = np.concatenate([every, edge, every])
        order = np.lexsort((along, owner))
        owner, vertex = owner[order], np.concatenate([self.edges[:, 0], vertex, self.edges[:, 1]])[order]
        same = owner[1:] == owner[:-1]
        edges = np.column_stack([vertex[:-1], vertex[1:]])[same]
        return CentreLines(self.xy, edges, self.raised[owner[1:][same]]).only(distinct(edges))

    def with_vertices(self, xy: Floats, edge: Ints, point: Ints) -> "CentreLines":
        """Add points, and lead each of these edges through the matching one."""
        more = CentreLines(np.vstack([self.xy, xy]), self.edges, self.raised)
        return more.split(edge, point + len(self.xy))

    def in_pieces(self, longest_m: float) -> "CentreLines":
        """Cut long edges evenly."""
        pieces = np.maximum(np.ceil(self.lengths_m() / longest_m).astype(np.int64), 1)
        edge = np.repeat(np.arange(len(pieces)), pieces - 1)
        start, end = self.xy[self.edges[edge, 0]], self.xy[self.edges[edge, 1]]
        share = (ranks(edge) + 1) / pieces[edge]
        return self.with_vertices(start + (end - start) * share[:, None], edge, np.arange(len(edge)))


def node_streets(streets: gpd.GeoDataFrame, layout: Layout, layer: str) -> CentreLines:
    """Join the streets at crossings, T-junctions and near misses."""
    lines = shapely.remove_repeated_points(shapes_of(streets))
    ids, raised = streets["street_id"].to_numpy(), streets["level"].to_numpy() != 0
    _report_duplicates(lines, ids, layout, layer)
    xy, line = shapely.get_coordinates(lines, return_index=True)
    same = line[1:] == line[:-1]
    is_end = np.r_[True, ~same] | np.r_[~same, True]
    mended = _mend_ends(xy, line, np.flatnonzero(is_end), lines, raised, layout.settings.snap_m)
    for vertex in np.flatnonzero(distances(xy, mended) > SAME_M):
        said = say.STREET_SNAPPED(moved_m=distances(xy[vertex], mended[vertex]))
        layout.report(said, layer, ids[line[vertex]], mended[vertex])
    start = np.flatnonzero(same)
    network = CentreLines(mended, np.column_stack([start, start + 1]), raised[line[start]])
    tolerance_m = max(layout.settings.snap_m / 2, SAME_M)
    aloft = raised[line] & ~is_end
    network, aloft = _merge_vertices(network, aloft, is_end, tolerance_m)
    network = _split_at_crossings(_split_at_vertices(network, aloft, tolerance_m))
    aloft = np.r_[aloft, np.zeros(len(network.xy) - len(aloft), dtype=bool)]
    return _merge_vertices(network, aloft, degrees(len(aloft), network.edges) > 2, tolerance_m)[0]


def _report_duplicates(lines: Shapes, ids: Shapes, layout: Layout, layer: str) -> None:
    first = np.unique(shapely.to_wkb(shapely.normalize(lines)), return_index=True)[1]
    for row in np.flatnonzero(~mask_of(first, len(lines))):
        middle = shapely.get_coordinates(shapely.line_interpolate_point(lines[row], 0.5, normalized=True))
        layout.report(say.STREET_DUPLICATE(), layer, ids[row], middle[0])


def _mend_ends(xy: Floats, line: Ints, ends: Ints, lines: Shapes, raised: Bools, snap_m: float) -> Floats:
    """Move each end that misses or overshoots another street onto it."""
    ends = ends[reading_order(xy[ends])]
    points = points_at(xy[ends])
    end, other = STRtree(lines).query(points, "dwithin", max(snap_m, SAME_M))
    foreign = (other != line[ends[end]]) & ~raised[other]
    end, other = end[foreign], other[foreign]
    gap_m = shapely.distance(points[end], lines[other])
    # A street so short that both ends are near the same line would collapse.
    loose = ~mask_of(end[gap_m <= SAME_M], len(ends)) & (shapely.length(lines)[line[ends]] > 2 * snap_m)
    best = best_of(end, coarse(gap_m), other)
    best = best[loose[end[best]]]
    vertex, target = ends[end[best]], lines[other[best]]
    mended = xy.copy()
    mended[vertex] = _meeting_points(xy, line, vertex, target, snap_m)
    # Two loose ends that face each other would swap places, so ends that were close all go to one of them.
    order = np.argsort(loose, kind="stable")
    ends = ends[order]
    mended[ends] = mended[ends[leaders(xy[ends], snap_m, fixed=int((~loose).sum()))]]
    return mended


def _meeting_points(xy: Floats, line: Ints, vertex: Ints, target: Shapes, snap_m: float) -> Floats:
    """Where each end meets its target if it keeps its heading; failing that, the target's nearest point."""
    is_first = (vertex == 0) | (line[vertex - 1] != line[vertex])
    heading = xy[vertex] - xy[np.where(is_first, vertex + 1, vertex - 1)]
    heading *= 2 * snap_m / np.maximum(np.hypot(*heading.T), 1e-9)[:, None]
    met = shapely.intersection(segments(xy[vertex] - heading, xy[vertex] + heading), target)
    met = np.where(shapely.is_empty(met), target, met)
    return np.asarray(shapely.get_coordinates(shapely.shortest_line(met, points_at(xy[vertex])))[::2])


def _merge_vertices(
    network: CentreLines, aloft: Bools, first: Bools, tolerance_m: float
) -> tuple[CentreLines, Bools]:
    """Make close vertices one, preferring the `first`, and number them from west to east."""
    order = reading_order(network.xy)
    order = order[np.argsort(~first[order], kind="stable")]
    leader = np.arange(len(aloft))
    for rows, radius_m in ((order[~aloft[order]], tolerance_m), (order[aloft[order]], SAME_M)):
        leader[rows] = rows[leaders(network.xy[rows], radius_m)]
    kept = np.unique(leader)
    kept = kept[reading_order(network.xy[kept])]
    number = np.zeros(len(leader), dtype=np.int64)
    number[kept] = np.arange(len(kept))
    edges = number[leader[network.edges]]
    return CentreLines(network.xy[kept], edges, network.raised).only(distinct(edges)), aloft[kept]


def _split_at_vertices(network: CentreLines, aloft: Bools, tolerance_m: float) -> CentreLines:
    """Lead edges through the vertices beside them, which makes T-junctions and merges overlaps."""
    vertex, edge = STRtree(network.lines()).query(points_at(network.xy), "dwithin", tolerance_m)
    beside = ~aloft[vertex] & ~network.raised[edge] & (network.edges[edge] != vertex[:, None]).all(axis=1)
    return network.split(edge[beside], vertex[beside])


def _split_at_crossings(network: CentreLines) -> CentreLines:
    lines = network.lines()
    one, other = STRtree(lines).query(lines, "crosses")
    level = (one < other) & ~network.raised[one] & ~network.raised[other]
    one, other = one[level], other[level]
    xy = shapely.get_coordinates(shapely.centroid(shapely.intersection(lines[one], lines[other])))
    return network.with_vertices(xy, np.r_[one, other], np.tile(np.arange(len(xy)), 2))
