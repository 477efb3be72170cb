"""The OpenDSS and pandapower models against the nodal solution of the hand-made plan."""

import math
import re

import numpy as np
import pytest

from pseeds_gis.write.export import export_plan
from pseeds_gis.write.text import safe_names
from tests.write import referees
from tests.write.outcomes import refused
from tests.write.plans import AWKWARD, VOLTS, small_plan

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")


def opendss(plan, folder):
    return referees.solve_opendss(export_plan(plan, "opendss", folder, overwrite=False)[-1])


def pandapower(plan, folder):
    return referees.solve_pandapower(*export_plan(plan, "pandapower", folder, overwrite=False))


def test_opendss_agrees_on_every_phase_and_has_no_others(plan, tmp_path):
    voltages = referees.opendss_voltages(*opendss(plan, tmp_path / "a plan"), VOLTS)
    assert referees.worst_difference_pu(plan, voltages) < 1e-6
    assert (voltages.isna().to_numpy() == plan.nodes[referees.VOLTAGES].isna().to_numpy()).all()


def test_opendss_has_every_asset_and_idle_ones_are_disabled(plan, tmp_path):
    dss, names = opendss(plan, tmp_path)
    assert [names["line"][name] for name in dss.Lines.AllNames()] == list(plan.lv_lines["line_id"])
    lengths = {names["line"][line.Name()]: line.Length() for line in dss.Lines if not line.IsSwitch()}
    assert lengths == {"L1": 40, "L2": 40, "L3": 40, "L4": 40, "l1": 30, "L7": 40}
    units = {names["transformer"][unit.Name()]: unit.kVA() for unit in dss.Transformers}
    assert (units, dss.Transformers.Count()) == ({"T1": 100, "T 2": 50}, 3)
    assert {names["load"][load.Name()[:-2]] for load in dss.Loads} == {"007", *AWKWARD}
    assert sum(load.kW() for load in dss.Loads) == pytest.approx(44 * 0.9)
    dss.Circuit.SetActiveElement("Reactor.t1")
    assert dss.CktElement.Losses()[0] == pytest.approx(130)


def test_no_id_reaches_an_opendss_script(tmp_path):
    plan = small_plan()
    renamed = {"n0": "primary", "n3": "x\nNew Load.evil bus1=n2 kw=99", "n4": "X new load evil bus1 n2 kw 99"}
    for table in (plan.nodes, plan.lv_lines, plan.transformers, plan.customers):
        for field in table.columns.intersection(["node_id", "from_node", "to_node"]):
            table[field] = table[field].replace(renamed)
    dss, names = opendss(plan, tmp_path)
    assert dss.Loads.Count() == 8
    assert referees.worst_difference_pu(plan, referees.opendss_voltages(dss, names, VOLTS)) < 1e-6


def test_safe_names_are_distinct_and_plain():
    ids = ["a", "A", "a_2", "a.2", "", "東", "京", "x" * 99, "x" * 98, "primary"]
    names = safe_names(ids, reserved=["primary"])
    assert len({*names, "primary"}) == len(ids) + 1
    assert all(re.fullmatch("[a-z0-9_]{1,45}", name) for name in names)


def test_pandapower_agrees_and_has_every_asset(plan, tmp_path):
    net = pandapower(plan, tmp_path)
    assert referees.worst_difference_pu(plan, referees.pandapower_voltages(net)) < 1e-6
    assert list(net.line.loc[~net.line["in_service"], "name"]) == ["L5", "L8"]
    assert (list(net.switch["name"]), len(net.line)) == (["J1"], 8)
    assert 1000 * net.line["length_km"].sum() == pytest.approx(plan.lv_lines["wire_m"].sum())
    assert list(net.asymmetric_load["name"]) == ["007", *AWKWARD]
    assert list(net.ext_grid.loc[net.ext_grid["in_service"], "name"]) == ["T 2", "T1"]


def test_both_programs_agree_on_awkward_lines(tmp_path):
    """A span wider in phases than its feeder, and wires with no reactance or no impedance at all."""
    plan = small_plan(output={"mv_kv": 13.8})
    lines = plan.lv_lines
    lines.loc[lines["line_id"] == "L4", "phases"] = "ABC"
    lines.loc[lines["line_id"] == "L1", ["x_ohm_km", "xn_ohm_km"]] = 0.0
    lines.loc[lines["line_id"] == "L2", ["rn_ohm_km", "xn_ohm_km"]] = 0.0
    lines.loc[lines["line_id"] == "l1", ["r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km"]] = 0.0
    lines.loc[lines["line_id"] == "L7", "ampacity_a"] = math.inf
    solved = referees.opendss_voltages(*opendss(plan, tmp_path), VOLTS)
    assert list(solved.loc["n4"].notna()) == [True, True, False]
    plan.nodes[referees.VOLTAGES] = solved.to_numpy()
    assert referees.worst_difference_pu(plan, referees.pandapower_voltages(pandapower(plan, tmp_path))) < 1e-6


def test_an_island_and_its_load_are_out_of_service(tmp_path):
    plan = small_plan()
    plan.lv_lines.loc[plan.lv_lines["line_id"] == "J1", "action"] = "open"
    dss, names = opendss(plan, tmp_path)
    assert {names["line"][line.Name()] for line in dss.Lines} == {"L1", "L2", "l1", "L7"}
    assert sum(load.kW() for load in dss.Loads) == pytest.approx(34 * 0.9)
    net = pandapower(plan, tmp_path)
    assert list(net.asymmetric_load["in_service"]) == [True, False, False, True, True]
    assert not net.switch["closed"].any()


@pytest.mark.parametrize(("field", "value"), [("to_node", ""), ("r_ohm_km", np.nan)])
def test_a_line_drawn_by_hand_must_be_evaluated_first(tmp_path, field, value):
    plan = small_plan()
    plan.lv_lines.loc[0, field] = value
    with refused("export_stale_plan", f"{field}.*pseeds evaluate"):
        export_plan(plan, "opendss", tmp_path, overwrite=False)


def test_pandapower_tells_buried_cable_from_overhead_line(tmp_path):
    plan = small_plan()
    plan.lv_lines["buried"] = plan.lv_lines["line_id"] == "L2"
    (file,) = export_plan(plan, "pandapower", tmp_path, overwrite=False)
    kinds = pytest.importorskip("pandapower").from_json(str(file)).line.set_index("name")["type"]
    assert kinds["L2"] == "cs" and set(kinds.drop("L2")) == {"ol"}
