"""Time and peak memory of whole `pseeds plan` commands, from reading the layers to writing the map."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.cases import ROOT, TRIAL_SETTINGS
from benchmarks.figures import yes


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
            yes(self.summary["feasible"]),
            f"{self.seconds:.0f}",
            f"{self.summary['search']['seconds']:.0f}",
            f"{self.memory_mb:,.0f}",
        ]


HEAD = ["Served", "Feasible", "Command, s", "Search, s", "Memory, MB"]


def plan_command(
    folder: Path,
    *options: str,
    checkout: Path = ROOT,
    module: Sequence[str] = ("pseeds_gis",),
    **environment: str,
) -> Run:
    command = [sys.executable, "-m", *module, "plan", *options, "-o", str(folder), "--overwrite", "--quiet"]
    command += [f"--set={key}={value}" for key, value in TRIAL_SETTINGS.items()]
    began = time.perf_counter()
    # An installed package has its bytecode, so no run should have to compile that again.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment
    process = subprocess.Popen(command, cwd=checkout, env=environment)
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


def compile_solver(checkout: Path = ROOT) -> None:
    """So that no clock counts it."""
    with tempfile.TemporaryDirectory() as scratch:
        sample = [str(ROOT / "sample_layers" / "barrio"), "--set", "search.effort=0.01"]
        for preset in ("iec-400", "overhead-400"):
            plan_command(Path(scratch) / "out", *sample, "--preset", preset, checkout=checkout)
