"""Many small random moves, which settle the poles, drops, phases, equipment and primary."""

from math import inf, log

from solver.native.dice import below, uniform
from solver.native.jit import kernel
from solver.native.stack import add
from solver.problem import PHASES_LOCKED
from solver.search.tabu.descent import feel_strain, keep_if_below
from solver.search.tabu.forest import connect, disconnect, mark_dirty, prune, top_of, wake
from solver.search.tabu.journal import begin, edit, value
from solver.search.tabu.pricing import route_primary
from solver.search.tabu.rebuild import feed_orphans, gather_region, rebuild
from solver.search.tabu.serving import place, rephase
from solver.search.tabu.state import DEAD, EPSILON, ROOT, State


@kernel
def anneal(s: State, work: int, first_heat: float, last_heat: float, fine: bool) -> None:
    """Make moves for an amount of work. Heat is in span prices; `fine` also changes equipment."""
    run, dice, start = s.run, s.dice, s.run.work
    while run.work < start + work and not run.stop:
        heat = first_heat + (last_heat - first_heat) * (run.work - start) / work
        threshold = value(s) - EPSILON - heat * run.span_price * log(1 - uniform(dice))
        node, kind = any_node_in_use(s), uniform(dice)
        begin(s)
        feel_strain(s, node)
        vary_care(s)
        run.frozen = fine and uniform(dice) < 0.3
        structural = False
        if kind < 2 / (len(s.nodes) + 40):
            route_primary(s, uniform(dice), uniform(dice) ** 2, False)
        elif fine and kind < 0.3:
            _change_equipment(s, node)
        elif kind > 0.7 and len(s.services):
            _move_customers(s, node)
            structural = True
        else:
            rebuild(s, node)
            structural = True
        keep_if_below(s, threshold, structural)
    run.frozen, run.stress = False, 1.0


@kernel
def any_node_in_use(s: State) -> int:
    """A random one; a district always has some."""
    node = below(s.dice, len(s.nodes))
    for _ in range(100 * len(s.nodes)):
        if s.nodes[node].parent != DEAD:
            break
        node = below(s.dice, len(s.nodes))
    return node


@kernel
def vary_care(s: State) -> None:
    """Under a budget, equipment is chosen with a random weight on losses."""
    budget, spent = s.grid.model.budget, s.tally.investment
    tight = budget < inf and spent + 2 * s.run.unit_price > budget
    s.run.care = min(max(1.6 * uniform(s.dice) - 0.3, 1e-3), 1.0) if tight else 1.0


@kernel
def _change_equipment(s: State, node: int) -> None:
    """Give a few sections or transformers another type, and keep the rest; or size a circuit afresh."""
    dice, grid = s.dice, s.grid
    mark_dirty(s, top_of(s, node))
    s.run.frozen = uniform(dice) < 0.9
    for _ in range(1 + below(dice, 3)):
        row = edit(s, node)
        if row.parent >= 0:
            wire, existing = below(dice, grid.model.wires_on_sale + 1), grid.sections[row.feeder].existing
            row.wire = wire if wire < grid.model.wires_on_sale else max(existing, 0)
        elif row.parent == ROOT:
            other = top_of(s, any_node_in_use(s))
            if other != node and s.nodes[other].parent == ROOT and uniform(dice) < 0.5:
                # The other circuit hands its unit over, and takes this one or any.
                row.wish = s.nodes[other].unit
                edit(s, other).wish = row.unit if uniform(dice) < 0.5 else below(dice, len(grid.units))
                mark_dirty(s, other)
            else:
                row.wish = below(dice, len(grid.units))
        mark_dirty(s, top_of(s, node))
        node = row.parent if row.parent >= 0 and uniform(dice) < 0.6 else any_node_in_use(s)


@kernel
def _move_customers(s: State, seed: int) -> None:
    """Give a few neighbours another pole or other phases, the first at random and the rest to suit."""
    dice = s.dice
    gather_region(s, seed, 1 + below(dice, 4))
    for turn in range(1 + below(dice, 4)):
        node = s.region[1 + below(dice, s.region[0])] if uniform(dice) < 0.8 else any_node_in_use(s)
        customer = s.nodes[node].first_customer
        if customer < 0:
            continue
        for _ in range(below(dice, s.nodes[node].drops)):
            customer = s.services[customer].next
        if turn == 0 or uniform(dice) < 0.3:
            _move_at_random(s, customer)
        else:
            rephase(s, customer)


@kernel
def _move_at_random(s: State, customer: int) -> None:
    dice, demand, service = s.dice, s.grid.customers[customer], s.services[customer]
    drop, permutation = service.drop, service.permutation
    moves = demand.last_drop - demand.first_drop > 1 and uniform(dice) < 0.6
    if moves:
        drop = demand.first_drop + below(dice, demand.last_drop - demand.first_drop)
    by_chance = demand.phase_rule != PHASES_LOCKED and (not moves or uniform(dice) < 0.3)
    if by_chance:
        permutation = below(dice, 6)
    left, node = disconnect(s, customer), s.grid.drops[drop].node
    if s.nodes[node].parent == DEAD:
        wake(s, node)
        add(s.orphans, node)
    evicted = s.nodes[node].first_customer if s.nodes[node].drops >= s.grid.nodes[node].max_drops else -1
    if evicted >= 0:
        disconnect(s, evicted)
    connect(s, customer, drop, permutation)
    if evicted >= 0:
        place(s, evicted, 3, True)
    prune(s, left)
    feed_orphans(s, 0, 0.0)
    if not by_chance:
        rephase(s, customer)
