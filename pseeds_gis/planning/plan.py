"""The steps of each command: plan, search again, assess what stands, or only show the candidates."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import solver
from pseeds_gis.network.network import Network
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.assess.assemble import Backdrop, assemble, backdrop_of
from pseeds_gis.planning.assess.layers.candidates import candidate_tables
from pseeds_gis.planning.assess.summary import state, summary, totals
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.budget import solve_within_budget
from pseeds_gis.planning.problem.build import build_problem, design_as_is, taken_down_if_idle
from pseeds_gis.planning.problem.energy import with_energy_curve
from pseeds_gis.planning.problem.sale import on_sale
from pseeds_gis.planning.refine.finer.passes import Passes
from pseeds_gis.planning.refine.finish import refined
from pseeds_gis.planning.search.candidates import layers_of, missing_inputs, with_candidates
from pseeds_gis.planning.search.explain import search_note
from pseeds_gis.planning.search.graft import carried_marks, grafted, with_edited_customers
from pseeds_gis.planning.search.places import held_in_place
from pseeds_gis.planning.search.scope import Scope, scope_of
from pseeds_gis.planning.search.search import Found, search_around
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.data import Json, PlanData, findings_layer, make_plan
from pseeds_gis.store.stored import read_plan
from pseeds_gis.study.built.stage import Stage
from pseeds_gis.study.edits.reassess import EditedPlan, effect_of, read_edited, with_edits
from pseeds_gis.study.start import design_from_plan
from solver.design import Design, Evaluation
from solver.search.options import Options, Progress, Result

Listener = Callable[[Progress], None]


def plan_network(
    layers: Layers,
    graph: Network,
    settings: Settings,
    *,
    progress: Listener | None = None,
) -> PlanData:
    """Search for the least-cost plan, from an earlier plan or else from the network that stands."""
    problem, search = build_problem(graph, layers.catalogue, settings), settings.search
    stands = len(graph.transformers) > 0 or bool((problem.sections.existing >= 0).any())
    as_is = design_as_is(graph, problem) if stands else None
    start, notes = as_is, []
    if search.start_from:
        named = Path(search.start_from)
        earlier = read_plan(named.parent if named.is_file() else named)
        start, note = design_from_plan(earlier, graph, problem, on_sale(graph, layers.catalogue, settings))
        notes.append(note)
    may_wait = ~connected_today(graph) & settings.economics.is_staged
    passes = Passes.of(graph, _options(settings, start, progress))
    result, staging = solve_within_budget(problem, passes.first, may_wait)
    design, evaluation, before = result.design, result.evaluation, None
    if as_is is not None:
        today = solver.evaluate(problem, as_is)
        before = state(today, settings)
        if _is_better(today, evaluation):  # the search began at an earlier plan, or its method takes no start
            design, evaluation = as_is, today
    take_down = taken_down_if_idle(graph, settings)
    outcome = Outcome(graph, layers.catalogue, settings, problem, design, evaluation, take_down)
    outcome, result = passes.finish(outcome, result, layers)
    return assemble(
        outcome,
        backdrop_of(layers, graph.findings),
        "plan",
        notes=[*notes, *staging, *_interruption(result)],
        before=before,
        search=_search_figures(result, settings),
    )


def run_stage(command: str, stage: Stage, *, progress: Listener | None = None) -> PlanData:
    """Carry out a command on the network of a plan that was built."""
    settings, notes = with_energy_curve(stage.settings, stage.layers.customers)
    layers = replace(stage.layers, findings=(*stage.layers.findings, *notes))
    if command == "evaluate":
        return stage.finished(assess_network(layers, stage.base, settings))
    if command == "check":
        return stage.finished(show_candidates(layers, stage.candidates(), settings))
    return stage.finished(plan_network(layers, stage.candidates(), settings, progress=progress))


def search_again(folder: Path, settings: Settings, *, progress: Listener | None = None) -> PlanData:
    """Search around the edits and pins of the plan in `folder`, which holds all that is needed."""
    edited = read_edited(folder, settings, to_search=True)
    scope = scope_of(edited)
    start = with_candidates(edited, scope)
    options, least_gain = _options(settings, None, progress), settings.search.min_gain_pct / 100
    found = search_around(start, edited, scope, options, least_gain)
    earlier = np.arange(len(start.node_ids)) < len(edited.outcome.node_ids)
    fixed = earlier | held_in_place(found.outcome, found.holds, edited)
    final = refined(found.outcome, layers_of(edited, edited.outcome.network), fixed=fixed)
    effect = effect_of("The edits and the search", edited.before, state(final.evaluation, settings))
    notes = [search_note(start, found.outcome, found.holds, effect), *missing_inputs(edited)]
    findings = dict.fromkeys((*edited.backdrop.findings, *start.network.findings))
    backdrop = replace(edited.backdrop, findings=tuple(findings))
    return _around_edits(replace(found, outcome=final), edited, backdrop, notes)


def plan_from_edits(
    layers: Layers, edited: EditedPlan, settings: Settings, *, progress: Listener | None = None
) -> PlanData:
    """Plan the layers from an earlier plan, and keep what the planner did to that."""
    layers = with_edited_customers(layers, edited)
    start, notes = grafted(layers, settings, edited)
    everything = Scope(np.ones(len(start.node_ids), bool), np.ones(len(layers.customers), bool))
    found = search_around(start, edited, everything, _options(settings, None, progress), 0.0)
    backdrop = backdrop_of(layers, start.network.findings)
    ruled_out = reprojected(edited.backdrop.tables["ruled_out"], layers.crs)
    backdrop = replace(
        backdrop,
        tables=backdrop.tables | {"ruled_out": ruled_out},
        marks=carried_marks(edited, backdrop.marks),
    )
    final = refined(found.outcome, layers, fixed=held_in_place(found.outcome, found.holds, edited))
    return _around_edits(replace(found, outcome=final), edited, backdrop, notes)


def _around_edits(found: Found, edited: EditedPlan, backdrop: Backdrop, notes: list[Finding]) -> PlanData:
    notes = [*notes, *found.notes, *_interruption(found.result)]
    search = _search_figures(found.result, found.outcome.settings)
    return with_edits(
        assemble(found.outcome, backdrop, "plan", notes=notes, before=edited.before, search=search), edited
    )


def _interruption(result: Result) -> list[Finding]:
    message = "The search was interrupted, so this is its best plan so far. Run it again for a cheaper one."
    return [Finding("warning", "search_interrupted", message)] if result.interrupted else []


def _search_figures(result: Result, settings: Settings) -> Json:
    search = settings.search
    return {
        "method": search.method,
        "seed": search.seed,
        "seconds": result.seconds,
        "interrupted": result.interrupted,
    }


def _options(settings: Settings, start: Design | None, progress: Listener | None) -> Options:
    search = settings.search
    return Options(
        method=search.method,
        seed=search.seed,
        effort=search.effort,
        time_limit_s=search.time_limit_s,
        workers=search.workers,
        scheduler=search.scheduler,
        checkpoint=Path(search.checkpoint) if search.checkpoint else None,
        start=start,
        progress=progress,
    )


def _is_better(today: Evaluation, found: Evaluation) -> bool:
    serves_as_many = today.served.sum() >= found.served.sum()
    return bool(today.feasible and serves_as_many and (today.total < found.total or not found.feasible))


def assess_network(layers: Layers, graph: Network, settings: Settings) -> PlanData:
    """The load flow and the cost of the network as it stands."""
    problem = build_problem(graph, layers.catalogue, settings)
    design, take_down = design_as_is(graph, problem), taken_down_if_idle(graph, settings)
    outcome = Outcome(
        graph, layers.catalogue, settings, problem, design, solver.evaluate(problem, design), take_down
    )
    return assemble(outcome, backdrop_of(layers, graph.findings), "evaluate")


def show_candidates(layers: Layers, graph: Network, settings: Settings) -> PlanData:
    """The candidate graph and the findings, with no search and no load flow."""
    problem, backdrop = build_problem(graph, layers.catalogue, settings), backdrop_of(layers, graph.findings)
    tables = {**backdrop.tables, **candidate_tables(graph, problem)}
    tables["findings"] = findings_layer(backdrop.findings, graph.crs)
    counts = {
        "nodes": len(graph.nodes),
        "spans": len(graph.spans),
        "drops": len(graph.drops),
        "sites": int(problem.nodes.site.sum()),
        "reachable": int(graph.drops["customer"].nunique()),
    }
    content = summary(
        "check",
        None,
        len(graph.customers),
        layers.catalogue,
        settings,
        candidates=counts,
        inputs=backdrop.inputs,
    )
    plan = make_plan(tables, content, layers.output_crs)
    plan.summary["totals"] = totals(plan.layers)
    return plan
