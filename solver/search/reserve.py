"""Heavier cable for a given sum of money: first where it saves the most losses, from the transformers out."""

import heapq
from collections import defaultdict
from dataclasses import replace

import numpy as np

from solver.design import Design, Evaluation
from solver.problem import Bools, Ints, Problem


def with_heavier_lines(
    problem: Problem, design: Design, result: Evaluation, free: Bools, money: float
) -> Design:
    """Only the `free` sections' new cables change, and none outgrows the cable that feeds it."""
    types, sections, conductor = problem.conductors, problem.sections, design.conductor.copy()
    heavier, fed = _next_sizes(problem, design), np.flatnonzero(result.feeder >= 0)
    above = dict(zip(result.feeder[fed].tolist(), result.feeder[result.parent[fed]].tolist(), strict=True))
    below, queue = defaultdict[int, list[int]](list), list[tuple[float, int, int]]()
    squared_a = np.nansum(result.current_a**2, axis=1)

    def offer(line: int) -> None:
        now, feeder = conductor[line], above[line]
        if not free[line] or now == sections.existing[line] or (size := heavier[now]) < 0:
            return
        if feeder < 0 or types.ampacity_a[size] <= types.ampacity_a[conductor[feeder]]:
            saved = squared_a[line] * (types.r_ohm_km[now] - types.r_ohm_km[size])
            heapq.heappush(queue, (-saved / (types.cost_m[size] - types.cost_m[now]), line, size))

    for line, feeder in above.items():
        below[feeder].append(line)
        offer(line)
    while queue:
        _, line, size = heapq.heappop(queue)
        price = (
            (types.cost_m[size] - types.cost_m[conductor[line]])
            * sections.length_m[line]
            * sections.cost_factor[line]
        )
        if size == heavier[conductor[line]] and price <= money:
            conductor[line], money = size, money - price
            for other in (line, *below[line]):
                offer(other)
    return replace(design, conductor=conductor)


def _next_sizes(problem: Problem, design: Design) -> Ints:
    """Per type, the cheapest larger one with its phases, or -1. A limit on the kinds leaves those in use."""
    types, usable = problem.conductors, problem.conductors.for_sale
    in_use = np.isin(np.arange(len(usable)), design.conductor) & usable
    if in_use.sum() >= problem.economics.max_cable_kinds:
        usable = in_use
    larger = (types.ampacity_a > types.ampacity_a[:, None]) & (types.cost_m > types.cost_m[:, None])
    larger &= usable & (types.phases == types.phases[:, None])
    return np.where(larger.any(axis=1), np.where(larger, types.cost_m, np.inf).argmin(axis=1), -1)
