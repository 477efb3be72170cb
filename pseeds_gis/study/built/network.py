"""A plan's network as the base of a candidate graph: what it builds stands, and what it removes is gone."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.graph.existing.spans import make_spans
from pseeds_gis.network import assets
from pseeds_gis.network.arrays import objects, pick
from pseeds_gis.network.assets import KVA, LINE_VALUES
from pseeds_gis.network.ids import unique_ids
from pseeds_gis.network.network import Network
from pseeds_gis.network.phases import phase_masks
from pseeds_gis.network.rows import rows_of
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.equipment import ohm_per_pct
from pseeds_gis.planning.search.designs import touched
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.store.data import PlanData
from solver import PERMUTATIONS
from solver.problem import Bools, Ints

_OF_ITS_SYSTEM = ("system", "phases", "mv_phases", "volts_ln", "units", "bank_kva")


def standing_network(outcome: Outcome, plan: PlanData) -> Network:
    """`plan` is the outcome's own, in the working CRS. Ready sections that it did not use stay on offer."""
    graph, design = outcome.network, outcome.design
    offered = (graph.spans["kind"] == "section").to_numpy() & ~outcome.lv_spans
    kept = outcome.used_nodes | touched(outcome.problem, offered)
    kept |= (graph.nodes["existing"] & graph.nodes["mv_source"]).to_numpy()  # the primary of an earlier stage
    has_unit = design.transformer >= 0
    nodes = graph.nodes.assign(
        existing=graph.nodes["existing"] | outcome.used_nodes,
        site=has_unit,
        forced=False,
        generated=False,
        mv_source=graph.nodes["mv_source"] | has_unit | touched(outcome.problem, design.primary),
        pole_id=graph.nodes["pole_id"].mask(graph.nodes["pole_id"] == "", graph.nodes["node_id"]),
    )[kept].reset_index(drop=True)
    row = np.where(kept, np.cumsum(kept) - 1, -1)
    units = _transformers(outcome, plan, nodes)
    drops = _drops(outcome, plan, row)
    nodes["max_drops"] = np.maximum(nodes["max_drops"], np.bincount(drops["node"], minlength=len(nodes)))
    # An idle transformer that was left alone has no line and no room for a drop, and stays so.
    barred = (
        np.isin(np.arange(len(nodes)), units["node"][units["locked"]]) & (nodes["max_drops"] == 0).to_numpy()
    )
    barred &= ~touched(outcome.problem, outcome.lv_spans)[kept]
    spans = _spans(outcome, plan, nodes, barred, _repointed(graph.spans[offered], row))
    return Network(graph.crs, nodes, spans, _customers(outcome, plan), drops, units)


def _repointed(spans: gpd.GeoDataFrame, row: Ints) -> gpd.GeoDataFrame:
    return spans.assign(**{end: row[spans[end].to_numpy()] for end in ("from_idx", "to_idx")})


def _spans(
    outcome: Outcome, plan: PlanData, nodes: gpd.GeoDataFrame, barred: Bools, sections: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    before = outcome.network.spans[outcome.lv_spans]
    lines = plan.lv_lines[["line_id", "conductor", "phases", "buried", *LINE_VALUES, "geometry"]].assign(
        from_idx=rows_of(plan.lv_lines["from_node"], nodes["node_id"]),
        to_idx=rows_of(plan.lv_lines["to_node"], nodes["node_id"]),
        length_m=plan.lv_lines["wire_m"],
        cost_factor=before["cost_factor"].to_numpy(),
        extra_cost=before["extra_cost"].to_numpy(),
        locked=(before["locked"] | ~before["lv"]).to_numpy(),
        live=plan.lv_lines["trafo_id"] != "",
        section=False,
    )[plan.lv_lines["action"] != "remove"]
    spans = make_spans(lines.reset_index(drop=True), lines["live"].to_numpy(), nodes, barred)
    for name in ("buried", "extra_cost"):
        spans.loc[: len(lines) - 1, name] = lines[name].to_numpy()
    spans = appended(spans, sections)
    return spans.assign(line_id=pd.Series(unique_ids(spans["line_id"]), dtype=object))


def _transformers(outcome: Outcome, plan: PlanData, nodes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    units = plan.transformers[plan.transformers["action"] != "remove"]
    before = outcome.network.transformers
    locked = (units["action"] == "keep") & units["trafo_id"].isin(before["trafo_id"][before["locked"]])
    types, kind = outcome.problem.transformers, outcome.design.transformer[outcome.design.transformer >= 0]
    columns = {
        name: units[name].to_numpy()
        for name in (
            "trafo_id",
            "kva",
            "no_load_w",
            "source_pu",
            *_OF_ITS_SYSTEM * bool((units["system"] != "").all()),
        )
    }
    ohm = ohm_per_pct(
        types.kva[kind],
        units["volts_ln"].fillna(outcome.settings.network.volts_ln).to_numpy(),
        phase_masks(units["phases"].replace("", "ABC")),
    )
    columns |= {"r_pct": types.r_ohm[kind] / ohm, "x_pct": types.x_ohm[kind] / ohm}
    columns |= {
        "node": rows_of(units["node_id"], nodes["node_id"]),
        "locked": locked,
        "load_loss_w": units["load_w"],
    }
    return make_table(assets.TRANSFORMERS, units.geometry.values, nodes.crs, **columns)


def _drops(outcome: Outcome, plan: PlanData, row: Ints) -> gpd.GeoDataFrame:
    """Each customer's drop in the plan, or else the connection that it had before and has no supply by."""
    drops, chosen = outcome.network.drops, outcome.design.drop
    hung = drops.iloc[chosen[chosen >= 0]]
    built = ~hung["existing"].to_numpy()
    cables = {
        name: np.where(built, plan.service_drops[name], hung[name])
        for name in ("cable", "r_ohm", "ampacity_a")
    }
    hung = hung.assign(existing=True, live=outcome.evaluation.served[chosen >= 0], extra_cost=0.0, **cables)
    idle = drops[drops["existing"] & (chosen[drops["customer"]] < 0)].assign(live=False)
    drops = appended(hung, idle).sort_values("customer", kind="stable")
    drops = drops.assign(node=row[drops["node"].to_numpy()])
    return drops[drops["node"] >= 0].reset_index(drop=True)


def _customers(outcome: Outcome, plan: PlanData) -> gpd.GeoDataFrame:
    """On the phases that the plan gives them, with their demand before growth and chargers."""
    customers, connected = outcome.network.customers.copy(), outcome.design.drop >= 0
    order = PERMUTATIONS[np.where(connected, outcome.design.permutation, 0)]
    customers[KVA] = np.take_along_axis(customers[KVA].to_numpy(float), order, axis=1)
    # The phases of a connection that was there, and that nobody recorded, are still not known.
    recorded = connected & ~connected_today(outcome.network)
    return customers.assign(
        phases=np.where(connected, objects(plan.customers["phases"]), objects(customers["phases"])),
        phases_given=customers["phases_given"] | recorded,
        count_given=customers["count_given"] | connected,
        status=np.where(connected, "existing", objects(customers["status"])).astype(object),
    )


def with_sections(base: Network, ready: Network) -> Network:
    """The base with the sections of `ready` that it lacks. Nodes are the same if their ids are."""
    row = rows_of(ready.nodes["node_id"], base.nodes["node_id"])
    added = row < 0
    row[added] = len(base.nodes) + np.arange(added.sum())
    spans = _repointed(ready.spans[ready.spans["kind"] == "section"], row)
    pairs = [
        list(map(frozenset, table[["from_idx", "to_idx"]].to_numpy().tolist()))
        for table in (spans, base.spans)
    ]
    spans = appended(base.spans, spans[~pd.Series(pairs[0], spans.index, object).isin(pairs[1])])
    drops = ready.drops[~ready.drops["customer"].isin(base.drops["customer"])]
    drops = appended(base.drops, drops.assign(node=pick(row, drops["node"].to_numpy(), -1), live=False))
    nodes = appended(base.nodes, ready.nodes[added])
    nodes["max_drops"] = np.maximum(nodes["max_drops"], np.bincount(drops["node"], minlength=len(nodes)))
    return replace(
        base,
        nodes=nodes,
        spans=spans.assign(line_id=pd.Series(unique_ids(spans["line_id"]), dtype=object)),
        drops=drops.sort_values("customer", kind="stable", ignore_index=True),
    )
