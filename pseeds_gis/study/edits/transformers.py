"""Transformers that were resized, moved, added or deleted."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.network.assets import UNITS
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.read.layers import TRANSFORMER
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.tables import make_table
from pseeds_gis.schema.wording import Phrase, listing
from pseeds_gis.store.record import UNIT_VALUES
from pseeds_gis.study.edits.draft import SNAP_M, Draft
from pseeds_gis.study.edits.rows import Rows
from pseeds_gis.study.edits.sources import kind_of, stand_sources, typed_source, was_source
from pseeds_gis.study.edits.supply import apply_taps
from pseeds_gis.study.edits.transformer_types import TYPE_FIELDS, typed_unit

#: A transformer that is dropped this near to a pole is on it.
UNIT_SNAP_M = 10.0
_ACTIONS = ("new", "keep", "replace", "relocate", "from_stock", "remove")


def apply_units(draft: Draft) -> gpd.GeoDataFrame:
    """The transformers in service."""
    at = draft.record.written["transformers"]["node"].to_numpy(int)
    original = objects(draft.record.network.nodes.geometry.values)[at]
    rows = Rows(draft, "transformers", original, objects(draft.nodes.shapes)[at])
    renamed, resized = rows.changed("node_id"), rows.changed(*TYPE_FIELDS)
    units: dict[int, dict[str, Any]] = {}
    placed: dict[int, int] = {}
    sources: list[dict[str, Any]] = []
    own = np.zeros(len(rows.ids), dtype=bool)
    gone = rows.deleted.tolist()
    fresh = unused_ids(
        "T", {*rows.ids, *rows.written["trafo_id"], *draft.record.network.transformers["trafo_id"]}
    )
    for row, action in enumerate(rows.now["action"].str.strip().str.lower()):
        if action and action not in _ACTIONS:
            draft.fault(
                say.NOT_A_CHOICE(field="action", text=action, choices=listing(_ACTIONS)), "transformers", row
            )
        elif action == "remove":
            gone += [rows.was[row]] if rows.was[row] >= 0 else []
        elif (node := _node(draft, rows, row, renamed[row])) in units:
            draft.fault(say.TWO_TRANSFORMERS(node=draft.nodes["node_id"][node]), "transformers", row)
        elif node >= 0:
            if rows.was[row] < 0 and (not rows.ids[row] or (rows.ids == rows.ids[row]).sum() > 1):
                rows.ids[row] = next(fresh)
                draft.became("transformers", row, rows.ids[row])
            own[row] = (kind := kind_of(draft, rows, row)) != TRANSFORMER
            retyped = resized[row] or was_source(rows, row)
            units[node] = typed_unit(draft, rows, row, node, retyped=retyped, is_source=own[row])
            if units[node]["unsized"]:
                draft.pinned["transformers"].add(rows.ids[row])
            _report(draft, rows, row, node)
            if own[row]:
                sources.append(typed_source(draft, rows, row, units[node], kind))
            else:
                placed[row] = node
    apply_taps(draft, rows, placed)
    stand_sources(draft, sources)
    for was in gone:
        if rows.written["action"].iat[was] != "remove":
            name, shape = rows.written["trafo_id"].iat[was], draft.nodes.shapes[at[was]]
            draft.note(say.UNIT_DELETED(), "transformers", name, shape)
    for was in np.flatnonzero(~np.isin(at, list(units)) & (rows.written["action"] != "remove")).tolist():
        draft.deleted.append(("transformers", rows.written["trafo_id"].iat[was], draft.nodes.shapes[at[was]]))
    figures = [name for name in UNIT_VALUES if name != "source_pu"]
    ignored = np.where(own, rows.changed(*figures), rows.changed(*UNIT_VALUES))
    for row in np.flatnonzero(ignored & ~resized).tolist():
        draft.note(say.UNIT_VALUES_FOLLOW(), "transformers", rows.ids[row], rows.shapes[row])
    return make_table(
        UNITS, [None] * len(units), None, **{name: [unit[name] for unit in units.values()] for name in UNITS}
    )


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
        draft.note(say.UNIT_ADDED(node=place), "transformers", name, shape)
        return
    if node != rows.before("node", row):
        draft.note(say.UNIT_MOVED(before=rows.before("node_id", row), now=place), "transformers", name, shape)
    elif rows.moved[row] and rows.shapes[row] is not None and not rows.renamed[row]:
        draft.note(say.UNIT_NUDGED(reach_m=SNAP_M), "transformers", name, shape)
    for field in ("system", "phases", "mv_phases", "volts_ln"):
        now, before = rows.now[field].iat[row], rows.before(field, row)
        if now != before and now != "" and not pd.isna(now):
            said = say.UNIT_RETYPED(field=field, now=now, before=before or Phrase("blank"))
            draft.note(said, "transformers", name, shape)
    if not np.isnan(kva := rows.now["kva"].iat[row]) and not np.isclose(kva, rows.before("kva", row)):
        draft.note(say.UNIT_RESIZED(now=kva, before=rows.before("kva", row)), "transformers", name, shape)
