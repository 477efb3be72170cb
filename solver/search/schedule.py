"""How much work a search gets, and how each round spends its share."""

from math import inf, sqrt

from solver.grid import Grid
from solver.search.tabu.task import Recipe

#: A unit of work is about one step along a tree. One core does roughly this many in a second.
WORK_A_SECOND = 8e7
_ROUNDS = 24
#: The heat of annealing, in span prices, at the start and at the end of the search.
_FIRST_HEAT, _LAST_HEAT = 0.1, 0.005
#: The share of a round that goes to moving transformers, at the start and at the end.
_FIRST_WALK, _LAST_WALK = 0.6, 0.1


def total_work(grid: Grid, effort: float) -> float:
    """In proportion to the customers of a town, and somewhat more for a village."""
    size = max(len(grid.customers), grid.nodes["required"].sum(), 1)
    return float(effort * WORK_A_SECOND * min(0.009 * size + 0.35 * sqrt(size), 0.05 * size))


def round_share(number: int, done: float, effort: float) -> float:
    """The share of the whole search for one round. The first are short, to give a good plan soon."""
    full = 1 / max(_ROUNDS * sqrt(effort), 6)
    share = full / 2 ** max(3 - number, 0)
    return share if done + 1.3 * share < 1 else 1 - done


def recipe(work: float, done: float, share: float, whole: bool, spare_budget: float = inf) -> Recipe:
    """Early rounds move transformers and anneal hot; late ones settle the details."""
    if whole:
        return Recipe(int(work), 2, 0.5, _FIRST_HEAT, 0.0, spare_budget, fine=True, keep_start=True)
    last = done + share > 0.999
    walk_share = _FIRST_WALK + (_LAST_WALK - _FIRST_WALK) * done
    last_heat = 0.0 if last else _heat(done + share)
    return Recipe(int(work), 1, walk_share, _heat(done), last_heat, spare_budget, fine=last, keep_start=last)


def _heat(done: float) -> float:
    return float(_FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done)
