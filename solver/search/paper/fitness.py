"""Equation 12: the annual cost plus the penalties, from the exact load flow of each circuit."""

from solver.model.circuit import Circuit, add_bus, add_load, start_circuit
from solver.model.limits import (
    LINE_OVERLOAD,
    OVERVOLTAGE,
    TRANSFORMER_OVERLOAD,
    UNDERVOLTAGE,
    WINDING_OVERLOAD,
    line_loading,
    overload,
)
from solver.model.measure import measure
from solver.model.rules import over_budget
from solver.model.systems import highest, lowest, phase_sum
from solver.native.jit import kernel
from solver.native.quad import get, square_root
from solver.search.paper.genes import keep
from solver.search.paper.space import Space

#: The paper's factors: for each unit of money over the budget, volt, ampere and kVA.
BUDGET_PENALTY, VOLTAGE_PENALTY, LINE_PENALTY, TRANSFORMER_PENALTY = 1.5, 150.0, 100.0, 1000.0
#: The paper has none for other limits and rules.
_RULE_PENALTY = 1e4
#: Smaller gains are the load flow's own error.
GAIN = 2e-3


@kernel
def lay_out(space: Space, root: int) -> int:
    """Put a circuit into the buses, depth first, and count them."""
    circuit, k, waiting = space.circuit, 0, 1
    start_circuit(circuit, root, space.transformer[root])
    space.stack[0], space.buses[0].phases = root, space.units[space.transformer[root]].phases
    while waiting:
        waiting -= 1
        place, bus = space.places[space.stack[waiting]], space.buses[k]
        if k:
            add_bus(
                circuit,
                space.stack[waiting],
                place.up_bus,
                place.up_section,
                space.conductor[place.up_section],
            )
            bus.phases = space.buses[bus.parent].phases & space.wires[bus.wire].phases
        for row in space.clients[place.first_customer : place.last_customer]:
            add_load(circuit, k, row, space.drop[row], space.permutation[row])
        for link in space.links[place.first_link : place.last_link]:
            if space.conductor[link.section] >= 0 and link.section != bus.section:
                space.places[link.node].up_bus, space.places[link.node].up_section = k, link.section
                space.stack[waiting] = link.node
                waiting += 1
        k += 1
    return k


@kernel
def penalty_of(circuit: Circuit) -> float:
    """Of a measured circuit."""
    grid, limits, volts = circuit.grid, circuit.limits, circuit.grid.model.volts_ln
    penalty = 0.0
    for limit in range(len(limits)):
        excess = limits[limit].excess
        if limit in (UNDERVOLTAGE, OVERVOLTAGE):
            penalty += VOLTAGE_PENALTY * excess * volts
        elif limit == TRANSFORMER_OVERLOAD:
            penalty += TRANSFORMER_PENALTY * excess * grid.units[circuit.head.unit].kva
        elif limit == LINE_OVERLOAD:
            for bus in circuit.buses[1 : circuit.head.buses if excess else 0]:
                wire = grid.wires[bus.wire]
                penalty += LINE_PENALTY * overload(wire, get(bus.duty_a2)) * wire.ampacity_a
        else:
            penalty += _RULE_PENALTY * limits[limit].weight * excess
    return penalty


@kernel
def touch(space: Space, root: int, losses: float, charges: float, penalty: float) -> None:
    """Note what the pending move makes of a circuit."""
    slot = space.touched[space.status.touched]
    slot.root, slot.losses, slot.charges, slot.penalty = root, losses, charges, penalty
    space.status.touched += 1


@kernel
def touch_measured(space: Space) -> None:
    """The same for the circuit that was measured last."""
    touch(
        space,
        space.buses[0].node,
        losses_of(space.circuit),
        space.circuit.head.investment,
        penalty_of(space.circuit),
    )


@kernel
def losses_of(circuit: Circuit) -> float:
    """And its charges."""
    return float(
        circuit.head.loss_kwh * circuit.grid.model.kwh_value
        + circuit.head.operation
        + circuit.head.investment
    )


@kernel
def trial_fitness(space: Space) -> float:
    """Equation 12 with the pending move."""
    status = space.status
    losses, charges, penalty = status.losses, status.charges, status.penalty
    for k in range(status.touched):
        slot = space.touched[k]
        losses += slot.losses - space.places[slot.root].losses
        charges += slot.charges - space.places[slot.root].charges
        penalty += slot.penalty - space.places[slot.root].penalty
    return float(status.annuity * (status.investment + losses) + penalty + _budget_penalty(space, charges))


@kernel
def _budget_penalty(space: Space, charges: float) -> float:
    return BUDGET_PENALTY * over_budget(space.model.budget, space.status.investment + charges)


@kernel
def survey(space: Space, root: int) -> None:
    """Record a circuit's tree and load flow at its nodes, where the moves look for them."""
    head = space.places[root]
    head.losses = head.charges = head.penalty = 0.0
    if space.transformer[root] < 0:
        return
    count = lay_out(space, root)
    measure(space.circuit)
    head.losses, head.penalty = losses_of(space.circuit), penalty_of(space.circuit)
    unit, current_a = space.units[space.transformer[root]], square_root(get(space.buses[0].squared_a))
    mean_a = phase_sum(current_a) * unit.winding_a / unit.capacity_a + 1e-12
    head.unbalance = (
        max(highest(current_a, unit.phases) - mean_a, mean_a - lowest(current_a, unit.phases)) / mean_a
    )
    head.overload = (
        space.circuit.limits[TRANSFORMER_OVERLOAD].excess + space.circuit.limits[WINDING_OVERLOAD].excess
    )
    head.charges = space.circuit.head.investment
    head.root, head.parent, head.feeder, head.line_load = root, -1, -1, 0.0
    for k in range(1, count):
        bus = space.buses[k]
        place = space.places[bus.node]
        place.root, place.parent, place.feeder = root, space.buses[bus.parent].node, bus.section
        place.line_load = line_loading(space.wires[bus.wire], get(bus.duty_a2))


@kernel
def is_live(space: Space, node: int) -> bool:
    return bool(space.places[node].lv_degree > 0 or space.transformer[node] >= 0)


@kernel
def commit(space: Space) -> None:
    """Keep the pending changes, add up the surveyed circuits, and remember the best configuration."""
    keep(space)
    status = space.status
    status.losses = status.charges = status.penalty = 0.0
    status.live = status.roots = 0
    for node in range(len(space.nodes)):
        place = space.places[node]
        if is_live(space, node):
            space.live[status.live] = node
            status.live += 1
        elif place.terminal:
            status.penalty += _RULE_PENALTY
        if space.transformer[node] >= 0:
            space.roots[status.roots] = node
            status.roots += 1
            status.losses += place.losses
            status.charges += place.charges
            status.penalty += place.penalty
    status.fitness = trial_fitness(space)
    cost, penalty = status.investment + status.losses, status.penalty + _budget_penalty(space, status.charges)
    if penalty < status.best_penalty or (penalty == status.best_penalty and cost < status.best_cost):
        status.best_cost, status.best_penalty = cost, penalty
        for gene in range(len(space.genes)):
            space.best[gene] = space.genes[gene]
