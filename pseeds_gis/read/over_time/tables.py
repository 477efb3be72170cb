"""A table without places, as a sheet whose columns have our names."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pseeds_gis.read.content.find import Choice
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.names import COLUMNS
from pseeds_gis.read.table.columns import known_names, match_columns
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.read.units import split_heading


def heading_test(choice: Choice) -> Callable[[str], bool]:
    """Whether a cell is the heading of a column that we know, with or without a unit after it."""
    known = known_names(choice.role, choice.spec)
    return lambda cell: known(cell) or (len(cell) < 200 and any(known(n) for n, _ in split_heading(cell)))


def sheet_of_table(choice: Choice, files: Files, table: pd.DataFrame) -> Sheet:
    found = match_columns(choice.role, choice.spec, table, files.log, choice.entry)
    columns = {ours: theirs for ours, theirs in found.items() if ours in COLUMNS[choice.role]}
    shapes = np.full(len(table), None, dtype=object)
    return Sheet(
        choice.role, choice.entry, choice.spec, files.io, files.log, table, shapes, None, False, columns
    )
