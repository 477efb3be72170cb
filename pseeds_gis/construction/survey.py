"""What the ground asks of each new pole, span and drop: a trench, a crossing, a guard at a wall."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.construction.footprints import Footprints
from pseeds_gis.construction.roads import Roads
from pseeds_gis.construction.spans import is_new_route
from pseeds_gis.network.arrays import Bools, Floats, Ints, Objects, Shapes, shapes_of, tips_of
from pseeds_gis.network.network import Network

#: A drop that cuts a roof by less follows its wall.
EAVES_M = 0.05
#: A pole that is short of its distance by less keeps it.
ROUNDING_M = 0.1
_STORED_M = 0.004


def surveyed(graph: Network, roads: Roads, footprints: Footprints) -> Network:
    """The graph with its columns of construction filled. They follow from its shapes alone."""
    xy, new = shapely.get_coordinates(shapes_of(graph.nodes)), ~graph.nodes["existing"].to_numpy(dtype=bool)
    buried_here = roads.is_buried(xy)
    buried = np.where(new, buried_here, graph.nodes["buried"])
    with ThreadPoolExecutor(3) as pool:  # shapely lets them run side by side
        siting = pool.submit(_siting, xy, new, roads)
        spans = pool.submit(surveyed_spans, graph.spans, buried, buried_here, roads, footprints)
        drops = pool.submit(surveyed_drops, graph.drops, buried_here, roads, footprints)
    indoors = new & ~buried & roads.rules.structures
    indoors[indoors] = footprints.within(shapes_of(graph.nodes)[indoors], 0.0)
    nodes = graph.nodes.assign(buried=buried, siting=siting.result(), indoors=indoors)
    return replace(graph, nodes=nodes, spans=spans.result(), drops=drops.result())


def _siting(xy: Floats, new: Bools, roads: Roads) -> Objects:
    inset_m = roads.inset_m(xy)
    cases = [~new, ~roads.is_clear(xy, inset_m + ROUNDING_M), inset_m > roads.rules.verge_m + ROUNDING_M]
    return np.select(cases, ["", "street", "kerb"], "").astype(object)


def surveyed_spans(
    spans: gpd.GeoDataFrame, buried_node: Bools, buried_here: Bools, roads: Roads, footprints: Footprints
) -> gpd.GeoDataFrame:
    lines, ends = shapes_of(spans), spans[["from_idx", "to_idx"]].to_numpy(dtype=np.int64)
    new = is_new_route(spans)
    buried = new & (buried_node[ends].any(axis=1) | buried_here[ends].all(axis=1))
    near_wall = new & ~buried & (roads.rules.wall_clearance_m > 0)
    near_wall[near_wall] = footprints.within(lines[near_wall], roads.rules.wall_clearance_m)
    buried_line = np.where(spans["kind"] == "existing", spans["buried"], buried)
    return spans.assign(
        buried=buried_line,
        wall_m=_walls_m(spans, ~buried_line & (spans["kind"] != "jumper").to_numpy(), footprints),
        risers=np.where(buried, (~buried_here[ends]).sum(axis=1), 0),
        crossings=_crossings(lines, new, roads),
        near_wall=near_wall,
    )


def _walls_m(spans: gpd.GeoDataFrame, overhead: Bools, footprints: Footprints) -> Floats:
    """A stored plan's shapes are rounded, which must not change its conductors."""
    known_m, wall_m = spans["wall_m"].to_numpy(dtype=float), np.full(len(spans), np.nan)
    if not footprints.reach_m:
        return known_m
    wall_m[overhead] = footprints.gaps_m(shapes_of(spans)[overhead])
    return np.where(abs(wall_m - known_m) < _STORED_M, known_m, wall_m)


def surveyed_drops(
    drops: gpd.GeoDataFrame, buried_here: Bools, roads: Roads, footprints: Footprints
) -> gpd.GeoDataFrame:
    lines, new = shapes_of(drops), ~drops["existing"].to_numpy(dtype=bool)
    over_roof = new & roads.rules.avoid_roofs
    over_roof[over_roof] = footprints.over_roof(*tips_of(lines[over_roof]), EAVES_M)
    return drops.assign(
        buried=np.where(new, buried_here[drops["node"].to_numpy(dtype=np.int64)], drops["buried"]),
        crossings=_crossings(lines, new, roads),
        over_roof=over_roof,
    )


def _crossings(lines: Shapes, counted: Bools, roads: Roads) -> Ints:
    rows = np.flatnonzero(counted & roads.on_verge)
    xy, line = shapely.get_coordinates(lines[rows], return_index=True)
    first = np.flatnonzero(line[1:] == line[:-1])
    found = np.bincount(rows[line[first]], roads.crossings(xy[first], xy[first + 1]), len(lines))
    return found.astype(np.int64)
