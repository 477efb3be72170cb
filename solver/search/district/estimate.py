"""Quick prices from nominal currents, with the cheapest equipment for each. They only propose moves."""

from math import inf

from solver.model.costs import FORBIDDEN, purchase_price, siting_price
from solver.model.grid import wire_of
from solver.model.spans import pull_from, stay_price
from solver.model.systems import PHASES, fits, likely_opposition, loaded_phases, phase_max, phase_sum, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, square_root
from solver.problem import ALL_PHASES, PHASE_A
from solver.search.district.forest import pole_price, span_use
from solver.search.district.state import ROOT, Forest
from solver.sizing.transformer import unit_loss_value, unit_penalty


@kernel
def _loss_price(run: Row) -> float:
    return float(run.loss_price * run.loss_weight * run.voltage_weight)


@kernel
def _mean_squares(forest: Forest, flow: Quad) -> tuple[float, float]:
    """Of the phases together and of the neutral, with a typical variance."""
    squared_a = squares(flow, likely_opposition(forest.grid.model, flow))
    variance = forest.run.variance_a * phase_sum(flow)
    return phase_sum(squared_a) + variance, squared_a[3] + variance * (forest.grid.model.opposition < 1)


@kernel
def _duty_a(forest: Forest, flow: Quad, ratio: float) -> Quad:
    if forest.run.variance_a == 0:
        return flow * ratio
    return flow * ratio + square_root(larger(flow, 0.0) * forest.run.variance_a) * forest.grid.model.risk_z


@kernel
def cheapest_wire(forest: Forest, flow: Quad, cost_factor: float) -> tuple[float, float]:
    """Price and value of losses, per metre, of the best new conductor for a flow."""
    run, wires = forest.run, forest.grid.wires
    phases, neutral = _mean_squares(forest, flow)
    loss_price, peak_a = _loss_price(run), phase_max(_duty_a(forest, flow, run.current_ratio))
    best, price, loss = inf, 0.0, 0.0
    needed = loaded_phases(flow) or PHASE_A
    for size in range(forest.grid.model.sizes):
        wire = wires[wire_of(forest.grid, size, needed)]
        own = loss_price * (wire.r * phases + wire.rn * neutral)
        own += run.unit_price * (needed & ~wire.phases != 0)
        if peak_a > wire.ampacity_a:
            own += run.unit_price * forest.params.overload_penalty * (peak_a / wire.ampacity_a - 1)
        if wire.cost_m * cost_factor + own < best:
            best, price, loss = wire.cost_m * cost_factor + own, wire.cost_m, own
    return price, loss


@kernel
def line_estimate(forest: Forest, section_number: int, flow: Quad) -> float:
    """A section that carries a flow: its conductor and its losses."""
    section, run = forest.grid.sections[section_number], forest.run
    run.work += 3
    keep = inf
    if section.existing >= 0:
        wire = forest.grid.wires[section.existing]
        phases, neutral = _mean_squares(forest, flow)
        keep = _loss_price(run) * section.length_m * (wire.r * phases + wire.rn * neutral)
        excess = max(phase_max(_duty_a(forest, flow, run.current_ratio)) / wire.ampacity_a - 1, 0.0)
        if wire.phases != ALL_PHASES:
            for phase in range(PHASES):
                excess += flow[phase] > 0 and not wire.phases >> phase & 1
        keep += forest.params.steepest_penalty * run.unit_price * excess
        if section.locked or keep < section.removal_cost:
            return float(keep - section.idle_cost - FORBIDDEN / 100 * section.locked)
    price, loss = cheapest_wire(forest, flow, section.cost_factor)
    new = section.length_m * (price * section.cost_factor + loss) + section.extra_cost + section.removal_cost
    return float(min(keep, new) - section.idle_cost)


@kernel
def unit_estimate(forest: Forest, node: int, flow: Quad) -> float:
    """The best transformer at a node for a flow."""
    grid, run, row = forest.grid, forest.run, forest.nodes[node]
    ratio = row.current_ratio if row.parent == ROOT else run.current_ratio
    phases, neutral = _mean_squares(forest, flow)
    a2h, neutral_a2h = (
        phases * ratio * ratio * grid.model.loss_hours,
        neutral * ratio * ratio * grid.model.loss_hours,
    )
    total_a, duty_a = phase_sum(flow) * ratio, _duty_a(forest, flow, ratio)
    needs = loaded_phases(flow) | (grid.units[row.unit].foreign if row.unit >= 0 else 0)
    best, penalty = inf, min(FORBIDDEN, forest.params.steepest_penalty * run.unit_price)
    for kind in range(len(grid.units)):
        unit = grid.units[kind]
        if fits(unit, needs, kind == grid.nodes[node].existing):
            price = siting_price(grid, node, kind) + purchase_price(
                grid, forest.now.used, kind, int(row.unit == kind)
            )
            price += unit_penalty(grid.model, unit, total_a, duty_a, penalty)
            best = min(best, price + unit_loss_value(grid.model, unit, a2h, neutral_a2h, run.loss_weight))
            run.work += 1
    return best if best < inf else FORBIDDEN


@kernel
def extra_load_estimate(forest: Forest, node: int, load: Quad) -> float:
    """What more load costs in the branch that feeds one node."""
    row = forest.nodes[node]
    flow = get(row.flow)
    if row.parent >= 0:
        return line_estimate(forest, row.feeder, flow + load) - line_estimate(forest, row.feeder, flow)
    return unit_estimate(forest, node, flow + load) - unit_estimate(forest, node, flow)


@kernel
def change_estimate(forest: Forest) -> float:
    """What the move in progress adds to the lines and the transformers."""
    change = 0.0
    for k in range(1, forest.changed_nodes[0] + 1):
        node = forest.changed_nodes[k]
        new, old = forest.nodes[node], forest.old.nodes[node]
        flow, old_flow = get(new.flow), get(old.flow)
        kept = new.parent == old.parent and (new.parent < 0 or new.feeder == old.feeder)
        if kept and phase_max(larger(flow - old_flow, old_flow - flow)) == 0:
            continue
        if kept and new.parent == ROOT:
            change += unit_estimate(forest, node, flow) - unit_estimate(forest, node, old_flow)
        change += line_estimate(forest, new.feeder, flow) if new.parent >= 0 else 0.0
        change -= line_estimate(forest, old.feeder, old_flow) if old.parent >= 0 else 0.0
    return change


@kernel
def opening_price(forest: Forest, node: int) -> float:
    """What an unused pole seems to cost: more or less by chance, if it could take a waiting customer."""
    mark = forest.marks[node]
    return float(pole_price(forest, node) * (mark.price_noise if mark.takers > 0 else 1.0))


@kernel
def stay_estimate(forest: Forest, node: int, section: int, other_section: int) -> float:
    """The further stays of a pole for one or two new spans. The second may be -1."""
    row, x, y = forest.nodes[node], 0.0, 0.0
    for number in (section, other_section):
        if number >= 0 and not span_use(forest, number):
            pull_x, pull_y = pull_from(forest.grid.sections[number], node)
            x, y = x + pull_x, y + pull_y
    place = forest.grid.nodes[node]
    forest.run.work += 2
    return stay_price(place, row.pull_x + x, row.pull_y + y) - stay_price(place, row.pull_x, row.pull_y)
