"""Whose each meter is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pseeds_gis.read.log import FindingLog
from pseeds_gis.read.over_time.meters import Meters
from pseeds_gis.read.over_time.spool import Ints
from pseeds_gis.read.table.cells import Texts, texts_of
from pseeds_gis.schema.messages import meters as say
from pseeds_gis.schema.wording import listing


@dataclass(frozen=True)
class Owners:
    """The number of each one's meter, or -1."""

    customers: Ints
    transformers: Ints


def owners_of(meters: Meters, customers: pd.DataFrame, unit_ids: Texts, log: FindingLog) -> Owners:
    """`customers` has their ids first, and then the user's own columns, of which one may hold the meters'."""
    names = np.array([meter.name for meter in meters.meters], dtype=object)
    of_units = np.array([meter.source.of_units for meter in meters.meters], dtype=bool)
    tried = [_numbers(texts_of(cells), np.where(of_units, "", names)) for _, cells in customers.items()]
    counts = [np.count_nonzero(numbers >= 0) for numbers in tried]
    best = int(np.argmax(counts)) if 2 * counts[0] < max(counts) else 0
    if best:
        log.add(say.KEY_INFERRED(column=str(customers.columns[best])).at("customers"))
    free = ~np.isin(np.arange(len(names)), tried[best])
    units = _numbers(unit_ids, np.where(free, names, ""))
    free[units[units >= 0]] = False
    if free.all():
        ids = listing(customers.iloc[:, 0], 3)
        log.add(meters.sources[0].entry.finding(say.NONE_MATCH(meters=listing(names, 3), customers=ids)))
    elif free.any():
        log.add(say.UNMATCHED(meters=listing(sorted(names[free]))).at("readings"))
    return Owners(tried[best], units)


def _numbers(ids: Texts, names: Texts) -> Ints:
    """By the very text, or else as a spreadsheet may have left it. A meter has one owner at most."""
    found = np.full(len(ids), -1)
    for key in (str, _loose):
        taken = set(found.tolist())
        free = {key(name): n for n, name in reversed(list(enumerate(names))) if name and n not in taken}
        for row in np.flatnonzero((found < 0) & (ids != "")):
            found[row] = free.pop(key(ids[row]), -1)
    return found


def _loose(name: str) -> str:
    return name.casefold().removesuffix(".0").lstrip("0")
