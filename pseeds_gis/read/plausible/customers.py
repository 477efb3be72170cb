"""The demand and energy of customers, and their power and load factors."""

import numpy as np

from pseeds_gis.read.numbers import LEAST_USUAL
from pseeds_gis.read.plausible.verdicts import convert, doubt, is_unsettled, typical_of, within
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import plausibility as say
from pseeds_gis.schema.wording import Phrase

_USUAL_CUSTOMER_KVA = (0.005, 150.0)
_MOST_USUAL_KWH = {"kwh_month": 30e3, "kwh_year": 360e3}
#: More than the largest LV transformer supplies: probably VA or watts.
DOUBTFUL_KVA = 2500.0
#: Times the usual customer's demand at which one row is likelier to be in watts than to be a factory.
_FAR_OUT = 300.0
_LEAST_PCT = 5.0


def check_demand(sheet: Sheet, name: str) -> None:
    """Demand has no yardstick, so it is only ever doubted."""
    if not is_unsettled(sheet, name):
        return
    values = sheet.number(name, -np.inf)
    typical, given = typical_of(values), values[values > 0]
    if name in LEAST_USUAL:
        if (given < LEAST_USUAL[name]).sum() > len(given) / 3:
            cause = Phrase(
                "has many values under {least:g}, very little for a customer's kWh", least=LEAST_USUAL[name]
            )
            doubt(sheet, name, cause, {Phrase("thousands of kWh, as where 1.800 became 1.8"): 1e3})
        elif len(given) >= 5 and typical > _MOST_USUAL_KWH[name]:
            cause = Phrase("is typically {typical:,.0f}, unusual for an LV customer", typical=typical)
            doubt(sheet, name, cause, {"Wh": 1e-3})
    elif len(given) >= 5 and not within(typical, _USUAL_CUSTOMER_KVA):
        small, large = (Phrase("watts"), "MW") if name.startswith("kw") else ("VA", "MVA")
        likely = {small: 1e-3} if typical > 1 else {large: 1e3}
        cause = Phrase("is typically {typical:.3g}, unusual for an LV customer", typical=typical)
        doubt(sheet, name, cause, likely)
    else:
        odd = (values > max(_FAR_OUT * typical, 2 * _USUAL_CUSTOMER_KVA[1])) & (values <= DOUBTFUL_KVA)
        sheet.note_cells(say.DEMAND_FAR_OUT, name, odd, typical=typical)


def fractions(sheet: Sheet, name: str) -> Floats:
    """Power or load factors, which are often given in per cent."""
    if is_unsettled(sheet, name):
        values = sheet.number(name, -np.inf)
        given = values[np.isfinite(values) & (values != 0)]
        if len(given) and ((given >= _LEAST_PCT) & (given <= 100)).all():
            cause = Phrase("has values such as {value:g}", value=given[0])
            return values * convert(sheet, name, cause, Phrase("per cent"), 0.01)
    return sheet.number(name, 0, 1)
