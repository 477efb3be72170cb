"""Quick prices from nominal currents, with the cheapest equipment for each. They only propose moves."""

from math import inf

from solver.costs import load_loss_kwh, mounting_cost, new_line_cost, no_load_loss_kwh
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get
from solver.problem import ALL_PHASES
from solver.search.tabu.forest import purchase_price
from solver.search.tabu.state import FORBIDDEN, ROOT, State

#: Estimates miss a limit by a little either way, so they never treat it as hard. In typical unit prices.
_STEEPEST_PENALTY = 20.0
#: The search stays this far inside each limit, which is more than the error of its load flow.
SAFETY = 3e-6


@kernel
def squares(flow: Quad) -> tuple[float, float]:
    """The sum of the squared phase currents, and the squared neutral current."""
    a, b, c = flow[0], flow[1], flow[2]
    phases = a * a + b * b + c * c
    return phases, max(phases - a * b - b * c - c * a, 0.0)


@kernel
def line_price(section: Row, wire: Row, wire_type: int) -> float:
    """The investment in a section that is in service, over that of leaving it out."""
    if wire_type == section.existing:
        return float(-section.idle_cost)
    return float(new_line_cost(section, wire) + section.removal_cost - section.idle_cost)


@kernel
def cheapest_wire(s: State, flow: Quad, cost_factor: float) -> tuple[float, float]:
    """Price and value of losses, per metre, of the best new conductor for a flow."""
    run, wires = s.run, s.grid.wires
    phases, neutral = squares(flow)
    loss_price, peak_a = run.loss_price * run.care * run.stress, max(flow[0], flow[1], flow[2]) * run.gain
    best, price, loss = inf, 0.0, 0.0
    for w in range(s.grid.model.wires_on_sale):
        wire = wires[w]
        own = loss_price * (wire.r * phases + wire.rn * neutral)
        if peak_a > wire.ampacity_a:
            own += run.unit_price * 0.1 * (peak_a / wire.ampacity_a - 1)
        if wire.cost_m * cost_factor + own < best:
            best, price, loss = wire.cost_m * cost_factor + own, wire.cost_m, own
    return price, loss


@kernel
def line_estimate(s: State, section_number: int, flow: Quad) -> float:
    """A section that carries a flow: its conductor and its losses."""
    section, run = s.grid.sections[section_number], s.run
    run.work += 3
    keep = inf
    if section.existing >= 0:
        wire = s.grid.wires[section.existing]
        phases, neutral = squares(flow)
        keep = (
            run.loss_price * run.care * run.stress * section.length_m * (wire.r * phases + wire.rn * neutral)
        )
        excess = max(max(flow[0], flow[1], flow[2]) * run.gain / wire.ampacity_a - 1, 0.0)
        if wire.phases != ALL_PHASES:
            for phase in range(3):
                excess += flow[phase] > 0 and not wire.phases >> phase & 1
        keep += _STEEPEST_PENALTY * run.unit_price * excess
        if section.locked or keep < section.removal_cost:
            return float(keep - section.idle_cost - FORBIDDEN / 100 * section.locked)
    price, loss = cheapest_wire(s, flow, section.cost_factor)
    new = section.length_m * (price * section.cost_factor + loss) + section.extra_cost + section.removal_cost
    return float(min(keep, new) - section.idle_cost)


@kernel
def siting_price(s: State, node: int, unit_type: int) -> float:
    """The investment in a unit at a node, apart from buying it, over that of taking the existing one down."""
    place, unit = s.grid.nodes[node], s.grid.units[unit_type]
    if unit_type == place.existing:
        return float(-unit.removal_cost)
    return mounting_cost(place, unit) + (FORBIDDEN if place.locked or not place.site else 0.0)


@kernel
def unit_value(s: State, node: int, unit_type: int, current_a: float, heat: float, penalty: float) -> float:
    """A unit at a node with its losses and its overload, given the sum of its phase currents."""
    unit, model = s.grid.units[unit_type], s.grid.model
    price = siting_price(s, node, unit_type) + purchase_price(
        s, unit_type, int(s.nodes[node].unit == unit_type)
    )
    excess = current_a / (3 * unit.rated_a) - model.max_loading + SAFETY
    if excess > 0:
        price += penalty * (excess + 0.01 * (penalty == FORBIDDEN))
    return float(price + s.run.care * model.kwh_value * (no_load_loss_kwh(unit) + load_loss_kwh(unit, heat)))


@kernel
def unit_estimate(s: State, node: int, flow: Quad) -> float:
    """The best transformer at a node for a flow."""
    gain = s.nodes[node].gain if s.nodes[node].parent == ROOT else s.run.gain
    current_a = (flow[0] + flow[1] + flow[2]) * gain
    heat = squares(flow)[0] * gain * gain * s.grid.model.loss_hours
    penalty = min(s.run.penalty, _STEEPEST_PENALTY * s.run.unit_price)
    best = inf
    for unit_type in range(len(s.grid.units)):
        best = min(best, unit_value(s, node, unit_type, current_a, heat, penalty))
    s.run.work += len(s.grid.units)
    return best


@kernel
def extra_load_estimate(s: State, node: int, load: Quad) -> float:
    """What more load costs in the branch that feeds one node."""
    row = s.nodes[node]
    flow = get(row.flow)
    if row.parent >= 0:
        return line_estimate(s, row.feeder, flow + load) - line_estimate(s, row.feeder, flow)
    return unit_estimate(s, node, flow + load) - unit_estimate(s, node, flow)
