"""New candidates around an edited plan, laid out from what its folder holds."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

import solver
from pseeds_gis.graph.build import extend
from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows, rows_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.build import build_problem
from pseeds_gis.planning.search.designs import as_measured, padded
from pseeds_gis.planning.search.scope import Scope
from pseeds_gis.read import layers as inputs
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.schema.wording import listing
from pseeds_gis.study.edits.draft import UNMOVED_M
from pseeds_gis.study.edits.reassess import EditedPlan
from solver.problem import Bools, Ints

#: Streets are laid out this many spans beyond the customers that are searched.
_MARGIN_SPANS = 3


def with_candidates(edited: EditedPlan, scope: Scope) -> Outcome:
    """The edited plan on a graph with more nodes and spans after its own, and more drops."""
    outcome, graph = edited.outcome, edited.outcome.network
    searched = np.flatnonzero(scope.customers)
    loose = scope.customers & graph.customers["cust_id"].isin(edited.draft.loose).to_numpy()
    chosen = np.where(loose, -1, outcome.design.drop)
    offered = np.setdiff1d(np.flatnonzero(graph.drops["existing"]), chosen)
    drops = graph.drops.iloc[np.r_[chosen[chosen >= 0], offered]].sort_values("customer", kind="stable")
    inside = scope.customers[drops["customer"].to_numpy()]
    base = replace(
        graph,
        nodes=graph.nodes.assign(site=outcome.problem.nodes.existing >= 0),
        customers=graph.customers.set_geometry(list(customer_shapes(edited)))
        .iloc[searched]
        .reset_index(drop=True),
        drops=_renumbered(drops[inside], np.cumsum(scope.customers) - 1),
    )
    grown = base
    if len(searched):
        layers = layers_of(edited, base)
        along = None if scope.customers.all() else _streets_near(layers, outcome.settings.graph.max_span_m)
        grown = extend(base, layers, outcome.settings, along=along)
    drops = appended(drops[~inside], _renumbered(grown.drops, searched))
    waiting = set(graph.customers["cust_id"][scope.customers & (chosen < 0)])
    said = {(finding.code, finding.feature) for finding in edited.backdrop.findings}
    grown = replace(
        grown,
        customers=graph.customers,
        drops=drops.sort_values("customer", kind="stable", ignore_index=True),
        findings=tuple(f for f in grown.findings if f.feature in waiting and (f.code, f.feature) not in said),
    )
    return _carried(outcome, grown, chosen >= 0)


def _streets_near(layers: inputs.Layers, span_m: float) -> Bools:
    hull = shapely.convex_hull(
        shapely.multipoints(shapely.centroid(objects(layers.customers.geometry.values)))
    )
    return np.asarray(layers.streets.dwithin(hull, _MARGIN_SPANS * span_m))


def _renumbered(drops: gpd.GeoDataFrame, customers: Ints) -> gpd.GeoDataFrame:
    return drops.assign(customer=customers[drops["customer"].to_numpy()]).reset_index(drop=True)


def _carried(outcome: Outcome, graph: Network, connected: np.ndarray) -> Outcome:
    """Each connected customer's first drop is the one that it has."""
    graph.nodes.loc[np.flatnonzero(outcome.design.transformer >= 0), "site"] = True
    take_down = np.pad(outcome.take_down, (0, len(graph.spans) - len(outcome.take_down)))
    problem = build_problem(graph, outcome.catalogue, outcome.settings, take_down=take_down)
    rule = np.where(
        outcome.design.permutation != 0, outcome.problem.customers.phase_rule, problem.customers.phase_rule
    )
    problem = replace(problem, customers=replace(problem.customers, phase_rule=rule))
    first = rows_of(np.arange(len(connected)), problem.drops.customer)
    design = replace(padded(outcome.design, problem), drop=np.where(connected, first, -1))
    result = solver.evaluate(problem, design)
    design = as_measured(design, problem, result)
    return replace(
        outcome, network=graph, problem=problem, design=design, evaluation=result, take_down=take_down
    )


def customer_shapes(edited: EditedPlan) -> Objects:
    """The plan holds each customer as a point. One whose drop ends elsewhere is the building at its end."""
    outcome, buildings = edited.outcome, objects(edited.draft.layers["buildings"].geometry.values)
    points = outcome.customer_points
    tips = shapely.get_point(
        pick(objects(outcome.network.drops.geometry.values), outcome.design.drop, None), -1
    )
    rows = nearest_rows(np.where(shapely.is_missing(tips), points, tips), buildings, 5 * UNMOVED_M)
    # Two houses may share the wall that a drop ends on.
    own = nearest_rows(points, buildings, UNMOVED_M)
    rows = np.where(shapely.dwithin(pick(buildings, own, None), tips, 5 * UNMOVED_M), own, rows)
    rows[shapely.dwithin(tips, points, UNMOVED_M)] = -1
    return np.where(rows >= 0, pick(buildings, rows, None), points)


def layers_of(edited: EditedPlan, base: Network) -> inputs.Layers:
    """The input as the plan's folder holds it, for the customers of `base`."""
    layers, crs, sources = edited.draft.layers, base.crs, edited.backdrop.sources
    mv, obstacles = layers["standing_mv"].explode(ignore_index=True), layers["obstacles"]
    mv, obstacles = (table[~table.geometry.isna() & ~table.is_empty] for table in (mv, obstacles))
    sections = base.spans[base.spans["kind"] == "section"]
    return inputs.Layers(
        crs=crs,
        output_crs=edited.backdrop.output_crs,
        customers=base.customers,
        streets=_streets(edited, base),
        poles=sources.get("poles", make_table(inputs.POLES, crs=crs)),
        sites=sources["sites"] if "sites" in sources else _used_sites(base),
        sections=make_table(inputs.SECTIONS, sections.geometry.values, crs, line_id=sections["line_id"]),
        mv=appended(
            make_table(inputs.MV, mv.geometry.values, crs, mv_id=mv["line_id"]),
            sources.get("mv", make_table(inputs.MV, crs=crs)),
        ),
        obstacles=make_table(
            inputs.OBSTACLES,
            obstacles.geometry.values,
            crs,
            obstacle_id=obstacles["obst_id"],
            crossing_cost=obstacles["cross_cost"].fillna(np.inf),
        ),
        buildings=layers["buildings"][layers["buildings"].area > 0].reset_index(drop=True),
        catalogue=edited.outcome.catalogue,
        existing_lines=make_table(inputs.EXISTING_LINES, crs=crs),
        existing_transformers=make_table(inputs.EXISTING_TRANSFORMERS, crs=crs),
    )


def _streets(edited: EditedPlan, base: Network) -> gpd.GeoDataFrame:
    """What the plan's layer shows of a street counts before the record."""
    shown = edited.draft.layers["streets"].explode(ignore_index=True)
    shown = shown[shown.geom_type == "LineString"]
    columns: dict[str, Any] = {}
    if (stored := edited.backdrop.sources.get("streets")) is not None:
        rows = rows_of(shown["street_id"], stored["street_id"])
        columns = {name: pick(stored[name].to_numpy(), rows, value) for name, value in inputs.STREETS.items()}
    columns |= {name: shown[name].to_numpy() for name in inputs.STREETS if name in shown}
    # To the millimetre, as they were read: streets that met must still meet after a change of CRS.
    shapes = shapely.transform(objects(shown.geometry.values), lambda xy: xy.round(3))
    return make_table(inputs.STREETS, shapes, base.crs, **columns)


def _used_sites(graph: Network) -> gpd.GeoDataFrame:
    """Of the sites of a plan in format 1, only those on its own poles are known."""
    nodes = graph.nodes[graph.nodes["site_id"] != ""]
    return make_table(
        inputs.SITES,
        nodes.geometry.values,
        graph.crs,
        site_id=nodes["site_id"],
        node_id=nodes["node_id"],
        rule=np.where(nodes["forced"], "force", "").astype(object),
        cost=nodes["site_cost"],
    )


def missing_inputs(edited: EditedPlan) -> list[Finding]:
    """A warning if the plan is of format 1, and was made with input that the format did not keep."""
    roles = {entry.get("role") for entry in edited.backdrop.inputs}
    lost = [f"unused {role}" for role in ("poles", "sites", "sections") if role in roles]
    if any(spec.cost_factors for spec in edited.outcome.settings.layers.streets):
        lost.append("streets' cost factors")
    if edited.backdrop.sources or not lost:
        return []
    message = (
        f"The plan was first stored in format 1, without the input's {listing(lost)}, so the search did not "
        "know of them. To have them count, plan the original layers with --start-from."
    )
    return [Finding("warning", "inputs_not_stored", message)]
