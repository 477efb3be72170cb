"""A buried cable needs nothing where it only passes, so its sections are joined into one."""

from dataclasses import replace

import numpy as np
import shapely

from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import Bools, Floats, distances, mask_of, pick, shapes_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.redraw import redrawn, reshaped, spare_taps
from solver.graphs import chains


def without_idle_joints(outcome: Outcome, terrain: Terrain, fixed: Bools) -> Outcome:
    """Only nodes with a service, a branch, a transformer, a fuse or a change of cable remain.

    The candidates' drops go too, so a node that serves nobody is priced as a joint, not as a pillar.
    """
    graph, design = outcome.network, outcome.design
    kept = outcome.network.lv_spans | design.primary
    rows, ends = np.flatnonzero(kept), graph.ends.copy()
    stop = fixed | _has_purpose(outcome, rows, ends[rows])
    runs = [(path, rows[edges]) for path, edges in chains(ends[rows], stop) if len(edges) > 1]
    xy = shapely.get_coordinates(shapes_of(graph.nodes))
    factor, extra = (graph.spans[name].to_numpy(copy=True) for name in ("cost_factor", "extra_cost"))
    # The section nearest the transformer stands for its run, since that one may hold a fuse.
    feeds = outcome.evaluation.feeder
    first = np.array(
        [spans[-1] if feeds[path[0]] == spans[0] else spans[0] for path, spans in runs], dtype=np.int64
    )
    passed = mask_of([node for path, _ in runs for node in path[1:-1]], len(xy))
    on_street, lines = (graph.spans["kind"] == "street").to_numpy(), []
    for row, (path, spans) in zip(first, runs, strict=True):
        course, factors = taut(xy[path], factor[spans], on_street[spans], terrain)
        lines.append(shapely.LineString(course))
        ends[row], kept[spans] = (path[0], path[-1]), spans == row
        factor[row], extra[row] = (
            np.average(factors, weights=distances(course[:-1], course[1:])),
            extra[spans].sum(),
        )
    table = graph.spans.assign(from_idx=ends[:, 0], to_idx=ends[:, 1], cost_factor=factor, extra_cost=extra)
    table = reshaped(table, first, np.array(lines, dtype=object))
    return redrawn(
        replace(outcome, network=replace(graph, spans=table)),
        kept | spare_taps(outcome, passed) & ~mask_of(rows, len(kept)),
        terrain,
    )


def taut(course: Floats, factors: Floats, held: Bools, terrain: Terrain) -> tuple[Floats, Floats]:
    """The course without the corners that a cheaper trench can cut, and the cost factor of each leg.

    A corner between two `held` legs stays, so a cable that follows a street keeps to it.
    """
    corner = 1
    while corner < len(course) - 1:
        legs, three = [corner - 1, corner], course[corner - 1 : corner + 2]
        start, end, factor = three[[0, 1, 0]], three[[1, 2, 2]], factors[legs].max()
        price = distances(start, end) * np.r_[factors[legs], factor]
        cuts = not held[legs].all() and price[2] < price[:2].sum()
        if cuts and not terrain.span_cost(start, end).any() and _off_streets(three[0], three[2], terrain):
            course, factors = np.delete(course, corner, axis=0), np.delete(factors, corner)
            held = np.delete(held, corner)
            factors[corner - 1], held[corner - 1] = factor, False
            corner = max(corner - 1, 1)
        else:
            corner += 1
    return course, factors


def _off_streets(start: Floats, end: Floats, terrain: Terrain) -> bool:
    each_metre = np.linspace(start, end, int(np.hypot(*(end - start))) + 2)
    return bool(terrain.roads.inset_m(each_metre).max() <= terrain.roads.rules.verge_m)


def _has_purpose(outcome: Outcome, rows: np.ndarray, ends: np.ndarray) -> Bools:
    nodes, design = outcome.network.nodes, outcome.design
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
