"""Spans off the streets: those that connect the graph, and those that save a long way round."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import dist

import numpy as np
import shapely

from pseeds_gis.graph.arrays import (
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
from pseeds_gis.graph.draft import Draft, Kind, Origin
from pseeds_gis.graph.layout import Layout
from pseeds_gis.graph.routing import detours, poles_along, route_weight_m, straighten

#: A link that closes a loop is offered if the way round is this many times as long. Streets are the
#: natural right of way, so a short cut between them has to save the most.
OFF_STREET_DETOUR, GIVEN_DETOUR, STREET_DETOUR = 1.7, 2.0, 4.0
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
    label, degree, origin = draft.components(), draft.degrees(), draft.origin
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
            ],
            [GIVEN_DETOUR, OFF_STREET_DETOUR, STREET_DETOUR],
            np.inf,
        )
        return np.where(fresh[ends].any(axis=1), detour, np.inf)

    def is_wanted(ends: Ints, weight_m: Floats) -> Bools:
        apart = label[ends[:, 0]] != label[ends[:, 1]]
        return np.asarray(apart | np.isfinite(detour_of(ends, weight_m)))

    proposals = _propose(poles, is_wanted, draft.settings.max_link_m, draft)
    _build(proposals, detour_of(proposals.ends, proposals.weight_m), draft)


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


def _build(proposals: Proposals, detour: Floats, draft: Draft) -> None:
    """Kruskal's algorithm, which also takes links that cut a detour, and keeps the spans from crossing."""
    if not len(proposals.ends):
        return
    layout, label, count = (
        Layout(draft, _surroundings(proposals, draft)),
        draft.components().tolist(),
        len(draft.poles),
    )
    groups, given = Groups(count), (draft.given | (draft.origin == Origin.TAP)).tolist()
    tap = (draft.origin == Origin.TAP)[proposals.ends].any(axis=1)
    spur = (draft.origin == Origin.SERVICE)[proposals.ends].any(axis=1)
    kinds = np.select([tap, spur], [Kind.TAP, Kind.SPUR], Kind.LINK).tolist()
    spans: list[tuple[int, int, int]] = []
    # What is still apart after the first pass may have its poles closer together.
    for spacing_m, limits in ((draft.spacing_m, detour), (0.6 * draft.spacing_m, detour + np.inf)):
        for row, ((one, other), limit_m) in enumerate(
            zip(proposals.ends.tolist(), (limits * (proposals.weight_m + 1e-3)).tolist(), strict=True)
        ):
            joined = groups.find(label[one]) == groups.find(label[other])
            if joined and (limit_m == np.inf or layout.is_within(one, other, limit_m)):
                continue
            path = proposals.path(row)
            if len(path) > 2:
                turns = straighten(path, layout, draft, spacing_m)
            else:
                turns = path if layout.is_open(layout.xy[one], layout.xy[other]) else None
            if turns is None:
                continue
            # Poles that the user gave need no candidates between them.
            one_span = len(turns) == 2 and dist(*turns) <= draft.max_span_m and given[one] and given[other]
            points = [] if one_span else poles_along(turns, layout, draft, spacing_m)
            if points is not None:
                groups.join(label[one], label[other])
                for span in pairwise([one, *map(layout.add_pole, points), other]):
                    layout.add_span(*span)
                    spans.append((*span, kinds[row]))
    built = np.array(spans, dtype=np.int64).reshape(-1, 3)
    draft.allow(len(layout.xy) - count, "")
    on_tap = mask_of(built[built[:, 2] == Kind.TAP, :2], len(layout.xy))[count:]
    room = np.where(on_tap, 0, draft.settings.max_drops_per_pole)
    draft.add_poles(np.array(layout.xy[count:]).reshape(-1, 2), Origin.ROUTE, room=room)
    draft.add_spans(built[:, :2], built[:, 2], factor=draft.settings.off_street_factor)
