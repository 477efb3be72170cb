"""Spans off the streets: those that connect the graph, and those that save a long way round."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from pseeds_gis.graph.layout import Kind, Layout, Origin
from pseeds_gis.graph.open_ground.index import SpanIndex
from pseeds_gis.graph.open_ground.routing import detours, poles_of_route, route_weight_m
from pseeds_gis.network.arrays import Bools, Floats, Ints, coarse, distances, edge_keys
from pseeds_gis.schema.messages import graph as say
from solver.graphs import joining, triangulation

#: A link that closes a loop is offered if the way round is this many times as long. Streets are the
#: natural right of way, so a short cut between them has to save the most.
OFF_STREET_DETOUR, GIVEN_DETOUR, DEAD_END_DETOUR, STREET_DETOUR = 1.7, 2.0, 4.0, 15.0
#: Longest link that only closes a loop, in spans.
LOOP_SPANS = 4
#: Once the graph is connected, a new pole's links are sought within this many spans.
LOCAL_SPANS = 6
#: Up to this far behind a street lie plots, which a main that follows the streets does not cut across.
PLOTS_M = 100.0


@dataclass(frozen=True)
class Proposals:
    """Possible links, by weight. `path` gives the points of a row's route."""

    ends: Ints
    weight_m: Floats
    path: Callable[[int], Floats]


def add_links(layout: Layout, since: int = 0) -> None:
    """Join whatever is apart, and close loops worth closing at the poles from row `since` on."""
    label, origin = layout.components(), layout.origin
    degree = np.where(layout.poles["last"], 1, layout.degrees())
    aloft = layout.mask(layout.ends[layout.spans["raised"]])
    fresh = np.arange(len(label)) >= since
    poles = layout.near(fresh, LOCAL_SPANS * layout.max_span_m) if since else layout.up
    if np.count_nonzero(poles) < 2:
        return
    among_plots = np.zeros(len(label), dtype=bool)
    if layout.rules.follow_streets and layout.terrain.roads.any_buried:
        among_plots = layout.near(origin == Origin.STREET, PLOTS_M) & layout.terrain.roads.is_buried(
            layout.xy
        )

    def detour_of(ends: Ints, weight_m: Floats) -> Floats:
        """How much longer the way round must be for each link to be offered; infinite for never."""
        spans, dead_ends = weight_m / layout.max_span_m, (degree[ends] <= 1).sum(axis=1)
        off_street = (origin[ends] == Origin.SERVICE) | (layout.given[ends] & (degree[ends] == 0))
        detour = np.select(
            [
                layout.given[ends].all(axis=1) & (spans <= 1),
                off_street.any(axis=1) & (spans <= LOOP_SPANS),
                spans <= np.array([-1, 1, LOOP_SPANS])[dead_ends],
                (spans <= 0.5) & ~aloft[ends].any(axis=1),
            ],
            [GIVEN_DETOUR, OFF_STREET_DETOUR, DEAD_END_DETOUR, STREET_DETOUR],
            np.inf,
        )
        chosen = layout.given[ends].all(axis=1) | ((spans <= 0.5) & ~off_street.any(axis=1))
        short_cut = among_plots[ends].all(axis=1) & ~chosen
        return np.where(fresh[ends].any(axis=1) & ~short_cut, detour, np.inf)

    def is_wanted(ends: Ints, weight_m: Floats) -> Bools:
        apart = label[ends[:, 0]] != label[ends[:, 1]]
        return np.asarray(apart | np.isfinite(detour_of(ends, weight_m)))

    proposals = _propose(poles, is_wanted, layout.max_link_m, layout)
    joins = _build(proposals, detour_of(proposals.ends, proposals.weight_m), layout)
    _report_street_links(proposals.ends[joins], layout)


def _report_street_links(ends: Ints, layout: Layout) -> None:
    on_street = layout.mask(layout.ends[layout.spans["kind"] == Kind.STREET])
    between_streets = on_street[ends].all(axis=1) & (layout.origin[ends] == Origin.STREET).any(axis=1)
    for start, end in zip(*layout.tips(ends[between_streets]), strict=True):
        said = say.STREETS_DISCONNECTED(length_m=distances(start, end))
        layout.report(said, "streets", "", (start + end) / 2)


def join_parts(layout: Layout) -> None:
    """Join whatever is still apart, and close no loops."""
    label = layout.components()
    if len(np.unique(label[layout.up])) > 1:
        proposals = _propose(
            layout.up, lambda ends, _: np.not_equal(*label[ends].T), layout.max_link_m, layout
        )
        _build(proposals, np.inf, layout)


def add_tap_routes(layout: Layout) -> None:
    """Lead a primary line from each tap that has no span yet to the poles."""
    loose = layout.up & (layout.origin == Origin.TAP) & (layout.degrees() == 0)
    if loose.any():
        poles = loose | (layout.up & (layout.origin != Origin.TAP))
        proposals = _propose(poles, lambda ends, _: loose[ends].sum(axis=1) == 1, np.inf, layout)
        _build(proposals, np.inf, layout)


def _propose(
    poles: Bools, is_wanted: Callable[[Ints, Floats], Bools], longest_m: float, layout: Layout
) -> Proposals:
    """Straight links between neighbouring poles, and detours near those that are blocked or priced."""
    rows = np.flatnonzero(poles)
    ends = rows[triangulation(layout.xy[rows])]
    length_m = layout.lengths_m(ends)
    kept = is_wanted(ends, length_m) & (length_m <= longest_m) & ~layout.is_spanned(ends)
    ends, length_m = ends[kept], length_m[kept]
    weight_m = route_weight_m(*layout.tips(ends), layout)
    routes, xy = detours(poles, _troubled(ends, length_m, weight_m, layout), layout)
    around = np.flatnonzero(is_wanted(routes.ends, routes.length) & np.isfinite(routes.length))
    straight = ends[np.isfinite(weight_m)]
    ends = np.vstack([straight, routes.ends[around]])
    # A detour has a turn, and so a pole, that a straight link does without.
    weight_m = np.r_[weight_m[np.isfinite(weight_m)], routes.length[around] + layout.max_span_m / 2]
    order = np.lexsort((edge_keys(ends), coarse(weight_m)))

    def path(row: int) -> Floats:
        detour = order[row] - len(straight)
        return np.asarray(xy[straight[order[row]] if detour < 0 else routes.path(around[detour])])

    return Proposals(ends[order], weight_m[order], path)


def _troubled(ends: Ints, length_m: Floats, weight_m: Floats, layout: Layout) -> Floats:
    """Places along the hindered links that matter: the shortest ways to connect the graph, and gaps."""
    label = layout.components()
    order, needed = np.lexsort((edge_keys(ends), coarse(length_m))), np.zeros(len(ends), dtype=bool)
    needed[order] = joining(label[ends[order]], np.zeros(len(label), dtype=bool))
    gap = (layout.degrees()[ends] == 1).all(axis=1) & (length_m <= 2 * layout.max_span_m)
    hindered = layout.lines(ends[(needed | gap) & (weight_m > length_m)])
    return np.asarray(shapely.get_coordinates(shapely.segmentize(hindered, layout.step_m)))


def _surroundings(proposals: Proposals, layout: Layout) -> Bools:
    """The poles that a proposal may come near, or that may be on a way round it."""
    poles, reach_m = proposals.ends.ravel(), np.repeat(proposals.weight_m, 2)
    near = np.zeros(len(layout.poles), dtype=bool)
    size = np.ceil(np.log2(np.maximum(reach_m / layout.max_span_m, 1)))
    for power in np.unique(size):
        near |= layout.near(layout.mask(poles[size == power]), (2 * 2**power + 1) * layout.max_span_m)
    return near


def _build(proposals: Proposals, detour: Floats | float, layout: Layout) -> list[int]:
    """Kruskal's algorithm, plus links that cut a detour. Returns the rows that joined two parts."""
    if not len(proposals.ends):
        return []
    index, label = SpanIndex(layout, _surroundings(proposals, layout)), layout.components().tolist()
    groups = DisjointSet(set(label))
    # Poles that the user gave need no candidates between them.
    bare = (layout.given | (layout.origin == Origin.TAP))[proposals.ends].all(axis=1)
    joins, spans = [], list[tuple[int, int, int]]()
    # What is still apart after the first pass may have its poles closer together.
    for spacing_m, factor in ((layout.spacing_m, detour), (0.6 * layout.spacing_m, detour + np.inf)):
        limits_m = (factor * (proposals.weight_m + 1e-3)).tolist()
        for row, (one, other) in enumerate(proposals.ends.tolist()):
            joined = groups.connected(label[one], label[other])
            if joined and (limits_m[row] == np.inf or index.is_within(one, other, limits_m[row])):
                continue
            points = poles_of_route(proposals.path(row), index, layout, spacing_m, bare=bare[row])
            if points is None:
                continue
            if groups.merge(label[one], label[other]):
                joins.append(row)
            for span in pairwise([one, *map(index.add_pole, points), other]):
                index.add_span(*span)
                spans.append((*span, row))
    built = np.array(spans, dtype=np.int64).reshape(-1, 3)
    new_xy = np.array(index.xy[len(label) :]).reshape(-1, 2)
    _add_routes(new_xy, built[:, :2], proposals.ends[built[:, 2]], layout)
    return joins


def _add_routes(xy: Floats, ends: Ints, route_ends: Ints, layout: Layout) -> None:
    """Add poles and spans. What stands at the ends of a span's whole route decides its kind."""
    tap, spur = ((layout.origin[route_ends] == origin).any(axis=1) for origin in (Origin.TAP, Origin.SERVICE))
    layout.allow(len(xy), "")
    new = layout.add_poles(xy, Origin.ROUTE)
    layout.close(layout.mask(ends[tap]) & layout.mask(new))
    kind = np.select([tap, spur], [Kind.TAP, Kind.SPUR], Kind.LINK)
    layout.add_spans(ends, kind, factor=layout.settings.off_street_factor)
