"""The layers of a plan's assets, from which its works follow."""

import geopandas as gpd

from pseeds_gis.planning.assess.layers.connections import customers, service_drops
from pseeds_gis.planning.assess.layers.fuses import fuses
from pseeds_gis.planning.assess.layers.lines import lv_lines, mv_lines
from pseeds_gis.planning.assess.layers.nodes import nodes
from pseeds_gis.planning.assess.layers.structures import structure_layers
from pseeds_gis.planning.assess.layers.units import transformers
from pseeds_gis.planning.outcome import Outcome


def asset_layers(outcome: Outcome, standing_mv: gpd.GeoDataFrame) -> dict[str, gpd.GeoDataFrame]:
    """Of a finished outcome."""
    tables = {
        "nodes": nodes(outcome),
        "lv_lines": lv_lines(outcome),
        "transformers": transformers(outcome),
        "customers": customers(outcome),
        "service_drops": service_drops(outcome),
        "mv_lines": mv_lines(outcome, standing_mv),
        "fuses": fuses(outcome),
    }
    return tables | structure_layers(outcome, tables)
