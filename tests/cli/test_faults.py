"""Runs that go wrong end with a message, and leave nothing that could mislead."""

import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

import pseeds_gis
from pseeds_gis.settings.load import load_settings
from pseeds_gis.store.staging import recover, staged
from tests.write.outcomes import contents, refused, start_python

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture
def folder(planned, tmp_path):
    return shutil.copytree(planned[0], tmp_path / "out")


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 5000 + "]" * 5000,
        "a = " + "{b = " * 400 + "1" + "}" * 400,
        "[demand.by_class" + ".a" * 1500 + "]",
        "search.seed = " + "9" * 5000,
    ],
    ids=["lists", "tables", "keys", "digits"],
)
def test_a_project_that_python_cannot_hold(tmp_path, text):
    (tmp_path / "project.toml").write_text(text)
    with refused("project_syntax"):
        load_settings(tmp_path / "project.toml")


@pytest.mark.parametrize(
    "text", ["economics.load_levels=" + "[" * 5000, "a." * 2000 + "a=1"], ids=["list", "key"]
)
def test_an_option_that_python_cannot_hold(pseeds, village, tmp_path, text):
    assert "_setting]" in pseeds("check", village, "-o", tmp_path, "--set", text, status=2).stderr


def test_a_summary_that_python_cannot_hold(folder):
    (folder / "summary.json").write_text("[" * 100_000)
    with refused("plan_unreadable"):
        pseeds_gis.evaluate(folder)


@pytest.mark.parametrize(
    ("key", "value", "unit"),
    [
        ("graph.max_span_m", 0.045, "metres"),
        ("network.volts_ln", 0.23, "volts"),
        ("network.max_loading_pct", 0.8, "per cent"),
        ("network.max_drop_pct", 0.06, "per cent"),
        ("chargers.kw", 7400, "kW"),
    ],
)
def test_a_slip_of_the_unit_is_refused_unless_a_plan_was_made_with_it(key, value, unit):
    with refused("bad_setting", f"{key}.*in {unit}"):
        load_settings(overrides={key: value})
    section, name = key.split(".")
    assert getattr(getattr(load_settings(stored={section: {name: value}}), section), name) == value


def test_the_rest_of_many_faults_is_counted(pseeds, tmp_path):
    (tmp_path / "customers.csv").write_text("lon,lat,kva\n" + "-73,5,two\n" * 47)
    said = pseeds("check", tmp_path, "-o", tmp_path / "out", status=2).stderr
    assert said.count("'two'") == 10 and "and 37 more" in said


#: What a library may do with the exception: let it pass, raise its own, or lose it in a finaliser.
REACTIONS = {
    "passes": "press()",
    "converts": "try:\n  press()\nexcept KeyboardInterrupt:\n  raise ImportError('initialization failed')",
    "swallows": "type('Held', (), {'__del__': lambda self: press()})()\nfor _ in range(99): time.sleep(0.2)",
}


@posix_only
@pytest.mark.parametrize("reaction", REACTIONS)
def test_ctrl_c_during_an_import(tmp_path, reaction):
    press = "import signal, time\ndef press():\n  signal.raise_signal(signal.SIGINT)\n  time.sleep(1)\n"
    (tmp_path / "typer.py").write_text(press + REACTIONS[reaction])
    run = subprocess.run(
        [sys.executable, "-m", "pseeds_gis", "--version"],
        env={**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])},
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (run.returncode, run.stderr) == (130, "Interrupted.\n")


@posix_only
def test_a_disk_that_fills_at_any_point_of_a_workbook(folder):
    script = """
import gc, sys
from pathlib import Path
from pseeds_gis import InputError
from pseeds_gis.store.stored import read_plan
from pseeds_gis.write.export import export_plan
from tests.write.outcomes import disk_full_beyond
plan = read_plan(Path(sys.argv[1]))
sys.unraisablehook = lambda lost: print("traceback", lost.exc_value)
for size in (100, 3000, 9000):
    with disk_full_beyond(size):
        try:
            export_plan(plan, "xlsx", Path(sys.argv[1]), overwrite=False)
        except InputError as error:
            print(error.findings[0].code)
        gc.collect()
"""
    before = contents(folder)
    with start_python(script, folder) as process:
        assert process.stdout.read().split() == ["write_failed"] * 3
    assert contents(folder) == before


def test_a_second_run_is_refused_at_its_start_and_a_killed_one_blocks_nothing(pseeds, village, tmp_path):
    script = """
import sys
from pathlib import Path
from pseeds_gis.store.locks import reserved
with reserved(Path(sys.argv[1])):
    print("running", flush=True)
    input()
"""
    with start_python(script, tmp_path) as first:
        first.stdout.readline()
        assert "output_busy" in pseeds("check", village, "-o", tmp_path, "--overwrite", status=2).stderr
        first.kill()
    pseeds("check", village, "-o", tmp_path)
    assert set(contents(tmp_path)) == {"plan.gpkg", "map.html", "summary.json"}


def test_writers_take_turns_and_a_reader_undoes_none_of_their_moves(tmp_path):
    names = [f"file{number}" for number in range(20)]
    script = """
import sys
from pathlib import Path
from pseeds_gis.store.staging import staged
for _ in range(15):
    with staged(Path(sys.argv[1]), sys.argv[2:]) as aside:
        for name in sys.argv[2:]:
            (aside / name).write_text("process")
"""

    def write():
        for _ in range(15):
            with staged(tmp_path, names) as aside:
                for name in names:
                    (aside / name).write_text(threading.current_thread().name)

    threads = [threading.Thread(target=write) for _ in range(2)]
    with start_python(script, tmp_path, *names) as process:
        for thread in threads:
            thread.start()
        while process.poll() is None:
            recover(tmp_path)
            threading.Event().wait(0.002)
        for thread in threads:
            thread.join()
    found = contents(tmp_path)
    assert process.returncode == 0 and set(found) == set(names) and len(set(found.values())) == 1


def test_exports_of_a_replaced_plan_are_set_aside(pseeds, village, folder):
    pseeds("export", folder, "-f", "kml,geojson,xlsx")
    (folder / "geojson" / "mine.qml").write_text("style")
    exported = {
        name: data for name, data in contents(folder).items() if name.endswith(("kml", "xlsx", ".geojson"))
    }
    said = pseeds("check", village, "-o", folder, "--overwrite").stderr
    now = contents(folder)
    assert not now.keys() & exported.keys() and now["geojson/mine.qml"] == b"style"
    assert {name: now[f"outdated-exports/{name}"] for name in exported} == exported
    assert "plan.xlsx" in said


def test_an_export_that_is_the_new_input_stays(pseeds, folder):
    pseeds("export", folder, "-f", "geojson")
    customers = folder / "geojson" / "customers.geojson"
    said = pseeds("check", "--customers", customers, "-o", folder, "--overwrite").stderr
    assert customers.exists() and "out of date" in said
