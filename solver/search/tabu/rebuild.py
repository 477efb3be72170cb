"""Ruin and rebuild: take down a few neighbouring poles with their spans and drops, and build again."""

from solver.native.dice import below, uniform
from solver.native.heap import clear, pop, push
from solver.native.jit import kernel
from solver.native.stack import add, take, take_any
from solver.search.tabu.forest import connect, detach, disconnect, prune, wake
from solver.search.tabu.reconnect import ANY_DEPTH, reconnect
from solver.search.tabu.serving import has_nearer_pole, place, rephase, want
from solver.search.tabu.state import DEAD, ORPHAN, State

_MOST_POLES = 6
_PATIENCE = 6


@kernel
def rebuild(s: State, seed: int) -> None:
    """Rebuild around a node in use. A customer that finds no room is left unserved."""
    dice = s.dice
    gather_region(s, seed, 1 + below(dice, _MOST_POLES))
    _ruin(s, uniform(dice) < 0.85)
    depth = ANY_DEPTH if uniform(dice) < 0.2 else 1
    noise = 0.5 * uniform(dice) ** 2
    # Lines first suits sparse streets, where spans set the poles; customers first suits dense ones.
    if uniform(dice) < 0.5:
        feed_orphans(s, depth, noise)
    serve_loose(s, _PATIENCE if uniform(dice) < 0.7 else 1)
    feed_orphans(s, depth, noise)
    _tidy(s)


@kernel
def gather_region(s: State, seed: int, poles: int) -> None:
    """Put in `region` about the nearest `poles` nodes that are in use, or are worth using."""
    s.run.search += 1
    s.region[0] = 0
    s.marks[seed].seen, s.marks[seed].distance = s.run.search, 0.0
    push(s.heap, seed, 0.0)
    while s.heap.fill.count and s.region[0] < poles:
        node = pop(s.heap)
        if s.nodes[node].parent != DEAD or s.facts[node].kept:
            add(s.region, node)
        s.run.work += 6 + s.facts[node].last_arc - s.facts[node].first_arc
        for a in range(s.facts[node].first_arc, s.facts[node].last_arc):
            mark = s.marks[s.arcs[a].to]
            if mark.seen != s.run.search:
                length_m = s.grid.sections[s.arcs[a].edge].length_m + 1.0
                mark.seen, mark.distance = (
                    s.run.search,
                    s.marks[node].distance + length_m * (0.5 + uniform(s.dice)),
                )
                push(s.heap, s.arcs[a].to, mark.distance)
    clear(s.heap)


@kernel
def _ruin(s: State, with_drops: bool) -> None:
    s.picks[0] = 0
    for k in range(1, s.region[0] + 1):
        node = s.region[k]
        row = s.nodes[node]
        if row.parent == DEAD:
            wake(s, node)
            add(s.orphans, node)
        elif row.parent >= 0:
            add(s.picks, detach(s, node))
            add(s.orphans, node)
        while row.first_child >= 0:
            add(s.orphans, row.first_child)
            detach(s, row.first_child)
        customer = row.first_customer if with_drops else -1
        while customer >= 0:
            demand, following = s.grid.customers[customer], s.services[customer].next
            if demand.last_drop - demand.first_drop > 1:
                disconnect(s, customer)
                loosen(s, customer)
            customer = following
        add(s.picks, node)
    while s.picks[0]:
        prune(s, take(s.picks))


@kernel
def loosen(s: State, customer: int) -> None:
    """Have a customer without a drop served by `serve_loose`."""
    add(s.loose, customer)
    want(s, customer, 1)
    demand = s.grid.customers[customer]
    for drop in range(demand.first_drop, demand.last_drop):
        mark = s.marks[s.grid.drops[drop].node]
        if mark.wanted == 1:
            mark.luck = 0.1 + 1.2 * uniform(s.dice)


@kernel
def serve_loose(s: State, patience: int) -> None:
    """Place the loose customers in random order, then let each move to a pole that a later one opened."""
    s.picks[0] = 0
    while s.loose[0]:
        customer = take_any(s.loose, s.dice)
        if place(s, customer, patience, True):
            add(s.picks, customer)
        want(s, customer, -1)
    for k in range(1, s.picks[0] + 1):
        customer = s.picks[k]
        if has_nearer_pole(s, customer):
            drop = s.services[customer].drop
            node = disconnect(s, customer)
            if not place(s, customer, 2, False):
                connect(s, customer, drop, s.services[customer].permutation)
            prune(s, node)


@kernel
def feed_orphans(s: State, depth: int, noise: float) -> None:
    """Reconnect every orphan, in random order."""
    while s.orphans[0]:
        node = take_any(s.orphans, s.dice)
        prune(s, node)
        if s.nodes[node].parent == ORPHAN:
            reconnect(s, node, depth, noise)


@kernel
def _tidy(s: State) -> None:
    """Let spans use the poles that came after them, and balance the customers that moved."""
    for k in range(1, s.changed_nodes[0] + 1):
        node = s.changed_nodes[k]
        row, old = s.nodes[node], s.old.nodes[node]
        if row.parent >= 0 and (old.parent < 0 or row.feeder != old.feeder) and not is_passage(s, node):
            prune(s, detach(s, node))
            reconnect(s, node, 0, 0.0)
    for k in range(1, s.changed_services[0] + 1):
        customer = s.changed_services[k]
        if s.services[customer].drop >= 0 and s.services[customer].drop != s.old.services[customer].drop:
            rephase(s, customer)


@kernel
def is_passage(s: State, node: int) -> bool:
    """Whether the node only carries one line on, so that moving the next node moves it too."""
    row = s.nodes[node]
    single = row.first_child >= 0 and s.nodes[row.first_child].next < 0
    return bool(single and row.load[3] == 0 and not s.facts[node].kept)
