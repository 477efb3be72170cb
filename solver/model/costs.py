"""The price of each decision. Every search and the evaluation add up these same formulas."""

from typing import Any

from solver.design import INVESTMENT_TERMS, OPERATION_TERMS
from solver.model.circuit import Circuit
from solver.model.grid import Grid
from solver.model.runs import cable_changes
from solver.model.systems import is_rephased
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.problem import ANY_FUSE, PHASES_PRICED, Ints

HOURS_A_YEAR = 8760.0
#: The price of breaking a rule that no money should break, and of each unit by which a search passes a limit.
FORBIDDEN = 1e8
TERMS = (*INVESTMENT_TERMS, *OPERATION_TERMS)
_FIRST_OPERATION = len(INVESTMENT_TERMS)
_FUSES = TERMS.index("fuses")
_SERVICE_LOSSES = TERMS.index("service_losses")
_POLES, _CABLE_CHANGES = TERMS.index("poles"), TERMS.index("cable_changes")


@kernel
def new_line_cost(section: Row, wire: Row) -> float:
    """Stringing a new conductor, without taking down an old one."""
    cost: float = wire.cost_m * section.length_m * section.cost_factor + section.extra_cost
    return cost


@kernel
def line_price(grid: Grid, section_number: int, wire_type: int) -> float:
    """The investment in a section that is in service, over that of leaving it out."""
    section = grid.sections[section_number]
    if wire_type == section.existing:
        return float(-section.idle_cost)
    price = new_line_cost(section, grid.wires[wire_type]) + section.removal_cost - section.idle_cost
    return float(price + section.trench_cost * (section.existing >= 0))  # a new route's trench is in `spans`


@kernel
def mounting_cost(node: Row, unit: Row) -> float:
    """Putting a transformer up, without buying it or taking down an old one."""
    cost: float = unit.install_cost + node.site_cost * (node.existing < 0)
    return cost


@kernel
def siting_price(grid: Grid, node: int, unit_type: int) -> float:
    """The investment in a unit at a node, apart from buying it, over that of taking the existing one down."""
    place, unit = grid.nodes[node], grid.units[unit_type]
    if unit_type == place.existing:
        return float(-unit.removal_cost)
    return mounting_cost(place, unit) + (FORBIDDEN if place.locked or not place.site else 0.0)


@kernel
def purchase_price(grid: Grid, used: Ints, unit_type: int, freed: int) -> float:
    """One more unit of a type, if `freed` of those `used` were given up: nothing if one is owned."""
    unit = grid.units[unit_type]
    return float(unit.purchase_cost) if used[unit_type] - freed >= unit.owned else 0.0


@kernel
def rephasing_cost(model: Row, customer: Row, permutation: int) -> float:
    """Connecting a customer under this permutation."""
    if customer.phase_rule == PHASES_PRICED and is_rephased(customer, permutation):
        return float(model.phase_change_cost)
    return 0.0


@kernel
def line_loss_kwh(section: Row, wire: Row, a2h: float, neutral_a2h: float) -> float:
    """From squared amperes times hours."""
    loss: float = section.length_m * (wire.r * a2h + wire.rn * neutral_a2h) / 1000
    return loss


@kernel
def no_load_loss_kwh(unit: Row) -> float:
    """A year's loss in the core."""
    loss: float = unit.no_load_w * HOURS_A_YEAR / 1000
    return loss


@kernel
def load_loss_kwh(unit: Row, a2h: float, neutral_a2h: float) -> float:
    """In the windings, from squared amperes times hours."""
    loss: float = unit.loss_ohm * (a2h + unit.neutral_loss * neutral_a2h) / 1000
    return loss


@kernel
def circuit_loss_kwh(circuit: Circuit) -> float:
    """A year's loss in its transformer and its lines."""
    grid, unit = circuit.grid, circuit.grid.units[circuit.head.unit]
    loss = no_load_loss_kwh(unit) + load_loss_kwh(unit, circuit.buses[0].a2h, circuit.buses[0].neutral_a2h)
    for k in range(1, circuit.head.buses):
        bus = circuit.buses[k]
        loss += line_loss_kwh(grid.sections[bus.section], grid.wires[bus.wire], bus.a2h, bus.neutral_a2h)
    return loss


@kernel
def fuse_price(section: Row, fuse: Row, fuse_type: Any) -> Any:
    """Nothing where it may be the one that stands."""
    return fuse.cost * ((section.existing_fuse != fuse_type) & (section.existing_fuse != ANY_FUSE))


@kernel
def pillar_price(circuit: Circuit, k: int) -> float:
    """What bus k pays for room for fuses: nothing at the transformer, or where some stand."""
    bus, grid = circuit.buses[k], circuit.grid
    price, child = grid.nodes[bus.node].pillar_cost if k else 0.0, bus.first_child
    while price > 0 and child >= 0:
        price *= grid.sections[circuit.buses[child].section].existing_fuse == -1
        child = circuit.buses[child].sibling
    return float(price)


@kernel
def add_charges(circuit: Circuit) -> None:
    """The costs that follow from a measured circuit, beyond its lines, its transformer and their losses."""
    grid, head = circuit.grid, circuit.head
    head.investment = head.operation = 0.0
    for k in range(1, head.buses if len(grid.fuses) else 0):
        bus = circuit.buses[k]
        bus.pillar = False
        if bus.fuse >= 0:
            charge(circuit, _FUSES, fuse_price(grid.sections[bus.section], grid.fuses[bus.fuse], bus.fuse))
            if not circuit.buses[bus.parent].pillar and pillar_price(circuit, bus.parent) > 0:
                circuit.buses[bus.parent].pillar = True
                charge(circuit, _POLES, pillar_price(circuit, bus.parent))
    for k in range(1, head.buses if grid.model.cable_change_cost > 0 else 0):
        bus = circuit.buses[k]
        bus.changes = cable_changes(circuit, k, bus.wire, -1, -1)
        if bus.changes:
            charge(circuit, _CABLE_CHANGES, grid.model.cable_change_cost)
    for k in range(head.loads if grid.model.price_service_losses else 0):
        charge(circuit, _SERVICE_LOSSES, grid.model.kwh_value * circuit.loads[k].loss_kwh)


@kernel
def charge(circuit: Circuit, term: int, present_value: float) -> None:
    """Add to a row of TERMS."""
    circuit.charges[term] += present_value
    if term < _FIRST_OPERATION:
        circuit.head.investment += present_value
    else:
        circuit.head.operation += present_value
