"""Transformers that were resized, moved, added or deleted."""

from dataclasses import dataclass

import numpy as np
import shapely

from pseeds_gis.edits.draft import AUTOMATIC, KEEP, Draft, Rows
from pseeds_gis.plans.outcome import objects
from pseeds_gis.plans.record import UNIT_VALUES

#: A transformer that is dropped this near to a pole is on it.
UNIT_SNAP_M = 10.0
_ACTIONS = ("new", "keep", "replace", "relocate", "from_stock", "remove")


@dataclass(frozen=True)
class Unit:
    """A transformer in service."""

    name: str
    choice: int  #: a row of the catalogue, AUTOMATIC, or KEEP for the type of the existing unit `like`
    like: int = -1


def apply_units(draft: Draft) -> dict[int, Unit]:
    """The transformers in service, by node."""
    at = draft.record.written["transformers"]["node"].to_numpy(int)
    original = objects(draft.record.graph.nodes.geometry.values)[at]
    rows = Rows(draft, "transformers", original, objects(draft.nodes.shapes)[at])
    renamed, resized = rows.changed("node_id"), rows.changed("kva")
    units: dict[int, Unit] = {}
    gone = rows.deleted.tolist()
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
            repeated = rows.was[row] < 0 and (rows.ids == rows.ids[row]).sum() > 1
            units[node] = Unit(
                "" if repeated else rows.ids[row], *_type(draft, rows, row, node, resized[row])
            )
            _report(draft, rows, row, node, resized[row])
    for was in gone:
        if rows.written["action"].iat[was] != "remove":
            name, shape = rows.written["trafo_id"].iat[was], draft.nodes.shapes[at[was]]
            draft.note(
                "edit_transformer_deleted", "transformers", name, shape, "The transformer was deleted."
            )
    for row in np.flatnonzero(rows.changed(*UNIT_VALUES) & ~resized).tolist():
        message = "Its tap, impedance and losses follow from its size and the settings. Change those instead."
        draft.note("edit_ignored", "transformers", rows.ids[row], rows.shapes[row], message, "warning")
    return units


def _node(draft: Draft, rows: Rows, row: int, renamed: bool) -> int:
    """Where its geometry was moved to, else the node that it names."""
    name, shape = rows.now["node_id"].iat[row], rows.shapes[row]
    if shape is None or not rows.moved[row]:
        by_name = rows.was[row] < 0 or (renamed and name.strip())
        return draft.named_node(name, "transformers", row) if by_name else int(rows.before("node", row))
    node = draft.node_near(shapely.get_coordinates(shape)[0], UNIT_SNAP_M, draft.node_of.get(name, -1))
    if node < 0:
        message = f"No pole is within {UNIT_SNAP_M:g} m of it. Put it on a pole, or draw a line to it."
        draft.fault("edit_off_pole", "transformers", row, message)
    return node


def _type(draft: Draft, rows: Rows, row: int, node: int, resized: bool) -> tuple[int, int]:
    kva, standing = rows.now["kva"].iat[row], draft.record.graph.transformers
    if np.isnan(kva):
        return AUTOMATIC, -1
    unchanged = rows.was[row] >= 0 and not resized
    if unchanged and rows.before("unit", row) >= 0:
        return KEEP, rows.before("unit", row)
    alike = np.isclose(standing["kva"], kva)
    if not unchanged and (here := alike & (standing["node"].to_numpy() == node)).any():
        return KEEP, int(here.argmax())
    sizes = draft.catalogue.transformers["kva"].to_numpy(float)
    if np.isclose(sizes, kva).any():
        return int(np.isclose(sizes, kva).argmax()), -1
    if not alike.any():
        message = (
            f"The catalogue has no {kva:g} kVA unit. Use one of {', '.join(f'{size:g}' for size in sizes)}."
        )
        draft.fault("edit_unknown_size", "transformers", row, message)
        return AUTOMATIC, -1
    return KEEP, int(alike.argmax())


def _report(draft: Draft, rows: Rows, row: int, node: int, resized: bool) -> None:
    name, shape, place = rows.ids[row], draft.nodes.shapes[node], draft.nodes["node_id"][node]
    if rows.was[row] < 0 or rows.before("action", row) == "remove":
        draft.note(
            "edit_transformer_added", "transformers", name, shape, f"A transformer was added at {place}."
        )
        return
    if node != rows.before("node", row):
        message = f"The transformer was moved from {rows.before('node_id', row)} to {place}."
        draft.note("edit_transformer_moved", "transformers", name, shape, message)
    if resized and not np.isnan(kva := rows.now["kva"].iat[row]):
        message = f"Its size is now {kva:g} kVA, not {rows.before('kva', row):g}."
        draft.note("edit_transformer_resized", "transformers", name, shape, message)
