"""Forty houses of 0.8 kVA along two streets that cross, one of which may be a mill."""

import geopandas as gpd
import numpy as np
from shapely.geometry import LineString

import pseeds_gis
from tests.planning.rules.feeder import CRS, at

MILL = "H13"


def layers(motor_kw=0.0):
    places = [at(east, 14 * (-1) ** k) for k, east in enumerate(np.r_[-250:-20:24, 30:260:24])]
    places += [at(14 * (-1) ** k, north) for k, north in enumerate(np.r_[-250:-20:24, 30:260:24])]
    houses = gpd.GeoDataFrame({"cust_id": [f"H{k}" for k in range(40)], "kva": 0.8}, geometry=places, crs=CRS)
    if motor_kw:
        houses.loc[houses["cust_id"] == MILL, ["kva", "motor_kw"]] = 12.0, motor_kw
    streets = [LineString([at(-270), at(270)]), LineString([at(0, -270), at(0, 270)])]
    return {"customers": houses, "streets": gpd.GeoDataFrame(geometry=streets, crs=CRS)}


def source(kind, kva=60.0, **columns):
    return gpd.GeoDataFrame([{"kva": kva, "source": kind, **columns}], geometry=[at(8, 8)], crs=CRS)


def plan_village(settings, motor_kw=0.0, **more):
    quick = {"search.effort": 0.1, "search.workers": 1}
    return pseeds_gis.plan(**layers(motor_kw), **more, settings=quick | settings)
