"""True ground lengths, whatever the CRS."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Geod, Transformer

#: Releases of PROJ differ by nanometres, which is enough to send one seed's search another way.
_DECIMALS = 5


def ground_lengths_m(lines: Any, crs: CRS) -> NDArray[np.float64]:
    """Geodesic length of each line. A local engineering grid has no ellipsoid, so its plane is the ground."""
    lines = np.asarray(lines, dtype=object)
    if crs.geodetic_crs is None:
        return np.asarray(shapely.length(lines) * crs.axis_info[0].unit_conversion_factor, dtype=float)
    parts, owner = shapely.get_parts(lines, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    if len(xy) < 2:
        return np.zeros(len(lines))
    geodetic = crs.geodetic_crs
    # A few geodetic systems count in grads.
    degrees = np.degrees(geodetic.axis_info[0].unit_conversion_factor)
    lon, lat = np.multiply(Transformer.from_crs(crs, geodetic, always_xy=True).transform(*xy.T), degrees)
    steps = (crs.get_geod() or Geod(ellps="WGS84")).inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2]
    inside = part[:-1] == part[1:]
    lengths_m = np.bincount(owner[part[1:][inside]], weights=steps[inside], minlength=len(lines))
    return np.round(lengths_m.astype(float), _DECIMALS)
