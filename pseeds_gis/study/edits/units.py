"""Transformers that were resized, moved, added or deleted."""

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.store.record import UNIT_VALUES
from pseeds_gis.study.edits.draft import AUTOMATIC, SNAP_M, Draft
from pseeds_gis.study.edits.rows import Rows
from pseeds_gis.study.edits.unit_types import TYPE_FIELDS, typed_unit
from pseeds_gis.study.edits.unit_types import Unit as Unit

#: A transformer that is dropped this near to a pole is on it.
UNIT_SNAP_M = 10.0
_ACTIONS = ("new", "keep", "replace", "relocate", "from_stock", "remove")


def apply_units(draft: Draft) -> dict[int, Unit]:
    """The transformers in service, by node."""
    at = draft.record.written["transformers"]["node"].to_numpy(int)
    original = objects(draft.record.network.nodes.geometry.values)[at]
    rows = Rows(draft, "transformers", original, objects(draft.nodes.shapes)[at])
    renamed, resized = rows.changed("node_id"), rows.changed(*TYPE_FIELDS)
    units: dict[int, Unit] = {}
    gone = rows.deleted.tolist()
    fresh = unused_ids(
        "T", {*rows.ids, *rows.written["trafo_id"], *draft.record.network.transformers["trafo_id"]}
    )
    for row, action in enumerate(rows.now["action"].str.strip().str.lower()):
        if action and action not in _ACTIONS:
            draft.fault(
                "edit_bad_value",
                "transformers",
                row,
                f"action is {action!r}. Use one of {', '.join(_ACTIONS)}.",
            )
        elif action == "remove":
            gone += [rows.was[row]] if rows.was[row] >= 0 else []
        elif (node := _node(draft, rows, row, renamed[row])) in units:
            message = (
                f"It shares the node {draft.nodes['node_id'][node]} with another. Move or delete one of them."
            )
            draft.fault("edit_two_transformers", "transformers", row, message)
        elif node >= 0:
            if rows.was[row] < 0 and (not rows.ids[row] or (rows.ids == rows.ids[row]).sum() > 1):
                rows.ids[row] = next(fresh)
                draft.became("transformers", row, rows.ids[row])
            units[node] = typed_unit(draft, rows, row, node, retyped=resized[row])
            if units[node].choice == AUTOMATIC:
                draft.unsized_units.add(rows.ids[row])
                draft.pinned["transformers"].add(rows.ids[row])
            _report(draft, rows, row, node)
    for was in gone:
        if rows.written["action"].iat[was] != "remove":
            name, shape = rows.written["trafo_id"].iat[was], draft.nodes.shapes[at[was]]
            draft.note(
                "edit_transformer_deleted", "transformers", name, shape, "The transformer was deleted."
            )
    for was in np.flatnonzero(~np.isin(at, list(units)) & (rows.written["action"] != "remove")).tolist():
        draft.deleted.append(("transformers", rows.written["trafo_id"].iat[was], draft.nodes.shapes[at[was]]))
    for row in np.flatnonzero(rows.changed(*UNIT_VALUES) & ~resized).tolist():
        message = "Its tap, impedance and losses follow from its size and the settings. Change those instead."
        draft.note("edit_ignored", "transformers", rows.ids[row], rows.shapes[row], message, "warning")
    return units


def _node(draft: Draft, rows: Rows, row: int, renamed: bool) -> int:
    """The pole that it was moved to, which is a new one if there is none, else the node that it names."""
    name, shape = rows.now["node_id"].iat[row], rows.shapes[row]
    if shape is None or not rows.moved[row]:
        by_name = rows.was[row] < 0 or (renamed and name.strip())
        return draft.named_node(name, "transformers", row) if by_name else int(rows.before("node", row))
    xy = shapely.get_coordinates(shape)[0]
    node = draft.node_near(xy, UNIT_SNAP_M, draft.node_of.get(name, -1))
    # Dragged a few metres from its own pole, it is meant to leave that pole.
    if rows.was[row] >= 0 and node == rows.before("node", row):
        node = draft.node_near(xy, SNAP_M, node)
    return node if node >= 0 else draft.add_node(xy)


def _report(draft: Draft, rows: Rows, row: int, node: int) -> None:
    name, shape, place = rows.ids[row], draft.nodes.shapes[node], draft.nodes["node_id"][node]
    if rows.was[row] < 0 or rows.before("action", row) == "remove":
        draft.note(
            "edit_transformer_added", "transformers", name, shape, f"A transformer was added at {place}."
        )
        return
    if node != rows.before("node", row):
        message = f"The transformer was moved from {rows.before('node_id', row)} to {place}."
        draft.note("edit_transformer_moved", "transformers", name, shape, message)
    elif rows.moved[row] and rows.shapes[row] is not None and not rows.renamed[row]:
        message = f"It was moved by under {SNAP_M:g} m, so it stays on its pole. Move the pole instead."
        draft.note("edit_ignored", "transformers", name, shape, message, "warning")
    for field in ("system", "phases", "mv_phases", "volts_ln"):
        now, before = rows.now[field].iat[row], rows.before(field, row)
        if now != before and now != "" and not pd.isna(now):
            message = f"Its {field} is now {now}, not {before or 'blank'}."
            draft.note("edit_transformer_resized", "transformers", name, shape, message)
    if not np.isnan(kva := rows.now["kva"].iat[row]) and not np.isclose(kva, rows.before("kva", row)):
        message = f"Its size is now {kva:g} kVA, not {rows.before('kva', row):g}."
        draft.note("edit_transformer_resized", "transformers", name, shape, message)
