"""The three things to do with a candidate graph: plan on it, assess what stands, or only show it."""

from collections.abc import Callable
from pathlib import Path

import solver
from pseeds_gis.findings import Finding
from pseeds_gis.graph.candidate import CandidateGraph
from pseeds_gis.plans.assemble import assemble, backdrop_of, findings_layer, make_plan
from pseeds_gis.plans.data import PlanData
from pseeds_gis.plans.layers.candidates import candidate_tables
from pseeds_gis.plans.outcome import Outcome
from pseeds_gis.plans.summary import state, summary, totals
from pseeds_gis.problem.build import build_problem, design_as_is, taken_down_if_idle
from pseeds_gis.read.layers import Layers
from pseeds_gis.settings.model import Settings
from pseeds_gis.store.start import design_from_plan
from pseeds_gis.store.stored import read_plan
from solver.design import Design, Evaluation
from solver.search.options import Options, Progress


def plan_network(
    layers: Layers,
    graph: CandidateGraph,
    settings: Settings,
    *,
    progress: Callable[[Progress], None] | None = None,
) -> PlanData:
    """Search for the least-cost plan, from an earlier plan or else from the network that stands."""
    problem, search = build_problem(graph, layers.catalogue, settings), settings.search
    stands = len(graph.transformers) > 0 or bool((problem.sections.existing >= 0).any())
    as_is = design_as_is(graph, problem) if stands else None
    start, notes = as_is, []
    if search.start_from:
        named = Path(search.start_from)
        earlier = read_plan(named.parent if named.is_file() else named)
        start, note = design_from_plan(earlier, graph, problem, layers.catalogue)
        notes.append(note)
    result = solver.solve(problem, _options(settings, start, progress))
    design, evaluation, before = result.design, result.evaluation, None
    if as_is is not None:
        today = solver.evaluate(problem, as_is)
        before = state(today, settings)
        if _is_better(today, evaluation):  # the search began at an earlier plan, or its method takes no start
            design, evaluation = as_is, today
    if result.interrupted:
        message = (
            "The search was interrupted, so this is its best plan so far. Run it again for a cheaper one."
        )
        notes.append(Finding("warning", "search_interrupted", message))
    take_down = taken_down_if_idle(graph, settings)
    return assemble(
        Outcome(graph, layers.catalogue, settings, problem, design, evaluation, take_down),
        backdrop_of(layers, graph.findings),
        "plan",
        notes=notes,
        before=before,
        search={
            "method": search.method,
            "seed": search.seed,
            "seconds": result.seconds,
            "interrupted": result.interrupted,
        },
    )


def _options(
    settings: Settings, start: Design | None, progress: Callable[[Progress], None] | None
) -> Options:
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


def assess_network(layers: Layers, graph: CandidateGraph, settings: Settings) -> PlanData:
    """The load flow and the cost of the network as it stands."""
    problem = build_problem(graph, layers.catalogue, settings)
    design, take_down = design_as_is(graph, problem), taken_down_if_idle(graph, settings)
    outcome = Outcome(
        graph, layers.catalogue, settings, problem, design, solver.evaluate(problem, design), take_down
    )
    return assemble(outcome, backdrop_of(layers, graph.findings), "evaluate")


def show_candidates(layers: Layers, graph: CandidateGraph, settings: Settings) -> PlanData:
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
