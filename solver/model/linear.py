"""The linear screen: currents at nominal voltage, and their drops. It proposes; the sweep decides."""

from solver.model.circuit import Circuit
from solver.model.demand import add_current_spread, sum_loads
from solver.model.services import exported_a
from solver.model.systems import likely_opposition, phase_sum, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, put


@kernel
def estimate_currents(circuit: Circuit, current_ratio: float) -> None:
    """Fill in each branch's currents and duty, as if they were `current_ratio` times nominal."""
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
