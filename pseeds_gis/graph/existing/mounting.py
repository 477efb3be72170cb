"""The node that each existing transformer feeds, and the transformers that feed none."""

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.graph.existing.junctions import Junctions
from pseeds_gis.graph.existing.lines import TOUCH_M
from pseeds_gis.network.arrays import Bools, Ints, bools, mask_of, objects
from pseeds_gis.network.rows import matches, rows_named
from pseeds_gis.read.layers import TRANSFORMER
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import records


def mount_transformers(
    units: gpd.GeoDataFrame, lines: gpd.GeoDataFrame, nodes: Junctions, reach_m: float
) -> tuple[Ints, list[Finding]]:
    """Each unit's node, by node id, else by pole id, else by distance; -1 where it is on no line."""
    node = rows_named(units["node_id"], nodes.node_id)
    fed = set(nodes.network[node[node >= 0]].tolist())
    # Where the lines name their nodes, an id that none of them has says that the unit feeds none.
    elsewhere = (node < 0) & (objects(units["node_id"]) != "")
    options = _options(units, np.flatnonzero(node < 0), lines, nodes, reach_m)
    for unit, option, _ in options:
        if node[unit] < 0 and nodes.network[option] not in fed:
            node[unit] = option
            fed.add(nodes.network[option])
    for unit, option, foreign in options:
        if node[unit] < 0 and not foreign and not (elsewhere[unit] and nodes.node_id[option]):
            node[unit] = option
    doubtful = np.flatnonzero(elsewhere & (node >= 0))
    findings = []
    for row in doubtful[nodes.node_id[node[doubtful]] != ""]:
        unit = units.iloc[row]
        said = say.UNIT_NODE_UNKNOWN(named=unit["node_id"], taken=nodes.node_id[node[row]])
        findings.append(said.at("existing_transformers", unit["trafo_id"], unit.geometry))
    return node, findings


def _options(
    units: gpd.GeoDataFrame, waiting: Ints, lines: gpd.GeoDataFrame, nodes: Junctions, reach_m: float
) -> list[tuple[int, int, bool]]:
    """(unit, node, whether the node's lines name another unit), the likeliest first."""
    points = objects(units.geometry)
    on_pole = np.array(matches(objects(units["pole_id"])[waiting], nodes.pole_id))
    near = shapely.STRtree(nodes.point).query(points[waiting], "dwithin", max(reach_m, TOUCH_M))
    near = near[:, ~np.isin(near[0], on_pole[0])]
    unit, node = np.concatenate([on_pole, near], axis=1)
    unit = waiting[unit]

    owner = np.tile(rows_named(lines["trafo_id"], units["trafo_id"]), 2)
    named = owner >= 0
    own = np.isin(node * len(units) + unit, nodes.of_end[named] * len(units) + owner[named])
    foreign = ~own & np.isin(node, nodes.of_end[named])
    wired = np.isin(node, nodes.of_end[~np.tile(lines["section"].to_numpy(), 2)])
    order = np.lexsort((~wired, shapely.distance(points[unit], nodes.point[node]).round(2), foreign, ~own))
    return list(zip(unit[order].tolist(), node[order].tolist(), foreign[order].tolist(), strict=True))


def guard_idle(
    units: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame, customer_node: Ints, unrated: Bools, *, release: bool
) -> tuple[gpd.GeoDataFrame, Bools, Bools, list[Finding]]:
    """The units with the idle ones locked, the nodes barred from new lines, and those that must keep a unit.

    A unit that feeds nothing in the layers may feed something that they do not show. One that may be loaded
    and is `unrated` stays too, but is not held to a rating that was only assumed.
    """
    node = units["node"].to_numpy()
    idle = ~(nodes["wired"] | nodes["on_section"]).to_numpy()[node] & ~np.isin(node, customer_node)
    idle &= bools(units["source"] == TRANSFORMER)  # any other was given to be used
    barred = np.zeros(len(nodes), dtype=bool)
    if release:
        said = say.IDLE_RELEASED()
    elif nodes["wired"].any():
        said, barred[node[idle]] = say.IDLE_LEFT_ALONE(), True
    else:
        # With no LV layer at all, being on no line says nothing against a unit, and it was given to be used.
        said = say.IDLE_STAYS()
    idlers = records(units[idle])
    findings = [said.at("existing_transformers", unit.trafo_id, unit.geometry) for unit in idlers]
    held = idle & (not release)
    may_grow = held & unrated & ~barred[node] & ~bools(units["locked"])
    locked = units["locked"] | (held & ~may_grow)
    return units.assign(locked=locked), barred, mask_of(node[may_grow], len(nodes)), findings
