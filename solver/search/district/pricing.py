"""The exact price of what a move has changed."""

from solver.model.circuit import add_bus, add_load, start_circuit
from solver.model.costs import (
    FORBIDDEN,
    line_price,
    load_loss_kwh,
    no_load_loss_kwh,
    purchase_price,
    siting_price,
)
from solver.model.limits import UNDERVOLTAGE
from solver.model.systems import phase_sum
from solver.native.jit import kernel
from solver.native.quad import get, square_root
from solver.native.stack import take
from solver.search.district.forest import dismount_unit, release_pole, set_primary, untally
from solver.search.district.journal import edit
from solver.search.district.state import DEAD, ROOT, State
from solver.search.primary import OFF, grow, lateral_saving
from solver.sizing.equip import equip


@kernel
def reprice(state: State) -> None:
    """Size and price each changed circuit, and bring the primary to the transformers."""
    while state.dirty[0]:
        root = take(state.dirty)
        state.marks[root].dirty = False
        row = state.nodes[root]
        if row.parent != ROOT:
            continue
        idle = row.flow[3] == 0 and row.first_child < 0
        if idle and not state.facts[root].fixed and state.grid.nodes[root].existing < 0:
            dismount_unit(state, root)
            release_pole(state, root)
        else:
            _price(state, root)
    if state.run.primary_stale:
        state.run.primary_stale = False
        route_primary(state, 0.0, 0.0, False)
    if state.run.laterals_stale and state.grid.model.priced_laterals:
        _price_laterals(state)


@kernel
def route_primary(state: State, held_share: float, noise: float, survey: bool) -> None:
    """Grow the primary again, as `grow` does, and put it in the plan."""
    points, before = state.primary.points, 0.0
    for node in range(len(points)):
        point, row = points[node], state.nodes[node]
        point.toll = state.grid.nodes[node].pole_cost if row.parent == DEAD else 0.0
        point.terminal, point.held = row.parent == ROOT or state.facts[node].port, row.mv
        point.line = row.feeder if row.parent >= 0 else -1
        if row.mv != OFF:
            before += point.toll + (state.primary.links[row.mv].cost if row.mv >= 0 else 0.0)
    after, work = grow(state.primary, state.rng, held_share, noise, survey)
    for node in range(len(points)):
        link = points[node].via if points[node].joined else OFF
        if link != points[node].held:
            set_primary(state, node, link)
    state.tally.investment += after - before
    state.run.work += work + len(points)
    state.run.laterals_stale = True


@kernel
def _price_laterals(state: State) -> None:
    for node in range(len(state.nodes)):
        point, row = state.primary.points[node], state.nodes[node]
        point.held, point.weight = row.mv, state.grid.nodes[node].mv_weight if row.mv != OFF else 0.0
        point.weight += state.grid.units[row.unit].mv_weight if row.unit >= 0 else 0.0
    saving = lateral_saving(state.primary)
    state.tally.investment -= saving - state.tally.lateral_saving
    state.tally.lateral_saving, state.run.laterals_stale = saving, False
    state.run.work += len(state.nodes)


@kernel
def _price(state: State, root: int) -> None:
    before, units = state.nodes[root].unit, state.grid.units
    untally(state, root)
    circuit, head, run, row = state.circuit, state.circuit.head, state.run, state.nodes[root]
    for k in range(lay_out(state, root)):
        customer = state.nodes[circuit.buses[k].node].first_customer
        while customer >= 0:
            service = state.services[customer]
            add_load(circuit, k, customer, service.drop, service.permutation)
            customer = service.next
    head.loss_weight, head.penalty, head.frozen, head.work = run.loss_weight, FORBIDDEN, run.frozen, 0
    head.held_unit = row.held_unit if run.frozen else -1
    _tally(state, root, equip(circuit, row.current_ratio))
    run.work += head.work
    run.laterals_stale |= before < 0 or units[before].mv_weight != units[head.unit].mv_weight


@kernel
def lay_out(state: State, top: int) -> int:
    """Put a tree in the circuit's buses, and return its size."""
    circuit, k = state.circuit, 0
    start_circuit(circuit, top, -1)
    while k < circuit.head.buses:
        child = state.nodes[circuit.buses[k].node].first_child
        while child >= 0:
            add_bus(circuit, child, k, state.nodes[child].feeder, state.nodes[child].wire)
            child = state.nodes[child].next
        k += 1
    state.run.work += 2 * k
    return k


@kernel
def _tally(state: State, root: int, spent_on_voltage: float) -> None:
    """Take the equipped circuit into the plan."""
    grid, tally, circuit, head = state.grid, state.tally, state.circuit, state.circuit.head
    row, unit, low = state.nodes[root], grid.units[head.unit], circuit.limits[UNDERVOLTAGE]
    first = circuit.buses[0]
    row.investment = siting_price(grid, root, head.unit) + head.investment
    for k in range(1, head.buses):
        bus = circuit.buses[k]
        row.investment += line_price(grid, bus.section, bus.wire)
        if bus.held_wire != bus.wire:
            edit(state, bus.node).wire = bus.wire
    row.operation, row.excess = grid.model.kwh_value * head.loss_kwh + head.operation, head.excess
    line_kwh = head.loss_kwh - no_load_loss_kwh(unit) - load_loss_kwh(unit, first.a2h, first.neutral_a2h)
    spent_on_voltage += low.weight * low.excess * state.run.unit_price
    row.voltage_cost = spent_on_voltage / (grid.model.kwh_value * line_kwh + 1e-9)
    if phase_sum(get(row.flow)) > 0 and head.solved:
        row.current_ratio = phase_sum(square_root(get(first.squared_a))) / phase_sum(get(row.flow))
    tally.investment += row.investment + purchase_price(grid, state.now.used, head.unit, 0)
    tally.operation += row.operation
    tally.excess += row.excess
    tally.broken += row.excess > 0
    state.now.used[head.unit] += 1
    row.unit = row.held_unit = head.unit
