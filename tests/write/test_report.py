"""The PDF report, read back from the file."""

import re
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib import font_manager

from pseeds_gis.settings.load import load_settings
from pseeds_gis.store.stored import read_plan
from pseeds_gis.write.export import ExportWarning, export_plan
from pseeds_gis.write.pdf.basis import supply_note
from pseeds_gis.write.pdf.fonts import _left_to_right
from pseeds_gis.write.pdf.labels import Placer
from pseeds_gis.write.pdf.rules import judge
from pseeds_gis.write.pdf.sheets import tiles
from pseeds_gis.write.survey import make_survey
from testbed.pdf_pages import read_pages
from tests.conftest import ROOT
from tests.write.built import built_plan
from tests.write.outcomes import contents, refused
from tests.write.plans import XY, small_plan

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
POINTS_PER_MM = 72 / 25.4


def report_of(plan, folder):
    return read_pages(*export_plan(plan, "pdf", folder, overwrite=True))


def page_with(pages, *texts):
    return next(page for page in pages if all(text in page.strings for text in texts))


def row_of(pages, first, count):
    """The cells that follow a table's cell."""
    strings = page_with(pages, first).strings
    return strings[strings.index(first) + 1 :][:count]


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    return report_of(built_plan(costs={"pole": 333.0}), tmp_path_factory.mktemp("report"))


def test_the_contents_lead_to_every_section(pages):
    for title in (
        "Key plan", "Basis of design", "Rules and their worst cases", "Circuits", "Pole schedule",
        "Staking sheet", "Bill of materials", "Open findings",
    ):  # fmt: skip
        cover = pages[0].strings[pages[0].strings.index("Contents") :]
        assert title in pages[int(cover[cover.index(title) + 1]) - 1].strings
    assert pages[0].strings[-6:-3] == ["Designed", "Checked", "Approved"]  # with nothing filled in
    assert pages[-1].strings[-2:] == [f"{len(pages)} /", str(len(pages))]


def test_each_rule_has_its_worst_case_and_limit(pages):
    assert row_of(pages, "Voltage drop at 10% risk", 4) == ["4.60%", "≤", "5.00%", "007"]
    assert row_of(pages, "Fault current at the least margin", 5) == ["200 A", "≥", "240 A", "n4", "BROKEN"]
    assert row_of(pages, "Ratio between fuses in series", 5) == ["2.00", "≥", "1.60", "F2", "Holds"]
    assert row_of(pages, "From a new pole or pillar to a street's centre line", 1) == ["4.50 m"]
    assert "Broken: fuses and fault currents, supply to every customer" in pages[0].text
    assert "Not checked: sag and pole strength." in pages[0].text


def test_a_drawing_shows_the_circuit_to_scale(pages):
    sheet = page_with(pages, "Drawing D1")
    shown = {
        "at n0",
        "N.1",
        "n2",
        "n3",
        "n4",
        "n 1",
        "F1 80 A to N.1",
        "F2 · 40 A",
        "T1 · 100 kVA",
        "ABC 4x95",
    }
    assert shown | {"ABCN · 40 m", "AN · 40 m", "Stay, towards its anchor"} <= set(sheet.strings)
    scale = int(re.search(r"Scale 1:(\d+) on A3", sheet.text)[1])
    metres = sheet.place("N.1").distance(sheet.place("n4")) / POINTS_PER_MM * scale / 1000
    assert metres == pytest.approx(120, abs=0.012 * scale)  # a label is within 6 mm of its pole
    assert sheet.size == pytest.approx((420 * POINTS_PER_MM, 297 * POINTS_PER_MM))


def test_a_long_circuit_is_tiled_and_no_pole_falls_between_sheets():
    frame, poles = (
        (0, 0, 900, 700),
        shapely.points(np.random.default_rng(0).uniform(0, 1, (60, 1)) * [3000, 2000]),
    )
    views = tiles(poles, frame, 2000)
    assert {view.scale for view in views} == {2000}
    assert shapely.union_all([view.ground for view in views]).contains(shapely.multipoints(poles))
    assert len(views) <= 10  # along the diagonal of a grid of 6 by 5


def test_the_tables_mark_what_is_past_its_limit(pages):
    assert row_of([page_with(pages, "Protection")], "F1", 11) == [
        "n0", "N.1", "ABC", "new", "62.0", "80 A", "100", "240", "! 200", "n4", "! 0.83",
    ]  # fmt: skip
    assert "Poles with no fuse before them: 1." in page_with(pages, "Circuit T 2", "Protection").strings


def test_only_assumed_prices_are_marked(pages):
    prices = [page_with(pages, "Equipment and prices")]
    assert row_of(prices, "MV line, three-phase", 3) == ["m", "20.00", "†"]
    assert "prices behind these costs are assumed" in pages[0].text
    assert row_of(prices, "333.00", 1) == ["project, costs.pole"]


def test_an_exception_and_a_missing_supply_are_owned_up_to():
    plan = built_plan()
    plan.service_drops["buried"] = True
    roof = plan.findings.iloc[[0, 0]].assign(
        severity="warning", code="drop_over_roof", message="Under a house."
    )
    plan = replace(
        plan,
        findings=roof.reset_index(drop=True),
        transformers=plan.transformers.iloc[:2].assign(action="new", old_kva=np.nan),
        mv_lines=plan.mv_lines[plan.mv_lines["action"] == "new"],
    )
    judged = judge(make_survey(plan).plan, load_settings(stored=plan.summary["settings"]))
    results = {rule.topic: (rule.worst, verdict) for rule, verdict in judged}
    assert results["connections clear of buildings"] == (2, "exceptions")
    assert "No MV supply" in supply_note(plan)[0]
    assert supply_note(built_plan()) == []


def crowded_plan():
    """The small plan, with one circuit's poles a metre or two apart among its long spans."""
    plan = built_plan()
    places = XY["N.1"] + np.random.default_rng(0).uniform(-5, 5, (14, 2))
    crowd = plan.nodes.iloc[[1] * 14].assign(geometry=shapely.points(places), action="keep", cost=0.0)
    crowd["node_id"] = crowd["pole_id"] = [f"Pole-{i}" for i in range(14)]
    nodes = pd.concat([plan.nodes, crowd], ignore_index=True)
    return replace(plan, nodes=nodes)


def test_no_text_overlaps_and_every_pole_is_still_named(pages, tmp_path):
    crowded = report_of(crowded_plan(), tmp_path)
    assert [pair for page in (*pages, *crowded) for pair in page.overlaps()] == []
    assert page_with(crowded, "Legend", *(f"Pole-{i}" for i in range(14)))


def test_labels_would_overlap_if_they_did_not_mind_each_other(tmp_path, monkeypatch):
    monkeypatch.setattr(Placer, "_clashes", lambda _, shapes: np.zeros(len(shapes), bool))
    assert any(page.overlaps() for page in report_of(crowded_plan(), tmp_path))


def test_a_label_with_no_room_is_owned_up_to(tmp_path, monkeypatch):
    monkeypatch.setattr("pseeds_gis.write.pdf.labels._GAPS", (0.5,))
    plan = crowded_plan()
    plan.nodes.loc[10:, "geometry"] = plan.nodes.geometry[1]
    with pytest.warns(ExportWarning, match="no room for some labels"):
        assert any("Labels left out" in page.text for page in report_of(plan, tmp_path))


def test_users_text_stays_text_in_spanish(tmp_path):
    title = "Peña <b>&amp;</b> {x} (\\) Łódź Δήμος Київ Việt"
    plan = built_plan(output={"language": "es", "title": title, "paper": "letter"})
    plan.fuses.loc[1, ["action", "assumed"]] = "keep", True
    plan.nodes.loc[1, "pole_id"] = "Pole"  # also a word of ours
    plan.nodes.loc[4, "pole_id"] = "Can\u0303o 1.5"
    pages = report_of(plan, tmp_path)
    assert title in pages[0].text
    assert "Fusibles existentes de calibre supuesto: 1." in pages[0].text
    assert page_with(pages, "Plano D1", "Pole", "Caño 1.5")
    assert row_of(pages, "Caída de tensión con 10% de riesgo", 1) == ["4,60%"]
    assert '=HYPERLINK("x","y")' in page_with(pages, "Acometidas").text
    assert "Ñandú 007[U+0001]%%d\\P^J" in " ".join(page.text for page in pages).replace(
        " [U+0001] ", "[U+0001]"
    )
    assert [pair for page in pages for pair in page.overlaps()] == []


def test_other_scripts_are_shaped_or_owned_up_to(tmp_path):
    plan = small_plan(output={"title": "محول 12 ትራ 变压器 Երևան"})
    with pytest.warns(ExportWarning) as caught:
        cover = report_of(plan, tmp_path)[0]
    unknown, unembedded = (str(warning.message) for warning in caught if warning.category is ExportWarning)
    assert "ራት" in unknown
    assert "压变器" in unembedded
    assert "[U+1275][U+122B]" in cover.text
    assert "变压器" in cover.text
    assert "\ufee3" in cover.text  # the initial form of its first letter, not the isolated one
    plan = small_plan(output={"title": "Երևան", "font": font_manager.findfont("DejaVu Sans")})
    assert report_of(plan, tmp_path)[0].strings[0] == "Երևան"


def test_right_to_left_words_change_places_and_numbers_do_not_turn():
    assert list(_left_to_right("T1 עמוד (ישן) 12.5 kVA")) == [
        "T1 ", "12.5", " ", "(", "ישן", ")", " ", "עמוד", " kVA",
    ]  # fmt: skip


@pytest.mark.parametrize("font", ["missing.ttf", __file__])
def test_a_font_that_cannot_be_used_is_refused(tmp_path, font):
    with refused("export_font"):
        export_plan(small_plan(output={"font": font}), "pdf", tmp_path, overwrite=False)
    assert contents(tmp_path) == {}


def test_a_plan_of_format_1_says_what_was_not_checked(tmp_path):
    with zipfile.ZipFile(next((ROOT / "tests").rglob("format_1.zip"))) as archive:
        archive.extractall(tmp_path)
    plan = read_plan(next(tmp_path.rglob("plan.gpkg")).parent)
    pages = report_of(plan, tmp_path)
    unchecked = pages[0].text.partition("Not checked: ")[2].partition(".")[0]
    for rule in ("winding loading", "fuses", "random demand", "voltage at no load", "clearance"):
        assert rule in unchecked
    assert row_of(pages, "Voltage drop", 1) == [f"{plan.summary['max_drop_pct']:.2f}%"]
    assert "price assumed" in page_with(pages, "Equipment and prices").text
    first = (tmp_path / "plan.pdf").read_bytes()
    export_plan(plan, "pdf", tmp_path, overwrite=True)
    assert (tmp_path / "plan.pdf").read_bytes() == first
    plan.lv_lines.loc[0, "conductor"] = "another"
    with refused("export_stale_plan"):
        export_plan(plan, "pdf", tmp_path, overwrite=True)
