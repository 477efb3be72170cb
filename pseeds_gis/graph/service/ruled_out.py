"""The poles that a planner has ruled out: for one customer by deleting its drop, or for all."""

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.network.arrays import Bools, Floats, Ints, bools, mask_of, points_at, shapes_of
from pseeds_gis.network.rows import rows_named
from pseeds_gis.schema.plan_layers import RULED_OUT
from pseeds_gis.schema.tables import make_table


class RuledOut:
    def __init__(self, areas: gpd.GeoDataFrame | None, cust_ids: list[str]) -> None:
        areas = make_table(RULED_OUT) if areas is None else areas
        areas = areas[areas["layer"].isin(["nodes", "service_drops"])]
        self._areas, self._for_all = shapely.STRtree(shapes_of(areas)), bools(areas["layer"] == "nodes")
        self._customer = rows_named(areas["feature"], cust_ids)

    def bars(self, customers: Ints, xy: Floats) -> Bools:
        """Whether each customer may not hang from a pole at its place."""
        if not len(self._for_all):
            return np.zeros(len(customers), dtype=bool)
        drop, area = self._areas.query(points_at(xy), "intersects")
        return mask_of(drop[self._for_all[area] | (self._customer[area] == customers[drop])], len(customers))
