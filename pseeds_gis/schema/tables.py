"""Tables with a fixed set of columns, which is how the stages hand data to one another."""

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from geopandas.array import from_shapely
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
    shapes[:], index = list(geometry), pd.RangeIndex(len(shapes))
    data: dict[str, Any] = {}
    for name, default in schema.items():
        values = np.empty(len(shapes), dtype=object if isinstance(default, str) else type(default))
        values[:] = columns.get(name, default)
        data[name] = pd.Series(values, index, object) if values.dtype == object else values
    return gpd.GeoDataFrame(data | {"geometry": from_shapely(shapes, crs)}, index, geometry="geometry")


def blank_of(default: str | bool | int | float) -> str | bool | int | float:
    """What a NULL is read as, in a column with this default."""
    return np.nan if isinstance(default, float) else type(default)()


def appended(table: gpd.GeoDataFrame, more: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The rows of both tables."""
    return pd.concat([part for part in (table, more) if len(part)] or [table], ignore_index=True)


def assigned(table: gpd.GeoDataFrame, columns: Mapping[str, Any]) -> gpd.GeoDataFrame:
    """Before its version 3, pandas would copy every column."""
    table = table.copy(deep=False)
    for name, cells in columns.items():
        table[name] = cells
    return table


def reprojected(table: gpd.GeoDataFrame, crs: CRS) -> gpd.GeoDataFrame:
    if (own := crs_of(table)) == crs:
        return table
    if own.geodetic_crs is not None and crs.geodetic_crs is not None:
        return table.to_crs(crs)
    # Local engineering grids are not tied to the earth, and differ only in their unit.
    scale = own.axis_info[0].unit_conversion_factor / crs.axis_info[0].unit_conversion_factor
    shapes = shapely.transform(np.asarray(table.geometry.values), lambda xy: xy * scale)
    return table.set_geometry(gpd.GeoSeries(shapes, index=table.index, crs=crs))


def crs_of(table: gpd.GeoDataFrame | gpd.GeoSeries) -> CRS:
    """Every table of ours has one."""
    assert table.crs is not None
    return table.crs


def records(table: pd.DataFrame) -> Iterator[Any]:
    """The rows, each with its columns as attributes and its label as `Index`."""
    return iter(table.itertuples() if len(table) else ())
