"""The rows of the network's layers as their files have them, kept so that changes can go back to them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.read.content.assets import asset_table
from pseeds_gis.read.content.idiom import idiom_of
from pseeds_gis.read.files.domains import with_codes
from pseeds_gis.read.log import FindingLog
from pseeds_gis.read.original import REFERENCES, Original
from pseeds_gis.read.place.coordinates import swapped
from pseeds_gis.read.table.cells import Texts, texts_of
from pseeds_gis.read.table.columns import id_column, their_column, used_columns
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.settings.model import Settings

_ROLES = ("customers", "poles", "existing_lines", "existing_transformers", "fuses", "switches", "mv")
#: What was read of each feature, beside its references, and decides whether its row has to change.
_STATES = ("open", "existing", "status", "phases_given", "rating_a")
#: The key under which the QGIS plugin saves a layer for a run.
_PLUGIN_KEY = "pseeds_row"

Finished = Mapping[str, tuple[pd.DataFrame, np.ndarray]]


def originals_of(
    made: Sequence[tuple[Sheet, pd.DataFrame]],
    parts: Mapping[str, list[pd.DataFrame]],
    finished: Finished,
    cables: Sequence[Sheet],
    settings: Settings,
) -> Iterator[Original]:
    """`made` has the table of each sheet. It is one of its role's `parts`, which were `finished` as one."""
    neutral_pu = settings.network.source_pu
    for sheet, table in made:
        if sheet.role in _ROLES:
            whole, order = finished[sheet.role]
            ids = np.empty(len(whole), dtype=object)
            ids[order] = whole[id_column(sheet.role)]
            position = next(k for k, part in enumerate(parts[sheet.role]) if part is table)
            start = sum(map(len, parts[sheet.role][:position]))
            own = ids[start : start + len(table)]
            if sheet.role == "customers":  # a load curve has since turned their energy into a peak
                kva = whole.set_index("cust_id").loc[own, ["kva_a", "kva_b", "kva_c"]]
                table = table.assign(**{str(name): cells.to_numpy() for name, cells in kva.items()})
            yield _original(sheet, sheet.role, table, own, neutral_pu)
    for sheet in cables:
        table = asset_table(replace(sheet, log=FindingLog()), settings)
        yield _original(sheet, "services", table, sheet.text("line_id"), neutral_pu)


def _original(sheet: Sheet, role: str, table: pd.DataFrame, ids: Texts, neutral_pu: float) -> Original:
    assert sheet.given is not None
    given, key = sheet.given.table, id_column(sheet.role)
    labels, features = _rows_of_features(sheet, table)
    rows, links = np.unique(given.index.get_indexer(labels), return_inverse=True)
    idiom = idiom_of(sheet, table, neutral_pu)
    raw = with_codes(given.loc[:, ~given.columns.duplicated() & (given.columns != _PLUGIN_KEY)])
    if not sheet.io.own_columns:
        used = {*used_columns(sheet.spec, sheet.table, sheet.columns), *idiom.columns.values()}
        raw = raw.loc[:, raw.columns.isin(used)]
    read = table.iloc[features][[name for name in (*REFERENCES, *_STATES) if name in table and name != key]]
    named = idiom.columns.get(key) or _group_column(sheet)
    names = pd.Series(texts_of(raw[named]) if named in raw else "", raw.index, object)
    # Rows that make one customer share an id rightly.
    is_key = (names != "") & ~names.duplicated(keep=False)
    return Original(
        role=role,
        name=sheet.entry.name,
        source=sheet.entry.label,
        crs=sheet.crs or sheet.given.crs,
        swap_xy=sheet.spec.swap_xy,
        cells=raw.iloc[rows].reset_index(drop=True),
        shapes=_shapes(sheet)[rows],
        features=read.reset_index(drop=True).assign(
            id=ids[features], row=links, named=names.to_numpy()[rows[links]] == ids[features]
        ),
        key=named if named in raw else None,
        places=_places(sheet, rows, is_key.to_numpy()[rows]),
        taken={
            ours: sorted(set(texts_of(raw[theirs])) - {""})
            for ours, theirs in idiom.columns.items()
            if ours in REFERENCES
        },
        idiom=idiom,
    )


def _group_column(sheet: Sheet) -> str | None:
    name = getattr(sheet.spec, "group_by", None)
    return their_column(name, sheet.table, sheet.entry) if name and len(sheet) else None


def _rows_of_features(sheet: Sheet, table: pd.DataFrame) -> tuple[pd.Index, np.ndarray]:
    """Pairs of a row of the file and a row of `table`. Several may be one customer, or one several lines."""
    assert sheet.given is not None
    labels, features = sheet.table.index, np.arange(len(sheet))
    if (column := _group_column(sheet)) and (keyed := (keys := texts_of(sheet.table[column])) != "").any():
        groups = len(table) - (~keyed).sum()
        features[keyed] = pd.Index(table["cust_id"][:groups]).get_indexer(pd.Index(keys[keyed]))
        features[~keyed] = np.arange(groups, len(table))
    if getattr(sheet.spec, "repeats", None) and (name := sheet.columns.get("cust_id")) in sheet.given.table:
        first = dict(zip(sheet.text("cust_id"), features, strict=True)) | {"": -1}
        others = sheet.given.table[name].drop(index=labels)
        found = np.array([first.get(text, -1) for text in texts_of(others)], dtype=int)
        labels, features = labels.append(others.index[found >= 0]), np.append(features, found[found >= 0])
    return labels, features


def _shapes(sheet: Sheet) -> np.ndarray:
    """Of every row of the file, with its heights. A table with coordinates in its cells has points too."""
    assert sheet.given is not None and sheet.drawn is not None
    if sheet.has_geometry and sheet.given.with_heights is not None:
        return sheet.given.with_heights
    drawn = sheet.drawn.reindex(sheet.given.table.index).to_numpy(dtype=object, copy=True)
    drawn[~shapely.is_geometry(drawn)] = None
    return swapped(drawn) if sheet.spec.swap_xy else drawn


def _places(sheet: Sheet, rows: np.ndarray, has_key: np.ndarray) -> dict[str, list[int | None]]:
    """What finds a row that has no id of its own: its number, and its key in a database file."""
    assert sheet.given is not None
    numbers = {"source_row": sheet.given.table.index.to_numpy()}
    if sheet.given.keys is not None and _PLUGIN_KEY not in sheet.given.table:
        numbers["source_fid"] = sheet.given.keys
    return {
        name: np.where(has_key, np.array(None), values[rows]).tolist()
        for name, values in numbers.items()
        if not has_key.all()
    }
