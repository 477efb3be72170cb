"""A planner's review of the works: leave each one out, and see whether the plan is any the worse."""

from dataclasses import replace

import numpy as np

import solver
from pseeds_gis.job import prepare
from pseeds_gis.planning.candidates import with_candidates
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.study.inputs import study_of_layers
from solver.search.options import Options


def needless_works(project, settings):
    """(work, row, saving) for each work without which the plan holds every limit and costs less."""
    job = prepare("plan", project, {}, settings)
    layers, search = job.read(), job.settings.search
    study = study_of_layers(layers, job.settings)
    start = Outcome(with_candidates(study, job.settings)[0], layers.catalogue, job.settings)
    problem, today = start.problem, start.design
    result = solver.solve(problem, Options(start=today, effort=search.effort, seed=search.seed))
    plan = result.evaluation
    assert plan.feasible
    needless = []
    for work, row, design in _undone(problem, today, result.design, plan):
        without = solver.evaluate(problem, design)
        if without.feasible and (without.served == plan.served).all() and without.total < plan.total - 0.01:
            needless.append((work, int(row), round(plan.total - without.total, 2)))
    return needless


def _with(design, field, rows, values):
    array = getattr(design, field).copy()
    array[rows] = values
    return replace(design, **{field: array})


def _undone(problem, today, design, plan):
    connected = today.drop >= 0
    for row in np.flatnonzero(connected & (design.permutation != 0)):
        yield "rephase", row, _with(design, "permutation", row, 0)
    for row in np.flatnonzero(connected & (design.drop != today.drop)):
        yield "reconnect", row, _with(design, "drop", row, today.drop[row])
    for row in np.flatnonzero((today.conductor >= 0) & (design.conductor != today.conductor)):
        restored = _with(design, "conductor", row, today.conductor[row])
        if design.conductor[row] >= 0:
            yield "reconductor", row, restored
            continue
        # Closing it again makes a loop, unless a line that the plan added is left out.
        ends = problem.sections.from_node[row], problem.sections.to_node[row]
        for added in _feeders(plan, ends[0]) ^ _feeders(plan, ends[1]):
            if today.conductor[added] < 0:
                yield "open", row, _with(restored, "conductor", added, -1)
    for row in np.flatnonzero((today.transformer >= 0) & (design.transformer != today.transformer)):
        moved = _with(design, "transformer", plan.root[row], -1) if plan.root[row] >= 0 else design
        yield "transformer", row, _with(moved, "transformer", row, today.transformer[row])


def _feeders(plan, node):
    """The sections from a node to its transformer."""
    path = set()
    while plan.parent[node] >= 0:
        path.add(plan.feeder[node])
        node = plan.parent[node]
    return path
