import geopandas as gpd
import numpy as np
import pytest
from pyproj import Geod

from pseeds_gis.schema.findings import InputError
from tests.read.town import by_id, mapped, read, snapshot

DEMAND = {"demand": {"kva": 1.5}}


def test_every_sample_of_a_format_is_read_or_refused_with_its_cause(data, engine):
    before = snapshot(data / "formats")
    read_well = set()
    for path in sorted(p for p in before if p.suffix in (".shp", ".gpkg", ".json", ".kmz", ".zip")):
        try:
            read(path, settings=DEMAND | {"io": engine["io"] | {"crs": "local", "max_extent_km": 1000}})
            read_well.add(path.name)
        except InputError as error:
            assert "file_unreadable" not in {finding.code for finding in error.findings}, path
    assert {"latin1.shp", "big5.shp", "3dpoints.shp", "Oregon_customCRS.gpkg"} <= read_well
    assert snapshot(data / "formats") == before


@pytest.mark.parametrize("crs", [4326, 3857, 32734])
def test_the_township_has_its_ground_lengths_in_any_crs(data, crs):
    homes, streets = (
        gpd.read_file(data / "swellendam/township.gpkg", layer=n) for n in ("buildings", "streets")
    )
    layers = read(customers=homes.to_crs(crs), streets=streets.to_crs(crs), settings=DEMAND)
    expected_m = [Geod(ellps="WGS84").geometry_length(shape) for shape in streets.geometry]
    assert np.sort(layers.streets.length) == pytest.approx(np.sort(expected_m), abs=0.005)
    assert len(layers.customers) == 1182


def test_obstacles_with_a_stale_index_are_whole(data, engine):
    folder = data / "swellendam"
    layers = read(folder / "township.gpkg", obstacles=folder / "water.shp", settings=DEMAND | engine)
    assert len(layers.obstacles) == 37


def test_the_neighbourhood_by_parcel(data):
    path = data / "duitama/neighbourhood.gpkg"
    parcels = gpd.read_file(path, layer="buildings").parcel
    layers = read(path, settings=DEMAND | mapped("customers", group_by="parcel"))
    assert len(layers.customers) == parcels.nunique() + parcels.isna().sum()
    assert layers.customers.is_valid.all() and len(layers.buildings) == 1617


def test_a_village_in_one_file(data):
    assert set(by_id(read(data / "butiama/Butiama.geojson", settings=DEMAND)).index) == {
        str(n) for n in range(1, 244)
    }
