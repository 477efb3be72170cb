"""Time of the whole `pseeds export --format pdf` command on the township, and whether any text overlaps."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cases import arguments, print_table
from testbed.pdf_pages import read_pages

_PSEEDS = [sys.executable, "-m", "pseeds_gis"]
#: A longer search makes the plan cheaper, and its report no shorter.
_EFFORT = 0.15


def _cpu_of_children_s() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _rows(scratch: Path) -> Iterator[list[str]]:
    for preset, language in (("overhead-400", "en"), ("overhead-240", "es")):
        folder = scratch / preset
        options = ["--preset", preset, "--set", f"search.effort={_EFFORT}", "-o", str(folder), "--quiet"]
        subprocess.run([*_PSEEDS, "plan", *arguments("Township"), *options], check=True)
        options = ["--format", "pdf", "--set", f"output.language={language}", "--quiet"]
        began, began_cpu = time.perf_counter(), _cpu_of_children_s()
        subprocess.run([*_PSEEDS, "export", str(folder), *options], check=True)
        seconds, cpu_s = time.perf_counter() - began, _cpu_of_children_s() - began_cpu
        pages, size = read_pages(folder / "plan.pdf"), (folder / "plan.pdf").stat().st_size
        yield [
            f"`{preset}`, `{language}`",
            f"{seconds:.1f}",
            f"{cpu_s:.1f}",
            str(len(pages)),
            f"{size / 1e6:.1f}",
            str(sum(len(page.overlaps()) for page in pages)),
        ]


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        head = ["Township", "Report, s", "CPU, s", "Pages", "MB", "Overlapping texts"]
        print_table(head, _rows(Path(scratch)))
