"""Whole `pseeds connect` commands on Mux, in turn with `pseeds evaluate` on the same input."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import pseeds_gis
from benchmarks.cases import DATA, ROOT, print_table

_PROJECT = ROOT / "benchmarks/projects/mux_small_town.toml"
_TURNS = 3
#: About 10 m east of a pole.
_ASIDE_DEG = 0.0001


def _seconds(*arguments: object) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-m", "pseeds_gis", *map(str, arguments), "--overwrite", "--quiet"]
    done = subprocess.run(command, env=os.environ | {"PSEEDS_DATA": str(DATA)}, capture_output=True)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr.decode())
    return time.perf_counter() - began


def _rows(scratch: Path) -> Iterator[list[object]]:
    today, out = scratch / "today", scratch / "out"
    _seconds("evaluate", _PROJECT, "-o", today)
    nodes = pseeds_gis.load(today).nodes.to_crs(4326).dropna(subset="v_min_pu")
    sound = nodes[nodes["spare_kva"] > 5].sort_values("spare_kva", kind="stable")
    typical, weakest = sound.geometry.iat[len(sound) // 2], nodes.geometry[nodes["v_min_pu"].idxmin()]
    for label, source, pole, kva in (
        ("A house beside a sound circuit", _PROJECT, typical, 3),
        ("The same, from a plan's folder", today, typical, 3),
        ("A workshop of 60 kVA there", _PROJECT, typical, 60),
        ("A house at the weakest pole of a broken circuit", _PROJECT, weakest, 3),
    ):
        request = ("connect", source, f"--at={pole.x + _ASIDE_DEG},{pole.y}", "--kva", kva, "-o", out)
        _seconds(*request)  # so that the solver is compiled
        turns = [(_seconds("evaluate", source, "-o", out), _seconds(*request)) for _ in range(_TURNS)]
        evaluate_s, connect_s = map(median, zip(*turns, strict=True))
        answer = json.loads((out / "summary.json").read_text())["request"]
        jobs = f"{len(answer['works'])} and {len(answer['anyway']['works'])}"
        yield [label, f"{evaluate_s:.1f}", f"{connect_s:.1f}", f"{connect_s / evaluate_s:.2f}", jobs]


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        head = ["Request", "`evaluate`, s", "`connect`, s", "Ratio", "Jobs: its own, and needed anyway"]
        print_table(head, _rows(Path(scratch)))
