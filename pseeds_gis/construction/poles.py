"""What a pole needs for the pull of its spans, and what it costs. A buried node is a pillar or a joint."""

from collections.abc import Iterable
from math import isfinite

import numpy as np
import pandas as pd

from pseeds_gis.construction.footprints import Footprints
from pseeds_gis.construction.plane import Points, unit, xy_of
from pseeds_gis.construction.roads import Roads
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import Bools, Floats, Ints, Objects, bools, floats, ints, mask_of, segments
from pseeds_gis.network.network import Network
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.planning import CostSettings
from solver import stays_for

#: A line that turns by no more than this hangs from a suspension clamp and needs no stay.
TANGENT_DEGREES = 10.0
#: Two stays are drawn this far to either side of their bearing.
SPLAY_DEG = 25.0
#: A stay or a strut keeps this far from a wall, for its hole to be dug.
_DIGGING_M = 0.3


def pull_of(ways: Iterable[complex]) -> complex:
    """The pull on a pole whose overhead spans lead these ways: the sum of their unit vectors."""
    return sum((way / abs(way) for way in ways if way), 0j)


def pulls(place: Points, ends: Ints) -> Points:
    """The pull on every pole at once, from the overhead spans between them."""
    heading, pull = unit(place[ends[:, 1]] - place[ends[:, 0]]), np.zeros_like(place)
    np.add.at(pull, ends.T.ravel(), np.r_[heading, -heading])
    return pull


def pole_kinds(place: Points, ends: Ints) -> Objects:
    """Per pole, from the overhead spans. Those between the same two poles count once."""
    ends = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)
    # Two unit vectors cancel on a straight line, and add up to 2 sin(turn / 2) at a bend.
    straight = abs(pulls(place, ends)) <= 2 * np.sin(np.radians(TANGENT_DEGREES) / 2)
    spans = np.bincount(ends.ravel(), minlength=len(place))
    kinds = np.select([spans < 2, spans > 2, straight], ["dead_end", "junction", "tangent"], "angle")
    return kinds.astype(object)


def is_pillar(graph: Network, settings: Settings, fused: Ints) -> Bools:
    """Buried nodes with a service cable or, where houses hang on joints, with fuses. The rest are joints."""
    housed = fused if settings.construction.service_joints else ints(graph.drops["node"])
    return mask_of(housed, len(graph.nodes)) & bools(graph.nodes["buried"])


def structure_cost(graph: Network, settings: Settings) -> Floats:
    """Per node, the price of its pole, pillar or joint before any fuse is placed."""
    costs, pillar = settings.costs, is_pillar(graph, settings, np.empty(0, dtype=np.int64))
    cases = [bools(graph.nodes["existing"]), pillar, bools(graph.nodes["buried"])]
    return np.select(cases, [0.0, costs.pillar, costs.joint], costs.pole)


def pillar_cost(nodes: pd.DataFrame, settings: Settings) -> Floats:
    """Per node, what fuses add to that. A new pillar takes its joint's place, and saves the price of it."""
    price = np.maximum(settings.costs.pillar - settings.costs.joint * ~bools(nodes["existing"]), 0.0)
    return np.where(bools(nodes["buried"]) & settings.construction.service_joints, price, 0.0)


def site_cost(nodes: pd.DataFrame, costs: CostSettings) -> Floats:
    return floats(nodes["site_cost"] + costs.substation * nodes["buried"])


def is_new_pole(nodes: pd.DataFrame) -> Bools:
    """Only these have their stays counted: those of a pole that stands are unknown."""
    return ~bools(nodes["existing"] | nodes["buried"])


def stay_cost(nodes: pd.DataFrame, settings: Settings) -> Floats:
    """Per node, the price of one stay; NaN where stays are not counted."""
    counted = settings.construction.stays or settings.construction.structures
    return np.where(is_new_pole(nodes) & counted, settings.costs.stay, np.nan)


def staying_cost(
    pull: Points, settings: Settings, margin: Floats | float = 0.0, share: float = 0.0
) -> Floats:
    """Of the stays that hold each pull and a `margin`, plus a `share` of a stay for each unit of pull."""
    stays = stays_for(abs(pull) + margin) + share * abs(pull)
    return np.asarray(settings.costs.stay * settings.construction.stays * stays)


def stay_bearings(stays: float, stay_deg: float) -> list[float]:
    """From the fields of a node, a bearing for each stay."""
    if not (stays > 0 and isfinite(stay_deg)):
        return []
    return [stay_deg] if stays == 1 else [(stay_deg - SPLAY_DEG) % 360, (stay_deg + SPLAY_DEG) % 360]


def anchor_obstructions(xy: Floats, way: Floats, roads: Roads, footprints: Footprints) -> tuple[Bools, Bools]:
    """Whether an anchor this `way` from each pole, a unit vector, is in the street, and in a building."""
    anchor = xy + roads.rules.anchor_m * way
    in_street = roads.inset_m(anchor) > roads.inset_m(xy) + roads.rules.verge_m
    return in_street, footprints.within(segments(xy, anchor), 0.0)


def has_room(place: Points, way: Points, terrain: Terrain) -> Bools:
    """For an anchor or a strut's foot this way from each pole: off roads, buildings and obstacles."""
    if not len(place):
        return np.zeros(0, dtype=bool)
    roads = terrain.roads
    xy, anchor = xy_of(place), xy_of(place + roads.rules.anchor_m * way)
    in_street = (roads.inset_m(anchor) > roads.rules.verge_m) | (roads.crossings(xy, anchor) > 0)
    in_house = terrain.footprints.within(segments(xy, anchor), _DIGGING_M)
    return ~(in_street | in_house | terrain.meets_obstacle(xy, anchor))
