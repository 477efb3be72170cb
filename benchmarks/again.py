"""Moving one of the township's transformers and searching again, and planning it again as built.

python -m benchmarks.again [PRESET ...]. Times are the CPU seconds of whole commands with one worker.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import geopandas as gpd

from benchmarks.cases import ROOT, arguments, print_table
from benchmarks.commands import Run, plan_command

_PRESETS = ("overhead-400", "iec-400")
_MOVE_M = 80
_DECISIONS = {
    "transformers": ["node_id", "kva"],
    "lv_lines": ["line_id", "conductor"],
    "customers": ["cust_id", "node_id", "phases"],
}


def _circuits(folder: Path) -> dict[str, set[tuple]]:
    found: dict[str, set[tuple]] = {}
    for layer, fields in _DECISIONS.items():
        for name, *row in gpd.read_file(folder / "plan.gpkg", layer=layer)[["trafo_id", *fields]].to_numpy():
            found.setdefault(name, set()).add(tuple(row))
    return found


def _move(folder: Path, name: str) -> None:
    file = folder / "plan.gpkg"
    units, nodes = (gpd.read_file(file, layer=layer) for layer in ("transformers", "nodes"))
    nodes = nodes[nodes["trafo_id"] == name]
    units.loc[units["trafo_id"] == name, "geometry"] = nodes.geometry[
        (nodes["dist_m"] - _MOVE_M).abs().idxmin()
    ]
    units.to_file(file, layer="transformers")


def _timed(folder: Path, *options: str) -> tuple[Run, float]:
    began = os.times()
    done = plan_command(folder, *options, "--workers", "1")
    ended = os.times()
    return done, ended.children_user + ended.children_system - began.children_user - began.children_system


def _rows(preset: str, scratch: Path) -> Iterator[list[object]]:
    first, edited, again = (scratch / name for name in ("first", "edited", "again"))
    full, full_s = _timed(first, *arguments("Township"), "--preset", preset)
    before, cost = _circuits(first), full.summary["cost"]

    def row(label: str, runs: list[tuple[Run, float, int]], costs: list[str]) -> list[object]:
        seconds = median(seconds for _, seconds, _ in runs)
        changed = ", ".join(str(count) for *_, count in runs)
        feasible = "yes" if all(done.summary["feasible"] for done, *_ in runs) else "no"
        return [
            preset,
            label,
            f"{seconds:.1f}",
            f"{seconds / full_s:.0%}",
            changed,
            ", ".join(costs),
            feasible,
        ]

    def measured(*options: str) -> tuple[Run, float, int]:
        done, seconds = _timed(again, *options)
        after = _circuits(again)
        return done, seconds, sum(after.get(name) != rows for name, rows in before.items())

    yield row("Full plan", [(full, full_s, len(before))], [f"{cost['total']:,.0f}"])
    for option in ("--circuit", "--near-edits"):
        runs = []
        for name in list(before)[:3]:
            shutil.copytree(first, edited, dirs_exist_ok=True)
            _move(edited, name)
            runs.append(measured(str(edited), option, *[name] * (option == "--circuit")))
        dearer = [f"{done.summary['cost']['total'] / cost['total'] - 1:+.1%}" for done, *_ in runs]
        yield row(f"`{option}`", runs, dearer)
    built = measured(*arguments("Township"), "--built", str(first))
    yield row(
        "`--built`", [built], [f"invests {built[0].summary['cost']['investment'] / cost['investment']:.2%}"]
    )


def run(*presets: str) -> None:
    """Each of three transformers in turn, with the median of their times."""
    with tempfile.TemporaryDirectory() as scratch:
        warm_up = [str(ROOT / "sample_layers" / "barrio"), "--set", "search.effort=0.01"]
        _timed(Path(scratch) / "first", *warm_up)  # so that the solver is compiled
        print_table(
            ["Preset", "Run", "CPU, s", "Of a full plan", "Circuits changed", "Cost", "Feasible"],
            (row for preset in presets or _PRESETS for row in _rows(preset, Path(scratch))),
        )


if __name__ == "__main__":
    run(*sys.argv[1:])
