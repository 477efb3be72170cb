"""Broken limits and unserved customers as findings, each at its place with its cause and a remedy."""

from collections.abc import Iterable
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.network.arrays import Bools, shapes_of
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.assess.margins import case_words, feature_ids
from pseeds_gis.planning.assess.supply import is_off_grid
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import plan as say
from pseeds_gis.schema.rules import LIMITS, RULE_OF
from pseeds_gis.schema.wording import Phrase
from solver.design import Violation

#: A warning with one of these codes says itself that the customer is not served.
_GIVEN_UP = ("customer_remote", "no_site_in_reach", "no_room_on_poles", "no_pole_in_reach")
_IN_PU = ("undervoltage", "overvoltage", "customer_voltage")
_WITH_GENERATION = Phrase(" with generation")


def limit_findings(outcome: Outcome, mv_lines: gpd.GeoDataFrame) -> list[Finding]:
    """One error for each violation."""
    if not outcome.evaluation.violations:
        return []
    # Indexing pandas once per violation is too slow for a town that is overloaded throughout.
    places = {
        "nodes": outcome.node_points,
        "transformers": outcome.node_points,
        "customers": outcome.network.customer_points,
        "lv_lines": shapely.line_interpolate_point(shapes_of(outcome.network.spans), 0.5, normalized=True),
    }
    findings, words, ids = [], case_words(outcome), feature_ids(outcome)
    places["mv_lines"], ids["mv_lines"] = places["lv_lines"], ids["lv_lines"].copy()
    ids["mv_lines"][outcome.design.primary] = mv_lines["line_id"][: outcome.design.primary.sum()]
    for violation in outcome.evaluation.violations:
        layer, rule = LIMITS[violation.kind].layer, RULE_OF.get(violation.kind)
        row, kva = _subject(outcome, violation)
        feature, place = (ids[layer][row], places[layer][row]) if layer and row >= 0 else ("", None)
        case = words[rule.case if rule else "peak"]
        if violation.kind == "overvoltage":
            case = _rise_case(outcome, violation)
        elif violation.kind == "transformer_overload":
            case = (
                "" if np.isclose(violation.value, outcome.evaluation.unit_load_pct[row]) else _WITH_GENERATION
            )
        said = LIMITS[violation.kind].message(
            value=violation.value, limit=violation.limit, kva=kva, case=case
        )
        findings.append(replace(said.at(layer, str(feature), place), use_pct=_use_pct(violation)))
    return findings


def _use_pct(violation: Violation) -> float:
    """Over 100, whichever way the limit is passed. 0 where a breach has no size."""
    sizes = np.array([violation.value, violation.limit])
    if violation.kind in _IN_PU:
        sizes = np.abs(1 - sizes)
    return float(100 * sizes.max() / sizes.min()) if sizes.min() > 0 and np.isfinite(sizes).all() else 0.0


def _rise_case(outcome: Outcome, violation: Violation) -> str:
    """A shift of the neutral can raise a lightly loaded phase at the peak too."""
    node, unit = violation.index, outcome.design.transformer[violation.index]
    if unit >= 0 and np.isclose(violation.value, outcome.tap_pu[node]):
        return Phrase(" at no load")
    at_peak = np.isclose(violation.value, np.nanmax(outcome.evaluation.v_pu[node]))
    return Phrase(" at the peak") if at_peak else _WITH_GENERATION


def _subject(outcome: Outcome, violation: Violation) -> tuple[int, float]:
    """The row to point at. A shortage of a type is shown at the last unit of that type."""
    if violation.kind != "stock":
        return violation.index, np.nan
    row = np.flatnonzero(outcome.design.transformer == violation.index).max(initial=-1)
    return int(row), float(outcome.problem.transformers.kva[violation.index])


def unserved_findings(outcome: Outcome, earlier: Iterable[Finding], searched: Bools) -> list[Finding]:
    """One error for each unserved customer. Where an `earlier` finding has the cause, it is repeated."""
    causes = {(f.layer, f.feature): f for f in earlier if f.severity != "info"}
    sources = outcome.network.customers["source"].to_numpy()
    ids, at = outcome.network.customers["cust_id"].to_numpy(), outcome.customer_nodes
    reachable, off_grid = outcome.reachable, is_off_grid(outcome)
    may_wait, is_new = outcome.settings.economics.is_staged, ~connected_today(outcome.network)
    findings = []
    for row in np.flatnonzero(~outcome.evaluation.served):
        cause = causes.get(("customers", ids[row])) or causes.get((sources[row], ids[row]))
        if off_grid[row]:
            said = say.CUSTOMER_OFF_GRID()
        elif may_wait and is_new[row] and at[row] < 0 and (reachable[row] or not (searched[row] or cause)):
            said = say.CUSTOMER_WAITS()
        elif at[row] >= 0:
            said = say.CUSTOMER_AT_DEAD_POLE()
        elif searched[row] and reachable[row]:
            said = say.CUSTOMER_LEFT_OUT()
        elif cause:
            message = (
                say.CUSTOMER_UNSERVED_AS_SAID if cause.code in _GIVEN_UP else say.CUSTOMER_UNSERVED_BECAUSE
            )
            said = message(cause=cause.message)
        else:
            said = say.CUSTOMER_UNREACHABLE() if searched[row] else say.CUSTOMER_UNCONNECTED()
        findings.append(said.at("customers", ids[row], outcome.network.customer_points[row]))
    return findings
