"""The user's own columns, from the inputs and from edits, through to the plan and its exports."""

import json
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from shapely import LineString, Point, box

import pseeds_gis
from pseeds_gis.store.stored import read_plan
from pseeds_gis.write.export import ExportWarning, export_plan

QUICK = {"search.effort": 0.01, "search.workers": 1}
UTM, X, Y = "EPSG:32618", 500_000, 600_000
ODD = 'meter "no" <&>'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    homes = gpd.GeoDataFrame(
        {
            "cust_id": ["c", "a", "b"],
            "owner": ["=Núñez", None, "Ng"],
            "account": [2**60 + 3, 1, 2],
            "floors": [3, 1, 2],
            "Served": ["visit", "call", ""],
            "surveyed": pd.to_datetime(["2020-01-03", "2020-01-01", None]),
            ODD: [0.5, np.nan, 1.5],
        },
        geometry=[Point(X + x, Y + 10) for x in (70, 10, 40)],
        crs=UTM,
    )
    poles = gpd.GeoDataFrame(
        {"pole_id": ["P1", "P2", "P3"], "timber": ["pine", "gum", "teak"]},
        geometry=[Point(X + x, Y) for x in (10, 40, 70)],
        crs=UTM,
    )
    streets = gpd.GeoDataFrame(geometry=[LineString([(X, Y), (X + 80, Y)])], crs=UTM)
    plan = pseeds_gis.plan(customers=homes, poles=poles, streets=streets, kva=2, settings=QUICK)
    return plan.write(tmp_path_factory.mktemp("own") / "plan")


def test_the_inputs_columns_stay_with_their_features_through_a_new_search(folder):
    plan = pseeds_gis.plan(folder, settings=QUICK)
    homes = plan.customers.set_index("cust_id")
    assert homes.loc["c", ["owner", "account", "floors", "own_Served", "surveyed", ODD]].tolist() == [
        "=Núñez", str(2**60 + 3), 3, "visit", "2020-01-03", 0.5,
    ]  # fmt: skip
    assert homes.loc["a", ["owner", "floors"]].tolist() == ["", 1]
    timber = dict(zip(plan.nodes["pole_id"], plan.nodes["timber"], strict=True))
    assert timber.items() <= {"P1": "pine", "P2": "gum", "P3": "teak"}.items()


def test_every_export_of_the_layers_has_them(folder, tmp_path):
    plan = read_plan(folder)
    with pytest.warns(ExportWarning, match="meter"):
        export_plan(plan, "shp", tmp_path, overwrite=False)
    for name in ("geojson", "kml", "xlsx", "dxf"):
        export_plan(plan, name, tmp_path, overwrite=False)
    shapes = gpd.read_file(tmp_path / "shp" / "customers.shp").set_index("cust_id")
    assert shapes.loc["c", ["owner", "meter__no_"]].tolist() == ["=Núñez", 0.5]
    features = json.loads((tmp_path / "geojson" / "customers.geojson").read_text("utf-8"))["features"]
    assert [feature["properties"]["floors"] for feature in features] == [1, 2, 3]
    assert {
        cell.text for cell in ElementTree.parse(tmp_path / "plan.kml").iter() if cell.get("name") == ODD
    } >= {"0.5"}
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Customers"] for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=Núñez"] == ["s"]
    assert b"owner=Ng" in next((tmp_path / "dxf").glob("*.dxf")).read_bytes()


def test_a_group_of_footprints_keeps_the_values_that_its_parts_agree_on():
    parts = gpd.GeoDataFrame(
        {"parcel": ["p", "p", None], "ward": ["north", "north", "south"], "roof": ["tin", "tile", "thatch"]},
        geometry=[box(X + x, Y, X + x + 5, Y + 5) for x in (0, 5, 30)],
        crs=UTM,
    )
    settings = QUICK | {"layers.customers.group_by": "parcel"}
    customers = pseeds_gis.plan(customers=parts, kva=1, settings=settings).customers
    assert sorted(customers[["ward", "roof"]].to_numpy().tolist()) == [["north", ""], ["south", "thatch"]]


def test_added_rows_keep_their_ids_and_columns(greenfield):
    greenfield.set("lv_lines", "A2-A3", crew="north").set("mv_lines", "MV2", line_id="F7")
    greenfield.set("service_drops", "D-cA2", drop_id="S-9").draw("nodes", Point(100, 1), node_id="mid")
    plan = greenfield.draw("mv_lines", LineString([(40, 0), (40, 40)]), line_id="F8").evaluate()
    assert plan.lv_lines["line_id"][plan.lv_lines["crew"] == "north"].tolist() == ["A2-A3", "A2-A3.2"]
    assert plan.mv_lines["line_id"].tolist() == ["MV1", "F7", "F8", "feeder"]
    assert "S-9" in set(plan.service_drops["drop_id"])
    assert plan.nodes.set_index("node_id").loc["mid", ["cost", "pinned"]].tolist() == [300, True]
