"""Each remedy, where it is the cheapest. The prices are those of iec-400, added up by hand."""

import pytest

import pseeds_gis
from tests.planning.mend.street import Circuit, even, jobs, keys, layers, mend
from tests.planning.rules import feeder
from tests.planning.rules.feeder import found
from tests.study.edits.editor import Editor

#: 30 kVA over 150 m of 0.8 Ω/km drop 2.2%, and the transformer 0.7%: from 0.975 pu that is too low.
LOW = Circuit(100, even(30, [4]), tap_pu=0.975, r_ohm_km=0.8)
OVERLOADED, IDLE = Circuit(50, even(60)), Circuit(100, even(20))


def investment(plan):
    assert plan.summary["feasible"]
    assert plan.works["cost"].sum() == pytest.approx(plan.summary["cost"]["investment"])
    return round(plan.summary["cost"]["investment"])  # the ground is a little longer than the grid


def test_a_sound_network_gets_no_work():
    plan = mend(IDLE, IDLE, touch=True)
    assert plan.works.empty and plan.packages.empty and found(plan, "nothing_broken")


def test_the_nearest_tap_that_is_enough_is_set_and_keeps_its_price(tmp_path):
    plan = mend(LOW)
    assert jobs(plan) == [("tap", "T1")] and investment(plan) == 100
    assert plan.transformers[["old_tap", "tap_pu"]].to_numpy().tolist() == [[0.975, 1.0]]
    again = pseeds_gis.evaluate(plan.write(tmp_path / "plan"))
    assert investment(again) == 100 and again.works["package"].tolist() == ["WP1"]


def test_a_tap_that_was_edited_by_hand_is_honoured(tmp_path):
    today = pseeds_gis.evaluate(**layers(LOW), settings=keys()).write(tmp_path / "today")
    Editor(today).set("transformers", "T1", tap_pu=0.97)
    plan = pseeds_gis.plan(today, settings=keys(search__mend=True))
    assert plan.summary["feasible"] and plan.transformers["tap_pu"].tolist() == [pytest.approx(0.97)]
    assert set(plan.works["work"][plan.works["package"] != ""]) == {"reconductor"}


def test_a_phase_is_changed_unless_it_is_locked():
    uneven = Circuit(100, [(4, 12, "A"), (4, 12, "A")], ampacity_a=80)
    plan = mend(uneven)
    assert plan.works["work"].tolist() == ["rephase"] and investment(plan) == 30
    locked = mend(uneven, existing__lock_phases=True)
    assert "reconductor" in set(locked.works["work"]) and set(locked.customers["phases"]) == {"A"}


def test_an_open_point_is_moved_to_a_neighbour_with_room():
    plan = mend(OVERLOADED, IDLE, touch=True)
    assert jobs(plan)[0] == ("close", "J-P4") and jobs(plan)[1][0] == "open"
    assert len(plan.works) == 2 and investment(plan) == 50 + 50
    assert plan.packages[["mends", "touches", "relieved"]].to_numpy().tolist() == [["T1", "T2", 5]]


def test_transformers_are_swapped():
    plan = mend(Circuit(50, even(80, [1])), IDLE)
    assert jobs(plan) == [("move", "T1"), ("move", "T2")] and investment(plan) == 2 * 300 + 600 + 700


def test_a_transformer_comes_from_stock_before_one_is_bought():
    heavy = Circuit(50, even(80, [1]))
    assert investment(mend(heavy)) == 6200 + 300
    assert investment(mend(heavy, existing__stock={"100": 1})) == 700 + 300


def test_only_the_overloaded_line_is_restrung():
    plan = mend(Circuit(100, even(60, [2]) + even(6, [4]), ampacity_a=90))
    assert jobs(plan) == [("reconductor", "La1")] and investment(plan) == 50 * (6.0 + 2.0)


def test_a_new_transformer_takes_load_from_one_that_is_locked():
    plan = mend(OVERLOADED, existing__lock_transformers=["T1"])
    assert sorted(plan.transformers["action"]) == ["keep", "new"]
    assert investment(plan) == 3400 + 50 * 20 + 50


def test_a_fuse_is_enough_where_a_fault_is_not_cleared():
    given = feeder.layers(kva=[3.0]) | {"fuses": feeder.fuses(L1=125, LW=63)}
    settings = keys(network__fault_rule="multiple")
    assert found(pseeds_gis.evaluate(**given, settings=settings), "unprotected")
    plan = pseeds_gis.plan(**given, settings=settings | {"search.mend": True})
    assert plan.summary["feasible"] and plan.works["layer"].tolist() == ["fuses"]


def test_a_motors_dip_is_mended_like_any_other_limit():
    given = feeder.layers(kva=[2.0, 5.0], phases=["A", "ABC"], motor_kw=[0, 4.0])
    settings = keys(network__max_dip_pct=3)
    assert found(pseeds_gis.evaluate(**given, settings=settings), "motor_dip")
    plan = pseeds_gis.plan(**given, mend=True, settings=settings)
    assert plan.summary["feasible"] and plan.packages["limits"].tolist() == ["motor_dip"]


def test_a_load_flow_without_a_solution_is_mended():
    plan = mend(Circuit(25, even(150, [4]), r_ohm_km=6.0), network__z_share=0.0)
    assert plan.summary["feasible"] and "load_flow_diverged" in plan.packages["limits"].item()


def test_what_no_remedy_mends_is_listed_and_the_rest_is_mended():
    circuit = Circuit(50, [*even(80, [1]), (4, 12, "A"), (4, 12, "A")], ampacity_a=80)
    plan = mend(circuit, existing__lock_transformers=["T1"])
    assert found(plan, "stays_broken") == found(plan, "transformer_overload") == ["T1"]
    assert plan.summary["mend"]["still_broken"] == ["T1"] and not found(plan, "line_overload")
    assert plan.packages["relieved"].tolist() == [0] and len(plan.works) <= 2


def test_only_the_circuits_that_are_named_are_mended():
    plan = mend(LOW, LOW, search__circuits=["T2"])
    assert jobs(plan) == [("tap", "T2")] and found(plan, "stays_broken") == ["T1"]


def test_an_input_without_a_network_is_refused():
    with pytest.raises(pseeds_gis.InputError, match="needs a network"):
        pseeds_gis.plan(layers(LOW)["customers"].drop(columns="node_id"), settings=keys(search__mend=True))
