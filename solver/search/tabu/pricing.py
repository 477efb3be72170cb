"""The exact price of what a move has changed."""

from solver.circuit import Reading, measure
from solver.costs import load_loss_kwh, no_load_loss_kwh
from solver.native.jit import kernel
from solver.native.quad import get, put, quad
from solver.native.stack import take
from solver.search.primary import OFF, grow
from solver.search.tabu.estimate import SAFETY, line_price, siting_price, squares
from solver.search.tabu.forest import abandon, purchase_price, unbook, uncrown
from solver.search.tabu.journal import edit
from solver.search.tabu.sizing import raise_voltage, size_unit, size_wires
from solver.search.tabu.state import DEAD, ROOT, State

_TOLERANCE_PU = 2e-6
_MOST_FLOWS = 6
#: A hundredth of nominal voltage too low weighs as much as this much overload.
_VOLTAGE_WEIGHT = 5.0


@kernel
def settle(s: State) -> None:
    """Size and price each changed circuit, and bring the primary to the transformers."""
    while s.dirty[0]:
        root = take(s.dirty)
        s.marks[root].dirty = False
        row = s.nodes[root]
        if row.parent != ROOT:
            continue
        idle = row.flow[3] == 0 and row.first_child < 0
        if idle and not s.facts[root].fixed and s.grid.nodes[root].existing < 0:
            uncrown(s, root)
            abandon(s, root)
        else:
            _price(s, root)
    if s.run.primary_stale:
        s.run.primary_stale = False
        route_primary(s, 0.0, 0.0, False)


@kernel
def route_primary(s: State, held_share: float, noise: float, survey: bool) -> None:
    """Grow the primary again, as `grow` does, and put it in the plan."""
    points, before = s.primary.points, 0.0
    for node in range(len(points)):
        point, row = points[node], s.nodes[node]
        point.toll = s.grid.nodes[node].pole_cost if row.parent == DEAD else 0.0
        point.terminal, point.held = row.parent == ROOT or s.facts[node].port, row.mv
        if row.mv != OFF:
            before += point.toll + (s.primary.links[row.mv].cost if row.mv >= 0 else 0.0)
    after, work = grow(s.primary, s.dice, held_share, noise, survey)
    for node in range(len(points)):
        link = points[node].via if points[node].joined else OFF
        if link != points[node].held:
            edit(s, node).mv = link
    s.tally.investment += after - before
    s.run.work += work + len(points)


@kernel
def _price(s: State, root: int) -> None:
    unbook(s, root)
    count = lay_out(s, root)
    unit_type = size_unit(s, 0.0)
    # Nominal currents are a few per cent off, so the first choice is hopeful and the load flow corrects it.
    size_wires(s, count, 0.9)
    surcharge, resized, flows = 0.0, False, 0
    while True:
        reading = measure(s.grid, s.buses, count, unit_type, _TOLERANCE_PU)
        s.run.work += 25 * count
        flows += 1
        if flows == _MOST_FLOWS:
            break
        chosen = unit_type
        if flows == 1 or reading.loading > s.grid.model.max_loading - SAFETY:
            unit_type = size_unit(s, 0.0 if flows == 1 else s.grid.units[chosen].rated_a)
        if reading.line_excess > 0 and not resized:
            size_wires(s, count, 1.01)
            resized = True
        elif unit_type == chosen:
            if reading.margin_pu >= SAFETY or s.run.frozen:
                break
            unit_type, spent = raise_voltage(s, count, unit_type)
            if spent < 0:
                break
            surcharge += spent
    _book(s, count, unit_type, reading, surcharge)


@kernel
def lay_out(s: State, top: int) -> int:
    """Put a tree in the buses, with nominal currents, and return its size."""
    buses, gain = s.buses, s.nodes[top].gain ** 2
    buses[0].node, count, k = top, 1, 0
    while k < count:
        bus = buses[k]
        row = s.nodes[bus.node]
        flow = get(row.flow)
        phases, neutral = squares(flow)
        put(bus.load_a, get(row.load))
        put(bus.service_pu, get(row.service_pu))
        put(bus.squared_a, quad(flow[0] ** 2, flow[1] ** 2, flow[2] ** 2, neutral) * gain)
        bus.heat = phases * gain * s.grid.model.loss_hours
        bus.neutral_heat = neutral * gain * s.grid.model.loss_hours
        bus.section, child = row.feeder, row.first_child
        while child >= 0:
            buses[count].node, buses[count].parent = child, k
            count, child = count + 1, s.nodes[child].next
        k += 1
    s.run.work += 2 * count
    return count


@kernel
def _book(s: State, count: int, unit_type: int, reading: Reading, surcharge: float) -> None:
    grid, tally, root = s.grid, s.tally, s.buses[0].node
    row, unit = s.nodes[root], grid.units[unit_type]
    row.investment = siting_price(s, root, unit_type)
    for k in range(1, count):
        bus = s.buses[k]
        row.investment += line_price(grid.sections[bus.section], grid.wires[bus.wire], bus.wire)
        if s.nodes[bus.node].wire != bus.wire:
            edit(s, bus.node).wire = bus.wire
    row.operation = grid.model.kwh_value * reading.loss_kwh
    voltage = _VOLTAGE_WEIGHT * (reading.voltage_excess_pu + SAFETY * (reading.margin_pu < SAFETY))
    loading = max(reading.loading - grid.model.max_loading + SAFETY, 0.0)
    row.excess = voltage + reading.line_excess + loading + (not reading.solved)
    line_kwh = reading.loss_kwh - no_load_loss_kwh(unit) - load_loss_kwh(unit, s.buses[0].heat)
    row.strain = (surcharge + voltage * s.run.unit_price) / (grid.model.kwh_value * line_kwh + 1e-9)
    nominal_a = row.flow[0] + row.flow[1] + row.flow[2]
    if nominal_a > 0 and reading.solved:
        row.gain = 3 * unit.rated_a * reading.loading / nominal_a
    tally.investment += row.investment + purchase_price(s, unit_type, 0)
    tally.operation += row.operation
    tally.excess += row.excess
    tally.broken += row.excess > 0
    s.now.used[unit_type] += 1
    row.unit = row.wish = unit_type
