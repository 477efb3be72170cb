"""What a search must leave as it is, and what it may not use, by row of the graph."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.search.designs import ends_of, touched
from pseeds_gis.planning.search.scope import Scope
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.study.edits.draft import AUTOMATIC, UNMOVED_M
from pseeds_gis.study.edits.reassess import EditedPlan
from solver.problem import Bools


@dataclass(frozen=True)
class Holds:
    """A held row keeps the decision that the start has for it, even if that is to have nothing."""

    # Whole circuits that are not searched.
    frozen_nodes: Bools
    frozen_customers: Bools
    # Held, in the circuits that are.
    lines: Bools
    fuses: Bools
    primary: Bools
    units: Bools
    connections: Bools
    phases: Bools
    required_nodes: Bools
    # Held in place, with a size that is left to the search.
    unsized_lines: Bools
    unsized_units: Bools
    # Not to be used.
    barred_poles: Bools
    barred_lines: Bools
    barred_primary: Bools
    barred_drops: Bools


def holds_of(start: Outcome, edited: EditedPlan, scope: Scope) -> Holds:
    """Pins go by id, so `start` may be on any graph that has the pinned features."""
    problem, design, marks, draft = start.problem, start.design, edited.backdrop.marks, edited.draft
    areas = reprojected(edited.backdrop.tables["ruled_out"], start.network.crs)
    spans, ends = objects(start.network.spans.geometry.values), ends_of(problem)
    line_ids, cust_ids = objects(start.network.spans["line_id"]), objects(start.network.customers["cust_id"])
    strung, has_unit, at = design.conductor >= 0, design.transformer >= 0, start.customer_nodes

    def ruled_out(layer: str, shapes: Objects) -> Bools:
        inside = shapely.STRtree(shapes).query(objects(areas.geometry[areas["layer"] == layer]), "intersects")
        return np.isin(np.arange(len(shapes)), inside[1])

    pinned_fuses = marks.is_pinned("fuses", line_ids)
    fuses = pinned_fuses & (start.evaluation.fuse >= 0)
    lines = marks.is_pinned("lv_lines", line_ids) | (pinned_fuses & strung)
    primary = design.primary & marks.is_pinned(
        "mv_lines", [start.primary_names.get(k, "") for k in range(len(spans))]
    )
    units = marks.is_pinned("transformers", np.where(has_unit, start.unit_ids, start.old_unit_ids))
    phases, poles = marks.is_pinned("customers", cust_ids), marks.is_pinned("nodes", start.node_ids)
    connections = phases & (at >= 0) & ~np.isin(cust_ids, sorted(draft.loose))
    unsized_lines = strung & np.isin(
        line_ids, draft.spans.array("line_id")[draft.spans.array("choice") == AUTOMATIC]
    )
    if problem.fuses is not None:  # a line grows to suit its pinned fuse
        rating_a = problem.fuses.rating_a[start.evaluation.fuse]
        thin = fuses & (rating_a > problem.conductors.ampacity_a[design.conductor]) & ~problem.sections.locked
        unsized_lines |= thin & ~marks.is_pinned("lv_lines", line_ids)
    unsized_units = has_unit & np.isin(start.unit_ids, sorted(draft.unsized_units))
    # A pinned pole that carries only the primary keeps that, and needs no LV line.
    mv_only = poles & touched(problem, design.primary) & ~touched(problem, strung)
    primary |= design.primary & mv_only[ends].any(axis=1)
    if scope.area is not None:
        outside = ~shapely.intersects(scope.area, spans)
        lines, primary = lines | outside, primary | (outside & design.primary)
        units = units | ~shapely.intersects(scope.area, start.node_points)
        beyond = ~shapely.intersects(scope.area, start.customer_points)
        phases, connections = phases | beyond, connections | (beyond & (at >= 0))
    needed = poles | (units & has_unit) | touched(problem, (lines & strung) | primary)
    needed[at[connections]] = True
    barred_poles = ruled_out("nodes", start.node_points) & ~needed
    at_barred = barred_poles[ends].any(axis=1) & (problem.sections.existing < 0)
    deleted_route = ruled_out("lv_lines", spans) & ~_passing_joints(areas, spans)
    frozen_nodes = ~np.pad(scope.nodes, (0, len(poles) - len(scope.nodes)), constant_values=True)
    return Holds(
        frozen_nodes=frozen_nodes,
        frozen_customers=~scope.customers,
        lines=lines,
        fuses=fuses,
        primary=primary,
        units=units | (ruled_out("transformers", start.node_points) & ~has_unit) | barred_poles & ~has_unit,
        connections=connections,
        phases=phases,
        required_nodes=poles & ~mv_only & ~problem.nodes.mv_source | poles & touched(problem, strung),
        unsized_lines=unsized_lines,
        unsized_units=unsized_units,
        barred_poles=barred_poles,
        barred_lines=at_barred | (deleted_route & ~strung),
        barred_primary=at_barred | ((deleted_route | ruled_out("mv_lines", spans)) & ~design.primary),
        barred_drops=_barred_drops(start, areas[areas["layer"] == "service_drops"], barred_poles),
    )


def _passing_joints(areas: Any, spans: Objects) -> Bools:
    """A deleted jumper rules out a spot on its pole, which the pole's other spans may still leave from."""
    lines = objects(areas.geometry[areas["layer"] == "lv_lines"])
    area, span = shapely.STRtree(spans).query(lines, "intersects")
    tips = (shapely.get_point(spans[span], end) for end in (0, -1))
    from_spot = np.any(
        [shapely.dwithin(shapely.centroid(lines[area]), tip, UNMOVED_M) for tip in tips], axis=0
    )
    from_spot &= (shapely.length(spans[span]) > UNMOVED_M) & (shapely.area(lines[area]) < 1)
    return np.isin(np.arange(len(spans)), np.setdiff1d(span[from_spot], span[~from_spot]))


def _barred_drops(start: Outcome, areas: Any, barred_poles: Bools) -> Bools:
    drops, ids = start.problem.drops, objects(start.network.customers["cust_id"])
    barred: Bools = barred_poles[drops.node]
    for name, area in zip(areas["feature"], areas.geometry, strict=True):
        rows = np.flatnonzero(ids[drops.customer] == name)
        rows = rows[rows != pick(start.design.drop, drops.customer[rows], -1)]
        barred[rows] |= shapely.intersects(area, start.node_points[drops.node[rows]])
    return barred
