"""Customers whose demand is scaled to what the meter of their transformer read."""

from collections.abc import Mapping

import numpy as np

from pseeds_gis.network.arrays import bools, floats
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.loads import power_factors
from pseeds_gis.network.network import Network
from pseeds_gis.network.today import feeders
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import meters as say
from pseeds_gis.settings.model import Settings

_HOURS = 24
#: Beyond this either way, the meter or the list of its customers is more likely wrong than their demand.
_DOUBTFUL_FACTOR = 2.0


def with_unit_meters(
    network: Network, peaks_kw: Mapping[str, float], settings: Settings
) -> tuple[Network, list[Finding]]:
    """So that each circuit's highest hour is its meter's.

    What is known is left alone: lamps, and customers with readings. Where there are no others, those with
    readings are scaled up for what nobody is billed for, but never down.
    """
    customers, curves, units = network.customers, network.curves, network.transformers
    if not peaks_kw or curves is None:
        return network, []
    rows, fed_by = curves.rows(customers["curve"]), feeders(network)
    kw = floats(customers[KVA]).sum(axis=1) * power_factors(customers, settings)
    hourly = curves.values.reshape(len(curves.names), -1, curves.steps // _HOURS).mean(axis=2)
    lamps, factors, findings = bools(customers["lighting"]), np.ones(len(customers)), []
    for unit in np.flatnonzero(units["trafo_id"].isin(list(peaks_kw))).tolist():
        name, fed = units["trafo_id"].iat[unit], (fed_by == unit) & (kw > 0)
        peak_kw = peaks_kw[name]
        unknown = fed & ~lamps & ~curves.metered[rows]
        scaled = next((who for who in (unknown, fed & ~lamps) if who.any()), fed)
        moving, fixed = (kw[who] @ hourly[rows[who]] for who in (scaled, fed & ~scaled))
        factor = float(np.min((peak_kw - fixed)[moving > 0] / moving[moving > 0], initial=np.inf))
        if not fed.any():
            said = say.UNIT_UNLOADED(peak_kw=peak_kw)
        elif factor <= 0 or (factor < 1 / _DOUBTFUL_FACTOR and not unknown.any()):
            said = say.UNIT_NOT_SCALED(peak_kw=peak_kw)
        else:
            factors[scaled] = factor = factor if unknown.any() else max(factor, 1.0)
            message = (
                say.UNIT_SCALED if 1 / _DOUBTFUL_FACTOR < factor < _DOUBTFUL_FACTOR else say.UNIT_SCALED_FAR
            )
            before_kw = float((moving + fixed).max())
            said = message(peak_kw=peak_kw, before_kw=before_kw, count=int(scaled.sum()), factor=factor)
        findings.append(said.at("transformers", name, units.geometry.iat[unit].centroid))
    columns = {name: floats(customers[name]) * factors for name in (*KVA, "sigma_kva", "kwh_year")}
    return network.assign(customers=columns), findings
