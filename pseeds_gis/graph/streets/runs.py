"""Streets as runs from junction to junction, and the stations along them."""

from dataclasses import dataclass
from enum import IntEnum

import geopandas as gpd
import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.graph.layout import Layout
from pseeds_gis.graph.streets.noding import CentreLines
from pseeds_gis.network.arrays import Bools, Floats, Ints, Shapes, coarse, mask_of, shapes_of
from pseeds_gis.network.rows import best_of
from pseeds_gis.schema.messages import graph as say
from solver.graphs import chains


class Rank(IntEnum):
    """Where generated poles crowd, the first of these stays."""

    JUNCTION, END, BEND, FILLER, RAISED = range(5)


@dataclass(frozen=True)
class Runs:
    """Stretches of street from one junction or end to the next."""

    lines: Shapes
    ends: Ints  #: vertices of the network
    raised: Bools

    def xy_at(self, run: Ints, along_m: Floats) -> Floats:
        return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(self.lines[run], along_m)))


@dataclass(frozen=True)
class Stations:
    """Places for poles along the runs."""

    run: Ints
    along_m: Floats
    pole: Ints  #: the given pole that stands for it, or -1
    rank: Ints

    def only(self, rows: Ints | Bools) -> "Stations":
        return Stations(self.run[rows], self.along_m[rows], self.pole[rows], self.rank[rows])

    def plus(self, run: Ints, along_m: Floats, pole: Ints | int, rank: Ints | int) -> "Stations":
        """These stations and more, in order along each run."""
        both = Stations(
            np.r_[self.run, run],
            np.r_[self.along_m, along_m],
            np.r_[self.pole, np.broadcast_to(pole, len(run))],
            np.r_[self.rank, np.broadcast_to(rank, len(run))],
        )
        return both.only(np.lexsort((both.along_m, both.run)))

    def before(self, run: Ints, along_m: Floats) -> Ints:
        """The row of the station before each place."""
        stride_m = self.along_m.max() + 1
        return np.asarray(np.searchsorted(self.run * stride_m + self.along_m, run * stride_m + along_m) - 1)

    def gaps(self) -> Ints:
        """Rows that have a next station on their run."""
        return np.flatnonzero(self.run[1:] == self.run[:-1])


def runs_of(network: CentreLines) -> Runs:
    count = len(network.xy)
    ramp = mask_of(network.edges[network.raised], count) & mask_of(network.edges[~network.raised], count)
    found = chains(network.edges, ramp)
    paths = [path for path, _ in found]
    owner = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    lines = np.asarray(shapely.linestrings(network.xy[np.concatenate(paths)], indices=owner))
    ends = np.array([(path[0], path[-1]) for path in paths])
    # Neither the direction of a loop nor the order of the runs may depend on how the streets were drawn.
    lines = np.where(shapely.is_closed(lines) & shapely.is_ccw(lines), shapely.reverse(lines), lines)
    middle = coarse(shapely.get_coordinates(shapely.centroid(lines)))
    order = np.lexsort((*middle.T, *ends.T[::-1]))
    return Runs(lines[order], ends[order], network.raised[[edges[0] for _, edges in found]][order])


def street_at(xy: Floats, streets: gpd.GeoDataFrame, layout: Layout) -> Ints:
    """The street under each point: of those that overlap there, the cheapest."""
    lines, points = shapes_of(streets), shapely.points(xy)
    tree = STRtree(lines)
    found = tree.query_nearest(points, all_matches=False)[1]
    factor = streets["cost_factor"].to_numpy()
    if np.ptp(factor) > 0:
        point, street = tree.query(points, "dwithin", layout.settings.snap_m / 2)
        best = best_of(point, factor[street])
        found[point[best]] = street[best]
    return np.asarray(found)


def report_blocked(xy: Floats, streets: gpd.GeoDataFrame, layout: Layout, layer: str) -> None:
    """Note, once for each street, a place where no span can follow it."""
    street = street_at(xy, streets, layout)
    for row in np.unique(street, return_index=True)[1]:
        layout.report(say.STREET_BLOCKED(), layer, streets["street_id"].iat[street[row]], xy[row])
