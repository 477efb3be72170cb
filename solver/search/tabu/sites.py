"""Compound moves: open, close or shift transformers, and regrow the circuits around them."""

from math import inf

from solver.native.dice import below, uniform
from solver.native.jit import kernel
from solver.native.quad import get
from solver.native.stack import add
from solver.search.tabu.anneal import any_node_in_use
from solver.search.tabu.descent import descend, keep_if_below, queue_around
from solver.search.tabu.estimate import squares, unit_estimate
from solver.search.tabu.forest import crown, detach, prune, top_of, turn, uncrown, wake
from solver.search.tabu.journal import begin, value
from solver.search.tabu.pricing import lay_out, route_primary, settle
from solver.search.tabu.rebuild import feed_orphans, gather_region
from solver.search.tabu.reconnect import ANY_DEPTH, reconnect, turning_estimate
from solver.search.tabu.serving import rephase
from solver.search.tabu.state import DEAD, EPSILON, ROOT, State

#: Times that the branches are exchanged and the transformers centred, in turn.
_CENTRINGS = 4
#: A move that is dearer by this many typical transformers is not worked out further.
_HOPELESS = 0.75


@kernel
def move_sites(s: State, base: int) -> None:
    """Make one random compound move. Shelf slot `base` holds the plan as it is now."""
    dice = s.dice
    seed, kind, start = _troubled_node(s), uniform(dice), value(s)
    begin(s)
    if kind < 0.25:
        _close(s, top_of(s, seed))
    elif kind < 0.5:
        _open(s, _site_near(s, seed, 4), False)
    elif kind < 0.75:
        _open(s, _site_near(s, top_of(s, seed), 12), True)
    else:
        root = top_of(s, seed)
        _open(s, _site_near(s, seed, 60), False)
        _close(s, root)
    _queue_dirty_circuits(s)
    settle(s)
    for stage in range(_CENTRINGS):
        descend(s)
        if value(s) > start + _HOPELESS * s.run.unit_price * (2 if stage == 0 else 1):
            return
        _follow_up_changes(s, base, stage < _CENTRINGS - 1)
        if s.queue[0] == 0 and stage < _CENTRINGS - 1:
            _follow_up_changes(s, base, False)
            break
    before = value(s)
    begin(s)
    route_primary(s, 0.5 + 0.5 * uniform(dice), 0.0, False)
    keep_if_below(s, before - EPSILON, False)


@kernel
def _troubled_node(s: State) -> int:
    """A random node in use, more likely one of a circuit that breaks a limit."""
    node = any_node_in_use(s)
    for _ in range(4 if s.tally.broken else 0):
        if s.nodes[top_of(s, node)].excess == 0:
            node = any_node_in_use(s)
    return node


@kernel
def _is_site(s: State, node: int) -> bool:
    return bool(s.grid.nodes[node].site or s.grid.nodes[node].existing >= 0)


@kernel
def _site_near(s: State, seed: int, poles: int) -> int:
    """A free site, if a random walk meets one: the less used of the first two."""
    gather_region(s, seed, poles)
    node, best = s.region[1 + below(s.dice, s.region[0])], -1
    for _ in range(200):
        if _is_site(s, node) and s.nodes[node].parent != ROOT:
            if best >= 0:
                return int(node if s.marks[node].frequency < s.marks[best].frequency else best)
            best = node
            if uniform(s.dice) < 0.5:
                break
        fact = s.facts[node]
        if fact.first_arc == fact.last_arc or uniform(s.dice) < 0.02:
            node = below(s.dice, len(s.nodes))
        else:
            node = s.arcs[fact.first_arc + below(s.dice, fact.last_arc - fact.first_arc)].to
    return int(best)


@kernel
def _close(s: State, root: int) -> None:
    """Take a transformer away, and feed its circuit whole or branch by branch."""
    if s.nodes[root].parent != ROOT or s.facts[root].fixed:
        return
    uncrown(s, root)
    add(s.orphans, root)
    while s.nodes[root].first_child >= 0 and uniform(s.dice) < 0.8:
        add(s.orphans, s.nodes[root].first_child)
        detach(s, s.nodes[root].first_child)
    prune(s, root)
    feed_orphans(s, ANY_DEPTH, 0.0)


@kernel
def _open(s: State, site: int, shift: bool) -> None:
    """Put a transformer on a site. It takes over a branch of the circuit there, or with `shift` all of it."""
    if site < 0:
        return
    if s.nodes[site].parent == DEAD:
        _reach_site(s, site)
    cut = site
    while s.nodes[cut].parent >= 0 and (shift or uniform(s.dice) < 0.8):
        parent = s.nodes[cut].parent
        if s.nodes[parent].parent == ROOT and (s.facts[parent].fixed or not shift):
            break
        cut = parent
    if s.nodes[cut].parent >= 0:
        prune(s, detach(s, cut))
    elif s.nodes[cut].parent == ROOT:
        uncrown(s, cut)
    turn(s, site)
    crown(s, site)


@kernel
def _reach_site(s: State, site: int) -> None:
    """Bring a line to an unused site. A stand-in customer makes `reconnect` think it worth feeding."""
    wake(s, site)
    row = s.nodes[site]
    row.flow[3] = 1.0
    reconnect(s, site, 0, 0.5)
    node = site
    while node >= 0:
        s.nodes[node].flow[3] -= 1.0
        node = s.nodes[node].parent


@kernel
def _queue_dirty_circuits(s: State) -> None:
    for d in range(1, s.dirty[0] + 1):
        if s.nodes[s.dirty[d]].parent == ROOT:
            for k in range(lay_out(s, s.dirty[d])):
                queue_around(s, s.buses[k].node)


@kernel
def _follow_up_changes(s: State, base: int, move_units: bool) -> None:
    for root in range(len(s.nodes)):
        row, old = s.nodes[root], s.shelf.nodes[base * len(s.nodes) + root]
        if row.parent == ROOT and (old.parent != ROOT or abs(row.flow[3] - old.flow[3]) > 0.1 * old.flow[3]):
            _follow_up(s, root, move_units)


@kernel
def _follow_up(s: State, root: int, move_unit: bool) -> None:
    """Centre the transformer of a circuit that has changed, or else balance its phases."""
    if s.run.stop or (move_unit and s.facts[root].fixed):
        return
    before = value(s)
    begin(s)
    if move_unit:
        root = _centre(s, root)
    else:
        _balance(s, root)
    if keep_if_below(s, before - EPSILON, True) and move_unit:
        for k in range(lay_out(s, root)):
            queue_around(s, s.buses[k].node)


@kernel
def _balance(s: State, root: int) -> None:
    """Try other phases for one customer at each node whose neutral carries more than a customer draws."""
    for k in range(lay_out(s, root)):
        row = s.nodes[s.buses[k].node]
        if (
            row.first_customer >= 0
            and squares(get(row.flow))[1] > 3 * squares(get(row.load))[0] / row.drops**2
        ):
            rephase(s, row.first_customer)


@kernel
def _centre(s: State, root: int) -> int:
    """Move a transformer to the site of its circuit where lines, losses and the primary cost least."""
    whole, count = get(s.nodes[root].flow), lay_out(s, root)
    uncrown(s, root)
    # The first pass drops the primary that only this unit needed; the second measures from what is left.
    for survey in range(2):
        route_primary(s, 0.0, 0.0, survey == 1)
    best, choice = inf, root
    for k in range(count):
        node = s.buses[k].node
        mark = s.marks[node]
        mark.distance = (
            s.marks[s.nodes[node].parent].distance + turning_estimate(s, node, whole) if k else 0.0
        )
        if _is_site(s, node):
            reach = s.primary.points[node].distance
            cost = mark.distance + unit_estimate(s, node, whole) + (reach if reach < inf else 0.0)
            if cost < best:
                best, choice = cost, node
    turn(s, choice)
    crown(s, choice)
    return choice
