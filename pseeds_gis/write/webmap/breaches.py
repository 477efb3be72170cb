"""Findings in the order of their gravity, and the limits that each circuit breaks."""

import geopandas as gpd
import pandas as pd

from pseeds_gis.schema.rules import LIMITS
from pseeds_gis.schema.styles import SUPPLIES
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import ID_FIELDS

#: By a finding's code. One that has no title here is known by its message.
TITLES = {
    "undervoltage": Phrase("Low voltage"),
    "customer_voltage": Phrase("Low voltage at the end of a service cable"),
    "overvoltage": Phrase("High voltage"),
    "load_flow_diverged": Phrase("Far more load than the circuit can carry"),
    "line_overload": Phrase("Overloaded line"),
    "service_overload": Phrase("Overloaded service cable"),
    "transformer_overload": Phrase("Overloaded transformer"),
    "winding_overload": Phrase("Overloaded winding"),
    "fuse_overload": Phrase("Overloaded fuse"),
    "fuse_too_large": Phrase("Fuse too large for its line"),
    "fuse_grading": Phrase("Fuses out of step"),
    "unprotected": Phrase("Fault too weak to blow the fuse"),
    "no_fuse": Phrase("Line without a fuse"),
    "line_lacks_phase": Phrase("Line that lacks a phase"),
    "not_telescopic": Phrase("Line larger than the one that feeds it"),
    "too_many_drops": Phrase("Too many drops on a pole"),
    "pole_in_building": Phrase("Pole inside a building"),
    "motor_dip": Phrase("Dip when a motor starts"),
    "motor_too_large": Phrase("Motor too large for its source"),
    "span_too_low": Phrase("Span too low"),
    "span_too_taut": Phrase("Span too taut"),
    "pole_overloaded": Phrase("Overloaded pole"),
    "customer_unserved": Phrase("Customers not served"),
    "customer_waits": SUPPLIES["waits"].label,
    "customer_off_grid": SUPPLIES["off_grid"].label,
    "rule_binds": Phrase("The nearest limit of each circuit"),
}
_OTHER = Phrase("Another limit")
_LIMIT_CODES = {limit.message.code for limit in LIMITS.values()}


def ranked_findings(plan: PlanData) -> gpd.GeoDataFrame:
    """Whatever is furthest past its limit comes first. Each broken limit has its circuit, if it is in one."""
    findings = plan.findings.sort_values("use_pct", ascending=False, kind="stable", ignore_index=True)
    breaks = (findings["severity"] == "error") & findings["code"].isin(_LIMIT_CODES)
    circuits = pd.Series("", findings.index, object)
    for layer in ("nodes", "lv_lines", "customers", "transformers"):
        table, rows = plan.layers[layer], breaks & (findings["layer"] == layer)
        circuit_of = dict(zip(table[ID_FIELDS[layer]], table["trafo_id"], strict=True))
        circuits[rows] = findings["feature"][rows].map(circuit_of).fillna("")
    return findings.assign(trafo_id=circuits)


def with_breaches(plan: PlanData, ranked: pd.DataFrame) -> gpd.GeoDataFrame:
    """The transformers, with what each one's circuit `breaks`, in words, and by how much at the worst."""
    units, words = plan.transformers, {}
    broken = ranked[ranked["trafo_id"] != ""].groupby("trafo_id")
    for unit, codes in broken["code"]:
        words[unit] = joined(dict.fromkeys(TITLES.get(code, _OTHER) for code in codes), " · ")
    ids = units["trafo_id"].where(units["action"] != "remove")
    breaks = pd.Series([words.get(unit, "") for unit in ids], units.index, object)
    return units.assign(breaks=breaks, worst_pct=ids.map(broken["use_pct"].max()).astype(float))
