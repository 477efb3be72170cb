"""Our own words, kept apart from the user's so that they can be said in another language.

A Phrase is English text wherever it goes, and is translated only where it is shown: see language.py.
Whatever makes a new string of it, such as an f-string or `str.join`, leaves it English for good.
"""

import math
import re
from collections.abc import Iterable
from functools import lru_cache, reduce
from numbers import Real
from string import Formatter
from typing import Any, Literal, Self


class Phrase(str):
    """English text that remembers the template and the values that it was made from.

    `plural` is the template where the value `count` is not 1. `sense` tells apart two uses of one English
    text that another language may word differently, as with "new" of a pole and of a line.
    """

    template: str
    plural: str
    sense: str
    values: dict[str, Any]

    def __new__(cls, template: str, plural: str = "", /, *, sense: str = "", **values: Any) -> Self:
        english = plural if plural and values["count"] != 1 else template
        self = super().__new__(cls, english.format(**values))
        self.template, self.plural, self.sense, self.values = template, plural, sense, values
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _copy, (self.template, self.plural, self.sense, self.values)

    def __format__(self, spec: str) -> str:
        return in_style(self, spec)

    def __deepcopy__(self, _: object) -> Self:
        return self


def in_style(text: str, spec: str) -> str:
    """As `format`, with one more spec: see `uncapitalised`."""
    return text[:1].lower() + text[1:] if spec == "uncapitalised" else format(str(text), spec)


def uncapitalised(label: str) -> str:
    """A label, for the middle of a sentence."""
    return Phrase("{label:uncapitalised}", label=label)


def _copy(template: str, plural: str, sense: str, values: dict[str, Any]) -> Phrase:
    return Phrase(template, plural, sense=sense, **values)


class Template(str):
    """A text with fields that are filled in later: `format` makes a Phrase of it."""

    def format(self, /, *_: object, **values: Any) -> Phrase:
        return Phrase(str(self), **values)


def declare(declaration: object, *attributes: str) -> None:
    """Make Phrases of the labels of a frozen declaration, which may then be written as plain text."""
    for name in attributes:
        if (text := getattr(declaration, name)) and not isinstance(text, Phrase):
            object.__setattr__(declaration, name, Template(text) if {"{", "}"} & set(text) else Phrase(text))


def verbatim(text: str) -> Phrase:
    """A user's text as the label of a declaration, which would otherwise take it for ours."""
    return Phrase("{text}", text=text)


def figure(value: float | None, decimals: int = 0, unit: str = "", *, grouped: bool = True) -> str:
    """A number with its unit, or nothing where there is no number."""
    if value is None or not math.isfinite(value):
        return ""
    space = with_space(unit).removesuffix(unit)
    return Phrase(f"{{value:z{',' * grouped}.{decimals}f}}{space}{{unit}}", value=value, unit=unit)


def with_space(unit: str) -> str:
    """A unit as it follows a number."""
    return unit if unit in ("", "%", "°") else f" {unit}"


def joined(parts: Iterable[str], separator: str = ", ") -> str:
    """The parts that are not blank. Each can still be translated, but the separator cannot."""
    values = {f"part{i}": part for i, part in enumerate(parts) if part}
    template = separator.join(f"{{{name}}}" for name in values)
    return Phrase(template, **values)


def indented(text: str, spaces: int = 2) -> str:
    return joined([" " * spaces, text], "")


def series(parts: Iterable[str], word: Literal["and", "or"] = "and") -> str:
    """The parts that are not blank, as "a, b and c"."""
    *first, last = [part for part in parts if part] or [""]
    if not first:
        return last
    if word == "or":
        return Phrase("{first} or {last}", first=joined(first), last=last)
    return Phrase("{first} and {last}", first=joined(first), last=last)


def either(parts: Iterable[str]) -> str:
    """As "a or b or c"."""
    return reduce(lambda first, last: series([first, last], "or"), parts, "")


def each(parts: Iterable[str]) -> str:
    """As "a and b and c"."""
    return reduce(lambda first, last: series([first, last]), parts, "")


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short where there are many."""
    texts = [name if isinstance(name, str) else str(name) for name in names]
    if len(texts) <= most + 1:
        return _with_commas(texts) or Phrase("none")
    return Phrase("{names} and {count:,} more", names=_with_commas(texts[:most]), count=len(texts) - most)


def numbers(values: Iterable[float], spec: str = "g") -> str:
    """A list of numbers. Where the decimal mark is a comma, something else parts them."""
    parts = [Phrase(f"{{value:{spec}}}", value=value) for value in values]
    comma = Phrase(", ", sense="between numbers")
    return joined([piece for part in parts for piece in (comma, part)][1:], "")


def _with_commas(texts: list[str]) -> str:
    if any(isinstance(text, Phrase) for text in texts):
        return joined(texts)
    return ", ".join(texts)


#: What the system says of a file or a connection, in English whatever the user's language.
_SYSTEM_REASONS: dict[str, str] = {
    text: text
    for text in (
        Phrase("Permission denied"),
        Phrase("No such file or directory"),
        Phrase("No space left on device"),
        Phrase("Disk quota exceeded"),
        Phrase("File too large"),
        Phrase("File name too long"),
        Phrase("File exists"),
        Phrase("Is a directory"),
        Phrase("Not a directory"),
        Phrase("Read-only file system"),
        Phrase("Connection refused"),
    )
}


def system_reason(error: OSError) -> str:
    """Without its number or its file."""
    return _SYSTEM_REASONS.get(error.strerror or "") or error.strerror or reason(error)


def reason(error: BaseException) -> str:
    """What an exception says: a Phrase, if it was raised with one."""
    said = error.args[0] if len(error.args) == 1 else None
    return said if isinstance(said, Phrase) else str(error)


def as_json(text: Any) -> Any:
    """A Phrase as its templates and values, from which `from_json` makes it again."""
    if isinstance(text, BaseException):
        text = reason(text)
    if isinstance(text, Phrase):
        values = {name: as_json(value) for name, value in text.values.items()}
        parts = {"text": text.template, "plural": text.plural, "sense": text.sense, "values": values}
        return {key: part for key, part in parts.items() if part or key == "text"}
    if isinstance(text, Real):
        return text.item() if hasattr(text, "item") else text
    return str(text)


def from_json(stored: Any) -> Any:
    """Raises ValueError, LookupError or TypeError for what `as_json` did not write."""
    if not isinstance(stored, dict):
        return stored
    values = {name: from_json(value) for name, value in dict(stored.get("values", {})).items()}
    template, plural = (_plain(str(text)) for text in (stored["text"], stored.get("plural", "")))
    return _copy(template, plural, str(stored.get("sense", "")), values)


@lru_cache(maxsize=4096)
def _plain(template: str) -> str:
    """A plan may come from anyone, and `format` would follow a field's attributes, or pad it without end."""
    for _, name, spec, _ in Formatter().parse(template):
        if name is not None and (not name.isidentifier() or re.search(r"\d{3}|\{", spec or "")):
            raise ValueError(template)
    return template
