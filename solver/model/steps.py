"""The few steps that a search works on: those that may bind, and those that stand for the losses."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from solver.problem import Floats, Ints

#: A load flow solves this many steps at once.
LANES = 4
#: Steps are added until no sample of customers has its peak missed by more than this share, or there are
#: this many without the sun and with it. A search that misses a peak hears of it from the final check.
_MISSED, _MOST_DARK, _MOST_SUNNY = 0.005, 24, 8
#: Samples have as many customers as a pole, a feeder and a circuit. There are about so many of each.
_SAMPLE_SIZES, _MOST_SAMPLES = (4, 16, 64), 100
#: The heaviest curves are also paired in these shares. Load on another phase counts against a drop, since it
#: relieves the neutral, so the worst hour may be one in which nobody peaks.
_PAIRED_CURVES, _PAIR_SHARES = 6, (0.3, 1.0, -0.25, -1.0)
#: The PV of a sample, as a multiple of its own peak.
_PV_SHARES = (0.5, 3.0)
_CLUSTERING_ROUNDS, _CLUSTERED_CURVES = 10, 32


def binding_steps(
    level: Floats, spread: Floats, curve: Ints, load: Floats, margin: Floats, dark: Ints, sun: Floats
) -> tuple[Ints, Ints]:
    """The steps of greatest demand and those of greatest export, for customers that come as neighbours."""
    means, risks = [], []
    for members in _samples(curve, load):
        means.append(np.bincount(curve[members], load[members], len(level)))
        risks.append(np.bincount(curve[members], margin[members] ** 2, len(level)))
    mean = np.array([weights[weights != 0] @ level[weights != 0] for weights in means])
    variance = np.array([weights[weights != 0] @ spread[weights != 0] ** 2 for weights in risks])
    demand, sunny = mean + np.sqrt(variance), np.flatnonzero(sun > 0)
    peak = np.maximum(demand[:, dark].max(axis=1, keepdims=True), 1e-30)
    heavy = level[np.argsort(-np.bincount(curve, load, len(level)), kind="stable")[:_PAIRED_CURVES]]
    heavy = heavy / np.maximum(heavy.max(axis=1, keepdims=True), 1e-30)
    pairs = [one + share * other for one, other in permutations(heavy, 2) for share in _PAIR_SHARES]
    exported = np.vstack([sun - drawn / share for drawn in (mean / peak, *pairs) for share in _PV_SHARES])[
        :, sunny
    ]
    return dark[_covering(np.vstack([demand / peak, *pairs])[:, dark], _MOST_DARK)], sunny[
        _covering(exported, _MOST_SUNNY)
    ]


def _samples(curve: Ints, load: Floats) -> Iterator[Ints]:
    """Everyone, the largest customer of each curve, and runs of neighbours."""
    yield np.arange(len(curve))
    largest = np.argsort(-load, kind="stable")
    firsts = np.sort(np.unique(curve[largest], return_index=True)[1])
    yield from largest[firsts[:_MOST_SAMPLES], None]
    for size in _SAMPLE_SIZES if len(firsts) > 1 else ():
        for first in range(0, len(curve), max(size, len(curve) // _MOST_SAMPLES)):
            yield np.arange(first, min(first + size, len(curve)))


def _covering(values: Floats, most: int) -> Ints:
    """Columns that hold nearly the greatest value of every row, the most useful first."""
    chosen: list[int] = []
    # Rounded, so that the choice does not turn on the last digit of a sum.
    short = (values.max(axis=1, keepdims=True, initial=-np.inf) - values).round(6)
    while short.size and len(chosen) < most and (not chosen or short[:, chosen[-1]].max() > _MISSED):
        chosen.append(int(np.argmin((short**2).sum(axis=0))))
        short = np.minimum(short, short[:, chosen[-1:]])
    return np.array(chosen, np.int64)


def typical_steps(level: Floats, load: Floats, hours: Floats) -> tuple[Floats, Floats]:
    """Four levels for each curve, and their hours, in which all the load loses what it does in the year.

    Steps that are alike are clustered. A cluster has their mean, raised for the swing of the total within it.
    """
    level, hours = level[:, hours > 0], hours[hours > 0]
    total = load @ level
    cluster = np.arange(len(hours)) if len(hours) <= LANES else _clusters(level, load, hours)
    weights = hours[:, None] * (cluster[:, None] == np.arange(LANES))
    shares = weights / np.maximum(weights.sum(axis=0), 1e-30)
    mean = total @ shares
    swing = np.divide(np.sqrt(total**2 @ shares), mean, out=np.ones(LANES), where=mean > 0)
    return (level @ shares * swing).round(9), weights.sum(axis=0)


def _clusters(level: Floats, load: Floats, hours: Floats) -> Ints:
    """By k-means on the heaviest curves and the total, from the quarters of the total."""
    heavy = np.argsort(-load, kind="stable")[:_CLUSTERED_CURVES]
    shares = abs(load) / max(abs(load).sum(), 1e-30)
    points = np.vstack([shares @ level, np.sqrt(shares[heavy, None]) * level[heavy]]).T.round(6)
    cluster = np.empty(len(hours), np.int64)
    cluster[np.argsort(points[:, 0], kind="stable")] = np.arange(len(hours)) * LANES // len(hours)
    for _ in range(_CLUSTERING_ROUNDS):
        members = [cluster == number for number in np.unique(cluster)]
        centres = np.array([np.average(points[rows], axis=0, weights=hours[rows]) for rows in members])
        cluster = ((points[:, None] - centres) ** 2).sum(axis=2).round(9).argmin(axis=1)
    return cluster
