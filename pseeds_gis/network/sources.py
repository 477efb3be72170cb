"""Where a network has generators and inverters. To its primary each is a supply that nothing may draw on."""

from pseeds_gis.network.arrays import Bools, bools, ints, mask_of
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import OWN_SOURCES


def has_source(network: Network) -> Bools:
    """By node."""
    units = network.transformers
    return mask_of(ints(units["node"])[bools(units["source"].isin(OWN_SOURCES))], len(network.nodes))


def off_grid(network: Network) -> Bools:
    """Those nodes, and the others on their poles."""
    at, poles = has_source(network), network.nodes["pole_id"]
    if not at.any():
        return at
    return at | (bools(poles.isin(poles[at]) & (poles != "")) & ~network.has_transformer_today)
