"""The row filters of a layer."""

import re

import numpy as np

from pseeds_gis.read.table.cells import Mask, among, folded, per_value, texts_of, value_key
from pseeds_gis.read.table.columns import their_column
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.inputs import Value


def wanted_rows(sheet: Sheet) -> Mask:
    """The rows that pass every `keep` and no `drop`."""
    wanted = np.ones(len(sheet), dtype=bool)
    for filters, keep in ((sheet.spec.keep, True), (sheet.spec.drop, False)):
        for name, values in filters.items() if len(sheet) else ():
            with sheet.log.collecting():
                wanted &= _matching(sheet, name, values) == keep
    if not wanted.all():
        sheet.note(say.ROWS_FILTERED(count=(~wanted).sum(), total=len(sheet)))
    return wanted


def _matching(sheet: Sheet, name: str, values: tuple[Value, ...]) -> Mask:
    texts = folded(texts_of(sheet.table[their_column(name, sheet.table, sheet.entry)]))
    keys = {value_key(value) for value in values}
    # A spreadsheet may have written the year 2024 as 2024.0.
    matching = among(texts, keys) | among(
        per_value(texts, lambda text: re.sub(r"^(-?\d+)[.,]00?$", r"\1", text)), keys
    )
    if "*" in keys:
        matching |= texts != ""
    if not matching.any():
        sheet.note(say.FILTER_UNMATCHED(name=name, values=listing(sorted(set(texts) - {""}))))
    return matching
