"""The report's table of rules. Those of construction are measured again, from the layers."""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite, nan
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.poles import TANGENT_DEGREES
from pseeds_gis.schema.rules import FUSES
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, figure, joined
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import is_off_grid
from pseeds_gis.write.pdf.blocks import BROKEN, HOLDS, UNCHECKED, Cell, Column, Marked, Table
from pseeds_gis.write.pdf.structures import structure_rules
from pseeds_gis.write.rule_table import MV_DROP, Verdict, WorstCase, budget_case, electrical_rules, open_codes
from pseeds_gis.write.survey import Survey

Judged = list[tuple[WorstCase, Verdict]]
_VERDICTS: dict[Verdict, Cell] = {
    "holds": Marked(Phrase("Holds"), HOLDS),
    "broken": Marked(Phrase("BROKEN"), BROKEN),
    "exceptions": Marked(Phrase("With exceptions"), UNCHECKED),
    "unchecked": Marked(Phrase("NOT CHECKED"), UNCHECKED),
    "void": Phrase("Does not apply"),
}
_SPAN = WorstCase(Phrase("Length of a new span"), Phrase("span lengths"), "m")
_DROP = WorstCase(Phrase("Length of a new service connection"), Phrase("service lengths"), "m")
_VERGE = WorstCase(
    Phrase("From a new pole or pillar to a street's centre line"), Phrase("poles off the street"), "m", 2,
    at_least=True, codes=("pole_in_street",),
)  # fmt: skip
_WALLS = WorstCase(
    Phrase("From a new span to a building"), Phrase("clearance to buildings"), "m", 2,
    at_least=True, codes=("span_near_wall",),
)  # fmt: skip
_MV_CURRENT = WorstCase(
    Phrase("Loading of the primary"),
    Phrase("the primary's current"),
    "%",
    limit=100,
    codes=("primary_overload",),
)
_MV_SPAN = replace(_SPAN, label=Phrase("Length of a new span of the primary"), binding=False)
_MV_WALLS = Phrase("From a bare primary to a building"), Phrase("From a covered primary to a building")
_MV_ROOFS = WorstCase(
    Phrase("Spans of the primary over a roof"), _WALLS.topic, "", 0, limit=0, codes=("primary_over_roof",)
)
_ROOFS = WorstCase(
    Phrase("New connections across another's building"), Phrase("connections clear of buildings"), "", 0
)
_STAYS = WorstCase(Phrase("Turn at a new pole with no stay"), Phrase("stays"), "°")
_UNSERVED = WorstCase(Phrase("Customers not served"), Phrase("supply to every customer"), "", 0, limit=0)
_OTHERS = WorstCase(Phrase("Other errors among the findings"), Phrase("other errors"), "", 0, limit=0)


def judge(plan: PlanData, settings: Settings) -> Judged:
    """Every rule with its verdict. An error that no rule accounts for gets a row too."""
    rules = [*electrical_rules(plan), *_demand(plan, settings), *_fuses(plan, settings)]
    rules += [*_construction(plan, settings), *_primary(plan, settings), *structure_rules(plan, settings)]
    rules += budget_case(plan)
    unserved = int((~plan.customers["served"]).sum()) - plan.summary["customers"].get("off_grid", 0)
    rules.append(replace(_UNSERVED, worst=unserved, codes=("customer_unserved",)))
    errors = plan.findings["code"][plan.findings["severity"] == "error"]
    if others := int((~errors.isin([code for rule in rules for code in rule.codes])).sum()):
        rules.append(replace(_OTHERS, worst=others))
    found = open_codes(plan)
    return [(rule, rule.verdict(found)) for rule in rules]


def rules_table(judged: Judged, survey: Survey) -> Table:
    columns = [
        Column(Phrase("Rule")),
        Column(Phrase("Worst case"), numeric=True),
        Column(Phrase("Limit"), numeric=True),
        Column(Phrase("Where")),
        Column(Phrase("Result")),
    ]
    rows = [
        [
            rule.label,
            figure(rule.worst, rule.decimals, rule.unit),
            _limit(rule),
            survey.named(rule.field, rule.where),
            _VERDICTS[verdict],
        ]
        for rule, verdict in judged
    ]
    return Table(columns, rows)


def _limit(rule: WorstCase) -> str:
    if not (rule.has_bound and isfinite(rule.worst)):
        return ""
    return joined(["≥" if rule.at_least else "≤", figure(rule.limit, rule.decimals, rule.unit)], " ")


def _demand(plan: PlanData, settings: Settings) -> Iterator[WorstCase]:
    """The cases that a plan was not tried in."""
    if settings.network.risk_pct is None:
        yield WorstCase(Phrase("Voltage and current when demand is random"), Phrase("random demand"))
    if "rules" not in plan.summary:
        units = plan.transformers
        yield WorstCase(Phrase("Voltage rise at no load"), Phrase("voltage at no load"), "%", 2).over(
            100 * (units["source_pu"] - 1), units["trafo_id"]
        )


def _fuses(plan: PlanData, settings: Settings) -> Iterator[WorstCase]:
    on = settings.network.fault_rule is not None
    fuses, lines = plan.fuses[plan.fuses["action"] != "remove"], plan.lv_lines
    ampacity_a = fuses["line_id"].map(dict(zip(lines["line_id"], lines["ampacity_a"], strict=True)))
    label = Phrase("Fuse rating as a share of its line's ampacity")
    size = WorstCase(label, FUSES, "%", limit=100.0 if on else nan, codes=("fuse_too_large",))
    yield size.over(100 * fuses["rating_a"] / ampacity_a.astype(float), fuses["fuse_id"])
    limit = settings.protection.grading if on else nan
    label = Phrase("Ratio between fuses in series")
    grading = WorstCase(label, FUSES, "", 2, limit=limit, at_least=True, codes=("fuse_grading",))
    before = protecting_fuses(plan)
    ratios = [before[f.node_id].rating_a / f.rating_a if f.node_id in before else nan for f in records(fuses)]
    yield grading.over(ratios, fuses["fuse_id"])


def protecting_fuses(plan: PlanData) -> dict[str, Any]:
    """The nearest fuse towards the transformer, for each node that has one. Nodes are in walking order."""
    on_line = {fuse.line_id: fuse for fuse in records(plan.fuses) if fuse.action != "remove"}
    feeders = {line.to_node: line for line in records(plan.lv_lines) if line.trafo_id}
    fuses: dict[str, Any] = {}
    for node in plan.nodes["node_id"]:
        if (line := feeders.get(node)) and (fuse := on_line.get(line.line_id) or fuses.get(line.from_node)):
            fuses[node] = fuse
    return fuses


def _construction(plan: PlanData, settings: Settings) -> Iterator[WorstCase]:
    """Of new works. One that is off is not missed where there is nothing for it to check."""
    graph, rules = settings.graph, settings.construction
    places = plan.nodes[
        plan.nodes["first"] & (plan.nodes["action"] == "new") & (plan.nodes["kind"] != "joint")
    ]
    poles = places[~places["buried"]]
    unstayed = poles[poles["stays"] == 0]
    spans = pd.concat([t[(t["action"] == "new") & ~t["buried"]] for t in (plan.lv_lines, plan.mv_lines)])
    drops = plan.service_drops[plan.service_drops["action"] != "keep"]
    streets = plan.streets[plan.streets["level"] == 0]
    roofs = [(plan.findings["code"] == "drop_over_roof").sum() if rules.avoid_roofs and len(drops) else nan]
    lv_spans = spans.iloc[: ((plan.lv_lines["action"] == "new") & ~plan.lv_lines["buried"]).sum()]
    short, spans = (
        lv_spans if own else spans for own in (settings.primary.max_span_m, settings.primary.wall_clearance_m)
    )
    measured = (
        (_SPAN, True, graph.max_span_m, _to_cm(short["length_m"]), short["line_id"]),
        (_DROP, True, graph.max_drop_m, _to_cm(drops["length_m"]), drops["cust_id"]),
        (_VERGE, rules.verge or places.empty or streets.empty, rules.least_offset_m,
         _nearest_m(places, streets), places["pole_id"]),
        (_WALLS, rules.wall_clearance_m > 0 or spans.empty, rules.wall_clearance_m,
         _nearest_m(spans, plan.buildings), spans["line_id"]),
        (_ROOFS, rules.avoid_roofs or drops.empty, 0, roofs, [""]),
        (_STAYS, rules.stays or poles.empty, TANGENT_DEGREES,
         unstayed["angle_deg"].round(1), unstayed["pole_id"]),
    )  # fmt: skip
    for rule, on, limit, values, ids in measured:
        if rule is _STAYS and rules.structures:  # each pole's load is checked instead
            continue
        codes = () if rule is _WALLS and settings.primary.wall_clearance_m else rule.codes
        yield replace(rule, limit=limit if on else nan, binding=False, codes=codes).over(values, ids)


def _primary(plan: PlanData, settings: Settings) -> Iterator[WorstCase]:
    """Its own rules, where it has any."""
    rules, units = settings.primary, plan.transformers
    lines = plan.mv_lines[plan.mv_lines["action"] == "new"]
    spans = lines[~lines["buried"]]
    if not settings.designs_primary or is_off_grid(plan):
        return
    # From a supply point that is only assumed, the drop is a guide.
    assumed = any(supply["assumed"] for supply in plan.summary.get("primary", {}).get("supplies", ()))
    drop = replace(MV_DROP, limit=rules.max_drop_pct or nan, binding=not assumed)
    yield drop.over(units["mv_drop"], units["trafo_id"])
    yield _MV_CURRENT.over(
        100 * lines["current_a"] / lines["ampacity_a"] / lines["parallel"], lines["line_id"]
    )
    if rules.max_span_m:
        yield replace(_MV_SPAN, limit=rules.max_span_m).over(_to_cm(spans["length_m"]), spans["line_id"])
    if rules.wall_clearance_m:
        gap_m, over_roof = _nearest_m(spans, plan.buildings), plan.findings["code"] == "primary_over_roof"
        limits_m = rules.wall_clearance_m, min(rules.covered_clearance_m, rules.wall_clearance_m)
        for covered, (label, limit_m) in enumerate(zip(_MV_WALLS, limits_m, strict=True)):
            rule = WorstCase(label, _WALLS.topic, "m", 2, limit=limit_m, at_least=True, binding=False)
            yield rule.over(np.where(spans["covered"] == bool(covered), gap_m, nan), spans["line_id"])
        yield replace(_MV_ROOFS, worst=int(over_roof.sum()))


def _nearest_m(table: pd.DataFrame, others: pd.DataFrame) -> Any:
    shapes, distances_m = table["geometry"].to_numpy(), np.full(len(table), nan)
    tree = shapely.STRtree(others["geometry"].to_numpy())
    (rows, _), found_m = tree.query_nearest(shapes, return_distance=True, all_matches=False)
    distances_m[rows] = found_m
    return _to_cm(distances_m)


def _to_cm(lengths_m: Any) -> Any:
    """The plan may have been measured in another projection."""
    return np.round(np.asarray(lengths_m, dtype=float), 2)
