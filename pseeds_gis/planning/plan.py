"""The one way from a study to a plan: candidates, problem, search, refining, finishing and assessment."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from pseeds_gis.network.network import Network
from pseeds_gis.planning.assess.assemble import assemble, show_candidates
from pseeds_gis.planning.assess.layers.packages import stored_listing
from pseeds_gis.planning.assess.search_notes import effect_of, search_findings
from pseeds_gis.planning.assess.summary import state
from pseeds_gis.planning.best import within_budget
from pseeds_gis.planning.blanks import completed, fuse_findings
from pseeds_gis.planning.designing import doing_nothing
from pseeds_gis.planning.finishing import finished
from pseeds_gis.planning.mend.again import ready_to_mend, unmended, without_packages
from pseeds_gis.planning.mend.breaches import broken_circuits
from pseeds_gis.planning.mend.programme import programme
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.pegging import by_true_settings, laid_out
from pseeds_gis.planning.primary.supply import foreseen, supplied
from pseeds_gis.planning.surveyed import with_mending_told
from pseeds_gis.planning.tender.numbers import numbered
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import edits
from pseeds_gis.schema.messages import search as say
from pseeds_gis.store.data import Json, PlanData
from pseeds_gis.study.lots import lot_areas
from pseeds_gis.study.study import Study
from solver import Options, Progress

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
    mends = command == "plan" and study.settings.search.mend
    if mends:
        study = ready_to_mend(study)
    elif command == "plan":
        study = replace(study, network=without_packages(study.network))
    settings, network, notes = study.settings, study.network, list[Finding]()
    study = replace(study, lots=lot_areas(study))
    searched_by = settings
    if command != "evaluate":
        network, searched_by, notes = laid_out(study, coarse=command == "plan" and not mends)
    outcome = Outcome(network, study.layers.catalogue, searched_by)
    if command == "check":
        return Planned(network, show_candidates(replace(outcome, settings=settings), study))
    before_solving()
    start, sizes = completed(outcome)
    entries: Json = {"before": study.edits.before} if study.edits else {}
    listing = stored_listing(study) if command == "evaluate" else None
    if command == "evaluate":
        outcome = finished(start, study)
        if study.edits and (notes := [*study.edits.notes, *sizes, *fuse_findings(outcome, study.edits)]):
            effect = effect_of(study.edits.before, state(outcome.evaluation, settings))
            study = replace(study, edits=replace(study.edits, notes=notes))
            notes = [edits.EFFECT(effect=effect).at(), *notes]
    elif mends:
        done = programme(unmended(start, study), study, progress)
        outcome, listing = done.outcome, done.listing
        notes += [*(study.edits.notes if study.edits else ()), *sizes, *done.notes]
        entries["before"] = state(done.before.evaluation, settings)
        search = {"method": "mend", "seed": settings.search.seed}
        entries["search"] = search | {"seconds": done.seconds, "interrupted": False}
    else:
        if not study.is_stored and (today := doing_nothing(start, study)):
            entries.setdefault("before", state(supplied(today).evaluation, settings))
        start = foreseen(start)
        outcome, result, staging = within_budget(start, study, _options(study, progress))
        study = with_mending_told(study, outcome)
        notes += [
            *search_findings(outcome, by_true_settings(start, study) if study.is_confined else start, study),
            *staging,
            *[say.INTERRUPTED().at()] * result.interrupted,
        ]
        search = {"method": settings.search.method, "seed": settings.search.seed}
        entries["search"] = search | {"seconds": result.seconds, "interrupted": result.interrupted}
    outcome = numbered(outcome, study)
    if listing:
        entries["mend"] = {"still_broken": outcome.unit_ids[broken_circuits(outcome)].tolist()}
    return Planned(outcome.network, assemble(outcome, study, command, notes, entries, listing))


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
