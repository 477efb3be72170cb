"""Keeping the new spans of one district clear of those of the next."""

from collections.abc import Sequence

import numpy as np

from solver.design import Design
from solver.model.grid import Grid
from solver.native.bundle import Rows
from solver.search.clashes import clashing_pairs, middles, spans_of, strung
from solver.search.town.districts import District


def surroundings(grid: Grid, design: Design, districts: Sequence[District]) -> list[Rows]:
    """For each district, the spans in service near it that are not its own."""
    sections = np.flatnonzero(strung(design))
    spans = spans_of(grid, sections)
    tree, longest_m = middles(spans)
    found = []
    for part in districts:
        xy = np.column_stack([part.grid.nodes["x_m"], part.grid.nodes["y_m"]])
        low, high, reach_m = xy.min(axis=0), xy.max(axis=0), longest_m + grid.model["pole_spacing_m"]
        near = np.array(
            tree.query_ball_point((low + high) / 2, np.max(high - low) / 2 + reach_m, p=np.inf), int
        )
        near = near[~np.isin(sections[near], part.sections)]
        found.append(
            spans[near[(abs(tree.data[near] - (low + high) / 2) <= (high - low) / 2 + reach_m).all(axis=1)]]
        )
    return found


def without_clashes(
    grid: Grid, design: Design, districts: Sequence[District], parts: Sequence[Design]
) -> list[Design]:
    """Of two districts that have put spans in the same place, the later keeps its old design."""
    added = [
        part.sections[strung(new) & ~strung(part.design)] for part, new in zip(districts, parts, strict=True)
    ]
    owner = np.repeat(np.arange(len(added)), [len(sections) for sections in added])
    new_pole = grid.nodes["pole_cost"] > 0
    for end in ("from_node", "to_node"):
        new_pole[grid.sections[end][strung(design)]] = False
    undone = set(owner[clashing_pairs(grid, np.concatenate(added), owner, new_pole)].max(axis=1).tolist())
    return [part.design if k in undone else parts[k] for k, part in enumerate(districts)]
