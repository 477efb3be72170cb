"""The model's validation errors as findings that name the key, the cause and the remedy."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import settings as say
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.settings.shape import all_keys, kinds_at, section_of

_EXPECTED = {
    "model_type": Phrase("it should be a table of settings"),
    "dict_type": Phrase("it should be a table, such as {{name = value}}"),
    "tuple_type": Phrase("it should be a list, such as [1, 2]"),
    "list_type": Phrase("it should be a list, such as [1, 2]"),
    "string_type": Phrase("it should be text"),
    "float_parsing": Phrase("it should be a number, with a decimal point and no unit"),
    "int_parsing": Phrase("it should be a whole number"),
    "bool_parsing": Phrase("it should be true or false"),
}


def explain(error: ValidationError, content: dict[str, Any], origin: Callable[[str], str]) -> list[Finding]:
    """One finding per faulty key. `origin` names the file that a key came from."""
    found: dict[str, Finding] = {}
    for details in error.errors():
        path, shown = _locate(details["loc"], content)
        key = ".".join(shown)
        if details["type"] == "extra_forbidden":
            found[key] = _unknown(path, details).at(file=origin(key))
        elif key not in found:
            found[key] = _invalid(key, details).at(file=origin(key))
    # A value that may have several forms fails as each; the form that got furthest is the one that was meant.
    return [fault for key, fault in found.items() if not any(other.startswith(f"{key}.") for other in found)]


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most likely stands for."""
    word, choices = word.lower().replace("-", "_"), list(choices)
    longer = [choice for choice in choices if choice.startswith(f"{word}_")]
    return next(iter(longer or difflib.get_close_matches(word, choices, n=1, cutoff=0.7)), None)


def _locate(location: Sequence[str | int], content: Any) -> tuple[list[str], list[str]]:
    """The keys that the user wrote, without and with list positions. pydantic adds steps of its own."""
    path: list[str] = []
    shown: list[str] = []
    for step in location:
        if isinstance(content, dict) and step in content:
            content = content[step]
            path.append(str(step))
            shown.append(str(step))
        elif isinstance(content, list) and isinstance(step, int) and step < len(content):
            content = content[step]
            shown.append(str(step + 1))
    return path, shown


def _unknown(path: list[str], details: ErrorDetails) -> Said:
    *parent, name = path
    inner = details["input"]
    below = next(iter(inner)) if isinstance(inner, dict) and len(inner) == 1 else None
    section = section_of(kinds_at(parent))
    siblings = list(section.model_fields) if section else []
    tail = [below] if below else []
    wrong = ".".join([*path, *tail])
    elsewhere: dict[str, list[str]] = {}
    for key in all_keys():
        elsewhere.setdefault(key.rpartition(".")[2], []).append(key)
    if len(elsewhere.get(name, ())) == 1:
        return say.SETTING_MISSPELT(key=wrong, meant=elsewhere[name][0])
    if near := closest(name, siblings):
        return say.SETTING_MISSPELT(key=wrong, meant=".".join([*parent, near, *tail]))
    if near := closest(below or name, elsewhere):
        return say.SETTING_MISSPELT(key=wrong, meant=joined(elsewhere[near][:3], " or "))
    return say.SETTING_UNKNOWN(
        key=wrong, section=".".join(parent) or Phrase("a project"), keys=", ".join(siblings)
    )


def _invalid(key: str, details: ErrorDetails) -> Said:
    if details["type"] == "missing":
        return say.KEY_MISSING(key=key, name=details["loc"][-1])
    if details["type"] == "value_error":  # raised by a validator of ours
        cause = details["ctx"]["error"].args[0]
        if isinstance(details["input"], dict):
            return say.SETTINGS_CONFLICT(key=key, cause=cause)
    else:
        pydantics = details["msg"].replace("Input should", "it should").rstrip(".")
        cause = _EXPECTED.get(details["type"], pydantics)
    return say.BAD_SETTING(key=key, value=repr(details["input"])[:80], cause=cause)
