import math

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from shapely import GeometryCollection, MultiLineString, MultiPoint, MultiPolygon, Polygon

from tests.read.town import (
    UTM,
    X,
    Y,
    assert_same,
    at,
    by_id,
    codes,
    customers,
    faults,
    house,
    layer,
    line,
    mapped,
    read,
    town,
    write_town,
)

_MULTI = {"Point": MultiPoint, "LineString": MultiLineString}
FORMS = {
    "heights": lambda t: t.set_geometry(t.force_3d(2550)),
    "multi-part": lambda t: t.set_geometry([_MULTI[s.geom_type]([s]) for s in t.geometry], crs=UTM),
    "collections": lambda t: t.set_geometry([GeometryCollection([s]) for s in t.geometry], crs=UTM),
    "drawn backwards": lambda t: t.set_geometry(t.reverse()),
    "rows reversed": lambda t: t.iloc[::-1],
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_geometry_changes_nothing(tmp_path, clean, engine, form):
    layers = {name: FORMS[form](table) for name, table in town().items()}
    assert_same(read(write_town(tmp_path, ".gpkg", layers), settings=engine), clean)


def _write_wkb(path, wkb, kind):
    """Through GDAL alone, which keeps measures and curves."""
    pyogrio.raw.write(path, np.array([wkb], dtype=object), [], [], crs=UTM, geometry_type=kind, driver="GPKG")


def test_measures_are_dropped(tmp_path, engine):
    measured = shapely.from_wkt(f"LINESTRING ZM ({X} {Y} 5 0, {X + 30} {Y + 40} 90 1)")
    _write_wkb(
        tmp_path / "streets.gpkg", shapely.to_wkb(measured, flavor="iso", output_dimension=4), "Unknown"
    )
    streets = read(tmp_path, settings=engine, customers=customers()).streets
    assert streets.length[0] == pytest.approx(50, rel=1e-3) and not streets.has_z[0]


def test_a_curve_is_followed(tmp_path, engine):
    points = bytearray(line((0, 0), (50, 50), (100, 0)).wkb)
    points[1] = 8  # the same three points, as a circular string
    _write_wkb(tmp_path / "streets.gpkg", bytes(points), "Unknown")
    streets = read(tmp_path, settings=engine, customers=customers()).streets
    assert streets.length[0] == pytest.approx(50 * math.pi, rel=2e-3)


def test_streets_and_poles_without_a_shape_are_left_out_and_named(tmp_path, clean, engine):
    broken = layer([None, shapely.LineString(), line((5, 5), (5, 5))], street_id=["null", "empty", "dot"])
    layers = town() | {"streets": pd.concat([town()["streets"], broken])}
    found = read(write_town(tmp_path, ".gpkg", layers), settings=engine)
    assert_same(found, clean)
    assert [f.feature for f in found.findings] == ["null", "empty", "dot"]


@pytest.mark.parametrize("shape", [None, shapely.Point(), shapely.Point(math.nan, 3)])
def test_a_customer_without_a_place_is_never_dropped(shape):
    homes = layer([at(0, 0), shape], id=["a", "b"], kva=[1, 1])
    assert [(f.code, f.feature) for f in faults(customers=homes)] == [("geometry_missing", "b")]


def test_customers_are_located_by_their_pole_or_node(tmp_path):
    (tmp_path / "customers.csv").write_text("id,poste,node,kva\na,02,,1\nb,,n2,1\n")
    wires = layer([line((10, 3), (45, 40))], from_node=["n1"], to_node=["n2"])
    layers = read(tmp_path, poles=town()["poles"], existing_lines=wires)
    places = by_id(layers).to_crs(UTM).geometry
    assert places["a"].distance(at(45, 4)) < 0.002 and places["b"].distance(at(45, 40)) < 0.002
    assert layers.output_crs == UTM
    (fault,) = faults(tmp_path, poles=town()["poles"])
    assert fault.feature == "b" and "'n2'" in fault.message


def test_sections_without_geometry_run_between_their_nodes():
    sections = pd.DataFrame({"from": ["01"], "to": ["03"], "length_m": [95]})
    found = read(**town(), sections=sections).sections
    assert found.length[0] == pytest.approx(80, rel=1e-3)
    assert found.loc[0, ["from_node", "to_node", "length_m"]].tolist() == ["01", "03", 95]


def test_a_crossed_footprint_is_repaired_and_a_flat_one_stays_a_customer(tmp_path, engine):
    bow_tie = Polygon(line((0, 0), (10, 10), (10, 0), (0, 10)).coords)
    flat = Polygon(line((20, 0), (30, 0), (25, 0)).coords)
    layer([bow_tie, flat], id=["tie", "flat"], kva=[1, 1]).to_file(tmp_path / "customers.gpkg")
    layers = read(tmp_path, settings=engine)
    assert layers.customers.is_valid.all() and len(layers.customers) == 2
    assert by_id(layers).area["tie"] == pytest.approx(50, rel=2e-3)
    assert layers.findings[0].code == "geometry_repaired" and layers.findings[0].place is not None


def test_footprints_are_the_same_however_a_format_winds_them(tmp_path):
    homes = {"customers": layer([house(0, 0), MultiPolygon([house(20, 0), house(40, 0)])], kva=[1, 2])}
    assert_same(read(write_town(tmp_path, layers=homes)), read(**homes))


def test_customers_at_one_point_stay_separate_in_an_order_of_their_own():
    homes = layer([at(0, 0)] * 3, kva=[2.0, 1.0, 2.0])
    assert read(customers=homes).customers.kva_a.tolist() == [1, 2, 2]
    assert_same(read(customers=homes.iloc[[1, 2, 0]]), read(customers=homes))


def test_several_points_are_one_customer_but_several_poles():
    points = MultiPoint([at(0, 0), at(10, 0)])
    layers = read(customers=layer([points], kva=[3]), poles=layer([points]))
    assert (len(layers.customers), len(layers.poles), codes(layers.findings)) == (1, 2, ["parts_joined"])


def test_a_wire_in_parts_stays_one_wire_in_its_own_direction():
    touching = MultiLineString([line((20, 0), (0, 0)), line((50, 0), (20, 0))])
    gapped = MultiLineString([line((50, 0), (60, 0)), line((61, 0), (90, 0))])
    wires = layer(
        [touching, gapped, line((90, 0), (90, 0))], from_node=["b", "b", "c"], to_node=["a", "c", "d"]
    )
    found = read(customers=customers(), existing_lines=wires).existing_lines.to_crs(UTM)
    assert found.length.tolist() == pytest.approx([50, 40, 0], abs=0.005)
    assert shapely.get_point(found.geometry[0], 0).distance(at(50, 0)) < 0.002


@pytest.mark.parametrize(
    ("role", "shape"), [("customers", line((0, 0), (9, 9))), ("streets", at(0, 0)), ("poles", house(0, 0))]
)
def test_the_wrong_kind_of_geometry(role, shape):
    (fault,) = faults(**town() | {role: layer([shape], kva=[1])})
    assert (fault.code, fault.layer) == ("geometry_wrong_type", role)


def test_a_line_among_customers_is_named():
    homes = layer([at(0, 0), line((0, 0), (9, 9))], id=["a", "b"], kva=[1, 1])
    assert [(f.code, f.feature) for f in faults(customers=homes)] == [("geometry_wrong_type", "b")]


def test_filtered_footprints_are_no_customers_but_still_buildings():
    homes = layer(
        [house(0, 0), house(20, 0), house(40, 0), None], Building=["house", "Garage ", None, "garage"]
    )
    for spec, count in [
        ({"drop": {"building": "garage"}}, 2),
        ({"keep": {"building": ["house", ""]}}, 2),
        ({"drop": {"building": "*"}}, 1),
    ]:
        layers = read(customers=homes, settings=mapped("customers", **spec) | {"demand": {"kva": 1}})
        assert (len(layers.customers), len(layers.buildings)) == (count, 3)


def test_filters_that_cannot_be_meant():
    (fault,) = faults(settings=mapped("streets", drop={"higway": "track"}), **town())
    assert fault.code == "column_missing" and "'highway'" in fault.message
    assert codes(read(settings=mapped("streets", drop={"highway": "trak"}), **town()).findings) == [
        "filter_unmatched"
    ]
    assert codes(faults(settings=mapped("customers", keep={"phases": "Z"}), **town())) == ["no_customers"]


def test_grouping_adds_own_demand_and_counts_the_default_once():
    shapes = [house(0, 0), house(8, 0), house(30, 0), house(50, 0), house(70, 0), house(90, 0)]
    parts = layer(shapes, parcel=["01", "01", "02", "02", None, " "], kva=[None, None, 2, 3, None, None])
    settings = mapped("customers", group_by="PARCEL") | {"demand": {"kva": 1.5}}
    layers = read(customers=parts, settings=settings)
    assert by_id(layers).kva_a.to_dict() == {"01": 1.5, "02": 5, "C1": 1.5, "C2": 1.5}
    assert by_id(layers).area["01"] == pytest.approx(128, rel=2e-3)
    assert len(layers.buildings) == 6
    assert_same(read(customers=parts.iloc[::-1], settings=settings), layers)


def test_cost_factors_and_levels_of_streets():
    streets = layer(
        [line((x, 0), (x, 50)) for x in range(0, 50, 10)],
        highway=["Primary", "primary", "track", None, "track"],
        cost_factor=[None, 3, None, None, None],
        bridge=["yes", "no", None, "viaduct", "F"],
        tunnel=[None, "culvert", "building_passage", None, "F"],
        layer=[None, None, None, "2", "ROADS"],
    )
    found = read(
        customers=customers(), streets=streets, settings=mapped("streets", cost_factors={"primary": 1.4})
    )
    assert found.streets.cost_factor.tolist() == [1.4, 3, 1, 1, 1]
    assert found.streets.level.tolist() == [1, -1, 0, 2, 0]


def test_the_layer_of_a_drawing_is_no_bridge():
    streets = town()["streets"].assign(Layer=["1", "2"])
    assert read(customers=customers(), streets=streets).streets.level.tolist() == [0, 0]
