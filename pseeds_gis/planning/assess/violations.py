"""Broken limits and unserved customers as findings, each at its place with its cause and a remedy."""

from collections.abc import Iterable

import numpy as np
from shapely.geometry import Point

from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.assess.margins import case_words
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from solver.design import Violation

#: The solver's kind of violation to the finding's code, the layer of its feature, and its message.
LIMITS = {
    "undervoltage": (
        "undervoltage",
        "nodes",
        "The voltage is {value:.4f} pu{risk}, under the limit of {limit:.4g}. Use a larger conductor, "
        "balance the phases, or put a transformer nearer.",
    ),
    "overvoltage": (
        "overvoltage",
        "nodes",
        "The voltage is {value:.4f} pu{rising}, over the limit of {limit:.4g}. Lower the transformer's "
        "tap (network.source_pu), balance the phases, or use a larger conductor to customers with PV.",
    ),
    "customer_voltage": (
        "customer_voltage",
        "customers",
        "The service cable takes the voltage to {value:.4f} pu{risk}, under the limit of {limit:.4g}. "
        "Connect the customer to a nearer pole, or raise the voltage at its pole.",
    ),
    "line_overload": (
        "line_overload",
        "lv_lines",
        "The line carries {value:.1f}% of its ampacity{case}. Use a larger conductor, balance the phases, or "
        "move load to another circuit.",
    ),
    "missing_phase": (
        "line_lacks_phase",
        "lv_lines",
        "The line would carry {value:.1f} A on a phase that it lacks. Reconductor it with that phase, "
        "or change the phases of the customers beyond it.",
    ),
    "not_telescopic": (
        "not_telescopic",
        "lv_lines",
        "The new line ({value:.0f} A) is larger than the one that feeds it ({limit:.0f} A). Enlarge that "
        "one, or set network.telescopic=false.",
    ),
    "transformer_overload": (
        "transformer_overload",
        "transformers",
        "The transformer is loaded to {value:.1f}%{exporting}, over the limit of {limit:.4g}%. Use a larger "
        "one, or allow another site nearby.",
    ),
    "winding_overload": (
        "winding_overload",
        "transformers",
        "A winding is loaded to {value:.1f}%{case}, over the limit of {limit:.4g}%. Balance the phases, or "
        "use a larger transformer.",
    ),
    "wrong_supply": (
        "wrong_supply",
        "transformers",
        "It lacks the phases or the voltage of {value:.0f} of its customers. Change its system, change their "
        "phases, or move them to another circuit.",
    ),
    "service_overload": (
        "service_overload",
        "customers",
        "The service cable carries {value:.1f}% of its ampacity{case}. Use a larger cable, or more phases.",
    ),
    "no_fuse": (
        "no_fuse",
        "lv_lines",
        "The line leaves a transformer and has no fuse. Add one, or let a plan choose it.",
    ),
    "unprotected": (
        "unprotected",
        "nodes",
        "A fault here draws {value:,.0f} A, and the fuse before it needs {limit:,.0f}. Use a smaller fuse, a "
        "further one down the line, or a larger conductor.",
    ),
    "fuse_overload": (
        "fuse_overload",
        "lv_lines",
        "The line carries {value:.1f} A{case}, over its fuse's rating of {limit:g}. Use a larger fuse, or "
        "move load to another line.",
    ),
    "fuse_too_large": (
        "fuse_too_large",
        "lv_lines",
        "The fuse of {value:g} A is over the line's ampacity of {limit:.0f}. Use a smaller fuse, or a larger "
        "conductor.",
    ),
    "fuse_grading": (
        "fuse_grading",
        "lv_lines",
        "The fuse of {value:g} A may not blow before the one that feeds it, behind which {limit:.0f} A is "
        "the most. Use a smaller fuse here, or a larger one there.",
    ),
    "diverged": (
        "load_flow_diverged",
        "transformers",
        "The circuit's load flow has no solution, because its load is far beyond what it can carry. Check "
        "the units of the demand and the lengths, or split the circuit.",
    ),
    "too_many_drops": (
        "too_many_drops",
        "nodes",
        "The pole has {value:.0f} service drops and may have {limit:.0f}. Move customers to another pole, "
        "or raise graph.max_drops_per_pole.",
    ),
    "node_not_connected": (
        "node_not_connected",
        "nodes",
        "The node must be energised, and no circuit reaches it. Add a section or a site that reaches it, "
        "or set network.connect_all_nodes=false.",
    ),
    "lock_broken": (
        "lock_broken",
        "lv_lines",
        "The line is locked, and it is changed or out of service. Restore it, or unlock it.",
    ),
    "site_rule": (
        "site_rule_broken",
        "nodes",
        "A forced site is empty, a locked transformer is changed, or a transformer stands where none may. "
        "Restore it, or change the rule in the input.",
    ),
    "no_primary": (
        "no_primary",
        "transformers",
        "No primary line reaches the transformer. Draw one in mv_lines, or add the streets or the MV that "
        "lead to it.",
    ),
    "stock": (
        "stock_exceeded",
        "transformers",
        "{value:.0f} units of a {kva:g} kVA type that is not for sale are in service, and {limit:.0f} are "
        "owned. Use a size from the catalogue.",
    ),
    "budget": (
        "over_budget",
        "",
        "The investment is {value:,.0f}, over the budget of {limit:,.0f}. Raise economics.budget, or "
        "relax a limit.",
    ),
}
_NOT_SERVED = "The customer is not served"
_UNSERVED = {
    "unreachable": (
        "No pole is within its reach. Raise graph.max_drop_m, or add a pole or a street near it."
    ),
    "dead": (
        "No transformer feeds its pole. Connect the pole to a circuit, or move the customer to a live one."
    ),
    "unconnected": ("It has no connection. Plan the network, or give it a node_id."),
    "left_out": (
        "No transformer site can reach a pole near it that has room for its drop. Add a site, or raise "
        "graph.max_drops_per_pole or graph.max_drop_m."
    ),
}


def limit_findings(outcome: Outcome) -> list[Finding]:
    """One error for each violation."""
    spans = outcome.network.spans
    # Indexing pandas once per violation is too slow for a town that is overloaded throughout.
    middles = spans.geometry.values.interpolate(0.5, normalized=True) if outcome.evaluation.violations else ()
    features = {
        "nodes": (outcome.node_ids, outcome.node_points),
        "transformers": (outcome.unit_ids, outcome.node_points),
        "customers": (outcome.network.customers["cust_id"].to_numpy(), outcome.customer_points),
        "lv_lines": (spans["line_id"].to_numpy(), np.asarray(middles)),
    }
    findings, words = [], case_words(outcome)
    for violation in outcome.evaluation.violations:
        code, layer, text = LIMITS[violation.kind]
        row, kva = _subject(outcome, violation)
        feature, place = (column[row] for column in features[layer]) if layer and row >= 0 else ("", None)
        if violation.kind == "overvoltage":
            words["rising"] = _rise_case(outcome, violation)
        elif violation.kind == "transformer_overload":
            at_peak = np.isclose(violation.value, outcome.evaluation.unit_load_pct[row])
            words["exporting"] = "" if at_peak else " with generation"
        message = text.format(value=violation.value, limit=violation.limit, kva=kva, **words)
        findings.append(Finding("error", code, message, layer, str(feature), place))
    return findings


def _rise_case(outcome: Outcome, violation: Violation) -> str:
    """A shift of the neutral can raise a lightly loaded phase at the peak too."""
    node, unit = violation.index, outcome.design.transformer[violation.index]
    if unit >= 0 and np.isclose(violation.value, outcome.problem.transformers.source_pu[unit]):
        return " at no load"
    at_peak = np.isclose(violation.value, np.nanmax(outcome.evaluation.v_pu[node]))
    return " at the peak" if at_peak else " with generation"


def _subject(outcome: Outcome, violation: Violation) -> tuple[int, float]:
    """The row to point at. A shortage of a type is shown at the last unit of that type."""
    if violation.kind != "stock":
        return violation.index, np.nan
    row = np.flatnonzero(outcome.design.transformer == violation.index).max(initial=-1)
    return int(row), float(outcome.problem.transformers.kva[violation.index])


def unserved_findings(outcome: Outcome, earlier: Iterable[Finding], *, searched: bool) -> list[Finding]:
    """One error for each unserved customer. Where an `earlier` finding has the cause, it is repeated."""
    causes = {(f.layer, f.feature): f.message for f in earlier if f.severity != "info"}
    sources = outcome.network.customers["source"].to_numpy()
    ids, at = outcome.network.customers["cust_id"].to_numpy(), outcome.customer_nodes
    reachable = outcome.reachable
    may_wait, is_new = outcome.settings.economics.is_staged, ~connected_today(outcome.network)
    findings = []
    for row in np.flatnonzero(~outcome.evaluation.served):
        place: Point = outcome.customer_points[row]
        cause = causes.get(("customers", ids[row])) or causes.get((sources[row], ids[row]))
        if may_wait and is_new[row] and at[row] < 0 and (reachable[row] or not (searched or cause)):
            message = "The customer waits for a later stage: the budget connects others at less cost."
            findings.append(Finding("warning", "customer_waits", message, "customers", ids[row], place))
            continue
        if at[row] >= 0:
            reason = _UNSERVED["dead"]
        elif searched and reachable[row]:
            reason = _UNSERVED["left_out"]
        elif cause:
            reason = cause
        else:
            reason = _UNSERVED["unreachable" if searched else "unconnected"]
        findings.append(
            Finding(
                "error",
                "customer_unserved",
                reason if reason.startswith(_NOT_SERVED) else f"{_NOT_SERVED}. {reason}",
                "customers",
                ids[row],
                place,
            )
        )
    return findings
