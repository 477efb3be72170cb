"""What the formats share: the layers to write, their geometry types, and writing one through GDAL."""

import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd

from pseeds_gis.schema.findings import refusal
from pseeds_gis.store.data import PlanData

GEOMETRY_TYPES = {
    "nodes": "Point",
    "lv_lines": "LineString",
    "transformers": "Point",
    "customers": "Point",
    "service_drops": "LineString",
    "fuses": "Point",
    "mv_lines": "LineString",
    "service_areas": "MultiPolygon",
    "findings": "Point",
    "works": "Point",
    "streets": "LineString",
    "buildings": "MultiPolygon",
    "obstacles": "Unknown",
    "ruled_out": "Polygon",
    "candidate_nodes": "Point",
    "candidate_spans": "LineString",
    "candidate_drops": "LineString",
    "as_written": "Point",
}
#: Written even when empty, so that users' scripts and projects always find them.
CORE_LAYERS = (
    "nodes", "lv_lines", "transformers", "customers", "service_drops", "mv_lines", "service_areas",
    "findings", "works",
)  # fmt: skip
#: The user's own input, kept in plan.gpkg to draw the plan on.
BACKGROUND_LAYERS = ("streets", "buildings", "obstacles", "ruled_out")
#: What `evaluate` compares a planner's edits with. It has no style, and is never exported.
RECORD_LAYER = "as_written"
#: The field that names a feature.
ID_FIELDS = {
    "nodes": "node_id",
    "lv_lines": "line_id",
    "transformers": "trafo_id",
    "customers": "cust_id",
    "service_drops": "drop_id",
    "fuses": "fuse_id",
    "mv_lines": "line_id",
    "service_areas": "trafo_id",
    "findings": "code",
    "works": "work",
    "candidate_nodes": "node_id",
    "candidate_spans": "line_id",
    "candidate_drops": "cust_id",
}
OUT_OF_SERVICE = ("open", "remove")

_FIONA_TYPES = {"b": "bool", "i": "int", "u": "int", "f": "float"}


def layers_to_write(plan: PlanData) -> dict[str, gpd.GeoDataFrame]:
    """The core layers, and the others that have rows."""
    return {name: table for name, table in plan.layers.items() if name in CORE_LAYERS or len(table)}


def setting(plan: PlanData, section: str, key: str, default: Any = None) -> Any:
    """A setting of the run that made the plan. A plan from an earlier release may not have it."""
    return plan.summary.get("settings", {}).get(section, {}).get(key, default)


def write_layer(
    table: gpd.GeoDataFrame, path: Path, *, layer: str, geometry_type: str, engine: str, **options: Any
) -> None:
    """Write one layer with the given geometry type, even if it has no rows. Any failure is an OSError."""
    geometry_type = _widened(table, geometry_type)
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
            table.to_file(path, layer=layer, engine=engine, index=False, **options)
    except failures as error:
        raise OSError(f"{path.name}: {str(error)[-200:]}") from error


def _widened(table: gpd.GeoDataFrame, geometry_type: str) -> str:
    """A line drawn or merged by hand may have several parts."""
    return f"Multi{geometry_type}" if (table.geom_type == f"Multi{geometry_type}").any() else geometry_type


def _promoted(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    import shapely

    kinds = {
        "Point": shapely.MultiPoint,
        "LineString": shapely.MultiLineString,
        "Polygon": shapely.MultiPolygon,
    }
    shapes = [kinds[s.geom_type]([s]) if s and s.geom_type in kinds else s for s in table.geometry]
    return table.set_geometry(gpd.GeoSeries(shapes, index=table.index, crs=table.crs))


def _fiona_fields(table: gpd.GeoDataFrame) -> dict[str, str]:
    fields = table.drop(columns=table.geometry.name)
    return {name: _FIONA_TYPES.get(dtype.kind, "str") for name, dtype in fields.dtypes.items()}


def _fiona_failures() -> tuple[type[Exception], ...]:
    try:
        from fiona._err import CPLE_BaseError
        from fiona.errors import FionaError
    except ImportError as error:
        raise refusal(
            "writer_missing",
            "io.engine is fiona, which is not installed. Install it, or set io.engine=pyogrio.",
        ) from error
    return (RuntimeError, FionaError, CPLE_BaseError)
