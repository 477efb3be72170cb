"""A network: its assets, and what a plan decides about each."""

from dataclasses import dataclass

import geopandas as gpd
from pyproj import CRS

from pseeds_gis.network.assets import DROPS, NODES, SPANS, TRANSFORMERS
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import make_table


@dataclass(frozen=True)
class Network:
    """A customer without any drop cannot be served, and a finding says why."""

    crs: CRS
    nodes: gpd.GeoDataFrame
    spans: gpd.GeoDataFrame
    customers: gpd.GeoDataFrame  #: the rows of Layers.customers, in their order
    drops: gpd.GeoDataFrame
    transformers: gpd.GeoDataFrame
    findings: tuple[Finding, ...] = ()  #: of building the graph; those of reading stay in Layers


def empty_graph(layers: Layers) -> Network:
    """The customers, and nothing to connect them to yet."""
    nodes, spans, drops, units = (make_table(s, crs=layers.crs) for s in (NODES, SPANS, DROPS, TRANSFORMERS))
    return Network(layers.crs, nodes, spans, layers.customers, drops, units)
