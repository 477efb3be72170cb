"""Our own words about a plan, kept apart from the user's so that a report can translate them."""

import math
from collections.abc import Iterable
from typing import Any, Self


class Phrase(str):
    """English text that remembers the template and the values that it was made from."""

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        self = super().__new__(cls, template.format(**values))
        self.template, self.values = template, values
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """A copy is plain text, in which braces mean nothing."""
        return str, (str(self),)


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
    """The parts that are not blank. Each can still be translated."""
    values = {f"part{i}": part for i, part in enumerate(parts) if part}
    template = separator.join(f"{{{name}}}" for name in values)
    return Phrase(template, **values)


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short where there are many."""
    texts = [str(name) for name in names]
    if len(texts) <= most + 1:
        return ", ".join(texts) or Phrase("none")
    return Phrase("{names} and {count:,} more", names=", ".join(texts[:most]), count=len(texts) - most)
