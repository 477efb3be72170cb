import geopandas as gpd
import numpy as np
import pytest
import shapely

import pseeds_gis
from testbed.towns import CENTRE, CRS
from tests.planning.assess.checks import found
from tests.planning.tender.town import QUICK, typed, write_town
from tests.write.outcomes import refused

EAST, NORTH = CENTRE


def halves(file, east=EAST):
    boxes = [shapely.box(east + x, NORTH - 900, east + x + 900, NORTH + 900) for x in (-900, 0)]
    gpd.GeoDataFrame({"Name": ["West", "East"]}, geometry=boxes, crs=CRS).to_crs(4326).to_file(file)
    return {"lots.file": str(file)}


def test_each_circuit_is_a_lot_unless_the_planner_types_another(folder):
    (node,) = typed(folder, "nodes", [5], lot="Special")
    pseeds_gis.evaluate(folder).write(folder, overwrite=True)
    plan = pseeds_gis.evaluate(folder)
    nodes = plan.nodes.set_index("node_id")
    assert nodes["lot"].pop(node) == "Special"
    others = nodes.drop(node)
    assert ((others["lot"] == others["trafo_id"]) | (others["trafo_id"] == "")).all()
    assert set(others["lot"]) == set(plan.transformers["trafo_id"])


def test_polygons_divide_the_work_and_a_stored_plan_outlives_them(folder, tmp_path):
    plan = pseeds_gis.evaluate(folder, settings=halves(tmp_path / "lots.geojson"))
    assert plan.nodes["lot"].tolist() == np.where(plan.nodes.geometry.x < EAST, "West", "East").tolist()
    plan.write(folder, overwrite=True)
    (tmp_path / "lots.geojson").unlink()
    again = pseeds_gis.evaluate(folder)
    assert again.nodes["lot"].tolist() == plan.nodes["lot"].tolist()
    assert found(again, "lots_kept") == [""]


def test_polygons_that_cannot_be_used_are_refused(folder, tmp_path):
    for settings, cause in (
        ({"lots.file": str(tmp_path / "typo.gpkg")}, "no such file"),
        (halves(tmp_path / "far.geojson", EAST + 50_000), "near a customer"),
        (halves(tmp_path / "lots.geojson") | {"lots.column": "contract"}, "Choose from Name"),
    ):
        with refused("lots_unreadable", cause):
            pseeds_gis.evaluate(folder, settings=settings)


@pytest.mark.parametrize("parcels", [False, True])
def test_a_column_of_the_customers_gives_lots_unless_it_numbers_parcels(tmp_path, parcels):
    def lots(table):
        return table["cust_id"] if parcels else np.where(table.centroid.y > NORTH, "N", "S")

    plan = pseeds_gis.plan(write_town(tmp_path, lot=lots), settings=QUICK)
    assert set(plan.nodes["lot"]) == set(plan.service_drops["lot"]) == ({""} if parcels else {"N", "S"})
    assert plan.customers["lot"].nunique() == (130 if parcels else 2)
    assert bool(found(plan, "lots_are_parcels")) == parcels
    if not parcels:
        far = plan.nodes[(plan.nodes.geometry.y - NORTH).abs() > 100]
        assert ((far["lot"] == "N") == (far.geometry.y > NORTH)).all()
