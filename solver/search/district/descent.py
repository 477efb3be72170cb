"""Branch exchanges, for as long as they pay."""

from solver.native.jit import kernel
from solver.native.rng import uniform
from solver.native.stack import add, take_any
from solver.search.district.estimate import change_estimate
from solver.search.district.forest import detach, prune, top_of, use_pole
from solver.search.district.journal import begin, is_unchanged, undo, value
from solver.search.district.pricing import reprice
from solver.search.district.rebuild import is_passage
from solver.search.district.reconnect import ANY_DEPTH, reconnect
from solver.search.district.room import adds_clash
from solver.search.district.state import DEAD, EPSILON, ROOT, Router, State


@kernel
def descend(state: State) -> None:
    """Feed the branch below each queued node in the best way. A change queues the nodes near it."""
    while state.queue[0]:
        node = take_any(state.queue, state.rng)
        state.marks[node].queued = False
        parent = state.nodes[node].parent
        if (
            state.run.stop
            or parent == ROOT
            or is_passage(state, node)
            or (parent == DEAD and not state.facts[node].kept)
        ):
            continue
        before = value(state)
        begin(state)
        weigh_voltage(state, node)
        if parent == DEAD:
            use_pole(state, node)
        else:
            prune(state, detach(state, node))
        reconnect(state, node, ANY_DEPTH, 0.0)
        if keep_if_below(state, before - EPSILON, True):
            queue_changes(state)
    state.run.voltage_weight = 1.0


@kernel
def keep_if_below(state: State, threshold: float, structural: bool) -> bool:
    """End a move: price it, and take it back unless the objective is under the threshold."""
    hopeless = state.tally.unserved > state.old.tallies[0].unserved or (
        structural and (is_unchanged(state) or _looks_dearer(state, threshold))
    )
    if not hopeless and not (state.run.spaced and adds_clash(state)):
        reprice(state)
        if value(state) < threshold:
            return True
    undo(state)
    return False


@kernel
def _looks_dearer(state: State, threshold: float) -> bool:
    """Whether the estimates rule the move out. They know too little of limits to judge a broken plan."""
    if not state.run.screening or state.tally.broken or state.run.primary_stale:
        return False
    margin = state.params.screen_margin * state.run.span_price
    return bool(value(state) + change_estimate(state) > threshold + margin)


@kernel
def weigh_voltage(state: Router, node: int) -> None:
    """Estimates know nothing of voltage, so where it binds they weigh losses more, by a random amount."""
    top = state.nodes[top_of(state, node)]
    voltage_cost = min(top.voltage_cost, state.params.most_voltage_cost) if top.parent == ROOT else 0.0
    state.run.voltage_weight = 1.0 + state.params.voltage_weight * voltage_cost * uniform(state.rng)


@kernel
def queue_changes(state: State) -> None:
    """Queue the nodes that the move changed, and their neighbours."""
    for k in range(1, state.changed_nodes[0] + 1):
        queue_around(state, state.changed_nodes[k])


@kernel
def queue_around(state: State, node: int) -> None:
    """Queue a node and its neighbours, each with its path to the transformer."""
    _queue_path(state, node)
    for a in range(state.facts[node].first_arc, state.facts[node].last_arc):
        _queue_path(state, state.arcs[a].to)
    state.run.work += state.facts[node].last_arc - state.facts[node].first_arc


@kernel
def _queue_path(state: State, node: int) -> None:
    while (
        node >= 0
        and not state.marks[node].queued
        and (state.nodes[node].parent != DEAD or state.facts[node].kept)
    ):
        state.marks[node].queued = True
        add(state.queue, node)
        node = state.nodes[node].parent
