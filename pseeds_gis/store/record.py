"""The record that a plan carries of itself, in its `as_written` layer.

A deleted row leaves no trace, and an edited one does not say which of its fields changed. So the record keeps
the part of the candidate graph that the plan uses, with the existing assets as they stood, and the fields
that a planner may edit as they were written. It is JSON by column, compressed and in base64. Its keys are
part of the plan format: a column that the graph gains later takes its default when an older record is read.
"""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from pseeds_gis.network import assets
from pseeds_gis.network.arrays import pick
from pseeds_gis.network.assets import KVA, LINE_VALUES
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import rows_of
from pseeds_gis.planning.assess.layers.fuses import fuse_nodes, fuse_spans
from pseeds_gis.planning.assess.layers.lines import primary_spans
from pseeds_gis.planning.assess.layers.units import unit_nodes
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.loads import charger_demand
from pseeds_gis.read.layers import CUSTOMERS, MV, POLES, SITES, STREETS, Layers
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.findings import refusal
from pseeds_gis.schema.tables import Schema, blank_of, make_table
from pseeds_gis.store.digests import Digests, digests_of
from pseeds_gis.store.format_1 import upgrade_record
from solver.problem import Bools, Ints

#: Characters in a row of the layer, few enough for any tool that copies it.
_PART = 30_000
_GRAPH: dict[str, Schema] = {
    "nodes": assets.NODES,
    "spans": assets.SPANS,
    "customers": CUSTOMERS,
    "drops": assets.DROPS,
    "transformers": assets.TRANSFORMERS,
}
_SOURCES: dict[str, Schema] = {"streets": STREETS, "poles": POLES, "sites": SITES, "mv": MV}
_NO_ROWS: dict[str, Any] = {"columns": {}, "xy_mm": [], "vertices": []}
#: Spans that are kept though unused, since an edit or a new search could not lay them out again.
_OFFERED = ("tap", "section", "jumper")
UNIT_VALUES = ["source_pu", "r_ohm", "x_ohm", "no_load_w", "load_w"]
_WRITTEN = {
    "nodes": ["node_id"],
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
    "mv_lines": ["line_id", "from_node", "to_node", "action", "length_m"],
    "fuses": ["fuse_id", "line_id", "action", "rating_a"],
    "customers": ["cust_id", "node_id", "phases", "old_phases", *KVA, "sigma_kva", "pv_kw", "ev_kw"],
    "transformers": [
        "trafo_id",
        "node_id",
        "action",
        "kva",
        "system",
        "phases",
        "mv_phases",
        "volts_ln",
        *UNIT_VALUES,
    ],
}


@dataclass(frozen=True)
class Record:
    """`written` has a table per layer, whose rows point into `graph` by a further column or two."""

    network: Network
    written: dict[str, pd.DataFrame]
    growth_pct: float  #: included in the written demand, and not in the graph's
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
    outcome: Outcome, tables: Mapping[str, gpd.GeoDataFrame], sources: Mapping[str, gpd.GeoDataFrame]
) -> gpd.GeoDataFrame:
    graph, design, problem = outcome.network, outcome.design, outcome.problem
    spans = outcome.lv_spans | design.primary | graph.spans["kind"].isin(_OFFERED).to_numpy(bool)
    drops = graph.drops["existing"].to_numpy(bool, copy=True)
    drops[design.drop[design.drop >= 0]] = True
    nodes = outcome.used_nodes | problem.nodes.required | problem.nodes.forced | problem.nodes.mv_source
    for ends in (
        problem.sections.from_node[spans],
        problem.sections.to_node[spans],
        problem.drops.node[drops],
    ):
        nodes[ends] = True
    node_row, span_row = _renumbered(nodes), _renumbered(spans)
    kept = {
        "nodes": graph.nodes[nodes],
        "spans": _repointed(graph.spans[spans], node_row, "from_idx", "to_idx"),
        "customers": graph.customers.set_geometry(list(outcome.customer_points)),
        "drops": _repointed(graph.drops.assign(cable=outcome.cables)[drops], node_row, "node"),
        "transformers": _repointed(graph.transformers, node_row, "node"),
    }
    fused = fuse_spans(outcome)
    links: dict[str, dict[str, Any]] = {
        "nodes": {"node": node_row[outcome.used_nodes]},
        "lv_lines": {"span": span_row[outcome.lv_spans]},
        "fuses": {"span": span_row[fused], "node": node_row[fuse_nodes(outcome, fused)]},
        "mv_lines": {"span": span_row[primary_spans(outcome)]},
        "transformers": {
            "node": node_row[unit_nodes(outcome)],
            "unit": _former_units(outcome, tables["transformers"]),
        },
        "customers": {
            "drop": pick(_renumbered(drops), design.drop, -1),
            "permutation": design.permutation,
            "charger_kva": charger_demand(outcome.loads.ev_kw, outcome.settings)[0],
        },
    }
    layers = {**tables, "mv_lines": tables["mv_lines"][tables["mv_lines"]["action"] == "new"]}
    content = {
        "crs": graph.crs.to_wkt(),
        "growth_pct": outcome.settings.demand.growth_pct,
        "fused": problem.fuses is not None,
        "graph": {name: _with_shapes(kept[name], columns) for name, columns in _GRAPH.items()},
        "sources": {name: _with_shapes(table, _SOURCES[name]) for name, table in sources.items()},
        "digests": digests_of(tables),
        "written": {
            name: _lists(layers[name][columns].assign(**links[name])) for name, columns in _WRITTEN.items()
        },
    }
    text = base64.b64encode(zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 1)).decode()
    parts = [text[start : start + _PART] for start in range(0, len(text), _PART)]
    return make_table(
        plan_layers.AS_WRITTEN, [None] * len(parts), graph.crs, part=range(len(parts)), data=parts
    )


def unpack(layer: gpd.GeoDataFrame, file: str) -> Record:
    try:
        content = json.loads(zlib.decompress(base64.b64decode("".join(layer.sort_values("part")["data"]))))
        crs = CRS.from_wkt(content["crs"])
        tables = {
            name: _table(content["graph"].get(name, _NO_ROWS), columns, crs, name)
            for name, columns in _GRAPH.items()
        }
        written = {name: _written(content["written"].get(name, {}), name) for name in _WRITTEN}
        sources = {
            name: _table(packed, _SOURCES[name], crs, name)
            for name, packed in content.get("sources", {}).items()
        }
        digests = content.get("digests") or upgrade_record(tables, content["written"])
        graph, fused = Network(crs, **tables), content.get("fused", False)
        return Record(graph, written, content["growth_pct"], digests, sources, fused)
    except (ValueError, KeyError, TypeError, zlib.error) as error:
        raise refusal(
            "plan_record_damaged",
            "The layer that records the plan as it was written is missing or changed, so edits cannot be "
            "found. Copy it back from the original plan.gpkg, or make the plan again.",
            layer="as_written",
            file=file,
        ) from error


def _written(columns: dict[str, list[Any]], layer: str) -> pd.DataFrame:
    """A field that an older record lacks is blank, as it is in that plan's layer."""
    table, fields = pd.DataFrame(columns), plan_layers.LAYERS[layer]
    blanks = {name: blank_of(fields[name]) for name in _WRITTEN[layer] if name not in table}
    return table.assign(**blanks)


def _renumbered(kept: Bools) -> Ints:
    return np.cumsum(kept) - 1


def _repointed(table: gpd.GeoDataFrame, new_rows: Ints, *columns: str) -> gpd.GeoDataFrame:
    return table.assign(**{name: new_rows[table[name].to_numpy()] for name in columns})


def _former_units(outcome: Outcome, rows: pd.DataFrame) -> Ints:
    """Per transformer row, the existing unit that it is, or -1 for one from the catalogue or the stock."""
    came_from = np.where(rows["action"].isin(["keep", "remove"]), rows["node_id"], rows["moved_from"])
    return rows_of(came_from, outcome.node_ids[outcome.network.transformers["node"].to_numpy()])


def _lists(table: pd.DataFrame) -> dict[str, list[Any]]:
    return {name: table[name].tolist() for name in table.columns}


def _with_shapes(table: gpd.GeoDataFrame, columns: Schema) -> dict[str, Any]:
    shapes = table.geometry.values
    xy_mm = np.rint(shapely.get_coordinates(shapes) * 1000).astype(np.int64)
    varied = [name for name, default in columns.items() if not _all_default(table[name], default)]
    return {
        "columns": _lists(table[varied]),
        "xy_mm": xy_mm.ravel().tolist(),
        "vertices": shapely.get_num_coordinates(shapes).tolist(),
    }


def _all_default(column: pd.Series, default: object) -> bool:
    """Only a blank is left out: another default might change between releases."""
    if isinstance(default, float) and np.isnan(default):
        return bool(column.isna().all())
    return default == "" and bool((column == "").all())


def _table(packed: dict[str, Any], columns: Schema, crs: CRS, name: str) -> gpd.GeoDataFrame:
    xy = np.array(packed["xy_mm"], dtype=float).reshape(-1, 2) / 1000
    if name in ("spans", "drops") and len(xy):
        shapes = shapely.linestrings(
            xy, indices=np.repeat(np.arange(len(packed["vertices"])), packed["vertices"])
        )
    else:
        shapes = shapely.points(xy)
    return make_table(
        columns, shapes, crs, **{key: v for key, v in packed["columns"].items() if key in columns}
    )
