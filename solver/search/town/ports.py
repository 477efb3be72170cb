"""What a district sees of the primary outside it."""

from typing import NamedTuple

import numpy as np

from solver.design import Design
from solver.model.grid import Grid
from solver.model.topology import components, parts
from solver.problem import Bools, Floats, Ints


class Ports(NamedTuple):
    """Where the primary leaves a district, as the town's rows."""

    nodes: Ints
    bridges: Ints  #: the pairs of them that are joined outside
    supplied: Bools
    weight: Floats  #: of the units outside, each counted at one port


class Pieces:
    """The primary cut at the districts' borders. A piece stands as its first node, to keep this quick."""

    def __init__(self, grid: Grid, design: Design, of_node: Ints, of_section: Ints) -> None:
        piece = parts(grid, design.primary & (of_section >= 0))
        first = np.unique(piece, return_index=True)[1][piece]
        crossing = grid.sections[design.primary & (of_section < 0)]
        self._ends = np.r_[crossing["from_node"], crossing["to_node"]]
        self._of_node, self._first = of_node, first[self._ends]
        self._is_source = grid.nodes["mv_source"]
        self._has_source = np.bincount(first, self._is_source) > 0
        self._weight = np.bincount(first, np.r_[grid.units["mv_weight"], 0.0][design.transformer])

    def ports(self, district: int) -> Ports:
        ends = np.where(self._of_node[self._ends] == district, self._ends, self._first)
        touched, ends = np.unique(ends, return_inverse=True)
        part = components(len(touched), *ends.reshape(2, -1))
        inside = self._of_node[touched] == district
        outside = ~inside
        rows = np.flatnonzero(inside)[np.argsort(part[inside], kind="stable")]
        nodes, group = touched[rows], part[rows]
        sources = np.r_[group[self._is_source[nodes]], part[outside][self._has_source[touched[outside]]]]
        weight = np.bincount(part[outside], self._weight[touched[outside]], len(touched))
        return Ports(
            nodes,
            np.column_stack([nodes[:-1], nodes[1:]])[group[:-1] == group[1:]],
            np.isin(group, sources),
            weight[group] * (np.diff(group, prepend=-1) != 0),
        )
