"""One search of one district: a design in, a design out."""

from dataclasses import dataclass
from math import inf

import numpy as np

from solver.design import Design
from solver.grid import Grid
from solver.native.bundle import Row, Rows, record, rows
from solver.native.dice import uniform
from solver.native.jit import compile_for, entry, kernel
from solver.problem import PHASES_LOCKED, Ints
from solver.search.primary import OFF, orient
from solver.search.tabu.allocate import make_state
from solver.search.tabu.anneal import anneal
from solver.search.tabu.descent import descend, queue_around
from solver.search.tabu.finish import take_back_needless_works
from solver.search.tabu.forest import attach, connect, crown, mark_dirty, prune, wake
from solver.search.tabu.journal import begin, shelve, unshelve, value
from solver.search.tabu.pricing import settle
from solver.search.tabu.rebuild import loosen, serve_loose
from solver.search.tabu.reconnect import reconnect
from solver.search.tabu.serving import rephase
from solver.search.tabu.state import (
    DEAD,
    FORBIDDEN,
    ORPHAN,
    ROOT,
    State,
)  # fmt: skip
from solver.search.tabu.walk import BEST, SLOTS, keep_best, walk
from solver.topology import trace

_KICK_WORK = 4000
_START = record(node="i8", parent="i8", feeder="i8", wire="i8", unit="i8")
_RECIPE = record(
    work="i8",
    cycles="i8",
    walk_share="f8",
    heat="f8",
    last_heat="f8",
    spare_budget="f8",
    daring="f8",
    fine="?",
    finish="?",
    keep_start="?",
)


@dataclass(frozen=True)
class Recipe:
    """How to search. With no work, the start is only completed."""

    work: int = 0
    cycles: int = 1  #: of the tabu walk followed by annealing
    walk_share: float = 0.0
    heat: float = 0.0  #: of annealing at its start, in span prices
    last_heat: float = 0.0
    spare_budget: float = inf  #: how much more than the start it may invest
    daring: float = 0.0  #: span prices by which a new layout may be dearer, and still be taken
    finish: bool = False  #: end by taking back needless works
    fine: bool = False  #: also try equipment that sizing would not choose
    keep_start: bool = True  #: never return worse than the start


@dataclass(frozen=True)
class Task:
    """All that a worker needs; the same task gives the same design anywhere."""

    grid: Grid
    start: Design
    recipe: Recipe
    seeds: tuple[int, ...]
    span_price: float
    ports: Ints  #: nodes that the primary must reach
    bridges: Ints  #: pairs of ports that are joined outside
    order: Ints | None = None  #: of the nodes, in which to feed those that the start leaves out


class Search:
    """A task made ready to run. Another thread may stop it."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.state = make_state(
            task.grid, task.ports, task.bridges, task.span_price, task.seeds, SLOTS if task.recipe.work else 0
        )
        self.order = np.arange(len(task.grid.nodes)) if task.order is None else task.order

    def compile(self) -> None:
        compile_for(_search, self.state, rows(_START, 0), self.order, rows(_RECIPE, 1))

    def stop(self) -> None:
        self.state.run["stop"] = 1

    def run(self) -> tuple[Design, float]:
        """The design found, and its objective."""
        task, state = self.task, self.state
        forest = trace(task.grid, task.start)
        node, wire = forest.order, np.r_[task.start.conductor, -1][forest.feeder]
        start = rows(_START, len(node), node=node, parent=forest.parent[node], feeder=forest.feeder[node])
        start["wire"], start["unit"] = wire[node], task.start.transformer[node]
        state.services["drop"] = task.start.drop
        locked = task.grid.customers["phase_rule"] == PHASES_LOCKED
        state.services["permutation"] = np.where(locked, 0, task.start.permutation)
        _hold_primary(state, task)
        score = _search(state, start, self.order, rows(_RECIPE, 1, **vars(task.recipe)))
        return _design(state), score


def _hold_primary(state: State, task: Task) -> None:
    """Put the start's primary in the plan, each link at the node that it feeds."""
    links, count = state.primary.links, len(state.nodes)
    held = np.flatnonzero(np.r_[task.start.primary, np.zeros(len(task.bridges), dtype=bool)])
    held = held[np.isfinite(links["cost"][held])]
    state.nodes["mv"] = orient(count, links["first"][held], links["second"][held], held)
    on_tree = state.nodes["mv"] != OFF
    cost = links["cost"][state.nodes["mv"][state.nodes["mv"] >= 0]].sum()
    state.tally["investment"] += cost + state.grid.nodes["pole_cost"][on_tree].sum()


def _design(state: State) -> Design:
    nodes, count = state.nodes, len(state.grid.sections)
    conductor, primary = np.full(count, -1), np.zeros(count, dtype=bool)
    fed = nodes["parent"] >= 0
    conductor[nodes["feeder"][fed]] = nodes["wire"][fed]
    primary[nodes["mv"][(nodes["mv"] >= 0) & (nodes["mv"] < count)]] = True
    drop, permutation = (state.services[name].astype(np.int64) for name in ("drop", "permutation"))
    return Design(conductor, nodes["unit"].astype(np.int64), drop, permutation, primary)


@entry
def _search(s: State, start: Rows, order: Ints, recipes: Rows) -> float:
    recipe = recipes[0]
    _load(s, start, order)
    s.grid.model.budget = s.tally.investment + recipe.spare_budget
    if recipe.work > 0 and len(start) > 0:
        _improve(s, recipe)
    if recipe.finish:
        take_back_needless_works(s)
    return value(s)


@kernel
def _load(s: State, start: Rows, order: Ints) -> None:
    """Take over the start as it is, then serve what it leaves out."""
    begin(s)
    for k in range(len(start)):
        step = start[k]
        wake(s, step.node)
        if step.parent >= 0 and not s.facts[step.node].fixed:
            attach(s, step.node, step.parent, step.feeder)
        else:
            crown(s, step.node)
        s.nodes[step.node].wire, s.nodes[step.node].wish = step.wire, step.unit
    for node in range(len(s.nodes)):
        if s.nodes[node].parent == DEAD and (s.facts[node].fixed or s.grid.nodes[node].required):
            wake(s, node)
            if s.facts[node].fixed:
                crown(s, node)
    for customer in range(len(s.services)):
        service = s.services[customer]
        node = s.grid.drops[service.drop].node if service.drop >= 0 else -1
        if node >= 0 and s.nodes[node].parent != DEAD and s.nodes[node].drops < s.grid.nodes[node].max_drops:
            connect(s, customer, service.drop, service.permutation)
        else:
            service.drop = -1
            loosen(s, customer)
    complete = True
    serve_loose(s, len(s.nodes))
    s.orphans[0] = 0
    for node in order:
        prune(s, node)
        if s.nodes[node].parent == ORPHAN:
            complete = False
            reconnect(s, node, 0, 0.0)
    for k in range(3 * s.picks[0]):
        rephase(s, s.picks[1 + k % s.picks[0]])
    s.run.frozen = complete and s.picks[0] == 0
    settle(s)
    s.run.frozen = False


@kernel
def _improve(s: State, recipe: Row) -> None:
    shelve(s, BEST)
    share = recipe.work // recipe.cycles
    for cycle in range(recipe.cycles):
        end = s.run.work + share
        if cycle > 0 and uniform(s.dice) < 0.7:
            # A kick: a few random moves, accepted whatever they cost.
            anneal(s, 1 + int(_KICK_WORK * uniform(s.dice) ** 2), FORBIDDEN, FORBIDDEN, recipe.fine)
        for node in range(len(s.nodes)):
            if s.nodes[node].parent != DEAD:
                queue_around(s, node)
            if s.nodes[node].parent == ROOT and s.nodes[node].excess > 0:
                mark_dirty(s, node)
        settle(s)
        descend(s)
        walk(s, int(recipe.walk_share * share), recipe.daring)
        keep_best(s)
        anneal(s, max(end - s.run.work, share // 10), recipe.heat, recipe.last_heat, recipe.fine)
        keep_best(s)
        if recipe.keep_start and (cycle == recipe.cycles - 1 or uniform(s.dice) < 0.5):
            unshelve(s, BEST)
