"""Quantities whose unit the file does not state, checked against the drawing and against physics.

A column is converted where one other unit fits and ours cannot. Otherwise the likely units are named.
"""

from collections.abc import Mapping

import numpy as np
import shapely

from pseeds_gis.findings import Severity
from pseeds_gis.read import units
from pseeds_gis.read.numbers import LEAST_USUAL
from pseeds_gis.read.place.coordinates import is_local
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.sheet import Sheet

Range = tuple[float, float]

_LENGTH_UNITS = {
    "kilometres": "km",
    "feet": "ft",
    "miles": "mi",
    "thousands of feet": "kft",
    "centimetres": "cm",
}
_OHM_UNITS = {"ohms per metre": "ohm/m", "ohms per foot": "ohm/ft", "milliohms per km": "mohm/km"}
_OHM_UNITS_NEAR_OURS = {"ohms per mile": "ohm/mile", "ohms per 1,000 feet": "ohm/kft"}
#: A stated length over the drawn one. Sag and slack add a little, and a sketch misses by more.
_SAME_LENGTH, _ROUGH_LENGTH = (0.92, 1.15), (0.5, 2.0)
_SHORTEST_DRAWN_M = 2.0
#: From several cables in parallel to the thinnest service wire.
_OHM_KM = (0.02, 30.0)
#: Heating ties a wire's ampacity to its resistance: ohm/km x A^1.6 is near 2,000 from 10 to 300 mm².
_HEATING_POWER, _USUAL_HEATING, _ANY_HEATING = 1.6, (1100.0, 4500.0), (500.0, 6000.0)
#: A transformer's losses in watts per kVA of its rating.
_LOSS_W_KVA = {"no_load_w": (0.3, 15.0), "load_loss_w": (3.0, 45.0), "total_loss_w": (4.0, 60.0)}
_USUAL_CUSTOMER_KVA = (0.005, 150.0)


def _typical(values: Floats) -> float:
    given = values[np.isfinite(values) & (values > 0)]
    return float(np.median(given)) if len(given) else np.nan


def _within(value: float, limits: Range) -> bool:
    return limits[0] <= value <= limits[1]


def _factors(name: str, spellings: Mapping[str, str]) -> dict[str, float]:
    return {words: units.factor(name, unit) or 1.0 for words, unit in spellings.items()}


def _fitting(typical: float, limits: Range, factors: Mapping[str, float]) -> dict[str, float]:
    return {unit: factor for unit, factor in factors.items() if _within(typical * factor, limits)}


def _is_open(sheet: Sheet, name: str) -> bool:
    """Whether the values are the file's, and nothing has settled their unit."""
    return name in sheet.columns and name not in sheet.spec.values and not sheet.states_unit(name)


def _remedy(sheet: Sheet, name: str, factor: float) -> str:
    if sheet.role.endswith("catalogue"):
        return "give the unit in a row under the heading"
    return f"set scale.{name} = {factor:.6g} in [layers.{sheet.role}]"


def _convert(sheet: Sheet, name: str, cause: str, unit: str, factor: float) -> float:
    message = (
        f"The column {sheet.columns[name]} {cause}, so it is read in {unit}. To confirm that, "
        f"{_remedy(sheet, name, factor)}."
    )
    sheet.say("warning", "unit_inferred", message)
    return factor


def _doubt(sheet: Sheet, severity: Severity, name: str, cause: str, likely: Mapping[str, float]) -> None:
    advice = "Check its values and its unit."
    if likely:
        unit, factor = next(iter(likely.items()))
        advice = f"It may be in {' or in '.join(likely)}. For {unit}, {_remedy(sheet, name, factor)}."
    keep = f"If it is right, {_remedy(sheet, name, 1)}."
    sheet.say(severity, "unit_doubtful", f"The column {sheet.columns[name]} {cause}. {advice} {keep}")


def _settle(sheet: Sheet, name: str, cause: str, fits: Mapping[str, float]) -> float:
    """The factor for a column that cannot be in our unit."""
    if len(fits) == 1:
        return _convert(sheet, name, cause, *next(iter(fits.items())))
    _doubt(sheet, "error", name, cause, fits)
    return np.nan


def lengths_m(sheet: Sheet, stated: Floats) -> Floats:
    """The stated lengths, in the unit in which they agree with the drawing."""
    if "length_m" not in sheet.columns:
        return stated
    drawn_m = shapely.length(sheet.shapes) if sheet.placed else np.full(len(sheet), np.nan)
    ratios = stated / np.where(drawn_m >= _SHORTEST_DRAWN_M, drawn_m, np.nan)
    factor = _length_factor(sheet, _typical(stated), ratios) if _is_open(sheet, "length_m") else 1.0
    stated, ratios = stated * factor, ratios * factor
    if factor == 1 and _is_open(sheet, "length_m") and not _within(_typical(ratios), (0.1, 10)):
        return stated  # the whole column has its finding

    def message(row: int) -> str:
        return (
            f"{sheet.quote('length_m', row)}, read as {stated[row]:.4g} m, but it is drawn "
            f"{drawn_m[row]:.0f} m long. The stated length is used. Check its unit, or leave it blank."
        )

    odd = ((ratios < 0.1) & (drawn_m > 10)) | ((ratios > 10) & (stated > 100))
    sheet.note("warning", "length_differs", message, odd)
    return stated


def _length_factor(sheet: Sheet, typical: float, ratios: Floats) -> float:
    factors = _factors("length_m", _LENGTH_UNITS) | {"millimetres": 1e-3}
    ratio, ratios = _typical(ratios), ratios[np.isfinite(ratios)]
    if not len(ratios):
        if typical < 0.3 and shapely.is_missing(sheet.shapes).all():
            _doubt(sheet, "warning", "length_m", f"is typically {typical:.3g}", {"kilometres": 1e3})
        return 1.0
    if _within(ratio, _ROUGH_LENGTH):
        return 1.0
    cause = f"is typically {ratio:.3g} times the length that is drawn"
    # A drawing on a local grid may be a schematic, or be in another unit itself.
    to_scale = sheet.crs is None or not is_local(sheet.crs) or typical < 1
    for unit, factor in _fitting(ratio, _SAME_LENGTH, factors).items():
        if to_scale and np.mean(np.abs(np.log(ratios / ratio)) < 0.3) >= 0.75:
            return _convert(sheet, "length_m", cause, unit, factor)
    likely = _fitting(ratio, _ROUGH_LENGTH, factors)
    _doubt(sheet, "error" if likely and typical < 1 else "warning", "length_m", cause, likely)
    return 1.0


def ampacities_a(sheet: Sheet, name: str, values: Floats) -> Floats:
    if _is_open(sheet, name) and (typical := _typical(values)) < 2:
        fits = _fitting(typical, (20, 2000), {"kiloamperes": 1e3})
        return values * _settle(sheet, name, f"is typically {typical:.3g}, too little for amperes", fits)
    return values


def impedance_factors(sheet: Sheet, ohms: Mapping[str, Floats]) -> dict[str, float]:
    """From each column of resistance or reactance to ohm/km. The resistance of a phase tells the unit."""
    lead = next((name for name in ("r_ohm_km", "r1_ohm_km") if _typical(ohms[name]) > 0), "")
    if not _is_open(sheet, lead):
        return {}
    typical, ampacity_a = _typical(ohms[lead]), ampacities_a(sheet, "ampacity_a", sheet.number("ampacity_a"))
    heating = _typical(ohms[lead] * ampacity_a**_HEATING_POWER)
    if _within(typical, _OHM_KM):
        _check_resistance(sheet, lead, ohms[lead], heating)
        return {}
    factors = _factors(lead, _OHM_UNITS)
    fits = _fitting(heating, _USUAL_HEATING, factors) or _fitting(typical, (0.05, 10), factors)
    factor = _settle(sheet, lead, f"is typically {typical:.3g}, which no LV wire has in ohms per km", fits)
    # The other columns follow if they are as far out.
    out = [
        n
        for n, values in ohms.items()
        if _is_open(sheet, n) and _within(_typical(values) / typical, (0.01, 20))
    ]
    return dict.fromkeys(out, factor)


def _check_resistance(sheet: Sheet, name: str, ohm_km: Floats, heating: float) -> None:
    if heating > 0 and not _within(heating, _ANY_HEATING):
        likely = _fitting(heating, _USUAL_HEATING, _factors(name, _OHM_UNITS_NEAR_OURS))
        cause = "does not suit the ampacities, as ohms per km"
        _doubt(sheet, "warning", name, cause + ("" if likely else " (is it for the whole line?)"), likely)
    elif _has_imperial_lengths(sheet) and not sheet.units.get(sheet.columns[name]):
        cause = "names no unit and is read as ohms per km, though the lengths are in feet or miles"
        _doubt(sheet, "warning", name, cause, _factors(name, _OHM_UNITS_NEAR_OURS))
    remedy = "which is no LV wire's in ohms per km. Check its unit, unless it is a switch or a busbar."
    short = shapely.length(sheet.shapes) < 10
    odd = (ohm_km > 0) & ((ohm_km < _OHM_KM[0] / 2) & ~short | (ohm_km > _OHM_KM[1]))
    sheet.note("warning", "unit_doubtful", lambda i: f"{sheet.quote(name, i)}, {remedy}", odd)


def _has_imperial_lengths(sheet: Sheet) -> bool:
    if "length_m" not in sheet.columns or not sheet.placed:
        return False
    written = np.array(
        [float(t) if t.replace(".", "", 1).isdecimal() else np.nan for t in sheet.text("length_m")]
    )
    drawn_m = shapely.length(sheet.shapes)
    ratio = _typical(written / np.where(drawn_m >= _SHORTEST_DRAWN_M, drawn_m, np.nan))
    return bool(_fitting(ratio, _SAME_LENGTH, _factors("length_m", {u: u for u in ("ft", "kft", "mi")})))


def ratings_kva(sheet: Sheet, kva: Floats) -> Floats:
    typical = _typical(kva)
    if not _is_open(sheet, "kva") or not (typical < 1 or typical >= 5000):
        return kva
    fits = _fitting(typical, (5, 3150), {"VA": 1e-3, "MVA": 1e3})
    return kva * _settle(sheet, "kva", f"is typically {typical:g}, which is no LV transformer's kVA", fits)


def per_cents(sheet: Sheet, name: str, values: Floats) -> Floats:
    """A transformer's impedance, which is often given in per unit."""
    # The least that a real unit has in per cent is far above the most that one has in per unit.
    least, most = (0.002, 0.04) if name == "r_pct" else (0.01, 0.15)
    in_per_unit = (values >= least) & (values <= most)
    if not in_per_unit.any() or not _is_open(sheet, name):
        return values
    cause = f"has values such as {values[in_per_unit][0]:g}, which no transformer has in per cent"
    if in_per_unit.sum() == (values > 0).sum():
        return values * _convert(sheet, name, cause, "per unit", 100)
    message = "which is read in per unit, though other rows are in per cent. Give them all in one."
    sheet.note("warning", "unit_inferred", lambda i: f"{sheet.quote(name, i)}, {message}", in_per_unit)
    return np.where(in_per_unit, values * 100, values)


def losses_w(sheet: Sheet, name: str, kva: Floats) -> Floats:
    values, limits = sheet.number(name), _LOSS_W_KVA[name]
    per_kva = _typical(values / np.where(kva > 0, kva, np.nan))
    if not _is_open(sheet, name) or not per_kva < limits[0] / 5:
        return values
    cause = f"is typically {_typical(values):.3g}, too little for a transformer's loss in watts"
    in_kw, in_per_cent = _within(per_kva * 1e3, limits), _within(_typical(values) * 10, limits)
    # At 100 kVA the two readings agree.
    if in_kw and (not in_per_cent or (np.abs(kva[values > 0] - 100) <= 10).all()):
        return values * _convert(sheet, name, cause, "kilowatts", 1e3)
    cause += ". If it is in per cent of the rating, give it in watts" * in_per_cent
    _doubt(
        sheet,
        "error" if in_kw or in_per_cent else "warning",
        name,
        cause,
        {"kilowatts": 1e3} if in_kw else {},
    )
    return values


def check_demand(sheet: Sheet, name: str) -> None:
    """Demand has no yardstick, so it is only ever doubted."""
    if not _is_open(sheet, name):
        return
    values = sheet.number(name, -np.inf)
    typical, given = _typical(values), values[values > 0]
    if name in LEAST_USUAL:
        if (given < LEAST_USUAL[name]).sum() > len(given) / 3:
            cause = f"has many values under {LEAST_USUAL[name]:g}, very little for a customer's kWh"
            _doubt(sheet, "warning", name, cause, {"thousands of kWh, as where 1.800 became 1.8": 1e3})
    elif len(given) >= 5 and not _within(typical, _USUAL_CUSTOMER_KVA):
        small, large = ("watts", "MW") if name.startswith("kw") else ("VA", "MVA")
        likely = {small: 1e-3} if typical > 1 else {large: 1e3}
        _doubt(sheet, "warning", name, f"is typically {typical:.3g}, unusual for an LV customer", likely)
