"""A plan's limits, and the classes into which figures are graded, in the map and in the QGIS styles."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pseeds_gis.schema.styles import DEAD, OVER_LIMIT, WITHIN_LIMIT, Style
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.planning import NetworkSettings
from pseeds_gis.write.rule_table import TOLERANCE

#: Spare capacity under this, in kVA or kW, is as good as none.
_NO_SPARE = 0.1


@dataclass(frozen=True)
class Scale:
    """Five classes from the best to the worst, which is past the last break, and one for what is dead."""

    breaks: tuple[float, ...]
    labels: tuple[str, ...]
    falling: bool = False  #: less is worse
    blank: str = DEAD.label  #: what it means to have no figure

    @property
    def legend(self) -> list[Style]:
        within = map(Style, self.labels, WITHIN_LIMIT)
        return [*within, replace(OVER_LIMIT, label=self.labels[-1]), replace(DEAD, label=self.blank)]

    def classes(self, values: Any) -> NDArray[np.intp]:
        sign = -1 if self.falling else 1
        values = sign * np.asarray(values, dtype=float)
        passed = np.searchsorted(sign * np.array(self.breaks), values - TOLERANCE)
        return np.where(np.isnan(values), len(self.labels), passed)


def _rising(breaks: tuple[float, ...], last: str, over: str) -> Scale:
    between = [Phrase("{low:g} to {high:g}%", low=low, high=high) for low, high in pairwise(breaks)]
    return Scale(
        breaks, (Phrase("Up to {high:g}%", high=breaks[0]), *between[:-1], last or between[-1], over)
    )


def drop(limit_pct: float) -> Scale:
    over = Phrase("Over the {limit:g}% limit", limit=limit_pct)
    return _rising(tuple(limit_pct * share for share in (0.25, 0.5, 0.75, 1.0)), "", over)


def loading(limit_pct: float) -> Scale:
    """In quarters of the rating. A transformer's limit may lie on either side of that."""
    last = Phrase("{low:g}% to its limit", low=75) if limit_pct > 100 else ""
    quarters = _rising((25.0, 50.0, 75.0, 100.0), last, OVER_LIMIT.label)
    return Scale((*(min(quarter, limit_pct) for quarter in quarters.breaks[:-1]), limit_pct), quarters.labels)


def _falling(breaks: tuple[float, ...], unit: str) -> list[str]:
    """The labels of the classes down to the last of `breaks`."""
    return [
        Phrase("{low:g} {unit} or more", low=breaks[0], unit=unit),
        *(
            Phrase("{low:g} to {high:g} {unit}", low=low, high=high, unit=unit)
            for high, low in pairwise(breaks)
        ),
    ]


def spare(unit: str) -> Scale:
    breaks = (30.0, 10.0, 3.0)
    least = (
        Phrase("Under {high:g} {unit}", high=breaks[-1], unit=unit),
        Phrase("None", sense="spare capacity"),
    )
    return Scale((*breaks, _NO_SPARE), (*_falling(breaks, unit), *least), falling=True)


_MARGINS = (3.0, 2.0, 1.25, 1.0)
#: Of the least fault current over what its fuse needs.
FAULT_MARGIN = Scale(_MARGINS, (*_falling(_MARGINS, Phrase("times")), Phrase("Not protected")), falling=True)


def read_limits(summary: dict[str, Any]) -> NetworkSettings:
    """A limit that an older plan lacks takes its default."""
    stored = (summary.get("settings") or {}).get("network") or {}
    return NetworkSettings.model_construct(**stored | (summary.get("network") or {}))
