"""The default plan against two baselines that search for no layout, under the same rules and prices."""

from collections.abc import Mapping, Sequence

from benchmarks.cases import PLACES, job_of
from benchmarks.figures import Figures, on_all_cores, part, sized, span, table
from benchmarks.shared import PRESETS, shared_plan
from pseeds_gis.store.stored import read_plan
from testbed.baseline_plans import POLES_PER_SPAN, open_planner, strongest
from testbed.standing import Standing, best_of, shortcomings

_OURS, _STRONGEST, _OPEN = "pseeds", "Strongest", "Open planners'"
#: By a row's label, its three plans by name.
Rows = Mapping[str, Mapping[str, Standing]]


def _baseline(asked: tuple[str, str, int | None]) -> Standing:
    """The strongest with so many poles to a span, or the open planners' for None."""
    case, preset, poles_per_span = asked
    job = job_of(case, {"preset": preset, "search.workers": 1})
    return Standing.of(strongest(job, poles_per_span) if poles_per_span else open_planner(job))


def _measured(cases: Sequence[str]) -> Rows:
    rows, graphs = [(case, preset) for preset in PRESETS for case in cases], sized(POLES_PER_SPAN, (1,))
    # First, so that the pool finds the solver compiled.
    ours = {row: Standing.of(read_plan(shared_plan(*row).folder)) for row in rows}
    asked = [(*row, kind) for row in rows for kind in (None, *graphs)]
    found = dict(zip(asked, on_all_cores(_baseline, asked), strict=True))
    return {
        f"{case}, `{preset}`": {
            _OURS: plan,
            _STRONGEST: best_of(found[case, preset, graph] for graph in graphs),
            _OPEN: found[case, preset, None],
        }
        for (case, preset), plan in ours.items()
    }


def _table(rows: Rows) -> str:
    def row(label: str, plans: Mapping[str, Standing]) -> list[str]:
        ours = plans[_OURS]
        cells = [label, f"{ours.served:,}", f"{ours.total / 1e3:,.1f}"]
        for baseline in (plans[_STRONGEST], plans[_OPEN]):
            cells += [f"{baseline.total / 1e3:,.1f}", f"{ours.saving_on(baseline):.1%}"]
        return [*cells, shortcomings(plans)]

    head = ["US$ thousand", "Served", _OURS, _STRONGEST, "Saving", _OPEN, "Saving", "Shortcomings"]
    return table(head, (row(*each) for each in rows.items()))


def _saved(rows: Rows, baseline: str) -> str:
    return span((plans[_OURS].saving_on(plans[baseline]) for plans in rows.values()), ".1%")


@part("savings", "headline-saving", "open-saving")
def savings() -> Figures:
    rows = _measured(sized(PLACES, PLACES[-1:]))
    return {
        "savings": _table(rows),
        "headline-saving": _saved(rows, _STRONGEST),
        "open-saving": _saved(rows, _OPEN),
    }


@part("savings-town", "town-saving", quick=False)
def savings_town() -> Figures:
    rows = _measured(sized(["Swellendam"], PLACES[-1:]))
    return {"savings-town": _table(rows), "town-saving": _saved(rows, _STRONGEST)}
