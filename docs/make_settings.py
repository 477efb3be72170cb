"""Write the tables of settings.md from the settings model: `python docs/make_settings.py`."""

import json
from collections.abc import Iterator
from pathlib import Path
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from pseeds_gis.settings.load import PRESETS, load_settings
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.shape import alternatives, items_of, section_of, values_of

PAGE = Path(__file__).with_name("settings.md")
MARK = "<!-- The rest of this page is written by make_settings.py. -->\n"
_NAMES = {bool: "true, false", int: "whole number", float: "number", str: "text"}
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_HEAD = ("| Key | Default | Values | Meaning |", "|---|---|---|---|")


def page() -> str:
    """The page as it should be."""
    presets = {name: load_settings(preset=name).model_dump(mode="json") for name in PRESETS}
    lines = []
    for name, field in Settings.model_fields.items():
        section = section_of([field.annotation])
        if section is None:
            continue
        lines += ["", f"## [{name}]", ""]
        if name == "layers":
            lines += _layer_tables(section)
            continue
        lines += _HEAD
        for key, inner in section.model_fields.items():
            lines.append(
                _row(key, _default({preset: presets[preset][name][key] for preset in PRESETS}), inner)
            )
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


def _layer_tables(layers: type[BaseModel]) -> Iterator[str]:
    yield from (layers.__doc__ or "", "", "| Role | Meaning |", "|---|---|")
    roles_by_key: dict[str, list[str]] = {}
    fields = {}
    for role, field in layers.model_fields.items():
        yield f"| `{role}` | {_cell(field.description)} |"
        section = section_of(alternatives(field.annotation))
        for key, inner in section.model_fields.items() if section else ():
            roles_by_key.setdefault(key, []).append(role)
            fields[key] = inner
    yield from ("", *_HEAD)
    for key, roles in roles_by_key.items():
        only = "" if len(roles) == len(layers.model_fields) else f"Only {', '.join(roles)}. "
        yield _row(key, _toml(fields[key].get_default(call_default_factory=True)), fields[key], only)


def _row(key: str, default: str, field: FieldInfo, prefix: str = "") -> str:
    return f"| `{key}` | {default} | {_values(field)} | {prefix}{_cell(field.description)} |"


def _default(by_preset: dict[str, Any]) -> str:
    usual = by_preset[PRESETS[0]]
    others = [f"{name}: {_toml(value)}" for name, value in by_preset.items() if value != usual]
    return "<br>".join([_toml(usual), *others])


def _toml(value: object) -> str:
    return "" if value in (None, {}, [], (), "") else f"`{_cell(json.dumps(value, ensure_ascii=False))}`"


def _values(field: FieldInfo) -> str:
    names = [_kind(kind) for kind in alternatives(field.annotation) if kind is not NoneType]
    bounds = [
        f"{sign} {getattr(rule, name):,.15g}"
        for rule in field.metadata
        for name, sign in _BOUNDS.items()
        if hasattr(rule, name)
    ]
    return " ".join([" or ".join(names), ", ".join(bounds)]).strip()


def _kind(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return ", ".join(_toml(choice) for choice in get_args(kind))
    if section := section_of([kind]):
        keys = ", ".join(f"`{key}`" for key in section.model_fields)
        return f"{'list of tables' if items_of([kind]) else 'table'} with {keys}"
    return "list" if items_of([kind]) else "table" if values_of([kind]) else _NAMES[kind]


def _cell(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
