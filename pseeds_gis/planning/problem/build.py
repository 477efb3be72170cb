"""A network, the catalogue and the settings as the solver's arrays. Rows keep their order."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.poles import pillar_cost, site_cost, stay_cost, structure_cost
from pseeds_gis.construction.spans import (
    drop_extra_cost,
    is_too_long_for,
    span_extra_cost,
    tee_off_cost,
    trench_cost,
)
from pseeds_gis.network.arrays import bools, floats, ints, mask_of
from pseeds_gis.network.hours import curve_rows, solver_curves
from pseeds_gis.network.loads import customer_loads
from pseeds_gis.network.network import Network
from pseeds_gis.network.phases import phase_masks
from pseeds_gis.network.sources import off_grid
from pseeds_gis.network.today import feeders, phases_on_record
from pseeds_gis.planning.problem.cables import service_cables
from pseeds_gis.planning.problem.economics import economics_of
from pseeds_gis.planning.problem.equipment import conductor_types, transformer_types, with_fuses
from pseeds_gis.planning.problem.primary import primary_prices, source_columns
from pseeds_gis.planning.problem.sale import Sale, on_sale
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings
from solver.problem import (
    PHASES_FREE,
    PHASES_LOCKED,
    PHASES_PRICED,
    Bools,
    Customers,
    Drops,
    Electrical,
    Ints,
    Nodes,
    Problem,
    Sections,
)


def build_problem(
    graph: Network, catalogue: Catalogue, settings: Settings, sale: Sale | None = None
) -> Problem:
    """The assets alone: the decisions are a design of it."""
    sale = sale or on_sale(graph, catalogue, settings)
    conductors, existing_lines = conductor_types(graph.spans, sale.conductors)
    transformers, existing_units = transformer_types(graph.transformers, sale.transformers, settings)
    network = settings.network
    customers = _customers(graph, existing_units, settings)
    sources = source_columns(graph, catalogue, settings, generates=bool(np.any(customers.pv_kw)))
    problem = Problem(
        nodes=replace(_nodes(graph, existing_units, settings), **sources),
        sections=_sections(graph, existing_lines, catalogue, settings),
        customers=customers,
        drops=_drops(graph.drops, service_cables(graph, catalogue, settings), settings),
        conductors=conductors,
        transformers=transformers,
        electrical=Electrical(
            volts_ln=network.volts_ln,
            power_factor=network.power_factor,
            z_share=network.z_share,
            v_min_pu=1 - network.max_drop_pct / 100,
            v_max_pu=1 + network.max_rise_pct / 100,
            max_loading=network.max_loading_pct / 100,
            telescopic=network.telescopic,
            max_winding=np.inf if network.max_winding_pct is None else network.max_winding_pct / 100,
            lateral_kva=network.lateral_kva,
            least_primary_phases=settings.primary.least_phases,
            risk_z=network.risk_z,
            light_load=settings.generation.light_load,
            pv_output=settings.generation.output,
            max_dip_pu=(network.max_dip_pct or np.inf) / 100,
            start_power_factor=settings.motors.start_power_factor,
        ),
        economics=economics_of(settings),
        curves=None if graph.curves is None else solver_curves(graph.curves),
    )
    return with_fuses(problem, graph.spans, catalogue, settings)


def _nodes(graph: Network, existing_units: Ints, settings: Settings) -> Nodes:
    nodes, at = graph.nodes, ints(graph.transformers["node"])
    existing = np.full(len(nodes), -1, dtype=np.int64)
    existing[at] = existing_units
    x_m, y_m = np.ascontiguousarray(shapely.get_coordinates(nodes.geometry.values).T)
    return Nodes(
        x_m=x_m,
        y_m=y_m,
        pole_cost=structure_cost(graph, settings),
        max_drops=ints(nodes["max_drops"]),
        required=bools(nodes["required"]),
        site=_supplied_sites(graph),
        site_cost=site_cost(nodes, settings.costs),
        forced=bools(nodes["forced"]),
        existing=existing,
        locked=mask_of(at[bools(graph.transformers["locked"])], len(nodes)),
        mv_source=bools(nodes["mv_source"]),
        stay_cost=stay_cost(nodes, settings),
        pillar_cost=pillar_cost(nodes, settings),
    )


def _supplied_sites(graph: Network) -> Bools:
    """Where the only supplies are generators and inverters, no primary can reach a further transformer."""
    site, supply = bools(graph.nodes["site"]), bools(graph.nodes["mv_source"])
    if supply.any() and not (supply & ~off_grid(graph)).any():
        return site & (graph.has_transformer_today | graph.has_unit | bools(graph.nodes["forced"]))
    return site & (graph.has_transformer_today | ~off_grid(graph))


def _sections(graph: Network, existing: Ints, catalogue: Catalogue, settings: Settings) -> Sections:
    spans, costs = graph.spans, settings.costs
    jumper, live, locked = bools(spans["kind"] == "jumper"), bools(spans["live"]), bools(spans["locked"])
    stands = existing >= 0
    ground_m = np.where(jumper, 0.0, floats(spans["length_m"]))
    strung_m = ground_m * (1 + settings.network.sag_pct / 100)
    factor, extra = floats(spans["cost_factor"]), span_extra_cost(spans, costs)
    factor *= 1 + settings.construction.waste_pct / 100
    primary_m, once = primary_prices(graph, catalogue, settings)
    primary = np.where(jumper, 0.0, strung_m * primary_m * factor + extra + once)
    no_lv, no_mv = is_too_long_for(graph, settings)
    no_mv = no_mv | off_grid(graph)[graph.ends].any(axis=1)
    removal = np.where(stands, ground_m * costs.line_removal_m, 0.0)
    return Sections(
        from_node=ints(spans["from_idx"]),
        to_node=ints(spans["to_idx"]),
        length_m=np.where(stands, ground_m, strung_m),
        cost_factor=factor,
        extra_cost=np.where(jumper, costs.jumper, extra),
        # A locked section that is dead today stays dead.
        secondary=bools(spans["lv"]) & ~(stands & locked & ~live) & (graph.in_service | ~no_lv),
        primary_cost=np.where(bools(spans["mv"] & (spans["primary"] | ~no_mv)), primary, np.inf),
        existing=existing,
        removal_cost=removal,
        idle_cost=np.where(spans["take_down"], removal, np.where(live, costs.open_section, 0.0)),
        locked=locked & live,
        trench_cost=trench_cost(spans, costs),
        tee_cost=tee_off_cost(graph, settings) if settings.designs_primary else None,
    )


def _customers(graph: Network, existing_units: Ints, settings: Settings) -> Customers:
    customers = graph.customers
    rule = np.where(phases_on_record(graph), PHASES_PRICED, PHASES_FREE).astype(np.int64)
    # A planner's change of locked phases is reported as an edit, and measured like any other.
    locked = bools(customers["locked"]) | settings.existing.lock_phases
    rule[locked & bools(customers["permutation"] == 0)] = PHASES_LOCKED
    loads = customer_loads(customers, settings)
    return Customers(
        kva=loads.kva,
        phases=phase_masks(customers["phases"]),
        phase_rule=rule,
        sigma_kva=loads.sigma_kva,
        pv_kw=loads.pv_kw.copy(),
        fed_by=np.append(existing_units, -1)[feeders(graph)],
        start_kva=loads.start_kva if loads.start_kva.any() else None,
        pf=loads.pf if (loads.pf != settings.network.power_factor).any() else None,
        curve=curve_rows(graph),
        growth=loads.growth if loads.growth.any() else None,
        sigma_growth=loads.sigma_growth if loads.growth.any() else None,
        flats=bools(customers["dwellings"] > 1),
    )


def _drops(drops: pd.DataFrame, cables: pd.DataFrame, settings: Settings) -> Drops:
    length_m = floats(drops["length_m"])
    price = settings.costs.drop + floats(cables["cost_m"]) * length_m + drop_extra_cost(drops, settings.costs)
    return Drops(
        customer=ints(drops["customer"]),
        node=ints(drops["node"]),
        cost=np.where(bools(drops["existing"]), 0.0, price),
        r_ohm=floats(cables["r_ohm"]),
        ampacity_a=floats(cables["ampacity_a"]),
    )
