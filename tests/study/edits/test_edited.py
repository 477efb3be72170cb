"""Each edit is made in plan.gpkg, and its price is worked out by hand from the iec-400 preset."""

import pytest
from shapely import LineString, MultiLineString, Point

import pseeds_gis
from pseeds_gis.schema.findings import InputError
from tests.planning.assess import village
from tests.planning.assess.checks import found


def dearer_by(plan):
    return pytest.approx(
        plan.summary["cost"]["investment"] - plan.summary["before"]["cost"]["investment"], abs=0.01
    )


def edits(plan):
    return [(edit["code"], edit["feature"]) for edit in plan.summary["edits"]]


def row(table, feature):
    return table.set_index(table.columns[0]).loc[feature]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:21818", "+proj=utm +zone=18 +units=ft"])
def test_an_untouched_plan_comes_back_as_it_was(crs, tmp_path):
    plan = village.plan_of(village.reinforced({"existing.unused_sections": "remove"}), crs)
    again = pseeds_gis.evaluate(plan.write(tmp_path / "plan"))
    assert again.summary["cost"]["terms"] == pytest.approx(plan.summary["cost"]["terms"], abs=1e-6)
    assert (edits(again), len(again.findings)) == ([], 0)
    assert again.customers["kva_a"].tolist() == plan.customers["kva_a"].tolist()
    assert again.works["detail"].tolist() == plan.works["detail"].tolist()


def test_changed_settings_apply_and_growth_replaces_the_stored_one(reinforced):
    plan = reinforced.evaluate(
        **{"demand.growth_pct": 100, "costs.phase_change": 45, "output.crs": "EPSG:3857"}
    )
    assert row(plan.customers, "cA0")["kva_a"] == 6
    assert dearer_by(plan) == 15
    assert plan.nodes.crs == "EPSG:3857"


def test_a_conductor_is_changed(greenfield):
    plan = greenfield.set("lv_lines", "A1-A2", conductor=" abc 4x95").evaluate()
    assert dearer_by(plan) == 40 * (13 - 8.5)
    assert row(plan.lv_lines, "A1-A2")["r_ohm_km"] == 0.32
    assert plan.summary["peak_line_loss_kw"] < plan.summary["before"]["peak_line_loss_kw"]
    assert edits(plan) == [("edit_line_changed", "A1-A2")]
    assert "the investment by +180.00" in plan.findings["message"].iloc[0]


def test_an_edit_that_breaks_a_limit_says_so(greenfield):
    plan = greenfield.set("lv_lines", "A3-A4", conductor="ABC 4x50").evaluate()
    assert dearer_by(plan) == 40 * 1.5 * (8.5 - 6)
    assert (plan.summary["before"]["feasible"], plan.summary["feasible"]) == (True, False)
    assert found(plan, "not_telescopic") == ["A3-A4"]


def test_existing_lines_are_reconductored_restored_and_removed(reinforced):
    reinforced.set("lv_lines", "A0-A1", conductor="ABC 4x25").set("lv_lines", "A1-A2", conductor="Cu 16")
    plan = reinforced.delete("lv_lines", "B1-B2").evaluate()
    assert dearer_by(plan) == (240 + 80) - (340 + 80) + (80 - 50)
    assert [row(plan.lv_lines, name)["action"] for name in ("A0-A1", "A1-A2", "B1-B2")] == [
        "replace",
        "keep",
        "remove",
    ]


def test_an_open_point_is_moved_by_editing_actions(reinforced):
    plan = (
        reinforced.set("lv_lines", "A2-A3", action="keep").set("lv_lines", "A1-A2", action="open").evaluate()
    )
    assert dearer_by(plan) == -420
    assert row(plan.customers, "cB2")["trafo_id"] == "T2"


def test_a_size_is_changed(greenfield):
    plan = greenfield.set("transformers", "T1", kva=50).evaluate()
    assert dearer_by(plan) == 4400 - 3400
    assert row(plan.transformers, "T1")["load_pct"] == pytest.approx(40, rel=0.03)


def test_resizing_a_unit_from_stock_buys_one(reinforced):
    plan = reinforced.set("transformers", "T2", kva=50).evaluate()
    assert (dearer_by(plan), row(plan.transformers, "T2")["action"]) == (4400 - 600, "new")


@pytest.mark.parametrize(
    ("change", "node", "primary_m"),
    [({"geometry": Point(83, 42)}, "B2", 80), ({"node_id": "A2"}, "A2", 40), ({"node_id": "A0"}, "A0", -40)],
)
def test_the_primary_follows_a_moved_transformer(greenfield, change, node, primary_m):
    plan = (
        greenfield.set("lv_lines", "A1-A2", conductor="ABC 4x25")
        .set("transformers", "T1", **change)
        .evaluate()
    )
    assert row(plan.transformers, "T1")["node_id"] == node
    assert dearer_by(plan) == primary_m * 20 - 100
    assert plan.summary["feasible"]


def test_moving_a_relocated_unit_home_costs_nothing(reinforced):
    plan = reinforced.set("transformers", "T1", geometry=Point(0, 0)).evaluate()
    assert dearer_by(plan) == -650 - 300
    assert plan.transformers["action"].tolist() == ["keep", "from_stock"]


def test_moving_a_kept_unit_relocates_it(tmp_path, reinforced):
    village.plan_of(village.outcome_of(village.graph_of(stands=True))).write(
        reinforced.folder, overwrite=True
    )
    plan = reinforced.set("transformers", "old", node_id="A1").evaluate()
    assert dearer_by(plan) == 300 + 650 + 40 * 20
    assert row(plan.transformers, "old")[["action", "moved_from"]].tolist() == ["relocate", "A0"]


def test_a_transformer_is_added_with_blank_fields(greenfield):
    plan = greenfield.draw("transformers", Point(121, 1)).delete("lv_lines", "A2-A3").evaluate()
    assert dearer_by(plan) == 3400 + 80 * 20 - 240
    assert row(plan.transformers, "T2")[["kva", "customers"]].tolist() == [25, 2]
    assert plan.summary["feasible"]


def test_two_transformers_on_a_circuit_are_parted_midway(greenfield):
    plan = greenfield.draw("transformers", Point(160, 0), kva=25).evaluate()
    assert found(plan, "edit_loop") == ["A2-A3"]
    assert not plan.summary["feasible"]


def test_a_transformer_is_deleted(reinforced):
    plan = reinforced.delete("transformers", "T2").evaluate()
    assert dearer_by(plan) == -600 - 2 * 42 * 20
    assert found(plan, "customer_unserved") == ["cA3", "cA4"]


def test_a_deleted_line_cuts_off_what_lies_beyond(greenfield):
    plan = greenfield.delete("lv_lines", "A2-A3").evaluate()
    assert dearer_by(plan) == -240
    assert found(plan, "customer_unserved") == ["cA3", "cA4"]
    assert "customers served from 6 to 4" in " ".join(plan.findings["message"])


@pytest.mark.filterwarnings("ignore:A geometry of type MULTILINESTRING")
def test_a_line_is_drawn_in_place_of_another(greenfield):
    drawn = MultiLineString([[(80.5, 39), (79, 1)]])
    plan = greenfield.delete("lv_lines", "A1-A2").draw("lv_lines", drawn).evaluate()
    assert dearer_by(plan) == 240 - 340
    assert row(plan.lv_lines, "E1")[["from_node", "to_node", "conductor"]].tolist() == [
        "B2",
        "A2",
        "ABC 4x25",
    ]
    assert plan.summary["feasible"]


def test_a_drawn_line_pays_for_its_poles_and_crossings(greenfield):
    greenfield.draw("lv_lines", LineString([(160, 0), (160, 30), (200, 30)]), line_id="spur")
    plan = greenfield.draw("customers", Point(200, 42), cust_id="mill", kva_c=1.0).evaluate()
    assert dearer_by(plan) == 70 * 6 + 2 * 300 + 700 + (40 + 12 * 2.5)
    assert row(plan.customers, "mill")[["served", "phases"]].tolist() == [True, "C"]
    assert row(plan.lv_lines, "spur")["from_node"] == "A4"


def test_a_blank_conductor_is_no_smaller_than_those_it_feeds(greenfield):
    greenfield.set("lv_lines", "B1-B2", conductor="ABC 4x70").set("lv_lines", "A1-B1", conductor=None)
    assert row(greenfield.evaluate().lv_lines, "A1-B1")["conductor"] == "ABC 4x70"


def test_a_line_over_a_forbidden_obstacle_or_too_far_is_reported(greenfield):
    plan = greenfield.draw("lv_lines", LineString([(120, 0), (120, -60)])).evaluate()
    assert found(plan, "edit_crosses_obstacle") == found(plan, "edit_span_too_long") == ["E1"]
    assert not plan.summary["feasible"]


def test_a_split_line_gains_a_pole(greenfield):
    greenfield.set("lv_lines", "A2-A3", geometry=LineString([(80, 0), (95, 0)]))
    greenfield.draw("lv_lines", LineString([(95, 0), (120, 0)]), line_id="A2-A3", conductor="ABC 4x25")
    plan = greenfield.evaluate()
    assert (dearer_by(plan), plan.customers["served"].all()) == (300, True)


def test_an_old_line_that_is_split_is_rebuilt_with_cable_for_sale(reinforced):
    reinforced.set("lv_lines", "A0-A1", geometry=LineString([(0, 0), (15, 0)]))
    reinforced.draw(
        "lv_lines", LineString([(15, 0), (40, 0)]), line_id="A0-A1", conductor="Cu 16", action="keep"
    )
    assert dearer_by(reinforced.evaluate()) == 80 + 42 * 6 + 300


def test_a_drawn_loop_is_an_error_and_is_measured_open(greenfield):
    plan = greenfield.draw("lv_lines", LineString([(80, 0), (80, 40)])).evaluate()
    assert (found(plan, "edit_loop"), plan.summary["feasible"]) == (["E1"], False)
    assert dearer_by(plan) == 240
    assert plan.summary["max_drop_pct"] == pytest.approx(plan.summary["before"]["max_drop_pct"])


@pytest.mark.parametrize("line_too", [False, True])
def test_lines_and_drops_follow_a_moved_pole(greenfield, line_too):
    greenfield.set("nodes", "A4", geometry=Point(160, -9))
    if line_too:
        greenfield.set("lv_lines", "A3-A4", geometry=LineString([(120, 0), (160, -9)]))
    plan = greenfield.evaluate()
    assert dearer_by(plan) == (41 - 40) * 6 * 1.5 + 9 * 2.5
    assert edits(plan) == [("edit_pole_moved", "A4")]


def test_moving_an_existing_pole_prices_a_new_one(reinforced):
    assert dearer_by(reinforced.set("nodes", "A4", geometry=Point(155, 0)).evaluate()) == 300


def test_a_given_length_holds_until_it_is_edited(greenfield):
    graph = village.graph_of(stands=False)
    graph.spans.loc[village.SPANS.index("B1-B2"), ["kind", "length_m"]] = ["section", 100.0]
    village.plan_of(village.greenfield(graph=graph)).write(greenfield.folder, overwrite=True)
    assert dearer_by(greenfield.evaluate()) == 0
    assert dearer_by(greenfield.set("lv_lines", "B1-B2", length_m=110).evaluate()) == 60


@pytest.mark.parametrize(
    "change", [{"phases": "cn"}, {"kva_a": 0, "kva_c": 3.6}, {"phases": "C", "kva_a": 0, "kva_c": 3.6}]
)
def test_a_phase_is_changed(reinforced, change):
    plan = reinforced.set("customers", "cA0", **change).evaluate()
    customer = row(plan.customers, "cA0")
    assert customer[["phases", "old_phases", "kva_a", "kva_c"]].tolist() == ["C", "A", 0, pytest.approx(3.6)]
    assert dearer_by(plan) == 30
    assert edits(plan) == [("edit_phase_changed", "cA0")]


def test_undoing_a_phase_change_saves_its_price(reinforced):
    assert dearer_by(reinforced.set("customers", "cA4", phases="A").evaluate()) == -30


def test_more_phases_spread_the_load_and_need_a_new_drop(reinforced):
    plan = reinforced.set("customers", "cA0", phases="ABC").evaluate()
    assert row(plan.customers, "cA0")[["kva_a", "kva_b", "kva_c"]].tolist() == pytest.approx([1.2] * 3)
    assert dearer_by(plan) == 65


def test_a_demand_is_changed_without_a_phase_change(reinforced):
    plan = reinforced.set("customers", "cB1", kva_a=9).evaluate()
    assert row(plan.customers, "cB1")[["kva_a", "kva_b", "kva_c"]].tolist() == pytest.approx([9, 2.4, 3.6])
    assert dearer_by(plan) == 0


def test_locked_phases_may_not_change(greenfield):
    plan = greenfield.set("customers", "cA0", phases="B").evaluate(**{"existing.lock_phases": True})
    assert (found(plan, "edit_locked_phases"), plan.summary["feasible"]) == (["cA0"], False)


@pytest.mark.parametrize(
    ("layer", "feature", "change"),
    [
        ("customers", "cA2", {"node_id": "B2"}),
        ("service_drops", "D-cA2", {"node_id": "B2"}),
        ("service_drops", "D-cA2", {"geometry": LineString([(80, 10), (80, 40)])}),
    ],
)
def test_a_customer_moves_to_another_pole(reinforced, layer, feature, change):
    plan = reinforced.set(layer, feature, **change).evaluate()
    assert dearer_by(plan) == 40 + 30 * 2.5
    assert row(plan.service_drops, "D-cA2")[["node_id", "action"]].tolist() == ["B2", "replace"]


def test_a_customer_or_its_drop_is_deleted(greenfield):
    plan = greenfield.delete("customers", "cA0").delete("service_drops", "D-cB1").evaluate()
    assert dearer_by(plan) == -2 * 65
    assert (len(plan.customers), found(plan, "customer_unserved")) == (5, ["cB1"])


def test_a_deleted_primary_is_missed_until_another_is_drawn(greenfield):
    assert found(greenfield.delete("mv_lines", "MV2").evaluate(), "no_primary") == ["T1"]
    plan = greenfield.delete("mv_lines", "MV1").draw("mv_lines", LineString([(40, -30), (40, 0)])).evaluate()
    assert (dearer_by(plan), plan.summary["feasible"]) == (300 - 40 * 20, True)


def test_edits_that_have_no_effect_are_pointed_out(greenfield):
    greenfield.set("lv_lines", "A0-A1", r_ohm_km=0.1).set("transformers", "T1", source_pu=1.05)
    plan = greenfield.delete("nodes", "A3").evaluate()
    assert (found(plan, "edit_ignored"), dearer_by(plan)) == (["A0-A1", "T1", "A3"], 0)


def test_an_evaluated_plan_can_be_edited_again(reinforced):
    reinforced.draw("lv_lines", LineString([(80, 40), (120, 40), (120, 0)])).set(
        "customers", "cA0", phases="ABC"
    )
    first = (
        reinforced.set("transformers", "T1", node_id="B1")
        .set("nodes", "A4", geometry=Point(150, 0))
        .evaluate()
    )
    first.write(reinforced.folder, overwrite=True)
    second = reinforced.evaluate()
    assert second.summary["cost"]["terms"] == pytest.approx(first.summary["cost"]["terms"], abs=1e-6)
    assert edits(second) == [("edit_loop", "E1")]  # no edit is new, and that error was not mended


def test_all_nonsense_is_refused_at_once(greenfield):
    greenfield.set("lv_lines", "A0-A1", conductor="string").set("lv_lines", "A1-A2", action="maybe")
    greenfield.set("lv_lines", "A2-A3", to_node="Z9").set("lv_lines", "A3-A4", length_m=-4)
    greenfield.set("transformers", "T1", kva=-3).draw("transformers", Point(40, 0))
    greenfield.set("customers", "cA0", phases="XY").set("customers", "cA2", kva_b=-1)
    greenfield.draw("lv_lines", LineString([(0, 0), (0, 1)])).draw("customers", Point(5, 5))
    with pytest.raises(InputError) as refused:
        greenfield.evaluate()
    assert sorted((fault.feature, fault.code) for fault in refused.value.findings) == [
        ("A0-A1", "edit_unknown_conductor"),
        ("A1-A2", "edit_bad_value"),
        ("A2-A3", "edit_unknown_node"),
        ("A3-A4", "edit_bad_value"),
        ("T1", "edit_unknown_size"),
        ("cA0", "edit_bad_value"),
        ("cA2", "edit_bad_value"),
        ("in row 2", "edit_two_transformers"),
        ("in row 7", "edit_bad_geometry"),
        ("in row 7", "edit_bad_value"),
    ]


@pytest.mark.parametrize("shape", [LineString([(0, 0), (900_000, 0)]), Point(0, 0)])
def test_a_stray_or_wrong_shape_is_refused(greenfield, shape):
    with pytest.raises(InputError, match="lv_lines, feature A0-A1"):
        greenfield.set("lv_lines", "A0-A1", geometry=shape).evaluate()


def test_a_transformer_on_open_ground_gets_a_pole_and_a_primary_on_poles(greenfield):
    plan = greenfield.draw("transformers", Point(40, -191), kva=25).evaluate()
    primary = plan.mv_lines[plan.mv_lines["action"] == "new"]
    assert primary["length_m"].max() <= plan.summary["settings"]["graph"]["max_span_m"]
    # Straight from M, which is at (0, -30), with a pole at the end of each span.
    assert dearer_by(plan) == 3400 + 20 * (40**2 + 161**2) ** 0.5 + 300 * (len(primary) - 2)
    assert found(plan, "edit_not_joined") == ["T2"]


def test_a_line_joins_a_span_in_its_middle_and_a_pole_that_it_just_misses(greenfield):
    greenfield.draw("lv_lines", LineString([(60, 0), (60, -20)]), line_id="tee")
    plan = greenfield.draw("lv_lines", LineString([(164, 0), (195, 0)]), line_id="on").evaluate()
    assert [row(plan.lv_lines, name)["trafo_id"] for name in ("tee", "on")] == ["T1", "T1"]
    assert dearer_by(plan) == 3 * 300 + (20 + 35) * 6


def test_an_action_is_honoured_or_reported(greenfield):
    plan = greenfield.set("nodes", "A3", action="keep").set("lv_lines", "A2-A3", action="keep").evaluate()
    assert (dearer_by(plan), found(plan, "edit_ignored")) == (-300, ["A2-A3"])


def test_one_figure_for_a_customer_on_three_phases_is_shared_out(greenfield):
    greenfield.set("customers", "cA0", phases="ABC", kva_a=9)
    plan = greenfield.draw("customers", Point(120, -10), cust_id="mill", phases="ABC", kva_a=6.0).evaluate()
    loads = plan.customers.set_index("cust_id").loc[["cA0", "mill"], ["kva_a", "kva_b", "kva_c"]]
    assert loads.to_numpy().tolist() == [[3, 3, 3], [2, 2, 2]]


def test_flags_that_were_saved_as_text_are_flags_again(greenfield):
    table = greenfield._read("customers")
    greenfield._write("customers", table.assign(served="True", pinned=["true", *["False"] * 5]))
    plan = greenfield.evaluate()
    assert (plan.customers["pinned"].tolist(), edits(plan)) == ([True, *[False] * 5], [])
