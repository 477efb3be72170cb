"""A plan through its passes: a small one whole, and a large one district by district, on the workers.

Neighbours are never finished at once, so each sees the other's lines as they are and keeps clear of them.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np

from pseeds_gis.construction.pool import Pool
from pseeds_gis.memory import give_back_memory
from pseeds_gis.network.arrays import bools, ints
from pseeds_gis.network.network import Network
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.districts.borders import Borders, borders_of, is_large
from pseeds_gis.planning.refine.districts.cut import Rows, bare_study, cut, ready_to_cut
from pseeds_gis.planning.refine.districts.merge import Town
from pseeds_gis.planning.refine.districts.task import Finished, Share, finish, work_of
from pseeds_gis.planning.refine.finer.passes import Passes
from pseeds_gis.planning.search import settled
from pseeds_gis.study.study import Study
from solver import Evaluation, Progress, Result
from solver.search.held.designs import pruned

#: The rules that no district can check alone.
_OF_THE_TOWN = ("budget", "stock", "no_primary")
#: Of what is left of a budget, the districts share this much. Each prices the primary through it roughly.
_OF_SPARE_BUDGET = 0.9


def after_passes(
    passes: Passes, outcome: Outcome, start: Outcome, result: Result, study: Study
) -> tuple[Outcome, Result]:
    """What a search found from `start`, after the passes and sliding, and its result with their time."""
    if not (is_large(outcome.network) and (passes.count or study.settings.construction.slide_poles)):
        return passes.finish(outcome, start, result, study)
    began, before = time.perf_counter(), settled(outcome, start, study)
    borders, reserved = borders_of(before), set(study.background["ruled_out"]["feature"])
    town = Town(ready_to_cut(before, borders.of_node), borders.of_node, reserved)
    broken = _town_breaches(before.evaluation)
    with Pool(study.settings.search) as pool:
        share = _share(passes, before, result, borders, pool)
        for coarse in (start, outcome, before):
            coarse.put_aside()
        stopped = _finish_districts(town, borders, bare_study(study, before), share, pool, passes)
    found = _without_loose_ends(replace(before, network=_without_bare_nodes(town.network, study)), study)
    if _town_breaches(found.evaluation) > broken:
        return passes.finish(
            outcome, start, replace(result, interrupted=result.interrupted or stopped), study
        )
    if passes.count and passes.options.progress:
        passes.options.progress(Progress("finishing", 1.0, found.evaluation.total))
    seconds = result.seconds + time.perf_counter() - began
    return found, replace(result, seconds=seconds, interrupted=result.interrupted or stopped)


def _share(passes: Passes, outcome: Outcome, result: Result, borders: Borders, pool: Pool) -> Share:
    """Under a time limit, the districts that a worker takes one after another share it."""
    limit_s, budget = passes.options.time_limit_s, outcome.settings.economics.budget
    if limit_s and borders.batches:
        limit_s /= sum(ceil(len(batch) / pool.size) for batch in borders.batches)
    options = replace(
        passes.options, workers=1, scheduler=None, checkpoint=None, progress=None, time_limit_s=limit_s
    )
    spare = None
    if budget is not None:
        spare = (budget - outcome.evaluation.investment) / max(len(borders.areas), 1)
        spare = min(spare, spare * _OF_SPARE_BUDGET)
    work = work_of(outcome) / float(outcome.network.free_poles.sum())
    return Share(replace(passes, options=options), work, spare, result.interrupted)


def _finish_districts(
    town: Town, borders: Borders, study: Study, share: Share, pool: Pool, passes: Passes
) -> bool:
    """Whether Ctrl-C ended it. The districts that were finished by then stay so."""
    done, stopped, progress = 0, False, passes.options.progress

    def tasks(batch: list[int], rows: list[Rows]) -> Iterator[partial[Finished]]:
        for district, own in cut(town.network, study, town.of_node, borders.areas, batch):
            options = replace(
                share.passes.options, seed=passes.options.seed * len(borders.areas) + batch[len(rows)]
            )
            rows.append(own)
            yield partial(finish, district, replace(share, passes=replace(share.passes, options=options)))

    for batch in borders.batches:
        rows, finished = list[Rows](), []
        try:
            for turn, found in enumerate(pool.results(tasks(batch, rows))):
                finished.append((batch[turn], rows[turn], found.network))
                if stopped := found.interrupted:
                    break
                done += 1
                if progress and passes.count:
                    progress(Progress("searching", 1 - passes.share * (1 - done / len(borders.areas))))
        except KeyboardInterrupt:
            stopped = True
        town.take_in(finished)
        finished.clear()
        give_back_memory()
        if stopped:
            break
    return stopped


def _without_bare_nodes(network: Network, study: Study) -> Network:
    """Sliding leaves most candidates without a span, and every later evaluation would have a row for each."""
    if study.edits or study.is_confined:  # the findings compare its rows with those of the start
        return network
    nodes = network.nodes
    kept = network.used_nodes | network.touched(np.ones(len(network.spans), dtype=bool))
    kept[: len(study.network.nodes)] = kept[ints(network.drops["node"])] = True
    return network.subset(nodes=kept | bools(~nodes["generated"] | nodes["required"] | nodes["forced"]))


def _without_loose_ends(outcome: Outcome, study: Study) -> Outcome:
    """A district that has found a better supply leaves its neighbour's line to the old one idle."""
    network, primary = outcome.network, outcome.design.primary
    needed = network.has_unit | bools(network.nodes["mv_source"])
    if not ((np.bincount(network.ends[primary].ravel(), minlength=len(needed)) == 1) & ~needed).any():
        return outcome
    kept = pruned(
        outcome.problem, primary, network.has_unit | network.touched(holds_of(outcome, study).primary)
    )
    return outcome.with_design(replace(outcome.design, primary=kept))


def _town_breaches(result: Evaluation) -> int:
    return result.excess_kinds + sum(breach.kind in _OF_THE_TOWN for breach in result.violations)
