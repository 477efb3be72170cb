"""The prices by which a first search lays a plan out: those that will hold once its poles have been spotted.

Coarse candidates need more poles and stays than the plan will, and keep the primary from ways that a slight
move would open. At their true prices, a search would choose the layout that suits their accidents.
"""

from dataclasses import replace

import numpy as np

from pseeds_gis.construction.spans import is_movable, span_extra_cost, wall_trouble
from pseeds_gis.network.arrays import bools, floats
from pseeds_gis.network.network import Network
from pseeds_gis.planning.problem.primary import primary_prices, shunning_cost
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings
from solver.problem import Problem

#: About the shares of the poles, of the stays and of the primary's spans that the passes leave.
POLES_LEFT, STAYS_LEFT, MV_SPANS_LEFT = 0.8, 0.65, 0.7


def with_foresight(problem: Problem, network: Network, catalogue: Catalogue, settings: Settings) -> Problem:
    nodes, sections, spans = problem.nodes, problem.sections, network.spans
    free = network.generated_poles & ~bools(network.nodes["indoors"])
    loose = is_movable(spans) & free[network.ends].any(axis=1)
    extra, (price_m, once) = (
        span_extra_cost(spans, settings.costs),
        primary_prices(network, catalogue, settings),
    )
    for_any_span = sections.primary_cost - sections.length_m * sections.cost_factor * price_m - extra - once
    saved = np.nan_to_num(for_any_span, posinf=0.0) * (1 - MV_SPANS_LEFT)
    if settings.designs_primary:
        # A span that an LV line may take is not far short of what a covered primary needs.
        is_close = (wall_trouble(floats(spans["wall_m"]), settings) == 2) & ~bools(spans["near_wall"])
        is_close &= free[network.ends].all(axis=1) & (settings.construction.wall_clearance_m > 0)
        saved += is_close * (shunning_cost(spans, catalogue, settings) - settings.costs.pole).clip(0)
    stay_cost = None if nodes.stay_cost is None else nodes.stay_cost * np.where(free, STAYS_LEFT, 1)
    return replace(
        problem,
        nodes=replace(nodes, pole_cost=nodes.pole_cost * np.where(free, POLES_LEFT, 1), stay_cost=stay_cost),
        sections=replace(
            sections,
            extra_cost=sections.extra_cost - loose * (sections.extra_cost - extra) * (1 - POLES_LEFT),
            primary_cost=sections.primary_cost - loose * saved,
        ),
    )
