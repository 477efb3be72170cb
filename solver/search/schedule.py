"""How much work a search gets, and how each round spends its share."""

from math import sqrt

from solver.grid import Grid
from solver.search.tabu.task import Recipe

#: A unit of work is about one step along a tree. One core does roughly this many in a second.
WORK_A_SECOND = 8e7
_ROUNDS = 24
#: The first round is halved this often, the next once less, and so on, to give a good plan soon.
_SHORT_ROUNDS = 5
#: The heat of annealing, in span prices, at the start and at the end of the search.
_FIRST_HEAT, _LAST_HEAT = 0.12, 0.012
#: The share of a round that goes to moving transformers, at the start and at the end.
_FIRST_WALK, _LAST_WALK = 0.6, 0.1
_DARING = 7.0
#: Under this many poles, many short searches from a shaken plan beat one slow cooling.
_FEW_POLES = 100
_FEW_CIRCUITS, _SWAPPING_POLES = 16, 2500


def total_work(grid: Grid, effort: float) -> float:
    """In proportion to the customers of a town, and somewhat more for a village."""
    size = max(len(grid.customers), grid.nodes["required"].sum(), 1)
    return float(effort * WORK_A_SECOND * min(0.009 * size + 0.35 * sqrt(size), 0.04 * size + 0.1))


def round_share(number: int, done: float, effort: float) -> float:
    """The share of the whole search for one round."""
    share = 1 / max(_ROUNDS * sqrt(effort), 6) / 2 ** max(_SHORT_ROUNDS - number, 0)
    return float(share if done + 1.3 * share < 1 else 1 - done)


def searches_whole(number: int, done: float, poles: int, circuits: int, owns_units: bool) -> bool:
    """Whether a round leaves the town uncut.

    A few circuits find their layout better together, and existing transformers can only swap places within
    a district.
    """
    laying_out = circuits < _FEW_CIRCUITS and number >= _SHORT_ROUNDS and done < 0.5
    return laying_out or (owns_units and poles < _SWAPPING_POLES and number % 4 == 3)


def recipe(work: float, done: float, share: float, poles: int, spare_budget: float) -> Recipe:
    """Early rounds move transformers and anneal hot; late ones settle the details."""
    walk_share = _FIRST_WALK + (_LAST_WALK - _FIRST_WALK) * done
    if poles < _FEW_POLES:
        cycles = max(int(work / (200 * (poles + 4) ** 2)), 2)
        # Each cycle cools to zero, so it starts less hot. Priced phases need the later rounds for details.
        heat, daring = _heat(0.2 + 0.5 * done), _DARING * (done < 0.2)
        return Recipe(int(work), cycles, walk_share, heat, 0.0, spare_budget, daring=daring, fine=True)
    last = done + share > 0.999
    return Recipe(
        int(work),
        walk_share=walk_share,
        heat=_heat(done),
        last_heat=0.0 if last or done < 0.02 else _heat(done + share),
        spare_budget=spare_budget,
        daring=_DARING * max(1 - done / 0.75, 0),
        fine=last,
        keep_start=last,
    )


def _heat(done: float) -> float:
    return float(_FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done)
