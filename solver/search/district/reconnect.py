"""The cheapest way to feed an orphan tree: from any of its nodes, over unused poles, to any circuit."""

from math import inf

from solver.model.costs import FORBIDDEN
from solver.model.systems import loaded_phases, on_phases, phase_sum
from solver.native.heap import clear, pop, push
from solver.native.jit import kernel
from solver.native.quad import Quad, get
from solver.native.rng import uniform
from solver.native.stack import add, take
from solver.search.district.estimate import (
    cheapest_wire,
    extra_load_estimate,
    line_estimate,
    opening_price,
    stay_estimate,
    unit_estimate,
)
from solver.search.district.forest import (
    attach,
    detach,
    mount_unit,
    release_pole,
    reroot,
    span_use,
    use_pole,
)
from solver.search.district.regroup import is_flexible, regroup
from solver.search.district.state import DEAD, ORPHAN, ROOT, Router
from solver.sizing.phases import lightest_phase

#: As a `depth`: any node of the tree may become its head.
ANY_DEPTH = 1 << 30
#: Joining another orphan, or taking a transformer of its own, is for a tree that no circuit can reach.
_LAST_RESORT = 10 * FORBIDDEN


@kernel
def reconnect(router: Router, top: int, depth: int, noise: float) -> None:
    """Feed a tree from a node at most `depth` below its head. `noise` distorts the prices of the spans."""
    run, marks, load = router.run, router.marks, get(router.nodes[top].flow)
    run.search += 1
    run.work += 20
    price_m, loss_m = cheapest_wire(router, load, 1.0)
    _reach(router, top, 0.0, -1, -1, 0)
    # A tree without load is worth feeding only if that saves opening existing lines.
    best, end, target, span = (inf if load[3] > 0 else 0.0), -1, -1, -1
    bound, flexible, best_phase = best, is_flexible(router, top), -1
    while router.heap.fill.count:
        node = pop(router.heap)
        mark = marks[node]
        if mark.distance > bound:
            break
        if mark.before < 0 and mark.depth < depth:
            _reach_children(router, node, load)
        mark.depth = -1  # settled
        run.work += 4 + 2 * (router.facts[node].last_arc - router.facts[node].first_arc)
        for a in range(router.facts[node].first_arc, router.facts[node].last_arc):
            other, edge = router.arcs[a].to, router.arcs[a].edge
            row, section = router.nodes[other], router.grid.sections[edge]
            free = row.parent == DEAD or (row.parent == ORPHAN and row.first_child < 0 and other != top)
            seen = marks[other].seen == run.search
            if seen and (marks[other].depth < 0 or not free):
                continue
            if section.existing >= 0:
                step = line_estimate(router, edge, load)
            else:
                step = section.length_m * (price_m * section.cost_factor + loss_m) + section.extra_cost
            if row.parent == DEAD:
                step += opening_price(router, other)
            if router.grid.model.priced_spans:
                step += stay_estimate(router, node, edge, mark.via)
                step += section.trench_cost * (section.existing < 0 and not span_use(router, edge))
                step += 0.0 if free else stay_estimate(router, other, edge, -1)
            if noise > 0:
                step += noise * uniform(router.rng) * (abs(step) + 0.3 * run.span_price)
            distance = mark.distance + step
            if free:
                if not seen or distance < marks[other].distance:
                    _reach(router, other, distance, node, edge, 0)
            elif distance < best:
                phase = lightest_phase(get(row.flow), loaded_phases(get(row.flow))) if flexible else -1
                upstream = _upstream_cost(router, other, top, load, phase)
                if distance + upstream < best:
                    best, end, target, span, best_phase = distance + upstream, node, other, edge, phase
                    # Another circuit is unlikely to take the load for under half of this.
                    bound = best - (max(upstream, 0.0) / 2 if upstream < FORBIDDEN / 2 else 0.0)
        if best > _LAST_RESORT and (router.grid.nodes[node].site or router.grid.nodes[node].existing >= 0):
            cost = mark.distance + unit_estimate(router, node, load) + 2 * _LAST_RESORT
            if cost < best:
                best, end, target = cost, node, -1
    clear(router.heap)
    if best_phase >= 0 and load[best_phase] == 0:
        regroup(router, top, 1 << best_phase)
    if end >= 0:
        _string(router, end, target, span)
    elif load[3] > 0:
        mount_unit(router, top)  # off any site, so pricing forbids it
    else:
        _dissolve(router, top)


@kernel
def _reach(router: Router, node: int, distance: float, before: int, via: int, depth: int) -> None:
    mark = router.marks[node]
    mark.seen, mark.distance, mark.before, mark.via, mark.depth = (
        router.run.search,
        distance,
        before,
        via,
        depth,
    )
    push(router.heap, node, distance)


@kernel
def _reach_children(router: Router, node: int, load: Quad) -> None:
    child = router.nodes[node].first_child
    while child >= 0:
        _reach(
            router,
            child,
            router.marks[node].distance + reversal_estimate(router, child, load),
            -1,
            -1,
            router.marks[node].depth + 1,
        )
        child = router.nodes[child].next


@kernel
def reversal_estimate(router: Router, node: int, whole: Quad) -> float:
    """What it costs if the node feeds its parent instead, in a tree that carries `whole`."""
    row = router.nodes[node]
    return line_estimate(router, row.feeder, whole - get(row.flow)) - line_estimate(
        router, row.feeder, get(row.flow)
    )


@kernel
def _upstream_cost(router: Router, node: int, top: int, load: Quad, phase: int) -> float:
    """What the load costs between a node and its transformer: on one phase, or with -1 as it is.

    Paths share what they have in common.
    """
    if phase >= 0:
        load = on_phases(1 << phase) * phase_sum(load)
    marks, path = router.marks, router.path
    path[0] = 0
    while marks[node].costed[phase + 1] != router.run.search and router.nodes[node].parent >= 0:
        add(path, node)
        node = router.nodes[node].parent
    if marks[node].costed[phase + 1] == router.run.search:
        upstream = marks[node].upstream[phase + 1]
    elif router.nodes[node].parent == ROOT:
        upstream = 0.0
        add(path, node)
    else:
        upstream = inf if node == top else _LAST_RESORT
    while path[0]:
        node = take(path)
        if upstream < _LAST_RESORT:
            upstream += extra_load_estimate(router, node, load)
        marks[node].costed[phase + 1], marks[node].upstream[phase + 1] = router.run.search, upstream
    return float(upstream)


@kernel
def _string(router: Router, end: int, target: int, span: int) -> None:
    """Build the path that was found. Without a target, its end takes a transformer."""
    router.path[0], node = 0, end
    while router.marks[node].before >= 0:
        add(router.path, node)
        node = router.marks[node].before
    reroot(router, node)
    while router.path[0]:
        pole = take(router.path)
        use_pole(router, pole)
        attach(router, node, pole, router.marks[pole].via)
        node = pole
    if target >= 0:
        attach(router, end, target, span)
    else:
        mount_unit(router, end)


@kernel
def _dissolve(router: Router, top: int) -> None:
    router.path[0] = 0
    add(router.path, top)
    while router.path[0]:
        node = take(router.path)
        while router.nodes[node].first_child >= 0:
            add(router.path, router.nodes[node].first_child)
            detach(router, router.nodes[node].first_child)
        release_pole(router, node)
