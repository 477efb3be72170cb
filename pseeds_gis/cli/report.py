"""What a run says: its input, its findings and its result, as plain lines."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pseeds_gis.cli.packages import package_lines
from pseeds_gis.cli.request import request_lines
from pseeds_gis.schema.findings import SEVERITIES, Finding
from pseeds_gis.schema.wording import Phrase, figure, indented, joined, listing
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.rules import preset_with_rules, rules_off

if TYPE_CHECKING:
    from pseeds_gis.store.data import PlanData

_HEADLINE_WIDTH, _LABEL_WIDTH = 13, 23
_UNUSED_SHOWN = 30
#: Findings that put the headline figures themselves in doubt.
_DOUBTS = {
    "result_implausible": Phrase("some figures are beyond any working network: check the input"),
    "currencies_mixed": Phrase("the costs may add up prices in two currencies: set economics.usd_rate"),
}

#: The rows of the table that compares two states of the network.
_COMPARED: dict[str, Callable[[Mapping[str, Any]], str]] = {
    Phrase("Total cost"): lambda state: _number(state["cost"]["total"], 2),
    Phrase("Losses, kWh a year"): lambda state: _number(state["loss_kwh"]),
    Phrase("Worst drop, %"): lambda state: _number(state["max_drop_pct"], 2),
    Phrase("Worst drop at risk, %"): lambda state: _number(state.get("max_risk_drop_pct"), 2),
    Phrase("Customers served"): lambda state: _number(state["served"]),
    Phrase("Low-voltage customers"): lambda state: _number(state["low_voltage_customers"]),
    Phrase("Overloaded lines"): lambda state: _number(state["overloaded_lines"]),
    Phrase("Overloaded transformers"): lambda state: _number(state["overloaded_transformers"]),
    Phrase("Unprotected nodes"): lambda state: _number(state.get("unprotected_nodes")),
    Phrase("Every limit holds"): lambda state: Phrase("yes") if state["feasible"] else Phrase("no"),
}
#: Rows that are shown only under a rule, and its key in the summary's `network`.
_UNDER_RULE = {"Worst drop at risk, %": "risk_pct", "Unprotected nodes": "fault_rule"}


def preset_line(settings: Settings, *, chosen: bool) -> str:
    """The preset, and the two values that most often show it to be the wrong one."""
    return Phrase(
        "Preset {name}{note}: {volts:g} V to neutral, {drop:g}% drop",
        name=settings.preset,
        note="" if chosen else Phrase(" (the default; --preset chooses another)"),
        volts=settings.network.volts_ln,
        drop=settings.network.max_drop_pct,
    )


def rules_lines(settings: Settings) -> Iterator[str]:
    """The rules that are off, if any, and a preset that has them."""
    if off := rules_off(settings):
        yield Phrase(
            "Rules that are off: {rules}. The preset {preset} has them on.",
            rules=joined(off),
            preset=preset_with_rules(settings),
        )


def source_lines(
    sources: Sequence[tuple[str, str, int]], readings: Mapping[tuple[str, str], Mapping[str, Any]]
) -> Iterator[str]:
    """Which layer was taken for what, and which of its columns."""
    width = max((len(role) for role, _, _ in sources), default=0)
    for role, source, rows in sources:
        yield Phrase("  {role}  {rows:>7,}  {source}", role=role.ljust(width), rows=rows, source=source)
        reading = readings.get((role, source), {})
        if columns := reading.get("columns"):
            yield indented(Phrase("read: {columns}", columns=joined(map(_column_read, columns))), 6)
        if unused := reading.get("unused"):
            yield indented(Phrase("not used: {columns}", columns=listing(unused, _UNUSED_SHOWN)), 6)


def _column_read(entry: Mapping[str, str]) -> str:
    column, field, unit = entry["column"], entry["field"], entry["unit"]
    read = column if column == field else Phrase("{column} as {name}", column=column, name=field)
    return joined([read, unit and Phrase("({unit})", unit=unit)], " ")


def finding_lines(plan: "PlanData", severity: str) -> Iterator[str]:
    """One line per code: how many there are, and the first as an example."""
    for code, group in plan.findings[plan.findings["severity"] == severity].groupby("code"):
        first = group.iloc[0]
        example = Finding("info", str(code), first["message"], first["layer"] or "", first["feature"] or "")
        count = Phrase("x{count:,}, such as", count=group["count"].clip(lower=1).sum())
        yield indented(
            joined([SEVERITIES[severity], f"[{code}]", count if len(group) > 1 else "", example.text], " ")
        )


def result_lines(plan: "PlanData") -> Iterator[str]:
    """The headline figures. They are said here, since a column is as wide as its words."""
    if "request" in plan.summary:
        yield from request_lines(plan)
        return
    say = plan.language.say
    rows = [*(_candidates(plan) if plan.summary["command"] == "check" else _figures(plan.summary)).items()]
    rows += [(Phrase("Doubt"), _DOUBTS[code]) for code in sorted(_DOUBTS.keys() & set(plan.findings["code"]))]
    width = max(_HEADLINE_WIDTH, *(len(say(label)) for label, _ in rows))
    for label, text in rows:
        yield f"{say(label):<{width}} {say(text)}"
    yield from package_lines(plan)
    if plan.summary.get("before"):
        table = [("", Phrase("Before"), Phrase("After"))] + [
            (label, show(plan.summary["before"]), show(plan.summary["after"]))
            for label, show in _COMPARED.items()
            if label not in _UNDER_RULE or plan.summary["network"].get(_UNDER_RULE[label])
        ]
        width = max(_LABEL_WIDTH, *(len(say(label)) for label, _, _ in table))
        yield ""
        for label, before, after in table:
            yield f"{say(label):<{width}} {say(before):>15} {say(after):>15}"


def shortfalls(plan: "PlanData") -> list[str]:
    """Why a run that wrote its output exits 3; nothing if all is well."""
    summary = plan.summary
    if summary["command"] == "check":
        errors = int((plan.findings["severity"] == "error").sum())
        return (
            [Phrase("{count:,} finding(s) would keep a plan from being complete.", count=errors)]
            if errors
            else []
        )
    if "request" in summary:  # what is broken elsewhere is no matter of the request's
        held = summary["request"]["feasible"]
        return [] if held else [Phrase("The request cannot be connected within the limits.")]
    reasons: list[str] = [] if summary["feasible"] else [Phrase("The network breaks a limit.")]
    customers = summary["customers"]
    if unserved := customers["total"] - customers["served"] - customers.get("off_grid", 0):
        waiting = customers.get("waiting")
        remark = Phrase(", of which {count:,} wait for a later stage", count=waiting) if waiting else ""
        reasons.append(Phrase("{count:,} customer(s) are not served{remark}.", count=unserved, remark=remark))
    return reasons


def _figures(summary: Mapping[str, Any]) -> dict[str, str]:
    cost, totals, customers = summary["cost"], summary["totals"], summary["customers"]
    currency, after = summary["settings"]["economics"]["currency"], summary["after"]
    rows: dict[str, str] = {
        Phrase("Cost"): Phrase(
            "{total} {currency} (investment {investment}, losses {operation}), or {annual} a year",
            currency=currency,
            **{key: _number(cost[key], 2) for key in ("total", "investment", "operation", "annual")},
        ),
        Phrase("Customers"): _supplied(customers),
        Phrase("Transformers"): Phrase(
            "{units:,} ({kva:,.6g} kVA)", units=totals["transformers"], kva=totals["kva"]
        ),
        Phrase("Lines"): Phrase(
            "{lv_km:,.2f} km of LV ({new_lv_km:,.2f} new), "
            "{new_mv_km:,.2f} km of new MV, {new_poles:,} new poles",
            **{key: totals[key] for key in ("lv_km", "new_lv_km", "new_mv_km", "new_poles")},
        ),
        Phrase("Worst drop"): Phrase(
            "{drops} (limit {limit:g}%)", drops=_drops(summary), limit=summary["network"]["max_drop_pct"]
        ),
        Phrase("Energy"): Phrase(
            "{kwh} kWh delivered a year, {lost}% lost",
            kwh=_number(after["energy_kwh"]),
            lost=_number(after["loss_pct"], 1),
        ),
    }
    for case in summary["rules"]:
        if case["rule"] == "fault":
            rows[Phrase("Protection")] = Phrase(
                "the least margin is at {feature}, where a fault draws {worst:,.0f} A "
                "and its fuse needs {limit:,.0f}",
                **{key: case[key] for key in ("feature", "worst", "limit")},
            )
        elif case["rule"] == "dip":
            rows[Phrase("Motor starts")] = Phrase(
                "that of {feature} dips another customer by {worst:.2f}% (limit {limit:g}%)",
                **{key: case[key] for key in ("feature", "worst", "limit")},
            )
    fuses_blow = all(case["use_pct"] <= 100 for case in summary["rules"] if case["rule"] == "fault")
    if fuses_blow and (count := after["unprotected_nodes"]):
        rows[Phrase("Protection")] = Phrase(
            "{count:,} node needs a breaker, since no fuse can protect it",
            "{count:,} nodes need a breaker, since no fuse can protect them",
            count=count,
        )
    if summary["command"] == "plan":
        search = {key: summary["search"][key] for key in ("method", "seed", "seconds")}
        rows[Phrase("Search")] = Phrase("{method}, seed {seed}, {seconds:,.1f} s", **search)
    return rows


def _supplied(customers: Mapping[str, int]) -> str:
    served = Phrase("{served:,} of {total:,} served", served=customers["served"], total=customers["total"])
    if not customers.get("off_grid"):
        return served
    return Phrase("{served}, and {count:,} left off the grid", served=served, count=customers["off_grid"])


def _drops(summary: Mapping[str, Any]) -> str:
    mean = _number(summary["max_drop_pct"], 2)
    if risk_pct := summary["network"]["risk_pct"]:
        at_risk = _number(summary["after"]["max_risk_drop_pct"], 2)
        return Phrase(
            "{mean}% at the mean, {at_risk}% at {risk:g}% risk", mean=mean, at_risk=at_risk, risk=risk_pct
        )
    return Phrase("{mean}%", mean=mean)


def _candidates(plan: "PlanData") -> dict[str, str]:
    nodes, spans = plan.candidate_nodes, plan.candidate_spans
    total, reached = plan.summary["customers"]["total"], plan.candidate_drops["cust_id"].nunique()
    return {
        Phrase("Customers"): Phrase(
            "{total:,}, of which {count:,} have a candidate drop", total=total, count=reached
        ),
        Phrase("Nodes"): Phrase(
            "{total:,}, of which {count:,} are transformer sites",
            total=len(nodes),
            count=int(nodes["site"].sum()),
        ),
        Phrase("Spans"): Phrase(
            "{spans:,} ({km:,.2f} km)", spans=len(spans), km=spans["length_m"].sum() / 1000
        ),
    }


def _number(value: float | None, decimals: int = 0) -> str:
    return figure(value, decimals) or "-"
