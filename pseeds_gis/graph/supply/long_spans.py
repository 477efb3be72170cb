"""Spans for the primary alone, which may be longer than an LV line's."""

import numpy as np
import shapely

from pseeds_gis.graph.layout import Kind, Layout
from pseeds_gis.network.arrays import Bools, distances, mask_of, points_at
from solver.graphs import distinct


def add_long_spans(purpose: Bools, longest_m: float, layout: Layout) -> None:
    """Offer one span in place of two that run nearly straight through a pole which only carries a line."""
    spans, terrain = layout.spans, layout.terrain
    passable = ~purpose & ~layout.given & ~layout.mask(layout.ends[spans["raised"]])
    buried = terrain.roads.is_buried(layout.xy)
    # Each span once from either end, by the pole that would be passed.
    middle, far, row = layout.ends.ravel(), layout.ends[:, ::-1].ravel(), np.repeat(np.arange(len(spans)), 2)
    order = np.argsort(middle, kind="stable")
    order = order[(passable[middle] & ~buried[middle] & ~buried[far])[order]]
    middle, far, row = middle[order], far[order], row[order]
    steps = range(1, int(np.bincount(middle, minlength=1).max()))
    firsts = [np.flatnonzero(middle[step:] == middle[:-step]) for step in steps]
    if not firsts:
        return
    one, other = np.concatenate(firsts), np.concatenate([f + s for f, s in zip(firsts, steps, strict=True)])
    ends = np.column_stack([far[one], far[other]])
    kind = np.maximum(spans["kind"][row[one]], spans["kind"][row[other]])
    factor = np.maximum(spans["factor"][row[one]], spans["factor"][row[other]])
    length_m = distances(*layout.tips(ends))
    offset_m = shapely.distance(layout.lines(ends), points_at(layout.xy[middle[one]]))
    good = (length_m > layout.max_span_m) & (length_m <= longest_m) & (kind != Kind.BASE)
    good &= (offset_m <= layout.settings.max_offset_m) & mask_of(distinct(ends), len(ends))
    good[good] = np.isfinite(layout.span_cost(ends[good], kind[good]))
    layout.add_spans(ends[good], kind[good], factor=factor[good])
