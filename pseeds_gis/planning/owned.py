"""The finishing step for transformers that are owned: the price of a tap, and which package gets a unit."""

import numpy as np

from pseeds_gis.network.arrays import Bools, Floats, objects, pick
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.study.study import Study


def old_taps_pu(outcome: Outcome) -> Floats:
    """Per node, today's tap of a transformer that stays and is set to another. NaN elsewhere."""
    existing = outcome.problem.nodes.existing
    old_pu = pick(outcome.problem.transformers.source_pu, existing, np.nan)
    stays = (existing >= 0) & (outcome.design.transformer == existing)
    return np.where(stays & ~np.isclose(outcome.tap_pu, old_pu), old_pu, np.nan)


def with_owned_units(outcome: Outcome, _study: Study) -> Outcome:
    result, retapped = outcome.evaluation, ~np.isnan(old_taps_pu(outcome))
    if not (retapped.any() or (outcome.network.nodes["package"] != "").any()):
        return outcome
    reused, cost = _reused(outcome), result.unit_cost + retapped * outcome.settings.costs.tap_change
    credit = reused * pick(outcome.problem.transformers.purchase_cost, outcome.design.transformer, 0.0)
    return outcome.repriced(
        {"transformers": float(cost.sum())}, unit_cost=cost, unit_reused=reused, unit_credit=credit
    )


def _reused(outcome: Outcome) -> Bools:
    """As many as were, of each type. A unit that a package takes down goes first to that same package."""
    chosen, existing = outcome.design.transformer, outcome.problem.nodes.existing
    packages, was = objects(outcome.network.nodes["package"]), outcome.evaluation.unit_reused
    reused, changed = np.zeros(len(was), dtype=bool), chosen != existing
    for kind in np.unique(chosen[was]):
        wanted, freed = np.flatnonzero(changed & (chosen == kind)), packages[changed & (existing == kind)]
        for name in set(freed):
            reused[wanted[packages[wanted] == name][: (freed == name).sum()]] = True
        reused[wanted[~reused[wanted]][: was[wanted].sum() - reused[wanted].sum()]] = True
    return reused
