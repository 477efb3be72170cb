"""The roofs and walls that lines keep clear of."""

import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.network.arrays import Bools, Floats, Shapes, distances, mask_of, points_at, segments

#: A line may graze a footprint by this much, which is rounding.
GRAZE_M = 0.01


class Footprints:
    """Buildings, indexed."""

    def __init__(self, shapes: Shapes, reach_m: float = 0.0) -> None:
        """`reach_m` is the primary's clearance."""
        self.shapes, self.reach_m = shapes, reach_m
        self.bounds = shapely.bounds(shapes)
        self.tree = STRtree(shapes)

    def within(self, shapes: Shapes, gap_m: float) -> Bools:
        """Whether a footprint is this near to each shape."""
        return mask_of(self.tree.query(shapes, "dwithin", gap_m)[0], len(shapes))

    def gaps_m(self, lines: Shapes) -> Floats:
        """From each line to the nearest footprint; NaN where that is well beyond the reach."""
        line, building = self.tree.query(lines, "dwithin", self.reach_m + 10 * GRAZE_M)
        gap_m = np.full(len(lines), np.nan)
        np.fmin.at(gap_m, line, shapely.distance(lines[line], self.shapes[building]))
        return gap_m

    def over_roof(self, start: Floats, end: Floats, depth_m: float = 0.0) -> Bools:
        """Whether each line passes through a footprint, this deep, other than one inside which it ends.

        A given pole or a customer's point that is mapped inside a footprint could otherwise never be reached.
        """
        graze = (end - start) * (GRAZE_M / np.maximum(distances(start, end), 4 * GRAZE_M))[:, None]
        line, building = self.tree.query(segments(start + graze, end - graze), "intersects")
        for tip in np.broadcast_arrays(end, start):
            # The bounds settle most cases, at a fraction of the cost.
            xy, bounds = tip[line], self.bounds[building]
            inside = ((xy >= bounds[:, :2]) & (xy <= bounds[:, 2:])).all(axis=1)
            inside[inside] = shapely.contains_xy(self.shapes[building[inside]], xy[inside])
            # A line that ends on the far wall, or in a nook of it, has passed through.
            walls = shapely.boundary(self.shapes[building[inside]])
            inside[inside] = ~shapely.dwithin(walls, points_at(xy[inside]), GRAZE_M)
            line, building = line[~inside], building[~inside]
        if depth_m:
            touched, which = np.unique(building, return_inverse=True)
            cores = shapely.buffer(self.shapes[touched], -depth_m, join_style="mitre")[which]
            line = line[shapely.intersects(cores, segments(start[line], end[line]))]
        return mask_of(line, len(end))

    def block(self, start: Floats, end: Floats, gap_m: float) -> Bools:
        """Whether each line passes over a roof, or within the gap of a wall that its ends are clear of."""
        if gap_m <= 0:
            return self.over_roof(start, end)
        start, end = np.broadcast_arrays(start, end)
        line, building = self.tree.query(segments(start, end), "dwithin", gap_m)
        if not len(line):
            return np.zeros(len(end), dtype=bool)
        tips = shapely.multipoints(np.stack([start[line], end[line]], axis=1))
        beside = shapely.dwithin(self.shapes[building], tips, gap_m)
        blocked = mask_of(line[~beside], len(end))
        if len(doubtful := np.unique(line[~blocked[line]])):
            blocked[doubtful] = self.over_roof(start[doubtful], end[doubtful])
        return blocked
