"""The costed bill of materials. Every row of the plan that has a cost is in exactly one of its items."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pseeds_gis.schema.costs import CIRCUIT_TERMS, without_charges
from pseeds_gis.schema.messages import reports as say
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import pole_ids
from pseeds_gis.write.symbology import conductors_for_sale
from pseeds_gis.write.terms import term

_UNIT_SOURCES = {
    "from_stock": Phrase("from stock: installation"),
    "relocate": Phrase("relocated: installation"),
}
_IDLE_LINES = {"replace": Phrase("taken down to be replaced"), "remove": Phrase("taken down")}
_AT_GROUND = {
    "joint": Phrase("Buried joint"),
    "pillar": Phrase("Pillar"),
    "substation": Phrase("Cable end at a substation"),
}
_FEWER_PHASES = {1: Phrase("one phase"), 2: Phrase("two phases")}
_BURIED = Phrase("buried")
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
        *_trenches(plan),
        *_poles(plan.nodes),
        *_transformers(plan),
        *_charges(plan.transformers),
        *_fuses(plan.fuses),
        *_connections(plan),
        *_removals(plan.lv_lines, plan.transformers),
    ]
    total, investment = sum(item.cost for item in items), plan.summary["cost"]["investment"]
    if not abs(total - investment) <= _HALF_A_CENT:
        raise say.COSTS_DO_NOT_ADD_UP(total=total, investment=investment).refusal()
    return items


def _item(group: str, name: str, costs: pd.Series, metres: pd.Series | None = None) -> Iterator[Item]:
    """One item for these rows, by length or by count, unless there are none."""
    if len(costs):
        quantity, unit = (len(costs), "each") if metres is None else (metres.sum(), "m")
        yield Item(group, name, float(quantity), unit, float(costs.sum()))


def _groups(table: pd.DataFrame, *keys: Any) -> Iterator[tuple[tuple[Any, ...], pd.DataFrame]]:
    """The keys' values are of whatever types their columns have."""
    return iter(table.groupby(list(keys)))


def _conductors(lines: pd.DataFrame, catalogue: list[str]) -> Iterator[Item]:
    group = Phrase("Conductors")
    lines = lines.assign(cost=lines["cost"] - lines["remove_cst"] - lines["trench_cst"].fillna(0))
    new = lines["action"].isin(["new", "replace"])
    strung = lines[new & (lines["wire_m"] > 0)]
    for name in dict.fromkeys([*catalogue, *strung["conductor"]]):
        for buried, rows in strung[strung["conductor"] == name].groupby("buried"):
            yield from _item(group, joined([name, _BURIED]) if buried else name, rows["cost"], rows["wire_m"])
    yield from _item(group, Phrase("Jumper"), lines["cost"][new & ~(lines["wire_m"] > 0)])
    yield from _item(group, Phrase("Existing line closed"), lines["cost"][~new & (lines["cost"] != 0)])


def _trenches(plan: PlanData) -> Iterator[Item]:
    """A trench that LV and MV share is paid by one of them."""
    dug = pd.concat([lines[["trench_cst", "length_m"]] for lines in (plan.lv_lines, plan.mv_lines)])
    dug = dug[dug["trench_cst"] > 0]
    name = Phrase("Trench, with its street crossings")
    yield from _item(Phrase("Trenches"), name, dug["trench_cst"], dug["length_m"])


def _poles(nodes: pd.DataFrame) -> Iterator[Item]:
    new = nodes[(nodes["action"] == "new") | (nodes["cost"] != 0)]
    new = new.assign(cost=new["cost"] - new["stay_cost"].fillna(0) - new["mount_cst"].fillna(0))
    bought = new[(new["action"] != "keep") | (new["cost"].abs() > _HALF_A_CENT)]
    poles = bought.groupby(pole_ids(bought)).agg({"kind": "first", "cost": "sum", "pole_type": "first"})
    typed = (poles["pole_type"] != "") & ~poles["kind"].isin(_AT_GROUND)
    for name, rows in poles[typed].groupby("pole_type"):
        yield from _item(Phrase("Poles"), Phrase("Pole {name}", name=name), rows["cost"])
    mounts, poles = new["mount_cst"][new["mount_cst"] > 0], poles[~typed]
    yield from _item(Phrase("Poles"), Phrase("Second pole or plinth of a transformer"), mounts)
    yield from _item(Phrase("Stays"), Phrase("Strut"), new["stay_cost"][new["struts"] > 0])
    new = new[~(new["struts"] > 0)]
    for kind in dict.fromkeys(["tangent", "angle", "dead_end", "junction", *poles["kind"]]):
        costs = poles["cost"][poles["kind"] == kind]
        if kind in _AT_GROUND:
            yield from _item(Phrase("Joints and pillars"), _AT_GROUND[kind], costs)
        else:
            yield from _item(Phrase("Poles"), joined([Phrase("Pole"), term(kind)]), costs)
    if stays := float(nodes["stays"].sum()):
        yield Item(
            Phrase("Stays"), Phrase("Stay, with its anchor"), stays, "each", float(new["stay_cost"].sum())
        )


def _transformers(plan: PlanData) -> Iterator[Item]:
    group, units = Phrase("Transformers"), plan.transformers
    credit = plan.summary["cost"]["terms"].get("stock_credit", 0.0)
    units = units.assign(cost=without_charges(units) - units["remove_cst"])
    units = units[~units["action"].isin(["keep", "remove"]) | (units["cost"] != 0)]
    source = units["action"].where(units["action"].isin(_UNIT_SOURCES), "new")
    # Units for another voltage are another product. A plan of format 1 gives none.
    volts_ln = units["volts_ln"].fillna(0) * (units["volts_ln"] != plan.summary["network"]["volts_ln"])
    # Three-phase goes without saying where there is no other system.
    mixed = units["system"].isin(["split", "1ph"]).any()
    keys = ["kva", units["system"] if mixed else units["system"].replace("3ph", ""), volts_ln, source]
    for (kva, system, volts, action), rows in _groups(units, *keys):
        how = _UNIT_SOURCES.get(action, Phrase("new: purchase and installation"))
        size = joined([Phrase("{kva:.12g} kVA", kva=kva), term(system)], " ")
        yield from _item(group, joined([size, figure(volts or None, 0, "V"), how]), rows["cost"])
    if credit:
        # The rows' costs are net of the credit. Both sides of it are shown, as in the summary's terms.
        owned = float(units["action"].isin(_UNIT_SOURCES).sum())
        yield Item(group, Phrase("Purchase value of the units already owned"), owned, "each", -credit)
        name = Phrase("Units from stock or relocated, not bought")
        yield Item(Phrase("Stock credit"), name, owned, "each", credit)


def _charges(units: pd.DataFrame) -> Iterator[Item]:
    for charged in CIRCUIT_TERMS:
        costs, label = units[charged.field].fillna(0), Phrase(charged.label)
        yield from _item(label, Phrase("{label}, by circuit", label=label), costs[costs != 0])


def _fuses(fuses: pd.DataFrame) -> Iterator[Item]:
    """A set has a fuse in each phase of its line."""
    fuses = fuses[fuses["action"].isin(["new", "replace"]) | (fuses["cost"] != 0)]
    for (amps, count), rows in fuses.groupby(["rating_a", fuses["phases"].map(len)]):
        name = Phrase("Fuse set, {count} x {amps:g} A", count=count, amps=amps)
        yield from _item(Phrase("Fuses"), name, rows["cost"])


def _connections(plan: PlanData) -> Iterator[Item]:
    drops, primary, customers = plan.service_drops, plan.mv_lines, plan.customers
    drops = drops[(drops["action"] != "keep") | (drops["cost"] != 0)]
    for (moved, cable, buried), rows in _groups(drops, drops["action"] != "new", "cable", "buried"):
        what = joined(
            [Phrase("Reconnection") if moved else Phrase("New drop"), cable, _BURIED if buried else ""]
        )
        name = Phrase(
            "{what} ({metres:,.0f} m of service cable in all)", what=what, metres=rows["length_m"].sum()
        )
        yield from _item(Phrase("Service drops"), name, rows["cost"])
    primary = primary[(primary["action"] != "keep") | (primary["cost"] != 0)]
    tees = primary["tee_cost"].fillna(0)
    yield from _item(Phrase("Primary"), Phrase("Tee-off from the MV that stands"), tees[tees > 0])
    primary = primary.assign(
        cost=primary["cost"] - tees, length_m=primary["length_m"] * primary["parallel"].fillna(1)
    )
    for (count, buried, wire), rows in _groups(primary, primary["phases"].map(len), "buried", "conductor"):
        what = joined([Phrase("New MV line"), wire, _FEWER_PHASES.get(count, ""), _BURIED if buried else ""])
        name = Phrase("{what}, by route length", what=what)
        yield from _item(
            Phrase("Primary"), name, rows["cost"] - rows["trench_cst"].fillna(0), rows["length_m"]
        )
    rephased = (customers["old_phases"] != "") & (customers["old_phases"] != customers["phases"])
    costs = customers["cost"][rephased | (customers["cost"] != 0)]
    yield from _item(Phrase("Phase changes"), Phrase("Connection rephased"), costs)


def _removals(lines: pd.DataFrame, units: pd.DataFrame) -> Iterator[Item]:
    group, down = Phrase("Removals"), lines["action"].isin(_IDLE_LINES)
    for (action, conductor), rows in _groups(lines[down], "action", "old_cond"):
        what = conductor or Phrase("of unknown type")
        name = Phrase("Conductor {what}, {fate}", what=what, fate=_IDLE_LINES[action])
        yield from _item(group, name, rows["remove_cst"], rows["length_m"])
    yield from _item(group, Phrase("Section opened"), lines["remove_cst"][~down & (lines["remove_cst"] != 0)])
    stood = units["old_kva"].notna() | (units["action"] == "remove")
    units = units[(stood & (units["action"] != "keep")) | (units["remove_cst"] != 0)]
    for kva, rows in units.groupby(units["old_kva"].fillna(units["kva"])):
        yield from _item(group, Phrase("{kva:.12g} kVA transformer, taken down", kva=kva), rows["remove_cst"])
