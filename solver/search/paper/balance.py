"""The phases of the customers of the circuit in the buses."""

from solver.model.costs import circuit_loss_kwh, rephasing_cost
from solver.model.linear import estimate_at_peak
from solver.model.systems import connected_load, connected_phases, is_rephased
from solver.native.bundle import copy_rows
from solver.native.jit import kernel
from solver.native.quad import get, put, quad
from solver.native.rng import below, uniform
from solver.problem import PHASES_FREE, PHASES_LOCKED
from solver.search.paper.fitness import lay_out
from solver.search.paper.genes import change, phase_gene
from solver.search.paper.space import BALANCE_POPULATION, Space
from solver.sizing.phases import lightest_permutation

_CHILDREN = 80
_CROSSOVER_RATE = 0.9
_PERMUTATIONS = 6


@kernel
def deal_phases(space: Space, top: int, phases: int) -> None:
    """Give each new customer from bus `top` on the lightest so far of those phases, or with 0 of its own.

    In depth-first order that evens every branch.
    """
    total, end = quad(0.0, 0.0, 0.0, 0.0), top + 1
    while end < space.circuit.head.buses and space.buses[end].parent >= top:
        end += 1
    for load in space.circuit.loads[: space.circuit.head.loads]:
        if top <= load.bus < end:
            customer, own = space.customers[load.customer], phases or space.buses[load.bus].phases
            if customer.phase_rule == PHASES_FREE:
                change(
                    space,
                    phase_gene(space, load.customer),
                    lightest_permutation(customer, total, own, load.permutation),
                )
            total += connected_load(customer, space.permutation[load.customer])
    lay_out(space, space.buses[0].node)


@kernel
def balance(space: Space) -> bool:
    """The paper's genetic algorithm for one circuit's phases. It leaves the buses stale."""
    size = 0
    for k in range(space.circuit.head.loads):
        if space.customers[space.circuit.loads[k].customer].phase_rule != PHASES_LOCKED:
            copy_rows(space.members, size, space.circuit.loads, k, 1)
            size += 1
    if not size:
        return False
    child = BALANCE_POPULATION * size
    for one in range(BALANCE_POPULATION):
        for k in range(size):
            space.pool[one * size + k] = space.permutation[space.members[k].customer]
        if one:
            _mutate(space, one * size, size)
        space.pool_cost[one] = _cost(space, one * size, size)
    best, before = 0, space.pool_cost[0]
    for _ in range(min(_CHILDREN, 8 * size)):
        mother, father = _tournament(space) * size, _tournament(space) * size
        cut = below(space.rng, size) if uniform(space.rng) < _CROSSOVER_RATE else size
        for k in range(size):
            space.pool[child + k] = space.pool[(mother if k < cut else father) + k]
        _mutate(space, child, size)
        _admit(space, _cost(space, child, size), size)
    for one in range(BALANCE_POPULATION):
        if space.pool_cost[one] < space.pool_cost[best]:
            best = one
    if space.pool_cost[best] > before - 1e-6:
        return False
    for k in range(size):
        change(space, phase_gene(space, space.members[k].customer), space.pool[best * size + k])
    return True


@kernel
def _tournament(space: Space) -> int:
    one, other = below(space.rng, BALANCE_POPULATION), below(space.rng, BALANCE_POPULATION)
    return one if space.pool_cost[one] <= space.pool_cost[other] else other


@kernel
def _mutate(space: Space, first: int, size: int) -> None:
    for _ in range(1 + below(space.rng, 2)):
        k, permutation = below(space.rng, size), below(space.rng, _PERMUTATIONS)
        customer = space.customers[space.members[k].customer]
        if not connected_phases(customer, permutation) & ~space.buses[space.members[k].bus].phases:
            space.pool[first + k] = permutation if is_rephased(customer, permutation) else 0


@kernel
def _admit(space: Space, cost: float, size: int) -> None:
    """Put the child in the place of the worst individual, unless it is worse or costs the same as another."""
    worst = 0
    for one in range(BALANCE_POPULATION):
        if space.pool_cost[one] == cost:
            return
        if space.pool_cost[one] > space.pool_cost[worst]:
            worst = one
    if cost < space.pool_cost[worst]:
        space.pool_cost[worst] = cost
        for k in range(size):
            space.pool[worst * size + k] = space.pool[BALANCE_POPULATION * size + k]


@kernel
def _cost(space: Space, first: int, size: int) -> float:
    """Phase changes, and losses by the linear screen. The exact load flow judges only the winner."""
    cost = 0.0
    for k in range(size):
        member, permutation = space.members[k], space.pool[first + k]
        customer, own = space.customers[member.customer], space.buses[member.bus].load_a
        put(own, get(own) + connected_load(customer, permutation) - get(member.load_a))
        put(member.load_a, connected_load(customer, permutation))
        cost += rephasing_cost(space.model, customer, permutation)
    estimate_at_peak(space.circuit, 1.0)
    return float(cost + circuit_loss_kwh(space.circuit) * space.model.kwh_value)
