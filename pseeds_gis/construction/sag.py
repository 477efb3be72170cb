"""How a wire hangs: its load, its sag, and its tension as the weather changes. Tensions are horizontal.

The curve is a parabola, which is within 1% of the catenary while the sag is under a twelfth of the span.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from pseeds_gis.network.arrays import Floats, Ints
from pseeds_gis.settings.construction import ConstructionSettings

_GRAVITY = 9.81
_ICE_KG_M3 = 900.0
#: Newton's method starts within a factor of two of the root, and has reached rounding error by then.
_NEWTON_STEPS = 8


class Weather(NamedTuple):
    temp_c: float
    wind_pa: float = 0.0
    ice_mm: float = 0.0


#: The state in which a stringing tension is given.
STRUNG = Weather(15.0)
#: Positions among `weathers`.
HOT, COLD, WINDY = 0, 1, 2


def weathers(rules: ConstructionSettings) -> list[Weather]:
    """The cases in which a line is checked."""
    iced = [Weather(rules.cold_c, ice_mm=rules.ice_mm)] if rules.ice_mm else []
    return [Weather(rules.hot_c), Weather(rules.cold_c), Weather(STRUNG.temp_c, rules.wind_pa), *iced]


@dataclass(frozen=True)
class Cables:
    """A catalogue's mechanical columns, of one wire or one bundle."""

    kg_m: Floats
    diam_mm: Floats
    area_mm2: Floats
    e_gpa: Floats
    expansion: Floats
    max_kn: Floats

    @classmethod
    def of(cls, table: Any) -> "Cables":
        return cls(*(np.asarray(table[field.name], dtype=float) for field in fields(cls)))

    def __getitem__(self, rows: Any) -> "Cables":
        columns: Mapping[str, Floats] = vars(self)
        return Cables(**{name: values[rows] for name, values in columns.items()})

    def weight_n_m(self, weather: Weather = STRUNG) -> Floats:
        ice_m2 = np.pi * weather.ice_mm * (self.diam_mm + weather.ice_mm) / 1e6
        return np.asarray(_GRAVITY * (self.kg_m + _ICE_KG_M3 * ice_m2))

    def wind_n_m(self, weather: Weather) -> Floats:
        return weather.wind_pa * (self.diam_mm + 2 * weather.ice_mm) / 1000

    def load_n_m(self, weather: Weather) -> Floats:
        return np.hypot(self.weight_n_m(weather), self.wind_n_m(weather))


@dataclass(frozen=True)
class Sections:
    """Strain sections. The spans of one share a tension, which changes as that of its ruling span does."""

    cables: Cables
    ruling_m: Floats  #: √(ΣL³/ΣL), on the level
    tilt: Floats  #: the share of the wire's expansion that slackens it: 1 on the level

    @classmethod
    def of(cls, section: Ints, cables: Cables, run_m: Floats, rise_m: Floats) -> "Sections":
        """From spans, each with the number of its section, which counts from 0 without a gap."""
        chord_m, first = np.hypot(run_m, rise_m), np.unique(section, return_index=True)[1]
        stretch_m = np.bincount(section, chord_m**2 / run_m)
        ruling_m = np.sqrt(np.bincount(section, run_m**4 / chord_m) / stretch_m)
        return cls(cables[first], ruling_m, np.bincount(section, chord_m) / stretch_m)

    def tension_n(self, known_n: Floats, weather: Weather, known_in: Weather = STRUNG) -> Floats:
        """By the change of state, H³ + aH² = b. The last axis of `known_n` runs over the sections."""
        cables = self.cables
        stiffness_n = cables.e_gpa * cables.area_mm2 * 1e3
        slack = (cables.load_n_m(known_in) * self.ruling_m / known_n) ** 2 / 24
        warming = cables.expansion * self.tilt * (weather.temp_c - known_in.temp_c)
        a = stiffness_n * (slack + warming) - known_n
        b = stiffness_n * (cables.load_n_m(weather) * self.ruling_m) ** 2 / 24
        size = np.maximum(abs(a), 1e-9)
        root = np.maximum(-a, 0) + np.minimum(np.cbrt(b), np.where(a > 0, np.sqrt(b / size), b / size**2))
        for _ in range(_NEWTON_STEPS):
            root = root - (root**2 * (root + a) - b) / (root * (3 * root + 2 * a))
        return np.asarray(root)


def sag_m(weight_n_m: Floats, run_m: Floats, rise_m: Floats, tension_n: Floats) -> Floats:
    """In the middle of each span, below its chord."""
    return np.asarray(weight_n_m * run_m * np.hypot(run_m, rise_m) / (8 * tension_n))


def heights_m(start_m: Any, end_m: Any, sag_m: Any, shares: Floats) -> Floats:
    """Of each wire, at these shares of its span, which become the last axis."""
    start_m, end_m, sag_m = (np.asarray(values)[..., None] for values in (start_m, end_m, sag_m))
    return np.asarray(start_m + (end_m - start_m) * shares - 4 * sag_m * shares * (1 - shares))
