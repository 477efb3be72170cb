"""What a run assumed about the spread of demand, generation and chargers, said once."""

from collections.abc import Iterator

import numpy as np

from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.content.variation import fit_table
from pseeds_gis.schema.findings import Finding

#: These follow from the settings of a run, so a later run of a stored plan makes its own.
DEMAND_CODES = ("sigma_assumed", "sigma_unused", "diversity_fitted", "generation_checked", "chargers_added")


def demand_findings(outcome: Outcome) -> Iterator[Finding]:
    """Nothing for customers of steady demand with the risk off."""
    settings, loads = outcome.settings, outcome.loads
    yield from _sigma_findings(outcome)
    if loads.pv_kw.any():
        message = (
            f"{np.count_nonzero(loads.pv_kw):,} customers have {loads.pv_kw.sum():,.1f} kW of PV, which is "
            f"checked at {settings.generation.output:.0%} against {settings.generation.light_load:.0%} of "
            "the demand."
        )
        yield Finding("info", "generation_checked", message)
    if loads.ev_kw.any():
        message = (
            f"{np.count_nonzero(loads.ev_kw):,} customers have {loads.ev_kw.sum():,.1f} kW of chargers, each "
            f"on at the peak with a chance of {settings.chargers.on_at_peak:.0%}."
        )
        if settings.network.risk_z > 0:
            yield Finding("info", "chargers_added", message)
        else:
            remedy = (
                " Only their mean is counted, which is too low at the end of a line: set network.risk_pct."
            )
            yield Finding("warning", "chargers_added", message + remedy)


def _sigma_findings(outcome: Outcome) -> Iterator[Finding]:
    diversity, z = outcome.settings.diversity, outcome.settings.network.risk_z
    given = outcome.network.customers["sigma_kva"].notna().to_numpy()
    if z == 0:
        if given.any() or diversity.by_count:
            message = "The spread of demand was given, and only its mean is used. Set network.risk_pct=10."
            yield Finding("warning", "sigma_unused", message)
    elif diversity.by_count:
        fit = fit_table(diversity.by_count)
        message = (
            f"The table of demand by count is met by a mean of {fit.mean_kva:.3g} kVA and a standard "
            f"deviation of {fit.margin_kva / z:.3g}. That is at most {fit.misfit:.1%} over it, at "
            f"{fit.misfit_count:,} customer(s)."
        )
        own_kva = outcome.settings.demand.kva
        if own_kva is not None and own_kva < 0.99 * fit.mean_kva:
            remedy = f" But demand.kva is {own_kva:g}, so the plan is for less than the table. Leave it out."
            yield Finding("warning", "diversity_fitted", message + remedy)
        else:
            yield Finding("info", "diversity_fitted", message)
    elif count := np.count_nonzero(~given & (outcome.loads.sigma_kva > 0)):
        message = (
            f"{count:,} customers have no standard deviation, and take {diversity.factor:g} m^"
            f"{diversity.exponent:g} kVA for a mean of m. Give your own as sigma_kva or under [diversity]."
        )
        if ((outcome.loads.kva > 0).sum(axis=1) > 1).any():
            message += " The risk is that of each phase, also for a customer on several."
        yield Finding("info", "sigma_assumed", message)
