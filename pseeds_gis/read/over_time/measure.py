"""What the readings say of each meter: its mean and spread at the group's peak, and through the day.

The limits take customers to vary independently, and on a cold day they do not. So what they have in common
goes into their means: at the peak by taking only the group's highest hours, and at each other hour by
raising the means until they cover what the group varies beyond the sum of its members' variances.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from pseeds_gis.read.curves import DAYS
from pseeds_gis.read.over_time.series import Series
from pseeds_gis.read.over_time.spool import Ints
from pseeds_gis.read.over_time.timeline import Timeline
from pseeds_gis.read.table.cells import Floats, Mask

_HOURS = 24
#: The peak season is the four weeks' worth of weekdays, Saturdays and Sundays on which demand was highest.
_SEASON_DAYS = (20, 4, 4)
#: Fewer Saturdays or Sundays than this are pooled.
_LEAST_DAYS = 3
#: The peak hours are this share of the season, and where readings allow, at least so many intervals.
_PEAK_SHARE, _LEAST_PEAK_SLOTS = 0.05, 8
#: What the group has in common is covered nine times in ten.
_COMMON_Z = NormalDist().inv_cdf(0.9)
#: A meter whose own highest weeks are this much above those of the group's season has its own season.
_OWN_SEASON = 1.5
#: A meter that passes this would decide alone when a group of homes peaks.
LARGE_KW = 100.0


@dataclass(frozen=True)
class Measured:
    """In kW, by meter in the order given."""

    peak_mean: Floats  #: in the group's peak hours
    peak_spread: Floats
    means: Floats  #: by meter, by each of DAYS and by hour, in the peak season
    spreads: Floats
    energy: Floats  #: the mean over all the days that the readings cover
    missed: Mask  #: it has no readings in the peak season
    total: Floats  #: by slot, of all of them, with each gap filled as the others move
    peak_hours: float


def measure(series: Series, meters: list[int]) -> Measured:
    line = series.line
    small = [meter for meter in meters if series.most_kw[meter] <= LARGE_KW]
    group = small if 2 * len(small) > len(meters) else meters
    total = _total(series, group)
    season, peak = _season(total, line), _peak_slots(total, line)
    cells = line.day_types.repeat(line.per_day) * _HOURS + line.hours
    day, hour = divmod(int(np.bincount(cells[peak]).argmax()), _HOURS)
    count = len(meters)
    means, spreads = np.empty((2, count, len(DAYS), _HOURS))
    at_peak, energy, missed = np.full((count, 2), np.nan), np.empty(count), np.zeros(count, dtype=bool)
    in_season = season.repeat(line.per_day)
    for row, meter in enumerate(meters):
        kw = series.kw(meter)
        known, own = ~np.isnan(kw), _season(kw, line)
        energy[row] = series.mean_kw[meter] * _ratio(total, np.ones_like(known), known)
        missed[row] = np.count_nonzero(known & in_season) < line.per_day / 2
        in_own = own.repeat(line.per_day)
        apart = missed[row] or _ratio(kw, in_own, in_season) > _OWN_SEASON
        scale = max(_ratio(total, in_season, in_own & known), 1.0) if missed[row] else 1.0
        means[row], spreads[row] = scale * _by_hour(kw, own if apart else season, line)
        if len(seen := kw[peak][known[peak]]) >= max(len(peak) / 4, 2):
            at_peak[row] = seen.mean(), seen.std(ddof=1)
    in_group = np.isin(meters, group)
    means *= _common_factor(total, season, line, means[in_group], spreads[in_group])
    for hourly, measured in zip((means, spreads), at_peak.T, strict=True):
        hourly[:, day, hour] = np.where(np.isnan(measured), hourly[:, day, hour], measured)
    everyone = total if group is meters else _total(series, meters)
    hours = len(peak) / line.per_hour
    return Measured(
        means[:, day, hour], spreads[:, day, hour], means, spreads, energy, missed, everyone, hours
    )


def highest_hour_kw(kw: Floats, line: Timeline) -> float:
    return float(np.nanmax(_mean(kw.reshape(-1, line.per_hour))))


def _mean(rows: Floats) -> Floats:
    """Of each row, and NaN for one with no number."""
    count = np.count_nonzero(~np.isnan(rows), axis=-1)
    return np.asarray(np.nansum(rows, axis=-1) / np.where(count, count, np.nan))


def _ratio(kw: Floats, over: Mask, under: Mask) -> float:
    """Of the means in two sets of slots, or 1 where either has no reading."""
    above, below = float(_mean(kw[over])), float(_mean(kw[under]))
    return 1.0 if np.isnan(above + below) else above / max(below, 1e-9)


def _total(series: Series, meters: list[int]) -> Floats:
    """NaN where too few of them have a reading to speak for the rest."""
    total, weight = np.zeros((2, series.line.slots))
    for meter in meters:
        kw = series.kw(meter)
        known = ~np.isnan(kw)
        total += np.where(known, kw, 0.0)
        weight += known * series.mean_kw[meter]
    whole = sum(series.mean_kw[meter] for meter in meters)
    return total * whole / np.where(weight >= weight.max() / 2, weight, np.nan)


def _season(kw: Floats, line: Timeline) -> Mask:
    """By day. Days go by their mean and their highest hour together, so that no blip decides."""
    hours = _mean(kw.reshape(len(line.days), _HOURS, line.per_hour))
    height = np.fmax.reduce(hours, axis=1) + _mean(hours)
    chosen = np.zeros(len(height), dtype=bool)
    for kind, count in enumerate(_SEASON_DAYS):
        days = np.flatnonzero((line.day_types == kind) & ~np.isnan(height))
        chosen[days[np.argsort(-height[days], kind="stable")[:count]]] = True
    return chosen


def _peak_slots(total: Floats, line: Timeline) -> Ints:
    known = np.flatnonzero(~np.isnan(total))
    share = round(_PEAK_SHARE * min(len(known), sum(_SEASON_DAYS) * line.per_day))
    count = max(share, min(_LEAST_PEAK_SLOTS, len(known) // 6), 1)
    return known[np.argsort(-total[known], kind="stable")[:count]]


def _by_hour(kw: Floats, days: Mask, line: Timeline) -> Floats:
    """The means and the spreads on these days. An hour without a reading is like that of any day."""
    hours = kw.reshape(len(line.days), _HOURS, line.per_hour)
    chosen, types = hours[days], line.day_types[days]
    pooled = min(np.count_nonzero(types == kind) for kind in (1, 2)) < _LEAST_DAYS
    found = np.stack(
        [_moments(chosen[types > 0 if kind and pooled else types == kind]) for kind in range(len(DAYS))],
        axis=1,
    )
    for wider in (chosen, hours):
        if np.isnan(found).any():
            found = np.where(np.isnan(found), _moments(wider)[:, None], found)
    return np.asarray(found)


def _moments(days: Floats) -> Floats:
    samples = days.transpose(1, 0, 2).reshape(_HOURS, -1)
    mean, count = _mean(samples), np.count_nonzero(~np.isnan(samples), axis=1)
    variance = _mean((samples - mean[:, None]) ** 2) * count / np.maximum(count - 1, 1)
    return np.array([mean, np.sqrt(variance)])


def _common_factor(total: Floats, season: Mask, line: Timeline, means: Floats, spreads: Floats) -> Floats:
    """By day and hour. It never takes the group past the most that it drew."""
    together, apart = _by_hour(total, season, line)[1] ** 2, (spreads**2).sum(axis=0)
    mean = np.maximum(means.sum(axis=0), 1e-9)
    raised = mean + _COMMON_Z * np.sqrt(np.maximum(np.nan_to_num(together) - apart, 0))
    return np.asarray(np.maximum(np.minimum(raised, np.nanmax(total)) / mean, 1.0))
