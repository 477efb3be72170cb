"""Every wanted meter's demand by slot, with each kind of fault reported once."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from pseeds_gis.read.log import FindingLog
from pseeds_gis.read.over_time.cleaning import SILENT_DAYS, Cleaned, cleaned, is_register
from pseeds_gis.read.over_time.meters import Meter, Meters
from pseeds_gis.read.over_time.spool import Ints, Place, Shelf
from pseeds_gis.read.over_time.stamps import shown
from pseeds_gis.read.over_time.timeline import Timeline
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import meters as say
from pseeds_gis.schema.wording import listing

#: More readings than this that contradict another are a second channel, and no slip.
_MOST_CONTRADICTED = 0.2
_METERS_TRIED = 32


@dataclass
class Series:
    """Of the meters that are usable, by their numbers."""

    line: Timeline
    mean_kw: dict[int, float] = field(default_factory=dict)
    most_kw: dict[int, float] = field(default_factory=dict)
    solar_kw: dict[int, float] = field(default_factory=dict)
    _shelf: Shelf = field(default_factory=Shelf)
    _places: dict[int, Place] = field(default_factory=dict)

    def add(self, meter: int, found: Cleaned) -> None:
        self._places[meter] = self._shelf.put(found.kw.astype(np.float32))
        self.mean_kw[meter], self.most_kw[meter] = float(np.nanmean(found.kw)), float(np.nanmax(found.kw))
        self.solar_kw[meter] = found.solar_kw

    def kw(self, meter: int) -> Floats:
        return self._shelf.get(self._places[meter]).astype(float)


def series_of(meters: Meters, wanted: Ints, line: Timeline, log: FindingLog) -> Series:
    series, faults = Series(line), _Faults(line)
    of_registers = _tables_of_registers(meters, wanted, line)
    for number, readings, repeated in meters.spool.series(wanted, line.slot_of, line.slots):
        meter = meters.meters[number]
        register = meter.unit != "kw" and (id(meter.source) in of_registers or is_register(readings))
        found = cleaned(readings, line, energy=meter.unit == "kwh", register=register, ends=meter.source.ends)
        faults.count(meter, readings, repeated, found, register=register)
        if found.usable:
            series.add(number, found)
    for said in faults.said(any_usable=bool(series.mean_kw)):
        log.add(meters.sources[0].entry.finding(said) if len(meters.sources) == 1 else said.at("readings"))
    return series


def _tables_of_registers(meters: Meters, wanted: Ints, line: Timeline) -> set[int]:
    """Those most of whose first meters are. A total that stands still, or falls with exports, is one too."""
    found = set()
    for source in meters.sources:
        own = (number for number in wanted.tolist() if meters.meters[number].source is source)
        first = np.array(list(islice(own, _METERS_TRIED)), dtype=np.int64)
        votes = [is_register(kwh) for _, kwh, _ in meters.spool.series(first, line.slot_of, line.slots)]
        if 2 * sum(votes) > len(votes):
            found.add(id(source))
    return found


class _Faults:
    def __init__(self, line: Timeline) -> None:
        self.line = line
        self.names: dict[str, list[str]] = defaultdict(list)  #: of meters, by kind of fault
        self.counts: dict[str, float] = defaultdict(float)
        self.spike_kw, self.example, self.unit_factor = 0.0, "", 1.0
        self.clock_changes = line.lone_night_hours(~line.stamped)
        stamped = np.flatnonzero(line.stamped)
        self.expected = ~self.clock_changes
        self.expected[: stamped[0]] = self.expected[stamped[-1] + 1 :] = False
        self.absent_slots = (line.days[-1] - line.days[0] + 1 - len(line.days)) * line.per_day

    def count(
        self, meter: Meter, readings: Floats, repeated: Ints, found: Cleaned, *, register: bool
    ) -> None:
        twice = np.zeros(self.line.slots, dtype=bool)
        twice[repeated] = True
        set_back = self.line.lone_night_hours(twice)
        self.clock_changes |= set_back
        self.counts["read"] += np.count_nonzero(twice | ~np.isnan(readings))
        self.example = self.example or meter.example
        self.spike_kw = max(self.spike_kw, found.spikes_kw.max(initial=0))
        if not (meter.unit or register):
            self.unit_factor = max(self.unit_factor, 60 / meter.source.step_minutes)
        missing = np.count_nonzero(self.expected & ~found.covered & ~twice) + self.absent_slots
        self.counts["expected"] += (np.count_nonzero(self.expected) + self.absent_slots) * found.usable
        amounts = {
            "contradicted": np.count_nonzero(np.isnan(readings[repeated])),
            "repeated": np.count_nonzero(twice & ~set_back),
            "unread": meter.unread,
            "dead": not found.usable,
            "missing": missing * found.usable,
            "silent": found.silent and found.usable,
            "spikes": len(found.spikes_kw),
            "exports": found.exported,
            "registers": register,
        }
        for kind, amount in amounts.items():
            if amount:
                self.names[kind].append(meter.name)
                self.counts[kind] += amount

    def said(self, *, any_usable: bool) -> Iterator[Said]:
        names = {kind: listing(sorted(names)) for kind, names in self.names.items()}
        counts = {kind: int(count) for kind, count in self.counts.items()}
        if (share := counts.get("contradicted", 0) / max(counts["read"], 1)) > _MOST_CONTRADICTED:
            yield say.CHANNELS(share=share, meter=self.names["contradicted"][0])
            return
        if not any_usable:
            yield say.NONE_USABLE(meters=names["dead"])
            return
        if self.unit_factor > 1:
            yield say.UNIT_ASSUMED(factor=self.unit_factor)
        if self.clock_changes.any():
            yield say.CLOCK_CHANGE(
                dates=listing(dict.fromkeys(map(shown, self.line.minutes[self.clock_changes])))
            )
        if "unread" in names:
            yield say.NOT_NUMBERS(count=counts["unread"], cell=self.example)
        if "repeated" in names:
            yield say.REPEATS(count=counts["repeated"], meters=names["repeated"])
        if "missing" in names:
            share = counts["missing"] / counts["expected"]
            yield say.GAPS(count=counts["missing"], share=share, meters=names["missing"])
        if "silent" in names:
            yield say.SILENT(days=SILENT_DAYS, meters=names["silent"])
        if "spikes" in names:
            yield say.SPIKES(count=counts["spikes"], kw=self.spike_kw, meters=names["spikes"])
        for kind, message in (("dead", say.DEAD), ("exports", say.EXPORTS), ("registers", say.REGISTERS)):
            if kind in names:
                yield message(meters=names[kind])
