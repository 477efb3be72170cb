"""The equipment of one circuit, whose tree is laid out in the buses."""

from math import inf, sqrt

from solver.circuit import overload
from solver.costs import line_loss_kwh
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, put
from solver.native.stack import add
from solver.phases import neutral_share
from solver.search.tabu.estimate import SAFETY, line_price, unit_value
from solver.search.tabu.state import FORBIDDEN, State

#: Frozen pricing pays this for a change, so it makes one only to hold a rule.
_RELUCTANCE = FORBIDDEN / 1000


@kernel
def size_unit(s: State, least_a: float) -> int:
    """The cheapest transformer for the first bus's currents, of at least a given rating."""
    root = s.buses[0].node
    if s.run.frozen and s.nodes[root].wish >= 0:
        return int(s.nodes[root].wish)
    best, choice = inf, 0
    for unit_type in range(len(s.grid.units)):
        cost = _unit_cost(s, unit_type)
        if cost < best and s.grid.units[unit_type].rated_a >= least_a:
            best, choice = cost, unit_type
    return choice


@kernel
def _unit_cost(s: State, unit_type: int) -> float:
    bus = s.buses[0]
    current_a = sqrt(bus.squared_a[0]) + sqrt(bus.squared_a[1]) + sqrt(bus.squared_a[2])
    return unit_value(s, bus.node, unit_type, current_a, bus.heat, s.run.penalty)


@kernel
def size_wires(s: State, count: int, leeway: float) -> None:
    """The cheapest telescopic conductors within ampacity, by dynamic programming from the leaves.

    Cell (bus, rank) holds the cost of all that the bus feeds if it may feed that rank, and the bus's own
    conductor if its parent may. Squared currents count `leeway` times.
    """
    cells, ranks = s.cells, s.grid.model.wires_on_sale
    for cell in range(count * ranks):
        cells[cell].below = 0.0
    for k in range(count - 1, 0, -1):
        bus = s.buses[k]
        section = s.grid.sections[bus.section]
        pinned = s.nodes[bus.node].wire if s.run.frozen else -1
        best, choice = inf, section.existing
        for w in range(-1 if choice >= 0 else 0, ranks):
            wire = section.existing if w < 0 else w
            if w < 0 or not (section.locked or w == section.existing):
                cost = _wire_cost(s, bus, wire, leeway) + cells[k * ranks + _rank(s, wire)].below
                cost += _RELUCTANCE * (pinned >= 0 and wire != pinned)
                if cost < best:
                    best, choice = cost, wire
            if w >= 0:
                cells[bus.parent * ranks + w].below += best
                cells[k * ranks + w].choice = choice
    for k in range(1, count):
        bus = s.buses[k]
        bus.wire = cells[
            k * ranks + (ranks - 1 if bus.parent == 0 else _rank(s, s.buses[bus.parent].wire))
        ].choice
    s.run.work += count * ranks


@kernel
def _rank(s: State, wire: int) -> int:
    model = s.grid.model
    return int(s.grid.wires[wire].rank if model.telescopic else model.wires_on_sale - 1)


@kernel
def _wire_cost(s: State, bus: Row, wire_type: int, leeway: float) -> float:
    section, wire = s.grid.sections[bus.section], s.grid.wires[wire_type]
    loss = s.run.care * s.grid.model.kwh_value * line_loss_kwh(section, wire, bus.heat, bus.neutral_heat)
    excess = overload(wire, get(bus.squared_a) * leeway)
    return float(
        line_price(section, wire, wire_type) + loss + (FORBIDDEN * (excess + 0.01) if excess > 0 else 0.0)
    )


@kernel
def raise_voltage(s: State, count: int, unit_type: int) -> tuple[int, float]:
    """Strengthen the path to the lowest voltage, best value first, until a linear model holds the limit.

    Returns the transformer's type and the cost added, which is negative if nothing could be done.
    """
    for k in range(count):
        put(s.lifts[k].own, get(s.lifts[k].own) * 0.0)
    spent = -1.0
    for _ in range(count * s.grid.model.wires_on_sale):
        worst, phase, need = _lowest_voltage(s, count)
        if need <= 0:
            break
        bus, wire, merit, cost = _best_wire_step(s, worst, phase, need)
        other = unit_type
        for t in range(len(s.grid.units)):
            lift = (_unit_drop(s, unit_type) - _unit_drop(s, t))[phase]
            if lift > SAFETY:
                extra = max(_unit_cost(s, t) - _unit_cost(s, unit_type), 1e-3)
                if min(lift, need) / extra > merit and extra < FORBIDDEN / 200:
                    other, merit, cost = t, min(lift, need) / extra, extra
        if merit == 0:
            break
        spent = max(spent, 0.0) + cost
        if other != unit_type:
            put(s.lifts[0].own, get(s.lifts[0].own) + _unit_drop(s, unit_type) - _unit_drop(s, other))
            unit_type = other
        else:
            _thicken(s, bus, wire)
    return unit_type, spent


@kernel
def _lowest_voltage(s: State, count: int) -> tuple[int, int, float]:
    worst, worst_phase, need = 0, 0, 0.0
    floor = s.grid.model.v_min_pu + 4 * SAFETY
    for k in range(count):
        bus, lift = s.buses[k], s.lifts[k]
        put(lift.total, get(lift.own) + get(s.lifts[bus.parent].total) if k else get(lift.own))
        short = floor + get(bus.service_pu) - get(bus.v_pu) - get(lift.total)
        for phase in range(3):
            if short[phase] > need and bus.phases >> phase & 1:
                worst, worst_phase, need = k, phase, short[phase]
    s.run.work += count
    return worst, worst_phase, need


@kernel
def _best_wire_step(s: State, end: int, phase: int, need: float) -> tuple[int, int, float, float]:
    """A larger conductor at one bus of a path, with those upstream that must follow it."""
    s.path[0] = 0
    while end > 0:
        add(s.path, end)
        end = s.buses[end].parent
    best_bus, best_wire, best_merit, best_cost = 0, 0, 0.0, 0.0
    for wire in range(1, s.grid.model.wires_on_sale):
        cost = lift = 0.0
        for step in range(s.path[0], 0, -1):
            bus = s.buses[s.path[step]]
            if s.grid.wires[bus.wire].rank >= wire or not s.grid.model.telescopic:
                cost = lift = 0.0
            if s.grid.wires[bus.wire].rank < wire:
                cost += _wire_cost(s, bus, wire, 1.0) - _wire_cost(s, bus, bus.wire, 1.0)
                cost += inf if s.grid.sections[bus.section].locked else 0.0
                lift += (_line_drop(s, bus, bus.wire) - _line_drop(s, bus, wire))[phase]
                merit = min(lift, need) / max(cost, 1e-3)
                if merit > best_merit:
                    best_bus, best_wire, best_merit, best_cost = s.path[step], wire, merit, max(cost, 0.0)
                s.run.work += 3
    return best_bus, best_wire, best_merit, best_cost


@kernel
def _thicken(s: State, k: int, wire: int) -> None:
    while k > 0 and s.grid.wires[s.buses[k].wire].rank < wire:
        bus = s.buses[k]
        put(s.lifts[k].own, get(s.lifts[k].own) + _line_drop(s, bus, bus.wire) - _line_drop(s, bus, wire))
        bus.wire = wire
        k = bus.parent if s.grid.model.telescopic else 0


@kernel
def _line_drop(s: State, bus: Row, wire_type: int) -> Quad:
    model, wire, flow = s.grid.model, s.grid.wires[wire_type], get(s.nodes[bus.node].flow)
    drop = flow * (wire.r * model.cos_phi + wire.x * model.sin_phi)
    drop += neutral_share(flow) * (wire.rn * model.cos_phi + wire.xn * model.sin_phi)
    return drop * (s.grid.sections[bus.section].length_m / model.volts_ln)


@kernel
def _unit_drop(s: State, unit_type: int) -> Quad:
    model, unit, flow = s.grid.model, s.grid.units[unit_type], get(s.nodes[s.buses[0].node].flow)
    return (
        flow * ((unit.r_ohm * model.cos_phi + unit.x_ohm * model.sin_phi) / model.volts_ln) - unit.source_pu
    )
