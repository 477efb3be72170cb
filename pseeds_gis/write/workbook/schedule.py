"""The schedule of transformers: a row for each, with the totals of its circuit."""

import pandas as pd

from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import OUT_OF_SERVICE


def transformer_schedule(plan: PlanData) -> pd.DataFrame:
    """The transformers layer with more columns. `works_cost` is that of every job in the circuit."""
    units, nodes = pd.DataFrame(plan.transformers), plan.nodes
    customers = plan.customers[plan.customers["served"]].groupby("trafo_id")
    lines = plan.lv_lines[~plan.lv_lines["action"].isin(OUT_OF_SERVICE)]
    new_lines = lines[lines["action"] != "keep"]
    sums = {
        **{name: customers[name].sum() for name in ("kva_a", "kva_b", "kva_c")},
        "lv_m": lines.groupby("trafo_id")["length_m"].sum(),
        "new_lv_m": new_lines.groupby("trafo_id")["length_m"].sum(),
        "new_poles": nodes[(nodes["action"] == "new") & ~nodes["buried"]]
        .groupby("trafo_id")["pole_id"]
        .nunique(),
        "line_loss_kwh": lines.groupby("trafo_id")["loss_kwh"].sum(),
        "works_cost": plan.works.groupby("trafo_id")["cost"].sum(),
    }
    worst = {
        "max_drop_pct": customers["drop_pct"].max(),
        "max_risk_drop": customers["risk_drop"].max(),
        "max_line_pct": lines.groupby("trafo_id")["load_pct"].max(),
        "reach_m": nodes.groupby("trafo_id")["dist_m"].max(),
    }
    ids = units["trafo_id"]
    return units.assign(
        **{name: ids.map(values).astype(float).fillna(0) for name, values in sums.items()},
        **{name: ids.map(values).astype(float) for name, values in worst.items()},
    )
