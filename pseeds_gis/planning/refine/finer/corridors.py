"""The centre lines that a street's poles and spans keep to."""

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

from pseeds_gis.construction.plane import Points, points_of, share_along, xy_of
from pseeds_gis.network.arrays import Bools, Floats, Ints, shapes_of

#: Centre lines are cut into pieces of this length, so that the nearest middles belong to the nearest piece.
_PIECE_M = 4.0
#: A span is looked at in this many places, and in more if its distance from the street varies by this much.
_FEW, _MANY, _VARIES_M = 5, 25, 0.3
#: Between poles that stand aside from the centre line, a span may stray this much further than they do.
_ASIDE_M = 1.0
#: Where the nearest point of a street leaps this far, the span cuts a corner.
_CORNER_M = 1.0


class Corridors:
    """The streets at ground level."""

    def __init__(self, streets: gpd.GeoDataFrame) -> None:
        streets = streets[streets["level"] == 0]
        lines, street = shapely.get_parts(shapes_of(streets), return_index=True)
        xy, line = shapely.get_coordinates(shapely.segmentize(lines, _PIECE_M), return_index=True)
        first, points = np.flatnonzero(line[1:] == line[:-1]), points_of(xy)
        self._start, self._end = points[first], points[first + 1]
        self._factor = streets["cost_factor"].to_numpy(float)[street[line[first]]]
        self._tree = KDTree(xy_of((self._start + self._end) / 2), balanced_tree=False)

    def __bool__(self) -> bool:
        return len(self._start) > 0

    def nearest(self, points: Points) -> tuple[Points, Ints]:
        """The nearest point of a centre line, and its piece."""
        pieces = np.minimum(self._tree.query(xy_of(points), k=2)[1], len(self._start) - 1)
        start, end, flat = self._start[pieces], self._end[pieces], points.reshape(-1, 1)
        feet = start + (end - start) * np.clip(share_along(flat, start, end), 0, 1)
        best = np.arange(len(flat)), abs(feet - flat).argmin(axis=1)
        return feet[best].reshape(points.shape), pieces[best].reshape(points.shape)

    def factors(self, start: Points, end: Points, max_offset_m: float) -> Floats:
        """The cost factor of the streets that each span follows; NaN where it leaves them."""
        follows, varies, factor = self._look(start, end, max_offset_m, _FEW)
        again = follows & varies
        follows[again], _, factor[again] = self._look(start[again], end[again], max_offset_m, _MANY)
        return np.where(follows, factor, np.nan)

    def _look(self, start: Points, end: Points, offset_m: float, count: int) -> tuple[Bools, Bools, Floats]:
        points = start[:, None] + (end - start)[:, None] * np.linspace(0, 1, count)
        feet, pieces = self.nearest(points)
        gap_m, factor = abs(feet - points), self._factor[pieces[:, 1:-1]]
        leaps_m = abs(np.diff(feet)).max(axis=1) - abs(end - start) / (count - 1)
        # A square corner is further from the span than either of its arms is.
        offset = np.where(leaps_m > _CORNER_M, offset_m / np.sqrt(2), offset_m)
        limit_m = np.maximum(offset, gap_m[:, [0, -1]].max(axis=1) + _ASIDE_M)
        mean = np.where(np.ptp(factor, axis=1) == 0, factor[:, 0], factor.mean(axis=1))
        return gap_m.max(axis=1) <= limit_m, np.ptp(gap_m, axis=1) > _VARIES_M, mean
