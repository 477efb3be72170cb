"""What a run assumed about the spread of demand, generation and chargers, said once."""

from collections.abc import Iterator

import numpy as np

from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.content.variation import fit_table
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import plan as say


def demand_findings(outcome: Outcome) -> Iterator[Finding]:
    """Nothing for customers of steady demand with the risk off."""
    settings, loads = outcome.settings, outcome.loads
    yield from _sigma_findings(outcome)
    if loads.pv_kw.any():
        case = settings.generation.model_dump(include={"output", "light_load"})
        yield say.GENERATION_CHECKED(count=np.count_nonzero(loads.pv_kw), kw=loads.pv_kw.sum(), **case).at()
    if loads.ev_kw.any():
        message = say.CHARGERS_ADDED if settings.network.risk_z > 0 else say.CHARGERS_AT_MEAN
        chance = settings.chargers.on_at_peak
        yield message(count=np.count_nonzero(loads.ev_kw), kw=loads.ev_kw.sum(), chance=chance).at()


def _sigma_findings(outcome: Outcome) -> Iterator[Finding]:
    diversity, z = outcome.settings.diversity, outcome.settings.network.risk_z
    given = outcome.network.customers["sigma_kva"].notna().to_numpy()
    if z == 0:
        if given.any() or diversity.by_count:
            yield say.SIGMA_UNUSED().at()
    elif diversity.by_count:
        fit, own_kva = fit_table(diversity.by_count), outcome.settings.demand.kva
        too_low = own_kva is not None and own_kva < 0.99 * fit.mean_kva
        yield (say.DEMAND_UNDER_TABLE if too_low else say.DIVERSITY_FITTED)(
            mean_kva=fit.mean_kva,
            sigma_kva=fit.margin_kva / z,
            misfit=fit.misfit,
            count=fit.misfit_count,
            kva=own_kva,
        ).at()
    elif count := np.count_nonzero(~given & (outcome.loads.sigma_kva > 0)):
        on_several = ((outcome.loads.kva > 0).sum(axis=1) > 1).any()
        message = say.SIGMA_ASSUMED_BY_PHASE if on_several else say.SIGMA_ASSUMED
        yield message(count=count, factor=diversity.factor, exponent=diversity.exponent).at()
