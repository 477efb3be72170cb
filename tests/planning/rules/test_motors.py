"""Motors' starts and power factors, against hand calculations and OpenDSS."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import pseeds_gis
from testbed.referee import motors, opendss
from tests.planning.rules import feeder
from tests.planning.rules.village import MILL, plan_village
from tests.write import referees

START = np.exp(1j * np.arccos(0.3))


def _customers(plan):
    return plan.customers.set_index("cust_id")


@pytest.mark.parametrize(("phases", "wires"), [("ABC", 1), ("A", 2)])
def test_with_no_other_load_a_dip_is_that_of_a_divider(phases, wires):
    plan = feeder.evaluate(
        kva=[1e-6] * 3, motor_kw=[3.0, 0, 0], phases=[phases, "A", "A"], node_id=["P3", "P1", "P4"]
    )
    winding = 230**2 / (3000 / 0.9 / 0.85 * 6.5 / len(phases)) * START
    span = wires * complex(feeder.R_OHM, feeder.X_OHM)
    amps = 1 / (feeder.SOURCE_OHM + 3 * span + winding)
    near, far = (100 * (1 - abs(1 - amps * (feeder.SOURCE_OHM + spans * span))) for spans in (1, 3))
    assert list(_customers(plan)["dip_pct"][["c1", "c2", "c3"]]) == pytest.approx([far, near, far], abs=1e-3)
    assert feeder.found(plan, "motor_dip") == ["c1"] * int(far > 5)


@pytest.mark.parametrize("z_share", [0.0, 1.0])
def test_motors_on_one_two_and_three_phases_agree_with_opendss(tmp_path, z_share):
    plan = feeder.evaluate(
        {"network.z_share": z_share},
        kva=[12.0, 2.0, 4.0, 3.0, 5.0, 2.0],
        motor_kw=[15.0, 1.5, 4.0, 0, 0, 0],
        start_x=[np.nan, np.nan, 3.0, *[np.nan] * 3],
        phases=["ABC", "B", "AC", "A", "B", "C"],
        node_id=["P2", "P4", "P3", "P4", "W1", "P1"],
    )
    plan.write(tmp_path)
    assert plan.customers["dip_pct"].max() > 8 and motors.worst_difference(tmp_path) < 0.01
    plan.export("opendss", tmp_path)
    dss, names = referees.solve_opendss(tmp_path / "opendss" / "starts.dss")
    before, theirs = referees.opendss_voltages(dss, names, 230), motors.dips_pct(tmp_path)
    for name in theirs:
        dss.Text.Commands(
            f"BatchEdit Reactor..*_start enabled=no\nEdit Reactor.{name}_start enabled=yes\nSolve"
        )
        fall = 100 * (before - referees.opendss_voltages(dss, names, 230))
        assert fall.loc["P4", ["v_a_pu", "v_b_pu"]].max() == pytest.approx(
            theirs[name][["c2", "c4"]].max(), abs=0.01
        )


def test_the_limit_is_a_setting_and_the_report_of_rules_has_it_only_with_motors():
    columns = {"kva": [9.0, 1.0], "phases": ["ABC", "A"], "node_id": ["P1", "P2"]}
    broken, allowed, off = (
        feeder.evaluate({"network.max_dip_pct": limit}, motor_kw=[15.0, 0], **columns)
        for limit in (5, 12, "off")
    )
    assert [plan.summary["feasible"] for plan in (broken, allowed, off)] == [False, True, True]
    assert off.customers["dip_pct"].max() == broken.customers["dip_pct"].max()
    plain = feeder.evaluate(**columns)
    assert plain.customers["dip_pct"].isna().all() and not feeder.found(plain, "motor_starts_checked")
    assert ["dip" in [case["rule"] for case in p.summary["rules"]] for p in (broken, plain)] == [True, False]


def test_a_motor_gives_a_customer_its_demand_and_phases_if_it_has_none():
    plan = feeder.evaluate({"demand.kva": 1.0}, kva=[np.nan, 2.0], motor_kw=[7.65, 7.65], phases=["", "A"])
    rows = _customers(plan)
    assert list(rows.loc["c1", ["phases", "kva_a", "pf"]]) == ["ABC", pytest.approx(10 / 3), 0.85]
    assert list(rows.loc["c2", ["phases", "kva_a", "pf"]]) == ["A", 2.0, 0.95]
    assert feeder.found(plan, "motor_on_one_phase") == feeder.found(plan, "motor_may_stall") == ["c2"]


def test_a_power_factor_is_given_or_follows_from_two_powers():
    nan = np.nan
    plan = feeder.evaluate(
        kw=[3.0, 3.0, 3.0, 3.0, 9.0],
        pf=[0.75, nan, nan, nan, nan],
        kvar=[nan, 4.0, nan, nan, nan],
        kva=[nan, nan, 3.75, nan, 2.0],
    )
    assert list(_customers(plan)["pf"].sort_index()) == pytest.approx([0.75, 0.6, 0.8, 0.95, 0.95])
    assert list(_customers(plan)["kva_a"].sort_index()) == pytest.approx([4, 5, 3.75, 3 / 0.95, 2])


@pytest.mark.filterwarnings("ignore")
def test_each_power_factor_is_in_the_flow_and_in_both_exports(tmp_path):
    columns = {"kva": [18.0, 3.0, 2.0], "phases": ["ABC", "A", "B"], "node_id": ["P2", "P4", "P3"]}
    plan = feeder.evaluate(pf=[0.6, 1.0, np.nan], **columns)
    assert abs(plan.nodes["v_a_pu"] - feeder.evaluate(**columns).nodes["v_a_pu"]).max() > 0.003
    plan.write(tmp_path)
    assert max(opendss.differences(tmp_path)) < 1e-5
    for name in ("opendss", "pandapower"):
        plan.export(name, tmp_path)
    theirs = referees.opendss_voltages(*referees.solve_opendss(tmp_path / "opendss" / "master.dss"), 230)
    assert referees.worst_difference_pu(plan, theirs) < 1e-6
    theirs = referees.pandapower_voltages(referees.solve_pandapower(tmp_path / "plan.pandapower.json"))
    assert referees.worst_difference_pu(plan, theirs) < 1e-5


def test_a_motor_and_a_power_factor_are_stored_and_edited(tmp_path):
    columns = {"kva": [9.0, 1.0], "phases": ["ABC", "A"], "node_id": ["P1", "P2"]}
    first = feeder.evaluate(motor_kw=[15.0, 0], pf=[0.8, np.nan], **columns)
    first.write(tmp_path)
    fields = ["pf", "motor_kw", "start_x", "dip_pct"]
    pd.testing.assert_frame_equal(pseeds_gis.evaluate(tmp_path).customers[fields], first.customers[fields])

    def edited(**cells):
        layer = gpd.read_file(tmp_path / "plan.gpkg", layer="customers")
        layer.loc[layer["cust_id"] == "c1", list(cells)] = list(cells.values())
        layer.to_file(tmp_path / "plan.gpkg", layer="customers")
        return pseeds_gis.evaluate(tmp_path)

    given = feeder.evaluate(motor_kw=[11.0, 0], start_x=[2.0, 0], pf=[0.7, np.nan], **columns)
    again = edited(motor_kw=11.0, start_x=2.0, pf=0.7)
    pd.testing.assert_frame_equal(again.customers[fields], given.customers[fields])
    assert again.summary["feasible"] and not first.summary["feasible"]
    layer = gpd.read_file(tmp_path / "plan.gpkg", layer="customers")
    pump = gpd.GeoDataFrame(
        [{"cust_id": "pump", "motor_kw": 7.65}], geometry=[feeder.at(100, 5)], crs=feeder.CRS
    )
    pd.concat([layer, pump.to_crs(layer.crs)]).to_file(tmp_path / "plan.gpkg", layer="customers")
    added = _customers(pseeds_gis.evaluate(tmp_path)).loc["pump"]
    assert (added["phases"], added["kva_b"]) == ("ABC", pytest.approx(10 / 3)) and added["dip_pct"] > 0
    with pytest.raises(pseeds_gis.InputError, match="pf is 80"):
        edited(pf=80.0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "method"),
    [
        ("overhead-400", "tabu"),
        ("overhead-240", "tabu"),
        ("iec-400", "paper-tabu"),
        ("iec-400", "chu-beasley"),
    ],
)
def test_a_village_with_a_mill_gets_a_plan_that_holds_its_start(tmp_path, preset, method):
    settings = {"preset": preset, "search.method": method}
    plan_village({**settings, "network.max_dip_pct": "off"}, motor_kw=15.0).write(tmp_path / "off")
    assert motors.dips_pct(tmp_path / "off")[MILL].drop(MILL).max() > 6
    plan = plan_village(settings, motor_kw=15.0)
    plan.write(tmp_path / "on")
    assert plan.summary["feasible"] and plan.customers["served"].all()
    assert not (motors.dips_pct(tmp_path / "on")[MILL].drop(MILL) > 5.05).any()
    assert motors.worst_difference(tmp_path / "on") < 0.1
    assert opendss.differences(tmp_path / "on")[0] < 1e-4
