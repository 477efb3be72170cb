"""The costed bill of materials. Every row of the plan that has a cost is in exactly one of its items."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pseeds_gis.plans.data import PlanData
from pseeds_gis.write.edits import stale_plan
from pseeds_gis.write.symbology import conductors_for_sale
from pseeds_gis.write.text import number_text

_UNIT_SOURCES = {"from_stock": "from stock: installation", "relocate": "relocated: installation"}
_IDLE_LINES = {"replace": "taken down to be replaced", "remove": "taken down"}
_HALF_A_CENT = 0.005


@dataclass(frozen=True)
class Item:
    group: str
    name: str
    quantity: float
    unit: str
    cost: float


def bill_of_materials(plan: PlanData) -> list[Item]:
    """Items whose costs add up to the investment. One that the plan prices at nothing is still counted."""
    items = [
        *_conductors(plan.lv_lines, conductors_for_sale(plan)),
        *_poles(plan.nodes),
        *_transformers(plan.transformers, plan.summary["cost"]["terms"].get("stock_credit", 0.0)),
        *_connections(plan),
        *_removals(plan.lv_lines, plan.transformers),
    ]
    total, investment = sum(item.cost for item in items), plan.summary["cost"]["investment"]
    if not abs(total - investment) <= _HALF_A_CENT:
        raise stale_plan(
            f"The layers' costs add up to {total:,.2f}, and not to the investment of {investment:,.2f}"
        )
    return items


def _item(group: str, name: str, costs: pd.Series, metres: pd.Series | None = None) -> Iterator[Item]:
    """One item for these rows, by length or by count, unless there are none."""
    if len(costs):
        quantity, unit = (len(costs), "each") if metres is None else (metres.sum(), "m")
        yield Item(group, name, float(quantity), unit, float(costs.sum()))


def _conductors(lines: pd.DataFrame, catalogue: list[str]) -> Iterator[Item]:
    lines = lines.assign(cost=lines["cost"] - lines["remove_cst"])
    new = lines["action"].isin(["new", "replace"])
    strung = lines[new & (lines["wire_m"] > 0)]
    for name in dict.fromkeys([*catalogue, *strung["conductor"]]):
        rows = strung[strung["conductor"] == name]
        yield from _item("Conductors", name, rows["cost"], rows["wire_m"])
    yield from _item("Conductors", "Jumper", lines["cost"][new & ~(lines["wire_m"] > 0)])
    yield from _item("Conductors", "Existing line closed", lines["cost"][~new & (lines["cost"] != 0)])


def _poles(nodes: pd.DataFrame) -> Iterator[Item]:
    new = nodes[(nodes["action"] == "new") | (nodes["cost"] != 0)]
    pole = new["pole_id"].where(new["pole_id"] != "", new["node_id"])
    poles = new.groupby(pole).agg(kind=("kind", "first"), cost=("cost", "sum"))
    for kind in dict.fromkeys(["tangent", "angle", "dead_end", "junction", *poles["kind"]]):
        name = f"Pole, {kind.replace('_', ' ')}" if kind else "Pole"
        yield from _item("Poles", name, poles["cost"][poles["kind"] == kind])


def _transformers(units: pd.DataFrame, credit: float) -> Iterator[Item]:
    units = units.assign(cost=units["cost"] - units["remove_cst"])
    units = units[~units["action"].isin(["keep", "remove"]) | (units["cost"] != 0)]
    source = units["action"].map(_UNIT_SOURCES).fillna("new: purchase and installation")
    for (kva, how), rows in units.groupby(["kva", source]):
        yield from _item("Transformers", f"{number_text(kva)} kVA, {how}", rows["cost"])
    if credit:
        # The rows' costs are net of the credit. Both sides of it are shown, as in the summary's terms.
        owned = float(units["action"].isin(_UNIT_SOURCES).sum())
        yield Item("Transformers", "Purchase value of the units already owned", owned, "each", -credit)
        yield Item("Stock credit", "Units from stock or relocated, not bought", owned, "each", credit)


def _connections(plan: PlanData) -> Iterator[Item]:
    drops, primary, customers = plan.service_drops, plan.mv_lines, plan.customers
    drops = drops[(drops["action"] != "keep") | (drops["cost"] != 0)]
    for name, rows in drops.groupby(np.where(drops["action"] == "new", "New drop", "Reconnection")):
        name = f"{name} ({rows['length_m'].sum():,.0f} m of service cable in all)"
        yield from _item("Service drops", name, rows["cost"])
    primary = primary[(primary["action"] != "keep") | (primary["cost"] != 0)]
    yield from _item("Primary", "New MV line, by route length", primary["cost"], primary["length_m"])
    moved = (customers["old_phases"] != "") & (customers["old_phases"] != customers["phases"])
    yield from _item(
        "Phase changes", "Connection rephased", customers["cost"][moved | (customers["cost"] != 0)]
    )


def _removals(lines: pd.DataFrame, units: pd.DataFrame) -> Iterator[Item]:
    down = lines["action"].isin(_IDLE_LINES)
    for (action, conductor), rows in lines[down].groupby(["action", "old_cond"]):
        name = f"Conductor {conductor or 'of unknown type'}, {_IDLE_LINES[action]}"
        yield from _item("Removals", name, rows["remove_cst"], rows["length_m"])
    yield from _item("Removals", "Section opened", lines["remove_cst"][~down & (lines["remove_cst"] != 0)])
    stood = units["old_kva"].notna() | (units["action"] == "remove")
    units = units[(stood & (units["action"] != "keep")) | (units["remove_cst"] != 0)]
    for kva, rows in units.groupby(units["old_kva"].fillna(units["kva"])):
        yield from _item("Removals", f"{number_text(kva)} kVA transformer, taken down", rows["remove_cst"])
