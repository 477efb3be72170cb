"""The best plan that can be built: for everyone, then without those off the grid, then within the budget."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Bools, bools, floats
from pseeds_gis.network.assets import OFF_GRID, WAITS
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.choosing import chosen_for, leaving_out
from pseeds_gis.planning.connection_costs import quotes
from pseeds_gis.planning.designing import Brief, Designed, buildable
from pseeds_gis.planning.finishing import held_to_budget, is_over_budget
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import search as say
from pseeds_gis.study.study import Study
from solver import Options, Progress, Result
from solver.search.goals import Budget, OffGrid

#: Searches with a lower budget, where the exact price passes the one that the search held.
_BUDGET_RETRIES = 3
#: A choice of customers searches for about twice its time limit in all, so it gets this share of the first.
_FURTHER_TIME = 0.5


def within_budget(start: Outcome, study: Study, options: Options) -> tuple[Outcome, Result, list[Finding]]:
    """The finished plan. It is made without the budget first, so one that it fits changes nothing."""
    economics, free = study.settings.economics, _free_to_choose(start, study)
    if (start.network.customers["left_out"][free] != "").any():
        start = _marked(start, free, "", np.nan)
    brief, priority = Brief(start, study, options), floats(start.network.customers["priority"])
    if economics.budget is not None:
        brief = brief.with_economics(budget=None)
    steps = 1 + (economics.off_grid_cost is not None) + (economics.budget is not None)
    plan, notes = brief.during(0, 1 / steps).designed(), []
    plan = replace(plan, exact=brief.no_dearer(plan.exact))
    limit_s = options.time_limit_s and options.time_limit_s * _FURTHER_TIME
    brief = replace(brief, options=replace(options, checkpoint=None, time_limit_s=limit_s))

    if economics.off_grid_cost is not None and (optional := free & (priority <= 0)).any():
        goal = OffGrid(optional, economics.off_grid_cost)
        plan = _without(OFF_GRID, optional, chosen_for(goal, plan, brief.during(1 / steps, 2 / steps)), plan)
        off_grid = bools(plan.exact.network.customers["left_out"] == OFF_GRID) & free
        brief, free = (
            replace(brief, start=leaving_out(brief.start, off_grid, OFF_GRID, study)),
            free & ~off_grid,
        )

    if economics.budget is not None and is_over_budget(_under(plan.exact, study)):
        everyone, brief = plan, brief.during(1 - 1 / steps, 1)
        if economics.customers_may_wait and (optional := free & plan.exact.evaluation.served).any():
            plan = _without(
                WAITS, optional, chosen_for(Budget(optional, priority, economics.budget), plan, brief), plan
            )
            notes = _stage_notes(plan.exact, everyone.exact, economics.budget)
        elif not plan.result.interrupted:
            plan = _cheaper(plan, brief.with_economics(budget=economics.budget))
    if steps > 1 and options.progress:
        options.progress(Progress("finishing", 1.0, plan.exact.evaluation.total))
    return _under(plan.exact, study), plan.result, notes


def _free_to_choose(start: Outcome, study: Study) -> Bools:
    """The customers whom a search may leave out: not connected today, not pinned, and within its scope."""
    economics = study.settings.economics
    asked = economics.is_staged or economics.off_grid_cost is not None
    if not (asked or (start.network.customers["left_out"] != "").any()):
        return np.zeros(len(start.network.customers), dtype=bool)
    holds = holds_of(start, study)
    return ~connected_today(start.network) & ~holds.phases & ~holds.frozen_customers


def _under(exact: Outcome, study: Study) -> Outcome:
    """A finished outcome with the study's own budget."""
    if (budget := study.settings.economics.budget) is None:
        return exact
    problem = replace(exact.problem, economics=replace(exact.problem.economics, budget=budget))
    return held_to_budget(exact.knowing(settings=study.settings, problem=problem))


def _without(reason: str, optional: Bools, plan: Designed, fuller: Designed) -> Designed:
    """With the reason and a quote for each of the `optional` customers whom the plan leaves out."""
    earlier, left = fuller.exact.network.customers, optional & ~plan.exact.evaluation.served
    exact = _marked(plan.exact, np.ones(len(left), bool), earlier["left_out"], earlier["quoted_cost"])
    return replace(plan, exact=_marked(exact, left, reason, quotes(plan.exact, fuller.exact, left)))


def _marked(outcome: Outcome, rows: Bools, reason: object, cost: object) -> Outcome:
    customers = outcome.network.customers
    reasons = pd.Series(np.where(rows, np.asarray(reason, object), customers["left_out"]), dtype=object)
    costs = np.where(rows, np.asarray(cost, float), customers["quoted_cost"])
    return outcome.labelled(customers={"left_out": reasons, "quoted_cost": costs})


def _stage_notes(plan: Outcome, everyone: Outcome, budget: float) -> list[Finding]:
    served, investment = int(plan.evaluation.served.sum()), everyone.evaluation.investment
    waits = everyone.evaluation.served & ~plan.evaluation.served
    notes = [
        say.BUDGET_STAGE(budget=budget, served=served, waiting=int(waits.sum()), investment=investment).at()
    ]
    if count := int((plan.network.customers["priority"][waits] > 0).sum()):
        notes.append(say.PRIORITY_WAITS(count=count).at())
    return notes if waits.any() else []


def _cheaper(dear: Designed, brief: Brief) -> Designed:
    """For the same customers. While only its exact price is over the budget, a search gets that much less."""
    budget, plan = brief.start.problem.economics.budget, brief.designed()
    best, seconds = plan.exact, dear.result.seconds + plan.result.seconds
    unseen = best.evaluation.investment - plan.found.evaluation.investment
    for _ in range(_BUDGET_RETRIES):
        if plan.result.interrupted or is_over_budget(plan.found) or not is_over_budget(best):
            break
        plan = brief.during(1, 1).with_economics(budget=max(budget - unseen, 0.0)).designed()
        exact, seconds = buildable(plan.found, brief.study), seconds + plan.result.seconds
        best = min(best, exact, key=lambda outcome: outcome.evaluation.investment)
        unseen += max(exact.evaluation.investment - budget, 0.0)
    marks = {name: dear.exact.network.customers[name] for name in ("left_out", "quoted_cost")}
    best = brief.no_dearer(best).labelled(customers=marks)
    return replace(plan, exact=best, result=replace(plan.result, seconds=seconds))
