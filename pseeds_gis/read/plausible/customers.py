"""The demand and energy of customers, and their power and load factors."""


import numpy as np

from pseeds_gis.read.numbers import LEAST_USUAL
from pseeds_gis.read.plausible.verdicts import (
    doubt,
    is_open,
    typical_of,
    within,
)
from pseeds_gis.read.table.sheet import Sheet

_USUAL_CUSTOMER_KVA = (0.005, 150.0)


def check_demand(sheet: Sheet, name: str) -> None:
    """Demand has no yardstick, so it is only ever doubted."""
    if not is_open(sheet, name):
        return
    values = sheet.number(name, -np.inf)
    typical, given = typical_of(values), values[values > 0]
    if name in LEAST_USUAL:
        if (given < LEAST_USUAL[name]).sum() > len(given) / 3:
            cause = f"has many values under {LEAST_USUAL[name]:g}, very little for a customer's kWh"
            doubt(sheet, "warning", name, cause, {"thousands of kWh, as where 1.800 became 1.8": 1e3})
    elif len(given) >= 5 and not within(typical, _USUAL_CUSTOMER_KVA):
        small, large = ("watts", "MW") if name.startswith("kw") else ("VA", "MVA")
        likely = {small: 1e-3} if typical > 1 else {large: 1e3}
        doubt(sheet, "warning", name, f"is typically {typical:.3g}, unusual for an LV customer", likely)
