"""Footprints that are given twice or are too small, and streets that are raw traces."""

import numpy as np
import pytest
import shapely

from tests.read.town import X, Y, codes, customers, house, layer, line, read, write_container


def said(layers, code):
    return [finding.message for finding in layers.findings if finding.code == code]


def village(**demand):
    roofs = {
        "home": house(0, 0), "copy": house(1, 1, 7), "terrace": house(7.5, 0), "latrine": house(30, 0, 1.5),
        "kiosk": house(40, 0, 2), "pump": house(50, 0, 2), "flat 1": house(60, 0), "flat 2": house(60, 0),
    }  # fmt: skip
    table = layer(roofs.values(), cust_id=list(roofs), kva=[None] * 5 + [3, 1, 1])
    table["class"] = np.where(table["cust_id"] == "kiosk", "shop", "")
    return read(customers=table, settings={"demand": {"kva": 1, "by_class": {"shop": 2}, **demand}})


def test_by_default_they_are_named_and_stay_customers():
    layers = village()
    assert len(layers.customers) == 8
    (small,), (twice,) = said(layers, "footprints_small"), said(layers, "footprints_twice")
    assert "(1: latrine)" in small and "(2: copy, flat 2)" in twice


def test_the_settings_leave_out_only_those_with_no_demand_of_their_own():
    layers = village(least_area_m2=5, merge_footprints=True)
    assert set(layers.customers["cust_id"]) == {"home", "terrace", "kiosk", "pump", "flat 1", "flat 2"}
    assert "(1: latrine)" in said(layers, "footprints_small")[0]
    assert "left out (1: copy)" in said(layers, "footprints_twice")[0]
    assert 2.25 in layers.buildings.area.round(2).tolist()


def test_a_least_area_of_zero_confirms_them():
    assert said(village(least_area_m2=0), "footprints_small") == []


@pytest.mark.parametrize("order", [1, -1])
def test_two_sources_of_one_town_in_different_crs(tmp_path, order):
    mapped = layer([house(20 * k, 0) for k in range(4)], cust_id=list("abcd"))
    detected = layer([house(20 * k + 0.8, -1, 7.5) for k in range(2, 6)], cust_id=list("wxyz")).to_crs(4326)
    file = write_container(tmp_path / "town.gpkg", {"mapped": mapped, "detected": detected})
    specs = [{"file": str(file), "layer": name} for name in ("mapped", "detected")[::order]]
    layers = read(settings={"layers": {"customers": specs}, "demand": {"kva": 1, "merge_footprints": True}})
    assert layers.customers["cust_id"].tolist() == list("abcdyz")


@pytest.mark.parametrize("error_m", [0.02, 0.5, 4.0])
def test_a_trace_of_100_000_vertices_becomes_its_street(error_m):
    street = line((0, 0), (300, 0), (300, 200))
    xy = shapely.get_coordinates(shapely.segmentize(street, 0.005))
    xy[1:-1] += np.random.default_rng(1).normal(0, error_m, (len(xy) - 2, 2))
    layers = read(customers=customers(), streets=layer([shapely.LineString(xy)]))
    (found,) = layers.streets.to_crs(customers().crs).geometry
    assert len(found.coords) < 1500 and found.is_simple and "trace_smoothed" in codes(layers.findings)
    assert found.length == pytest.approx(500, rel=0.05) and found.hausdorff_distance(street) < 2


def test_a_long_winding_street_is_left_as_drawn():
    along = np.arange(0, 6000, 3.0)
    street = shapely.LineString(np.column_stack([X + along / 2, Y + 40 * np.sin(along / 30)]))
    layers = read(customers=customers(), streets=layer([street]))
    assert len(layers.streets.geometry[0].coords) == 2000
