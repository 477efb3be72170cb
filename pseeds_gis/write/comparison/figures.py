"""The tables of a comparison: a row for each figure, with a value for each plan."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PureWindowsPath
from typing import Any

from pseeds_gis.schema.costs import COST_TERMS
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.schema.rules import RULES
from pseeds_gis.schema.wording import joined
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.project_file import PATH_KEYS
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.jsonfile import plain
from pseeds_gis.write.layers import bought, demand_kva, figure_at

TITLES = {"cost": "Cost", "limits": "Limits", "quantities": "Quantities", "settings": "Settings that differ"}
#: These say where or how a plan was computed or shown, and have no bearing on it.
_INCIDENTAL = ("output.", "map.", "io.engine", "search.workers", "search.scheduler", "search.checkpoint")
#: Where these differ, the costs measure different things.
_BASIS = ("currency", "years", "discount_rate", "energy_price_kwh", "energy_growth")
#: The key, label, decimals and value of one plan's figures. Every plan that is compared gives the same keys.
Figures = Iterator[tuple[str, str, int | None, Any]]


@dataclass(frozen=True)
class Row:
    key: str
    label: str
    values: tuple[Any, ...]  #: None where a plan has no such figure
    decimals: int | None = None  #: None for words

    def cells(self) -> list[tuple[str, str]]:
        """Each value as text, with its difference from the first."""
        if self.decimals is None:
            return [(_words(value), "") for value in self.values]
        base, style = self.values[0], f",.{self.decimals}f"
        steps = [0 if None in (base, value) else round(value - base, self.decimals) for value in self.values]
        return [
            ("-" if value is None else f"{value:z{style}}", f"{step:+{style}}" if step else "")
            for value, step in zip(self.values, steps, strict=True)
        ]


def _words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    return (
        "-" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    )


def make_tables(plans: Sequence[PlanData]) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {}
    for title, figures in (("cost", _costs), ("limits", _limits), ("quantities", _quantities)):
        rows = [
            Row(key, label, tuple(plain(own[-1]) for own in same), decimals)
            for same in zip(*(figures(plan, plans) for plan in plans), strict=True)
            for key, label, decimals, _ in same[:1]
        ]
        tables[title] = [row for row in rows if any(value is not None for value in row.values)]
    return tables | {"settings": _differences(plans)}


def _costs(plan: PlanData, plans: Sequence[PlanData]) -> Figures:
    cost, served = plan.summary["cost"], plan.summary["customers"]["served"]
    for kind, label in (("investment", "Investment"), ("operation", "Losses, present value")):
        for term in COST_TERMS:
            if term.kind == kind and any(term.paid(other.summary) for other in plans):
                yield term.name, term.label, 0, term.paid(plan.summary)
        yield kind, label, 0, cost.get(kind)
    yield "total", "Total", 0, cost["total"]
    yield "annual", "Total as yearly payments", 0, cost.get("annual")
    yield "per_customer", "Total per customer served", 0, cost["total"] / served if served else None


def _limits(plan: PlanData, _: Sequence[PlanData]) -> Figures:
    at = partial(figure_at, plan.summary)
    yield "feasible", "Every limit holds", None, at("feasible")
    yield "served", "Customers served", 0, at("customers.served")
    yield "unserved", "Customers not served", 0, (~plan.customers["served"]).sum()
    yield "drop_limit_pct", "Drop allowed, %", 2, at("network.max_drop_pct")
    yield "max_drop_pct", "Worst drop, %", 2, at("max_drop_pct")
    yield from _of_fields(plan, "max", "min")
    for key in ("low_voltage_customers", "overloaded_lines", "overloaded_transformers", "unprotected_nodes"):
        yield key, key.replace("_", " ").capitalize(), 0, at(f"after.{key}")
    used_pct = {case["rule"]: case["use_pct"] for case in at("rules") or ()}
    for name, rule in RULES.items():
        yield f"use_pct.{name}", f"{rule.label}, % of its limit", 0, used_pct.get(name)


def _quantities(plan: PlanData, plans: Sequence[PlanData]) -> Figures:
    at, units, lines = partial(figure_at, plan.summary), bought(plan.transformers), bought(plan.lv_lines)
    yield "demand_kva", "Demand served, kVA", 1, demand_kva(plan.customers[plan.customers["served"]]).sum()
    yield "transformers", "Transformers", 0, at("totals.transformers")
    yield "kva", "Installed, kVA", 1, at("totals.kva")
    for kva in sorted({kva for other in plans for kva in bought(other.transformers)["kva"]}):
        yield f"new_transformers.{kva:g}", f"New {kva:g} kVA transformers", 0, (units["kva"] == kva).sum()
    yield "lv_km", "LV lines in service, km", 2, at("totals.lv_km")
    for name in sorted({name for other in plans for name in bought(other.lv_lines)["conductor"]}):
        yield f"new_lv_m.{name}", f"New {name}, m", 0, lines["length_m"][lines["conductor"] == name].sum()
    yield "new_mv_km", "New MV lines, km", 2, at("totals.new_mv_km")
    yield "new_poles", "New poles", 0, at("totals.new_poles")
    yield from _of_fields(plan, "sum")
    if any(len(other.fuses) for other in plans):
        yield "new_fuses", "New sets of fuses", 0, len(bought(plan.fuses))
    yield "new_drops_m", "New service drops, m", 0, bought(plan.service_drops)["length_m"].sum()
    yield "loss_kwh", "Losses, kWh a year", 0, at("after.loss_kwh")


def _of_fields(plan: PlanData, *ways: str) -> Figures:
    for layer, table in plan.layers.items():
        for field in LAYERS[layer].fields:
            if (row := field.compared) and row.how in ways:
                known = table[field.name].dropna()
                value = known.agg(row.how) if len(known) else None
                yield row.key, joined([row.label, field.unit]), field.decimals, value


def _differences(plans: Sequence[PlanData]) -> list[Row]:
    shared = set.intersection(*(set(plan.summary.get("catalogue") or ()) for plan in plans))
    described = [_description(plan, shared) for plan in plans]
    # A column that an older catalogue lacks is no difference, and nor is each row of another preset.
    one_preset = len({values["preset"] for values in described}) == 1
    rows = []
    for key in dict.fromkeys(key for values in described for key in values):
        values = tuple(values.get(key) for values in described)
        if key.startswith("catalogue ") and (not one_preset or (None in values and not key.endswith("cost"))):
            continue
        if not key.startswith(_INCIDENTAL) and any(value != values[0] for value in values):
            rows.append(Row(key, key, values))
    return rows


def _description(plan: PlanData, catalogues: set[str]) -> dict[str, Any]:
    """All that a plan was made from, by key. A setting that an older plan lacks is as it acted then."""
    summary = plan.summary
    found = dict(_flattened(load_settings(stored=summary.get("settings")).model_dump(mode="json")))
    for entry in summary.get("inputs") or ():
        key, source = f"input {entry['role']}", f"{entry['source']} ({entry['rows']:,})"
        found[key] = f"{found[key]}, {source}" if key in found else source
    for kind in sorted(catalogues):
        for row in summary["catalogue"][kind]:
            name = row.get("name") or (
                f"{row['kva']:g} kVA" if "kva" in row else f"{row.get('rating_a', 0):g} A"
            )
            system = f" {row['system']}" if row.get("system") not in (None, "3ph") else ""
            numbers = {key: value for key, value in row.items() if isinstance(value, float)}
            found |= {
                f"catalogue {name}{system}: {k.replace('cost_m', 'cost')}": v for k, v in numbers.items()
            }
    return found


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, str) and key.rpartition(".")[2] in PATH_KEYS:
        yield key, PureWindowsPath(value).name  # the page is for others, who need no path of this computer
    elif value != [] and not (
        key.startswith("layers.") and value in (None, False) and not key.endswith(".use")
    ):
        yield key, value


def cautions(tables: Mapping[str, list[Row]]) -> list[str]:
    """Why the cheapest plan may not be the best."""
    values = {row.key: row.values for rows in tables.values() for row in rows}
    notes = []
    if len(set(values["served"])) > 1 or max(values["demand_kva"]) > 1.001 * min(values["demand_kva"]):
        notes.append("The plans serve different customers or demands, so their costs are not like for like.")
    if basis := [f"economics.{key}" for key in _BASIS if f"economics.{key}" in values]:
        notes.append(f"The costs are on different bases, and are not converted: {', '.join(basis)}.")
    if not all(values["feasible"]):
        notes.append("Not every plan holds its limits.")
    return notes
