"""What a span or a drop may do, and what its way costs. `terrain.py` says what is in that way."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pseeds_gis.construction.plane import Points, xy_of
from pseeds_gis.construction.roads import Roads
from pseeds_gis.network.arrays import Bools, Floats, Ints, bools, floats
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.planning import CostSettings

#: The kinds of span whose course the user gave. The others are laid out here, and may be moved.
GIVEN_KINDS = ("existing", "section", "jumper")


def is_movable(spans: pd.DataFrame) -> Bools:
    """The straight overhead spans that were laid out here."""
    return bools(~spans["kind"].isin(GIVEN_KINDS) & ~spans["buried"])


def is_new_route(spans: pd.DataFrame) -> Bools:
    """The spans that take ground where no line runs today, and so pay for what is on it."""
    return bools(~spans["kind"].isin(["existing", "jumper"]))


def longest_span_m(settings: Settings, *, buried: bool = False) -> float:
    return math.inf if buried else settings.graph.max_span_m


def span_extra_cost(spans: pd.DataFrame, costs: CostSettings) -> Floats:
    """What an LV or an MV line pays for the obstacles, the streets and the walls along each span."""
    overhead = _road_crossing_cost(spans["crossings"] * ~spans["buried"], costs)
    return floats(spans["extra_cost"] + overhead + costs.wall_guard * spans["near_wall"])


def stringing_cost(
    start: Points, end: Points, price_m: Floats | float, lines: Ints | int, roads: Roads, costs: CostSettings
) -> Floats:
    """Of overhead spans that are only being tried, each with so many lines, at a price a metre for all."""
    crossings = lines * roads.crossings(xy_of(start), xy_of(end))
    return abs(end - start) * price_m + _road_crossing_cost(crossings, costs)


def _road_crossing_cost(crossings: ArrayLike, costs: CostSettings) -> Floats:
    return np.asarray(costs.road_crossing * np.asarray(crossings))


def trench_cost(spans: pd.DataFrame, costs: CostSettings) -> Floats:
    """What all the cables of each span pay together."""
    digging = costs.trench_m * spans["length_m"] * spans["cost_factor"]
    price = digging + costs.road_trench * spans["crossings"] + costs.riser * spans["risers"]
    return np.where(spans["buried"], price, 0.0)


def drop_extra_cost(drops: pd.DataFrame, costs: CostSettings) -> Floats:
    """What each drop pays on top of its cable and its connection."""
    digging = costs.drop_trench_m * drops["length_m"] + costs.drop_duct * drops["crossings"]
    trench = digging * drops["buried"]
    in_air = (drops["crossings"] * ~drops["buried"]).to_numpy()
    return floats(drops["extra_cost"] + trench + drop_crossing_cost(in_air, bools(drops["over_roof"]), costs))


def drop_crossing_cost(streets: Ints, over_roof: Bools, costs: CostSettings) -> Floats:
    """What each drop pays for passing over so many streets, and for passing a roof."""
    return np.asarray(costs.drop_crossing * streets + costs.roof_crossing * over_roof, dtype=float)
