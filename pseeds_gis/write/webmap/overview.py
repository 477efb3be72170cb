"""The words and figures of the summary panel, ready to show."""

import re
from collections import Counter
from collections.abc import Iterator
from math import isfinite
from typing import Any

import pandas as pd

from pseeds_gis.schema.costs import COST_TERMS
from pseeds_gis.schema.wording import with_space
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import Tables, figure_at
from pseeds_gis.write.rule_table import budget_case, electrical_rules, open_codes
from pseeds_gis.write.webmap.packing import Json

_TITLES = {"plan": "Low-voltage network plan", "evaluate": "Network assessment", "check": "Input check"}
#: Key in `totals`, label, and decimals with unit.
_TOTALS = (
    ("lv_km", "LV lines in service", (2, " km")),
    ("new_lv_km", "New LV lines", (2, " km")),
    ("new_mv_km", "New MV lines", (2, " km")),
    ("new_poles", "New poles", (0, "")),
)
#: The same, in `after`.
_ENERGY = (
    ("energy_kwh", "Energy delivered in a year", (0, " kWh")),
    ("loss_pct", "Losses, of the energy supplied", (1, "%")),
)
#: Label, path in `before` and `after`, and decimals.
_COMPARED = (
    ("Total cost", "cost.total", 0),
    ("Investment", "cost.investment", 0),
    ("Cost of losses", "cost.operation", 0),
    ("Losses, kWh a year", "loss_kwh", 0),
    ("Peak line loss, kW", "peak_line_loss_kw", 2),
    ("Worst drop, %", "max_drop_pct", 2),
    ("Worst drop at risk, %", "max_risk_drop_pct", 2),
    ("Customers served", "served", 0),
    ("With low voltage", "low_voltage_customers", 0),
    ("Overloaded lines", "overloaded_lines", 0),
    ("Overloaded transformers", "overloaded_transformers", 0),
    ("Unprotected poles", "unprotected_nodes", 0),
)
#: The rule without which one of those is not shown.
_UNDER_A_RULE = {"max_risk_drop_pct": "network.risk_pct", "unprotected_nodes": "network.fault_rule"}


def make_overview(plan: PlanData, tables: Tables) -> Json:
    """Title, verdict, headline figures and tables. No path of the planner's computer is among them."""
    summary = plan.summary
    command = summary.get("command", "plan")
    if command == "check":
        status, figures = _check_status(tables), _check_figures(tables)
        sections = [_candidates(tables), _inputs(summary)]
    else:
        status, figures = _status(summary, tables), _figures(summary, tables)
        sections = [_limits(plan), _comparison(summary), _costs(summary, tables["nodes"]["buried"])]
        sections += [_network(summary, tables), _inputs(summary)]
    return {
        "title": _TITLES.get(command, _TITLES["plan"]),
        "status": status,
        "figures": figures,
        "sections": [section for section in sections if section["rows"]],
    }


def currency_of(summary: Json) -> str:
    return str(figure_at(summary, "settings.economics.currency") or "")


def _number(value: Any, decimals: int = 0, unit: str = "") -> str:
    return f"{value:z,.{decimals}f}{unit}" if value is not None and isfinite(value) else "n/a"


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _row(*cells: str, **marks: Any) -> Json:
    return {"cells": cells, **marks}


def _status(summary: Json, tables: Tables) -> Json:
    faults = [] if summary.get("feasible") else ["Limits are broken"]
    if unserved := len(tables["unserved"]):
        faults.append(f"{_count(unserved, 'customer')} unserved")
    return {"ok": not faults, "text": "; ".join(faults) or "All limits hold; every customer is served"}


def _check_status(tables: Tables) -> Json:
    faults = [
        _count(len(tables[f"{noun}s"]), noun) for noun in ("error", "warning") if len(tables[f"{noun}s"])
    ]
    if unreached := len(tables["unserved"]):
        faults.append(f"{_count(unreached, 'customer')} out of reach")
    return {"ok": not faults, "text": "; ".join(faults) or "Ready to plan"}


def _figures(summary: Json, tables: Tables) -> list[tuple[str, str]]:
    currency, units = f", {currency_of(summary)}".rstrip(", "), tables["transformers"]
    return [
        (_number(figure_at(summary, "cost.total")), f"Total cost{currency}"),
        (_number(figure_at(summary, "cost.investment")), f"Investment{currency}"),
        (_number(len(tables["customers"])), "Customers served"),
        (_number(units["kva"].sum(), 0, " kVA"), f"in {_count(len(units), 'transformer')}"),
    ]


def _check_figures(tables: Tables) -> list[tuple[str, str]]:
    return [
        (_number(len(tables["customers"]) + len(tables["unserved"])), "Customers"),
        (_number(tables["candidate_spans"]["length_m"].sum() / 1000, 2), "km of candidate spans"),
    ]


def _limits(plan: PlanData) -> Json:
    rows, found = [], open_codes(plan)
    for rule in (*electrical_rules(plan), *budget_case(plan)):
        unit = with_space(rule.unit)
        if (verdict := rule.verdict(found)) in ("holds", "broken"):
            limit = f"{'≥ ' * rule.at_least}{round(rule.limit, 2):,.9g}{unit}"
            rows.append(
                _row(rule.label, _number(rule.worst, rule.decimals, unit), limit, ok=verdict == "holds")
            )
    off = ", ".join(plan.summary.get("rules_off") or ())
    return {
        "title": "Limits",
        "columns": ["Worst", "Limit"],
        "rows": rows,
        "note": off and f"Not checked: {off}.",
    }


def _comparison(summary: Json) -> Json:
    states = [summary.get("before"), summary.get("after")]
    rows = [
        _row(label, *(_number(figure_at(state, path), decimals) for state in states))
        for label, path, decimals in _COMPARED
        if path not in _UNDER_A_RULE or figure_at(summary, _UNDER_A_RULE[path])
    ]
    rows.append(_row("Limits hold", *("yes" if figure_at(state, "feasible") else "no" for state in states)))
    columns = ["Stored", "Edited"] if summary.get("command") == "evaluate" else ["Before", "After"]
    return {"title": "Before and after", "columns": columns, "rows": rows if all(states) else []}


def _costs(summary: Json, buried: pd.Series) -> Json:
    places = "Pillars and joints" if buried.all() else "Poles, pillars and joints"
    if not (cost := summary.get("cost")):
        return {"rows": []}
    paid = {term: amount for term in COST_TERMS if (amount := term.paid(summary))}
    largest = max(map(abs, paid.values()), default=1)

    def term_rows(kind: str) -> Iterator[Json]:
        for term, amount in paid.items():
            if term.kind == kind:
                label = places if term.name == "poles" and buried.any() else term.label
                yield _row(label, _number(amount), share=max(round(amount / largest, 3), 0))

    years = figure_at(summary, "settings.economics.years")
    losses = f"Losses over {_count(years, 'year')}" if years else "Losses"
    rows = [
        _row("Investment", _number(cost.get("investment")), strong=True),
        *term_rows("investment"),
        _row(losses, _number(cost.get("operation")), strong=True),
        *term_rows("operation"),
        _row("Total, present value", _number(cost.get("total")), strong=True),
        _row("Equivalent each year", _number(cost.get("annual"))),
    ]
    return {"title": "Cost by term", "columns": [currency_of(summary)], "rows": rows}


def _network(summary: Json, tables: Tables) -> Json:
    units, nodes = tables["transformers"], tables["nodes"]
    systems = units["system"].map({"split": ", split-phase", "1ph": ", single-phase"}).fillna("")
    sizes = Counter(zip(units["kva"], systems, strict=True))
    lines = tables["lines"]
    counted = {
        "Stays": len(tables["stays"]),
        "Fuses": len(tables["fuses"]),
        "Pillars": (nodes["kind"] == "pillar").sum(),
        "Buried joints": (nodes["kind"] == "joint").sum(),
    }
    measured = {"Buried LV": lines["buried"], "LV with fewer than three phases": lines["phases"].map(len) < 3}
    lengths_km = {label: lines["length_m"][rows].sum() / 1000 for label, rows in measured.items()}
    totals, after = summary.get("totals") or {}, summary.get("after") or {}
    rows = [
        *(_row(label, _number(totals[key], *style)) for key, label, style in _TOTALS if totals.get(key)),
        *(_row(label, _number(km, 2, " km")) for label, km in lengths_km.items() if km),
        *(_row(label, _number(count)) for label, count in counted.items() if count),
        *(
            _row(f"Transformers of {kva:g} kVA{system}", _number(n))
            for (kva, system), n in sorted(sizes.items())
        ),
        *(_row(label, _number(after[key], *style)) for key, label, style in _ENERGY if after.get(key)),
        _row("Peak line loss", _number(summary.get("peak_line_loss_kw"), 2, " kW")),
        _row("Phase-to-neutral voltage", _number(figure_at(summary, "network.volts_ln"), 0, " V")),
    ]
    return {"title": "Network", "columns": [""], "rows": rows}


def _candidates(tables: Tables) -> Json:
    both = tables["candidate_nodes"], tables["candidate_sites"]
    rows = [
        _row("Nodes", _number(sum(map(len, both)))),
        _row("Transformer sites", _number(sum(nodes["site"].sum() for nodes in both))),
        _row("Spans", _number(len(tables["candidate_spans"]))),
        _row("Service drops", _number(len(tables["candidate_drops"]))),
    ]
    return {"title": "Candidates", "columns": [""], "rows": rows}


def _inputs(summary: Json) -> Json:
    def label(entry: Json) -> str:
        file_name = re.split(r"[/\\]", entry["source"])[-1]
        return f"{entry['role'].replace('_', ' ').capitalize().replace('Mv', 'MV')}: {file_name}"

    rows = [_row(label(entry), _number(entry["rows"])) for entry in summary.get("inputs") or ()]
    return {"title": "Inputs", "columns": ["Rows"], "rows": rows}
