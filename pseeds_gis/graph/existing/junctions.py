"""Which line ends are one electrical node: by their ids first, then by where they lie."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.cluster.hierarchy import DisjointSet

from pseeds_gis.graph.existing.lines import TOUCH_M, closed, end_ids, end_points
from pseeds_gis.network.arrays import Bools, Ints, Objects, components, ints, mask_of, objects
from pseeds_gis.network.rows import best_of, matches, rows_named
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say


@dataclass(frozen=True)
class Junctions:
    """Nodes as the lines describe them. Ids are the user's, or blank."""

    of_end: Ints  #: the node of each line end
    node_id: Objects
    pole_id: Objects
    point: Objects
    network: Ints  #: the same for nodes that closed existing lines connect


def join_certain(lines: gpd.GeoDataFrame) -> Junctions:
    """Join ends with one node id, and those without one that share a `trafo_id` and a pole or a point."""
    count = len(lines)
    node, pole = end_ids(lines, "node"), end_ids(lines, "pole")
    xy = shapely.get_coordinates(end_points(lines)).round(3)
    loose, unplaced = node == "", (node == "") & (pole == "")
    piece = np.flatnonzero(lines["continues"])
    keys = pd.DataFrame(
        {
            "node": node,
            "pole": np.where(loose, pole, ""),
            "circuit": np.where(loose, np.tile(objects(lines["trafo_id"]), 2), ""),
            "x": np.where(unplaced, xy[:, 0], 0),
            "y": np.where(unplaced, xy[:, 1], 0),
            # A line that only passes by may belong to another circuit, so its pieces join each other alone.
            "cut": np.arange(2 * count) * mask_of(piece, 2 * count),
        }
    )
    group = ints(keys.groupby(list(keys.columns), sort=False).ngroup())
    group[count + piece - 1] = group[piece]
    return _junctions(lines, group)


def _junctions(lines: gpd.GeoDataFrame, group: Ints) -> Junctions:
    of_end = np.unique(group, return_inverse=True)[1].astype(np.int64)
    node, pole = end_ids(lines, "node"), end_ids(lines, "pole")
    row = np.tile(np.arange(len(lines)), 2)
    edges = of_end.reshape(2, -1).T[closed(lines)]
    # A line that runs through keeps its course, and the one that stops short is drawn to it.
    point = end_points(lines)[best_of(of_end, node == "", ~_cut_ends(lines), row)]
    node_id, pole_id = node[best_of(of_end, node == "")], pole[best_of(of_end, pole == "")]
    return Junctions(of_end, node_id, pole_id, point, components(len(point), edges))


def _cut_ends(lines: gpd.GeoDataFrame) -> Bools:
    continues = lines["continues"].to_numpy(dtype=bool)
    return np.concatenate([continues, np.roll(continues, -1)])


def join_near(
    lines: gpd.GeoDataFrame, nodes: Junctions, fed: Ints, snap_m: float
) -> tuple[Junctions, Ints, list[Finding]]:
    """Close the gaps, smallest first, but never between two circuits that each have a transformer.

    `fed` lists the nodes with a transformer. Returns the new nodes, and what each old node became.
    """
    count = len(nodes.point)
    row = np.tile(np.arange(len(lines)), 2)[best_of(nodes.of_end)]
    label = objects(lines["trafo_id"])[row]
    closes_ring = ring_closers(lines, nodes, snap_m)
    merged, networks = DisjointSet(range(count)), DisjointSet(range(count))
    named = set(np.flatnonzero(nodes.node_id != "").tolist())
    live = set(nodes.network[fed].tolist())
    findings = []
    for a, b in _near_pairs(nodes, label, snap_m):
        net_a, net_b = networks[nodes.network[a]], networks[nodes.network[b]]
        if merged.connected(a, b) or (merged[a] in named and merged[b] in named):
            continue
        if net_a == net_b and not (closes_ring[a] + closes_ring[b] > 2 and label[a] == label[b]):
            continue
        if net_a != net_b and net_a in live and net_b in live:
            if label[a] == label[b]:
                name = lines["line_id"].iloc[row[a]]
                findings.append(say.CIRCUITS_TOUCH().at("existing_lines", name, nodes.point[a]))
            continue
        _merge(merged, a, b, named)
        _merge(networks, net_a, net_b, live)
    joined = _junctions(lines, np.array([merged[a] for a in range(count)], dtype=np.int64)[nodes.of_end])
    became = np.empty(count, dtype=np.int64)
    became[nodes.of_end] = joined.of_end
    return joined, became, findings


def _merge(sets: DisjointSet, a: int, b: int, marked: set[int]) -> None:
    """Unite two sets; the union is marked if either was."""
    either = sets[a] in marked or sets[b] in marked
    sets.merge(a, b)
    if either:
        marked.add(sets[a])


def ring_closers(lines: gpd.GeoDataFrame, nodes: Junctions, snap_m: float) -> Ints:
    """2 for a dead end, 1 for another node, and 0 amid detail finer than `snap_m`, which is not a gap."""
    count = len(nodes.point)
    short = np.tile(shapely.length(objects(lines.geometry)) <= 2 * snap_m, 2)
    dead_end = np.bincount(nodes.of_end[np.tile(closed(lines), 2)], minlength=count) == 1
    return np.where(np.bincount(nodes.of_end[short], minlength=count) > 0, 0, 1 + dead_end)


def _near_pairs(nodes: Junctions, label: Objects, snap_m: float) -> list[list[int]]:
    """Pairs of nodes that may be one, the likeliest first."""
    loose = np.flatnonzero(nodes.node_id == "")
    near = shapely.STRtree(nodes.point).query(nodes.point[loose], "dwithin", max(snap_m, TOUCH_M))
    a, b = np.concatenate([near, matches(nodes.pole_id[loose], nodes.pole_id)], axis=1)
    a = loose[a]
    pole = rows_named(nodes.pole_id, nodes.pole_id)
    two_poles = (pole[a] >= 0) & (pole[b] >= 0) & (pole[a] != pole[b])
    a, b = np.unique(np.sort([a, b], axis=0)[:, (a != b) & ~two_poles], axis=1)
    order = np.lexsort((shapely.distance(nodes.point[a], nodes.point[b]), label[a] != label[b]))
    return list(np.column_stack([a, b])[order].tolist())
