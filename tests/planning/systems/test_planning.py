"""What a plan chooses: systems, spurs, the primary's phases and service cables."""

import numpy as np
import pytest
from shapely import LineString

import pseeds_gis
from pseeds_gis.write.workbook.bill import bill_of_materials
from testbed.referee.opendss import differences
from tests.conftest import ROOT
from tests.planning.assess.checks import assert_sound
from tests.planning.systems.checks import codes, exported_difference_pu
from tests.planning.systems.scenes import QUICK, at, evaluate, feeder, frame, hamlets, mixed, on

pytestmark = pytest.mark.xdist_group("hamlets")


def assert_serves_everyone(plan):
    assert (plan.summary["feasible"], codes(plan, "error")) == (True, [])
    assert plan.customers["served"].all()
    assert_sound(plan)


def unit_of(plan, customer):
    return plan.transformers.set_index("trafo_id").loc[
        plan.customers.set_index("cust_id").at[customer, "trafo_id"]
    ]


def street(kva, off_m=12, **columns):
    """Customers 30 m apart, with the primary at the start of their street."""
    places = [at(30 * k + 30, off) for k, off in enumerate(np.broadcast_to(off_m, len(kva)))]
    return {
        "customers": frame(places, kva=kva, **columns),
        "streets": frame([LineString([at(0), at(30 * len(kva) + 30)])]),
        "mv": frame([at(0)]),
    }


def test_the_workshop_gets_three_phases_and_the_farms_a_small_unit_on_a_lateral(planned):
    plan, _ = planned
    assert_serves_everyone(plan)
    assert (
        plan.customers.set_index("cust_id").at["workshop", "phases"],
        unit_of(plan, "workshop").system,
    ) == ("ABC", "3ph")
    farms, primary = unit_of(plan, "farm2"), plan.mv_lines[plan.mv_lines["action"] == "new"]
    assert farms.system == {230: "1ph", 120: "split"}[farms.volts_ln]
    lateral = primary[primary["phases"] == farms.mv_phases]
    assert lateral["length_m"].sum() > 1000
    assert (lateral["cost"] / lateral["length_m"]).median() == pytest.approx(
        {230: 0.8, 120: 0.6}[farms.volts_ln] * 7.4 * 1.03  # with its waste
    )
    assert (plan.lv_lines["phases"].str.len() == len(farms.phases)).sum() > 1


def test_a_home_on_two_phases_of_a_wye_is_told_its_voltage():
    plan = pseeds_gis.plan(**street([26.0, 1.0]), preset="overhead-240", settings=QUICK)
    said = plan.findings["message"][plan.findings["code"] == "two_phases_of_wye"]
    assert said.str.contains("1 new two-phase .* 208 V .* not 240 V").tolist() == [True]


def test_opendss_agrees_from_the_geopackage_and_from_the_export(planned, tmp_path):
    plan, folder = planned
    assert differences(folder)[0] < 1e-6
    # The export solves the primary unbalanced, where a lateral drops up to three times as much.
    assert exported_difference_pu(plan, tmp_path) < 1e-6 + 2 * plan.transformers["mv_drop"].max() / 100


def test_the_bill_and_the_works_name_systems_phases_and_cables(planned):
    plan, _ = planned
    items, jobs = {item.name: item for item in bill_of_materials(plan)}, " ".join(plan.works["detail"])
    farms = unit_of(plan, "farm2")
    words = {"1ph": "single-phase", "split": "split-phase"}[farms.system]
    assert f"{farms.kva:g} kVA {words}, new: purchase and installation" in items
    strung = {"1ph": "two phases", "split": "one phase"}[farms.system]
    assert items[f"New MV line, ACSR 2 AWG, {strung}"].quantity > 1000
    assert f"{words} transformer at {farms.node_id}, on MV phase {farms.mv_phases}" in jobs
    for spur in plan.lv_lines[plan.lv_lines["phases"] != "ABC"].itertuples():
        assert spur.conductor in items
        assert f"{spur.conductor} from {spur.from_node} to {spur.to_node}, on {spur.phases}" in jobs
    for cable in set(plan.service_drops["cable"]):
        assert f"with {cable}" in jobs
        assert any(cable in name for name in items)


def test_lines_and_service_cables_are_warm_and_the_cables_losses_are_priced(planned):
    plan, _ = planned
    catalogue, lines, drops = plan.summary["catalogue"], plan.lv_lines, plan.service_drops
    cold = {
        row["name"]: row["r_ohm_km"] for kind in ("conductors", "service_cables") for row in catalogue[kind]
    }
    assert lines["r_ohm_km"].to_numpy() == pytest.approx(1.12 * lines["conductor"].map(cold))
    assert drops["r_ohm"].to_numpy() == pytest.approx(
        1.12 * drops["cable"].map(cold) * drops["length_m"] / 1000
    )
    assert (drops["current_a"] < drops["ampacity_a"]).all()
    assert plan.summary["cost"]["terms"]["service_losses"] > 0


def test_spurs_and_single_phase_units_can_be_turned_off():
    settings = QUICK | {"network.systems": ["3ph"], "network.spurs": False}
    plan = pseeds_gis.plan(**hamlets(), preset="overhead-400", settings=settings)
    assert_serves_everyone(plan)
    assert {*plan.transformers["phases"], *plan.lv_lines["phases"], *plan.mv_lines["phases"]} == {"ABC"}


@pytest.mark.parametrize("method", ["paper-tabu", "chu-beasley"])
@pytest.mark.parametrize(("preset", "system"), [("overhead-400", "1ph"), ("overhead-240", "split")])
def test_the_papers_searches_choose_systems_too(method, preset, system, tmp_path):
    plan = pseeds_gis.plan(**street([1.0] * 4), preset=preset, settings=QUICK | {"search.method": method})
    assert_serves_everyone(plan)
    assert plan.transformers["system"].tolist() == [system]
    assert differences(plan.write(tmp_path / "plan"))[0] < 1e-6


def test_single_phase_units_are_spread_over_the_primary():
    homes = [at(x + step, 12) for x in range(0, 6000, 1000) for step in (20, 40, 60)]
    layers = {
        "customers": frame(homes, kva=[6.0] * len(homes)),
        "streets": frame([LineString([at(0), at(5100)])]),
        "mv": frame([LineString([at(0, -6), at(5100, -6)])]),
    }
    for preset, phases in (("overhead-400", ("AB", "BC", "AC")), ("overhead-240", "ABC")):
        units = pseeds_gis.plan(**layers, preset=preset, settings=QUICK).transformers
        assert units["mv_phases"].value_counts().to_dict() == dict.fromkeys(phases, 2)


def test_reinforcing_keeps_each_customer_on_its_voltage(tmp_path):
    layers = mixed()
    layers["customers"]["kva"] *= 3
    assert "system_not_on_sale" in codes(evaluate(layers, "overhead-400"))
    both = {
        "catalogue.transformers": str(ROOT / "pseeds_gis" / "presets" / "overhead-240" / "transformers.csv")
    }
    plan = pseeds_gis.plan(**layers, preset="overhead-400", settings=QUICK | both)
    assert_serves_everyone(plan)
    assert (plan.transformers["action"] != "keep").any()
    for name in plan.customers["cust_id"]:
        assert unit_of(plan, name).volts_ln == pytest.approx(
            {"other": 127, "split": 120}.get(name[:-2], 230), 1e-3
        )
    assert max(differences(plan.write(tmp_path / "plan"))[0], exported_difference_pu(plan, tmp_path)) < 1e-6


def test_no_customer_is_moved_to_a_phase_that_its_unit_lacks():
    layers = feeder([{"voltage": "120/240"}], on("A A A A", 3.0))
    plan = pseeds_gis.plan(**layers, preset="overhead-240", settings=QUICK)
    assert_serves_everyone(plan)
    assert set(plan.customers["phases"]) == {"A", "B"}


@pytest.mark.parametrize(("preset", "kva"), [("colombia-208", 100.0), ("iec-400", 250.0)])
def test_a_released_preset_goes_to_a_larger_cable_only_where_its_own_does_not_serve(preset, kva):
    plan = pseeds_gis.plan(**street([1.0, kva, 1.0], [12, 25, 12]), preset=preset, settings=QUICK)
    assert_serves_everyone(plan)
    homes, school = plan.service_drops.iloc[[0, 2]], plan.service_drops.iloc[1]
    assert set(homes["cable"]) == {"16 mm2"}
    assert homes["cost"].to_numpy() == pytest.approx(40 + 2.5 * homes["length_m"])
    assert school.current_a == pytest.approx(1000 * kva / 3 / plan.summary["network"]["volts_ln"])
    assert school.ampacity_a > school.current_a
    assert plan.summary["cost"]["terms"]["service_losses"] == 0


def test_a_very_large_customer_gets_a_transformer_beyond_the_listed_sites():
    layers = street([1.0] * 9 + [300.0]) | {"sites": frame([at(30)])}
    plan = pseeds_gis.plan(**layers, preset="overhead-400", settings=QUICK)
    assert_serves_everyone(plan)
    assert unit_of(plan, "C10").node_id == plan.customers["node_id"].iloc[-1]
