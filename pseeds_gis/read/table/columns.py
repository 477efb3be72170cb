"""Matches a file's columns to ours."""

from collections.abc import Callable
from fnmatch import fnmatchcase

import pandas as pd

from pseeds_gis.read.files.entry import Entry
from pseeds_gis.read.log import FindingLog, suggestion
from pseeds_gis.read.names import (
    COLUMNS,
    PLACE_COLUMNS,
    WEAK_IDS,
    is_among,
    matching_columns,
    same_name,
    squash,
)
from pseeds_gis.read.table.cells import texts_of
from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import columns as say
from pseeds_gis.schema.wording import joined
from pseeds_gis.settings.inputs import LayerSettings

DEMAND_COLUMNS = ("kva_a", "kva_b", "kva_c", "kw_a", "kw_b", "kw_c", "kva", "kw", "kwh_month", "kwh_year")


def vocabulary(role: str) -> dict[str, str]:
    return COLUMNS[role] if role.endswith("catalogue") else COLUMNS[role] | PLACE_COLUMNS


def id_column(role: str) -> str:
    return next(iter(COLUMNS[role]))


def unnamed_columns(role: str, spec: LayerSettings) -> dict[str, str]:
    """Those left to recognise. Whoever names a column of demand means that one, whatever else there is."""
    demand_named = role == "customers" and any(spec.columns.get(name) for name in DEMAND_COLUMNS)
    settled = (*spec.columns, *(DEMAND_COLUMNS if demand_named else ()))
    return {ours: aliases for ours, aliases in vocabulary(role).items() if ours not in settled}


def known_names(role: str, spec: LayerSettings) -> Callable[[str], bool]:
    """The test for a column that means something in this layer."""
    named = [*spec.columns.values(), *spec.keep, *spec.drop, getattr(spec, "group_by", None) or ""]
    for join in spec.join:
        named += [*join.key, *(join.table_key or ()), *join.keep, *join.drop]
    named += [name for _, _, names in spec.totals() for name in names]
    aliases = " ".join(vocabulary(role).values())
    return lambda cell: (
        len(cell) < 200
        and (is_among(cell, aliases) or any(same_name(cell, n) or fits_pattern(cell, n) for n in named))
    )


def fits_pattern(name: str, pattern: str) -> bool:
    """Whether `pattern` has a * or a ?, and stands for `name`."""
    return bool({"*", "?"} & set(pattern)) and fnmatchcase(
        name.casefold(), pattern.casefold().replace("[", "[[]")
    )


def their_column(name: str, table: pd.DataFrame, entry: Entry) -> str:
    """The column that the settings mean by `name`."""
    exact = [column for column in table.columns if column == name]
    matches = exact or matching_columns(name, table.columns)
    if not matches:
        raise entry.refusal(say.COLUMN_MISSING(name=name, suggestion=suggestion(name, table.columns)))
    if len(matches) > 1:
        raise _twins(matches, entry)
    return str(matches[0])


def match_columns(
    role: str, spec: LayerSettings, table: pd.DataFrame, log: FindingLog, entry: Entry
) -> dict[str, str]:
    """Our column to the file's: those that the settings name, then those recognised by name."""
    ours = vocabulary(role)
    for name in (*spec.columns, *spec.values, *spec.defaults, *spec.scale):
        if name not in ours:
            log.add(
                entry.finding(say.COLUMN_UNKNOWN(name=name, role=role, suggestion=suggestion(name, ours)))
            )
    found = {}
    for name, theirs in spec.columns.items():
        if theirs and name in ours:
            with log.collecting():
                found[name] = their_column(theirs, table, entry)
    per_phase = {name[:-2] for name in spec.columns if name in DEMAND_COLUMNS[:6]}
    unnamed = unnamed_columns(role, spec)
    for name, aliases in ours.items():
        if name in unnamed or (name[:-2] in per_phase and name not in spec.columns):
            with log.collecting():
                is_id = name == id_column(role) and name.endswith("_id")
                if recognised := _recognise(aliases, table, set(found.values()), entry, is_id=is_id):
                    found[name] = recognised
                    _check_cut_name(recognised, ours, entry)
    return found


def _recognise(
    aliases: str, table: pd.DataFrame, taken: set[str], entry: Entry, *, is_id: bool
) -> str | None:
    empty = None
    for alias in aliases.split():
        matches = matching_columns(alias, [column for column in table.columns if column not in taken])
        if not matches:
            continue
        # KML has a Name of its own beside the user's name.
        filled = [i for i, c in enumerate(table.columns) if c in matches and table.iloc[:, i].notna().any()]
        if len(filled) > 1 and not is_among(alias, WEAK_IDS):
            raise _twins(matches, entry)
        if not filled or list(table.columns).count(column := table.columns[filled[0]]) > 1:
            continue
        texts = texts_of(table[column])
        if is_id and is_among(alias, WEAK_IDS) and len(set(texts) - {""}) < len(texts):
            continue
        if (texts != "").any():
            return str(column)
        empty = empty or str(column)
    return empty


def _check_cut_name(theirs: str, ours: dict[str, str], entry: Entry) -> None:
    """potencia_k may have been potencia_kva or potencia_kw."""
    if any(squash(theirs) == squash(alias) for aliases in ours.values() for alias in aliases.split()):
        return
    if len(meanings := [name for name, aliases in ours.items() if is_among(theirs, aliases)]) > 1:
        raise entry.refusal(
            say.NAME_CUT_SHORT(column=theirs, meanings=joined(meanings, " or "), name=meanings[0])
        )


def _twins(names: list[str], entry: Entry) -> InputError:
    return entry.refusal(say.COLUMNS_SHARE_NAME(columns=joined(map(repr, names), " and ")))
