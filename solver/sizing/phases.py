"""The phases of a customer."""

from math import inf

from solver.model.systems import connected_load, connected_phases, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad


@kernel
def distinct_permutations(customer: Row) -> int:
    """How many of the first PERMUTATIONS are worth trying: with two equal phases, only the rotations."""
    a, b, c = customer.load_a[0], customer.load_a[1], customer.load_a[2]
    return 1 if a == b == c else 3 if a in (b, c) or b == c else 6


@kernel
def lightest_phases(customer: Row, flow: Quad, phases: int) -> int:
    """The permutation onto the given phases that leaves the least current in the neutral of a flow."""
    best, least = 0, inf
    for permutation in range(distinct_permutations(customer)):
        neutral = squares(flow + connected_load(customer, permutation))[3]
        if neutral < least - 1e-6 and not connected_phases(customer, permutation) & ~phases:
            best, least = permutation, neutral
    return best
