"""Differences that were made by hand are found, and nothing else."""

import json
import zipfile
from dataclasses import replace

import geopandas as gpd
import pytest
from shapely import Point

import pseeds_gis
from tests.cli.conftest import pseeds  # noqa: F401
from tests.conftest import ROOT
from tests.planning.assess import village
from tests.write.outcomes import contents, refused
from tests.write.webmap.conftest import browser  # noqa: F401


def changes(comparison):
    return {
        (layer, row.change, row.feature): row.detail
        for layer, table in comparison.changes.items()
        for row in table.itertuples()
    }


@pytest.fixture(scope="module")
def base():
    return village.plan_of(village.greenfield())


@pytest.fixture(scope="module")
def rerouted():
    """A 50 kVA unit at A0, a thicker A0-A1, and B2 fed from A2, with poles at twice the price."""
    lines = dict.fromkeys(village.SPANS[1:], 0) | {"A0-A1": 1, "A1-A2": 1, "B1-B2": -1}
    outcome = village.outcome_of(
        village.graph_of(stands=False), {"costs.pole": 600}, lines=lines, units={"A0": 1}, primary=["M-A0"]
    )
    return village.plan_of(outcome, "EPSG:32618")


def test_each_difference_and_no_other(base, rerouted):
    comparison = pseeds_gis.compare(base, rerouted, names=["first", "second"])
    assert changes(comparison) == {
        ("transformers", "moved", "T1"): "moved 40.0 m; 50 kVA, was 25 kVA",
        ("lv_lines", "changed", "A0-A1"): "ABC 4x50, was ABC 4x25",
        ("lv_lines", "removed", "B1-B2"): "ABC 4x25",
        ("lv_lines", "added", "A2-B2"): "ABC 4x25",
        ("mv_lines", "removed", "MV2"): "MV line",
    }
    assert comparison.cost.loc["poles"].tolist() == [7 * 300, 7 * 600]
    assert comparison.cost.loc["primary"].tolist() == pytest.approx([70 * 20, 30 * 20])
    assert comparison.quantities.loc["new_lv_m.ABC 4x50"].tolist() == pytest.approx([40, 80])
    differences = comparison.settings.to_dict("index")
    assert differences.pop("costs.pole") == {"first": 300, "second": 600}
    # The built-in poles follow that price.
    assert all(key.endswith(" kN: cost") and d["second"] == 2 * d["first"] for key, d in differences.items())
    assert comparison.summary["cautions"] == []


def test_other_ids_and_directions_are_no_change(base):
    renamed = replace(
        base,
        nodes=base.nodes.assign(pole_id="x" + base.nodes.pole_id),
        lv_lines=base.lv_lines.set_geometry(base.lv_lines.reverse()),
    )
    assert changes(pseeds_gis.compare(base, renamed)) == {}


def test_an_edited_folder_is_measured_again(base, greenfield):
    greenfield.set("nodes", "A4", geometry=Point(160, 6)).set("customers", "cA0", kva_a=5.0)
    greenfield.set("customers", "cA2", phases="C")
    comparison = pseeds_gis.compare(base, greenfield.folder)
    assert changes(comparison) == {
        ("poles", "moved", "A4"): "moved 6.0 m",
        ("lv_lines", "moved", "A3-A4"): "moved 6.0 m",
        ("customers", "changed", "cA0"): "5.00 kVA, was 3.00",
        ("customers", "rephased", "cA2"): "on C, was on B",
    }
    assert comparison.quantities.loc["demand_kva"].to_dict() == pytest.approx(
        {"plan 1": 20, "greenfield": 22}
    )
    assert "not like for like" in comparison.summary["cautions"][0]
    with refused("export_stale_plan"):
        pseeds_gis.compare(base, pseeds_gis.load(greenfield.folder))


def test_the_command_with_a_plan_of_the_first_format(pseeds, tmp_path):  # noqa: F811
    old, new, out = tmp_path / "2025" / "plan", tmp_path / "2026" / "plan", tmp_path / "out"
    zipfile.ZipFile(next(ROOT.glob("tests/*/format_1.zip"))).extractall(old)
    pseeds_gis.evaluate(old, settings={"economics.years": 30}).write(new)
    said = pseeds("compare", old, new / "plan.gpkg", old, "-o", out).stdout
    content = json.loads((out / "comparison.json").read_text("utf-8"))
    assert content["plans"] == ["2025/plan", "2026/plan", "2025/plan (3)"]
    assert content["settings"] == {"economics.years": [20, 30, 20]}
    # The present values of 1 a year at 10%, for 20 and 30 years.
    assert content["cost"]["operation"][1] / content["cost"]["operation"][0] == pytest.approx(
        9.4269 / 8.5136, 1e-4
    )
    assert "different bases" in said and "Changes in 2026/plan: none" in said
    assert gpd.read_file(out / "changes.gpkg", layer="poles").empty
    before = contents(out)
    assert "output_exists" in pseeds("compare", old, new, "-o", out, status=2).stderr
    assert "two plans" in pseeds("compare", old, "-o", out, "--overwrite", status=2).stderr
    assert contents(out) == before


def test_the_page_shows_each_plans_changes_and_names_as_text(browser, base, rerouted, tmp_path):  # noqa: F811
    name = "</script><b>dear</b>"
    pseeds_gis.compare(base, rerouted, base, names=["base", name, "same"]).write(tmp_path)
    page, errors = browser.new_page(offline=True), []
    page.on("pageerror", errors.append)
    page.goto((tmp_path / "comparison.html").as_uri())
    lines = page.locator("#switches tr", has_text="LV lines").locator("td")
    assert page.locator("#cost thead th").all_text_contents()[1:] == ["base", name, "same"]
    assert lines.all_text_contents() == ["1", "1", "0", "1", "0"]
    page.locator(".leaflet-marker-icon.leaflet-interactive").click()
    assert "50 kVA, was 25 kVA" in page.locator(".leaflet-popup").text_content()
    page.select_option("#switches select", "same")
    assert lines.all_text_contents() == ["0"] * 5 and errors == []
