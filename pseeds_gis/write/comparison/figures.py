"""The tables of a comparison: a row for each figure, with a value for each plan."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isclose, nan
from pathlib import PureWindowsPath
from typing import Any

from pseeds_gis.schema.costs import COST_TERMS
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.schema.rules import RULES
from pseeds_gis.schema.wording import Phrase, figure, joined, series
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.project_file import PATH_KEYS
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.figures import EVERY_LIMIT_HOLDS, FIGURES, at_mean, checked_rules, demand_label
from pseeds_gis.write.jsonfile import plain
from pseeds_gis.write.layers import bought, demand_kva, figure_at
from pseeds_gis.write.rule_table import open_codes
from pseeds_gis.write.terms import ROLES

TITLES = {
    "cost": Phrase("Cost"),
    "limits": Phrase("Limits"),
    "quantities": Phrase("Quantities"),
    "settings": Phrase("Settings that differ"),
}
#: These say where or how a plan was computed or shown, and have no bearing on it.
_INCIDENTAL = ("output.", "map.", "io.engine", "search.workers", "search.scheduler", "search.checkpoint")
#: Where these differ, the costs measure different things.
_BASIS = ("currency", "years", "discount_rate", "energy_price_kwh", "energy_growth")
#: These have a twin at risk, which is what a limit applies to.
_AT_MEAN = ("max_drop_pct", "max_line_pct", "max_winding_pct")
#: The key, label, decimals and value of one plan's figures. Every plan that is compared gives the same keys.
Figures = Iterator[tuple[str, str, int | None, Any]]


@dataclass(frozen=True)
class Row:
    key: str
    label: str
    values: tuple[Any, ...]  #: None where a plan has no such figure
    decimals: int | None = None  #: None for words
    broken: tuple[bool, ...] = ()  #: of a rule: whether each plan breaks it
    repeats: bool = False  #: another row says the same, so this one is only for programs

    def cells(self) -> list[tuple[str, str]]:
        """Each value as text, with its difference from the first."""
        if self.decimals is None:
            return [(_words(value), "") for value in self.values]
        base, decimals = self.values[0], self.decimals
        steps = [0 if None in (base, value) else round(value - base, decimals) for value in self.values]
        return [
            (
                figure(value, decimals) or "-",
                joined(["+" * (step > 0), figure(step, decimals)], "") if step else "",
            )
            for value, step in zip(self.values, steps, strict=True)
        ]


def _words(value: Any) -> str:
    """A setting's number is shown as it is typed."""
    if isinstance(value, bool):
        return Phrase("yes") if value else Phrase("no")
    if isinstance(value, float):
        return f"{value:.10g}"
    return (
        "-" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    )


def make_tables(plans: Sequence[PlanData]) -> dict[str, list[Row]]:
    def table(figures: Callable[[PlanData, Sequence[PlanData]], Figures]) -> list[Row]:
        rows = [
            Row(key, label, tuple(plain(own[-1]) for own in same), decimals)
            for same in zip(*(figures(plan, plans) for plan in plans), strict=True)
            for key, label, decimals, _ in same[:1]
        ]
        return [row for row in rows if any(value is not None for value in row.values)]

    rules = _rules(plans)
    further = [replace(row, repeats=_repeats(row, rules)) for row in table(_worst)]
    limits = [*table(_service), *rules, *further]
    return {
        "cost": table(_costs),
        "limits": limits,
        "quantities": table(_quantities),
        "settings": _differences(plans),
    }


def _declared(plan: PlanData, *keys: str) -> Figures:
    for key in keys:
        shown = FIGURES[key]
        yield key, joined([shown.label, shown.unit]), shown.decimals, shown.of(plan)


def _costs(plan: PlanData, plans: Sequence[PlanData]) -> Figures:
    total, served = FIGURES["total"].of(plan), FIGURES["served"].of(plan)
    for kind in ("investment", "operation"):
        for term in COST_TERMS:
            if term.kind == kind and any(term.paid(other.summary) for other in plans):
                yield term.name, term.label, 0, term.paid(plan.summary)
        yield from _declared(plan, kind)
    yield from _declared(plan, "total", "annual")
    yield "per_customer", Phrase("Total per customer served"), 0, total / served if served else None


def _service(plan: PlanData, _: Sequence[PlanData]) -> Figures:
    yield "feasible", EVERY_LIMIT_HOLDS, None, plan.summary.get("feasible")
    yield from _declared(plan, "served")
    yield "unserved", Phrase("Customers not served"), 0, (~plan.customers["served"]).sum()
    allowed_pct = figure_at(plan.summary, "network.max_drop_pct")
    yield "drop_limit_pct", joined([Phrase("Voltage drop allowed"), "%"]), 2, allowed_pct


def _rules(plans: Sequence[PlanData]) -> list[Row]:
    """The worst case of each, as the map has it. A figure taken at two risks gets a row for each."""
    checked, rows = [checked_rules(plan) for plan in plans], []
    for name in dict.fromkeys(name for cases in checked for name in cases if name != "budget"):
        alike = {cases[name].label: cases[name] for cases in checked if name in cases}
        for number, (label, rule) in enumerate(alike.items(), 1):
            own = [cases[name] if name in cases and cases[name].label == label else None for cases in checked]
            rows.append(
                Row(
                    f"worst.{name}" + f".{number}" * (number > 1),
                    joined([label, rule.unit]),
                    tuple(case and plain(case.worst) for case in own),
                    rule.decimals,
                    tuple(
                        case is not None and case.verdict(open_codes(plan)) == "broken"
                        for case, plan in zip(own, plans, strict=True)
                    ),
                )
            )
    return rows


def _repeats(row: Row, rules: Sequence[Row]) -> bool:
    kind, _, name = row.key.partition(".")
    if kind == "use_pct":  # it is news only where the limit differs from place to place
        return RULES[name].unit == "%"
    return kind.startswith("max_") and any(
        all(
            value == worst or isclose(value or nan, worst or nan)
            for value, worst in zip(row.values, rule.values, strict=True)
        )
        for rule in rules
    )


def _worst(plan: PlanData, plans: Sequence[PlanData]) -> Figures:
    used_pct = {case["rule"]: case["use_pct"] for case in plan.summary.get("rules") or ()}
    for name, rule in RULES.items():
        yield f"use_pct.{name}", Phrase("{rule}, % of its limit", rule=rule.label), 0, used_pct.get(name)
    drop = FIGURES["max_drop_pct"]
    yield "max_drop_pct", joined([at_mean(drop.label, *plans), drop.unit]), drop.decimals, drop.of(plan)
    yield from _of_fields(plan, plans, "max", "min")
    yield from _declared(
        plan, "low_voltage_customers", "overloaded_lines", "overloaded_transformers", "unprotected_nodes"
    )


def _quantities(plan: PlanData, plans: Sequence[PlanData]) -> Figures:
    units, lines = bought(plan.transformers), bought(plan.lv_lines)
    yield (
        "demand_kva",
        joined([demand_label(*plans), "kVA"]),
        1,
        demand_kva(plan.customers[plan.customers["served"]]).sum(),
    )
    yield from _declared(plan, "transformers", "kva")
    for kva in sorted({kva for other in plans for kva in bought(other.transformers)["kva"]}):
        label = Phrase("New transformers of {kva:,g} kVA", kva=kva)
        yield f"new_transformers.{kva:g}", label, 0, (units["kva"] == kva).sum()
    yield from _declared(plan, "lv_km")
    for name in sorted({name for other in plans for name in bought(other.lv_lines)["conductor"]}):
        label = Phrase("New {name}", name=name)
        yield f"new_lv_m.{name}", joined([label, "m"]), 0, lines["length_m"][lines["conductor"] == name].sum()
    yield from _declared(plan, "new_mv_km", "new_poles")
    yield from _of_fields(plan, plans, "sum")
    if any(len(other.fuses) for other in plans):
        yield "new_fuses", Phrase("New sets of fuses"), 0, len(bought(plan.fuses))
    drops_m = bought(plan.service_drops)["length_m"].sum()
    yield "new_drops_m", joined([Phrase("New service drops"), "m"]), 0, drops_m
    yield from _declared(plan, "loss_kwh")


def _of_fields(plan: PlanData, plans: Sequence[PlanData], *ways: str) -> Figures:
    for layer, table in plan.layers.items():
        for field in LAYERS[layer].fields:
            if (row := field.compared) and row.how in ways:
                known = table[field.name].dropna()
                label = at_mean(row.label, *plans) if row.key in _AT_MEAN else row.label
                yield (
                    row.key,
                    joined([label, field.unit]),
                    field.decimals,
                    known.agg(row.how) if len(known) else None,
                )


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
            rows.append(Row(key, _setting_label(key), values))
    return rows


def _setting_label(key: str) -> str:
    """A setting goes by the key that is typed."""
    kind, _, rest = key.partition(" ")
    if kind == "input":
        return Phrase("Input: {layer}", layer=ROLES.get(rest, rest))
    return Phrase("Catalogue: {item}", item=rest) if kind == "catalogue" else key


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


def other_bases(values: Mapping[str, Any]) -> list[str]:
    """The settings, among the keys of a comparison's rows, that make its costs measure different things."""
    return [f"economics.{key}" for key in _BASIS if f"economics.{key}" in values]


def cautions(tables: Mapping[str, list[Row]]) -> list[str]:
    """Why the cheapest plan may not be the best."""
    values = {row.key: row.values for rows in tables.values() for row in rows}
    notes: list[str] = []
    if len(set(values["served"])) > 1 or max(values["demand_kva"]) > 1.001 * min(values["demand_kva"]):
        notes.append(
            Phrase("The plans serve different customers or demands, so their costs are not like for like.")
        )
    if basis := other_bases(values):
        notes.append(
            Phrase("The costs are on different bases, and are not converted: {keys}.", keys=series(basis))
        )
    if not all(values["feasible"]):
        notes.append(Phrase("Not every plan holds its limits."))
    return notes
