"""The load flows of a circuit whose demand varies: each figure at its worst, and the losses of the years.

The final check runs every case. A search runs those that the screen picks, those that the last final check
found to bind its customers, and four that stand for the losses.
"""

from math import inf

from solver.model.circuit import Circuit
from solver.model.demand import add_current_spread, add_voltage_spread, sum_variances
from solver.model.limits import line_loading
from solver.model.loadflow import squared_currents, squared_hours, sweep
from solver.model.screen import add_case, in_lane, load_cases, pick_cases, screen_currents, whole_sigma_a
from solver.model.services import add_service_drops, service_effect_pu
from solver.model.steps import LANES
from solver.model.systems import PHASES, highest, on_phases, permuted, phase_max, phase_sum, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put, quad, square_root

#: Hundreds of load flows are not worth more digits than these, which are well inside a search's safety.
_TOLERANCE_PU = 1e-8
#: In a search, however many of its customers bring one.
_MOST_CASES = 2 * LANES


@kernel
def run_cases(circuit: Circuit, unit: Row, source_pu: float) -> None:
    """Leave the worst of each figure in the buses and the loads, and the circuit solved at its peak."""
    grid, head, model = circuit.grid, circuit.head, circuit.grid.model
    _begin(circuit)
    typical = len(grid.cases) - LANES
    if not head.limits_only:
        first, last = (model.checked_cases, typical) if head.thorough else (typical, typical + LANES)
        count = list_cases(circuit, first, last)
        for first in range(0, count, LANES):
            # A year beyond the design year may have no solution, and then loses what nominal currents do.
            _solve(circuit, unit, source_pu, first, count)
            _add_losses(circuit, unit, first, count)
    if head.thorough:
        count = list_cases(circuit, 0, model.checked_cases if head.generating else model.dark_cases)
        _check(circuit, unit, source_pu, count, 0)
    else:
        if not head.screened:
            screen_currents(circuit)
        count = picks = pick_cases(circuit, unit)
        for k in range(head.loads):
            if circuit.loads[k].watch >= 0 and count < _MOST_CASES:
                count = add_case(circuit, count, circuit.loads[k].watch)
        _check(circuit, unit, source_pu, count, picks)
    _keep_worst(circuit, unit)
    if model.motors or head.thorough:
        _solve(circuit, unit, source_pu, 0, list_cases(circuit, head.peak_case, head.peak_case + 1))
        head.demand_a = phase_sum(get(head.extra_a))
        for k in range(head.loads):
            head.demand_a += phase_sum(get(circuit.loads[k].load_a)) * circuit.loads[k].levels[0]


@kernel
def list_cases(circuit: Circuit, first: int, last: int) -> int:
    """Make those the cases to run, the last left out. Returns how many they are."""
    for case in range(first, last):
        circuit.cases[case - first] = case
    return last - first


@kernel
def _begin(circuit: Circuit) -> None:
    head, nothing, least = circuit.head, quad(0.0, 0.0, 0.0, 0.0), quad(-inf, -inf, -inf, -inf)
    head.solved, head.top_total_a, head.peak_a, head.peak_case = True, 0.0, -1.0, 0
    for k in range(head.buses):
        own, bus = circuit.timed[k], circuit.buses[k]
        own.a2h = own.neutral_a2h = bus.top_loss_kw = 0.0
        for values in (own.mean_a2, own.duty_a2, own.unseen_a, own.unseen_drop_pu, own.unseen_rise_pu):
            put(values, nothing)
        for values in (own.drop_pu, own.pole_pu, own.meter_pu, bus.light_pu):
            put(values, least)
        put(bus.light_a2, nothing)
    for k in range(head.loads if head.reporting else 0):
        put(circuit.loads[k].drop_pu, least)
        put(circuit.loads[k].meter_pu, least)
        circuit.loads[k].light_pu = 0.0


@kernel
def _solve(circuit: Circuit, unit: Row, source_pu: float, first: int, count: int) -> bool:
    """Four of a list of `count` cases. The last fills any lanes that are left."""
    head, ones = circuit.head, quad(1.0, 1.0, 1.0, 1.0)
    for k in range(count, first + LANES):
        circuit.cases[k] = circuit.cases[count - 1]
    load_cases(circuit, circuit.cases, first)
    head.work += 25 * head.buses + head.loads
    tolerance_pu = max(head.tolerance_pu, _TOLERANCE_PU)
    return sweep(
        circuit.grid.model, unit, source_pu, circuit.buses, head.buses, ones, 0.0, tolerance_pu, circuit.timed
    )


@kernel
def _check(circuit: Circuit, unit: Row, source_pu: float, count: int, picks: int) -> None:
    """A list of cases, of which the screen picked the first `picks`."""
    for first in range(0, count, LANES):
        circuit.head.solved &= _solve(circuit, unit, source_pu, first, count)
        if circuit.head.thorough:
            _add_losses(circuit, unit, first, count)
        _read_cases(circuit)
        for lane in range(min(LANES, count - first)):
            _check_case(circuit, unit, circuit.cases[first + lane], lane)
            if first + lane + 1 == picks:
                _add_unseen(circuit, unit)


@kernel
def listed_hours(circuit: Circuit, first: int, count: int) -> Quad:
    """Of four of a list of `count` cases, and none beyond its end."""
    cases, listed = circuit.grid.cases, circuit.cases
    return quad(
        cases[listed[first]].hours,
        cases[listed[first + 1]].hours * (first + 1 < count),
        cases[listed[first + 2]].hours * (first + 2 < count),
        cases[listed[first + 3]].hours * (first + 3 < count),
    )


@kernel
def _add_losses(circuit: Circuit, unit: Row, first: int, count: int) -> None:
    hours = listed_hours(circuit, first, count)
    for k in range(circuit.head.buses):
        weights = quad(1.0, 1.0, 1.0, 1.0) if k else get(unit.winding_z)
        a2h, neutral_a2h = squared_hours(circuit.buses[k], hours, weights)
        circuit.timed[k].a2h += a2h
        circuit.timed[k].neutral_a2h += neutral_a2h


@kernel
def _read_cases(circuit: Circuit) -> None:
    for k in range(circuit.head.buses):
        bus, own = circuit.buses[k], circuit.timed[k]
        for wire, squared_a in enumerate(squared_currents(bus)):
            put(own.squared_a, squared_a, wire)
        for phase in range(PHASES):
            re, im = get(bus.v_re, phase), get(bus.v_im, phase)
            put(own.v_pu, square_root(re * re + im * im), phase)


@kernel
def _check_case(circuit: Circuit, unit: Row, case: int, lane: int) -> None:
    """Take one of the four cases as a peak is taken, and keep whatever is worse than before."""
    grid, head, model = circuit.grid, circuit.head, circuit.grid.model
    for k in range(head.buses):
        bus, own = circuit.buses[k], circuit.timed[k]
        put(bus.squared_a, in_lane(own.squared_a, lane, own.squared_a[PHASES * LANES + lane]))
        put(bus.v_pu, in_lane(own.v_pu, lane, 0.0))
    for k in range(head.loads):
        load = circuit.loads[k]
        load.level, load.spread = load.levels[lane], load.spreads[lane]
    if model.random:
        sum_variances(circuit)
    add_current_spread(circuit, unit.current_scale, unit.opposition)
    add_service_drops(circuit, unit)
    if model.random:
        add_voltage_spread(circuit, unit)
    sun = grid.cases[case].sun
    unloaded_pu = grid.nodes[circuit.buses[0].node].primary_drop_pu * (sun > 0)
    for k in range(head.buses):
        bus, own = circuit.buses[k], circuit.timed[k]
        drop_pu = 1.0 - get(bus.v_pu)
        put(own.drop_pu, larger(get(own.drop_pu), drop_pu))
        put(own.pole_pu, larger(get(own.pole_pu), drop_pu + get(bus.spread_pu)))
        put(own.meter_pu, larger(get(own.meter_pu), drop_pu + get(bus.allowance_pu)))
        put(own.mean_a2, larger(get(own.mean_a2), get(bus.squared_a)))
        put(own.duty_a2, larger(get(own.duty_a2), get(bus.duty_a2)))
        put(bus.light_pu, larger(get(bus.light_pu), get(bus.v_pu) + unloaded_pu))
    high_pu = _check_exports(circuit, unit, sun, unloaded_pu) if head.generating and sun > 0 else 0.0
    head.top_total_a = max(head.top_total_a, head.total_a)
    if sun == 0 and head.total_a > head.peak_a:
        head.peak_a, head.peak_case = head.total_a, case
    head.work += (4 + 3 * model.random) * head.buses + (1 + model.random) * head.loads
    if head.reporting:
        _report_case(circuit, unit, circuit.day[case], lane, high_pu)


@kernel
def _check_exports(circuit: Circuit, unit: Row, sun: float, unloaded_pu: float) -> float:
    """The voltage at each meter, with the rise along its service cable. Returns the highest."""
    grid, high_pu = circuit.grid, 0.0
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        bus, pv_a = (
            circuit.buses[load.bus],
            permuted(grid.customers[load.customer].pv_a, load.permutation, 0.0),
        )
        exported_a = pv_a * sun - get(load.load_a) * (load.level * load.cos_phi)
        rise_pu = service_effect_pu(unit, grid.drops[load.drop], exported_a, 1.0)
        at_meter = (get(bus.v_pu) + rise_pu + unloaded_pu) * on_phases(load.phases)
        load.light_pu, high_pu = max(load.light_pu, phase_max(at_meter)), max(high_pu, phase_max(at_meter))
        put(bus.light_pu, larger(get(bus.light_pu), at_meter))
    return high_pu


@kernel
def _report_case(circuit: Circuit, unit: Row, day: Row, lane: int, high_pu: float) -> None:
    """Each meter's drop, and the circuit's own figures in this case."""
    first, per_kw = circuit.buses[0], unit.volts_ln / 1000
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        drop_pu = 1.0 - get(circuit.buses[load.bus].v_pu)
        put(load.drop_pu, larger(get(load.drop_pu), drop_pu + get(load.service_pu)))
        put(load.meter_pu, larger(get(load.meter_pu), drop_pu + get(load.allowance_pu)))
    v_re, v_im = in_lane(first.v_re, lane, 0.0), in_lane(first.v_im, lane, 0.0)
    i_re, i_im = in_lane(first.i_re, lane, 0.0), in_lane(first.i_im, lane, 0.0)
    day.kw, day.kvar = (
        phase_sum(v_re * i_re + v_im * i_im) * per_kw,
        phase_sum(v_im * i_re - v_re * i_im) * per_kw,
    )
    day.total_a, day.high_pu, day.drop_pu, day.line_loading, day.line_loss_kw = (
        circuit.head.total_a,
        high_pu,
        -inf,
        0.0,
        0.0,
    )
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        day.drop_pu = max(day.drop_pu, highest(1.0 - get(bus.v_pu) + get(bus.allowance_pu), bus.phases))
        day.high_pu = max(day.high_pu, highest(get(bus.v_pu), bus.phases))
        if k > 0:
            loss_kw = (bus.r * phase_sum(get(bus.squared_a)) + bus.rn * bus.squared_a[PHASES]) * per_kw
            day.line_loss_kw, bus.top_loss_kw = day.line_loss_kw + loss_kw, max(bus.top_loss_kw, loss_kw)
            day.line_loading = max(
                day.line_loading, line_loading(circuit.grid.wires[bus.wire], get(bus.duty_a2))
            )


@kernel
def _add_unseen(circuit: Circuit, unit: Row) -> None:
    """What the screen shows of the cases that it did not pick."""
    share = circuit.grid.model.z_share
    for k in range(circuit.head.buses):
        bus, own = circuit.buses[k], circuit.timed[k]
        put(own.meter_pu, get(own.meter_pu) + get(own.unseen_drop_pu))
        put(bus.light_pu, get(bus.light_pu) + get(own.unseen_rise_pu))
        v_pu = max(1 - phase_max(get(own.drop_pu)), circuit.grid.model.v_min_pu)
        swell = max(share * v_pu + (1 - share) / v_pu, circuit.grid.model.current_ratio)
        duty_a = square_root(get(own.duty_a2)) + get(own.unseen_a) * (swell * unit.current_scale)
        put(own.duty_a2, duty_a * duty_a)


@kernel
def _keep_worst(circuit: Circuit, unit: Row) -> None:
    """In the fields that a single peak fills, so that limits, repairs and results read either alike."""
    head = circuit.head
    for k in range(head.buses):
        bus, own = circuit.buses[k], circuit.timed[k]
        put(bus.v_pu, 1.0 - get(own.drop_pu))
        put(bus.spread_pu, get(own.pole_pu) - get(own.drop_pu))
        put(bus.allowance_pu, get(own.meter_pu) - get(own.drop_pu))
        put(bus.squared_a, get(own.mean_a2))
        put(bus.duty_a2, get(own.duty_a2))
        bus.a2h, bus.neutral_a2h = own.a2h, own.neutral_a2h
    for k in range(head.loads):
        load = circuit.loads[k]
        load.level = load.spread = 1.0
        if head.reporting:
            put(load.service_pu, get(load.drop_pu) - get(circuit.timed[load.bus].drop_pu))
            put(load.allowance_pu, get(load.meter_pu) - get(circuit.timed[load.bus].drop_pu))
    head.total_a = head.top_total_a
    if circuit.grid.model.random:
        sum_variances(circuit)
        add_spread_losses(circuit, unit.current_scale, unit.opposition)


@kernel
def add_spread_losses(circuit: Circuit, scale: float, opposition: float) -> None:
    """Customers are independent, so each one's variance heats its own path for its own hours."""
    grid, timed = circuit.grid, circuit.timed
    for k in range(circuit.head.buses):
        put(timed[k].spread_a2h, quad(0.0, 0.0, 0.0, 0.0))
    for k in range(circuit.head.loads):
        load = circuit.loads[k]
        hours = grid.customers[load.customer].spread_hours * scale * scale
        own = timed[load.bus].spread_a2h
        put(own, get(own) + squares(whole_sigma_a(grid, load), opposition * load.together) * hours)
    for k in range(circuit.head.buses - 1, -1, -1):
        bus, a2h = circuit.buses[k], get(timed[k].spread_a2h)
        bus.a2h += phase_sum(a2h)
        bus.neutral_a2h += a2h[PHASES]
        if k > 0:
            put(timed[bus.parent].spread_a2h, get(timed[bus.parent].spread_a2h) + a2h)


@kernel
def note_binding(circuit: Circuit, slack: float) -> None:
    """After a report of every case, have its first loads watch that of each limit within `slack`."""
    head, model, day = circuit.head, circuit.grid.model, circuit.day
    low = high = full = hot = count = 0
    for case in range(model.checked_cases if head.generating else model.dark_cases):
        low = case if day[case].drop_pu > day[low].drop_pu else low
        high = case if day[case].high_pu > day[high].high_pu else high
        full = case if day[case].total_a > day[full].total_a else full
        hot = case if day[case].line_loading > day[hot].line_loading else hot
    unit = circuit.grid.units[head.unit]
    if head.margin_pu < slack * abs(1 - model.v_min_pu):
        count = add_case(circuit, count, low)
    if day[full].total_a > (1 - slack) * model.max_loading * unit.capacity_a:
        count = add_case(circuit, count, full)
    if day[hot].line_loading > 1 - slack:
        count = add_case(circuit, count, hot)
    if day[high].high_pu > model.v_max_pu - slack * abs(model.v_max_pu - 1):
        count = add_case(circuit, count, high)
    for k in range(head.loads):
        circuit.loads[k].watch = circuit.cases[k] if k < count else -1
