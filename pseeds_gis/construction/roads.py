"""The streets as a line builder sees them: carriageways to keep off and to cross, and corners."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.construction.plane import sides_of, xy_of
from pseeds_gis.network.arrays import Bools, Floats, Ints, coarse, distances, mask_of, segments, shapes_of
from pseeds_gis.network.rows import best_of
from pseeds_gis.settings.construction import ConstructionSettings

#: Kept on top of a least distance, so that it still holds in another CRS.
SPARE_M = 0.03
#: Centre lines this near one another are one street drawn twice, and an end this near a street meets it.
SAME_STREET_M = 2.0
#: A place this far beyond the verge still belongs to its street.
FRONTAGE_M = 3.0
#: A street that stops this far short of another, and heads for it, is taken to open into it.
MOUTH_M = 12.0


class _Boxes:
    """Rectangles, indexed."""

    #: Up to this many pairs are compared outright, which is quicker than making shapes to ask the tree.
    _FEW_PAIRS = 20_000

    def __init__(self, low: Floats, high: Floats) -> None:
        self._low, self._high, self._tree = low, high, STRtree(np.asarray(shapely.box(*low.T, *high.T)))

    def meeting(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """Rows of these rectangles and of the indexed ones, for each pair that meets."""
        if not len(low):
            return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
        near = self._tree.query(shapely.box(*low.min(axis=0), *high.max(axis=0)))
        if len(near) * len(low) > self._FEW_PAIRS:
            rows, boxes = self._tree.query(shapely.box(*low.T, *high.T))
            return rows, boxes
        (west, south), (east, north) = self._low[near].T, self._high[near].T
        meet = (low[:, :1] <= east) & (high[:, :1] >= west) & (low[:, 1:] <= north) & (high[:, 1:] >= south)
        rows, boxes = np.nonzero(meet)
        return rows, near[boxes]


class Roads:
    """Straight pieces of centre line, indexed. `streets` are those of the input or of a plan."""

    def __init__(self, streets: gpd.GeoDataFrame, rules: ConstructionSettings) -> None:
        self.rules = rules
        placement = streets["placement"].to_numpy()
        self.on_verge = rules.verge and len(streets) > 0
        self.any_buried = rules.placement == "buried" or bool((placement == "buried").any())
        needed = shapes_of(streets)[: len(streets) * (self.on_verge or self.any_buried)]
        one, other, street = sides_of(needed)
        long = one != other
        self._start, self._end, street = xy_of(one[long]), xy_of(other[long]), street[long]
        drawn = len(street)
        piece, start, end = _mouths(self._start, self._end, streets["level"].to_numpy()[street] == 0)
        self._start, self._end = np.vstack([self._start, start]), np.vstack([self._end, end])
        street = np.r_[street, street[piece]]
        offset_m = streets["width_m"].to_numpy(dtype=float) / 2 + rules.verge_m
        self.least_m = rules.least_offset_m + SPARE_M
        self._offset_m = np.maximum(np.nan_to_num(offset_m, nan=rules.unknown_offset_m), self.least_m)[street]
        self._level = streets["level"].to_numpy()[street]
        self._crossed = (self._level >= 0) & (np.arange(len(street)) < drawn)
        self._buried = (np.where(placement == "", rules.placement, placement) == "buried")[street]
        reach_m = (self._offset_m + FRONTAGE_M)[:, None]
        low, high = np.minimum(self._start, self._end), np.maximum(self._start, self._end)
        self._pieces = _Boxes(low - reach_m, high + reach_m)

    def _beside(self, xy: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Each point with each piece that it stands beside, the nearest point of that, and its distance."""
        point, piece = self._pieces.meeting(xy, xy)
        start, step = self._start[piece], self._end[piece] - self._start[piece]
        share = np.clip(((xy[point] - start) * step).sum(axis=1) / (step * step).sum(axis=1), 0, 1)
        foot = start + share[:, None] * step
        gap_m = distances(xy[point], foot)
        near = gap_m <= self._offset_m[piece] + FRONTAGE_M
        return point[near], piece[near], foot[near], gap_m[near]

    def _nearest(self, xy: Floats) -> tuple[Ints, Ints, Floats]:
        """The points that stand beside a street, the nearest piece, and its nearest point."""
        point, piece, foot, gap_m = self._beside(xy)
        best = best_of(point, gap_m, piece)
        return point[best], piece[best], foot[best]

    def frontage(self, xy: Floats) -> tuple[Floats, Floats]:
        """The nearest point of a centre line, and how far from it the verge is; NaN away from streets."""
        point, piece, foot = self._nearest(xy)
        centre, offset_m = np.full(xy.shape, np.nan), np.full(len(xy), np.nan)
        centre[point], offset_m[point] = foot, self._offset_m[piece]
        return centre, offset_m

    def inset_m(self, xy: Floats) -> Floats:
        """How much nearer to a centre line each point is than the verge; infinite where no pole may be."""
        inset_m = np.zeros(len(xy))
        if self.on_verge:
            point, piece, _, gap_m = self._beside(xy)
            short_m = np.where(gap_m < self.least_m - 0.01, np.inf, self._offset_m[piece] - gap_m)
            np.maximum.at(inset_m, point, short_m)
        return inset_m

    def is_clear(self, xy: Floats, inset_m: Floats | float = 0.0) -> Bools:
        """Whether a pole at each point is off the carriageway and the corners, give or take the inset."""
        if not self.on_verge:
            return np.ones(len(xy), dtype=bool)
        slack_m = np.broadcast_to(inset_m, len(xy)) + 0.01
        centre, radius_m, boxes = self._junctions
        point, junction = boxes.meeting(xy, xy)
        floor_m = self.rules.least_offset_m + self.rules.corner_m
        least_m = np.maximum(radius_m[junction] - slack_m[point], floor_m)
        on_corner = mask_of(point[distances(xy[point], centre[junction]) < least_m], len(xy))
        found_m = self.inset_m(xy)
        return np.asarray(np.isfinite(found_m) & (found_m <= slack_m) & ~on_corner)

    @cached_property
    def _junctions(self) -> tuple[Floats, Floats, _Boxes]:
        """Where three or more arms meet, and how far from there poles keep."""
        pieces = segments(self._start, self._end)[self._level == 0]
        arms = shapely.get_parts(shapely.line_merge(shapely.union_all(pieces, grid_size=0.01)))
        tips = np.concatenate([shapely.get_point(arms, 0), shapely.get_point(arms, -1)])
        tip, arm = STRtree(arms).query(tips, "dwithin", SAME_STREET_M)
        # An arm that ends there counts once, and one that passes by counts twice.
        ends = shapely.dwithin(tips[tip, None], tips.reshape(2, -1).T[arm], SAME_STREET_M).sum(axis=1)
        meeting = np.bincount(tip, np.where(ends > 0, ends, 2), len(tips)) > 2
        short, passing = tip[ends == 0], arms[arm[ends == 0]]
        tips[short] = shapely.get_point(shapely.shortest_line(passing, tips[short]), 0)
        centre = np.unique(shapely.get_coordinates(tips[meeting]), axis=0)
        point, piece, _, gap_m = self._beside(centre)
        radius_m = np.zeros(len(centre))
        np.maximum.at(radius_m, point, np.where(gap_m <= SAME_STREET_M, self._offset_m[piece], 0))
        radius_m += self.rules.corner_m
        return centre, radius_m, _Boxes(centre - radius_m[:, None], centre + radius_m[:, None])

    def kerbs(self) -> tuple[Floats, Floats, Floats, Bools]:
        """Lines and points by their two ends, how far poles keep from each, and whether it is crossed."""
        clear_m = np.where(
            self._buried, self._offset_m + FRONTAGE_M, (self._offset_m - 0.005) * self.on_verge
        )
        centre, radius_m = self._junctions[:2] if self.on_verge else (np.empty((0, 2)), np.empty(0))
        crossed = np.r_[self._crossed & self.on_verge, np.zeros(len(centre), dtype=bool)]
        return np.r_[self._start, centre], np.r_[self._end, centre], np.r_[clear_m, radius_m], crossed

    def crossings(self, start: Floats, end: Floats) -> Ints:
        """How many streets each straight line crosses. Tunnels do not count."""
        if not self.on_verge:
            return np.zeros(len(end), dtype=np.int64)
        line, piece = self._pieces.meeting(np.minimum(start, end), np.maximum(start, end))
        way, step = (end - start)[line], (self._end - self._start)[piece]
        apart = self._start[piece] - start[line]
        with np.errstate(divide="ignore", invalid="ignore"):
            along, across = (_cross(apart, other) / _cross(way, step) for other in (step, way))
        # A line through the very end of a street crosses it, however its coordinates were rounded.
        within = abs(across - 0.5) <= 0.5 + SPARE_M / np.hypot(*step.T)
        # A line that only starts or ends on a centre line does not.
        between = abs(along - 0.5) < 0.5 - SPARE_M / np.maximum(np.hypot(*way.T), SPARE_M)
        hit = between & within & self._crossed[piece]
        line, at = line[hit], coarse(along[hit] * np.hypot(*way[hit].T))
        order = np.lexsort((at, line))
        line, at = line[order], at[order]
        again = line[1:][(line[1:] == line[:-1]) & (at[1:] - at[:-1] < 10 * SAME_STREET_M)]
        return np.bincount(line, minlength=len(end)) - np.bincount(again, minlength=len(end))

    def is_buried(self, xy: Floats) -> Bools:
        """Whether new lines at each point are buried: as the nearest street says, or else the setting."""
        buried = np.full(len(xy), self.rules.placement == "buried")
        if self.any_buried:
            point, piece, _ = self._nearest(xy)
            buried[point] = self._buried[piece]
        return buried


def _mouths(start: Floats, end: Floats, on_ground: Bools) -> tuple[Ints, Floats, Floats]:
    """The pieces that stop short of a street ahead, each with the two ends of its gap."""
    rows = np.flatnonzero(on_ground)
    lines = segments(start[rows], end[rows])
    tree = STRtree(lines)
    tips, tails = np.vstack([start[rows], end[rows]]), np.vstack([end[rows], start[rows]])
    met = np.bincount(tree.query(shapely.points(tips), "dwithin", SPARE_M)[0], minlength=len(tips))
    rows, tips, tails = np.tile(rows, 2)[met == 1], tips[met == 1], tails[met == 1]
    heading = (tips - tails) / distances(tails, tips)[:, None]
    rays = segments(tips + SAME_STREET_M * heading, tips + MOUTH_M * heading)
    ray, line = tree.query(rays, "intersects")
    gap_m = np.full(len(rays), np.inf)
    ahead = shapely.intersection(rays[ray], lines[line])
    np.fmin.at(gap_m, ray, shapely.distance(shapely.points(tips[ray]), ahead))
    found = np.isfinite(gap_m)
    return rows[found], tips[found], tips[found] + gap_m[found, None] * heading[found]


def _cross(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])
