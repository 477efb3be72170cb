"""The phases of the customers of the circuit in the buses."""

from math import inf

from solver.costs import load_loss_kwh
from solver.native.jit import kernel
from solver.native.quad import get, put, quad
from solver.phases import connected_load, connected_phases, is_rephased, rephasing_cost
from solver.problem import PHASES_FREE, PHASES_LOCKED
from solver.search.paper.genes import below, change, phase_gene, uniform
from solver.search.paper.sizing import line_loss_cost, squared_currents
from solver.search.paper.space import BALANCE_POPULATION, Space

_CHILDREN = 80
_CROSSOVER_RATE = 0.9
_PERMUTATIONS = 6


@kernel
def deal_phases(s: Space, count: int) -> None:
    """Give each new customer the lightest phases so far. In depth-first order that evens every branch."""
    total = quad(0.0, 0.0, 0.0, 0.0)
    for k in range(count):
        bus, place = s.buses[k], s.places[s.buses[k].node]
        for client in range(place.first_customer, place.last_customer):
            row = s.clients[client]
            customer = s.customers[row]
            if customer.phase_rule == PHASES_FREE:
                best, least = 0, inf
                for permutation in range(_PERMUTATIONS):
                    neutral = squared_currents(total + connected_load(customer, permutation))[3]
                    if neutral < least - 1e-6 and not connected_phases(customer, permutation) & ~bus.phases:
                        best, least = permutation, neutral
                change(s, phase_gene(s, row), best)
            total += connected_load(customer, s.permutation[row])
        put(bus.load_a, get(place.load_a))
        put(bus.service_pu, get(place.service_pu))


@kernel
def balance(s: Space, count: int) -> bool:
    """The paper's genetic algorithm for one circuit's phases. The buses are stale if it returns True."""
    size = _list_members(s, count)
    if not size:
        return False
    child = BALANCE_POPULATION * size
    for one in range(BALANCE_POPULATION):
        for k in range(size):
            s.pool[one * size + k] = s.permutation[s.members[k].customer]
        if one:
            _mutate(s, one * size, size)
        s.pool_cost[one] = _cost(s, count, one * size, size)
    best, before = 0, s.pool_cost[0]
    for _ in range(min(_CHILDREN, 8 * size)):
        mother, father = _tournament(s) * size, _tournament(s) * size
        cut = below(s, size) if uniform(s) < _CROSSOVER_RATE else size
        for k in range(size):
            s.pool[child + k] = s.pool[(mother if k < cut else father) + k]
        _mutate(s, child, size)
        _admit(s, _cost(s, count, child, size), size)
    for one in range(BALANCE_POPULATION):
        if s.pool_cost[one] < s.pool_cost[best]:
            best = one
    if s.pool_cost[best] > before - 1e-6:
        return False
    for k in range(size):
        change(s, phase_gene(s, s.members[k].customer), s.pool[best * size + k])
    return True


@kernel
def _list_members(s: Space, count: int) -> int:
    size = 0
    for k in range(count):
        place = s.places[s.buses[k].node]
        for client in range(place.first_customer, place.last_customer):
            if s.customers[s.clients[client]].phase_rule != PHASES_LOCKED:
                s.members[size].customer, s.members[size].bus = s.clients[client], k
                size += 1
    return size


@kernel
def _tournament(s: Space) -> int:
    one, other = below(s, BALANCE_POPULATION), below(s, BALANCE_POPULATION)
    return one if s.pool_cost[one] <= s.pool_cost[other] else other


@kernel
def _mutate(s: Space, first: int, size: int) -> None:
    for _ in range(1 + below(s, 2)):
        k, permutation = below(s, size), below(s, _PERMUTATIONS)
        customer = s.customers[s.members[k].customer]
        if not connected_phases(customer, permutation) & ~s.buses[s.members[k].bus].phases:
            s.pool[first + k] = permutation if is_rephased(customer, permutation) else 0


@kernel
def _admit(s: Space, cost: float, size: int) -> None:
    """Put the child in the place of the worst individual, unless it is worse or costs the same as another."""
    worst = 0
    for one in range(BALANCE_POPULATION):
        if s.pool_cost[one] == cost:
            return
        if s.pool_cost[one] > s.pool_cost[worst]:
            worst = one
    if cost < s.pool_cost[worst]:
        s.pool_cost[worst] = cost
        for k in range(size):
            s.pool[worst * size + k] = s.pool[BALANCE_POPULATION * size + k]


@kernel
def _cost(s: Space, count: int, first: int, size: int) -> float:
    """Phase changes, and losses at nominal voltage. The exact load flow judges only the winner."""
    cost = 0.0
    for k in range(count):
        put(s.branches[k].flow_a, get(s.buses[k].load_a))
    for k in range(size):
        member, permutation = s.members[k], s.pool[first + k]
        customer, flow = s.customers[member.customer], s.branches[member.bus].flow_a
        moved = connected_load(customer, permutation) - connected_load(
            customer, s.permutation[member.customer]
        )
        put(flow, get(flow) + moved)
        cost += rephasing_cost(s.model, customer, permutation)
    for k in range(count - 1, 0, -1):
        bus, flow = s.buses[k], get(s.branches[k].flow_a)
        put(s.branches[bus.parent].flow_a, get(s.branches[bus.parent].flow_a) + flow)
        cost += line_loss_cost(s, s.sections[bus.section], s.wires[bus.wire], squared_currents(flow))
    squared_a, unit = squared_currents(get(s.branches[0].flow_a)), s.units[s.transformer[s.buses[0].node]]
    heat = (squared_a[0] + squared_a[1] + squared_a[2]) * s.model.loss_hours
    return float(cost + load_loss_kwh(unit, heat) * s.model.kwh_value)
