"""Customers whose standard deviation, PV, charger, power factor or motor was changed."""

import numpy as np

from pseeds_gis.network.assets import CUSTOMERS
from pseeds_gis.network.growth import growth_by
from pseeds_gis.network.loads import charger_demand
from pseeds_gis.read.content.motors import MOST_START_X
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.draft import EDITED, Draft
from pseeds_gis.study.edits.rows import Rows
from solver.problem import Floats, Ints

_MOST = {"pf": 1.0, "start_x": MOST_START_X}


def apply_variation(draft: Draft, rows: Rows, who: Ints) -> None:
    """`who` is the customer that each row is. A blank is no PV, charger or motor, or the usual figure."""
    customers, added = draft.customers, rows.was < 0
    for name, message in say.VARIATION_CHANGED.items():
        for row in np.flatnonzero((rows.changed(name) | added) & (who >= 0)).tolist():
            value = float(rows.now[name].iat[row])
            if value < 0 or np.isinf(value):
                draft.fault(say.NEGATIVE(field=name, value=value), "customers", row)
                continue
            if value > _MOST.get(name, np.inf):
                draft.fault(say.TOO_LARGE(field=name, value=value, most=_MOST[name]), "customers", row)
                continue
            if name == "sigma_kva":
                charger_kw = 0.0 if added[row] else rows.before("ev_kw", row)
                charger_kva = charger_demand(np.nan_to_num(charger_kw), draft.settings)[1]
                grown = float(np.sqrt(np.maximum(value**2 - charger_kva**2, 0)))
                value = grown / written_growth(draft, rows, row)
            customers[name][who[row]] = float(value if name == "sigma_kva" else np.nan_to_num(value))
            customers["source"][who[row]] = EDITED
            if not added[row]:
                draft.note(message(), "customers", rows.ids[row], customers.shapes[who[row]])


def written_growth(draft: Draft, rows: Rows, row: int) -> float:
    """The growth that a row's demand includes. A row that was added has no class, and is no lamp."""
    growth, was = draft.record.growth, rows.was[row]
    if not growth.growth_pct_year:
        return 1 + growth.growth_pct / 100
    own = {
        name: draft.customers[name][was] if was >= 0 else CUSTOMERS[name] for name in ("category", "lighting")
    }
    customer = rows.now[["curve", "motor_kw"]].iloc[[row]].assign(**own)
    return float(growth_by(customer, growth, growth.design_year or 0)[0])


def without_charger(kva: Floats, rows: Rows, row: int) -> Floats:
    """A row's demand includes the mean of the charger that it was written with."""
    if rows.was[row] < 0 or "charger_kva" not in rows.written or not kva.any():
        return kva
    own: Floats = np.maximum(kva - rows.before("charger_kva", row) / np.count_nonzero(kva), 0)
    return own
