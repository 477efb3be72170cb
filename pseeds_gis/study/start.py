"""An earlier plan as the start of a search, on a graph that may have changed since."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import floats, objects, pick
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.forest import closing_lines
from pseeds_gis.network.network import Network
from pseeds_gis.network.phases import closest_permutation, phase_masks
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.planning.problem.sale import Sale
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import records, reprojected
from pseeds_gis.store.data import PlanData
from solver.design import Design
from solver.problem import PHASES_LOCKED, Ints, Problem, Transformers

#: A node or a customer this near to one of the earlier plan is taken to be the same.
SAME_PLACE_M = 5.0


def design_from_plan(plan: PlanData, graph: Network, problem: Problem, sale: Sale) -> tuple[Design, Finding]:
    """As much of `plan` as the graph allows, and a finding that says how much that is."""
    found = _counterparts(reprojected(plan.nodes, graph.crs), graph.nodes, "node_id")

    def nodes_of(ids: pd.Series) -> Ints:
        return pick(found, rows_of(ids, plan.nodes["node_id"]), -1)

    lines = plan.lv_lines[~plan.lv_lines["action"].isin(["open", "remove"])]
    spans = _spans(
        lines, nodes_of(lines["from_node"]), nodes_of(lines["to_node"]), graph, problem.sections.secondary
    )
    units = plan.transformers[plan.transformers["action"] != "remove"]
    transformer = _units(units, nodes_of(units["node_id"]), problem)
    conductor = _conductors(lines[spans >= 0], spans[spans >= 0], transformer, problem, sale.conductors)
    mv = plan.mv_lines[plan.mv_lines["action"] == "new"]
    allowed = np.isfinite(problem.sections.primary_cost)
    routes = _spans(mv, nodes_of(mv["from_node"]), nodes_of(mv["to_node"]), graph, allowed)
    earlier = _counterparts(graph.customers, reprojected(plan.customers, graph.crs), "cust_id")
    drop = _drops(pick(nodes_of(plan.customers["node_id"]), earlier, -1), problem)
    permutation = _permutations(plan.customers, earlier, problem)
    design = Design(conductor, transformer, drop, permutation, np.isin(np.arange(len(conductor)), routes))
    matched = (spans >= 0).sum()
    message = (
        f"The search started from {matched} of the earlier plan's {len(lines)} lines, "
        f"{(transformer >= 0).sum()} transformers and {(drop >= 0).sum()} connections."
    )
    if 2 * matched < len(lines) or not (drop >= 0).any():
        advice = " Check that search.start_from is a plan of this area, made with the same graph settings."
        return design, Finding("warning", "start_mismatch", message + advice)
    return design, Finding("info", "started_from_plan", message)


def _counterparts(table: gpd.GeoDataFrame, other: gpd.GeoDataFrame, key: str) -> Ints:
    """Per row, that of `other` with the same id and place, else the nearest: generated ids may shift."""
    points, others = (objects(t.geometry.representative_point().values) for t in (table, other))
    by_id = rows_of(table[key], other[key])
    by_place = nearest_rows(points, others, SAME_PLACE_M)
    apart_m, nearest_m = (shapely.distance(points, pick(others, rows, None)) for rows in (by_id, by_place))
    return np.where(apart_m <= nearest_m + 0.01, by_id, by_place)


def _spans(lines: pd.DataFrame, start: Ints, end: Ints, graph: Network, allowed: np.ndarray) -> Ints:
    """Per line, the span between the same nodes. Of two such, the one with its id."""
    size, spans = len(graph.nodes), graph.spans
    a, b = spans["from_idx"].to_numpy(), spans["to_idx"].to_numpy()
    offered = np.where(allowed, np.minimum(a, b) * size + np.maximum(a, b), -1)
    wanted = np.where((start >= 0) & (end >= 0), np.minimum(start, end) * size + np.maximum(start, end), -2)
    by_id = rows_of(lines["line_id"], spans["line_id"])
    return np.where(pick(offered, by_id, -1) == wanted, by_id, rows_of(wanted, offered))


def _units(units: pd.DataFrame, at: Ints, problem: Problem) -> Ints:
    nodes, types = problem.nodes, problem.transformers
    chosen = np.full(len(nodes.site), -1, dtype=np.int64)
    owned = np.bincount(nodes.existing[nodes.existing >= 0], minlength=len(types.kva))
    for unit, node in zip(records(units), at, strict=True):
        if node < 0 or not nodes.site[node]:
            continue
        alike = np.isclose(types.kva, unit.kva) & np.isclose(types.load_loss_w, unit.load_w)
        alike &= np.isclose(types.no_load_w, unit.no_load_w) & np.isclose(types.source_pu, unit.source_pu)
        alike &= types.for_sale | (owned > 0)
        if types.phases is not None and unit.phases:
            alike &= types.phases == phase_masks([unit.phases])[0]
        if nodes.existing[node] >= 0 and alike[nodes.existing[node]]:
            chosen[node] = nodes.existing[node]
        elif alike.any():
            chosen[node] = alike.argmax()
        else:
            chosen[node] = _nearest_type(types, unit.kva, phase_masks([unit.phases or "ABC"])[0])
    return np.where(nodes.locked, nodes.existing, chosen)


def _nearest_type(types: Transformers, kva: float, phases: int) -> int:
    """Of those on sale: with these phases, large enough, and then the nearest in size."""
    other_phases = np.zeros(len(types.kva), bool) if types.phases is None else types.phases != phases
    return int(np.lexsort((abs(types.kva - kva), types.kva < kva, other_phases, ~types.for_sale))[0])


def _conductors(
    lines: pd.DataFrame, spans: Ints, transformer: Ints, problem: Problem, sale: pd.DataFrame
) -> Ints:
    sections, ampacity_a = problem.sections, floats(sale["ampacity_a"])
    named = rows_of(lines["phases"] + lines["conductor"], sale["phases"] + sale["name"])
    lacking = phase_masks(lines["phases"])[:, None] & ~phase_masks(sale["phases"]) > 0
    similar = (np.abs(floats(lines["ampacity_a"])[:, None] - ampacity_a) + 1e9 * lacking).argmin(axis=1)
    kept = (lines["conductor"] == lines["old_cond"]).to_numpy(bool) & (lines["action"] == "keep").to_numpy(
        bool
    )
    chosen = np.full(len(sections.existing), -1, dtype=np.int64)
    existing = sections.existing[spans]
    chosen[spans] = np.where(kept & (existing >= 0), existing, np.where(named >= 0, named, similar))
    chosen[sections.locked] = sections.existing[sections.locked]
    used = np.flatnonzero(chosen >= 0)
    order = used[np.argsort(~sections.locked[used], kind="stable")]
    chosen[
        closing_lines(np.column_stack([sections.from_node, sections.to_node]), order, transformer >= 0)
    ] = -1
    return chosen


def _drops(at: Ints, problem: Problem) -> Ints:
    size, drops = len(problem.nodes.site), problem.drops
    return rows_of(np.where(at >= 0, np.arange(len(at)) * size + at, -1), drops.customer * size + drops.node)


def _permutations(customers: pd.DataFrame, earlier: Ints, problem: Problem) -> Ints:
    loads = problem.customers
    kva = np.vstack([np.nan_to_num(floats(customers[KVA])), np.zeros(3)])[earlier]
    # Only the shape of the load says how it was connected: its size may have grown.
    kva *= (loads.kva.sum(axis=1) / np.maximum(kva.sum(axis=1), 1e-12))[:, None]
    found = closest_permutation(
        loads.phases, loads.kva, pick(phase_masks(customers["phases"]), earlier, 0), kva
    )
    return np.where((found < 0) | (loads.phase_rule == PHASES_LOCKED), 0, found)
