"""The ground under poles and spans: how high it is, and where a road asks for more headroom."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
from pyproj import CRS
from shapely import STRtree

from pseeds_gis.construction.plane import Points, xy_of
from pseeds_gis.network.arrays import Bools, Floats, Ints, mask_of, segments, shapes_of
from pseeds_gis.read.relief import Relief, Surface
from pseeds_gis.settings.construction import ConstructionSettings

#: Where the ground under a span is taken, as shares of its length. Written out, they fit a shapefile's field.
SHARES = np.linspace(0, 1, 31)
#: The ground is tried so many times as closely. What stands out between two of those places raises both.
_CLOSER = 3


@dataclass(frozen=True)
class Feet:
    """The ground at each pole."""

    height_m: Floats  #: blank where it is taken to be flat
    guessed: Bools  #: in a void of the elevation, or beyond its edge
    off_m: Floats  #: of a given height, above the elevation's


def feet_of(place: Points, given_m: Floats, relief: Relief | None, crs: CRS) -> Feet:
    """A given height counts first. With no other elevation, the ground runs straight between those."""
    given, xy = np.isfinite(given_m), xy_of(place)
    if relief is not None:
        found_m, known = relief.at(xy, crs)
        return Feet(np.where(given, given_m, found_m.round(2)), ~known & ~given, given_m - found_m)
    found_m = Surface(xy[given], given_m[given]).at(xy)[0].round(2) if given.any() else given_m
    return Feet(np.where(given, given_m, found_m), ~given & given.any(), np.full(len(xy), np.nan))


def humps_m(start: Points, end: Points, relief: Relief | None, crs: CRS, shares: Floats) -> Floats:
    """How far the ground at these shares of each span is above the straight line between its ends."""
    if relief is None or not len(start):
        return np.zeros((len(start), len(shares)))
    places = start[:, None] + (end - start)[:, None] * shares
    ground_m = relief.at(xy_of(places), crs)[0].reshape(places.shape)
    return np.asarray(ground_m - ground_m[:, :1] * (1 - shares) - ground_m[:, -1:] * shares)


def profiles_m(place: Points, ends: Ints, relief: Relief | None, crs: CRS) -> Floats:
    """The humps at SHARES, to the centimetre."""
    shares = np.linspace(0, 1, _CLOSER * (len(SHARES) - 1) + 1)
    close_m = humps_m(place[ends[:, 0]], place[ends[:, 1]], relief, crs, shares)
    taken_m, between = close_m[:, ::_CLOSER], np.arange(_CLOSER) / _CLOSER
    straight_m = taken_m[:, :-1, None] + np.diff(taken_m)[..., None] * between
    missed_m = (close_m[:, :-1].reshape(straight_m.shape) - straight_m).max(axis=2)
    taken_m[:, 1:-1] += np.maximum(missed_m[:, :-1], missed_m[:, 1:])
    return np.asarray(taken_m.round(2) + 0.0)


def is_over_road(start: Points, end: Points, streets: gpd.GeoDataFrame, rules: ConstructionSettings) -> Bools:
    """Whether any part of each span is above a carriageway. Tunnels do not count."""
    streets = streets[streets["level"] >= 0]
    if streets.empty or not len(start):
        return np.zeros(len(start), dtype=bool)
    half_m = (streets["width_m"] / 2).fillna(max(rules.unknown_offset_m - rules.verge_m, 0.0)).to_numpy(float)
    spans = STRtree(segments(xy_of(start), xy_of(end)))
    return mask_of(spans.query(shapes_of(streets), "dwithin", half_m)[1], len(start))


def headroom_m(is_mv: Bools, over_road: Bools, rules: ConstructionSettings) -> Floats:
    """What a wire keeps above the ground. A span that passes over a road keeps the road's all along."""
    road_m = np.where(is_mv, rules.mv_road_height_m, rules.lv_road_height_m)
    open_m = np.where(is_mv, rules.mv_height_m, rules.lv_height_m)
    return np.where(over_road, np.maximum(road_m, open_m), open_m)
