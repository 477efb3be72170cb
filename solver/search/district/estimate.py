"""Quick prices from nominal currents, with the cheapest equipment for each. They only propose moves."""

from math import inf

from solver.model.costs import (
    FORBIDDEN,
    purchase_price,
    siting_price,
)
from solver.model.systems import PHASES, phase_max, phase_sum, squares
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import Quad, get
from solver.params import PARAMS
from solver.problem import ALL_PHASES
from solver.search.district.state import ROOT, Forest
from solver.sizing.transformer import loaded_price


@kernel
def _loss_price(run: Row) -> float:
    return float(run.loss_price * run.loss_weight * run.voltage_weight)


@kernel
def cheapest_wire(forest: Forest, flow: Quad, cost_factor: float) -> tuple[float, float]:
    """Price and value of losses, per metre, of the best new conductor for a flow."""
    run, wires = forest.run, forest.grid.wires
    phases, neutral = phase_sum(squares(flow)), squares(flow)[3]
    loss_price, peak_a = _loss_price(run), phase_max(flow) * run.current_ratio
    best, price, loss = inf, 0.0, 0.0
    for w in range(forest.grid.model.wires_on_sale):
        wire = wires[w]
        own = loss_price * (wire.r * phases + wire.rn * neutral)
        if peak_a > wire.ampacity_a:
            own += run.unit_price * PARAMS.overload_penalty * (peak_a / wire.ampacity_a - 1)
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
        phases, neutral = phase_sum(squares(flow)), squares(flow)[3]
        keep = _loss_price(run) * section.length_m * (wire.r * phases + wire.rn * neutral)
        excess = max(phase_max(flow) * run.current_ratio / wire.ampacity_a - 1, 0.0)
        if wire.phases != ALL_PHASES:
            for phase in range(PHASES):
                excess += flow[phase] > 0 and not wire.phases >> phase & 1
        keep += PARAMS.steepest_penalty * run.unit_price * excess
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
    current_a, a2h = phase_sum(flow) * ratio, phase_sum(squares(flow)) * ratio * ratio * grid.model.loss_hours
    best, penalty = inf, min(run.penalty, PARAMS.steepest_penalty * run.unit_price)
    for kind in range(len(grid.units)):
        price = siting_price(grid, node, kind) + purchase_price(
            grid, forest.now.used, kind, int(row.unit == kind)
        )
        best = min(best, loaded_price(grid, kind, price, current_a, a2h, run.loss_weight, penalty))
    run.work += len(grid.units)
    return best


@kernel
def extra_load_estimate(forest: Forest, node: int, load: Quad) -> float:
    """What more load costs in the branch that feeds one node."""
    row = forest.nodes[node]
    flow = get(row.flow)
    if row.parent >= 0:
        return line_estimate(forest, row.feeder, flow + load) - line_estimate(forest, row.feeder, flow)
    return unit_estimate(forest, node, flow + load) - unit_estimate(forest, node, flow)
