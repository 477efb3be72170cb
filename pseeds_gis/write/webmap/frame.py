"""The plane that the map is drawn on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from pseeds_gis.network.arrays import Floats
from pseeds_gis.store.data import PlanData

RADIUS_M = 6378137.0
MAX_LATITUDE = 85.05
#: Coordinates are whole multiples of this, about a pixel at the closest zoom.
STEP_M = 0.04


@dataclass(frozen=True)
class Frame:
    """Web Mercator metres from the middle of the plan.

    A local grid is laid on the equator, where that projection is true to scale, so it needs no other code.
    """

    to_degrees: Transformer | None  #: None for a local grid
    middle: Floats  #: longitude and latitude, or the local grid's own coordinates
    unit_m: float = 1.0

    @property
    def on_earth(self) -> bool:
        return self.to_degrees is not None

    @property
    def origin(self) -> Floats:
        """Where the middle is in Web Mercator."""
        return _mercator(*self.middle)[0] if self.on_earth else np.zeros(2)

    @property
    def stretch(self) -> float:
        """Metres on the plane to a metre on the ground."""
        return float(np.cosh(self.origin[1] / RADIUS_M))

    def place(self, xy: Floats) -> Floats:
        """Coordinates of the plan's CRS on the plane; not finite where they have no place on it."""
        if self.to_degrees is None:
            return (xy - self.middle) * self.unit_m
        # pyproj would take an array of one for a scalar, which numpy warns about.
        lon, lat = self.to_degrees.transform(*xy.T.tolist() if len(xy) == 1 else xy.T)
        with np.errstate(invalid="ignore"):
            # The short way round, so that an island on the 180th meridian stays in one piece.
            lon = self.middle[0] + (np.asarray(lon) - self.middle[0] + 180) % 360 - 180
            return _mercator(lon, lat) - self.origin


def _mercator(lon: Any, lat: Any) -> Floats:
    northing = np.arcsinh(np.tan(np.radians(np.clip(lat, -MAX_LATITUDE, MAX_LATITUDE))))
    return np.column_stack([RADIUS_M * np.radians(lon), RADIUS_M * northing])


def make_frame(plan: PlanData) -> Frame:
    """The frame about the plan's customers, or else about whatever it holds."""
    for table in (plan.customers, *plan.layers.values()):
        xy = shapely.get_coordinates(table.geometry.values)
        if len(xy := xy[np.isfinite(xy).all(axis=1)]):
            return _frame_about(np.quantile(xy, 0.5, axis=0, method="lower"), table.crs)
    return Frame(None, np.zeros(2))


def _frame_about(middle: Floats, crs: CRS | None) -> Frame:
    if crs is None:
        return Frame(None, middle)
    # An angle's factor is to radians.
    unit_m = crs.axis_info[0].unit_conversion_factor * (RADIUS_M if crs.is_geographic else 1.0)
    local = Frame(None, middle, unit_m)
    if crs.geodetic_crs is None:
        return local
    try:
        to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)
    except ProjError:
        return local
    lon, lat = to_degrees.transform(*middle.tolist())
    return Frame(to_degrees, np.array([lon, lat])) if abs(lat) < MAX_LATITUDE else local
