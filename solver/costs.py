"""The price of each decision. Every search and the evaluation add up these same formulas."""

from solver.grid import HOURS_A_YEAR
from solver.native.bundle import Row
from solver.native.jit import kernel


@kernel
def new_line_cost(section: Row, wire: Row) -> float:
    """Stringing a new conductor, without taking down an old one."""
    cost: float = wire.cost_m * section.length_m * section.cost_factor + section.extra_cost
    return cost


@kernel
def mounting_cost(node: Row, unit: Row) -> float:
    """Putting a transformer up, without buying it or taking down an old one."""
    cost: float = unit.install_cost + node.site_cost * (node.existing < 0)
    return cost


@kernel
def line_loss_kwh(section: Row, wire: Row, heat: float, neutral_heat: float) -> float:
    """A year's loss, from squared amperes times hours."""
    loss: float = section.length_m * (wire.r * heat + wire.rn * neutral_heat) / 1000
    return loss


@kernel
def no_load_loss_kwh(unit: Row) -> float:
    """A year's loss in the core."""
    loss: float = unit.no_load_w * HOURS_A_YEAR / 1000
    return loss


@kernel
def load_loss_kwh(unit: Row, heat: float) -> float:
    """A year's loss in the windings, from squared amperes times hours."""
    loss: float = unit.loss_ohm * heat / 1000
    return loss
