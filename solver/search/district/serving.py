"""The choice of each customer's pole and phases."""

from math import inf

from solver.model.costs import rephasing_cost
from solver.model.grid import wire_of
from solver.model.systems import connected_load
from solver.native.heap import clear, pop, push
from solver.native.jit import kernel
from solver.native.quad import Quad
from solver.native.stack import add
from solver.problem import ALL_PHASES, PHASES_LOCKED
from solver.search.district.estimate import extra_load_estimate, opening_price
from solver.search.district.forest import connect, disconnect, use_pole
from solver.search.district.regroup import set_phases
from solver.search.district.state import DEAD, ORPHAN, Router
from solver.sizing.phases import distinct_permutations


@kernel
def place(router: Router, customer: int, patience: int, may_open: bool) -> bool:
    """Give a customer the cheapest drop, moving others along from up to `patience` full poles to make room.

    A pole that this takes into use joins the orphans. Returns False if there was no room.
    """
    router.run.search += 1
    _offer(router, customer, 0.0, may_open)
    while True:
        node = pop(router.heap)
        if node < 0 or router.nodes[node].drops < router.grid.nodes[node].max_drops:
            break
        router.marks[node].depth = -1  # settled
        other = router.nodes[node].first_customer if patience > 0 else -1
        patience -= 1
        while other >= 0:
            _offer(
                router,
                other,
                router.marks[node].distance - router.grid.drops[router.services[other].drop].cost,
                may_open,
            )
            other = router.services[other].next
    clear(router.heap)
    if node < 0:
        return False
    if router.nodes[node].parent == DEAD:
        use_pole(router, node)
        add(router.orphans, node)
    while node >= 0:
        drop = router.marks[node].via
        moved = router.grid.drops[drop].customer
        node = disconnect(router, moved) if moved != customer else -1
        connect(router, moved, drop, router.services[moved].permutation)
    return True


@kernel
def _offer(router: Router, customer: int, base: float, may_open: bool) -> None:
    demand = router.grid.customers[customer]
    router.run.work += 2 * (demand.last_drop - demand.first_drop)
    for drop in range(demand.first_drop, demand.last_drop):
        node, cost = router.grid.drops[drop].node, base + router.grid.drops[drop].cost
        mark = router.marks[node]
        seen = mark.seen == router.run.search
        if seen and (mark.depth < 0 or cost >= mark.distance):
            continue
        if router.nodes[node].parent == DEAD:
            if not may_open:
                continue
            sharers = max(min(mark.takers, router.grid.nodes[node].max_drops), 1)
            opening = (mark.price_noise if mark.takers > 0 else 1.0) * _span_estimate(router, node)
            cost += (opening + opening_price(router, node)) / sharers
        if not seen or cost < mark.distance:
            mark.seen, mark.distance, mark.via, mark.depth = router.run.search, cost, drop, 0
            push(router.heap, node, cost)


@kernel
def _span_estimate(router: Router, node: int) -> float:
    """One span to an unused pole."""
    mark = router.marks[node]
    if mark.costed[0] != -router.run.epoch:
        span = router.run.span_price
        for a in range(router.facts[node].first_arc, router.facts[node].last_arc):
            if router.nodes[router.arcs[a].to].parent != DEAD:
                span = min(
                    span,
                    router.grid.sections[router.arcs[a].edge].length_m
                    * router.grid.wires[wire_of(router.grid, 0, ALL_PHASES)].cost_m,
                )
        mark.costed[0], mark.upstream[0] = -router.run.epoch, span
        router.run.work += router.facts[node].last_arc - router.facts[node].first_arc
    return float(mark.upstream[0])


@kernel
def count_takers(router: Router, customer: int, count: int) -> None:
    """Count a customer among those that could use each of its poles, or with -1 stop counting it."""
    demand = router.grid.customers[customer]
    for drop in range(demand.first_drop, demand.last_drop):
        router.marks[router.grid.drops[drop].node].takers += count


@kernel
def has_nearer_pole(router: Router, customer: int) -> bool:
    """Whether a pole in use would take the customer for less."""
    demand, drops = router.grid.customers[customer], router.grid.drops
    cost = drops[router.services[customer].drop].cost
    for drop in range(demand.first_drop, demand.last_drop):
        if drops[drop].cost < cost and router.nodes[drops[drop].node].parent != DEAD:
            return True
    return False


@kernel
def rephase(router: Router, customer: int) -> None:
    """Put a customer on the phases that lose least."""
    demand, drop = router.grid.customers[customer], router.services[customer].drop
    if demand.phase_rule == PHASES_LOCKED or distinct_permutations(demand) == 1:
        return
    node, choice, best = router.grid.drops[drop].node, router.services[customer].permutation, 0.0
    now, paid = connected_load(demand, choice), rephasing_cost(router.grid.model, demand, choice)
    for permutation in range(distinct_permutations(demand)):
        change = connected_load(demand, permutation) - now
        if change[0] != 0 or change[1] != 0:
            cost = (
                rephasing_cost(router.grid.model, demand, permutation)
                - paid
                + _path_estimate(router, node, change)
            )
            if cost < best:
                best, choice = cost, permutation
    if best < 0:
        set_phases(router, customer, choice)


@kernel
def _path_estimate(router: Router, node: int, load: Quad) -> float:
    cost = 0.0
    while node >= 0:
        if router.nodes[node].parent == ORPHAN:
            return inf
        cost += extra_load_estimate(router, node, load)
        node = router.nodes[node].parent
    return cost
