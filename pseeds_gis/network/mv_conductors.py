"""The primary's conductors at the prices of a run."""

import pandas as pd

from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings


def mv_on_sale(catalogue: Catalogue, settings: Settings) -> pd.DataFrame:
    """Cheapest first."""
    return mv_priced(catalogue.mv_conductors, settings)


def mv_priced(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """`costs.primary_m` prices the preset's smallest, and the others of its kind follow."""
    if settings.catalogue.mv_conductors:
        return table
    price, follows = table["cost_m"], (table["kind"] == "cable") == (settings.preset == "underground-400")
    table = table.assign(cost_m=price.mask(follows, price / price[follows].min() * settings.costs.primary_m))
    return table.sort_values("cost_m", kind="stable", ignore_index=True)
