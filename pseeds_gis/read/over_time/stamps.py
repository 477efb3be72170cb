"""Dates and times as people and meters write them, as minutes on the customers' own clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from pseeds_gis.read.spelling import words
from pseeds_gis.read.table.cells import Floats, Mask
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import meters as say

MINUTES_A_DAY = 1440
#: Parts a date from its time, where a table has a column for each.
APART = "\t"
_EPOCH = date(1970, 1, 1)
_SPREADSHEET_EPOCH = (date(1899, 12, 30) - _EPOCH).days
_STAMP = re.compile(
    r"(?P<date>.*?)(?:[T\s,_@-]+(?P<hour>\d\d?)[:h.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?"
    r"\s*(?:(?P<half>[AP])\.?\s?M\.?)?\s*(?P<zone>[A-Z]{1,5})?\s*(?P<offset>[+-]\d\d(?::?\d\d)?)?"
    r"(?:\s*[-\u2013]\s.*)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T_ ]?(\d\d)(\d\d)?(\d\d)?(Z?)")
_MONTHS = "jan ene,feb fev,mar,apr abr,may mai,jun,jul,aug ago,sep set,oct out okt,nov,dec dic dez"
_MONTH_OF = {name: n for n, names in enumerate(_MONTHS.split(","), 1) for name in names.split()}
_USUAL_STEPS = (60, 30, 20, 15, 10, 5)
_PERIODS_A_DAY = np.array([24, 48, 96, 144, 288])


@dataclass(frozen=True)
class Stamps:
    minutes: Floats  #: since 1970, and NaN for what is no date and time
    said: list[Said]


def read_stamps(texts: Sequence[str], order: str | None, zone: str | None, *, in_utc: bool = False) -> Stamps:
    """`order` and `zone` are the layer's settings. `in_utc`: the heading says so."""
    dates, minutes, offsets = zip(*map(_split, _with_clock_times(texts)), strict=True)
    codes, distinct = pd.factorize(np.array(dates, dtype=object))
    days, said = _days(list(distinct), order)
    local = days[codes] * MINUTES_A_DAY + np.array(minutes)
    offset = np.nan_to_num(offsets) if in_utc else np.array(offsets)
    stated = ~np.isnan(offset + local)
    if zone:
        moments = pd.to_datetime(60 * (local - offset)[stated].round(), unit="s", utc=True).tz_convert(zone)
        local[stated] = moments.tz_localize(None).to_numpy("datetime64[m]").astype(float)
    elif stated.any() and not offset[stated].any():
        said.append(say.IN_UTC())
    return Stamps(local.round(), said)


def is_stamp(text: str) -> bool:
    day = _split(text)[0]
    return not np.isnan([_day(day, day_first=first) for first in (True, False)]).all()


def far_off(minutes: Floats) -> Mask:
    """The few that are years from all the others, as from a meter whose clock was never set."""
    known = minutes[~np.isnan(minutes)]
    first, last = np.quantile(known, [0.01, 0.99], method="nearest") if len(known) else (0, 0)
    return np.asarray((minutes < first - 366 * MINUTES_A_DAY) | (minutes > last + 366 * MINUTES_A_DAY))


def step_minutes(times: Floats) -> int:
    """Of rising times: the shortest step that is usual, since meters may differ in theirs."""
    gaps, counts = np.unique(np.diff(times), return_counts=True)
    step = int(gaps[counts >= counts.max() / 5][0])
    for usual in _USUAL_STEPS if step < _USUAL_STEPS[-1] else ():  # clocks may be a minute or two out
        if np.mean(np.abs((times + usual / 2) % usual - usual / 2) <= min(2, usual / 5)) > 0.95:
            return usual
    return step


def clock(minutes: float) -> str:
    return f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"


def shown(minutes: float, *, with_time: bool = False) -> str:
    day = (_EPOCH + timedelta(days=int(minutes) // MINUTES_A_DAY)).isoformat()
    return f"{day} {clock(minutes % MINUTES_A_DAY)}" if with_time else day


def _with_clock_times(texts: Sequence[str]) -> Sequence[str]:
    """Beside a date, a time may be the number of its period in the day, or be written as 1830."""
    if not any(APART in text for text in texts):
        return texts
    pairs = [text.split(APART, 1) for text in texts]
    times = {time: re.sub(r"^(1899-12-3\d|0 days) ", "", time) for _, time in pairs}
    times |= {time: "24:00" for time in times if time.startswith(("1 day", "1900-01-01 00:00"))}
    numbers = {time: int(time) for time in times if time.isdecimal()}
    if 2 * len(numbers) > len(times):
        first, last = min(numbers.values()), max(numbers.values())
        periods = _PERIODS_A_DAY[np.abs(_PERIODS_A_DAY - (last - first + 1)).argmin()]
        for time, n in numbers.items():
            by_clock = last > 2 * _PERIODS_A_DAY[-1]
            times[time] = clock(
                n // 100 * 60 + n % 100 if by_clock else (n - first) * MINUTES_A_DAY / periods
            )
    # The date may have a time of its own, which is then midnight.
    return [f"{_split(day)[0]} {times[time]}" if day else times[time] for day, time in pairs]


def _split(text: str) -> tuple[str, float, float]:
    """The date as text, the minutes into that day, and those by which the clock is ahead of UTC."""
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]} {compact[2]}:{compact[3] or '00'}:{compact[4] or '00'}{compact[5]}"
    elif re.fullmatch(r"1\d{9}(\d{3})?", text):  # seconds since 1970, or thousandths
        days, minutes = divmod(int(text[:10]) / 60, MINUTES_A_DAY)
        return shown(days * MINUTES_A_DAY), minutes, 0.0
    elif re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text):  # a spreadsheet's days
        days, share = divmod(float(text.replace(",", ".")), 1)
        return shown((days + _SPREADSHEET_EPOCH) * MINUTES_A_DAY), share * MINUTES_A_DAY, np.nan
    parts = _STAMP.fullmatch(text)
    if not parts or not parts["hour"] or not re.search(r"\d", parts["date"]):
        return text, 0.0, np.nan
    hour = int(parts["hour"]) % 12 + 12 * (parts["half"] in "pP") if parts["half"] else int(parts["hour"])
    minutes = 60 * hour + int(parts["minute"]) + int(parts["second"] or 0) / 60
    if minutes > MINUTES_A_DAY or int(parts["minute"]) > 59:
        return "", 0.0, np.nan
    if written := (parts["offset"] or "").replace(":", ""):
        ahead = 60 * int(written[1:3]) + int(written[3:] or 0)
        return parts["date"], minutes, ahead if written[0] == "+" else -ahead
    return parts["date"], minutes, 0.0 if (parts["zone"] or "").upper() in ("Z", "UTC", "GMT") else np.nan


def _day(text: str, *, day_first: bool) -> float:
    """Days since 1970, or NaN."""
    parts = [part for word in words(text) for part in re.findall(r"\d+|[a-z]+", word)]
    numbers = [part for part in parts if part.isdecimal()]
    months = [_MONTH_OF[part[:3]] for part in parts if part[:3] in _MONTH_OF]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) == 2 and months:  # the last, since a Spanish Tuesday is "mar" too
        numbers, day_first = [numbers[0], str(months[-1]), numbers[1]], True
    if len(numbers) != 3 or max(map(len, numbers)) > 4:
        return np.nan
    a, b, c = map(int, numbers)
    year, month, day = (a, b, c) if len(numbers[0]) == 4 else (c, b, a) if day_first else (c, a, b)
    try:
        return (date(year + 2000 * (year < 100), month, day) - _EPOCH).days if year < 2200 else np.nan
    except ValueError:
        return np.nan


def _days(texts: list[str], order: str | None) -> tuple[Floats, list[Said]]:
    dmy, mdy = (np.array([_day(text, day_first=first) for text in texts]) for first in (True, False))
    if order:
        return dmy if order == "dmy" else mdy, []
    only_dmy, only_mdy = ~np.isnan(dmy) & np.isnan(mdy), np.isnan(dmy) & ~np.isnan(mdy)
    if only_dmy.any() and only_mdy.any():
        return dmy, [say.DATES_MIXED(first=texts[only_dmy.argmax()], second=texts[only_mdy.argmax()])]
    doubtful = np.abs(dmy - mdy) > 0
    if only_dmy.any() or only_mdy.any() or not doubtful.any():
        return mdy if only_mdy.any() else dmy, []
    by_day, by_month = (np.count_nonzero(np.diff(np.unique(days)) == 1) for days in (dmy, mdy))
    cell = texts[doubtful.argmax()]
    if bool(by_day) == bool(by_month):
        return dmy, [say.DATES_AMBIGUOUS(cell=cell)]
    return (dmy, [say.DAY_FIRST(cell=cell)]) if by_day else (mdy, [say.MONTH_FIRST(cell=cell)])
