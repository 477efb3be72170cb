"""Structures in whole plans: their prices, edits, the poles that stand, and the outputs."""

import shutil

import geopandas as gpd
import pytest
import shapely

import pseeds_gis
from testbed.pdf_pages import read_pages
from testbed.referee.structures import check_structures
from tests.construction.site import crossroads, layer
from tests.construction.structures.hills import lane, quick
from tests.graph.scenes import house, line
from tests.study.edits.editor import Editor


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    supply = {"mv": layer([line((-200, -100), (-200, 100))])}
    return quick(crossroads() | supply).write(tmp_path_factory.mktemp("town") / "plan")


@pytest.fixture
def folder(planned, tmp_path):
    return shutil.copytree(planned, tmp_path / "plan")


def total(plan):
    return pytest.approx(plan.summary["cost"]["total"], abs=0.005)


def pole(plan, name):
    return plan.nodes.set_index("node_id").loc[name]


def errors(plan):
    found = plan.findings[plan.findings["severity"] == "error"]
    return set(zip(found["code"], found["feature"], strict=True))


def test_a_plan_holds_and_pays_for_each_pole_stay_and_strut(planned):
    summary, plan = check_structures(planned).summary, pseeds_gis.load(planned)
    price, new = (
        {row["name"]: row["cost"] for row in summary["catalogue"]["poles"]},
        plan.nodes.query("action == 'new'"),
    )
    assert summary["feasible"] and new["pole_type"].nunique() > 2
    assert summary["cost"]["terms"]["poles"] == pytest.approx(new["pole_type"].map(price).sum())
    assert summary["cost"]["terms"]["stays"] == pytest.approx(
        150 * new["stays"].sum() + 250 * new["struts"].sum()
    )
    assert plan.works["cost"].sum() == pytest.approx(summary["cost"]["investment"])
    again = pseeds_gis.evaluate(planned)
    assert again.summary["cost"]["total"] == total(plan) and not again.summary["edits"]


def test_poles_are_priced_in_proportion_to_the_lightest(planned):
    plan, dearer = pseeds_gis.load(planned), pseeds_gis.evaluate(planned, settings={"costs.pole": 600})
    assert [row["cost"] for row in dearer.summary["catalogue"]["poles"]] == pytest.approx(
        [2 * row["cost"] for row in plan.summary["catalogue"]["poles"]]
    )


def test_a_type_that_is_set_is_kept_through_a_search_and_into_the_next_stage(folder, tmp_path):
    name = pseeds_gis.load(folder).nodes.query("pole_type == '9 m 1.5 kN'")["node_id"].iat[0]
    Editor(folder).set("nodes", name, pole_type="13 m 8 kN", ground_m=12.0)
    again = pseeds_gis.evaluate(folder).write(tmp_path / "again")
    for plan in (pseeds_gis.evaluate(again), pseeds_gis.plan(again), pseeds_gis.evaluate(built=again)):
        assert pole(plan, name)[["pole_type", "ground_m"]].tolist() == ["13 m 8 kN", 12.0]
    Editor(again).set("nodes", name, pole_type="")
    assert pole(pseeds_gis.evaluate(again), name)["pole_type"].startswith("9 m")


def test_a_type_that_is_too_weak_or_is_not_sold_is_said(folder):
    name = pseeds_gis.load(folder).transformers["node_id"].iat[0]
    Editor(folder).set("nodes", name, pole_type="9 m 1.5 kN")
    plan = pseeds_gis.evaluate(folder, settings={"construction.wind_pa": 2500})
    assert {("pole_overloaded", name), ("pole_unfit", name)} <= errors(plan)
    assert pole(plan, name)["util_pct"] > 100
    Editor(folder).set("nodes", name, pole_type="oak")
    with pytest.raises(pseeds_gis.InputError, match="no pole 'oak'"):
        pseeds_gis.evaluate(folder)


def test_a_pole_that_is_moved_into_a_building_makes_the_plan_infeasible(folder):
    nodes, houses = (gpd.read_file(folder / "plan.gpkg", layer=name) for name in ("nodes", "buildings"))
    row = nodes.query("action == 'new'").distance(houses.geometry[0]).idxmin()
    nodes.loc[row, "geometry"] = houses.geometry[0].centroid
    nodes.to_file(folder / "plan.gpkg", layer="nodes")
    plan = pseeds_gis.evaluate(folder)
    assert ("pole_in_building", nodes["node_id"][row]) in errors(plan) and not plan.summary["feasible"]


@pytest.mark.parametrize(("limits", "mounting"), [((1, 315), "two_poles"), ((1, 1), "plinth")])
def test_a_transformer_gets_the_structure_of_its_size(planned, limits, mounting):
    keys = ("construction.one_pole_kva", "construction.two_poles_kva")
    plan = pseeds_gis.evaluate(planned, settings=dict(zip(keys, limits, strict=True)))
    price = {row["name"]: row["cost"] for row in plan.summary["catalogue"]["poles"]}
    assert set(pseeds_gis.load(planned).transformers["mounting"]) == {"pole"}
    assert set(plan.transformers["mounting"]) == {mounting}
    for name in plan.transformers["node_id"]:
        at = pole(plan, name)
        assert at["mount_cst"] == (price[at["pole_type"]] if mounting == "two_poles" else 5000)


def test_poles_that_stand_are_checked_or_replaced_or_listed(tmp_path):
    def planned_on(kind):
        poles = layer(shapely.points([(x, 4) for x in range(-120, 121, 40)]), pole_type=[kind] * 7)
        plan = quick(lane() | {"poles": poles}, **{"construction.wind_pa": 1200})
        assert plan.summary["feasible"] and plan.works["cost"].sum() == pytest.approx(
            plan.summary["cost"]["investment"]
        )
        return plan, plan.nodes[plan.nodes["action"] != "new"]

    plan, stood = planned_on("timber")
    assert stood["util_pct"].isna().all() and (stood["load_kn"] > 0).all()
    assert set(plan.findings.query("code == 'pole_unchecked'")["feature"]) == set(stood["node_id"])
    plan, stood = planned_on("13 m 20 kN")
    assert (stood["action"] == "keep").all() and stood["util_pct"].between(1, 100).all()
    plan, stood = planned_on("9 m 1.5 kN")
    assert (stood["action"] == "replace").any() and (stood["util_pct"] <= 100).all()
    again = pseeds_gis.evaluate(plan.write(tmp_path / "plan"))
    assert again.summary["cost"]["total"] == total(plan) and not again.summary["edits"]
    assert plan.export("xlsx", tmp_path / "bill")


def test_catalogues_of_the_users_own(tmp_path):
    (tmp_path / "poles.csv").write_text("name,length_m,top_kn,cost\nW10,10,4,200\nW12,12,10,350\n")
    (tmp_path / "cables.csv").write_text("name,r_ohm_km,ampacity_a,cost_m\nAl 70,0.443,187,10\n")
    files = {
        "catalogue.poles": str(tmp_path / "poles.csv"),
        "catalogue.conductors": str(tmp_path / "cables.csv"),
    }
    plan = quick(lane(), **files)
    assert set(plan.nodes["pole_type"]) == {"W10", "W12"}
    assert (plan.findings["code"] == "cables_estimated").sum() == 1
    cable = plan.summary["catalogue"]["conductors"][0]
    assert [cable[name] for name in ("kg_m", "diam_mm", "max_kn")] == pytest.approx([1.01, 34, 8.9], rel=0.05)
    check_structures(plan.write(tmp_path / "plan"))


def test_the_exact_price_keeps_to_a_budget():
    houses = {"customers": layer([house(x, 13) for x in range(-130, 131, 26)])}
    scene, gale = lane() | houses, {"construction.wind_pa": 1500}
    budget = quick(scene, **gale).summary["cost"]["investment"] - 100
    plan = quick(scene, **gale, **{"economics.budget": budget, "economics.customers_may_wait": True})
    assert plan.summary["cost"]["investment"] <= budget and not any(
        code == "over_budget" for code, _ in errors(plan)
    )
    assert plan.customers["served"].any()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_report_and_the_map_show_them(planned, tmp_path):
    plan = pseeds_gis.load(planned)
    text = " ".join(page.text for page in read_pages(*plan.export("pdf", tmp_path)))
    span = plan.lv_lines.iloc[0]
    for words in (
        "Profiles",
        "Stringing table",
        "Transformers' poles",
        span["section"],
        f"{span['string_n']:,.0f} / ",
    ):
        assert words in text
    assert "Strength used" in (planned / "map.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("file", "raster", "kva", "customers"),
    [
        ("neudrossenfeld/village.gpkg", "neudrossenfeld/srtm.tif", 2.0, 718),
        ("butiama/Butiama.geojson", None, 1.0, 243),
        ("swellendam/township.gpkg", None, 1.5, 1182),
    ],
)
def test_real_places(data, tmp_path, file, raster, kva, customers):
    raster, settings = raster and data / raster, {"search.effort": 0.02, "search.workers": 1}
    plan = pseeds_gis.plan(data / file, preset="overhead-400", kva=kva, elevation=raster, settings=settings)
    summary = check_structures(plan.write(tmp_path / "plan"), raster).summary
    assert summary["feasible"] and summary["customers"]["served"] == customers
    assert pseeds_gis.evaluate(tmp_path / "plan").summary["cost"]["total"] == total(plan)
