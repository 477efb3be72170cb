"""The least fault currents of a circuit, and the cheapest fuses that they blow."""

from math import inf

from solver.model.circuit import Circuit
from solver.model.costs import FORBIDDEN, fuse_price, pillar_price
from solver.model.grid import Grid
from solver.model.limits import fuse_duty_a
from solver.model.systems import highest
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import get
from solver.problem import ANY_FUSE

#: What the choice of fuses pays for a broken rule: first of all it carries the load.
_UNPROTECTED, _TOO_LARGE, _OVERLOADED = FORBIDDEN / 1e3, FORBIDDEN, 100 * FORBIDDEN
#: Of two equal choices, the fuse that stands is kept.
_KEEPING = 1e-3


@kernel
def add_fault_currents(circuit: Circuit, unit: Row) -> None:
    """Through the primary, the weakest winding, a hot phase and a hot neutral. An inverter limits them."""
    model, buses = circuit.grid.model, circuit.buses
    first, weakest = buses[0], highest(get(unit.winding_z), unit.phases)
    site, per_volt = circuit.grid.nodes[first.node], unit.volts_ln / model.volts_ln**2
    first.phase_r = first.r * weakest + site.primary_r_ohm * per_volt
    first.phase_x = first.x * weakest + site.primary_x_ohm * per_volt + unit.fault_x_ohm / unit.volts_ln
    first.loop_r, first.loop_x = first.phase_r + first.rn, first.phase_x + first.xn
    for k in range(circuit.head.buses):
        bus = buses[k]
        if k > 0:
            parent = buses[bus.parent]
            bus.phase_r, bus.phase_x = parent.phase_r + bus.r * model.fault_resistance, parent.phase_x + bus.x
            bus.loop_r = parent.loop_r + (bus.r + bus.rn) * model.fault_resistance
            bus.loop_x = parent.loop_x + bus.x + bus.xn
        bus.fault_a = bus.least_fault_a = min(fault_current_a(model, bus.loop_r, bus.loop_x), unit.fault_a)


@kernel
def fault_current_a(model: Row, r: float, x: float) -> float:
    """Through an impedance that is given over nominal voltage."""
    current_a: float = model.fault_voltage / (r * r + x * x) ** 0.5
    return current_a


@kernel
def least_fuse(grid: Grid, section: Row, current_a: float) -> int:
    """The smallest that can be had there and carries a current, or else the largest."""
    choice = 0
    for fuse_type in range(len(grid.fuses)):
        if _is_at_hand(grid, section, fuse_type):
            choice = fuse_type
            if grid.fuses[fuse_type].rating_a >= current_a:
                break
    return choice


@kernel
def _is_at_hand(grid: Grid, section: Row, fuse_type: int) -> bool:
    return bool(grid.fuses[fuse_type].for_sale or section.existing_fuse == fuse_type)


@kernel
def place_fuses(circuit: Circuit) -> None:
    """Give each bus its `fuse` and its `guard`. A fuse that is given stays as it is."""
    grid, buses, plain = circuit.grid, circuit.buses, True
    buses[0].fuse = buses[0].guard = -1
    buses[0].breaker = False
    for k in range(circuit.head.buses - 1, 0, -1):
        bus = buses[k]
        section, parent = grid.sections[bus.section], buses[bus.parent]
        if not circuit.head.reporting and section.locked and section.existing_fuse >= 0:
            bus.given_fuse = section.existing_fuse
        parent.least_fault_a = min(parent.least_fault_a, bus.least_fault_a)
        plain &= bus.given_fuse == ANY_FUSE and section.existing_fuse == -1
        bus.fuse = -1
        if bus.parent == 0:
            bus.fuse = _best_first_fuse(circuit, bus, -1)
            bus.breaker = _needs_breaker(circuit, bus)
            plain &= bus.breaker or (bus.fuse >= 0 and grid.fuses[bus.fuse].need_a <= bus.least_fault_a)
    if not plain:  # else one fuse on each line that leaves the transformer does
        _weigh_further_fuses(circuit)
    for k in range(1, circuit.head.buses):
        bus, types = buses[k], len(grid.fuses)
        before = buses[bus.parent].guard
        if bus.parent > 0:
            bus.breaker = buses[bus.parent].breaker
        if bus.breaker:  # its first fuse is against overload, and a further one would do nothing
            bus.fuse = _standing_fuse(grid, bus) if bus.parent > 0 else bus.fuse
        elif not plain and before < 0:
            bus.fuse = _best_first_fuse(circuit, bus, k * types)
        elif not plain:
            bus.fuse = circuit.choices[k * types + before]
        bus.guard = bus.fuse if bus.fuse >= 0 else before
    circuit.head.work += circuit.head.buses * (2 if plain else 2 + len(grid.fuses))


@kernel
def _needs_breaker(circuit: Circuit, first: Row) -> bool:
    """Whether no fuse reaches all of this feeder, from a source too weak for one that carries its whole load.

    It goes by the whole load, or a search would split that among smaller fuses and buy cable to blow them.
    """
    grid, most_a = circuit.grid, circuit.grid.units[circuit.head.unit].most_need_a
    if most_a == inf:
        return False
    section = grid.sections[first.section]
    whole = grid.fuses[least_fuse(grid, section, fuse_duty_a(circuit, circuit.buses[0]))]
    own = grid.fuses[least_fuse(grid, section, fuse_duty_a(circuit, first))]
    return bool(whole.need_a > most_a and own.need_a > first.least_fault_a)


@kernel
def _standing_fuse(grid: Grid, bus: Row) -> int:
    return int(
        max(grid.sections[bus.section].existing_fuse, -1) if bus.given_fuse == ANY_FUSE else bus.given_fuse
    )


@kernel
def _best_first_fuse(circuit: Circuit, bus: Row, cell: int) -> int:
    """Where no fuse comes before. `cell` is the bus's first in the costs, or -1 to ignore the rest."""
    if bus.given_fuse != ANY_FUSE:
        return int(bus.given_fuse)
    best, choice = inf, -1
    for fuse_type in range(len(circuit.grid.fuses)):
        cost = _fuse_cost(circuit, bus, fuse_type) + (circuit.costs[cell + fuse_type] if cell >= 0 else 0.0)
        if cost < best:
            best, choice = cost, fuse_type
    return choice


@kernel
def _fuse_cost(circuit: Circuit, bus: Row, fuse_type: int) -> float:
    grid, section, fuse = circuit.grid, circuit.grid.sections[bus.section], circuit.grid.fuses[fuse_type]
    if not _is_at_hand(grid, section, fuse_type):
        return inf
    cost, duty_a = fuse_price(section, fuse, fuse_type), fuse_duty_a(circuit, bus)
    cost += pillar_price(circuit, bus.parent)  # in full, although two fuses may share it
    if duty_a > fuse.rating_a:
        cost += _OVERLOADED * duty_a / fuse.rating_a
    if fuse.rating_a > grid.wires[bus.wire].ampacity_a:
        cost += _TOO_LARGE * fuse.rating_a / grid.wires[bus.wire].ampacity_a
    return float(cost - _KEEPING * (fuse_type == section.existing_fuse))


@kernel
def _weigh_further_fuses(circuit: Circuit) -> None:
    """By dynamic programming from the leaves.

    Cell (bus, type) holds the cost of the bus and all beyond it if that type protects it, and the choice for
    the bus's own branch if that type protects its parent.
    """
    fuses, costs, types = circuit.grid.fuses, circuit.costs, len(circuit.grid.fuses)
    for cell in range(circuit.head.buses * types):
        costs[cell] = 0.0
    for k in range(circuit.head.buses - 1, 0, -1):
        bus, cell = circuit.buses[k], k * types
        for guard in range(types):
            if bus.fault_a < fuses[guard].need_a:
                costs[cell + guard] += _UNPROTECTED * (2 - bus.fault_a / fuses[guard].need_a)
        graded, best, choice = 0, inf, -1
        for before in range(types):
            while (
                bus.given_fuse == ANY_FUSE
                and graded < types
                and fuses[graded].rating_a <= fuses[before].next_a
            ):
                cost = _fuse_cost(circuit, bus, graded) + costs[cell + graded]
                if cost < best:
                    best, choice = cost, graded
                graded += 1
            own, cost = (choice, best) if best < costs[cell + before] else (-1, costs[cell + before])
            if bus.given_fuse >= 0:
                own, cost = bus.given_fuse, costs[cell + bus.given_fuse]
                cost += _TOO_LARGE * (fuses[own].rating_a > fuses[before].next_a)
            circuit.choices[cell + before] = own
            costs[bus.parent * types + before] += cost
