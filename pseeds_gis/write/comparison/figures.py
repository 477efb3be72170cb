"""The tables of a comparison: a row for each figure, with a value for each plan."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.project_file import PATH_KEYS
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.comparison.changes import demand_kva
from solver.design import INVESTMENT_TERMS, OPERATION_TERMS

TITLES = {"cost": "Cost", "limits": "Limits", "quantities": "Quantities", "settings": "Settings that differ"}
#: These say where or how a plan was computed or shown, and have no bearing on it.
_INCIDENTAL = ("output.", "map.", "io.engine", "search.workers", "search.scheduler", "search.checkpoint")
#: Where these differ, the costs measure different things.
_BASIS = ("currency", "years", "discount_rate", "energy_price_kwh", "energy_growth")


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
    def rows(figures: Iterator[tuple[str, str, int | None, Callable[[PlanData], Any]]]) -> list[Row]:
        made = [
            Row(key, label, tuple(_known(of(p)) for p in plans), places) for key, label, places, of in figures
        ]
        return [row for row in made if any(value is not None for value in row.values)]

    return {
        "cost": rows(_costs(plans)),
        "limits": rows(_limits()),
        "quantities": rows(_quantities(plans)),
        "settings": _differences(plans),
    }


def _known(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _at(*path: str, otherwise: Any = None) -> Callable[[PlanData], Any]:
    def figure(plan: PlanData) -> Any:
        value: Any = plan.summary
        for key in path:
            value = value.get(key) if isinstance(value, Mapping) else None
        return otherwise if value is None else value

    return figure


def _costs(plans: Sequence[PlanData]) -> Iterator[tuple[str, str, int, Callable[[PlanData], Any]]]:
    for key, label, terms in (
        ("investment", "Investment", INVESTMENT_TERMS),
        ("operation", "Losses, present value", OPERATION_TERMS),
    ):
        for term in terms:
            cost = _at("cost", "terms", term, otherwise=0.0)
            if any(map(cost, plans)):
                yield term, term.replace("_", " ").capitalize(), 0, cost
        yield key, label, 0, _at("cost", key)
    yield "total", "Total", 0, _at("cost", "total")
    yield "annual", "Total as yearly payments", 0, _at("cost", "annual")
    yield "per_customer", "Total per customer served", 0, _cost_per_customer


def _cost_per_customer(plan: PlanData) -> float | None:
    served = plan.summary["customers"]["served"]
    return plan.summary["cost"]["total"] / served if served else None


def _limits() -> Iterator[tuple[str, str, int | None, Callable[[PlanData], Any]]]:
    yield "feasible", "Every limit holds", None, _at("feasible")
    yield "served", "Customers served", 0, _at("customers", "served")
    yield "unserved", "Customers not served", 0, lambda plan: (~plan.customers["served"]).sum()
    yield "drop_limit_pct", "Drop allowed, %", 2, _at("network", "max_drop_pct")
    yield "max_drop_pct", "Worst drop, %", 2, _at("max_drop_pct")
    yield "max_risk_drop_pct", "Worst drop at risk, %", 2, lambda plan: plan.customers["risk_drop"].max()
    yield "max_rise_pct", "Worst rise, %", 2, lambda plan: plan.customers["rise_pct"].max()
    yield "max_line_pct", "Worst line loading, %", 1, lambda plan: plan.lv_lines["load_pct"].max()
    yield "max_unit_pct", "Worst transformer loading, %", 1, lambda plan: plan.transformers["load_pct"].max()
    yield "max_winding_pct", "Worst winding loading, %", 1, lambda plan: plan.transformers["wind_pct"].max()
    yield "least_fault_a", "Least fault current, A", 0, lambda plan: plan.nodes["ik_min_a"].min()
    for key in ("low_voltage_customers", "overloaded_lines", "overloaded_transformers", "unprotected_nodes"):
        yield key, key.replace("_", " ").capitalize(), 0, _at("after", key)


def _quantities(plans: Sequence[PlanData]) -> Iterator[tuple[str, str, int, Callable[[PlanData], Any]]]:
    yield "demand_kva", "Demand served, kVA", 1, _served_kva
    yield "transformers", "Transformers", 0, _at("totals", "transformers")
    yield "kva", "Installed, kVA", 1, _at("totals", "kva")
    for kva in sorted({kva for plan in plans for kva in _bought(plan.transformers)["kva"]}):
        yield f"new_transformers.{kva:g}", f"New {kva:g} kVA transformers", 0, _units_of(kva)
    yield "lv_km", "LV lines in service, km", 2, _at("totals", "lv_km")
    for name in sorted({name for plan in plans for name in _bought(plan.lv_lines)["conductor"]}):
        yield f"new_lv_m.{name}", f"New {name}, m", 0, _metres_of(name)
    yield "new_mv_km", "New MV lines, km", 2, _at("totals", "new_mv_km")
    yield "new_poles", "New poles", 0, _at("totals", "new_poles")
    yield "new_stays", "New stays", 0, lambda plan: plan.nodes["stays"].sum(min_count=1)
    if any(len(plan.fuses) for plan in plans):
        yield "new_fuses", "New sets of fuses", 0, lambda plan: len(_bought(plan.fuses))
    yield "new_drops_m", "New service drops, m", 0, lambda plan: _bought(plan.service_drops)["length_m"].sum()
    yield "loss_kwh", "Losses, kWh a year", 0, _at("after", "loss_kwh")


def _bought(table: Any) -> Any:
    return table[table["action"].isin(("new", "replace"))]


def _units_of(kva: float) -> Callable[[PlanData], Any]:
    return lambda plan: (_bought(plan.transformers)["kva"] == kva).sum()


def _metres_of(name: str) -> Callable[[PlanData], Any]:
    return lambda plan: _bought(plan.lv_lines[plan.lv_lines["conductor"] == name])["length_m"].sum()


def _served_kva(plan: PlanData) -> float:
    return float(demand_kva(plan.customers[plan.customers["served"]]).sum())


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
