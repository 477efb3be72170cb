"""The last steps: drop what leads nowhere, and let spans pass poles that a plan may not need."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import STRtree

from pseeds_gis.graph.layout import SPAN, Kind, Layout
from pseeds_gis.graph.streets.useful import on_routes
from pseeds_gis.network.arrays import Bools, Ints, distances, mask_of, points_at, segments
from solver.graphs import chains


def prune(purpose: Bools, layout: Layout) -> None:
    """Withdraw the generated poles that are on no useful way between poles with a purpose."""
    kept = np.zeros(len(purpose), dtype=bool)
    length_m, kind = layout.lengths_m(), layout.spans["kind"]
    # The shortest way may be dear, or for the primary only, so the cheapest for an LV line stays too.
    price = length_m * layout.spans["factor"] + layout.obstacle_prices() / layout.price_m
    price[kind == Kind.TAP] = np.inf
    for weight in (length_m, price)[: 1 + (price != length_m).any()]:
        kept |= on_routes(purpose, layout.ends, weight, np.inf, layout)
    layout.withdraw(~kept)


def add_skips(stop: Bools, purpose: Bools, layout: Layout) -> None:
    """Add spans that pass candidates, and thin the candidates where no customer is near.

    No span passes a `stop` pole or a junction, so a plan's lines cannot cross over a pole that is left out.
    """
    plain = layout.spans
    stop = stop | layout.mask(layout.ends[plain["kind"] == Kind.BASE])
    stop |= layout.terrain.roads.is_buried(layout.xy)  # a second span would pay for the same trench again
    tap = plain["kind"] == Kind.TAP
    stop |= layout.mask(layout.ends[tap]) & layout.mask(layout.ends[~tap])
    found = [(path, edges) for path, edges in chains(layout.ends, stop) if len(edges) > 1]
    if not found:
        return
    # All chains end to end: slot k holds a pole, and the span to the next one.
    pole = np.concatenate([path for path, _ in found])
    span = np.concatenate([[*edges, -1] for _, edges in found])
    chain = np.cumsum(np.r_[0, span[:-1] < 0])
    slots, skips = _skips(pole, span, chain, layout)
    clear = _uncrossed(skips, chain[slots[:, 0]], span, chain, layout)
    slots, skips = slots[clear], skips[clear]
    layout.add_spans(skips["ends"], skips["kind"], factor=skips["factor"], raised=skips["raised"])
    inner = (span >= 0) & (np.roll(span, 1) >= 0)
    optional = inner & ~purpose[pole] & ~layout.given[pole]
    # The fewest poles that carry a whole chain stay, so thinning never costs a line that only passes through.
    spare = _spare(optional & _spare(inner, slots), slots)
    layout.withdraw(layout.mask(pole[spare]))


def _skips(pole: Ints, span: Ints, chain: Ints, layout: Layout) -> tuple[Ints, NDArray[Any]]:
    """The first and last slot of every span that could pass poles, and that span."""
    xy, spans, length_m = layout.xy[pole], layout.spans[span], layout.lengths_m()[span]
    all_slots, all_skips = [], []
    for count in range(2, layout.settings.poles_per_span + 3):
        first = np.flatnonzero(chain[count:] == chain[:-count])
        first = first[distances(xy[first], xy[first + count]) <= layout.max_span_m]
        passed = first[:, None] + np.arange(count)
        skips = np.empty(len(first), dtype=SPAN)
        skips["ends"] = np.column_stack([pole[first], pole[first + count]])
        skips["kind"] = spans["kind"][passed].max(axis=1)
        skips["raised"] = spans["raised"][passed].any(axis=1)
        factor = spans["factor"][passed]
        mean = (factor * length_m[passed]).sum(axis=1) / np.maximum(length_m[passed].sum(axis=1), 1e-9)
        skips["factor"] = np.where(np.ptp(factor, axis=1) == 0, factor[:, 0], mean)
        lines = segments(xy[first], xy[first + count])
        offset_m = shapely.distance(lines[:, None], points_at(xy[passed[:, 1:]])).max(axis=1)
        good = (skips["kind"] != Kind.STREET) | (offset_m <= layout.settings.max_offset_m)
        good &= skips["ends"][:, 0] != skips["ends"][:, 1]
        good[good] = np.isfinite(layout.span_cost(skips["ends"][good], skips["kind"][good]))
        all_slots.append(np.column_stack([first, first + count])[good])
        all_skips.append(skips[good])
    return np.vstack(all_slots), np.concatenate(all_skips)


def _uncrossed(skips: NDArray[Any], skip_chain: Ints, span: Ints, chain: Ints, layout: Layout) -> Bools:
    """Skips that cross no span or skip of another chain."""
    span_chain = np.full(len(layout.spans), -1)
    span_chain[span[span >= 0]] = chain[span >= 0]
    lines = np.r_[layout.lines(skips["ends"]), layout.lines()]
    owner, raised = np.r_[skip_chain, span_chain], np.r_[skips["raised"], layout.spans["raised"]]
    skip, other = STRtree(lines).query(lines[: len(skips)])
    rivals = (owner[skip] != owner[other]) & (other > skip) & ~raised[skip] & ~raised[other]
    skip, other = skip[rivals], other[rivals]
    return ~mask_of(skip[shapely.crosses(lines[skip], lines[other])], len(skips))


def _spare(optional: Bools, skips: Ints) -> Bools:
    """Of each run of optional slots, those that the fewest spans across it pass by."""
    back = defaultdict(list)
    for first, last in skips[optional[skips[:, 0] + 1]].tolist():
        back[last].append(first)
    spare, fixed = optional.copy(), np.flatnonzero(~optional)
    for start, end in pairwise(fixed.tolist()):
        if end - start > 1:
            best = {start: (0, start)}
            for slot in range(start + 1, end + 1):
                best[slot] = min((best[k][0] + 1, k) for k in (slot - 1, *back[slot]) if k >= start)
            while (end := best[end][1]) > start:
                spare[end] = False
    return spare
