"""Further places for poles, along and beside the lines of a plan."""

from dataclasses import astuple, dataclass

import numpy as np
import shapely

from pseeds_gis.construction.clashes import SPAN_GAP_M
from pseeds_gis.construction.plane import Points, points_of, unit, xy_of
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import (
    Bools,
    Floats,
    Ints,
    bools,
    components,
    mask_of,
    nearest,
    ranks,
    shapes_of,
)
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.finer.corridors import Corridors
from pseeds_gis.planning.refine.finer.surroundings import Ground
from solver.graphs import ways_from
from solver.points import spread_out

#: Places along each longest span, and around each pole of a street and of open ground.
_ALONG, _AROUND_STREET, _AROUND_OPEN = 3, 1, 4
#: How far around a pole they lie, in longest spans, and how near to one another.
_RADIUS, _APART_M = 0.65, 1.5
#: Steps along a route add up to this share of the longest span, which leaves room for bends.
_STRIDE = 0.997


@dataclass(frozen=True)
class Poles:
    """The nodes of a graph, or further places, as the finer candidates see them."""

    place: Points
    on_street: Bools
    free: Bools  #: generated and overhead, so that another may stand in for it

    def __add__(self, more: "Poles") -> "Poles":
        return Poles(
            *(np.r_[mine, theirs] for mine, theirs in zip(astuple(self), astuple(more), strict=True))
        )


def poles_of(outcome: Outcome, ground: Ground) -> Poles:
    corridors, terrain = ground.corridors, ground.terrain
    nodes, spans = outcome.network.nodes, outcome.network.spans
    place = points_of(shapely.get_coordinates(shapes_of(nodes)))
    on_street = outcome.network.touched(bools(spans["kind"] == "street"))
    if corridors:
        verge_m = np.nan_to_num(terrain.roads.frontage(xy_of(place))[1])
        on_street |= abs(corridors.nearest(place) - place) <= verge_m + 0.1
    return Poles(place, on_street, outcome.network.movable_poles)


def further_places(
    outcome: Outcome, poles: Poles, ground: Ground, rng: np.random.Generator, scale: float
) -> Poles:
    """Those of a street are on its centre line or its verge. A small `scale` keeps them near the poles."""
    corridors, terrain = ground.corridors, ground.terrain
    span_m = outcome.settings.graph.max_span_m
    along, street_along = _along_routes(outcome, poles, span_m * _STRIDE / _ALONG, rng)
    seeds = np.flatnonzero(outcome.used_nodes & poles.free)
    seeds = np.repeat(seeds, np.where(poles.on_street[seeds], _AROUND_STREET, _AROUND_OPEN))
    steps = (
        span_m
        * _RADIUS
        * scale
        * rng.uniform(0.15, 1, len(seeds))
        * np.exp(2j * np.pi * rng.random(len(seeds)))
    )
    place, on_street = np.r_[along, poles.place[seeds] + steps], np.r_[street_along, poles.on_street[seeds]]
    if corridors:
        place[on_street] = _on_street(place[on_street], corridors, terrain)
    kept = np.isfinite(place) & (~on_street | bool(corridors))
    kept[kept] = may_stand(place[kept], outcome, poles, ground)
    old = poles.place[outcome.used_nodes]
    kept[kept] = spread_out(xy_of(np.r_[old, place[kept]]), _APART_M * scale)[len(old) :]
    return Poles(place[kept], on_street[kept], np.ones(kept.sum(), dtype=bool))


def _along_routes(
    outcome: Outcome, poles: Poles, step_m: float, rng: np.random.Generator
) -> tuple[Points, Bools]:
    """At even steps through every bend and junction, so that spans of the full length fit between them."""
    spans, ends, count = outcome.network.spans, outcome.network.ends, len(poles.place)
    rows = ((outcome.design.conductor >= 0) | outcome.design.primary) & poles.free[ends].any(axis=1)
    ends, on_street = ends[rows], (spans["kind"] == "street").to_numpy()[rows]
    length_m = np.abs(np.diff(poles.place[ends])[:, 0])
    depth_m = _depths_m(ends, length_m, count, rng)
    ends = np.where((depth_m[ends[:, 0]] <= depth_m[ends[:, 1]])[:, None], ends, ends[:, ::-1])
    first_m = -(depth_m[ends[:, 0]] + step_m * rng.random()) % step_m
    span = np.repeat(np.arange(len(ends)), np.ceil((length_m - first_m) / step_m).clip(0).astype(int))
    start, end = poles.place[ends[span]].T
    return start + unit(end - start) * (first_m[span] + step_m * ranks(span)), on_street[span]


def _depths_m(ends: Ints, length_m: Floats, count: int, rng: np.random.Generator) -> Floats:
    """How far each node is along these spans from a random one of its part."""
    order = rng.permutation(count)
    starts = order[np.unique(components(count, ends)[order], return_index=True)[1]]
    return ways_from(starts, count, ends, length_m + 1e-9)[0]


def _on_street(place: Points, corridors: Corridors, terrain: Terrain) -> Points:
    centre = corridors.nearest(place)
    if terrain.roads.on_verge:
        rows = np.isfinite(centre)
        centre[rows] += unit(place[rows] - centre[rows]) * terrain.roads.frontage(xy_of(centre[rows]))[1]
    return centre


def may_stand(place: Points, outcome: Outcome, poles: Poles, ground: Ground) -> Bools:
    """Whether a new pole may stand at each place."""
    free = ground.terrain.is_free(xy_of(place)) & ~ground.terrain.roads.is_buried(xy_of(place))
    return free & _clear_of_what_stands(place, outcome, poles)


def _clear_of_what_stands(place: Points, outcome: Outcome, poles: Poles) -> Bools:
    """The search keeps clear of what a plan uses, but a pole or a line may stand without being used."""
    graph, xy = outcome.network, xy_of(place)
    standing = xy_of(poles.place[graph.nodes["existing"].to_numpy(bool)])
    lines = shapely.STRtree(shapes_of(graph.spans)[graph.spans["kind"] == "existing"])
    under = mask_of(lines.query(shapely.points(xy), "dwithin", SPAN_GAP_M)[0], len(xy))
    return np.asarray(~under & (nearest(xy, standing)[0] >= outcome.settings.graph.min_pole_spacing_m))
