"""The cheapest way to feed an orphan tree: from any of its nodes, over unused poles, to any circuit."""

from math import inf

from solver.native.dice import uniform
from solver.native.heap import clear, pop, push
from solver.native.jit import kernel
from solver.native.quad import Quad, get
from solver.native.stack import add, take
from solver.search.tabu.estimate import cheapest_wire, extra_load_estimate, line_estimate, unit_estimate
from solver.search.tabu.forest import abandon, attach, crown, detach, pole_price, turn, wake
from solver.search.tabu.state import DEAD, FORBIDDEN, ORPHAN, ROOT, State

#: As a `depth`: any node of the tree may become its head.
ANY_DEPTH = 1 << 30
#: Joining another orphan, or taking a transformer of its own, is for a tree that no circuit can reach.
_LAST_RESORT = 10 * FORBIDDEN


@kernel
def reconnect(s: State, top: int, depth: int, noise: float) -> None:
    """Feed a tree from a node at most `depth` below its head. `noise` distorts the prices of the spans."""
    run, marks, load = s.run, s.marks, get(s.nodes[top].flow)
    run.search += 1
    run.work += 20
    price_m, loss_m = cheapest_wire(s, load, 1.0)
    _reach(s, top, 0.0, -1, -1, 0)
    # A tree without load is worth feeding only if that saves opening existing lines.
    best, end, target, span = (inf if load[3] > 0 else 0.0), -1, -1, -1
    bound = best
    while s.heap.fill.count:
        node = pop(s.heap)
        mark = marks[node]
        if mark.distance > bound:
            break
        if mark.before < 0 and mark.depth < depth:
            _reach_children(s, node, load)
        mark.depth = -1  # settled
        run.work += 6 + s.facts[node].last_arc - s.facts[node].first_arc
        for a in range(s.facts[node].first_arc, s.facts[node].last_arc):
            other, edge = s.arcs[a].to, s.arcs[a].edge
            row, section = s.nodes[other], s.grid.sections[edge]
            free = row.parent == DEAD or (row.parent == ORPHAN and row.first_child < 0 and other != top)
            seen = marks[other].seen == run.search
            if seen and (marks[other].depth < 0 or not free):
                continue
            if section.existing >= 0:
                step = line_estimate(s, edge, load)
            else:
                step = section.length_m * (price_m * section.cost_factor + loss_m) + section.extra_cost
            if row.parent == DEAD:
                step += pole_price(s, other) * (marks[other].luck if marks[other].wanted > 0 else 1.0)
            if noise > 0:
                step += noise * uniform(s.dice) * (abs(step) + 0.3 * run.span_price)
            distance = mark.distance + step
            if free:
                if not seen or distance < marks[other].distance:
                    _reach(s, other, distance, node, edge, 0)
            elif distance < best:
                pull = _pull(s, other, top, load)
                if distance + pull < best:
                    best, end, target, span = distance + pull, node, other, edge
                    # Another circuit is unlikely to take the load for under half of this.
                    bound = best - (max(pull, 0.0) / 2 if pull < FORBIDDEN / 2 else 0.0)
        if best > _LAST_RESORT and (s.grid.nodes[node].site or s.grid.nodes[node].existing >= 0):
            cost = mark.distance + unit_estimate(s, node, load) + 2 * _LAST_RESORT
            if cost < best:
                best, end, target = cost, node, -1
    clear(s.heap)
    if end >= 0:
        _string(s, end, target, span)
    elif load[3] > 0:
        crown(s, top)  # off any site, so pricing forbids it
    else:
        _dissolve(s, top)


@kernel
def _reach(s: State, node: int, distance: float, before: int, via: int, depth: int) -> None:
    mark = s.marks[node]
    mark.seen, mark.distance, mark.before, mark.via, mark.depth = s.run.search, distance, before, via, depth
    push(s.heap, node, distance)


@kernel
def _reach_children(s: State, node: int, load: Quad) -> None:
    child = s.nodes[node].first_child
    while child >= 0:
        _reach(
            s,
            child,
            s.marks[node].distance + turning_estimate(s, child, load),
            -1,
            -1,
            s.marks[node].depth + 1,
        )
        child = s.nodes[child].next


@kernel
def turning_estimate(s: State, node: int, whole: Quad) -> float:
    """What it costs if the node feeds its parent instead, in a tree that carries `whole`."""
    row = s.nodes[node]
    return line_estimate(s, row.feeder, whole - get(row.flow)) - line_estimate(s, row.feeder, get(row.flow))


@kernel
def _pull(s: State, node: int, top: int, load: Quad) -> float:
    """What the load costs between a node and its transformer. Paths share what they have in common."""
    marks, path = s.marks, s.path
    path[0] = 0
    while marks[node].pulled != s.run.search and s.nodes[node].parent >= 0:
        add(path, node)
        node = s.nodes[node].parent
    if marks[node].pulled == s.run.search:
        pull = marks[node].pull
    elif s.nodes[node].parent == ROOT:
        pull = 0.0
        add(path, node)
    else:
        pull = inf if node == top else _LAST_RESORT
    while path[0]:
        node = take(path)
        if pull < _LAST_RESORT:
            pull += extra_load_estimate(s, node, load)
        marks[node].pulled, marks[node].pull = s.run.search, pull
    return float(pull)


@kernel
def _string(s: State, end: int, target: int, span: int) -> None:
    """Build the path that was found. Without a target, its end takes a transformer."""
    s.path[0], node = 0, end
    while s.marks[node].before >= 0:
        add(s.path, node)
        node = s.marks[node].before
    turn(s, node)
    while s.path[0]:
        pole = take(s.path)
        wake(s, pole)
        attach(s, node, pole, s.marks[pole].via)
        node = pole
    if target >= 0:
        attach(s, end, target, span)
    else:
        crown(s, end)


@kernel
def _dissolve(s: State, top: int) -> None:
    s.path[0] = 0
    add(s.path, top)
    while s.path[0]:
        node = take(s.path)
        while s.nodes[node].first_child >= 0:
            add(s.path, s.nodes[node].first_child)
            detach(s, s.nodes[node].first_child)
        abandon(s, node)
