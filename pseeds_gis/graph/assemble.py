"""The finished layout, appended to the base graph's tables."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.graph.existing.nodes import given_columns
from pseeds_gis.graph.layout import Kind, Layout, Origin
from pseeds_gis.network.arrays import Bools, Ints, edge_keys, ints, mask_of, points_at, segments, shapes_of
from pseeds_gis.network.assets import DROPS, NODES, SPANS
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.tables import appended, make_table


def sealed_nodes(base: Network) -> Bools:
    """Nodes of idle transformers that are left alone, and of shared service cables: they take nothing new."""
    locked = mask_of(ints(base.transformers["node"][base.transformers["locked"]]), len(base.nodes))
    strung = mask_of(base.ends, len(base.nodes))
    return np.asarray(
        locked & ~strung & (base.nodes["max_drops"].to_numpy() == 0) | base.nodes["service"].to_numpy()
    )


def with_open_nodes(base: Network, max_drops: int) -> Network:
    """Give a pole that holds only a sealed node another, so that new lines can still use the pole."""
    nodes, sealed = base.nodes, sealed_nodes(base)
    lone = nodes[sealed & ~nodes["pole_id"].isin(nodes["pole_id"][~sealed]).to_numpy()]
    lone = lone.drop_duplicates("pole_id")
    twins = make_table(
        NODES,
        shapes_of(lone),
        base.crs,
        node_id=fresh_ids("N", len(lone), nodes["node_id"]),
        pole_id=lone["pole_id"].to_numpy(),
        existing=lone["existing"].to_numpy(),
        max_drops=max_drops,
    )
    return replace(base, nodes=appended(nodes, twins))


def node_table(base: Network, layers: Layers, layout: Layout) -> tuple[gpd.GeoDataFrame, Ints]:
    """All the nodes, and the pole of each."""
    rows = np.flatnonzero(layout.up & (layout.origin != Origin.BASE))
    poles = layout.poles[rows]
    given = poles["origin"] == Origin.GIVEN
    own = layers.poles.iloc[poles["row"][given]]
    taken = {*base.nodes["node_id"], *base.nodes["pole_id"], *layers.poles["pole_id"]}
    pole_id = np.empty(len(rows), dtype=object)
    pole_id[given] = own["pole_id"].to_numpy()
    pole_id[~given] = fresh_ids("N", int((~given).sum()), taken)
    node_id, clash = pole_id.copy(), pd.Index(pole_id).isin(base.nodes["node_id"])
    node_id[clash] = fresh_ids("N", int(clash.sum()), taken | set(pole_id))
    tap = poles["origin"] == Origin.TAP
    existing = tap & (not layout.builds_taps)
    existing[given] = own["existing"].to_numpy()
    new = make_table(
        NODES,
        points_at(poles["xy"]),
        base.crs,
        node_id=node_id,
        pole_id=pole_id,
        existing=existing,
        max_drops=poles["room"],
        generated=~layout.given[rows] & ~tap,
        **given_columns(layers.poles, np.where(given, poles["row"], -1)),
    )
    return appended(base.nodes, new), np.r_[layout.pole_of_node, rows]


def span_table(base: Network, pole: Ints, sealed: Bools, layout: Layout) -> gpd.GeoDataFrame:
    """All the spans. A new one ends on the first node of its pole, which jumpers join to the others."""
    ours = layout.spans["kind"] != Kind.BASE
    spans, extra = layout.spans[ours], layout.obstacle_prices()[ours]
    node = np.full(len(layout.poles), -1)
    for rows in (np.arange(len(pole)), np.flatnonzero(~sealed)):
        node[pole[rows[::-1]]] = rows[::-1]
    lines = layout.lines(spans["ends"])
    if layout.settings.streets_cross_obstacles:
        extra[spans["kind"] == Kind.STREET] = 0.0
    new = make_table(
        SPANS,
        lines,
        base.crs,
        line_id=fresh_ids("L", len(spans), base.spans["line_id"]),
        from_idx=node[spans["ends"][:, 0]],
        to_idx=node[spans["ends"][:, 1]],
        kind=np.array([kind.name.lower() for kind in Kind], dtype=object)[spans["kind"]],
        length_m=ground_lengths_m(lines, base.crs),
        cost_factor=spans["factor"],
        extra_cost=extra,
        lv=spans["kind"] != Kind.TAP,
    )
    return appended(base.spans, new)


def drop_table(
    base: Network, offered: NDArray[Any], pole: Ints, takes_drops: Bools, layout: Layout
) -> gpd.GeoDataFrame:
    """All the drops. One that is offered to a pole goes to each of its nodes that takes drops."""
    nodes = pd.DataFrame({"pole": pole[takes_drops], "node": np.flatnonzero(takes_drops)})
    pairs = pd.DataFrame({"pole": offered["pole"], "row": np.arange(len(offered))}).merge(nodes, on="pole")
    pairs = pairs.sort_values("node", kind="stable")  # unlike the order of lengths, millimetres keep this one
    offered, node = offered.take(pairs["row"].to_numpy()), pairs["node"].to_numpy()
    have = base.drops[["customer", "node"]].to_numpy(dtype=np.int64)
    offset = [len(pole), 0]
    new = ~np.isin(edge_keys(np.column_stack([offered["customer"], node]) + offset), edge_keys(have + offset))
    offered, node = offered.compress(new), node[new]
    lines = segments(layout.xy[offered["pole"]], offered["wall"])
    table = make_table(
        DROPS,
        lines,
        base.crs,
        customer=offered["customer"],
        node=node,
        length_m=ground_lengths_m(lines, base.crs),
        extra_cost=offered["extra"],
    )
    return appended(base.drops, table).sort_values("customer", kind="stable", ignore_index=True)
