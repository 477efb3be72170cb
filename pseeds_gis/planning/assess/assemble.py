"""All the layers and the summary, put together as a plan in the output CRS."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
from pyproj import CRS

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.planning.assess.construction import construction_findings
from pseeds_gis.planning.assess.demand_notes import demand_findings
from pseeds_gis.planning.assess.layers.areas import service_areas
from pseeds_gis.planning.assess.layers.connections import customers, service_drops
from pseeds_gis.planning.assess.layers.fuses import fuses
from pseeds_gis.planning.assess.layers.lines import lv_lines, mv_lines
from pseeds_gis.planning.assess.layers.nodes import nodes
from pseeds_gis.planning.assess.layers.units import transformers
from pseeds_gis.planning.assess.layers.works import works
from pseeds_gis.planning.assess.margins import binding_findings, worst_cases
from pseeds_gis.planning.assess.summary import state, summary, totals
from pseeds_gis.planning.assess.system_notes import system_findings
from pseeds_gis.planning.assess.violations import limit_findings, unserved_findings
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import make_table
from pseeds_gis.store.data import Json, PlanData, findings_layer, make_plan
from pseeds_gis.store.marks import Marks, marked, marks_of_inputs
from pseeds_gis.store.record import pack, sources_of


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
        "streets": make_table(
            plan_layers.STREETS, streets.geometry.values, crs, **streets[list(plan_layers.STREETS)]
        ),
        "buildings": make_table(plan_layers.BUILDINGS, layers.buildings.geometry.values, crs),
        "obstacles": make_table(
            plan_layers.OBSTACLES,
            obstacles.geometry.values,
            crs,
            obst_id=obstacles["obstacle_id"],
            cross_cost=obstacles["crossing_cost"].replace(np.inf, np.nan),
        ),
        "mv_lines": make_table(
            plan_layers.MV_LINES,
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
    tables["findings"] = findings_layer(findings, outcome.network.crs)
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
