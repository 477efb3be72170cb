"""The linear screen: currents at nominal voltage, and their drops. It proposes; the sweep decides."""

from solver.model.circuit import Circuit
from solver.model.grid import Grid
from solver.model.systems import neutral_share, phase_sum, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put


@kernel
def estimate_currents(circuit: Circuit, current_ratio: float) -> None:
    """Fill in each branch's flow, and its currents as if they were `current_ratio` times nominal."""
    buses, scale, hours = circuit.buses, current_ratio**2, circuit.grid.model.loss_hours
    for k in range(circuit.head.buses):
        put(buses[k].flow_a, get(buses[k].load_a))
    for k in range(circuit.head.buses - 1, -1, -1):
        bus = buses[k]
        if k > 0:
            put(buses[bus.parent].flow_a, get(buses[bus.parent].flow_a) + get(bus.flow_a))
        squared_a = squares(get(bus.flow_a))
        put(bus.squared_a, squared_a * scale)
        bus.a2h, bus.neutral_a2h = phase_sum(squared_a) * scale * hours, squared_a[3] * scale * hours


@kernel
def line_drop_pu(grid: Grid, bus: Row, wire_type: int) -> Quad:
    """Along a bus's branch, by phase, if it had this conductor."""
    model, wire, flow = grid.model, grid.wires[wire_type], get(bus.flow_a)
    drop = flow * (wire.r * model.cos_phi + wire.x * model.sin_phi)
    drop += neutral_share(flow) * (wire.rn * model.cos_phi + wire.xn * model.sin_phi)
    return drop * (grid.sections[bus.section].length_m / model.volts_ln)


@kernel
def unit_drop_pu(grid: Grid, bus: Row, unit_type: int) -> Quad:
    """In a transformer at the first bus, less its voltage without load."""
    model, unit = grid.model, grid.units[unit_type]
    per_ampere = (unit.r_ohm * model.cos_phi + unit.x_ohm * model.sin_phi) / model.volts_ln
    return get(bus.flow_a) * per_ampere - unit.source_pu


@kernel
def service_drop_pu(model: Row, drop: Row, load: Quad) -> Quad:
    """Along a service cable and its neutral, by phase."""
    return larger(load + neutral_share(load), 0.0) * (drop.r_ohm * model.cos_phi / model.volts_ln)
