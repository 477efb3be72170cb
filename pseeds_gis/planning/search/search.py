"""A search that starts from an edited plan, and keeps to its pins."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

import solver
from pseeds_gis.network.arrays import pick
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.budget import solve_within_budget
from pseeds_gis.planning.search.explain import fuse_findings, pin_findings, unmet_findings
from pseeds_gis.planning.search.holds import Holds, holds_of
from pseeds_gis.planning.search.narrowed import narrowed, widened
from pseeds_gis.planning.search.scope import Scope
from pseeds_gis.planning.search.settle import Trial, sized, without_trivial_changes
from pseeds_gis.schema.findings import Finding
from pseeds_gis.study.edits.reassess import EditedPlan
from solver import Design, Options, Result

#: While searching, what the plan lacks seems dearer by this many times the least gain that is asked for. A
#: single change is a small part of a circuit, so it needs a wider margin than the circuit does.
_SURCHARGE_PER_GAIN = 5.0
#: A confined search mends a good plan, and gets this share of the work that planning its customers would. On
#: the township, three and ten times as much gained under 0.1%.
_CONFINED_EFFORT = 0.1
#: Findings about the edited plan as it was measured, which the search has made out of date.
_OUTDATED = ("edit_size_chosen",)


@dataclass(frozen=True)
class Found:
    outcome: Outcome
    holds: Holds
    result: Result  #: of the narrowed problem
    notes: list[Finding]  #: the edits, and what became of the pins


def search_around(
    start: Outcome, edited: EditedPlan, scope: Scope, options: Options, least_gain: float
) -> Found:
    """`least_gain` is the share of a circuit's cost that a change must save."""
    holds, marks = holds_of(start, edited, scope), edited.backdrop.marks
    part = narrowed(start, holds, _SURCHARGE_PER_GAIN * least_gain)
    if scope.area is not None or not scope.nodes.all():
        options = replace(options, effort=options.effort * _CONFINED_EFFORT)
    if len(part.drops):
        may_wait = ~connected_today(start.network) & ~holds.phases & start.settings.economics.is_staged
        result, _ = solve_within_budget(
            part.problem, replace(options, start=part.start), may_wait[part.customers]
        )
    else:
        result = Result(part.start, solver.evaluate(part.problem, part.start), 0.0, ())
    best = sized(Trial(start.problem, widened(result.design, part, start, holds)), holds)
    # To undo a cut to the budget would serve more customers, and so pass for a gain.
    if not (
        start.settings.economics.is_staged and start.evaluation.investment > start.problem.economics.budget
    ):
        best = without_trivial_changes(best, start, holds, least_gain)
    names = _unit_names(start, best.design, best.result.root, edited)
    outcome = replace(start, design=best.design, evaluation=best.result, unit_names=names)
    notes = [note for note in edited.draft.notes if note.code not in _OUTDATED]
    notes += [*pin_findings(outcome, marks, holds), *unmet_findings(outcome, marks, holds)]
    notes += fuse_findings(outcome, marks, edited)
    return Found(outcome, holds, result, notes)


def _unit_names(start: Outcome, design: Design, root: np.ndarray, edited: EditedPlan) -> dict[int, str]:
    """A unit that the search moved takes the name of the circuit that most of its customers were in."""
    now, was = design.transformer >= 0, start.design.transformer >= 0
    names = {node: start.unit_ids[node] for node in np.flatnonzero(now & was).tolist()}
    tied = np.where(start.old_unit_ids != "", start.old_unit_ids, start.network.nodes["site_id"].to_numpy())
    spare = set(start.unit_ids[was & ~now]) - set(tied)
    fed_by = pick(root, pick(start.problem.drops.node, design.drop, -1), -1)
    pairs = Counter(zip(fed_by.tolist(), pick(start.circuits, start.customer_nodes), strict=True))
    for (node, name), _ in pairs.most_common():
        if node >= 0 and node not in names and name in spare and not tied[node]:
            names[node] = name
            spare.remove(name)
    fresh = unused_ids("T", {*start.unit_ids, *tied, *edited.backdrop.tables["ruled_out"]["feature"]})
    return names | {
        node: next(fresh) for node in np.flatnonzero(now & (tied == "")).tolist() if node not in names
    }
