"""A buried cable needs nothing where it only passes, so its sections are joined into one."""

from dataclasses import replace

import numpy as np
import shapely

from pseeds_gis.graph.arrays import Bools, chains, mask_of, shapes_of
from pseeds_gis.graph.terrain import Terrain
from pseeds_gis.plans.outcome import Outcome, pick
from pseeds_gis.refine.redraw import redrawn, reshaped, spare_taps


def without_idle_joints(outcome: Outcome, terrain: Terrain, fixed: Bools) -> Outcome:
    """Only nodes with a service, a branch, a transformer, a fuse or a change of cable remain.

    The candidates' drops go too, so a node that serves nobody is priced as a joint, not as a pillar.
    """
    graph, design = outcome.graph, outcome.design
    kept = outcome.lv_spans | design.primary
    rows, ends = np.flatnonzero(kept), graph.spans[["from_idx", "to_idx"]].to_numpy(dtype=np.int64, copy=True)
    stop = fixed | _has_purpose(outcome, rows, ends[rows])
    runs = [(path, rows[edges]) for path, edges in chains(ends[rows], stop) if len(edges) > 1]
    xy = shapely.get_coordinates(shapes_of(graph.nodes))
    length_m = graph.spans["length_m"].to_numpy()
    factor, extra = (graph.spans[name].to_numpy(copy=True) for name in ("cost_factor", "extra_cost"))
    # The section nearest the transformer stands for its run, since that one may hold a fuse.
    feeds = outcome.evaluation.feeder
    first = np.array(
        [spans[-1] if feeds[path[0]] == spans[0] else spans[0] for path, spans in runs], dtype=np.int64
    )
    passed = mask_of([node for path, _ in runs for node in path[1:-1]], len(xy))
    for row, (path, spans) in zip(first, runs, strict=True):
        ends[row], kept[spans] = (path[0], path[-1]), spans == row
        factor[row], extra[row] = np.average(factor[spans], weights=length_m[spans]), extra[spans].sum()
    table = graph.spans.assign(from_idx=ends[:, 0], to_idx=ends[:, 1], cost_factor=factor, extra_cost=extra)
    table = reshaped(table, first, np.array([shapely.LineString(xy[path]) for path, _ in runs], dtype=object))
    return redrawn(
        replace(outcome, graph=replace(graph, spans=table)),
        kept | spare_taps(outcome, passed) & ~mask_of(rows, len(kept)),
        terrain,
    )


def _has_purpose(outcome: Outcome, rows: np.ndarray, ends: np.ndarray) -> Bools:
    nodes, design = outcome.graph.nodes, outcome.design
    purpose = ~(nodes["buried"] & nodes["generated"] & ~nodes["mv_source"]).to_numpy() | (
        design.transformer >= 0
    )
    purpose[outcome.customer_nodes[outcome.customer_nodes >= 0]] = True
    result = outcome.evaluation
    purpose[result.parent[pick(result.fuse, result.feeder, -1) >= 0]] = True
    cables = np.repeat(2 * design.conductor[rows] + design.primary[rows], 2)
    least, most = np.full(len(nodes), np.inf), np.full(len(nodes), -np.inf)
    np.minimum.at(least, ends.ravel(), cables)
    np.maximum.at(most, ends.ravel(), cables)
    return np.asarray(purpose | (least != most))
