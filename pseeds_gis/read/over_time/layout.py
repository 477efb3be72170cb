"""Which columns of a table of readings are which, and the unit that they are in."""

import re
from dataclasses import dataclass, field

from pseeds_gis.read.content.find import Choice
from pseeds_gis.read.log import suggestion
from pseeds_gis.read.names import COLUMNS
from pseeds_gis.read.over_time.curve_table import span_of, step_columns
from pseeds_gis.read.over_time.stamps import MINUTES_A_DAY, clock, is_stamp
from pseeds_gis.read.over_time.stream import Stream
from pseeds_gis.read.spelling import is_among, words
from pseeds_gis.read.table.cells import texts_of
from pseeds_gis.read.table.columns import their_column
from pseeds_gis.schema.messages import columns
from pseeds_gis.schema.messages import meters as say
from pseeds_gis.schema.wording import listing

#: To kW or to kWh.
UNITS = {"kw": 1.0, "kwh": 1.0, "w": 1e-3, "wh": 1e-3, "mw": 1e3, "mwh": 1e3}
_UNIT_AT_END = re.compile(r"(.+?)[\s_-]*(?:[(\[]\s*([km]?wh?)\b[^)\]]*[)\]]|(?<=[\s_-])(kwh?|wh))\s*", re.I)
_UNIT_COLUMNS = "unit units uom unit_of_measure unidad unidade"
_STEPS_A_DAY = (24, 48, 72, 96, 144, 288)
#: Beside a date, the time may be called what a step of a load curve is.
_NAMES = COLUMNS["readings"] | {
    "time": " ".join(COLUMNS[role]["time"] for role in ("readings", "load_curves"))
}
_ZONE_WORDS = ("utc", "gmt", "local")


@dataclass(frozen=True)
class Layout:
    """Columns by position. Each of `values` is a meter's, or else a time's, or else the only one."""

    meter: int | None
    times: list[int]  #: a date and a time, one column with both, or none
    values: list[int]
    units: list[str]  #: of each of `values`, and "" where nothing says
    meters: list[str] = field(default_factory=list)  #: of each of `values`, in a table without `meter`
    clocks: list[str] = field(default_factory=list)  #: of each of `values`, in a table with a row a day
    unit_column: int | None = None

    def columns_read(self, names: list[str]) -> list[dict[str, str]]:
        """As a summary's `inputs` lists them. `names` are the table's headings."""
        ours = dict(zip(self.times[::-1], ("time", "date"), strict=False)) | {self.meter: "cust_id"}
        read = [{"column": names[i], "field": name, "unit": ""} for i, name in ours.items() if i is not None]
        unit = self.units[0].replace("w", "W").replace("m", "M")
        return [*read, {"column": span_of(names[i] for i in self.values), "field": "value", "unit": unit}]


def layout_of(stream: Stream, choice: Choice) -> Layout:
    names = [str(name) for name in stream.head.columns]
    found = _recognised(names, stream, choice)
    meter, times = found.get("cust_id"), _time_columns(stream, found)
    unit_column = next((i for i, name in enumerate(names[:20]) if is_among(name, _UNIT_COLUMNS)), None)
    filters = {
        their_column(name, stream.head, choice.entry) for name in (*choice.spec.keep, *choice.spec.drop)
    }
    taken = {meter, unit_column, *times, found.get("time"), found.get("date")}
    taken |= {i for i, name in enumerate(names[:20]) if is_among(_bare(name), _NAMES["time"])}
    others = [i for i, name in enumerate(names) if i not in taken and name and name not in filters]
    named = [found[name] for name in ("kwh", "kw", "value") if name in found]
    stamped = [i for i in others if is_stamp(names[i])] if meter is not None and not times else []
    steps = step_columns(stream.head, others, _STEPS_A_DAY) if len(times) == 1 and not named else []
    if steps and meter is None and not all(re.search(r"\d[:h]\d\d", names[i]) for i in steps):
        steps = []  # as many meters as a day has steps

    def units(values: list[int]) -> list[str]:
        whole = _unit_of_table(stream, choice)
        ours = {found[name]: name for name in ("kw", "kwh") if name in choice.spec.columns and name in found}
        stated = [_unit_in(stream.units.get(names[i], "")) or _unit_in(names[i]) for i in values]
        given = getattr(choice.spec, "unit", None)
        return [given or ours.get(i) or unit or whole for i, unit in zip(values, stated, strict=True)]

    if len(stamped) >= _STEPS_A_DAY[0]:
        return Layout(meter, [], stamped, units(stamped), [], [names[i] for i in stamped], unit_column)
    if not times:
        raise choice.entry.refusal(say.NO_TIMES(columns=listing(names)))
    own = [str(choice.spec.defaults.get("cust_id", choice.entry.name))]
    if steps:
        clocks = [clock(k * MINUTES_A_DAY / len(steps)) for k in range(len(steps))]
        return Layout(meter, times, steps, units(steps), own, clocks, unit_column)
    if meter is None and not named and others:
        meters = [parts[1] if (parts := _UNIT_AT_END.fullmatch(names[i])) else names[i] for i in others]
        return Layout(None, times, others, units(others), meters, [], unit_column)
    values = named[:1] or [i for i in others if _unit_in(names[i])] or others
    if len(values) != 1:
        raise choice.entry.refusal(say.NO_VALUES(columns=listing(names)))
    return Layout(meter, times, values, units(values), own, [], unit_column)


def _recognised(names: list[str], stream: Stream, choice: Choice) -> dict[str, int]:
    """Our column to the position of the file's: those that the settings name, then the others by name."""
    spec = choice.spec.columns
    found = {
        ours: names.index(their_column(theirs, stream.head, choice.entry))
        for ours, theirs in spec.items()
        if theirs
    }
    if unknown := sorted(spec.keys() - _NAMES.keys()):
        hint = suggestion(unknown[0], _NAMES)
        raise choice.entry.refusal(columns.COLUMN_UNKNOWN(name=unknown[0], role=choice.role, suggestion=hint))
    bare = {i: _bare(names[i]) for i in _at_the_ends(len(names))}
    for ours, aliases in _NAMES.items():
        if ours in spec or (ours in ("kw", "kwh", "value") and {"kw", "kwh", "value"} & spec.keys()):
            continue
        fitting = (
            i
            for alias in aliases.split()
            for i, name in bare.items()
            if i not in found.values() and (is_among(names[i], alias) or is_among(name, alias))
        )
        if (best := next(fitting, None)) is not None:
            found[ours] = best
    return found


def _at_the_ends(columns: int, first: int = 20) -> list[int]:
    """Between these, a heading is a meter's or a step's."""
    return [i for i in range(columns) if i < first or i >= columns - 2]


def _bare(name: str) -> str:
    return " ".join(word for word in words(re.sub(r"[(\[].*", "", name)) if word not in _ZONE_WORDS)


def _time_columns(stream: Stream, found: dict[str, int]) -> list[int]:
    """By their cells as well as their names, since "time" may lack the date, and "date" hold the time."""

    def mostly(*columns: int) -> bool:
        cells = [texts_of(stream.head.iloc[:, column]) for column in columns]
        texts = [" ".join(row) for row in zip(*cells, strict=True) if all(row)]
        return 2 * sum(map(is_stamp, texts)) > len(texts)

    time, day = found.get("time"), found.get("date")
    if time is not None and mostly(time):
        return [time]
    if day is not None and mostly(day):
        return [day] if time is None else [day, time]
    unnamed = (i for i in _at_the_ends(stream.head.shape[1], 3) if i not in found.values() and mostly(i))
    return [*next(([i] if time is None else [i, time] for i in unnamed), [])]


def _unit_in(text: str) -> str:
    """A heading's: `kWh`, `Demand (W)` or `H12_kwh`. A meter that is called W or MW has none."""
    if parts := _UNIT_AT_END.fullmatch(text):
        return (parts[2] or parts[3]).lower()
    found = {word for word in words(text) if word in ("kw", "kwh", "wh")}
    return found.pop() if len(found) == 1 else ""


def _unit_of_table(stream: Stream, choice: Choice) -> str:
    """From `scale`, or from the title, the worksheet's name, the file's or the first heading."""
    scaled = [name for name in ("kw", "kwh") if name in choice.spec.scale]
    texts = (stream.title, choice.entry.name, choice.entry.file.stem, *map(str, stream.head.columns[:1]))
    return next(filter(None, (*scaled, *map(_unit_in, texts))), "")
