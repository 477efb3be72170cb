"""How steady the search is: between seeds, with more effort, with looser limits, and beside the release."""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.cases import PLACES, ROOT, arguments, job_of, planned
from benchmarks.commands import compile_solver, plan_command
from benchmarks.figures import Figures, on_all_cores, part, sized, span, table
from benchmarks.release import unpack_release
from benchmarks.shared import PRESETS
from pseeds_gis.api import as_plan

_SEEDS = range(sized(10, 2))
_RUNS = list(product(PLACES, PRESETS))
#: Each is a little looser than the presets' 5% and 30 m.
_LOOSER = {"Drop of 5.2%": {"network.max_drop_pct": 5.2}, "Services of 31 m": {"graph.max_drop_m": 31}}


def _cost(run: tuple[str, str, dict[str, object]]) -> dict[str, float]:
    place, preset, settings = run
    summary = planned(place, {"preset": preset, "search.workers": 1, **settings})
    assert summary["feasible"] and summary["customers"]["served"] == summary["customers"]["total"], run
    return summary["cost"]


def _totals(variants: list[dict[str, object]]) -> np.ndarray:
    """A row for each place and preset, and a column for each variant."""
    costs = on_all_cores(_cost, [(*run, settings) for run in _RUNS for settings in variants])
    return np.array([cost["total"] for cost in costs]).reshape(len(_RUNS), -1)


@part("steadiness", "headline-seeds", quick=False)
def steadiness() -> Figures:
    seeds, long = _totals([{"search.seed": seed} for seed in _SEEDS]), _totals([{"search.effort": 10}])[:, 0]
    spreads = np.ptp(seeds, axis=1) / seeds.min(axis=1)
    rows = (
        [
            f"{place}, `{preset}`",
            *(f"{cost:,.0f}" for cost in (own.min(), own.mean(), own.max())),
            *(f"{share:.2%}" for share in (spread, 1 - best / own.mean())),
        ]
        for (place, preset), own, spread, best in zip(_RUNS, seeds, spreads, long, strict=True)
    )
    head = ["Ten seeds, US$", "Least", "Mean", "Most", "Spread", "Ten times the effort gains"]
    return {"steadiness": table(head, rows), "headline-seeds": span(spreads, ".1%")}


def _loosened(run: tuple[str, str]) -> list[str]:
    """How much dearer each looser plan is: searched afresh, and then from the usual plan."""
    place, preset = run
    usual = as_plan(job_of(place, {"preset": preset, "search.workers": 1}).carry_out(lambda *_: None))
    cost = usual.summary["cost"]
    with tempfile.TemporaryDirectory() as name:
        start = {"search.start_from": str(usual.write(Path(name) / "usual"))}
        budget = {"economics.budget": round(1.02 * cost["investment"])}
        variants = [budget, *_LOOSER.values(), *(looser | start for looser in _LOOSER.values())]
        return [f"{_cost((*run, settings))['total'] / cost['total'] - 1:+.2%}" for settings in variants]


@part("looser", quick=False)
def looser() -> Figures:
    head = ["Dearer with", "A budget with 2% to spare", *_LOOSER, *(f"{n}, from the plan" for n in _LOOSER)]
    rows = (
        [f"{place}, `{preset}`", *cells]
        for (place, preset), cells in zip(_RUNS, on_all_cores(_loosened, _RUNS), strict=True)
    )
    return {"looser": table(head, rows)}


@part("against-release", quick=False)
def against_release() -> Figures:
    """The commands take turns, so that a machine whose speed drifts slows both alike."""
    with tempfile.TemporaryDirectory() as name:
        unpack_release(release := Path(name) / "release")
        for checkout in (release, ROOT):
            compile_solver(checkout)

        def row(place: str) -> list[str]:
            options = [*arguments(place), "--preset", "iec-400", "--seed"]
            turns = [
                [plan_command(Path(name) / "out", *options, str(seed), checkout=at) for at in (release, ROOT)]
                for seed in _SEEDS
            ]
            costs = np.array([[run.summary["cost"]["total"] for run in turn] for turn in turns])
            seconds = np.mean([[run.seconds for run in turn] for turn in turns], axis=0)
            (old, new), spreads = costs.mean(axis=0), np.ptp(costs, axis=0) / costs.min(axis=0)
            return [
                place,
                f"{old:,.0f}",
                f"{spreads[0]:.2%}",
                f"{1 - new / old:.2%}",
                f"{seconds[1] / seconds[0]:.2f}",
            ]

        head = ["Ten seeds", "Its mean, US$", "Its spread", "Ours is cheaper by", "Our time over its"]
        return {"against-release": table(head, map(row, PLACES))}
