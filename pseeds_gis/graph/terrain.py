"""Where poles may stand and spans may pass, given the footprints and the obstacles."""

from functools import cached_property

import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.graph.arrays import (
    Bools,
    Floats,
    Ints,
    Shapes,
    components,
    distances,
    mask_of,
    nearest,
    reading_order,
    segments,
    shapes_of,
)
from pseeds_gis.read.layers import Layers

#: Longest stretch of a wall or of an obstacle's edge without a waypoint.
WAYPOINT_STEP_M = 14.0
#: Waypoints stand this much further out than the clearance, so that they keep it after simplifying.
MARGIN_M = 0.3
#: A line may graze a footprint by this much, which is rounding.
GRAZE_M = 0.01


class Terrain:
    """Footprints and obstacles, indexed."""

    def __init__(self, layers: Layers, clearance_m: float) -> None:
        self.clearance_m = clearance_m
        self.buildings = shapes_of(layers.buildings)
        self._bounds = shapely.bounds(self.buildings)
        self.obstacles = shapes_of(layers.obstacles)
        self._crossing_cost = layers.obstacles["crossing_cost"].to_numpy(dtype=float)
        self._building_tree = STRtree(self.buildings)
        self._obstacle_tree = STRtree(self.obstacles)
        self._outlines: dict[int, shapely.Geometry] = {}
        shapely.prepare(self.obstacles)

    def is_free(self, xy: Floats) -> Bools:
        """Whether a new pole may stand at each point."""
        points = shapely.points(xy)
        taken = mask_of(self._building_tree.query(points, "dwithin", self.clearance_m)[0], len(xy))
        if len(self.obstacles):
            point, obstacle = self._obstacle_tree.query(
                shapely.box(*(xy - self.clearance_m).T, *(xy + self.clearance_m).T)
            )
            taken[point[shapely.dwithin(self.obstacles[obstacle], points[point], self.clearance_m)]] = True
        return ~taken

    def nudge(self, xy: Floats, reach_m: float) -> tuple[Floats, Bools]:
        """Each point, or the nearest free one within reach, and whether there is any."""
        xy, free = xy.copy(), self.is_free(xy)
        angles = np.arange(12) * np.pi / 6 + 0.1
        for radius_m in np.linspace(0, reach_m, 7)[1:]:
            if not len(stuck := np.flatnonzero(~free)):
                break
            ring = xy[stuck, None] + radius_m * np.column_stack([np.cos(angles), np.sin(angles)])
            usable = self.is_free(ring.reshape(-1, 2)).reshape(len(stuck), -1)
            found = np.flatnonzero(usable.any(axis=1))
            xy[stuck[found]] = ring[found, usable[found].argmax(axis=1)]
            free[stuck[found]] = True
        return xy, free

    def crossing_cost(self, start: Floats, end: Floats) -> Floats:
        """Price of the obstacles that each straight line crosses; infinite where one forbids it."""
        if not len(self.obstacles):
            return np.zeros(len(end))
        lines = segments(start, end)
        line, obstacle = self._obstacle_tree.query(lines)
        hit = shapely.intersects(self.obstacles[obstacle], lines[line])
        return np.bincount(line[hit], self._crossing_cost[obstacle[hit]], len(lines)).astype(float)

    def over_roof(self, start: Floats, end: Floats) -> Bools:
        """Whether each line passes through a footprint, other than one inside which it ends.

        A given pole or a customer's point that is mapped inside a footprint could otherwise never be reached.
        """
        graze = (end - start) * (GRAZE_M / np.maximum(distances(start, end), 4 * GRAZE_M))[:, None]
        line, building = self._building_tree.query(segments(start + graze, end - graze), "intersects")
        for tip in (end + graze, start - graze):
            # The bounds settle most cases, at a fraction of the cost.
            xy, bounds = tip[line], self._bounds[building]
            inside = ((xy >= bounds[:, :2]) & (xy <= bounds[:, 2:])).all(axis=1)
            inside[inside] = shapely.contains_xy(self.buildings[building[inside]], xy[inside])
            line, building = line[~inside], building[~inside]
        return mask_of(line, len(end))

    def span_cost(self, start: Floats, end: Floats) -> Floats:
        """What each span pays for obstacles; infinite where it cannot be built."""
        return np.where(self.over_roof(start, end), np.inf, self.crossing_cost(start, end))

    def waypoints(self, places: Floats, reach_m: float, *, whole: bool = False) -> Floats:
        """Free points round the blocks of footprints near the places: those in reach, or `whole` outlines."""
        outlines = shapely.segmentize(self._outlines_near(places, reach_m), WAYPOINT_STEP_M)
        return self._usable(shapely.get_coordinates(outlines), places, np.inf if whole else reach_m)

    def shore_points(self, places: Floats, reach_m: float) -> Floats:
        """Free points round the obstacles near the places."""
        if not len(places) or not len(self.obstacles):
            return np.empty((0, 2))
        frame = shapely.box(*(places.min(axis=0) - reach_m), *(places.max(axis=0) + reach_m))
        near = shapely.intersection(self.obstacles[self._obstacle_tree.query(frame)], frame)
        banks = shapely.buffer(near, 2 * self.clearance_m + 1, join_style="mitre", cap_style="square")
        banks = shapely.segmentize(shapely.simplify(banks, self.clearance_m), 2 * WAYPOINT_STEP_M)
        return self._usable(shapely.get_coordinates(banks), places, reach_m)

    def in_courtyard(self, xy: Floats, reach_m: float) -> Bools:
        """Whether each point is walled in by footprints that come within reach of any of them."""
        outlines = shapely.get_parts(self._outlines_near(xy, reach_m))
        rings, owner = shapely.get_rings(outlines, return_index=True)
        yards = shapely.polygons(rings[1:][owner[1:] == owner[:-1]])
        return mask_of(STRtree(shapely.points(xy)).query(yards, "dwithin", MARGIN_M)[1], len(xy))

    def _usable(self, xy: Floats, places: Floats, reach_m: float) -> Floats:
        xy = np.unique(xy[nearest(xy, places)[0] <= reach_m], axis=0)
        xy = xy[self.is_free(xy)]
        return np.asarray(xy[reading_order(xy)])

    @cached_property
    def _block(self) -> Ints:
        """A label for each footprint, shared by those with no room for a pole between them."""
        grown = self._bounds + np.array([-2, -2, 2, 2]) * (self.clearance_m + MARGIN_M)
        pairs = self._building_tree.query(shapely.box(*grown.T)).T
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        close = shapely.dwithin(*self.buildings[pairs.T], 2 * (self.clearance_m + MARGIN_M))
        return components(len(self.buildings), pairs[close])

    def _outlines_near(self, places: Floats, reach_m: float) -> Shapes:
        """The blocks near the places, grown by the clearance. Merging is slow, so it is done on demand."""
        if not len(places) or not len(self.buildings):
            return np.empty(0, dtype=object)
        bounds = self._bounds
        radius_m = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T) / 2
        near = nearest((bounds[:, :2] + bounds[:, 2:]) / 2, places)[0] <= reach_m + radius_m
        wanted = np.unique(self._block[near]).tolist()
        rows = np.flatnonzero(np.isin(self._block, [b for b in wanted if b not in self._outlines]))
        rows = rows[np.argsort(self._block[rows], kind="stable")]
        grown = shapely.buffer(
            self.buildings[rows], self.clearance_m + MARGIN_M, join_style="mitre", mitre_limit=2
        )
        blocks, first = np.unique(self._block[rows], return_index=True)
        for block, parts in zip(blocks.tolist(), np.split(grown, first[1:]), strict=False):
            merged = parts[0] if len(parts) == 1 else shapely.union_all(parts)
            self._outlines[block] = shapely.simplify(merged, MARGIN_M / 2)
        return np.array([self._outlines[block] for block in wanted], dtype=object)
