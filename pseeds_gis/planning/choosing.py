"""The plan for the customers that a goal chooses.

The solver first chooses among the coarse candidates, at prices that the passes still lower, so it is asked
for too much. That plan is refined, and the solver chooses again among its lines alone, for a little too much.
The rest is trimmed at the exact price.
"""

import time
from dataclasses import replace

import numpy as np

from pseeds_gis.network.arrays import Bools
from pseeds_gis.network.assets import WAITS
from pseeds_gis.planning.designing import Brief, Designed, buildable
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.finer.passes import Passes
from pseeds_gis.planning.search import Searchable, briefly
from pseeds_gis.planning.trimming import SPENT, Trimmer, held_nodes, lean, with_lower_losses, with_reserve
from pseeds_gis.study.study import Study
from solver import Design, Options, Result
from solver.search.budget import FEW, Chooser, Tried
from solver.search.goals import Budget, Goal, Merit, breaches, standing
from solver.search.works import only_for

#: The share by which too much is asked for: before the passes, and where only the finishing steps follow.
_COARSE_SURPLUS, _FINE_SURPLUS = 0.08, 0.015
#: Among few customers it is at least the share of this many, up to a limit.
_SPARE_CUSTOMERS, _MOST_SURPLUS = 2.5, 0.15
#: With no more customers than this, one of them counts, so choices that nearly fit are finished too.
_HANDFUL = 25
#: Choices that are finished, at most, on one set of candidates.
_ROUNDS = 3
#: Of the effort or the time limit, for choosing among the lines of a refined plan.
_FINE_SHARE = 0.4
#: The plan for everyone is searched too if, merely cut down, it connects this share of the best count.
_NEARLY = 0.94
#: Where less than this share is spent, the rest is too much to put into heavier cable, and is left over.
_LEAST_FOR_RESERVE = 0.9
#: Of the progress, for the first choice.
_CHOOSING = 0.6


def chosen_for(goal: Goal, everyone: Designed, brief: Brief) -> Designed:
    """`everyone` is the plan that leaves none of the goal's customers out. The brief has no budget."""
    began, choice = time.perf_counter(), _Choice(goal, everyone, brief)
    try:
        if not choice.interrupted:
            choice.search()
    except KeyboardInterrupt:
        choice.interrupted = True
    plan = choice.best()
    seconds = everyone.result.seconds + time.perf_counter() - began
    return replace(plan, result=replace(everyone.result, seconds=seconds, interrupted=choice.interrupted))


def leaving_out(outcome: Outcome, customers: Bools, reason: str, study: Study) -> Outcome:
    """Without these customers and the works that only they need. Their mark keeps a search from them."""
    if (customers & outcome.evaluation.served).any():
        held = held_nodes(outcome, study)
        outcome = outcome.with_design(
            only_for(outcome.problem, outcome.design, outcome.evaluation, ~customers, held)
        )
    return outcome.labelled(
        customers={"left_out": outcome.network.customers["left_out"].mask(customers, reason)}
    )


class _Choice:
    """The finished plans that have been found for a goal, each with the larger one that it is a part of."""

    def __init__(self, goal: Goal, everyone: Designed, brief: Brief) -> None:
        self.goal, self.everyone, self.brief = goal, everyone, brief
        self.interrupted, self.unavoidable = everyone.result.interrupted, breaches(everyone.exact.evaluation)
        self.searched_by = lean(brief) if isinstance(goal, Budget) else brief
        self.has_passes = Passes.of(brief.start.network, brief.options).count > 0
        self.plans: list[tuple[Designed, Trimmer]] = []

    def search(self) -> None:
        everyone, goal = self.everyone, self.goal
        self._choose_afresh(everyone, self.searched_by.during(0, _CHOOSING))
        if isinstance(goal, Budget) and self.plans and not self.interrupted:
            # A priority that only seemed in reach has left a plan with few others to spend its money on.
            missed = (goal.priority > 0) & goal.optional & ~self._leader()[0].exact.evaluation.served
            if any(trimmer.whole.evaluation.served[missed].any() for _, trimmer in self.plans):
                rest = leaving_out(everyone.exact, missed, WAITS, self.brief.study)
                self._choose_afresh(
                    replace(everyone, exact=buildable(rest, self.brief.study)), self.searched_by.during(1, 1)
                )
        if self.has_passes and isinstance(self.goal, Budget) and not self.interrupted:
            reached = Trimmer(everyone.exact, self.goal, self.brief).expected.sum()
            if not self.plans or reached >= _NEARLY * self._leader()[0].exact.evaluation.served.sum():
                self._choose_within(everyone)

    def _choose_afresh(self, whole: Designed, brief: Brief) -> None:
        """Among the coarse candidates, and the customers that the whole plan serves."""
        others = self.goal.optional & ~whole.exact.evaluation.served
        first = leaving_out(whole.first, ~whole.exact.evaluation.served, WAITS, brief.study)
        search = Searchable.of(leaving_out(brief.start, others, WAITS, brief.study), brief.searched_study)
        self._choose(
            replace(whole, first=first), search, replace(brief.options, start=search.begun), coarse=True
        )

    def _choose_within(self, plan: Designed, start: Design | None = None) -> None:
        """Among a refined plan's own lines. Its other poles have slid, so they may no longer be sites."""
        if self.goal.optional.sum() <= FEW:  # every choice has had its search
            return
        brief, network = self.searched_by, plan.found.network
        sites = network.nodes["site"] & (network.has_unit | network.has_transformer_today)
        found = replace(
            plan.found, network=network.assign(nodes={"site": sites}), settings=brief.start.settings
        )
        found = leaving_out(found, ~plan.exact.evaluation.served, WAITS, brief.study)
        search = Searchable.of(found, brief.searched_study)
        options = replace(briefly(brief.options, _FINE_SHARE), start=start and search.seen(start))
        self._choose(replace(plan, found=found), search, options, coarse=False)

    def _choose(self, whole: Designed, search: Searchable, options: Options, *, coarse: bool) -> None:
        """The search has the candidates of the whole plan's `first` if `coarse`, or else of its `found`."""
        goal, known = self.goal, whole.first if coarse else whole.found
        chooser = Chooser(search.problem, options, goal.among(search.customers), search.seen(known.design))
        aim, refines = self._aim(search, chooser.everyone, known, whole.exact), coarse and self.has_passes
        count = (goal.optional & known.evaluation.served).sum()
        if isinstance(goal, Budget):
            count *= min(goal.money / max(whole.exact.evaluation.investment, 1), 1)
        surplus = np.clip(
            _SPARE_CUSTOMERS / max(count, 1), _COARSE_SURPLUS if refines else _FINE_SURPLUS, _MOST_SURPLUS
        )
        tried: Tried | None = chooser.best(aim.scaled(1 + surplus))
        if not isinstance(goal, Budget) and self._serves_all(chooser, aim):
            return
        chooser.options, finished = replace(chooser.options, progress=None), set[bytes]()
        for turn in range(_ROUNDS):
            self.interrupted |= chooser.interrupted
            if tried is None or self.interrupted:
                return
            finished.add(tried.evaluation.served.tobytes())
            found = search.outcome_of(tried.design)
            plan = (
                self._refined(found, turn)
                if coarse
                else replace(whole, exact=buildable(found, self.brief.study))
            )
            fits = not goal.overrun(plan.exact.evaluation)
            self._add(plan)
            if self.interrupted or not isinstance(goal, Budget):
                return
            if refines and not fits:
                self._choose_within(plan)
            aim = self._aim(search, tried, found, plan.exact)
            if self.interrupted or not (
                fits or count <= _HANDFUL or goal.overrun(self._leader()[0].exact.evaluation)
            ):
                return
            chooser.best(aim.scaled(1 + surplus * fits))
            tried = self._next(chooser, aim.scaled(1 + surplus), search, finished, boldest=fits)

    @staticmethod
    def _serves_all(chooser: Chooser, aim: Goal) -> bool:
        return bool((chooser.best_so_far(aim).evaluation.served >= chooser.everyone.evaluation.served).all())

    def _aim(self, search: Searchable, tried: Tried, seen: Outcome, exact: Outcome) -> Goal:
        """The goal in the prices of the search, as they compare with the exact ones for this design."""
        goal, price = self.goal.among(search.customers), self.goal.price(seen.evaluation)
        if price > 0 and goal.price(exact.evaluation) > 0:
            goal = goal.scaled(price / goal.price(exact.evaluation))
        if isinstance(goal, Budget):  # what is held or frozen is not in the search's problem
            goal = replace(goal, money=goal.money - price + tried.evaluation.investment)
        return goal

    def _next(
        self, chooser: Chooser, aim: Goal, search: Searchable, finished: set[bytes], *, boldest: bool
    ) -> Tried | None:
        """Of the designs that may fit and would beat the best plan, the boldest or else the cheapest."""
        assert isinstance(aim, Budget)
        best = self._leader()[0].exact.evaluation
        is_sound = breaches(best) <= self.unavoidable and not self.goal.overrun(best)
        least = aim.counts(best.served[search.customers]) if is_sound else ()
        hopeful = [
            tried
            for tried in chooser.tried
            if tried.evaluation.served.tobytes() not in finished
            and aim.counts(tried.evaluation.served) > least
            and breaches(tried.evaluation) <= breaches(chooser.everyone.evaluation)
            and not aim.overrun(tried.evaluation)
        ]
        if boldest or not is_sound:
            return max(hopeful, key=lambda tried: chooser.standing(aim, tried), default=None)
        return min(hopeful, key=lambda tried: tried.evaluation.investment, default=None)

    def _refined(self, first: Outcome, turn: int) -> Designed:
        brief = self.searched_by.during(1 if turn else _CHOOSING, 1)
        first = leaving_out(first, self.goal.optional & ~first.evaluation.served, WAITS, brief.study)
        plan = brief.refined(
            first, Result(first.design, first.evaluation, 0.0, ()), priced_by=self.brief.study
        )
        self.interrupted |= plan.result.interrupted
        return plan

    def _add(self, plan: Designed) -> None:
        trimmer = Trimmer(plan.exact, self.goal, self.brief)
        self.plans.append((replace(plan, exact=trimmer.best(searching=not self.interrupted)), trimmer))

    def _standing(self, exact: Outcome) -> Merit:
        return standing(self.goal, exact.evaluation, self.unavoidable)

    def _leader(self) -> tuple[Designed, Trimmer]:
        return max(self.plans, key=lambda pair: self._standing(pair[0].exact))

    def best(self) -> Designed:
        """Of those that were found, the plan for everyone cut down, and the plan that was started from."""
        goal, brief = self.goal, self.brief
        if not self.plans or not isinstance(goal, Budget) or self._may_be_beaten_by_a_cut(goal):
            self._add(self.everyone)
        plan = self._leader()[0]
        exact = plan.exact
        if isinstance(goal, Budget) and not self.interrupted:
            exact = self._spent(goal)
        if brief.may_keep_start and brief.start.evaluation.served.any():
            earlier = Trimmer(brief.finished_start(), goal, brief).best(searching=not self.interrupted)
            exact = earlier if self._is_as_good(earlier, exact) else exact
        return replace(plan, exact=exact)

    def _may_be_beaten_by_a_cut(self, goal: Budget) -> bool:
        best = self._leader()[0].exact.evaluation
        expected = Trimmer(self.everyone.exact, goal, self.brief).expected
        return bool(breaches(best) or goal.overrun(best) or goal.counts(expected) >= goal.counts(best.served))

    def _spent(self, goal: Budget) -> Outcome:
        """The best plan, with the money that connects nobody more put to use for the next stage."""
        best, least = self._leader()[0].exact, SPENT * goal.money
        exact = with_lower_losses(best, goal.money, self.brief)
        if exact.evaluation.investment < min(least, best.evaluation.investment) and self._has_grown(exact):
            best = self._leader()[0].exact
            exact = with_lower_losses(best, goal.money, self.brief)
        if exact.evaluation.investment >= least or exact.evaluation.served[goal.optional].all():
            return exact
        for plan, trimmer in self.plans:
            if self._standing(plan.exact)[:-1] == self._standing(best)[:-1] and (full := trimmer.filled()):
                return full
        if exact.evaluation.investment < _LEAST_FOR_RESERVE * goal.money:
            return exact
        return with_reserve(exact, goal.money, self.brief.study)

    def _has_grown(self, cheaper: Outcome) -> bool:
        """Whether the money that a cheaper design of the best plan has freed connects any more."""
        plan = self._leader()[0]
        if len(cheaper.network.spans) == len(plan.found.network.spans):  # no further pole has come between
            # It may be cheaper for the taps that finishing has set, so its own network is searched.
            found = replace(cheaper, bare=False).with_design(plan.found.design)
            whole = replace(plan, found=found, exact=buildable(found, self.brief.study))
            self._choose_within(whole, replace(cheaper.design, fuse=None))
        return self._standing(self._leader()[0].exact)[:-1] > self._standing(cheaper)[:-1]

    def _is_as_good(self, earlier: Outcome, found: Outcome) -> bool:
        """People may know the earlier plan, so it is not changed for a trivial gain."""
        then, now, least_gain = self._standing(earlier), self._standing(found), self.brief.study.least_gain
        if then[:-1] != now[:-1]:
            return then > now
        gain = (
            earlier.evaluation.total - found.evaluation.total
            if isinstance(self.goal, Budget)
            else now[-1] - then[-1]
        )
        return gain <= least_gain * earlier.evaluation.total
