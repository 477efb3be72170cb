"""Settings given by dotted key, as `--set section.key=value` gives them."""

import os
import re
from collections.abc import Iterable, Mapping
from types import NoneType
from typing import Any

from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import settings as say
from pseeds_gis.settings.project_file import MAX_DEPTH, parse_toml
from pseeds_gis.settings.shape import Kinds, is_table, items_of, kinds_at, section_of, values_of

_PART = re.compile(r""""([^"]*)"|'([^']*)'|([^.]+)""")


def split_key(key: str) -> list[str]:
    """The parts of a dotted key. The last may hold dots itself, as in `existing.stock.112.5`."""
    parts = ["".join(groups) for groups in _PART.findall(key.strip())]
    if len(parts) > MAX_DEPTH:
        raise say.KEY_TOO_LONG(key=key[:60]).refusal()
    for depth in range(1, len(parts)):
        values = values_of(kinds_at(parts[:depth]))
        if values and not is_table(values):
            return [*parts[:depth], ".".join(parts[depth:])]
    return parts or [key]


def parse_assignments(assignments: Iterable[str]) -> dict[str, object]:
    """The values of "key=value" texts. Text needs no quotes, and a list no brackets."""
    values, faults = {}, []
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if key and equals:
            values[key] = _parse(text, kinds_at(split_key(key)))
        else:
            faults.append(say.NOT_AN_ASSIGNMENT(assignment=assignment).at())
    if faults:
        raise InputError(faults)
    return values


def _parse(text: str, kinds: Kinds) -> object:
    if NoneType in kinds and text.lower() in ("", "none", "null"):
        return None
    only_text = all(kind in (str, NoneType) for kind in kinds)
    if only_text and not text.startswith(('"', "'")):
        return text
    items = items_of(kinds)
    if items and not section_of(kinds) and not text.startswith(("[", '"', "'")):
        return [_parse(item.strip(), items) for item in text.split(",")] if text else []
    try:
        return parse_toml(f"value = {text}")["value"]
    except ValueError:
        return text


def plain(value: Any) -> Any:
    """A copy of `value` made of the types that TOML has."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def assign(table: dict[str, Any], path: list[str], value: Any, above: tuple[str, ...] = ()) -> None:
    """Put `value` at `path`. A table is merged into the one that is there."""
    key, *rest = path
    here = (*above, key)
    if not rest and not (isinstance(value, dict) and value):
        table[key] = value
        return
    inner = table.get(key)
    if isinstance(inner, list) and inner and all(isinstance(item, dict) for item in inner):
        inner, rest = _choose(inner, rest, ".".join(here))
    else:
        if not isinstance(inner, dict):
            inner = table[key] = {}
        if rest and rest[0].isdecimal() and here[0] == "layers" and len(here) == 2:
            inner, rest = _choose([inner], rest, ".".join(here))
    if rest:
        assign(inner, rest, value, here)
    elif isinstance(value, dict):
        for name, item in value.items():
            assign(inner, [name], item, here)
    else:
        raise say.NEEDS_TABLE(key=".".join(path)).refusal()


def _choose(tables: list[dict[str, Any]], rest: list[str], key: str) -> tuple[dict[str, Any], list[str]]:
    """One of a role's layers, by its number."""
    if rest and rest[0].isdecimal():
        if 1 <= int(rest[0]) <= len(tables):
            return tables[int(rest[0]) - 1], rest[1:]
    elif len(tables) == 1:
        return tables[0], rest
    raise say.TABLE_AMBIGUOUS(key=key, count=len(tables)).refusal()
