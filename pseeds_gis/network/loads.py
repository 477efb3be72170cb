"""Each customer's mean peak, standard deviation and generation, as the limits are checked with them."""

from dataclasses import dataclass
from hashlib import blake2b

import numpy as np
import pandas as pd

from pseeds_gis.network.assets import KVA
from pseeds_gis.network.growth import growth_by
from pseeds_gis.network.phases import BITS, phase_masks
from pseeds_gis.read.content.variation import fit_table
from pseeds_gis.settings.demand_rules import ChargerSettings, GenerationSettings
from pseeds_gis.settings.model import Settings
from solver.problem import Floats


@dataclass(frozen=True)
class Loads:
    """`kva` and `sigma_kva` are those of the design year, and include chargers."""

    kva: Floats  #: (customers, 3)
    sigma_kva: Floats  #: 0 throughout when no risk is stated
    pv_kw: Floats
    ev_kw: Floats
    pf: Floats
    motor_kw: Floats
    start_x: Floats
    start_kva: Floats  #: what its motor draws at rest, at nominal voltage
    growth: Floats  #: of `kva`, as a fraction a year
    sigma_growth: Floats


def customer_loads(customers: pd.DataFrame, settings: Settings) -> Loads:
    """The loads of a graph's customers."""
    ev_kw = _own_or_drawn(customers, "ev_kw", settings.chargers)
    kva, sigma_kva = _demand_in(customers, settings, ev_kw, settings.design_year)
    growth = sigma_growth = np.zeros(len(kva))
    if settings.demand.growth_pct_year:
        # Not the settings' rate: a charger does not grow, and a usual deviation grows less than its mean.
        years = max(settings.design_year, 1)
        today, later = (_demand_in(customers, settings, ev_kw, year) for year in (0, years))
        growth, sigma_growth = (
            _rate(today[0].sum(axis=1), later[0].sum(axis=1), years),
            _rate(today[1], later[1], years),
        )
    pv_kw, motors = _own_or_drawn(customers, "pv_kw", settings.generation), settings.motors
    motor_kw, start_x = (
        _own_or(customers, "motor_kw", 0.0),
        _own_or(customers, "start_x", motors.start_multiple),
    )
    start_kva = motor_kw * motors.kva_per_kw * start_x
    return Loads(
        kva,
        sigma_kva,
        pv_kw,
        ev_kw,
        power_factors(customers, settings),
        motor_kw,
        start_x,
        start_kva,
        growth,
        sigma_growth,
    )


def _demand_in(
    customers: pd.DataFrame, settings: Settings, ev_kw: Floats, year: int
) -> tuple[Floats, Floats]:
    """The mean by phase, and the standard deviation."""
    growth = growth_by(customers, settings.demand, year)
    kva = np.array(customers[KVA], dtype=np.float64, order="C") * growth[:, None]
    charger_kva, charger_sigma_kva = charger_demand(ev_kw, settings)
    sigma_kva = np.zeros(len(kva))
    if settings.network.risk_z > 0:
        own = customers["sigma_kva"].to_numpy(float) * growth
        dwellings = customers["dwellings"].to_numpy(float)
        each_kva = kva.sum(axis=1) / dwellings
        large = each_kva / growth > settings.demand.three_phase_above_kva + 1e-9
        usual = np.where(large | customers["lighting"], 0.0, _usual_sigma_kva(each_kva, settings))
        usual *= np.sqrt(dwellings)  # they vary independently
        sigma_kva = np.hypot(np.where(np.isnan(own), usual, own), charger_sigma_kva)
    if ev_kw.any():
        connected = (phase_masks(customers["phases"])[:, None] & BITS) > 0
        kva += connected * (charger_kva / connected.sum(axis=1))[:, None]
    return kva, sigma_kva


def _rate(first: Floats, last: Floats, years: int) -> Floats:
    return np.divide(last, first, out=np.ones(len(first)), where=first > 0) ** (1 / years) - 1


def power_factors(customers: pd.DataFrame, settings: Settings) -> Floats:
    return _own_or(customers, "pf", settings.network.power_factor)


def _own_or(customers: pd.DataFrame, column: str, usual: float) -> Floats:
    own = customers[column].to_numpy(float)
    return np.where(own > 0, own, usual)


def charger_demand(ev_kw: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """The mean and the standard deviation, in kVA, of a load that is either on or off."""
    chance, kva = settings.chargers.on_at_peak, ev_kw / settings.network.power_factor
    return chance * kva, np.sqrt(chance * (1 - chance)) * kva


def _usual_sigma_kva(mean_kva: Floats, settings: Settings) -> Floats:
    diversity = settings.diversity
    factor = diversity.factor
    if diversity.by_count:
        fit = fit_table(diversity.by_count)
        factor = fit.margin_kva / settings.network.risk_z / fit.mean_kva**diversity.exponent
    return factor * mean_kva**diversity.exponent


def _own_or_drawn(customers: pd.DataFrame, column: str, draw: GenerationSettings | ChargerSettings) -> Floats:
    """A customer's lot comes from its id, so it does not depend on the order of rows or on the share."""
    own, drawn = customers[column].to_numpy(float), np.zeros(len(customers))
    if draw.share_pct:
        rows = np.flatnonzero(~customers["lighting"].to_numpy(bool))
        ids = customers["cust_id"].to_numpy()[rows]
        lots = [blake2b(f"{column} {draw.seed} {name}".encode(), digest_size=8).hexdigest() for name in ids]
        drawn[rows[np.argsort(lots)[: round(len(rows) * draw.share_pct / 100)]]] = draw.kw
    return np.where(np.isnan(own), drawn, own)
