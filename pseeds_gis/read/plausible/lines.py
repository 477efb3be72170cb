"""The lengths, impedances and ampacities of lines."""

from collections.abc import Mapping

import numpy as np
import shapely

from pseeds_gis.read.place.coordinates import is_local
from pseeds_gis.read.plausible.verdicts import (
    convert,
    convert_or_refuse,
    doubt,
    factors_of,
    fitting,
    is_unsettled,
    typical_of,
    within,
)
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import plausibility as say
from pseeds_gis.schema.wording import Phrase

_LENGTH_UNITS: dict[str, str] = {
    Phrase("kilometres"): "km",
    Phrase("feet"): "ft",
    Phrase("miles"): "mi",
    Phrase("thousands of feet"): "kft",
    Phrase("centimetres"): "cm",
}
_OHM_UNITS: dict[str, str] = {
    Phrase("ohms per metre"): "ohm/m",
    Phrase("ohms per foot"): "ohm/ft",
    Phrase("milliohms per km"): "mohm/km",
}
_OHM_UNITS_NEAR_OURS: dict[str, str] = {
    Phrase("ohms per mile"): "ohm/mile",
    Phrase("ohms per 1,000 feet"): "ohm/kft",
}
#: A stated length over the drawn one. Sag and slack add a little, and a sketch misses by more.
_SAME_LENGTH, _ROUGH_LENGTH = (0.92, 1.15), (0.5, 2.0)
_SHORTEST_DRAWN_M, _FAR_OUT_M = 2.0, 50.0
#: From several cables in parallel to the thinnest service wire.
OHM_KM = (0.02, 30.0)
#: The reactance of a wire hardly depends on its size.
_REACTANCE_OHM_KM = (0.002, 10.0)
_MOST_A = 10_000.0
#: Heating ties a wire's ampacity to its resistance: ohm/km x A^1.6 is near 2,000 from 10 to 300 mm².
HEATING_POWER, _USUAL_HEATING, ANY_HEATING = 1.6, (1100.0, 4500.0), (500.0, 6000.0)


def lengths_m(sheet: Sheet, stated: Floats) -> Floats:
    """The stated lengths, in the unit in which they agree with the drawing."""
    if "length_m" not in sheet.columns:
        return stated
    drawn_m = _drawn_m(sheet)
    ratios = stated / drawn_m
    factor = _length_factor(sheet, typical_of(stated), ratios) if is_unsettled(sheet, "length_m") else 1.0
    stated, ratios = stated * factor, ratios * factor
    if factor == 1 and is_unsettled(sheet, "length_m") and not within(typical_of(ratios), (0.1, 10)):
        return stated  # the whole column has its finding
    odd = ((ratios < 0.1) & (drawn_m > 10)) | ((ratios > 10) & (stated > 100))
    if within(typical_of(ratios), _SAME_LENGTH):  # the drawing is to scale, so a smaller miss tells
        odd |= ((ratios < 1 / 3) | (ratios > 3)) & (np.abs(stated - drawn_m) > _FAR_OUT_M)
    sheet.note_rows(
        lambda row: say.LENGTH_DIFFERS(
            **sheet.cell("length_m", row), stated_m=stated[row], drawn_m=drawn_m[row]
        ),
        odd,
    )
    return stated


def _drawn_m(sheet: Sheet) -> Floats:
    drawn_m = shapely.length(sheet.shapes)
    return np.where(sheet.placed & (drawn_m >= _SHORTEST_DRAWN_M), drawn_m, np.nan)


def _length_factor(sheet: Sheet, typical: float, ratios: Floats) -> float:
    factors = factors_of("length_m", _LENGTH_UNITS) | {Phrase("millimetres"): 1e-3}
    ratio, ratios = typical_of(ratios), ratios[np.isfinite(ratios)]
    if not len(ratios):
        if typical < 0.3 and shapely.is_missing(sheet.shapes).all():
            cause = Phrase("is typically {typical:.3g}", typical=typical)
            doubt(sheet, "length_m", cause, {Phrase("kilometres"): 1e3})
        return 1.0
    if within(ratio, _ROUGH_LENGTH):
        return 1.0
    cause = Phrase("is typically {ratio:.3g} times the length that is drawn", ratio=ratio)
    # A drawing on a local grid may be a schematic, or be in another unit itself.
    to_scale = sheet.crs is None or not is_local(sheet.crs) or typical < 1
    for unit, factor in fitting(ratio, _SAME_LENGTH, factors).items():
        if to_scale and np.mean(np.abs(np.log(ratios / ratio)) < 0.3) >= 0.75:
            return convert(sheet, "length_m", cause, unit, factor)
    likely = fitting(ratio, _ROUGH_LENGTH, factors)
    doubt(sheet, "length_m", cause, likely, refuse=bool(likely) and typical < 1)
    return 1.0


def ampacities_a(sheet: Sheet, name: str, values: Floats) -> Floats:
    if is_unsettled(sheet, name) and (typical := typical_of(values)) < 2:
        fits = fitting(typical, (20, 2000), {Phrase("kiloamperes"): 1e3})
        cause = Phrase("is typically {typical:.3g}, too little for amperes", typical=typical)
        return values * convert_or_refuse(sheet, name, cause, fits)
    if is_unsettled(sheet, name):
        odd = ((values > 0) & (values < 2)) | (values > _MOST_A)
        sheet.note_cells(say.AMPACITY_FAR_OUT, name, odd)
    return values


def impedance_factors(sheet: Sheet, ohms: Mapping[str, Floats]) -> dict[str, float]:
    """From each column of resistance or reactance to ohm/km. The resistance of a phase tells the unit."""
    lead = next(
        (name for name in ("r_ohm_km", "r1_ohm_km") if name in ohms and typical_of(ohms[name]) > 0), ""
    )
    if not is_unsettled(sheet, lead):
        return {}
    typical, ampacity_a = (
        typical_of(ohms[lead]),
        ampacities_a(sheet, "ampacity_a", sheet.number("ampacity_a")),
    )
    heating = typical_of(ohms[lead] * ampacity_a**HEATING_POWER)
    if within(typical, OHM_KM):
        _check_resistance(sheet, lead, ohms[lead], heating)
        _check_reactances(sheet, ohms)
        return {}
    factors = factors_of(lead, _OHM_UNITS)
    fits = fitting(heating, _USUAL_HEATING, factors) or fitting(typical, (0.05, 10), factors)
    cause = Phrase("is typically {typical:.3g}, which no LV wire has in ohms per km", typical=typical)
    factor = convert_or_refuse(sheet, lead, cause, fits)
    # The other columns follow if they are as far out.
    out = [
        n
        for n, values in ohms.items()
        if is_unsettled(sheet, n) and within(typical_of(values) / typical, (0.01, 20))
    ]
    sheet.read_in.update(dict.fromkeys(out if lead in sheet.read_in else (), sheet.read_in.get(lead, "")))
    return dict.fromkeys(out, factor)


def _check_resistance(sheet: Sheet, name: str, ohm_km: Floats, heating: float) -> None:
    if heating > 0 and not within(heating, ANY_HEATING):
        likely = fitting(heating, _USUAL_HEATING, factors_of(name, _OHM_UNITS_NEAR_OURS))
        cause = Phrase("does not suit the ampacities, as ohms per km")
        cause = cause if likely else Phrase("{cause} (is it for the whole line?)", cause=cause)
        doubt(sheet, name, cause, likely)
    elif _has_imperial_lengths(sheet) and not sheet.units.get(sheet.columns[name]):
        cause = Phrase("names no unit and is read as ohms per km, though the lengths are in feet or miles")
        doubt(sheet, name, cause, factors_of(name, _OHM_UNITS_NEAR_OURS))
    short = shapely.length(sheet.shapes) < 10
    odd = (ohm_km > 0) & ((ohm_km < OHM_KM[0] / 2) & ~short | (ohm_km > OHM_KM[1]))
    sheet.note_cells(say.RESISTANCE_FAR_OUT, name, odd)


def _check_reactances(sheet: Sheet, ohms: Mapping[str, Floats]) -> None:
    for name in ("x_ohm_km", "x1_ohm_km"):
        if name in ohms and is_unsettled(sheet, name):
            typical = typical_of(ohms[name])
            if typical > 0 and not within(typical, _REACTANCE_OHM_KM):
                likely = fitting(typical, (0.05, 0.6), factors_of(name, _OHM_UNITS))
                cause = Phrase("is typically {typical:.3g}, unlike any wire's", typical=typical)
                doubt(sheet, name, cause, likely)


def _has_imperial_lengths(sheet: Sheet) -> bool:
    if "length_m" not in sheet.columns or not sheet.placed:
        return False
    written = np.array(
        [float(t) if t.replace(".", "", 1).isdecimal() else np.nan for t in sheet.text("length_m")]
    )
    ratio = typical_of(written / _drawn_m(sheet))
    return bool(fitting(ratio, _SAME_LENGTH, factors_of("length_m", {u: u for u in ("ft", "kft", "mi")})))
