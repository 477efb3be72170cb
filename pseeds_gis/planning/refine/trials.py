"""The places at which a pole is tried."""

from itertools import combinations

import numpy as np

from pseeds_gis.construction.plane import Points, points_of, share_along, unit, xy_of
from pseeds_gis.construction.roads import Roads

#: Rings round a place, in metres, each turned against the last.
_RINGS = np.outer(
    np.array([0.8, 2.0, 4.5, 9.0]) * np.exp(0.3j * np.arange(4)), np.exp(0.25j * np.pi * np.arange(8))
)
#: Steps along a straight line, in metres.
_STEPS_M = np.array([0.0, -3.0, 3.0, -7.0, 7.0, -13.0, 13.0])
#: A pole of a street may stand this far behind the verge, which is enough to line it up.
VERGE_DEPTH_M = 1.0


def places_near(seeds: Points, neighbours: Points, beyond: list[tuple[complex, complex]]) -> Points:
    """Round the seeds, in line between two neighbours, and in line with the spans `beyond` a neighbour."""
    between = seeds[0] + (seeds[-1] - seeds[0]) * np.linspace(0, 1, 4 * len(seeds) - 3)
    middle = between[len(between) // 2]
    found = [between, (middle + _RINGS).ravel()]
    if lines := [*combinations(neighbours.tolist(), 2), *beyond]:
        start, end = np.array(lines).T
        foot = start + (end - start) * share_along(middle, start, end)
        found += [(foot[:, None] + unit(end - start)[:, None] * _STEPS_M).ravel(), (start + end) / 2]
    return np.concatenate(found)


def onto_verges(places: Points, seeds: Points, roads: Roads) -> tuple[Points, float]:
    """If a seed is on a verge, the nearest place on one to each place, and a few across the street.

    Also how far inside the verge they may be, which is no further than the seeds are.
    """
    if not roads.on_verge:
        return places, 0.0
    both = np.concatenate([seeds, places])
    centre_xy, offset_m = roads.frontage(xy_of(both))
    centre = points_of(centre_xy)
    insets_m = (offset_m - abs(both - centre))[: len(seeds)]
    if not (insets_m > -VERGE_DEPTH_M - 0.01).any():
        return places, 0.0
    inset_m, beside = max(float(np.nanmax(insets_m)), 0.0), ~np.isnan(offset_m)
    centre, offset_m, aside = centre[beside], offset_m[beside], (both - centre)[beside]
    nearest_m = np.maximum(offset_m - inset_m, roads.least_m)
    aside = unit(aside) * np.clip(abs(aside), nearest_m, offset_m + VERGE_DEPTH_M)
    return np.concatenate([centre + aside, (centre - aside)[::6]]), inset_m
