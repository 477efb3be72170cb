"""The exported models hold the case of generation, the fuses and what a fault study needs."""

import pytest

from tests.planning.rules import feeder
from tests.write.referees import opendss_voltages, solve_opendss


def test_opendss_solves_the_case_of_generation(tmp_path):
    plan = feeder.evaluate(kva=[1.0, 3.0], pv_kw=[4.0, 3.0], phases=["A", "ABC"], node_id=["P4", "P2"])
    plan.export("opendss", tmp_path)
    volts_pu = opendss_voltages(*solve_opendss(tmp_path / "opendss" / "generation.dss"), 230)
    rise_pct = plan.customers.set_index("node_id")["rise_pct"]["P4"]
    assert rise_pct > 4 and rise_pct == pytest.approx(100 * (volts_pu["v_a_pu"]["P4"] - 1), abs=0.01)


@pytest.mark.filterwarnings("ignore")
def test_pandapower_finds_the_same_faults(tmp_path):
    import pandapower as pp
    from pandapower.shortcircuit import calc_sc

    settings = {"network.fault_rule": "multiple", "network.conductor_temp_c": 50}
    plan = feeder.evaluate(settings, feeder.fuses(L1=63, LW=32), kva=[1.0], pv_kw=[3.0], phases=["AB"])
    plan.export("pandapower", tmp_path)
    net = pp.from_json(str(tmp_path / "plan.pandapower.json"))
    for fault, field in (("1ph", "ik_min_a"), ("3ph", "ik_3ph_a")):
        calc_sc(net, fault=fault, case="min", lv_tol_percent=6)
        assert list(1000 * net.res_bus_sc["ikss_ka"][:6]) == pytest.approx(list(plan.nodes[field]), rel=1e-3)
    fused = zip(net.line["name"][net.switch["element"]], 1000 * net.switch["in_ka"], strict=True)
    assert dict(fused) == pytest.approx({"L1": 63, "LW": 32})
    pv = net.asymmetric_sgen.iloc[0]
    assert [pv.p_a_mw, pv.p_b_mw, pv.p_c_mw, pv.in_service] == [0.0015, 0.0015, 0, False]
