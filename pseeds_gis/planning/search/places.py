"""Which poles may slide after a search that starts from an edited plan."""

import numpy as np
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.network.rows import nearest_rows
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.search.designs import touched
from pseeds_gis.planning.search.holds import Holds
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.study.edits.reassess import EditedPlan
from solver.problem import Bools


def held_in_place(outcome: Outcome, holds: Holds, edited: EditedPlan) -> Bools:
    """Nodes that something held hangs from, and those within a span of a place that is ruled out."""
    strung, at = (outcome.design.conductor >= 0) | outcome.design.primary, outcome.customer_nodes
    held = holds.frozen_nodes | holds.required_nodes | holds.units
    held = held | touched(outcome.problem, (holds.lines | holds.primary) & strung)
    held[at[(holds.connections | holds.frozen_customers) & (at >= 0)]] = True
    held[list(outcome.kept_nodes)] = True
    areas = reprojected(edited.backdrop.tables["ruled_out"], outcome.network.crs)
    areas = objects(areas.geometry[~shapely.is_missing(areas.geometry.values)])
    return np.asarray(
        held | (nearest_rows(outcome.node_points, areas, outcome.settings.graph.max_span_m) >= 0)
    )
