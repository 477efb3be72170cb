"""The cheapest transformer that carries a circuit."""

from math import inf

from solver.model.circuit import Circuit
from solver.model.costs import FORBIDDEN, load_loss_kwh, no_load_loss_kwh, purchase_price, siting_price
from solver.model.limits import winding_loading
from solver.model.systems import fits
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, square_root
from solver.params import PARAMS
from solver.problem import TRANSFORMER


@kernel
def size_unit(circuit: Circuit, least_kva: float) -> int:
    """For the first bus's currents, of at least a given rating. One that does not fit is a last resort."""
    if circuit.head.held_unit >= 0:
        return int(circuit.head.held_unit)
    if has_own_source(circuit):
        return int(circuit.grid.nodes[circuit.buses[0].node].existing)
    best, choice = inf, 0
    for fitting in (True, False):
        for unit_type in range(len(circuit.grid.units) if best >= FORBIDDEN else 0):
            if unit_fits(circuit, unit_type) == fitting and circuit.grid.units[unit_type].kva >= least_kva:
                cost = unit_cost(circuit, unit_type) + 0.99 * FORBIDDEN * (not fitting)
                if cost < best:
                    best, choice = cost, unit_type
    return choice


@kernel
def has_own_source(circuit: Circuit) -> bool:
    """A generator or an inverter stands at its first bus, so no transformer can, however it is overloaded."""
    existing = circuit.grid.nodes[circuit.buses[0].node].existing
    return bool(existing >= 0 and circuit.grid.units[existing].kind != TRANSFORMER)


@kernel
def unit_fits(circuit: Circuit, unit_type: int) -> bool:
    grid, first = circuit.grid, circuit.buses[0]
    return fits(grid.units[unit_type], first.needs, unit_type == grid.nodes[first.node].existing)


@kernel
def unit_cost(circuit: Circuit, unit_type: int) -> float:
    """A type at the first bus: its price, any limit that it breaks, and its losses."""
    grid, head, bus, unit = circuit.grid, circuit.head, circuit.buses[0], circuit.grid.units[unit_type]
    price = siting_price(grid, bus.node, unit_type) + purchase_price(grid, circuit.used, unit_type, 0)
    price += unit_penalty(grid.model, unit, head.total_a, square_root(get(bus.duty_a2)), head.penalty)
    return price + unit_loss_value(grid.model, unit, bus.a2h, bus.neutral_a2h, head.loss_weight)


@kernel
def unit_penalty(model: Row, unit: Row, total_a: float, duty_a: Quad, penalty: float) -> float:
    """For the limits that it breaks, given the sum of its currents and the duty of each winding."""
    excess = max(total_a / unit.capacity_a - model.max_loading + PARAMS.safety, 0.0)
    if model.max_winding < inf:
        excess += max(winding_loading(unit, duty_a) - model.max_winding + PARAMS.safety, 0.0)
    excess += max(unit.source_pu - model.v_max_pu, 0.0)
    return float(penalty * (excess + 0.01 * (penalty == FORBIDDEN))) if excess > 0 else 0.0


@kernel
def unit_loss_value(model: Row, unit: Row, a2h: float, neutral_a2h: float, weight: float) -> float:
    return float(weight * model.kwh_value * (no_load_loss_kwh(unit) + load_loss_kwh(unit, a2h, neutral_a2h)))
