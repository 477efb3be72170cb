"""A customer's load as the network sees it, under a permutation of its phases."""

from solver.design import PERMUTATIONS
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, larger, quad
from solver.problem import PHASES_PRICED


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
    for phase in range(3):
        mask |= (customer.phases >> PERMUTATIONS[permutation, phase] & 1) << phase
    return mask


@kernel
def is_rephased(customer: Row, permutation: int) -> bool:
    """Whether a crew has to change anything."""
    load = connected_load(customer, permutation)
    same = load[0] == customer.load_a[0] and load[1] == customer.load_a[1]
    return not (same and connected_phases(customer, permutation) == customer.phases)


@kernel
def rephasing_cost(model: Row, customer: Row, permutation: int) -> float:
    """The price of connecting it under this permutation."""
    if customer.phase_rule == PHASES_PRICED and is_rephased(customer, permutation):
        return float(model.phase_change_cost)
    return 0.0


@kernel
def neutral_share(load: Quad) -> Quad:
    """For each phase, the part of the neutral's current that is in line with its own."""
    return load * 1.5 - 0.5 * (load[0] + load[1] + load[2])


@kernel
def service_drop_pu(model: Row, drop: Row, load: Quad) -> Quad:
    """The voltage lost along a service cable and its neutral, by phase, at nominal current."""
    return larger(load + neutral_share(load), 0.0) * (drop.r_ohm * model.cos_phi / model.volts_ln)
