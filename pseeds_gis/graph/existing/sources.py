"""Generators and inverters. No plan chooses, moves or replaces one, so each is a unit that stands."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd

from pseeds_gis.network.arrays import objects, shapes_of
from pseeds_gis.network.ids import unique_ids
from pseeds_gis.network.rows import nearest_rows
from pseeds_gis.read.layers import EXISTING_TRANSFORMERS, TRANSFORMER, Layers
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.settings.model import Settings

#: Its regulator holds its terminals, and what it loses is not the network's.
REGULATED = dict.fromkeys(("no_load_w", "load_loss_w", "r_pct", "x_pct"), 0.0)


def sited_sources(sites: gpd.GeoDataFrame, units: gpd.GeoDataFrame, within_m: float) -> gpd.GeoDataFrame:
    """The sites that name a source, and have none of these units at them."""
    sites = sites[(sites["source"] != TRANSFORMER) & (sites["rule"] != "forbid")]
    standing = units[units["source"] != TRANSFORMER]
    there = nearest_rows(shapes_of(sites), shapes_of(standing), within_m) >= 0
    return sites[~there & ~sites["site_id"].isin(standing["trafo_id"])]


def with_sources(layers: Layers, settings: Settings) -> Layers:
    """With those of the sites among the units, and with each one's figures settled."""
    units = layers.existing_transformers
    if len(sites := sited_sources(layers.sites, units, settings.graph.site_snap_m)):
        given = {name: sites[name] for name in ("node_id", "source", "kva", "system")}
        ids = unique_ids(objects(sites["site_id"]), units["trafo_id"].tolist())
        more = make_table(EXISTING_TRANSFORMERS, shapes_of(sites), layers.crs, trafo_id=ids, **given)
        units = appended(units, more)
    own = units["source"] != TRANSFORMER
    if not own.any():
        return layers
    # A customer on three phases can be served by no other, and the plan has no second source to add.
    needs_three = bool((layers.customers["phases"] == "ABC").any())
    unstated = own & (units["system"] == "") & (units["phases"] == "") & needs_three
    settled: dict[str, pd.Series] = {name: units[name].mask(own, value) for name, value in REGULATED.items()}
    units = units.assign(
        **settled,
        system=units["system"].mask(unstated, "3ph"),
        source_pu=units["source_pu"].mask(own & units["source_pu"].isna(), settings.sources.voltage_pu),
        locked=units["locked"] | own,
    )
    return replace(layers, existing_transformers=units)
