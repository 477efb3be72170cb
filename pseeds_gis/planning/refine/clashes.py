"""Spans that cross in the air or brush a pole that does not carry them, and poles that crowd."""

import numpy as np

from pseeds_gis.construction.clashes import brush, clashes, cross
from pseeds_gis.construction.plane import Points, xy_of
from pseeds_gis.network.arrays import Bools, Ints, mask_of
from pseeds_gis.planning.refine.sketch import Sketch


def clashing_poles(sketch: Sketch) -> Bools:
    """The poles that could end a clash by moving."""
    ends = sketch.ends[sketch.strung]
    crossing, brushing = clashes(xy_of(sketch.place), ends, np.flatnonzero(sketch.standing))
    spans = np.r_[crossing.ravel(), brushing[:, 0]]
    return mask_of(np.r_[brushing[:, 1], ends[spans].ravel()], len(sketch.place))


class Surroundings:
    """The poles and spans near some `own` poles, other than those and their spans."""

    def __init__(self, own: list[int], sketch: Sketch) -> None:
        poles = [node for node in sketch.poles_near(own[0]).tolist() if node not in own]
        spans = {span for node in poles for span in sketch.at[node]}.difference(*(sketch.at[n] for n in own))
        self.poles = sketch.place[poles]
        self.start, self.end = sketch.place[sketch.ends[sorted(spans)].T]

    def of_spans(self, one: Points, other: Points) -> Ints:
        """How many clashes the spans along the last axis have."""
        one, other, poles = one[..., None], other[..., None], self.poles
        brushed = brush(poles, one, other) & (poles != one) & (poles != other)
        crossed = cross(one, other, self.start, self.end)
        return np.asarray(brushed.sum(axis=(-1, -2)) + np.sum(crossed, axis=(-1, -2)))

    def of_poles(self, places: Points) -> Ints:
        """How many spans would brush a pole at each place."""
        return np.asarray(brush(places[:, None], self.start, self.end).sum(axis=1))

    def crowd(self, places: Points, now: complex, spacing_m: float) -> Bools:
        """Whether each place is nearer to a pole than the spacing, and than the pole is now."""
        least_m = abs(now - self.poles).min(initial=spacing_m)
        return np.asarray((abs(places[:, None] - self.poles) < least_m).any(axis=1))
