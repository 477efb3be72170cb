"""Each electrical rule's worst case against its limit, as the map and the report show it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import isfinite, nan
from typing import Any, Literal

import numpy as np

from pseeds_gis.schema.messages.motors import NEEDS_BREAKER
from pseeds_gis.schema.rules import RULES
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import ID_FIELDS, figure_at

#: A value that rounding error alone takes past a limit still holds it.
TOLERANCE = 1e-6
_NO_FUSE_CAN = NEEDS_BREAKER.code
Verdict = Literal["holds", "broken", "exceptions", "unchecked", "void"]


@dataclass(frozen=True)
class WorstCase:
    """A rule that is off may still have a worst case, for information."""

    label: str
    topic: str  #: for a list of rules within a sentence; several may share it
    unit: str = ""
    decimals: int = 1
    worst: float = nan
    where: str = ""
    field: str = ""  #: the id field that `where` is a value of
    limit: float = nan  #: NaN if the rule is off
    at_least: bool = False
    codes: tuple[str, ...] = ()  #: of the findings that say it is broken
    binding: bool = True  #: False if a plan may break it where there is no other way

    def over(self, values: Any, ids: Any) -> "WorstCase":
        """The rule with the worst of `values`."""
        values = np.asarray(values, dtype=float)
        if np.isnan(values).all():
            return self
        row = int(np.nanargmin(values) if self.at_least else np.nanargmax(values))
        return replace(
            self, worst=float(values[row]), where=str(np.asarray(ids)[row]), field=getattr(ids, "name", "")
        )

    @property
    def has_bound(self) -> bool:
        """A rule that is on may have no figure to be held to, as a fault has none without a fuse."""
        return isfinite(self.limit) and not (self.at_least and not self.limit)

    def verdict(self, found: set[str]) -> Verdict:
        """`found` has the codes of the plan's errors and warnings."""
        if not isfinite(self.limit):
            return "unchecked"
        excess = self.limit - self.worst if self.at_least else self.worst - self.limit
        if excess > TOLERANCE or found.intersection(self.codes):
            return "broken" if self.binding else "exceptions"
        return "holds" if isfinite(self.worst) else "void"


_RULES = {
    name: WorstCase(
        rule.label, rule.topic, rule.unit, rule.decimals, at_least=rule.at_least, codes=rule.codes
    )
    for name, rule in RULES.items()
}
STRUCTURES = Phrase("sag and pole strength")
CLEARANCE = WorstCase(
    Phrase("Height of a hot span above its clearance"), STRUCTURES, "m", 2, at_least=True,
    codes=("span_too_low", "mv_too_close"),
)  # fmt: skip
STRENGTH = WorstCase(
    Phrase("Share of a pole's strength used"), STRUCTURES, "%", codes=("pole_overloaded", "pole_unfit")
)
MV_DROP = WorstCase(
    Phrase("Drop in the primary"), Phrase("the primary's drop"), "%", 2, codes=("primary_drop",)
)


def open_codes(plan: PlanData) -> set[str]:
    return set(plan.findings["code"][plan.findings["severity"] != "info"])


def electrical_rules(plan: PlanData) -> list[WorstCase]:
    """Every rule, on or off."""
    network = plan.summary.get("network") or {}
    rules = _RULES | _from_layers(plan, network)
    for case in plan.summary.get("rules") or ():
        rule = _RULES.get(case["rule"], WorstCase(case["label"], case["label"], case["unit"]))
        rule = replace(rule, where=case["feature"], field=ID_FIELDS.get(case.get("layer"), ""))
        rules[case["rule"]] = replace(rule, worst=case["worst"], limit=case["limit"])
    if network.get("fault_rule") and not isfinite(rules["fault"].limit):
        # With no fuse anywhere, no current is enough.
        rules["fault"] = replace(rules["fault"], limit=0.0)
        if not isfinite(rules["fuse"].limit):  # behind a weak source, fuses still guard against overload
            rules["fuse"] = replace(rules["fuse"], limit=0.0)
    if _NO_FUSE_CAN in open_codes(plan) and not open_codes(plan).intersection(rules["fault"].codes):
        rules["fault"] = replace(rules["fault"], codes=(_NO_FUSE_CAN,), binding=False)
    if not (plan.customers["motor_kw"] > 0).any():
        del rules["dip"]  # nothing is missed
    if risk_pct := network.get("risk_pct"):
        at_risk = Phrase("at {risk:g}% risk", risk=risk_pct)
        for name in (name for name, rule in RULES.items() if rule.case in ("drop", "current")):
            rules[name] = replace(rules[name], label=joined([rules[name].label, at_risk], " "))
    return list(rules.values())


def budget_case(plan: PlanData) -> Iterator[WorstCase]:
    """If the plan has a budget."""
    budget, spent = (
        figure_at(plan.summary, path) for path in ("settings.economics.budget", "cost.investment")
    )
    if budget is not None and spent is not None:
        yield WorstCase(
            Phrase("Investment"), Phrase("budget"), "", 0, spent, limit=budget, codes=("over_budget",)
        )


def _from_layers(plan: PlanData, network: dict[str, Any]) -> dict[str, WorstCase]:
    """What any plan's layers show, those of format 1 included, whose summary lists no rules."""
    nodes, lines, units = plan.nodes, plan.lv_lines, plan.transformers
    served = plan.customers[plan.customers["served"]]
    motors = served[served["motor_kw"] > 0]
    node_pct = 100 * (1 - nodes["v_min_pu"])
    at_a_pole = node_pct.max() > served["drop_pct"].max() + TOLERANCE or served.empty
    drops = (node_pct, nodes["node_id"]) if at_a_pole else (served["drop_pct"], served["cust_id"])
    rise_pct = 100 * (nodes[["v_a_pu", "v_b_pu", "v_c_pu"]].max(axis=1) - 1)

    def held_to(key: str, name: str) -> WorstCase:
        return replace(_RULES[key], limit=network.get(name, nan))

    return {
        "drop": held_to("drop", "max_drop_pct").over(*drops),
        "rise": replace(held_to("rise", "max_rise_pct"), label=Phrase("Voltage rise at peak")).over(
            rise_pct, nodes["node_id"]
        ),
        "dip": replace(_RULES["dip"], limit=network.get("max_dip_pct") or nan).over(
            motors["dip_pct"], motors["cust_id"]
        ),
        "ampacity": replace(_RULES["ampacity"], label=Phrase("Line loading"), unit="%", limit=100.0).over(
            lines["load_pct"], lines["line_id"]
        ),
        "loading": held_to("loading", "max_loading_pct").over(units["load_pct"], units["trafo_id"]),
        "winding": _RULES["winding"].over(units["wind_pct"], units["trafo_id"]),
        "fault": replace(_RULES["fault"], label=Phrase("Least fault current")).over(
            nodes["ik_min_a"], nodes["node_id"]
        ),
    }
