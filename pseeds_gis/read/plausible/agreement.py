"""What was read, in our units, against physics and against the row's other columns."""

from collections.abc import Mapping

import numpy as np
import shapely

from pseeds_gis.read.plausible.lines import ANY_HEATING, HEATING_POWER, OHM_KM
from pseeds_gis.read.plausible.verdicts import is_unsettled, typical_of, within
from pseeds_gis.read.table.cells import Floats, Mask, Texts
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.message import Message
from pseeds_gis.schema.messages import plausibility as say

#: Wires a metre apart have about 0.45 ohm/km, and the reactance grows only with the logarithm of that.
_MOST_REACTANCE_OHM_KM = 2.0
#: A switch or a busbar is often drawn as a short line with made-up figures.
_SHORTEST_WIRE_M = 10.0
#: The largest single-phase transformers have 167 kVA, and a dwelling's supply has 200 A at 240 V.
_MOST_ON_ONE_PHASE_KVA, _MOST_DWELLING_KVA = 167.0, 48.0
_HOURS_A_YEAR = 8760.0


def _note(sheet: Sheet, message: Message, name: str, odd: Mask, figures: Floats) -> None:
    """One finding for the column, by its first such row. A `scale` is the user's word that it is right."""
    if odd.any() and name in sheet.columns and name not in sheet.spec.scale and not _has_doubtful_unit(sheet):
        row = int(odd.argmax())
        said = message(**sheet.cell(name, row), value=figures[row], count=odd.sum(), name=name)
        sheet.note_rows(said, np.arange(len(sheet)) == row)


def _has_doubtful_unit(sheet: Sheet) -> bool:
    """A column in the wrong unit disagrees with all the others, which need not be said again."""
    where = (say.UNIT_DOUBTFUL.code, sheet.entry.name, sheet.entry.shown)
    return any((finding.code, finding.layer, finding.file) == where for finding in sheet.log.findings)


def check_wires(sheet: Sheet, ohm_km: Mapping[str, Floats], ampacity_a: Floats) -> None:
    """Units that are stated may be wrong too, and so may single rows of a column that is right."""
    r, x = ohm_km["r_ohm_km"], ohm_km["x_ohm_km"]
    r_name, x_name = (f"{p}_ohm_km" if sheet.has(f"{p}_ohm_km") else f"{p}1_ohm_km" for p in "rx")
    wire = ~(shapely.length(sheet.shapes) < _SHORTEST_WIRE_M) | (typical_of(x) > _MOST_REACTANCE_OHM_KM)
    _note(sheet, say.REACTANCE_IMPOSSIBLE, x_name, wire & (x > _MOST_REACTANCE_OHM_KM), x)
    if not is_unsettled(sheet, r_name):
        _note(
            sheet,
            say.RESISTANCE_IMPOSSIBLE,
            r_name,
            wire & (r > 0) & ((r < OHM_KM[0] / 2) | (r > OHM_KM[1])),
            r,
        )
    heating = r * ampacity_a**HEATING_POWER
    if within(typical_of(heating), ANY_HEATING) or not is_unsettled(sheet, r_name):
        odd = wire & (heating > 3 * ANY_HEATING[1]) & (r <= OHM_KM[1])
        _note(sheet, say.AMPACITY_AGAINST_RESISTANCE, "ampacity_a", odd, r)


def check_customers(sheet: Sheet, kva: Floats, phases: Texts, dwellings: Floats) -> None:
    """`kva` is each row's own demand, however it was given."""
    kw, stated_kva = sheet.number("kw"), sheet.number("kva")
    _note(sheet, say.KW_ABOVE_KVA, "kw", (stated_kva > 0) & (kw > 1.05 * stated_kva), stated_kva)
    peak_kva = np.where(stated_kva > 0, stated_kva, np.where(kw > 0, kva, np.nan))
    for name, hours in (("kwh_year", _HOURS_A_YEAR), ("kwh_month", _HOURS_A_YEAR / 12)):
        mean_kw = sheet.number(name, -np.inf) / hours
        _note(sheet, say.ENERGY_ABOVE_PEAK, name, mean_kw > 1.05 * peak_kva, mean_kw)
    one_phase = np.array([len(text) == 1 and text not in "23" for text in phases], dtype=bool)
    _note(sheet, say.TOO_MUCH_FOR_ONE_PHASE, "phases", one_phase & (kva > _MOST_ON_ONE_PHASE_KVA), kva)
    each = kva / np.where(dwellings > 1, dwellings, np.nan)
    _note(sheet, say.TOO_MUCH_FOR_A_DWELLING, "dwellings", each > _MOST_DWELLING_KVA, each)
    # A block with no more than the layer's single homes was probably given the demand of one.
    alone = typical_of(np.where(dwellings > 1, np.nan, kva))
    _note(sheet, say.DEMAND_OF_ONE_DWELLING, "dwellings", (dwellings >= 4) & (kva > 0) & (kva <= alone), kva)
