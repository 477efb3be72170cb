"""How much work a search gets, and how each round spends its share."""

from math import sqrt

from solver.model.grid import Grid
from solver.params import SearchParams
from solver.search.district.task import Recipe

#: A unit of work takes about a fifth longer where cables are sized in runs, so such a search gets fewer.
_WORK_IN_RUNS = 0.87
#: A move over time is two or three times the work, so such a search gets more, and takes that much longer.
_WORK_OVER_TIME = 1.3


def total_work(grid: Grid, effort: float, params: SearchParams) -> float:
    """In proportion to the customers of a town, and somewhat more for a village."""
    size = max(len(grid.customers), grid.nodes["required"].sum(), 1)
    seconds = params.seconds_a_customer * size + params.seconds_a_root_customer * sqrt(size)
    effort *= _WORK_IN_RUNS if grid.model["in_runs"] else 1.0
    effort *= _WORK_OVER_TIME if grid.model["timed"] else 1.0
    return float(effort * params.work_a_second * min(seconds, params.most_seconds_a_customer * size + 0.1))


def round_share(number: int, done: float, effort: float, params: SearchParams) -> float:
    """The share of the whole search for one round."""
    share = 1 / max(params.rounds * sqrt(effort), 6) / 2 ** max(params.short_rounds - number, 0)
    return float(share if done + 1.3 * share < 1 else 1 - done)


def searches_whole(
    number: int, done: float, poles: int, circuits: int, owns_units: bool, params: SearchParams
) -> bool:
    """Whether a round leaves the town uncut."""
    laying_out = circuits < params.few_circuits and number >= params.short_rounds and done < 0.5
    return laying_out or (owns_units and poles < params.swapping_poles and number % 4 == 3)


def recipe(
    work: float, done: float, share: float, poles: int, spare_budget: float, params: SearchParams
) -> Recipe:
    """Early rounds move transformers and anneal hot; late ones settle the details."""
    walk_share = params.first_walk_share + (params.last_walk_share - params.first_walk_share) * done
    if poles < params.few_poles:
        cycles = max(int(work / (params.cycle_work * (poles + 4) ** 2)), 2)
        # Each cycle cools to zero, so it starts less hot.
        temperature = _temperature(0.2 + 0.5 * done, params)
        return Recipe(int(work), cycles, walk_share, temperature, 0.0, spare_budget, fine=True)
    last = done + share > 0.999
    return Recipe(
        int(work),
        walk_share=walk_share,
        temperature=_temperature(done, params),
        last_temperature=0.0 if last or done < 0.02 else _temperature(done + share, params),
        spare_budget=spare_budget,
        fine=last,
        keep_start=last,
    )


def _temperature(done: float, params: SearchParams) -> float:
    return float(params.first_temperature * (params.last_temperature / params.first_temperature) ** done)


def polishing(work: float, spare_budget: float, params: SearchParams) -> Recipe:
    """One cooling, from a plan that is good already."""
    return Recipe(int(work), temperature=params.first_temperature, spare_budget=spare_budget, polish=True)
