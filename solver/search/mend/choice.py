"""The packages of work that relieve most customers within a budget: a knapsack, solved exactly."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from solver.problem import Bools, Floats, Ints


@dataclass(frozen=True)
class Offers:
    """By package. A transformer that is in stock is free to whichever package takes it."""

    relieved: Ints
    cost: Floats  #: with all its transformers bought
    units: Ints  #: shape (packages, types): those that it needs from stock, or new
    stock: Ints  #: per type
    unit_cost: Floats  #: per type


def best_set(offers: Offers, budget: float, barred: Sequence[Bools] = ()) -> Bools:
    """The cheapest of the sets that relieve most, and none that is `barred`. It is empty if no other fits."""
    count, types = offers.units.shape
    # A package that relieves nobody still mends a limit, so it is taken where there is money left.
    worth = np.r_[np.maximum(offers.relieved * (count + 1), 1), np.zeros(types)]
    price = np.r_[offers.cost, -offers.unit_cost]
    rules = [
        LinearConstraint(price, ub=budget),
        LinearConstraint(np.c_[-offers.units.T, np.eye(types)], ub=0),
        *(LinearConstraint(np.r_[2 * other - 1, np.zeros(types)], ub=other.sum() - 1) for other in barred),
    ]
    chosen, bounds = np.zeros(count + types), Bounds(0, np.r_[np.ones(count), offers.stock])
    for goal in (-worth, price):
        found = milp(goal, constraints=rules, integrality=1, bounds=bounds, options={"mip_rel_gap": 0})
        if not found.success:
            break
        chosen = found.x.round()
        rules.append(LinearConstraint(worth, lb=worth @ chosen - 0.5))
    return chosen[:count] > 0
