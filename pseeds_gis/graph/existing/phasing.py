"""Phases for the customers and the lines whose layers do not name them."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from pseeds_gis.graph.existing.circuits import Circuits
from pseeds_gis.network.arrays import Floats, Ints, objects
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say

#: Row m says which of the three phases mask m holds.
CARRIES = (np.arange(8)[:, None] >> np.arange(3) & 1).astype(float)
#: Stands for a transformer's windings, so that they are balanced along with the lines.
_WINDING_OHM = 0.02


@dataclass(frozen=True)
class _Trees:
    """The live lines, hung from their transformers."""

    order: list[int]  #: the nodes that are fed, each after its parent
    parent: list[int]  #: per node; -1 at a transformer

    def path(self, node: int) -> list[int]:
        """The node, and those between it and its transformer."""
        nodes = []
        while node >= 0:
            nodes.append(node)
            node = self.parent[node]
        return nodes


def _trees(lines: gpd.GeoDataFrame, units: gpd.GeoDataFrame, circuits: Circuits) -> _Trees:
    top = len(circuits.unit)
    sources = np.column_stack([np.full(len(units), top), units["node"]])
    edges = np.vstack([lines[["from_idx", "to_idx"]].to_numpy()[circuits.live], sources])
    links = coo_array((np.ones(len(edges)), edges.T), shape=(top + 1, top + 1)).tocsr()
    order, parent = breadth_first_order(links, top, directed=False)
    return _Trees(order[1:].tolist(), np.where((parent < 0) | (parent == top), -1, parent)[:top].tolist())


def _choices(offered: int, count: int) -> list[int]:
    """Every way to take `count` of the offered phases."""
    return [mask for mask in range(1, 8) if mask & offered == mask and mask.bit_count() == count]


def with_any_phase(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The lines as if those that give only a number of phases had all three."""
    return lines.assign(phases=lines["phases"].where(lines["phases_given"], "ABC"))


def phase_lines(
    lines: gpd.GeoDataFrame,
    units: gpd.GeoDataFrame,
    circuits: Circuits,
    customers: gpd.GeoDataFrame,
    at: Ints,
) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    """Give a line with a number of phases those that are named beyond it, or else the least loaded.

    `circuits` is traced `with_any_phase`, and `at` is each customer's node.
    """
    trees, strung = _trees(lines, units, circuits), phase_masks(lines["phases"])
    given, live = lines["phases_given"].to_numpy(), np.flatnonzero(circuits.live)
    start, finish = (lines[end].to_numpy()[live] for end in ("from_idx", "to_idx"))
    far = np.where(np.array(trees.parent)[finish] == start, finish, start)
    line_to = dict(zip(far.tolist(), live.tolist(), strict=True))
    # The last row takes what has no node, and what passes a transformer.
    named, kva = np.zeros((len(circuits.unit) + 1, 3)), np.zeros(len(circuits.unit) + 1)
    known = customers["phases_given"].to_numpy()
    np.add.at(named, at[known], CARRIES[phase_masks(customers["phases"])[known]])
    named[far] += CARRIES[strung[live]] * given[live, None]
    np.add.at(kva, at, customers[KVA].sum(axis=1).to_numpy())
    for node in reversed(trees.order):
        named[trees.parent[node]] += named[node]
        kva[trees.parent[node]] += kva[node]
    reaching, taken = circuits.phases.copy(), np.zeros((len(units), 3))
    for node in trees.order:
        if (line := line_to.get(node)) is None:
            continue
        offered, count = int(reaching[trees.parent[node]]), int(strung[line]).bit_count()
        if not given[line] and (masks := _choices(offered, count)):
            load = taken[circuits.unit[node]]
            strung[line] = masks[np.lexsort((CARRIES[masks] @ load, -CARRIES[masks] @ named[node]))[0]]
            if len(masks) > 1:
                load += CARRIES[strung[line]] * kva[node] / count
        reaching[node] = offered & strung[line]
    phases = pd.Series(PHASE_NAMES[strung], dtype=object)
    return lines.assign(phases=phases), [say.LINE_PHASES_ASSUMED(count=(~given).sum()).at("existing_lines")]


def phase_customers(
    customers: gpd.GeoDataFrame,
    at: Ints,
    lines: gpd.GeoDataFrame,
    units: gpd.GeoDataFrame,
    circuits: Circuits,
) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    """Spread the connected customers whose phases are unknown over the phases that reach their nodes.

    The known ones are placed first. Then each of the others, the most confined and the largest first, takes
    the phases on which it adds least loss between its node and the transformer.
    """
    masks, reaching = phase_masks(customers["phases"]), np.append(circuits.phases, 0)[at]
    count, offered = np.bitwise_count(masks), np.bitwise_count(reaching)
    count = np.where(customers["count_given"], count, np.minimum(count, offered))
    unknown = ~customers["phases_given"].to_numpy() & (reaching > 0) & (count <= offered)
    if not unknown.any():
        return customers, []
    trees, kva = _trees(lines, units, circuits), customers[KVA].to_numpy()
    total = kva.sum(axis=1)
    beyond = np.zeros((len(circuits.unit) + 1, 3))
    np.add.at(beyond, at[~unknown], kva[~unknown] * (masks & ~reaching == 0)[~unknown, None])
    for node in reversed(trees.order):
        beyond[trees.parent[node]] += beyond[node]
    ohm = circuits.ohm - np.append(circuits.ohm, -_WINDING_OHM)[trees.parent]
    rows = np.flatnonzero(unknown)
    for row in rows[np.lexsort((-circuits.ohm[at[rows]], -total[rows], (offered - count)[rows]))].tolist():
        path, options = trees.path(at[row]), _choices(int(reaching[row]), int(count[row]))
        masks[row] = options[(CARRIES[options] @ (ohm[path] @ beyond[path])).round(12).argmin()]
        beyond[path] += CARRIES[masks[row]] * total[row] / count[row]
    guessed = int((unknown & (count < offered)).sum())
    findings = [say.CUSTOMER_PHASES_ASSUMED(count=guessed).at("customers")] if guessed else []
    return _onto(customers, masks, total), findings


def spread_locked(customers: gpd.GeoDataFrame, *, all_locked: bool) -> gpd.GeoDataFrame:
    """Give the phases in turn to customers whose phases are unknown, yet may not be chosen by a plan."""
    masks = phase_masks(customers["phases"])
    rows = np.flatnonzero((customers["locked"] | all_locked) & ~customers["phases_given"])
    turn = np.arange(len(rows)) % 3
    masks[rows] = (masks[rows] << turn | masks[rows] >> 3 - turn) & 7
    return _onto(customers, masks, customers[KVA].sum(axis=1).to_numpy()) if len(rows) else customers


def _onto(customers: gpd.GeoDataFrame, masks: Ints, total: Floats) -> gpd.GeoDataFrame:
    moved = np.flatnonzero(masks != phase_masks(customers["phases"]))
    kva, phases = customers[KVA].to_numpy(copy=True), objects(customers["phases"])
    kva[moved] = CARRIES[masks[moved]] * (total[moved] / np.bitwise_count(masks[moved]))[:, None]
    phases[moved] = PHASE_NAMES[masks[moved]]
    return customers.assign(phases=pd.Series(phases, dtype=object), **dict(zip(KVA, kva.T, strict=True)))
