"""Ground to build on, given on the grid of tests/construction/site.py."""

import numpy as np
import pytest

from tests.construction.site import CRS, EAST, NORTH, layer, plan_of
from tests.graph.scenes import house, line


def raster(file, height_m, cell_m=2.0, reach_m=400, **profile):
    """A GeoTIFF of a function of x and y."""
    rasterio = pytest.importorskip("rasterio")
    along = np.arange(-reach_m, reach_m, cell_m) + cell_m / 2
    x, y = np.meshgrid(along, -along)
    transform = rasterio.Affine(cell_m, 0, EAST - reach_m, 0, -cell_m, NORTH + reach_m)
    size = {"width": len(along), "height": len(along), "count": 1, "dtype": "float32"}
    with rasterio.open(file, "w", **{"crs": CRS, "transform": transform, **size} | profile) as out:
        out.write((height_m(x, y) + 0 * x).astype("float32"), 1)
    return file


def lane():
    """Houses at both ends of a street, and none along its middle."""
    houses = [house(x, 13) for x in (-130, -110, -90, 90, 110)]
    return {"customers": layer(houses), "streets": layer([line((-140, 0), (140, 0))])}


def quick(layers, **settings):
    return plan_of(layers, **{"search.effort": 0.02} | settings)


def xs(table):
    return table.to_crs(CRS).centroid.x.to_numpy() - EAST
