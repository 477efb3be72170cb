"""Demand along a circuit: its mean, its spread, and what the spread adds to currents, losses and drops."""

from math import sqrt

from solver.model.circuit import Circuit
from solver.model.generation import sum_generation
from solver.model.services import service_effect_pu
from solver.model.systems import PHASES, SIN_120, WYE_OPPOSITION, on_phases, permuted, phase_sum
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put, quad, square_root
from solver.problem import ALL_PHASES

#: Three angles by which a load may lag the problem's power factor, as cosine and sine.
_TURNS = ((1.0, 0.0), (sqrt(0.5), sqrt(0.5)), (0.0, 1.0))


@kernel
def sum_loads(circuit: Circuit) -> None:
    """What each branch carries at nominal voltage, and the phases that it must have."""
    head, buses = circuit.head, circuit.buses
    for k in range(head.buses):
        put(buses[k].flow_a, get(buses[k].load_a))
    for k in range(head.buses - 1, 0, -1):
        parent = buses[buses[k].parent]
        put(parent.flow_a, get(parent.flow_a) + get(buses[k].flow_a))
        parent.needs |= buses[k].needs
    for k in range(head.buses):
        above = buses[buses[k].parent].strung if k else ALL_PHASES
        buses[k].strung = buses[k].needs & ALL_PHASES or above & -above
    if circuit.grid.model.random:
        sum_variances(circuit)
    if head.generating:
        sum_generation(circuit)
    head.summed, head.screened, head.demand_a = True, False, phase_sum(get(buses[0].flow_a))


@kernel
def sum_variances(circuit: Circuit) -> None:
    """Customers are independent, and the phases of one move together unless it is a block of flats."""
    buses, nothing = circuit.buses, quad(0.0, 0.0, 0.0, 0.0)
    for k in range(circuit.head.buses):
        put(buses[k].variance, nothing)
        put(buses[k].covariance, nothing)
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        bus, sigma = (
            buses[load.bus],
            permuted(circuit.grid.customers[load.customer].sigma_a, load.permutation, 0.0) * load.spread,
        )
        put(load.sigma_a, sigma)
        put(bus.variance, get(bus.variance) + sigma * sigma)
        put(bus.covariance, get(bus.covariance) + _covariance(load))
    for k in range(circuit.head.buses - 1, 0, -1):
        parent = buses[buses[k].parent]
        put(parent.variance, get(parent.variance) + get(buses[k].variance))
        put(parent.covariance, get(parent.covariance) + get(buses[k].covariance))
    if circuit.grid.model.own_pf:
        _sum_turned(circuit)


@kernel
def _sum_turned(circuit: Circuit) -> None:
    """The same, shared among the three turns. A squared effect at any angle is a sum of those at three."""
    timed, nothing = circuit.timed, quad(0.0, 0.0, 0.0, 0.0)
    for k in range(circuit.head.buses):
        for turn in range(len(_TURNS)):
            put(timed[k].variance, nothing, turn)
            put(timed[k].covariance, nothing, turn)
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        own, sigma, (cos, sin) = timed[load.bus], get(load.sigma_a), _turn_of(circuit.grid.model, load)
        for turn, share in enumerate((cos * (cos - sin), 2 * cos * sin, sin * (sin - cos))):
            put(own.variance, get(own.variance, turn) + sigma * sigma * share, turn)
            put(own.covariance, get(own.covariance, turn) + _covariance(load) * share, turn)
    for k in range(circuit.head.buses - 1, 0, -1):
        parent = timed[circuit.buses[k].parent]
        for turn in range(len(_TURNS)):
            put(parent.variance, get(parent.variance, turn) + get(timed[k].variance, turn), turn)
            put(parent.covariance, get(parent.covariance, turn) + get(timed[k].covariance, turn), turn)


@kernel
def _covariance(load: Row) -> Quad:
    sigma = get(load.sigma_a)
    return sigma * quad(sigma[1], sigma[2], sigma[0], 0.0) * load.together


@kernel
def _turn_of(model: Row, load: Row) -> tuple[float, float]:
    """The cosine and the sine of the angle by which it lags the problem's power factor."""
    if not model.own_pf:
        return 1.0, 0.0
    return (
        load.cos_phi * model.cos_phi + load.sin_phi * model.sin_phi,
        load.sin_phi * model.cos_phi - load.cos_phi * model.sin_phi,
    )


@kernel
def flow_variance(bus: Row, opposition: float) -> Quad:
    """Of the phases and the neutral of its branch."""
    variance = get(bus.variance)
    neutral = phase_sum(variance) - 2 * opposition * phase_sum(get(bus.covariance))
    return quad(variance[0], variance[1], variance[2], max(neutral, 0.0))


@kernel
def add_current_spread(circuit: Circuit, scale: float, opposition: float) -> None:
    """From each branch's mean currents to its duty, and to losses that include the variance."""
    model = circuit.grid.model
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        duty_a2 = get(bus.squared_a)
        if model.random:
            variance = flow_variance(bus, opposition) * scale**2
            bus.a2h += phase_sum(variance) * model.loss_hours
            bus.neutral_a2h += variance[3] * model.loss_hours
            at_risk = square_root(duty_a2) + square_root(variance) * model.risk_z
            duty_a2 = at_risk * at_risk
        put(bus.duty_a2, larger(duty_a2, get(bus.light_a2)) if circuit.head.generating else duty_a2)
    first = circuit.buses[0]
    circuit.head.total_a = phase_sum(square_root(get(first.squared_a)))
    if circuit.head.generating:
        circuit.head.total_a = max(circuit.head.total_a, phase_sum(square_root(get(first.light_a2))))


@kernel
def add_voltage_spread(circuit: Circuit, unit: Row) -> None:
    """The further drop at risk at each pole and meter, from each customer's linear effect on it.

    Only the customers beyond a branch affect its far end otherwise than its near end, so one pass does.
    """
    model, buses = circuit.grid.model, circuit.buses
    cos, sin = model.cos_phi * unit.current_scale, model.sin_phi * unit.current_scale
    for k in range(circuit.head.buses):
        bus = buses[k]
        own = bus.r * cos + bus.x * sin
        bus.neutral_effect, bus.skew_effect = bus.rn * cos + bus.xn * sin, bus.xn * cos - bus.rn * sin
        if model.own_pf:
            across = bus.x * cos - bus.r * sin
            above = get(buses[bus.parent].cross_effect) + across if k else get(unit.winding_z) * across
            put(bus.cross_effect, above)
        if k == 0:
            put(bus.effect, get(unit.winding_z) * own)
            variance = _variance_pu(circuit, k, bus, unit)
        else:
            parent = buses[bus.parent]
            put(bus.effect, get(parent.effect) + own)
            bus.neutral_effect += parent.neutral_effect
            bus.skew_effect += parent.skew_effect
            variance = (
                get(parent.variance_pu)
                + _variance_pu(circuit, k, bus, unit)
                - _variance_pu(circuit, k, parent, unit)
            )
        put(bus.variance_pu, variance)
        put(bus.spread_pu, square_root(larger(variance, 0.0)) * model.risk_z)
        put(bus.allowance_pu, get(bus.spread_pu))
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        bus, sigma = buses[load.bus], get(load.sigma_a)
        turn_cos, turn_sin = _turn_of(model, load)
        a, b, c = _effects(bus, unit, turn_cos, turn_sin)
        variance, drop = get(bus.variance_pu), circuit.grid.drops[load.drop]
        for part in range(1 if load.together else PHASES):
            varying = sigma if load.together else sigma * on_phases(1 << part)
            at_pole = a * varying[0] + b * varying[1] + c * varying[2]
            at_meter = at_pole + service_effect_pu(unit, drop, varying, load.cos_phi)
            variance = variance - at_pole * at_pole + at_meter * at_meter
        spread = square_root(larger(variance, 0.0))
        put(load.allowance_pu, (get(load.service_pu) + spread * model.risk_z) * on_phases(load.phases))
        put(bus.allowance_pu, larger(get(bus.allowance_pu), get(load.allowance_pu)))
    circuit.head.work += 10 * circuit.head.buses + 3 * circuit.head.loads


@kernel
def _effects(bus: Row, unit: Row, turn_cos: float, turn_sin: float) -> tuple[Quad, Quad, Quad]:
    """The drop on each of its phases for an ampere drawn at the bus on A, on B and on C, at that angle."""
    own, neutral, skew = get(bus.effect), bus.neutral_effect, bus.skew_effect
    if turn_sin:
        own = own * turn_cos + get(bus.cross_effect) * turn_sin
        neutral, skew = neutral * turn_cos + skew * turn_sin, skew * turn_cos - neutral * turn_sin
    own, other = own + neutral, -unit.opposition * neutral
    skew = SIN_120 * skew if unit.opposition == WYE_OPPOSITION else 0.0
    return (
        quad(own[0], other - skew, other + skew, 0.0),
        quad(other + skew, own[1], other - skew, 0.0),
        quad(other - skew, other + skew, own[2], 0.0),
    )


@kernel
def _variance_pu(circuit: Circuit, carrier: int, bus: Row, unit: Row) -> Quad:
    """What the flow of bus `carrier` adds to the variance of a bus that it passes."""
    if not circuit.grid.model.own_pf:
        flow = circuit.buses[carrier]
        return _weighed(_effects(bus, unit, 1.0, 0.0), get(flow.variance), get(flow.covariance))
    total, turned = quad(0.0, 0.0, 0.0, 0.0), circuit.timed[carrier]
    for turn, (cos, sin) in enumerate(_TURNS):
        total += _weighed(
            _effects(bus, unit, cos, sin), get(turned.variance, turn), get(turned.covariance, turn)
        )
    return total


@kernel
def _weighed(effects: tuple[Quad, Quad, Quad], own: Quad, covariance: Quad) -> Quad:
    (a, b, c), shared = effects, covariance * 2.0
    return (
        a * (a * own[0] + b * shared[0]) + b * (b * own[1] + c * shared[1]) + c * (c * own[2] + a * shared[2])
    )
