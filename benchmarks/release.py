"""This checkout against the last release: whole commands with default settings, in turn."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.cases import ROOT, arguments, print_table
from benchmarks.commands import plan_command

_COMMIT, _TURNS = "b8bfd60", 3
_SAMPLES = ("barrio", "barrio_expansion", "paper_case1", "paper_case2")
_CASES = {
    **{name: [str(ROOT / "sample_layers" / name)] for name in _SAMPLES},
    **{name: arguments(name) for name in ("Township", "Butiama")},
    "Mux": [str(ROOT / "benchmarks" / "projects" / "mux_small_town.toml")],
}


def _rows(old: Path, out: Path) -> Iterator[list[object]]:
    for checkout in (old, ROOT):  # each compiles its solver before the clock starts
        plan_command(out, *_CASES["barrio"], "--set", "search.effort=0.01", checkout=checkout)
    for case, source in _CASES.items():
        for preset in ("iec-400", "overhead-400"):
            options = [*source, "--preset", preset]
            turns = [
                (plan_command(out, *options, checkout=old), plan_command(out, *options))
                for _ in range(_TURNS)
            ]
            seconds = [median(run.seconds for run in runs) for runs in zip(*turns, strict=True)]
            yield [
                f"{case}, `{preset}`",
                " → ".join(f"{run.summary['cost']['total']:,.2f}" for run in turns[0]),
                " → ".join(f"{s:.1f}" for s in seconds),
                f"{seconds[1] / seconds[0]:.2f}",
            ]


def unpack_release(folder: Path) -> None:
    folder.mkdir()
    archive = subprocess.run(["git", "archive", _COMMIT], cwd=ROOT, check=True, capture_output=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        unpack_release(old := Path(name) / "old")
        print_table([f"{_COMMIT} → this", "US$", "Command, s", "Time ratio"], _rows(old, Path(name) / "out"))
