"""The last check of an edited plan: whatever was typed, and is not in the result, is reported."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.network.rows import rows_of
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.wording import Phrase, numbers
from pseeds_gis.store.digests import changed_cells
from pseeds_gis.store.marks import KEYS
from pseeds_gis.store.record import Record
from pseeds_gis.study.edits.draft import place_of

Tables = Mapping[str, gpd.GeoDataFrame]
#: Per layer and field. A formula in a GIS may have changed every row.
_MOST_ROWS = 200


def ignored_edits(typed: Tables, result: Tables, record: Record) -> list[Finding]:
    """`typed` are the layers as the planner left them. The fields of the record have their own checks."""
    notes = [note for layer in KEYS for note in _ignored(typed[layer], result[layer], layer, record)]
    stood = set(record.digests["mv_lines"]["ids"]) - set(record.written["mv_lines"]["line_id"])
    gone = sorted(stood - set(typed["standing_mv"]["line_id"]))
    return notes + [say.STANDING_MV_DELETED().at("mv_lines", name) for name in gone]


def _ignored(typed: gpd.GeoDataFrame, result: pd.DataFrame, layer: str, record: Record) -> Iterator[Finding]:
    checked = {*record.written.get(layer, ("node_id",))} - {"action", "old_phases"}
    ids = typed[KEYS[layer]]
    became = rows_of(ids, result[KEYS[layer]])
    for name, changed in changed_cells(typed, layer, record.digests).items():
        if name in checked:
            continue
        for row in np.flatnonzero(changed & (became >= 0))[:_MOST_ROWS].tolist():
            given, found = typed[name].iat[row], result[name].iat[became[row]]
            if not (pd.isna(given) or given == "" or _alike(given, found)):
                said = say.FOLLOWS.get(name, say.WORKED_OUT)(
                    field=name, given=_shown(given), found=_shown(found)
                )
                yield said.at(layer, ids.iat[row], place_of(typed.geometry.iat[row]))


def _alike(given: object, found: object) -> bool:
    if isinstance(given, str):
        return given.strip().casefold() == str(found).casefold()
    return bool(np.isclose(float(given), float(found)))  # type: ignore[arg-type]


def _shown(value: object) -> str:
    if isinstance(value, str):
        return repr(value) if value else Phrase("blank")
    return (
        Phrase("blank")
        if pd.isna(value)
        else numbers([value])
        if isinstance(value, float)
        else str(value).lower()
    )
