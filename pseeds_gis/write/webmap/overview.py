"""The words and figures of the summary panel, ready to show."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from pseeds_gis.read.layers import OWN_SOURCES
from pseeds_gis.schema.costs import COST_TERMS
from pseeds_gis.schema.plan_layers import FAULT
from pseeds_gis.schema.wording import Phrase, figure, joined, with_space
from pseeds_gis.store.data import PlanData
from pseeds_gis.write import budget_curve
from pseeds_gis.write.figures import EVERY_LIMIT_HOLDS, FIGURES, at_mean, checked_rules, demand_label
from pseeds_gis.write.layers import Tables, demand_kva, figure_at
from pseeds_gis.write.rule_table import open_codes
from pseeds_gis.write.terms import ROLES, term
from pseeds_gis.write.webmap.packing import Json

_TITLES = {
    "plan": Phrase("Low-voltage network plan"),
    "evaluate": Phrase("Network assessment"),
    "check": Phrase("Input check"),
}
#: The figures that `before` and `after` both have, and the rule without which one of them is not shown.
_COMPARED = {
    "total": "", "investment": "", "operation": "", "loss_kwh": "", "peak_line_loss_kw": "", "served": "",
    "low_voltage_customers": "", "overloaded_lines": "", "overloaded_transformers": "",
    "unprotected_nodes": "network.fault_rule",
}  # fmt: skip


def make_overview(plan: PlanData, tables: Tables) -> Json:
    """Title, verdict, headline figures and tables. No path of the planner's computer is among them."""
    summary = plan.summary
    command = summary.get("command", "plan")
    if command == "check":
        status, figures = _check_status(tables), _check_figures(tables)
        sections = [_candidates(tables), _inputs(summary)]
    else:
        status, figures = _status(summary, tables), _figures(plan, tables)
        sections = [
            _limits(plan),
            _mending(summary),
            _comparison(plan),
            _costs(plan),
            _network(plan, tables),
            _inputs(summary),
        ]
    return {
        "title": _TITLES.get(command, _TITLES["plan"]),
        "status": status,
        "figures": figures,
        "sections": [section for section in sections if section["rows"]],
    }


def currency_of(summary: Json) -> str:
    return str(figure_at(summary, "settings.economics.currency") or "")


def _number(value: Any, decimals: int = 0, unit: str = "") -> str:
    return figure(value, decimals, unit) or "-"


def _row(*cells: str, **marks: Any) -> Json:
    return {"cells": cells, **marks}


def _verdict(faults: list[str], otherwise: str) -> Json:
    return {"ok": not faults, "text": joined(faults, "; ") or otherwise}


def _status(summary: Json, tables: Tables) -> Json:
    faults: list[str] = []
    if broken := int((tables["transformers"]["breaks"] != "").sum()):
        faults.append(
            Phrase(
                "{count:,} circuit of {total:,} breaks a limit",
                "{count:,} circuits of {total:,} break a limit",
                count=broken,
                total=len(tables["transformers"]),
            )
        )
    if (tables["errors"]["code"] == "over_budget").any():
        faults.append(Phrase("The budget is exceeded"))
    if not faults and not summary.get("feasible"):
        faults.append(Phrase("Limits are broken"))
    if unserved := len(tables["unserved"]):
        faults.append(Phrase("{count:,} customer unserved", "{count:,} customers unserved", count=unserved))
    waiting, alone = len(tables["waiting"]), len(tables["off_grid"])
    chosen = (
        Phrase(
            "{count:,} customer waits for more money",
            "{count:,} customers wait for more money",
            count=waiting,
        ),
        Phrase("{count:,} customer is off the grid", "{count:,} customers are off the grid", count=alone),
    )
    left_out = [text for text in chosen if text.values["count"]]
    if faults or not left_out:
        return _verdict([*faults, *left_out], Phrase("All limits hold; every customer is served"))
    return _verdict([], joined([Phrase("All limits hold"), *left_out], "; "))


def _check_status(tables: Tables) -> Json:
    errors, warnings, far = (len(tables[name]) for name in ("errors", "warnings", "unserved"))
    faults = (
        Phrase("{count:,} error", "{count:,} errors", count=errors),
        Phrase("{count:,} warning", "{count:,} warnings", count=warnings),
        Phrase("{count:,} customer out of reach", "{count:,} customers out of reach", count=far),
    )
    return _verdict([fault for fault in faults if fault.values["count"]], Phrase("Ready to plan"))


def _figures(plan: PlanData, tables: Tables) -> list[tuple[str, str]]:
    currency, units = currency_of(plan.summary), tables["transformers"]
    held_in: str = Phrase("in {count:,} transformer", "in {count:,} transformers", count=len(units))
    if units["source"].isin(OWN_SOURCES).any():
        kinds = Counter(
            term(kind) if kind in OWN_SOURCES else Phrase("transformer") for kind in units["source"]
        )
        held_in = joined(joined([kind, figure(count)], ": ") for kind, count in kinds.items())
    return [
        *(
            (_number(FIGURES[key].of(plan)), joined([FIGURES[key].label, currency]))
            for key in ("total", "investment")
        ),
        (_number(len(tables["customers"])), FIGURES["served"].label),
        (_number(kva := units["kva"].sum(), 1 if kva % 1 else 0, "kVA"), held_in),
    ]


def _check_figures(tables: Tables) -> list[tuple[str, str]]:
    return [
        (_number(len(tables["customers"]) + len(tables["unserved"])), Phrase("Customers")),
        (_number(tables["candidate_spans"]["length_m"].sum() / 1000, 2, "km"), Phrase("Candidate spans")),
    ]


def _limits(plan: PlanData) -> Json:
    rows, found = [], open_codes(plan)
    for rule in checked_rules(plan).values():
        limit = Phrase("{value:,.9g}{unit}", value=round(rule.limit, 2), unit=with_space(rule.unit))
        cells = (
            rule.label,
            _number(rule.worst, rule.decimals, rule.unit),
            joined(["≥" * rule.at_least, limit], " ") if rule.has_bound else "",
        )
        verdict = {"holds": {"ok": True}, "broken": {"ok": False}}.get(rule.verdict(found), {})
        rows.append(_row(*cells, **verdict, place=(rule.field, rule.where)))
    off = joined(plan.summary.get("rules_off") or ())
    return {
        "title": Phrase("Limits"),
        "columns": [Phrase("Worst"), Phrase("Limit")],
        "rows": rows,
        "note": off and Phrase("Not checked: {rules}.", rules=off),
    }


def _mending(summary: Json) -> Json:
    if not (mend := summary.get("mend")):
        return {"rows": []}
    chosen = Phrase("{served:,} of {total:,}", served=mend["chosen"], total=mend["packages"])
    rows = [
        _row(Phrase("Packages chosen"), chosen),
        _row(Phrase("Customers relieved"), _number(mend["relieved"])),
        _row(Phrase("Cost of all the packages"), _number(mend["cost_of_all"], 0, currency_of(summary))),
    ]
    return {"title": Phrase("Packages of work"), "columns": [""], "rows": rows}


def _comparison(plan: PlanData) -> Json:
    summary = plan.summary
    states = [summary.get("before"), summary.get("after")]

    def compared(label: str, path: str, unit: str, decimals: int) -> Json:
        return _row(joined([label, unit]), *(_number(figure_at(state, path), decimals) for state in states))

    rows = [compared(at_mean(FIGURES["max_drop_pct"].label, plan), "max_drop_pct", "%", 2)]
    if figure_at(summary, "network.risk_pct"):
        rows.append(compared(Phrase("Worst drop at risk"), "max_risk_drop_pct", "%", 2))
    for key, rule in _COMPARED.items():
        if not rule or figure_at(summary, rule):
            shown = FIGURES[key]
            path = shown.path if shown.path.startswith("cost.") else key
            rows.append(compared(shown.label, path, shown.unit, shown.decimals))
    holds = (Phrase("yes") if figure_at(state, "feasible") else Phrase("no") for state in states)
    edited = summary.get("command") == "evaluate"
    return {
        "title": Phrase("Before and after"),
        "columns": [Phrase("Stored"), Phrase("Edited")] if edited else [Phrase("Before"), Phrase("After")],
        "rows": [_row(EVERY_LIMIT_HOLDS, *holds), *rows] if all(states) else [],
    }


def _costs(plan: PlanData) -> Json:
    summary, buried = plan.summary, plan.nodes["buried"]
    places = Phrase("Pillars and joints") if buried.all() else Phrase("Poles, pillars and joints")
    if not summary.get("cost"):
        return {"rows": []}
    paid = {cost: amount for cost in COST_TERMS if (amount := cost.paid(summary))}
    largest = max(map(abs, paid.values()), default=1)
    rows = []
    for key in ("investment", "operation", "total", "annual"):
        rows.append(_row(FIGURES[key].label, _number(FIGURES[key].of(plan)), strong=key != "annual"))
        for cost, amount in paid.items():
            if cost.kind == key:
                label = places if cost.name == "poles" and buried.any() else cost.label
                rows.append(_row(label, _number(amount), share=max(round(amount / largest, 3), 0)))
    years = figure_at(summary, "settings.economics.years")
    over = Phrase(
        "Losses are priced over {count:g} year.", "Losses are priced over {count:g} years.", count=years or 0
    )
    return {
        "title": Phrase("Cost"),
        "columns": [currency_of(summary)],
        "rows": rows,
        "note": over if years else "",
        "curve": _money(plan),
    }


def _money(plan: PlanData) -> Json | None:
    """Customers against money, for js/money.js."""
    points = [(point.investment, point.customers) for point in budget_curve.curve_of(plan)]
    if len(points) < 2:
        return None
    return {
        "title": budget_curve.TITLE,
        "axis": joined([FIGURES["investment"].label, currency_of(plan.summary)]),
        "note": budget_curve.NOTE,
        "points": points,
        "own": (FIGURES["investment"].of(plan), int(plan.customers["served"].sum())),
    }


def _network(plan: PlanData, tables: Tables) -> Json:
    nodes, lines = tables["nodes"], tables["lines"]

    def declared(*keys: str) -> Iterator[tuple[str, Any, int, str]]:
        return ((f.label, f.of(plan), f.decimals, f.unit) for f in map(FIGURES.__getitem__, keys))

    def km(rows: Any) -> float:
        return float(lines["length_m"][rows].sum() / 1000)

    rows: Iterable[tuple[str, Any, int, str]] = (
        (demand_label(plan), demand_kva(tables["customers"]).sum(), 1, "kVA"),
        *declared("transformers", "kva"),
        *_sizes(tables),
        *declared("lv_km", "new_lv_km", "new_mv_km", "new_poles"),
        (Phrase("Buried LV"), km(lines["buried"]), 2, "km"),
        (Phrase("LV with fewer than three phases"), km(lines["phases"].map(len) < 3), 2, "km"),
        (Phrase("Stays"), len(tables["stays"]), 0, ""),
        (Phrase("Fuses"), len(tables["fuses"]), 0, ""),
        (Phrase("Pillars"), (nodes["kind"] == "pillar").sum(), 0, ""),
        (Phrase("Buried joints"), (nodes["kind"] == "joint").sum(), 0, ""),
        (FAULT.label, nodes["ik_min_a"].min(), 0, "A"),
        *declared("energy_kwh", "loss_kwh", "loss_pct", "peak_line_loss_kw"),
        (Phrase("Voltage to neutral"), figure_at(plan.summary, "network.volts_ln"), 0, "V"),
    )
    shown = [_row(label, text) for label, value, *style in rows if value and (text := figure(value, *style))]  # type: ignore[arg-type]
    return {"title": Phrase("Network"), "columns": [""], "rows": shown}


def _sizes(tables: Tables) -> Iterator[tuple[str, int, int, str]]:
    units = tables["transformers"]
    systems = units["system"].where(units["system"].isin(["split", "1ph"]), "")
    for (kva, system), count in sorted(Counter(zip(units["kva"], systems, strict=True)).items()):
        yield joined([Phrase("Transformers of {kva:,g} kVA", kva=kva), term(system)]), count, 0, ""


def _candidates(tables: Tables) -> Json:
    both = tables["candidate_nodes"], tables["candidate_sites"]
    rows = [
        _row(Phrase("Poles"), _number(sum(map(len, both)))),
        _row(Phrase("Transformer sites"), _number(sum(nodes["site"].sum() for nodes in both))),
        _row(Phrase("Spans"), _number(len(tables["candidate_spans"]))),
        _row(Phrase("Service drops"), _number(len(tables["candidate_drops"]))),
    ]
    return {"title": Phrase("Candidates"), "columns": [""], "rows": rows}


def _inputs(summary: Json) -> Json:
    def label(role: str, source: str) -> str:
        return joined([ROLES.get(role, role), re.split(r"[/\\]", source)[-1]], ": ")

    rows = [
        _row(label(entry["role"], entry["source"]), _number(entry["rows"]))
        for entry in summary.get("inputs") or ()
    ]
    return {"title": Phrase("Inputs"), "columns": [Phrase("Rows")], "rows": rows}
