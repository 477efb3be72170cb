"""One request on a street of 200 m, with a transformer at its west end and a house at each pole."""

import html
import json

import geopandas as gpd
import pytest
from pyproj import Transformer
from shapely import LineString, Point
from typer.testing import CliRunner

import pseeds_gis
from pseeds_gis import InputError
from pseeds_gis.cli.commands import app
from tests.conftest import ROOT

MUX = ROOT / "benchmarks/projects/mux_small_town.toml"
CRS, X, Y = "EPSG:32618", 500_000, 600_000
#: Under iec-400: making a connection, a metre of the smallest service cable, and work on transformers.
CONNECTION, SERVICE_M, UNIT_50, UNIT_100, UNIT_REMOVAL = 40.0, 2.5, 4400.0, 6200.0, 300.0


def street(unit_kva=50.0, house_kva=3.0):
    poles = [(X + 40 * k, Y) for k in range(6)]
    houses = [Point(x, y + 10) for x, y in poles[1:] for _ in range(2)]
    return {
        "customers": gpd.GeoDataFrame(
            {"cust_id": [f"house-{k}" for k in range(10)], "kva": house_kva, "phases": ["A", "B"] * 5},
            geometry=houses,
            crs=CRS,
        ),
        "existing_lines": gpd.GeoDataFrame(
            {"line_id": [f"L{k}" for k in range(5)], "r_ohm_km": 0.2, "x_ohm_km": 0.08, "ampacity_a": 300.0},
            geometry=[LineString(poles[k : k + 2]) for k in range(5)],
            crs=CRS,
        ),
        "existing_transformers": gpd.GeoDataFrame(
            {"trafo_id": ["T1"], "kva": unit_kva}, geometry=[Point(poles[0])], crs=CRS
        ),
        "streets": gpd.GeoDataFrame(geometry=[LineString([(X, Y), (X + 1500, Y)])], crs=CRS),
    }


def degrees(east_m, north_m):
    return Transformer.from_crs(CRS, 4326, always_xy=True).transform(X + east_m, Y + north_m)


def connect(east_m, north_m, kva, layers=None, **options):
    return pseeds_gis.connect(at=degrees(east_m, north_m), kva=kva, **(layers or street()), **options)


@pytest.fixture(scope="module")
def beside():
    return connect(120, -12, 3, name="<b>Ana & Co</b>")


def test_a_house_beside_a_sound_circuit_is_one_job_on_the_idle_phase(beside):
    request = beside.summary["request"]
    assert beside.works[["layer", "package"]].to_numpy().tolist() == [["service_drops", "request"]]
    assert request["cost"] == pytest.approx(CONNECTION + 12 * SERVICE_M, abs=0.05)
    assert (request["phases"], request["trafo_id"], request["feasible"]) == ("C", "T1", True)
    assert request["anyway"] == {"cost": 0, "works": []}


def test_all_else_is_left_as_it_is(beside):
    today = pseeds_gis.evaluate(**street())
    for layer, fields in {
        "customers": ["cust_id", "node_id", "phases"],
        "lv_lines": ["line_id", "conductor", "action"],
        "transformers": ["trafo_id", "kva", "action"],
    }.items():
        before = today.layers[layer][fields]
        assert beside.layers[layer][fields].iloc[: len(before)].equals(before)


def test_the_page_gives_the_cost_keeps_text_as_text_and_names_nobody_else(beside, tmp_path):
    page = (beside.write(tmp_path) / "request.html").read_text("utf-8")
    assert f"{beside.summary['request']['cost']:.2f} USD" in page
    assert html.escape("<b>Ana & Co</b>") in page and "<b>" not in page
    assert "house-" not in page
    assert pseeds_gis.evaluate(tmp_path).summary["cost"] == beside.summary["cost"]
    with pytest.warns(UserWarning, match="request.html"):
        pseeds_gis.evaluate(tmp_path).write(tmp_path, overwrite=True)
    assert not (tmp_path / "request.html").exists()


def test_a_house_down_the_street_gets_the_fewest_poles_that_reach_it():
    plan = connect(300, 10, 3)
    # 100 m beyond the last pole: two spans of at most 45 m, and a drop of at most 30.
    assert plan.summary["totals"]["new_poles"] == 2
    assert plan.summary["feasible"] and set(plan.works["package"]) == {"request"}
    assert plan.summary["request"]["cost"] == pytest.approx(plan.summary["cost"]["investment"])


def test_a_load_that_overloads_the_transformer_pays_for_the_larger_one():
    plan = connect(40, -10, 60)
    request = plan.summary["request"]
    assert plan.summary["feasible"] and plan.transformers["kva"].tolist() == [100]
    service = plan.service_drops["cost"].iat[-1]
    assert (request["phases"], request["cost"]) == ("ABC", pytest.approx(UNIT_100 + UNIT_REMOVAL + service))
    assert request["anyway"]["cost"] == 0


def test_work_that_the_circuit_needed_anyway_is_apart():
    layers, needed = street(unit_kva=25.0), UNIT_50 + UNIT_REMOVAL
    plan = connect(120, -12, 3, layers)
    request = plan.summary["request"]
    assert request["cost"] == pytest.approx(CONNECTION + 12 * SERVICE_M, abs=0.05)
    assert request["anyway"]["cost"] == pytest.approx(needed)
    assert set(plan.works["package"][plan.works["layer"] == "transformers"]) == {"anyway"}
    assert "request_needed_anyway" in set(plan.findings["code"])


def test_a_larger_remedy_than_was_needed_anyway_costs_the_difference():
    layers, needed = street(unit_kva=25.0), UNIT_50 + UNIT_REMOVAL
    plan = connect(40, -10, 60, layers)
    request = plan.summary["request"]
    assert plan.summary["feasible"] and request["credit"] > 0
    assert request["cost"] == pytest.approx(plan.summary["cost"]["investment"] - needed)
    assert request["anyway"]["cost"] == pytest.approx(needed)


def test_a_large_load_far_away_gets_a_transformer_of_its_own():
    plan = connect(1200, 10, 60)
    assert plan.summary["feasible"] and plan.summary["request"]["trafo_id"] != "T1"
    assert plan.transformers["action"].tolist() == ["keep", "new"]
    assert plan.summary["totals"]["new_mv_km"] > 0


def test_a_place_out_of_reach_is_answered_without_a_price(tmp_path):
    plan = connect(100, 9000, 3)
    assert (plan.summary["request"]["cost"], plan.summary["request"]["feasible"]) == (None, False)
    assert plan.works.empty and "request_out_of_reach" in set(plan.findings["code"])
    assert "further study" in (plan.write(tmp_path) / "request.html").read_text("utf-8")


def test_the_networks_own_coordinates_serve_too(beside):
    plan = pseeds_gis.connect(at=(X + 120, Y - 12), kva=3, **street())
    assert plan.summary["request"]["cost"] == pytest.approx(beside.summary["request"]["cost"], abs=0.01)


@pytest.mark.parametrize(
    ("given", "code", "words"),
    [
        ({"at": degrees(120, -12)[::-1]}, "request_elsewhere", "first"),
        ({"at": (75.0, 5.43)}, "request_elsewhere", "signs"),
        ({"at": "-75,0 5,4"}, "request_unreadable", "decimal points"),
        ({"kva": 0}, "request_unreadable", "kva"),
        ({"kva": float("nan")}, "request_unreadable", "kva"),
        ({"phases": 4}, "request_unreadable", "phases"),
        ({"name": "house-3"}, "request_name_taken", "house-3"),
        ({"curve": "bakery"}, "request_unreadable", "bakery"),
        ({"existing_lines": None, "existing_transformers": None}, "request_without_network", "existing"),
    ],
)
def test_a_request_that_cannot_be_meant_is_refused(given, code, words):
    with pytest.raises(InputError) as refusal:
        pseeds_gis.connect(**{"at": degrees(120, -12), "kva": 3, **street(), **given})
    (finding,) = refusal.value.findings
    assert finding.code == code and words in finding.message


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["iec-400", "overhead-400", "overhead-240", "underground-400"])
def test_a_plans_folder_is_taken_as_built_and_requests_follow_one_another(preset, tmp_path):
    layers = {role: street()[role] for role in ("customers", "streets")}
    folder = pseeds_gis.plan(**layers, preset=preset, settings={"search.effort": 0.05}).write(tmp_path / "0")
    for number, place in enumerate([(120, -12), (290, 14)], 1):
        before, plan = pseeds_gis.load(folder), pseeds_gis.connect(folder, at=degrees(*place), kva=2)
        request = plan.summary["request"]
        assert request["cust_id"] == f"R{number}" and request["feasible"] and plan.summary["feasible"]
        assert request["cost"] == pytest.approx(plan.summary["cost"]["investment"])
        assert plan.customers["node_id"].tolist()[:-1] == before.customers["node_id"].tolist()
        folder = plan.write(tmp_path / str(number))
        again = pseeds_gis.evaluate(folder).summary
        assert again["feasible"] and again["cost"]["total"] == pytest.approx(plan.summary["cost"]["total"])


@pytest.mark.slow
def test_the_command_succeeds_on_mux_although_other_circuits_are_broken(data, tmp_path, monkeypatch):
    monkeypatch.setenv("PSEEDS_DATA", str(data))
    today = pseeds_gis.evaluate(MUX)
    assert not today.summary["feasible"]
    pole = today.nodes.to_crs(4326).geometry[today.nodes["spare_kva"].idxmax()]
    at = f"{pole.x + 0.0001},{pole.y}"
    result = CliRunner().invoke(app, ["connect", str(MUX), "--at", at, "--kva", "3", "-o", str(tmp_path)])
    assert result.exit_code == 0 and "request.html" in result.output
    assert len(json.loads((tmp_path / "summary.json").read_text("utf-8"))["request"]["works"]) == 1
    assert len(pseeds_gis.load(tmp_path).works) == 1
