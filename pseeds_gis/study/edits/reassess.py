"""Measuring a stored plan again, with whatever a planner has changed in plan.gpkg."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
from pyproj import CRS

from pseeds_gis.planning.assess.assemble import Backdrop, assemble
from pseeds_gis.planning.assess.construction import CONSTRUCTION_CODES
from pseeds_gis.planning.assess.laterals import LATERAL_CODE, with_lateral_findings
from pseeds_gis.planning.assess.summary import state
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.content.catalogue import COLUMNS, preset_table, read_catalogue, stored_table
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.read.place.coordinates import is_local, parse_crs
from pseeds_gis.schema.findings import Finding, refusal
from pseeds_gis.schema.messages import limits as say_limits
from pseeds_gis.schema.messages import plan as say_plan
from pseeds_gis.schema.plan_layers import MV_LINES
from pseeds_gis.schema.tables import appended, records, reprojected
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import Json, PlanData, findings_layer
from pseeds_gis.store.record import unpack
from pseeds_gis.store.stored import read_plan
from pseeds_gis.study.edits.apply import apply_edits, marks_of
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.ignored import ignored_edits
from pseeds_gis.study.edits.ruled_out import ruled_out_layer

#: Findings about a design or a search, which do not outlive it as those about the input do.
_OF_ONE_RUN = say_limits.TOPIC.codes | say_plan.TOPIC.codes | {
    "customer_unserved", "search_interrupted", "started_from_plan", "start_mismatch", "searched_again",
    "pin_breaks_limit", "customer_waits", "budget_stage", LATERAL_CODE, "rule_binds",
    "inputs_not_stored", *CONSTRUCTION_CODES,
}  # fmt: skip
_COUNTS = {
    "served": "customers served",
    "low_voltage_customers": "customers under the voltage limit",
    "overloaded_lines": "overloaded lines",
    "overloaded_transformers": "overloaded transformers",
    "unprotected_nodes": "unprotected nodes",
}


@dataclass(frozen=True)
class EditedPlan:
    """A stored plan with its edits applied, and measured."""

    draft: Draft
    outcome: Outcome
    backdrop: Backdrop
    before: Json  #: the plan as it was written


def reassess_plan(folder: Path, settings: Settings) -> PlanData:
    """The plan in `folder` as it is now. Its summary's `before` is the plan as it was written."""
    edited = read_edited(folder, settings)
    notes, before = edited.draft.notes, edited.before
    after = state(edited.outcome.evaluation, settings)
    effect = [Finding("info", "edit_effect", effect_of("The edits", before, after))] if notes else []
    plan = assemble(edited.outcome, edited.backdrop, "evaluate", notes=[*effect, *notes], before=before)
    return with_edits(plan, edited)


def with_edits(plan: PlanData, edited: EditedPlan) -> PlanData:
    """The plan with a finding for each edit that it does not show, and all the edits in its summary."""
    draft = edited.draft
    ignored = ignored_edits(draft.layers, plan.layers, draft.record)
    keys = ("code", "layer", "feature", "message")
    edits = [{key: getattr(note, key) for key in keys} for note in (*draft.notes, *ignored)]
    findings = plan.findings
    if ignored:
        findings = appended(findings, reprojected(findings_layer(ignored, draft.crs), findings.crs))
    return with_lateral_findings(replace(plan, findings=findings, summary=plan.summary | {"edits": edits}))


def read_edited(folder: Path, settings: Settings, *, to_search: bool = False) -> EditedPlan:
    """With `to_search`, what the edits leave open is not filled in, since a search will."""
    stored, file = read_plan(folder), str(Path(folder) / "plan.gpkg")
    if stored.summary.get("command") == "check":
        message = "It holds the candidates of `pseeds check`, and no network. Give the folder of a plan."
        raise refusal("plan_unreadable", message, file=file)
    before, catalogue = _stored_figures(stored.summary, settings, Path(folder))
    record = unpack(stored.as_written, file)
    layers = {name: reprojected(table, record.network.crs) for name, table in stored.layers.items()}
    mv = layers["mv_lines"]
    stands = (mv["action"] == "keep") & ~mv["line_id"].isin(record.written["mv_lines"]["line_id"])
    layers["standing_mv"], layers["mv_lines"] = mv[stands].assign(cost=0.0), mv[~stands]
    draft = Draft(record, layers, catalogue, settings, file, to_search=to_search)
    outcome = apply_edits(draft)
    backdrop = Backdrop(
        _output_crs(stored, settings, record.network.crs),
        {
            "mv_lines": layers["standing_mv"][[*MV_LINES, "geometry"]],
            "ruled_out": ruled_out_layer(draft),
            **{name: layers[name] for name in ("streets", "buildings", "obstacles")},
        },
        _input_findings(layers["findings"]),
        stored.summary.get("inputs", []),
        marks_of(draft),
        record.sources,
    )
    return EditedPlan(draft, outcome, backdrop, before)


def _output_crs(stored: PlanData, settings: Settings, working: CRS) -> CRS:
    if not (settings.output.crs and _differs(stored.summary, settings, "output", "crs")):
        return CRS(stored.customers.crs)
    crs = parse_crs(settings.output.crs, "output.crs")
    if is_local(crs) != is_local(working):
        message = "output.crs cannot mix a local grid and a CRS that is tied to the earth. Leave it out."
        raise refusal("crs_unknown", message)
    return crs


def _differs(summary: Json, settings: Settings, *path: str) -> bool:
    then, now = summary.get("settings"), settings.model_dump(mode="json")
    for key in path:
        then, now = then.get(key) if isinstance(then, dict) else None, now[key]
    return bool(then != now)


def _stored_figures(summary: Json, settings: Settings, folder: Path) -> tuple[Json, Catalogue]:
    """The stored catalogue is used, since its files may be gone, unless the settings now name another."""
    try:
        before, stored = summary["after"], summary["catalogue"]
        effect_of("", before, before)
        since_format_2 = ("service_cables", "fuses")
        stored = {
            kind: preset_table(settings.preset, kind).to_dict("records") for kind in since_format_2
        } | stored
        tables = {kind: stored_table(kind, stored[kind]) for kind in COLUMNS}
    except (KeyError, TypeError, ValueError) as error:
        message = "Its `after` or its `catalogue` is missing or damaged. Restore the file that pseeds wrote."
        raise refusal("plan_unreadable", message, file=str(folder / "summary.json")) from error
    if replaced := [kind for kind in COLUMNS if _differs(summary, settings, "catalogue", kind)]:
        unread = settings.catalogue.model_copy(
            update={kind: None for kind in COLUMNS if kind not in replaced}
        )
        given = read_catalogue(settings.model_copy(update={"catalogue": unread}), Path.cwd())
        tables |= {kind: getattr(given, kind) for kind in replaced}
    return before, Catalogue(
        tables["conductors"], tables["transformers"], tables["service_cables"], tables["fuses"]
    )


def _input_findings(table: pd.DataFrame) -> tuple[Finding, ...]:
    rows = table[~table["code"].isin(_OF_ONE_RUN) & ~table["code"].str.startswith("edit_")]
    return tuple(
        Finding(r.severity, r.code, r.message, r.layer, r.feature, r.geometry) for r in records(rows)
    )


def effect_of(cause: str, before: Json, after: Json) -> str:
    total, investment, operation = (
        after["cost"][key] - before["cost"][key] for key in ("total", "investment", "operation")
    )
    changes = [
        f"{words} from {before[key]} to {after[key]}"
        for key, words in _COUNTS.items()
        if before.get(key, after.get(key)) != after.get(key)
    ]
    return (
        f"{cause} change the total cost by {total:+,.2f}: the investment by {investment:+,.2f} and the "
        f"losses by {operation:+,.2f}. The worst drop goes from {before['max_drop_pct']:.2f}% to "
        f"{after['max_drop_pct']:.2f}%{''.join(f', {change}' for change in changes)}."
    )
