"""What a measured circuit is short of: voltage, room for generation, or fault current."""

from math import inf, sqrt

from solver.model.circuit import Circuit
from solver.model.costs import fuse_price, pillar_price
from solver.model.demand import flow_variance
from solver.model.limits import OVERVOLTAGE, UNPROTECTED, fuse_duty_a
from solver.model.protection import least_fuse
from solver.model.services import exported_a
from solver.model.systems import neutral_share
from solver.native.jit import kernel
from solver.native.quad import get, larger, put, quad, square_root
from solver.params import PARAMS
from solver.sizing.strengthen import Aim, strengthen


@kernel
def repair(circuit: Circuit) -> float:
    """Strengthen it against one broken limit. Returns the cost added, negative if nothing was done."""
    head, limits, spent = circuit.head, circuit.limits, -1.0
    if head.margin_pu < head.safety:
        spent = strengthen(circuit, _aim_at_low_voltage(circuit), inf)[0]
    if spent < 0 and head.generating and limits[OVERVOLTAGE].excess > 0:
        spent = strengthen(circuit, _aim_at_high_voltage(circuit), inf)[0]
    if spent < 0 and limits[UNPROTECTED].excess > 0:
        spent = strengthen(circuit, _aim_at_fault_current(circuit), inf)[0]
    return spent


@kernel
def replace_further_fuses(circuit: Circuit) -> bool:
    """Put larger equipment in the place of the fuses down the lines, if that is cheaper."""
    grid, head, price = circuit.grid, circuit.head, 0.0
    for k in range(1, head.buses if len(grid.fuses) else 0):
        bus = circuit.buses[k]
        section, bus.spare_wire = grid.sections[bus.section], bus.wire
        if bus.parent == 0:
            bus.guard = least_fuse(grid, section, fuse_duty_a(circuit, bus))
        else:
            bus.guard = circuit.buses[bus.parent].guard
            if bus.fuse >= 0:
                price += fuse_price(section, grid.fuses[bus.fuse], bus.fuse)
                price += pillar_price(circuit, bus.parent)
    if price == 0:
        return False
    unit = head.unit
    spent, enough = strengthen(circuit, _aim_at_fault_current(circuit), price)
    if enough and spent >= 0:
        return True
    head.unit = unit
    for k in range(1, head.buses):
        circuit.buses[k].wire = circuit.buses[k].spare_wire
    return False


@kernel
def _aim_at_low_voltage(circuit: Circuit) -> Aim:
    model, opposition = circuit.grid.model, circuit.grid.units[circuit.head.unit].opposition
    floor = model.v_min_pu + 4 * PARAMS.safety
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        put(bus.shortfall, floor + get(bus.allowance_pu) - get(bus.v_pu))
        flow, neutral = get(bus.flow_a), neutral_share(get(bus.flow_a), opposition)
        if model.random:
            spread = square_root(flow_variance(bus, opposition)) * (PARAMS.risk_share * model.risk_z)
            flow, neutral = flow + spread, neutral + spread - larger(spread - spread[3], 0.0)
        put(bus.phase_push, flow)
        put(bus.neutral_push, neutral)
    return Aim(model.cos_phi, model.sin_phi, 1.0)


@kernel
def _aim_at_high_voltage(circuit: Circuit) -> Aim:
    model, opposition = circuit.grid.model, circuit.grid.units[circuit.head.unit].opposition
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        flow = exported_a(model, get(bus.pv_flow_a), get(bus.flow_a))
        put(bus.shortfall, get(bus.light_pu) - model.v_max_pu + 4 * PARAMS.safety)
        put(bus.phase_push, flow)
        put(bus.neutral_push, neutral_share(flow, opposition))
    return Aim(1.0, 0.0, -1.0)


@kernel
def _aim_at_fault_current(circuit: Circuit) -> Aim:
    """The shortfall is the drop that a fault current would cause beyond the source's voltage."""
    grid, ones = circuit.grid, quad(1.0, 1.0, 1.0, 1.0)
    worst, most, push_a = circuit.buses[0], 0.0, grid.fuses[0].need_a
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        short = 0.0
        if bus.guard >= 0:
            short = push_a * grid.model.fault_voltage * (1 / bus.fault_a - 1 / grid.fuses[bus.guard].need_a)
        if short > most:
            worst, most = bus, short
        put(bus.shortfall, ones * short)
        put(bus.phase_push, ones * (push_a / grid.units[circuit.head.unit].current_scale))
        put(bus.neutral_push, get(bus.phase_push))
    size = max(sqrt(worst.loop_r**2 + worst.loop_x**2), 1e-30)
    return Aim(worst.loop_r / size * grid.model.fault_resistance, worst.loop_x / size, 0.0)
