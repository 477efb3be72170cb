"""The least work with which some circuits of an outcome hold their limits."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from pseeds_gis.network.arrays import Bools, bools
from pseeds_gis.network.sources import has_source
from pseeds_gis.network.today import connected_today, phases_on_record
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.mend.breaches import broken_circuits
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.primary import nearest_taps, taps_allowed
from pseeds_gis.study.study import Study
from solver.search.mend.driver import mend
from solver.search.mend.state import Taps


def mended(
    outcome: Outcome,
    study: Study,
    roots: Iterable[int],
    barred: Bools | None = None,
    report: Callable[[float], None] = lambda _: None,
) -> Outcome:
    """`roots` are the nodes of their transformers. It is not finished, and what nothing mends stays broken.

    Other circuits are touched only to relieve these. Nothing is strung on the spans that are `barred`.
    """
    broken = broken_circuits(outcome)
    if not (wanted := set(roots) & set(broken)):
        return outcome
    network, holds = outcome.network, holds_of(outcome, study)
    # No crew can be told to move a customer from a phase that was only assumed.
    holds = replace(holds, phases=holds.phases | (connected_today(network) & ~phases_on_record(network)))
    if barred is not None:
        holds = replace(
            holds, barred_lines=holds.barred_lines | barred, barred_primary=holds.barred_primary | barred
        )
    found = mend(
        outcome.problem, outcome.design, outcome.evaluation, wanted, broken, holds, _taps(outcome), report
    )
    result, nodes = outcome.with_design(found.design), network.nodes
    given_pu = np.where(np.isnan(found.tap_pu), nodes["given_tap_pu"], found.tap_pu)
    tap_pu = np.where(found.design.transformer == outcome.design.transformer, nodes["tap_pu"], np.nan)
    if np.isnan(found.tap_pu).all() and not outcome.settings.designs_primary:
        return result
    taps = {"given_tap_pu": given_pu, "tap_pu": tap_pu, "mend_tap_pu": found.tap_pu}
    return replace(result, network=result.network.assign(nodes=taps))


def _taps(outcome: Outcome) -> Taps:
    settings, nodes, drop_pu = outcome.settings, outcome.network.nodes, outcome.problem.nodes.primary_drop_pu
    return Taps(
        pu=taps_allowed(settings),
        cost=settings.costs.tap_change,
        held=bools(nodes["given_tap_pu"].notna()) | has_source(outcome.network),
        put_up_pu=np.zeros(len(nodes)) if drop_pu is None else nearest_taps(100 * drop_pu, settings),
    )
