"""The plugin under qgis_process, QGIS's own command line."""

import io
import json
import os
import zipfile
from pathlib import Path

import pytest

import pseeds_gis
from pseeds_gis.qgis_plugin.archive import plugin_zip
from tests.cli.village import customers, summary_of, write_village
from tests.qgis_plugin.driver import run_in_qgis
from tests.qgis_plugin.test_archive import PUBLISHER
from tests.read.over_time.test_curve_tables import table
from tests.read.over_time.week import KVA, evenings

pytestmark = pytest.mark.xdist_group("qgis")


def install(content, home):
    profile = home / ".local/share/QGIS/QGIS3/profiles/default"
    zipfile.ZipFile(io.BytesIO(content)).extractall(profile / "python/plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS/QGIS3.ini").write_text("[PythonPlugins]\npseeds_qgis=true\n")


def run(algorithm, *parameters, home):
    printed = run_in_qgis("qgis_process", "--json", "run", algorithm, "--", *parameters, home=home)
    return json.loads(printed[printed.index("{") :])["results"]


def plan_village(home, *more):
    village = write_village(home / "la peña.gpkg")
    layers = [f"{role.upper()}={village}|layername={role}" for role in ("customers", "streets")]
    return run("pseeds:plan", *layers, "EFFORT=0.05", *more, f"OUTPUT={home / 'out'}", home=home)


def test_a_script_that_names_no_preset_gets_the_default(tmp_path):
    install(plugin_zip(), tmp_path)
    results, summary = plan_village(tmp_path), summary_of(tmp_path / "out")
    assert results["COMPLETE"] and results["COST"] == pytest.approx(summary["cost"]["total"])
    assert summary["settings"]["preset"] == "iec-400"


def test_the_plugin_speaks_the_language_of_qgis_and_plans_in_the_one_chosen(tmp_path):
    install(plugin_zip(), tmp_path)
    with next(tmp_path.rglob("QGIS3.ini")).open("a") as settings:
        settings.write("[locale]\noverrideFlag=true\nuserLocale=es_CO\n")
    described = run_in_qgis("qgis_process", "help", "pseeds:plan", home=tmp_path)
    assert "Idioma de los resultados" in described and "Usuarios (puntos o edificaciones)" in described
    plan_village(tmp_path, "LANGUAGE=1")
    assert summary_of(tmp_path / "out")["settings"]["output"]["language"] == "es"


def test_a_table_of_curves_and_a_file_of_readings_reach_the_run(tmp_path):
    install(plugin_zip(), tmp_path)
    village = write_village(tmp_path / "village.gpkg", customers(kind="farm"))
    table().to_csv(tmp_path / "classes.csv", index=False)
    evenings().set_axis(["c00", "c01", "c02"], axis=1).to_csv(tmp_path / "meters.csv")
    given = [f"CUSTOMERS={village}|layername=customers", "CURVE_FIELD=kind", "READINGS_UNIT=1"]
    given += [f"LOAD_CURVES={tmp_path / 'classes.csv'}", f"READINGS={tmp_path / 'meters.csv'}"]
    run("pseeds:plan", *given, "EFFORT=0.05", f"OUTPUT={tmp_path / 'out'}", home=tmp_path)
    found = pseeds_gis.load(tmp_path / "out").customers.set_index("cust_id")
    assert found["curve"][["c00", "c11"]].tolist() == ["meter c00", "farm"]
    assert found.loc["c00", KVA].sum() == pytest.approx(4 * 4 / 0.95)


@pytest.mark.skipif(
    not os.environ.get("PSEEDS_TEST_DOWNLOADS"), reason="downloads: set PSEEDS_TEST_DOWNLOADS"
)
def test_a_published_plugin_sets_itself_up_and_plans(tmp_path):
    install(plugin_zip(PUBLISHER), tmp_path)
    environment = Path(run("pseeds:setup", "CONSENT=true", home=tmp_path)["ENVIRONMENT"])
    assert environment.is_relative_to(tmp_path)
    # Leaves a trace if this environment, and no other pseeds, makes the plan.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "trace.pth").write_text(f"import os; os.makedirs({str(tmp_path / 'used')!r}, exist_ok=True)")
    assert plan_village(tmp_path)["COMPLETE"]
    assert (tmp_path / "used").is_dir()
