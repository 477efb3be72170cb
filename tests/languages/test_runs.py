"""The command and the Python functions in Spanish, and a stored plan taken from one language to the other."""

import shutil
import sqlite3
import zipfile
from contextlib import closing

import openpyxl
import pytest

import pseeds_gis
from pseeds_gis.cli.commands import app
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.write.export import ExportWarning
from testbed.english import english_in
from tests.cli.village import QUICK, customers, streets, summary_of
from tests.conftest import ROOT
from tests.study.edits.editor import Editor

COMMANDS = [command.name or command.callback.__name__ for command in app.registered_commands]


@pytest.fixture(scope="module")
def both(pseeds, village, tmp_path_factory):
    """The folders of one plan, made in each language."""
    folder = tmp_path_factory.mktemp("both")
    for code in ("en", "es"):
        pseeds("plan", village, "-o", folder / code, "--preset", "overhead-400", *QUICK, "--language", code)
    return folder / "en", folder / "es"


def sentences(plan):
    return [*plan.findings["message"], *plan.works["detail"]]


def test_only_the_sentences_differ(both):
    english, spanish = map(pseeds_gis.load, both)
    assert all(a != b for a, b in zip(sentences(english), sentences(spanish), strict=True))
    assert english.summary["cost"] == spanish.summary["cost"]
    for name in LAYERS.keys() - {"as_written"}:
        a, b = (
            p.layers[name].drop(columns=["message", "detail"], errors="ignore") for p in (english, spanish)
        )
        assert a.equals(b), name


def test_a_stored_plan_goes_into_the_other_language_and_back(both):
    english, spanish = map(pseeds_gis.load, both)
    assert sentences(pseeds_gis.load(both[0], language="es")) == sentences(spanish)
    assert sentences(spanish.in_language("en")) == sentences(english)
    assert sentences(english.in_language("es").in_language("en")) == sentences(english)
    assert english.language.code == "en"


def test_an_export_takes_the_plans_language_unless_told(pseeds, both, tmp_path):
    for folder, options, title, job in (
        (both[0], ["--language", "es"], "Obras", "Hincar un apoyo"),
        (both[1], [], "Obras", "Hincar un apoyo"),
        (both[1], ["--set", "output.language=en"], "Works", "Set a pole"),
    ):
        printed = pseeds("export", folder, "-f", "xlsx", "-o", tmp_path, "--overwrite", *options).stdout
        assert printed.startswith("Wrote" if title == "Works" else "Se escribió")
        assert job in str(list(openpyxl.load_workbook(tmp_path / "plan.xlsx")[title].values))


def test_evaluating_translates_the_findings_about_the_input_and_the_edits(pseeds, tmp_path):
    houses = customers(kva=[None, *[2.0] * 11])
    made = pseeds_gis.plan(customers=houses, streets=streets(), kva=1.5, settings={"search.effort": 0.05})
    Editor(made.write(tmp_path / "en")).set("customers", "c03", pv_kw=1.0)
    pseeds("evaluate", tmp_path / "en", "-o", tmp_path / "es", "--language", "es")
    assert "No tiene demanda, y toma el valor predeterminado de 1,5 kVA." in sentences(
        pseeds_gis.load(tmp_path / "es")
    )
    assert "Cambió su generación FV." in [edit["message"] for edit in summary_of(tmp_path / "es")["edits"]]
    back = pseeds_gis.load(tmp_path / "es", language="en")
    assert "Its PV was changed." in [edit["message"] for edit in back.summary["edits"]]
    again = pseeds_gis.evaluate(tmp_path / "es", language="en")
    assert "It has no demand, and takes the default of 1.5 kVA." in sentences(again)


@pytest.mark.parametrize("damage", ["works SET detail = 'Set a pole (mine)'", "as_written SET wording = '?'"])
def test_what_was_edited_or_is_not_remembered_stays_as_it_is(both, tmp_path, damage):
    folder = shutil.copytree(both[0], tmp_path / "plan")
    with closing(sqlite3.connect(folder / "plan.gpkg")) as database, database:
        for (trigger,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f"DROP TRIGGER {trigger}")  # they need GDAL's functions
        database.execute(f"UPDATE {damage}")
    stored = pseeds_gis.load(folder)
    assert list(stored.in_language("es").works["detail"]) == list(stored.works["detail"])


def test_a_released_plans_findings_get_a_spanish_heading(tmp_path):
    zipfile.ZipFile(ROOT / "tests/store/format_2_overhead-400.zip").extractall(tmp_path)
    stored = pseeds_gis.load(next(tmp_path.rglob("plan.gpkg")))
    spanish, row = stored.in_language("es"), list(stored.findings["code"]).index("sigma_assumed")
    assert sentences(spanish)[row] == f"Desviación estándar de la demanda supuesta — {sentences(stored)[row]}"
    assert sentences(spanish.in_language("en")) == sentences(stored)


@pytest.mark.parametrize(
    ("project", "said"),
    [
        ('[network]\nvolts_ln = -2\n[output]\nlanguage = "es"', "no puede ser -2: debe ser mayor que 0."),
        ('output.language = "es"\npreset = "x"', "'overhead-240' o 'underground-400'."),
        ('[output]\nlanguage = "es"\ntitle = “x”', "Use comillas rectas"),
        ('[output]\n# language = "es"\nlenguage = "es"', "Did you mean output.language?"),
    ],
)
def test_a_project_is_refused_in_its_own_language(pseeds, tmp_path, project, said):
    (file := tmp_path / "project.toml").write_text(project, "utf-8")
    assert said in pseeds("plan", tmp_path, "-o", tmp_path / "out", status=2).stderr
    with pytest.raises(pseeds_gis.InputError) as refusal:
        pseeds_gis.check(file)
    assert said in str(refusal.value) and said in refusal.value.findings[0].message


def test_python_refuses_and_warns_in_the_language_asked(both, tmp_path):
    with pytest.raises(
        pseeds_gis.InputError, match="capa customers, elemento c00: kva es 'dos', que no es un"
    ):
        pseeds_gis.check(customers(kva=["dos", *["2"] * 11]), language="es")
    with pytest.raises(pseeds_gis.InputError, match="it should be 'en' or 'es'"):
        pseeds_gis.load(both[0], language="fr")
    plan = pseeds_gis.load(both[0])
    plan.lv_lines.loc[0, "conductor"] = "another"
    with pytest.warns(ExportWarning, match="son anteriores a las ediciones"):
        plan.export("geojson", tmp_path, language="es")


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_commands_help_is_in_spanish(pseeds, command, monkeypatch):
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 400)
    spanish = pseeds("--language", "es", *command.split(), "--help").stdout
    assert "Muestra esta ayuda" in spanish
    formats = "shp geojson kml dxf gpx pdf xlsx tender opendss pandapower changes gdb postgis"
    assert english_in(spanish.splitlines(), [*COMMANDS, formats, "root"]) == {}
    assert "Show this message" in pseeds(*command.split(), "--help").stdout


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("plan", "Falta --output."),
        ("plan -o x --sed 1", "No existe la opción --sed. ¿Quiso decir"),
        ("plan -o x --seed uno", "El valor de --seed no es válido"),
        ("plan a b -o x", "Hay más argumentos"),
        ("plano", "Indique uno de los comandos"),
        ("compare nada tampoco -o x", "No existe ese archivo o carpeta."),
    ],
)
def test_a_wrong_command_line_is_refused_in_spanish(pseeds, arguments, said):
    assert said in pseeds(*arguments.split(), "--language=es", status=2).stderr


def test_init_writes_a_spanish_project_that_plans_in_spanish(pseeds, village, tmp_path):
    pseeds("init", village, "-o", tmp_path, "--language", "es")
    assert "# Longitud máxima de un vano nuevo." in (tmp_path / "project.toml").read_text("utf-8")
    assert "Archivos escritos" in pseeds("check", tmp_path, "-o", tmp_path / "out").stdout
