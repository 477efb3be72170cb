"""The layer of the input's standing poles that no node of the plan is on."""

import geopandas as gpd

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.network.rows import nearest_rows
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import crs_of, make_table


def other_poles(given: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    renamed = shapes_of(nodes[~nodes["pole_id"].isin(given["pole_id"])])
    poles = given[given["existing"] & ~given["pole_id"].isin(nodes["pole_id"])]
    poles = poles[nearest_rows(shapes_of(poles), renamed, UNMOVED_M) < 0]
    return make_table(plan_layers.OTHER_POLES, shapes_of(poles), crs_of(nodes), pole_id=poles["pole_id"])
