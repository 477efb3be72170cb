"""How each customer's demand grows: once by `growth_pct`, and then by the year until the design year."""

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import bools, floats, objects
from pseeds_gis.read.table.cells import folded, per_value, value_key
from pseeds_gis.settings.inputs import OTHER_CLASSES, DemandSettings
from solver.problem import Bools, Floats


def can_grow(customers: pd.DataFrame) -> Bools:
    """Lamps and motors do not."""
    return ~bools(customers["lighting"]) & ~(floats(customers["motor_kw"]) > 0)


def given_rates_pct(customers: pd.DataFrame, demand: DemandSettings) -> Floats:
    """By its class, or else by its curve, or else that of all others. NaN where the settings have none."""
    given = demand.growth_pct_year
    if not isinstance(given, dict):
        return np.full(len(customers), given)
    rates = {value_key(name): rate for name, rate in given.items()}
    rates_pct = np.full(len(customers), rates.get(OTHER_CLASSES, np.nan))
    for column in ("curve", "category"):
        own = per_value(folded(objects(customers[column])), lambda name: rates.get(name, np.nan)).astype(
            float
        )
        rates_pct = np.where(np.isnan(own), rates_pct, own)
    return rates_pct


def growth_by(customers: pd.DataFrame, demand: DemandSettings, year: float) -> Floats:
    """What each one's demand as given is multiplied by in that year, where 0 is today."""
    rates = np.nan_to_num(given_rates_pct(customers, demand)) / 100 * can_grow(customers)
    return (1 + demand.growth_pct / 100) * (1 + rates) ** year
