"""The table of nodes: their ids, their poles and their places."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.graph.existing.junctions import Junctions
from pseeds_gis.graph.existing.lines import TOUCH_M
from pseeds_gis.network.arrays import Bools, Ints, Objects, components, mask_of, objects, pick
from pseeds_gis.network.assets import NODES
from pseeds_gis.network.ids import unique_ids
from pseeds_gis.network.rows import best_of, nearest_rows, rows_named
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import make_table, records
from pseeds_gis.settings.model import Settings


def make_nodes(
    lines: gpd.GeoDataFrame, joined: Junctions, unit_node: Ints, layers: Layers, settings: Settings
) -> tuple[gpd.GeoDataFrame, Ints, list[Finding]]:
    """The nodes, and each transformer's. A unit on no line, or on another unit's node, gets one of its own.

    Beside the graph's columns: `given_id` is the user's node id, `wired` marks the ends of existing lines,
    and `on_section` those of sections.
    """
    units, poles = layers.existing_transformers, layers.poles
    doubled = (unit_node >= 0) & pd.Series(unit_node).duplicated().to_numpy()
    apart = np.flatnonzero((unit_node < 0) | doubled)
    count = len(joined.point) + len(apart)
    node = unit_node.copy()
    node[apart] = len(joined.point) + np.arange(len(apart))
    given = np.concatenate([joined.node_id, objects(units["node_id"])[apart]])
    pole_id = np.concatenate([joined.pole_id, objects(units["pole_id"])[apart]])
    point = np.concatenate([joined.point, objects(units.geometry)[apart]])
    network = np.concatenate([joined.network, node[apart]])
    given[node] = np.where(given[node] == "", objects(units["node_id"]), given[node])
    pole_id[node] = np.where(pole_id[node] == "", objects(units["pole_id"]), pole_id[node])

    section_end = np.tile(lines["section"].to_numpy(dtype=bool), 2)
    wired, on_section = (mask_of(joined.of_end[ends], count) for ends in (~section_end, section_end))
    has_unit = mask_of(node, count)
    snap_m = max(settings.existing.snap_m, TOUCH_M)
    blank = pole_id == ""  # a node that names no pole is on the pole that is drawn at it
    beside = nearest_rows(point[blank], objects(poles.geometry), snap_m)
    pole_id[blank] = pick(objects(poles["pole_id"]), beside)
    pole = _shared_poles(pole_id, point, network, wired | has_unit, snap_m)
    first = best_of(pole, pole_id == "")[pole]
    pole_id, point = pole_id[first], point[first]
    drawn = rows_named(pole_id, poles["pole_id"])
    point[drawn >= 0] = objects(poles.geometry)[drawn[drawn >= 0]]
    stands = wired | has_unit | np.append(poles["existing"].to_numpy(dtype=bool), False)[drawn]

    node_id = _node_ids(given, pole_id)
    nameless = np.unique(first[pole_id == ""])
    pole_id[nameless] = unique_ids(node_id[nameless], [*poles["pole_id"], *pole_id])
    table = make_table(
        {**NODES, "given_id": "", "wired": False, "on_section": False},
        point,
        layers.crs,
        node_id=node_id,
        pole_id=pole_id[first],
        existing=np.bincount(pole, stands)[pole] > 0,
        required=on_section & settings.network.connect_all_nodes,
        site=has_unit,
        mv_source=has_unit,
        **given_columns(poles, drawn),
        given_id=given,
        wired=wired,
        on_section=on_section,
    )
    said, layer = say.UNITS_SHARE_NODE(), "existing_transformers"
    return table, node, [said.at(layer, unit.trafo_id, unit.geometry) for unit in records(units[doubled])]


def given_columns(poles: gpd.GeoDataFrame, rows: Ints) -> dict[str, Objects]:
    """What nodes take from these rows of the layer of poles. A row of -1 gives blanks."""
    return {name: pick(poles[name].to_numpy(), rows, NODES[name]) for name in ("pole_type", "ground_m")}


def _shared_poles(pole_id: Objects, point: Objects, network: Ints, stands: Bools, snap_m: float) -> Ints:
    """A pole number for each node. Without ids, nodes of two networks at one place share a pole."""
    namesake = rows_named(pole_id, pole_id)
    named = np.flatnonzero(namesake >= 0)
    blank, standing = np.flatnonzero((namesake < 0) & stands), np.flatnonzero(stands)
    a, b = shapely.STRtree(point[standing]).query(point[blank], "dwithin", snap_m)
    a, b = blank[a], standing[b]
    a, b = a[network[a] != network[b]], b[network[a] != network[b]]
    nearest = best_of(a, shapely.distance(point[a], point[b]))
    return components(len(point), np.hstack([[named, namesake[named]], [a[nearest], b[nearest]]]).T)


def _node_ids(given: Objects, pole_id: Objects) -> Objects:
    """The user's id, else the pole's, else a number."""
    wished = np.where(given != "", given, pole_id)
    blank = np.flatnonzero(wished == "")
    wished[blank] = [f"E{number}" for number in range(1, len(blank) + 1)]
    order = np.argsort(given == "", kind="stable")
    wished[order] = unique_ids(wished[order])
    return wished
