"""What the formats share: the layers to write, their geometry types, and writing one through GDAL."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from pseeds_gis.read.layers import OWN_SOURCES
from pseeds_gis.schema.messages import reports as say
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.store.data import PlanData

Tables = dict[str, gpd.GeoDataFrame]
GEOMETRY_TYPES = {name: layer.geometry for name, layer in LAYERS.items()}
BACKGROUND_LAYERS = tuple(name for name, layer in LAYERS.items() if layer.role == "background")
RECORD_LAYER = "as_written"
#: The field that names a feature.
ID_FIELDS = {
    name: layer.named_by or layer.fields[0].name
    for name, layer in LAYERS.items()
    if layer.role in ("core", "optional")
}
OUT_OF_SERVICE = ("open", "remove")

_FIONA_TYPES = {"b": "bool", "i": "int", "u": "int", "f": "float"}


def layers_to_write(plan: PlanData) -> dict[str, gpd.GeoDataFrame]:
    """The core layers, and the others that have rows."""
    return {name: table for name, table in plan.layers.items() if LAYERS[name].role == "core" or len(table)}


def without_own_columns(plan: PlanData) -> PlanData:
    """For an output that goes by the names of fields, which a column of the user's own may have too."""
    tables: dict[str, Any] = {
        name: table[[column for column in table if column in LAYERS[name] or column == "geometry"]]
        for name, table in plan.layers.items()
    }
    return PlanData(**tables, summary=plan.summary)


def bought(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["action"].isin(["new", "replace"])]


def pole_ids(nodes: pd.DataFrame) -> pd.Series:
    """A node that names no pole is its own."""
    return nodes["pole_id"].where(nodes["pole_id"] != "", nodes["node_id"])


def pole_numbers(nodes: pd.DataFrame) -> pd.Series:
    """What a crew calls each pole. A plan from before there were numbers goes by ids."""
    return nodes["pole_no"].where(nodes["pole_no"] != "", pole_ids(nodes))


def demand_kva(customers: pd.DataFrame) -> pd.Series:
    return customers[["kva_a", "kva_b", "kva_c"]].sum(axis=1)


def figure_at(summary: Any, path: str) -> Any:
    """What a summary has at a path such as "cost.total", or None."""
    for key in path.split("."):
        summary = summary.get(key) if isinstance(summary, dict) else None
    return summary


def is_off_grid(plan: PlanData) -> bool:
    """Whether generators and inverters feed all of it, so that it has no primary."""
    return bool(len(plan.transformers) and plan.transformers["source"].isin(OWN_SOURCES).all())


def setting(plan: PlanData, section: str, key: str, default: Any = None) -> Any:
    """A setting of the run that made the plan. A plan from an earlier release may not have it."""
    return plan.summary.get("settings", {}).get(section, {}).get(key, default)


def write_layer(
    table: gpd.GeoDataFrame, path: Path, *, layer: str, geometry_type: str, engine: str, **options: Any
) -> None:
    """Write one layer with the given geometry type, even if it has no rows. Any failure is an OSError."""
    if (table.geom_type == f"Multi{geometry_type}").any():  # A line drawn or merged by hand may have parts.
        geometry_type = f"Multi{geometry_type}"
    if engine == "fiona":
        failures = _fiona_failures()
        table = _promoted(table) if geometry_type.startswith("Multi") else table
        options["schema"] = {"geometry": geometry_type, "properties": _fiona_fields(table)}
    else:
        failures = (RuntimeError,)
        options |= {"geometry_type": geometry_type, "promote_to_multi": geometry_type.startswith("Multi")}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "You are attempting to write an empty DataFrame")
            table.to_file(
                path, layer=layer, engine="fiona" if engine == "fiona" else "pyogrio", index=False, **options
            )
    except failures as error:
        raise OSError(f"{path.name}: {str(error)[-200:]}") from error


def _promoted(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    kinds: dict[str, Callable[[list[Any]], BaseGeometry]]
    kinds = {
        "Point": shapely.MultiPoint,
        "LineString": shapely.MultiLineString,
        "Polygon": shapely.MultiPolygon,
    }
    shapes = [kinds[s.geom_type]([s]) if s and s.geom_type in kinds else s for s in table.geometry]
    return table.set_geometry(gpd.GeoSeries(shapes, index=table.index, crs=table.crs))


def _fiona_fields(table: gpd.GeoDataFrame) -> dict[str, str]:
    fields = table.drop(columns=table.geometry.name)
    return {str(name): _FIONA_TYPES.get(dtype.kind, "str") for name, dtype in fields.dtypes.items()}


def _fiona_failures() -> tuple[type[Exception], ...]:
    try:
        from fiona._err import CPLE_BaseError
        from fiona.errors import FionaError
    except ImportError as error:
        raise say.FIONA_MISSING().refusal() from error
    return (RuntimeError, FionaError, CPLE_BaseError)
