"""The report's prices, with those that are assumed marked, and its bill of materials."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from pseeds_gis.plans.data import PlanData
from pseeds_gis.plans.wording import Phrase, figure, joined
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.model import Settings
from pseeds_gis.write.pdf.blocks import SMALL, Block, Cell, Column, Heading, Marked, Table, Text
from pseeds_gis.write.terms import term
from pseeds_gis.write.workbook.bill import Item

_ASSUMED = re.compile(r"\bprices?\b[^;]*\bassumed\b|\bassumed prices?\b", re.IGNORECASE)
_MARK = "†"
_MARK_MEANS = Phrase(
    "† An assumed price, which no supplier quoted. Replace it before the costs are relied on."
)
_EACH = Phrase("each")
#: Key in `costs`, label, unit, and the cost term without which the plan does not use it.
_WORKS = (
    ("pole", Phrase("Pole"), _EACH, "poles"),
    ("stay", Phrase("Stay"), _EACH, "stays"),
    ("primary_m", Phrase("MV line, three-phase"), "m", "primary"),
    ("drop", Phrase("Service connection"), _EACH, "service_drops"),
    ("drop_m", Phrase("Smallest service cable"), "m", "service_drops"),
    ("road_crossing", Phrase("Span over a street"), _EACH, "verge"),
    ("drop_crossing", Phrase("Service cable over a street"), _EACH, "verge"),
    ("wall_guard", Phrase("Guard for a span near a wall"), _EACH, "span_near_wall"),
    ("roof_crossing", Phrase("Service cable over a roof"), _EACH, "drop_over_roof"),
    ("trench_m", Phrase("Trench"), "m", "trenches"),
    ("road_trench", Phrase("Trench across a street"), _EACH, "trenches"),
    ("drop_trench_m", Phrase("Trench for a service cable"), "m", "trenches"),
    ("drop_duct", Phrase("Service duct under a street"), _EACH, "trenches"),
    ("pillar", Phrase("Pillar"), _EACH, "trenches"),
    ("joint", Phrase("Buried joint"), _EACH, "trenches"),
    ("riser", Phrase("Cable riser on a pole"), _EACH, "trenches"),
    ("substation", Phrase("Plinth and enclosure of a substation"), _EACH, "trenches"),
    ("line_removal_m", Phrase("Taking down a line"), "m", "line_removal"),
    ("open_section", Phrase("Opening a line"), _EACH, "line_removal"),
    ("jumper", Phrase("Jumper"), _EACH, "line_removal"),
    ("transformer_removal", Phrase("Taking down a transformer"), _EACH, "transformer_removal"),
    ("phase_change", Phrase("Changing a customer's phases"), _EACH, "phase_changes"),
)


@dataclass(frozen=True)
class Price:
    item: str
    data: str
    unit: str
    price: float
    source: str
    assumed: bool


def prices_used(plan: PlanData, settings: Settings) -> list[Price]:
    """Of what the plan buys. A price of `costs` is assumed if it is still the preset's."""
    preset = load_settings(preset=settings.preset).costs
    terms = plan.summary["cost"]["terms"]
    used = {name for name, cost in terms.items() if cost} | set(plan.findings["code"])
    if settings.construction.verge and terms.get("lines") and not plan.lv_lines["buried"].all():
        used.add("verge")
    prices = list(_equipment(plan, settings))
    for key, label, unit, needs in _WORKS:
        if needs in used:
            price = getattr(settings.costs, key)
            assumed = price == getattr(preset, key)
            source = Phrase("preset") if assumed else Phrase("project")
            prices.append(Price(label, "", unit, price, joined([source, f"costs.{key}"]), assumed))
    return prices


def prices_section(prices: list[Price], currency: str) -> Iterator[Block]:
    if not prices:
        return
    yield Heading(Phrase("Equipment and prices"), 1)
    columns = [
        Column(Phrase("Item")), Column(Phrase("Data")), Column(Phrase("Unit")),
        Column(Phrase("Price ({currency})", currency=currency), numeric=True),
        Column(" "), Column(Phrase("Source")),
    ]  # fmt: skip
    yield Table(
        columns, [[p.item, p.data, p.unit, figure(p.price, 2), _MARK * p.assumed, p.source] for p in prices]
    )
    if any(price.assumed for price in prices):
        yield Text(_MARK_MEANS, SMALL)


def bill_section(
    plan: PlanData, bill: list[Item], prices: list[Price], settings: Settings
) -> Iterator[Block]:
    cost, currency = plan.summary["cost"], settings.economics.currency
    money = Column(Phrase("Cost ({currency})", currency=currency), numeric=True)
    columns = [
        Column(Phrase("Group")), Column(Phrase("Item")), Column(Phrase("Quantity"), numeric=True),
        Column(Phrase("Unit")), Column(Phrase("Mean unit cost"), numeric=True), money,
    ]  # fmt: skip
    rows: list[list[Cell]] = [
        [
            item.group, item.name, figure(item.quantity, int(item.unit == "m")),
            _EACH if item.unit == "each" else item.unit,
            figure(item.cost / (item.quantity or 1), 2), figure(item.cost, 2),
        ]
        for item in bill
    ]  # fmt: skip
    yield Table(
        columns,
        [*rows, [Marked(Phrase("Investment")), "", "", "", "", Marked(figure(cost["investment"], 2))]],
    )
    note = Phrase(
        "Cable is counted with all its wires. A mean unit cost includes street factors, crossings and sites."
    )
    yield Text(note, SMALL)
    if assumed := sum(price.assumed for price in prices):
        note = Phrase(
            "{assumed} of the {count} prices behind these costs are assumed. They are marked † in the basis "
            "of design.",
            assumed=assumed,
            count=len(prices),
        )
        yield Text(note)
    yield Heading(Phrase("Whole cost"), 1)
    losses = Phrase("Present value of the losses over {years} years", years=settings.economics.years)
    yield Table(
        [Column(Phrase("Item")), money],
        [
            [Phrase("Investment"), figure(cost["investment"], 2)],
            [losses, figure(cost["operation"], 2)],
            [Marked(Phrase("Total")), Marked(figure(cost["total"], 2))],
            [Phrase("As equal yearly payments"), figure(cost["annual"], 2)],
        ],
    )


def _equipment(plan: PlanData, settings: Settings) -> Iterator[Price]:
    def bought(layer: str) -> Any:
        return plan.layers[layer][
            plan.layers[layer]["action"].isin(["new", "replace", "relocate", "from_stock"])
        ]

    cables = {
        "conductors": set(bought("lv_lines")["conductor"]),
        "service_cables": set(bought("service_drops")["cable"]),
    }
    for kind, names in cables.items():
        for row in _catalogue(plan, settings, kind, "name"):
            if row["name"] in names:
                data = joined(
                    [figure(row.get("r_ohm_km"), 3, "Ω/km"), figure(row.get("ampacity_a"), 0, "A")], "; "
                )
                yield _priced(row["name"], data, "m", row["cost_m"], row)
    units = bought("transformers")
    types = set(zip(units["kva"], units["system"].replace("", "3ph"), strict=True))
    for row in _catalogue(plan, settings, "transformers", "kva"):
        if (row["kva"], kind := row.get("system") or "3ph") in types:
            name = Phrase("Transformer, {kva:g} kVA {system}", kva=row["kva"], system=term(kind))
            losses = joined([figure(row.get("no_load_w")), figure(row.get("load_loss_w"), 0, "W")], " + ")
            yield _priced(
                name, joined([losses, figure(row.get("uk_pct"), 1, "%")], "; "), _EACH, row["cost"], row
            )
    for row in _catalogue(plan, settings, "fuses", "rating_a"):
        if row["rating_a"] in set(bought("fuses")["rating_a"]):
            yield _priced(Phrase("Fuse, {amps:g} A", amps=row["rating_a"]), "", _EACH, row["cost"], row)


def _priced(item: str, data: str, unit: str, price: float, row: dict[str, Any]) -> Price:
    source = row.get("source") or Phrase("project")
    return Price(item, data, unit, price, source, bool(_ASSUMED.search(source)))


def _catalogue(plan: PlanData, settings: Settings, kind: str, key: str) -> list[dict[str, Any]]:
    """A plan of format 1 kept no sources, which its preset's file still has."""
    rows = plan.summary.get("catalogue", {}).get(kind) or []
    file = files("pseeds_gis") / "presets" / settings.preset / f"{kind}.csv"
    if any(row.get("source") for row in rows) or not file.is_file() or getattr(settings.catalogue, kind):
        return list(rows)
    read = str if key == "name" else float
    sources = {read(row[key]): row["source"] for row in csv.DictReader(file.read_text("utf-8").splitlines())}
    return [row | {"source": sources.get(row[key], "")} for row in rows]
