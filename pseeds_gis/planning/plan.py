"""The one way from a study to a plan: candidates, problem, search, refining, finishing and assessment."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Literal

from pseeds_gis.memory import give_back_memory
from pseeds_gis.network.network import Network
from pseeds_gis.planning.assess.assemble import assemble, show_candidates
from pseeds_gis.planning.blanks import completed
from pseeds_gis.planning.deciding import as_drawn, at_least_cost, for_request, in_packages
from pseeds_gis.planning.mend.again import ready_to_mend, without_packages
from pseeds_gis.planning.mend.breaches import broken_circuits
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.pegging import laid_out
from pseeds_gis.planning.request.account import with_account
from pseeds_gis.planning.tender.numbers import numbered
from pseeds_gis.schema.findings import Finding
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.origin import ORIGIN
from pseeds_gis.study.lots import lot_areas
from pseeds_gis.study.study import Study
from solver import Progress

Command = Literal["plan", "evaluate", "check", "connect"]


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
    del network, outcome  # a town's candidates are large, and only `start` is to hold them
    if command == "evaluate":
        done = as_drawn(start, study, sizes)
    elif command == "connect":
        done = for_request(start, study)
    else:
        done = in_packages(start, study, sizes, progress) if mends else at_least_cost(start, study, progress)
    del start
    outcome = numbered(done.outcome, done.study)
    give_back_memory()
    entries = ({"before": study.edits.before} if study.edits else {}) | done.entries
    if study.edits and (command == "evaluate" or mends or study.is_confined):
        entries[ORIGIN] = study.edits.origin and asdict(study.edits.origin)
    if done.listing:
        entries["mend"] = {"still_broken": outcome.unit_ids[broken_circuits(outcome)].tolist()}
    data = assemble(outcome, done.study, command, [*notes, *done.notes], entries, done.listing)
    if done.needed_anyway is not None:
        data = with_account(data, outcome, done.needed_anyway)
    return Planned(outcome.network, data)
