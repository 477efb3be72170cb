"""The primary as trees that hang from their supply points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import (
    Bools,
    Floats,
    Ints,
    bools,
    components,
    floats,
    ints,
    segments,
    shapes_of,
)
from pseeds_gis.network.rows import nearest_rows, rows_named, rows_of
from solver.graphs import edge_keys, ways_from

#: A new pole on the primary that is this near to a line of an earlier stage is fed through that line.
_ON_LINE_M = 10.0
#: Three-phase units outweigh all others, so that no tree is fed from a lateral.
_THREE_PHASE_WEIGHT = 1e6


@dataclass(frozen=True)
class PrimaryTree:
    """By node. The lines of earlier stages are part of it, and the MV that the user gave is its top."""

    order: Ints  #: its nodes, each after its parent
    parent: Ints  #: -1 at a top, and off the tree
    span: Ints  #: the new line from the parent, or -1
    assumed: Bools  #: a top that no supply reaches, which is the centre of its transformers' ratings


def primary_tree(nodes: pd.DataFrame, spans: pd.DataFrame, ends: Ints, units: pd.DataFrame) -> PrimaryTree:
    """A line that closes a loop is left out."""
    count, source = len(nodes), bools(nodes["mv_source"])
    rows, above = np.flatnonzero(spans["primary"]), _built_parents(nodes)
    built = np.flatnonzero(above >= 0)
    edges = np.vstack([ends[rows], np.column_stack([built, above[built]])])
    weight = floats(units["kva"].fillna(1.0)) * np.where(units["system"] == "3ph", _THREE_PHASE_WEIGHT, 1.0)
    weight = np.bincount(ints(units["node"]), weight, count).astype(float)
    part, supplies = components(count, edges), np.flatnonzero(source & (above < 0))
    centres = _centres(weight * ~np.isin(part, part[supplies]), part, edges)
    order, parent = _hung(np.r_[supplies, centres], count, edges)
    span = np.full(count, -1)
    fed = np.flatnonzero(parent >= 0)
    links = edge_keys(np.column_stack([fed, parent[fed]]))
    span[fed] = np.r_[rows, -1][rows_of(links, edge_keys(ends[rows]))]
    return PrimaryTree(order, parent, span, np.isin(np.arange(count), centres))


def _built_parents(nodes: pd.DataFrame) -> Ints:
    if not (nodes["mv_from"] != "").any():
        return np.full(len(nodes), -1)
    above, points = rows_named(nodes["mv_from"], nodes["node_id"]), shapes_of(nodes)
    built, xy = np.flatnonzero(above >= 0), shapely.get_coordinates(points)
    joining = np.flatnonzero(bools(nodes["mv_source"] & ~nodes["existing"]) & (above < 0))
    line = nearest_rows(points[joining], segments(xy[built], xy[above[built]]), _ON_LINE_M)
    above[joining] = np.r_[built, -1][line]  # the line's far end, which errs on the safe side
    return above


def _hung(tops: Ints, count: int, edges: Ints) -> tuple[Ints, Ints]:
    depth, parent, _ = ways_from(tops, count, edges)
    return np.argsort(depth, kind="stable")[: np.isfinite(depth).sum()], parent.clip(-1).astype(np.int64)


def _centres(weight: Floats, part: Ints, edges: Ints) -> Ints:
    """Of each part with weight, the last node that has over half of it at or below itself."""
    nodes = np.flatnonzero(weight > 0)
    nodes = nodes[np.argsort(-weight[nodes], kind="stable")]
    order, parent = _hung(nodes[np.unique(part[nodes], return_index=True)[1]], len(weight), edges)
    below = weight.copy()
    for node in order[parent[order] >= 0][::-1].tolist():
        below[parent[node]] += below[node]
    heavy = order[2 * below[order] > np.bincount(part, weight)[part[order]]][::-1]
    return np.asarray(heavy[np.unique(part[heavy], return_index=True)[1]])
