"""Each customer's peak demand, from whichever columns its layer has."""

import re
from dataclasses import dataclass

import numpy as np

from pseeds_gis.read.content.variation import default_kva
from pseeds_gis.read.names import UNITLESS_DEMAND, is_among, words
from pseeds_gis.read.numbers import BLANKS
from pseeds_gis.read.plausible.customers import DOUBTFUL_KVA, check_demand, fractions
from pseeds_gis.read.report import ALL
from pseeds_gis.read.table.cells import Floats, Mask, among, folded, per_value, value_key
from pseeds_gis.read.table.columns import DEMAND_COLUMNS
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.model import Settings

_HOURS = {"kwh_month": 730.0, "kwh_year": 8760.0}
_USUAL_LOAD_FACTOR = 0.3


@dataclass(frozen=True)
class Demand:
    """In kVA, and NaN where not given."""

    per_phase: Floats  #: (rows, 3)
    total: Floats  #: the row's own, however it is given
    standard: Floats  #: its class's, or the default
    kwh_year: Floats  #: where the total comes from energy


def read_demand(sheet: Sheet, settings: Settings) -> Demand:
    power_factor = _fraction(sheet, "power_factor", settings.network.power_factor)
    per_phase = np.column_stack([sheet.number(f"kva_{phase}") for phase in "abc"])
    kw_per_phase = np.column_stack([sheet.number(f"kw_{phase}") for phase in "abc"])
    per_phase = np.where(
        _sum(per_phase)[:, None] > 0, per_phase, _or(kw_per_phase / power_factor[:, None], per_phase)
    )
    total = _sum(per_phase)
    kva = sheet.number("kva")
    _check_total(sheet, total, kva)
    total = _first_given(_first_given(total, kva), sheet.number("kw") / power_factor)
    kwh_year = np.full(len(sheet), np.nan)
    for name, hours in _HOURS.items():
        mean_kw = _energy_kwh(sheet, name) / hours
        if (~(total > 0) & (mean_kw >= 0)).any():
            kwh_year = np.where(~(total > 0) & (mean_kw > 0), mean_kw * _HOURS["kwh_year"], kwh_year)
            total = _first_given(total, mean_kw / _load_factor(sheet, settings) / power_factor)
    per_phase = np.where(_sum(per_phase)[:, None] > 0, np.nan_to_num(per_phase), np.nan)
    _check_units(sheet, total)
    for name in (*DEMAND_COLUMNS, "sigma_kva"):
        check_demand(sheet, name)
    return Demand(per_phase, total, _standard_demand(sheet, settings, np.isnan(total)), kwh_year)


def _energy_kwh(sheet: Sheet, name: str) -> Floats:
    """A net meter's reading is negative where its customer exports more than it takes."""
    kwh = sheet.number(name, -np.inf)
    exports = kwh < 0
    if exports.sum() > max(1, (kwh > 0).sum()):
        message = (
            f"Most values of {sheet.columns.get(name, name)} are negative. Give the energy that is taken as "
            "positive, and leave what is not known blank."
        )
        sheet.say("error", "value_out_of_range", message)
    remedy = "so it exports more than it takes, and that is read as 0. If it draws at the peak, give its kva."
    sheet.note("warning", "energy_exported", lambda i: f"{sheet.quote(name, i)}, {remedy}", exports)
    return np.where(exports, 0.0, kwh)


def _sum(per_phase: Floats) -> Floats:
    return np.where(np.isnan(per_phase).all(axis=1), np.nan, np.nansum(per_phase, axis=1))


def _or(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def _first_given(first: Floats, second: Floats) -> Floats:
    """Exports write 0 in the columns that a row does not use, so a zero gives way to a value."""
    return np.where((first > 0) | np.isnan(second), first, second)


def _fraction(sheet: Sheet, name: str, otherwise: float) -> Floats:
    values = fractions(sheet, name)
    return np.where(values > 0, values, otherwise)


def _load_factor(sheet: Sheet, settings: Settings) -> Floats:
    setting = getattr(sheet.spec, "load_factor", None) or settings.demand.load_factor
    factors = _fraction(sheet, "load_factor", setting or np.nan)
    if np.isnan(factors).any():
        message = (
            f"Its kWh are turned into peak demand with a load factor of {_USUAL_LOAD_FACTOR}, which is "
            "only a usual value. Set demand.load_factor to your own."
        )
        sheet.say("warning", "load_factor_assumed", message)
    return _or(factors, _USUAL_LOAD_FACTOR)


def _check_total(sheet: Sheet, per_phase_sum: Floats, kva: Floats) -> None:
    differs = (per_phase_sum > 0) & (kva > 0) & (np.abs(per_phase_sum - kva) > 0.02 + 0.01 * kva)

    def message_for(row: int) -> str:
        return (
            f"{sheet.quote('kva', row)}, but its phases add up to {per_phase_sum[row]:g} kVA, which is used."
        )

    sheet.note("warning", "demand_conflict", message_for, differs)


def _check_units(sheet: Sheet, total: Floats) -> None:
    theirs = sheet.columns.get("kva", "")
    if is_among(theirs, UNITLESS_DEMAND) and "kva" not in sheet.spec.columns:
        message = (
            f"The column {theirs} names no unit, and is read as kVA. Map it as columns.kva, or columns.kw."
        )
        sheet.say("warning", "unit_assumed", message)

    def message_for(row: int) -> str:
        return (
            f"Its demand of {total[row]:,.0f} kVA is beyond an LV supply. If the unit is VA or W, set scale."
        )

    sheet.note("warning", "demand_doubtful", message_for, total > DOUBTFUL_KVA)


def _standard_demand(sheet: Sheet, settings: Settings, needed: Mask) -> Floats:
    by_class = {value_key(name): kva for name, kva in settings.demand.by_class.items()}
    standard = per_value(folded(sheet.text("class")), lambda name: by_class.get(name, np.nan)).astype(float)
    lacking = needed & np.isnan(standard)
    for name in DEMAND_COLUMNS:
        lacking &= among(folded(sheet.text(name)), BLANKS)  # a cell at fault has its own error
    kva = default_kva(settings)
    if lacking.any() and kva is None:
        _refuse(sheet, lacking, by_class=bool(by_class))
    elif lacking.any():
        _note_default(sheet, lacking, kva or 0.0, by_class=bool(by_class))
    return _or(standard, kva or 0.0)


def _has_demand(sheet: Sheet) -> bool:
    return any(sheet.has(name) for name in DEMAND_COLUMNS)


def _refuse(sheet: Sheet, lacking: Mask, *, by_class: bool) -> None:
    if any(sheet.spec.columns.get(name) and name not in sheet.columns for name in DEMAND_COLUMNS):
        return  # the missing column has its own error
    if by_class and sheet.has("class"):
        classes = listing(repr(name) for name in sorted(set(sheet.text("class")[lacking])))
        message = f"These classes have no demand: {classes}. Add them to demand.by_class, or give --kva."
        sheet.say("error", "demand_missing", message)
    elif _has_demand(sheet):
        # A refusal shows no warnings, so that of an unmatched key would go unseen.
        joined = " The joined table may lack its key." * bool(sheet.spec.join)
        message = f"It has no demand.{joined} Fill it in, or give a default with --kva."
        sheet.note("error", "demand_missing", message, lacking)
    else:
        message = (
            f"No column of demand is recognised among: {listing(sheet.table.columns, ALL)}. Give each "
            "customer's peak with --kva, or name the column as columns.kva or columns.kw in "
            "[layers.customers]."
        )
        sheet.say("error", "demand_missing", message)


def _note_default(sheet: Sheet, lacking: Mask, kva: float, *, by_class: bool) -> None:
    if _has_demand(sheet) or by_class:
        sheet.note(
            "warning", "demand_defaulted", f"It has no demand, and takes the default of {kva:g} kVA.", lacking
        )
    pattern = re.compile(r"k?va|kwh?|demanda?|consum\w*|potencia|carga|load")
    unused = [c for c in sheet.table.columns if c not in sheet.columns.values()]
    likely = [c for c in unused if c not in sheet.spec.columns and any(map(pattern.fullmatch, words(c)))]
    if likely and not _has_demand(sheet):
        message = (
            f"Every customer takes the default of {kva:g} kVA, though {listing(likely)} may hold demand. "
            "To use it, name it as columns.kva, columns.kw or columns.kwh_month in [layers.customers]."
        )
        sheet.say("warning", "demand_column_unused", message)
