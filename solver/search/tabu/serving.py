"""The choice of each customer's pole and phases."""

from math import inf

from solver.native.heap import clear, pop, push
from solver.native.jit import kernel
from solver.native.quad import Quad
from solver.native.stack import add
from solver.phases import connected_load, rephasing_cost
from solver.problem import PHASES_LOCKED
from solver.search.tabu.estimate import extra_load_estimate
from solver.search.tabu.forest import connect, disconnect, pole_price, wake
from solver.search.tabu.state import DEAD, ORPHAN, State


@kernel
def place(s: State, customer: int, patience: int, may_open: bool) -> bool:
    """Give a customer the cheapest drop, moving others along from up to `patience` full poles to make room.

    A pole that this takes into use joins the orphans. Returns False if there was no room.
    """
    s.run.search += 1
    _offer(s, customer, 0.0, may_open)
    while True:
        node = pop(s.heap)
        if node < 0 or s.nodes[node].drops < s.grid.nodes[node].max_drops:
            break
        s.marks[node].depth = -1  # settled
        other = s.nodes[node].first_customer if patience > 0 else -1
        patience -= 1
        while other >= 0:
            _offer(s, other, s.marks[node].distance - s.grid.drops[s.services[other].drop].cost, may_open)
            other = s.services[other].next
    clear(s.heap)
    if node < 0:
        return False
    if s.nodes[node].parent == DEAD:
        wake(s, node)
        add(s.orphans, node)
    while node >= 0:
        drop = s.marks[node].via
        moved = s.grid.drops[drop].customer
        node = disconnect(s, moved) if moved != customer else -1
        connect(s, moved, drop, s.services[moved].permutation)
    return True


@kernel
def _offer(s: State, customer: int, base: float, may_open: bool) -> None:
    demand = s.grid.customers[customer]
    s.run.work += 2 * (demand.last_drop - demand.first_drop)
    for drop in range(demand.first_drop, demand.last_drop):
        node, cost = s.grid.drops[drop].node, base + s.grid.drops[drop].cost
        mark = s.marks[node]
        seen = mark.seen == s.run.search
        if seen and (mark.depth < 0 or cost >= mark.distance):
            continue
        if s.nodes[node].parent == DEAD:
            if not may_open:
                continue
            sharers = max(min(mark.wanted, s.grid.nodes[node].max_drops), 1)
            cost += (mark.luck if mark.wanted > 0 else 1.0) * _opening_estimate(s, node) / sharers
        if not seen or cost < mark.distance:
            mark.seen, mark.distance, mark.via, mark.depth = s.run.search, cost, drop, 0
            push(s.heap, node, cost)


@kernel
def _opening_estimate(s: State, node: int) -> float:
    """An unused pole and one span to it."""
    mark = s.marks[node]
    if mark.pulled != -s.run.epoch:
        span = s.run.span_price
        for a in range(s.facts[node].first_arc, s.facts[node].last_arc):
            if s.nodes[s.arcs[a].to].parent != DEAD:
                span = min(span, s.grid.sections[s.arcs[a].edge].length_m * s.grid.wires[0].cost_m)
        mark.pulled, mark.pull = -s.run.epoch, pole_price(s, node) + span
        s.run.work += s.facts[node].last_arc - s.facts[node].first_arc
    return float(mark.pull)


@kernel
def want(s: State, customer: int, count: int) -> None:
    """Count a customer among those that could use each of its poles, or with -1 stop counting it."""
    demand = s.grid.customers[customer]
    for drop in range(demand.first_drop, demand.last_drop):
        s.marks[s.grid.drops[drop].node].wanted += count


@kernel
def has_nearer_pole(s: State, customer: int) -> bool:
    """Whether a pole in use would take the customer for less."""
    demand, drops = s.grid.customers[customer], s.grid.drops
    cost = drops[s.services[customer].drop].cost
    for drop in range(demand.first_drop, demand.last_drop):
        if drops[drop].cost < cost and s.nodes[drops[drop].node].parent != DEAD:
            return True
    return False


@kernel
def rephase(s: State, customer: int) -> None:
    """Put a customer on the phases that lose least."""
    demand, drop = s.grid.customers[customer], s.services[customer].drop
    if demand.phase_rule == PHASES_LOCKED or demand.load_a[0] == demand.load_a[1] == demand.load_a[2]:
        return
    node, choice, best = s.grid.drops[drop].node, s.services[customer].permutation, 0.0
    now, paid = connected_load(demand, choice), rephasing_cost(s.grid.model, demand, choice)
    load = demand.load_a
    # With two equal phases, the three rotations are all that can differ.
    for permutation in range(3 if load[0] == load[1] or load[1] == load[2] or load[0] == load[2] else 6):
        change = connected_load(demand, permutation) - now
        if change[0] != 0 or change[1] != 0:
            cost = rephasing_cost(s.grid.model, demand, permutation) - paid + _path_estimate(s, node, change)
            if cost < best:
                best, choice = cost, permutation
    if best < 0:
        disconnect(s, customer)
        connect(s, customer, drop, choice)


@kernel
def _path_estimate(s: State, node: int, load: Quad) -> float:
    cost = 0.0
    while node >= 0:
        if s.nodes[node].parent == ORPHAN:
            return inf
        cost += extra_load_estimate(s, node, load)
        node = s.nodes[node].parent
    return cost
