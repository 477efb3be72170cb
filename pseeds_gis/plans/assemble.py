"""All the layers and the summary, put together as a plan in the output CRS."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from pseeds_gis import schema
from pseeds_gis.findings import Finding
from pseeds_gis.ground import ground_lengths_m
from pseeds_gis.plans.construction import construction_findings
from pseeds_gis.plans.data import PlanData
from pseeds_gis.plans.demand_notes import demand_findings
from pseeds_gis.plans.layers.areas import service_areas
from pseeds_gis.plans.layers.connections import customers, service_drops
from pseeds_gis.plans.layers.fuses import fuses
from pseeds_gis.plans.layers.lines import lv_lines, mv_lines
from pseeds_gis.plans.layers.nodes import nodes
from pseeds_gis.plans.layers.units import transformers
from pseeds_gis.plans.layers.works import works
from pseeds_gis.plans.margins import binding_findings, worst_cases
from pseeds_gis.plans.marks import Marks, marked, marks_of_inputs
from pseeds_gis.plans.outcome import Outcome
from pseeds_gis.plans.record import pack, sources_of
from pseeds_gis.plans.summary import Json, state, summary, totals
from pseeds_gis.plans.system_notes import system_findings
from pseeds_gis.plans.violations import limit_findings, unserved_findings
from pseeds_gis.read.layers import Layers
from pseeds_gis.tables import make_table


@dataclass(frozen=True)
class Backdrop:
    """What a plan shows of its input, whatever the design."""

    output_crs: CRS
    tables: dict[str, gpd.GeoDataFrame]  #: streets, buildings, obstacles, and the mv_lines that stand
    findings: tuple[Finding, ...]
    inputs: list[Json]
    marks: Marks = field(default_factory=Marks)
    #: The input's layers that a new search needs and that the plan does not show. Format 1 has none.
    sources: Mapping[str, gpd.GeoDataFrame] = field(default_factory=dict)


def backdrop_of(layers: Layers, graph_findings: Sequence[Finding]) -> Backdrop:
    crs, mv = layers.crs, layers.mv[layers.mv.geom_type == "LineString"]
    streets, obstacles = layers.streets, layers.obstacles
    tables = {
        "streets": make_table(schema.STREETS, streets.geometry.values, crs, **streets[list(schema.STREETS)]),
        "buildings": make_table(schema.BUILDINGS, layers.buildings.geometry.values, crs),
        "obstacles": make_table(
            schema.OBSTACLES,
            obstacles.geometry.values,
            crs,
            obst_id=obstacles["obstacle_id"],
            cross_cost=obstacles["crossing_cost"].replace(np.inf, np.nan),
        ),
        "mv_lines": make_table(
            schema.MV_LINES,
            mv.geometry.values,
            crs,
            line_id=mv["mv_id"],
            action="keep",
            length_m=ground_lengths_m(mv.geometry.values, crs),
        ),
    }
    inputs = [{"role": role, "source": source, "rows": rows} for role, source, rows in layers.sources]
    for entry in inputs:
        if credit := layers.credits.get(str(entry["source"])):
            entry["credit"] = credit
    findings = (*layers.findings, *graph_findings)
    return Backdrop(
        layers.output_crs, tables, findings, inputs, marks_of_inputs(layers.own), sources_of(layers)
    )


def assemble(
    outcome: Outcome, backdrop: Backdrop, command: str, *, notes: Sequence[Finding] = (), **entries: object
) -> PlanData:
    """`notes` are findings of this run alone, and `entries` go into the summary."""
    tables = {
        **backdrop.tables,
        "nodes": nodes(outcome),
        "lv_lines": lv_lines(outcome),
        "transformers": transformers(outcome),
        "customers": customers(outcome),
        "service_drops": service_drops(outcome),
        "mv_lines": mv_lines(outcome, backdrop.tables["mv_lines"]),
        "fuses": fuses(outcome),
        "service_areas": service_areas(outcome),
    }
    unserved = unserved_findings(outcome, backdrop.findings, searched=command == "plan")
    findings = [
        *limit_findings(outcome),
        *unserved,
        *notes,
        *system_findings(outcome, tables),
        *demand_findings(outcome),
    ]
    findings += [*binding_findings(outcome), *construction_findings(outcome, tables), *backdrop.findings]
    tables["findings"] = findings_layer(findings, outcome.graph.crs)
    tables["works"] = works(outcome, tables)
    tables |= marked(tables, backdrop.marks)
    tables["as_written"] = pack(outcome, tables, backdrop.sources)
    after = state(outcome.evaluation, outcome.settings)
    after["feasible"] &= all(note.severity != "error" for note in notes)
    entries |= {"totals": totals(tables), "rules": worst_cases(outcome), "inputs": backdrop.inputs}
    content = summary(
        command, after, len(tables["customers"]), outcome.catalogue, outcome.settings, **entries
    )
    if outcome.settings.economics.is_staged:
        content["customers"]["waiting"] = sum(finding.code == "customer_waits" for finding in unserved)
    return make_plan(tables, content, backdrop.output_crs)


def findings_layer(findings: Sequence[Finding], crs: CRS) -> gpd.GeoDataFrame:
    columns = {name: [getattr(finding, name) for finding in findings] for name in schema.FINDINGS}
    return make_table(schema.FINDINGS, [finding.place for finding in findings], crs, **columns)


def make_plan(tables: Mapping[str, gpd.GeoDataFrame], content: Json, crs: CRS) -> PlanData:
    """A plan in `crs`, in which the layers that are not in `tables` are empty."""
    layers = {
        name: reprojected(tables[name], crs) if name in tables else make_table(columns, crs=crs)
        for name, columns in schema.LAYERS.items()
    }
    return PlanData(**layers, summary=content)


def reprojected(table: gpd.GeoDataFrame, crs: CRS) -> gpd.GeoDataFrame:
    if table.crs == crs:
        return table
    if table.crs.geodetic_crs is not None and crs.geodetic_crs is not None:
        return table.to_crs(crs)
    # Local engineering grids are not tied to the earth, and differ only in their unit.
    scale = table.crs.axis_info[0].unit_conversion_factor / crs.axis_info[0].unit_conversion_factor
    shapes = shapely.transform(np.asarray(table.geometry.values), lambda xy: xy * scale)
    return table.set_geometry(gpd.GeoSeries(shapes, index=table.index, crs=crs))
