"""All that a release promises, by key. Run in a release's checkout, it prints that release's."""

import inspect
import json
from dataclasses import is_dataclass
from operator import attrgetter

import typer.main

import pseeds_gis
import solver
from pseeds_gis.api import Options
from pseeds_gis.cli.commands import app
from pseeds_gis.settings.load import load_settings


def flattened(value, key):
    if isinstance(value, dict) and value:
        return {k: v for name, item in value.items() for k, v in flattened(item, f"{key}.{name}").items()}
    return {key: value}


def _arguments(function, key):
    """A positional argument keeps its place, and any argument its default."""
    found = {}
    for place, (name, p) in enumerate(inspect.signature(function).parameters.items()):
        plain = isinstance(p.default, str | int | float | tuple | None)
        default = "required" if p.default is p.empty else repr(p.default) if plain else "optional"
        found[f"{key}({name})"] = default if p.kind == p.KEYWORD_ONLY else f"{place}: {default}"
    return found


def surface():
    found = {}
    for package in (pseeds_gis, solver):
        for name in package.__all__:
            key, thing = f"{package.__name__}.{name}", getattr(package, name)
            found[key] = thing if isinstance(thing, int | str) else True
            if inspect.isfunction(thing) or (is_dataclass(thing) and name != "Plan"):
                found |= _arguments(thing, key)
            if inspect.isclass(thing) and not issubclass(thing, Exception):
                members = [*dir(thing), *getattr(thing, "__dataclass_fields__", ())]
                found |= {f"{key}.{member}": True for member in members if not member.startswith("_")}
    for method in ("Plan.write", "Plan.export", "Comparison.write"):
        found |= _arguments(attrgetter(method)(pseeds_gis), f"pseeds_gis.{method}")
    found |= {f"pseeds_gis.plan({name})": "None" for name in Options.__annotations__}
    for name, command in typer.main.get_command(app).commands.items():
        for option in command.params:
            found |= {f"pseeds {name} {flag}": True for flag in option.opts if flag.startswith("-")}
    for preset in (None, "colombia-208"):
        settings = load_settings(overrides={"preset": preset} if preset else {})
        found |= flattened(settings.model_dump(mode="json"), preset or "default")
    return found


if __name__ == "__main__":
    print(json.dumps(surface(), indent=0))
