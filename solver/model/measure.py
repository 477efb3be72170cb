"""The exact losses and limits of one circuit whose lines and transformer are chosen."""

import numpy as np

from solver.model.circuit import BUS, DAY, FLOW, HEAD, LOAD, START, TIMED, Circuit
from solver.model.costs import TERMS, add_charges, circuit_loss_kwh
from solver.model.demand import add_current_spread, add_voltage_spread, sum_loads
from solver.model.generation import run_light_load
from solver.model.grid import Grid, no_load_pu
from solver.model.limits import BREACH, LIMIT, LIMITS, check_limits
from solver.model.loadflow import squared_currents, squared_hours, sweep, voltages_pu
from solver.model.over_time import run_cases
from solver.model.protection import add_fault_currents, place_fuses
from solver.model.services import add_service_currents, add_service_currents_over_time, add_service_drops
from solver.model.steps import LANES
from solver.native.bundle import Row, rows
from solver.native.jit import kernel
from solver.native.quad import Quad, get, put, quad
from solver.problem import Ints


def make_circuit(grid: Grid, used: Ints, tolerance_pu: float, safety: float) -> Circuit:
    """Without a `safety` it is for reporting: it has every detail, and lists the limits that it breaks."""
    nodes, customers = len(grid.nodes), len(grid.customers)
    cells = nodes * max(int(grid.model["sizes"]), len(grid.fuses))
    cells = max(cells, 2 * nodes * (len(grid.offers) + 1) * bool(grid.model["in_runs"]))
    head = rows(HEAD, (), tolerance_pu=tolerance_pu, safety=safety, reporting=not safety, loss_weight=1.0)
    head["thorough"] = not safety or grid.model["thorough"]
    return Circuit(
        grid,
        head,
        rows(BUS, nodes),
        rows(LOAD, customers),
        rows(LIMIT, len(LIMITS), weight=[limit.weight for limit in LIMITS]),
        rows(BREACH, 0 if safety else len(LIMITS) * (nodes + customers)),
        np.zeros(len(TERMS)),
        used,
        np.zeros(cells),
        np.zeros(cells, np.int64),
        np.zeros(nodes + 1, np.int64),
        rows(START, nodes),
        rows(TIMED, nodes * bool(grid.model["timed"])),
        rows(FLOW, nodes * (len(grid.watched) // LANES + bool(grid.model["timed"]))),
        np.zeros(len(grid.cases) + 3 * LANES, np.int64),
        rows(DAY, 0 if safety else int(grid.model["checked_cases"])),
    )


@kernel
def measure(circuit: Circuit) -> None:
    """Run the load flows, place the fuses, and leave the results in the buses, the loads and the head."""
    grid, head, buses, model = circuit.grid, circuit.head, circuit.buses, circuit.grid.model
    unit = grid.units[head.unit]
    if not head.summed:
        sum_loads(circuit)
    _set_impedances(circuit, unit)
    site = grid.nodes[buses[0].node]
    source_pu = no_load_pu(site, unit) - site.primary_drop_pu
    if model.timed:
        run_cases(circuit, unit, source_pu)
    else:
        _run_peak(circuit, unit, source_pu)
    if head.reporting or model.rated_services or model.price_service_losses:
        if model.timed:
            add_service_currents_over_time(circuit, unit)
        else:
            add_service_currents(circuit, unit)
    if head.reporting or len(grid.fuses):
        add_fault_currents(circuit, unit)
    if len(grid.fuses):
        place_fuses(circuit)
    head.loss_kwh = circuit_loss_kwh(circuit)
    add_charges(circuit)
    check_limits(circuit)


@kernel
def _run_peak(circuit: Circuit, unit: Row, source_pu: float) -> None:
    """Where all customers follow the load levels together."""
    grid, head, buses, model = circuit.grid, circuit.head, circuit.buses, circuit.grid.model
    head.solved = not head.generating or run_light_load(circuit, unit)
    for group in range(len(grid.levels)):
        levels = grid.levels[group]
        head.solved &= sweep(
            model,
            unit,
            source_pu,
            buses,
            head.buses,
            get(levels.level),
            0.0,
            head.tolerance_pu,
            circuit.timed,
        )
        _read_bus(buses[0], get(levels.hours), get(unit.winding_z))
        for k in range(1, head.buses):
            _read_bus(buses[k], get(levels.hours), quad(1.0, 1.0, 1.0, 1.0))
    head.work += 25 * head.buses
    add_current_spread(circuit, unit.current_scale, unit.opposition)
    add_service_drops(circuit, unit)
    if model.random:
        add_voltage_spread(circuit, unit)


@kernel
def _set_impedances(circuit: Circuit, unit: Row) -> None:
    grid, per_volt = circuit.grid, 1 / unit.volts_ln
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        if k == 0:
            bus.r, bus.x, bus.phases = unit.r_ohm * per_volt, unit.x_ohm * per_volt, unit.phases
            bus.rn, bus.xn = unit.rn_ohm * per_volt, unit.xn_ohm * per_volt
        else:
            wire, scale = grid.wires[bus.wire], grid.sections[bus.section].length_m * per_volt
            bus.r, bus.x, bus.rn, bus.xn = wire.r * scale, wire.x * scale, wire.rn * scale, wire.xn * scale
            bus.phases = circuit.buses[bus.parent].phases & wire.phases
        bus.a2h = bus.neutral_a2h = 0.0


@kernel
def _read_bus(bus: Row, hours: Quad, weights: Quad) -> None:
    a, b, c, neutral = squared_currents(bus)
    a2h, neutral_a2h = squared_hours(bus, hours, weights)
    bus.a2h += a2h
    bus.neutral_a2h += neutral_a2h
    put(bus.squared_a, quad(a[0], b[0], c[0], neutral[0]))
    put(bus.v_pu, voltages_pu(bus))
