"""The tabu search over the number and the places of the transformers.

Each iteration tries a few compound moves and takes the best that is not tabu, even if it is worse.
"""

from math import inf

from solver.native.jit import kernel
from solver.native.rng import below
from solver.search.district.journal import objective, restore_plan, save_plan, value
from solver.search.district.settle import vary_loss_weight
from solver.search.district.sites import move_sites
from solver.search.district.state import DEAD, EPSILON, KINDS_OF_MOVE, ROOT, State

#: Slots for saved plans. The best of the whole search and that of one walk are kept apart.
BEST, _CURRENT, _NEIGHBOUR, _LEADER, SLOTS = range(5)


@kernel
def walk(state: State, work: int) -> None:
    """Search from the present plan for an amount of work, and go on from the best plan of the walk."""
    run, end = state.run, state.run.work + work
    save_plan(state, _LEADER)
    for node in range(len(state.nodes)):
        state.marks[node].tabu_until = 0
        for kind in range(KINDS_OF_MOVE):
            state.marks[node].tried_until[kind] = 0
    iteration = 0
    while run.work < end and not run.stop:
        iteration += 1
        run.iteration = iteration
        _step(state, iteration, end)
        if value(state) < _saved_value(state, _LEADER):
            save_plan(state, _LEADER)
    restore_plan(state, _LEADER)


@kernel
def _step(state: State, iteration: int, end: int) -> None:
    now, aspiration, best = value(state), _saved_value(state, _LEADER) - EPSILON, inf
    save_plan(state, _CURRENT)
    for _ in range(state.params.neighbours):
        vary_loss_weight(state)
        move_sites(state, _CURRENT)
        differs, tabu, visits = _compare(state, _CURRENT, iteration)
        score = value(state)
        if score >= now - EPSILON:
            # Long-term memory: a step uphill should lead to sites that the walk has seldom used.
            score = score + state.run.span_price * visits / iteration if differs else inf
        if score < best and (not tabu or value(state) < aspiration):
            best = score
            save_plan(state, _NEIGHBOUR)
        restore_plan(state, _CURRENT)
        if best < now - EPSILON or state.run.work >= end or state.run.stop:
            break
    if best < inf:
        restore_plan(state, _NEIGHBOUR)
    for node in range(len(state.nodes)):
        is_root = state.nodes[node].parent == ROOT
        state.marks[node].frequency += is_root and state.params.tenure > 0
        if state.params.tenure > 0 and is_root != (
            state.saved.nodes[_CURRENT * len(state.nodes) + node].parent == ROOT
        ):
            state.marks[node].tabu_until = iteration + 1 + below(state.rng, state.params.tenure)


@kernel
def _compare(state: State, slot: int, iteration: int) -> tuple[bool, bool, int]:
    """Whether the layout differs from a saved one, whether a change is tabu, and the new sites' past use.

    Sliding a transformer a pole or two along is not another layout.
    """
    sites, rerouted, in_use, tabu, visits = 0, 0, 0, False, 0
    for node in range(len(state.nodes)):
        parent, other = state.nodes[node].parent, state.saved.nodes[slot * len(state.nodes) + node].parent
        in_use += parent != DEAD
        rerouted += parent != other and parent != DEAD and other != DEAD
        if (parent == ROOT) != (other == ROOT):
            sites += 1
            tabu |= state.marks[node].tabu_until >= iteration
            visits += state.marks[node].frequency * (parent == ROOT)
    state.run.work += len(state.nodes) // 2
    return (
        sites % 2 == 1 or (sites > 0 and rerouted >= min(state.params.rerouted_nodes, in_use // 12)),
        tabu,
        visits,
    )


@kernel
def _saved_value(state: State, slot: int) -> float:
    return objective(state, state.saved.tallies[slot])


@kernel
def keep_best(state: State) -> None:
    """Save the plan if it is the best of the whole search."""
    if value(state) < _saved_value(state, BEST) - EPSILON:
        save_plan(state, BEST)
