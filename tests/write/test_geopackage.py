import sqlite3
from contextlib import closing
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.write.gis.geopackage import write_geopackage
from pseeds_gis.write.layers import GEOMETRY_TYPES
from tests.write.plans import empty_plan, in_crs, small_plan

PROMISED = {
    "nodes": "Point", "lv_lines": "LineString", "transformers": "Point", "customers": "Point",
    "service_drops": "LineString", "mv_lines": "LineString", "service_areas": "MultiPolygon",
    "findings": "Point", "works": "Point",
}  # fmt: skip


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


def test_every_layer_of_the_schema_has_a_geometry_type():
    assert set(GEOMETRY_TYPES) == set(LAYERS)


def test_layers_come_back_as_they_were(tmp_path, engine):
    plan, path = small_plan(io={"engine": engine}), tmp_path / "plan.gpkg"
    write_geopackage(plan, path)
    for name, table in ((name, table) for name, table in plan.layers.items() if len(table)):
        read = gpd.read_file(path, layer=name, engine="pyogrio")
        assert read.crs == table.crs
        pd.testing.assert_frame_equal(
            *(pd.DataFrame(t.drop(columns="geometry")) for t in (read, table)),
            check_dtype=False,
            check_column_type=False,
        )
        assert (shapely.equals(read.geometry, table.geometry) | table.geometry.isna()).all()
    assert dict(pyogrio.list_layers(path))["buildings"] == "MultiPolygon"


def test_empty_layers_keep_their_geometry_and_field_types(tmp_path, engine):
    path = tmp_path / "plan.gpkg"
    write_geopackage(empty_plan(io={"engine": engine}), path)
    assert dict(pyogrio.list_layers(path)) == PROMISED | {"layer_styles": None}
    types = dict(query(path, "SELECT name, type FROM pragma_table_info('customers')"))
    assert (types["cust_id"], types["served"], types["kva_a"]) == ("TEXT", "BOOLEAN", "REAL")


def test_the_version_is_one_that_qgis_3_22_accepts_and_each_layer_has_a_style(tmp_path, engine):
    path = tmp_path / "plan.gpkg"
    write_geopackage(small_plan(io={"engine": engine}), path)
    assert query(path, "PRAGMA user_version") == [(10200,)]
    styled = query(path, "SELECT f_table_name, f_geometry_column FROM layer_styles WHERE useAsDefault")
    assert set(styled) == set(query(path, "SELECT table_name, column_name FROM gpkg_geometry_columns"))


@pytest.mark.parametrize(
    "crs",
    ["EPSG:4326", "+proj=tmerc +lon_0=-73 +datum=WGS84", 'LOCAL_CS["Site",UNIT["metre",1]]'],
)
def test_any_crs_is_kept(tmp_path, engine, crs):
    plan = in_crs(small_plan(io={"engine": engine}), crs, relabel=True)
    write_geopackage(plan, tmp_path / "plan.gpkg")
    read = gpd.read_file(tmp_path / "plan.gpkg", layer="nodes")
    assert read.crs.equals(plan.nodes.crs, ignore_axis_order=True)
    assert read.geometry[0] == plan.nodes.geometry[0]


def test_a_line_in_several_parts_makes_the_layer_multi_part(tmp_path, engine):
    plan = small_plan(io={"engine": engine})
    lines = plan.lv_lines.copy()
    lines.loc[0, "geometry"] = shapely.MultiLineString([[(0, 0), (1, 0)], [(2, 0), (3, 0)]])
    write_geopackage(replace(plan, lv_lines=lines), tmp_path / "plan.gpkg")
    read = gpd.read_file(tmp_path / "plan.gpkg", layer="lv_lines")
    assert set(read.geom_type) == {"MultiLineString"}
    assert list(read.length) == list(lines.length)
