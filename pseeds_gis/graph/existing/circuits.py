"""Today's circuits: trees with one transformer each, grown along the closed lines."""

import heapq
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np

from pseeds_gis.graph.existing.lines import closed
from pseeds_gis.network.arrays import Bools, Floats, Ints, components, objects
from pseeds_gis.network.phases import phase_masks
from pseeds_gis.network.rows import rows_named
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import records


@dataclass(frozen=True)
class Circuits:
    """What is in service today."""

    unit: Ints  #: per node: the row of the transformer that feeds it, or -1
    phases: Ints  #: per node: mask of the phases that reach it
    ohm: Floats  #: per node: resistance of the path from its transformer
    live: Bools  #: per line


def trace_circuits(lines: gpd.GeoDataFrame, units: gpd.GeoDataFrame, node_count: int) -> Circuits:
    """Feed each node by its best path, so that a loop opens near the point where its current would divide.

    The best path agrees with the lines' `trafo_id`, then brings the most phases, then has least resistance.
    """
    owner = rows_named(lines["trafo_id"], units["trafo_id"]).tolist()
    strung = phase_masks(lines["phases"]).tolist()
    line_ohm = (lines["r_ohm_km"] * lines["length_m"] / 1000).tolist()
    starts, finishes = lines["from_idx"].tolist(), lines["to_idx"].tolist()
    links: list[list[tuple[int, int]]] = [[] for _ in range(node_count)]
    for line in np.flatnonzero(closed(lines)).tolist():
        links[starts[line]].append((line, finishes[line]))
        links[finishes[line]].append((line, starts[line]))

    found = Circuits(
        np.full(node_count, -1),
        np.zeros(node_count, dtype=int),
        np.zeros(node_count),
        np.zeros(len(lines), bool),
    )
    # Entries sort by: lines of other units crossed, phases lost, ohms, then the line, which is -1 at a unit.
    sources = zip(units["node"].tolist(), phase_masks(units["phases"]).tolist(), strict=True)
    heap = sorted((0, 0, 0.0, -1, node, unit, mask) for unit, (node, mask) in enumerate(sources))
    while heap:
        strays, _, ohm, feeder, node, unit, mask = heapq.heappop(heap)
        if found.unit[node] >= 0:
            continue
        found.unit[node], found.phases[node], found.ohm[node] = unit, mask, ohm
        if feeder >= 0:
            found.live[feeder] = True
        for line, onward in links[node]:
            if found.unit[onward] < 0:
                left = mask & strung[line]
                rank = (strays + (owner[line] not in (-1, unit)), 3 - left.bit_count(), ohm + line_ohm[line])
                heapq.heappush(heap, (*rank, line, onward, unit, left))
    return found


def circuit_findings(lines: gpd.GeoDataFrame, units: gpd.GeoDataFrame, circuits: Circuits) -> list[Finding]:
    """Where the lines as given are not trees with one transformer each, or contradict their own columns."""
    names = np.append(objects(units["trafo_id"]), "")
    at_start, at_finish = circuits.unit[lines["from_idx"]], circuits.unit[lines["to_idx"]]
    table = lines.assign(feeder=names[at_start], other=names[at_finish])
    neutral = (lines["phases"] == "").to_numpy()
    opened = closed(lines) & ~circuits.live & (at_start >= 0) & ~neutral
    owner = rows_named(lines["trafo_id"], units["trafo_id"])
    reaching = circuits.phases[lines["from_idx"]] & circuits.phases[lines["to_idx"]]
    cases = (
        (opened & (at_start == at_finish), say.LOOP_OPENED),
        (opened & (at_start != at_finish), say.UNITS_JOINED),
        (circuits.live & (owner >= 0) & (owner != at_start), say.LINE_UNIT_DIFFERS),
        (circuits.live & ~neutral & (reaching == 0), say.LINE_WITHOUT_PHASE),
        (neutral, say.NEUTRAL_ONLY),
    )
    findings = [
        _at(line, message(feeder=line.feeder, other=line.other, named=line.trafo_id, phases=line.phases))
        for chosen, message in cases
        for line in records(table[chosen])
    ]
    return findings + _island_findings(lines[closed(lines) & (at_start < 0)], len(circuits.unit))


def _at(line: Any, said: Said) -> Finding:
    return said.at("existing_lines", line.line_id, line.geometry.interpolate(0.5, normalized=True))


def _island_findings(dead: gpd.GeoDataFrame, node_count: int) -> list[Finding]:
    edges = dead[["from_idx", "to_idx"]].to_numpy()
    island = components(node_count, edges)[edges[:, 0]]
    _, first, counts = np.unique(island, return_index=True, return_counts=True)
    length_m = np.bincount(island, dead["length_m"])[island[first]]
    return [
        _at(line, say.DEAD_ISLAND(count=count, length_m=metres))
        for line, count, metres in zip(records(dead.iloc[first]), counts, length_m, strict=True)
    ]
