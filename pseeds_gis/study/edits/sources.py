"""Generators and inverters that were added, changed, moved or deleted.

No plan buys one, so an edit says what stands, and costs nothing.
"""

import math
from typing import Any

import numpy as np

from pseeds_gis.graph.existing.sources import REGULATED
from pseeds_gis.network.arrays import bools, ints
from pseeds_gis.network.assets import TRANSFORMERS
from pseeds_gis.read.content.sources import source_named
from pseeds_gis.read.layers import OWN_SOURCES, TRANSFORMER
from pseeds_gis.schema.messages import motors as say
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.rows import Rows
from pseeds_gis.study.edits.supply import LEAST_TAP_PU, MOST_TAP_PU


def was_source(rows: Rows, row: int) -> bool:
    return bool(rows.was[row] >= 0 and rows.before("source", row) in OWN_SOURCES)


def kind_of(draft: Draft, rows: Rows, row: int) -> str:
    """What a row of `transformers` now is."""
    text = rows.now["source"].iat[row].strip()
    if not (kind := source_named(text) if text else TRANSFORMER):
        draft.fault(say.SOURCE_UNKNOWN(column="source", cell=text), "transformers", row)
    elif rows.was[row] >= 0 and kind != (rows.before("source", row) or TRANSFORMER):
        draft.note(say.SOURCE_SET[kind](), "transformers", rows.ids[row], rows.shapes[row])
    return kind or TRANSFORMER


def typed_source(draft: Draft, rows: Rows, row: int, unit: dict[str, Any], kind: str) -> dict[str, Any]:
    """Its row among the units that stand, from that among those in service."""
    typed_pu, name = float(rows.now["source_pu"].iat[row]), unit["trafo_id"]
    retuned = bool(rows.changed("source_pu")[row])
    if math.isnan(typed_pu) or not (retuned or rows.was[row] < 0 or was_source(rows, row)):
        typed_pu = draft.settings.sources.voltage_pu
    if not 0 < unit["kva"] < math.inf:
        draft.fault(say.SOURCE_UNRATED(), "transformers", row)
    if not LEAST_TAP_PU < typed_pu < MOST_TAP_PU:
        draft.fault(say.NOT_A_VOLTAGE(value=typed_pu), "transformers", row)
    elif retuned:
        draft.note(say.VOLTAGE_SET(value=typed_pu), "transformers", name, rows.shapes[row])
    if rows.changed("tap_pu")[row] and not np.isnan(rows.now["tap_pu"].iat[row]):
        draft.note(say.NO_TAP(), "transformers", name, rows.shapes[row])
    usual = unit["volts_ln"] == draft.settings.network.volts_ln
    return {
        **{field: unit[field] for field in ("trafo_id", "node", "system", "kva")},
        **REGULATED,
        "phases": unit["phases"] or "A",
        "mv_phases": "",
        "volts_ln": math.nan if usual else unit["volts_ln"],
        "source": kind,
        "source_pu": typed_pu,
        "locked": True,
    }


def stand_sources(draft: Draft, sources: list[dict[str, Any]]) -> None:
    """In place of those that were written, and of any transformer that stood where one now is."""
    before, at = draft.transformers, [source["node"] for source in sources]
    gone = bools(before["source"].isin(OWN_SOURCES) | before["node"].isin(at))
    if not sources and not gone.any():
        return
    for node in ints(before["node"])[gone].tolist():
        draft.nodes["mv_source"][node] = False  # so that no primary is led from it
    draft.transformers = before[~gone].reset_index(drop=True)
    if sources:
        columns = {name: [source[name] for source in sources] for name in sources[0]}
        places = [draft.nodes.shapes[node] for node in at]
        draft.transformers = appended(
            draft.transformers, make_table(TRANSFORMERS, places, draft.crs, **columns)
        )


def cut_off_sources(draft: Draft) -> None:
    """Once the primary has followed the transformers."""
    reached = draft.span_ends()[draft.spans.array("primary")]
    sources = draft.transformers[draft.transformers["source"].isin(OWN_SOURCES)]
    for name, node in zip(sources["trafo_id"], sources["node"], strict=True):
        draft.nodes["mv_source"][node] = True
        if node in reached:
            draft.faults.append(say.SOURCE_ON_PRIMARY().at("transformers", name, file=draft.file))
    draft.refuse_faults()
