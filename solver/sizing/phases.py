"""The phases of a customer."""

from math import inf

from solver.model.systems import PHASES, WYE_OPPOSITION, connected_load, connected_phases, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad
from solver.native.rng import below, uniform
from solver.problem import ALL_PHASES


@kernel
def distinct_permutations(customer: Row) -> int:
    """How many of the first PERMUTATIONS are worth trying: with two equal phases, only the rotations."""
    a, b, c = customer.load_a[0], customer.load_a[1], customer.load_a[2]
    return 1 if a == b == c else 3 if a in (b, c) or b == c else 6


@kernel
def lightest_permutation(customer: Row, flow: Quad, phases: int, present: int) -> int:
    """The one onto those phases that leaves the least current in the neutral of a flow, or else `present`."""
    best, least = present, inf
    for permutation in range(max(distinct_permutations(customer), PHASES)):
        if not connected_phases(customer, permutation) & ~phases:
            neutral = squares(flow + connected_load(customer, permutation), WYE_OPPOSITION)[3]
            if neutral < least - 1e-6:
                best, least = permutation, neutral
    return best


@kernel
def lightest_phase(flow: Quad, phases: int) -> int:
    """Of those."""
    best = -1
    for phase in range(PHASES):
        if phases >> phase & 1 and (best < 0 or flow[phase] < flow[best]):
            best = phase
    return best


@kernel
def random_phases(rng: Row) -> int:
    """A mask for a branch to try: mostly one phase, sometimes two or all."""
    draw, one = uniform(rng), 1 << below(rng, PHASES)
    return one if draw < 0.5 else ALL_PHASES ^ one if draw < 0.7 else ALL_PHASES
