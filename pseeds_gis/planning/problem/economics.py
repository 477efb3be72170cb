"""The settings of prices and time as the solver's."""

import numpy as np

from pseeds_gis.settings.model import Settings
from solver.problem import Economics


def economics_of(settings: Settings) -> Economics:
    economics, (one, two, three) = settings.economics, settings.costs.primary_shares
    one = (one, two, three)[settings.primary.least_phases - 1]
    return Economics(
        **economics.model_dump(
            exclude={"currency", "usd_rate", "budget", "customers_may_wait", "off_grid_cost", "peak_weight"}
        ),
        phase_change_cost=settings.costs.phase_change,
        budget=np.inf if economics.budget is None else economics.budget,
        primary_shares=(one, max(one, two), three),
        price_service_losses=settings.services.price_losses,
        cable_change_cost=settings.costs.cable_change,
        max_cable_kinds=settings.network.max_cable_kinds or np.inf,
        design_year=settings.design_year,
    )
