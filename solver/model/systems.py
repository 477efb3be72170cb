"""The phases of each system, and a customer's load on them. A quad's first lanes hold a phase each.

A system's `opposition` is how much of one phase's current another cancels in the neutral: minus the cosine of
the angle between them.
"""

from math import inf, sqrt
from typing import Any

import numpy as np

from solver.design import PERMUTATIONS
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, larger, quad
from solver.problem import ALL_PHASES, SPLIT_PHASE, Bools, Floats, Ints

PHASES = ALL_PHASES.bit_count()
WYE_OPPOSITION, SPLIT_OPPOSITION = 0.5, 1.0
SIN_120 = sqrt(3) / 2


def phase_columns(masks: Ints) -> Bools:
    """A column for each phase."""
    columns: Bools = (masks[:, None] >> np.arange(PHASES) & 1).astype(bool)
    return columns


def centre_tap(split: Bools, r_ohm: Floats, x_ohm: Floats) -> tuple[Any, Any, Any, Any]:
    """A unit's neutral resistance and reactance, the neutral's share in its load loss, and its opposition.

    The halves of a centre-tapped winding share the primary's impedance, which is a quarter of the resistance
    and 0.4 of the reactance that a balanced load meets. That acts as a negative impedance in the neutral.
    """
    return (
        -0.25 * r_ohm * split,
        -0.4 * x_ohm * split,
        -0.25 * split,
        np.where(split, SPLIT_OPPOSITION, WYE_OPPOSITION),
    )


@kernel
def source_phasor(unit: Row, source_pu: float, phase: int) -> tuple[Quad, Quad]:
    """The real and imaginary part of a phase's voltage without load."""
    size = quad(source_pu, source_pu, source_pu, source_pu)
    if phase == 0:
        return size, size * 0.0
    if unit.system == SPLIT_PHASE:
        return size * -1.0, size * 0.0
    return size * -0.5, size * (-SIN_120 if phase == 1 else SIN_120)


@kernel
def likely_opposition(model: Row, flow: Quad) -> float:
    """For a flow whose transformer is not chosen yet."""
    return WYE_OPPOSITION if flow[2] > 0 else float(model.opposition)


@kernel
def phase_sum(values: Quad) -> float:
    return float(values[0] + values[1] + values[2])


@kernel
def phase_max(values: Quad) -> float:
    return float(max(values[0], values[1], values[2]))


@kernel
def lowest(values: Quad, phases: int) -> float:
    """On those phases; infinite for none."""
    return float(
        min(
            values[0] if phases & 1 else inf,
            values[1] if phases & 2 else inf,
            values[2] if phases & 4 else inf,
        )
    )


@kernel
def highest(values: Quad, phases: int) -> float:
    return -lowest(values * -1.0, phases)


@kernel
def on_phases(phases: int) -> Quad:
    """1 on those phases, and 0 elsewhere."""
    return quad(phases & 1, phases >> 1 & 1, phases >> 2 & 1, 0)


@kernel
def loaded_phases(flow: Quad) -> int:
    return int(flow[0] > 0) | int(flow[1] > 0) << 1 | int(flow[2] > 0) << 2


@kernel
def squares(flow: Quad, opposition: float) -> Quad:
    """The squared currents of the phases and of the neutral, for loads of one power factor."""
    a, b, c, twice = flow[0], flow[1], flow[2], 2 * opposition
    neutral = a * a + b * b + c * c - a * b * twice - b * c * twice - c * a * twice
    return larger(quad(a * a, b * b, c * c, neutral), 0.0)


@kernel
def neutral_share(load: Quad, opposition: float) -> Quad:
    """For each phase, the part of the neutral's current that is in line with its own."""
    return load * (1 + opposition) - opposition * phase_sum(load)


@kernel
def permuted(values: Floats, permutation: int, fourth: float) -> Quad:
    """A customer's values on the network's phases."""
    a, b, c = PERMUTATIONS[permutation, 0], PERMUTATIONS[permutation, 1], PERMUTATIONS[permutation, 2]
    return quad(values[a], values[b], values[c], fourth)


@kernel
def connected_load(customer: Row, permutation: int) -> Quad:
    """Amperes on A, B and C, and a count of one."""
    return permuted(customer.load_a, permutation, 1.0)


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
def fits(unit: Row, needs: int, standing: bool) -> bool:
    """Whether a unit supplies what is needed. One of another voltage is put up only where that is needed."""
    return not needs & ~unit.supplies and (standing or not unit.foreign & ~needs)
