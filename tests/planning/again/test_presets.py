"""The loop under the presets that have every rule on: fuses, laterals, poles that slide, and trenches."""

import geopandas as gpd
import pytest
from shapely import LineString, Point

import pseeds_gis
from tests.cli import village
from tests.cli.village import CRS, X, Y
from tests.planning.assess.checks import assert_sound, found
from tests.study.edits.editor import Editor

QUICK = {"search.effort": 0.05, "search.workers": 1}


def road(places, length_m=400, **columns):
    """Houses along a road with a supply at its head."""
    points = [Point(X + x, Y + y) for x, y in places]
    columns = {"id": [f"c{x}" for x, _ in places], "kva": 1.0} | columns
    return {
        "customers": gpd.GeoDataFrame(columns, geometry=points, crs=CRS),
        "streets": gpd.GeoDataFrame(geometry=[LineString([(X, Y), (X + length_m, Y)])], crs=CRS),
        "mv": gpd.GeoDataFrame(geometry=[Point(X, Y + 6)], crs=CRS),
    }


def total(plan):
    return plan.summary["cost"]["total"]


@pytest.fixture(scope="module")
def street():
    layers = {"customers": village.customers(kva=0.5), "streets": village.streets()}
    return layers, pseeds_gis.plan(**layers, preset="overhead-400", settings=QUICK)


@pytest.fixture(scope="module")
def trench():
    """Nothing but cable lies between a hamlet and a farm."""
    layers = road([(10, 12), (20, 12), (30, 12), (300, 12)])
    return pseeds_gis.plan(**layers, preset="underground-400", settings=QUICK)


def test_a_plan_whose_poles_slid_is_a_whole_start(street, tmp_path):
    layers, first = street
    start = {"search.start_from": str(first.write(tmp_path))}
    plan = pseeds_gis.plan(**layers, preset="overhead-400", settings=QUICK | start)
    (said,) = plan.findings.query("code == 'started_from_plan'")["message"]
    assert f"{len(first.lv_lines)} of the earlier plan's {len(first.lv_lines)} lines" in said
    assert total(plan) <= total(first) + 1


def test_a_slid_line_is_no_start_where_an_obstacle_has_come(street, tmp_path):
    layers, first = street
    pond = first.lv_lines.geometry.iloc[[first.lv_lines.length.argmax()]].centroid.buffer(2)
    start = {"search.start_from": str(first.write(tmp_path))}
    plan = pseeds_gis.plan(
        **layers, obstacles=pond.to_frame("geometry"), preset="overhead-400", settings=QUICK | start
    )
    assert plan.customers["served"].all() and not plan.lv_lines.intersects(pond.iloc[0]).any()


def test_a_typed_fuse_outlives_an_evaluation_and_its_line_grows_to_suit_it(street, tmp_path):
    layers, first = street
    fuse = first.fuses.iloc[0]
    rating_a = 250
    assert first.lv_lines.set_index("line_id").at[fuse["line_id"], "ampacity_a"] < rating_a
    checked = (
        Editor(first.write(tmp_path / "a"))
        .set("fuses", fuse["fuse_id"], rating_a=rating_a, holder="NH2")
        .evaluate()
    )
    assert found(checked, "fuse_too_large") == [fuse["line_id"]]
    folder = checked.write(tmp_path / "b")
    anew = {"preset": "overhead-400", "settings": QUICK | {"search.start_from": str(folder)}}
    for plan in (pseeds_gis.plan(folder), pseeds_gis.plan(**layers, **anew)):
        assert_sound(plan)
        kept = plan.fuses.set_index("line_id").loc[fuse["line_id"]]
        assert kept[["rating_a", "pinned", "holder"]].tolist() == [rating_a, True, "NH2"]
        assert not found(plan, "fuse_too_large")


def test_a_fuse_that_cannot_be_spared_comes_back_with_a_warning(street, tmp_path):
    fuse = street[1].fuses.iloc[0]
    editor = Editor(street[1].write(tmp_path)).delete("fuses", fuse["fuse_id"])
    plan = pseeds_gis.plan(editor.set("lv_lines", fuse["line_id"], pinned=True).folder)
    assert plan.summary["feasible"] and found(plan, "edit_ignored") == [fuse["line_id"]]


def test_a_buried_plan_keeps_its_cost_and_lets_the_farm_wait(trench, tmp_path):
    assert total(pseeds_gis.evaluate(trench.write(tmp_path))) == pytest.approx(total(trench), abs=0.005)
    budget = trench.summary["cost"]["investment"] - 5000
    plan = pseeds_gis.plan(
        tmp_path, settings={"economics.budget": budget, "economics.customers_may_wait": True}
    )
    assert plan.summary["feasible"] and found(plan, "customer_waits") == ["c300"]


def test_a_late_customer_is_jointed_to_the_cable_that_passes_it(trench, tmp_path):
    """A trench of its own from either end would be over 120 m long."""
    late = road([(165, 12)])["customers"]
    built = pseeds_gis.plan(late, built=trench.write(tmp_path))
    drawn = late.to_crs(trench.customers.crs)[["geometry"]].assign(cust_id="c165", kva_a=1.0)
    drawn.reindex(columns=trench.customers.columns).to_file(
        tmp_path / "plan.gpkg", layer="customers", mode="a"
    )
    again = pseeds_gis.plan(tmp_path)
    for plan, dug in ((built, 0), (again, trench.summary["cost"]["terms"]["trenches"])):
        assert_sound(plan)
        assert plan.customers["served"].all() and plan.summary["feasible"]
        assert plan.summary["cost"]["terms"]["trenches"] - dug < 1000


def test_three_phases_from_a_lateral_that_was_built_with_two_are_warned_of(tmp_path):
    first = pseeds_gis.plan(**road([(1500, 12), (1510, 12)], 1600), preset="overhead-400", settings=QUICK)
    assert first.mv_lines["phases"].str.len().max() == 2
    mill = road([(1530, 12)], kva=30.0)["customers"]
    plan = pseeds_gis.plan(mill, built=first.write(tmp_path / "first"))
    assert plan.customers["served"].all() and found(plan, "primary_lacks_phase")
    assert not found(pseeds_gis.evaluate(built=tmp_path / "first"), "primary_lacks_phase")


@pytest.mark.parametrize("placement", ["overhead", "buried"])
def test_a_search_of_one_circuit_leaves_the_price_of_a_far_one(placement, tmp_path):
    """The far hamlet's lines cross a side street that the search has no need to lay poles along."""
    layers = road([(10, 12), (30, 12), (1140, 12), (1170, 12), (1235, 12), (1260, 12)], 1300, kva=8.0)
    corners = [[(0, 0), (900, 0)], [(900, 0), (1300, 0)], [(1200, -300), (1200, 300)]]
    layers["streets"] = gpd.GeoDataFrame(
        {"placement": ["overhead", placement, placement]},
        geometry=[LineString([(X + x, Y + y) for x, y in line]) for line in corners],
        crs=CRS,
    )
    first = pseeds_gis.plan(
        **layers, preset="overhead-400", settings=QUICK | {"graph.max_connection_m": 2000}
    )
    near, far = first.customers.set_index("cust_id").loc[["c10", "c1260"], "trafo_id"]
    again = pseeds_gis.plan(first.write(tmp_path), settings={"search.circuits": [near]})
    assert near != far and first.lv_lines.query("trafo_id == @far")["crossings"].sum() > 0
    for layer, fields in (("lv_lines", ["crossings", "buried", "cost"]), ("nodes", ["buried", "cost"])):
        before, after = (
            plan.layers[layer].query("trafo_id == @far", local_dict={"far": far}) for plan in (first, again)
        )
        assert after[fields].round(2).to_numpy().tolist() == before[fields].round(2).to_numpy().tolist()
