"""What a run says: its input, its findings and its result, as plain lines."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.rules import preset_with_rules, rules_off

if TYPE_CHECKING:
    from pseeds_gis.store.data import PlanData

_LABEL_WIDTH = 23
_UNUSED_SHOWN = 30
#: Findings that put the headline figures themselves in doubt.
_DOUBTS = {
    "result_implausible": "some figures are beyond any working network: check the input",
    "currencies_mixed": "the costs may add up prices in two currencies: set economics.usd_rate",
}

#: The rows of the table that compares two states of the network.
_COMPARED: dict[str, Callable[[Mapping[str, Any]], str]] = {
    "Total cost": lambda state: _number(state["cost"]["total"], 2),
    "Losses, kWh a year": lambda state: _number(state["loss_kwh"]),
    "Worst drop, %": lambda state: _number(state["max_drop_pct"], 2),
    "Worst drop at risk, %": lambda state: _number(state.get("max_risk_drop_pct"), 2),
    "Customers served": lambda state: _number(state["served"]),
    "Low-voltage customers": lambda state: _number(state["low_voltage_customers"]),
    "Overloaded lines": lambda state: _number(state["overloaded_lines"]),
    "Overloaded transformers": lambda state: _number(state["overloaded_transformers"]),
    "Unprotected nodes": lambda state: _number(state.get("unprotected_nodes")),
    "Every limit holds": lambda state: "yes" if state["feasible"] else "no",
}
#: Rows that are shown only under a rule, and its key in the summary's `network`.
_UNDER_RULE = {"Worst drop at risk, %": "risk_pct", "Unprotected nodes": "fault_rule"}


def preset_line(settings: Settings, *, chosen: bool) -> str:
    """The preset, and the two values that most often show it to be the wrong one."""
    network = settings.network
    note = "" if chosen else " (the default; --preset chooses another)"
    return (
        f"Preset {settings.preset}{note}: {network.volts_ln:g} V to neutral, {network.max_drop_pct:g}% drop"
    )


def rules_lines(settings: Settings) -> Iterator[str]:
    """The rules that are off, if any, and a preset that has them."""
    if off := rules_off(settings):
        yield f"Rules that are off: {', '.join(off)}. The preset {preset_with_rules(settings)} has them on."


def source_lines(
    sources: Sequence[tuple[str, str, int]], readings: Mapping[tuple[str, str], Mapping[str, Any]]
) -> Iterator[str]:
    """Which layer was taken for what, and which of its columns."""
    width = max((len(role) for role, _, _ in sources), default=0)
    for role, source, rows in sources:
        yield f"  {role:<{width}}  {rows:>7,}  {source}"
        reading = readings.get((role, source), {})
        if columns := reading.get("columns"):
            yield f"      read: {', '.join(map(_column_read, columns))}"
        if unused := reading.get("unused"):
            yield f"      not used: {listing(unused, _UNUSED_SHOWN)}"


def _column_read(entry: Mapping[str, str]) -> str:
    column, field, unit = entry["column"], entry["field"], entry["unit"]
    return (column if column == field else f"{column} as {field}") + (unit and f" ({unit})")


def finding_lines(plan: "PlanData", severity: str) -> Iterator[str]:
    """One line per code: how many there are, and the first as an example."""
    for code, group in plan.findings[plan.findings["severity"] == severity].groupby("code"):
        first = group.iloc[0]
        example = Finding("info", str(code), first["message"], first["layer"] or "", first["feature"] or "")
        count = f" x{group['count'].clip(lower=1).sum():,}, such as" if len(group) > 1 else ""
        yield f"  {severity} [{code}]{count} {example}"


def result_lines(plan: "PlanData") -> Iterator[str]:
    """The headline figures."""
    rows = _candidates(plan) if plan.summary["command"] == "check" else _figures(plan.summary)
    for label, text in rows.items():
        yield f"{label:<13} {text}"
    for code in sorted(_DOUBTS.keys() & set(plan.findings["code"])):
        yield f"{'Doubt':<13} {_DOUBTS[code]}"
    if plan.summary.get("before"):
        yield ""
        yield f"{'':<{_LABEL_WIDTH}} {'Before':>15} {'After':>15}"
        for label, show in _COMPARED.items():
            if label in _UNDER_RULE and not plan.summary["network"].get(_UNDER_RULE[label]):
                continue
            before, after = show(plan.summary["before"]), show(plan.summary["after"])
            yield f"{label:<{_LABEL_WIDTH}} {before:>15} {after:>15}"


def shortfalls(plan: "PlanData") -> list[str]:
    """Why a run that wrote its output exits 3; nothing if all is well."""
    summary = plan.summary
    if summary["command"] == "check":
        errors = int((plan.findings["severity"] == "error").sum())
        return [f"{errors:,} finding(s) would keep a plan from being complete."] if errors else []
    reasons = [] if summary["feasible"] else ["The network breaks a limit."]
    if unserved := summary["customers"]["total"] - summary["customers"]["served"]:
        waiting = summary["customers"].get("waiting")
        remark = f", of which {waiting:,} wait for a later stage" if waiting else ""
        reasons.append(f"{unserved:,} customer(s) are not served{remark}.")
    return reasons


def _figures(summary: Mapping[str, Any]) -> dict[str, str]:
    cost, totals, customers = summary["cost"], summary["totals"], summary["customers"]
    currency, after = summary["settings"]["economics"]["currency"], summary["after"]
    rows = {
        "Cost": f"{_number(cost['total'], 2)} {currency} (investment {_number(cost['investment'], 2)}, "
        f"losses {_number(cost['operation'], 2)}), or {_number(cost['annual'], 2)} a year",
        "Customers": f"{customers['served']:,} of {customers['total']:,} served",
        "Transformers": f"{totals['transformers']:,} ({totals['kva']:,.6g} kVA)",
        "Lines": f"{totals['lv_km']:,.2f} km of LV ({totals['new_lv_km']:,.2f} new), "
        f"{totals['new_mv_km']:,.2f} km of new MV, {totals['new_poles']:,} new poles",
        "Worst drop": f"{_drops(summary)} (limit {summary['network']['max_drop_pct']:g}%)",
        "Energy": f"{_number(after['energy_kwh'])} kWh delivered a year, "
        f"{_number(after['loss_pct'], 1)}% lost",
    }
    for case in summary["rules"]:
        if case["rule"] == "fault":
            rows["Protection"] = (
                f"the least margin is at {case['feature']}, where a fault draws {case['worst']:,.0f} A "
                f"and its fuse needs {case['limit']:,.0f}"
            )
    if summary["command"] == "plan":
        search = summary["search"]
        rows["Search"] = f"{search['method']}, seed {search['seed']}, {search['seconds']:,.1f} s"
    return rows


def _drops(summary: Mapping[str, Any]) -> str:
    at_mean = f"{_number(summary['max_drop_pct'], 2)}%"
    if risk_pct := summary["network"]["risk_pct"]:
        at_risk = _number(summary["after"]["max_risk_drop_pct"], 2)
        return f"{at_mean} at the mean, {at_risk}% at {risk_pct:g}% risk"
    return at_mean


def _candidates(plan: "PlanData") -> dict[str, str]:
    nodes, spans = plan.candidate_nodes, plan.candidate_spans
    reached = plan.candidate_drops["cust_id"].nunique()
    return {
        "Customers": f"{plan.summary['customers']['total']:,}, of which {reached:,} have a candidate drop",
        "Nodes": f"{len(nodes):,}, of which {int(nodes['site'].sum()):,} are transformer sites",
        "Spans": f"{len(spans):,} ({spans['length_m'].sum() / 1000:,.2f} km)",
    }


def _number(value: float | None, decimals: int = 0) -> str:
    return "-" if value is None else f"{value:,.{decimals}f}"
