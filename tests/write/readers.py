"""Reading the GIS and CAD exports back, with something other than what wrote them."""

import struct

import geopandas as gpd
import pyogrio
import pyproj
import shapely

EXPORTED = (
    "nodes", "lv_lines", "transformers", "customers", "service_drops", "mv_lines", "service_areas",
    "findings", "works",
)  # fmt: skip


def read_shapefile(path):
    """Decoded here from ESRI's specification, since GDAL wrote it. Fields are text; polygons are skipped."""
    data, at, shapes = path.read_bytes(), 100, []
    while at < len(data):
        (words,), (kind,) = struct.unpack_from(">i", data, at + 4), struct.unpack_from("<i", data, at + 8)
        shape = shapely.Point(struct.unpack_from("<2d", data, at + 12)) if kind == 1 else None
        if kind == 3:
            parts, points = struct.unpack_from("<2i", data, at + 44)
            xy = struct.unpack_from(f"<{2 * points}d", data, at + 52 + 4 * parts)
            shape = shapely.LineString(zip(xy[::2], xy[1::2], strict=True))
        shapes.append(shape)
        at += 8 + 2 * words
    table, encoding = path.with_suffix(".dbf").read_bytes(), path.with_suffix(".cpg").read_text()
    rows, header, record = struct.unpack_from("<IHH", table, 4)
    columns, offset = {}, header + 1
    for start in range(32, header - 1, 32):
        name, width = table[start : start + 11].rstrip(b"\0").decode(encoding), table[start + 16]
        columns[name] = [table[offset + i * record :][:width].decode(encoding).strip() for i in range(rows)]
        offset += width
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=path.with_suffix(".prj").read_text())


def read_export(folder, format, layer):
    if format == "shp":
        return read_shapefile(folder / "shp" / f"{layer}.shp")
    if format == "geojson":
        return pyogrio.read_dataframe(folder / "geojson" / f"{layer}.geojson")
    if format == "kml":
        return pyogrio.read_dataframe(folder / "plan.kml", layer=layer)
    table = pyogrio.read_dataframe(folder / "dxf" / "plan.dxf", where=f"Layer = '{layer.upper()}'")
    prj = folder / "dxf" / "plan.prj"
    return table.set_crs(prj.read_text()) if prj.exists() else table


def geodesic_m(table):
    geod = pyproj.Geod(ellps="WGS84")
    return [geod.geometry_length(line) for line in table.geometry.to_crs(4326)]


def assert_same_counts_and_lengths(plan, folder, format):
    for layer in (name for name in EXPORTED if len(plan.layers[name])):
        if format == "dxf" and layer in ("service_areas", "findings", "works"):
            continue  # A drawing has an entity per ring, and none for what has no place.
        ours, theirs = plan.layers[layer], read_export(folder, format, layer)
        assert len(theirs) == len(ours), layer
        if "length_m" in ours:
            worst_m = max(abs(a - b) for a, b in zip(geodesic_m(ours), geodesic_m(theirs), strict=True))
            assert worst_m < 0.001, layer
