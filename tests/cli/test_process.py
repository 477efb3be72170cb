"""What only a real process shows: its start, its signals and its streams."""

import json
import os
import signal
import subprocess
import sys

import pytest

from pseeds_gis import __version__
from tests.cli.village import summary_of

COMMAND = [sys.executable, "-m", "pseeds_gis"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def test_version():
    assert subprocess.check_output([*COMMAND, "--version"], text=True) == f"pseeds {__version__}\n"


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "pseeds_gis", "plan", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "geopandas", "shapely", "numba", "folium"}


@posix_only
def test_ctrl_c_during_the_search_writes_the_best_plan_so_far(village, tmp_path):
    with subprocess.Popen(
        [*COMMAND, "plan", village, "-o", tmp_path, "--time-limit", "300", "--json-progress", "--quiet"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(report for report in map(json.loads, process.stdout) if report["cost"])
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    summary = summary_of(tmp_path)
    assert process.returncode == 0, errors
    assert summary["search"]["interrupted"]
    assert summary["customers"]["served"] == 12
    assert "best plan" in errors


def test_ctrl_c_before_the_search_writes_nothing(pseeds, village, tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("pseeds_gis.read.load.read_layers", interrupt)
    assert "Interrupted" in pseeds("plan", village, "-o", tmp_path / "out", status=130).stderr
    assert not (tmp_path / "out").exists()


@posix_only
def test_a_closed_pipe_and_an_ascii_console_lose_nothing(village, tmp_path):
    with subprocess.Popen(
        [*COMMAND, "check", village, "-o", tmp_path],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
    ) as process:
        next(line for line in process.stdout if rb"la pe\xf1a" in line)
        process.stdout.close()
        errors = process.stderr.read()
    assert process.returncode == 0, errors
    assert summary_of(tmp_path)["customers"]["total"] == 12
