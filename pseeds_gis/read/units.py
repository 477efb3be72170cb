"""Units as people write them in cells and headings, and their factors to ours."""

import re
import unicodedata
from functools import cache, lru_cache

Spellings = dict[str, float]  #: pattern to factor

CURRENCY = r"(?:US|R)?\$|€|£|USD|EUR|COP|BRL"
_FOOT_M, _MILE_M = 0.3048, 1609.344


def _prefixed(base: str, factor: float) -> Spellings:
    return {base: factor, f"k(ilo)?{base}": factor * 1e3, f"m(ega)?{base}": factor * 1e6}


def _per(above: Spellings, below: Spellings) -> Spellings:
    return {f"({a})(/|per|por)?({b})": fa / fb for a, fa in above.items() for b, fb in below.items()}


_METRES: Spellings = {
    "m|mts?|met(er|re|ro)s?": 1.0,
    "kms?|(k|qu)ilomet(er|re|ro)s?": 1e3,
    "cm": 0.01,
    "ft|feet|foot|pies|pes|'": _FOOT_M,
    "kft|1000(ft|feet)": 1000 * _FOOT_M,
    "yds?|yards?": 3 * _FOOT_M,
    "mi|miles?|millas?|milhas?": _MILE_M,
}
_KWH = _prefixed("wh", 1e-3)
_YEARS: Spellings = {"a|y|yr|year|annum|ano|an": 1.0, "mo|mth|month|mes": 1 / 12, "d|day|dia": 1 / 365}
_WATTS = "(w|watts?|vatios?|wp)"
_MONEY: Spellings = {r"(us|r)?\$|€|£|usd|eur|gbp|cop|brl|mxn|zar|kes|tzs|ngn|inr": 1.0}
_RATIO: Spellings = {"pu|perunit": 1.0, "%|pct|percent": 0.01}
#: The end of our column's name, to the units that it may be given in. The first that fits is used.
_QUANTITIES: dict[str, Spellings] = {
    "kva(_[abc])?": _prefixed("va", 1e-3),
    "kvar": _prefixed("var", 1e-3),
    "kw(_[abc])?": _prefixed(_WATTS, 1e-3),
    "_w": _prefixed(_WATTS, 1.0),
    "kwh_year": _KWH | _per(_KWH, _YEARS),
    "kwh_month": _KWH | _per(_KWH, {name: 12 * years for name, years in _YEARS.items()}),
    "ohm_km": _per({"ohms?": 1e3, "m(illi)?ohms?": 1.0}, _METRES),
    "cost_m": _MONEY | _per(_MONEY, _METRES),
    "cost": _MONEY,
    "_m": _METRES,
    "_a": _prefixed("(a|amps?|amperes?|amperios?)", 1.0) | {"ma": 1e-3},
    "volts(_ln)?|voltage|_v": {"v|volts?|voltios?": 1.0, "kv": 1e3},
    "_pct": {name: 100 * factor for name, factor in _RATIO.items()},
    "_pu|_factor": _RATIO,
    # Coordinates are in the unit of their CRS, whatever that is.
    "^[xy]": dict.fromkeys(
        ("°|degs?|(decimal)?degrees?|grados|graus|dd|dms", "m|met(er|re|ro)s?|ft|feet"), 1.0
    ),
}
#: The end of our column's name, to its unit as it is shown.
_SHOWN = {
    "kva(_[abc])?": "kVA", "kvar": "kvar", "kw(_[abc])?": "kW", "_w": "W", "kwh_year": "kWh/year",
    "kwh_month": "kWh/month", "ohm_km": "ohm/km", "(?<!cost)_m": "m", "_a": "A", "_pct": "%",
}  # fmt: skip
#: A bare $ is the sign of many currencies.
_CURRENCY_CODES = {"us$": "USD", "r$": "BRL", "€": "EUR", "£": "GBP"}
_NUMBER_AND_REST = re.compile(r"(.*?\d[.,]?)\s*([^\d\s.,].*)", re.DOTALL)
_IN_BRACKETS = re.compile(r"(.*?)[(\[]([^()\[\]]+)[)\]]\s*")


@lru_cache(maxsize=4096)
def _plain(unit: str) -> str:
    spelled = unicodedata.normalize("NFKD", unit.casefold()).replace("ω", "ohm")
    return re.sub(r"[\s()\[\]._\u0300-\u036f-]", "", spelled)


@lru_cache(maxsize=256)
def _spellings(ours: str) -> Spellings:
    return next((units for end, units in _QUANTITIES.items() if re.search(f"({end})$", ours)), {})


def unit_of(ours: str) -> str:
    """The unit of our column; "" for one whose cells have spellings of their own, such as a voltage."""
    return next((unit for end, unit in _SHOWN.items() if re.search(f"({end})$", ours)), "")


def currency_in(text: str) -> str:
    """The code of the currency that a price or its unit names, or ""."""
    found = re.search(f"(?<![a-z])({next(iter(_MONEY))})(?![a-z])", text.casefold())
    return "" if not found or found[1] == "$" else _CURRENCY_CODES.get(found[1], found[1].upper())


def has_unit(ours: str) -> bool:
    """Whether our column is a quantity."""
    return bool(_spellings(ours))


@lru_cache(maxsize=4096)
def factor(ours: str, unit: str) -> float | None:
    """From `unit` to the unit of our column. None if it is no unit of that quantity."""
    return next((f for name, f in _spellings(ours).items() if re.fullmatch(name, _plain(unit))), None)


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    return bool(_any_unit().fullmatch(_plain(text)))


@cache
def _any_unit() -> re.Pattern[str]:
    return re.compile("|".join(dict.fromkeys(name for units in _QUANTITIES.values() for name in units)))


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of "2375 W". A cell with no unit is returned whole."""
    parts = _NUMBER_AND_REST.fullmatch(cell)
    return (parts[1], parts[2]) if parts and is_unit(parts[2]) else (cell, "")


@lru_cache(maxsize=4096)
def split_heading(name: str) -> tuple[tuple[str, str], ...]:
    """Each way to read a heading as a name and then a unit: `Length (ft)`, `r_ohm_per_mile`."""
    if bracketed := _IN_BRACKETS.fullmatch(name):
        return ((bracketed[1], bracketed[2]),) if is_unit(bracketed[2]) else ()
    starts = [0, *(gap.end() for gap in re.finditer(r"[\s_,-]+", name))]
    return tuple((name[:start], name[start:]) for start in starts if is_unit(name[start:]))
