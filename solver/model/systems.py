"""The phases of the system, and a customer's load on them. A quad's first lanes hold a phase each."""

from math import sqrt

from solver.design import PERMUTATIONS
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, quad
from solver.problem import ALL_PHASES

PHASES = ALL_PHASES.bit_count()
_SIN_120 = sqrt(3) / 2


@kernel
def phasor(size: Quad, phase: int) -> tuple[Quad, Quad]:
    """The real and imaginary part of a phase's voltage without load."""
    if phase == 0:
        return size, size * 0.0
    return size * -0.5, size * (-_SIN_120 if phase == 1 else _SIN_120)


@kernel
def phase_sum(values: Quad) -> float:
    return float(values[0] + values[1] + values[2])


@kernel
def phase_max(values: Quad) -> float:
    return float(max(values[0], values[1], values[2]))


@kernel
def squares(flow: Quad) -> Quad:
    """The squared currents of the phases and of the neutral, for loads of one power factor."""
    a, b, c = flow[0], flow[1], flow[2]
    return quad(a * a, b * b, c * c, max(a * a + b * b + c * c - a * b - b * c - c * a, 0.0))


@kernel
def connected_load(customer: Row, permutation: int) -> Quad:
    """Amperes on A, B and C, and a count of one."""
    load = customer.load_a
    a, b, c = PERMUTATIONS[permutation, 0], PERMUTATIONS[permutation, 1], PERMUTATIONS[permutation, 2]
    return quad(load[a], load[b], load[c], 1.0)


@kernel
def connected_phases(customer: Row, permutation: int) -> int:
    """The mask of the network's phases that it is connected to."""
    mask = 0
    for phase in range(PHASES):
        mask |= (customer.phases >> PERMUTATIONS[permutation, phase] & 1) << phase
    return mask


@kernel
def is_rephased(customer: Row, permutation: int) -> bool:
    """Whether a crew has to change anything."""
    load = connected_load(customer, permutation)
    same = load[0] == customer.load_a[0] and load[1] == customer.load_a[1]
    return not (same and connected_phases(customer, permutation) == customer.phases)


@kernel
def neutral_share(load: Quad) -> Quad:
    """For each phase, the part of the neutral's current that is in line with its own."""
    return load * 1.5 - 0.5 * phase_sum(load)
