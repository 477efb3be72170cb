"""All the edits of a stored plan, applied in order, and what the planner has pinned or left open."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema import plan_layers
from pseeds_gis.store.marks import KEYS, MARKED, Marks
from pseeds_gis.study.edits.cables import apply_cables
from pseeds_gis.study.edits.design import evaluate_draft
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.drops import apply_drops
from pseeds_gis.study.edits.fuses import apply_fuses
from pseeds_gis.study.edits.joins import add_joints, join_midspan
from pseeds_gis.study.edits.loads import apply_loads
from pseeds_gis.study.edits.lv import apply_lv_lines, open_loops
from pseeds_gis.study.edits.poles import apply_poles, offer_ways_round
from pseeds_gis.study.edits.primary import apply_mv_lines, follow_units
from pseeds_gis.study.edits.shapes import tidy_shapes
from pseeds_gis.study.edits.units import apply_units

#: Findings about a row that is gone, that the planner did not touch, or whose own edit decides on its pin.
_NOT_PINNING = (
    "edit_ignored", "edit_line_joined", "edit_span_too_long", "edit_crosses_obstacle", "edit_size_chosen",
    "edit_transformer_deleted",
)  # fmt: skip


def apply_edits(draft: Draft) -> Outcome:
    tidy_shapes(draft)
    draft.refuse_faults()
    deleted_nodes = apply_poles(draft)
    apply_lv_lines(draft)
    apply_mv_lines(draft)
    units = apply_units(draft)
    rows, who = apply_loads(draft)
    _pin(draft)  # before spans are split, so that their pieces inherit the pins
    add_joints(draft, rows, who)
    join_midspan(draft)
    apply_drops(draft, rows, who)
    apply_cables(draft)
    draft.refuse_faults()
    _pin(draft)
    open_loops(draft, np.isin(np.arange(len(draft.nodes)), list(units)))
    follow_units(draft, units)
    if draft.to_search:
        offer_ways_round(draft, np.union1d(deleted_nodes, _poles_ruled_out(draft)))
    outcome = replace(
        apply_fuses(draft, evaluate_draft(draft, units)),
        primary_names={span: name for span, name in enumerate(draft.spans["mv_id"]) if name},
    )
    _mind_deleted_poles(draft, outcome, deleted_nodes)
    pinned = np.isin(outcome.node_ids, list(draft.pinned["nodes"]))
    if not draft.to_search:
        _report_unfed(draft, outcome, pinned)
    return replace(outcome, kept_nodes=np.flatnonzero(pinned).tolist())


def _pin(draft: Draft) -> None:
    """An edited row is pinned, as is one that was ticked."""
    for note in draft.notes:
        if note.layer in KEYS and note.code not in _NOT_PINNING:
            draft.pinned["customers" if note.layer == "service_drops" else note.layer].add(note.feature)
    draft.pinned["customers"] -= draft.unsettled
    for layer in KEYS:
        table = draft.layers[layer]
        if "pinned" in table:
            rows, names = draft.ids_of(layer)
            draft.pinned[layer].update(names[table["pinned"].to_numpy(bool)[rows]])


def _poles_ruled_out(draft: Draft) -> np.ndarray:
    """Those that were deleted in an earlier round of edits, and stayed since something hung from them."""
    areas = draft.layers["ruled_out"]
    inside = areas[areas["layer"] == "nodes"].sindex.query(draft.nodes.shapes, predicate="intersects")[0]
    return np.asarray(inside[~np.isin(draft.nodes.array("node_id")[inside], list(draft.pinned["nodes"]))])


def _mind_deleted_poles(draft: Draft, outcome: Outcome, deleted: np.ndarray) -> None:
    for node in deleted.tolist():
        name, place = outcome.node_ids[node], outcome.node_points[node]
        if outcome.used_nodes[node] and not draft.to_search:
            message = (
                "The pole was deleted, but something hangs from it, so it stays. Delete or move that too, "
                "or search again to lead the lines round it."
            )
            draft.note("edit_ignored", "nodes", name, place, message, "warning")
        else:
            draft.note("edit_pole_deleted", "nodes", name, place, "The pole was deleted.")
        draft.deleted.append(("nodes", name, place))


def _report_unfed(draft: Draft, outcome: Outcome, pinned: np.ndarray) -> None:
    root, spans = outcome.evaluation.root, draft.spans
    remedy = "Draw a line that joins it, or search again."
    for span in np.flatnonzero(spans.array("fresh") & (root[spans.array("from_idx")] < 0)).tolist():
        message = f"No transformer feeds the line. {remedy}"
        draft.note(
            "edit_not_joined", "lv_lines", spans["line_id"][span], spans.shapes[span], message, "warning"
        )
    for node in np.flatnonzero(pinned & ~outcome.used_nodes).tolist():
        message = f"Nothing hangs from the pole, so it is not priced. {remedy}"
        place = outcome.node_points[node]
        draft.note("edit_not_joined", "nodes", outcome.node_ids[node], place, message, "warning")
    strung = np.isin(np.arange(len(root)), [*draft.span_ends()[outcome.design.conductor >= 0].ravel()])
    strung[outcome.customer_nodes[outcome.customer_nodes >= 0]] = True
    for node in np.flatnonzero((outcome.design.transformer >= 0) & ~strung).tolist():
        if (name := outcome.unit_ids[node]) in draft.pinned["transformers"]:
            message = f"The transformer feeds nothing. {remedy}"
            draft.note("edit_not_joined", "transformers", name, outcome.node_points[node], message, "warning")


def marks_of(draft: Draft) -> Marks:
    """The pins, and the planner's own columns and drop ids under the ids that the rows have now."""
    own = {}
    for layer, key in MARKED.items():
        table = draft.layers[layer]
        if columns := [name for name in table if name not in (*plan_layers.LAYERS[layer], "geometry")]:
            rows, names = draft.ids_of(layer)
            values = pd.DataFrame(table[columns]).iloc[rows].set_axis(pd.Index(names, dtype=object, name=key))
            if layer == "mv_lines":
                values = pd.concat([values, draft.layers["standing_mv"].set_index(key)[columns]])
            own[layer] = (values,)
    rows, owners = draft.ids_of("service_drops")
    drops = pd.Series(draft.layers["service_drops"]["drop_id"].to_numpy()[rows], owners)
    drops = drops[(drops != "") & ~drops.str.startswith("D-") & ~drops.duplicated()] if len(drops) else drops
    # The id of a primary line that was deleted is free for another.
    named = {*draft.spans.array("mv_id")[draft.spans.array("primary")]}
    pinned = draft.pinned | {"mv_lines": draft.pinned["mv_lines"] & named}
    return Marks({layer: ids - {""} for layer, ids in pinned.items()}, own, drops.to_dict())
