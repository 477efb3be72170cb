"""The primary's conductors at the prices of a run."""

from functools import lru_cache

import pandas as pd

from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings


def mv_on_sale(catalogue: Catalogue, settings: Settings) -> pd.DataFrame:
    """Cheapest first. `costs.primary_m` prices the preset's smallest, and the others of its kind follow."""
    smallest_m = None if settings.catalogue.mv_conductors else settings.costs.primary_m
    return _priced(catalogue, smallest_m, settings.preset == "underground-400")


@lru_cache(maxsize=4)  # each step of a plan asks again
def _priced(catalogue: Catalogue, smallest_m: float | None, buried: bool) -> pd.DataFrame:
    table = catalogue.mv_conductors
    if smallest_m is None:
        return table
    price, follows = table["cost_m"], (table["kind"] == "cable") == buried
    table = table.assign(cost_m=price.mask(follows, price / price[follows].min() * smallest_m))
    return table.sort_values("cost_m", kind="stable", ignore_index=True)
