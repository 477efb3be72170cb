"""The exact losses and limits of one circuit whose equipment is chosen."""

from math import sqrt

import numpy as np

from solver.model.circuit import BUS, HEAD, LOAD, Circuit
from solver.model.costs import circuit_loss_kwh
from solver.model.grid import Grid
from solver.model.limits import BREACH, LIMIT, LIMITS, check_limits, unit_loading
from solver.model.linear import service_drop_pu
from solver.model.loadflow import neutral_current, sweep
from solver.model.systems import PHASES
from solver.native.bundle import Row, rows
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put, quad
from solver.problem import ALL_PHASES, Ints


def make_circuit(grid: Grid, used: Ints, tolerance_pu: float, safety: float) -> Circuit:
    """Without a `safety` it is for reporting, and has room to list what it breaks."""
    nodes, customers, sizes = len(grid.nodes), len(grid.customers), int(grid.model["wires_on_sale"])
    return Circuit(
        grid,
        rows(HEAD, (), tolerance_pu=tolerance_pu, safety=safety, loss_weight=1.0),
        rows(BUS, nodes),
        rows(LOAD, customers),
        rows(LIMIT, len(LIMITS), weight=[limit.weight for limit in LIMITS]),
        rows(BREACH, 0 if safety else len(LIMITS) * (nodes + customers)),
        used,
        np.zeros(nodes * sizes),
        np.zeros(nodes * sizes, np.int64),
        np.zeros(nodes + 1, np.int64),
    )


@kernel
def measure(circuit: Circuit) -> None:
    """Run the load flow at every level, and leave the results in the buses, the loads and the head."""
    grid, head, buses = circuit.grid, circuit.head, circuit.buses
    unit = grid.units[head.unit]
    _set_impedances(circuit, unit)
    head.solved = True
    for group in range(len(grid.levels)):
        levels = grid.levels[group]
        head.solved &= sweep(
            grid.model, buses, head.buses, unit.source_pu, get(levels.level), head.tolerance_pu
        )
        for k in range(head.buses):
            _read_bus(buses[k], get(levels.hours))
    for k in range(head.loads):
        load = circuit.loads[k]
        put(load.service_pu, service_drop_pu(grid.model, grid.drops[load.drop], get(load.load_a)))
        put(buses[load.bus].service_pu, larger(get(buses[load.bus].service_pu), get(load.service_pu)))
    head.loss_kwh = circuit_loss_kwh(circuit)
    head.loading = unit_loading(unit, total_current_a(buses[0]))
    head.work += 25 * head.buses
    check_limits(circuit)


@kernel
def total_current_a(bus: Row) -> float:
    """The sum of its phase currents."""
    return sqrt(bus.squared_a[0]) + sqrt(bus.squared_a[1]) + sqrt(bus.squared_a[2])


@kernel
def _set_impedances(circuit: Circuit, unit: Row) -> None:
    grid, per_volt = circuit.grid, 1 / circuit.grid.model.volts_ln
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        if k == 0:
            bus.r, bus.x, bus.rn, bus.xn = unit.r_ohm * per_volt, unit.x_ohm * per_volt, 0.0, 0.0
            bus.phases = ALL_PHASES
        else:
            wire, scale = grid.wires[bus.wire], grid.sections[bus.section].length_m * per_volt
            bus.r, bus.x, bus.rn, bus.xn = wire.r * scale, wire.x * scale, wire.rn * scale, wire.xn * scale
            bus.phases = circuit.buses[bus.parent].phases & wire.phases
        bus.a2h = bus.neutral_a2h = 0.0
        put(bus.service_pu, quad(0.0, 0.0, 0.0, 0.0))


@kernel
def _read_bus(bus: Row, hours: Quad) -> None:
    a, b, c = _squared(bus, 0), _squared(bus, 1), _squared(bus, 2)
    re, im = neutral_current(bus)
    neutral = re * re + im * im
    a2h, neutral_a2h = (a + b + c) * hours, neutral * hours
    bus.a2h += a2h[0] + a2h[1] + a2h[2] + a2h[3]
    bus.neutral_a2h += neutral_a2h[0] + neutral_a2h[1] + neutral_a2h[2] + neutral_a2h[3]
    put(bus.squared_a, quad(a[0], b[0], c[0], neutral[0]))
    for phase in range(PHASES):
        bus.v_pu[phase] = sqrt(bus.v_re[4 * phase] ** 2 + bus.v_im[4 * phase] ** 2)


@kernel
def _squared(bus: Row, phase: int) -> Quad:
    return get(bus.i_re, phase) * get(bus.i_re, phase) + get(bus.i_im, phase) * get(bus.i_im, phase)
