"""The linear screen over time: which cases bind one circuit, and how much worse the others make each bus.

A search runs its load flow in the cases that are picked here. A branch or a meter whose own worst case is
another gets the difference that the screen shows, as what is `unseen`.
"""

from math import inf

from solver.model.circuit import Circuit
from solver.model.grid import Grid
from solver.model.services import add_service_drops, service_effect_pu
from solver.model.steps import LANES
from solver.model.systems import (
    PHASES,
    SIN_120,
    WYE_OPPOSITION,
    likely_opposition,
    permuted,
    squares,
)
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put, quad, square_root
from solver.problem import Ints

#: A true drop rises faster than the screen's, by up to this, since loads draw more as the voltage falls.
_STEEPER = 1.15


@kernel
def levels_of(grid: Grid, load: Row, cases: Ints, first: int) -> tuple[Quad, Quad]:
    """In four cases, the shares of its load and of its standard deviation."""
    customer = grid.customers[load.customer]
    a, b = grid.cases[cases[first]], grid.cases[cases[first + 1]]
    c, d = grid.cases[cases[first + 2]], grid.cases[cases[first + 3]]
    p, q = grid.points[customer.curve + a.step], grid.points[customer.curve + b.step]
    r, s = grid.points[customer.curve + c.step], grid.points[customer.curve + d.step]
    grown = quad(
        customer.grown[a.year], customer.grown[b.year], customer.grown[c.year], customer.grown[d.year]
    )
    return (
        quad(p.level, q.level, r.level, s.level) * grown,
        quad(p.spread, q.spread, r.spread, s.spread) * quad(a.random, b.random, c.random, d.random),
    )


@kernel
def load_cases(circuit: Circuit, cases: Ints, first: int) -> None:
    """Give each bus its own load and PV in four cases, and each load its levels."""
    grid, head, nothing = circuit.grid, circuit.head, quad(0.0, 0.0, 0.0, 0.0)
    a, b = grid.cases[cases[first]], grid.cases[cases[first + 1]]
    c, d = grid.cases[cases[first + 2]], grid.cases[cases[first + 3]]
    sun = quad(a.sun, b.sun, c.sun, d.sun)
    for k in range(head.buses):
        own = circuit.timed[k]
        for phase in range(PHASES):
            put(own.active_a, nothing, phase)
            put(own.reactive_a, nothing, phase)
            put(own.pv_a, sun * circuit.buses[k].pv_a[phase] if head.generating else nothing, phase)
    for k in range(head.loads):
        load = circuit.loads[k]
        level, spread = levels_of(grid, load, cases, first)
        put(load.levels, level)
        put(load.spreads, spread)
        _add_load(circuit.timed[load.bus], get(load.load_a), level * load.cos_phi, level * load.sin_phi)
    steady = quad(a.steady, b.steady, c.steady, d.steady)
    cos_phi, sin_phi = grid.model.cos_phi, grid.model.sin_phi
    _add_load(circuit.timed[head.extra_bus], get(head.extra_a), steady * cos_phi, steady * sin_phi)


@kernel
def _add_load(own: Row, load_a: Quad, active: Quad, reactive: Quad) -> None:
    for phase in range(PHASES):
        put(own.active_a, get(own.active_a, phase) + active * load_a[phase], phase)
        put(own.reactive_a, get(own.reactive_a, phase) + reactive * load_a[phase], phase)


@kernel
def _groups(circuit: Circuit) -> int:
    """Of four watched cases, that concern it."""
    grid = circuit.grid
    return len(grid.watched) // LANES if circuit.head.generating else int(grid.model.dark_groups)


@kernel
def _most(values: Quad) -> float:
    return float(max(values[0], values[1], values[2], values[3]))


@kernel
def _lane_of(values: Quad, value: float) -> int:
    return 0 if values[0] == value else 1 if values[1] == value else 2 if values[2] == value else 3


@kernel
def screen_currents(circuit: Circuit) -> None:
    """Each branch's nominal flow in the watched cases. `flow_a` becomes the greatest of them."""
    head, buses, groups = circuit.head, circuit.buses, _groups(circuit)
    opposition, head.screened_a = likely_opposition(circuit.grid.model, get(buses[0].flow_a)), -1.0
    for group in range(groups):
        load_cases(circuit, circuit.grid.watched, LANES * group)
        sum_flows(circuit, group * head.buses, opposition)
        first = circuit.flows[group * head.buses]
        total_a = get(first.mean_a, 0) + get(first.mean_a, 1) + get(first.mean_a, 2)
        if _most(total_a) > head.screened_a:
            head.screened_a = _most(total_a)
            head.peak_pick = LANES * group + _lane_of(total_a, head.screened_a)
    for k in range(head.buses):
        own = circuit.timed[k]
        for wire in range(PHASES + 1):
            mean_a = duty_a = quad(0.0, 0.0, 0.0, 0.0)
            for group in range(groups):
                flow = circuit.flows[group * head.buses + k]
                mean_a, duty_a = (
                    larger(mean_a, get(flow.mean_a, wire)),
                    larger(duty_a, get(flow.duty_a, wire)),
                )
            own.top_mean_a[wire], own.top_duty_a[wire] = _most(mean_a), _most(duty_a)
        put(
            buses[k].flow_a, quad(own.top_mean_a[0], own.top_mean_a[1], own.top_mean_a[2], buses[k].flow_a[3])
        )
    head.screened = True


@kernel
def sum_flows(circuit: Circuit, row: int, opposition: float) -> None:
    """Of the four cases that are loaded, into the flows from `row` on."""
    head, model, flows = circuit.head, circuit.grid.model, circuit.flows
    for k in range(head.buses):
        flow, own = flows[row + k], circuit.timed[k]
        for phase in range(PHASES):
            put(flow.active_a, get(own.active_a, phase) - get(own.pv_a, phase), phase)
            put(flow.reactive_a, get(own.reactive_a, phase), phase)
        for wire in range(PHASES + 1):
            put(flow.variance, quad(0.0, 0.0, 0.0, 0.0), wire)
    for k in range(head.loads if model.random else 0):
        load = circuit.loads[k]
        flow, share = flows[row + load.bus], get(load.spreads) * get(load.spreads)
        variance = squares(whole_sigma_a(circuit.grid, load), opposition * load.together)
        for wire in range(PHASES + 1):
            put(flow.variance, get(flow.variance, wire) + share * variance[wire], wire)
    for k in range(head.buses - 1, -1, -1):
        flow = flows[row + k]
        _add_currents(flow, opposition, model.risk_z if model.random else 0.0)
        if k > 0:
            parent = flows[row + circuit.buses[k].parent]
            for phase in range(PHASES):
                put(parent.active_a, get(parent.active_a, phase) + get(flow.active_a, phase), phase)
                put(parent.reactive_a, get(parent.reactive_a, phase) + get(flow.reactive_a, phase), phase)
            for wire in range(PHASES + 1):
                put(parent.variance, get(parent.variance, wire) + get(flow.variance, wire), wire)
    head.work += (4 + 2 * model.random) * head.buses + head.loads


@kernel
def whole_sigma_a(grid: Grid, load: Row) -> Quad:
    """Its standard deviation by phase, where its spread is 1."""
    return permuted(grid.customers[load.customer].sigma_a, load.permutation, 0.0)


@kernel
def _skew(opposition: float) -> float:
    return SIN_120 if opposition == WYE_OPPOSITION else 0.0


@kernel
def _add_currents(flow: Row, opposition: float, risk_z: float) -> None:
    """The neutral's flow, against the voltage of A, and the size of all four."""
    p_b, p_c = get(flow.active_a, 1), get(flow.active_a, 2)
    q_b, q_c = get(flow.reactive_a, 1), get(flow.reactive_a, 2)
    skew = _skew(opposition)
    put(flow.active_a, get(flow.active_a, 0) - (p_b + p_c) * opposition + (q_c - q_b) * skew, PHASES)
    put(flow.reactive_a, get(flow.reactive_a, 0) - (q_b + q_c) * opposition + (p_b - p_c) * skew, PHASES)
    for wire in range(PHASES + 1):
        p, q = get(flow.active_a, wire), get(flow.reactive_a, wire)
        mean_a = square_root(p * p + q * q)
        put(flow.mean_a, mean_a, wire)
        put(flow.duty_a, mean_a + square_root(get(flow.variance, wire)) * risk_z if risk_z else mean_a, wire)


@kernel
def pick_cases(circuit: Circuit, unit: Row) -> int:
    """List the cases of its greatest load, lowest voltage and highest voltage. Returns how many."""
    head, picks, watched = circuit.head, circuit.cases, circuit.grid.watched
    if circuit.grid.model.one_peak:
        picks[0], picks[1] = watched[0], watched[len(watched) - 1]
        return 1 + int(head.generating and picks[0] != picks[1])
    _prepare_drops(circuit, unit)
    deepest, highest, low_pick, high_pick = -inf, -inf, 0, 0
    for group in range(_groups(circuit)):
        drop_pu, rise_pu = _screen_drops(circuit, unit, group)
        if _most(drop_pu) > deepest:
            deepest, low_pick = _most(drop_pu), LANES * group + _lane_of(drop_pu, _most(drop_pu))
        if _most(rise_pu) > highest:
            highest, high_pick = _most(rise_pu), LANES * group + _lane_of(rise_pu, _most(rise_pu))
    count = add_case(circuit, add_case(circuit, 0, head.peak_pick), low_pick)
    count = add_case(circuit, count, high_pick) if head.generating else count
    for k in range(head.loads):  # one that it must run anyway leaves less unseen
        for pick in range(LANES * _groups(circuit) if circuit.loads[k].watch >= 0 else 0):
            if watched[pick] == circuit.loads[k].watch and count < LANES:
                count = add_case(circuit, count, pick)
                break
    _note_unseen(circuit, count)
    for k in range(count):
        picks[k] = watched[picks[k]]
    return count


@kernel
def add_case(circuit: Circuit, count: int, case: int) -> int:
    """To a list of that many, unless it is there. Returns the new count."""
    for k in range(count):
        if circuit.cases[k] == case:
            return count
    circuit.cases[count] = case
    return count + 1


@kernel
def _prepare_drops(circuit: Circuit, unit: Row) -> None:
    """What no case changes: the drop for an ampere at each bus, and along each service cable."""
    grid, model = circuit.grid, circuit.grid.model
    add_service_drops(circuit, unit)
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        own = ((bus.r + bus.rn) * model.cos_phi + (bus.x + bus.xn) * model.sin_phi) * unit.current_scale
        circuit.timed[k].effect = own + (circuit.timed[bus.parent].effect if k else 0.0)
    for k in range(circuit.head.loads if model.random else 0):
        load = circuit.loads[k]
        sigma_a = whole_sigma_a(grid, load)
        at_pole = sigma_a * circuit.timed[load.bus].effect
        at_meter = at_pole + service_effect_pu(unit, grid.drops[load.drop], sigma_a, load.cos_phi)
        put(load.variance_pu, at_meter * at_meter - at_pole * at_pole)


@kernel
def _screen_drops(circuit: Circuit, unit: Row, group: int) -> tuple[Quad, Quad]:
    """Each bus's drop at the mean and to its worst meter. Returns the deepest, and the highest rise."""
    grid, head, model, flows = circuit.grid, circuit.head, circuit.grid.model, circuit.flows
    row, skew = group * head.buses, _skew(unit.opposition)
    deepest = highest = quad(-inf, -inf, -inf, -inf)
    for k in range(head.buses):
        bus, flow = circuit.buses[k], flows[row + k]
        parent, above = flows[row + max(bus.parent, 0)], circuit.timed[bus.parent].effect if k else 0.0
        p, q = get(flow.active_a, PHASES), get(flow.reactive_a, PHASES)
        along, across = p * bus.rn + q * bus.xn, (p * bus.xn - q * bus.rn) * skew
        for phase in range(PHASES):
            shift = along if phase == 0 else along * -unit.opposition + across * (2.0 * phase - 3.0)
            drop_pu = get(flow.active_a, phase) * bus.r + get(flow.reactive_a, phase) * bus.x + shift
            drop_pu = drop_pu * unit.current_scale
            variance_pu = get(flow.variance, phase) * (circuit.timed[k].effect ** 2 - above**2)
            if k > 0:
                drop_pu += get(parent.drop_pu, phase)
                variance_pu += get(parent.variance_pu, phase)
            put(flow.drop_pu, drop_pu, phase)
            put(flow.variance_pu, variance_pu, phase)
            put(flow.meter_pu, _at_risk(model, drop_pu, variance_pu), phase)
            if bus.phases >> phase & 1:
                deepest, highest = larger(deepest, get(flow.meter_pu, phase)), larger(highest, 0.0 - drop_pu)
    for k in range(head.loads):
        load = circuit.loads[k]
        flow = flows[row + load.bus]
        level, spread = levels_of(grid, load, grid.watched, LANES * group)
        for phase in range(PHASES):
            if load.phases >> phase & 1:
                drop_pu = get(flow.drop_pu, phase) + level * load.service_pu[phase]
                variance_pu = get(flow.variance_pu, phase) + spread * spread * load.variance_pu[phase]
                put(
                    flow.meter_pu,
                    larger(get(flow.meter_pu, phase), _at_risk(model, drop_pu, variance_pu)),
                    phase,
                )
                deepest = larger(deepest, get(flow.meter_pu, phase))
    head.work += (3 + model.random) * head.buses + head.loads
    return deepest, highest


@kernel
def _at_risk(model: Row, drop_pu: Quad, variance_pu: Quad) -> Quad:
    return drop_pu + square_root(larger(variance_pu, 0.0)) * model.risk_z if model.random else drop_pu


@kernel
def _note_unseen(circuit: Circuit, count: int) -> None:
    """By how much each bus's worst case passes its worst among the first `count` picks."""
    head, flows, groups = circuit.head, circuit.flows, _groups(circuit)
    for k in range(head.buses):
        own = circuit.timed[k]
        seen_a = seen_drop = seen_rise = quad(-inf, -inf, -inf, -inf)
        for pick in circuit.cases[:count]:
            flow, lane = flows[pick // LANES * head.buses + k], pick % LANES
            seen_a = larger(seen_a, in_lane(flow.duty_a, lane, flow.duty_a[PHASES * LANES + lane]))
            seen_drop = larger(seen_drop, in_lane(flow.meter_pu, lane, 0.0))
            seen_rise = larger(seen_rise, 0.0 - in_lane(flow.drop_pu, lane, 0.0))
        put(own.unseen_a, get(own.top_duty_a) - seen_a)
        for phase in range(PHASES):
            deepest = highest = quad(-inf, -inf, -inf, -inf)
            for group in range(groups):
                flow = flows[group * head.buses + k]
                deepest = larger(deepest, get(flow.meter_pu, phase))
                highest = larger(highest, 0.0 - get(flow.drop_pu, phase))
            own.unseen_drop_pu[phase] = (_most(deepest) - seen_drop[phase]) * _STEEPER
            own.unseen_rise_pu[phase] = (_most(highest) - seen_rise[phase]) * head.generating
    head.work += (2 + groups) * head.buses


@kernel
def in_lane(values: Row, lane: int, fourth: float) -> Quad:
    """By phase, one of the four cases that `values` has for each."""
    return quad(values[lane], values[LANES + lane], values[2 * LANES + lane], fourth)
