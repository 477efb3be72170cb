"""The figures of a whole plan that the map and the comparison both show, each under one label.

Where the workbook or the report has the figure too, the label is the one that it has there.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import nan
from typing import Any

import pandas as pd

from pseeds_gis.schema.rules import RULES
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import figure_at
from pseeds_gis.write.rule_table import (
    CLEARANCE,
    MV_DROP,
    STRENGTH,
    WorstCase,
    budget_case,
    electrical_rules,
    open_codes,
)


@dataclass(frozen=True)
class Figure:
    label: str
    path: str  #: in the summary
    unit: str = ""
    decimals: int = 0

    def of(self, plan: PlanData) -> Any:
        return figure_at(plan.summary, self.path)


#: By their keys in comparison.json.
FIGURES = {
    "investment": Figure(Phrase("Investment"), "cost.investment"),
    "operation": Figure(Phrase("Losses (present value)"), "cost.operation"),
    "total": Figure(Phrase("Total (present value)"), "cost.total"),
    "annual": Figure(Phrase("Total as equal yearly payments"), "cost.annual"),
    "served": Figure(Phrase("Customers served"), "customers.served"),
    "max_drop_pct": Figure(Phrase("Worst voltage drop"), "max_drop_pct", "%", 2),
    "low_voltage_customers": Figure(Phrase("Customers with low voltage"), "after.low_voltage_customers"),
    "overloaded_lines": Figure(Phrase("Overloaded lines"), "after.overloaded_lines"),
    "overloaded_transformers": Figure(Phrase("Overloaded transformers"), "after.overloaded_transformers"),
    "unprotected_nodes": Figure(Phrase("Poles that no fuse protects"), "after.unprotected_nodes"),
    "transformers": Figure(Phrase("Transformers"), "totals.transformers"),
    "kva": Figure(Phrase("Transformer capacity"), "totals.kva", "kVA", 1),
    "lv_km": Figure(Phrase("LV lines in service"), "totals.lv_km", "km", 2),
    "new_lv_km": Figure(Phrase("New LV lines"), "totals.new_lv_km", "km", 2),
    "new_mv_km": Figure(Phrase("New MV lines"), "totals.new_mv_km", "km", 2),
    "new_poles": Figure(Phrase("New poles"), "totals.new_poles"),
    "energy_kwh": Figure(Phrase("Energy delivered in a year"), "after.energy_kwh", "kWh"),
    "loss_kwh": Figure(Phrase("Losses in a year"), "after.loss_kwh", "kWh"),
    "loss_pct": Figure(Phrase("Losses, of the energy supplied"), "after.loss_pct", "%", 1),
    "peak_line_loss_kw": Figure(Phrase("Line loss at peak"), "peak_line_loss_kw", "kW", 2),
}
EVERY_LIMIT_HOLDS = Phrase("Every limit holds")
_NAMES = {rule.codes: name for name, rule in RULES.items()}


def at_mean(label: str, *plans: PlanData) -> str:
    """For a figure that has a twin at risk, wherever a plan has that too."""
    if any(figure_at(plan.summary, "network.risk_pct") for plan in plans):
        return Phrase("{label} at mean demand", label=label)
    return label


def demand_label(*plans: PlanData) -> str:
    """Of the sum of the customers' demands. With load curves they do not all peak together."""
    if any("days" in plan.summary for plan in plans):
        return Phrase("Customers' own peaks, added up")
    return Phrase("Demand served, after diversity")


def checked_rules(plan: PlanData) -> dict[str, WorstCase]:
    """By name, the rules that the plan was held to and that the layers and the summary give a figure for."""
    cases = {_NAMES.get(case.codes, case.label): case for case in electrical_rules(plan)}
    cases |= dict(_of_construction(plan)) | dict(zip(["budget"], budget_case(plan), strict=False))
    found = open_codes(plan)
    return {name: case for name, case in cases.items() if case.verdict(found) not in ("unchecked", "void")}


def _of_construction(plan: PlanData) -> Iterator[tuple[str, WorstCase]]:
    supplies = figure_at(plan.summary, "primary.supplies") or ()
    limit_pct = figure_at(plan.summary, "settings.primary.max_drop_pct")
    if limit_pct and (plan.mv_lines["action"] == "new").any():
        drop = replace(MV_DROP, limit=limit_pct, binding=not any(supply["assumed"] for supply in supplies))
        yield "mv_drop", drop.over(plan.transformers["mv_drop"], plan.transformers["trafo_id"])
    columns, spans = ["line_id", "clear_m", "need_m"], (plan.mv_lines, plan.lv_lines)
    if hung := [lines[columns] for lines in spans if lines["clear_m"].notna().any()]:
        table = pd.concat(hung)
        clearance = replace(CLEARANCE, limit=0.0, binding=bool(open_codes(plan) & set(CLEARANCE.codes)))
        yield "clearance", clearance.over(table["clear_m"] - table["need_m"], table["line_id"])
    strength = replace(STRENGTH, limit=100.0 if plan.nodes["util_pct"].notna().any() else nan)
    yield "strength", strength.over(plan.nodes["util_pct"], plan.nodes["node_id"])
