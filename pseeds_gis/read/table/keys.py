"""Pairs the rows of two tables by a key."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.table.cells import Texts, is_blank, per_value, texts_of
from pseeds_gis.read.table.columns import their_column

_BETWEEN = " | "


def keys_of(table: pd.DataFrame, names: Sequence[str], entry: Entry) -> Texts:
    """Each row's key, from one column or several. It is "" where any of them is blank."""
    parts = [texts_of(table[their_column(name, table, entry)]) for name in names]
    blank = np.any([is_blank(part) for part in parts], axis=0)
    keys = np.array([_BETWEEN.join(cells) for cells in zip(*parts, strict=True)], dtype=object)
    return np.where(blank, "", keys)


def _loose(key: str) -> str:
    """What is left of a key after a spreadsheet has taken it for a number, or a clerk has typed it."""
    cells = key.casefold().split(_BETWEEN)
    return _BETWEEN.join(re.sub(r"^0*(\d+)(?:[.,]0)?$", r"\1", " ".join(cell.split())) for cell in cells)


def spelled_as(keys: Texts, others: Texts) -> Texts:
    """The keys, spelled as in `others` where only case or leading zeros differ, and only one fits."""
    ours, theirs = set(keys), set(others)
    if ours <= theirs:
        return keys
    sides = [pd.Series({key: _loose(key) for key in side}, dtype=object) for side in (ours, theirs)]
    own, other = (side.drop_duplicates(keep=False) for side in sides)
    by_loose = dict(zip(other, other.index, strict=True))
    respelled = {key: by_loose.get(loose, key) for key, loose in own.items()}
    return per_value(keys, lambda key: respelled.get(key, key))
