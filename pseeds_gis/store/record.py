"""The record that a plan carries of itself, in its `as_written` layer.

A deleted row leaves no trace, and an edited one does not say which of its fields changed. So the record keeps
the part of the candidate graph that the plan uses, with the existing assets as they stood, and the fields
that a planner may edit as they were written. It is JSON by column, compressed and in base64. Its keys are
part of the plan format: a column that the graph gains later takes its default when an older record is read.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from pseeds_gis.network import assets
from pseeds_gis.network.arrays import Bools, bools, components, floats, ints, mask_of
from pseeds_gis.network.assets import KVA, LINE_VALUES
from pseeds_gis.network.loads import charger_demand
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import rows_of
from pseeds_gis.read.layers import MV, POLES, SITES, STREETS, Layers
from pseeds_gis.read.relief import Relief
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.messages import study as say
from pseeds_gis.schema.tables import Schema, blank_of, make_table
from pseeds_gis.settings.inputs import DemandSettings
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.digests import Digests, digests_of
from pseeds_gis.store.format_1 import upgrade_record
from pseeds_gis.store.packing import packed, parts_of, unpacked
from solver.graphs import routes_between
from solver.problem import Ints

#: How the parts start that hold the input's own rows. See originals.py.
GIVEN = "given:"
_GRAPH: dict[str, Schema] = {
    "nodes": assets.NODES,
    "spans": assets.SPANS,
    "customers": assets.CUSTOMERS,
    "drops": assets.DROPS,
    "transformers": assets.TRANSFORMERS,
}
_SOURCES: dict[str, Schema] = {"streets": STREETS, "poles": POLES, "sites": SITES, "mv": MV}
_GROWTH = {"growth_pct", "growth_pct_year", "design_year"}
_NO_ROWS: dict[str, Any] = {"columns": {}, "xy_mm": [], "vertices": []}
#: Spans that are kept though unused, since an edit or a new search could not lay them out again.
_OFFERED = ("tap", "section", "jumper")
UNIT_VALUES = ["source_pu", "r_ohm", "x_ohm", "no_load_w", "load_w"]
_WRITTEN = {
    "nodes": ["node_id", "action", "pole_type", "ground_m"],
    "lv_lines": [
        "line_id",
        "from_node",
        "to_node",
        "action",
        "conductor",
        "phases",
        "length_m",
        *LINE_VALUES,
    ],
    "mv_lines": ["line_id", "from_node", "to_node", "action", "length_m", "conductor", "parallel"],
    "fuses": ["fuse_id", "line_id", "action", "rating_a"],
    "customers": [
        "cust_id",
        "node_id",
        "phases",
        "old_phases",
        *KVA,
        "sigma_kva",
        "pv_kw",
        "ev_kw",
        "pf",
        "motor_kw",
        "start_x",
        "dwellings",
        "curve",
    ],
    "transformers": [
        "trafo_id",
        "node_id",
        "action",
        "kva",
        "system",
        "phases",
        "mv_phases",
        "volts_ln",
        "tap_pu",
        "source",
        *UNIT_VALUES,
    ],
}


@dataclass(frozen=True)
class Record:
    """`written` has a table per layer, whose rows point into `network` by a further column or two."""

    network: Network
    written: dict[str, pd.DataFrame]
    growth: DemandSettings  #: included in the written demand, and not in the graph's
    digests: Digests
    sources: dict[str, gpd.GeoDataFrame]  #: as `sources_of` gave them
    fused: bool  #: a fault rule was on, so a line with no row of `fuses` has none


def sources_of(layers: Layers) -> dict[str, gpd.GeoDataFrame]:
    """What a new search needs of the input, as points. A street's shape is in the plan's own layer."""
    streets = layers.streets.set_geometry(
        list(shapely.get_point(layers.streets.geometry.values, 0)), crs=layers.crs
    )
    supplies = layers.mv[layers.mv.geom_type == "Point"]
    return {"streets": streets, "poles": layers.poles, "sites": layers.sites, "mv": supplies}


def pack(
    network: Network,
    tables: Mapping[str, gpd.GeoDataFrame],
    sources: Mapping[str, gpd.GeoDataFrame],
    settings: Settings,
) -> gpd.GeoDataFrame:
    """`tables` are the network's own layers. Its decisions are kept as those show them."""
    nodes, spans, drops = network.nodes, network.spans, network.drops
    lines = (
        network.lv_spans | bools(spans["primary"] | spans["kind"].isin(_OFFERED)) | _missing_primary(network)
    )
    poles = (
        network.used_nodes
        | network.touched(lines)
        | bools(nodes["required"] | nodes["forced"] | nodes["mv_source"])
    )
    poles[ints(drops["node"][drops["existing"]])] = True
    kept = network.subset(nodes=poles, spans=lines, drops=bools(drops["existing"] | drops["chosen"]))
    kept = replace(kept, customers=kept.customers.set_geometry(list(network.customer_points)))

    def node_of(layer: str) -> Ints:
        return rows_of(tables[layer]["node_id"], kept.nodes["node_id"])

    def span_of(layer: str) -> Ints:
        return rows_of(tables[layer]["line_id"], kept.spans["line_id"])

    units = tables["transformers"]
    came_from = np.where(units["action"].isin(["keep", "remove"]), units["node_id"], units["moved_from"])
    links: dict[str, dict[str, Any]] = {
        "nodes": {"node": node_of("nodes")},
        "lv_lines": {"span": np.flatnonzero(kept.lv_spans)},
        "fuses": {"span": span_of("fuses"), "node": node_of("fuses")},
        "mv_lines": {
            "span": np.flatnonzero(kept.spans["primary"]),
            "given_conductor": bools(kept.spans["mv_given"] != "")[kept.spans["primary"]],
            "given_parallel": bools(kept.spans["mv_given_parallel"] > 0)[kept.spans["primary"]],
        },
        "transformers": {
            "node": node_of("transformers"),
            "given_tap_pu": bools(kept.nodes["given_tap_pu"].notna())[node_of("transformers")],
            # The existing unit that it is, or -1 for one from the catalogue or the stock.
            "unit": rows_of(came_from, kept.nodes["node_id"].iloc[ints(kept.transformers["node"])]),
        },
        "customers": {
            "drop": kept.customer_drops,
            "permutation": ints(kept.customers["permutation"]),
            "charger_kva": charger_demand(floats(tables["customers"]["ev_kw"]), settings)[0],
        },
    }
    layers = {**tables, "mv_lines": tables["mv_lines"][tables["mv_lines"]["action"] == "new"]}
    content = {
        "crs": network.crs.to_wkt(),
        **settings.demand.model_dump(include=_GROWTH) | {"design_year": settings.design_year},
        "fused": settings.network.fault_rule is not None,
        "graph": {name: _with_shapes(kept.table(name), _of_assets(name)) for name in _GRAPH},
        "sources": {name: _with_shapes(table, _SOURCES[name]) for name, table in sources.items()},
        **({"relief": network.relief.packed()} if network.relief else {}),
        "digests": digests_of(tables),
        "written": {name: layers[name][columns].assign(**links[name]) for name, columns in _WRITTEN.items()},
    }
    parts = parts_of(packed(content))
    return make_table(
        plan_layers.AS_WRITTEN, [None] * len(parts), network.crs, part=range(len(parts)), data=parts
    )


def _missing_primary(network: Network) -> Bools:
    """Ways between transformers that no primary joins. Without them, the units would pass for islands."""
    spans, ends, at = network.spans, network.ends, ints(network.units["node"])
    pieces = components(len(network.nodes), ends[bools(spans["primary"])])[at]
    if network.nodes["mv_source"].any() or len(set(pieces)) < 2:
        return np.zeros(len(spans), dtype=bool)
    routes = routes_between(network.has_unit, ends, np.where(spans["mv"], floats(spans["length_m"]), np.inf))
    on_way = mask_of(routes.vertices(np.ones(len(routes.length), dtype=bool)), len(network.nodes))
    return np.asarray(bools(spans["mv"]) & on_way[ends].all(axis=1))


def unpack(layer: gpd.GeoDataFrame, file: str) -> Record:
    layer = layer[np.array([not part.startswith(GIVEN) for part in layer["data"]], dtype=bool)]
    try:
        content = unpacked("".join(layer.sort_values("part")["data"]))
        crs = CRS.from_wkt(content["crs"])
        tables = {
            name: _table(content["graph"].get(name, _NO_ROWS), columns, crs, name)
            for name, columns in _GRAPH.items()
        }
        written = {name: _written(content["written"].get(name, {}), name) for name in _WRITTEN}
        sources = {
            name: _table(kept, _SOURCES[name], crs, name) for name, kept in content.get("sources", {}).items()
        }
        digests = content.get("digests") or upgrade_record(tables, content["written"])
        relief = Relief.unpacked(content["relief"]) if "relief" in content else None
        graph, fused = (
            Network(crs, **tables, findings=(), relief=relief, curves=None),
            content.get("fused", False),
        )
        growth = DemandSettings(**{name: content[name] for name in _GROWTH if name in content})
        return Record(graph, written, growth, digests, sources, fused)
    except (ValueError, KeyError, TypeError, zlib.error) as error:
        raise say.RECORD_DAMAGED().refusal("as_written", file=file) from error


def _written(columns: dict[str, list[Any]], layer: str) -> pd.DataFrame:
    """A field that an older record lacks is blank, as it is in that plan's layer."""
    table, fields = pd.DataFrame(columns), plan_layers.LAYERS[layer]
    if layer == "nodes":  # their action was not recorded, and a `pole_type` was the planner's own column
        return table
    blanks = {name: blank_of(fields[name]) for name in _WRITTEN[layer] if name not in table}
    return table.assign(**blanks)


def _of_assets(table: str) -> Schema:
    return {k: v for k, v in _GRAPH[table].items() if k not in assets.DECISIONS.get(table, ())}


def _with_shapes(table: gpd.GeoDataFrame, columns: Schema) -> dict[str, Any]:
    shapes = table.geometry.values
    xy_mm = np.rint(shapely.get_coordinates(shapes) * 1000).astype(np.int64)
    varied = [name for name, default in columns.items() if not _all_default(table[name], default)]
    return {
        "columns": table[varied],
        "xy_mm": xy_mm.ravel(),
        "vertices": shapely.get_num_coordinates(shapes),
    }


def _all_default(column: pd.Series, default: object) -> bool:
    """Only a blank is left out: another default might change between releases."""
    if isinstance(default, float) and np.isnan(default):
        return bool(column.isna().all())
    return default == "" and bool((column == "").all())


def _table(kept: dict[str, Any], columns: Schema, crs: CRS, name: str) -> gpd.GeoDataFrame:
    xy = np.array(kept["xy_mm"], dtype=float).reshape(-1, 2) / 1000
    if name in ("spans", "drops") and len(xy):
        shapes = shapely.linestrings(
            xy, indices=np.repeat(np.arange(len(kept["vertices"])), kept["vertices"])
        )
    else:
        shapes = shapely.points(xy)
    return make_table(
        columns, shapes, crs, **{key: v for key, v in kept["columns"].items() if key in columns}
    )
