"""A load curve under which the network delivers the energy that was billed."""

import numpy as np
import pandas as pd

from pseeds_gis.network.assets import KVA
from pseeds_gis.network.loads import power_factors
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import study as say
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.planning import EconomicsSettings

_HOURS_A_YEAR = 8760.0
#: A curve whose mean is within this share of the load factor agrees with it.
_AGREES = 0.02


def with_energy_curve(settings: Settings, customers: pd.DataFrame) -> tuple[Settings, list[Finding]]:
    """Where demand comes from energy, settings whose curve has the load factor as its mean.

    The curve goes into the settings, so that a stored plan keeps it. A curve of the user's own is kept too.
    """
    billed_kwh = customers["kwh_year"].to_numpy(float)
    billed = billed_kwh > 0
    if not billed.any():
        return settings, []
    economics, preset = settings.economics, load_settings(preset=settings.preset).economics
    own = (economics.load_levels, economics.level_hours) != (preset.load_levels, preset.level_hours)
    peak_kw = customers[KVA].to_numpy(float).sum(axis=1) * power_factors(customers, settings)
    if own:
        return settings, _own_curve_findings(economics, billed_kwh[billed].sum(), peak_kw[billed].sum())
    kwh = billed_kwh[billed].sum() + peak_kw[~billed].sum() * _full_load_hours(economics)
    load_factor = min(float(kwh / peak_kw.sum() / _HOURS_A_YEAR), 1.0)
    levels, hours = load_curve(load_factor, economics.peak_weight)
    said = say.CURVE_FITTED(load_factor=load_factor, hours=hours[0], level=levels[1])
    fitted = economics.model_copy(update={"load_levels": levels, "level_hours": hours})
    return settings.model_copy(update={"economics": fitted}), [said.at()]


def load_curve(load_factor: float, peak_weight: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """The peak and one base level, with a mean of LF and a mean square of w LF + (1 - w) LF²."""
    base = load_factor * (1 - peak_weight)
    peak_hours = _HOURS_A_YEAR * min((load_factor - base) / (1 - base), 1.0)
    return (1.0, base), (peak_hours, _HOURS_A_YEAR - peak_hours)


def _full_load_hours(economics: EconomicsSettings) -> float:
    return float(np.dot(economics.load_levels, economics.level_hours))


def _own_curve_findings(economics: EconomicsSettings, billed_kwh: float, peak_kw: float) -> list[Finding]:
    ratio = peak_kw * _full_load_hours(economics) / billed_kwh
    if abs(ratio - 1) <= _AGREES:
        return []
    mean, load_factor = _full_load_hours(economics) / _HOURS_A_YEAR, billed_kwh / peak_kw / _HOURS_A_YEAR
    return [say.CURVE_MISMATCH(mean=mean, load_factor=load_factor, share=ratio).at()]
