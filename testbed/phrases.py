"""Every text of ours that a planner may read, found in the source, the declarations and the presets."""

import ast
import csv
import pkgutil
import re
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import typer.main

import pseeds_gis
from pseeds_gis.cli.commands import app
from pseeds_gis.cli.language import help_texts
from pseeds_gis.qgis_plugin.archive import plugin_texts
from pseeds_gis.read.project import offered_descriptions
from pseeds_gis.schema.field import MONEY
from pseeds_gis.schema.message import Message
from pseeds_gis.schema.wording import Phrase, Template
from pseeds_gis.write.page_words import script_templates
from pseeds_gis.write.rates import preset_words

SOURCE = Path(pseeds_gis.__file__).parent
#: Where a declaration takes its labels: by position, and by keyword.
_LABELS = {
    "Field": ((2, 3), ("label", "unit", "short")),
    "Style": ((0,), ("label",)),
    "replace": ((), ("label",)),
}
#: These read the same in any language.
_SYMBOLS = re.compile(rf"\{{.*?\}}|\b(kVA|kWh?|kV|kN|kA|km|mm|pu|Pa|ABC?|[AB]C|en\|es|^{MONEY}$)\b")


class Text(NamedTuple):
    template: str
    plural: str = ""
    sense: str = ""


def texts() -> dict[Text, list[str]]:
    """Each with the files that have it. One that counts something has a plural, if only the same words."""
    found: dict[Text, dict[str, None]] = {}
    for file, own in _by_file():
        for text in own:
            if text.sense or re.search("[A-Za-z]{2}", _SYMBOLS.sub("", text.template)):
                plural = text.plural or (text.template if re.search(r"\{count[:}]", text.template) else "")
                found.setdefault(text._replace(plural=plural), {})[file] = None
    return {text: list(files) for text, files in found.items()}


def _by_file() -> Iterator[tuple[str, Iterator[Text]]]:
    modules = [
        module for module in pkgutil.walk_packages([str(SOURCE)], "pseeds_gis.") if _is_ours(module.name)
    ]
    for file in sorted(SOURCE.rglob("*.py")):
        yield _name(file), _written(ast.parse(file.read_bytes()))
    seen: set[int] = set()
    for module in sorted(modules, key=lambda module: ".schema." not in module.name):
        loaded = import_module(module.name)
        yield _name(Path(str(loaded.__file__))), _declared(vars(loaded), seen)
    for file in sorted(SOURCE.rglob("*.js")):
        if "leaflet" not in file.parts:
            yield _name(file), (Text(*pair) for pair in script_templates(file.read_text("utf-8")))
    for file in sorted(SOURCE.glob("presets/**/*.csv")):
        rows = csv.DictReader(file.read_text("utf-8").splitlines())
        yield "presets", (Text(row.get(key, "")) for row in rows for key in preset_words(file.stem))
    yield "cli/commands.py", (Text(getattr(*part)) for part in help_texts(typer.main.get_command(app)))
    yield "read/project.py", map(Text, offered_descriptions())
    yield "qgis_plugin", map(Text, plugin_texts())


def _is_ours(module: str) -> bool:
    """Not the plugin, which only QGIS can import."""
    return "pseeds_qgis" not in module and not module.endswith("__main__")


def _name(file: Path) -> str:
    return file.relative_to(SOURCE).as_posix()


def _written(tree: ast.Module) -> Iterator[Text]:
    """The literals that are given to a Phrase, or as a label to a declaration."""
    calls = (
        node for node in ast.walk(tree) if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    )
    modules = {node.module for node in tree.body if isinstance(node, ast.ImportFrom)}
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        name, keywords = ast.unparse(call.func), {keyword.arg: keyword.value for keyword in call.keywords}
        if name in ("Phrase", "Template"):
            plural = next(_literals(call.args[1]), "") if call.args[1:] else ""
            sense = next(_literals(keywords.get("sense")), "")
            yield from (Text(template, plural, sense) for template in _literals(call.args[0]))
        elif name in _LABELS and not modules & {"pydantic", "qgis.core"}:  # which have a Field of their own
            positions, keys = _LABELS[name]
            given = [*(call.args[i] for i in positions if i < len(call.args)), *map(keywords.get, keys)]
            yield from (Text(label) for node in given for label in _literals(node))


def _literals(node: ast.expr | None) -> Iterator[str]:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.IfExp):
        yield from (*_literals(node.body), *_literals(node.orelse))


def _declared(value: Any, seen: set[int]) -> Iterator[Text]:
    """What a module holds once it is imported, since a declaration may be put together from parts."""
    if id(value) in seen:
        return
    seen.add(id(value))
    inner: Any = ()
    if isinstance(value, Message):
        yield Text(value.text, value.plural)
    elif isinstance(value, Template):
        yield Text(str(value))
    elif isinstance(value, Phrase):
        yield Text(value.template, value.plural, value.sense)
        inner = value.values.values()
    elif is_dataclass(value) and not isinstance(value, type):
        inner = getattr(value, "__dict__", {}).values()
    elif isinstance(value, Mapping):
        inner = [*value, *value.values()]
    elif isinstance(value, list | tuple):
        inner = value
    for part in list(inner):
        yield from _declared(part, seen)
