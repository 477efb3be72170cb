"""What a span or a drop may do, and what its way costs. `terrain.py` says what is in that way."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pseeds_gis.construction.footprints import Footprints
from pseeds_gis.construction.plane import Points, xy_of
from pseeds_gis.construction.roads import Roads
from pseeds_gis.network.arrays import Bools, Floats, Ints, bools, floats, segments
from pseeds_gis.network.network import Network
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.planning import CostSettings

#: The kinds of span whose course the user gave. The others are laid out here, and may be moved.
GIVEN_KINDS = ("existing", "section", "jumper")
#: Kept in hand, so that a limit holds in another projection too.
SPARE_M = 0.01


def is_movable(spans: pd.DataFrame) -> Bools:
    """The straight overhead spans that were laid out here."""
    return bools(~spans["kind"].isin(GIVEN_KINDS) & ~spans["buried"])


def is_new_route(spans: pd.DataFrame) -> Bools:
    """The spans that take ground where no line runs today, and so pay for what is on it."""
    return bools(~spans["kind"].isin(["existing", "jumper"]))


def longest_span_m(settings: Settings, *, buried: bool = False, primary_alone: bool = False) -> float:
    own_m = settings.primary.max_span_m if primary_alone else None
    return math.inf if buried else own_m or settings.graph.max_span_m


def is_too_long_for(graph: Network, settings: Settings) -> tuple[Bools, Bools]:
    """The spans laid out here that only the primary may take, and those that only an LV line may."""
    spans = graph.spans
    if settings.primary.max_span_m is None:
        return np.zeros(len(spans), dtype=bool), np.zeros(len(spans), dtype=bool)
    length_m = (floats(spans["length_m"]) - SPARE_M) * is_movable(spans)
    placed = bools(graph.nodes["generated"] & ~graph.nodes["pinned"])[graph.ends].any(axis=1)
    lv_m = np.where(placed, settings.graph.max_span_m, settings.graph.given_span_m)
    return length_m > lv_m, length_m > settings.primary.max_span_m


def clearance_m(covered: Bools, settings: Settings) -> Floats:
    """What a primary keeps from a footprint."""
    rules = settings.primary
    return np.where(covered, min(rules.covered_clearance_m, rules.wall_clearance_m), rules.wall_clearance_m)


def wall_trouble(wall_m: Floats, settings: Settings) -> Ints:
    """For a primary this far from a wall: 0 none, 1 it must be covered, 2 too near, 3 over a roof."""
    if not settings.primary.wall_clearance_m:
        return np.zeros(np.shape(wall_m), dtype=np.int64)
    bare_m, covered_m = clearance_m(np.array([False, True]), settings) + SPARE_M
    return np.asarray(1 * (wall_m < bare_m) + (wall_m < covered_m) + (wall_m <= 0))


def trouble_along(start: Points, end: Points, footprints: Footprints, settings: Settings) -> Ints:
    """`wall_trouble` of spans that are only being tried."""
    start, end = np.broadcast_arrays(start, end)
    return wall_trouble(footprints.gaps_m(segments(xy_of(start), xy_of(end))), settings).reshape(start.shape)


def is_too_near(spans: pd.DataFrame, covered: Bools, settings: Settings) -> Bools:
    return np.asarray(wall_trouble(floats(spans["wall_m"]), settings) > covered)


def is_over_roof(spans: pd.DataFrame, settings: Settings) -> Bools:
    return np.asarray(wall_trouble(floats(spans["wall_m"]), settings) == 3)


def suitable_conductors(spans: pd.DataFrame, sale: pd.DataFrame, settings: Settings) -> Bools:
    """Per span, the primary's conductors that it may have. Where none is on sale, the next best kind."""
    bare, covered, cable = (bools(sale["kind"] == kind) for kind in ("bare", "covered", "cable"))
    overhead = bare | covered if (bare | covered).any() else cable
    cases = np.array([overhead, covered if covered.any() else overhead, cable if cable.any() else overhead])
    near = wall_trouble(floats(spans["wall_m"]), settings) > 0
    return np.asarray(cases[np.where(spans["buried"], 2, 1 * near)])


def tee_off_cost(graph: Network, settings: Settings) -> Floats:
    """What a primary along each span pays for leaving the MV that stands."""
    leaves = (bools(graph.nodes["mv_source"])[graph.ends].sum(axis=1) == 1) & bools(
        graph.spans["kind"] != "jumper"
    )
    return np.asarray(leaves * (settings.costs.tee_off * settings.designs_primary))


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
