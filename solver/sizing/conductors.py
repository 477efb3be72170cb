"""The cheapest telescopic conductors that carry a circuit's currents."""

from math import inf

from solver.model.circuit import Circuit
from solver.model.costs import FORBIDDEN, line_loss_kwh, line_price
from solver.model.grid import Grid
from solver.model.limits import overload, stray_current
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import get

#: A frozen circuit pays this for a change, so it makes one only to hold a rule.
_RELUCTANCE = FORBIDDEN / 1000


@kernel
def size_wires(circuit: Circuit, leeway: float) -> None:
    """By dynamic programming from the leaves. Squared currents count `leeway` times.

    Cell (bus, rank) holds the cost of all that the bus feeds if it may feed that rank, and the choice of the
    bus's own conductor if its parent may.
    """
    grid, buses, costs, count = circuit.grid, circuit.buses, circuit.costs, circuit.head.buses
    ranks = grid.model.wires_on_sale
    for cell in range(count * ranks):
        costs[cell] = 0.0
    for k in range(count - 1, 0, -1):
        bus = buses[k]
        section, held = grid.sections[bus.section], bus.held_wire if circuit.head.frozen else -1
        best, choice = inf, section.existing
        for rank in range(-1 if choice >= 0 else 0, ranks):
            wire = section.existing if rank < 0 else rank
            if rank < 0 or not (section.locked or wire == section.existing):
                cost = wire_cost(circuit, bus, wire, leeway) + costs[k * ranks + _fed_rank(grid, wire)]
                cost += _RELUCTANCE * (held >= 0 and wire != held)
                if cost < best:
                    best, choice = cost, wire
            if rank >= 0:
                costs[bus.parent * ranks + rank] += best
                circuit.choices[k * ranks + rank] = choice
    for k in range(1, count):
        parent = buses[k].parent
        buses[k].wire = circuit.choices[
            k * ranks + (_fed_rank(grid, buses[parent].wire) if parent else ranks - 1)
        ]
    circuit.head.work += count * ranks


@kernel
def _fed_rank(grid: Grid, wire: int) -> int:
    return int(grid.wires[wire].rank if grid.model.telescopic else grid.model.wires_on_sale - 1)


@kernel
def wire_cost(circuit: Circuit, bus: Row, wire_type: int, leeway: float) -> float:
    """A conductor on a bus's branch: its price, its losses, and any overload at a forbidding price."""
    grid, wire, squared_a = circuit.grid, circuit.grid.wires[wire_type], get(bus.squared_a) * leeway
    loss_kwh = line_loss_kwh(grid.sections[bus.section], wire, bus.a2h, bus.neutral_a2h)
    cost = (
        line_price(grid, bus.section, wire_type) + circuit.head.loss_weight * grid.model.kwh_value * loss_kwh
    )
    excess = overload(wire, squared_a) + stray_current(wire, squared_a)[1]
    return float(cost + (FORBIDDEN * (excess + 0.01) if excess > 0 else 0.0))
