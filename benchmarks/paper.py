"""The three methods on the paper's cases: `python -m benchmarks.paper`.

Prints a Markdown table of cost and time over the seeds, at each method's own stopping rule and at equal time.
Each search has one core, and `--jobs` of them run at once.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import get_args

import numpy as np

from solver import Options, Result, solve
from solver.search.options import Method
from testbed.paper import CASES, load_case, price_published_choice

COLOURS = {"tabu": "#0072B2", "paper-tabu": "#E69F00", "chu-beasley": "#CC79A7"}
HEADER = (
    "| Case | Method | Stops | Best | Median | Worst | At best known | Seconds: least / median / most |\n"
    "|---|---|---|--:|--:|--:|--:|--:|"
)

Runs = dict[tuple[str, str, str], list[Result]]


def cost_of(result: Result) -> float:
    """Infinite for a plan that breaks a limit or leaves a customer out."""
    evaluation = result.evaluation
    return evaluation.total if evaluation.feasible and evaluation.served.all() else np.inf


def best_known(runs: Runs, case: str) -> float:
    found = (cost_of(result) for key, results in runs.items() if key[0] == case for result in results)
    return min(CASES[case][1], *found)


def table(runs: Runs) -> str:
    lines = [HEADER]
    for (case, method, stop), results in runs.items():
        costs, seconds = np.array([(cost_of(result), result.seconds) for result in results]).T
        hits = (costs <= best_known(runs, case) + 0.01).sum()
        cells = [f"{cost:,.2f}" for cost in (costs.min(), np.median(costs), costs.max())]
        times = " / ".join(f"{time:.2f}" for time in (seconds.min(), np.median(seconds), seconds.max()))
        lines.append(
            f"| {case} | `{method}` | {stop} | {' | '.join(cells)} | {hits}/{len(costs)} | {times} |"
        )
    return "\n".join(lines)


def plot(runs: Runs, stop: str, limit_s: float, file: Path) -> None:
    """The gap to the best known cost against time: the median seed, and the band of all."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.6), layout="constrained")
    seconds = np.geomspace(limit_s / 200, limit_s, 200)
    panels = figure.subplots(1, len(CASES), sharey=True)
    for axes, case in zip(panels, CASES, strict=True):
        for method, colour in COLOURS.items():
            costs = np.array([_costs_at(result, seconds) for result in runs[case, method, stop]])
            gap_pct = 100 * (costs / best_known(runs, case) - 1)
            axes.plot(seconds, np.median(gap_pct, axis=0), color=colour, label=method)
            axes.fill_between(
                seconds, gap_pct.min(axis=0), gap_pct.max(axis=0), color=colour, alpha=0.15, lw=0
            )
        axes.set(title=case, xlabel="Seconds of search", xscale="log")
        axes.set_yscale("symlog", linthresh=0.01)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="Above the best known cost, %", ylim=(-0.001, 30))
    panels[0].legend()
    figure.savefig(file, dpi=110)


def _costs_at(result: Result, seconds: np.ndarray) -> np.ndarray:
    times, costs = np.array([(-1.0, np.nan), *result.history]).T
    return costs[np.searchsorted(times, seconds, side="right") - 1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=1.0, help="of each search at equal time")
    parser.add_argument("--jobs", type=int, default=2, help="searches at once; no more than the free cores")
    parser.add_argument("--plot", type=Path, help="image of the convergence to write")
    arguments = parser.parse_args()
    cases = {name: load_case(name) for name in CASES}
    equal = f"{arguments.seconds:g} s"
    for method in get_args(Method):  # Compile here, once, for all the jobs.
        solve(cases["Case 1"][0], Options(method=method, time_limit_s=0.01))
    runs: Runs = {}
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as pool:
        published = pool.submit(price_published_choice, *cases["Case 2, existing"], min(arguments.seeds, 5))
        for name, (problem, _) in cases.items():
            for stop, limit_s in (("own rule", None), (equal, arguments.seconds)):
                for method in get_args(Method):
                    options = [
                        Options(method=method, seed=seed, time_limit_s=limit_s, workers=1)
                        for seed in range(arguments.seeds)
                    ]
                    runs[name, method, stop] = list(pool.map(solve, [problem] * len(options), options))
    print(table(runs))
    choice = published.result()
    verdict = "" if choice.feasible else ", and breaks a limit"
    print(
        f"\nThe paper's transformers for case 2, on the existing network, cost {choice.total:,.2f}{verdict}."
    )
    if arguments.plot:
        plot(runs, equal, arguments.seconds, arguments.plot)


if __name__ == "__main__":
    main()
