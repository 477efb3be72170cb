"""The model's validation errors as findings that name the key, the cause and the remedy."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import settings as say
from pseeds_gis.schema.passwords import without_passwords
from pseeds_gis.schema.wording import Phrase, Template, either, series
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
    "bool_type": Phrase("it should be a valid boolean"),
    "float_type": Phrase("it should be a valid number"),
    "int_type": Phrase("it should be a valid integer"),
    "int_from_float": Phrase("it should be a valid integer, got a number with a fractional part"),
    "finite_number": Phrase("it should be a finite number"),
}
_BOUNDS = {
    "gt": Template("it should be greater than {bound}"),
    "ge": Template("it should be greater than or equal to {bound}"),
    "lt": Template("it should be less than {bound}"),
    "le": Template("it should be less than or equal to {bound}"),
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
        return say.SETTING_MISSPELT(key=wrong, meant=either(elsewhere[near][:3]))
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
        cause = _expected(details)
    return say.BAD_SETTING(key=key, value=repr(without_passwords(details["input"]))[:80], cause=cause)


def _expected(details: ErrorDetails) -> str:
    """What pydantic found wanting, in words that can be translated."""
    kind, context = details["type"], details.get("ctx", {})
    if kind in _EXPECTED:
        return _EXPECTED[kind]
    for name, text in _BOUNDS.items():
        if name in context:  # as it would be typed, with a decimal point
            return text.format(bound=f"{context[name]:.12g}")
    if kind == "literal_error":
        return Phrase("it should be {choices}", choices=series(context["expected"].split(" or "), "or"))
    if kind == "too_short":
        return Phrase(
            "it should have at least {count} item",
            "it should have at least {count} items",
            count=context["min_length"],
        )
    if kind == "too_long":
        return Phrase(
            "it should have at most {count} item",
            "it should have at most {count} items",
            count=context["max_length"],
        )
    if kind == "string_too_short":
        return Phrase("it should not be empty")
    return details["msg"].replace("Input should", "it should").rstrip(".")
