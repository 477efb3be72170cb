"""The layer of fuses."""

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.phases import PHASE_NAMES
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from solver.problem import Bools, Floats, Ints


def fuse_spans(outcome: Outcome) -> Ints:
    """The spans that have a fuse, before the plan or after it. An assumed one counts only while in use."""
    return np.flatnonzero((outcome.evaluation.fuse >= 0) | outcome.network.spans["fuse_a"].notna())


def fuse_nodes(outcome: Outcome, spans: Ints) -> Ints:
    """The end of each span that is nearer its transformer."""
    start, end = outcome.problem.sections.from_node[spans], outcome.problem.sections.to_node[spans]
    return np.where(outcome.evaluation.feeder[start] == spans, end, start)


def fuses(outcome: Outcome) -> gpd.GeoDataFrame:
    """A row for each of `fuse_spans`."""
    rows, result, types = fuse_spans(outcome), outcome.evaluation, outcome.problem.fuses
    spans, at, chosen = outcome.network.spans.iloc[rows], fuse_nodes(outcome, rows), result.fuse[rows]
    ids, old_a = objects(spans["fuse_id"]), spans["fuse_a"].to_numpy(float)
    stood, live = ids != "", np.isin(rows, result.feeder)
    rating_a, need_a = old_a, np.full(len(rows), np.nan)
    if types is not None:
        rating_a = np.where(chosen >= 0, types.rating_a[chosen], old_a)
        need_a = pick(types.need_a, chosen, np.nan)
    conductor, known = outcome.design.conductor[rows], np.isfinite(old_a)
    unwanted = live & (chosen < 0) & known & (types is not None)
    cases = [~stood, unwanted | ((conductor < 0) & outcome.take_down[rows]), known & (rating_a != old_a)]
    ids = np.where(stood, ids, objects(spans["new_fuse_id"]))
    ids[ids == ""] = [name for _, name in zip(ids[ids == ""], unused_ids("F", set(ids)), strict=False)]
    hung = np.where(conductor >= 0, conductor, outcome.problem.sections.existing[rows])
    return make_table(
        plan_layers.FUSES,
        outcome.node_points[at],
        outcome.network.crs,
        fuse_id=ids,
        line_id=spans["line_id"],
        node_id=outcome.node_ids[at],
        trafo_id=np.where(live, outcome.circuits[at], ""),
        action=np.select(cases, ["new", "remove", "replace"], "keep").astype(object),
        phases=PHASE_NAMES[outcome.problem.conductors.phases[hung]],
        rating_a=rating_a,
        old_a=old_a,
        line_deg=_bearings_deg(objects(spans.geometry), at == outcome.problem.sections.from_node[rows]),
        assumed=stood & ~known,
        risk_amps=result.risk_current_a[rows],
        need_a=need_a,
        ik_min_a=_least_faults_a(outcome)[rows],
        cost=result.fuse_cost[rows],
    )


def _bearings_deg(lines: Objects, forwards: Bools) -> Floats:
    """In which each line leaves its near end. The working grid's north is true north."""
    lines = np.where(forwards, lines, shapely.reverse(lines))
    first, second = (shapely.get_coordinates(shapely.get_point(lines, vertex)) for vertex in (0, 1))
    bearings_deg: Floats = np.degrees(np.arctan2(*(second - first).T)) % 360
    return bearings_deg


def _least_faults_a(outcome: Outcome) -> Floats:
    """Per span with a fuse, the least fault current of the nodes from there to the next fuses."""
    result = outcome.evaluation
    fused = pick(result.fuse, result.feeder, -1) >= 0
    first = np.where(fused | (result.parent < 0), np.arange(len(fused)), result.parent)
    # Each round doubles the stretch of the path that a node has looked along.
    for _ in range(len(first).bit_length()):
        first = first[first]
    behind = fused[first]
    least_a = np.full(len(result.fuse), np.nan)
    np.fmin.at(least_a, result.feeder[first[behind]], result.fault_a[behind])
    return least_a
