"""The linear screen: currents at nominal voltage, and their drops. It proposes; the sweep decides."""

from solver.model.circuit import Circuit
from solver.model.demand import add_current_spread, sum_loads
from solver.model.over_time import add_spread_losses, list_cases, listed_hours
from solver.model.screen import load_cases, screen_currents, sum_flows
from solver.model.services import exported_a
from solver.model.steps import LANES
from solver.model.systems import PHASES, likely_opposition, phase_sum, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, put


@kernel
def estimate_currents(circuit: Circuit, current_ratio: float) -> None:
    """Fill in each branch's currents and duty, as if they were `current_ratio` times nominal."""
    if circuit.grid.model.timed:
        _estimate_over_time(circuit)
    else:
        estimate_at_peak(circuit, current_ratio)


@kernel
def _estimate_over_time(circuit: Circuit) -> None:
    """The worst of the watched cases. A caller's ratio is of no use, since it has the coincidence in it."""
    grid, head, ratio = circuit.grid, circuit.head, circuit.grid.model.current_ratio
    sum_loads(circuit)
    opposition = likely_opposition(grid.model, get(circuit.buses[0].flow_a))
    screen_currents(circuit)
    first, row = len(grid.cases) - LANES, len(grid.watched) // LANES * head.buses
    list_cases(circuit, first, first + LANES)
    load_cases(circuit, circuit.cases, 0)
    sum_flows(circuit, row, opposition)
    hours = listed_hours(circuit, 0, LANES) * ratio**2
    for k in range(head.buses):
        bus, own, flow = circuit.buses[k], circuit.timed[k], circuit.flows[row + k]
        put(bus.squared_a, get(own.top_mean_a) * get(own.top_mean_a) * ratio**2)
        put(bus.duty_a2, get(own.top_duty_a) * get(own.top_duty_a) * ratio**2)
        bus.a2h, bus.neutral_a2h = 0.0, _heat(flow, PHASES, hours)
        for phase in range(PHASES):
            bus.a2h += _heat(flow, phase, hours)
    head.total_a = head.screened_a * ratio
    if grid.model.random:
        add_spread_losses(circuit, ratio, opposition)


@kernel
def _heat(flow: Row, wire: int, hours: Quad) -> float:
    a2h = get(flow.mean_a, wire) * get(flow.mean_a, wire) * hours
    return float(a2h[0] + a2h[1] + a2h[2] + a2h[3])


@kernel
def estimate_at_peak(circuit: Circuit, current_ratio: float) -> None:
    """As if every customer peaked at once, at one power factor."""
    sum_loads(circuit)
    model, scale = circuit.grid.model, current_ratio**2
    opposition = likely_opposition(model, get(circuit.buses[0].flow_a))
    for k in range(circuit.head.buses):
        bus = circuit.buses[k]
        squared_a = squares(get(bus.flow_a), opposition)
        put(bus.squared_a, squared_a * scale)
        bus.a2h, bus.neutral_a2h = (
            phase_sum(squared_a) * scale * model.loss_hours,
            squared_a[3] * scale * model.loss_hours,
        )
        if circuit.head.generating:
            put(
                bus.light_a2,
                squares(exported_a(model, get(bus.pv_flow_a), get(bus.flow_a)), opposition) * scale,
            )
    add_current_spread(circuit, current_ratio, opposition)


@kernel
def branch_drop(bus: Row, r: float, x: float, rn: float, xn: float, cos: float, sin: float) -> Quad:
    """By phase, if a bus's branch had this impedance, for the currents that push on it in a repair."""
    return get(bus.phase_push) * (r * cos + x * sin) + get(bus.neutral_push) * (rn * cos + xn * sin)
