"""Prices are all in one currency, or the run says which are not."""

from collections.abc import Iterator

import pandas as pd

from pseeds_gis.read.log import FindingLog
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import reading as say
from pseeds_gis.schema.wording import Phrase, joined, listing
from pseeds_gis.settings.currency import is_price, prices_of
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.model import Settings

#: Nothing costs this many times more in one country than in another.
_OTHER_CURRENCY = 50.0
#: Built-in catalogues whose prices follow a setting of `costs`, or another catalogue.
_UNPRICED = ("service_cables", "poles", "assemblies")


def in_currency(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A copy of a preset's catalogue, at `economics.usd_rate`."""
    rate = settings.economics.usd_rate or 1
    prices = [name for name in table.columns if is_price(name) and table[name].dtype.kind == "f"]
    return table.assign(**{name: table[name] * rate for name in prices})


def currency_findings(settings: Settings, log: FindingLog) -> Iterator[Finding]:
    """Call it once every price has been read, so that the log knows the currencies that files state."""
    economics, stated = settings.economics, dict(log.currencies)
    if "currency" in economics.model_fields_set and len(code := economics.currency.upper()) == 3 and stated:
        stated.setdefault("USD" if economics.in_usd else code, "economics.currency")
    if len(stated) > 1:
        places = (Phrase("{code} in {place}", code=code, place=place) for code, place in stated.items())
        yield say.CURRENCIES_DIFFER(places=joined(places, "; ")).at()
    if economics.usd_rate:
        yield say.PRICES_CONVERTED(rate=economics.usd_rate, currency=economics.currency).at()
        return
    built_in = {f"{s}.{name}": value for s, name, value in prices_of(load_settings(preset=settings.preset))}
    own = {f"{s}.{name}": value for s, name, value in prices_of(settings)}
    left = [f"catalogue.{kind}" for kind, file in settings.catalogue if not file and kind not in _UNPRICED]
    left += [key for key, value in built_in.items() if value and own.get(key) == value]
    currency = next(iter(stated), "USD") if economics.in_usd else economics.currency
    ratio, key = max((own.get(key, 0) / value, key) for key, value in built_in.items() if value)
    # One dear item may be meant to forbid something, as a crossing at a million is.
    dear = [key for key, value in built_in.items() if value and own.get(key, 0) > _OTHER_CURRENCY * value]
    if left and currency != "USD":
        yield say.PRICES_MIXED(currency=currency, prices=listing(left, 8)).at()
    elif left and len(dear) > 1:
        yield say.PRICES_FAR_APART(key=key, ratio=ratio).at()
