"""The days that readings cover, each cut into equal slots."""

from dataclasses import dataclass
from functools import cached_property
from math import gcd

import numpy as np

from pseeds_gis.read.over_time.meters import Meters
from pseeds_gis.read.over_time.spool import Ints
from pseeds_gis.read.over_time.stamps import MINUTES_A_DAY
from pseeds_gis.read.table.cells import Mask
from pseeds_gis.schema.messages import meters as say

#: Five years of five minutes, or one of single minutes.
_MOST_SLOTS = 530_000
#: Clocks change between these hours.
_NIGHT = (23, 0, 1, 2, 3)


@dataclass(frozen=True, eq=False)
class Timeline:
    step_minutes: int  #: divides an hour
    days: Ints  #: since 1970, rising. Those without any reading are left out
    slot_of: Ints  #: by stamp, or -1

    @property
    def per_hour(self) -> int:
        return 60 // self.step_minutes

    @property
    def per_day(self) -> int:
        return MINUTES_A_DAY // self.step_minutes

    @property
    def slots(self) -> int:
        return len(self.days) * self.per_day

    @cached_property
    def minutes(self) -> Ints:
        """Since 1970, at the start of each slot."""
        return (self.days[:, None] * MINUTES_A_DAY + np.arange(self.per_day) * self.step_minutes).ravel()

    @cached_property
    def day_types(self) -> Ints:
        """By day, as a place in DAYS. 1970 began on a Thursday."""
        return np.asarray(np.maximum((self.days + 3) % 7 - 4, 0))

    @cached_property
    def hours(self) -> Ints:
        return np.asarray(self.minutes % MINUTES_A_DAY // 60)

    @cached_property
    def stamped(self) -> Mask:
        """By slot, whether any table has a row for it."""
        return np.bincount(self.slot_of[self.slot_of >= 0], minlength=self.slots) > 0

    def lone_night_hours(self, odd: Mask) -> Mask:
        """The slots of each hour of the night that is odd where the hours beside it are not."""
        hours = odd.reshape(-1, self.per_hour)
        whole, beside = hours.all(axis=1), np.pad(hours.any(axis=1), 1, constant_values=True)
        lone = whole & ~beside[:-2] & ~beside[2:] & np.isin(self.hours[:: self.per_hour], _NIGHT)
        return np.repeat(lone, self.per_hour)


def timeline_of(meters: Meters) -> Timeline:
    step = gcd(60, *(source.step_minutes for source in meters.sources))
    slots = np.full(len(meters.minutes), np.nan)
    for source in meters.sources:
        minutes = meters.minutes[source.stamps]
        # Readings at 07, 22, 37 and 52 minutes past the hour are a quarter of an hour apart all the same.
        late = np.bincount(minutes[~np.isnan(minutes)].astype(np.int64) % step).argmax()
        slots[source.stamps] = np.round((minutes - late) / step) - source.ends
    known, per_day = ~np.isnan(slots), MINUTES_A_DAY // step
    day, slot = np.divmod(slots[known].astype(np.int64), per_day)
    days, place = np.unique(day, return_inverse=True)
    if len(days) * per_day > _MOST_SLOTS:
        raise meters.sources[0].entry.refusal(say.TOO_MANY_TIMES(days=len(days), minutes=step))
    slot_of = np.full(len(slots), -1)
    slot_of[known] = place * per_day + slot
    return Timeline(step, days, slot_of)
