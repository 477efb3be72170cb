"""The schedule of transformers: a row for each, with the totals of its circuit."""

from math import nan

import pandas as pd

from pseeds_gis.schema.field import MONEY, Field
from pseeds_gis.schema.plan_layers import CUSTOMERS
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import OUT_OF_SERVICE

_DEMAND = ("kva_a", "kva_b", "kva_c")
TOTALS = [
    *(CUSTOMERS.field[name] for name in _DEMAND),
    Field("max_drop_pct", nan, "Worst drop", "%", 2),
    Field("max_risk_drop", nan, "Worst drop at risk", "%", 2),
    Field("max_line_pct", nan, "Worst line loading", "%", 1),
    Field("lv_m", 0.0, "LV lines", "m"),
    Field("new_lv_m", 0.0, "New LV lines", "m"),
    Field("reach_m", nan, "Farthest node", "m"),
    Field("new_poles", 0.0, "New poles"),
    Field("line_loss_kwh", 0.0, "Line loss", "kWh a year"),
    Field("works_cost", 0.0, "Cost of the circuit", MONEY),
]


def transformer_schedule(plan: PlanData) -> pd.DataFrame:
    """The transformers layer with the TOTALS. `works_cost` is that of every job in the circuit."""
    units, nodes = pd.DataFrame(plan.transformers), plan.nodes
    customers = plan.customers[plan.customers["served"]].groupby("trafo_id")
    lines = plan.lv_lines[~plan.lv_lines["action"].isin(OUT_OF_SERVICE)]
    new_lines = lines[lines["action"] != "keep"]
    new_poles = nodes[(nodes["action"] != "keep") & ~nodes["buried"]]
    totals = {
        **{name: customers[name].sum() for name in _DEMAND},
        "lv_m": lines.groupby("trafo_id")["length_m"].sum(),
        "new_lv_m": new_lines.groupby("trafo_id")["length_m"].sum(),
        "new_poles": new_poles.groupby("trafo_id")["pole_id"].nunique(),
        "line_loss_kwh": lines.groupby("trafo_id")["loss_kwh"].sum(),
        "works_cost": plan.works.groupby("trafo_id")["cost"].sum(),
        "max_drop_pct": customers["drop_pct"].max(),
        "max_risk_drop": customers["risk_drop"].max(),
        "max_line_pct": lines.groupby("trafo_id")["load_pct"].max(),
        "reach_m": nodes.groupby("trafo_id")["dist_m"].max(),
    }
    ids = units["trafo_id"]
    return units.assign(**{f.name: ids.map(totals[f.name]).astype(float).fillna(f.default) for f in TOTALS})
