"""One search of a network's candidates, which starts from its decisions and keeps to the study's holds."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

import solver
from pseeds_gis.network.arrays import Bools, Objects, bools, objects, pick
from pseeds_gis.network.ids import unused_ids
from pseeds_gis.network.rows import rows_of
from pseeds_gis.planning.assess.layers.units import origins
from pseeds_gis.planning.holds import holds_of
from pseeds_gis.planning.idle import without_idle_units
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.decisions import design_of
from pseeds_gis.planning.problem.foresight import with_foresight
from pseeds_gis.study.study import Study
from solver import Design, Evaluation, Options, Result
from solver.problem import Floats, Ints, Problem
from solver.search.held.designs import Trial
from solver.search.held.holds import Holds
from solver.search.held.narrowed import Narrowed, narrowed, widened
from solver.search.held.settle import sized, without_trivial_changes

#: While searching, what the plan lacks seems dearer by this many times the least gain that is asked for. A
#: single change is a small part of a circuit, so it needs a wider margin than the circuit does.
_SURCHARGE_PER_GAIN = 5.0
#: Under `existing.spare_first`, a new substation must save the price of this much trench. That is about as
#: far as an LV feeder reaches, so one is not refused where only absurd cables could take its place.
_SPARE_FIRST_M = 500.0


@dataclass(frozen=True)
class Searchable:
    """An outcome's problem as a search sees it, with the design to start from, and the way back."""

    start: Outcome
    whole: Trial
    holds: Holds
    surcharge: float
    part: Narrowed | None  #: where anything is held

    @classmethod
    def of(
        cls,
        start: Outcome,
        study: Study,
        *,
        polish: bool = False,
        serving: Bools | None = None,
        foresight: bool = False,
    ) -> "Searchable":
        """Those who are left out stay so. Polishing keeps its poles apart, and serves the same customers.

        It also serves those of `serving`. With `foresight`, prices are those that the passes will leave.
        """
        holds, problem, design = holds_of(start, study), start.problem, start.design
        barred = (design.drop < 0) & (polish | bools(start.network.customers["left_out"] != ""))
        barred &= True if serving is None else ~serving
        if foresight:
            problem = with_foresight(problem, start.network, start.catalogue, start.settings)
        holds = replace(holds, barred_drops=holds.barred_drops | barred[problem.drops.customer])
        if polish:
            problem = replace(problem, pole_spacing_m=study.settings.graph.min_pole_spacing_m)
        elif (premium := _substation_premium(start)).any():
            problem = replace(
                problem, nodes=replace(problem.nodes, site_cost=problem.nodes.site_cost + premium)
            )
        whole, surcharge = Trial(problem, design), _SURCHARGE_PER_GAIN * study.least_gain
        if not (holds or surcharge):
            return cls(start, whole, holds, surcharge, None)
        whole = whole.as_measured()
        return cls(start, whole, holds, surcharge, narrowed(whole, holds, surcharge))

    @property
    def problem(self) -> Problem:
        return self.part.problem if self.part else self.whole.problem

    @property
    def customers(self) -> Ints:
        """The outcome's rows of the customers of `problem`."""
        return self.part.customers if self.part else np.arange(len(self.whole.design.drop))

    @property
    def begun(self) -> Design | None:
        if self.part:
            return self.part.start
        design = self.whole.design
        return design if (design.transformer >= 0).any() or (design.conductor >= 0).any() else None

    def seen(self, design: Design) -> Design:
        """Another design of the outcome's problem, which keeps to the same holds, as one of `problem`."""
        if self.part is None:
            return design
        other = narrowed(Trial(self.whole.problem, design).as_measured(), self.holds, self.surcharge)
        drop = rows_of(pick(other.drops, other.start.drop, -1), self.part.drops)
        return replace(other.start, drop=drop)

    def outcome_of(self, design: Design, evaluation: Evaluation | None = None) -> Outcome:
        """Of a design of `problem`, at its true price."""
        if self.part:
            trial = Trial(self.whole.problem, widened(design, self.part, self.whole, self.holds))
            trial = sized(trial, self.holds)
            design, evaluation = trial.design, trial.evaluation
        is_true = self.whole.problem.nodes is self.start.problem.nodes
        return self.start.with_design(design, evaluation if is_true else None)


def searched(
    start: Outcome, study: Study, options: Options, *, serving: Bools | None = None, foresight: bool = False
) -> tuple[Outcome, Result]:
    """The best design that was found."""
    search = Searchable.of(start, study, polish=options.polish, serving=serving, foresight=foresight)
    problem, begun = search.problem, search.begun
    if begun is not None and not len(problem.drops.node):
        result = Result(begun, solver.evaluate(problem, begun), 0.0, ())
    else:
        result = solver.solve(problem, replace(options, start=begun))
    return search.outcome_of(result.design, result.evaluation), result


def _substation_premium(start: Outcome) -> Floats:
    """Per node, how much dearer a new unit seems to the search. Under a budget only true prices count."""
    settings, stands = start.settings, not start.network.transformers.empty
    applies = settings.existing.spare_first and stands and settings.economics.budget is None
    return np.where(
        bools(start.network.nodes["buried"]) & applies, _SPARE_FIRST_M * settings.costs.trench_m, 0
    )


def settled(found: Outcome, start: Outcome, study: Study) -> Outcome:
    """Without the changes to `start` that gain less than the study asks, and with its transformers' ids."""
    # To undo a cut would serve more customers, and so pass for a gain.
    cut = (bools(found.network.customers["left_out"] != "") & (start.network.customer_drops >= 0)).any()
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


def briefly(options: Options, share: float, *, polish: bool = False) -> Options:
    """For a short search of the default method, which mends or sizes what another has found."""
    return replace(
        options,
        method="tabu",
        effort=options.effort * share,
        time_limit_s=options.time_limit_s and options.time_limit_s * share,
        checkpoint=None,
        progress=None,
        polish=polish,
    )
