"""A village small enough to plan in every test: one 200 m street with six houses on each side."""

import json

import geopandas as gpd
from shapely import LineString, Point

CRS, X, Y = "EPSG:32618", 500_000, 600_000
QUICK = ("--set", "search.effort=0.05")


def customers(**columns):
    places = [Point(X + 15 + 34 * (index // 2), Y + (10, -10)[index % 2]) for index in range(12)]
    table = {"cust_id": [f"c{index:02}" for index in range(12)], "kva": 2.0, **columns}
    return gpd.GeoDataFrame({k: v for k, v in table.items() if v is not None}, geometry=places, crs=CRS)


def streets():
    return gpd.GeoDataFrame(geometry=[LineString([(X, Y), (X + 200, Y)])], crs=CRS)


def write_village(path, houses=None):
    (customers() if houses is None else houses).to_file(path, layer="customers")
    streets().to_file(path, layer="streets")
    return path


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
