"""Differences that were made by hand are found, and nothing else."""

import json
import zipfile
from copy import deepcopy
from dataclasses import replace

import geopandas as gpd
import pytest
from shapely import Point

import pseeds_gis
from tests.cli.conftest import pseeds  # noqa: F401
from tests.conftest import ROOT
from tests.planning.assess import village
from tests.write.outcomes import contents, refused


def changes(comparison):
    return {
        (layer, row.change, row.feature): row.detail
        for layer, table in comparison.changes.items()
        for row in table.itertuples()
    }


@pytest.fixture(scope="module")
def base():
    return village.plan_of(village.greenfield())


def rerouted_village():
    """A 50 kVA unit at A0, a thicker A0-A1, and B2 fed from A2, with poles at twice the price."""
    lines = dict.fromkeys(village.SPANS[1:], 0) | {"A0-A1": 1, "A1-A2": 1, "B1-B2": -1}
    outcome = village.outcome_of(
        village.graph_of(stands=False), {"costs.pole": 600}, lines=lines, units={"A0": 1}, primary=["M-A0"]
    )
    return village.plan_of(outcome, "EPSG:32618")


@pytest.fixture(scope="module")
def rerouted():
    return rerouted_village()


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


def test_what_differs_in_two_ways_counts_under_each(base, rerouted, greenfield):
    greenfield.set("customers", "cA2", phases="C", geometry=Point(80, 14))
    comparison = pseeds_gis.compare(base, rerouted, greenfield.folder, names=["a", "b", "c"])
    counts, none = comparison.summary["changes"], {"added": 0, "removed": 0}
    assert counts["b"]["transformers"] == none | {"moved": 1, "changed": 1, "rephased": 0}
    assert counts["c"]["customers"] == none | {"moved": 1, "changed": 0, "rephased": 1}
    assert comparison.changes["transformers"]["kinds"].tolist() == ["moved changed"]


def altered(plan, *, feasible=True, served=6, dearer=0, **economics):
    summary = deepcopy(plan.summary)
    summary["feasible"], summary["customers"]["served"] = feasible, served
    summary["cost"]["total"] = 10_000 + dearer
    summary["cost"]["terms"]["poles"] += dearer
    summary["settings"]["economics"] |= economics
    return replace(plan, summary=summary)


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        (
            {"dearer": 2500},
            {},
            "b is better: it costs less than a, and both hold their limits for as many customers. With its "
            "losses, b costs 2,500 USD less, which is 20.0%. It saves most on poles: 2,500 USD.",
        ),
        (
            {"dearer": 9},
            {"feasible": False},
            "a is better: it holds every limit, and b does not. With its losses, b costs 9",
        ),
        (
            {"served": 4},
            {"feasible": False},
            "Neither is better in every way: a holds",
        ),
        ({"served": 5}, {"dearer": 9}, "b is better: it serves 1 more customer than a"),
        ({"feasible": False}, {"feasible": False, "dearer": 9}, "No plan holds its limits"),
        (
            {},
            {"dearer": 9, "currency": "COP"},
            "a and b both hold their limits, but their costs are not like for like",
        ),
        ({}, {}, "a and b are as good"),
    ],
)
def test_the_verdict_says_which_is_better_and_why(base, first, second, verdict):
    comparison = pseeds_gis.compare(altered(base, **first), altered(base, **second), names=["a", "b"])
    assert comparison.summary["verdict"].startswith(verdict)


def test_no_saving_is_claimed_for_serving_fewer(base):
    verdict = pseeds_gis.compare(altered(base, served=3), altered(base, dearer=5000)).summary["verdict"]
    assert "serves 3 more customers" in verdict and "costs" not in verdict


def test_the_verdict_says_when_a_plan_is_allowed_more(base):
    lax = altered(base)
    lax.summary["settings"]["network"]["max_drop_pct"] = 9.0
    assert (
        "not held to the same rules (network.max_drop_pct)"
        in pseeds_gis.compare(base, lax).summary["verdict"]
    )
