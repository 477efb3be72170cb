"""Lowering the impedance of a circuit, best value first, until the linear screen shows no shortfall."""

from math import inf
from typing import NamedTuple

from solver.model.circuit import Circuit
from solver.model.costs import FORBIDDEN
from solver.model.grid import Grid, wire_of
from solver.model.linear import branch_drop
from solver.model.runs import cable_changes
from solver.model.services import screen_volts
from solver.model.systems import PHASES
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, put, quad
from solver.native.stack import add
from solver.params import PARAMS
from solver.sizing.conductors import wire_cost
from solver.sizing.transformer import has_own_source, unit_cost, unit_fits


class Aim(NamedTuple):
    """How impedance acts on what is short. Each bus holds its own shortfall and currents."""

    cos: float  #: weight of resistance
    sin: float  #: weight of reactance
    source: float  #: weight of the voltage without load


@kernel
def strengthen(circuit: Circuit, aim: Aim, most_cost: float) -> tuple[float, bool]:
    """Returns the cost added, which is negative if nothing was done, and whether that is enough."""
    grid, head, first = circuit.grid, circuit.head, circuit.buses[0]
    for k in range(head.buses):
        put(circuit.buses[k].lift, quad(0.0, 0.0, 0.0, 0.0))
    spent, volts = -1.0, screen_volts(grid.units[head.unit])
    for _ in range(head.buses * grid.model.sizes):
        worst, phase, need = _worst_shortfall(circuit)
        if need <= 0:
            return spent, True
        bus, size, merit, cost = _best_wire_step(circuit, aim, worst, phase, need)
        unit, unit_drop = head.unit, _unit_drop(grid.units[head.unit], first, aim, volts)
        for other in range(len(grid.units) if head.held_unit < 0 and not has_own_source(circuit) else 0):
            lift = (unit_drop - _unit_drop(grid.units[other], first, aim, volts))[phase]
            if lift > PARAMS.safety and unit_fits(circuit, other):
                extra = max(unit_cost(circuit, other) - unit_cost(circuit, head.unit), 1e-3)
                if min(lift, need) / extra > merit and extra < FORBIDDEN / 200:
                    unit, merit, cost = other, min(lift, need) / extra, extra
        if merit == 0 or max(spent, 0.0) + cost > most_cost:
            break
        spent = max(spent, 0.0) + cost
        if unit != head.unit:
            put(first.lift, get(first.lift) + unit_drop - _unit_drop(grid.units[unit], first, aim, volts))
            head.unit = unit
        else:
            _thicken(circuit, aim, bus, size)
    return spent, False


@kernel
def _worst_shortfall(circuit: Circuit) -> tuple[int, int, float]:
    worst, worst_phase, need = 0, 0, 0.0
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        lift = get(bus.lift) + get(circuit.buses[bus.parent].path_lift) if k else get(bus.lift)
        put(bus.path_lift, lift)
        short = get(bus.shortfall) - lift
        for phase in range(PHASES):
            if short[phase] > need and bus.phases >> phase & 1:
                worst, worst_phase, need = k, phase, short[phase]
    circuit.head.work += circuit.head.buses
    return worst, worst_phase, need


@kernel
def _best_wire_step(
    circuit: Circuit, aim: Aim, end: int, phase: int, need: float
) -> tuple[int, int, float, float]:
    """A larger conductor at one bus of a path, with those upstream that must follow it."""
    grid, path = circuit.grid, circuit.path
    path[0] = 0
    while end > 0:
        add(path, end)
        end = circuit.buses[end].parent
    best_bus, best_size, best_merit, best_cost = 0, 0, 0.0, 0.0
    for size in range(1, grid.model.sizes):
        cost = lift = 0.0
        above = -1  # the new conductor of the bus before, if it gets one
        for step in range(path[0], 0, -1):
            bus = circuit.buses[path[step]]
            if grid.wires[bus.wire].size >= size or not grid.model.telescopic:
                cost, lift, above = 0.0, 0.0, -1
            if grid.wires[bus.wire].size < size:
                wire = _thicker(grid, bus, size)
                cost += wire_cost(circuit, bus, wire, 1.0) - wire_cost(circuit, bus, bus.wire, 1.0)
                cost += inf if grid.sections[bus.section].locked else 0.0
                lift += (_line_drop(circuit, bus, bus.wire, aim) - _line_drop(circuit, bus, wire, aim))[phase]
                whole = cost
                if grid.model.cable_change_cost > 0:
                    above = circuit.buses[bus.parent].wire if above < 0 else above
                    cost += _change_added(circuit, bus.parent, above, path[step], wire)
                    whole, above = cost + _change_added(circuit, path[step], wire, -1, -1), wire
                merit = min(lift, need) / max(whole, 1e-3)
                if merit > best_merit:
                    best_bus, best_size, best_merit, best_cost = path[step], size, merit, max(whole, 0.0)
                circuit.head.work += 3
    return best_bus, best_size, best_merit, best_cost


@kernel
def _thicker(grid: Grid, bus: Row, size: int) -> int:
    """A run keeps the phases that it has, or it would fall apart where fewer are needed."""
    return wire_of(grid, size, bus.strung | bus.phases if grid.model.in_runs else bus.strung)


@kernel
def _change_added(circuit: Circuit, k: int, wire: int, child: int, child_wire: int) -> float:
    """To the price of changing the cable at bus k, if it and one child had those wires."""
    was = cable_changes(circuit, k, circuit.buses[k].wire, -1, -1)
    now = cable_changes(circuit, k, wire, child, child_wire)
    return float(circuit.grid.model.cable_change_cost * (int(now) - int(was)))


@kernel
def _thicken(circuit: Circuit, aim: Aim, k: int, size: int) -> None:
    grid = circuit.grid
    while k > 0 and grid.wires[circuit.buses[k].wire].size < size:
        bus = circuit.buses[k]
        wire = _thicker(grid, bus, size)
        put(
            bus.lift,
            get(bus.lift) + _line_drop(circuit, bus, bus.wire, aim) - _line_drop(circuit, bus, wire, aim),
        )
        bus.wire = wire
        k = bus.parent if grid.model.telescopic else 0


@kernel
def _line_drop(circuit: Circuit, bus: Row, wire_type: int, aim: Aim) -> Quad:
    grid, wire = circuit.grid, circuit.grid.wires[wire_type]
    scale = grid.sections[bus.section].length_m / screen_volts(grid.units[circuit.head.unit])
    return branch_drop(bus, wire.r, wire.x, wire.rn, wire.xn, aim.cos, aim.sin) * scale


@kernel
def _unit_drop(unit: Row, bus: Row, aim: Aim, volts: float) -> Quad:
    drop = branch_drop(bus, unit.r_ohm, unit.x_ohm, unit.rn_ohm, unit.xn_ohm, aim.cos, aim.sin)
    return drop / volts - unit.source_pu * aim.source
