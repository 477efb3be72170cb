"""Reads one layer, in whatever format, as it is in its file."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from pseeds_gis.read.files import domains, drawing, osm, parquet, postgis, spreadsheet
from pseeds_gis.read.files.address import Database
from pseeds_gis.read.files.downloads import cut_short
from pseeds_gis.read.files.entry import OSM, TEXT_TABLES, Entry, gdal_options, unreadable
from pseeds_gis.read.files.header import Known
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.files.placemarks import gpx_columns, kml_columns
from pseeds_gis.read.files.shapefile import complete_shapefile, restore_index
from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import files as say

Shapes = NDArray[np.object_]
#: Keys that a database makes up. They follow the order of rows, so they are not the user's ids.
_ROW_NUMBERS = ("", "fid", "ogc_fid", "objectid")


@dataclass(frozen=True)
class Features:
    table: pd.DataFrame  #: its index is the row that a message names
    shapes: Shapes | None = None  #: None where the format has no geometry
    crs: CRS | None = None
    with_heights: Shapes | None = None  #: the shapes, with any third coordinate that they came with
    keys: NDArray[np.int64] | None = None  #: of its rows, in a file that is a database


def read_features(
    entry: Entry, files: Files, known: Known, encoding: str | None, dimensions: tuple[int, ...] = ()
) -> Features:
    """`dimensions` are those of the geometry wanted, and decide what a drawing's entities stand for."""
    most = files.io.max_features
    try:
        if entry.suffix == ".dxf":
            features = _split(_read_drawing(entry, files, dimensions))
        else:
            features = _read(entry, files, known, encoding, most + 1)
    except InputError:
        raise
    except MemoryError:
        raise say.TOO_LARGE_FOR_MEMORY().refusal(file=entry.label) from None
    except Exception as error:  # each library has errors of its own for a damaged file
        raise unreadable(entry.label, error) from None
    if len(features.table) > most:
        raise entry.refusal(say.TOO_MANY_FEATURES(most=most))
    if entry.frame is None and (said := cut_short(entry.path, features.table, alone=entry.alone)):
        files.log.add(entry.finding(said))
    return features


def geometry_type(entry: Entry, files: Files) -> str:
    """As the file declares it, in GDAL's words. "" where only reading the features would tell."""
    if entry.is_table or entry.suffix in (*OSM, ".dxf"):
        return ""
    try:
        if isinstance(entry.path, Database):
            return postgis.declared_geometry(entry.path, entry.layer or "")
        if entry.suffix in parquet.PARQUET:
            return parquet.declared_geometry(entry.path)
        path = files.openable(entry.path)
        if entry.suffix == ".shp":
            restore_index(path)
        with gdal_options():
            layers = dict(pyogrio.list_layers(path).tolist())
    except Exception:  # reading the layer will say what is wrong with it
        return ""
    declared = str(layers[entry.layer] if entry.layer else next(iter(layers.values()), ""))
    return "" if declared.startswith(("Unknown", "Geometry")) else declared


def _read(entry: Entry, files: Files, known: Known, encoding: str | None, most: int) -> Features:
    if entry.frame is not None:
        return _split(entry.frame)
    if isinstance(entry.path, Database):
        return _split(postgis.read_table(entry.path, entry.layer or "", most))
    if entry.suffix in TEXT_TABLES:
        if spreadsheet.has_far_more_rows(entry.path, most):
            raise entry.refusal(say.TOO_MANY_FEATURES(most=most - 1))
        content = entry.path.read_bytes()
        text = spreadsheet.decode(content, entry.label, encoding, files.io.encoding, files.log)
        return Features(spreadsheet.read_csv(text, entry.label, known, most))
    if entry.is_table:
        return Features(spreadsheet.read_worksheet(entry.path, entry.name, entry.label, known, most))
    if entry.suffix in parquet.PARQUET:
        if parquet.row_count(entry.path) >= most:
            raise entry.refusal(say.TOO_MANY_FEATURES(most=most - 1))
        return _split(parquet.read_parquet(entry.path))
    path = files.openable(entry.path)
    if entry.suffix == ".shp":
        complete_shapefile(path, entry.label, files, encoding)
    with gdal_options(CPL_TMPDIR=str(files.scratch)):
        if entry.suffix in OSM:
            return _split(osm.read_osm(path, entry.name, known, most))
        features = _split(_read_layer(path, entry, files.io.engine, most))
        if entry.suffix not in (".gpkg", ".gdb", ".sqlite"):
            return features
        return replace(features, keys=_without_geometry(path, entry.layer, columns=[]).index.to_numpy())


def _read_drawing(entry: Entry, files: Files, dimensions: tuple[int, ...]) -> pd.DataFrame:
    path, part = files.openable(entry.path), entry.layer or drawing.WHOLE
    # A block is a point, unless lines or outlines are wanted, which it may hold.
    expanded = 1 in dimensions or dimensions == (2,)
    with gdal_options(DXF_INLINE_BLOCKS=str(expanded).upper()):
        entities = pyogrio.read_dataframe(path, drawing.WHOLE, on_invalid="fix")
    features = drawing.features_of(entities, part, dimensions)
    projection = path.with_suffix(".prj")
    return features.set_crs(projection.read_text(errors="replace")) if projection.is_file() else features


def _read_layer(path: Path, entry: Entry, engine: Literal["pyogrio", "fiona"], most: int) -> pd.DataFrame:
    info = pyogrio.read_info(path, layer=entry.layer)
    if info["features"] >= most:
        raise entry.refusal(say.TOO_MANY_FEATURES(most=most - 1))
    if entry.suffix in (".kml", ".kmz"):
        # fiona's wheels lack the driver that reads KMZ and KML's attributes.
        return kml_columns(pyogrio.read_dataframe(path, layer=entry.layer, max_features=most))
    if entry.suffix == ".gpx":
        return gpx_columns(pyogrio.read_dataframe(path, layer=entry.layer, max_features=most))
    options: dict[str, Any] = {"on_invalid": "fix"} if engine == "pyogrio" else {}
    rows = most if info["features"] < 0 else None
    frame: pd.DataFrame = gpd.read_file(path, layer=entry.layer, engine=engine, rows=rows, **options)
    if 0 <= len(frame) < info["features"] and entry.suffix != ".shp":  # a .dbf also counts deleted rows
        raise say.FEATURES_LOST(count=len(frame), total=info["features"]).refusal(file=entry.label)
    restore_long_integers(frame, path, entry.layer, info)
    key = info["fid_column"]
    is_json = "json" in entry.suffix and not key and "fid" not in frame
    if is_json or (key.lower() not in _ROW_NUMBERS and key not in frame):
        keys = _without_geometry(path, entry.layer, columns=[]).index
        # GDAL numbers GeoJSON's features from zero where they have no id of their own.
        if len(keys) == len(frame) and not (is_json and keys.equals(pd.RangeIndex(len(keys)))):
            frame[key or "fid"] = keys.to_numpy()
    domains.decode(frame, path, entry.layer)
    return frame


def _without_geometry(path: Path, layer: str | None, **options: Any) -> pd.DataFrame:
    return pd.DataFrame(
        pyogrio.read_dataframe(path, layer, read_geometry=False, fid_as_index=True, **options)
    )


def restore_long_integers(frame: pd.DataFrame, path: Path, layer: str | None, info: dict[str, Any]) -> None:
    """A column of integers with blanks arrives as floats, which lose the last digits of a long id."""
    for name, kind in zip(info["fields"], info["dtypes"], strict=True):
        floated = kind == "int64" and name in frame and frame[name].dtype == float
        if floated and frame[name].abs().max() >= 2**53:
            quoted = name.replace('"', '""')
            exact = _without_geometry(path, layer, columns=[name], where=f'"{quoted}" IS NOT NULL')
            cells = np.full(len(frame), None, dtype=object)
            cells[frame[name].notna()] = exact[name].sort_index().tolist()
            frame[name] = cells


def _split(frame: Any) -> Features:
    if isinstance(frame, gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=frame)
    table = pd.DataFrame(frame)
    if table.index.name and table.index.name not in table:
        table = table.reset_index()
    table = table.set_axis(pd.RangeIndex(1, len(table) + 1))
    active = getattr(frame, "active_geometry_name", None)
    if not isinstance(frame, gpd.GeoDataFrame) or active not in frame:
        return Features(table.rename(columns=str))
    shapes = np.asarray(frame.geometry.array, dtype=object)
    return Features(
        table.drop(columns=active).rename(columns=str), shapely.force_2d(shapes), frame.crs, shapes
    )
