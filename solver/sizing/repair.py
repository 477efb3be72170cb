"""What a measured circuit is short of: voltage, room for generation or for a start, or fault current."""

from math import inf, sqrt

from solver.model.circuit import Circuit
from solver.model.costs import fuse_price, pillar_price
from solver.model.demand import flow_variance
from solver.model.limits import MOTOR_DIP, OVERVOLTAGE, UNPROTECTED, fuse_duty_a, is_beyond_source
from solver.model.motors import size, start_motor
from solver.model.protection import least_fuse
from solver.model.services import exported_a
from solver.model.systems import PHASES, neutral_share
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
    if spent < 0 and limits[MOTOR_DIP].excess > 0:
        spent = strengthen(circuit, _aim_at_dip(circuit), inf)[0]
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
def _aim_at_dip(circuit: Circuit) -> Aim:
    """At the start that dips another customer most. Only the lines that they share carry its current."""
    model, unit, worst, most_pu = circuit.grid.model, circuit.grid.units[circuit.head.unit], 0, 0.0
    for k in range(circuit.head.loads):
        if circuit.loads[k].caused_pu > most_pu and not is_beyond_source(circuit, circuit.loads[k]):
            worst, most_pu = k, circuit.loads[k].caused_pu
    motor = circuit.loads[worst]
    start_motor(circuit, motor)
    # On a stiffer supply the motor draws more, which takes back some of what is gained.
    rest = max(1 - motor.own_dip_pu, 0.1)
    bound_pu = (model.max_dip_pu - 4 * PARAMS.safety) * rest / (rest + max(most_pu - model.max_dip_pu, 0.0))
    for k in range(circuit.head.buses):
        bus, amps = circuit.buses[k], circuit.starts[k].amps
        push = quad(size(amps[0]), size(amps[1]), size(amps[2]), 0.0) * (1 / unit.current_scale)
        put(bus.shortfall, quad(0.0, 0.0, 0.0, 0.0))
        put(bus.phase_push, push)
        put(bus.neutral_push, neutral_share(push, unit.opposition))
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        state = circuit.starts[load.bus]
        for phase in range(PHASES):
            if k != worst and load.phases >> phase & 1:
                dip_pu = size(state.before[phase]) - size(state.volts[phase])
                circuit.buses[load.bus].shortfall[phase] = dip_pu - bound_pu
    return Aim(model.start_cos, model.start_sin, 0.0)


@kernel
def _aim_at_fault_current(circuit: Circuit) -> Aim:
    """The shortfall is the drop that a fault current would cause beyond the source's voltage."""
    grid, ones = circuit.grid, quad(1.0, 1.0, 1.0, 1.0)
    worst, most, push_a = circuit.buses[0], 0.0, grid.fuses[0].need_a
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        short = 0.0
        if bus.guard >= 0 and not bus.breaker:
            short = push_a * grid.model.fault_voltage * (1 / bus.fault_a - 1 / grid.fuses[bus.guard].need_a)
        if short > most:
            worst, most = bus, short
        put(bus.shortfall, ones * short)
        put(bus.phase_push, ones * (push_a / grid.units[circuit.head.unit].current_scale))
        put(bus.neutral_push, get(bus.phase_push))
    loop = max(sqrt(worst.loop_r**2 + worst.loop_x**2), 1e-30)
    return Aim(worst.loop_r / loop * grid.model.fault_resistance, worst.loop_x / loop, 0.0)
