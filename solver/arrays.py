"""Routines on plain arrays, whose rows refer to one another by position. -1 means none."""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_matrix

from solver.problem import Bools, Customers, Drops, Ints

Table = TypeVar("Table", Customers, Drops)


def components(count: int, edges: Ints) -> Ints:
    """A label for each vertex, the same where edges connect them."""
    matrix = csr_matrix((np.ones(len(edges), dtype=bool), (edges[:, 0], edges[:, 1])), shape=(count, count))
    return np.asarray(csgraph.connected_components(matrix, directed=False)[1], dtype=np.int64)


def pick(values: NDArray[Any], rows: Ints, blank: object = "") -> NDArray[Any]:
    """`values[rows]`, with `blank` where a row is -1."""
    return np.append(values, np.array([blank], dtype=values.dtype))[rows]


def closing_lines(ends: Ints, order: Iterable[int], sources: Bools) -> list[int]:
    """The rows of `ends` that, taken in `order`, close a loop or join two of the source nodes."""
    # All sources start as one group, so that a path between two of them is a loop like any other.
    group: list[int] = [*np.where(sources, len(sources), np.arange(len(sources))).tolist(), len(sources)]

    def find(node: int) -> int:
        while group[node] != node:
            group[node] = group[group[node]]
            node = group[node]
        return node

    pairs, closing = ends.tolist(), []
    for row in order:
        first, second = find(pairs[row][0]), find(pairs[row][1])
        if first == second:
            closing.append(int(row))
        group[first] = second
    return closing


def rows_in(table: Table, rows: Ints) -> Table:
    """Some rows of one of a problem's tables."""
    columns = {field.name: getattr(table, field.name) for field in fields(table)}
    return replace(table, **{name: cells[rows] for name, cells in columns.items() if cells is not None})
