"""What is worked out exactly once the routes and sizes are known: prices and breaches that no search sees.

A step reads only the outcome and the study's ground, and chooses nothing at random, so `evaluate` finds what
`plan` did. It hands its prices and breaches over with `Outcome.repriced`, and the layers' `cost`, the works,
the summary and `feasible` follow from those.
"""

from collections.abc import Callable
from dataclasses import replace

from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.owned import with_owned_units
from pseeds_gis.planning.primary.supply import supplied
from pseeds_gis.planning.structures.step import with_structures
from pseeds_gis.planning.tender.assemblies import with_assemblies
from pseeds_gis.study.study import Study
from solver.design import Violation
from solver.model.rules import HALF_A_CENT

Step = Callable[[Outcome, Study], Outcome]

#: In order: each sees what those before it have settled. One whose rule is off returns the outcome as it is.
STEPS: list[Step] = [lambda outcome, _: supplied(outcome), with_owned_units, with_structures, with_assemblies]


def finished(outcome: Outcome, study: Study) -> Outcome:
    """The outcome at its exact price, which is then held to the budget."""
    if outcome.settings.construction.structures or outcome.settings.construction.assemblies:
        outcome = replace(outcome, bare=True).knowing(sale=outcome.sale, design=outcome.design)
    for step in STEPS:
        outcome = step(outcome, study)
    return held_to_budget(outcome)


def held_to_budget(outcome: Outcome) -> Outcome:
    result, budget = outcome.evaluation, outcome.problem.economics.budget
    breaches = [breach for breach in result.violations if breach.kind != "budget"]
    if result.investment > budget + HALF_A_CENT:
        breaches.append(Violation("budget", -1, result.investment, float(budget)))
    return outcome.knowing(evaluation=replace(result, violations=tuple(breaches)))


def is_over_budget(outcome: Outcome) -> bool:
    return any(breach.kind == "budget" for breach in outcome.evaluation.violations)
