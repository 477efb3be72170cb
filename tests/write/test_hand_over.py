"""What is handed over for a plan that was searched with every rule on, held against the plan's layers."""

import ezdxf
import geopandas as gpd
import gpxpy
import pytest

import pseeds_gis
from testbed.pdf_pages import read_pages
from tests.write.workbooks import read_sheets

pytestmark = [pytest.mark.xdist_group("hand_over"), pytest.mark.filterwarnings("error::UserWarning")]


@pytest.fixture(scope="module", params=["overhead-400", "underground-400"])
def folder(request, samples, tmp_path_factory):
    """The western third of the barrio."""
    folder = tmp_path_factory.mktemp(request.param)
    customers = gpd.read_file(samples / "barrio" / "customers.shp")
    east = customers.representative_point().x
    customers[east < east.quantile(1 / 3)].to_file(folder / "in.gpkg", layer="customers")
    gpd.read_file(samples / "barrio" / "streets.shp").to_file(folder / "in.gpkg", layer="streets")
    settings = {"search.effort": 0.02, "search.workers": 1}
    plan = pseeds_gis.plan(folder / "in.gpkg", preset=request.param, settings=settings)
    plan.write(folder / "out")
    for format in ("pdf", "xlsx", "dxf", "gpx"):
        plan.export(format, folder / "out")
    return folder / "out"


@pytest.fixture(scope="module")
def plan(folder):
    return pseeds_gis.load(folder)


def test_the_report_shows_every_pole_and_fuse_and_each_rule_holds(folder, plan):
    pages = read_pages(folder / "plan.pdf")
    assert [pair for page in pages for pair in page.overlaps()] == []
    drawn = {word for page in pages if "Legend" in page.strings for word in page.text.split()}
    assert len(plan.fuses) > 0
    assert {*plan.nodes["pole_no"], *plan.fuses["fuse_id"], *plan.transformers["trafo_id"]} <= drawn
    rules = next(page for page in pages if "Worst case" in page.strings)
    assert not {"NOT CHECKED", "BROKEN"} & set(rules.strings)
    weakest = plan.nodes.loc[(plan.nodes["ik_min_a"] / plan.nodes["ik_need_a"]).idxmin()]
    for row in (
        f"Voltage drop at 10% risk {plan.customers['risk_drop'].max():.2f}% ≤ 5.00%",
        f"Winding loading at 10% risk {plan.transformers['risk_load'].max():.1f}% ≤ 100.0%",
        "Fault current at the least margin "
        f"{weakest.ik_min_a:,.0f} A ≥ {weakest.ik_need_a:,.0f} A {weakest.node_id}",
    ):
        assert row in rules.text


def test_the_bill_the_dxf_and_the_waypoints_count_what_the_layers_have(folder, plan):
    sheets, terms = read_sheets(folder / "plan.xlsx"), plan.summary["cost"]["terms"]
    groups = sheets["Bill of materials"].groupby("Group")[["Quantity", "Cost (USD)"]].sum()
    for group in ("Stays", "Fuses", "Trenches"):
        assert groups["Cost (USD)"].get(group, 0) == pytest.approx(terms[group.lower()], abs=0.005)
    assert terms["stays"] + terms["trenches"] > 0
    assert sheets["Prices"]["Assumed"].all()
    space, stays = ezdxf.readfile(folder / "dxf" / "plan.dxf").modelspace(), plan.nodes["stays"].sum()
    assert len(space.query('INSERT[name=="STAY"]')) == sheets["Staking sheet"]["Stays"].sum() == stays
    assert len(space.query('INSERT[name=="FUSE"]')) == groups["Quantity"]["Fuses"] == len(plan.fuses)
    waypoints = gpxpy.parse((folder / "plan.gpx").read_text("utf-8")).waypoints
    poles = [point.name for point in waypoints if "bend" not in point.description]
    assert sorted(poles) == sorted(set(plan.nodes["pole_no"]))
