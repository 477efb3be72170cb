"""The cheapest transformer that carries a circuit."""

from math import inf

from solver.model.circuit import Circuit
from solver.model.costs import FORBIDDEN, load_loss_kwh, no_load_loss_kwh, purchase_price, siting_price
from solver.model.grid import Grid
from solver.model.limits import unit_loading
from solver.model.measure import total_current_a
from solver.native.jit import kernel
from solver.params import PARAMS


@kernel
def size_unit(circuit: Circuit, least_a: float) -> int:
    """For the first bus's currents, of at least a given rating."""
    if circuit.head.held_unit >= 0:
        return int(circuit.head.held_unit)
    best, choice = inf, 0
    for unit_type in range(len(circuit.grid.units)):
        cost = unit_cost(circuit, unit_type)
        if cost < best and circuit.grid.units[unit_type].rated_a >= least_a:
            best, choice = cost, unit_type
    return choice


@kernel
def unit_cost(circuit: Circuit, unit_type: int) -> float:
    """A type at the first bus: its price, its overload and its losses."""
    grid, head, bus = circuit.grid, circuit.head, circuit.buses[0]
    price = siting_price(grid, bus.node, unit_type) + purchase_price(grid, circuit.used, unit_type, 0)
    return loaded_price(grid, unit_type, price, total_current_a(bus), bus.a2h, head.loss_weight, head.penalty)


@kernel
def loaded_price(
    grid: Grid, unit_type: int, price: float, current_a: float, a2h: float, loss_weight: float, penalty: float
) -> float:
    """A unit's price with its overload and its losses, given the sum of its phase currents."""
    unit, model = grid.units[unit_type], grid.model
    excess = unit_loading(unit, current_a) - model.max_loading + PARAMS.safety
    if excess > 0:
        price += penalty * (excess + 0.01 * (penalty == FORBIDDEN))
    return float(price + loss_weight * model.kwh_value * (no_load_loss_kwh(unit) + load_loss_kwh(unit, a2h)))
