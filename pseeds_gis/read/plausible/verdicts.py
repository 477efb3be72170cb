"""A column is converted where one other unit fits and ours cannot. Otherwise the likely units are named."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from pseeds_gis.read import units
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import plausibility as say
from pseeds_gis.schema.wording import Phrase

Range = tuple[float, float]


def typical_of(values: Floats) -> float:
    given = values[np.isfinite(values) & (values > 0)]
    return float(np.median(given)) if len(given) else np.nan


def within(value: float, limits: Range) -> bool:
    return limits[0] <= value <= limits[1]


def factors_of(name: str, spellings: Mapping[str, str]) -> dict[str, float]:
    return {words: units.factor(name, unit) or 1.0 for words, unit in spellings.items()}


def fitting(typical: float, limits: Range, factors: Mapping[str, float]) -> dict[str, float]:
    return {unit: factor for unit, factor in factors.items() if within(typical * factor, limits)}


def is_unsettled(sheet: Sheet, name: str) -> bool:
    """Whether the values are the file's, and nothing has settled their unit."""
    return name in sheet.columns and name not in sheet.spec.values and not sheet.states_unit(name)


def _remedy(sheet: Sheet, name: str, factor: float) -> str:
    if sheet.role.endswith("catalogue"):
        return Phrase("give the unit in a row under the heading")
    return Phrase(
        "set scale.{name} = {factor} in [layers.{role}]", name=name, factor=f"{factor:.6g}", role=sheet.role
    )


def convert(sheet: Sheet, name: str, cause: str, unit: str, factor: float) -> float:
    remedy = _remedy(sheet, name, factor)
    sheet.read_in[name] = unit
    sheet.note(say.UNIT_INFERRED(column=sheet.columns[name], cause=cause, unit=unit, remedy=remedy))
    return factor


def doubt(sheet: Sheet, name: str, cause: str, likely: Mapping[str, float], *, refuse: bool = False) -> None:
    advice = Phrase("Check its values and its unit.")
    if likely:
        unit, factor = next(iter(likely.items()))
        each = reduce(lambda first, last: Phrase("{first} or in {last}", first=first, last=last), likely)
        remedy = _remedy(sheet, name, factor)
        advice = Phrase("It may be in {units}. For {unit}, {remedy}.", units=each, unit=unit, remedy=remedy)
    message, confirm = say.UNIT_IMPOSSIBLE if refuse else say.UNIT_DOUBTFUL, _remedy(sheet, name, 1)
    sheet.note(message(column=sheet.columns[name], cause=cause, advice=advice, confirm=confirm))


def convert_or_refuse(sheet: Sheet, name: str, cause: str, fits: Mapping[str, float]) -> float:
    """The factor for a column that cannot be in our unit."""
    if len(fits) == 1:
        return convert(sheet, name, cause, *next(iter(fits.items())))
    doubt(sheet, name, cause, fits, refuse=True)
    return np.nan
