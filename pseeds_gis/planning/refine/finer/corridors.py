"""The centre lines that a street's poles and spans keep to."""

import geopandas as gpd
import numpy as np

from pseeds_gis.construction.plane import Points, sides_of, xy_of
from pseeds_gis.construction.roads import Roads
from pseeds_gis.network.arrays import Floats, shapes_of
from solver.native.bundle import rows
from solver.spotting.cells import make_index
from solver.spotting.land import STREET, STREET_REACH_M
from solver.spotting.streets import centres_near, street_factors


class Corridors:
    """The streets at ground level."""

    def __init__(self, streets: gpd.GeoDataFrame, roads: Roads) -> None:
        streets = streets[streets["level"] == 0]
        start, end, street = sides_of(shapes_of(streets))
        verge_m = np.nan_to_num(roads.frontage(xy_of((start + end) / 2))[1]) * roads.on_verge
        factor = streets["cost_factor"].to_numpy(float)[street]
        pieces = rows(STREET, len(start), start=start, end=end, verge_m=verge_m, factor=factor)
        self.index = make_index(pieces, STREET_REACH_M + verge_m)

    def __bool__(self) -> bool:
        return len(self.index.pieces) > 0

    def nearest(self, points: Points) -> Points:
        """The nearest point of a centre line; NaN away from the streets."""
        return centres_near(self.index, points)

    def factors(self, start: Points, end: Points, max_offset_m: float) -> Floats:
        """The cost factor of the streets that each span follows; infinite where it leaves them."""
        return street_factors(self.index, start, end, max_offset_m)
