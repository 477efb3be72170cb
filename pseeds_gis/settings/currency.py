"""The built-in prices, which are in US dollars, in the project's currency."""

from collections.abc import Iterator, Mapping
from typing import Any

from pseeds_gis.settings.base import Section
from pseeds_gis.settings.model import Settings

#: A name carries its unit, and these are no money.
_NOT_MONEY = {"pct", "share", "shares", "factor", "factors", "ratio", "pu", "years"}


def is_price(name: str) -> bool:
    """Whether a setting outside `costs`, or a column of a catalogue, is an amount of money."""
    words = set(name.split("_"))
    return bool(words & {"cost", "price", "labour", "supply"}) and not words & _NOT_MONEY


def prices_of(settings: Settings) -> Iterator[tuple[str, str, float]]:
    """The section, name and value of each setting that is a price."""
    for section, values in settings:
        for name, value in values if isinstance(values, Section) else ():
            priced = not set(name.split("_")) & _NOT_MONEY if section == "costs" else is_price(name)
            if priced and isinstance(value, float):
                yield section, name, value


def converted(settings: Settings, given: Mapping[str, Any]) -> Settings:
    """With each price that is not among the user's own, `given`, at `economics.usd_rate`."""
    rate = settings.economics.usd_rate
    for section, name, value in list(prices_of(settings)) if rate else ():
        if rate and name not in given.get(section, {}):
            table = getattr(settings, section).model_copy(update={name: round(value * rate, 10)})
            settings = settings.model_copy(update={section: table})
    return settings
