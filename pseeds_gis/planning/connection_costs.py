"""What each customer costs to connect, and how many customers each sum of money connects."""

import numpy as np

from pseeds_gis.network.arrays import Bools, Floats, bools, floats
from pseeds_gis.network.assets import WAITS
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.store.data import Json
from solver.search.waiting import ranked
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
    if priority[new].any():
        ranking = ranked(works, new, today, priority)
    # Those who wait come after the plan. A quote holds for a whole group, so only a group's end is a point.
    waits = waits[np.lexsort((cost[waits], -priority[waits]))]
    base, order = works.price_of(today), np.r_[ranking.order, waits]
    money = np.r_[base, base + ranking.spent, exact.evaluation.investment + np.cumsum(cost[waits])]
    is_point = np.r_[np.ones(len(ranking.order) + 1, bool), np.diff(cost[waits], append=np.inf) != 0]
    with_priority = (priority[today] > 0).sum() + np.cumsum(np.r_[0, priority[order] > 0])
    points = np.flatnonzero(is_point)
    if len(points) > _MOST_POINTS:
        spread = points[np.linspace(0, len(points) - 1, _MOST_POINTS - 1).round().astype(int)]
        points = np.union1d(spread, [len(ranking.order)])
    money = np.maximum.accumulate(money.clip(0)).round(2)
    return cost, [
        {"investment": float(money[k]), "customers": int(today.sum() + k), "priority": int(with_priority[k])}
        for k in points.tolist()
    ]
