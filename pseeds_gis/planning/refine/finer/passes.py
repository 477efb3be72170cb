"""Coarse to fine: how the work is shared between the first search and the passes after it."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np
import shapely

from pseeds_gis.network.arrays import Floats, shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.holds import staying_put
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.finer.polish import Pass, named, polished
from pseeds_gis.planning.refine.finer.surroundings import Ground
from pseeds_gis.planning.refine.finish import refined
from pseeds_gis.planning.search import settled
from pseeds_gis.settings.model import Settings
from pseeds_gis.study.study import Study
from solver import Options, Progress, Result
from solver.native.cores import usable_cores
from solver.params import PARAMS
from solver.search.town.schedule import work_for
from solver.spotting.anneal import Heating, moves_for

#: Each starts the poles' cooling anew, so a few long ones gain more than many short.
PASSES = 5
#: Beyond this many customers there are fewer, since laying out candidates takes as long as searching them.
_MANY_CUSTOMERS = 3000
#: Of the effort or the time limit, where every customer is new.
_SHARE = 0.64
#: Of the passes' effort, for the searches and for spotting. Laying out is not counted as work.
_SEARCHING, _SPOTTING = 0.3, 0.7
#: From the first pass to the last, places are offered nearer to the poles, and spotting starts cooler.
_LAST_SCALE, _LAST_WARMTH = 0.45, 0.25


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
    earlier: Floats = field(
        default_factory=lambda: np.empty((0, 2))
    )  #: the poles of a plan that is started from
    turn: int = 0  #: how often they have been run before

    @classmethod
    def of(cls, graph: Network, options: Options) -> "Passes":
        if options.method != "tabu" or not graph.generated_poles.any():
            return cls(options, 0, 0.0)
        count = PASSES * options.effort**0.5 * min(_MANY_CUSTOMERS / len(graph.customers), 1) ** 0.25
        return cls(options, max(round(count), 1), _SHARE * max(float((~connected_today(graph)).mean()), 0.1))

    def starting_from(self, start: Network | None) -> "Passes":
        """People know its poles by their places and numbers, and spotting would move every one a little."""
        if start is None:
            return self
        return replace(self, earlier=shapely.get_coordinates(shapes_of(start.nodes)[start.used_nodes]))

    @property
    def first(self) -> Options:
        """Of the search among the coarse candidates."""
        return self._part(0.0, 1 - self.share)

    def finish(
        self, outcome: Outcome, start: Outcome, result: Result, study: Study
    ) -> tuple[Outcome, Result]:
        """What a search found from `start`, after the passes and sliding, and its result with their time."""
        began, count = time.perf_counter(), 0 if result.interrupted else self.count
        outcome, stopped = self._run(outcome, study, range(self.turn * count, (self.turn + 1) * count))
        outcome = settled(outcome, start, study)
        outcome = refined(outcome, study.layers, staying_put(outcome, study))
        if count and self.options.progress:
            self.options.progress(Progress("finishing", 1.0, outcome.evaluation.total))
        seconds = result.seconds + (time.perf_counter() - began if count else 0.0)
        return outcome, replace(result, seconds=seconds, interrupted=result.interrupted or stopped)

    def _run(self, outcome: Outcome, study: Study, numbers: range) -> tuple[Outcome, bool]:
        layers, limit_s = study.layers, self.options.time_limit_s
        if not (numbers and outcome.network.free_poles.any()):
            return outcome, False
        deadline = time.perf_counter() + self.share * limit_s if limit_s else inf
        ground = Ground.of(outcome, study)
        # Obstacles are prepared shapes, which threads may not share.
        pool = ThreadPoolExecutor(1 if len(layers.obstacles) else self.options.workers or usable_cores())
        step, stopped = self.share / self.count, False
        try:
            for turn, number in enumerate(numbers):
                if stopped or time.perf_counter() > deadline:
                    break
                options = self._part(min(1 - self.share + number * step, 1 - step), step)
                options = replace(options, seed=options.seed * 1000 + number, checkpoint=None)
                work = _pass(outcome, options, turn / max(self.count - 1, 1), self.earlier)
                outcome, stopped = polished(outcome, study, ground, work, pool)
        except KeyboardInterrupt:
            stopped = True
        finally:
            pool.shutdown(cancel_futures=True)
        return replace(outcome, network=named(outcome.network)), stopped

    def _part(self, before: float, share: float) -> Options:
        options = self.options
        if share == 1:
            return options

        def report(step: Progress) -> None:
            if options.progress and step.stage != "finishing" and (step.stage == "searching" or not before):
                options.progress(replace(step, done=before + share * step.done))

        limit_s = options.time_limit_s and options.time_limit_s * share
        return replace(options, effort=options.effort * share, time_limit_s=limit_s, progress=report)


def _pass(outcome: Outcome, options: Options, done: float, earlier: Floats) -> Pass:
    """`options` have its effort or its time, and `done` runs from 0 for the first pass to 1 for the last."""
    limit_s, network = options.time_limit_s, outcome.network
    customers = int((~network.nodes["frozen"].to_numpy()[network.customer_nodes]).sum())
    work = work_for(customers, options.effort, PARAMS) if limit_s is None else limit_s * PARAMS.work_a_second
    moves = moves_for(work * _SPOTTING, len(network.customers) / max(int(outcome.used_nodes.sum()), 1))
    search = replace(
        options, effort=options.effort * _SEARCHING, time_limit_s=limit_s and limit_s * _SEARCHING
    )
    return Pass(Heating(moves, options.seed, _LAST_WARMTH**done), search, _LAST_SCALE**done, earlier)
