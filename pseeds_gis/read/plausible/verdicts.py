"""A column is converted where one other unit fits and ours cannot. Otherwise the likely units are named."""

from collections.abc import Mapping

import numpy as np

from pseeds_gis.read import units
from pseeds_gis.read.table.cells import Floats, Mask
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.findings import Severity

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


def is_open(sheet: Sheet, name: str) -> bool:
    """Whether the values are the file's, and nothing has settled their unit."""
    return name in sheet.columns and name not in sheet.spec.values and not sheet.states_unit(name)


def _remedy(sheet: Sheet, name: str, factor: float) -> str:
    if sheet.role.endswith("catalogue"):
        return "give the unit in a row under the heading"
    return f"set scale.{name} = {factor:.6g} in [layers.{sheet.role}]"


def convert(sheet: Sheet, name: str, cause: str, unit: str, factor: float) -> float:
    message = (
        f"The column {sheet.columns[name]} {cause}, so it is read in {unit}. To confirm that, "
        f"{_remedy(sheet, name, factor)}."
    )
    sheet.say("warning", "unit_inferred", message)
    return factor


def doubt(sheet: Sheet, severity: Severity, name: str, cause: str, likely: Mapping[str, float]) -> None:
    advice = "Check its values and its unit."
    if likely:
        unit, factor = next(iter(likely.items()))
        advice = f"It may be in {' or in '.join(likely)}. For {unit}, {_remedy(sheet, name, factor)}."
    keep = f"If it is right, {_remedy(sheet, name, 1)}."
    sheet.say(severity, "unit_doubtful", f"The column {sheet.columns[name]} {cause}. {advice} {keep}")


def settle(sheet: Sheet, name: str, cause: str, fits: Mapping[str, float]) -> float:
    """The factor for a column that cannot be in our unit."""
    if len(fits) == 1:
        return convert(sheet, name, cause, *next(iter(fits.items())))
    doubt(sheet, "error", name, cause, fits)
    return np.nan


def doubt_rows(sheet: Sheet, name: str, cause: str, rows: Mask) -> None:
    """Single values that are far out, in a column whose unit suits the others."""
    sheet.note(
        "warning", "unit_doubtful", lambda i: f"{sheet.quote(name, i)}, {cause}. Check its unit.", rows
    )
