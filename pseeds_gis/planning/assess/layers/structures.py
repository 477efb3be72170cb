"""The fields of the mechanical design, put into the layers."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.ground import feet_of
from pseeds_gis.construction.plane import points_of
from pseeds_gis.network.arrays import Ints, floats, ints
from pseeds_gis.network.rows import rows_of
from pseeds_gis.network.sources import has_source
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.field import Layer
from pseeds_gis.schema.structure_fields import with_ends_swapped


def structure_layers(outcome: Outcome, tables: Mapping[str, gpd.GeoDataFrame]) -> dict[str, gpd.GeoDataFrame]:
    """What was given of a pole is shown whether or not structures are designed."""
    network, found, rows = outcome.network, outcome.structures, np.flatnonzero(outcome.used_nodes)
    given = network.nodes[["pole_type", "ground_m"]].iloc[rows]
    if network.relief is not None and len(rows):
        place = points_of(shapely.get_coordinates(outcome.node_points[rows]))
        given = given.assign(
            ground_m=feet_of(place, floats(given["ground_m"]), network.relief, network.crs).height_m
        )
    nodes = _filled(tables["nodes"], plan_layers.NODES, given, rows)
    if found is None:
        return {"nodes": nodes}
    nodes = _filled(nodes, plan_layers.NODES, found.poles, rows)
    nodes.loc[np.isin(rows, found.poles.index[found.poles["replaced"]]), "action"] = "replace"
    units = tables["transformers"]
    at = rows_of(units["node_id"], network.nodes["node_id"])
    mounted = found.poles[["mounting"]][(network.has_unit & ~has_source(network))[found.poles.index]]
    layers = {"nodes": nodes, "transformers": _filled(units, plan_layers.TRANSFORMERS, mounted, at)}
    for name, lines, spans in (
        ("lv_lines", found.lv, np.flatnonzero(network.lv_spans)),
        ("mv_lines", found.mv, np.flatnonzero(outcome.design.primary)),
    ):
        table = _filled(tables[name], plan_layers.LAYERS[name], lines, spans)
        starts = outcome.node_ids[ints(network.spans["from_idx"])[spans]]
        turned = np.flatnonzero(table["from_node"].to_numpy()[: len(spans)] != starts)
        layers[name] = with_ends_swapped(table, np.isin(np.arange(len(table)), turned))
    return layers


def _filled(table: gpd.GeoDataFrame, layer: Layer, values: pd.DataFrame, rows: Ints) -> gpd.GeoDataFrame:
    """The table's first rows are those `rows` of the network, by which `values` go."""
    table, found = table.copy(), values.index.get_indexer(pd.Index(rows))
    for name in (name for name in values if name in layer):
        cells = table[name].to_numpy(copy=True)
        cells[np.flatnonzero(found >= 0)] = values[name].to_numpy()[found[found >= 0]]
        table[name] = pd.Series(cells, table.index, cells.dtype)
    return table
