"""Coarse to fine: how the work is shared between the first search and the passes after it."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from math import inf

from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.holds import held_in_place
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.finer.corridors import Corridors
from pseeds_gis.planning.refine.finer.places import Ground
from pseeds_gis.planning.refine.finer.polish import polished
from pseeds_gis.planning.refine.finish import refined
from pseeds_gis.planning.search import settled
from pseeds_gis.settings.model import Settings
from pseeds_gis.study.study import Study
from solver import Options, Progress, Result
from solver.native.cores import usable_cores

#: New candidates gain more than longer searches among the old, so the passes are many and short.
PASSES = 6
#: Beyond this many customers there are fewer, since laying out candidates takes as long as searching them.
_MANY_CUSTOMERS = 3000
#: Of the effort or the time limit, where every customer is new.
_SHARE = 0.25
#: Laying out candidates is not counted as work. The first search gives up this much for it, times that share.
_LAYING_OUT = 0.9
#: Each pass looks nearer to the poles than the one before, down to this share of the first one's reach.
_LAST_SCALE = 0.45


def coarse_settings(settings: Settings) -> Settings:
    """Those of the graph that is searched first. Further poles come later, so that they cannot cost more."""
    if settings.search.method != "tabu":
        return settings
    return settings.model_copy(update={"graph": settings.graph.model_copy(update={"poles_per_span": 1})})


@dataclass(frozen=True)
class Passes:
    """The passes of one run."""

    options: Options
    count: int
    share: float

    @classmethod
    def of(cls, graph: Network, options: Options) -> "Passes":
        if options.method != "tabu" or not (graph.nodes["generated"] & ~graph.nodes["buried"]).any():
            return cls(options, 0, 0.0)
        count = PASSES * options.effort**0.5 * min(_MANY_CUSTOMERS / len(graph.customers), 1) ** 0.25
        return cls(options, max(round(count), 1), _SHARE * max(float((~connected_today(graph)).mean()), 0.1))

    @property
    def first(self) -> Options:
        """Of the search among the coarse candidates."""
        effort = self.options.effort * (1 - self.share * (1 + _LAYING_OUT))
        return replace(self._part(0.0, 1 - self.share), effort=effort)

    def finish(
        self, outcome: Outcome, start: Outcome, result: Result, study: Study
    ) -> tuple[Outcome, Result]:
        """What a search found from `start`, after the passes and sliding, and its result with their time."""
        began, count, stopped = time.perf_counter(), 0 if result.interrupted else self.count, False
        for turn in range(study.settings.graph.poles_per_span if count else 1):
            if not stopped:
                outcome, stopped = self._run(outcome, study, range(turn * count, (turn + 1) * count))
                outcome = settled(outcome, start, study)
                fixed = held_in_place(outcome, study)
                if study.least_gain:  # what a pole gains by sliding is too little to move it for
                    fixed[: len(study.network.nodes)] = True
                start = outcome = refined(outcome, study.layers, fixed)
        if count and self.options.progress:
            self.options.progress(Progress("finishing", 1.0, outcome.evaluation.total))
        seconds = result.seconds + (time.perf_counter() - began if count else 0.0)
        return outcome, replace(result, seconds=seconds, interrupted=result.interrupted or stopped)

    def _run(self, outcome: Outcome, study: Study, numbers: range) -> tuple[Outcome, bool]:
        network, layers, limit_s = outcome.network, study.layers, self.options.time_limit_s
        nodes = network.nodes
        if (
            not numbers
            or not (outcome.used_nodes & nodes["generated"] & ~nodes["buried"] & ~nodes["frozen"]).any()
        ):
            return outcome, False
        deadline = time.perf_counter() + self.share * limit_s if limit_s else inf
        frozen = shapes_of(network.spans)[network.in_service & network.frozen_spans]
        ground = Ground(
            Terrain(layers, outcome.settings), Corridors(layers.streets), shapes_of(layers.customers), frozen
        )
        # Obstacles are prepared shapes, which threads may not share.
        pool = ThreadPoolExecutor(1 if len(layers.obstacles) else self.options.workers or usable_cores())
        step, stopped = self.share / self.count, False
        try:
            for turn, number in enumerate(numbers):
                if stopped or time.perf_counter() > deadline:
                    break
                options = self._part(min(1 - self.share + number * step, 1 - step), step)
                options = replace(options, seed=options.seed * 1000 + number, checkpoint=None)
                outcome, stopped = polished(
                    outcome, study, ground, options, _LAST_SCALE ** (turn / self.count), pool
                )
        except KeyboardInterrupt:
            stopped = True
        finally:
            pool.shutdown(cancel_futures=True)
        return outcome, stopped

    def _part(self, before: float, share: float) -> Options:
        options = self.options
        if share == 1:
            return options

        def report(step: Progress) -> None:
            if options.progress and step.stage != "finishing" and (step.stage == "searching" or not before):
                options.progress(replace(step, done=before + share * step.done))

        limit_s = options.time_limit_s and options.time_limit_s * share
        return replace(options, effort=options.effort * share, time_limit_s=limit_s, progress=report)
