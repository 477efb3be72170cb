"""A plan's limits, and the classes into which figures are graded, in the map and in the QGIS styles."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pseeds_gis.schema.styles import DEAD, OVER_LIMIT, WITHIN_LIMIT, Style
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
    between = [f"{low:g} to {high:g}%" for low, high in pairwise(breaks)]
    return Scale(breaks, (f"Up to {breaks[0]:g}%", *between[:-1], last or between[-1], over))


def drop(limit_pct: float) -> Scale:
    return _rising(
        tuple(limit_pct * share for share in (0.25, 0.5, 0.75, 1.0)), "", f"Over the {limit_pct:g}% limit"
    )


def loading(limit_pct: float) -> Scale:
    """In quarters of the rating. A transformer's limit may lie on either side of that."""
    last = "75% to its limit" if limit_pct > 100 else ""
    quarters = _rising((25.0, 50.0, 75.0, 100.0), last, OVER_LIMIT.label)
    return Scale((*(min(quarter, limit_pct) for quarter in quarters.breaks[:-1]), limit_pct), quarters.labels)


def spare(unit: str) -> Scale:
    labels = (f"30 {unit} or more", f"10 to 30 {unit}", f"3 to 10 {unit}", f"Under 3 {unit}", "None")
    return Scale((30.0, 10.0, 3.0, _NO_SPARE), labels, falling=True)


#: Of the least fault current over what its fuse needs.
FAULT_MARGIN = Scale(
    (3.0, 2.0, 1.25, 1.0),
    ("3 times or more", "2 to 3 times", "1.25 to 2 times", "1 to 1.25 times", "Not protected"),
    falling=True,
)


def read_limits(summary: dict[str, Any]) -> NetworkSettings:
    """A limit that an older plan lacks takes its default."""
    stored = (summary.get("settings") or {}).get("network") or {}
    return NetworkSettings.model_construct(**stored | (summary.get("network") or {}))
