"""Poles that were moved, added or deleted."""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.spans import GIVEN_KINDS, longest_span_m
from pseeds_gis.network.arrays import objects
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.draft import NONE, Columns, Draft
from pseeds_gis.study.edits.pole_types import apply_pole_types
from pseeds_gis.study.edits.rows import Rows
from pseeds_gis.study.edits.shapes import add_span, measure, reshape
from solver.problem import Ints

#: How far from a deleted pole another is offered.
_ASIDE_M = 5.0


def apply_poles(draft: Draft) -> Ints:
    """Lines and drops follow a pole that moved. Returns the nodes whose rows were deleted."""
    written = draft.record.written["nodes"]["node"].to_numpy(int)
    were = objects(draft.nodes.shapes)
    rows = Rows(draft, "nodes", were[written])
    moved: dict[int, np.ndarray] = {}
    for row in np.flatnonzero(rows.moved & ~shapely.is_missing(rows.shapes)).tolist():
        xy = shapely.get_coordinates(rows.shapes[row])[0]
        if rows.was[row] >= 0:
            moved[written[rows.was[row]]] = xy
        else:
            _add(draft, rows, row, xy)
    for row in np.flatnonzero(rows.renamed).tolist():
        _rename(draft, int(written[rows.was[row]]), rows.ids[row])
    removed = _apply_actions(draft, rows, written)
    _move(draft, moved)
    apply_pole_types(draft, rows, were)
    return np.take(written, [*rows.deleted, *removed]).astype(np.int64)


def _add(draft: Draft, rows: Rows, row: int, xy: np.ndarray) -> None:
    # A copied row repeats the original's pole_id and action, which say nothing of the new pole.
    copied = (rows.ids == rows.ids[row]).sum() > 1 and rows.ids[row] != ""
    pole, action = ("", "") if copied else (rows.now[name].iat[row].strip() for name in ("pole_id", "action"))
    named = {"pole_id": pole} if pole and pole not in draft.nodes["pole_id"] else {}
    node = draft.add_node(xy, rows.ids[row], existing=action.lower() == "keep", **named)
    draft.became("nodes", row, name := draft.nodes["node_id"][node])
    draft.note(say.POLE_ADDED(), "nodes", name, draft.nodes.shapes[node])


def _rename(draft: Draft, node: int, name: str) -> None:
    """Lines may go on naming it by its old id."""
    nodes = draft.nodes
    if (
        nodes["pole_id"][node] == nodes["node_id"][node]
        and nodes["pole_id"].count(nodes["pole_id"][node]) == 1
    ):
        nodes["pole_id"][node] = name
    nodes["node_id"][node], draft.node_of[name] = name, node


def _apply_actions(draft: Draft, rows: Rows, written: Ints) -> list[int]:
    """`keep` says that a pole stands, and `new` that it does not. Returns the rows set to `remove`."""
    nodes, removed = draft.nodes, []
    pole_ids = np.where(nodes.array("pole_id") == "", nodes.array("node_id"), nodes.array("pole_id"))
    stands = ~pd.Index(pole_ids).isin(pole_ids[~nodes.array("existing")])
    replaced = set(np.flatnonzero(rows.written.reindex(columns=["action"])["action"] == "replace"))
    for row, action in enumerate(rows.now["action"].str.strip().str.lower()):
        # The plan's own `replace` is worked out again, from the type that stands.
        if rows.was[row] < 0 or (action == "replace" and rows.was[row] in replaced):
            continue
        node = written[rows.was[row]]
        if action == "remove":
            removed.append(int(rows.was[row]))
        elif action in (("new", "replace") if stands[node] else ("keep",)):
            for other in np.flatnonzero(pole_ids == pole_ids[node]) if action == "keep" else [node]:
                nodes["existing"][other] = action == "keep"
            said = say.POLE_NOW_NEW() if stands[node] else say.POLE_NOW_STANDS()
            draft.note(said, "nodes", nodes["node_id"][node], nodes.shapes[node])
    return removed


def offer_ways_round(draft: Draft, deleted: Ints) -> None:
    """Give a search other poles for the lines of each deleted one: a few metres along each of its spans."""
    spans, ends = draft.spans, draft.span_ends()
    hangs = (spans.array("choice") != NONE) | spans.array("primary")
    longest_m = max(longest_span_m(draft.settings, primary_alone=alone) for alone in (False, True))
    for node in deleted.tolist():
        beside = []
        for other in np.setdiff1d(ends[hangs & (ends == node).any(axis=1)], node).tolist():
            towards = draft.node_xy[other] - draft.node_xy[node]
            if (length_m := np.hypot(*towards)) > 2 * _ASIDE_M:
                pole = draft.add_node(draft.node_xy[node] + towards * _ASIDE_M / length_m)
                add_span(draft, other, pole, draft.line_id("lv_lines"))
                beside.append((pole, other))
            else:
                beside.append((other, other))
        for first, second in combinations(beside, 2):
            for start, end in sorted(set(product(first, second))):
                if np.hypot(*(draft.node_xy[start] - draft.node_xy[end])) <= longest_m:
                    add_span(draft, start, end, draft.line_id("lv_lines"))


def _move(draft: Draft, targets: dict[int, np.ndarray]) -> None:
    nodes, pole_ids = draft.nodes, draft.nodes.array("pole_id")
    moved = np.zeros(len(nodes), dtype=bool)
    for node, xy in targets.items():
        if moved[node]:
            continue
        message, moved_m = say.POLE_MOVED, np.hypot(*(xy - draft.node_xy[node]))
        on_pole = np.flatnonzero(pole_ids == pole_ids[node]) if pole_ids[node] else np.array([node])
        if (name := nodes["node_id"][node]) not in draft.surveyed:
            if all(nodes["existing"][other] for other in on_pole):
                nodes["existing"][node] = False
                message = say.STANDING_POLE_MOVED
            draft.deleted.append(("nodes", name, nodes.shapes[node]))
            draft.note(message(moved_m=moved_m), "nodes", name, shapely.Point(xy))
        for other in on_pole:
            nodes.shapes[other] = shapely.Point(xy)
        draft.node_xy[on_pole], moved[on_pole] = xy, True
    said = len(draft.notes)
    ends, (lv, mv) = draft.span_ends(), (draft.record.written[name] for name in ("lv_lines", "mv_lines"))
    alone = dict(mv[["span", "line_id"]][~mv["span"].isin(lv["span"])].to_numpy().tolist())
    for span in np.flatnonzero(moved[ends].any(axis=1)).tolist():
        xy = shapely.get_coordinates(draft.spans.shapes[span])
        xy[[0, -1]] = draft.node_xy[ends[span]]
        strung = draft.spans["kind"][span] not in GIVEN_KINDS
        line = ("mv_lines", alone[span]) if span in alone else ("lv_lines", draft.spans["line_id"][span])
        _follow(draft, draft.spans, span, xy, line if strung else None)
    at = draft.drops.array("node")
    for drop in np.flatnonzero(moved[at]).tolist():
        xy = shapely.get_coordinates(draft.drops.shapes[drop])
        xy[0] = draft.node_xy[at[drop]]
        owner = draft.customers["cust_id"][draft.drops["customer"][drop]]
        _follow(
            draft, draft.drops, drop, xy, None if draft.drops["existing"][drop] else ("service_drops", owner)
        )
    if draft.surveyed:
        draft.notes[said:] = filter(_is_news(draft), draft.notes[said:])


def _is_news(draft: Draft) -> Callable[[Finding], bool]:
    """Of a survey. A spare tap follows its pole too, and a drop that was long has its finding already."""
    drops = draft.layers["service_drops"]
    usual = drops["cust_id"][drops["length_m"] <= draft.settings.graph.max_drop_m + UNMOVED_M]
    checked = {layer: set(draft.layers[layer]["line_id"]) for layer in ("lv_lines", "mv_lines")}
    checked["service_drops"] = set(usual)
    return lambda note: (
        note.feature in checked[note.layer]
        or (note.layer == "service_drops" and note.code != say.TOO_LONG.code)
    )


def _follow(
    draft: Draft, table: Columns, row: int, xy: np.ndarray, checked_as: tuple[str, str] | None
) -> None:
    reshape(draft, table, row, xy)
    if checked_as:
        table["extra_cost"][row] = measure(draft, xy, *checked_as)[2]
