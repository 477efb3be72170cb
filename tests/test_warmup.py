"""The first run compiles the solver in the background, and only what its command needs."""

import os
import subprocess
import sys
import threading

import pytest

import pseeds_gis
import solver
from pseeds_gis.job import Job
from tests.cli.village import write_village

_PATIENCE_S = 60


class Reached(Exception):
    """The run has come to its first use of the solver."""


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    return write_village(tmp_path_factory.mktemp("warmup") / "village.gpkg")


@pytest.mark.parametrize("method", ["tabu", "chu-beasley"])
def test_compiling_goes_on_during_the_reading_and_the_search_waits_for_it(village, monkeypatch, method):
    events, begun, shown = [], threading.Event(), threading.Event()
    read = Job.read

    def prepare(method, *, capacity, progress):
        events.append(("prepare", method, capacity))
        progress(solver.Progress("compiling", 0.5))
        begun.set()
        shown.wait(_PATIENCE_S)
        events.append("compiled")

    def read_meanwhile(job):
        begun.wait(_PATIENCE_S)
        events.append("read")
        return read(job)

    def hear(stage, done, cost):
        if (stage, done) == ("compiling", 0.5) and threading.current_thread() is caller:
            shown.set()

    def solve(*_):
        events.append("solve")
        raise Reached

    caller = threading.current_thread()
    monkeypatch.setattr(solver, "prepare", prepare)
    monkeypatch.setattr(solver, "solve", solve)
    monkeypatch.setattr(Job, "read", read_meanwhile)
    with pytest.raises(Reached):
        pseeds_gis.plan(village, method=method, progress=hear)
    assert events == [("prepare", method, True), "read", "compiled", "solve"]
    assert shown.is_set()


def test_a_check_compiles_nothing(village, monkeypatch):
    monkeypatch.setattr("pseeds_gis.warmup.Warmup", lambda _: pytest.fail("It began to compile."))
    assert len(pseeds_gis.check(village).customers) == 12


def test_with_an_empty_cache_an_evaluation_uses_what_was_compiled_for_it(written_villages, tmp_path):
    cache = tmp_path / "caché"
    command = ["evaluate", written_villages / "greenfield", "-o", tmp_path / "out", "--json-progress"]
    run = subprocess.run(
        [sys.executable, "-m", "pseeds_gis", *command],
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache), "NUMBA_DEBUG_CACHE": "1"},
        capture_output=True,
        text=True,
    )
    assert (tmp_path / "out" / "plan.gpkg").is_file(), run.stderr
    assert '"compiling"' in run.stdout
    assert "data loaded" in run.stdout and "data saved" not in run.stdout
    assert {file.name.partition(".")[0] for file in cache.rglob("*.nbc")} == {"readings", "capacity"}
