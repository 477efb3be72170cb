"""The fields that say how a row is built: stays, trenches and crossings."""

from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.construction.prices import is_pillar, stay_cost
from pseeds_gis.network.arrays import Objects
from pseeds_gis.planning.outcome import Outcome
from solver.problem import Floats, Ints


def route_fields(rows: pd.DataFrame, new: Any, outcome: Outcome) -> dict[str, Any]:
    """Of some spans or drops of the graph. Only those that are `new` have their crossings counted."""
    counted = new & outcome.settings.construction.verge
    return {"buried": rows["buried"], "crossings": np.where(counted, rows["crossings"], np.nan)}


def stay_fields(outcome: Outcome, rows: Ints) -> dict[str, Floats]:
    """Of these nodes. The working CRS points to true north."""
    problem, result = outcome.problem, outcome.evaluation
    strung = ((outcome.design.conductor >= 0) | outcome.design.primary) & ~outcome.network.spans[
        "buried"
    ].to_numpy(bool)
    start, end = problem.sections.from_node[strung], problem.sections.to_node[strung]
    place = problem.nodes.y_m + 1j * problem.nodes.x_m
    heading = (place[end] - place[start]) / np.maximum(abs(place[end] - place[start]), 1e-9)
    pull = np.zeros_like(place)
    np.add.at(pull, np.r_[start, end], np.r_[heading, -heading])
    stays = np.where(np.isnan(stay_cost(outcome.network.nodes, outcome.settings)), np.nan, result.stays)
    return {
        "angle_deg": result.angle_deg[rows],
        "stays": stays[rows],
        "stay_deg": np.where(stays > 0, np.angle(-pull, deg=True) % 360, np.nan)[rows],
        "stay_cost": np.nan_to_num(result.stay_cost[rows]),
    }


def buried_kinds(outcome: Outcome) -> Objects:
    """Per node, what it is if it is buried."""
    cases = [outcome.design.transformer >= 0, is_pillar(outcome.network)]
    return np.select(cases, ["substation", "pillar"], "joint").astype(object)
