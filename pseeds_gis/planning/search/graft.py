"""An earlier plan's edits and pins, carried onto the graph of layers that may have changed since."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

import solver
from pseeds_gis.graph.build import extend
from pseeds_gis.graph.existing import build_existing
from pseeds_gis.network.arrays import edge_keys, objects, pick
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.planning.assess.assemble import assemble
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.build import build_problem, taken_down_if_idle
from pseeds_gis.planning.problem.sale import on_sale
from pseeds_gis.planning.search.designs import ends_of, touched
from pseeds_gis.planning.search.slid import SAME_M, slid_spans
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import appended, reprojected
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.marks import MARKED, Marks
from pseeds_gis.store.stored import read_summary
from pseeds_gis.study.edits.draft import EDITED
from pseeds_gis.study.edits.reassess import EditedPlan, read_edited
from pseeds_gis.study.start import SAME_PLACE_M, design_from_plan
from solver import ANY_FUSE, Design, Problem
from solver.problem import Bools, Ints


def earlier_plan(folder: Path) -> EditedPlan | None:
    """The plan in `folder`, unless it holds only candidates."""
    summary = read_summary(folder)
    if summary.get("command") == "check":
        return None
    return read_edited(folder, load_settings(stored=summary.get("settings")), to_search=True)


def has_edits(edited: EditedPlan) -> bool:
    """Whether a planner has had a hand in it."""
    backdrop, sources = edited.backdrop, edited.outcome.network.customers["source"]
    marked = any(backdrop.marks.pinned.values()) or backdrop.marks.own or len(backdrop.tables["ruled_out"])
    return bool(edited.draft.notes or marked or (sources == EDITED).any())


def with_edited_customers(layers: Layers, edited: EditedPlan) -> Layers:
    """Without the customers that the planner deleted, and with those added, moved or given another demand."""
    theirs, gone = edited.outcome.network.customers, edited.backdrop.tables["ruled_out"]
    gone = set(gone["feature"][gone["layer"] == "customers"]) - set(theirs["cust_id"])
    theirs = reprojected(theirs[theirs["source"].isin(["", EDITED])], layers.crs)
    ours = layers.customers[~layers.customers["cust_id"].isin({*gone, *theirs["cust_id"]})]
    return replace(layers, customers=appended(ours, theirs).reset_index(drop=True))


def grafted(layers: Layers, settings: Settings, edited: EditedPlan) -> tuple[Outcome, list[Finding]]:
    """The earlier plan on the candidates of `layers`, which are laid out around whatever is pinned."""
    old, marks = edited.outcome, edited.backdrop.marks
    base = build_existing(layers, settings)
    base, node, span = _with_pins(base, edited, slid_spans(old, base, layers, settings))
    graph = extend(base, layers, settings)
    units = np.flatnonzero(marks.is_pinned("transformers", old.unit_ids) & (old.design.transformer >= 0))
    graph.nodes.loc[node[units], "site"] = True
    take_down = taken_down_if_idle(graph, settings)
    take_down[span[span >= 0]] = old.take_down[span >= 0]
    problem = build_problem(graph, layers.catalogue, settings, take_down=take_down)
    earlier = assemble(old, edited.backdrop, "evaluate")
    design, note = design_from_plan(earlier, graph, problem, on_sale(graph, layers.catalogue, settings))
    design.primary[span[(span >= 0) & old.design.primary]] = True
    # A unit that the planner deleted goes, even if the input locks it.
    emptied = node[(old.problem.nodes.existing >= 0) & (old.design.transformer < 0)]
    design.transformer[emptied[emptied >= 0]] = -1
    design = _with_fuses_and_mv_phases(design, problem, edited, node, span)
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
        fuse_names={int(span[row]): name for row, name in old.fuse_names.items() if span[row] >= 0},
        kept_nodes=node[list(old.kept_nodes)].tolist(),
    )
    return start, [note]


def _with_fuses_and_mv_phases(
    design: Design, problem: Problem, edited: EditedPlan, node: Ints, span: Ints
) -> Design:
    """Those of the pinned rows."""
    old, marks = edited.outcome, edited.backdrop.marks
    fuse, mv_phase = np.full(len(design.conductor), ANY_FUSE), np.zeros(len(design.transformer), np.int64)
    if problem.fuses is not None and old.problem.fuses is not None:
        rows = marks.is_pinned("fuses", old.network.spans["line_id"]) & (old.evaluation.fuse >= 0)
        kinds = rows_of(old.problem.fuses.rating_a[old.evaluation.fuse[rows]], problem.fuses.rating_a)
        fuse[span[rows]] = np.where(kinds >= 0, kinds, ANY_FUSE)
    if old.design.mv_phase is not None:
        rows = marks.is_pinned("transformers", old.unit_ids) & (node >= 0)
        mv_phase[node[rows]] = old.design.mv_phase[rows]
    return replace(design, fuse=fuse, mv_phase=mv_phase)


def graph_around(layers: Layers, settings: Settings, earlier: EditedPlan) -> Network:
    """The candidates of `layers`, with the poles that slid in an earlier plan."""
    base = build_existing(layers, settings)
    if (slid := slid_spans(earlier.outcome, base, layers, settings)).any():
        base = _with_pins(base, earlier, slid)[0]
    return extend(base, layers, settings)


def _with_pins(base: Network, edited: EditedPlan, slid: Bools) -> tuple[Network, Ints, Ints]:
    """The base with the `slid` spans and all pins, and where the earlier nodes and spans are in it."""
    old, marks = edited.outcome, edited.backdrop.marks
    nodes, spans, drops = (
        reprojected(getattr(old.network, name), base.crs) for name in ("nodes", "spans", "drops")
    )
    pinned = marks.is_pinned("nodes", old.node_ids)
    surveyed = spans["kind"].isin(["existing", "section"]).to_numpy(bool)
    lines = marks.is_pinned("lv_lines", spans["line_id"]) | marks.is_pinned("fuses", spans["line_id"])
    lines = (lines & old.lv_spans) | slid
    lines |= marks.is_pinned("mv_lines", [old.primary_names.get(row, "") for row in range(len(spans))])
    lines |= surveyed & pinned[ends_of(old.problem)].any(axis=1)  # they follow a pole that was moved
    lines[len(edited.draft.record.network.spans) :] = True  # drawn, or offered round a deleted pole
    ids = old.network.customers["cust_id"]
    owner = rows_of(ids, base.customers["cust_id"])
    served = marks.is_pinned("customers", ids) & (old.design.drop >= 0) & (owner >= 0)
    served &= ~ids.isin(edited.draft.loose).to_numpy()
    poles = touched(old.problem, lines) | pinned | marks.is_pinned("transformers", old.unit_ids)
    poles[old.customer_nodes[served]] = True

    node = _same_nodes(nodes, base.nodes, pinned & touched(old.problem, surveyed))
    all_nodes = _merged(
        base.nodes,
        nodes.assign(site=False, forced=False),
        node,
        poles,
        pinned,
        ["node_id", "pole_id", "existing"],
    )
    ends = node[ends_of(old.problem)]
    spans = spans.assign(from_idx=ends[:, 0], to_idx=ends[:, 1])
    span = np.where(lines & surveyed, _same_spans(spans, base.spans), -1)
    all_spans = _merged(base.spans, spans, span, lines, lines, ["line_id", "from_idx", "to_idx", "length_m"])
    at = node[old.customer_nodes[served]]
    drops = drops.iloc[old.design.drop[served]].assign(customer=owner[served], node=at)
    drops = appended(drops[~drops["existing"]], base.drops).sort_values(
        "customer", kind="stable", ignore_index=True
    )
    return replace(base, nodes=all_nodes, spans=all_spans, drops=drops), node, span


def _same_nodes(nodes: gpd.GeoDataFrame, standing: gpd.GeoDataFrame, moved: Bools) -> Ints:
    """By id and place, else by place, else by id for one that may have been `moved`."""
    points, others = objects(nodes.geometry.values), objects(standing.geometry.values)
    by_id = rows_of(nodes["node_id"], standing["node_id"])
    rows = np.where(shapely.dwithin(points, pick(others, by_id, None), SAME_M), by_id, -1)
    # Of the nodes of one pole, a renamed one is the one that no other has claimed.
    unclaimed = np.setdiff1d(np.arange(len(others)), rows)
    rows[rows < 0] = pick(unclaimed, nearest_rows(points[rows < 0], others[unclaimed], SAME_M), -1)
    return np.where((rows < 0) & moved, by_id, rows)


def _same_spans(spans: gpd.GeoDataFrame, standing: gpd.GeoDataFrame) -> Ints:
    """By id, else by their ends. A line that was split at a new pole is its first piece."""
    pairs, others = (edge_keys(t[["from_idx", "to_idx"]].to_numpy(np.int64) + 1) for t in (spans, standing))
    by_id = rows_of(spans["line_id"], standing["line_id"])
    return np.where(by_id >= 0, by_id, rows_of(pairs, others))


def _merged(
    table: gpd.GeoDataFrame,
    earlier: gpd.GeoDataFrame,
    rows: Ints,
    wanted: Bools,
    edited: Bools,
    columns: list[str],
) -> gpd.GeoDataFrame:
    """`table` with the `wanted` rows that it lacks, whose new numbers go into `rows`.

    An `edited` row that it has takes the earlier shape and `columns`, of which the first is the id.
    """
    table, known, added = table.copy(), edited & (rows >= 0), wanted & (rows < 0)
    for name in (*columns, "geometry") if known.any() else ():
        table.loc[rows[known], name] = earlier[name].to_numpy()[known]
    rows[added] = len(table) + np.arange(added.sum())
    table = appended(table, earlier[added]).reset_index(drop=True)
    clash = table[columns[0]].duplicated()
    table.loc[clash, columns[0]] = fresh_ids("E", int(clash.sum()), table[columns[0]])
    return table


def carried_marks(edited: EditedPlan, of_inputs: Marks) -> Marks:
    """The inputs' own columns, then the planner's. Generated ids hold only where pinned."""
    marks, own = edited.backdrop.marks, {}
    for layer in MARKED:
        tables = marks.own.get(layer, ())
        if layer in ("nodes", "lv_lines", "mv_lines", "fuses"):
            stands = edited.draft.layers[layer]
            lasting = {*marks.pinned[layer], *stands[MARKED[layer]][stands["action"] != "new"]}
            tables = tuple(table[table.index.isin(lasting)] for table in tables)
        own[layer] = (*of_inputs.own.get(layer, ()), *tables)
    return replace(marks, own=own)
