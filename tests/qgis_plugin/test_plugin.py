"""Real QGIS installs the plugin's zip, runs its algorithms and draws the result."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
from matplotlib.image import imread

from tests.cli.village import summary_of

# One QGIS session serves every test here, so parallel workers must not each start their own.
pytestmark = pytest.mark.xdist_group("qgis")


def qgis_python():
    for python in filter(None, (os.environ.get("PSEEDS_QGIS_PYTHON"), "/usr/bin/python3")):
        probe = "import importlib.util, sys; sys.exit(importlib.util.find_spec('qgis') is None)"
        if shutil.which(python) and subprocess.run([python, "-c", probe], check=False).returncode == 0:
            return python
    reason = "QGIS is absent: install qgis and python3-qgis, or name its Python in PSEEDS_QGIS_PYTHON"
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory, samples):
    python, folder = qgis_python(), tmp_path_factory.mktemp("qgis")
    subprocess.run([sys.executable, "-m", "pseeds_gis", "qgis-plugin", "-o", folder / "p.zip"], check=True)
    # A home of its own keeps QGIS away from the user's profile.
    kept = {
        name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "GDAL", "PROJ"))
    }
    run = subprocess.run(
        [python, Path(__file__).with_name("in_qgis.py"), folder / "p.zip", samples / "barrio", folder],
        env={**kept, "QT_QPA_PLATFORM": "offscreen", "HOME": str(folder)},
        capture_output=True,
        text=True,
        timeout=900,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    return folder


@pytest.fixture(scope="module")
def report(scratch):
    return json.loads((scratch / "report.json").read_text("utf-8"))


def test_the_zip_installs_three_algorithms(report):
    assert report["algorithms"] == ["pseeds:check", "pseeds:evaluate", "pseeds:plan"]


def test_plan_runs_a_project_with_progress(report, scratch):
    run = report["barrio"]
    assert run["outputs"]["COMPLETE"]
    assert run["outputs"]["COST"] == summary_of(scratch / "barrio")["cost"]["total"]
    assert "Searching" in run["log"]
    assert run["progress"] == sorted(run["progress"])
    assert run["progress"][0] < 10 < run["progress"][-2] < run["progress"][-1] == 100


def test_the_plan_is_loaded_styled_and_draws(report, scratch):
    styles = report["styles"]
    assert list(styles).index("transformers") < list(styles).index("lv_lines")
    assert styles["lv_lines"][0] != "singleSymbol"
    assert styles["transformers"][1], "transformers are labelled"
    pixels = imread(scratch / "plan.png")[..., :3].reshape(-1, 3)
    assert (pixels < 0.95).any(axis=1).mean() > 0.02
    assert len(np.unique(pixels.round(1), axis=0)) > 10


def test_evaluate_measures_a_plan_but_not_unsaved_edits(report):
    planned = report["barrio"]["outputs"]["COST"]
    assert report["evaluate"]["outputs"]["COST"] == pytest.approx(planned, abs=0.005)
    assert "Save the edits to transformers" in report["unsaved"]["error"]


def test_memory_layers_selections_fields_and_settings_arrive(report):
    outputs = report["village"]["outputs"]
    table = gpd.read_file(outputs["GEOPACKAGE"], layer="customers").set_index("cust_id")
    demand_kva = table[["kva_a", "kva_b", "kva_c"]].sum(axis=1).to_dict()
    assert demand_kva == pytest.approx({f"casa {n}": 1 + n / 4 for n in range(6)})
    settings = summary_of(Path(outputs["OUTPUT"]))["settings"]
    assert (settings["preset"], settings["search"]["seed"]) == ("colombia-208", 3)
    assert (settings["economics"]["budget"], settings["network"]["max_drop_pct"]) == (10, 5)


def test_a_plan_that_breaks_a_limit_is_returned_with_a_warning(report):
    assert not report["village"]["outputs"]["COMPLETE"]
    assert any(line.startswith("warning: A limit is broken") for line in report["village"]["log"])


def test_check_writes_the_candidates(report):
    drops = gpd.read_file(report["check"]["outputs"]["GEOPACKAGE"], layer="candidate_drops")
    assert drops["cust_id"].nunique() == 6


def test_a_refusal_shows_its_cause(report):
    assert "Did you mean graph.max_span_m?" in report["refused"]["error"]


def test_cancel_ends_the_run_and_writes_nothing(report, scratch):
    assert report["cancelled"]["outputs"] == {}
    assert not (scratch / "cancelled" / "plan.gpkg").exists()


@pytest.mark.parametrize("case", ["misnamed", "missing"])
def test_without_pseeds_it_says_how_to_install_it(report, case):
    assert "pip install" in report[case]["error"]
