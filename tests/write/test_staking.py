"""What a crew sets out from: the staking sheet, the GPX waypoints, and stays and fuses in CAD."""

from dataclasses import replace
from itertools import combinations

import ezdxf
import gpxpy
import pandas as pd
import pytest
from ezdxf.disassemble import make_primitive
from pyproj import Transformer
from shapely import LineString, Point, Polygon

from pseeds_gis.write.export import export_plan
from pseeds_gis.write.staking import staking_sheet
from pseeds_gis.write.survey import make_survey
from tests.write.built import built_plan
from tests.write.plans import AWKWARD, UTM, XY, in_crs
from tests.write.workbooks import read_sheets

TO_DEGREES = Transformer.from_crs(UTM, 4326, always_xy=True)


def test_the_staking_sheet_walks_each_branch_and_sets_each_pole_once(tmp_path):
    sheets = read_sheets(*export_plan(in_crs(built_plan(), 4326), "xlsx", tmp_path, overwrite=False))
    sheet = sheets["Staking sheet"].fillna("")
    assert sheet[["Pole", "Work", "LV from", "LV work"]].to_numpy().tolist() == [
        ["n0", "new", "", ""],
        ["N.1", "new", "n0", "new"],
        ["n2", "existing", "N.1", "new"],
        ["n2", "shared", "n2", "new, jumper"],
        ["n3", "existing", "n2", "existing"],
        ["n4", "existing", "n3", "existing"],
        ["n 1", "new", "N.1", "replaces O'Brien 2\\0"],
        ["n7", "existing", "", ""],
        ["n6", "existing", "n7", "existing, buried"],
        ["n6", "", "n3", "open"],
        ["n8", "existing", "n7", "remove"],
    ]
    first = sheet.iloc[0]
    assert list(first[["East (m)", "North (m)"]]) == pytest.approx(XY["n0"], abs=1e-3)
    assert list(first[["Longitude", "Latitude"]]) == pytest.approx(TO_DEGREES.transform(*XY["n0"]), abs=1e-8)
    assert list(first[["Stays", "Stay bearing (°)"]]) == [2, 300]
    assert first["Equipment"] == "T1 100 kVA three-phase, new; F1 80 A to N.1"
    assert sheets["Staking sheet"][["Stays", "Services"]].sum().tolist() == [3, 5]
    assert list(sheets["Fuses"]["Rating (A)"]) == [80, 40]


def test_one_mv_span_arrives_at_a_pole_whichever_way_it_was_drawn():
    plan = built_plan()
    ends = [("N.1", "n0"), ("n2", "N.1"), ("n 1", "N.1")]
    primary = plan.mv_lines.iloc[[0] * 3].reset_index(drop=True)
    primary[["from_node", "to_node"]] = ends
    primary["geometry"] = [LineString([XY[a], XY[b]]) for a, b in ends]
    survey = make_survey(replace(plan, mv_lines=primary))
    arriving = [(stake.pole_id, stake.mv_from) for stake in staking_sheet(survey) if stake.mv_from]
    assert arriving == [("N.1", "n0"), ("n2", "N.1"), ("n 1", "N.1")]
    assert survey.plan.mv_lines.geometry[0].coords[0] == pytest.approx(XY["n0"])


def test_the_bends_of_a_new_trench_are_set_out(tmp_path):
    plan = built_plan()
    corners = [XY["n0"] + step for step in ([0, 6], [20, 5.9], [40, 6])]  # the second is no bend
    plan.lv_lines.loc[0, ["buried", "geometry"]] = True, LineString([XY["n0"], *corners, XY["N.1"]])
    points = gpxpy.parse(export_plan(plan, "gpx", tmp_path, overwrite=False)[0].read_text("utf-8")).waypoints
    assert [point.name for point in points[:4]] == ["n0", "N.1/1", "N.1/2", "N.1"]
    assert (points[2].longitude, points[2].latitude) == pytest.approx(
        TO_DEGREES.transform(*corners[2]), abs=1e-8
    )


def test_a_finding_about_a_pole_is_in_its_row():
    plan = built_plan()
    found = plan.findings.iloc[[0, 0, 0]].assign(
        code=["stay_no_room", "pole_near_street", "stay_no_room"], layer=["nodes", "nodes", "customers"],
        feature=["n0", "n0", "n3"],
    )  # fmt: skip
    stakes = staking_sheet(make_survey(replace(plan, findings=found)))
    assert {s.pole_id: s.check for s in stakes if s.check} == {"n0": "no room for the stay; near the kerb"}


def test_gpx_has_a_waypoint_for_each_pole(tmp_path):
    plan = built_plan()
    plan.nodes.loc[1, "pole_id"] = AWKWARD[1] + "ñ"
    (path,) = export_plan(plan, "gpx", tmp_path, overwrite=False)
    points = gpxpy.parse(path.read_text("utf-8")).waypoints
    assert sorted(point.name for point in points) == sorted(set(plan.nodes["pole_id"]))
    assert (points[1].longitude, points[1].latitude) == pytest.approx(
        TO_DEGREES.transform(*XY["N.1"]), abs=1e-8
    )
    assert [point.type for point in points[:3]] == ["new", "new", "existing"]
    assert points[0].description.startswith("new dead end; circuit T1; stays: 2, bearing 300; T1 100 kVA")


def test_the_dxf_turns_stays_to_their_anchors_and_fuses_along_their_lines(tmp_path):
    space = ezdxf.readfile(export_plan(built_plan(), "dxf", tmp_path, overwrite=False)[0]).modelspace()

    def reaches(block):
        """From its pole to the middle of the last line of each insert, in metres."""
        for insert in space.query(f'INSERT[name=="{block}"]'):
            corners = list(list(insert.virtual_entities())[-1].vertices_in_wcs())
            yield (sum(corners[1:], corners[0]) / len(corners) - insert.dxf.insert).round(1).vec2

    assert list(reaches("STAY")) == [(-4.0, 0.3), (-2.3, 3.3), (0, 4)]  # bearings of 275, 325 and 0
    assert list(reaches("FUSE")) == [(4.4, 0), (0, 4.4)]
    assert [text.dxf.text for text in space.query('TEXT[layer=="FUSES-LABELS"]')] == ["F1 80 A", "F2 40 A"]
    assert {"POLE", "PILLAR", "SUBSTATION"} == {i.dxf.name for i in space.query('INSERT[layer=="NODES"]')}


def test_no_text_of_the_dxf_covers_another(tmp_path):
    plan = built_plan()
    crowd = plan.nodes.iloc[[1] * 6].assign(geometry=[Point(XY["n0"] + [i + 1, i % 2]) for i in range(6)])
    crowd["node_id"] = crowd["pole_id"] = [f"Pole-{i}" for i in range(6)]
    plan = replace(plan, nodes=pd.concat([plan.nodes, crowd], ignore_index=True))
    texts = ezdxf.readfile(export_plan(plan, "dxf", tmp_path, overwrite=False)[0]).modelspace().query("TEXT")
    # As ezdxf lays them out in its default font.
    outlines = [Polygon([corner.vec2 for corner in make_primitive(text).vertices()]) for text in texts]
    assert {*crowd["node_id"], "F1 80 A", "T1 100 kVA (new)", "ABC 4x95"} <= {text.dxf.text for text in texts}
    assert all(outline.area > 0.5 for outline in outlines)
    assert max((one & other).area for one, other in combinations(outlines, 2)) < 0.1
