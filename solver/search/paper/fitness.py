"""Equation 12: the annual cost plus the penalties, from the exact load flow of each circuit."""

from math import sqrt

from solver.circuit import Reading, measure, overload
from solver.limits import BUDGET_SLACK
from solver.native.jit import kernel
from solver.native.quad import get, put
from solver.problem import ALL_PHASES
from solver.search.paper.genes import keep
from solver.search.paper.space import Space

#: The paper's factors: for each unit of money over the budget, volt, ampere and kVA.
BUDGET_PENALTY, VOLTAGE_PENALTY, LINE_PENALTY, TRANSFORMER_PENALTY = 1.5, 150.0, 100.0, 1000.0
#: The paper has none for these, which its moves never cause and a given start may.
_RULE_PENALTY = 1e4
TOLERANCE_PU = 1e-6
#: Smaller gains are the load flow's own error.
GAIN = 2e-3


@kernel
def lay_out(s: Space, root: int) -> int:
    """Put a circuit into the buses, depth first, and count them."""
    count, waiting = 0, 1
    s.stack[0] = root
    s.places[root].up_bus = s.places[root].up_section = -1
    while waiting:
        waiting -= 1
        node = s.stack[waiting]
        place, bus = s.places[node], s.buses[count]
        bus.node, bus.parent, bus.section = node, place.up_bus, place.up_section
        bus.wire, bus.phases = -1, ALL_PHASES
        if count:
            bus.wire = s.conductor[bus.section]
            bus.phases = s.buses[bus.parent].phases & s.wires[bus.wire].phases
        put(bus.load_a, get(place.load_a))
        put(bus.service_pu, get(place.service_pu))
        for k in range(place.first_link, place.last_link):
            link = s.links[k]
            if s.conductor[link.section] >= 0 and link.section != bus.section:
                s.places[link.node].up_bus, s.places[link.node].up_section = count, link.section
                s.stack[waiting] = link.node
                waiting += 1
        count += 1
    return count


@kernel
def run_flow(s: Space, count: int) -> Reading:
    """The load flow of the circuit in the buses."""
    return measure(s, s.buses, count, s.transformer[s.buses[0].node], TOLERANCE_PU)


@kernel
def penalty_of(s: Space, count: int, reading: Reading) -> float:
    """Of the circuit in the buses, which gave this reading."""
    model, unit = s.model, s.units[s.transformer[s.buses[0].node]]
    # A voltage within the tolerance of its limit may be under it in the final, finer load flow.
    excess_pu = max(reading.voltage_excess_pu, TOLERANCE_PU - reading.margin_pu) + (not reading.solved)
    excess_kva = max(reading.loading - model.max_loading, 0.0) * 3 * unit.rated_a * model.volts_ln / 1000
    penalty: float = VOLTAGE_PENALTY * excess_pu * model.volts_ln + TRANSFORMER_PENALTY * excess_kva
    for k in range(1, count):
        bus = s.buses[k]
        if reading.line_excess > 0:
            wire = s.wires[bus.wire]
            penalty += LINE_PENALTY * overload(wire, get(bus.squared_a)) * wire.ampacity_a
        if breaks_telescope(s, k):
            penalty += _RULE_PENALTY
    return penalty


@kernel
def breaks_telescope(s: Space, k: int) -> bool:
    """Whether bus k has a new conductor that is larger than its feeder's."""
    bus = s.buses[k]
    if not s.model.telescopic or bus.parent <= 0 or bus.wire == s.sections[bus.section].existing:
        return False
    return bool(bus.wire > s.wires[s.buses[bus.parent].wire].rank)


@kernel
def touch(s: Space, root: int, losses: float, penalty: float) -> None:
    """Note what the pending move makes of a circuit."""
    slot = s.touched[s.state.touched]
    slot.root, slot.losses, slot.penalty = root, losses, penalty
    s.state.touched += 1


@kernel
def touch_measured(s: Space, count: int, reading: Reading) -> None:
    """The same for the circuit in the buses."""
    touch(s, s.buses[0].node, reading.loss_kwh * s.model.kwh_value, penalty_of(s, count, reading))


@kernel
def trial_fitness(s: Space) -> float:
    """Equation 12 with the pending move."""
    state = s.state
    losses, penalty = state.losses, state.penalty
    for k in range(state.touched):
        slot = s.touched[k]
        losses += slot.losses - s.places[slot.root].losses
        penalty += slot.penalty - s.places[slot.root].penalty
    return float(state.annuity * (state.investment + losses) + penalty + _budget_penalty(s))


@kernel
def _budget_penalty(s: Space) -> float:
    return BUDGET_PENALTY * max(float(s.state.investment - s.model.budget - BUDGET_SLACK / 2), 0.0)


@kernel
def survey(s: Space, root: int) -> None:
    """Record a circuit's tree and load flow at its nodes, where the moves look for them."""
    head = s.places[root]
    head.losses = head.penalty = 0.0
    if s.transformer[root] < 0:
        return
    count = lay_out(s, root)
    reading = run_flow(s, count)
    head.losses, head.penalty = reading.loss_kwh * s.model.kwh_value, penalty_of(s, count, reading)
    squared = s.buses[0].squared_a
    a, b, c = sqrt(squared[0]), sqrt(squared[1]), sqrt(squared[2])
    mean = (a + b + c) / 3 + 1e-12
    head.unbalance = max(max(a, b, c) - mean, mean - min(a, b, c)) / mean
    head.overload = reading.loading - s.model.max_loading
    head.root, head.parent, head.feeder, head.line_load = root, -1, -1, 0.0
    for k in range(1, count):
        bus = s.buses[k]
        place, squared = s.places[bus.node], bus.squared_a
        place.root, place.parent, place.feeder = root, s.buses[bus.parent].node, bus.section
        place.line_load = sqrt(max(squared[0], squared[1], squared[2])) / s.wires[bus.wire].ampacity_a


@kernel
def is_live(s: Space, node: int) -> bool:
    return bool(s.places[node].lv_degree > 0 or s.transformer[node] >= 0)


@kernel
def take_stock(s: Space) -> None:
    """Keep the pending changes, add up the surveyed circuits, and remember the best configuration."""
    keep(s)
    state = s.state
    state.losses = state.penalty = 0.0
    state.live = state.roots = 0
    for node in range(len(s.nodes)):
        place = s.places[node]
        if is_live(s, node):
            s.live[state.live] = node
            state.live += 1
        elif place.terminal:
            state.penalty += _RULE_PENALTY
        if s.transformer[node] >= 0:
            s.roots[state.roots] = node
            state.roots += 1
            state.losses += place.losses
            state.penalty += place.penalty
    state.fitness = trial_fitness(s)
    cost, penalty = state.investment + state.losses, state.penalty + _budget_penalty(s)
    if penalty < state.best_penalty or (penalty == state.best_penalty and cost < state.best_cost):
        state.best_cost, state.best_penalty = cost, penalty
        for gene in range(len(s.genes)):
            s.best[gene] = s.genes[gene]
