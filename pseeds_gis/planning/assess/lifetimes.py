"""In how many years each circuit first breaks a limit, as its demand grows."""

from dataclasses import replace

import numpy as np

import solver
from pseeds_gis.network.arrays import Bools, Floats, Ints, mask_of, pick
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.violated import violated_circuits
from solver.years import in_year


def fails_in(outcome: Outcome) -> Floats:
    """Per node of a unit: 0 for today, and NaN without yearly growth or if it lasts the whole horizon.

    A circuit that holds today and then fails goes on failing, so all of them are bisected at once.
    """
    count, economics = len(outcome.node_ids), outcome.problem.economics
    if outcome.problem.customers.growth is None or not outcome.network.has_unit.any():
        return np.full(count, np.nan)
    beyond = max(economics.years, int(economics.design_year)) + 1
    holds = np.zeros(count, dtype=np.int64)
    fails = np.where(_broken(outcome, holds), 0, beyond * outcome.network.has_unit)
    while (open_ := fails - holds > 1).any():
        year = (holds + fails) // 2
        broken = _broken(outcome, year)
        fails, holds = np.where(open_ & broken, year, fails), np.where(open_ & ~broken, year, holds)
    return np.where(outcome.network.has_unit & (fails < beyond), fails, np.nan)


def _broken(outcome: Outcome, year: Ints) -> Bools:
    """By the node of each circuit's unit, which also gives its year. It keeps its equipment and its fuses."""
    problem, result = outcome.problem, outcome.evaluation
    own_year = pick(year, pick(result.root, outcome.customer_nodes, -1), 0)
    kva, sigma_kva = problem.customers.kva.copy(), np.zeros(len(own_year))
    for one in np.unique(own_year).tolist():
        then, rows = in_year(problem, one).customers, own_year == one
        kva[rows], sigma_kva[rows] = then.kva[rows], 0.0 if then.sigma_kva is None else then.sigma_kva[rows]
    design = outcome.design
    if problem.fuses is not None:  # one of unknown rating is still the one that suits best
        unknown = problem.sections.existing_fuse == solver.ANY_FUSE
        design = replace(design, fuse=np.where(unknown, solver.ANY_FUSE, result.fuse))
    found = solver.evaluate(
        replace(problem, customers=replace(problem.customers, kva=kva, sigma_kva=sigma_kva)), design
    )
    # A lighter load could have had a smaller fuse, but the plan's breaker protects it all the same.
    faults = [v for v in found.violations if not (v.kind == "unprotected" and result.needs_breaker[v.index])]
    roots = violated_circuits(outcome.knowing(evaluation=replace(found, violations=tuple(faults))))
    return mask_of(roots[roots >= 0], len(year))
