"""Strengthening a circuit whose voltage is low."""

from math import inf

from solver.model.circuit import Circuit
from solver.model.costs import FORBIDDEN
from solver.model.linear import line_drop_pu, unit_drop_pu
from solver.model.systems import PHASES
from solver.native.jit import kernel
from solver.native.quad import get, put, quad
from solver.native.stack import add
from solver.params import PARAMS
from solver.sizing.conductors import wire_cost
from solver.sizing.transformer import unit_cost


@kernel
def raise_voltage(circuit: Circuit) -> float:
    """Strengthen the path to the lowest voltage, best value first, until the linear screen holds the limit.

    Returns the cost added, which is negative if nothing could be done.
    """
    grid, head, first = circuit.grid, circuit.head, circuit.buses[0]
    for k in range(head.buses):
        put(circuit.buses[k].lift_pu, quad(0.0, 0.0, 0.0, 0.0))
    spent = -1.0
    for _ in range(head.buses * grid.model.wires_on_sale):
        worst, phase, need = _lowest_voltage(circuit)
        if need <= 0:
            break
        bus, wire, merit, cost = _best_wire_step(circuit, worst, phase, need)
        unit, unit_drop = head.unit, unit_drop_pu(grid, first, head.unit)
        for other in range(len(grid.units) if head.held_unit < 0 else 0):
            lift = (unit_drop - unit_drop_pu(grid, first, other))[phase]
            if lift > PARAMS.safety:
                extra = max(unit_cost(circuit, other) - unit_cost(circuit, head.unit), 1e-3)
                if min(lift, need) / extra > merit and extra < FORBIDDEN / 200:
                    unit, merit, cost = other, min(lift, need) / extra, extra
        if merit == 0:
            break
        spent = max(spent, 0.0) + cost
        if unit != head.unit:
            put(first.lift_pu, get(first.lift_pu) + unit_drop - unit_drop_pu(grid, first, unit))
            head.unit = unit
        else:
            _thicken(circuit, bus, wire)
    return spent


@kernel
def _lowest_voltage(circuit: Circuit) -> tuple[int, int, float]:
    worst, worst_phase, need = 0, 0, 0.0
    floor = circuit.grid.model.v_min_pu + 4 * PARAMS.safety
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        lift = get(bus.lift_pu) + get(circuit.buses[bus.parent].path_lift_pu) if k else get(bus.lift_pu)
        put(bus.path_lift_pu, lift)
        short = floor + get(bus.service_pu) - get(bus.v_pu) - lift
        for phase in range(PHASES):
            if short[phase] > need and bus.phases >> phase & 1:
                worst, worst_phase, need = k, phase, short[phase]
    circuit.head.work += circuit.head.buses
    return worst, worst_phase, need


@kernel
def _best_wire_step(circuit: Circuit, end: int, phase: int, need: float) -> tuple[int, int, float, float]:
    """A larger conductor at one bus of a path, with those upstream that must follow it."""
    grid, path = circuit.grid, circuit.path
    path[0] = 0
    while end > 0:
        add(path, end)
        end = circuit.buses[end].parent
    best_bus, best_wire, best_merit, best_cost = 0, 0, 0.0, 0.0
    for wire in range(1, grid.model.wires_on_sale):
        cost = lift = 0.0
        for step in range(path[0], 0, -1):
            bus = circuit.buses[path[step]]
            if grid.wires[bus.wire].rank >= wire or not grid.model.telescopic:
                cost = lift = 0.0
            if grid.wires[bus.wire].rank < wire:
                cost += wire_cost(circuit, bus, wire, 1.0) - wire_cost(circuit, bus, bus.wire, 1.0)
                cost += inf if grid.sections[bus.section].locked else 0.0
                lift += (line_drop_pu(grid, bus, bus.wire) - line_drop_pu(grid, bus, wire))[phase]
                merit = min(lift, need) / max(cost, 1e-3)
                if merit > best_merit:
                    best_bus, best_wire, best_merit, best_cost = path[step], wire, merit, max(cost, 0.0)
                circuit.head.work += 3
    return best_bus, best_wire, best_merit, best_cost


@kernel
def _thicken(circuit: Circuit, k: int, wire: int) -> None:
    grid = circuit.grid
    while k > 0 and grid.wires[circuit.buses[k].wire].rank < wire:
        bus = circuit.buses[k]
        put(bus.lift_pu, get(bus.lift_pu) + line_drop_pu(grid, bus, bus.wire) - line_drop_pu(grid, bus, wire))
        bus.wire = wire
        k = bus.parent if grid.model.telescopic else 0
