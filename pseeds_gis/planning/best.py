"""The best plan that can be built: the search and its passes, held to the budget at exact prices."""

from dataclasses import replace

from pseeds_gis.planning.finishing import finished, is_over_budget
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.pegging import by_true_settings
from pseeds_gis.planning.primary.refit import mended, refitted
from pseeds_gis.planning.refine.finer.passes import Passes
from pseeds_gis.planning.refine.ridges import with_further_poles
from pseeds_gis.planning.search import searched
from pseeds_gis.planning.surveyed import with_short_spans
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import search as say
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.study.inputs import as_it_is
from pseeds_gis.study.study import Study
from solver import Evaluation, Options, Result

#: Searches with a lower budget, where the exact price passes the one that the search held.
_BUDGET_RETRIES = 3
#: Each may halve a span that is too low.
_FURTHER_POLE_ROUNDS = 4


def within_budget(start: Outcome, study: Study, options: Options) -> tuple[Outcome, Result, list[Finding]]:
    """The finished plan. While only its exact price passes the budget, the search is given that much less."""
    found, result, staging = _best(start, replace(study, settings=start.settings), options)
    outcome, economics = _buildable(found, study), study.settings.economics
    staging = [_restated(note, found, outcome) for note in staging]
    unseen = outcome.evaluation.investment - found.evaluation.investment
    for _ in range(_BUDGET_RETRIES):
        if result.interrupted or is_over_budget(found) or not is_over_budget(outcome):
            break
        lower = economics.model_copy(update={"budget": max(start.problem.economics.budget - unseen, 0.0)})
        settings, spent_s = start.settings.model_copy(update={"economics": lower}), result.seconds
        found, result, said = _best(
            replace(start, settings=settings),
            replace(study, settings=settings),
            replace(options, checkpoint=None),
        )
        exact = _buildable(found, study)
        result = replace(result, seconds=spent_s + result.seconds)
        if exact.evaluation.investment < outcome.evaluation.investment:
            outcome, staging = exact, [_restated(note, found, exact) for note in said]
        unseen += max(exact.evaluation.investment - start.problem.economics.budget, 0.0)
    return outcome, result, staging


def _best(start: Outcome, study: Study, options: Options) -> tuple[Outcome, Result, list[Finding]]:
    passes = Passes.of(start.network, options)
    first, result, staging = searched(start, study, passes.first)
    outcome = refitted(first, study, None if result.interrupted else options)
    # The search may have begun at an earlier plan, or its method may take no start.
    today = None if study.is_stored else doing_nothing(start, study)
    if today and _is_better(today.evaluation, outcome.evaluation) and not holds_of(start, study):
        outcome = today
    outcome, result = passes.finish(outcome, start, result, study)
    return outcome if result.interrupted else mended(outcome, first, study, options), result, staging


def _buildable(found: Outcome, study: Study) -> Outcome:
    """Finished by the study's own settings, and with further poles where its spans need them."""
    found = with_short_spans(by_true_settings(found, study), study)
    best = latest = finished(found, study)
    for _ in range(_FURTHER_POLE_ROUNDS):
        if (network := with_further_poles(latest, study)) is None:
            break
        latest = finished(replace(found, network=network), study)
        best = min(
            best, latest, key=lambda outcome: sum(v.kind != "budget" for v in outcome.evaluation.violations)
        )
    return best


def no_dearer(outcome: Outcome, start: Outcome, study: Study) -> Outcome:
    """The plan that was started from, if the search gained only by its estimates. Edits may rule it out."""
    network = start.network
    bare = network.nodes["pinned"] & ~network.touched(network.in_service | start.design.primary)
    if not study.settings.construction.structures or len(study.background["ruled_out"]) or bare.any():
        return outcome
    if (
        not (study.is_stored or study.start)
        or start.evaluation.served.sum() < outcome.evaluation.served.sum()
    ):
        return outcome
    kept = finished(with_short_spans(by_true_settings(start, study), study), study)
    if kept.evaluation.excess_kinds > outcome.evaluation.excess_kinds:
        return outcome
    return kept if _is_better(kept.evaluation, outcome.evaluation) else outcome


def _restated(stage: Finding, found: Outcome, exact: Outcome) -> Finding:
    """With the planner's own budget, and with the price of serving everyone raised as this plan's was."""
    assert isinstance(stage.message, Phrase)
    values, seen = stage.message.values, found.evaluation.investment
    investment = values["investment"] * (exact.evaluation.investment / seen if seen > 0 else 1.0)
    return say.BUDGET_STAGE(
        **values | {"budget": exact.problem.economics.budget, "investment": investment}
    ).at()


def doing_nothing(start: Outcome, study: Study) -> Outcome | None:
    """The network as it is today, if anything stands."""
    if start.network.transformers.empty and not (start.network.spans["kind"] == "existing").any():
        return None
    if study.start is None:
        return start
    return replace(start, network=as_it_is(start.network, study.settings))


def _is_better(today: Evaluation, found: Evaluation) -> bool:
    serves_as_many = today.served.sum() >= found.served.sum()
    return bool(today.feasible and serves_as_many and (today.total < found.total or not found.feasible))
