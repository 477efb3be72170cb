"""The ground around a plan, as the finer candidates and the spotting of poles see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from pseeds_gis.construction.clashes import SPAN_GAP_M
from pseeds_gis.construction.plane import points_of, sides_of
from pseeds_gis.construction.spans import longest_span_m
from pseeds_gis.construction.terrain import Terrain, within
from pseeds_gis.network.arrays import Bools, Floats, Ints, Shapes, mask_of, segments, shapes_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.finer.corridors import Corridors
from pseeds_gis.planning.refine.finer.spotting_rules import lifting_of
from pseeds_gis.study.study import Study
from solver.native.bundle import Row, Rows, rows
from solver.spotting.cells import Index, make_index
from solver.spotting.land import KERB, SPARE_M, WALL, Land
from solver.spotting.lifting import Lifting

#: No pole moves further from the plan than so many spans.
_ROAMING_SPANS = 5


@dataclass(frozen=True)
class Ground:
    area: shapely.Geometry  #: as far as its poles may go
    terrain: Terrain
    corridors: Corridors
    customers: Shapes  #: their footprints, which a stored plan's network lacks
    frozen: Shapes  #: the lines of the circuits that a confined search does not see
    ruled_out: Shapes  #: where the planner has deleted something
    lifting: Lifting
    sites_are_free: bool  #: no layer says where a transformer may stand

    @classmethod
    def of(cls, outcome: Outcome, study: Study) -> "Ground":
        network, layers = outcome.network, study.layers
        terrain = Terrain(layers, outcome.settings)
        reach_m = _ROAMING_SPANS * longest_span_m(outcome.settings, primary_alone=True)
        poles = shapely.MultiPoint(list(shapes_of(network.nodes)[network.free_poles]))
        area = poles.convex_hull.buffer(reach_m, quad_segs=2)
        return cls(
            area,
            terrain,
            Corridors(within(layers.streets, area), terrain.roads),
            shapes_of(layers.customers),
            shapes_of(network.spans)[network.in_service & network.frozen_spans],
            shapes_of(study.background["ruled_out"]),
            lifting_of(outcome, area),
            layers.sites.empty,
        )

    def meets_frozen(self, start: Floats, end: Floats) -> Bools:
        near = shapely.STRtree(self.frozen).query(segments(start, end), "dwithin", SPAN_GAP_M)[0]
        return mask_of(near, len(start))

    def indexed(self, rules: Row) -> Land:
        walls, roofs, kerbs, roads = self._indexes
        return Land(walls, roofs, self.corridors.index, kerbs, roads, self.lifting, rules)

    @cached_property
    def _indexes(self) -> tuple[Index, ...]:
        """A frozen line, and an area that is ruled out, are obstacles here."""
        footprints, terrain = self.terrain.footprints, self.terrain
        frozen = shapely.buffer(self.frozen, SPAN_GAP_M + SPARE_M, cap_style="square", join_style="mitre")
        near = np.sort(footprints.tree.query(self.area))
        sides = _walls(np.r_[footprints.shapes[near], terrain.obstacles, frozen, self.ruled_out])
        sides["building"] = np.append(near, -1)[sides["building"].clip(max=len(near))]
        start, end, clear_m, crossed = terrain.roads.kerbs()
        kerbs = rows(KERB, len(start), start=points_of(start), end=points_of(end), clear_m=clear_m)
        is_near = shapely.intersects(segments(start, end + SPARE_M), self.area)  # a point has no line
        return (
            make_index(sides, max(terrain.clearance_m, footprints.reach_m) + 2 * SPARE_M),
            make_index(sides, 0.0),
            make_index(kerbs[is_near & (clear_m > 0)], clear_m[is_near & (clear_m > 0)]),
            make_index(kerbs[is_near & crossed], 0.0),
        )

    @cached_property
    def outlines(self) -> Rows:
        """The walls of each customer in turn, whose row stands in for their building."""
        return _walls(self.customers)

    @cached_property
    def homes(self) -> Ints:
        """Per customer, the building that it is in, or one that there is not."""
        tree = self.terrain.footprints.tree
        homes = np.full(len(self.customers), len(tree.geometries))
        who, building = tree.query(shapely.point_on_surface(self.customers), "within")
        homes[who] = building
        return homes


def _walls(shapes: Shapes) -> Rows:
    """A point has one wall, of no length."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    sizes = shapely.get_dimensions(parts)
    start, end, part = sides_of(np.where(sizes == 2, shapely.boundary(parts), parts))
    spots, spot = shapely.get_coordinates(parts[sizes == 0]), np.flatnonzero(sizes == 0)
    start, end, building = (
        np.r_[start, points_of(spots)],
        np.r_[end, points_of(spots)],
        owner[np.r_[part, spot]],
    )
    return rows(WALL, len(start), start=start, end=end, building=building)[
        np.argsort(building, kind="stable")
    ]
