"""Time and peak memory of whole `pseeds plan` commands, from reading the layers to writing the map."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

from benchmarks.cases import DATA, ROOT, arguments, print_table
from benchmarks.map_open import open_seconds
from testbed.towns import generate_town


@dataclass(frozen=True)
class Run:
    seconds: float
    memory_mb: float
    summary: dict
    folder: Path

    @property
    def cells(self) -> list[str]:
        customers = self.summary["customers"]
        return [
            f"{customers['served']:,} of {customers['total']:,}",
            "yes" if self.summary["feasible"] else "no",
            f"{self.seconds:.0f}",
            f"{self.summary['search']['seconds']:.0f}",
            f"{self.memory_mb:,.0f}",
        ]


_HEAD = ["Served", "Feasible", "Command, s", "Search, s", "Memory, MB"]
_TOWNS = (2_000, 20_000, 200_000)


def plan_command(
    folder: Path,
    *options: str,
    checkout: Path = ROOT,
    module: Sequence[str] = ("pseeds_gis",),
    **environment: str,
) -> Run:
    command = [sys.executable, "-m", *module, "plan", *options, "-o", str(folder), "--overwrite", "--quiet"]
    began = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=checkout, env=os.environ | {"PSEEDS_DATA": str(DATA)} | environment
    )
    together = [0]
    threading.Thread(target=_watch_memory, args=[process.pid, together], daemon=True).start()
    _, status, usage = os.wait4(process.pid, 0)
    seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 3):
        raise subprocess.CalledProcessError(process.returncode, command)
    memory_mb = max(usage.ru_maxrss / 1024, max(together) / 1024**2)
    return Run(seconds, memory_mb, json.loads((folder / "summary.json").read_text()), folder)


def _watch_memory(pid: int, samples: list[int]) -> None:
    """The bytes of a process and its children together, each second until it ends."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        while True:
            family = [process, *process.children()]
            with suppress(psutil.Error):
                samples.append(sum(member.memory_info().rss for member in family))
            time.sleep(1)


def first() -> None:
    """The township's plan with an empty cache, against the same command once the cache is full: medians."""

    def rows(scratch: Path) -> Iterator[list[str]]:
        for preset in ("iec-400", "overhead-400"):
            options = [*arguments("Township"), "--preset", preset]
            caches = [str(scratch / f"{preset}{turn // 2}") for turn in range(6)]
            seconds = [plan_command(scratch / "out", *options, NUMBA_CACHE_DIR=c).seconds for c in caches]
            cold, warm = median(seconds[::2]), median(seconds[1::2])
            yield [f"`{preset}`", f"{cold:.1f}", f"{warm:.1f}", f"{cold / warm:.2f}"]

    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Preset", "First plan, s", "Later plan, s", "Ratio"], rows(Path(scratch)))


def _compile(scratch: Path) -> None:
    plan_command(scratch / "out", str(ROOT / "sample_layers" / "barrio"), "--set", "search.effort=0.01")


def real() -> None:
    def rows(scratch: Path) -> Iterator[list[str]]:
        _compile(scratch)
        mux = str(ROOT / "benchmarks" / "projects" / "mux_small_town.toml")
        # The default limit leaves a few outlying farms unserved.
        duitama = [*arguments("Duitama"), "--set", "graph.max_connection_m=10000"]
        for name, options in {
            "Mux": [mux],
            "Mux, double demand": [mux, "--set", "demand.growth_pct=100"],
            "Duitama": duitama,
            "Duitama, `overhead-400`": [*duitama, "--preset", "overhead-400"],
        }.items():
            run = plan_command(scratch / "out", *options)
            page = run.folder / "map.html"
            yield [name, *run.cells, f"{page.stat().st_size / 1e6:.1f}", f"{open_seconds(page):.1f}"]

    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Plan", *_HEAD, "Map, MB", "Map opens, s"], rows(Path(scratch)))


def scale() -> None:
    """Generated towns with all rules on. The last run's CPU time is split by where it can run."""

    def rows(scratch: Path) -> Iterator[list[str]]:
        _compile(scratch)
        before, timed = None, ("benchmarks.serial", str(scratch / "parts.json"))
        for customers in _TOWNS:
            town = scratch / f"town{customers}.gpkg"
            # In a process of its own: a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-m", __name__, str(customers), str(town)], check=True, cwd=ROOT)
            run = plan_command(scratch / "out", str(town), "--preset", "overhead-400", module=timed)
            growth = (run.seconds / before.seconds, run.memory_mb / before.memory_mb) if before else ()
            yield [f"{customers:,}", *run.cells, *([f"{ratio:.1f}" for ratio in growth] or ["", ""])]
            before = run

    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Customers", *_HEAD, "Time ratio", "Memory ratio"], rows(Path(scratch)))
        parts = json.loads((Path(scratch) / "parts.json").read_text())
    cores = {"serial": 1, "threads": 2, "districts": 64, "tiles": 64}
    whole = sum(parts[name] for name in cores)
    million = {name: parts[name] * 1e6 / _TOWNS[-1] / count / 60 for name, count in cores.items()}
    print_table(
        ["Part", "CPU, s", "Share", "Cores", "Estimate for a million, min"],
        ([n, f"{parts[n]:.0f}", f"{parts[n] / whole:.1%}", cores[n], f"{million[n]:.1f}"] for n in cores),
    )
    print(f"\nThe longest task took {parts['longest task']:.1f} s.")


if __name__ == "__main__":
    for role, layer in generate_town(int(sys.argv[1]), seed=1).items():
        layer.to_file(sys.argv[2], layer=role)
