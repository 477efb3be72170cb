"""Mending Mux: its packages, each of them built alone, each job left out, and several budgets.

python -m benchmarks.mend [PRESET ...]. Times are CPU seconds in this process, without writing.
"""

import sys
import tempfile
import time
from pathlib import Path

import pseeds_gis
from benchmarks.cases import ROOT, print_table
from testbed.packages import breaches, breaches_of, is_needed, most_relieved, with_jobs

_PROJECT = ROOT / "benchmarks" / "projects" / "mux_small_town.toml"
_BUDGETS = (500, 1000, 4000, 8000)


def _packages(today: pseeds_gis.Plan, plan: pseeds_gis.Plan, folder: Path) -> list[list[object]]:
    rows = []
    for package in plan.packages.itertuples():
        alone = with_jobs(
            today, folder / "plan", plan.works[plan.works["package"] == package.package], folder / "edited"
        )
        holds = breaches(alone) == breaches(today) - breaches_of(today, package.mends.split(", "))
        figures = [
            f"{package.cost:,.2f}",
            package.relieved,
            package.jobs,
            f"{alone.summary['cost']['investment']:,.2f}",
        ]
        rows.append([package.package, package.mends, *figures, "yes" if holds else "NO"])
    return rows


def run(presets: tuple[str, ...] = ("iec-400",)) -> None:
    for preset in presets:
        options = {"preset": preset, "settings": {"search.workers": 1}}
        today, began = pseeds_gis.evaluate(_PROJECT, **options), time.process_time()
        plan = pseeds_gis.plan(_PROJECT, mend=True, **options)
        seconds, cost = time.process_time() - began, plan.summary["cost"]["investment"]
        print(f"\n{preset}: {len(plan.works)} jobs for {cost:,.2f} in {seconds:.1f} s")
        print(f"Broken limits: {len(breaches(today))} before, and {len(breaches(plan))} after")
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            plan.write(folder / "plan")
            headings = ["Package", "Mends", "Cost", "Relieved", "Jobs", "Cost alone", "Mends just that"]
            print_table(headings, _packages(today, plan, folder))
            if preset == "iec-400":  # under a rule preset, fittings and fuses follow from the other jobs
                needed = sum(
                    is_needed(today, folder / "plan", job, folder / "edited") for job in plan.works.index
                )
                print(f"\nJobs that cannot be left out: {needed} of {len(plan.works)}")
        rows = []
        for budget in _BUDGETS:
            settings = {"search.workers": 1, "economics.budget": budget}
            summary = pseeds_gis.plan(_PROJECT, mend=True, preset=preset, settings=settings).summary
            spent, relieved = summary["cost"]["investment"], summary["mend"]["relieved"]
            rows.append([f"{budget:,}", f"{spent:,.2f}", relieved, most_relieved(plan.packages, budget)])
        print_table(["Budget", "Spent", "Relieved", "By enumeration"], rows)


if __name__ == "__main__":
    run(tuple(sys.argv[1:]) or ("iec-400",))
