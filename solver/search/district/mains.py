"""Taking down a stretch of the primary and stringing it again, so that it can move with the poles."""

from solver.native.heap import clear, pop, push
from solver.native.jit import kernel
from solver.native.rng import uniform
from solver.native.stack import add, take_any
from solver.search.district.estimate import opening_price, stay_estimate
from solver.search.district.forest import set_primary, span_use
from solver.search.district.state import DEAD, ROOT, Router
from solver.search.primary import OFF

#: In place of a link: the node heads a piece of the primary that has been cut off.
_LOOSE = -3


@kernel
def cut_primary(router: Router) -> int:
    """Take it off the poles of the region. Returns the top of the tree that was cut, or -1."""
    top = -1
    for k in range(1, router.region[0] + 1):
        if top < 0 and router.nodes[router.region[k]].mv >= 0:
            top = _top(router, router.region[k])
    for k in range(1, router.region[0] + 1):
        node = router.region[k]
        if not _is_movable(router, node) or not _is_of(router, node, top):
            continue
        child = _child(router, node)
        while child >= 0:
            _relink(router, child, _LOOSE)
            add(router.loose, child)
            child = _child(router, node)
        parent = _parent(router, node)
        _relink(router, node, _LOOSE)
        add(router.loose, node)
        _trim(router, node)
        _trim(router, parent)
    return top


@kernel
def restring_primary(router: Router, top: int, noise: float) -> None:
    """Join each loose piece to the rest. One that is walled in counts as unserved."""
    while router.loose[0]:
        head = take_any(router.loose, router.rng)
        if router.nodes[head].mv != _LOOSE:
            continue
        node = _nearest_joint(router, head, top, noise)
        router.tally.unserved += node < 0
        while node >= 0 and node != head:
            mark = router.marks[node]
            _relink(router, mark.before, mark.via)
            node = mark.before


@kernel
def _nearest_joint(router: Router, head: int, top: int, noise: float) -> int:
    run, marks, primary, found = router.run, router.marks, router.primary, -1
    run.search += 1
    marks[head].seen, marks[head].distance, marks[head].via = run.search, 0.0, -1
    push(router.heap, head, 0.0)
    while router.heap.fill.count and found < 0:
        node = pop(router.heap)
        point, mark = primary.points[node], marks[node]
        mark.depth = -1  # settled
        if node != head and router.nodes[node].mv != OFF:
            found = node if _top(router, node) != head and _is_of(router, node, top) else -1
            continue
        run.work += 4 + 2 * (point.last_arc - point.first_arc)
        for a in range(point.first_arc, point.last_arc):
            other, link = primary.arcs[a].to, primary.arcs[a].edge
            reached = marks[other]
            if reached.seen == run.search and reached.depth < 0:
                continue
            step = _step_price(router, node, other, link)
            distance = mark.distance + step + noise * uniform(router.rng) * (step + 0.3 * run.span_price)
            if reached.seen != run.search or distance < reached.distance:
                reached.seen, reached.distance, reached.depth = run.search, distance, 0
                reached.before, reached.via = node, link
                push(router.heap, other, distance)
    clear(router.heap)
    return found


@kernel
def _step_price(router: Router, node: int, other: int, link: int) -> float:
    grid, row = router.grid, router.nodes[other]
    price = router.primary.links[link].cost
    if row.parent == DEAD and row.mv == OFF:
        price += opening_price(router, other)
    if grid.model.priced_spans and link < len(grid.sections):
        back = router.marks[node].via
        price += stay_estimate(router, node, link, back if back < len(grid.sections) else -1)
        price += grid.sections[link].trench_cost * (not span_use(router, link))
        price += stay_estimate(router, other, link, -1) if row.mv != OFF else 0.0
    return max(float(price), 0.0)


@kernel
def _relink(router: Router, node: int, link: int) -> None:
    """Give a node another link, and pay the difference."""
    row, links = router.nodes[node], router.primary.links
    change = (links[link].cost if link >= 0 else 0.0) - (links[row.mv].cost if row.mv >= 0 else 0.0)
    if row.parent == DEAD:
        change += router.grid.nodes[node].pole_cost * (int(link != OFF) - int(row.mv != OFF))
    set_primary(router, node, link)
    router.tally.investment += change
    router.run.laterals_stale = True


@kernel
def _trim(router: Router, node: int) -> None:
    """Take the primary off a node that it serves for nothing, and off its parents likewise."""
    while node >= 0 and _is_movable(router, node) and _child(router, node) < 0:
        if router.nodes[node].parent == ROOT or router.facts[node].port or router.grid.nodes[node].mv_source:
            return
        parent = _parent(router, node)
        _relink(router, node, OFF)
        node = parent


@kernel
def _is_movable(router: Router, node: int) -> bool:
    """Whether the node is on the primary, and is not where its tree starts."""
    return bool(router.nodes[node].mv >= 0 or router.nodes[node].mv == _LOOSE)


@kernel
def _parent(router: Router, node: int) -> int:
    link = router.nodes[node].mv
    return (
        int(router.primary.links[link].first + router.primary.links[link].second - node) if link >= 0 else -1
    )


@kernel
def _child(router: Router, node: int) -> int:
    """Any one, or -1."""
    point, arcs = router.primary.points[node], router.primary.arcs
    router.run.work += (point.last_arc - point.first_arc) // 4
    for a in range(point.first_arc, point.last_arc):
        if router.nodes[arcs[a].to].mv == arcs[a].edge:
            return int(arcs[a].to)
    return -1


@kernel
def _top(router: Router, node: int) -> int:
    while router.nodes[node].mv >= 0:
        node = _parent(router, node)
        router.run.work += 1
    return node


@kernel
def _is_of(router: Router, node: int, top: int) -> bool:
    """Whether a node is on the tree that was cut. Another may have a source of its own."""
    own = _top(router, node)
    return bool(own == top or router.nodes[own].mv == _LOOSE)
