"""The prices of construction: poles, pillars, stays, trenches, crossings and guards."""

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Bools, Floats, mask_of
from pseeds_gis.network.network import Network
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.planning import CostSettings


def is_pillar(graph: Network) -> Bools:
    """Buried nodes with a service cable. Any other buried node is a joint."""
    served = mask_of(graph.drops["node"].to_numpy(dtype=np.int64), len(graph.nodes))
    return np.asarray(served & graph.nodes["buried"].to_numpy(dtype=bool))


def structure_cost(graph: Network, costs: CostSettings) -> Floats:
    """Per node, the price of its pole, pillar or joint."""
    cases = [graph.nodes["existing"].to_numpy(bool), is_pillar(graph), graph.nodes["buried"].to_numpy(bool)]
    return np.select(cases, [0.0, costs.pillar, costs.joint], costs.pole)


def site_cost(nodes: pd.DataFrame, costs: CostSettings) -> Floats:
    return np.array(nodes["site_cost"] + costs.substation * nodes["buried"], dtype=float)


def stay_cost(nodes: pd.DataFrame, settings: Settings) -> Floats:
    """Per node, the price of one stay; NaN where stays are not counted."""
    counted = ~(nodes["existing"] | nodes["buried"]).to_numpy(bool) & settings.construction.stays
    return np.where(counted, settings.costs.stay, np.nan)


def span_extra_cost(spans: pd.DataFrame, costs: CostSettings) -> Floats:
    """What an LV or an MV line pays for the obstacles, the streets and the walls along each span."""
    overhead = costs.road_crossing * spans["crossings"] * ~spans["buried"]
    return np.array(spans["extra_cost"] + overhead + costs.wall_guard * spans["near_wall"], dtype=float)


def trench_cost(spans: pd.DataFrame, costs: CostSettings) -> Floats:
    """What all the cables of each span pay together."""
    digging = costs.trench_m * spans["length_m"] * spans["cost_factor"]
    price = digging + costs.road_trench * spans["crossings"] + costs.riser * spans["risers"]
    return np.where(spans["buried"], price, 0.0)


def drop_extra_cost(drops: pd.DataFrame, costs: CostSettings) -> Floats:
    """What each drop pays on top of its cable and its connection."""
    buried = costs.drop_trench_m * drops["length_m"] + costs.drop_duct * drops["crossings"]
    route = np.where(drops["buried"], buried, costs.drop_crossing * drops["crossings"])
    return np.array(drops["extra_cost"] + route + costs.roof_crossing * drops["over_roof"], dtype=float)
