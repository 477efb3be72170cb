"""Running one of the paper's methods on a problem."""

import time
from contextlib import suppress
from typing import Any

import numpy as np

from solver.design import Design, Evaluation
from solver.evaluation import evaluate
from solver.model.grid import pack
from solver.native.jit import compile_for
from solver.problem import Ints, Problem
from solver.search.choices import rank
from solver.search.kinds import with_fewer_kinds
from solver.search.options import Options, Progress, Result
from solver.search.paper.construction import build, restore
from solver.search.paper.drops import assign_drops
from solver.search.paper.genetic import search_genetically
from solver.search.paper.run import OutOfTime, Run
from solver.search.paper.space import design_of, make_space, reachable_nodes
from solver.search.paper.steps import improve, tabu_step
from solver.search.paper.tabu import search_tabu
from solver.search.recheck import rechecked
from solver.search.spread import filled

_METHODS = {"paper-tabu": (search_tabu, tabu_step), "chu-beasley": (search_genetically, improve)}


def solve_paper(problem: Problem, options: Options) -> Result:
    """Search by `options.method`: to the paper's stopping rule, or again and again until the time limit."""
    if options.method not in _METHODS:
        raise ValueError(f"{options.method!r} is not one of the paper's methods: {', '.join(_METHODS)}")
    search, step = _METHODS[options.method]
    report = options.progress or (lambda progress: None)
    report(Progress("compiling", 0.0))
    _compile(problem, build, restore, step)
    started = time.perf_counter()
    given = _evaluated(problem, options.start)
    space = make_space(problem, _drops(problem, given), options.seed)
    run = Run(problem, options, space, started, np.random.default_rng(options.seed))
    interrupted = False
    try:
        with suppress(OutOfTime):
            search(run)
            while options.time_limit_s is not None:
                search(run)
    except KeyboardInterrupt:
        if not np.isfinite(space.status["best_cost"]) and not given:
            raise
        interrupted = True
    report(Progress("finishing", 1.0, float(space.status["best_cost"])))
    found = [rechecked(problem, pack(problem), space.grid, design_of(space, space.best))]
    if found[0][1].excess_kinds:
        found.append(rechecked(problem, pack(problem), space.grid, with_fewer_kinds(space.grid, found[0][0])))
    design, evaluation = min(found + given, key=lambda pair: rank(pair[1]))
    return Result(design, evaluation, run.seconds, _history(run, evaluation, given), interrupted)


def _compile(problem: Problem, *entries: Any) -> None:
    """Compile, or load, before the clock starts."""
    space = make_space(problem, np.full(len(problem.customers.kva), -1), 0)
    for function in entries:
        compile_for(function, space)
    evaluate(problem, design_of(space, space.genes))


def _evaluated(problem: Problem, design: Design | None) -> list[tuple[Design, Evaluation]]:
    """Nothing for no design, or for one that is not radial."""
    with suppress(ValueError):
        return [] if design is None else [filled(problem, pack(problem), design)]
    return []


def _drops(problem: Problem, given: list[tuple[Design, Evaluation]]) -> Ints:
    """Those of a start that serves as many as can be served and overfills no pole; else the cheapest."""
    cheapest = assign_drops(problem, reachable_nodes(problem))
    for design, evaluation in given:
        overfilled = any(violation.kind == "too_many_drops" for violation in evaluation.violations)
        if evaluation.served.sum() >= (cheapest >= 0).sum() and not overfilled:
            return np.where(evaluation.served, design.drop, -1)
    return cheapest


def _history(
    run: Run, final: Evaluation, given: list[tuple[Design, Evaluation]]
) -> tuple[tuple[float, float], ...]:
    """The search's own record, from the start's cost to the exact cost of the result."""
    if not final.feasible:
        return ()
    known = [(0.0, start.total) for _, start in given if rank(start)[:2] == rank(final)[:2]]
    history: list[tuple[float, float]] = []
    for seconds, cost in [*known, *run.history, (run.seconds, final.total)]:
        if cost < final.total + 0.01 + 1e-6 * abs(final.total):
            return (*history, (seconds, final.total))
        if not history or cost < history[-1][1]:
            history.append((seconds, cost))
    return tuple(history)
