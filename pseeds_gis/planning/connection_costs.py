"""What each customer costs to connect, and how many customers each sum of money connects."""

import numpy as np

from pseeds_gis.network.arrays import Bools, Floats, bools, floats
from pseeds_gis.network.assets import WAITS
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.store.data import Json
from solver.search.waiting import least_costs, ranked
from solver.search.works import Pricing, Works, works_of

#: Of the curve: enough for a chart, and few enough to read as a table.
_MOST_POINTS = 100


def _works(exact: Outcome) -> Works:
    pricing = Pricing(fittings=floats(exact.fittings["assy_cost"]))
    return works_of(exact.problem, exact.design, exact.evaluation, pricing)


def quotes(plan: Outcome, fuller: Outcome, left_out: Bools) -> Floats:
    """For those whom only the fuller plan serves, their shares of what it invests more. Else NaN."""
    ranking = ranked(_works(fuller), left_out, plan.evaluation.served)
    cost, more = np.full(len(left_out), np.nan), fuller.evaluation.investment - plan.evaluation.investment
    cost[ranking.order] = ranking.each * (
        more / total if (total := ranking.each.sum()) > 0 and more > 0 else 1
    )
    return cost


def connection_costs(exact: Outcome) -> tuple[Floats, list[Json]]:
    """Per customer, its share of the investment or its quote; and the curve of customers against money."""
    customers, served = exact.network.customers, exact.evaluation.served
    today, priority = connected_today(exact.network) & served, floats(customers["priority"])
    cost = np.where(served, 0.0, floats(customers["quoted_cost"]))
    waits = np.flatnonzero(bools(customers["left_out"] == WAITS) & (cost > 0))
    if not ((new := served & ~today).any() or len(waits)):
        return cost, []
    works = _works(exact)
    ranking = ranked(works, new, today)
    cost[ranking.order] = ranking.each
    base = works.price_of(today)
    own = np.r_[base, base + least_costs(works, new, today, priority)]
    # Those who wait come after the plan. A quote holds for a whole group, so only a group's end is a point.
    waits = waits[np.lexsort((cost[waits], -priority[waits]))]
    money = np.r_[own, exact.evaluation.investment + np.cumsum(cost[waits])]
    points = np.flatnonzero(np.r_[np.ones(len(own), bool), np.diff(cost[waits], append=np.inf) != 0])
    if len(points) > _MOST_POINTS:
        spread = points[np.linspace(0, len(points) - 1, _MOST_POINTS - 1).round().astype(int)]
        points = np.union1d(spread, [len(own) - 1])
    is_first = np.r_[False, np.sort(priority[new])[::-1] > 0, priority[waits] > 0]
    firsts, money = (priority[today] > 0).sum() + np.cumsum(is_first), np.maximum.accumulate(money.clip(0))
    return cost, [
        {
            "investment": round(float(money[k]), 2),
            "customers": int(today.sum() + k),
            "priority": int(firsts[k]),
        }
        for k in points.tolist()
    ]
