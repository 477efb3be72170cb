"""Tables with a fixed set of columns, which is how the stages hand data to one another."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

#: Column name to default value. The default's type is the column's: str, bool, int or float.
Schema = Mapping[str, str | bool | int | float]


def make_table(
    schema: Schema, geometry: Any = (), crs: CRS | None = None, **columns: Any
) -> gpd.GeoDataFrame:
    """A table with every column of `schema` and a range index; columns not given take their default."""
    if unknown := set(columns) - set(schema):
        raise KeyError(f"Not in the schema: {sorted(unknown)}")
    shapes = np.empty(len(geometry), dtype=object)
    shapes[:] = list(geometry)
    data = {}
    for name, default in schema.items():
        values = np.empty(len(shapes), dtype=object if isinstance(default, str) else type(default))
        values[:] = columns.get(name, default)
        data[name] = pd.Series(values, dtype=values.dtype)
    return gpd.GeoDataFrame(data, geometry=gpd.GeoSeries(shapes, crs=crs))


def blank_of(default: str | bool | int | float) -> str | bool | int | float:
    """What a NULL is read as, in a column with this default."""
    return np.nan if isinstance(default, float) else type(default)()
