"""Small places to build in."""

import geopandas as gpd

import pseeds_gis
from tests.graph.scenes import house, line

CRS, EAST, NORTH = "EPSG:32618", 500_000, 600_000
RULES = {"verge": True, "wall_clearance_m": 1.0, "avoid_roofs": True, "stays": True, "slide_poles": True}


def layer(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(shapes, crs=CRS).translate(EAST, NORTH))


def crossroads(**columns):
    """Two streets that cross at the origin, the second with a bend, and houses on both sides of each."""
    streets = [line((-130, 0), (130, 0)), line((0, -110), (0, 60), (30, 130))]
    houses = [house(x, y) for x in (-120, -95, -70, -45, -20, 20, 45, 70, 95, 120) for y in (-13, 14)]
    houses += [house(x, y) for y in (-100, -75, -50, 45) for x in (-14, 13)] + [house(40, 120)]
    return {"customers": layer(houses), "streets": layer(streets, **columns)}


def plan_of(layers, preset="overhead-400", **settings):
    settings = {"search.effort": 0.05, "search.workers": 1} | settings
    return pseeds_gis.plan(**layers, preset=preset, kva=1.5, settings=settings)
