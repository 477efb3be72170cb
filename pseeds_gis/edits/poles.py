"""Poles that were moved, added or deleted."""

import numpy as np
import shapely

from pseeds_gis.edits.draft import Columns, Draft, Rows
from pseeds_gis.edits.shapes import measure, reshape
from pseeds_gis.plans.outcome import objects
from solver.problem import Ints


def apply_poles(draft: Draft) -> Ints:
    """Lines and drops follow a pole that moved. Returns the nodes whose rows were deleted."""
    written = draft.record.written["nodes"]["node"].to_numpy(int)
    rows = Rows(draft, "nodes", objects(draft.nodes.shapes)[written])
    moved: dict[int, np.ndarray] = {}
    for row in np.flatnonzero(rows.moved & ~shapely.is_missing(rows.shapes)).tolist():
        xy = shapely.get_coordinates(rows.shapes[row])[0]
        if rows.was[row] >= 0:
            moved[written[rows.was[row]]] = xy
        else:
            draft.add_node(xy, rows.ids[row])
    _move(draft, moved)
    return np.take(written, rows.deleted)


def _move(draft: Draft, targets: dict[int, np.ndarray]) -> None:
    nodes, pole_ids = draft.nodes, draft.nodes.array("pole_id")
    moved = np.zeros(len(nodes), dtype=bool)
    for node, xy in targets.items():
        if moved[node]:
            continue
        message = f"The pole was moved by {np.hypot(*(xy - draft.node_xy[node])):.1f} m."
        on_pole = np.flatnonzero(pole_ids == pole_ids[node]) if pole_ids[node] else np.array([node])
        if all(nodes["existing"][other] for other in on_pole):
            nodes["existing"][node] = False
            message += " It is an existing pole, so a new one is priced in its new place."
        for other in on_pole:
            nodes.shapes[other] = shapely.Point(xy)
        draft.node_xy[on_pole], moved[on_pole] = xy, True
        draft.note("edit_pole_moved", "nodes", nodes["node_id"][node], nodes.shapes[node], message)
    ends = draft.span_ends()
    for span in np.flatnonzero(moved[ends].any(axis=1)).tolist():
        xy = shapely.get_coordinates(draft.spans.shapes[span])
        xy[[0, -1]] = draft.node_xy[ends[span]]
        strung = draft.spans["kind"][span] not in ("existing", "section", "jumper")
        _follow(draft, draft.spans, span, xy, ("lv_lines", draft.spans["line_id"][span]) if strung else None)
    at = draft.drops.array("node")
    for drop in np.flatnonzero(moved[at]).tolist():
        xy = shapely.get_coordinates(draft.drops.shapes[drop])
        xy[0] = draft.node_xy[at[drop]]
        owner = draft.customers["cust_id"][draft.drops["customer"][drop]]
        _follow(
            draft, draft.drops, drop, xy, None if draft.drops["existing"][drop] else ("service_drops", owner)
        )


def _follow(
    draft: Draft, table: Columns, row: int, xy: np.ndarray, checked_as: tuple[str, str] | None
) -> None:
    reshape(draft, table, row, xy)
    if checked_as:
        table["extra_cost"][row] = measure(draft, xy, *checked_as)[2]
