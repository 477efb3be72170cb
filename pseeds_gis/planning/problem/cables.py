"""The cable of each service drop: the one that it has, or else one sized for current and drop."""

import numpy as np
import pandas as pd

from pseeds_gis.network.hours import curve_rows, solver_curves
from pseeds_gis.network.loads import Loads, customer_loads, power_factors
from pseeds_gis.network.network import Network
from pseeds_gis.network.phases import phase_masks
from pseeds_gis.network.rows import rows_of
from pseeds_gis.network.service_cables import cables_on_sale
from pseeds_gis.network.today import feeders
from pseeds_gis.planning.problem.economics import economics_of
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.schema.tables import records
from pseeds_gis.settings.model import Settings
from solver.model.cases import loss_years
from solver.problem import Floats, Ints

#: With no limit set, as shares of the whole drop allowed from the source: the smallest cable serves up to
#: the first, which leaves the transformer its own drop, and a larger one is sized for the second.
_SERVES_SHARE, _SIZED_SHARE = 2 / 3, 1 / 4


def service_cables(graph: Network, catalogue: Catalogue, settings: Settings) -> pd.DataFrame:
    """Per drop: `cable`, `r_ohm`, `ampacity_a` and `cost_m`.

    An existing cable that is not known is the smallest that carries its load, and has no limit.
    """
    drops, sale = graph.drops, cables_on_sale(catalogue, settings)
    length_m, own_ohm = drops["length_m"].to_numpy(float), drops["r_ohm"].to_numpy(float)
    named, existing = (drops["cable"] != "").to_numpy(bool), drops["existing"].to_numpy(bool)
    listed = rows_of(drops["cable"], sale["name"])
    sized = _sized(graph, sale, settings)
    chosen = sale.iloc[np.where(listed >= 0, listed, np.where(named & ~existing, 0, sized))]
    known = np.where(existing, listed >= 0, length_m > 0)
    ampacity_a = drops["ampacity_a"].to_numpy(float)
    return pd.DataFrame(
        {
            "cable": np.where(known, chosen["name"], np.where(existing, drops["cable"], "")).astype(object),
            "r_ohm": np.where(np.isnan(own_ohm), length_m * chosen["r_ohm_km"].to_numpy() / 1000, own_ohm),
            "ampacity_a": np.where(
                np.isnan(ampacity_a), np.where(known, chosen["ampacity_a"], np.inf), ampacity_a
            ),
            "cost_m": chosen["cost_m"].to_numpy(),
        }
    )


def _sized(graph: Network, sale: pd.DataFrame, settings: Settings) -> Ints:
    """Per drop, the cheapest cable that holds both limits, or failing that the one that comes nearest."""
    network, services = settings.network, settings.services
    volts_ln = np.nan_to_num(np.append(graph.transformers["volts_ln"], np.nan), nan=network.volts_ln)[
        feeders(graph)
    ]
    who, km = graph.drops["customer"].to_numpy(int), graph.drops["length_m"].to_numpy(float) / 1000
    existing = graph.drops["existing"].to_numpy(bool)
    phases = np.bitwise_count(phase_masks(graph.customers["phases"]))[who]
    design_a, loop_a, heat_a2h = (values[who] for values in _currents(graph, settings, volts_ln))
    pct_per_ohm = 100 * loop_a * power_factors(graph.customers, settings)[who] / volts_ln[who]
    value_per_ohm = heat_a2h / 1000 * economics_of(settings).kwh_value * services.price_losses
    allowed_pct = max(network.max_drop_pct + 100 * (network.source_pu - 1), 1.0)

    best, least_excess, least_cost = np.zeros(len(who), dtype=np.int64), *np.full((2, len(who)), np.inf)
    for row, cable in enumerate(records(sale)):
        limit_pct = services.max_drop_pct or allowed_pct * (_SIZED_SHARE if row else _SERVES_SHARE)
        ohm = km * cable.r_ohm_km
        use = np.maximum(design_a / cable.ampacity_a, ~existing * ohm * pct_per_ohm / limit_pct)
        excess = np.maximum(use, 1) + 1e9 * np.maximum(phases.astype(int) - cable.phase_count, 0)
        cost = np.where(existing, row, 1000 * km * cable.cost_m + ohm * value_per_ohm)
        better = (excess < least_excess) | ((excess == least_excess) & (cost < least_cost))
        best[better], least_excess[better], least_cost[better] = row, excess[better], cost[better]
    return best


def _currents(graph: Network, settings: Settings, volts_ln: Floats) -> tuple[Floats, Floats, Floats]:
    """Per customer: the amperes to carry, those that drop its voltage, and their square times hours."""
    loads, network = customer_loads(graph.customers, settings), settings.network
    mean_a, total_kva = 1000 * loads.kva / volts_ln[:, None], loads.kva.sum(axis=1)
    phases = np.bitwise_count(phase_masks(graph.customers["phases"]))
    spread = np.divide(loads.sigma_kva, total_kva, out=np.zeros(len(total_kva)), where=total_kva > 0)
    worst_a, rest_a = mean_a.max(axis=1, initial=0), mean_a.sum(axis=1) - mean_a.max(axis=1, initial=0)
    # The other leg of a split-phase supply cancels its whole current in the neutral, and another phase half.
    cancels = np.where((phases == 2) & (network.systems[0] == "split"), 1.0, 0.5)
    # The flats of a block are shared among its phases, so each phase varies more than the whole does.
    spread *= np.where(graph.customers["dwellings"] > 1, np.sqrt(phases.astype(float)), 1.0)
    neutral_a, (at_risk, hours) = worst_a - cancels * rest_a, _over_time(graph, loads, spread, settings)
    exported_a = 1000 * loads.pv_kw * settings.generation.output / phases / volts_ln
    # A load of constant power draws the most at the lowest voltage allowed.
    lowest_pu = 1 - network.max_drop_pct / 100
    swell = max(1.0, network.z_share * lowest_pu + (1 - network.z_share) / lowest_pu)
    return (
        swell * np.maximum(worst_a * at_risk, exported_a),
        (worst_a + neutral_a) * at_risk,
        (np.square(mean_a).sum(axis=1) + np.square(neutral_a)) * (1 + spread**2) * hours,
    )


def _over_time(graph: Network, loads: Loads, spread: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """Per customer: its greatest demand at risk over its kVA, and the hours at that kVA that lose as much."""
    economics, margin, rows = economics_of(settings), settings.network.risk_z * spread, curve_rows(graph)
    years, weights = loss_years(economics)
    grown = (1 + loads.growth[:, None]) ** (2 * (years - economics.design_year)) @ weights / weights.sum()
    if graph.curves is None or rows is None:
        return 1 + margin, np.dot(np.square(economics.load_levels), economics.level_hours) * grown
    curves = solver_curves(graph.curves)
    at_risk = curves.level[rows] + margin[:, None] * graph.curves.spreads.reshape(curves.level.shape)[rows]
    return at_risk.max(axis=1), (curves.level**2 @ curves.hours * graph.curves.season**2)[rows] * grown
