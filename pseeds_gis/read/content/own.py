"""The user's own columns: those that mean nothing to the planning, and are carried through to its outputs."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from pseeds_gis.read.files.domains import with_codes
from pseeds_gis.read.table.cells import Mask, among, folded, texts_of
from pseeds_gis.read.table.columns import their_column
from pseeds_gis.read.table.sheet import Sheet

#: A spreadsheet keeps 15 digits, so a whole number from here on is carried as text.
_LONG = 10**15


def own_columns(sheet: Sheet, ids: pd.Series | None) -> pd.DataFrame:
    """A row for each feature that was made of the sheet. `ids` are theirs, where parts were grouped."""
    # No field of a plan gives back a status, so it stays the user's own.
    taken = {theirs for ours, theirs in sheet.columns.items() if ours not in ("status", "in_service")}
    table = sheet.table.loc[:, ~sheet.table.columns.isin(taken)]
    table = table.loc[:, table.notna().any().to_numpy()]
    table = with_codes(table)
    table = table.set_axis(unique_names(map(str, table.columns)), axis=1)
    group_by = getattr(sheet.spec, "group_by", None)
    if not (group_by and sheet.placed and len(sheet) and ids is not None):
        return table.reset_index(drop=True)
    keys = texts_of(sheet.table[their_column(group_by, sheet.table, sheet.entry)])
    keyed = keys != ""
    groups = plain_table(table[keyed]).replace("", None).groupby(keys[keyed])
    agreed = groups.first().where(groups.nunique() == 1).reindex(ids[: len(ids) - (~keyed).sum()])
    return stacked([agreed, table[~keyed]]).reset_index(drop=True)


def own_of_cables(sheets: Sequence[Sheet]) -> dict[str, pd.DataFrame]:
    """Those of the service cables, by their ids, as one more role."""
    tables = [own_columns(sheet, None).set_axis(sheet.text("line_id").tolist()) for sheet in sheets]
    return {"services": stacked(tables)} if any(len(table.columns) for table in tables) else {}


def unique_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """With `own_` in front of each that is blank, taken or repeated, whatever its case."""
    used, unique = {name.casefold() for name in taken}, []
    for name in names:
        while not name.strip() or name.casefold() in used:
            name = f"own_{name.strip()}"
        used.add(name.casefold())
        unique.append(name)
    return unique


def planned_as_new(sheet: Sheet) -> Mask:
    """The poles that a plan's own export calls new: by `action` in its layers, and by `type` in its GPX."""
    for k, name in enumerate(sheet.table.columns):
        if name.casefold() in ("action", "type"):
            words = folded(texts_of(sheet.table.iloc[:, k]))
            if set(words) <= {"new", "keep", "existing", "replace", ""}:
                return among(words, ("new", "replace"))
    return np.zeros(len(sheet), dtype=bool)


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
    cells = column.array.to_numpy(dtype=object, na_value=None, copy=True)
    blank = np.array([cell is None or (isinstance(cell, str) and not cell) for cell in cells], dtype=bool)
    kind = pd.api.types.infer_dtype(cells[~blank])
    if kind == "empty" and column.dtype.kind in "biuf":
        kind = "floating"
    if kind == "boolean" and not blank.any():
        return np.asarray(cells, dtype=bool)
    if kind in ("floating", "mixed-integer-float", "decimal") and _are_long_ids(cells[~blank]):
        cells[~blank], kind = [int(cell) for cell in cells[~blank]], "integer"
    if kind == "integer" and all(abs(int(cell)) < _LONG for cell in cells[~blank]):
        return np.where(blank, np.nan, cells).astype(float) if blank.any() else np.asarray(cells, np.int64)
    if kind in ("boolean", "floating", "mixed-integer-float", "decimal"):
        return np.where(blank, np.nan, cells).astype(float)
    texts = np.full(len(cells), "", dtype=object)
    texts[~blank] = [_text(cell) for cell in cells[~blank]]
    return texts


def _are_long_ids(cells: np.ndarray) -> bool:
    """Whole numbers with blanks among them arrive as floats or as decimals. A float is exact up to 2**53."""
    sizes = abs(cells.astype(float))
    if not (len(sizes) and _LONG <= sizes.max() < np.inf):
        return False
    return all(cell == int(cell) and (abs(cell) <= 2**53 or not isinstance(cell, float)) for cell in cells)


def _text(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell.hex()
    text = str(cell)
    return text.removesuffix(" 00:00:00") if hasattr(cell, "isoformat") else text
