"""Demand over the week, as curves that customers follow by name. A stored plan carries them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.read.table.cells import Floats, Mask

DAYS = ("weekday", "saturday", "sunday")
DAYS_A_WEEK = np.array([5.0, 1.0, 1.0])
HOURS_A_YEAR = 8760.0
#: Figures are kept to these places, so that a stored plan holds the very curves that it was made with.
DECIMALS = 5


def name_key(name: str) -> str:
    """What is left of a curve's name when the way that it was typed does not count."""
    return normalize("NFKC", name).casefold()


@dataclass(frozen=True, eq=False)
class Curves:
    """At a step, a customer draws its kVA times `values`, give or take its `sigma_kva` times `spreads`.

    A class's curve peaks at 1. A metered customer has a curve of its own, which is 1 at the hours of the
    group's peak and may be higher at others.
    """

    names: tuple[str, ...]
    values: Floats  #: by curve, by each of DAYS, and by step of the day from midnight
    spreads: Floats  #: likewise
    season: Floats  #: by curve: the year's mean demand over that of `values`, which are of the peak season
    origins: tuple[str, ...]  #: by curve: "built-in", "table", "meter" or "class of meters"

    @classmethod
    def of_shapes(cls, names: Sequence[str], shapes: Floats, origin: str) -> "Curves":
        """Class curves, from values in any unit."""
        values = (shapes / shapes.max(axis=(1, 2), keepdims=True)).round(DECIMALS)
        return cls(tuple(names), values, values, np.ones(len(names)), (origin,) * len(names))

    @property
    def steps(self) -> int:
        """In a day: 24, 48 or 96."""
        return int(self.values.shape[2])

    @property
    def assumed(self) -> Mask:
        """By curve, whether it is one of ours, and not the user's."""
        return np.isin(self.origins, "built-in")

    @property
    def metered(self) -> Mask:
        return np.isin(self.origins, "meter")

    @cached_property
    def load_factors(self) -> Floats:
        """By curve, the year's mean demand per kVA of its customer."""
        return np.asarray(self.values.mean(axis=2) @ DAYS_A_WEEK / DAYS_A_WEEK.sum() * self.season)

    def rows(self, names: Iterable[str]) -> NDArray[np.int64]:
        """The row of each name, or -1. A name that is not there as it is spelled may be in another case."""
        folded = {name_key(name): row for row, name in reversed(list(enumerate(self.names)))}
        exact = {name: row for row, name in enumerate(self.names)}
        codes, distinct = pd.factorize(np.array(list(names), dtype=object))
        rows = [exact.get(name, folded.get(name_key(name), -1)) for name in distinct]
        return np.asarray(np.array(rows, dtype=np.int64)[codes])

    def take(self, wanted: Mask) -> "Curves":
        rows = np.flatnonzero(wanted)
        names, origins = (tuple(texts[row] for row in rows) for texts in (self.names, self.origins))
        return Curves(names, self.values[rows], self.spreads[rows], self.season[rows], origins)

    def plus(self, more: "Curves") -> "Curves":
        """With those of `more` whose names are free, all at the finer of the two steps."""
        taken, folded = set(self.names), set(map(name_key, self.names))
        free = [
            name not in (folded if origin == "built-in" else taken)  # a table's HOME replaces our home
            for name, origin in zip(more.names, more.origins, strict=True)
        ]
        more = more.take(np.array(free, dtype=bool))
        steps = lcm(self.steps, more.steps) if more.names else self.steps
        values, spreads = (
            np.concatenate([np.repeat(part, steps // part.shape[2], axis=2) for part in parts if len(part)])
            for parts in ((self.values, more.values), (self.spreads, more.spreads))
        )
        season = np.r_[self.season, more.season]
        return Curves(self.names + more.names, values, spreads, season, self.origins + more.origins)
