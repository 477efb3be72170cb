"""What a choice of customers is for: the most that a budget reaches, or the least cost with the off grid."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from solver.design import Evaluation
from solver.model.rules import HALF_A_CENT
from solver.problem import Bools, Floats, Ints
from solver.search.waiting import most_for, worth
from solver.search.works import Works

#: Of two, the greater is the better.
Merit = tuple[float, ...]


@dataclass(frozen=True)
class Budget:
    """The most customers of the highest priority, then of the next, and so on."""

    optional: Bools  #: the customers who may wait
    priority: Floats
    money: float
    losses: ClassVar[bool] = False

    def choose(self, works: Works, connected: Bools) -> Bools:
        return most_for(works, self.optional, connected, self.priority, self.money + HALF_A_CENT)

    def counts(self, served: Bools) -> Merit:
        """Of each priority, highest first. Those who may not wait come before them all."""
        levels, level = np.unique(-self.priority[self.optional], return_inverse=True)
        return (served & ~self.optional).sum(), *np.bincount(
            level, served[self.optional], len(levels)
        ).tolist()

    def merit(self, served: Bools, price: float) -> Merit:
        return *self.counts(served), -price

    def price(self, result: Evaluation) -> float:
        return result.investment

    def overrun(self, result: Evaluation) -> float:
        return max(result.investment - self.money - HALF_A_CENT, 0.0)

    def bolder(self, result: Evaluation, daring: float) -> "Budget":
        """With so many times the money that the design leaves, or that share of what it must save."""
        spare = self.money - result.investment
        return replace(self, money=result.investment + (spare * daring if spare >= 0 else spare / daring))

    def may_beat(self, best: Evaluation, choices: Bools, least_prices: Floats) -> Iterator[int]:
        """The rows of the choices that could fit and serve more, cheapest first."""
        least = self.counts(best.served) if not (breaches(best) or self.overrun(best)) else ()
        rows = np.argsort(least_prices, kind="stable")[: (least_prices <= self.money).sum()]
        rows = rows[[self.counts(choice) > least for choice in choices[rows]]] if len(rows) else rows
        # One that has another within it costs more, so it waits until that is found to fit.
        sets = choices[rows][:, self.optional]
        return (
            row
            for row, own in zip(rows.tolist(), sets, strict=True)
            if not least or (sets <= own).all(axis=1).sum() == 1
        )

    def among(self, customers: Ints) -> "Budget":
        return replace(self, optional=self.optional[customers], priority=self.priority[customers])

    def scaled(self, factor: float) -> "Budget":
        return replace(self, money=self.money * factor)


@dataclass(frozen=True)
class OffGrid:
    """The least present cost of the network and of serving the others alone."""

    optional: Bools  #: the customers who may be served alone
    cost: float  #: of each
    losses: ClassVar[bool] = True

    def choose(self, works: Works, connected: Bools) -> Bools:
        return worth(works, self.optional, connected, self.cost)

    def merit(self, served: Bools, price: float) -> Merit:
        return (served & ~self.optional).sum(), -price - self.cost * (self.optional & ~served).sum()

    def price(self, result: Evaluation) -> float:
        return result.total

    def overrun(self, result: Evaluation) -> float:
        return 0.0

    def bolder(self, result: Evaluation, daring: float) -> "OffGrid":
        return self.scaled(daring**0.25)

    def may_beat(self, best: Evaluation, choices: Bools, least_prices: Floats) -> Iterator[int]:
        """The rows of the choices that could cost less in all, cheapest first."""
        total = least_prices + self.cost * (self.optional & ~choices).sum(axis=1)
        count = (total < -self.merit(best.served, best.total)[-1]).sum()
        yield from np.argsort(total, kind="stable")[:count].tolist()

    def among(self, customers: Ints) -> "OffGrid":
        return replace(self, optional=self.optional[customers])

    def scaled(self, factor: float) -> "OffGrid":
        return replace(self, cost=self.cost * factor)


Goal = Budget | OffGrid


def chosen_on(works: Works, goal: Goal, connected: Bools) -> Bools:
    """The goal's choice. It is made twice, since a pole that the chosen primary needs cannot be saved."""
    chosen = goal.choose(works, connected)
    return (
        goal.choose(works.supplying(chosen & works.offered), connected) if works.shared_pole.any() else chosen
    )


def breaches(result: Evaluation) -> int:
    """The budget is a goal's to judge."""
    return sum(violation.kind != "budget" for violation in result.violations)


def standing(goal: Goal, result: Evaluation, unavoidable: int) -> Merit:
    """Orders designs, of which even the best may break an `unavoidable` number of limits.

    The budget is passed only for those who may not be left out, and then only to hold their limits.
    """
    broken, overrun, has_choice = (
        breaches(result),
        goal.overrun(result),
        (result.served & goal.optional).any(),
    )
    kept, *merit = goal.merit(result.served, goal.price(result))
    # To connect nobody breaks no limit, but that is no way to hold them.
    is_sound = not broken and (not unavoidable or bool(has_choice))
    return (
        not (overrun and has_choice),
        kept,
        broken <= unavoidable,
        -overrun,
        is_sound,
        -result.excess_kinds,
        *merit,
    )
