"""The cheapest conductors for a circuit where a change of cable has a price, or only some are on offer.

A bus's state is its conductor: 0 keeps the one that stands, and n is the nth on offer. For each bus and
state, `costs` has a total, and what it adds to carry that cable on or else to change it. `choices` has the
child that carries it on. The cells of the first bus, which has no conductor, are scratch space.
"""

from math import inf

from solver.model.circuit import Circuit
from solver.model.costs import FORBIDDEN
from solver.model.grid import Grid, wire_of
from solver.model.runs import is_jumpered
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.sizing.conductors import RELUCTANCE, is_as_held, wire_cost

#: Of two equal choices, the one is taken whose phases all reach it.
_DEAD_CORE = 1e-6


@kernel
def size_runs(circuit: Circuit, leeway: float, no_thinner: bool) -> None:
    """By dynamic programming from the leaves. `no_thinner` keeps what a repair has gained."""
    grid, buses, count = circuit.grid, circuit.buses, circuit.head.buses
    states = len(grid.offers) + 1
    for k in range(1, count):
        change = grid.model.cable_change_cost if buses[k].first_child >= 0 else 0.0
        for state in range(states):
            circuit.costs[2 * k * states + state] = 0.0
            circuit.costs[(2 * k + 1) * states + state] = change
            circuit.choices[k * states + state] = -1
    for k in range(count - 1, 0, -1):
        _add_own_costs(circuit, k, leeway, no_thinner)
        if buses[k].parent > 0:
            _add_to_parent(circuit, k)
    for k in range(1, count):
        buses[k].state = _best_state(circuit, k)
        buses[k].wire = _wire_in(grid, grid.sections[buses[k].section], buses[k].state)
    circuit.head.work += count * (states // 3 + 1)


@kernel
def _wire_in(grid: Grid, section: Row, state: int) -> int:
    return int(grid.offers[state - 1] if state else section.existing)


@kernel
def _add_own_costs(circuit: Circuit, k: int, leeway: float, no_thinner: bool) -> None:
    grid, bus, states = circuit.grid, circuit.buses[k], len(circuit.grid.offers) + 1
    section, held = grid.sections[bus.section], bus.held_wire if circuit.head.frozen else -1
    needed = bus.strung & grid.wires[wire_of(grid, 0, bus.strung)].phases
    stays = section.locked and section.existing >= 0
    for state in range(states):
        cell, wire = 2 * k * states + state, _wire_in(grid, section, state)
        barred = state > 0 and (stays or wire == section.existing or needed & ~grid.wires[wire].phases != 0)
        if barred or wire < 0:
            circuit.costs[cell] = inf
            continue
        unwanted = held >= 0 and not is_as_held(grid, section, wire, held)
        if no_thinner:
            new, now = grid.wires[wire], grid.wires[bus.wire]
            unwanted = new.r > now.r or new.rn > now.rn or new.ampacity_a < now.ampacity_a
        own = wire_cost(circuit, bus, wire, leeway) + RELUCTANCE * unwanted
        circuit.costs[cell] += circuit.costs[cell + states] + own
        circuit.head.work += 1


@kernel
def _add_to_parent(circuit: Circuit, k: int) -> None:
    grid, costs, bus, states = circuit.grid, circuit.costs, circuit.buses[k], len(circuit.grid.offers) + 1
    section, feeder = grid.sections[bus.section], grid.sections[circuit.buses[bus.parent].section]
    own, least = 2 * k * states, inf
    for state in range(states):
        least = costs[state] = min(least, costs[own + state])
    for state in range(0 if feeder.existing >= 0 else 1, states):
        cell, wire = 2 * bus.parent * states + state, _wire_in(grid, feeder, state)
        best = min(costs[grid.wires[wire].offers_fed], least + FORBIDDEN)
        costs[cell] += best
        if is_jumpered(section, feeder):
            costs[cell + states], circuit.choices[bus.parent * states + state] = 0.0, -1
            continue
        extra = costs[own + _carrying_on(circuit, k, state, wire)] - best
        if extra < costs[cell + states]:
            costs[cell + states], circuit.choices[bus.parent * states + state] = extra, k


@kernel
def _carrying_on(circuit: Circuit, k: int, parent_state: int, parent_wire: int) -> int:
    """The cheapest state in which bus k continues its parent's cable."""
    grid, own = circuit.grid, 2 * k * (len(circuit.grid.offers) + 1)
    same = int(grid.wires[parent_wire].offer)
    may_keep = parent_state == 0 or grid.sections[circuit.buses[k].section].existing == parent_wire
    return 0 if may_keep and circuit.costs[own] <= circuit.costs[own + same] else same


@kernel
def _best_state(circuit: Circuit, k: int) -> int:
    """Once its parent has one."""
    grid, bus, states = circuit.grid, circuit.buses[k], len(circuit.grid.offers) + 1
    parent, fed, phases = circuit.buses[bus.parent], states, grid.units[circuit.head.unit].phases
    if bus.parent > 0:
        if circuit.choices[bus.parent * states + parent.state] == k:
            return _carrying_on(circuit, k, parent.state, parent.wire)
        fed, phases = grid.wires[parent.wire].offers_fed, grid.wires[parent.wire].phases
    best, choice = circuit.costs[2 * k * states], 0
    for state in range(1, states):
        cost = circuit.costs[2 * k * states + state] + FORBIDDEN * (state > fed)
        cost += _DEAD_CORE * (grid.wires[grid.offers[state - 1]].phases & ~phases != 0)
        if cost < best:
            best, choice = cost, state
    return choice
