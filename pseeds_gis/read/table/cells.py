"""Cells of any type as text."""

import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.read.numbers import BLANKS

Texts = NDArray[np.object_]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

_PADDING = "\0 \t\r\n\u00a0\u200b\u202f\u3000"


def cell_text(cell: Any) -> str:
    """An id is the same whether the file stores 12, 12.0 or "12 "."""
    if isinstance(cell, str):
        text = cell.strip(_PADDING)
        if not text.isascii():  # an accent or a space that looks the same must match
            text = unicodedata.normalize("NFC", text).replace("\u00a0", " ")
        # Exports write ="007" to keep a spreadsheet from dropping the zeros.
        return text[2:-1] if text.startswith('="') and text.endswith('"') else text
    if isinstance(cell, bool | np.bool_):
        return "true" if cell else "false"
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(int(cell)) if float(cell).is_integer() else str(cell)
    return "" if cell is None or cell is pd.NA or cell is pd.NaT else str(cell)


def texts_of(cells: Any) -> Texts:
    return np.array([cell_text(cell) for cell in np.asarray(cells, dtype=object).tolist()], dtype=object)


def per_value(texts: Texts, convert: Callable[[str], Any]) -> Texts:
    """`convert` of each cell, called once for each different value."""
    codes, values = pd.factorize(texts)
    converted = np.empty(len(values), dtype=object)
    converted[:] = [convert(value) for value in values]
    return np.asarray(converted[codes], dtype=object)


def folded(texts: Texts) -> Texts:
    return per_value(texts, str.casefold)


def value_key(value: Any) -> str:
    """What a value in the settings is compared by."""
    return cell_text(value).casefold()


def is_blank(texts: Texts) -> Mask:
    return among(folded(texts), BLANKS)


def among(texts: Texts, values: Any) -> Mask:
    return np.fromiter(map(set(values).__contains__, texts), dtype=bool, count=len(texts))
