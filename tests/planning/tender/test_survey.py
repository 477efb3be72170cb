"""Pegged poles come back into their plan, which is checked again and mended."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, box
from typer.testing import CliRunner

import pseeds_gis
from pseeds_gis.cli.commands import app
from pseeds_gis.schema.findings import InputError
from tests.planning.again.streets import QUICK, X, Y, road, table

UTM = "EPSG:32631"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    plan = pseeds_gis.plan(**road(), preset="overhead-400", settings=QUICK)
    return plan.write(tmp_path_factory.mktemp("survey") / "plan")


@pytest.fixture(scope="module")
def plan(folder):
    return pseeds_gis.load(folder)


def total(plan):
    return plan.summary["cost"]["total"]


def said(plan, code):
    return plan.findings[plan.findings["code"] == code]


def scattered(plan, by_m=1.5):
    """Each pole the whole distance off, in a seeded direction."""
    pegs = plan.nodes.to_crs(plan.nodes.estimate_utm_crs()).drop_duplicates("pole_no")
    angle = np.random.default_rng(1).uniform(0, 2 * np.pi, len(pegs))
    places = shapely.points(pegs.geometry.x + by_m * np.cos(angle), pegs.geometry.y + by_m * np.sin(angle))
    return gpd.GeoDataFrame({"pole_no": pegs["pole_no"].to_numpy()}, geometry=places, crs=pegs.crs)


def assert_at_pegs(plan, pegs):
    nodes = plan.nodes.to_crs(pegs.crs).drop_duplicates("pole_no").set_index("pole_no").loc[pegs["pole_no"]]
    assert shapely.distance(nodes.geometry.to_numpy(), pegs.geometry.to_numpy()).max() < 0.03
    assert nodes["pinned"].all()


def assert_stable(plan, folder):
    again = pseeds_gis.evaluate(plan.write(folder))
    assert total(again) == pytest.approx(total(plan), abs=0.005)
    assert again.summary["feasible"] == plan.summary["feasible"]
    assert not again.findings["code"].str.startswith("survey").any()


def test_spans_leave_room_for_pegging_and_the_plan_keeps_the_true_limits(folder, plan):
    assert plan.lv_lines["length_m"].max() <= 45 - 3 + 0.01
    assert plan.service_drops["length_m"].max() <= 30 - 1.5 + 0.01
    assert plan.summary["settings"]["graph"]["max_span_m"] == 45
    assert total(pseeds_gis.evaluate(folder)) == pytest.approx(total(plan), abs=0.005)


def test_poles_that_stand_need_no_room_for_pegging():
    poles = table([Point(x, 4.5) for x in range(0, 177, 44)], existing=True)
    plan = pseeds_gis.plan(**road(), poles=poles, preset="overhead-400", settings=QUICK)
    assert (plan.lv_lines["length_m"].round() == 44).sum() >= 3


def test_the_tolerance_gives_way_to_a_customer_whom_only_a_full_span_reaches():
    """A river is wider than a shortened span, and no transformer may stand beyond it."""
    scene = {
        "customers": table([Point(20, 16), Point(200, 16)], kva=1.5),
        "obstacles": table([box(80, -300, 108, 300)], crossing_cost=1.0),
        "sites": table([Point(20, 0)]),
        "mv": road()["mv"],
    }
    settings = QUICK | {"construction.pegging_m": 10}
    plan = pseeds_gis.plan(**scene, preset="overhead-400", settings=settings)
    assert plan.customers["served"].all() and len(said(plan, "pegging_given_up")) == 1


def test_a_scatter_moves_every_pole_and_breaks_nothing(folder, plan, tmp_path):
    pegs = scattered(plan)
    checked = pseeds_gis.evaluate(folder, survey=pegs.assign(elevation=100.0 + pegs.index / 10))
    assert_at_pegs(checked, pegs)
    levels_m = checked.nodes.set_index("pole_no").loc[pegs["pole_no"], "ground_m"]
    assert levels_m.to_numpy() == pytest.approx(100.0 + pegs.index / 10)
    assert checked.summary["feasible"] and checked.ruled_out.empty
    assert {note["code"] for note in checked.summary["edits"]} == {"survey_applied"}
    poles = checked.nodes.union_all()
    for ends in (checked.lv_lines.boundary.explode(), checked.transformers.geometry):
        assert ends.distance(poles).max() < 0.01
    assert_stable(checked, tmp_path / "checked")


def test_the_plans_own_gpx_is_a_survey_that_changes_nothing(folder, plan, tmp_path):
    (gpx,) = plan.export("gpx", tmp_path)
    checked = pseeds_gis.evaluate(folder, survey=gpx)
    assert [note["code"] for note in checked.summary["edits"]] == ["survey_applied"]
    assert total(checked) == pytest.approx(total(plan), abs=0.005) and checked.nodes["pinned"].all()


@pytest.mark.parametrize(("crs", "given"), [("EPSG:4326", None), (UTM, None), ("EPSG:3857", "EPSG:3857")])
def test_a_table_without_a_crs(folder, plan, tmp_path, crs, given):
    pegs, file = scattered(plan), tmp_path / "pegs.csv"
    ids = plan.nodes.set_index("pole_no").loc[pegs["pole_no"], "node_id"].to_numpy()
    pd.DataFrame(pegs.to_crs(crs).get_coordinates()).assign(node_id=ids, z=12.5).to_csv(file, index=False)
    checked = pseeds_gis.evaluate(folder, survey=file, crs=given)
    assert_at_pegs(checked, pegs)
    assert (checked.nodes["ground_m"] == 12.5).all()


def test_missing_extra_repeated_and_far_poles_are_listed(folder, plan):
    pegs = scattered(plan, 0.5)
    lacking, twice, far, stray = pegs["pole_no"][:4]
    pegs.loc[2, "geometry"] = shapely.affinity.translate(pegs.geometry[2], 0, 8)
    pegs.loc[3, "geometry"] = shapely.affinity.translate(pegs.geometry[3], 0, 900)
    more = pegs.iloc[[1, 1]].assign(pole_no=[twice.lower(), "well"])
    more = more.set_geometry(more.translate(1, 0))
    pegs = pd.concat([pegs[1:], more])
    checked = pseeds_gis.evaluate(folder, survey=pegs.set_geometry(pegs.force_3d(50.0)))
    number = dict(zip(plan.nodes["node_id"], plan.nodes["pole_no"], strict=True))
    for code, names in (("missing", {lacking}), ("twice", {twice}), ("far_off", {far, stray})):
        assert set(said(checked, f"survey_{code}")["feature"].map(number)) == names
    assert said(checked, "survey_extra")["feature"].tolist() == ["well"]
    nodes = checked.nodes.set_index("pole_no")
    assert set(nodes.index[~nodes["pinned"]]) == {lacking, stray} and nodes["ground_m"][far] == 50
    assert nodes.geometry[twice].distance(more.geometry.iloc[0]) < 0.01


def test_what_is_no_survey_of_the_plan_is_refused(folder, plan):
    pegs = scattered(plan)
    for survey, code in (
        (pegs.assign(pole_no="other"), "survey_unmatched"),
        (pegs.set_geometry(pegs.translate(5000, 0)), "survey_unmatched"),
        (pegs.rename(columns={"pole_no": "colour"}), "survey_unreadable"),
        (pegs[:0], "survey_unreadable"),
    ):
        with pytest.raises(InputError) as refusal:
            pseeds_gis.evaluate(folder, survey=survey)
        assert refusal.value.findings[0].code == code
    with pytest.raises(InputError, match="--start-from"):
        pseeds_gis.plan(**road(), survey=pegs)


def test_a_span_that_became_too_long_gets_a_further_pole(folder, plan, tmp_path):
    pegs = scattered(plan, 0.5)
    last = pegs.geometry.x.idxmax()
    pegs.loc[last, "geometry"] = shapely.affinity.translate(pegs.geometry[last], 18, 0)
    assert len(said(pseeds_gis.evaluate(folder, survey=pegs), "edit_span_too_long"))
    copy = shutil.copytree(folder, tmp_path / "plan")
    pegs.to_file(copy / "pegs.geojson")
    arguments = ["plan", copy, "--survey", copy / "pegs.geojson", "-o", tmp_path / "mended", "-q"]
    assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0
    mended = pseeds_gis.load(tmp_path / "mended")
    assert_at_pegs(mended, pegs)
    assert mended.lv_lines["length_m"].max() <= 45 and mended.service_drops["length_m"].max() <= 30
    assert said(mended, "edit_span_too_long").empty
    assert len(said(mended, "survey_pole_added")) == len(mended.nodes) - len(plan.nodes) > 0
    assert_stable(mended, tmp_path / "again")


def test_a_drop_that_its_peg_puts_over_a_roof_ends_at_another_point_of_the_wall(tmp_path):
    """The shed hides the house's near corner from the peg, but not from the pole's first place."""
    house, shed = box(-4, 16, 8, 24), box(-6, 8, -2.5, 11)
    first = pseeds_gis.plan(
        customers=table([house, shed], cust_id=["house", "shed"], kva=1.0),
        poles=table([Point(0, 0)]),
        preset="overhead-400",
        settings=QUICK,
    )
    folder, pegs = first.write(tmp_path / "plan"), scattered(first, 0)
    pegs["geometry"] = pegs.translate(-7, 0)
    assert said(first, "drop_over_roof").empty
    assert len(said(pseeds_gis.evaluate(folder, survey=pegs), "drop_over_roof")) == 1
    mended = pseeds_gis.plan(folder, survey=pegs)
    drop = mended.service_drops.to_crs(UTM).set_index("cust_id").geometry["house"]
    house, shed = table([house, shed]).geometry
    assert said(mended, "drop_over_roof").empty and drop.distance(house) < 0.01 < drop.distance(shed)
    assert_stable(mended, tmp_path / "again")


def test_only_the_circuit_that_breaks_a_limit_is_searched(tmp_path):
    homes = [Point(x + start, 16) for start in (0, 1500) for x in range(20, 260, 40)]
    first = pseeds_gis.plan(
        customers=table(homes, kva=[6.0] * 6 + [0.3] * 6),
        streets=table([LineString([(start, 0), (start + 260, 0)]) for start in (0, 1500)]),
        mv=table([LineString([(start - 8, -40), (start - 8, 40)]) for start in (0, 1500)]),
        settings=QUICK | {"construction.pegging_m": 0.5},
    )
    folder, pegs = first.write(tmp_path / "plan"), scattered(first, 0.2)
    limit = {"network.max_drop_pct": 0.9 * first.summary["after"]["max_drop_pct"]}
    assert not pseeds_gis.evaluate(folder, survey=pegs, settings=limit).summary["feasible"]
    mended = pseeds_gis.plan(folder, survey=pegs, settings=limit)
    assert mended.summary["feasible"] and mended.findings["message"].str.contains("1 of 2 circuits").any()
    assert_at_pegs(mended, pegs)
    east = box(X + 1000, Y - 500, X + 2500, Y + 500)
    before, after = (
        p.lv_lines.clip(east).set_index("line_id")["conductor"].to_dict() for p in (first, mended)
    )
    assert before == after != {}


def test_with_layers_the_survey_is_of_the_start_and_standing_poles_stay_so(tmp_path):
    poles = table([Point(x, 4.5) for x in (0, 40, 80)], existing=True)
    scene = road() | {"poles": poles, "preset": "overhead-400"}
    first = pseeds_gis.plan(**scene, settings=QUICK)
    start, pegs = {"search.start_from": str(first.write(tmp_path / "plan"))}, scattered(first)
    again = pseeds_gis.plan(**scene, survey=pegs, settings=QUICK | start)
    assert_at_pegs(again, pegs)
    assert again.summary["feasible"]
    assert sorted(again.nodes["action"]) == sorted(first.nodes["action"]) and "keep" in set(
        again.nodes["action"]
    )


@pytest.mark.parametrize(
    ("place", "kva"),
    [
        ("swellendam/township.gpkg", 1.5),
        ("butiama/Butiama.geojson", 0.5),
        ("neudrossenfeld/village.gpkg", 2.0),
    ],
)
def test_real_plans_bear_a_scatter(data, tmp_path, place, kva):
    settings = {"search.effort": 0.05, "search.workers": 1}
    plan = pseeds_gis.plan(data / place, kva=kva, preset="overhead-400", settings=settings)
    folder, pegs = plan.write(tmp_path / "plan"), scattered(plan)
    checked = pseeds_gis.evaluate(folder, survey=pegs)
    assert_at_pegs(checked, pegs)
    faults = checked.findings[checked.findings["severity"] != "info"]
    faults = faults[faults["layer"].isin(["lv_lines", "mv_lines"]) | (faults["code"] == "spans_clash")]
    assert len(faults.drop_duplicates(["layer", "feature"])) <= 0.02 * (
        len(checked.lv_lines) + len(checked.mv_lines)
    )
    mended = pseeds_gis.plan(folder, survey=pegs)
    assert_at_pegs(mended, pegs)
    assert mended.summary["feasible"] and total(mended) <= 1.02 * total(plan)
