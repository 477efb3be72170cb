"""What the settings model expects at each key, for reading options and explaining faults."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel

from pseeds_gis.settings.model import Settings

#: The types that a value may have.
Kinds = list[Any]
_LISTS: Kinds = [list, tuple, Sequence]
_TABLES: Kinds = [dict, Mapping]


def alternatives(annotation: Any) -> Kinds:
    """The members of a union, without their constraints."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for member in get_args(annotation) for kind in alternatives(member)]
    return [annotation]


def items_of(kinds: Kinds) -> Kinds:
    """What a list holds, if `kinds` allows a list."""
    lists = [kind for kind in kinds if get_origin(kind) in _LISTS]
    return [item for kind in lists for item in alternatives(get_args(kind)[0])]


def values_of(kinds: Kinds) -> Kinds:
    """What a table with free keys holds, if `kinds` allows one."""
    tables = [kind for kind in kinds if get_origin(kind) in _TABLES]
    return [value for kind in tables for value in alternatives(get_args(kind)[1])]


def section_of(kinds: Kinds) -> type[BaseModel] | None:
    """The section that `kinds` allows, alone or in a list."""
    for kind in kinds + items_of(kinds):
        if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
    return None


def is_table(kinds: Kinds) -> bool:
    """Whether there are keys below this one."""
    return bool(section_of(kinds) or values_of(kinds))


def child(kinds: Kinds, key: str) -> Kinds:
    """What `key` holds in a table of `kinds`; nothing if it is unknown."""
    section = section_of(kinds)
    if section and key in section.model_fields:
        return alternatives(section.model_fields[key].annotation)
    if key.isdecimal() and items_of(kinds):
        return items_of(kinds)
    return values_of(kinds)


def kinds_at(path: Iterable[str]) -> Kinds:
    """What the setting at `path` holds."""
    kinds: Kinds = [Settings]
    for key in path:
        kinds = child(kinds, key)
    return kinds


def all_keys(section: type[BaseModel] = Settings, prefix: str = "") -> Iterator[str]:
    """The dotted key of every section and setting."""
    for name, field in section.model_fields.items():
        yield prefix + name
        if inner := section_of(alternatives(field.annotation)):
            yield from all_keys(inner, f"{prefix}{name}.")
