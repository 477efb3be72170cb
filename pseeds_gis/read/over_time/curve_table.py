"""A table of load curves: a column for each step, a column for each curve, or a row for each value."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from pseeds_gis.read.content.find import Choice
from pseeds_gis.read.curves import DAYS, Curves, name_key
from pseeds_gis.read.files.features import read_features
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.read.numbers import read_number
from pseeds_gis.read.over_time.tables import heading_test, sheet_of_table
from pseeds_gis.read.table.cells import Floats, is_blank, per_value, texts_of
from pseeds_gis.read.table.columns import used_columns
from pseeds_gis.read.table.filters import wanted_rows
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import curve_tables as say
from pseeds_gis.schema.wording import listing

_STEPS = (24, 48, 96)
_EVERY_DAY = "all"
_DAY_WORDS = {
    "weekday": "weekday weekdays workday workdays wd monfri du diautil util laborable laboral habil",
    "saturday": "saturday saturdays sat sa sab sabado",
    "sunday": "sunday sundays sun su do dom domingo",
    "weekend": "weekend weekends we satsun findesemana fimdesemana",
    _EVERY_DAY: "all everyday daily todos",
}
#: The rows that may stand for each day, best first.
_STAND_INS = {
    "weekday": ("weekday", _EVERY_DAY, "saturday", "weekend", "sunday"),
    "saturday": ("saturday", "weekend", _EVERY_DAY, "weekday", "sunday"),
    "sunday": ("sunday", "weekend", _EVERY_DAY, "saturday", "weekday"),
}
_CLOCK = re.compile(r"(\d{1,2})[:h](\d\d)(?::\d\d)?\s*(?:([ap])\.?\s?m\b)?", re.IGNORECASE)


def open_curve_table(choice: Choice, files: Files) -> Sheet:
    table = read_features(choice.entry, files, heading_test(choice), choice.spec.encoding).table
    sheet = sheet_of_table(choice, files, table)
    sheet.take(wanted_rows(sheet))
    return sheet


def read_curve_table(sheet: Sheet) -> Curves | None:
    """None if it has a fault, which goes to the log, or no curve that is ever above zero."""
    faults = len(sheet.log.errors)
    long = _long_form(sheet)
    words = {word: day for day, texts in _DAY_WORDS.items() for word in texts.split()}
    days = long.choice("day", words, _EVERY_DAY)
    long.set_column(long.columns["value"], _without_per_cent(long))
    values, names = long.number("value"), long.text("curve")
    long.note_rows(say.NO_NAME(), (names == "") & ~long.table.index.duplicated())
    if len(sheet.log.errors) > faults:
        return None
    spelled: dict[str, str] = {}  # one name may be typed in several ways
    names = per_value(names, lambda name: spelled.setdefault(name_key(name), name))
    table = pd.DataFrame({"curve": names, "day": days, "step": long.text("time"), "value": values})
    found: dict[str, dict[str, Floats]] = defaultdict(dict)
    for (name, day), rows in table.groupby(["curve", "day"], sort=False):
        if rows["value"].notna().any():
            with sheet.log.collecting():
                found[str(name)][str(day)] = _one_day(sheet, rows, str(name), str(day))
    return None if len(sheet.log.errors) > faults else _weeks(sheet, found)


def _without_per_cent(sheet: Sheet) -> list[object]:
    """Only a curve's shape counts, so its unit does not."""
    cells = sheet.table[sheet.columns["value"]]
    return [cell.strip().removesuffix("%") if isinstance(cell, str) else cell for cell in cells]


def _long_form(sheet: Sheet) -> Sheet:
    """With a row for each value, and the columns curve, value, and maybe day and time."""
    used = used_columns(sheet.spec, sheet.table, sheet.columns)
    others = [i for i, name in enumerate(sheet.table.columns) if name not in used]
    if sheet.has("curve") and (steps := step_columns(sheet.table, others, _STEPS)):
        return _melted(sheet, steps, "time")
    if sheet.has("curve") and "value" in sheet.columns:
        return sheet
    numeric = [i for i in others if _holds_numbers(sheet.table.iloc[:, i])]
    if sheet.has("curve") and sheet.has("time") and len(numeric) == 1:
        return replace(sheet, columns=sheet.columns | {"value": sheet.table.columns[numeric[0]]})
    if "curve" not in sheet.columns and numeric and (sheet.has("time") or len(sheet) in _STEPS):
        return _melted(sheet, numeric, "curve")
    if sheet.has("curve") and numeric:
        raise sheet.entry.refusal(say.ODD_STEP_COLUMNS(count=len(numeric)))
    raise sheet.entry.refusal(say.NO_CURVES(columns=listing(sheet.table.columns)))


def _holds_numbers(cells: pd.Series) -> bool:
    texts = texts_of(cells)
    texts = texts[~is_blank(texts)]
    return 2 * sum(read_number(text.removesuffix("%")).is_number for text in texts) > len(texts)


def step_columns(table: pd.DataFrame, among: list[int], counts: tuple[int, ...]) -> list[int]:
    """Those whose headings differ only in a number, or else those that hold numbers, if they make a day."""
    families = defaultdict(list)
    for i in among:
        heading = str(table.columns[i])
        families["" if _CLOCK.search(heading) else re.sub(r"\d+([.,]\d+)?", "#", heading)].append(i)
    days = [columns for columns in families.values() if len(columns) in counts]
    numeric = [i for i in among if _holds_numbers(table.iloc[:, i])]
    lone = all(len(columns) < 3 for columns in families.values())
    return days[0] if len(days) == 1 else numeric if lone and len(numeric) in counts else []


def span_of(headings: Iterable[str]) -> str:
    """One name for a run of columns."""
    first, *others = headings
    return f"{first} … {others[-1]}" if others else first


def _melted(sheet: Sheet, columns: list[int], headings_are: str) -> Sheet:
    """The cells of these columns, row by row, with their headings as a column of ours."""
    headings = sheet.table.columns[columns]
    kept = {ours: theirs for ours, theirs in sheet.columns.items() if ours not in ("value", headings_are)}
    table = sheet.table[list(kept.values())].iloc[np.repeat(np.arange(len(sheet)), len(columns))].copy()
    values = span_of(headings) if len(columns) > 1 else f"({headings[0]})"
    table[values] = sheet.table.iloc[:, columns].to_numpy(dtype=object).ravel()
    table[f"({headings_are})"] = np.tile(headings, len(sheet))
    named = kept | {"value": values, headings_are: f"({headings_are})"}
    return replace(sheet, table=table, shapes=np.full(len(table), None), columns=named, _texts={})


def _one_day(sheet: Sheet, rows: pd.DataFrame, name: str, day: str) -> Floats:
    steps, values = rows["step"].to_numpy(dtype=object), rows["value"].to_numpy(float)
    if (steps != "").all() and rows["step"].duplicated().any():
        raise sheet.entry.refusal(say.CURVE_TWICE(name=name, day=day))
    if len(values) not in _STEPS:
        raise sheet.entry.refusal(say.ODD_STEPS(name=name, day=day, count=len(values)))
    if np.isnan(values).any():
        blank = int(np.isnan(values).argmax())
        raise sheet.entry.refusal(say.STEP_BLANK(name=name, day=day, step=steps[blank] or blank + 1))
    places = per_value(steps, _place_in_day).astype(float)
    # Steps that are named by their ends finish with 00:00.
    in_order = np.isnan(places).any() or ((np.diff(places[:-1]) > 0).all() and places[-1] == 0)
    return values if in_order else values[np.argsort(places, kind="stable")]


def _place_in_day(step: str) -> float:
    """A number that rises through the day, from 07:30, 7.5 or POT_31."""
    if step.startswith(("1 day", "1900-01-01 00:00")):  # what a spreadsheet makes of 24:00
        return 24.0
    if clock := _CLOCK.search(step):
        hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "p") if clock[3] else int(clock[1])
        return hour + int(clock[2]) / 60
    number = re.search(r"\d+([.,]\d+)?", step)
    return float(number[0].replace(",", ".")) if number else np.nan


def _weeks(sheet: Sheet, found: dict[str, dict[str, Floats]]) -> Curves | None:
    if idle := [name for name, days in found.items() if not any(day.any() for day in days.values())]:
        sheet.note(say.CURVES_EMPTY(names=listing(idle)))
    found = {name: days for name, days in sorted(found.items()) if name not in idle}
    if not found:
        sheet.note(say.NO_CURVES(columns=listing(sheet.table.columns)))
        return None
    steps = max(len(values) for days in found.values() for values in days.values())
    shapes, partial = np.empty((len(found), len(DAYS), steps)), {}
    for row, (name, days) in enumerate(found.items()):
        for column, day in enumerate(DAYS):
            best = next(stand_in for stand_in in _STAND_INS[day] if stand_in in days)
            shapes[row, column] = np.repeat(days[best], steps // len(days[best]))
            if best != day and best in DAYS:
                partial[name] = True
    if partial:
        sheet.note(say.DAYS_MISSING(names=listing(partial)))
    return Curves.of_shapes(list(found), shapes, "table")
