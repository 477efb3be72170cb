"""Conductors and a transformer for the circuit in the buses, which a changed tree needs."""

from math import inf, sqrt

from solver.circuit import Reading, overload
from solver.costs import line_loss_kwh, load_loss_kwh, no_load_loss_kwh
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, put, quad
from solver.phases import neutral_share
from solver.search.paper.fitness import TOLERANCE_PU, run_flow
from solver.search.paper.genes import change, is_spare, line_price, unit_gene, unit_price
from solver.search.paper.space import Space

_REPAIR_ROUNDS = 12
#: The price of breaking a limit, when no choice holds it.
_UNFIT = 1e9


@kernel
def equip(s: Space, count: int, with_unit: bool) -> Reading:
    """Economic telescopic conductors, enlarged until the voltage holds; and the cheapest adequate unit."""
    root = s.buses[0].node
    sum_flows(s, count)
    _choose_conductors(s, count)
    reading = run_flow(s, count)
    if with_unit:
        kind = cheapest_unit(s, root, 0.0)
        if kind != s.transformer[root]:
            change(s, unit_gene(s, root), kind)
            reading = run_flow(s, count)
    for _ in range(_REPAIR_ROUNDS):
        if reading.margin_pu >= TOLERANCE_PU and reading.loading <= s.model.max_loading:
            break
        if reading.margin_pu >= TOLERANCE_PU or not _raise_voltage(
            s, count, TOLERANCE_PU - reading.margin_pu
        ):
            kind = cheapest_unit(s, root, s.units[s.transformer[root]].rated_a)
            if not with_unit or kind < 0:
                break
            change(s, unit_gene(s, root), kind)
        reading = run_flow(s, count)
    store_conductors(s, count)
    return reading


@kernel
def store_conductors(s: Space, count: int) -> None:
    """Copy the buses' conductors to the genes."""
    for k in range(1, count):
        change(s, s.buses[k].section, s.buses[k].wire)


@kernel
def sum_flows(s: Space, count: int) -> None:
    """The current of each branch at nominal voltage."""
    for k in range(count):
        put(s.branches[k].flow_a, get(s.buses[k].load_a))
    for k in range(count - 1, 0, -1):
        upstream = s.branches[s.buses[k].parent].flow_a
        put(upstream, get(upstream) + get(s.branches[k].flow_a))


@kernel
def squared_currents(flow: Quad) -> Quad:
    """Of the three phases and the neutral, for loads of one power factor."""
    a, b, c = flow[0], flow[1], flow[2]
    return quad(a * a, b * b, c * c, max(a * a + b * b + c * c - a * b - b * c - c * a, 0.0))


@kernel
def line_loss_cost(s: Space, section: Row, wire: Row, squared_a: Quad) -> float:
    """The present value of the losses, if current followed demand."""
    peak_kw = line_loss_kwh(section, wire, squared_a[0] + squared_a[1] + squared_a[2], squared_a[3])
    return float(peak_kw * s.model.loss_hours * s.model.kwh_value)


@kernel
def _line_cost(s: Space, k: int, kind: int) -> float:
    section, wire = s.sections[s.buses[k].section], s.wires[kind]
    squared_a = squared_currents(get(s.branches[k].flow_a))
    unfit = _UNFIT * overload(wire, squared_a * s.state.current_margin**2)
    return line_price(section, s.wires, kind) + line_loss_cost(s, section, wire, squared_a) + unfit


@kernel
def _choose_conductors(s: Space, count: int) -> None:
    on_sale = s.model.wires_on_sale
    for k in range(1, count):
        bus, branch = s.buses[k], s.branches[k]
        branch.least, branch.largest = 0, on_sale - 1
        if s.model.telescopic and bus.parent > 0:
            feeder = s.sections[s.buses[bus.parent].section]
            branch.largest = (
                s.wires[feeder.existing].rank if feeder.locked else s.branches[bus.parent].largest
            )
    for k in range(count - 1, 0, -1):
        bus, branch = s.buses[k], s.branches[k]
        section, least = s.sections[bus.section], inf
        if section.locked or (section.existing >= 0 and s.wires[section.existing].rank >= branch.least):
            bus.wire, least = section.existing, _line_cost(s, k, section.existing)
        for kind in range(branch.least, 0 if section.locked else branch.largest + 1):
            cost = _line_cost(s, k, kind)
            if cost < least:
                bus.wire, least = kind, cost
        if s.model.telescopic and bus.wire != section.existing:
            s.branches[bus.parent].least = max(s.branches[bus.parent].least, bus.wire)


@kernel
def _raise_voltage(s: Space, count: int, lacking_pu: float) -> bool:
    """Enlarge the sections towards the lowest voltage that gain most for their price. False if none can."""
    worst, phase, lowest = 0, 0, inf
    for k in range(count):
        bus = s.buses[k]
        for lane in range(3):
            if bus.phases >> lane & 1 and bus.v_pu[lane] - bus.service_pu[lane] < lowest:
                worst, phase, lowest = k, lane, bus.v_pu[lane] - bus.service_pu[lane]
    changed = False
    while lacking_pu > 0:
        k, kind, gain_pu = _best_upgrade(s, worst, phase, lacking_pu)
        if k < 0:
            break
        s.buses[k].wire, changed = kind, True
        lacking_pu -= gain_pu
    return changed


@kernel
def _best_upgrade(s: Space, k: int, phase: int, lacking_pu: float) -> tuple[int, int, float]:
    best, least = (-1, -1, 0.0), inf
    while k > 0:
        bus = s.buses[k]
        largest = s.model.wires_on_sale - 1
        if s.model.telescopic and bus.parent > 0:
            largest = s.wires[s.buses[bus.parent].wire].rank
        for kind in range(s.wires[bus.wire].rank, 0 if s.sections[bus.section].locked else largest + 1):
            gain_pu = _drop_pu(s, k, bus.wire, phase) - _drop_pu(s, k, kind, phase)
            if gain_pu > 1e-12:
                price = (_line_cost(s, k, kind) - _line_cost(s, k, bus.wire)) / min(gain_pu, lacking_pu)
                if price < least:
                    best, least = (k, kind, gain_pu), price
        k = bus.parent
    return best


@kernel
def _drop_pu(s: Space, k: int, kind: int, phase: int) -> float:
    model, wire, flow = s.model, s.wires[kind], get(s.branches[k].flow_a)
    volts_m = flow[phase] * (wire.r * model.cos_phi + wire.x * model.sin_phi)
    volts_m += neutral_share(flow)[phase] * (wire.rn * model.cos_phi + wire.xn * model.sin_phi)
    return float(volts_m * s.sections[s.buses[k].section].length_m / model.volts_ln)


@kernel
def may_hold(s: Space, node: int, kind: int) -> bool:
    """Whether a unit of this type can be had, and may stand at the node."""
    allowed = s.places[node].buildable or kind == s.nodes[node].existing
    return bool(allowed and (s.units[kind].for_sale or is_spare(s, node, kind)))


@kernel
def largest_unit(s: Space, node: int) -> int:
    """The largest type that the node may hold, or -1."""
    best = -1
    for kind in range(len(s.units)):
        if may_hold(s, node, kind) and (best < 0 or s.units[kind].rated_a > s.units[best].rated_a):
            best = kind
    return best


@kernel
def cheapest_unit(s: Space, node: int, above_a: float) -> int:
    """Of the types rated above `above_a`, the cheapest with its losses that carries the measured circuit."""
    head = s.buses[0]
    mean_a = (sqrt(head.squared_a[0]) + sqrt(head.squared_a[1]) + sqrt(head.squared_a[2])) / 3
    best, least = -1, inf
    for kind in range(len(s.units)):
        unit = s.units[kind]
        if unit.rated_a > above_a and may_hold(s, node, kind):
            losses = s.model.kwh_value * (no_load_loss_kwh(unit) + load_loss_kwh(unit, head.heat))
            cost = unit_price(s, node, kind) + losses
            cost += _UNFIT * max(mean_a / unit.rated_a - s.model.max_loading, 0.0)
            if cost < least:
                best, least = kind, cost
    return best
