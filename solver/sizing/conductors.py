"""The cheapest telescopic conductors that carry a circuit's currents."""

from math import inf, sqrt

from solver.model.circuit import Circuit
from solver.model.costs import FORBIDDEN, line_loss_kwh, line_price
from solver.model.grid import Grid, wire_of
from solver.model.limits import overload, stray_current
from solver.model.protection import least_fuse
from solver.model.systems import phase_max
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import get

#: A frozen circuit pays this for a change, so it makes one only to hold a rule.
RELUCTANCE = FORBIDDEN / 1000


@kernel
def size_wires(circuit: Circuit, leeway: float) -> None:
    """By dynamic programming from the leaves. Squared currents count `leeway` times.

    Cell (bus, size) holds the cost of all that the bus feeds if it may feed that size, and the choice of the
    bus's own conductor if its parent may.
    """
    grid, buses, costs, count = circuit.grid, circuit.buses, circuit.costs, circuit.head.buses
    sizes = grid.model.sizes
    for cell in range(count * sizes):
        costs[cell] = 0.0
    for k in range(count - 1, 0, -1):
        bus = buses[k]
        section, held = grid.sections[bus.section], bus.held_wire if circuit.head.frozen else -1
        best, choice = inf, section.existing
        for size in range(-1 if choice >= 0 else 0, sizes):
            wire = section.existing if size < 0 else wire_of(grid, size, bus.strung)
            if size < 0 or not (section.locked or wire == section.existing):
                cost = wire_cost(circuit, bus, wire, leeway) + costs[k * sizes + _fed_size(grid, wire)]
                cost += RELUCTANCE * (held >= 0 and not is_as_held(grid, section, wire, held))
                if cost < best:
                    best, choice = cost, wire
            if size >= 0:
                costs[bus.parent * sizes + size] += best
                circuit.choices[k * sizes + size] = choice
    for k in range(1, count):
        parent = buses[k].parent
        buses[k].wire = circuit.choices[
            k * sizes + (_fed_size(grid, buses[parent].wire) if parent else sizes - 1)
        ]
    circuit.head.work += count * sizes


@kernel
def is_as_held(grid: Grid, section: Row, wire: int, held: int) -> bool:
    """A new conductor keeps its size, and takes the phases that are needed."""
    if section.existing in (wire, held):
        return wire == held
    return bool(grid.wires[held].for_sale and grid.wires[wire].size == grid.wires[held].size)


@kernel
def _fed_size(grid: Grid, wire: int) -> int:
    return int(grid.wires[wire].size if grid.model.telescopic else grid.model.sizes - 1)


@kernel
def wire_cost(circuit: Circuit, bus: Row, wire_type: int, leeway: float) -> float:
    """A conductor on a bus's branch: its price, its losses, and any overload at a forbidding price."""
    grid, wire, squared_a = circuit.grid, circuit.grid.wires[wire_type], get(bus.duty_a2) * leeway
    loss_kwh = line_loss_kwh(grid.sections[bus.section], wire, bus.a2h, bus.neutral_a2h)
    cost = (
        line_price(grid, bus.section, wire_type) + circuit.head.loss_weight * grid.model.kwh_value * loss_kwh
    )
    excess = overload(wire, squared_a) + stray_current(wire, squared_a)[1]
    if bus.parent == 0 and len(grid.fuses):  # it must also take the fuse that carries its current
        fuse = grid.fuses[least_fuse(grid, grid.sections[bus.section], sqrt(phase_max(squared_a)))]
        excess += max(fuse.rating_a / wire.ampacity_a - 1, 0.0)
    return float(cost + (FORBIDDEN * (excess + 0.01) if excess > 0 else 0.0))
