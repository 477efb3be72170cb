"""How near a plan comes to each of its limits: the worst case of each rule, and the rule that binds."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.planning.assess.layers.fuses import fuse_nodes
from pseeds_gis.planning.assess.motor_notes import dips_pct
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import plan as say
from pseeds_gis.schema.rules import RULES, Case
from pseeds_gis.schema.wording import Phrase, joined, uncapitalised, with_space
from solver.problem import Floats, Ints

#: Sizes come in steps, so a limit that is used to this per cent is as near as a design gets.
_BINDS_PCT = 90.0
_NOUNS = {
    "customers": Phrase("customer"),
    "lv_lines": Phrase("line"),
    "transformers": Phrase("transformer"),
    "nodes": Phrase("node"),
}


def _figures(outcome: Outcome) -> Iterator[tuple[str, Floats, Floats | float]]:
    """Each rule that is on, with its figure and its bound for each row. NaN where it does not apply."""
    problem, result, network = outcome.problem, outcome.evaluation, outcome.settings.network
    ampacity_a = pick(problem.conductors.ampacity_a, outcome.design.conductor, np.nan)
    yield "drop", result.risk_drop_pct, network.max_drop_pct
    yield "rise", result.rise_pct, network.max_rise_pct
    yield "ampacity", result.risk_current_a, ampacity_a
    if problem.drops.ampacity_a is not None:
        yield "service", result.risk_service_a, pick(problem.drops.ampacity_a, outcome.design.drop, np.nan)
    yield "loading", result.unit_load_pct, network.max_loading_pct
    if network.max_winding_pct is not None:
        yield "winding", result.risk_winding_pct, network.max_winding_pct
    if network.max_dip_pct is not None:
        yield "dip", np.where(outcome.loads.start_kva > 0, dips_pct(outcome), np.nan), network.max_dip_pct
    if problem.fuses is not None:
        yield "fuse", result.risk_current_a, pick(problem.fuses.rating_a, result.fuse, np.nan)
        yield "fault", result.fault_a, result.fault_need_a


def _uses(outcome: Outcome) -> Iterator[tuple[str, Floats, Floats, Floats]]:
    """The same, with the per cent of each bound that is used: 100 at the limit, and more beyond it."""
    for name, value, limit in _figures(outcome):
        above, below = (limit, value) if RULES[name].at_least else (value, limit)
        use_pct = 100 * np.asarray(above) / np.maximum(below, 1e-6)
        yield name, value, np.broadcast_to(limit, value.shape), use_pct


def case_words(outcome: Outcome) -> dict[Case, str]:
    """What follows a figure, to say when it was taken."""
    network, generates = outcome.settings.network, outcome.loads.pv_kw.any()
    risk = Phrase(" at {risk:g}% risk", risk=network.risk_pct) if network.risk_z > 0 else ""
    rise, current = Phrase(" at no load"), risk
    if generates:
        rise, current = (
            Phrase("{case} or with generation", case=case) for case in (rise, risk or Phrase(" at peak"))
        )
    return {"peak": "", "drop": risk, "rise": rise, "current": current}


def worst_cases(outcome: Outcome) -> list[dict[str, Any]]:
    """The summary's `rules`."""
    cases, words, ids = [], case_words(outcome), feature_ids(outcome)
    for name, value, limit, use_pct in _uses(outcome):
        if np.isfinite(use_pct).any() and np.isfinite(limit).any():
            rule, row = RULES[name], int(np.nanargmax(use_pct))
            cases.append(
                {
                    "rule": name,
                    "label": joined([rule.label, words[rule.case]], ""),
                    "worst": float(value[row]),
                    "limit": float(limit[row]),
                    "unit": rule.unit,
                    "use_pct": float(use_pct[row]),
                    "layer": rule.layer,
                    "feature": str(ids[rule.layer][row]),
                }
            )
    return cases


def binding_findings(outcome: Outcome) -> list[Finding]:
    """For each circuit that holds its limits, the one that is nearest. A fuse is chosen to fit its load."""
    if outcome.settings.network.risk_z == 0 and outcome.problem.fuses is None:
        return []
    nearest: dict[int, tuple[float, str, int, float, float]] = {}
    for name, value, limit, use_pct in _uses(outcome):
        roots = pick(outcome.evaluation.root, _nodes(outcome, RULES[name].layer), -1)
        rows = np.flatnonzero(np.isfinite(use_pct) & (roots >= 0))
        rows = rows[np.argsort(-use_pct[rows], kind="stable")]
        for row in rows[np.unique(roots[rows], return_index=True)[1]].tolist():
            counts = name != "fuse" or use_pct[row] > 100
            if counts and use_pct[row] > nearest.get(roots[row], (-np.inf,))[0]:
                nearest[roots[row]] = (use_pct[row], name, row, value[row], limit[row])
    findings, words, ids = [], case_words(outcome), feature_ids(outcome)
    for root, (used_pct, name, row, figure, bound) in sorted(nearest.items()):
        if used_pct <= 100:
            rule = RULES[name]
            said = (say.RULE_BINDS if used_pct >= _BINDS_PCT else say.NO_RULE_BINDS)(
                rule=uncapitalised(rule.label),
                case=words[rule.case],
                value=figure,
                limit=bound,
                unit=with_space(rule.unit),
                feature=joined([_NOUNS[rule.layer], str(ids[rule.layer][row])], " "),
            )
            findings.append(said.at("transformers", outcome.unit_ids[root], outcome.node_points[root]))
    return findings


def feature_ids(outcome: Outcome) -> dict[str, Objects]:
    """By layer, the id of each of the solver's rows. A transformer's row is its node."""
    return {
        "nodes": outcome.node_ids,
        "transformers": outcome.unit_ids,
        "customers": objects(outcome.network.customers["cust_id"]),
        "lv_lines": objects(outcome.network.spans["line_id"]),
    }


def _nodes(outcome: Outcome, layer: str) -> Ints:
    """Per row of a rule, a node of its circuit."""
    if layer == "lv_lines":
        return fuse_nodes(outcome, np.arange(len(outcome.network.spans)))
    return outcome.customer_nodes if layer == "customers" else np.arange(len(outcome.node_ids))
