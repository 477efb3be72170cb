"""Real layers, with no preparation but options."""

import geopandas as gpd
import pytest

from tests.cli.village import summary_of

QUICKEST = ("--set", "search.effort=0.02")


def unserved_are_explained(folder):
    table = gpd.read_file(folder / "plan.gpkg", layer="customers")
    findings = gpd.read_file(folder / "plan.gpkg", layer="findings")
    assert set(table["cust_id"][~table["served"]]) <= set(
        findings["feature"][findings["severity"] == "error"]
    )
    assert table["served"].mean() > 0.98
    return len(table)


def test_township_is_served_in_full(pseeds, data, tmp_path):
    pseeds("plan", data / "swellendam/township.gpkg", "--kva", 1.5, "-o", tmp_path, *QUICKEST)
    assert summary_of(tmp_path)["customers"] == {"total": 1182, "served": 1182}


@pytest.mark.parametrize("by_parcel", [False, True])
def test_neighbourhood_by_part_and_by_parcel(pseeds, data, tmp_path, by_parcel):
    file = data / "duitama/neighbourhood.gpkg"
    grouping = ["--set", "layers.customers.group_by=parcel"] * by_parcel
    options = ("--kva", 0.6, "--preset", "colombia-208", *grouping, *QUICKEST)
    pseeds("plan", file, "-o", tmp_path, *options, status=(0, 3))
    parcels = gpd.read_file(file, layer="buildings")["parcel"].fillna("").str.strip()
    expected = parcels[parcels != ""].nunique() + (parcels == "").sum() if by_parcel else len(parcels)
    assert unserved_are_explained(tmp_path) == expected
    assert summary_of(tmp_path)["feasible"]


def test_swellendam_with_rivers_and_water_as_obstacles(pseeds, data, tmp_path):
    folder = data / "swellendam"
    obstacles = ("--obstacles", folder / "rivers.shp", "--obstacles", folder / "water.shp")
    options = ("--kva", 1.5, *obstacles, *QUICKEST)
    pseeds("plan", folder / "training_data.gpkg", "-o", tmp_path, *options, status=(0, 3))
    summary = summary_of(tmp_path)
    assert unserved_are_explained(tmp_path) == 4708 - 29  # less the outbuildings
    assert [entry["role"] for entry in summary["inputs"]].count("obstacles") == 2
    assert summary["feasible"]


def test_village_with_no_streets(pseeds, data, tmp_path):
    pseeds("plan", data / "butiama/Butiama.geojson", "--kva", 0.5, "-o", tmp_path, *QUICKEST, status=(0, 3))
    assert unserved_are_explained(tmp_path) == 243
    assert summary_of(tmp_path)["feasible"]


def test_every_awkward_file_is_read_or_refused_with_its_cause(pseeds, data, tmp_path):
    suffixes = {".shp", ".gpkg", ".json", ".kmz", ".zip"}
    files = [file for file in sorted((data / "formats").rglob("*")) if file.suffix in suffixes]
    assert len(files) == 23
    for index, file in enumerate(files):
        folder = tmp_path / str(index)
        result = pseeds("check", "--customers", file, "--kva", 1, "-o", folder, status=(0, 2, 3))
        if result.exit_code == 2:
            assert file.name in result.stderr
            assert not folder.exists()
        else:
            assert summary_of(folder)["customers"]["total"] > 0
