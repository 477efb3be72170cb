"""Limits at risk, at no load and with generation, and spare capacity, against figures worked by hand."""

import pytest

import pseeds_gis
from pseeds_gis.cli.report import result_lines
from tests.planning.rules import feeder
from tests.study.edits.editor import Editor

RESISTIVE = {"network.power_factor": 1.0}
RISK = RESISTIVE | {"network.risk_pct": 10}
Z = 1.2816
LOOP_OHM = feeder.SOURCE_OHM.real + 8 * feeder.R_OHM


def test_a_plan_that_holds_at_the_mean_may_break_at_risk():
    assert feeder.evaluate(RESISTIVE, kva=[1.0, 1.0]).summary["feasible"]
    plan = feeder.evaluate(RISK, kva=[1.0, 1.0], sigma_kva=[0.9, 1.2])
    margin_a = Z * 1500 / 230
    customer, line = plan.customers.iloc[0], plan.lv_lines.set_index("line_id").loc["L1"]
    assert customer.risk_drop - customer.drop_pct == pytest.approx(100 * margin_a * LOOP_OHM / 230, rel=0.01)
    assert line.risk_amps - line.current_a == pytest.approx(margin_a, rel=0.01)
    assert plan.transformers["risk_load"][0] == pytest.approx(100 * line.risk_amps * 230 / (100_000 / 3))
    assert not plan.summary["feasible"] and "at 10% risk" in feeder.message(plan, "undervoltage")
    assert plan.summary["after"]["low_voltage_customers"] == 2
    assert f"{customer.risk_drop:.2f}% at 10% risk (limit 5%)" in "".join(result_lines(plan))
    drop = next(rule for rule in plan.summary["rules"] if rule["rule"] == "drop")
    assert (drop["worst"], drop["limit"]) == (pytest.approx(customer.risk_drop), 5)


@pytest.mark.parametrize(("kva", "words"), [(1.3, "The rule that binds is"), (0.6, "No rule binds")])
def test_a_circuit_says_which_rule_binds(kva, words):
    said = feeder.message(feeder.evaluate(RISK, kva=[kva], sigma_kva=[kva]), "rule_binds")
    assert said.startswith(words) and "voltage drop at 10% risk" in said and "at customer c1" in said


def test_the_upper_limit_is_checked_at_no_load():
    layers = feeder.layers(kva=[30.0], phases=["ABC"], node_id=["P0"])
    layers["existing_transformers"]["source_pu"] = 1.06
    plan = pseeds_gis.evaluate(**layers, settings={"network.max_rise_pct": 5.5})
    assert plan.nodes["v_a_pu"].max() < 1.055 and plan.customers["rise_pct"][0] == pytest.approx(6)
    assert not plan.summary["feasible"] and "at no load" in feeder.message(plan, "overvoltage")


def test_generation_is_checked_at_light_load():
    plan = feeder.evaluate(RESISTIVE | {"network.z_share": 0}, kva=[1.0], pv_kw=[10.0])
    volts = 115 + (115**2 + LOOP_OHM * (8500 - 100)) ** 0.5  # V (V - 230) = R P
    assert plan.customers["rise_pct"][0] == pytest.approx(100 * (volts / 230 - 1), abs=0.1)
    assert "P4" in feeder.found(plan, "overvoltage") and "with generation" in feeder.message(
        plan, "overvoltage"
    )


def test_export_can_overload_a_transformer_that_the_peak_does_not():
    plan = feeder.evaluate(kva=[1.0], pv_kw=[150.0], phases=["ABC"], node_id=["P0"])
    assert plan.transformers["load_pct"][0] < 2 and plan.transformers["risk_load"][0] > 120
    assert "with generation" in feeder.message(plan, "transformer_overload")


@pytest.mark.parametrize(
    ("field", "column", "node"), [("spare_kva", "kva", "P1"), ("spare_pv", "pv_kw", "P4")]
)
def test_what_is_spare_can_be_connected_and_no_more(field, column, node):
    def with_more(more):
        columns = {"kva": [1.0, 0.0], "sigma_kva": [0.8, 0.0], "pv_kw": [2.0, 0.0]}
        columns[column][1] = more
        settings = {"network.risk_pct": 10, "network.max_winding_pct": 100, "network.fault_rule": "multiple"}
        fuses = feeder.fuses(L1=63, LW=63)
        return feeder.evaluate(settings, fuses, node_id=["P4", node], phases=["A", "ABC"], **columns)

    spare = with_more(0.0).nodes.set_index("node_id")[field][node]
    assert spare > 1 and with_more(spare).summary["feasible"]
    assert not with_more(1.1 * spare).summary["feasible"]


def test_a_planner_can_draw_the_spare_load_into_the_plan(tmp_path):
    plan = feeder.evaluate(RISK | {"network.fault_rule": "multiple"}, feeder.fuses(L1=63, LW=32), kva=[1.0])
    editor, spare_kva = Editor(plan.write(tmp_path)), plan.nodes.set_index("node_id")["spare_kva"]["P3"]
    loads = dict.fromkeys(["kva_a", "kva_b", "kva_c"], spare_kva / 3)
    editor.draw("customers", feeder.on_editors_grid(300), cust_id="new", node_id="P3", sigma_kva=0.0, **loads)
    assert editor.evaluate().summary["feasible"]
    editor.set("customers", "new", **dict.fromkeys(loads, 1.1 * spare_kva / 3))
    assert not editor.evaluate().summary["feasible"]


@pytest.mark.parametrize("more", [{"pv_kw": [10.0]}, {"ev_kw": [7.0]}], ids=["PV", "charger"])
def test_a_plan_reinforces_for_pv_and_chargers(more):
    settings = RISK | {"search.effort": 0.05, "search.workers": 1}
    plan = pseeds_gis.plan(**feeder.layers(kva=[0.5], **more), settings=settings)
    assert not plan.summary["before"]["feasible"] and plan.summary["feasible"]
    assert plan.customers["rise_pct"][0] <= 10 and len(plan.works)
