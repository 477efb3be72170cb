"""The fuses of an edited plan: those that the planner set, those that stay, and those to choose again."""

from dataclasses import replace
from typing import Any

import numpy as np

import solver
from pseeds_gis.graph.existing.fuses import Feeders, trace_feeders
from pseeds_gis.network.arrays import objects, pick
from pseeds_gis.network.rows import rows_of
from pseeds_gis.planning.assess.layers.fuses import fuse_nodes
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.fuses import fuse_rows, with_fuses
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import records
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.rows import same_shapes
from solver.problem import Bools, Floats, Ints

#: Ratings that are none: no fuse, and one to choose.
_NONE, _ANY = 0.0, np.nan


def apply_fuses(draft: Draft, outcome: Outcome) -> Outcome:
    """`outcome` has every other edit, with its fuses chosen freely."""
    if outcome.problem.fuses is None:
        return outcome
    spans, written = outcome.network.spans, draft.record.written["fuses"]
    feeders = trace_feeders(
        draft.span_ends(),
        outcome.design.conductor >= 0,
        np.flatnonzero(outcome.design.transformer >= 0),
        objects(spans.geometry),
        outcome.node_points,
    )
    was_at = np.array(written.get("span", []), dtype=np.int64)
    serving = (written["action"] != "remove").to_numpy(bool)
    before_a = np.full(len(spans), _NONE)
    before_a[was_at[serving]] = written["rating_a"][serving]
    wanted_a, standing_a = before_a.copy(), spans["fuse_a"].to_numpy(float, copy=True)
    assumed = (spans["fuse_id"] != "").to_numpy(bool) & np.isnan(standing_a)
    # A plan that was made with the rule off has no fuses but those that stand.
    free = _rewired(draft, outcome, feeders) if draft.record.fused else np.isnan(standing_a)
    wanted_a[free | assumed] = _ANY
    names = dict(zip(was_at.tolist(), written["fuse_id"], strict=True))
    typed = _typed_ratings(draft, outcome, feeders, was_at, names)
    for span, rating_a in typed.items():
        wanted_a[span] = rating_a
        if assumed[span] and rating_a > 0:  # the planner says what stands there
            standing_a[span] = rating_a
    wanted_a[feeders.near < 0] = _NONE
    ids = spans["fuse_id"].mask(assumed & (wanted_a == _NONE) & (feeders.near >= 0), "")
    graph = replace(outcome.network, spans=spans.assign(fuse_a=standing_a, fuse_id=ids))
    problem = with_fuses(outcome.problem, graph.spans, outcome.catalogue, outcome.settings)
    assert problem.fuses is not None
    design = replace(outcome.design, fuse=fuse_rows(problem.fuses, wanted_a))
    result = solver.evaluate(problem, design)
    if draft.record.fused and not draft.to_search:
        chosen_a = pick(problem.fuses.rating_a, result.fuse, _NONE)
        _note_chosen(draft, outcome, np.isnan(wanted_a) & ~assumed & (chosen_a != before_a), chosen_a)
    return replace(
        outcome, network=graph, problem=problem, design=design, evaluation=result, fuse_names=names
    )


def _rewired(draft: Draft, outcome: Outcome, feeders: Feeders) -> Bools:
    """The spans of each circuit in which some line is new, is turned round, or has another transformer."""
    lines, units = draft.record.written["lv_lines"], draft.record.written["transformers"]
    in_service = ~lines["action"].isin(["open", "remove"]).to_numpy(bool)
    near = np.full(len(feeders.near), -1)
    near[lines["span"][in_service]] = rows_of(
        lines["from_node"][in_service], draft.record.network.nodes["node_id"]
    )
    changed = (feeders.near != near) | ~np.isin(feeders.root, units["node"][units["action"] != "remove"])
    return np.isin(feeders.root, feeders.root[changed & (feeders.root >= 0)])


def _typed_ratings(
    draft: Draft, outcome: Outcome, feeders: Feeders, was_at: Ints, names: dict[int, str]
) -> dict[int, float]:
    """The rating of each span whose fuse was added, changed, moved or deleted. `names` gains their ids."""
    now, written = draft.layers["fuses"], draft.record.written["fuses"]
    was = rows_of(now["fuse_id"], written["fuse_id"])
    places = objects(draft.record.network.nodes.geometry)[np.array(written.get("node", []), dtype=np.int64)]
    points = objects(now.geometry)
    unmoved = same_shapes(points, pick(places, was, None))
    unmoved |= same_shapes(points, pick(outcome.node_points[fuse_nodes(outcome, was_at)], was, None))
    typed: dict[int, float] = {}
    stay = set()
    for row, fuse in enumerate(records(now)):
        old = written.iloc[was[row]] if was[row] >= 0 else None
        same_line = old is not None and fuse.line_id == old["line_id"]
        action = fuse.action.strip().lower()
        if old is not None and same_line and (unmoved[row] or fuse.geometry is None):
            span = int(old["span"])
            stay.add(span)
            _mark(draft, row, span, pinned=fuse.pinned and action != "remove")
            if np.isclose(fuse.rating_a, old["rating_a"]) and (action == "remove") == (
                old["action"] == "remove"
            ):
                continue
        else:
            span = _span_of(draft, outcome, feeders, fuse, by_place=same_line or not fuse.line_id.strip())
        if span >= 0 and _is_known(draft, outcome, fuse, span):
            if span in typed:
                _fault(draft, fuse, "edit_bad_value", "Its line has another fuse. Delete one of them.")
            typed[span] = _NONE if action == "remove" else fuse.rating_a
            _mark(draft, row, span, pinned=typed[span] > 0)
            others = (name for at, name in names.items() if at != span)
            names[span] = names.get(span, "") if fuse.fuse_id in others else fuse.fuse_id
    draft.refuse_faults()
    gone = was_at[(written["action"] != "remove").to_numpy(bool)].tolist()
    typed = {span: _NONE for span in gone if span not in stay} | typed
    for span, rating_a in typed.items():
        what = "no fuse" if rating_a == _NONE else f"a fuse of {rating_a:g} A"
        if not np.isnan(rating_a):
            _note(draft, outcome, "edit_fuse_changed", span, f"now has {what}.")
    return typed


def _mark(draft: Draft, row: int, span: int, *, pinned: bool) -> None:
    draft.became("fuses", row, line_id := draft.spans["line_id"][span])
    (draft.pinned["fuses"].add if pinned else draft.pinned["fuses"].discard)(line_id)


def _span_of(draft: Draft, outcome: Outcome, feeders: Feeders, fuse: Any, *, by_place: bool) -> int:
    if not by_place:
        found = np.flatnonzero((outcome.network.spans["line_id"] == fuse.line_id.strip()) & outcome.lv_spans)
        cause = f"It names the line {fuse.line_id!r}, which the plan lacks."
    else:
        reach_m = draft.settings.existing.transformer_reach_m
        found = np.zeros(0, np.int64) if fuse.geometry is None else feeders.spans_at(fuse.geometry, reach_m)
        cause = "Several lines leave its pole." if len(found) else "It is on no live line."
    if len(found) == 1:
        return int(found[0])
    _fault(
        draft, fuse, "edit_fuse_unplaced", f"{cause} Give it a line_id of lv_lines, or draw it on its line."
    )
    return -1


def _is_known(draft: Draft, outcome: Outcome, fuse: Any, span: int) -> bool:
    """Whether its rating is blank, for sale, or that of the fuse which stands there."""
    sale_a, stands = outcome.catalogue.fuses["rating_a"], outcome.network.spans.iloc[span]
    declared = stands["fuse_id"] != "" and np.isnan(stands["fuse_a"]) and 0 < fuse.rating_a < np.inf
    if declared or np.isnan(fuse.rating_a) or fuse.rating_a in (*sale_a, stands["fuse_a"]):
        return True
    sizes = ", ".join(f"{rating_a:g}" for rating_a in sale_a)
    _fault(
        draft, fuse, "edit_unknown_size", f"No fuse of {fuse.rating_a:g} A is for sale. Use one of {sizes}."
    )
    return False


def _fault(draft: Draft, fuse: Any, code: str, message: str) -> None:
    feature = fuse.fuse_id or f"in row {fuse.Index + 1}"
    draft.faults.append(Finding("error", code, message, "fuses", feature, file=draft.file))


def _note_chosen(draft: Draft, outcome: Outcome, changed: Bools, chosen_a: Floats) -> None:
    for span in np.flatnonzero(changed).tolist():
        what = f"a fuse of {chosen_a[span]:g} A" if chosen_a[span] else "no fuse"
        _note(draft, outcome, "edit_fuse_chosen", span, f"was given {what}, to suit the edits.")


def _note(draft: Draft, outcome: Outcome, code: str, span: int, change: str) -> None:
    line_id, node = outcome.network.spans["line_id"].iat[span], fuse_nodes(outcome, np.array([span]))[0]
    draft.note(code, "fuses", line_id, outcome.node_points[node], f"Line {line_id} {change}")
