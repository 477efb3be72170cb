"""For a customer that outgrows its supply: a transformer beside it, or a larger service cable."""

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Bools
from pseeds_gis.network.growth import growth_by
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings


def very_large(customers: pd.DataFrame, catalogue: Catalogue, settings: Settings) -> Bools:
    """The customers whose poles are offered as transformer sites."""
    growth = growth_by(customers, settings.demand, settings.design_year)
    kva = customers[["kva_a", "kva_b", "kva_c"]].to_numpy(float) * growth[:, None]
    line_kva = catalogue.conductors["ampacity_a"].max() * settings.network.volts_ln / 1000
    above_kva = settings.services.own_transformer_kva or np.inf
    large = (kva.max(axis=1, initial=0) > line_kva) | (kva.sum(axis=1) > above_kva)
    return np.asarray(large & (settings.graph.generate_sites != "never"))


def with_renewals(drops: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Beside each existing drop whose cable is known, a new one from the same node."""
    known = drops["existing"] & ((drops["cable"] != "") | drops["ampacity_a"].notna())
    rated = drops[known & ~drops.duplicated(["customer", "node"], keep=False)]
    if rated.empty:
        return drops
    new = rated.assign(existing=False, live=False, chosen=False, cable="", r_ohm=np.nan, ampacity_a=np.nan)
    return pd.concat([drops, new]).sort_values("customer", kind="stable", ignore_index=True)
