"""Geometry in a table's cells, as databases and portals write it: WKT, hex WKB or GeoJSON."""

import json
import re
from typing import Any

import numpy as np
import shapely

from pseeds_gis.read.files.features import Shapes
from pseeds_gis.read.names import DIMENSIONS
from pseeds_gis.read.table.cells import Texts, is_blank, texts_of
from pseeds_gis.read.table.sheet import Sheet

#: PostgreSQL and SQL Server each put a mark before binary data. The first byte is the byte order.
_HEX = re.compile(r"(?:\\{1,2}x|0x)?(0[01](?:[0-9a-f]{2}){8,})", re.IGNORECASE)
_WITH_SRID = re.compile(r"SRID=(\d+)\s*;(.*)", re.IGNORECASE | re.DOTALL)
_CELLS_TRIED = 20
_WGS84 = "EPSG:4326"


def read_shapes(cells: Texts) -> tuple[Shapes, set[str]]:
    """Each cell's shape or None, and the CRSs that the cells name."""
    shapes, named = np.full(len(cells), None, dtype=object), set()
    for row, (cell, text) in enumerate(zip(cells, texts_of(cells), strict=True)):
        shapes[row], crs = _read(cell, text)
        named.add(crs)
    return shapes, named - {""}


def _read(cell: Any, text: str) -> tuple[Any, str]:
    if isinstance(cell, shapely.Geometry):
        return cell, ""
    try:
        if text.startswith("{"):
            return _from_geojson(text)
        if hexadecimal := _HEX.fullmatch(text):
            cell = bytes.fromhex(hexadecimal[1])
        if isinstance(cell, bytes):
            shape = shapely.from_wkb(cell, on_invalid="ignore")
            srid = int(shapely.get_srid(shape))
        else:
            srid, text = (int(parts[1]), parts[2]) if (parts := _WITH_SRID.fullmatch(text)) else (0, text)
            shape = shapely.from_wkt(text, on_invalid="ignore")
    except (
        ValueError,
        KeyError,
        TypeError,
        RecursionError,
        NotImplementedError,
        shapely.errors.ShapelyError,
    ):
        return None, ""
    return shape, f"EPSG:{srid}" if srid > 0 else ""


def _from_geojson(text: str) -> tuple[Any, str]:
    content = json.loads(text)
    if "type" not in content:
        return None, ""
    geometry = content["geometry"] if content["type"] == "Feature" else content
    if not isinstance(geometry, dict) or not isinstance(geometry.get("type"), str):
        return None, ""
    shape = shapely.geometry.shape(geometry)
    if stated := content.get("crs") or geometry.get("crs"):
        return shape, str(stated["properties"]["name"])
    # GeoJSON is in WGS 84 unless it says otherwise, and many writers of projected coordinates do not.
    return shape, _WGS84 if shapely.get_coordinates(shape).any() and max(
        map(abs, shape.bounds)
    ) <= 360 else ""


def shape_columns(sheet: Sheet) -> list[str]:
    """The unmatched columns that hold shapes of the role's kind. An outline says more than its middle."""
    found: dict[int, list[str]] = {}
    for name, column in sheet.table.items():
        if name in sheet.columns.values() or column.dtype.kind != "O":
            continue
        cells = column.dropna().to_numpy(dtype=object)
        cells = cells[cells != ""][:_CELLS_TRIED]
        cells = cells[~is_blank(texts_of(cells))]
        dimensions = shapely.get_dimensions(read_shapes(cells)[0])
        if 2 * np.isin(dimensions, DIMENSIONS.get(sheet.role, ())).sum() > len(cells):
            found.setdefault(int(dimensions.max()), []).append(str(name))
    return found[max(found)] if found else []
