"""The fields that say how a row is built: stays, trenches and crossings."""

from typing import Any

import numpy as np
import pandas as pd

from pseeds_gis.plans.outcome import Objects, Outcome
from pseeds_gis.problem.construction import is_pillar


def route_fields(rows: pd.DataFrame, new: Any, outcome: Outcome) -> dict[str, Any]:
    """Of some spans or drops of the graph. Only those that are `new` have their crossings counted."""
    counted = new & outcome.settings.construction.verge
    return {"buried": rows["buried"], "crossings": np.where(counted, rows["crossings"], np.nan)}


def buried_kinds(outcome: Outcome) -> Objects:
    """Per node, what it is if it is buried."""
    cases = [outcome.design.transformer >= 0, is_pillar(outcome.graph)]
    return np.select(cases, ["substation", "pillar"], "joint").astype(object)
