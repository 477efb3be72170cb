"""Spans off the streets: those that connect the graph, and those that save a long way round."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from pseeds_gis.graph.draft import Draft, Kind, Origin
from pseeds_gis.graph.open_ground.layout import Layout
from pseeds_gis.graph.open_ground.routing import detours, poles_of_route, route_weight_m
from pseeds_gis.network.arrays import (
    Bools,
    Floats,
    Groups,
    Ints,
    coarse,
    distances,
    edge_keys,
    mask_of,
    segments,
    triangulation,
)

#: A link that closes a loop is offered if the way round is this many times as long. Streets are the
#: natural right of way, so a short cut between them has to save the most.
OFF_STREET_DETOUR, GIVEN_DETOUR, DEAD_END_DETOUR, STREET_DETOUR = 1.7, 2.0, 4.0, 15.0
#: Longest link that only closes a loop, in spans.
LOOP_SPANS = 4
#: Once the graph is connected, a new pole's links are sought within this many spans.
LOCAL_SPANS = 6


@dataclass(frozen=True)
class Proposals:
    """Possible links, by weight. `path` gives the points of a row's route."""

    ends: Ints
    weight_m: Floats
    path: Callable[[int], Floats]


def add_links(draft: Draft, since: int = 0) -> None:
    """Join whatever is apart, and close loops worth closing at the poles from row `since` on."""
    label, origin = draft.components(), draft.origin
    degree = np.where(draft.poles["last"], 1, draft.degrees())
    aloft = mask_of(draft.ends[draft.spans["raised"]], len(label))
    fresh = np.arange(len(label)) >= since
    poles = draft.near(fresh, LOCAL_SPANS * draft.max_span_m) if since else draft.up
    if np.count_nonzero(poles) < 2:
        return

    def detour_of(ends: Ints, weight_m: Floats) -> Floats:
        """How much longer the way round must be for each link to be offered; infinite for never."""
        spans, dead_ends = weight_m / draft.max_span_m, (degree[ends] <= 1).sum(axis=1)
        off_street = (origin[ends] == Origin.SERVICE) | (draft.given[ends] & (degree[ends] == 0))
        detour = np.select(
            [
                draft.given[ends].all(axis=1) & (spans <= 1),
                off_street.any(axis=1) & (spans <= LOOP_SPANS),
                spans <= np.array([-1, 1, LOOP_SPANS])[dead_ends],
                (spans <= 0.5) & ~aloft[ends].any(axis=1),
            ],
            [GIVEN_DETOUR, OFF_STREET_DETOUR, DEAD_END_DETOUR, STREET_DETOUR],
            np.inf,
        )
        return np.where(fresh[ends].any(axis=1), detour, np.inf)

    def is_wanted(ends: Ints, weight_m: Floats) -> Bools:
        apart = label[ends[:, 0]] != label[ends[:, 1]]
        return np.asarray(apart | np.isfinite(detour_of(ends, weight_m)))

    proposals = _propose(poles, is_wanted, draft.max_link_m, draft)
    joins = _build(proposals, detour_of(proposals.ends, proposals.weight_m), draft)
    _report_street_links(proposals.ends[joins], draft)


def _report_street_links(ends: Ints, draft: Draft) -> None:
    on_street = mask_of(draft.ends[draft.spans["kind"] == Kind.STREET], len(draft.poles))
    between_streets = on_street[ends].all(axis=1) & (draft.origin[ends] == Origin.STREET).any(axis=1)
    for start, end in zip(*draft.tips(ends[between_streets]), strict=True):
        message = (
            f"The streets do not connect here, so a link over {distances(start, end):,.0f} m of open ground "
            "is offered. Check that a line may pass, or draw the missing street."
        )
        draft.report("info", "streets_disconnected", message, "streets", "", (start + end) / 2)


def join_parts(draft: Draft) -> None:
    """Join whatever is still apart, and close no loops."""
    label = draft.components()
    if len(np.unique(label[draft.up])) > 1:
        proposals = _propose(draft.up, lambda ends, _: np.not_equal(*label[ends].T), draft.max_link_m, draft)
        _build(proposals, np.full(len(proposals.ends), np.inf), draft)


def add_tap_routes(draft: Draft) -> None:
    """Lead a primary line from each tap that has no span yet to the poles."""
    loose = draft.up & (draft.origin == Origin.TAP) & (draft.degrees() == 0)
    if loose.any():
        poles = loose | (draft.up & (draft.origin != Origin.TAP))
        proposals = _propose(poles, lambda ends, _: loose[ends].sum(axis=1) == 1, np.inf, draft)
        _build(proposals, np.full(len(proposals.ends), np.inf), draft)


def _propose(
    poles: Bools, is_wanted: Callable[[Ints, Floats], Bools], longest_m: float, draft: Draft
) -> Proposals:
    """Straight links between neighbouring poles, and detours near those that are blocked or priced."""
    rows = np.flatnonzero(poles)
    ends = rows[triangulation(draft.xy[rows])]
    length_m = distances(*draft.tips(ends))
    kept = (
        is_wanted(ends, length_m) & (length_m <= longest_m) & ~np.isin(edge_keys(ends), edge_keys(draft.ends))
    )
    ends, length_m = ends[kept], length_m[kept]
    weight_m = route_weight_m(*draft.tips(ends), draft)
    routes, xy = detours(poles, _troubled(ends, length_m, weight_m, draft), draft)
    around = np.flatnonzero(is_wanted(routes.ends, routes.length) & np.isfinite(routes.length))
    straight = ends[np.isfinite(weight_m)]
    ends = np.vstack([straight, routes.ends[around]])
    # A detour has a turn, and so a pole, that a straight link does without.
    weight_m = np.r_[weight_m[np.isfinite(weight_m)], routes.length[around] + draft.max_span_m / 2]
    order = np.lexsort((edge_keys(ends), coarse(weight_m)))

    def path(row: int) -> Floats:
        detour = order[row] - len(straight)
        return np.asarray(xy[straight[order[row]] if detour < 0 else routes.path(around[detour])])

    return Proposals(ends[order], weight_m[order], path)


def _troubled(ends: Ints, length_m: Floats, weight_m: Floats, draft: Draft) -> Floats:
    """Places along the hindered links that matter: the shortest ways to connect the graph, and gaps."""
    label = draft.components()
    groups = Groups(len(label))
    needed = np.zeros(len(ends), dtype=bool)
    for row in np.lexsort((edge_keys(ends), coarse(length_m))).tolist():
        needed[row] = groups.join(label[ends[row, 0]], label[ends[row, 1]])
    gap = (draft.degrees()[ends] == 1).all(axis=1) & (length_m <= 2 * draft.max_span_m)
    start, end = draft.tips(ends[(needed | gap) & (weight_m > length_m)])
    return np.asarray(shapely.get_coordinates(shapely.segmentize(segments(start, end), draft.step_m)))


def _surroundings(proposals: Proposals, draft: Draft) -> Bools:
    """The poles that a proposal may come near, or that may be on a way round it."""
    poles, reach_m = proposals.ends.ravel(), np.repeat(proposals.weight_m, 2)
    near = np.zeros(len(draft.poles), dtype=bool)
    size = np.ceil(np.log2(np.maximum(reach_m / draft.max_span_m, 1)))
    for power in np.unique(size):
        near |= draft.near(mask_of(poles[size == power], len(near)), (2 * 2**power + 1) * draft.max_span_m)
    return near


def _build(proposals: Proposals, detour: Floats, draft: Draft) -> list[int]:
    """Kruskal's algorithm, plus links that cut a detour. Returns the rows that joined two parts."""
    if not len(proposals.ends):
        return []
    layout, label = Layout(draft, _surroundings(proposals, draft)), draft.components().tolist()
    groups = Groups(len(label))
    # Poles that the user gave need no candidates between them.
    bare = (draft.given | (draft.origin == Origin.TAP))[proposals.ends].all(axis=1)
    joins, spans = [], list[tuple[int, int, int]]()
    # What is still apart after the first pass may have its poles closer together.
    for spacing_m, factor in ((draft.spacing_m, detour), (0.6 * draft.spacing_m, detour + np.inf)):
        limits_m = (factor * (proposals.weight_m + 1e-3)).tolist()
        for row, (one, other) in enumerate(proposals.ends.tolist()):
            joined = groups.find(label[one]) == groups.find(label[other])
            if joined and (limits_m[row] == np.inf or layout.is_within(one, other, limits_m[row])):
                continue
            points = poles_of_route(proposals.path(row), layout, draft, spacing_m, bare=bare[row])
            if points is None:
                continue
            if groups.join(label[one], label[other]):
                joins.append(row)
            for span in pairwise([one, *map(layout.add_pole, points), other]):
                layout.add_span(*span)
                spans.append((*span, row))
    built = np.array(spans, dtype=np.int64).reshape(-1, 3)
    _add_routes(
        np.array(layout.xy[len(label) :]).reshape(-1, 2), built[:, :2], proposals.ends[built[:, 2]], draft
    )
    return joins


def _add_routes(xy: Floats, ends: Ints, route_ends: Ints, draft: Draft) -> None:
    """Add poles and spans. What stands at the ends of a span's whole route decides its kind."""
    tap, spur = ((draft.origin[route_ends] == origin).any(axis=1) for origin in (Origin.TAP, Origin.SERVICE))
    draft.allow(len(xy), "")
    draft.add_poles(xy, Origin.ROUTE)
    draft.close(
        mask_of(ends[tap], len(draft.poles)) & (np.arange(len(draft.poles)) >= len(draft.poles) - len(xy))
    )
    kind = np.select([tap, spur], [Kind.TAP, Kind.SPUR], Kind.LINK)
    draft.add_spans(ends, kind, factor=draft.settings.off_street_factor)
