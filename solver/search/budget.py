"""Connecting as many customers as a budget allows.

The search serves everyone that has a drop. So it is run on those who are chosen, for the least investment,
and the choice is mended by what that costs: customers go while it is over, and come while money is left.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from solver.arrays import rows_in
from solver.design import Design
from solver.evaluation import evaluate
from solver.problem import Bools, Problem
from solver.search.driver import solve
from solver.search.options import Options, Progress, Result
from solver.search.waiting import who_joins, who_stays

#: While customers wait, losses only settle ties: money spent on them would connect someone.
_LOSS_WEIGHT = 0.02
#: Shares of the effort or the time limit: the search for everyone, each later choice, and the last search.
_FIRST, _EACH, _LAST = 0.3, 0.05, 0.2
#: Choices that are tried, unless none is within the budget yet.
_ROUNDS = 12
#: The share of the spare money that an addition aims to spend falls after an overrun, and then recovers.
_CAUTION, _RECOVERY = 0.4, 1.4


@dataclass
class _Searches:
    problem: Problem
    options: Options
    done: float = 0.0
    results: list[Result] = field(default_factory=list)

    def run(self, wanted: Bools, start: Design | None, share: float, *, lean: bool = True) -> Result:
        """The design for the `wanted` customers, priced on the whole problem."""
        whole, options = self.problem, self.options
        rows = np.flatnonzero(wanted[whole.drops.customer])
        problem = replace(whole, drops=rows_in(whole.drops, rows))
        if lean:
            price = whole.economics.energy_price_kwh * _LOSS_WEIGHT
            problem = replace(
                problem, economics=replace(whole.economics, energy_price_kwh=price, budget=np.inf)
            )
        row_now = np.full(len(whole.drops.node) + 1, -1)
        row_now[rows] = np.arange(len(rows))
        part = replace(
            options,
            start=start and replace(start, drop=row_now[start.drop]),
            effort=options.effort * share,
            time_limit_s=options.time_limit_s and options.time_limit_s * share,
            checkpoint=options.checkpoint if not self.results else None,
            progress=lambda step: self._report(step, share),
        )
        found = solve(problem, part)
        design = replace(found.design, drop=np.append(rows, -1)[found.design.drop])
        self.done += share
        self.results.append(replace(found, design=design, evaluation=evaluate(whole, design)))
        return self.results[-1]

    def _report(self, step: Progress, share: float) -> None:
        if self.options.progress:
            step = (
                step if step.stage == "compiling" and not self.results else replace(step, stage="searching")
            )
            self.options.progress(replace(step, done=min(self.done + share * step.done, 1), cost=None))

    def is_within(self, result: Result) -> bool:
        return all(violation.kind != "budget" for violation in result.evaluation.violations)

    def best(self) -> Result:
        def merit(result: Result) -> tuple[float, ...]:
            measured = result.evaluation
            if not self.is_within(result):
                return (0, -measured.investment)
            return (1, measured.feasible, -measured.excess_kinds, int(measured.served.sum()), -measured.total)

        seconds = sum(result.seconds for result in self.results)
        chosen = max(self.results, key=merit)
        return replace(chosen, seconds=seconds, history=(), interrupted=self.results[-1].interrupted)


def solve_within_budget(problem: Problem, options: Options, may_wait: Bools) -> tuple[Result, Result]:
    """The best design for as many as the budget allows, and the least investment that serves everyone.

    If those who may not wait cost more than the budget, so does the design.
    """
    kept = ~may_wait
    searches, budget = _Searches(problem, options), problem.economics.budget
    wanted = np.ones(len(kept), dtype=bool)
    last = everyone = searches.run(wanted, options.start, _FIRST)
    tried: set[bytes] = set()
    overruns, daring = 0, 1.0
    while not last.interrupted and not searches.is_within(everyone):
        measured, best = last.evaluation, searches.best()
        if searches.is_within(last):
            overruns, daring = 0, min(daring * _RECOVERY, 1.0)
            wanted = measured.served | who_joins(
                problem, last.design, measured, daring * (budget - measured.investment)
            )
        else:
            # A saving that was hoped for may not come, where a transformer stays as large as it was.
            overruns += 1
            daring *= _CAUTION if searches.is_within(best) else 1
            wanted = who_stays(
                problem, last.design, measured, kept, (measured.investment - budget) * overruns
            )
        settled = searches.is_within(best) and (len(tried) >= _ROUNDS or wanted.tobytes() in tried)
        if settled or np.array_equal(wanted & everyone.evaluation.served, measured.served):
            break
        tried.add(wanted.tobytes())
        last = searches.run(wanted, last.design, _EACH)
    best = searches.best()
    if searches.is_within(best) and not best.interrupted:
        share = 1 - _FIRST if searches.is_within(everyone) else _LAST
        searches.run(best.evaluation.served, best.design, share, lean=False)
    if options.start and (begun := evaluate(problem, options.start)).feasible:
        searches.results.insert(0, Result(options.start, begun, 0.0, ()))
    return searches.best(), everyone
