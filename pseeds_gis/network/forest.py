"""Making a set of lines radial."""

from collections.abc import Iterable

import numpy as np

from solver.problem import Bools, Ints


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
