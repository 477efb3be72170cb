"""The user's own columns: those that mean nothing to the planning, and are carried through to its outputs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pseeds_gis.read.files.domains import with_codes
from pseeds_gis.read.table.cells import texts_of
from pseeds_gis.read.table.columns import their_column
from pseeds_gis.read.table.sheet import Sheet

#: A float holds every whole number up to this.
_EXACT = 2**53


def own_columns(sheet: Sheet, ids: pd.Series | None) -> pd.DataFrame:
    """A row for each feature that was made of the sheet. `ids` are theirs, where parts were grouped."""
    # No field of a plan gives back a status, so it stays the user's own.
    taken = {theirs for ours, theirs in sheet.columns.items() if ours not in ("status", "in_service")}
    table = sheet.table[[name for name in sheet.table.columns if name not in taken]]
    # A GeoPackage's row number and a blank column say nothing of a feature.
    table = table[[name for name in table if str(name).casefold() != "fid" and table[name].notna().any()]]
    table = with_codes(table)
    group_by = getattr(sheet.spec, "group_by", None)
    if not (group_by and sheet.placed and len(sheet) and ids is not None):
        return table.reset_index(drop=True)
    keys = texts_of(sheet.table[their_column(group_by, sheet.table, sheet.entry)])
    keyed = keys != ""
    groups = plain_table(table[keyed]).replace("", None).groupby(keys[keyed])
    agreed = groups.first().where(groups.nunique() == 1).reindex(ids[: len(ids) - (~keyed).sum()])
    return stacked([agreed, table[~keyed]]).reset_index(drop=True)


def stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows of all the tables under all their columns."""
    return plain_table(pd.concat([table.astype(object) for table in tables]))


def plain_table(table: pd.DataFrame) -> pd.DataFrame:
    """With only the types that every output holds: flags, whole numbers, floats and text."""
    columns = {str(name): _plain(table.iloc[:, k]) for k, name in enumerate(table.columns)}
    return pd.DataFrame(
        {name: pd.Series(cells, table.index, cells.dtype) for name, cells in columns.items()}, table.index
    )


def _plain(column: pd.Series) -> np.ndarray:
    cells = column.array.to_numpy(dtype=object, na_value=None)
    blank = np.array([cell is None or (isinstance(cell, str) and not cell) for cell in cells], dtype=bool)
    kind = pd.api.types.infer_dtype(cells[~blank])
    if kind == "empty" and column.dtype.kind in "biuf":
        kind = "floating"
    if kind == "boolean" and not blank.any():
        return np.asarray(cells, dtype=bool)
    if kind == "integer" and all(abs(int(cell)) <= _EXACT for cell in cells[~blank]):
        return np.where(blank, np.nan, cells).astype(float) if blank.any() else np.asarray(cells, np.int64)
    if kind in ("boolean", "floating", "mixed-integer-float", "decimal"):
        return np.where(blank, np.nan, cells).astype(float)
    texts = np.full(len(cells), "", dtype=object)
    texts[~blank] = [_text(cell) for cell in cells[~blank]]
    return texts


def _text(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell.hex()
    text = str(cell)
    return text.removesuffix(" 00:00:00") if hasattr(cell, "isoformat") else text
