"""Fuses: those that stand, those that a plan chooses, and a planner's edits of them."""

import geopandas as gpd
import pandas as pd
import pytest
from shapely.geometry import LineString

import pseeds_gis
from pseeds_gis.write.workbook.bill import bill_of_materials
from tests.planning.rules import feeder
from tests.study.edits.editor import Editor

FUSED = {"network.fault_rule": "multiple"}
SEARCH = {"search.effort": 0.05, "search.workers": 1}


def fault_a(spans):
    return 0.95 * 230 / abs(feeder.SOURCE_OHM + 2 * spans * (1.24 * feeder.R_OHM + 1j * feeder.X_OHM))


def ratings(plan):
    fuses = plan.fuses[plan.fuses["action"] != "remove"]
    return dict(zip(fuses["line_id"], fuses["rating_a"], strict=True))


def test_the_ends_that_a_fuse_does_not_protect_are_found():
    assert fault_a(3) < 3 * 100 < fault_a(2)
    plan = feeder.evaluate(FUSED, feeder.fuses(L1=100), kva=[1.0])
    assert plan.nodes.set_index("node_id")["ik_min_a"]["P4"] == pytest.approx(fault_a(4))
    assert {"P3", "P4"} <= set(feeder.found(plan, "unprotected")) <= {"P3", "P4", "W1"}
    assert feeder.found(plan, "no_fuse") == ["LW"] and not plan.summary["feasible"]
    fuse = plan.fuses.iloc[0]
    assert (fuse.fuse_id, fuse.node_id, fuse.action, fuse.need_a, fuse.cost) == ("XL1", "P0", "keep", 300, 0)
    assert fuse.ik_min_a == pytest.approx(fault_a(4))


def test_a_graded_fuse_down_the_line_protects_its_end():
    plan = feeder.evaluate(FUSED, feeder.fuses(L1=110, L3=63, LW=32), kva=[1.0])
    assert plan.summary["feasible"] and plan.summary["cost"]["investment"] == 0
    least_a = plan.fuses.set_index("line_id")["ik_min_a"].to_dict()
    assert least_a == pytest.approx({"LW": fault_a(1), "L1": fault_a(2), "L3": fault_a(4)})


@pytest.mark.parametrize(
    ("standing", "code", "feature"),
    [
        ({"L1": 80, "L3": 63, "LW": 32}, "fuse_grading", "L3"),
        ({"L1": 63, "LW": 160}, "fuse_too_large", "LW"),
        ({"L1": 2, "LW": 32}, "fuse_overload", "L1"),
    ],
)
def test_a_wrong_rating_is_named(standing, code, feature):
    plan = feeder.evaluate(FUSED, feeder.fuses(**standing), kva=[1.0])
    assert list(plan.findings["code"][plan.findings["severity"] == "error"]) == [code]
    assert feeder.found(plan, code) == [feature]


def test_the_five_second_rule_uses_the_melting_current():
    plan = feeder.evaluate({"network.fault_rule": "5s"}, feeder.fuses(L1=50, LW=32), kva=[1.0])
    assert fault_a(4) < 250 < fault_a(3) and feeder.found(plan, "unprotected") == ["P4"]


def test_fuses_that_are_not_given_are_assumed_to_suit():
    plan = feeder.evaluate(FUSED, kva=[1.0])
    assert plan.summary["feasible"] and feeder.found(plan, "fuses_assumed")
    assert set(ratings(plan)) == {"L1", "LW"} and plan.fuses["assumed"].all() and not plan.fuses["cost"].any()


@pytest.mark.parametrize(
    ("where", "lines", "code"),
    [
        ({"geometry": [feeder.at(3), feeder.at(100, 2), feeder.at(250)]}, {"L1", "L2", "L3"}, None),
        ({"node_id": ["P3"]}, {"L4"}, None),
        ({"trafo_id": ["T"]}, {"L1", "LW"}, "fuse_ambiguous"),
        ({"geometry": [feeder.at(250, 60)]}, set(), "fuse_unplaced"),
    ],
)
def test_a_fuse_without_a_line_is_put_where_it_is_drawn(where, lines, code):
    table = pd.DataFrame({"calibre": "63 A", **where})
    plan = feeder.evaluate(
        {}, gpd.GeoDataFrame(table, crs=feeder.CRS) if "geometry" in where else table, kva=[1.0]
    )
    assert ratings(plan) == dict.fromkeys(lines, 63) and feeder.found(plan, "fuses_not_checked")
    assert {"fuse_ambiguous", "fuse_unplaced"} & set(plan.findings["code"]) == ({code} if code else set())


def test_a_plan_buys_the_fuses_that_are_missing_and_bills_them(tmp_path):
    (tmp_path / "prices.csv").write_text("rating_a;cost\n100;500\n40;55\n", "utf-8")
    settings = FUSED | SEARCH | {"catalogue.fuses": str(tmp_path / "prices.csv")}
    plan = pseeds_gis.plan(
        **feeder.layers(kva=[1.0, 1.0], node_id=["P4", "W1"]), fuses=feeder.fuses(L1=100), settings=settings
    )
    assert plan.summary["feasible"] and plan.summary["cost"]["terms"]["fuses"] == 110
    assert ratings(plan)["LW"] == 40 and sorted(plan.works["cost"][plan.works["layer"] == "fuses"]) == [
        55,
        55,
    ]
    assert [(item.quantity, item.cost) for item in bill_of_materials(plan) if item.group == "Fuses"] == [
        (2, 110)
    ]
    plan.write(tmp_path / "plan")
    (tmp_path / "prices.csv").unlink()
    again = Editor(tmp_path / "plan").evaluate()
    assert again.fuses.drop(columns="geometry").equals(plan.fuses.drop(columns="geometry"))
    assert again.summary["edits"] == []


@pytest.fixture
def editor(tmp_path):
    feeder.evaluate(FUSED, feeder.fuses(L1=100, L3=50, LW=32), kva=[1.0]).write(tmp_path / "plan")
    return Editor(tmp_path / "plan")


def test_a_fuse_can_be_changed_deleted_and_drawn(editor):
    editor.set("fuses", "XLW", rating_a=63.0).delete("fuses", "XL3")
    plan = editor.draw("fuses", feeder.on_editors_grid(305), fuse_id="mine", rating_a=40.0).evaluate()
    assert dict(zip(plan.fuses["fuse_id"], plan.fuses["action"], strict=True)) == {
        "XLW": "replace", "XL1": "keep", "XL3": "remove", "mine": "new",
    }  # fmt: skip
    assert plan.summary["cost"]["terms"]["fuses"] == 76 + 72
    assert feeder.found(plan, "unprotected") == ["P3"] and len(feeder.found(plan, "edit_fuse_changed")) == 3


def test_a_fuse_follows_its_point_and_a_blank_rating_is_chosen(editor):
    plan = editor.set("fuses", "XL3", geometry=feeder.on_editors_grid(100), rating_a=None).evaluate()
    assert set(ratings(plan)) == {"L1", "L2", "LW"} and plan.summary["feasible"]


def test_a_new_line_from_the_transformer_gets_its_fuse(editor):
    line = LineString([feeder.on_editors_grid(0), feeder.on_editors_grid(0, 30)])
    plan = editor.draw("lv_lines", line, line_id="north").evaluate()
    assert ratings(plan) == {"L1": 100, "L3": 50, "LW": 32, "north": 32} and plan.summary["feasible"]
    assert feeder.found(plan, "edit_fuse_chosen") == ["north"]


@pytest.mark.parametrize(
    ("values", "code"), [({"rating_a": 77.0}, "edit_unknown_size"), ({"line_id": "L9"}, "edit_fuse_unplaced")]
)
def test_a_fuse_that_means_nothing_is_refused(editor, values, code):
    with pytest.raises(pseeds_gis.InputError) as refused:
        editor.set("fuses", "XL3", **values).evaluate()
    assert [(f.code, f.feature) for f in refused.value.findings] == [(code, "XL3")]


def test_the_rule_can_be_tried_on_a_plan_made_without_it(greenfield):
    plan = greenfield.evaluate(**FUSED)
    assert set(ratings(plan)) == {"A0-A1", "A1-A2", "A1-B1"} and plan.summary["feasible"]
    assert plan.summary["cost"]["terms"]["fuses"] == 3 * 70
