"""The prices behind a plan's costs, and which of them are assumed."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

import pandas as pd

from pseeds_gis.network.mv_conductors import mv_priced
from pseeds_gis.network.service_cables import runs_of
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.settings.load import preset_prices
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.assemblies import materials_used
from pseeds_gis.write.rates import EACH, catalogue_rows
from pseeds_gis.write.terms import term

_ASSUMED = re.compile(r"\bprices?\b[^;]*\bassumed\b|\bassumed prices?\b", re.IGNORECASE)
#: By its key in `costs`: the label and the unit.
_WORKS = {
    "pole": (Phrase("Pole"), EACH),
    "stay": (Phrase("Stay"), EACH),
    "strut": (Phrase("Strut"), EACH),
    "pole_removal": (Phrase("Taking down a pole"), EACH),
    "primary_m": (Phrase("MV line, three-phase"), "m"),
    "tee_off": (Phrase("Tee-off from the MV that stands"), EACH),
    "drop": (Phrase("Service connection"), EACH),
    "drop_m": (Phrase("Smallest service cable"), "m"),
    "road_crossing": (Phrase("Span over a street"), EACH),
    "drop_crossing": (Phrase("Service cable over a street"), EACH),
    "wall_guard": (Phrase("Guard for a span near a wall"), EACH),
    "roof_crossing": (Phrase("Service cable over a roof"), EACH),
    "trench_m": (Phrase("Trench"), "m"),
    "road_trench": (Phrase("Trench across a street"), EACH),
    "drop_trench_m": (Phrase("Trench for a service cable"), "m"),
    "drop_duct": (Phrase("Service duct under a street"), EACH),
    "pillar": (Phrase("Pillar"), EACH),
    "joint": (Phrase("Buried joint"), EACH),
    "riser": (Phrase("Cable riser on a pole"), EACH),
    "substation": (Phrase("Plinth and enclosure of a substation"), EACH),
    "line_removal_m": (Phrase("Taking down a line"), "m"),
    "open_section": (Phrase("Opening a line"), EACH),
    "jumper": (Phrase("Jumper"), EACH),
    "cable_change": (Phrase("Change of cable"), EACH),
    "transformer_removal": (Phrase("Taking down a transformer"), EACH),
    "tap_change": (Phrase("Setting a tap"), EACH),
    "phase_change": (Phrase("Changing a customer's phases"), EACH),
}


@dataclass(frozen=True)
class Price:
    item: str
    data: str
    unit: str
    price: float
    source: str
    assumed: bool


def prices_used(plan: PlanData, settings: Settings) -> list[Price]:
    """Of what the plan buys. A price is assumed if it is still the preset's, or if its source says so."""
    preset = preset_prices(settings).costs
    prices, used = list(_equipment(plan, settings, preset.drop_m)), _works_used(plan)
    for key, (label, unit) in _WORKS.items():
        if used[key] and not (key == "primary_m" and settings.catalogue.mv_conductors):
            price = getattr(settings.costs, key)
            assumed = price == getattr(preset, key)
            source = Phrase("preset") if assumed else Phrase("project")
            shares = _shares(settings) if key == "primary_m" else ""
            prices.append(Price(label, shares, unit, price, joined([source, f"costs.{key}"]), assumed))
    return prices


def _shares(settings: Settings) -> str:
    one, two, _ = settings.costs.primary_shares
    return Phrase("One phase: {one:.0%}; two: {two:.0%}", one=one, two=two) if one < 1 else ""


def _works_used(plan: PlanData) -> dict[str, Any]:
    """Whether the plan pays each price of `costs`."""
    terms, codes = plan.summary["cost"]["terms"], set(plan.findings["code"])
    lines = pd.concat([_bought(plan, "lv_lines"), _bought(plan, "mv_lines")])
    drops, nodes, actions = _bought(plan, "service_drops"), _bought(plan, "nodes"), plan.lv_lines["action"]
    own_poles = (plan.summary.get("settings") or {}).get("catalogue", {}).get("poles")
    cable_ends = lines[lines["buried"]][["from_node", "to_node"]].to_numpy().ravel()
    return {
        "pole": (~nodes["buried"]).any() and not own_poles,
        "stay": plan.nodes["stays"].sum(),
        "strut": plan.nodes["struts"].sum(),
        "pole_removal": (nodes["action"] == "replace").any(),
        "primary_m": terms.get("primary"),
        "tee_off": plan.mv_lines["tee_cost"].sum(),
        "drop": len(drops),
        "drop_m": (drops["cable"] == "").any(),
        "road_crossing": lines["crossings"][~lines["buried"]].sum(),
        "drop_crossing": drops["crossings"][~drops["buried"]].sum(),
        "wall_guard": "span_near_wall" in codes,
        "roof_crossing": "drop_over_roof" in codes,
        "trench_m": terms.get("trenches"),
        "road_trench": lines["crossings"][lines["buried"]].sum(),
        "drop_trench_m": drops["buried"].any(),
        "drop_duct": drops["crossings"][drops["buried"]].sum(),
        **{kind: (nodes["kind"] == kind).any() for kind in ("pillar", "joint", "substation")},
        "riser": (plan.nodes["node_id"].isin(cable_ends) & ~plan.nodes["buried"]).any(),
        "line_removal_m": actions.isin(["replace", "remove"]).any(),
        "open_section": (actions == "open").any(),
        "jumper": (_bought(plan, "lv_lines")["wire_m"] == 0).any(),
        "cable_change": terms.get("cable_changes"),
        "transformer_removal": terms.get("transformer_removal"),
        "tap_change": plan.transformers["old_tap"].notna().any(),
        "phase_change": terms.get("phase_changes"),
    }


def _bought(plan: PlanData, layer: str) -> pd.DataFrame:
    table = plan.layers[layer]
    return table[table["action"].isin(["new", "replace", "relocate", "from_stock"])]


def _cable(label: str, row: dict[str, Any]) -> Price:
    data = joined([figure(row.get("r_ohm_km"), 3, "Ω/km"), figure(row.get("ampacity_a"), 0, "A")], "; ")
    return _priced(label, data, "m", row["cost_m"], row)


def _service_cables(plan: PlanData, settings: Settings, preset_drop_m: float) -> Iterator[Price]:
    """The preset's are priced in proportion to `costs.drop_m`, which is the price of the first."""
    names = {runs_of(name)[1] for name in _bought(plan, "service_drops")["cable"]}
    rows = _catalogue(plan, settings, "service_cables", "name")
    for row in rows:
        if row["name"] in names:
            price = _cable(Phrase("Service cable {name}", name=row["name"]), row)
            if settings.catalogue.service_cables is None:
                price = replace(price, price=price.price / rows[0]["cost_m"] * settings.costs.drop_m)
                if row is rows[0] and settings.costs.drop_m != preset_drop_m:
                    price = replace(price, source=joined([Phrase("project"), "costs.drop_m"]), assumed=False)
            yield price


def _mv_conductors(plan: PlanData, settings: Settings) -> Iterator[Price]:
    """The preset's follow `costs.primary_m`."""
    if strung := set(_bought(plan, "mv_lines")["conductor"]) - {""}:
        table = pd.DataFrame(_catalogue(plan, settings, "mv_conductors", "name"))
        for row in mv_priced(table, settings).to_dict("records"):
            if row["name"] in strung:
                label = Phrase("MV line, three-phase, {name}", name=row["name"])
                yield _cable(label, {str(key): value for key, value in row.items()})


def _equipment(plan: PlanData, settings: Settings, preset_drop_m: float) -> Iterator[Price]:
    strung = set(_bought(plan, "lv_lines")["conductor"])
    for row in _catalogue(plan, settings, "conductors", "name"):
        if row["name"] in strung:
            yield _cable(row["name"], row)
    yield from _service_cables(plan, settings, preset_drop_m)
    yield from _mv_conductors(plan, settings)
    for row in _catalogue(plan, settings, "poles", "name"):
        if settings.construction.structures and row["name"] in set(_bought(plan, "nodes")["pole_type"]):
            yield _priced(Phrase("Pole {name}", name=row["name"]), "", EACH, row["cost"], row)
    units = _bought(plan, "transformers")
    types = set(zip(units["kva"], units["system"].replace("", "3ph"), strict=True))
    for row in _catalogue(plan, settings, "transformers", "kva"):
        if (row["kva"], kind := row.get("system") or "3ph") in types:
            name = Phrase("Transformer, {kva:g} kVA {system}", kva=row["kva"], system=term(kind))
            losses = joined([figure(row.get("no_load_w")), figure(row.get("load_loss_w"), 0, "W")], " + ")
            uk = figure(row.get("uk_pct"), 1, "%")
            data = [losses and Phrase("Losses {watts}", watts=losses), uk and joined(["Uk", uk], " ")]
            yield _priced(name, joined(data, "; "), EACH, row["cost"], row)
    for row in _catalogue(plan, settings, "fuses", "rating_a"):
        if row["rating_a"] in set(_bought(plan, "fuses")["rating_a"]):
            yield _priced(Phrase("Fuse set, {amps:g} A", amps=row["rating_a"]), "", EACH, row["cost"], row)
    for row, _ in materials_used(plan):
        about = joined([row["code"], Phrase("labour {price:,.2f}", price=row["labour"])], "; ")
        row = row | {"of_preset": not settings.catalogue.materials}
        yield _priced(row["name"], about, row["unit"], row["cost"] + row["labour"], row)


def _priced(item: str, data: str, unit: str, price: float, row: dict[str, Any]) -> Price:
    source = row.get("source") or (Phrase("preset") if row["of_preset"] else Phrase("project"))
    return Price(item, data, unit, price, source, row["of_preset"] or bool(_ASSUMED.search(source)))


def _catalogue(plan: PlanData, settings: Settings, kind: str, key: str) -> list[dict[str, Any]]:
    """A plan of format 1 kept no sources, which its preset's file still has."""
    of_preset = not getattr(settings.catalogue, kind)
    rows = [row | {"of_preset": of_preset} for row in catalogue_rows(plan, kind)]
    file = files("pseeds_gis") / "presets" / settings.preset / f"{kind}.csv"
    if any(row.get("source") for row in rows) or not file.is_file() or not of_preset:
        return rows
    read = str if key == "name" else float
    sources = {
        read(row[key]): Phrase(row["source"]) for row in csv.DictReader(file.read_text("utf-8").splitlines())
    }
    return [row | {"source": sources.get(row[key], "")} for row in rows]
