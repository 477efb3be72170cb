import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest

from pseeds_gis.write.export import export_plan
from pseeds_gis.write.folder import check_folder, write_folder
from tests.write.outcomes import contents, disk_full_beyond, refused, start_python
from tests.write.plans import small_plan

OUTPUTS = {"plan.gpkg", "map.html", "summary.json"}
#: What QGIS does to a GeoPackage that it edits.
EDITOR = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.execute("PRAGMA journal_mode=WAL")
database.execute("DELETE FROM layer_styles")
print("editing", flush=True)
sys.stdin.read()
os._exit(1)
"""


@pytest.fixture(scope="module")
def written(plan, tmp_path_factory):
    return write_folder(plan, tmp_path_factory.mktemp("written"), overwrite=False)


@pytest.fixture
def folder(written, tmp_path):
    """An earlier plan, with a file of the user's beside it."""
    folder = shutil.copytree(written, tmp_path / "plan de año 1")
    (folder / "notes.txt").write_text("mine")
    return folder


def with_summary(plan, **entries):
    return replace(plan, summary=plan.summary | entries)


def test_three_files_are_written_and_nothing_else(plan, tmp_path):
    assert plan.write(tmp_path / "a" / "b") == tmp_path / "a" / "b"
    assert set(contents(tmp_path / "a" / "b")) == OUTPUTS


def test_the_summary_is_strict_json(plan, tmp_path):
    extra = {"a": np.float64("nan"), "b": (np.int64(3), float("inf")), "c": np.True_, "d": "año \udcf1"}
    write_folder(with_summary(plan, extra=extra), tmp_path, overwrite=False)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"), parse_constant=pytest.fail)
    assert summary["extra"] == {"a": None, "b": [3, None], "c": True, "d": "año \udcf1"}
    assert summary["cost"] == plan.summary["cost"]


def test_existing_output_needs_overwrite(plan, folder):
    before = contents(folder)
    with refused("output_exists", "--overwrite"):
        write_folder(plan, folder, overwrite=False)
    assert contents(folder) == before
    write_folder(with_summary(plan, mark=1), folder, overwrite=True)
    after = contents(folder)
    assert set(after) == set(before)
    assert (after["notes.txt"], json.loads(after["summary.json"])["mark"]) == (b"mine", 1)


def test_checking_creates_nothing_and_accepts_a_folder_of_other_files(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    check_folder(tmp_path, overwrite=False, inputs=[tmp_path, tmp_path / "notes.txt"])
    check_folder(tmp_path / "new", overwrite=False)
    assert list(contents(tmp_path)) == ["notes.txt"]


@pytest.mark.parametrize("path", ["file", "file/below", "folder", "x" * 300])
def test_a_place_that_cannot_hold_the_output_is_refused(plan, tmp_path, path):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "folder" / "map.html").mkdir(parents=True)
    with refused("output_not_writable"):
        write_folder(plan, tmp_path / path, overwrite=True)


def test_an_input_is_never_replaced(plan, folder):
    before, roundabout = contents(folder), folder / ".." / folder.name / "plan.gpkg"
    with refused("output_is_input"):
        check_folder(folder, overwrite=True, inputs=[roundabout])
    assert contents(folder) == before


def test_a_geopackage_named_as_the_input_is_replaced_only_if_it_is_a_plan(plan, folder):
    plan = with_summary(plan, inputs=[{"role": "customers", "source": "plan.gpkg:customers", "rows": 6}])
    write_folder(plan, folder, overwrite=True)
    (folder / "summary.json").unlink()
    with refused("output_is_input"):
        write_folder(plan, folder, overwrite=True)


def test_a_crash_while_drawing_the_map_leaves_the_earlier_plan(plan, folder, monkeypatch):
    before = contents(folder)
    monkeypatch.setattr("pseeds_gis.write.folder.map_html", lambda plan: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_folder(plan, folder, overwrite=True)
    assert contents(folder) == before


@pytest.mark.parametrize("share", [0.1, 0.5, 0.99])
@pytest.mark.filterwarnings("ignore")
def test_a_full_disk_leaves_the_earlier_plan(folder, engine, share):
    before, plan = contents(folder), small_plan(io={"engine": engine})
    with refused("write_failed", "disk has room"), disk_full_beyond(int(share * len(before["plan.gpkg"]))):
        write_folder(plan, folder, overwrite=True)
    assert contents(folder) == before


def test_a_plan_open_in_qgis_is_refused_and_one_left_by_its_crash_is_replaced(plan, folder):
    with start_python(EDITOR, folder / "plan.gpkg") as editor:
        assert editor.stdout.readline() == "editing\n"
        with refused("output_locked", "QGIS"):
            check_folder(folder, overwrite=True)
        with refused("output_locked"):
            write_folder(plan, folder, overwrite=True)
    assert (folder / "plan.gpkg-wal").stat().st_size > 0

    write_folder(plan, folder, overwrite=True)
    assert set(contents(folder)) == OUTPUTS | {"notes.txt"}
    assert len(gpd.read_file(folder / "plan.gpkg", layer="customers")) == 6
    with closing(sqlite3.connect(folder / "plan.gpkg")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("SELECT count(*) FROM layer_styles").fetchone()[0] > 0


def test_an_interruption_never_leaves_old_exports_beside_a_new_plan(plan, folder, monkeypatch):
    export_plan(plan, "kml", folder, overwrite=False)
    before, real = contents(folder), Path.replace

    def interrupted(source, target):
        if source == folder / "plan.kml":
            raise KeyboardInterrupt
        return real(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_folder(small_plan(output={"title": "Another"}), folder, overwrite=True)
    assert contents(folder) == before
