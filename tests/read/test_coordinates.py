import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from tests.read.town import (
    UTM,
    X,
    Y,
    assert_same,
    at,
    codes,
    customers,
    faults,
    layer,
    line,
    mapped,
    read,
    town,
    write_town,
)

FEET = "+proj=utm +zone=18 +datum=WGS84 +units=us-ft"


def _in(crs):
    return {name: table.to_crs(crs) for name, table in town().items()}


def _swapped(table):
    return table.set_geometry(shapely.transform(table.geometry.values, lambda xy: xy[:, ::-1]), crs=table.crs)


def _with(table, shape, **columns):
    return pd.concat([table, layer([shape], **columns).set_crs(table.crs, allow_override=True)])


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3116", "EPSG:4979", FEET])
def test_the_town_is_the_same_in_any_crs(tmp_path, clean, engine, crs):
    layers = read(write_town(tmp_path, ".gpkg", _in(crs)), settings=engine)
    assert_same(layers, clean, within_m=0.002)
    assert layers.output_crs.is_geographic == (crs in ("EPSG:4326", "EPSG:4979"))


def test_each_layer_may_have_its_own_crs(tmp_path, clean):
    systems = ("EPSG:3857", "EPSG:4326", FEET, "EPSG:3116")
    mixed = {name: table.to_crs(crs) for (name, table), crs in zip(town().items(), systems, strict=True)}
    layers = read(write_town(tmp_path, layers=mixed))
    assert_same(layers, clean, within_m=0.002)
    assert layers.output_crs.to_epsg() == 3857


@pytest.mark.parametrize(("lon", "lat"), [(24.9, 69.6), (179.9995, -16.8), (-73.0, 5.8)])
def test_lengths_are_geodesic_even_from_web_mercator(lon, lat):
    east = (lon + 0.002 + 180) % 360 - 180
    street = layer([shapely.LineString([(lon, lat), (east, lat + 0.001)])]).set_crs(4326, allow_override=True)
    homes = layer(shapely.points([lon, east], [lat, lat]), kva=[1, 1]).set_crs(4326, allow_override=True)
    layers = read(customers=homes.to_crs(3857), streets=street.to_crs(3857))
    expected_m = Geod(ellps="WGS84").inv(lon, lat, east, lat + 0.001)[2]
    assert layers.streets.length[0] == pytest.approx(expected_m, rel=1e-4)


@pytest.mark.parametrize(("name", "unit_m"), [("local", 1.0), ("local-ft", 0.3048)])
def test_a_local_grid_is_scaled_to_metres(tmp_path, name, unit_m):
    plain = {
        n: t.set_geometry(t.translate(-X - 12, -Y - 9)).set_crs(None, allow_override=True)
        for n, t in town().items()
    }
    layers = read(settings={"io": {"crs": name}}, **plain)
    assert layers.streets.length.sum() == pytest.approx(town()["streets"].length.sum() * unit_m, abs=0.005)
    assert layers.customers.geometry[0].coords[0] == (0, 0)
    labelled = {n: table.set_crs(layers.output_crs) for n, table in plain.items()}
    assert_same(read(write_town(tmp_path, layers=labelled)), layers)


def test_a_local_grid_does_not_mix_with_the_earth():
    local = mapped("streets", crs="local")
    assert codes(faults(settings=local, **town())) == ["crs_incompatible"]
    assert codes(faults(settings={"output": {"crs": "local"}}, **town())) == ["crs_incompatible"]


def test_the_default_crs_does_not_replace_a_layers_own(clean):
    assert_same(read(settings={"io": {"crs": "EPSG:3857"}}, **town()), clean)


def test_an_unknown_crs():
    assert codes(faults(settings={"output": {"crs": "EPSG:99999999"}}, **town())) == ["crs_unknown"]


@pytest.mark.parametrize(("true", "claimed"), [(UTM, 4326), (4326, UTM)])
def test_a_crs_that_cannot_be_right_is_refused_and_can_be_replaced(clean, true, claimed):
    layers = town() | {"customers": customers().to_crs(true).set_crs(claimed, allow_override=True)}
    assert codes(faults(**layers)) == ["crs_mismatch"]
    assert_same(read(settings=mapped("customers", crs=str(true)), **layers), clean, within_m=0.002)


def test_a_place_far_outside_its_crs_is_doubted():
    assert codes(
        read(customers=customers().to_crs(4326).set_crs(4674, allow_override=True).pipe(_swapped)).findings
    ) == ["crs_doubtful"]


@pytest.mark.parametrize("role", ["customers", "streets"])
def test_a_layer_with_latitude_and_longitude_swapped(clean, role):
    layers = town() | {role: _swapped(town()[role].to_crs(4326))}
    assert set(codes(faults(**layers))) == {"coordinates_swapped"}
    assert_same(read(settings=mapped(role, swap_xy=True), **layers), clean, within_m=0.002)


def test_a_latitude_beyond_the_pole_is_a_swap():
    homes = layer([shapely.Point(14.6, 121.0)], kva=[1]).set_crs(4326, allow_override=True)
    assert codes(faults(customers=homes)) == ["coordinates_swapped"]


def test_one_swapped_customer_is_named():
    homes = _with(customers().to_crs(4326), shapely.Point(5.82, -73.03), cust_id=["odd"], kva=[1])
    (fault,) = faults(customers=homes)
    assert (fault.code, fault.feature) == ("beyond_extent", "odd") and "swapped" in fault.message


@pytest.mark.parametrize("crs", [4326, UTM])
def test_a_point_at_the_origin_is_an_unknown_position(clean, crs):
    layers = _in(crs)
    homes = _with(layers["customers"], shapely.Point(0, 0), cust_id=["lost"], kva=[1])
    assert [(f.code, f.feature) for f in faults(customers=homes)] == [("point_at_origin", "lost")]
    found = read(**layers | {"poles": _with(layers["poles"], shapely.Point(0, 0), pole_id=["04"])})
    assert_same(found, clean, within_m=0.002)
    assert codes(found.findings) == ["point_at_origin"]


def test_layers_that_do_not_overlap():
    streets = town()["streets"]
    (fault,) = faults(customers=customers(), streets=streets.set_geometry(streets.translate(0, 40_000)))
    assert fault.code == "layers_apart" and "39.9 km" in fault.message
    near = read(customers=customers(), streets=streets.set_geometry(streets.translate(0, 3_000)))
    assert codes(near.findings) == ["layers_apart"]


def test_a_stray_vertex_is_refused_before_it_makes_poles():
    streets = _with(town()["streets"], line((0, 0), (0, -644_000)), street_id=["slip"])
    assert [(f.code, f.feature) for f in faults(**town() | {"streets": streets})] == [
        ("beyond_extent", "slip")
    ]


def test_the_roads_of_a_whole_region_are_clipped():
    highway = line(*[(x, 500) for x in np.arange(0, 300_001, 10_000)])
    streets = _with(_with(town()["streets"], highway), line((0, 400_000), (90, 400_000)))
    layers = read(**town() | {"streets": streets})
    assert len(layers.streets) == 3 and layers.streets.length.max() == pytest.approx(100_000, rel=0.02)
    assert codes(layers.findings) == ["layer_clipped"]


def test_the_extent_can_be_raised():
    homes = _with(customers(), at(150_000, 0), cust_id=["far"], kva=[1])
    assert codes(faults(customers=homes)) == ["beyond_extent"]
    assert len(read(customers=homes, settings={"io": {"max_extent_km": 400}}).customers) == 6
