"""Transformers that feed nothing in the layers, and so may feed something that the layers do not show."""

import geopandas as gpd
import numpy as np

from pseeds_gis.network.arrays import Bools, Ints
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import records


def guard_idle(
    units: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame, customer_node: Ints, *, release: bool
) -> tuple[gpd.GeoDataFrame, Bools, list[Finding]]:
    """The units with the idle ones locked, and the nodes that are barred from new LV lines and drops."""
    node = units["node"].to_numpy()
    idle = ~(nodes["wired"] | nodes["on_section"]).to_numpy()[node] & ~np.isin(node, customer_node)
    barred = np.zeros(len(nodes), dtype=bool)
    if release:
        said = say.IDLE_RELEASED()
    elif nodes["wired"].any():
        said, barred[node[idle]] = say.IDLE_LEFT_ALONE(), True
    else:
        # With no LV layer at all, being on no line says nothing against a unit, and it was given to be used.
        said = say.IDLE_STAYS()
    findings = [
        said.at("existing_transformers", unit.trafo_id, unit.geometry) for unit in records(units[idle])
    ]
    return units.assign(locked=units["locked"] | (idle & (not release))), barred, findings
