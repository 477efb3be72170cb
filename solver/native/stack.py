"""A list of row numbers in an array whose first item is its length."""

import numpy as np

from solver.native.bundle import Row, Rows
from solver.native.jit import kernel
from solver.native.rng import below


def make_stack(room: int) -> Rows:
    """An empty stack."""
    return np.zeros(room + 1, np.int64)


@kernel
def add(stack: Rows, item: int) -> None:
    """Put an item on top."""
    stack[0] += 1
    stack[stack[0]] = item


@kernel
def take(stack: Rows) -> int:
    """Take the top item off."""
    stack[0] -= 1
    return int(stack[stack[0] + 1])


@kernel
def take_any(stack: Rows, rng: Row) -> int:
    """Take a random item out."""
    place = 1 + below(rng, stack[0])
    item = stack[place]
    stack[place] = stack[stack[0]]
    stack[0] -= 1
    return int(item)
