"""Primary lines that were deleted or drawn, and the primary following the transformers."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from pseeds_gis.construction.spans import longest_span_m, wall_trouble
from pseeds_gis.network.arrays import components
from pseeds_gis.read.layers import OWN_SOURCES
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.draft import NONE, SNAP_M, Draft
from pseeds_gis.study.edits.routes import Routes
from pseeds_gis.study.edits.shapes import add_span
from pseeds_gis.study.edits.supply import apply_mv_conductors
from solver.problem import Bools, Ints

#: Makes a span where the graph allowed no primary the last resort.
_RELUCTANCE = 100.0


def apply_mv_lines(draft: Draft) -> None:
    routes, spans = Routes(draft, "mv_lines"), draft.spans
    rows = routes.rows
    apply_mv_conductors(draft, routes)
    for row, action in enumerate(rows.now["action"].str.strip().str.lower()):
        for span in routes.spans[row]:
            if action in ("open", "remove"):
                draft.deleted.append(("mv_lines", rows.ids[row], spans.shapes[span]))
                continue
            spans["primary"][span] = spans["mv"][span] = True
            if span >= len(draft.record.network.spans):
                said = say.PRIMARY_DRAWN(length_m=spans["length_m"][span])
                draft.note(said, "mv_lines", spans["mv_id"][span], spans.shapes[span])
    for name, span in zip(rows.written["line_id"], routes.written, strict=True):
        if not spans["primary"][span]:
            draft.note(say.PRIMARY_DELETED(), "mv_lines", name, spans.shapes[span])


def follow_units(draft: Draft, units: Collection[int]) -> None:
    """Lead the primary to each transformer on a new node, and cut it back from the nodes that were left."""
    written = draft.record.written["transformers"]
    before = set(written["node"][(written["action"] != "remove") & ~written["source"].isin(OWN_SOURCES)])
    before_m = _length_m(draft)
    added, left = sorted(set(units) - before), sorted(before - set(units))
    for node in added:
        _extend(draft, node, before)
        before.add(node)
    _cut_back(draft, left, units)
    if not draft.to_search and abs((after_m := _length_m(draft)) - before_m) > 0.005:
        said = say.PRIMARY_REROUTED(now_m=after_m, before_m=before_m)
        draft.note(said, "mv_lines", "", draft.nodes.shapes[(added or left)[0]])


def _length_m(draft: Draft) -> float:
    return float(draft.spans.array("length_m")[draft.spans.array("primary")].sum())


def _fed(draft: Draft, units: set[int]) -> Bools:
    """The nodes that the primary reaches from the existing MV or from a transformer that it serves."""
    ends, size = draft.span_ends()[draft.spans.array("primary")], len(draft.nodes)
    piece = components(size, ends)
    return np.isin(piece, [*piece[draft.nodes.array("mv_source")], *piece[sorted(units)]])


def _extend(draft: Draft, node: int, served: set[int]) -> None:
    """By the shortest way over poles that the plan has, else straight across."""
    spans, fed = draft.spans, _fed(draft, served)
    if fed[node] or not fed.any():
        return
    stands = (spans.array("kind") == "existing") | (spans.array("kind") == "tap")
    usable = np.flatnonzero(stands | (spans.array("choice") != NONE) | spans.array("primary"))
    refused = [shape for layer, _, shape in draft.deleted if layer == "mv_lines"]
    usable = usable[[not any(spans.shapes[span] is shape for shape in refused) for span in usable]]
    suits = spans.array("mv") & (wall_trouble(spans.array("wall_m"), draft.settings) <= 1)
    weight = spans.array("length_m") * np.where(suits, 1.0, _RELUCTANCE) * ~spans.array("primary")
    route = _shortest_route(
        draft.span_ends(), usable[np.argsort(weight[usable], kind="stable")], weight, node, fed
    )
    for span in route or ([] if draft.to_search else _straight_route(draft, node, fed)):
        spans["primary"][span] = spans["mv"][span] = True


def _straight_route(draft: Draft, node: int, fed: Bools) -> list[int]:
    """On new poles, to the nearest node that the primary reaches."""
    distance_m = np.where(fed, np.hypot(*(draft.node_xy - draft.node_xy[node]).T), np.inf)
    start = int(distance_m.argmin())
    count = max(int(np.ceil(distance_m[start] / longest_span_m(draft.settings, primary_alone=True))), 1)
    places = np.linspace(draft.node_xy[start], draft.node_xy[node], count + 1)[1:-1]
    poles = [pole if (pole := draft.node_near(xy, SNAP_M)) >= 0 else draft.add_node(xy) for xy in places]
    route = []
    for ends in pairwise([start, *poles, node]):
        name = draft.line_id("mv_lines")
        route.append(add_span(draft, *ends, draft.line_id("lv_lines"), ("mv_lines", name)))
        draft.spans["mv_id"][route[-1]] = name
    return route


def _shortest_route(
    ends: Ints, lightest_first: Ints, weight: np.ndarray, start: int, goals: Bools
) -> list[int]:
    pairs, first = np.unique(np.sort(ends[lightest_first], axis=1), axis=0, return_index=True)
    rows = lightest_first[first]
    links = coo_array((weight[rows] + 1e-6, pairs.T), (len(goals),) * 2)
    distance, previous = dijkstra(links, directed=False, indices=start, return_predecessors=True)
    node, route = int(np.where(goals, distance, np.inf).argmin()), []
    if not goals[node] or np.isinf(distance[node]):
        return []
    while node != start:
        route.append(int(rows[(pairs == sorted((node, previous[node]))).all(axis=1)][0]))
        node = int(previous[node])
    return route


def _cut_back(draft: Draft, tips: list[int], units: Collection[int]) -> None:
    ends, primary = draft.span_ends(), draft.spans["primary"]
    hanging: dict[int, list[int]] = {}
    for span in np.flatnonzero(primary).tolist():
        for node in ends[span]:
            hanging.setdefault(node, []).append(span)
    for node in tips:
        while node not in units and not draft.nodes["mv_source"][node]:
            remaining = [span for span in hanging.get(node, []) if primary[span]]
            if len(remaining) != 1 or draft.spans["mv_id"][remaining[0]] in draft.pinned["mv_lines"]:
                break
            primary[remaining[0]] = False
            node = int(ends[remaining[0]].sum() - node)
