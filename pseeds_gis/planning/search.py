"""One search of a network's candidates, which starts from its decisions and keeps to the study's holds."""

from collections import Counter
from dataclasses import replace

import numpy as np

import solver
from pseeds_gis.network.arrays import Objects, bools, objects, pick
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.assess.layers.units import origins
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.idle import without_idle_units
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.decisions import design_of
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import search as say
from pseeds_gis.study.study import Study
from solver import Options, Result
from solver.problem import Bools, Floats, Problem
from solver.search.budget import solve_within_budget
from solver.search.held.designs import Trial
from solver.search.held.narrowed import narrowed, widened
from solver.search.held.settle import sized, without_trivial_changes

#: While searching, what the plan lacks seems dearer by this many times the least gain that is asked for. A
#: single change is a small part of a circuit, so it needs a wider margin than the circuit does.
_SURCHARGE_PER_GAIN = 5.0
#: Under `existing.spare_first`, a new substation must save the price of this much trench. That is about as
#: far as an LV feeder reaches, so one is not refused where only absurd cables could take its place.
_SPARE_FIRST_M = 500.0


def searched(start: Outcome, study: Study, options: Options) -> tuple[Outcome, Result, list[Finding]]:
    """The best design that was found. Polishing serves the same customers, and keeps its poles apart."""
    holds, problem, design = holds_of(start, study), start.problem, start.design
    may_wait = ~connected_today(start.network) & ~holds.phases & study.settings.economics.is_staged
    if options.polish:
        problem = replace(problem, pole_spacing_m=study.settings.graph.min_pole_spacing_m)
        holds = replace(holds, barred_drops=holds.barred_drops | (design.drop < 0)[problem.drops.customer])
        may_wait[:] = False
    elif (premium := _substation_premium(start)).any():
        problem = replace(problem, nodes=replace(problem.nodes, site_cost=problem.nodes.site_cost + premium))
    if not (holds or study.least_gain):
        begun = design if (design.transformer >= 0).any() or (design.conductor >= 0).any() else None
        result, everyone = _solve(problem, replace(options, start=begun), may_wait)
        found = start.with_design(result.design, result.evaluation)
    else:
        whole = Trial(problem, design).as_measured()
        part = narrowed(whole, holds, _SURCHARGE_PER_GAIN * study.least_gain)
        result, everyone = _solve(part.problem, replace(options, start=part.start), may_wait[part.customers])
        best = sized(Trial(problem, widened(result.design, part, whole, holds)), holds)
        found = start.with_design(best.design, best.evaluation)
    if problem.nodes is not start.problem.nodes:
        found = start.with_design(found.design)  # at its true price
    if (waiting := int(everyone.evaluation.served.sum() - result.evaluation.served.sum())) <= 0:
        return found, result, []
    investment = found.evaluation.investment + everyone.evaluation.investment - result.evaluation.investment
    served = int(found.evaluation.served.sum())
    said = say.BUDGET_STAGE(
        budget=problem.economics.budget, served=served, waiting=waiting, investment=investment
    )
    return found, result, [said.at()]


def _substation_premium(start: Outcome) -> Floats:
    """Per node, how much dearer a new unit seems to the search. Under a budget only true prices count."""
    settings, stands = start.settings, not start.network.transformers.empty
    applies = settings.existing.spare_first and stands and settings.economics.budget is None
    return np.where(
        bools(start.network.nodes["buried"]) & applies, _SPARE_FIRST_M * settings.costs.trench_m, 0
    )


def _solve(problem: Problem, options: Options, may_wait: Bools) -> tuple[Result, Result]:
    """The result, and that for everyone who can be served."""
    if options.start is not None and not len(problem.drops.node):
        result = Result(options.start, solver.evaluate(problem, options.start), 0.0, ())
    elif may_wait.any():
        return solve_within_budget(problem, options, may_wait)
    else:
        result = solver.solve(problem, options)
    return result, result


def settled(found: Outcome, start: Outcome, study: Study) -> Outcome:
    """Without the changes to `start` that gain less than the study asks, and with its transformers' ids."""
    # To undo a cut to the budget would serve more customers, and so pass for a gain.
    cut = study.settings.economics.is_staged and start.evaluation.investment > start.problem.economics.budget
    if study.is_stored and not cut:
        blank = found.network.undecided()
        network = blank.merge(start.network, blank.match(start.network))
        before = replace(start, network=network)
        trial = Trial(before.problem, design_of(found.network, before.problem, before.sale))
        best = without_trivial_changes(
            trial,
            Trial(before.problem, before.design).as_measured(),
            holds_of(before, study),
            study.least_gain,
        )
        found = before.with_design(best.design, best.evaluation)
    found = without_idle_units(found, holds_of(found, study))
    return found.with_unit_ids(_unit_ids(start, found, study))


def _unit_ids(start: Outcome, found: Outcome, study: Study) -> Objects:
    """By node. A unit that was moved takes the id of the circuit that most of its customers were in."""
    now, old_ids = found.network.has_unit, np.full(len(found.node_ids), "", dtype=object)
    old_ids[: len(start.unit_ids)] = start.unit_ids
    ids = np.where(now, old_ids, "")
    tied = np.where(found.old_unit_ids != "", found.old_unit_ids, objects(found.network.nodes["site_id"]))
    # One that stands today keeps its id as it moves, unless a successor has taken that.
    for node, origin in enumerate(origins(found).tolist()):
        if origin >= 0 and not (ids[node] or tied[node] or found.old_unit_ids[origin] in ids or now[origin]):
            ids[node] = found.old_unit_ids[origin]
    if spare := set(old_ids[~now]) - set(tied):
        fed_by, was_in = (
            pick(found.evaluation.root, found.customer_nodes, -1),
            pick(start.circuits, start.customer_nodes),
        )
        for (node, name), _ in Counter(zip(fed_by.tolist(), was_in, strict=True)).most_common():
            if node >= 0 and not ids[node] and name in spare and not tied[node]:
                ids[node] = name
                spare.remove(name)
    fresh = unused_ids("T", {*old_ids, *tied, *study.background["ruled_out"]["feature"]})
    for node in np.flatnonzero(now & (ids == "") & (tied == "")).tolist():
        ids[node] = next(fresh)
    return ids
