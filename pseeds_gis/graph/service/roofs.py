"""Keeping drops off other people's roofs: by another point of the wall, or else from another pole."""

import numpy as np
import shapely

from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.graph.layout import Layout
from pseeds_gis.graph.open_ground.links import add_links
from pseeds_gis.graph.service.drops import CLEAN, HOPELESS, OVER, UNTESTED, Reach
from pseeds_gis.graph.service.remote import walled_in
from pseeds_gis.graph.service.spurs import add_service_poles
from pseeds_gis.network.arrays import Bools, Floats, Ints, Shapes, coarse, distances, mask_of, ranks
from solver.assignment import match

#: A drop may end this far apart along a wall, and the nearest few such points are tried.
WALL_STEP_M, WALL_POINTS = 3.0, 6
#: Poles are added this often, each time away from those that could not be connected.
ROUNDS = 2


def clear_roofs(reach: Reach, layout: Layout) -> None:
    """Give a drop that passes over no roof to every customer for whom the ground has one."""
    barred = np.empty((0, 2))
    for turn in range(ROUNDS + 1):
        needy, since = _lead_round_roofs(reach, layout), len(layout.poles)
        if turn == ROUNDS or not needy.any():
            return
        add_service_poles(needy, reach, layout.settings.max_drop_m, barred, layout, over_roofs=False)
        if since == len(layout.poles):
            return
        add_links(layout, since)
        new = np.arange(len(layout.poles)) >= since
        pocket = walled_in(layout) & new
        barred = np.vstack([barred, layout.xy[pocket]])
        layout.withdraw(pocket)


def _lead_round_roofs(reach: Reach, layout: Layout) -> Bools:
    """End drops at a point of the wall that their pole can see. Returns who still has no such drop."""
    drops, footprints = reach.drops().copy(), layout.terrain.footprints
    start, customer = layout.xy[drops["pole"]], drops["customer"]
    usual = reach.wanted[customer] & (drops["length_m"] <= layout.settings.max_drop_m)
    roof = drops["roof"]
    new = usual & (roof == UNTESTED)
    roof[new] = np.where(footprints.over_roof(start[new], drops["wall"][new]), OVER, CLEAN)
    rows = np.flatnonzero((roof == OVER) & _left_out(reach, roof == CLEAN, layout)[customer])
    seen, walls = walls_in_sight(
        start[rows],
        reach.shapes[customer[rows]],
        drops["extra"][rows],
        layout.settings.max_drop_m,
        layout.terrain,
    )
    roof[rows], rows = HOPELESS, rows[seen]
    drops["wall"][rows], drops["length_m"][rows], roof[rows] = walls, distances(start[rows], walls), CLEAN
    needy = _left_out(reach, roof == CLEAN, layout) & mask_of(customer, len(reach.shapes))
    reach.replace(drops)
    return needy


def walls_in_sight(
    poles: Floats, buildings: Shapes, extra: Floats, reach_m: float, terrain: Terrain
) -> tuple[Ints, Floats]:
    """The poles that see a wall of their building past every roof, and its nearest such point.

    The drop pays the same `extra` for obstacles as before.
    """
    walls, row = shapely.get_coordinates(shapely.segmentize(buildings, WALL_STEP_M), return_index=True)
    length_m = distances(poles[row], walls)
    tried = np.lexsort((coarse(length_m), row))
    tried = tried[(ranks(row[tried]) < WALL_POINTS) & (length_m[tried] <= reach_m)]
    tried = tried[~terrain.footprints.over_roof(poles[row[tried]], walls[tried])]
    tried = tried[terrain.crossing_cost(poles[row[tried]], walls[tried]) == extra[row[tried]]]
    best = tried[ranks(row[tried]) == 0]
    return row[best], walls[best]


def _left_out(reach: Reach, rows: Bools, layout: Layout) -> Bools:
    drops, nobody = reach.drops(), np.full(len(reach.shapes), -1)
    pole = match(drops["customer"][rows], drops["pole"][rows], layout.poles["room"], nobody)
    return reach.wanted & (pole < 0)
