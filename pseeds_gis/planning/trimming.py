"""A finished plan cut down to a goal, branch by branch, and each time priced exactly."""

from dataclasses import replace
from itertools import count

import numpy as np

from pseeds_gis.network.arrays import Bools, Floats, floats
from pseeds_gis.planning.designing import Brief, buildable
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.search import briefly, searched
from pseeds_gis.study.study import Study
from solver.search.goals import Budget, Goal, breaches, standing
from solver.search.reserve import with_heavier_lines
from solver.search.works import Pricing, only_for, works_of

#: While customers wait, losses only settle ties: money spent on them would connect someone.
_LOSS_WEIGHT = 0.02
#: Of the effort or the time limit, for a search that only mends or sizes.
_POLISHING = 0.04
#: Cuts that are priced once one fits, and single customers that are then tried on top.
_CUTS, _ADDITIONS = 4, 3
#: A connection may turn out this much cheaper than its tree says, where it spares a stay or a dead end.
_HOPE = 1.6
#: So many customers, at most, are weighed for an exchange.
_SWAPPED = 40
#: Choices of heavier cable that are priced, at most: poles and changes of cable come on top.
_SIZINGS = 5
#: A budget counts as spent from this share on.
SPENT = 0.98


def lean(brief: Brief) -> Brief:
    """For the least investment."""
    price = brief.study.settings.economics.energy_price_kwh * _LOSS_WEIGHT
    # A budget that is not None makes the search go by true prices alone.
    return brief.with_economics(energy_price_kwh=price, budget=np.inf)


def held_nodes(outcome: Outcome, study: Study) -> Bools:
    """Those that a pin or the scope keeps as they are, whoever is connected."""
    holds, network = holds_of(outcome, study), outcome.network
    held = (
        holds.frozen_nodes | holds.required_nodes | ((holds.units | holds.unsized_units) & network.has_unit)
    )
    return held | network.touched(
        (holds.lines & network.in_service) | (holds.primary & outcome.design.primary)
    )


class Trimmer:
    """The parts of one finished plan."""

    def __init__(self, whole: Outcome, goal: Goal, brief: Brief) -> None:
        result = whole.evaluation
        self.whole, self.goal, self.brief, self.held = whole, goal, brief, held_nodes(whole, brief.study)
        self.kept = result.served & ~goal.optional
        pricing = Pricing(resized=goal.losses, losses=goal.losses, fittings=_fittings(whole))
        works = works_of(whole.problem, whole.design, result, pricing, self.held)
        self.works = works.supplying(goal.choose(works, self.kept))
        self.priced = {result.served.tobytes(): whole}
        self.searching = True

    @property
    def expected(self) -> Bools:
        """The customers of its best part, before that is priced."""
        return self.goal.choose(self.works, self.kept)

    def best(self, *, searching: bool) -> Outcome:
        """While `searching`, a part that breaks a limit is searched to mend that."""
        self.searching = searching
        if not isinstance(self.goal, Budget):
            self._part(self.expected)
        elif self.goal.overrun(self.whole.evaluation):
            self._cut(self.goal)
            self._add(self.goal)
        return self._best()

    def _best(self) -> Outcome:
        unavoidable = breaches(self.whole.evaluation)
        return max(self.priced.values(), key=lambda part: standing(self.goal, part.evaluation, unavoidable))

    def _cut(self, goal: Budget) -> None:
        """The tree's prices are a little off for a part, so each cut is corrected by the one before it."""
        money, too_much = goal.money, np.inf
        for turn in count(1):
            chosen = replace(goal, money=money).choose(self.works, self.kept)
            known, part = chosen.tobytes() in self.priced, self._part(chosen)
            price, spare = self.works.price_of(chosen), goal.money - part.evaluation.investment
            if goal.overrun(part.evaluation):
                too_much = min(too_much, price)
            fits = not goal.overrun(self._best().evaluation)
            if (fits and (known or turn >= _CUTS)) or (spare < 0 and not (chosen & goal.optional).any()):
                return
            # A cut that keeps failing is made ever deeper.
            money = min(
                price + spare * (1 if fits or turn <= _CUTS else 2 ** (turn - _CUTS)),
                too_much - 1,
                money if known else np.inf,
            )

    def _add(self, goal: Budget) -> None:
        """One more customer at a time, the cheapest of the highest priority first."""
        failed = np.zeros(len(self.kept), dtype=bool)
        while failed.sum() < _ADDITIONS:
            best = self._best()
            served, spare = best.evaluation.served, goal.money - best.evaluation.investment
            extra = self.works.additions(served)
            rows = np.flatnonzero(self.works.offered & ~served & ~failed & (extra <= _HOPE * spare))
            if not len(rows):
                return
            row = rows[np.lexsort((extra[rows], -goal.priority[rows]))[0]]
            self._part(served | (np.arange(len(served)) == row))
            failed[row] = self._best() is best

    def filled(self) -> Outcome | None:
        """Its best part if that spends the budget, or one that does with a dearer customer for a cheaper.

        As many are connected, and the next stage has that much less to pay.
        """
        goal, best = self.goal, self._best()
        assert isinstance(goal, Budget)
        served, least = best.evaluation.served, SPENT * goal.money
        if best.evaluation.investment >= least:
            return best
        swaps, price = [], self.works.price_of(served) - best.evaluation.investment
        new = np.flatnonzero(served & goal.optional)
        for out in new[:: len(new) // _SWAPPED + 1].tolist():
            fewer = served & (np.arange(len(served)) != out)
            cost = self.works.price_of(fewer) - price + self.works.additions(fewer)
            fitting = (
                self.works.offered
                & ~served
                & (goal.priority == goal.priority[out])
                & (cost >= least)
                & (cost <= goal.money)
            )
            swaps += [
                (abs(cost[row] - (least + goal.money) / 2), out, row)
                for row in np.flatnonzero(fitting).tolist()
            ]
        for _, out, row in sorted(swaps)[:_ADDITIONS]:
            result = (part := self._part(served ^ np.isin(np.arange(len(served)), (out, row)))).evaluation
            if least <= result.investment <= goal.money and breaches(result) <= breaches(best.evaluation):
                return part
        return None

    def _part(self, customers: Bools) -> Outcome:
        if (key := customers.tobytes()) not in self.priced:
            whole, study = self.whole, self.brief.study
            design = only_for(whole.problem, whole.design, whole.evaluation, customers, self.held)
            part = buildable(replace(whole.with_design(design), bare=False), study)
            # Fewer customers can leave the phases further out of balance.
            if self.searching and breaches(part.evaluation) > breaches(whole.evaluation):
                again = _polished(
                    part, lean(self.brief) if isinstance(self.goal, Budget) else self.brief, study
                )
                part = min(part, again, key=lambda outcome: breaches(outcome.evaluation))
            self.priced[key] = part
        return self.priced[key]


def _fittings(exact: Outcome) -> Floats:
    """Per node, its assemblies. A cut only moves a dead end, so its cost goes to the line's first pole."""
    result, cost = exact.evaluation, floats(exact.fittings["assy_cost"]).copy()
    onward = np.bincount(result.parent[result.parent >= 0], minlength=len(cost))
    fitted, passed = cost + result.stay_cost, (onward == 1) & (result.parent >= 0)
    usual = np.median(fitted[passed]) if passed.any() else 0.0
    for end in np.flatnonzero((onward == 0) & (result.parent >= 0) & (fitted > usual)).tolist():
        first = end
        while passed[result.parent[first]] and result.pole_cost[result.parent[first]] > 0:
            first = result.parent[first]
        cost[end] -= fitted[end] - usual
        cost[first] += fitted[end] - usual
    return cost


def with_lower_losses(exact: Outcome, budget: float, brief: Brief) -> Outcome:
    """With the money that connects nobody spent on larger sizes, as far as they pay."""
    spare, before = budget - exact.evaluation.investment, exact.evaluation
    if spare <= 0 or not before.served.any():
        return exact
    seen = replace(exact, settings=brief.start.settings, bare=False).evaluation.investment
    for share in (1.0, 0.5):  # a heavier cable may need stronger poles, which the search does not see
        found = _polished(exact, brief.with_economics(budget=seen + share * spare), brief.study)
        if found.evaluation.investment <= budget:
            return found if _is_as_sound(found, exact) and found.evaluation.total < before.total else exact
    return exact


def with_reserve(exact: Outcome, budget: float, study: Study) -> Outcome:
    """With the last of the budget in heavier cable near the transformers, which leaves room for more load."""
    holds, share = holds_of(exact, study), 1.0
    free = ~(holds.lines | holds.fuses | exact.network.frozen_spans)
    for _ in range(_SIZINGS):
        if (spent := exact.evaluation.investment) >= SPENT * budget:
            break
        design = with_heavier_lines(
            exact.problem, exact.design, exact.evaluation, free, share * (budget - spent)
        )
        if np.array_equal(design.conductor, exact.design.conductor):
            break
        found = buildable(replace(exact.with_design(design), bare=False), study)
        if found.evaluation.investment <= budget and _is_as_sound(found, exact):
            exact = found
        else:
            share *= 0.6
    return exact


def _is_as_sound(found: Outcome, before: Outcome) -> bool:
    now, then = found.evaluation, before.evaluation
    same = np.array_equal(now.served, then.served)
    return same and breaches(now) <= breaches(then) and now.excess_kinds <= then.excess_kinds


def _polished(exact: Outcome, brief: Brief, study: Study) -> Outcome:
    """Searched once more by the brief's prices, with the same customers and transformers' places."""
    options = briefly(brief.options, _POLISHING, polish=True)
    found = searched(
        replace(exact, settings=brief.start.settings, bare=False), brief.searched_study, options
    )[0]
    return buildable(found, study)
