"""How near a plan comes to each of its limits: the worst case of each rule, and the rule that binds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pseeds_gis.network.arrays import objects, pick
from pseeds_gis.planning.assess.layers.fuses import fuse_nodes
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from solver.problem import Floats, Ints

#: Sizes come in steps, so a limit that is used to this per cent is as near as a design gets.
_BINDS_PCT = 90.0
_NOUNS = {"customers": "customer", "lv_lines": "line", "transformers": "transformer", "nodes": "node"}


@dataclass(frozen=True)
class Check:
    """One rule, over the rows of one layer. NaN where it does not apply."""

    rule: str
    label: str
    unit: str
    layer: str
    value: Floats
    limit: Floats | float
    at_least: bool = False  #: the value must reach the limit, rather than stay under it

    @property
    def use_pct(self) -> Floats:
        """100 at the limit, and more beyond it."""
        above, below = (self.limit, self.value) if self.at_least else (self.value, self.limit)
        use: Floats = 100 * np.asarray(above) / np.maximum(below, 1e-6)
        return use

    def limit_of(self, row: int) -> float:
        return float(np.broadcast_to(self.limit, self.value.shape)[row])


def case_words(outcome: Outcome) -> dict[str, str]:
    """The case in which a drop (`risk`), a rise (`rising`) and a current (`case`) are checked."""
    network, generates = outcome.settings.network, outcome.loads.pv_kw.any()
    risk = f" at {network.risk_pct:g}% risk" if network.risk_z > 0 else ""
    generation = f"{' or' if risk else ' at peak or'} with generation" if generates else ""
    return {
        "risk": risk,
        "rising": " at no load" + " or with generation" * bool(generates),
        "case": risk + generation,
    }


def checks(outcome: Outcome) -> list[Check]:
    """Those of the rules that are on."""
    problem, result, network = outcome.problem, outcome.evaluation, outcome.settings.network
    risk, rising, either = (case_words(outcome)[key] for key in ("risk", "rising", "case"))
    ampacity_a = pick(problem.conductors.ampacity_a, outcome.design.conductor, np.nan)
    rated_a = problem.drops.ampacity_a
    service_a = np.nan if rated_a is None else pick(rated_a, outcome.design.drop, np.nan)
    found = [
        Check("drop", f"Voltage drop{risk}", "%", "customers", result.risk_drop_pct, network.max_drop_pct),
        Check(
            "rise",
            f"Voltage rise{rising}",
            "%",
            "customers",
            result.rise_pct,
            network.max_rise_pct,
        ),
        Check("ampacity", f"Line current{either}", "A", "lv_lines", result.risk_current_a, ampacity_a),
        Check(
            "service", f"Service cable current{either}", "A", "customers", result.risk_service_a, service_a
        ),
        Check(
            "loading",
            "Transformer loading",
            "%",
            "transformers",
            result.unit_load_pct,
            network.max_loading_pct,
        ),
    ]
    if network.max_winding_pct is not None:
        label, limit_pct = f"Winding loading{either}", network.max_winding_pct
        found.append(Check("winding", label, "%", "transformers", result.risk_winding_pct, limit_pct))
    if problem.fuses is not None:
        rating_a = pick(problem.fuses.rating_a, result.fuse, np.nan)
        found += [
            Check("fuse", f"Fuse current{either}", "A", "lv_lines", result.risk_current_a, rating_a),
            Check("fault", "Least fault current", "A", "nodes", result.fault_a, result.fault_need_a, True),
        ]
    return found


def worst_cases(outcome: Outcome) -> list[dict[str, Any]]:
    """The summary's `rules`."""
    cases = []
    for check in checks(outcome):
        use_pct = check.use_pct
        if np.isfinite(use_pct).any() and np.isfinite(check.limit).any():
            row = int(np.nanargmax(use_pct))
            cases.append(
                {
                    "rule": check.rule,
                    "label": check.label,
                    "worst": float(check.value[row]),
                    "limit": check.limit_of(row),
                    "unit": check.unit,
                    "use_pct": float(use_pct[row]),
                    "layer": check.layer,
                    "feature": str(_ids(outcome, check.layer)[row]),
                }
            )
    return cases


def binding_findings(outcome: Outcome) -> list[Finding]:
    """For each circuit that holds its limits, the one that is nearest. A fuse is chosen to fit its load."""
    if outcome.settings.network.risk_z == 0 and outcome.problem.fuses is None:
        return []
    nearest: dict[int, tuple[float, Check, int]] = {}
    for check in checks(outcome):
        use_pct, roots = check.use_pct, pick(outcome.evaluation.root, _nodes(outcome, check.layer), -1)
        rows = np.flatnonzero(np.isfinite(use_pct) & (roots >= 0))
        rows = rows[np.argsort(-use_pct[rows], kind="stable")]
        for row in rows[np.unique(roots[rows], return_index=True)[1]].tolist():
            counts = check.rule != "fuse" or use_pct[row] > 100
            if counts and use_pct[row] > nearest.get(roots[row], (-np.inf,))[0]:
                nearest[roots[row]] = (use_pct[row], check, row)
    ids = {layer: _ids(outcome, layer) for layer in {check.layer for _, check, _ in nearest.values()}}
    findings = []
    for root, (used_pct, check, row) in sorted(nearest.items()):
        if used_pct <= 100:
            verdict = "The rule that binds" if used_pct >= _BINDS_PCT else "No rule binds. The nearest"
            unit = check.unit if check.unit == "%" else f" {check.unit}"
            message = (
                f"{verdict} is {check.label[0].lower()}{check.label[1:]}: {check.value[row]:,.1f}{unit} at "
                f"{_NOUNS[check.layer]} {ids[check.layer][row]}, against {check.limit_of(row):,.4g}{unit}."
            )
            place, name = outcome.node_points[root], outcome.unit_ids[root]
            findings.append(Finding("info", "rule_binds", message, "transformers", name, place))
    return findings


def _ids(outcome: Outcome, layer: str) -> Any:
    if layer == "customers":
        return objects(outcome.network.customers["cust_id"])
    if layer == "lv_lines":
        return objects(outcome.network.spans["line_id"])
    return outcome.unit_ids if layer == "transformers" else outcome.node_ids


def _nodes(outcome: Outcome, layer: str) -> Ints:
    """Per row of a check, a node of its circuit."""
    if layer == "lv_lines":
        return fuse_nodes(outcome, np.arange(len(outcome.network.spans)))
    return outcome.customer_nodes if layer == "customers" else np.arange(len(outcome.node_ids))
