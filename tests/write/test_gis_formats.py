import json
from xml.etree import ElementTree

import ezdxf
import pyogrio
import pytest
import shapely

from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.write.export import ExportWarning, export_plan
from tests.write.outcomes import refused
from tests.write.plans import AWKWARD, LONG_MESSAGE, in_crs, small_plan
from tests.write.readers import EXPORTED, assert_same_counts_and_lengths, geodesic_m, read_export

pytestmark = pytest.mark.filterwarnings("ignore::pseeds_gis.write.export.ExportWarning")
KML = {"": "http://www.opengis.net/kml/2.2"}
PRINTABLE = [text.replace("\x01", "␁") for text in AWKWARD]


@pytest.mark.parametrize("format", ["shp", "geojson", "kml", "dxf"])
def test_counts_and_lengths_survive(plan, tmp_path, format):
    plan = in_crs(plan, "EPSG:4326")
    export_plan(plan, format, tmp_path, overwrite=False)
    assert_same_counts_and_lengths(plan, tmp_path, format)


@pytest.mark.parametrize(("format", "ids"), [("shp", AWKWARD), ("geojson", AWKWARD), ("kml", PRINTABLE)])
def test_ids_stay_as_typed(plan, tmp_path, format, ids):
    export_plan(plan, format, tmp_path, overwrite=False)
    assert list(read_export(tmp_path, format, "customers")["cust_id"]) == ["007", *ids, "far"]


def test_shapefiles_have_whole_names_and_report_long_text(tmp_path, engine):
    plan = small_plan(io={"engine": engine})
    with pytest.warns(ExportWarning, match=r"Longer values \(1\)") as caught:
        export_plan(plan, "shp", tmp_path, overwrite=False)
    assert len(caught) == 1
    assert_same_counts_and_lengths(plan, tmp_path, "shp")
    for layer in EXPORTED:
        assert list(read_export(tmp_path, "shp", layer).columns) == [*LAYERS[layer], "geometry"]
    lines = read_export(tmp_path, "shp", "lv_lines")
    assert (list(lines["cost"].astype(float)), lines.crs.to_epsg()) == (list(plan.lv_lines["cost"]), 32618)
    cut = read_export(tmp_path, "shp", "findings")["message"][0]
    assert (cut[-3:], LONG_MESSAGE.startswith(cut[:-3]), len(cut) > 200) == ("...", True, True)
    full = json.loads((tmp_path / "shp" / "long_text.json").read_text("utf-8"))
    assert full == [{"layer": "findings", "row": 0, "field": "message", "text": LONG_MESSAGE}]


def test_geojson_follows_rfc_7946(plan, tmp_path):
    export_plan(plan, "geojson", tmp_path, overwrite=False)
    files = {
        path.stem: json.loads(path.read_text("utf-8"), parse_constant=pytest.fail)
        for path in (tmp_path / "geojson").glob("*.geojson")
    }
    assert set(files) == set(EXPORTED)
    assert files["nodes"]["features"][0]["geometry"]["coordinates"] == pytest.approx([-74.46, 5.79], abs=0.01)
    assert files["nodes"]["features"][-1]["properties"]["v_min_pu"] is None
    assert files["findings"]["features"][1]["geometry"] is None
    yard = shapely.geometry.shape(files["service_areas"]["features"][0]["geometry"]).geoms[0]
    assert (yard.exterior.is_ccw, yard.interiors[0].is_ccw) == (True, False)


def test_kml_placemarks_use_styles_that_tell_them_apart(plan, tmp_path):
    (path,) = export_plan(plan, "kml", tmp_path, overwrite=False)
    root = ElementTree.parse(path)
    colours = {
        f"#{s.get('id')}": s.findtext("LineStyle/color", "", KML) for s in root.iterfind(".//Style", KML)
    }
    used = {
        mark.findtext("name", "", KML): colours[mark.findtext("styleUrl", "", KML)]
        for mark in root.iterfind(".//Placemark", KML)
    }
    assert used["L1"] == used["L2"] == "ff339999"  # #999933, as alpha, blue, green, red
    assert len({used[line] for line in ("L1", "l1", "L3", "L5", "L8")}) == 5
    area = read_export(tmp_path, "kml", "service_areas").to_crs(32618).area[0]
    assert area == pytest.approx(80**2 - 5**2 + 10**2, abs=0.1)


@pytest.mark.parametrize("crs", ["EPSG:32618", "EPSG:4326", "EPSG:3857", "EPSG:2263", "EPSG:32616"])
def test_dxf_units_are_ground_metres_whatever_the_plans_crs(plan, tmp_path, crs):
    export_plan(in_crs(plan, crs), "dxf", tmp_path, overwrite=False)
    lines = read_export(tmp_path, "dxf", "lv_lines")
    assert list(lines.length) == pytest.approx(geodesic_m(plan.lv_lines), rel=1e-3)
    assert lines.crs.to_epsg() == 32618


def test_dxf_keeps_a_national_grid_or_takes_the_one_named(plan, tmp_path):
    export_plan(in_crs(plan, "EPSG:3116"), "dxf", tmp_path / "own", overwrite=False)
    export_plan(small_plan(output={"dxf_crs": "EPSG:3116"}), "dxf", tmp_path / "named", overwrite=False)
    for folder in ("own", "named"):
        drawn = read_export(tmp_path / folder, "dxf", "customers").geometry[0]
        assert drawn.distance(plan.customers.to_crs(3116).geometry[0]) < 1e-3


def test_dxf_of_a_local_grid_in_feet_is_in_metres(plan, tmp_path):
    feet = in_crs(plan, 'LOCAL_CS["Site",UNIT["foot",0.3048]]', relabel=True)
    export_plan(feet, "dxf", tmp_path, overwrite=False)
    assert read_export(tmp_path, "dxf", "lv_lines").length[0] == pytest.approx(40 * 0.3048)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2263", "no such thing"])
def test_a_dxf_crs_that_is_not_in_metres_is_refused(tmp_path, crs):
    with refused("export_crs", crs):
        export_plan(small_plan(output={"dxf_crs": crs}), "dxf", tmp_path, overwrite=False)


def test_dxf_is_sound_and_its_text_stays_text(tmp_path):
    plan = small_plan()
    plan.nodes.loc[:2, "node_id"] = ["50%%d ^J", "a\n0\nEOF", "\\U+00E9 ñ 東"]
    (path,) = export_plan(plan, "dxf", tmp_path, overwrite=False)
    labels = pyogrio.read_dataframe(path, where="Layer = 'NODES-LABELS'")["Text"]
    assert list(map(ezdxf.decode_dxf_unicode, labels[:3])) == ["50% %d ^J", "a␊0␊EOF", "\\ U+00E9 ñ 東"]
    drawing = ezdxf.readfile(path)
    assert not drawing.audit().has_errors
    assert drawing.units == ezdxf.units.M
    (finding,) = drawing.modelspace().query('*[layer=="FINDINGS"]')
    pieces = [tag.value for tag in finding.get_xdata("PSEEDS")]
    assert max(len(piece.encode()) for piece in pieces) <= 255
    assert f"message={LONG_MESSAGE}count=1" in "".join(piece.removeprefix("+") for piece in pieces)
