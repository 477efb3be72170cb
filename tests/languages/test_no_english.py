"""Whole runs in Spanish, read back and searched for English that never became a Phrase."""

import pytest

import pseeds_gis
from testbed import english
from testbed.english import english_in
from tests.cli.village import QUICK, X, Y, customers, write_village
from tests.planning.mend.street import Circuit, even, layers

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("languages")]
#: A built-in curve, and a word in the name of the CRS.
NAMES = ("home", "zone")


def greenfield(folder):
    blank = [None] * 11
    houses = customers(motor_kw=[4.0, *blank], pv_kw=[*blank, 3.0], priority=[1, *blank], curve="home")
    return [write_village(folder / "datos.gpkg", houses), "--preset", "overhead-400"]


def buried_on_a_budget(folder):
    return [
        write_village(folder / "datos.gpkg"),
        "--preset",
        "underground-400",
        "--set",
        "economics.budget=25000",
    ]


def mended(folder):
    for role, table in layers(Circuit(25, even(40), r_ohm_km=1.2), Circuit(50, [(4, 30, "A")])).items():
        table.to_file(folder / "datos.gpkg", layer=role)
    return [folder / "datos.gpkg", "--preset", "overhead-400", "--set", "search.mend=true"]


@pytest.fixture(scope="module")
def runs(pseeds, tmp_path_factory):
    """By scene: the folder of its plan with the exports, and what was printed."""
    done = {}
    for scene in (greenfield, buried_on_a_budget, mended):
        out = (folder := tmp_path_factory.mktemp("escena")) / "salida"
        printed = pseeds("plan", *scene(folder), "-o", out, *QUICK, "--language", "es", status=(0, 3)).output
        done[scene.__name__] = out, printed + pseeds("export", out, "-f", "xlsx,pdf,tender,shp").output
    return done


@pytest.fixture(params=["greenfield", "buried_on_a_budget", "mended"])
def run(request, runs):
    return runs[request.param]


def test_the_terminal_the_layers_and_the_styles(run):
    folder, printed = run
    texts = [*english.plan_texts(folder / "plan.gpkg"), *english.summary_texts(folder / "summary.json")]
    assert "Estilo predeterminado" in texts
    assert english_in([*printed.splitlines(), *texts], NAMES) == {}


def test_every_stored_sentence_goes_into_english_and_back(run):
    spanish = pseeds_gis.load(run[0])
    plans = spanish, (other := spanish.in_language("en")), other.in_language("es")
    first, second, third = ([*plan.findings["message"], *plan.works["detail"]] for plan in plans)
    assert first == third and not set(first) & set(second)
    assert english_in([repr(spanish)], ["Plan"]) == {}


def test_a_request_and_its_page(pseeds, runs, browser, tmp_path):
    at = f"{X + 100},{Y + 40}"
    printed = pseeds("connect", runs["greenfield"][0], "--at", at, "--kva", 9, "-o", tmp_path, *QUICK).output
    texts = [*printed.splitlines(), *english.page_texts(browser, tmp_path / "request.html")]
    assert "Punto de conexión" in texts
    assert english_in(texts, NAMES) == {}


def test_the_workbooks_and_the_reports(run):
    books, reports = (sorted(run[0].rglob(pattern)) for pattern in ("*.xlsx", "*.pdf"))
    assert len(books) > 1 and len(reports) > 1
    assert english_in((text for file in books for text in english.workbook_texts(file)), NAMES) == {}
    assert english_in((text for file in reports for text in english.report_texts(file)), NAMES) == {}
    assert [pair for file in reports for page in english.read_pages(file) for pair in page.overlaps()] == []


@pytest.mark.parametrize("scene", ["greenfield", "mended"])
def test_the_map(runs, scene, browser):
    texts = list(english.page_texts(browser, runs[scene][0] / "map.html"))
    assert len(texts) > 150
    assert english_in(texts, NAMES) == {}


def test_the_comparison_and_a_check(pseeds, runs, browser, tmp_path):
    plans = [runs[name][0] for name in ("greenfield", "buried_on_a_budget")]
    printed = pseeds("compare", *plans, "-o", tmp_path).output
    printed += pseeds(
        "check", plans[0].parent / "datos.gpkg", "-o", tmp_path / "c", "--language", "es"
    ).output
    texts = [*printed.splitlines(), *english.plan_texts(tmp_path / "changes.gpkg")]
    for page in ("comparison.html", "c/map.html"):
        texts += english.page_texts(browser, tmp_path / page)
    values = "preset overhead buried multiple true false"  # a setting, and the values that differ
    assert english_in(texts, [*NAMES, values]) == {}


def test_the_search_for_english_finds_it(pseeds, runs, tmp_path):
    assert english_in(["Hincar un apoyo with a stay", "Apoyo a 1.5 m", "Customers"]).keys() == {
        "with", "stay", "1.5 m", "Customers",
    }  # fmt: skip
    pseeds("export", runs["greenfield"][0], "-f", "xlsx", "-o", tmp_path, "--language", "en")
    assert len(english_in(english.workbook_texts(tmp_path / "plan.xlsx"))) > 100
