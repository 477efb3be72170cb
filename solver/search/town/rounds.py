"""The default search of a whole town: rounds of districts, with new borders each time."""

import time
from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np

from solver.design import Design, Evaluation
from solver.model.grid import pack
from solver.model.topology import trace
from solver.params import FOR_POLISHING, PARAMS
from solver.problem import Problem
from solver.search.choices import rank, searchable
from solver.search.district.task import Recipe, Search, Task
from solver.search.kinds import with_fewer_kinds, within_kinds
from solver.search.options import Options, Progress, Result
from solver.search.primary import make_primary, mend
from solver.search.recheck import rechecked, thorough, watching
from solver.search.spread import filled
from solver.search.town import borders, breeding, checkpoint, districts, schedule
from solver.search.town.start import empty_design, first_task, outwards
from solver.search.town.workers import Outcome, Workers, open_workers

Run = Callable[[list[Task]], list[Outcome]]


class TownSearch:
    """One run of the default method."""

    current: Design
    result: Evaluation  #: of `current`

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options, self.true_grid = problem, options, pack(problem)
        self.grid = searchable(self.true_grid)
        self.primary = make_primary(self.grid, np.zeros((0, 2), np.int64))
        self.params = PARAMS._replace(**FOR_POLISHING) if options.polish else PARAMS
        self.spaced = options.polish and problem.pole_spacing_m > 0
        self.history: list[tuple[float, float]] = []
        self._report(Progress("compiling", 0.0))
        self.best, self.best_result = filled(
            problem, self.true_grid, options.start or empty_design(self.grid)
        )
        first = Search(first_task(self.grid, self.best, options.seed))
        first.compile()
        mend(self.primary, self.grid, empty_design(self.grid))
        self.began, self.first_task = time.perf_counter(), first.task
        self.rounds, self.done, self.work_a_second = 0, 0.0, self.params.work_a_second
        self._accept(self.best)
        self._accept(first.run()[0])
        self.members: list[breeding.Member] = []
        self.breeds = options.start is None and schedule.breeds(
            self.grid, self.current, self.result, self.params
        )

    def run(self) -> Result:
        options, interrupted = self.options, False
        run = checkpoint.fingerprint(self.grid, options) if options.checkpoint else ""
        if options.checkpoint and (stage := checkpoint.load(options.checkpoint, run)):
            self._accept(stage.best)
            self._accept(stage.current)
            self.rounds, self.done, self.members = stage.rounds, stage.done, list(stage.members)
        limit_s = options.time_limit_s or inf
        deadline = self.began + limit_s * (1 - self.done) if options.time_limit_s else inf
        try:
            with open_workers(options) as workers:
                while self.done < 1 and (self.current.transformer >= 0).any():
                    self._round(workers, deadline)
                    if interrupted := workers.interrupted:
                        break
                    if options.checkpoint:
                        stage = checkpoint.Stage(
                            self.rounds, self.done, self.current, self.best, tuple(self.members)
                        )
                        checkpoint.save(options.checkpoint, run, stage)
        except KeyboardInterrupt:
            interrupted = True
        self._finish()
        seconds = time.perf_counter() - self.began
        self._report(Progress("finishing", 1.0, self.best_result.total))
        return Result(self.best, self.best_result, seconds, tuple(self.history), interrupted)

    def _finish(self) -> None:
        """Take back any work on the existing network that does not pay, however the search ended."""
        self._limit_kinds(self.best, self.best_result)
        nodes, sections = self.grid.nodes, self.grid.sections
        if (nodes["existing"] >= 0).any() or (sections["existing"] >= 0).any():
            recipe = Recipe(finish=True, spare_budget=self.grid.model["budget"] - self.best_result.investment)
            grid = thorough(within_kinds(self.grid, self.best))
            self._accept(Search(replace(self.first_task, grid=grid, start=self.best, recipe=recipe)).run()[0])

    def _limit_kinds(self, design: Design, result: Evaluation) -> None:
        if result.excess_kinds:
            self._accept(with_fewer_kinds(self.grid, design))

    def _round(self, workers: Workers, deadline: float) -> None:
        """Under a time limit, the pace of the last round sets this one's work."""
        began, limit_s = time.perf_counter(), self.options.time_limit_s
        counted = schedule.total_work(self.grid, self.options.effort, self.params)
        work = self.work_a_second * limit_s if limit_s else counted
        effort = work / counted * self.options.effort
        may_begin = self.breeds and not self.rounds and effort >= self.params.least_breeding_effort
        breeding_now = (may_begin or bool(self.members)) and self.done < self.params.breeding_share - 1e-9
        if breeding_now:
            count, share = schedule.breeding_round(self.rounds, self.done, effort, self.params)
        else:
            share = (
                1.0
                if self.options.polish
                else schedule.round_share(self.rounds, self.done, effort, self.params)
            )
        last = self.done + share >= 1 - 1e-9

        def run(tasks: list[Task]) -> list[Outcome]:
            return workers.run(tasks, deadline, lambda part: self._searching(self.done + share * part))

        if breeding_now:
            self._breed(run, work * share, count)
        else:
            if last and rank(self.best_result) < rank(self.result):
                self.current, self.result = self.best, self.best_result
            self._search_districts(run, work * share, share)
        self.rounds, self.done = self.rounds + 1, 1.0 if last else self.done + share
        if limit_s:
            now = time.perf_counter()
            self.work_a_second = work * share / (now - began)
            self.done = 1.0 if last else min(1 - (deadline - now) / limit_s, 1.0)
        if self.done >= self.params.any_kinds_share:
            self._limit_kinds(self.current, self.result)
        self._searching(self.done)

    def _breed(self, run: Run, work: float, count: int) -> None:
        """Search each member by itself, or in later rounds one child for each."""
        self.members = self.members or [breeding.Member(self.current, inf)] * count
        if self.rounds < self.params.founding_rounds:
            starts = [(k, member.design) for k, member in enumerate(self.members)]
            walk_share = self.params.founder_walk_share
        else:
            starts = breeding.children(
                self.grid, self.members, np.random.default_rng([self.options.seed, self.rounds])
            )
            walk_share = self.params.child_walk_share
        recipe = Recipe(int(work / len(starts)), walk_share=walk_share)
        task = replace(
            self.first_task, grid=watching(self.grid, self.result), recipe=recipe, params=self.params
        )
        tasks = [
            replace(
                task,
                start=start,
                order=outwards(self.grid, trace(self.grid, start).root >= 0),
                seeds=(self.options.seed, self.rounds, k),
            )
            for k, (_, start) in enumerate(starts)
        ]
        for (parent, _), found in zip(starts, run(tasks), strict=True):
            if found and found[1] < self.members[parent].score:
                self.members[parent] = breeding.Member(*found)
        self._accept(min(self.members, key=lambda member: member.score).design)

    def _search_districts(self, run: Run, work: float, share: float) -> None:
        parts, tasks = self._tasks(work, share)
        outcomes = run(tasks)
        if len(parts) == 1:
            outcomes = [min(outcomes, key=lambda outcome: outcome[1] if outcome else inf)]
        designs = [
            outcome[0] if outcome else part.design for outcome, part in zip(outcomes, parts, strict=True)
        ]
        if self.spaced:
            designs = borders.without_clashes(self.grid, self.current, parts, designs)
        merged = districts.merge(self.current, parts, designs)
        self._accept(replace(merged, primary=mend(self.primary, self.grid, merged)))

    def _tasks(self, work: float, share: float) -> tuple[list[districts.District], list[Task]]:
        seed, grid = self.options.seed, watching(self.grid, self.result)
        if self.done >= self.params.any_kinds_share:
            grid = within_kinds(grid, self.current)
        poles, circuits = int((self.result.root >= 0).sum()), int((self.current.transformer >= 0).sum())
        whole = schedule.searches_whole(
            self.rounds, self.done, poles, circuits, grid.units["owned"].any(), self.params
        )
        parts = districts.draw(
            grid, self.current, self.result, np.random.default_rng([seed, self.rounds]), whole, self.params
        )
        copies = parts * self.params.copies if len(parts) == 1 else parts
        spare = grid.model["budget"] - self.result.investment
        # Some districts can save nothing, so each is asked for more than its share of an overrun.
        spare = float(spare / len(parts) if spare >= 0 else spare * min(3 / len(parts), 1))
        recipe = schedule.recipe(work / len(copies), self.done, share, poles, spare, self.params)
        if self.options.polish:
            recipe = Recipe(int(work / len(copies)), spare_budget=spare, polish=True)
        price = self.first_task.span_price
        outside = (
            borders.surroundings(grid, self.current, copies)
            if self.spaced
            else [self.first_task.outside] * len(copies)
        )
        return parts, [
            Task(
                part.grid,
                part.design,
                recipe,
                (seed, self.rounds, k),
                price,
                part.ports,
                part.bridges,
                None,
                outside[k],
                self.params,
            )
            for k, part in enumerate(copies)
        ]

    def _accept(self, design: Design) -> None:
        """Go on from a design, and keep it if it is the best so far."""
        design, result = rechecked(self.problem, self.true_grid, self.grid, design)
        self.current, self.result = design, result
        if rank(result) <= rank(self.best_result):
            self.best, self.best_result = design, result
            servable = self.grid.customers["last_drop"] > self.grid.customers["first_drop"]
            sound = result.feasible and not result.excess_kinds
            if sound and (self.rounds or result.served[servable].all()):
                self.history.append((time.perf_counter() - self.began, result.total))

    def _searching(self, done: float) -> None:
        self._report(Progress("searching", done, self.best_result.total))

    def _report(self, progress: Progress) -> None:
        if self.options.progress:
            self.options.progress(progress)
