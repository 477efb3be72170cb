"""One value from several columns, or from several rows with one key."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pseeds_gis.read import units
from pseeds_gis.read.content.joins import Join
from pseeds_gis.read.reading import unit_read
from pseeds_gis.read.table.cells import Floats, Texts, texts_of
from pseeds_gis.read.table.coded import settle_codes
from pseeds_gis.read.table.columns import fits_pattern, their_column
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.read.table.stated import stated_units
from pseeds_gis.schema.messages import joins as say
from pseeds_gis.schema.wording import Phrase, listing

#: Quantities whose cells have spellings of their own, and so stay text.
_WRITTEN = ("x", "y", "voltage", "source_pu")
#: So many readings added up are no month's.
_MANY_MONTHS = 6
_HOW = {how: Phrase(how, sense="of several values") for how in ("sum", "mean", "max")}


def combine(sheet: Sheet, joins: list[Join]) -> None:
    """Fill in the sums and means, and the columns that were joined, as numbers in our units."""
    totals = {ours: (how, names) for ours, how, names in sheet.spec.totals()}
    for ours, theirs in list(sheet.columns.items()):
        join = _join_of(theirs, joins)
        with sheet.log.collecting():
            if ours in totals:
                _total(sheet, joins, ours, *totals[ours])
            elif join and _is_number(ours):
                _store(sheet, ours, *_numbers(sheet, join, ours, theirs))
            elif join:
                cells = _agreed(join.source, join.names[theirs], join.source_keys)
                sheet.set_column(theirs, cells.reindex(join.keys_in(sheet)).to_numpy())
    if joins:
        settle_codes(sheet)
    if (how := getattr(sheet.spec, "repeats", None)) and len(sheet):
        _merge_rows(sheet, how)


def _join_of(column: str, joins: list[Join]) -> Join | None:
    return next((join for join in reversed(joins) if column in join.names), None)


def _is_number(ours: str) -> bool:
    return units.has_unit(ours) and ours not in _WRITTEN


def _adds_up(sheet: Sheet, ours: str) -> bool:
    return sheet.role == "customers" and bool(re.search("^kwh_|^kw|^kva|_kw$", ours))


def _read(source: Sheet, layer: Sheet, ours: str, theirs: str) -> tuple[Floats, bool]:
    """A column's numbers, read in the table that they come from, and whether their unit was stated."""
    columns, spec = source.columns | {ours: theirs}, layer.spec.model_copy(update={"defaults": {}})
    view = replace(
        source, spec=spec, columns=columns, units=stated_units(source.role, source.table, columns), _texts={}
    )
    settle_codes(view)
    if units.unit_of(ours):
        layer.read_in[ours] = unit_read(replace(view, read_in={}), ours)
    return view.number(ours, -np.inf), view.states_unit(ours) or ours in spec.values


def _store(sheet: Sheet, ours: str, values: Floats, stated: bool) -> None:
    """Put numbers in the place of their cells, so that nothing converts them a second time."""
    sheet.set_column(sheet.columns[ours], values)
    if stated:
        others = {name: mapping for name, mapping in sheet.spec.values.items() if name != ours}
        sheet.spec = sheet.spec.model_copy(update={"scale": sheet.spec.scale | {ours: 1.0}, "values": others})


def _numbers(sheet: Sheet, join: Join | None, ours: str, theirs: str) -> tuple[Floats, bool]:
    if join is None:
        return _read(sheet, sheet, ours, theirs)
    source, keys = join.source, join.keys_in(sheet)
    values, stated = _read(source, sheet, ours, join.names[theirs])
    if not _adds_up(sheet, ours):
        agreed = _agreed(replace(source, table=pd.DataFrame({theirs: values})), theirs, join.source_keys)
        return agreed.reindex(keys).to_numpy(dtype=float), stated
    found = (
        _by_key(source, ours, values, join.source_keys, join.spec.repeats).reindex(keys).to_numpy(dtype=float)
    )
    if ours.startswith("kwh") and (shared := pd.Series(keys).duplicated().to_numpy() & (found > 0)).any():
        sheet.note(say.JOIN_SHARED(keys=listing(pd.unique(keys[shared])), table=source.entry.label))
    return found, stated


def _by_key(sheet: Sheet, ours: str, values: Floats, keys: Texts, how: str | None) -> pd.Series:
    groups = pd.Series(values).groupby(keys)
    counts = groups.count()
    if how is None and (counts > 1).any():
        raise sheet.entry.refusal(say.JOIN_REPEATED(keys=listing(counts.index[counts > 1])))
    if how != "sum":
        return groups.agg(how or "max")
    _check_parts(sheet, ours, counts)
    return groups.sum(min_count=1)


def _agreed(sheet: Sheet, column: str, keys: Texts) -> pd.Series:
    """Each key's cell. Where its rows differ, the commonest, so that their order does not count."""
    cells = pd.DataFrame(
        {
            "key": keys,
            "text": texts_of(sheet.table[column]),
            "cell": sheet.table[column].to_numpy(dtype=object),
        }
    )
    cells = cells[cells["text"] != ""]
    cells["votes"] = cells.groupby(["key", "text"])["key"].transform("size")
    cells = cells.drop_duplicates(["key", "text"]).sort_values(["votes", "text"], ascending=[False, True])
    if (beaten := cells["key"].duplicated()).any():
        sheet.note(say.ROWS_DIFFER(column=column, keys=listing(sorted(set(cells["key"][beaten])))))
    return cells[~beaten].set_index("key")["cell"]


def _total(sheet: Sheet, joins: list[Join], ours: str, how: str, patterns: tuple[str, ...]) -> None:
    own = [name for name in sheet.table.columns if name != sheet.columns[ours]]
    names: list[str] = []
    for pattern in patterns:
        fitting = [name for name in own if fits_pattern(name, pattern)]
        names += fitting or [their_column(pattern, sheet.table[own], sheet.entry)]
    names = list(dict.fromkeys(names))
    readings = [_numbers(sheet, _join_of(name, joins), ours, name) for name in names]
    parts = pd.DataFrame(np.column_stack([values for values, _ in readings]))
    if how == "sum":
        _check_parts(sheet, ours, parts.count(axis=1).set_axis(sheet.labels()))
    values = parts.sum(axis=1, min_count=1) if how == "sum" else parts.mean(axis=1)
    _store(sheet, ours, values.to_numpy(), any(stated for _, stated in readings))
    sheet.note(say.COLUMNS_COMBINED(name=ours, how=_HOW[how], count=len(names), columns=listing(names, 30)))


def _check_parts(sheet: Sheet, ours: str, counts: pd.Series) -> None:
    """`counts` says how many readings each sum has."""
    usual = int(counts[counts > 0].mode().max()) if counts.any() else 0
    if usual < _MANY_MONTHS or not ours.startswith("kwh"):
        return
    if ours == "kwh_month" or usual > 12:
        sheet.note(say.TOO_MANY_READINGS(usual=usual, name=ours))
    elif usual < 12 or (counts[counts > 0] != 12).any():
        odd = counts.index[(counts > 0) & (counts != 12)]
        sheet.note(say.NOT_TWELVE_READINGS(count=len(odd), name=ours, keys=listing(odd)))


def _merge_rows(sheet: Sheet, how: str) -> None:
    """One customer of the rows that share an id."""
    if "cust_id" not in sheet.columns:
        raise sheet.entry.refusal(say.REPEATS_WITHOUT_ID())
    ids = sheet.text("cust_id")
    keys = np.where(ids != "", ids, np.array([f"row {row}" for row in sheet.table.index], dtype=object))
    for ours, theirs in sheet.columns.items():
        if _adds_up(sheet, ours):
            values, stated = _read(sheet, sheet, ours, theirs)
            _store(sheet, ours, _by_key(sheet, ours, values, keys, how).reindex(keys).to_numpy(), stated)
        else:
            sheet.set_column(theirs, _agreed(sheet, theirs, keys).reindex(keys).to_numpy())
    rows = len(sheet)
    sheet.take(~pd.Series(keys).duplicated().to_numpy())
    sheet.note(say.ROWS_MERGED(rows=rows, customers=len(sheet), how=_HOW[how]))
