"""A network in which every customer follows one of the load curves, whatever it was put together from."""

from dataclasses import replace

import numpy as np

from pseeds_gis.network.arrays import Bools, bools, floats, objects
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.loads import power_factors
from pseeds_gis.network.network import Network
from pseeds_gis.read.content.built_in_curves import built_in_curves
from pseeds_gis.read.content.class_curves import curves_taken
from pseeds_gis.read.curves import HOURS_A_YEAR, Curves
from pseeds_gis.settings.model import Settings


def with_curves(network: Network, settings: Settings, *sets: Curves | None) -> Network:
    """Of two curves with one name, that of the earlier set counts, unless it is only built in."""
    given = [curves for curves in sets if curves is not None]
    if not given:
        return network
    curves = given[0]
    for more in given[1:]:
        replaced = curves.assumed & (more.take(~more.assumed).rows(curves.names) >= 0)
        curves = more if replaced.all() else curves.take(~replaced).plus(more)
    named = objects(network.customers["curve"])
    names, _ = curves_taken(curves, named, named, bools(network.customers["lighting"]), settings.demand)
    return replace(network.assign(customers={"curve": names}), curves=curves)


def with_curves_of_plan(network: Network, settings: Settings) -> Network:
    """A plan that was made without curves takes the built-in ones once an edit or a setting names any."""
    if network.curves:
        return with_curves(network, settings, network.curves)
    curves = built_in_curves()
    if not (settings.demand.curve or (curves.rows(network.customers["curve"]) >= 0).any()):
        return network
    everyone = np.ones(len(network.customers), dtype=bool)
    return scaled_to_energy(with_curves(network, settings, curves), settings, everyone)


def scaled_to_energy(network: Network, settings: Settings, who: Bools) -> Network:
    """For customers that were read without curves, so that a load factor made kVA of their energy."""
    customers, curves = network.customers, network.curves
    if curves is None:
        return network
    kva, kwh = floats(customers[KVA]), floats(customers["kwh_year"])
    peak_kw = kwh / HOURS_A_YEAR / curves.load_factors[curves.rows(customers["curve"])]
    billed = who & (kwh > 0) & kva.any(axis=1)
    ratio = np.ones(len(kwh))
    ratio[billed] = (peak_kw / power_factors(customers, settings))[billed] / kva[billed].sum(axis=1)
    return network.assign(customers=dict(zip(KVA, kva.T * ratio, strict=True)))
