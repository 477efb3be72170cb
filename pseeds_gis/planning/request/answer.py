"""The cheapest connection of an applicant that holds the limits, with what its circuit needed anyway."""

from dataclasses import dataclass, replace

import numpy as np

from pseeds_gis.network.arrays import pick
from pseeds_gis.planning.designing import buildable
from pseeds_gis.planning.holds import held_in_place
from pseeds_gis.planning.mend.breaches import broken_circuits
from pseeds_gis.planning.mend.circuits import mended
from pseeds_gis.planning.mend.programme import exact
from pseeds_gis.planning.open_phases import phases_beyond
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.primary.supply import supplied
from pseeds_gis.planning.refine.finish import refined
from pseeds_gis.planning.request.ways import Way, designs_of, ways_to
from pseeds_gis.study.study import Study
from solver import Design, Evaluation
from solver.evaluation import evaluate_packed
from solver.model.grid import pack
from solver.model.rules import HALF_A_CENT
from solver.search.held.designs import shortfall


@dataclass(frozen=True)
class Answer:
    anyway: Outcome  #: without the applicant, and with its circuit mended if that was broken
    connected: Outcome
    mended_first: str = ""  #: that circuit, if it was

    @property
    def cost(self) -> float:
        return self.connected.evaluation.investment - self.anyway.evaluation.investment

    @property
    def has_other_work(self) -> bool:
        return bool(self.mended_first or self.anyway.evaluation.investment)

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """Lower is better."""
        return not self.connected.evaluation.served[-1], not holds(self.connected), self.cost

    def is_within(self, cost: float) -> bool:
        return holds(self.connected) and self.cost <= cost + HALF_A_CENT


def holds(outcome: Outcome) -> bool:
    """Whether the applicant, who is the last customer, is served by a circuit that holds every limit."""
    return bool(outcome.evaluation.served[-1] and _root(outcome) not in broken_circuits(outcome))


def answered(start: Outcome, study: Study) -> Answer:
    """New line alone is tried first, and then each circuit that could be reinforced for less than that.

    The answer is finished.
    """
    name, findings = start.network.customers["cust_id"].iat[-1], study.network.findings
    # Laying out candidates has also said things of customers that nothing here connects.
    findings += tuple(finding for finding in start.network.findings if finding.feature == name)
    start = supplied(start.knowing(network=replace(start.network, findings=findings)))
    ways, broken = ways_to(start, study), broken_circuits(start)
    root, best = start.evaluation.root, Answer(start, start)
    sound = _Trials(start).cheapest_sound([way for way in ways if root[way.node] not in broken])
    if sound is not None:
        best = Answer(start, start.with_design(sound))
    for circuit in dict.fromkeys(root[way.node] for way in ways if way.primary is None):
        least_cost = next(way.least_cost for way in ways if root[way.node] == circuit)
        if not best.is_within(least_cost):
            best = min(best, _reinforced(start, study, circuit), key=lambda answer: answer.rank)
    if not best.connected.evaluation.served[-1] and (tried := _Trials(start).least_broken(ways[:1])):
        best = Answer(start, start.with_design(tried))  # so that the findings say what stands in the way
    anyway = exact(best.anyway, study) if best.has_other_work else best.anyway
    return replace(best, anyway=anyway, connected=buildable(_with_poles_placed(best, study), study))


def _reinforced(start: Outcome, study: Study, circuit: int) -> Answer:
    anyway, nodes = mended(start, study, [circuit]), start.evaluation.root == circuit
    ways, trials = [way for way in ways_to(anyway, study) if nodes[way.node]], _Trials(anyway)
    name = start.unit_ids[circuit] if circuit in broken_circuits(start) else ""
    answers = [Answer(start, start)]
    if (sound := trials.cheapest_sound(ways)) is not None:
        answers.append(Answer(anyway, anyway.with_design(sound), name))
    if ways and not answers[-1].is_within(ways[0].least_cost) and (tried := trials.least_broken(ways)):
        connected = anyway.with_design(tried)
        answers.append(Answer(anyway, _without_idle_line(mended(connected, study, [_root(connected)])), name))
    return min(answers, key=lambda answer: answer.rank)


def _without_idle_line(outcome: Outcome) -> Outcome:
    """A transformer that mending puts on the new line leaves the part before it with nothing to feed."""
    design, problem = outcome.design, outcome.problem
    idle = (design.conductor >= 0) & (problem.sections.existing < 0)
    idle &= phases_beyond(problem, design, outcome.evaluation) == 0
    if not idle.any():
        return outcome
    return outcome.with_design(replace(design, conductor=np.where(idle, -1, design.conductor)))


def _root(outcome: Outcome) -> int:
    return int(pick(outcome.evaluation.root, outcome.customer_nodes[-1:], -1)[0])


def _with_poles_placed(answer: Answer, study: Study) -> Outcome:
    """Only the poles that the request adds may slide."""
    outcome = answer.connected
    fixed = held_in_place(outcome, study) | answer.anyway.used_nodes
    return refined(outcome, study.layers, fixed) if (outcome.used_nodes & ~fixed).any() else outcome


class _Trials:
    """Designs that differ from an outcome's by the applicant's connection."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._grid = outcome, pack(outcome.problem)
        self._known = _breaches(outcome.evaluation)

    def cheapest_sound(self, ways: list[Way]) -> Design | None:
        """Of those that break nothing more and cost the same, the one that loses least."""
        best, least = None, (np.inf, np.inf)
        for way in (way for way in ways if way.least_cost <= least[0] + HALF_A_CENT):
            for designs in designs_of(way, self._outcome):
                results = [(design, self._measured(design)) for design in designs]
                sound = [(design, result) for design, result in results if _breaches(result) <= self._known]
                for design, result in sound:
                    cost = round(result.investment - self._outcome.evaluation.investment, 2)
                    if (cost, result.operation) < least:
                        best, least = design, (cost, result.operation)
                if sound:
                    break
        return best

    def least_broken(self, ways: list[Way]) -> Design | None:
        """The first way that has the phases, in its cheapest cable, on the phase that suits it best."""
        for way in ways:
            for designs in designs_of(way, self._outcome):
                return min(designs, key=lambda design: shortfall(self._measured(design)))
        return None

    def _measured(self, design: Design) -> Evaluation:
        return evaluate_packed(self._outcome.problem, self._grid, design)


def _breaches(result: Evaluation) -> set[tuple[str, int]]:
    return {(violation.kind, violation.index) for violation in result.violations}
