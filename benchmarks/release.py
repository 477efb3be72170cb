"""This checkout against an earlier release: whole commands with default settings, in turn."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import geopandas as gpd

from benchmarks.cases import PLACES, ROOT, arguments, print_table
from benchmarks.commands import plan_command

_COMMIT, _TURNS = "31d9a58", 3


def _served_only(file: Path, plan: Path, scratch: Path) -> Path:
    """The input without the buildings that a plan leaves out, so that both versions serve the same."""
    left_out = gpd.read_file(plan / "plan.gpkg", layer="customers").query("served == 0")
    if left_out.empty:
        return file
    for name in gpd.list_layers(file)["name"]:
        layer = gpd.read_file(file, layer=name)
        if name == "buildings":
            places = left_out.to_crs(layer.crs).representative_point()
            layer = layer.drop(layer.index[layer.sindex.nearest(places, return_all=False)[1]])
        layer.to_file(scratch / file.name, layer=name)
    return scratch / file.name


def _rows(old: Path, scratch: Path) -> Iterator[list[object]]:
    out = scratch / "out"
    for case in PLACES:
        file, *options = arguments(case)
        plan_command(out, file, *options, "--set", "search.effort=0.01", checkout=old)
        options = [str(_served_only(Path(file), out, scratch)), *options]
        ours = [*options, "--set", "demand.outbuildings=[]"]
        plan_command(out, *ours, "--set", "search.effort=0.01")
        turns = [(plan_command(out, *options, checkout=old), plan_command(out, *ours)) for _ in range(_TURNS)]
        costs = [run.summary["cost"]["total"] for run in turns[0]]
        seconds = [median(run.seconds for run in runs) for runs in zip(*turns, strict=True)]
        yield [
            case,
            " → ".join(f"{run.summary['customers']['served']:,}" for run in turns[0]),
            " → ".join(f"{cost / 1e3:,.1f}" for cost in costs),
            f"{1 - costs[1] / costs[0]:.1%}",
            " → ".join(f"{s:.1f}" for s in seconds),
            f"{seconds[1] / seconds[0]:.2f}",
        ]


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        old = Path(name) / "old"
        old.mkdir()
        archive = subprocess.run(["git", "archive", _COMMIT], cwd=ROOT, check=True, capture_output=True)
        subprocess.run(["tar", "-x"], cwd=old, input=archive.stdout, check=True)
        head = [f"{_COMMIT} → this", "Served", "US$ thousand", "Saving", "Command, s", "Time ratio"]
        print_table(head, _rows(old, Path(name)))
