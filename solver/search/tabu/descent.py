"""Branch exchanges, for as long as they pay."""

from solver.native.dice import uniform
from solver.native.jit import kernel
from solver.native.stack import add, take_any
from solver.search.tabu.forest import detach, prune, top_of, wake
from solver.search.tabu.journal import begin, is_unchanged, undo, value
from solver.search.tabu.pricing import settle
from solver.search.tabu.rebuild import is_passage
from solver.search.tabu.reconnect import ANY_DEPTH, reconnect
from solver.search.tabu.state import DEAD, EPSILON, ROOT, State


@kernel
def descend(s: State) -> None:
    """Feed the branch below each queued node in the best way. A change queues the nodes near it."""
    while s.queue[0]:
        node = take_any(s.queue, s.dice)
        s.marks[node].queued = False
        parent = s.nodes[node].parent
        if s.run.stop or parent == ROOT or is_passage(s, node) or (parent == DEAD and not s.facts[node].kept):
            continue
        before = value(s)
        begin(s)
        feel_strain(s, node)
        if parent == DEAD:
            wake(s, node)
        else:
            prune(s, detach(s, node))
        reconnect(s, node, ANY_DEPTH, 0.0)
        if keep_if_below(s, before - EPSILON, True):
            queue_changes(s)
    s.run.stress = 1.0


@kernel
def keep_if_below(s: State, threshold: float, structural: bool) -> bool:
    """End a move: price it, and take it back unless the objective is under the threshold."""
    if not (structural and is_unchanged(s)) and s.tally.unserved <= s.old.tallies[0].unserved:
        settle(s)
        if value(s) < threshold:
            return True
    undo(s)
    return False


@kernel
def feel_strain(s: State, node: int) -> None:
    """Estimates know nothing of voltage, so where it binds they weigh losses more, by a random amount."""
    top = s.nodes[top_of(s, node)]
    strain = min(top.strain, 5.0) if top.parent == ROOT else 0.0
    s.run.stress = 1.0 + 4.0 * strain * uniform(s.dice)


@kernel
def queue_changes(s: State) -> None:
    """Queue the nodes that the move changed, and their neighbours."""
    for k in range(1, s.changed_nodes[0] + 1):
        queue_around(s, s.changed_nodes[k])


@kernel
def queue_around(s: State, node: int) -> None:
    """Queue a node and its neighbours, each with its path to the transformer."""
    _queue_path(s, node)
    for a in range(s.facts[node].first_arc, s.facts[node].last_arc):
        _queue_path(s, s.arcs[a].to)
    s.run.work += s.facts[node].last_arc - s.facts[node].first_arc


@kernel
def _queue_path(s: State, node: int) -> None:
    while node >= 0 and not s.marks[node].queued and (s.nodes[node].parent != DEAD or s.facts[node].kept):
        s.marks[node].queued = True
        add(s.queue, node)
        node = s.nodes[node].parent
