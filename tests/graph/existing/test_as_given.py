"""What came from a utility goes back as it came: ids, directions and columns."""

import json
import os
import warnings
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from shapely import LineString, Point

import pseeds_gis
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.write.export import FORMATS
from tests.planning.again.streets import QUICK, rewrite, table

MUX = Path(__file__).parents[3] / "benchmarks/projects/mux_small_town.toml"


def feeder():
    """From x = 0. Each line is named or drawn, or both, from either end."""
    drawn = [(0, 30), (60, 30), (60, 90), (120, 90)]
    lines = table(
        [LineString([(a, 0), (b, 0)]) for a, b in drawn],
        line_id=list("abcd"),
        from_node=["n0", "n2", "n3", "n3"],
        to_node=["n1", "n1", "n2", "n4"],
    )
    places = [Point(x, 0) for x in (0, 30, 60, 90, 120, -50)]
    return {
        "existing_lines": lines,
        "poles": table(places, pole_id=[f"p{k}" for k in range(6)], wood=list("uvwxyz")),
        "existing_transformers": table([Point(0, 0)], trafo_id=["T"], node_id="n0", kva=50),
        "customers": table([Point(60, 8), Point(120, 8)], cust_id=["x", "y"], kva=2.0),
        "mv": table([LineString([(0, 0), (-50, 0)])], from_pole=["p5"], to_pole=["p0"]),
    }


def assert_as_given(lines, given, ends=("from_node", "to_node")):
    given = given.explode().loc[lines["line_id"]].to_crs(lines.crs)
    assert lines[["given_from", "given_to"]].to_numpy().tolist() == given[list(ends)].to_numpy().tolist()
    drawn = lines.geometry.mask(lines["given_rev"].astype(bool), lines.reverse()).to_numpy()
    start, ours, theirs = (
        shapely.get_point(drawn, 0),
        *(shapely.get_point(given.geometry.values, k) for k in (0, -1)),
    )
    assert (shapely.distance(start, ours) <= shapely.distance(start, theirs) + 1e-8).all()


def test_lines_and_poles_come_back_through_a_plan_and_its_evaluation(tmp_path):
    given = feeder()
    first = pseeds_gis.plan(**given, settings=QUICK | {"output.given_direction": True})
    plan = pseeds_gis.evaluate(first.write(tmp_path / "plan"))
    lines = plan.lv_lines.sort_values("line_id")
    assert lines["from_node"].tolist() == ["n0", "n1", "n2", "n3"]
    assert lines["given_rev"].tolist() == [False, True, False, True]
    assert_as_given(lines, given["existing_lines"].set_index("line_id"))
    assert plan.mv_lines[["given_from", "given_to"]].to_numpy().tolist() == [["p5", "p0"]]
    assert plan.other_poles[["pole_id", "wood"]].to_numpy().tolist() == [["p5", "z"]]
    plan.export("shp", tmp_path)
    exported = gpd.read_file(tmp_path / "shp/lv_lines.shp").sort_values("line_id", ignore_index=True)
    assert exported["from_node"].tolist() == given["existing_lines"]["from_node"].tolist()
    assert exported.geom_equals_exact(given["existing_lines"].geometry, 0.01).all()


def test_a_relocated_transformer_keeps_its_id_and_columns():
    lines = table([LineString([(x, 0), (x + 40, 0)]) for x in range(0, 600, 40)])
    given = {
        "existing_lines": lines,
        "existing_transformers": table([Point(0, 0)], trafo_id=["KT-7"], kva=100, maker=["Elin"]),
        "customers": table([Point(x, 8) for x in (520, 560, 600)], kva=25.0, phases="ABC"),
        "mv": table([LineString([(0, 0), (600, 0)])]),
    }
    units = pseeds_gis.plan(**given, settings=QUICK).transformers.set_index("action")
    assert units.loc["relocate", ["trafo_id", "moved_id", "maker"]].tolist() == ["KT-7", "KT-7", "Elin"]
    assert units.loc["remove", ["trafo_id", "maker"]].tolist() == ["KT-7 (old)", "Elin"]


def test_own_columns_may_have_the_name_of_any_field(tmp_path):
    """Those that would be read as input are unmapped by giving the columns to the stored plan."""
    names = {name for layer in LAYERS.values() for name in layer} | {"index", "self", "crs", "length", "area"}
    folder = pseeds_gis.plan(**feeder(), settings=QUICK).write(tmp_path / "plan")
    layers = ("nodes", "lv_lines", "mv_lines", "transformers", "customers", "service_drops", "other_poles")
    own = {layer: sorted(names - set(LAYERS[layer])) for layer in layers}
    own["other_poles"] = own["nodes"]
    for layer in layers:
        rewrite(
            folder,
            layer,
            lambda rows, layer=layer: rows.join(pd.DataFrame("private", rows.index, own[layer])),
        )
    plan = pseeds_gis.evaluate(folder)
    checked = plan.write(tmp_path / "checked")
    assert "private" not in (checked / "map.html").read_text("utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for format in FORMATS:
            plan.export(format, checked)
    for layer in layers:
        assert (gpd.read_file(checked / f"geojson/{layer}.geojson")[own[layer]] == "private").all(axis=None)


def test_input_columns_step_aside_from_ours_and_from_one_another(tmp_path):
    given = feeder()
    given["poles"] = given["poles"].assign(kva="25 kVA", fid=7, Kind="H", kind="timber")
    nodes = pseeds_gis.load(pseeds_gis.evaluate(**given).write(tmp_path / "plan")).nodes
    assert {"25 kVA", 7, "H", "timber"} <= set(nodes.iloc[0].drop("geometry"))


@pytest.mark.parametrize("number", [999_999_999_999_999_937, 5_000_000_000_000_001])
def test_long_integers_keep_every_digit(tmp_path, number):
    given, column = feeder(), pd.array([number, None], "Int64")
    given["customers"].assign(account=column).to_file(file := tmp_path / "homes.gpkg")
    folder = pseeds_gis.evaluate(**given | {"customers": file}).write(tmp_path / "plan")
    rewrite(folder, "customers", lambda rows: rows.assign(meter=column))
    plan = pseeds_gis.evaluate(folder)
    for format in ("geojson", "shp", "xlsx"):
        plan.export(format, tmp_path)
    features = json.loads((tmp_path / "geojson/customers.geojson").read_text("utf-8"))["features"]
    for row in (
        features[0]["properties"],
        pyogrio.read_dataframe(tmp_path / "shp/customers.shp").iloc[0],
        pd.read_excel(tmp_path / "plan.xlsx", "Customers", dtype=object).iloc[0],
    ):
        assert [int(row["account"]), int(row["meter"])] == [number, number]


def test_mux_evaluated_and_exported_returns_every_id_and_direction(data, tmp_path, monkeypatch):
    monkeypatch.setitem(os.environ, "PSEEDS_DATA", str(data))
    plan = pseeds_gis.evaluate(pseeds_gis.evaluate(MUX).write(tmp_path / "plan"))
    plan.export("geojson", tmp_path)

    def given(layer):
        return gpd.read_file(data / "mux/mux_small_town.gpkg", layer=layer).set_index("COD_ID")

    def back(layer):
        return gpd.read_file(tmp_path / f"geojson/{layer}.geojson")

    homes = given("customers").query("SIT_ATIV != 'DS'")
    assert sorted(back("customers")["cust_id"]) == sorted([*homes.index, *given("street_lights").index])
    assert sorted(back("transformers")["trafo_id"]) == sorted(given("transformers").index)
    assert {*back("nodes")["pole_id"], *back("other_poles")["pole_id"]} >= set(given("poles").index)
    lines, primary = back("lv_lines"), back("mv_lines").assign(given_rev=False)
    assert sorted(lines["line_id"]) == sorted(given("lv_lines").index)
    assert sorted(primary["line_id"]) == sorted(given("mv_lines").index)
    assert_as_given(lines, given("lv_lines"), ("PAC_1", "PAC_2"))
    assert_as_given(primary, given("mv_lines"), ("PN_CON_1", "PN_CON_2"))
    poles = back("nodes").set_index("node_id")["pole_id"]
    assert poles[lines["given_from"]].tolist() == given("lv_lines")["PN_CON_1"][lines["line_id"]].tolist()
