"""How each customer is supplied, and what that costs: on the grid, waiting for it, or off it."""

from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Bools, Floats, bools, objects
from pseeds_gis.network.assets import OFF_GRID, WAITS
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import plan as say


def with_marks_checked(outcome: Outcome) -> Outcome:
    """A customer that the planner has connected since is no longer left out."""
    customers, served = outcome.network.customers, outcome.evaluation.served
    if not (customers["left_out"][served] != "").any():
        return outcome
    marks = {
        "left_out": customers["left_out"].mask(served, ""),
        "quoted_cost": customers["quoted_cost"].mask(served),
    }
    return outcome.labelled(customers=marks)


def is_off_grid(outcome: Outcome) -> Bools:
    return bools(outcome.network.customers["left_out"] == OFF_GRID) & (outcome.customer_nodes < 0)


def supply_fields(outcome: Outcome, cost: Floats) -> dict[str, Any]:
    supply = np.select([outcome.evaluation.served, is_off_grid(outcome)], ["grid", OFF_GRID], WAITS)
    return {
        "priority": outcome.network.customers["priority"].to_numpy(float),
        "supply": pd.Series(objects(supply), dtype=object),
        "conn_cost": cost,
    }


def off_grid_findings(outcome: Outcome) -> list[Finding]:
    count, each = int(is_off_grid(outcome).sum()), outcome.settings.economics.off_grid_cost
    return [say.OFF_GRID_IN_ALL(count=count, each=each, cost=count * each).at()] if count and each else []
