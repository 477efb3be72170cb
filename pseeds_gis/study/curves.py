"""A network in which every customer follows one of the load curves, whatever it was put together from."""

from dataclasses import replace

from pseeds_gis.network.arrays import bools, objects
from pseeds_gis.network.network import Network
from pseeds_gis.read.curves import Curves
from pseeds_gis.read.over_time.classes import curves_taken
from pseeds_gis.settings.model import Settings


def with_curves(network: Network, settings: Settings, *sets: Curves | None) -> Network:
    """Of two curves with one name, that of the earlier set counts, unless it is only built in."""
    given = [curves for curves in sets if curves is not None]
    if not given:
        return network
    curves = given[0]
    for more in given[1:]:
        replaced = curves.assumed & (more.take(~more.assumed).rows(curves.names) >= 0)
        curves = curves.take(~replaced).plus(more)
    named = objects(network.customers["curve"])
    names, _ = curves_taken(curves, named, named, bools(network.customers["lighting"]), settings.demand)
    return replace(network.assign(customers={"curve": names}), curves=curves)
