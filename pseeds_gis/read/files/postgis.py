"""The tables and views of a PostgreSQL database, as layers."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd
import shapely
from pyproj import CRS

from pseeds_gis.read.files.address import Database
from pseeds_gis.read.files.connection import postgis_schema, quoted, run, transaction
from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.log import ALL
from pseeds_gis.schema.messages import databases as say
from pseeds_gis.schema.wording import listing

if TYPE_CHECKING:
    from sqlalchemy import Connection

#: The comment on a table that an export wrote. An earlier plan has customers and transformers too.
EXPORTED = "Written by pseeds export"
_TABLES = """
    SELECT nspname, relname, pg_table_is_visible(c.oid), obj_description(c.oid, 'pg_class')
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition
        AND nspname !~ '^pg_' AND nspname <> 'information_schema' AND has_schema_privilege(n.oid, 'USAGE')
        AND relname NOT IN ('layer_styles', 'qgis_projects')
        AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'e')
    ORDER BY 1, 2
"""
_COLUMNS = """
    SELECT attname, coalesce(base.typname, t.typname), format_type(atttypid, atttypmod),
        EXISTS (SELECT FROM pg_index WHERE indrelid = attrelid AND indisprimary AND attnum = ANY(indkey))
    FROM pg_attribute JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_type base ON base.oid = t.typbasetype
    WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum
"""
_SPATIAL = ("geometry", "geography")
#: Any other type is read as the text that the database shows for it.
_PLAIN = ("bool", "int2", "int4", "int8", "float4", "float8", "numeric", "date", "timestamp")


def label_of(database: str, schema: str) -> str:
    """What stands for the file's name in messages, and in a summary's `inputs`."""
    return f"postgis:{database}.{schema}"


def list_tables(database: Database) -> list[Entry]:
    """Those of its schema, or else of the search path. Any other is read when it is named SCHEMA.TABLE."""
    with transaction(database, read_only=True) as connection:
        ((name,),) = run(connection, "SELECT current_database()")
        tables = run(connection, _TABLES)
    schemas = sorted({schema for schema, *_ in tables})
    if database.schema and database.schema not in schemas:
        raise say.NO_SCHEMA(name=database.schema, names=listing(schemas, ALL)).refusal(file=database.name)
    entries = []
    for schema, table, visible, comment in tables:
        near = schema == database.schema if database.schema else visible
        entries.append(
            Entry(
                database,
                database,
                table if near else f"{schema}.{table}",
                quoted(schema, table),
                alone=False,
                depth=int(comment == EXPORTED),
                hidden=not near,
                within=label_of(name, schema),
            )
        )
    return entries


def declared_geometry(database: Database, table: str) -> str:
    """In GDAL's words: "None" for a plain table, and "" where the column takes any kind."""
    with transaction(database, read_only=True) as connection:
        declared = [full for _, kind, full, _ in run(connection, _COLUMNS, table) if kind in _SPATIAL]
    kind = declared[0].partition("(")[2].partition(",")[0].rstrip(")") if declared else "None"
    return "" if kind.startswith("Geometry") else kind.replace("Curve", "Line").replace("Surface", "Polygon")


def read_table(database: Database, table: str, most: int) -> pd.DataFrame:
    """`table` is quoted. Of several columns of geometry, the first is read."""
    with transaction(database, read_only=True) as connection:
        columns, gis = run(connection, _COLUMNS, table), quoted(postgis_schema(connection) or "public")
        plain = [(name, kind) for name, kind, *_ in columns if kind not in (*_SPATIAL, "raster")]
        wanted = [quoted(name) + ("" if kind in _PLAIN else "::text") for name, kind in plain]
        spatial = [name for name, kind, *_ in columns if kind in _SPATIAL][:1]
        wanted += [f"{gis}.ST_AsEWKB({gis}.ST_CurveToLine({quoted(n)}::{gis}.geometry))" for n in spatial]
        keys = ", ".join(quoted(name) for name, *_, is_key in columns if is_key)
        order = f"ORDER BY {keys}" if keys else ""
        rows = run(connection, f"SELECT {', '.join(wanted)} FROM {table} {order} LIMIT {most}")
        frame = pd.DataFrame({name: _column([row[k] for row in rows]) for k, (name, _) in enumerate(plain)})
        if not spatial:
            return frame
        shapes = shapely.from_wkb(pd.Series([row[-1] for row in rows], dtype=object), on_invalid="fix")
        srids = sorted(set(shapely.get_srid(shapes)) - {-1})
        crs = {srid: _crs(connection, gis, int(srid)) for srid in srids}
    placed = gpd.GeoSeries(shapes, crs=crs[srids[0]] if srids else None, name=spatial[0])
    for srid in srids[1:]:  # a column without a declared SRID may mix them
        others = shapely.get_srid(shapes) == srid
        placed[others] = placed[others].set_crs(crs[srid], allow_override=True).to_crs(crs[srids[0]])
    return gpd.GeoDataFrame(frame.assign(**{spatial[0]: placed}), geometry=spatial[0])


def _column(cells: list[Any]) -> pd.Series:
    """Whole numbers with blanks among them stay objects, since floats lose the last digits of a long id."""
    cells = [
        (int(cell) if cell.as_tuple().exponent == 0 else float(cell)) if isinstance(cell, Decimal) else cell
        for cell in cells
    ]
    return pd.Series(cells, dtype=object if None in cells or not cells else None)


def _crs(connection: "Connection", gis: str, srid: int) -> CRS | None:
    found = run(
        connection,
        f"SELECT auth_name, auth_srid, srtext, proj4text FROM {gis}.spatial_ref_sys WHERE srid = {srid}",
    )
    if not found:
        return None
    authority, code, wkt, proj = found[0]
    return CRS.from_epsg(code) if (authority or "").upper() == "EPSG" else CRS(wkt or proj)
