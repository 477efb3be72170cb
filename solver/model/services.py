"""Service cables, at nominal current."""

from solver.model.circuit import Circuit
from solver.model.systems import neutral_share, permuted, phase_max, phase_sum, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put, quad


@kernel
def service_effect_pu(unit: Row, drop: Row, load: Quad, cos_phi: float) -> Quad:
    """The drop along a service cable and its neutral, by phase."""
    return (load + neutral_share(load, unit.opposition)) * (drop.r_ohm * cos_phi / screen_volts(unit))


@kernel
def screen_volts(unit: Row) -> float:
    """What ohms times the problem's amperes are divided by, to give per unit."""
    return float(unit.volts_ln / unit.current_scale)


@kernel
def add_service_drops(circuit: Circuit, unit: Row) -> None:
    """Each cable's drop at the mean, and the worst one at each pole."""
    grid, buses = circuit.grid, circuit.buses
    for k in range(circuit.head.buses):
        put(buses[k].spread_pu, quad(0.0, 0.0, 0.0, 0.0))
        put(buses[k].allowance_pu, quad(0.0, 0.0, 0.0, 0.0))
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        drop_pu = larger(
            service_effect_pu(unit, grid.drops[load.drop], get(load.load_a) * load.level, load.cos_phi), 0.0
        )
        put(load.service_pu, drop_pu)
        put(load.allowance_pu, drop_pu)
        put(buses[load.bus].allowance_pu, larger(get(buses[load.bus].allowance_pu), drop_pu))


@kernel
def add_service_currents(circuit: Circuit, unit: Row) -> None:
    """Each cable's current at the mean, its duty, and its loss."""
    grid, model, scale = circuit.grid, circuit.grid.model, unit.current_scale
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        load.current_a = load.duty_a = phase_max(get(load.load_a)) * scale
        squared_a = squares(get(load.load_a), unit.opposition)
        if model.random:
            load.duty_a = phase_max(get(load.load_a) + get(load.sigma_a) * model.risk_z) * scale
            squared_a += squares(get(load.sigma_a), unit.opposition * load.together)
        if grid.customers[load.customer].generates:
            pv_a = permuted(grid.customers[load.customer].pv_a, load.permutation, 0.0)
            load.duty_a = max(load.duty_a, phase_max(exported_a(model, pv_a, get(load.load_a))) * scale)
        a2h = (phase_sum(squared_a) + squared_a[3]) * scale * scale * model.loss_hours
        load.loss_kwh = grid.drops[load.drop].r_ohm * a2h / 1000


@kernel
def add_service_currents_over_time(circuit: Circuit, unit: Row) -> None:
    """The same, each at the worst step of its own curve and for its own hours."""
    grid, scale = circuit.grid, unit.current_scale
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        customer = grid.customers[load.customer]
        load.current_a, load.duty_a = customer.top_a * scale, customer.duty_a * scale
        a2h = squares(get(load.load_a), unit.opposition) * customer.loss_hours
        if grid.model.random:
            a2h += squares(get(load.sigma_a), unit.opposition * load.together) * customer.spread_hours
        load.loss_kwh = grid.drops[load.drop].r_ohm * (phase_sum(a2h) + a2h[3]) * scale * scale / 1000


@kernel
def exported_a(model: Row, pv_a: Quad, load_a: Quad) -> Quad:
    """The active current that flows back, at light load with generation."""
    return pv_a * model.pv_output - load_a * (model.light_load * model.cos_phi)
