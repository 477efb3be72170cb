"""Where the districts lie, and which of them are far enough apart to be finished at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
import shapely

from pseeds_gis.construction.spans import longest_span_m
from pseeds_gis.network.arrays import (
    Floats,
    Ints,
    Shapes,
    bools,
    components,
    grouped,
    ints,
    nearest,
    objects,
    shapes_of,
)
from pseeds_gis.network.network import Network
from pseeds_gis.planning.assess.layers.units import origins
from pseeds_gis.planning.outcome import Outcome

#: In a smaller district more of the poles are at a border, and a larger one keeps the others waiting.
DISTRICT_POLES = 900
#: With fewer districts, all touch one another, and starting the processes takes longer than it saves.
FEWEST_DISTRICTS = 6


@dataclass(frozen=True)
class Borders:
    of_node: Ints  #: its district, or -1 if it is frozen
    areas: Shapes  #: of each district: all the ground that its poles and spans may come to meet
    batches: list[list[int]]  #: no district of a batch has a node in the area of another


def is_large(network: Network) -> bool:
    return bool(network.free_poles.sum() >= DISTRICT_POLES * FEWEST_DISTRICTS)


def borders_of(outcome: Outcome) -> Borders:
    """They follow from the plan alone. A node outside the circuits goes with the nearest inside them."""
    network, settings = outcome.network, outcome.settings
    xy, group = shapely.get_coordinates(shapes_of(network.nodes)), _groups(outcome)
    frozen = np.isin(group, group[bools(network.nodes["frozen"]) & (outcome.evaluation.root >= 0)])
    frozen &= ~np.isin(group, group[~bools(network.nodes["frozen"]) & network.has_unit])
    fed = np.flatnonzero(np.isin(group, group[network.has_unit]) & ~frozen)
    if not len(fed):
        return Borders(np.full(len(xy), -1), np.empty(0, dtype=object), [])
    first = np.unique(group, return_index=True)[1][group]
    leaders, leader = np.unique(first[fed[nearest(xy[first], xy[fed])[1]]], return_inverse=True)
    leader[fed] = np.searchsorted(leaders, first[fed])
    poles = np.bincount(leader, network.free_poles, len(leaders)).astype(float)
    centres = np.column_stack(
        [np.bincount(leader[fed], axis) / np.bincount(leader[fed]) for axis in xy[fed].T]
    )
    district = np.full(len(leaders), -1)
    parts = _halved(centres, poles, np.flatnonzero(poles), max(round(poles.sum() / DISTRICT_POLES), 1))
    for number, members in enumerate(parts):
        district[members] = number
    of_node = np.where(frozen, -1, district[leader])
    hulls = objects([shapely.convex_hull(shapely.multipoints(xy[rows])) for rows in grouped(of_node)])
    reach_m = longest_span_m(settings, primary_alone=True) + settings.graph.max_span_m
    areas = np.asarray(shapely.buffer(hulls, reach_m, quad_segs=2))
    return Borders(of_node, areas, _batches(shapely.STRtree(hulls).query(areas, "intersects"), len(areas)))


def _groups(outcome: Outcome) -> Ints:
    """Per node. A circuit goes with today's circuits that it shares a pole, a customer or a unit with."""
    network, origin = outcome.network, origins(outcome)
    drops, rows = network.drops[network.drops["existing"]], np.arange(len(origin))
    links = np.vstack(
        [
            network.ends[network.in_service | bools(network.spans["live"])],
            np.column_stack([rows, np.unique(outcome.poles, return_index=True)[1][outcome.poles]]),
            np.column_stack([ints(drops["node"]), network.customer_nodes[ints(drops["customer"])]]),
            np.column_stack([rows, origin]),
        ]
    )
    return components(len(rows), links[links[:, 1] >= 0])


def _halved(xy: Floats, weight: Floats, members: Ints, how_many: int) -> Iterator[Ints]:
    """Parts of about one weight, each cut across the longer side."""
    if (how_many := min(how_many, len(members))) <= 1:
        yield from [members] * how_many
        return
    order, left = (
        members[np.argsort(xy[members, xy[members].var(axis=0).argmax()], kind="stable")],
        how_many // 2,
    )
    middles = np.cumsum(weight[order]) - weight[order] / 2
    place = np.clip(np.searchsorted(middles, weight[order].sum() * left / how_many), 1, len(order) - 1)
    yield from _halved(xy, weight, order[:place], left)
    yield from _halved(xy, weight, order[place:], how_many - left)


def _batches(pairs: Ints, how_many: int) -> list[list[int]]:
    """Each district joins the first batch that has none of its neighbours."""
    one, other = np.hstack([pairs, pairs[::-1]])
    batch = np.full(how_many, -1)
    for number, rows in enumerate(grouped(one, how_many)):
        batch[number] = next(turn for turn in count() if turn not in batch[other[rows]])
    return [members.tolist() for members in grouped(batch)]
