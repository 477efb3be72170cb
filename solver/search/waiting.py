"""Whom to connect on a tree of works: in which order, the most for some money, and those worth a price."""

import heapq
from dataclasses import dataclass

import numpy as np

from solver.problem import Bools, Floats, Ints
from solver.search.works import Works

#: The knapsack takes the square of its customers in time. Of more, it gets those about where the money ends.
_MOST_IN_KNAPSACK = 1500


@dataclass(frozen=True)
class Ranking:
    """Customers in the order of their connection."""

    order: Ints
    spent: Floats  #: once each is connected, beyond what the others need anyway
    each: Floats  #: the cost per customer of the group with which it is best connected


class _Purse:
    """The rows of a tree of works that are paid for."""

    def __init__(self, works: Works, connected: Bools) -> None:
        self.needs: list[int] = works.needs.tolist()
        self.cost: list[float] = works.cost.tolist()
        self.paid: list[bool] = works.built_for(connected).tolist()
        self.first = works.first_customer

    def pay(self, customer: int) -> float:
        spent, row = 0.0, self.first + customer
        while row >= 0 and not self.paid[row]:
            spent, self.paid[row], row = spent + self.cost[row], True, self.needs[row]
        return spent

    def unpaid(self, customers: Ints) -> list[int]:
        """The rows that they still need, each before the one that it needs."""
        seen, ways = set[int](), []
        for row in (self.first + customers).tolist():
            ways.append(way := list[int]())
            while row >= 0 and not self.paid[row] and row not in seen:
                seen.add(row)
                way.append(row)
                row = self.needs[row]
        return [row for way in reversed(ways) for row in way]


def _levels(customers: Bools, priority: Floats) -> list[Ints]:
    """The rows of the customers of each priority, highest first."""
    rows = np.flatnonzero(customers)
    rows = rows[np.argsort(-priority[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(priority[rows])) + 1)


def ranked(works: Works, optional: Bools, connected: Bools) -> Ranking:
    """So that each group brings the most customers for its money."""
    purse, order, spent, each = _Purse(works, connected & works.offered), [], list[float](), []
    for group, price in _groups(purse, np.flatnonzero(optional & works.offered)):
        order += group
        spent += map(purse.pay, group)
        each += [price] * len(group)
    return Ranking(np.array(order, dtype=np.int64), np.cumsum(spent), np.array(each))


def _groups(purse: _Purse, customers: Ints) -> list[tuple[list[int], float]]:
    """Those who are best connected together, cheapest first, with their cost for each.

    By Horn's rule: the group with the lowest cost per customer is built right after the work that it needs,
    so it joins that work's group.
    """
    cost = {row: purse.cost[row] for row in purse.unpaid(customers)}
    members = {purse.first + customer: [customer] for customer in customers.tolist()}
    heap = [(cost[row], 1, row) for row in members]
    heapq.heapify(heap)
    joined, groups = dict[int, int](), []
    while heap:
        price, size, row = heapq.heappop(heap)
        if len(members.get(row, ())) != size:
            continue
        above, passed = purse.needs[row], [row]
        while above in joined:
            passed.append(above)
            above = joined[above]
        joined.update(dict.fromkeys(passed, above))
        group = members.pop(row)
        if above not in cost:
            groups.append((group, price))
            continue
        if above in members:
            members[above] += group
        else:
            members[above] = group
        cost[above] += cost[row]
        heapq.heappush(heap, (cost[above] / len(members[above]), len(members[above]), above))
    return groups


def worth(works: Works, optional: Bools, connected: Bools, price: float) -> Bools:
    """The customers to connect, for the least cost in all, where each of the others costs this price."""
    ranking, chosen = ranked(works, optional, connected), connected.copy()
    chosen[ranking.order[ranking.each <= price]] = True
    return chosen


def most_for(works: Works, optional: Bools, connected: Bools, priority: Floats, money: float) -> Bools:
    """Beside the `connected`, the most of the highest priority that the money reaches, then of the next."""
    chosen, purse = connected.copy(), _Purse(works, connected & works.offered)
    money -= works.price_of(connected & works.offered)

    def connect(customers: list[int]) -> float:
        chosen[customers] = True
        return sum(map(purse.pay, customers))

    for level in _levels(optional & works.offered, priority):
        if len(level) > _MOST_IN_KNAPSACK:
            ranking = ranked(works, np.isin(np.arange(len(chosen)), level), chosen)
            sure = max(int((ranking.spent <= money).sum()) - _MOST_IN_KNAPSACK // 2, 0)
            money -= connect(ranking.order[:sure].tolist())
            level = ranking.order[sure : sure + _MOST_IN_KNAPSACK]
        choices = _choices(purse, level)
        money -= connect(choices.customers(int(np.flatnonzero(choices.cost <= money).max(initial=0))))
    return chosen


def least_costs(works: Works, optional: Bools, connected: Bools, priority: Floats) -> Floats:
    """Of connecting one more customer, two more, and so on, with each priority complete before the next."""
    purse, costs, spent = _Purse(works, connected & works.offered), [np.zeros(0)], 0.0
    for level in _levels(optional & works.offered, priority):
        if len(level) > _MOST_IN_KNAPSACK:
            steps = np.cumsum([purse.pay(row) for group, _ in _groups(purse, level) for row in group])
            costs.append(spent + steps)
            spent += steps[-1]
        else:
            costs.append(spent + _choices(purse, level).cost[1:])
            spent += sum(map(purse.pay, level.tolist()))
    return np.concatenate(costs)


@dataclass(frozen=True)
class _Choices:
    """Of a branch: the least cost of connecting none of its customers, one, two, and so on."""

    cost: Floats
    parts: "tuple[_Choices, _Choices] | None" = None
    customer: int = -1

    def beside(self, other: "_Choices") -> "_Choices":
        few, many = sorted((self, other), key=lambda part: len(part.cost))
        cost = np.full(len(few.cost) + len(many.cost) - 1, np.inf)
        for count, price in enumerate(few.cost.tolist()):
            window = cost[count : count + len(many.cost)]
            np.minimum(window, many.cost + price, out=window)
        return _Choices(cost, (few, many))

    def customers(self, count: int) -> list[int]:
        """The cheapest so many."""
        found, branches = [], [(self, count)]
        while branches:
            branch, count = branches.pop()
            if count and branch.parts:
                few, many = branch.parts
                shares = np.arange(max(count - len(many.cost) + 1, 0), min(count + 1, len(few.cost)))
                share = int(shares[(few.cost[shares] + many.cost[count - shares]).argmin()])
                branches += [(few, share), (many, count - share)]
            elif count:
                found.append(branch.customer)
        return found


def _choices(purse: _Purse, customers: Ints) -> _Choices:
    """The knapsack on a tree, from the leaves up."""
    branches = {purse.first + row: _Choices(np.zeros(2), customer=row) for row in customers.tolist()}
    for row in purse.unpaid(customers):
        branch, above = branches.pop(row), purse.needs[row]
        branch.cost[1:] += purse.cost[row]
        above = -1 if above < 0 or purse.paid[above] else above
        branches[above] = branches[above].beside(branch) if above in branches else branch
    return branches.get(-1, _Choices(np.zeros(1)))
