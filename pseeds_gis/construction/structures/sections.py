"""Strain sections: where they end, what that asks of a pole, and the tensions that each may be strung at."""

from dataclasses import dataclass

import numpy as np

from pseeds_gis.construction.plane import Points
from pseeds_gis.construction.poles import TANGENT_DEGREES
from pseeds_gis.construction.sag import HOT, STRUNG, Sections, Weather
from pseeds_gis.construction.structures.parts import Wires
from pseeds_gis.network.arrays import Bools, Floats, Ints, Objects

#: A hot wire's sag, as a share of the section's longest span: that which is aimed at, that of a slack span,
#: and that beyond which it is no span at all, so that a wire which needs more is too taut.
USUAL_SAG, SLACK_SAG, _MOST_SAG = 0.025, 0.05, 0.075
#: Of its working pull, what a wire is strung at without need. Tauter, it would vibrate in a light wind.
_EVERYDAY = 0.5
#: Tensions that are tried for a section. They are whole multiples of what a dynamometer shows.
_TRIED, _STEP_N = 12, 10.0
#: What a pole does for one level, from the least to the most.
DUTIES = ("", "in_line", "angle", "strain", "dead_end", "tee")


@dataclass(frozen=True)
class Chain:
    """One section, from end to end."""

    wires: list[int]
    poles: list[int]


class Runs:
    """The poles that a wire runs through, with no end of a section."""

    def __init__(self, wires: Wires, headings: Points, poles: int, strain_deg: float) -> None:
        self._wires = wires
        #: Of each end of each wire: its pole and level as one number.
        self.slot: Ints = 2 * wires.ends + wires.level[:, None]
        slots, ways = self.slot.ravel(), np.column_stack([headings, -headings]).ravel()
        self._arms = np.bincount(slots, minlength=2 * poles)
        paired = np.flatnonzero(self._arms[slots] == 2)
        one, other = paired[np.argsort(slots[paired], kind="stable")].reshape(-1, 2).T
        self._turn_deg, self._onward = np.zeros(2 * poles), np.full(len(slots), -1)
        self._turn_deg[slots[one]] = abs(np.angle(-ways[one] / ways[other], deg=True))
        self._onward[one], self._onward[other] = other, one
        #: By pole and level.
        self.through: Bools = np.zeros(2 * poles, dtype=bool)
        joints = wires.joints.ravel()
        self.through[slots[one]] = (joints[one] == joints[other]) & (self._turn_deg[slots[one]] <= strain_deg)

    def chains(self) -> list[Chain]:
        """A ring, which has no end, is given one."""
        slots, poles = self.slot.ravel(), self._wires.ends.ravel().tolist()
        onward = np.where(self.through[slots], self._onward, -1)
        done, chains = np.zeros(len(self.slot), dtype=bool), []
        for end in np.argsort(onward >= 0, kind="stable").tolist():
            if not done[end // 2]:
                self.through[slots[end]] = False
                chains.append(chain := Chain([], [poles[end]]))
                while end >= 0 and not done[end // 2]:
                    done[end // 2] = True
                    chain.wires.append(end // 2)
                    chain.poles.append(poles[end ^ 1])
                    end = int(onward[end ^ 1])
        return chains

    def duties(self) -> Objects:
        """Per pole and level."""
        cases = [
            self._arms == 0,
            self._arms == 1,
            self._arms > 2,
            ~self.through,
            self._turn_deg > TANGENT_DEGREES,
        ]
        return (
            np.select(cases, ["", "dead_end", "tee", "strain", "angle"], "in_line")
            .astype(object)
            .reshape(-1, 2)
        )


def tensions_to_try(
    sections: Sections, longest_m: Floats, steepest: Floats, cases: list[Weather]
) -> tuple[Floats, Floats]:
    """Stringing tensions from slack to taut, with a column for each section, and the usual one of each."""

    def sagging(share: float) -> Floats:
        return sections.tension_n(sections.cables.weight_n_m() * longest_m / (8 * share), STRUNG, cases[HOT])

    # The pull is greatest at the upper clamp, where the wire is steepest.
    limit_n = sections.cables.max_kn * 1000
    most_n = limit_n / np.hypot(1, steepest + 4 * SLACK_SAG)
    taut_n = np.min([sections.tension_n(most_n, STRUNG, case) for case in cases], axis=0)
    slack_n = sagging(SLACK_SAG)
    taut_n = np.maximum(np.minimum(taut_n, np.maximum(_EVERYDAY * limit_n, slack_n)), sagging(_MOST_SAG))
    slack_n = np.minimum(slack_n, taut_n)
    tried_n, usual_n = np.geomspace(slack_n, taut_n, _TRIED), sagging(USUAL_SAG).clip(slack_n, taut_n)
    return _readable(tried_n), _readable(usual_n)


def _readable(tension_n: Floats) -> Floats:
    return np.asarray(np.maximum(tension_n // _STEP_N, 1) * _STEP_N)
