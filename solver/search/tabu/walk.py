"""The tabu search over the number and the places of the transformers.

Each iteration tries a few compound moves and takes the best that is not tabu, even if it is worse. Limits are
soft on the way, at a penalty that rises while the walk breaks them and falls while it does not.
"""

from math import inf

from solver.native.dice import below, uniform
from solver.native.jit import kernel
from solver.search.tabu.anneal import vary_care
from solver.search.tabu.descent import descend, queue_around
from solver.search.tabu.forest import mark_dirty
from solver.search.tabu.journal import begin, objective, shelve, unshelve, value
from solver.search.tabu.pricing import lay_out, settle
from solver.search.tabu.sites import move_sites
from solver.search.tabu.state import DEAD, EPSILON, FORBIDDEN, ROOT, State

#: Slots of the shelf. The elite list takes the rest, and holds plans with hard limits.
BEST, _CURRENT, _NEIGHBOUR, _START, _FIRST_ELITE, SLOTS = 0, 1, 2, 3, 4, 8
_NEIGHBOURS = 4
_TENURE = 4
#: Nodes that must change their parent for two layouts to differ.
_REROUTED = 10
#: Iterations without a new best, after which the walk goes on from an elite plan.
_PATIENCE = 6
#: For each unit of excess, in typical transformer prices.
_LEAST_PENALTY = 3.0


@kernel
def walk(s: State, work: int, daring: float) -> None:
    """Search from the present plan for an amount of work, and go on from the best plan of the walk.

    A new layout has not been annealed yet, so it is preferred even if it is `daring` span prices dearer.
    """
    run, end = s.run, s.run.work + work
    for slot in range(_START, SLOTS):
        shelve(s, slot)
        if slot > _FIRST_ELITE:
            s.shelf.tallies[slot].operation = inf  # vacant
    for node in range(len(s.nodes)):
        s.marks[node].tabu_until = 0
    penalty, iteration, stalled = 2 * _LEAST_PENALTY * run.unit_price, 0, 0
    while run.work < end and not run.stop:
        iteration += 1
        run.penalty = penalty
        _step(s, iteration, end)
        breaks_limits = objective(s, s.tally, FORBIDDEN) > objective(s, s.tally, 0.0)
        penalty = min(
            max(penalty * (1.5 if breaks_limits else 0.8), _LEAST_PENALTY * run.unit_price), FORBIDDEN / 10
        )
        shelve(s, _CURRENT)
        run.penalty = FORBIDDEN
        if breaks_limits:
            _repair(s)
        stalled = 0 if _remember(s) else stalled + 1
        if stalled == _PATIENCE:
            stalled = 0
            slot = _FIRST_ELITE + below(s.dice, SLOTS - _FIRST_ELITE)
            unshelve(s, slot if uniform(s.dice) < 0.2 and _hard_value(s, slot) < inf else _best_elite(s))
        else:
            unshelve(s, _CURRENT)
    unshelve(s, _START)
    choice, best = _START, inf
    for slot in range(_FIRST_ELITE, SLOTS):
        score = _hard_value(s, slot) - daring * run.span_price * _compare(s, slot, 0)[0]
        if score < best:
            choice, best = slot, score
    unshelve(s, choice)


@kernel
def _step(s: State, iteration: int, end: int) -> None:
    now, aspiration, best = value(s), _hard_value(s, _best_elite(s)) - EPSILON, inf
    shelve(s, _CURRENT)
    for _ in range(_NEIGHBOURS):
        vary_care(s)
        move_sites(s, _CURRENT)
        differs, tabu, visits = _compare(s, _CURRENT, iteration)
        score = value(s)
        if score >= now - EPSILON:
            # Long-term memory: a step uphill should lead to sites that the walk has seldom used.
            score = score + s.run.span_price * visits / iteration if differs else inf
        if score < best and (not tabu or value(s) < aspiration):
            best = score
            shelve(s, _NEIGHBOUR)
        unshelve(s, _CURRENT)
        if best < now - EPSILON or s.run.work >= end or s.run.stop:
            break
    if best < inf:
        unshelve(s, _NEIGHBOUR)
    for node in range(len(s.nodes)):
        is_root = s.nodes[node].parent == ROOT
        s.marks[node].frequency += is_root
        if is_root != (s.shelf.nodes[_CURRENT * len(s.nodes) + node].parent == ROOT):
            s.marks[node].tabu_until = iteration + 1 + below(s.dice, _TENURE)


@kernel
def _compare(s: State, slot: int, iteration: int) -> tuple[bool, bool, int]:
    """Whether the layout differs from a shelved one, whether a change is tabu, and the new sites' past use.

    Sliding a transformer a pole or two along is not another layout.
    """
    sites, rerouted, in_use, tabu, visits = 0, 0, 0, False, 0
    for node in range(len(s.nodes)):
        parent, other = s.nodes[node].parent, s.shelf.nodes[slot * len(s.nodes) + node].parent
        in_use += parent != DEAD
        rerouted += parent != other and parent != DEAD and other != DEAD
        if (parent == ROOT) != (other == ROOT):
            sites += 1
            tabu |= s.marks[node].tabu_until >= iteration
            visits += s.marks[node].frequency * (parent == ROOT)
    s.run.work += len(s.nodes) // 2
    return sites % 2 == 1 or (sites > 0 and rerouted >= min(_REROUTED, in_use // 12)), tabu, visits


@kernel
def _repair(s: State) -> None:
    """Size the circuits that break a limit again with limits hard, and exchange their branches."""
    begin(s)
    for root in range(len(s.nodes)):
        if s.nodes[root].parent == ROOT and s.nodes[root].excess > 0:
            mark_dirty(s, root)
            for k in range(lay_out(s, root)):
                queue_around(s, s.buses[k].node)
    settle(s)
    descend(s)


@kernel
def _remember(s: State) -> bool:
    """Offer the plan to the elite list, which holds one plan per layout. Returns whether it leads."""
    leads, rival = value(s) < _hard_value(s, _best_elite(s)) - EPSILON, _FIRST_ELITE
    for slot in range(_FIRST_ELITE, SLOTS):
        if _hard_value(s, slot) > _hard_value(s, rival):
            rival = slot
    for slot in range(_FIRST_ELITE, SLOTS):
        if _hard_value(s, slot) < inf and not _compare(s, slot, 0)[0]:
            rival = slot
    if value(s) < _hard_value(s, rival):
        shelve(s, rival)
    return leads


@kernel
def _best_elite(s: State) -> int:
    best = _FIRST_ELITE
    for slot in range(_FIRST_ELITE, SLOTS):
        if _hard_value(s, slot) < _hard_value(s, best):
            best = slot
    return best


@kernel
def _hard_value(s: State, slot: int) -> float:
    return objective(s, s.shelf.tallies[slot], FORBIDDEN)


@kernel
def keep_best(s: State) -> None:
    """Shelve the plan if it is the best of the whole search."""
    if value(s) < _hard_value(s, BEST) - EPSILON:
        shelve(s, BEST)
