"""Poles off the streets, for customers that the poles so far cannot reach or have no room for."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from pseeds_gis.graph.layout import Layout, Origin
from pseeds_gis.graph.service.drops import Reach, drops_between
from pseeds_gis.network.arrays import Bools, Floats, Ints, coarse, mask_of, nearest
from solver.assignment import cover, with_slack
from solver.tauten import tauten

#: The lattice of possible positions has this many steps to the longest drop.
LATTICE_STEPS = 2.7
#: Rough prices in metres of line, which only rank positions: a pole, a metre of drop, a drop over a roof.
POLE_M, DROP_M, ROOF_M = 40.0, 0.3, 15.0


def add_service_poles(
    needy: Bools, reach: Reach, reach_m: float, barred: Floats, layout: Layout, *, over_roofs: bool = True
) -> Bools:
    """Add few poles that together reach the needy customers, and return those that they do reach.

    No pole goes near a `barred` point, where one has turned out to be impossible to connect.
    """
    rows = np.flatnonzero(needy)
    spots = _spots(reach, rows, reach_m, barred, layout)
    drops = drops_between(reach.shapes[rows], spots, reach_m, layout.terrain)
    over_roof = layout.terrain.footprints.over_roof(spots[drops["pole"]], drops["wall"])
    price = DROP_M * drops["length_m"] + POLE_M * (drops["extra"] > 0) + ROOF_M * over_roof
    if not over_roofs:
        drops, price = drops.compress(~over_roof), price[~over_roof]
    order = np.lexsort((drops["customer"], coarse(price), drops["pole"]))
    offers: list[list[tuple[int, int]]] = [[] for _ in spots]
    ranked = np.column_stack([drops["pole"], drops["customer"], coarse(price)])[order]
    for spot, customer, cost in ranked.tolist():
        offers[spot].append((customer, cost))
    # Further out than a couple of spans the line is shared, so distance stops counting.
    lead_in_m = np.minimum(nearest(spots, layout.xy[layout.up])[0], 2 * layout.max_span_m)
    room = int(with_slack(np.array(layout.settings.max_drops_per_pole)))
    chosen = cover(spots, offers, coarse(POLE_M + lead_in_m / 2).tolist(), room, layout.spacing_m)
    layout.allow(len(chosen), "customers")
    if chosen:
        options = [_alternatives(spot, chosen[spot], drops, price) for spot in sorted(chosen)]
        places = [(spots[at], price_m) for at, price_m in options]
        xy = tauten(places, layout.xy[layout.up], layout.is_free, layout.spacing_m, layout.max_span_m)
        layout.add_poles(xy, Origin.SERVICE)
    return mask_of(rows[[customer for taken in chosen.values() for customer in taken]], len(needy))


def _alternatives(spot: int, customers: list[int], drops: NDArray[Any], price: Floats) -> tuple[Ints, Floats]:
    """The spots that reach all these customers, this one first, and the price of their drops from each."""
    rows = np.concatenate(
        [np.arange(bisect_left(drops["customer"], k), bisect_right(drops["customer"], k)) for k in customers]
    )
    spots, which, count = np.unique(drops["pole"][rows], return_inverse=True, return_counts=True)
    full = np.flatnonzero(count == len(customers))
    full = full[np.argsort(spots[full] != spot, kind="stable")]
    return spots[full], np.bincount(which, price[rows])[full].astype(float)


def _spots(reach: Reach, rows: Ints, reach_m: float, barred: Floats, layout: Layout) -> Floats:
    """Where a pole could stand: a lattice over open ground, and the corners of blocks for narrow gaps."""
    terrain = layout.terrain
    outline = np.vstack([reach.xy[rows], shapely.get_coordinates(shapely.envelope(reach.shapes[rows]))])
    step_m = max(layout.settings.max_drop_m / LATTICE_STEPS, reach_m / 8)
    lattice = _lattice(outline, np.median(reach.xy, axis=0), step_m, reach_m)
    spots = np.vstack([lattice[terrain.is_free(lattice)], terrain.waypoints(outline, reach_m)])
    spots = spots[nearest(spots, np.vstack([layout.xy[layout.up], barred]))[0] > layout.spacing_m]
    spots = spots[~layout.under_span(spots)]
    return np.asarray(spots[~terrain.in_courtyard(spots, reach_m)])


def _lattice(places: Floats, origin: Floats, step_m: float, reach_m: float) -> Floats:
    """Points of a square lattice near the places. Tied to the customers, it does not depend on the CRS."""
    origin = origin + step_m * np.array([0.31, 0.43])
    cells = np.round((places - origin) / step_m).astype(np.int64)
    keys = np.unique(cells[:, 0] + 1j * cells[:, 1])
    offsets = np.arange(-np.ceil(reach_m / step_m), np.ceil(reach_m / step_m) + 1)
    for axis in (1, 1j):
        keys = np.unique(keys[:, None] + axis * offsets)
    xy = origin + step_m * np.column_stack([keys.real, keys.imag])
    return np.asarray(xy[nearest(xy, places)[0] <= reach_m])
