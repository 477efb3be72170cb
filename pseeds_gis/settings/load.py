"""The settings of a run: the preset's, then the project's or a stored plan's, then the options."""

import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from pseeds_gis.schema.findings import Finding, InputError
from pseeds_gis.schema.messages import reading
from pseeds_gis.schema.messages import settings as say
from pseeds_gis.schema.passwords import is_address
from pseeds_gis.settings.currency import converted
from pseeds_gis.settings.faults import explain
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.overrides import assign, plain, split_key
from pseeds_gis.settings.primary import PrimarySettings
from pseeds_gis.settings.project_file import PATH_KEYS, is_too_deep, read_project
from pseeds_gis.settings.shape import is_table, kinds_at, section_of, values_of
from pseeds_gis.settings.slips import unit_slips

PRESETS: tuple[str, ...] = get_args(Settings.model_fields["preset"].annotation)

#: These presets gain rules from release to release. A stored plan keeps those that it was made with.
_GAINING = ("overhead-400", "overhead-240", "underground-400")


def load_settings(
    project: Path | None = None,
    *,
    preset: str | None = None,
    overrides: Mapping[str, object] | None = None,
    stored: Mapping[str, Any] | None = None,
) -> Settings:
    """Checked settings, or an InputError with every fault.

    `overrides` has dotted keys and `stored` is a plan's `summary["settings"]`. A relative path starts from
    the project's folder if the project holds it, and from the working directory if an override does.
    """
    if is_too_deep(stored) or is_too_deep(overrides):
        raise say.TOO_DEEP().refusal()
    content: dict[str, Any] = plain(stored or {})
    _share_kv(content, content)
    if project is not None:
        _merge(content, written := _tidy(read_project(project), [], project.parent, pin=False))
        _share_kv(content, written)
    options = {**(overrides or {}), **({} if preset is None else {"preset": preset})}
    faults = _override(content, options, pin=project is not None)
    _override(given := dict[str, Any](), options, pin=False)
    _share_kv(content, given)
    merged = {} if stored and content.get("preset") in _GAINING else _preset_defaults(content.get("preset"))
    _merge(merged, content)

    def origin(key: str) -> str:
        overridden = any(f"{name}.".startswith(f"{key}.") or key.startswith(f"{name}.") for name in options)
        return "" if overridden else str(project or ("summary.json" if stored else ""))

    try:
        settings = Settings.model_validate(merged)
    except ValidationError as error:
        raise InputError(faults + explain(error, merged, origin)) from None
    faults += [said.at(file=origin(key)) for key, said in unit_slips(settings, stored or {})]
    if stored and stored.get("economics", {}).get("usd_rate") != settings.economics.usd_rate:
        faults.append(reading.RATE_OF_STORED_PLAN().at())
    if faults:
        raise InputError(faults)
    return converted(settings, content)


def preset_prices(settings: Settings) -> Settings:
    """The preset's own settings, with its prices in the currency of `settings`."""
    economics = settings.economics.model_dump(include={"currency", "usd_rate"})
    return load_settings(
        preset=settings.preset, overrides={f"economics.{k}": v for k, v in economics.items()}
    )


def resolve_path(text: str, base: Path) -> Path:
    """A path from the settings, with `~` and `${VARIABLES}` expanded."""
    return (base / os.path.expanduser(os.path.expandvars(text))).absolute()  # noqa: PTH111 - Path's may raise


def _preset_defaults(name: object) -> dict[str, Any]:
    if name not in PRESETS:  # the default preset, or a fault that the model reports
        return {}
    return tomllib.loads(files("pseeds_gis").joinpath(f"presets/{name}/settings.toml").read_text("utf-8"))


def _share_kv(content: dict[str, Any], latest: Mapping[str, Any]) -> None:
    """The primary's voltage has two names. The latest to be given sets both, and `primary.kv` comes first."""
    names = (("primary", "kv"), ("output", "mv_kv"))
    for section, key in names:
        kv = table.get(key) if isinstance(table := latest.get(section), dict) else None
        if kv is not None:
            with suppress(ValidationError):  # it is reported once, under the name that it was given
                kv = PrimarySettings(kv=kv).kv
                for other, name in names:
                    if isinstance(content.setdefault(other, {}), dict):
                        content[other][name] = kv
            return


def _merge(content: dict[str, Any], other: Mapping[str, Any]) -> None:
    for key, value in other.items():
        if isinstance(value, dict) and isinstance(content.get(key), dict):
            _merge(content[key], value)
        else:
            content[key] = value


def _override(content: dict[str, Any], options: Mapping[str, object], *, pin: bool) -> list[Finding]:
    faults: list[Finding] = []
    for key, value in options.items():
        path = split_key(key)
        try:
            assign(content, path, _tidy(plain(value), path, Path(), pin=pin))
        except InputError as error:
            faults += error.findings
    return faults


def _tidy(value: Any, path: list[str], base: Path, *, pin: bool) -> Any:
    """`value` with its paths made usable on this system; `pin` makes all of them absolute."""
    if isinstance(value, list):
        return [_tidy(item, path, base, pin=pin) for item in value]
    if isinstance(value, dict):
        values = values_of(kinds_at(path))
        if values and not is_table(values):
            return _flatten(value)
        return {key: _tidy(item, [*path, key], base, pin=pin) for key, item in value.items()}
    if isinstance(value, str) and path[0] == "layers" and path[1:] and section_of(kinds_at(path)):
        return _tidy({"file": value}, path, base, pin=pin)
    if not (isinstance(value, str) and value and _holds_path(path)):
        return value
    if is_address(os.path.expandvars(value)):
        return value
    # A project written on Windows should open anywhere.
    if os.sep == "/" and "\\" in value and not os.path.exists(resolve_path(value, base)):  # noqa: PTH110
        value = value.replace("\\", "/")
    # The search and the lots know no project folder, so their paths are always absolute.
    return str(resolve_path(value, base)) if pin or path[0] in ("search", "lots") else value


def _holds_path(path: list[str]) -> bool:
    return path[-1] in PATH_KEYS and section_of(kinds_at(path[:-1])) is not None


def _flatten(table: dict[str, Any]) -> dict[str, Any]:
    """Undo TOML's reading of the key in `stock = {112.5 = 2}` as two keys."""
    flat = {}
    for key, value in table.items():
        if isinstance(value, dict) and value:
            flat.update({f"{key}.{rest}": item for rest, item in _flatten(value).items()})
        else:
            flat[key] = value
    return flat
