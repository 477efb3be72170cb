"""From the existing network's layers to the base of the candidate graph."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

from pseeds_gis.graph.existing.banks import form_banks
from pseeds_gis.graph.existing.cables import at_network_ends, with_cables, with_shared_cables
from pseeds_gis.graph.existing.circuits import circuit_findings, trace_circuits
from pseeds_gis.graph.existing.connections import connect_customers, settle_customers
from pseeds_gis.graph.existing.cuts import cut_lines
from pseeds_gis.graph.existing.equipment import complete_lines, complete_transformers
from pseeds_gis.graph.existing.fuses import place_fuses
from pseeds_gis.graph.existing.gaps import close_gaps
from pseeds_gis.graph.existing.junctions import Junctions, join_certain, join_near
from pseeds_gis.graph.existing.lines import gather_lines
from pseeds_gis.graph.existing.locks import apply_locks
from pseeds_gis.graph.existing.mounting import guard_idle, mount_transformers
from pseeds_gis.graph.existing.nodes import make_nodes
from pseeds_gis.graph.existing.phasing import phase_customers, phase_lines, spread_locked, with_any_phase
from pseeds_gis.graph.existing.service_drops import make_drops, room_for_drops, service_findings
from pseeds_gis.graph.existing.sources import with_sources
from pseeds_gis.graph.existing.spans import hang_lines, make_spans
from pseeds_gis.graph.existing.switches import open_at_switches
from pseeds_gis.graph.existing.systems import settle_systems
from pseeds_gis.graph.existing.twins import join_twins
from pseeds_gis.network.arrays import Ints, bools, objects
from pseeds_gis.network.assets import KVA, NODES, TRANSFORMERS
from pseeds_gis.network.network import Network, empty_graph
from pseeds_gis.read.layers import Layers, warmed
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import make_table
from pseeds_gis.settings.model import Settings


def build_existing(layers: Layers, settings: Settings) -> Network:
    """The existing network and the ready sections; the empty graph when there are none.

    A transformer that is left alone is locked, and its node has `max_drops` 0 and no span.
    """
    layers = apply_locks(with_sources(layers, settings), settings.existing)
    customers = spread_locked(layers.customers, all_locked=settings.existing.lock_phases)
    layers = replace(layers, customers=customers)
    if layers.existing_lines.empty and layers.existing_transformers.empty and layers.sections.empty:
        return empty_graph(layers)
    layers, banks = form_banks(layers, settings.existing)
    metered, layers = layers, replace(layers, customers=at_network_ends(layers))
    nodes, lines, units, wiring = _wire(layers, settings)
    circuits = trace_circuits(with_any_phase(lines), units.assign(phases="ABC"), len(nodes))
    links = connect_customers(layers.customers, nodes, units, circuits, settings.existing)
    nodes, lines, links, cabling = with_shared_cables(nodes, lines, links, metered, settings)
    if nodes["service"].any():
        circuits = trace_circuits(with_any_phase(lines), units.assign(phases="ABC"), len(nodes))
    of_line = np.where(lines["section"], -1, circuits.unit[lines["from_idx"]])
    feeders = of_line, np.append(circuits.unit, -1)[links.node]
    units, lines, customers, systems = settle_systems(
        units, lines, layers.customers, feeders, settings.network
    )
    layers = replace(layers, customers=customers)
    if (units["phases"] != "ABC").any():
        circuits = trace_circuits(with_any_phase(lines), units, len(nodes))
    assumed: list[Finding] = []
    if not lines["phases_given"].all():
        lines, assumed = phase_lines(lines, units, circuits, layers.customers, links.node)
        circuits = trace_circuits(lines, units, len(nodes))
    customers, spread = phase_customers(layers.customers, links.node, lines, units, circuits)
    customers = settle_customers(customers, links, circuits)

    feeder = np.append(circuits.unit, -1)[links.node]
    demand_kva = np.bincount(feeder + 1, customers[KVA].sum(axis=1), len(units) + 1)[1:].astype(float)
    catalogue, source_pu = layers.catalogue.transformers, settings.network.source_pu
    unrated = ~bools(units["kva"] > 0)
    units, estimates = complete_transformers(units, catalogue, demand_kva, source_pu)
    release = settings.existing.release_idle_transformers
    units, barred, staying, idle = guard_idle(units, nodes, links.node, unrated, release=release)
    barred |= bools(nodes["service"])
    nodes["forced"] = staying
    nodes["max_drops"] = room_for_drops(nodes, links, layers.poles, barred, settings.graph.max_drops_per_pole)
    findings = (
        *banks,
        *wiring,
        *cabling,
        *systems,
        *assumed,
        *spread,
        *circuit_findings(lines, units, circuits),
        *estimates,
        *idle,
        *service_findings(customers, links, circuits, units, wired=not layers.existing_lines.empty),
    )
    drops = make_drops(customers, links, circuits, nodes, barred)
    places = objects(nodes.geometry)[units["node"]]
    graph = Network(
        layers.crs,
        nodes[[*NODES, "geometry"]],
        make_spans(lines, circuits.live, nodes, barred),
        customers,
        with_cables(drops, nodes, metered, settings.network.service_r_ohm_km),
        make_table(TRANSFORMERS, places, layers.crs, **units[list(TRANSFORMERS)]),
        findings,
    )
    return place_fuses(graph, layers, settings)


def _wire(
    layers: Layers, settings: Settings
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, gpd.GeoDataFrame, list[Finding]]:
    """The nodes, the lines with `from_idx` and `to_idx`, and the units with `node`."""
    options, units = settings.existing, layers.existing_transformers
    existing, estimates = complete_lines(
        layers.existing_lines,
        warmed(layers.catalogue.conductors, settings.network.warming),
        options.conductor,
    )
    whole = gather_lines(existing, layers)
    lines, joined, unit_node, doubts = _join(whole, layers, settings)
    whole, gaps = close_gaps(whole, lines, joined, unit_node[unit_node >= 0], layers.poles, options)
    if gaps:
        lines, joined, unit_node, doubts = _join(whole, layers, settings)
    nodes, unit_node, doubled = make_nodes(lines, joined, unit_node, layers, settings)
    lines, shapes = hang_lines(lines, joined.of_end, nodes)
    lines, twins = join_twins(lines)
    return nodes, lines, units.assign(node=unit_node), estimates + doubts + gaps + doubled + shapes + twins


def _join(
    whole: gpd.GeoDataFrame, layers: Layers, settings: Settings
) -> tuple[gpd.GeoDataFrame, Junctions, Ints, list[Finding]]:
    """The lines in pieces, their junctions, and the junction of each transformer or -1."""
    options = settings.existing
    lines, switched = open_at_switches(cut_lines(whole, layers, options), layers)
    certain = join_certain(lines)
    units = layers.existing_transformers
    unit_node, mounting = mount_transformers(units, lines, certain, options.transformer_reach_m)
    joined, became, touching = join_near(lines, certain, unit_node[unit_node >= 0], options.snap_m)
    return lines, joined, np.append(became, -1)[unit_node], switched + mounting + touching
