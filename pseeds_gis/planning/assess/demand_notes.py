"""What a run assumed about the hours, growth and spread of demand, generation and chargers, said once."""

from collections.abc import Iterator

import numpy as np

from pseeds_gis.network.growth import can_grow, given_rates_pct
from pseeds_gis.network.hours import SUN_HOURS, curve_rows, solver_curves, step_minutes, time_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.content.variation import fit_table
from pseeds_gis.read.table.cells import value_key
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import over_time
from pseeds_gis.schema.messages import plan as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.settings.inputs import OTHER_CLASSES


def demand_findings(outcome: Outcome) -> Iterator[Finding]:
    """Nothing for customers of steady demand with the risk off."""
    settings, loads = outcome.settings, outcome.loads
    yield from _sigma_findings(outcome)
    yield from _hours_findings(outcome)
    yield from _growth_findings(outcome)
    if loads.pv_kw.any() and outcome.network.curves is not None:
        count, output, (_, first, last, _) = (
            np.count_nonzero(loads.pv_kw),
            settings.generation.output,
            SUN_HOURS,
        )
        yield over_time.GENERATION_BY_HOUR(
            count=count, kw=loads.pv_kw.sum(), output=output, first=first, last=last
        ).at()
    elif loads.pv_kw.any():
        case = settings.generation.model_dump(include={"output", "light_load"})
        yield say.GENERATION_CHECKED(count=np.count_nonzero(loads.pv_kw), kw=loads.pv_kw.sum(), **case).at()
    if loads.ev_kw.any():
        message = say.CHARGERS_ADDED if settings.network.risk_z > 0 else say.CHARGERS_AT_MEAN
        chance = settings.chargers.on_at_peak
        yield message(count=np.count_nonzero(loads.ev_kw), kw=loads.ev_kw.sum(), chance=chance).at()


def _hours_findings(outcome: Outcome) -> Iterator[Finding]:
    curves, rows, served = outcome.network.curves, curve_rows(outcome.network), outcome.evaluation.served
    if curves is not None and rows is not None and served.any():
        kw = (outcome.loads.kva.sum(axis=1) * outcome.loads.pf)[served]
        on_curve, level = np.bincount(rows[served], kw, len(curves.names)), solver_curves(curves).level
        total_kw = on_curve @ level
        yield over_time.HOURS_CHECKED(
            minutes=step_minutes(curves),
            peak_kw=total_kw.max(),
            time=time_of(curves, int(total_kw.argmax())),
            sum_kw=on_curve @ level.max(axis=1),
        ).at()


def _growth_findings(outcome: Outcome) -> Iterator[Finding]:
    settings, loads, customers = outcome.settings, outcome.loads, outcome.network.customers
    if loads.growth.any():
        kva, year = loads.kva.sum(axis=1), settings.design_year
        more = kva.sum() / (kva / (1 + loads.growth) ** year).sum() - 1
        yield over_time.DEMAND_GROWN(year=year, more=more, years=settings.economics.years).at()
    elif settings.demand.design_year and not settings.demand.growth_pct_year:
        yield over_time.DESIGN_YEAR_UNUSED().at()
    if isinstance(rates := settings.demand.growth_pct_year, dict) and rates:
        known = sorted({*customers["category"], *customers["curve"]} - {""})
        keys = {OTHER_CLASSES, *map(value_key, known)}
        if unknown := [name for name in rates if value_key(name) not in keys]:
            yield over_time.GROWTH_CLASS_UNKNOWN(names=listing(unknown), known=listing(known or ["-"])).at()
        if count := np.count_nonzero(
            np.isnan(given_rates_pct(customers, settings.demand)) & can_grow(customers)
        ):
            yield over_time.GROWTH_MISSING(count=count).at()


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
