"""A priority queue of node numbers, each at most once."""

from dataclasses import dataclass

import numpy as np

from solver.native.bundle import Bundle, Row, Rows, record, rows
from solver.native.jit import kernel

_ITEM, _SIZE = record(key="f8", node="i8"), record(count="i8")


@dataclass(frozen=True, eq=False)
class Heap(Bundle):
    """A binary heap that starts at row 1. `places` gives each node's row, or 0."""

    items: Rows
    places: Rows
    fill: Row


def make_heap(nodes: int) -> Heap:
    """An empty heap."""
    return Heap(rows(_ITEM, nodes + 2), np.zeros(nodes, np.int32), rows(_SIZE, ()))


@kernel
def push(heap: Heap, node: int, key: float) -> None:
    """Add a node, or lower its key."""
    items, place = heap.items, int(heap.places[node])
    if place == 0:
        heap.fill.count += 1
        place = heap.fill.count
    while place > 1 and items[place >> 1].key > key:
        _set(heap, place, items[place >> 1].node, items[place >> 1].key)
        place >>= 1
    _set(heap, place, node, key)


@kernel
def pop(heap: Heap) -> int:
    """Take out the node with the lowest key; -1 if there is none."""
    items, count = heap.items, heap.fill.count
    if count == 0:
        return -1
    first, node, key = items[1].node, items[count].node, items[count].key
    place = 1
    while 2 * place < count:
        child = 2 * place + (2 * place + 1 < count and items[2 * place + 1].key < items[2 * place].key)
        if items[child].key >= key:
            break
        _set(heap, place, items[child].node, items[child].key)
        place = child
    _set(heap, place, node, key)
    heap.places[first], heap.fill.count = 0, count - 1
    return int(first)


@kernel
def clear(heap: Heap) -> None:
    """Take out every node."""
    for place in range(1, heap.fill.count + 1):
        heap.places[heap.items[place].node] = 0
    heap.fill.count = 0


@kernel
def _set(heap: Heap, place: int, node: int, key: float) -> None:
    heap.items[place].node, heap.items[place].key = node, key
    heap.places[node] = place
