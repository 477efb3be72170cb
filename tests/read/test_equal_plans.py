"""Forms that do not change the content give the clean file's plan, through the whole pipeline."""

import geopandas as gpd
import pytest

import pseeds_gis
from tests.read.town import as_rows, write_container, write_town

NAMES = {"customers": "usuarios", "streets": "calles", "poles": "postes", "sites": "sitios"}


def plan(source, **settings):
    return pseeds_gis.plan(source, seed=1, settings={"search.effort": 0.05, "search.workers": 1, **settings})


@pytest.fixture(scope="module")
def barrio(samples):
    layers = {role: gpd.read_file(samples / "barrio" / f"{role}.shp") for role in NAMES}
    homes = layers["customers"]
    nearest = homes.distance(layers["sites"].geometry[0]).nsmallest(40).index
    return layers | {"customers": homes.loc[nearest]}


@pytest.fixture(scope="module")
def clean_plan(barrio, tmp_path_factory):
    return plan(write_town(tmp_path_factory.mktemp("clean"), layers=barrio))


def shuffled_in_spanish(layers, folder):
    renamed = {NAMES[role]: table.sample(frac=1, random_state=3) for role, table in layers.items()}
    return plan(write_container(folder / "barrio.gpkg", renamed))


def spreadsheets(layers, folder):
    layers["streets"].to_file(folder / "CALLES.geojson")
    tables = {
        "customers": layers["customers"].to_wkt(),
        "poles": as_rows(layers["poles"]),
        "sites": as_rows(layers["sites"]),
    }
    for role, table in tables.items():
        table.to_csv(folder / f"{role}.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    return plan(folder, **{"io.crs": layers["customers"].crs.to_string()})


def degrees_with_heights(layers, folder):
    raised = {role: table.set_geometry(table.force_3d(9)).to_crs(4326) for role, table in layers.items()}
    return plan(write_town(folder, ".gpkg", raised))


@pytest.mark.parametrize("form", [shuffled_in_spanish, spreadsheets, degrees_with_heights])
def test_the_plan_equals_the_clean_files(barrio, clean_plan, tmp_path, form):
    found = form(barrio, tmp_path)
    assert found.summary["customers"] == {"total": 40, "served": 40}
    assert found.summary["cost"]["total"] == pytest.approx(clean_plan.summary["cost"]["total"], abs=0.05)
    connections = ["cust_id", "node_id", "trafo_id", "phases"]
    assert found.customers[connections].equals(clean_plan.customers[connections])
