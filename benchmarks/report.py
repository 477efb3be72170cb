"""Time of the whole `pseeds export --format pdf` command on the township, and whether any text overlaps."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cases import arguments, print_table
from tests.write.pages import read_pages

_PSEEDS = [sys.executable, "-m", "pseeds_gis"]


def _rows(folder: Path) -> Iterator[list[str]]:
    for preset in ("overhead-400", "overhead-240"):
        options = ["--preset", preset, "-o", str(folder / preset), "--quiet"]
        subprocess.run([*_PSEEDS, "plan", *arguments("Township"), *options], check=True)
        began = time.perf_counter()
        subprocess.run([*_PSEEDS, "export", str(folder / preset), "--format", "pdf", "--quiet"], check=True)
        seconds, file = time.perf_counter() - began, folder / preset / "plan.pdf"
        pages = read_pages(file)
        overlaps = sum(len(page.overlaps()) for page in pages)
        yield [preset, f"{seconds:.1f}", str(len(pages)), f"{file.stat().st_size / 1e6:.1f}", str(overlaps)]


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Township", "Report, s", "Pages", "MB", "Overlapping texts"], _rows(Path(scratch)))
