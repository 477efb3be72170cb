"""The one way from a study to a plan: candidates, problem, search, refining and assessment."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from pseeds_gis.network.network import Network
from pseeds_gis.planning.assess.assemble import assemble, show_candidates
from pseeds_gis.planning.assess.search_notes import effect_of, search_findings
from pseeds_gis.planning.assess.summary import state
from pseeds_gis.planning.blanks import completed, fuse_findings
from pseeds_gis.planning.candidates import with_candidates
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.finer.passes import Passes, coarse_settings
from pseeds_gis.planning.search import searched
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import edits
from pseeds_gis.schema.messages import search as say
from pseeds_gis.store.data import Json, PlanData
from pseeds_gis.study.inputs import as_it_is
from pseeds_gis.study.study import Study
from solver import Evaluation, Options, Progress

Command = Literal["plan", "evaluate", "check"]
#: A confined search mends a good plan, and gets this share of the work that planning its customers would. On
#: the township, three and ten times as much gained under 0.1%.
_CONFINED_EFFORT = 0.1


@dataclass(frozen=True)
class Planned:
    network: Network
    data: PlanData


def plan(
    study: Study,
    command: Command = "plan",
    progress: Callable[[Progress], None] | None = None,
    before_solving: Callable[[], None] = lambda: None,
) -> Planned:
    """`check` stops at the candidates. `evaluate` lays out none, and measures the network as it is."""
    settings, network, notes = study.settings, study.network, list[Finding]()
    if command != "evaluate":
        network, notes = with_candidates(study, coarse_settings(settings) if command == "plan" else settings)
    outcome = Outcome(network, study.layers.catalogue, settings)
    if command == "check":
        return Planned(network, show_candidates(outcome, study))
    before_solving()
    start, sizes = completed(outcome)
    entries: Json = {"before": study.edits.before} if study.edits else {}
    if command == "evaluate":
        outcome = start
        if study.edits and (notes := [*study.edits.notes, *sizes, *fuse_findings(outcome, study.edits)]):
            effect = effect_of(study.edits.before, state(outcome.evaluation, settings))
            study = replace(study, edits=replace(study.edits, notes=notes))
            notes = [edits.EFFECT(effect=effect).at(), *notes]
    else:
        passes = Passes.of(network, _options(study, progress))
        outcome, result, staging = searched(start, study, passes.first)
        if not study.is_stored and (today := _today(start, study)):
            entries.setdefault("before", state(today.evaluation, settings))
            # The search may have begun at an earlier plan, or its method may take no start.
            if _is_better(today.evaluation, outcome.evaluation) and not holds_of(start, study):
                outcome = today
        outcome, result = passes.finish(outcome, start, result, study)
        notes += [
            *search_findings(outcome, start, study),
            *staging,
            *[say.INTERRUPTED().at()] * result.interrupted,
        ]
        search = {"method": settings.search.method, "seed": settings.search.seed}
        entries["search"] = search | {"seconds": result.seconds, "interrupted": result.interrupted}
    return Planned(outcome.network, assemble(outcome, study, command, notes, entries))


def _options(study: Study, progress: Callable[[Progress], None] | None) -> Options:
    search = study.settings.search
    return Options(
        method=search.method,
        seed=search.seed,
        effort=search.effort * (_CONFINED_EFFORT if study.is_confined and len(study.network.units) else 1),
        time_limit_s=search.time_limit_s,
        workers=search.workers,
        scheduler=search.scheduler,
        checkpoint=Path(search.checkpoint) if search.checkpoint else None,
        progress=progress,
    )


def _today(start: Outcome, study: Study) -> Outcome | None:
    """Doing nothing, if anything stands."""
    if start.network.transformers.empty and not (start.network.spans["kind"] == "existing").any():
        return None
    if study.start is None:
        return start
    return replace(start, network=as_it_is(start.network, study.settings))


def _is_better(today: Evaluation, found: Evaluation) -> bool:
    serves_as_many = today.served.sum() >= found.served.sum()
    return bool(today.feasible and serves_as_many and (today.total < found.total or not found.feasible))
