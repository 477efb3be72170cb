"""A plan cut into its lots."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.text import natural_key


def lots_of(plan: PlanData) -> dict[str, PlanData]:
    """Each lot with only its own rows of the network's layers. The work that is in none is under ""."""
    at_node = dict(zip(plan.nodes["node_id"], plan.nodes["lot"], strict=True))
    at_drop = dict(zip(plan.service_drops["cust_id"], plan.service_drops["lot"], strict=True))
    lots: dict[str, pd.Series] = {
        **{name: plan.layers[name]["lot"] for name in ("nodes", "lv_lines", "service_drops")},
        **{name: plan.layers[name]["node_id"].map(at_node).fillna("") for name in ("transformers", "fuses")},
        "mv_lines": plan.mv_lines["lot"].where(plan.mv_lines["action"] != "keep"),
        "customers": plan.customers["cust_id"].map(at_drop),
    }
    rows = {layer: column.groupby(column).indices for layer, column in lots.items()}
    names = sorted({str(name) for found in rows.values() for name in found}, key=natural_key)
    if names in ([], [""]):
        return {"": plan}

    def own(lot: str) -> dict[str, Any]:
        return {layer: plan.layers[layer].iloc[rows[layer].get(lot, [])] for layer in lots}

    return {name: replace(plan, **own(name)) for name in names}


def lot_name(lot: str) -> str:
    return lot or Phrase("No lot")
