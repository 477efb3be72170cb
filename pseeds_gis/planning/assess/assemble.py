"""All the layers and the summary, put together as a plan in the output CRS."""

from collections.abc import Sequence

from pseeds_gis.memory import give_back_memory
from pseeds_gis.planning.assess.construction import construction_findings
from pseeds_gis.planning.assess.days import days_entry
from pseeds_gis.planning.assess.demand_notes import demand_findings
from pseeds_gis.planning.assess.doubts import doubtful_results
from pseeds_gis.planning.assess.layers.areas import service_areas
from pseeds_gis.planning.assess.layers.assets import asset_layers
from pseeds_gis.planning.assess.layers.candidates import candidate_tables
from pseeds_gis.planning.assess.layers.other_poles import other_poles
from pseeds_gis.planning.assess.layers.packages import Listing, packages_summary, with_packages
from pseeds_gis.planning.assess.layers.works import works
from pseeds_gis.planning.assess.margins import binding_findings, worst_cases
from pseeds_gis.planning.assess.motor_notes import motor_findings, site_findings
from pseeds_gis.planning.assess.primary import primary_findings, primary_summary, tap_findings
from pseeds_gis.planning.assess.summary import state, summary, totals
from pseeds_gis.planning.assess.supply import (
    is_off_grid,
    off_grid_findings,
    supply_fields,
    with_marks_checked,
)
from pseeds_gis.planning.assess.system_notes import lateral_findings, system_findings
from pseeds_gis.planning.assess.violations import limit_findings, unserved_findings
from pseeds_gis.planning.connection_costs import connection_costs
from pseeds_gis.planning.idle import idle_findings
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.tender.lots import with_lots
from pseeds_gis.read.content.class_curves import assumed_findings
from pseeds_gis.schema.findings import Finding
from pseeds_gis.store.curves import curves_entry
from pseeds_gis.store.data import Json, PlanData, findings_layer, make_plan
from pseeds_gis.store.marks import marked
from pseeds_gis.store.originals import with_given
from pseeds_gis.store.record import pack
from pseeds_gis.study.edits.ignored import ignored_edits
from pseeds_gis.study.scope import frozen_customers
from pseeds_gis.study.study import Study


def assemble(
    outcome: Outcome,
    study: Study,
    command: str,
    notes: Sequence[Finding],
    entries: Json,
    listing: Listing | None = None,
) -> PlanData:
    """`notes` are findings of this run alone, and `entries` go into the summary."""
    outcome = with_marks_checked(outcome)
    connection_cost, curve = connection_costs(outcome)
    network, earlier = outcome.network, (*study.layers.findings, *outcome.network.findings)
    tables = {
        **study.background,
        **asset_layers(outcome, study.background["mv_lines"]),
        "service_areas": service_areas(outcome),
    }
    tables["customers"] = tables["customers"].assign(**supply_fields(outcome, connection_cost))
    supplies = primary_summary(outcome)
    notes, entries = [*notes, *primary_findings(outcome, tables, supplies)], entries | supplies
    if study.edits and supplies:
        notes = [*notes, *tap_findings(tables["transformers"], study.edits.layers["transformers"])]
    unserved = unserved_findings(
        outcome, earlier, ~frozen_customers(network, study.area) & (command == "plan" and not listing)
    )
    findings = [
        *limit_findings(outcome, tables["mv_lines"]),
        *doubtful_results(tables, outcome.settings),
        *unserved,
        *off_grid_findings(outcome),
        *notes,
        *outcome.notes,
        *system_findings(outcome, tables),
        *demand_findings(outcome),
        *motor_findings(outcome, tables),
        *site_findings(network, study),
        *assumed_findings(network.customers["curve"], network.curves),
    ]
    findings += [*binding_findings(outcome), *construction_findings(outcome, tables), *earlier]
    in_lots, about_lots = with_lots(tables, outcome, study)
    tables, findings = tables | in_lots, findings + about_lots
    findings += idle_findings(outcome)
    tables["other_poles"] = other_poles(study.layers.poles, tables["nodes"])
    tables["works"] = works(outcome, tables)
    if listing:
        tables |= with_packages(tables, outcome, listing)
        entries = entries | {"mend": packages_summary(tables["packages"]) | entries["mend"]}
    tables |= marked(tables, study.marks, network)
    if study.edits:
        ignored = ignored_edits(study.edits.layers, tables, study.edits.record)
        keys = ("code", "layer", "feature", "message")
        entries = entries | {
            "edits": [{key: getattr(note, key) for key in keys} for note in (*study.edits.notes, *ignored)]
        }
        findings += ignored
    tables["findings"] = findings_layer([*findings, *lateral_findings(tables)], network.crs)
    give_back_memory()
    tables["as_written"] = pack(
        network.assign(drops={"cable": outcome.cables}), tables, study.sources, outcome.settings
    )
    tables["as_written"] = with_given(tables["as_written"], study.given)
    after = state(outcome.evaluation, outcome.settings)
    after["feasible"] &= all(note.severity != "error" for note in notes)
    entries = entries | {"totals": totals(tables), "rules": worst_cases(outcome), "inputs": study.inputs}
    entries |= curves_entry(network.curves) | days_entry(outcome)
    entries["budget_curve"] = curve
    content = summary(
        command, after, len(tables["customers"]), outcome.catalogue, outcome.settings, **entries
    )
    if outcome.settings.economics.is_staged:
        content["customers"]["waiting"] = sum(finding.code == "customer_waits" for finding in unserved)
    if outcome.settings.economics.off_grid_cost is not None or is_off_grid(outcome).any():
        content["customers"]["off_grid"] = int(is_off_grid(outcome).sum())
    give_back_memory()
    return make_plan(tables, content, study.layers.output_crs)


def show_candidates(outcome: Outcome, study: Study) -> PlanData:
    """The candidates and the findings, with no search and no load flow."""
    network = outcome.network
    tables = {**study.background, **candidate_tables(network, outcome.problem)}
    assumed = assumed_findings(network.customers["curve"], network.curves)
    tables["findings"] = findings_layer((*study.layers.findings, *assumed, *network.findings), network.crs)
    counts = {
        "nodes": len(network.nodes),
        "spans": len(network.spans),
        "drops": len(network.drops),
        "sites": int(network.nodes["site"].sum()),
        "reachable": int(outcome.reachable.sum()),
    }
    content = summary(
        "check",
        None,
        len(network.customers),
        outcome.catalogue,
        outcome.settings,
        candidates=counts,
        inputs=study.inputs,
    )
    plan = make_plan(tables, content, study.layers.output_crs)
    plan.summary["totals"] = totals(plan.layers)
    return plan
