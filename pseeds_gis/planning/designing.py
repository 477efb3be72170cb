"""The plan for given customers: a search, its passes, and the exact price of what they find."""

from dataclasses import dataclass, replace

from pseeds_gis.memory import give_back_memory
from pseeds_gis.planning.finishing import finished
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.pegging import by_true_settings
from pseeds_gis.planning.primary.refit import mended, refitted
from pseeds_gis.planning.refine.districts.borders import is_large
from pseeds_gis.planning.refine.districts.finishing import after_passes
from pseeds_gis.planning.refine.finer.passes import Passes
from pseeds_gis.planning.refine.ridges import has_span_breach, with_further_poles
from pseeds_gis.planning.search import briefly, searched
from pseeds_gis.planning.surveyed import fitted_to_pegs
from pseeds_gis.settings.model import Settings
from pseeds_gis.study.inputs import as_it_is
from pseeds_gis.study.study import Study
from solver import Evaluation, Options, Progress, Result
from solver.search.choices import rank
from solver.search.goals import breaches
from solver.search.held.designs import shortfall

#: Each may halve a span that is too low.
_FURTHER_POLE_ROUNDS = 4
#: Searches that go on from a first one that breaks a limit, while each comes nearer to holding it.
_FURTHER_LAYOUTS = 2


@dataclass(frozen=True)
class Designed:
    first: Outcome  #: among the coarse candidates
    found: Outcome  #: after the passes, at the prices that a search sees
    exact: Outcome
    result: Result  #: for the time that it took, and whether Ctrl-C ended it


@dataclass(frozen=True)
class Brief:
    """What is searched, and how. `start` has the settings to search by, and `study` the true ones."""

    start: Outcome
    study: Study
    options: Options

    def with_economics(self, **changes: float | None) -> "Brief":
        start, true = self.start, with_economics(self.study.settings, **changes)
        settings = (
            true if start.settings is self.study.settings else with_economics(start.settings, **changes)
        )
        return replace(
            self, start=replace(start, settings=settings), study=replace(self.study, settings=true)
        )

    def during(self, first: float, last: float) -> "Brief":
        """As this part of the progress of a longer run."""
        if not (progress := self.options.progress) or (first, last) == (0, 1):
            return self

        def report(step: Progress) -> None:
            if step.stage == "searching" or (step.stage == "compiling" and not first):
                progress(replace(step, done=first + (last - first) * step.done, cost=None))

        return replace(self, options=replace(self.options, progress=report))

    def designed(self) -> Designed:
        passes = Passes.of(self.start.network, self.options)
        # A start or a budget has to be weighed at true prices.
        is_afresh = not (self.study.is_stored or self.study.start)
        foresight = is_afresh and self.study.settings.economics.budget is None and passes.count > 0
        first, result = searched(self.start, self.searched_study, passes.first, foresight=foresight)
        if foresight:
            first, result = self._laid_out_further(first, result, passes.share)
            result = replace(result, evaluation=first.evaluation)  # the one with foresight is of no more use
        return self.refined(first, result)

    def _laid_out_further(self, first: Outcome, result: Result, share: float) -> tuple[Outcome, Result]:
        """The passes keep the transformers, so a layout that breaks a limit is worth more work first."""
        for turn in range(_FURTHER_LAYOUTS):
            if first.evaluation.feasible or result.interrupted or self.options.time_limit_s:
                break
            options = replace(briefly(self.options, share), seed=self.options.seed + turn + 1)
            found, more = searched(first, self.searched_study, options, foresight=True)
            result = replace(more, seconds=result.seconds + more.seconds)
            if shortfall(found.evaluation) >= shortfall(first.evaluation):
                break
            first = found
        return first, result

    def refined(self, first: Outcome, result: Result, priced_by: Study | None = None) -> Designed:
        """What a first search found, after the passes. It may be finished by another study's prices."""
        start, study, options = self.start, self.searched_study, self.options
        outcome = refitted(first, study, None if result.interrupted else options)
        # The search may have begun at an earlier plan, or its method may take no start.
        today = None if study.is_stored else doing_nothing(start, study)
        if today and _is_better(today.evaluation, outcome.evaluation) and not holds_of(start, study):
            outcome = today
        passes = Passes.of(start.network, options).starting_from(study.start)
        first_breaches = breaches(first.evaluation)
        for stale in {start, first} - {outcome}:
            stale.put_aside()
        plans: list[Designed] = []
        for turn in range(study.settings.graph.poles_per_span if passes.count else 1):
            outcome, result = after_passes(replace(passes, turn=turn), outcome, start, result, study)
            if not result.interrupted:
                outcome = mended(outcome, first_breaches, study, options, self.study)
            for coarse in {self.start, first} - {outcome}:  # only a goal or an edit asks for them again
                coarse.put_on_disk()
            plans.append(Designed(first, outcome, buildable(outcome, priced_by or self.study), result))
            if result.interrupted:
                break
            start = outcome
        # A further turn gains by a search's prices, which the exact ones may not bear out.
        return replace(min(plans, key=lambda plan: rank(plan.exact.evaluation)), result=result)

    @property
    def searched_study(self) -> Study:
        return replace(self.study, settings=self.start.settings)

    @property
    def may_keep_start(self) -> bool:
        """Whether the start is an earlier plan, which no edit has ruled out."""
        if not ((study := self.study).is_stored or study.start):
            return False
        network = self.start.network
        bare = network.nodes["pinned"] & ~network.touched(network.in_service | self.start.design.primary)
        return not (len(study.background["ruled_out"]) or bare.any())

    def finished_start(self) -> Outcome:
        return finished(fitted_to_pegs(by_true_settings(self.start, self.study), self.study), self.study)

    def no_dearer(self, outcome: Outcome) -> Outcome:
        """The plan that was started from, if the search gained only by its estimates."""
        if not (self.study.settings.construction.structures and self.may_keep_start):
            return outcome
        if self.start.evaluation.served.sum() < outcome.evaluation.served.sum():
            return outcome
        kept = self.finished_start()
        if kept.evaluation.excess_kinds > outcome.evaluation.excess_kinds:
            return outcome
        return kept if _is_better(kept.evaluation, outcome.evaluation) else outcome


def with_economics(settings: Settings, **changes: float | None) -> Settings:
    return settings.model_copy(update={"economics": settings.economics.model_copy(update=changes)})


def buildable(found: Outcome, study: Study) -> Outcome:
    """Finished by the study's own settings, and with further poles where its spans need them."""
    found.put_aside()
    found = fitted_to_pegs(by_true_settings(found, study), study)
    best = latest = finished(found, study)
    found.put_aside()
    for _ in range(_FURTHER_POLE_ROUNDS):
        if (network := with_further_poles(latest, study)) is None:
            break
        del latest  # a town's is large
        give_back_memory()
        latest = finished(replace(found, network=network), study)
        if breaches(latest.evaluation) < breaches(best.evaluation):
            best = latest
        elif is_large(network) and not has_span_breach(latest):
            break  # halving cures a span in the end, but a pole's load may only pass to the next
    return best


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
