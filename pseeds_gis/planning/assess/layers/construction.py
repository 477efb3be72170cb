"""The fields that say how a row is built: stays, trenches and crossings."""

from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.construction.poles import is_pillar, pulls, stay_cost
from pseeds_gis.network.arrays import Objects
from pseeds_gis.planning.assess.layers.fuses import fuse_nodes, fuse_spans
from pseeds_gis.planning.outcome import Outcome
from solver.problem import Floats, Ints


def route_fields(rows: pd.DataFrame, new: Any, outcome: Outcome) -> dict[str, Any]:
    """Of some spans or drops of the graph. Only those that are `new` have their crossings counted."""
    counted = new & outcome.settings.construction.verge
    return {"buried": rows["buried"], "crossings": np.where(counted, rows["crossings"], np.nan)}


def stay_fields(outcome: Outcome, rows: Ints) -> dict[str, Floats]:
    """Of these nodes. The working CRS points to true north."""
    problem, result = outcome.problem, outcome.evaluation
    strung = (outcome.design.conductor >= 0) | outcome.design.primary
    hung = strung & ~outcome.network.spans["buried"].to_numpy(bool)
    ends = outcome.network.ends[hung]
    pull = pulls(problem.nodes.y_m + 1j * problem.nodes.x_m, ends)  # north first, so an angle is a bearing
    stays = np.where(np.isnan(stay_cost(outcome.network.nodes, outcome.settings)), np.nan, result.stays)
    return {
        "angle_deg": result.angle_deg[rows],
        "stays": stays[rows],
        "stay_deg": np.where(stays > 0, np.angle(-pull, deg=True) % 360, np.nan)[rows],
        "stay_cost": np.nan_to_num(result.stay_cost[rows]),
    }


def buried_kinds(outcome: Outcome) -> Objects:
    """Per node, what it is if it is buried."""
    pillar = is_pillar(outcome.network, outcome.settings, fuse_nodes(outcome, fuse_spans(outcome)))
    cases = [outcome.design.transformer >= 0, pillar]
    return np.select(cases, ["substation", "pillar"], "joint").astype(object)
