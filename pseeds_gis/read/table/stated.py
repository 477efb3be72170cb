"""The units that a table states for its columns, and the columns that are known only by them."""

from collections.abc import Iterator
from functools import lru_cache

import pandas as pd

from pseeds_gis.read import units
from pseeds_gis.read.spelling import is_exact, squash
from pseeds_gis.read.table.cells import cell_text
from pseeds_gis.read.table.columns import unnamed_columns, vocabulary
from pseeds_gis.settings.inputs import LayerSettings

#: Names that say too little to be recognised without a unit.
_BARE_NAMES = {
    "kva": "power rating capacity",
    "kw": "power",
    "kwh_month": "energy consumption energia consumo",
    "kwh_year": "energy consumption energia consumo",
}
_CELLS_TRIED = 20


@lru_cache(maxsize=256)
def _stems(ours: str, aliases: str) -> frozenset[str]:
    """A column's names with their unit and without: `length_m` and `length`."""
    names = aliases.split()
    bare = [stem for name in names for stem, unit in units.split_heading(name) if units.factor(ours, unit)]
    return frozenset(squash(name) for name in (*names, *bare, *_BARE_NAMES.get(ours, "").split()))


def _means(ours: str, aliases: str, stem: str, unit: str) -> bool:
    if units.factor(ours, unit) is None or squash(stem) not in _stems(ours, aliases):
        return False
    if ours.startswith("kwh") and (not squash(stem) or squash(stem) in _BARE_NAMES[ours].split()):
        # The name gives no period, so the unit must. A year's energy is left for the column of years.
        return units.factor("kwh_month", unit) != units.factor("kwh_year", unit)
    return bool(squash(stem)) or len(unit) > 2  # a column called VA or W may be anything


def is_named_with_unit(role: str, heading: str) -> bool:
    ways = units.split_heading(heading)
    return any(_means(ours, aliases, *way) for way in ways for ours, aliases in vocabulary(role).items())


def _ways(table: pd.DataFrame, column: str) -> Iterator[tuple[str, str]]:
    """The column as a name and a unit: by a row of units, by its cells or by its heading."""
    if unit := table.attrs.get("units", {}).get(column):
        yield column, unit
    elif table[column].dtype.kind == "O":
        cells = table[column].head(_CELLS_TRIED)
        if unit := next(filter(None, (units.split_unit(cell_text(cell))[1] for cell in cells)), ""):
            yield column, unit
    yield from units.split_heading(column)


def match_by_unit(role: str, spec: LayerSettings, table: pd.DataFrame, found: dict[str, str]) -> None:
    """Add `Length (ft)` to `found`, and move a `demand` that is in watts from kva to kw."""
    wanted = unnamed_columns(role, spec)
    for column in table.columns[~table.columns.duplicated(keep=False)]:
        taken_as = next((ours for ours, theirs in found.items() if theirs == column), None)
        # `tap_pu` beside `source_pu` is a second name for it, and no `tap_pct` in another unit.
        if not taken_as and any(is_exact(column, a) for ours in found for a in wanted.get(ours, "").split()):
            continue
        for stem, unit in _ways(table, column):
            if taken_as and (stem != column or taken_as not in wanted or units.factor(taken_as, unit)):
                break
            meanings = [o for o, names in wanted.items() if o not in found and _means(o, names, stem, unit)]
            if meanings:
                found.pop(taken_as or "", None)
                found[min(meanings, key=lambda ours: units.factor(ours, unit) != 1)] = column
                break


def stated_units(role: str, table: pd.DataFrame, found: dict[str, str]) -> dict[str, str]:
    """The file's column to the unit that its heading, or a row of units, gives it."""
    stated = {}
    for ours, column in found.items():
        for stem, unit in units.split_heading(column):
            # The W of DEM_W may stand for winter.
            sure = len(unit) > 1 or column.endswith((")", "]"))
            if units.factor(ours, unit) and (
                sure or _means(ours, vocabulary(role).get(ours, ""), stem, unit)
            ):
                stated[column] = unit
                break
    return stated | dict(table.attrs.get("units", {}))
