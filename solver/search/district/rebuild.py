"""Ruin and rebuild: take down a few neighbouring poles with their spans and drops, and build again."""

from solver.native.heap import clear, pop, push
from solver.native.jit import kernel
from solver.native.rng import below, uniform
from solver.native.stack import add, take, take_any
from solver.search.district.forest import connect, detach, disconnect, prune, use_pole
from solver.search.district.mains import cut_primary, restring_primary
from solver.search.district.reconnect import ANY_DEPTH, reconnect
from solver.search.district.serving import count_takers, has_nearer_pole, place, rephase
from solver.search.district.state import DEAD, ORPHAN, Router


@kernel
def rebuild(router: Router, seed: int) -> None:
    """Rebuild around a node in use. A customer that finds no room is left unserved."""
    rng = router.rng
    gather_region(router, seed, 1 + below(rng, router.params.ruined_poles))
    top = cut_primary(router) if uniform(rng) < router.params.primary_share else -1
    _ruin(router, uniform(rng) < router.params.with_drops_share)
    depth = ANY_DEPTH if uniform(rng) < router.params.any_depth_share else 1
    noise = router.params.route_noise * uniform(rng) ** 2
    if uniform(rng) < 0.5:
        restring_primary(router, top, noise)
    # Lines first suits sparse streets, where spans set the poles; customers first suits dense ones.
    if uniform(rng) < 0.5:
        feed_orphans(router, depth, noise)
    serve_waiting(router, 1)
    feed_orphans(router, depth, noise)
    restring_primary(router, top, noise)
    _tidy(router)


@kernel
def gather_region(router: Router, seed: int, poles: int) -> None:
    """Put in `region` about the nearest `poles` nodes that are in use, or are worth using."""
    router.run.search += 1
    router.region[0] = 0
    router.marks[seed].seen, router.marks[seed].distance = router.run.search, 0.0
    push(router.heap, seed, 0.0)
    while router.heap.fill.count and router.region[0] < poles:
        node = pop(router.heap)
        if router.nodes[node].parent != DEAD or router.facts[node].kept or router.nodes[node].mv >= 0:
            add(router.region, node)
        router.run.work += 6 + router.facts[node].last_arc - router.facts[node].first_arc
        for a in range(router.facts[node].first_arc, router.facts[node].last_arc):
            mark = router.marks[router.arcs[a].to]
            if mark.seen != router.run.search:
                length_m = router.grid.sections[router.arcs[a].edge].length_m + 1.0
                mark.seen, mark.distance = (
                    router.run.search,
                    router.marks[node].distance + length_m * (0.5 + uniform(router.rng)),
                )
                push(router.heap, router.arcs[a].to, mark.distance)
    clear(router.heap)


@kernel
def _ruin(router: Router, with_drops: bool) -> None:
    router.picks[0] = 0
    for k in range(1, router.region[0] + 1):
        node = router.region[k]
        row = router.nodes[node]
        if row.parent == DEAD and router.facts[node].kept:
            use_pole(router, node)
            add(router.orphans, node)
        elif row.parent >= 0:
            add(router.picks, detach(router, node))
            add(router.orphans, node)
        while row.first_child >= 0:
            add(router.orphans, row.first_child)
            detach(router, row.first_child)
        customer = row.first_customer if with_drops else -1
        while customer >= 0:
            demand, following = router.grid.customers[customer], router.services[customer].next
            if demand.last_drop - demand.first_drop > 1:
                disconnect(router, customer)
                queue_customer(router, customer)
            customer = following
        add(router.picks, node)
    while router.picks[0]:
        prune(router, take(router.picks))


@kernel
def queue_customer(router: Router, customer: int) -> None:
    """Have a customer without a drop served by `serve_waiting`."""
    add(router.waiting, customer)
    count_takers(router, customer, 1)
    demand = router.grid.customers[customer]
    for drop in range(demand.first_drop, demand.last_drop):
        mark = router.marks[router.grid.drops[drop].node]
        if mark.takers == 1:
            mark.price_noise = router.params.least_pole_share + (
                1.3 - router.params.least_pole_share
            ) * uniform(router.rng)


@kernel
def serve_waiting(router: Router, patience: int) -> None:
    """Place the waiting customers in random order, then let each move to a pole that a later one opened."""
    router.picks[0] = 0
    while router.waiting[0]:
        customer = take_any(router.waiting, router.rng)
        if place(router, customer, patience, True):
            add(router.picks, customer)
        count_takers(router, customer, -1)
    for k in range(1, router.picks[0] + 1):
        customer = router.picks[k]
        if has_nearer_pole(router, customer):
            drop = router.services[customer].drop
            node = disconnect(router, customer)
            if not place(router, customer, 2, False):
                connect(router, customer, drop, router.services[customer].permutation)
            prune(router, node)


@kernel
def feed_orphans(router: Router, depth: int, noise: float) -> None:
    """Reconnect every orphan, in random order."""
    while router.orphans[0]:
        node = take_any(router.orphans, router.rng)
        prune(router, node)
        if router.nodes[node].parent == ORPHAN:
            reconnect(router, node, depth, noise)


@kernel
def _tidy(router: Router) -> None:
    """Let spans use the poles that came after them, and balance the customers that moved."""
    for k in range(1, router.changed_nodes[0] + 1):
        node = router.changed_nodes[k]
        row, old = router.nodes[node], router.old.nodes[node]
        if row.parent >= 0 and (old.parent < 0 or row.feeder != old.feeder) and not is_passage(router, node):
            prune(router, detach(router, node))
            reconnect(router, node, 0, 0.0)
    for k in range(1, router.changed_services[0] + 1):
        customer = router.changed_services[k]
        if (
            router.services[customer].drop >= 0
            and router.services[customer].drop != router.old.services[customer].drop
        ):
            rephase(router, customer)


@kernel
def is_passage(router: Router, node: int) -> bool:
    """Whether the node only carries one line on, so that moving the next node moves it too."""
    row = router.nodes[node]
    single = row.first_child >= 0 and router.nodes[row.first_child].next < 0
    return bool(single and row.load[3] == 0 and not router.facts[node].kept)
