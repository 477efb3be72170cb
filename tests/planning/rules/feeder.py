"""An existing feeder that is simple enough to work by hand.

W1 ---- P0 ---- P1 ---- P2 ---- P3 ---- P4      The 100 kVA transformer is at P0, and spans are 100 m.
"""

import geopandas as gpd
import pandas as pd
from shapely.geometry import LineString, Point

import pseeds_gis
from tests.planning.assess.village import GRID

CRS, EAST, NORTH = "EPSG:32618", 500_000, 600_000
POLES = {"W1": -100, "P0": 0, "P1": 100, "P2": 200, "P3": 300, "P4": 400}
LINES = {"LW": ("P0", "W1"), "L1": ("P0", "P1"), "L2": ("P2", "P1"), "L3": ("P2", "P3"), "L4": ("P3", "P4")}
R_OHM, X_OHM = 0.1, 0.01  # of each wire of a span
SOURCE_OHM = (0.015 + 0.04j) * 230**2 / (100_000 / 3)


def at(east_m, north_m=0.0):
    return Point(EAST + east_m, NORTH + north_m)


def on_editors_grid(east_m, north_m=0.0):
    return gpd.GeoSeries([at(east_m, north_m)], crs=CRS).to_crs(GRID).iloc[0]


def layers(**columns):
    """Each keyword is a column of the customers, who are at P4 on phase A unless it says otherwise."""
    table = pd.DataFrame({"node_id": "P4", "phases": "A", **columns})
    table["cust_id"] = [f"c{row + 1}" for row in range(len(table))]
    lines = pd.DataFrame(list(LINES.values()), columns=["from_node", "to_node"]).assign(
        line_id=list(LINES), length_m=100.0, r_ohm_km=10 * R_OHM, x_ohm_km=10 * X_OHM, ampacity_a=140.0
    )
    shapes = [LineString([at(POLES[a]), at(POLES[b])]) for a, b in LINES.values()]
    unit = {"trafo_id": "T", "node_id": "P0", "kva": 100, "r_pct": 1.5, "x_pct": 4, "source_pu": 1.0}
    unit |= {"no_load_w": 200, "load_loss_w": 1500}
    return {
        "customers": gpd.GeoDataFrame(table, geometry=[at(POLES[n]) for n in table["node_id"]], crs=CRS),
        "existing_lines": gpd.GeoDataFrame(lines, geometry=shapes, crs=CRS),
        "existing_transformers": gpd.GeoDataFrame([unit], geometry=[at(0)], crs=CRS),
    }


def fuses(**rating_a):
    """A table without geometry, from the rating of each line."""
    return pd.DataFrame(
        [{"fuse_id": f"X{line}", "line_id": line, "rating_a": a} for line, a in rating_a.items()]
    )


def evaluate(settings=None, fuses=None, **columns):
    given = {} if fuses is None else {"fuses": fuses}
    return pseeds_gis.evaluate(**layers(**columns), **given, settings=settings or {})


def found(plan, code):
    """The features that have a finding."""
    return sorted(plan.findings["feature"][plan.findings["code"] == code])


def message(plan, code):
    return plan.findings["message"][plan.findings["code"] == code].iloc[0]
