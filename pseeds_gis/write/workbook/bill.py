"""The costed bill. Its rates are the catalogue's, and its items add up to the cost of the plan's rows."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pseeds_gis.network.service_cables import runs_of
from pseeds_gis.schema.costs import CIRCUIT_TERMS, without_charges
from pseeds_gis.schema.messages import reports as say
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.assemblies import materials_used
from pseeds_gis.write.layers import pole_ids
from pseeds_gis.write.lots import lots_of
from pseeds_gis.write.rates import EACH, Rates
from pseeds_gis.write.terms import term
from pseeds_gis.write.workbook.items import Item, counted, rated, with_rest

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
_BURIED, _OVER_STREET = Phrase("buried"), Phrase("Span over a street")
_ROUTE = Phrase("Allowance for costly streets, obstacles and guards at walls")
_CHANGE = Phrase("Change of cable, with its dead ends and connectors")
_HALF_A_CENT = 0.005


def bill_of_materials(plan: PlanData) -> list[Item]:
    """Items whose costs add up to the investment. One that the plan prices at nothing is still counted."""
    items = _items(plan, Rates(plan), plan.summary["cost"]["terms"].get("stock_credit", 0.0))
    total, investment = sum(item.cost for item in items), plan.summary["cost"]["investment"]
    if not abs(total - investment) <= _HALF_A_CENT:
        raise say.COSTS_DO_NOT_ADD_UP(total=total, investment=investment).refusal()
    return items


def bills_by_lot(plan: PlanData) -> dict[str, list[Item]]:
    """Of the lots that have any work."""
    rates = Rates(plan)
    return {lot: items for lot, own in lots_of(plan).items() if (items := _items(own, rates, 0.0))}


def _items(plan: PlanData, rates: Rates, stock_credit: float) -> list[Item]:
    return [
        *_conductors(plan.lv_lines, rates),
        *rated(Phrase("Conductors"), _CHANGE, plan.nodes["cable_chg"].sum(), EACH, rates.cable_change),
        *_trenches(plan, rates),
        *_poles(plan.nodes, rates),
        *_assemblies(plan),
        *_transformers(plan, rates),
        *_stock(plan.transformers, stock_credit),
        *_charges(plan.transformers),
        *_fuses(plan.fuses, rates),
        *_drops(plan.service_drops, rates),
        *_primary(plan.mv_lines, rates),
        *_phase_changes(plan.customers),
        *_removals(plan.lv_lines, plan.transformers),
    ]


def _groups(table: pd.DataFrame, *keys: Any) -> Iterator[tuple[tuple[Any, ...], pd.DataFrame]]:
    """The keys' values are of whatever types their columns have."""
    return iter(table.groupby(list(keys)))


def _cable(group: str, name: str, route_m: float, bought_m: float, price: float, code: str) -> Iterator[Item]:
    yield from rated(group, name, route_m, "m", price, code=code)
    spare = Phrase("{cable}: sag and waste", cable=name)
    yield from rated(group, spare, bought_m - route_m, "m", price, code=code)


def _conductors(lines: pd.DataFrame, rates: Rates) -> Iterator[Item]:
    group, items = Phrase("Conductors"), list[Item]()
    lines = lines.assign(cost=lines["cost"] - lines["remove_cst"] - lines["trench_cst"].fillna(0))
    new = lines["action"].isin(["new", "replace"])
    strung = lines[new & (lines["wire_m"] > 0)]
    for name in dict.fromkeys([*rates.conductors, *strung["conductor"]]):
        product = rates.conductors.get(name, {})
        for buried, rows in strung[strung["conductor"] == name].groupby("buried"):
            metres = rows["length_m"].sum(), rows["wire_m"].sum() * rates.waste_factor
            shown = joined([name, _BURIED]) if buried else name
            items += _cable(group, shown, *metres, product.get("cost_m", 0.0), product.get("code", ""))
    crossings = strung["crossings"][~strung["buried"]].sum()
    items += rated(group, _OVER_STREET, crossings, EACH, 0.0, rates.costs.road_crossing)
    yield from with_rest(items, group, _ROUTE, strung["cost"].sum())
    yield from counted(group, Phrase("Jumper"), lines["cost"][new & ~(lines["wire_m"] > 0)])
    closed = lines["cost"][~new & (lines["cost"] != 0)]
    yield from counted(group, Phrase("Existing line closed"), closed, work=True)


def _trenches(plan: PlanData, rates: Rates) -> list[Item]:
    """A trench that LV and MV share is paid by one of them."""
    dug = pd.concat([t[["trench_cst", "length_m", "crossings"]] for t in (plan.lv_lines, plan.mv_lines)])
    group, dug, costs = Phrase("Trenches"), dug[dug["trench_cst"] > 0], rates.costs
    items = [
        *rated(group, Phrase("Trench"), dug["length_m"].sum(), "m", 0.0, costs.trench_m),
        *rated(group, Phrase("Trench across a street"), dug["crossings"].sum(), EACH, 0.0, costs.road_trench),
    ]
    return with_rest(items, group, Phrase("Allowance for costly streets and risers"), dug["trench_cst"].sum())


def _poles(nodes: pd.DataFrame, rates: Rates) -> Iterator[Item]:
    group, costs, replaced = Phrase("Poles"), rates.costs, nodes["action"] == "replace"
    nodes = nodes.assign(cost=nodes["cost"] - nodes[["assy_cost", "stay_cost", "mount_cst"]].sum(axis=1))
    new = nodes[(nodes["action"] != "keep") | (nodes["cost"].abs() > _HALF_A_CENT)]
    poles = new.groupby(pole_ids(new)).agg({"kind": "first", "cost": "sum", "pole_type": "first"})
    taken_down = pole_ids(nodes[replaced]).unique()
    poles["cost"] -= costs.pole_removal * poles.index.isin(taken_down)
    typed = (poles["pole_type"] != "") & ~poles["kind"].isin(_AT_GROUND)
    for name in dict.fromkeys([*rates.pole_codes, *poles["pole_type"][typed]]):
        own, code = poles["cost"][typed & (poles["pole_type"] == name)], rates.pole_codes.get(name, "")
        yield from counted(group, Phrase("Pole {name}", name=name), own, code=code)
    mounts = nodes[nodes["mount_cst"] > 0]
    mounts = mounts.assign(pole_type=mounts["pole_type"].where(mounts["action"] != "keep", ""))
    yield from counted(
        group, Phrase("Plinth of a transformer"), mounts["mount_cst"][mounts["mounting"] == "plinth"]
    )
    for (name,), rows in _groups(mounts[mounts["mounting"] != "plinth"], "pole_type"):
        second = joined([Phrase("Second pole of a transformer"), name])
        yield from counted(group, second, rows["mount_cst"], code=rates.pole_codes.get(name, ""))
    yield from rated(group, Phrase("Taking down a pole"), len(taken_down), EACH, 0.0, costs.pole_removal)
    for kind in dict.fromkeys(["tangent", "angle", "dead_end", "junction", *poles["kind"]]):
        own = poles["cost"][~typed & (poles["kind"] == kind)]
        if kind in _AT_GROUND:
            yield from counted(Phrase("Joints and pillars"), _AT_GROUND[kind], own)
        else:
            yield from counted(group, joined([Phrase("Pole"), term(kind)]), own)
    for field, name in (("stays", Phrase("Stay, with its anchor")), ("struts", Phrase("Strut"))):
        if len(held := nodes[nodes[field] > 0]):
            yield Item(Phrase("Stays"), name, float(held[field].sum()), EACH, float(held["stay_cost"].sum()))


def _assemblies(plan: PlanData) -> Iterator[Item]:
    for row, quantity in materials_used(plan):
        price = row["cost"], row["labour"]
        yield from rated(Phrase("Assemblies"), row["name"], quantity, row["unit"], *price, row["code"])


def _transformers(plan: PlanData, rates: Rates) -> list[Item]:
    group, units, items = Phrase("Transformers"), plan.transformers, list[Item]()
    units = units.assign(cost=without_charges(units) - units["remove_cst"])
    tapped = units["old_tap"].notna()
    taps, units = counted(group, Phrase("Setting a tap"), units["cost"][tapped], work=True), units[~tapped]
    units = units[~units["action"].isin(["keep", "remove"]) | (units["cost"].abs() > _HALF_A_CENT)]
    source = units["action"].where(units["action"].isin(_UNIT_SOURCES), "new")
    # Units for another voltage are another product. A plan of format 1 gives none.
    volts_ln = units["volts_ln"].fillna(0) * (units["volts_ln"] != plan.summary["network"]["volts_ln"])
    for (kva, system, volts, action), rows in _groups(units, "kva", "system", volts_ln, source):
        how = _UNIT_SOURCES.get(action, Phrase("new: purchase and installation"))
        # Three-phase goes without saying where there is no other system.
        size = joined([Phrase("{kva:.12g} kVA", kva=kva), term(system) if rates.mixed_systems else ""], " ")
        name = joined([size, figure(volts or None, 0, "V"), how])
        product = rates.transformers.get((kva, system or "3ph"), {})
        purchase = product.get("cost", 0.0) - product.get("install_cost", 0.0)
        price = purchase * (action == "new"), rates.installation(kva, product)
        items += rated(group, name, len(rows), EACH, *price, product.get("code", ""))
    housed = units["old_kva"].isna() & units["node_id"].isin(plan.nodes["node_id"][plan.nodes["buried"]])
    name = Phrase("Plinth and enclosure of a substation")
    items += rated(group, name, housed.sum(), EACH, rates.costs.substation)
    return [*with_rest(items, group, Phrase("Allowance for the sites"), units["cost"].sum()), *taps]


def _stock(units: pd.DataFrame, credit: float) -> Iterator[Item]:
    """The rows' costs are net of the credit. Both sides of it are shown, as in the summary's terms."""
    if credit:
        owned = float(units["action"].isin(_UNIT_SOURCES).sum())
        name = Phrase("Purchase value of the units already owned")
        yield Item(Phrase("Transformers"), name, owned, EACH, -credit, memo=True)
        name = Phrase("Units from stock or relocated, not bought")
        yield Item(Phrase("Stock credit"), name, owned, EACH, credit, memo=True)


def _charges(units: pd.DataFrame) -> Iterator[Item]:
    """Changes of cable are counted at their poles, which may be in other lots."""
    for charged in (charged for charged in CIRCUIT_TERMS if charged.name != "cable_changes"):
        costs, label = units[charged.field].fillna(0), charged.label
        yield from counted(label, Phrase("{label}, by circuit", label=label), costs[costs != 0])


def _fuses(fuses: pd.DataFrame, rates: Rates) -> Iterator[Item]:
    """A set has a fuse in each phase of its line."""
    fuses = fuses[fuses["action"].isin(["new", "replace"]) | (fuses["cost"] != 0)]
    for (amps, count), rows in _groups(fuses, "rating_a", fuses["phases"].map(len)):
        name = Phrase("Fuse set, {count} x {amps:g} A", count=count, amps=amps)
        yield from counted(
            Phrase("Fuses"), name, rows["cost"], code=rates.fuses.get(amps, {}).get("code", "")
        )


def _drops(drops: pd.DataFrame, rates: Rates) -> list[Item]:
    group, costs, items = Phrase("Service drops"), rates.costs, list[Item]()
    drops = drops[(drops["action"] != "keep") | (drops["cost"] != 0)]
    for (moved,), rows in _groups(drops, drops["action"] != "new"):
        name = Phrase("Reconnection") if moved else Phrase("Service connection")
        items += rated(group, name, len(rows), EACH, 0.0, costs.drop)
    runs = [runs_of(cable) for cable in drops["cable"]]
    metres = drops["length_m"] * [count for count, _ in runs]
    for cable, lengths_m in metres.groupby(pd.Series([cable for _, cable in runs], drops.index, object)):
        name = Phrase("Service cable {name}", name=cable) if cable else Phrase("Smallest service cable")
        price, code = rates.service_cable(str(cable))
        items += rated(group, name, lengths_m.sum(), "m", price, code=code)
    dug, hung = drops[drops["buried"]], drops[~drops["buried"]]
    for name, quantity, unit, price in (
        (Phrase("Trench for a service cable"), dug["length_m"], "m", costs.drop_trench_m),
        (Phrase("Service duct under a street"), dug["crossings"], EACH, costs.drop_duct),
        (Phrase("Service cable over a street"), hung["crossings"], EACH, costs.drop_crossing),
    ):
        items += rated(group, name, quantity.sum(), unit, 0.0, price)
    return with_rest(items, group, Phrase("Allowance for roofs and obstacles"), drops["cost"].sum())


def _primary(lines: pd.DataFrame, rates: Rates) -> list[Item]:
    """A line of fewer phases pays its share of every price but that of its tee-off."""
    group, shares = Phrase("Primary"), rates.costs.primary_shares
    lines = lines[(lines["action"] != "keep") | (lines["cost"] != 0)]
    lines = lines.assign(count=lines["phases"].map(len), tee_cost=lines["tee_cost"].fillna(0))
    tees = lines["tee_cost"][lines["tee_cost"] > 0]
    items = list(counted(group, Phrase("Tee-off from the MV that stands"), tees, work=True))
    for (count, buried, wire), rows in _groups(lines, "count", "buried", "conductor"):
        name = joined([Phrase("New MV line"), wire, _FEWER_PHASES.get(count, ""), _BURIED if buried else ""])
        route_m, (price, code) = rows["length_m"] @ rows["parallel"].fillna(1), rates.mv_conductor(wire)
        bought_m = route_m * rates.sag_factor * rates.waste_factor
        items += _cable(group, name, route_m, bought_m, price * shares[count - 1], code)
    for (count,), rows in _groups(lines[~lines["buried"]], "count"):
        name, price = joined([_OVER_STREET, _FEWER_PHASES.get(count, "")]), rates.costs.road_crossing
        items += rated(group, name, rows["crossings"].sum(), EACH, 0.0, price * shares[count - 1])
    return with_rest(items, group, _ROUTE, (lines["cost"] - lines["trench_cst"].fillna(0)).sum())


def _phase_changes(customers: pd.DataFrame) -> Iterator[Item]:
    rephased = (customers["old_phases"] != "") & (customers["old_phases"] != customers["phases"])
    costs = customers["cost"][rephased | (customers["cost"] != 0)]
    yield from counted(Phrase("Phase changes"), Phrase("Connection rephased"), costs, work=True)


def _removals(lines: pd.DataFrame, units: pd.DataFrame) -> Iterator[Item]:
    group, down = Phrase("Removals"), lines["action"].isin(_IDLE_LINES)
    for (action, conductor), rows in _groups(lines[down], "action", "old_cond"):
        what = conductor or Phrase("of unknown type")
        name = Phrase("Conductor {what}, {fate}", what=what, fate=_IDLE_LINES[action])
        yield from counted(group, name, rows["remove_cst"], rows["length_m"], work=True)
    opened = lines["remove_cst"][~down & (lines["remove_cst"] != 0)]
    yield from counted(group, Phrase("Section opened"), opened, work=True)
    stood = units["old_kva"].notna() | (units["action"] == "remove")
    units = units[(stood & (units["action"] != "keep")) | (units["remove_cst"] != 0)]
    for kva, rows in units.groupby(units["old_kva"].fillna(units["kva"])):
        name = Phrase("{kva:.12g} kVA transformer, taken down", kva=kva)
        yield from counted(group, name, rows["remove_cst"], work=True)
