"""An earlier plan's edits and pins, carried onto the graph of layers that may have changed since."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import solver
from pseeds_gis.edits.draft import EDITED
from pseeds_gis.edits.reassess import EditedPlan, read_edited
from pseeds_gis.findings import Finding
from pseeds_gis.graph.assemble import appended, fresh_ids
from pseeds_gis.graph.build import extend
from pseeds_gis.graph.candidate import CandidateGraph
from pseeds_gis.graph.existing import build_existing
from pseeds_gis.plans.assemble import assemble, reprojected
from pseeds_gis.plans.marks import KEYS, Marks
from pseeds_gis.plans.outcome import Outcome, objects, pick
from pseeds_gis.problem.build import build_problem, taken_down_if_idle
from pseeds_gis.problem.rows import nearest_rows, rows_of
from pseeds_gis.problem.sale import on_sale
from pseeds_gis.read.layers import Layers
from pseeds_gis.replan.designs import ends_of, touched
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.start import SAME_PLACE_M, design_from_plan
from pseeds_gis.store.stored import read_summary
from solver.problem import Bools, Ints

#: A node this near to one of the earlier plan, in another working CRS, is that node.
_SAME_M = 0.1


def earlier_edits(folder: Path) -> EditedPlan | None:
    """The plan in `folder`, if a planner has had a hand in it."""
    summary = read_summary(folder)
    if summary.get("command") == "check":
        return None
    edited = read_edited(folder, load_settings(stored=summary.get("settings")), to_search=True)
    backdrop, sources = edited.backdrop, edited.outcome.graph.customers["source"]
    marked = any(backdrop.marks.pinned.values()) or backdrop.marks.own or len(backdrop.tables["ruled_out"])
    return edited if edited.draft.notes or marked or (sources == EDITED).any() else None


def with_edited_customers(layers: Layers, edited: EditedPlan) -> Layers:
    """Without the customers that the planner deleted, and with those added, moved or given another demand."""
    theirs, gone = edited.outcome.graph.customers, edited.backdrop.tables["ruled_out"]
    gone = set(gone["feature"][gone["layer"] == "customers"]) - set(theirs["cust_id"])
    theirs = reprojected(theirs[theirs["source"].isin(["", EDITED])], layers.crs)
    ours = layers.customers[~layers.customers["cust_id"].isin({*gone, *theirs["cust_id"]})]
    return replace(layers, customers=appended(ours, theirs).reset_index(drop=True))


def grafted(layers: Layers, settings: Settings, edited: EditedPlan) -> tuple[Outcome, list[Finding]]:
    """The earlier plan on the candidates of `layers`, which are laid out around whatever is pinned."""
    old, marks = edited.outcome, edited.backdrop.marks
    base, node, span = _with_pins(build_existing(layers, settings), edited)
    graph = extend(base, layers, settings)
    units = np.flatnonzero(marks.is_pinned("transformers", old.unit_ids) & (old.design.transformer >= 0))
    graph.nodes.loc[node[units], "site"] = True
    take_down = taken_down_if_idle(graph, settings)
    take_down[span[span >= 0]] = old.take_down[span >= 0]
    problem = build_problem(graph, layers.catalogue, settings, take_down=take_down)
    earlier = assemble(old, edited.backdrop, "evaluate")
    design, note = design_from_plan(earlier, graph, problem, on_sale(graph, layers.catalogue, settings))
    design.primary[span[(span >= 0) & old.design.primary]] = True
    chosen = np.flatnonzero(design.transformer >= 0)
    named = reprojected(earlier.transformers[earlier.transformers["action"] != "remove"], graph.crs)
    rows = nearest_rows(graph.nodes.geometry.values[chosen], named.geometry.values, SAME_PLACE_M)
    names = {named["trafo_id"].iat[row]: int(at) for at, row in zip(chosen, rows, strict=True) if row >= 0}
    start = Outcome(
        graph,
        layers.catalogue,
        settings,
        problem,
        design,
        solver.evaluate(problem, design),
        take_down,
        unit_names={at: name for name, at in names.items()},
        primary_names={int(span[row]): name for row, name in old.primary_names.items() if span[row] >= 0},
        kept_nodes=node[list(old.kept_nodes)].tolist(),
    )
    return start, [note]


def _with_pins(base: CandidateGraph, edited: EditedPlan) -> tuple[CandidateGraph, Ints, Ints]:
    """The base with the pinned poles, spans and drops, and where the earlier nodes and spans are in it."""
    old, marks = edited.outcome, edited.backdrop.marks
    nodes, spans, drops = (
        reprojected(getattr(old.graph, name), base.crs) for name in ("nodes", "spans", "drops")
    )
    lines = marks.is_pinned("lv_lines", spans["line_id"]) & old.lv_spans
    lines |= marks.is_pinned("mv_lines", [old.primary_names.get(row, "") for row in range(len(spans))])
    ids = old.graph.customers["cust_id"]
    owner = rows_of(ids, base.customers["cust_id"])
    served = marks.is_pinned("customers", ids) & (old.design.drop >= 0) & (owner >= 0)
    served &= ~ids.isin(edited.draft.loose).to_numpy()
    poles = touched(old.problem, lines) | marks.is_pinned("nodes", old.node_ids)
    poles |= marks.is_pinned("transformers", old.unit_ids)
    poles[old.customer_nodes[served]] = True
    node = _counterparts(nodes, base.nodes)
    added = _place_after(node, poles, len(base.nodes))
    new_nodes = nodes[added].assign(site=False, forced=False)
    new_nodes["node_id"] = _free_ids(new_nodes["node_id"], base.nodes["node_id"])
    ends = node[ends_of(old.problem)]
    span = rows_of(spans["line_id"], base.spans["line_id"])
    given = base.spans[["from_idx", "to_idx"]].to_numpy(np.int64)
    span[(np.sort(np.vstack([given, [-2, -2]])[span]) != np.sort(ends)).any(axis=1)] = -1
    span[~lines] = -1
    added = _place_after(span, lines, len(base.spans))
    new_spans = spans[added].assign(from_idx=ends[added, 0], to_idx=ends[added, 1])
    new_spans["line_id"] = _free_ids(new_spans["line_id"], base.spans["line_id"])
    new_drops = drops.iloc[old.design.drop[served]].assign(
        customer=owner[served], node=node[old.customer_nodes[served]]
    )
    new_drops = new_drops[~new_drops["existing"]]
    graph = replace(
        base,
        nodes=appended(base.nodes, new_nodes),
        spans=appended(base.spans, new_spans),
        drops=appended(new_drops, base.drops).sort_values("customer", kind="stable", ignore_index=True),
    )
    return graph, node, span


def _counterparts(nodes: gpd.GeoDataFrame, standing: gpd.GeoDataFrame) -> Ints:
    points, others = objects(nodes.geometry.values), objects(standing.geometry.values)
    by_id = rows_of(nodes["node_id"], standing["node_id"])
    return np.where(
        shapely.dwithin(points, pick(others, by_id, None), _SAME_M),
        by_id,
        nearest_rows(points, others, _SAME_M),
    )


def _place_after(rows: Ints, wanted: Bools, size: int) -> Bools:
    """Give each wanted row that has no counterpart a new one after the first `size`, and return those."""
    added = wanted & (rows < 0)
    rows[added] = size + np.arange(added.sum())
    return added


def _free_ids(ids: pd.Series, taken: pd.Series) -> pd.Series:
    ids, clash = ids.copy(), ids.isin(taken)
    ids[clash] = fresh_ids("E", int(clash.sum()), [*taken, *ids])
    return ids


def carried_marks(edited: EditedPlan, of_inputs: Marks) -> Marks:
    """The inputs' own columns, then the planner's. Generated ids hold only where pinned."""
    marks, own = edited.backdrop.marks, {}
    for layer in KEYS:
        tables = marks.own.get(layer, ())
        if layer in ("nodes", "lv_lines", "mv_lines"):
            stands = edited.draft.layers[layer]
            lasting = {*marks.pinned[layer], *stands[KEYS[layer]][stands["action"] != "new"]}
            tables = tuple(table[table.index.isin(lasting)] for table in tables)
        own[layer] = (*of_inputs.own.get(layer, ()), *tables)
    return replace(marks, own=own)
