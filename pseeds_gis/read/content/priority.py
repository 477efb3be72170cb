"""Who is connected first, where the money does not reach everyone."""

import numpy as np
import pandas as pd

from pseeds_gis.read import numbers
from pseeds_gis.read.spelling import squash
from pseeds_gis.read.table.cells import per_value
from pseeds_gis.read.table.sheet import FLAGS, Sheet
from pseeds_gis.schema.messages import content as say
from solver.problem import Floats

_WORDS = {word: float(flag) for word, flag in FLAGS.items()}
_WORDS |= {"high": 2.0, "alta": 2.0, "medium": 1.0, "media": 1.0, "low": 0.0, "baja": 0.0, "baixa": 0.0}


def priorities(sheet: Sheet) -> Floats:
    """A column of this name may mean something else, so what cannot be read only warns, and is ordinary."""
    texts = sheet.text("priority")
    values = np.asarray(per_value(texts, _priority), dtype=float)
    sheet.note_cells(
        say.PRIORITY_UNKNOWN, "priority", np.isnan(values) & ~pd.Series(texts).duplicated().to_numpy()
    )
    return np.where(np.isnan(values), 0.0, values)


def _priority(text: str) -> float:
    if text.casefold() in numbers.BLANKS:
        return 0.0
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return _WORDS.get(squash(text), np.nan)
    return value if np.isfinite(value) else np.nan
