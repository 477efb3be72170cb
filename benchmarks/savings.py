"""The default plan against clustering and spanning trees, on the same graph and priced by the same code."""

import solver
from benchmarks.baseline import cluster_and_span
from benchmarks.cases import print_table, problem_of

_CASES = ("Township", "Duitama neighbourhood", "Swellendam", "Butiama")


def run() -> None:
    pairs, seconds = [], []
    for case in _CASES:
        problem = problem_of(case)
        result = solver.solve(problem)
        pairs.append((solver.evaluate(problem, cluster_and_span(problem)), result.evaluation))
        seconds.append(f"{result.seconds:.0f}")
    terms = [term for term in pairs[0][0].terms if any(plan.terms[term] for pair in pairs for plan in pair)]

    def row(name, show):
        return [name, *(f"{show(baseline)} → {show(ours)}" for baseline, ours in pairs)]

    print_table(
        ["Baseline → `tabu`, US$ thousand", *_CASES],
        [
            *(row(t.replace("_", " ").capitalize(), lambda e, t=t: f"{e.terms[t] / 1e3:.1f}") for t in terms),
            row("Total", lambda plan: f"{plan.total / 1e3:.1f}"),
            ["Saving", *(f"{1 - ours.total / baseline.total:.1%}" for baseline, ours in pairs)],
            row("Transformers in service", lambda plan: (plan.unit_load_pct >= 0).sum()),
            row("Customers served", lambda plan: plan.served.sum()),
            row("Limits broken", lambda plan: len(plan.violations)),
            ["Search, s", *seconds],
        ],
    )
