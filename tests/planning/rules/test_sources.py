"""Generators and inverters: their faults, their starts, their edits and their plans."""

import json

import geopandas as gpd
import numpy as np
import pytest

import pseeds_gis
from pseeds_gis.write.rule_table import electrical_rules, open_codes
from pseeds_gis.write.webmap.layers import split_layers
from pseeds_gis.write.webmap.overview import make_overview
from testbed.referee import faults, motors, opendss
from testbed.referee.network import read_folder
from tests.planning.rules import feeder, village
from tests.write import referees

FUSED = {"network.fault_rule": "multiple"}
RATED_A = 60_000 / 3 / 230


def _evaluate(source, settings=None, rating=60, **columns):
    layers = feeder.layers(**columns)
    layers["existing_transformers"] = layers["existing_transformers"].assign(source=source, kva=rating)
    return pseeds_gis.evaluate(**layers, settings=settings or {})


def _edited(folder, layer="transformers", **cells):
    table = gpd.read_file(folder / "plan.gpkg", layer=layer)
    table.assign(**cells).to_file(folder / "plan.gpkg", layer=layer)
    return pseeds_gis.evaluate(folder)


def test_each_source_feeds_a_fault_with_its_own_current():
    loop = 4 * 2 * complex(1.24 * feeder.R_OHM, feeder.X_OHM)
    inverter, generator = (
        _evaluate(kind, kva=[1.0]).nodes.set_index("node_id") for kind in ("Solar inverter", "genset")
    )
    assert list(inverter.loc["P0", ["ik_min_a", "ik_3ph_a"]]) == pytest.approx([2 * RATED_A] * 2)
    assert inverter["ik_min_a"]["P4"] == pytest.approx(min(2 * RATED_A, 0.95 * 230 / abs(loop)))
    assert list(generator.loc["P0", ["ik_min_a", "ik_3ph_a"]]) == pytest.approx([3 * RATED_A] * 2)
    behind = 0.95j * 230 / (3 * RATED_A)
    assert generator["ik_min_a"]["P4"] == pytest.approx(0.95 * 230 / abs(loop + behind))


def test_a_fuse_that_can_blow_is_held_to_it_and_a_breaker_is_named_once_where_none_can():
    light = _evaluate("inverter", FUSED, kva=[9.0], phases="ABC", node_id="P1")
    assert light.summary["feasible"] and not feeder.found(light, "no_fuse_can_protect")
    heavy = _evaluate("inverter", FUSED, kva=[40.0], phases="ABC", node_id="P1")
    assert feeder.found(heavy, "no_fuse_can_protect") == ["T"] and not feeder.found(heavy, "unprotected")
    assert heavy.summary["after"]["unprotected_nodes"] == 4
    assert "broken" not in {rule.verdict(open_codes(heavy)) for rule in electrical_rules(heavy)}
    trip_a = heavy.lv_lines.set_index("line_id")["trip_a"]
    assert 40_000 / 690 < trip_a["L1"] < heavy.nodes["ik_min_a"].min() and np.isnan(trip_a["LW"])
    assert f"{trip_a['L1']:.0f} A on line L1" in feeder.message(heavy, "no_fuse_can_protect")
    weak = _evaluate(
        "inverter", FUSED | {"sources.inverter_multiple": 1.01}, kva=[58.0], phases="ABC", node_id="P1"
    )
    assert np.isnan(
        weak.lv_lines.set_index("line_id")["trip_a"]["L1"]
    ) and "undervoltage trip" in feeder.message(weak, "no_fuse_can_protect")


def test_the_map_states_no_limit_for_a_fault_that_no_fuse_guards():
    plan = _evaluate("inverter", FUSED, kva=[40.0], phases="ABC", node_id="P1")
    shown = json.dumps(make_overview(plan, split_layers(plan)), ensure_ascii=False)
    assert "Least fault current" in shown and "≥ 0 A" not in shown.replace("\xa0", " ")


def test_a_second_breaker_stands_where_a_far_fault_draws_less_than_the_first_must_carry():
    layers = feeder.layers(kva=[45.0, 1.0], phases="ABC", node_id=["P1", "P4"])
    layers["existing_transformers"] = layers["existing_transformers"].assign(source="inverter", kva=60)
    layers["existing_lines"].loc[3:, "length_m"] = 900.0
    plan = pseeds_gis.evaluate(**layers, settings=FUSED)
    lines, fault_a = plan.lv_lines.set_index("line_id"), plan.nodes.set_index("node_id")["ik_min_a"]
    assert fault_a["P4"] < lines["current_a"]["L1"]
    assert dict(lines["trip_a"].dropna()) == {"L1": fault_a["P1"] // 1.1, "L2": fault_a["P4"] // 1.1}


def test_a_start_meets_a_generators_reactance_and_an_inverters_limit(tmp_path):
    columns = {"kva": [1e-6, 1e-6], "phases": "ABC", "node_id": "P0"}
    plan = _evaluate("generator", motor_kw=[7.65, 0], **columns)
    start = 65 / 60 * np.exp(-1j * np.arccos(0.3))
    assert plan.customers["dip_pct"].max() == pytest.approx(100 * (1 - 1 / abs(1 + 0.2j * start)), abs=1e-3)
    assert feeder.found(plan, "motor_too_large") == ["c1"] and not feeder.found(plan, "motor_dip")
    within, beyond = (_evaluate("inverter", motor_kw=[kw, 0], **columns) for kw in (7.65, 2 * 7.65))
    assert within.customers["dip_pct"].max() == pytest.approx(0, abs=1e-6)
    assert beyond.customers["dip_pct"].max() == pytest.approx(100 * (1 - 120 / 130), abs=1e-3)
    columns = {"kva": [8.0, 4.0, 2.0], "phases": ["ABC", "A", "B"], "node_id": ["P2", "P3", "W1"]}
    _evaluate("generator", motor_kw=[4.0, 0, 1.1], **columns).write(tmp_path)
    assert motors.worst_difference(tmp_path) < 0.01


@pytest.mark.filterwarnings("ignore")
def test_the_exports_have_the_source_and_no_primary(tmp_path):
    from pandapower.shortcircuit import calc_sc

    settings = FUSED | {"primary.fault_ka": 3}
    plan = _evaluate("generator", settings, kva=[30.0, 3.0], phases=["ABC", "A"], node_id=["P1", "P3"])
    assert "primary" not in plan.summary and plan.transformers[["tap_pu", "mv_drop"]].isna().all(axis=None)
    for name in ("opendss", "pandapower"):
        plan.export(name, tmp_path)
    dss, names = referees.solve_opendss(tmp_path / "opendss" / "master.dss")
    assert not dss.Transformers.Count()
    assert referees.worst_difference_pu(plan, referees.opendss_voltages(dss, names, 230)) < 1e-5
    dss, _ = referees.solve_opendss(tmp_path / "opendss" / "faults.dss")
    dss.Text.Commands("New Fault.f phases=1 bus1=P0.1\nSolve")
    assert dss.CktElement.CurrentsMagAng()[0] == pytest.approx(3 * RATED_A, rel=1e-3)
    net = referees.solve_pandapower(tmp_path / "plan.pandapower.json")
    assert net.trafo.empty and referees.worst_difference_pu(plan, referees.pandapower_voltages(net)) < 1e-4
    calc_sc(net, fault="1ph", case="min", lv_tol_percent=6)
    assert 1000 * net.res_bus_sc["ikss_ka"].max() == pytest.approx(3 * RATED_A, rel=1e-3)


def test_a_column_that_says_where_the_data_came_from_stays_the_users_own():
    plan = _evaluate("survey 2019", kva=[1.0])
    assert list(plan.transformers.loc[0, ["source", "own_source"]]) == ["transformer", "survey 2019"]
    assert feeder.found(plan, "source_column_unused") and plan.nodes["ik_min_a"].max() > 1500
    assert _evaluate("Invertor", kva=[1.0]).transformers["source"].item() == "inverter"
    with pytest.raises(pseeds_gis.InputError, match="needs its rating"):
        _evaluate("generator", rating=np.nan, kva=[1.0])


def test_a_source_is_stored_and_edited_at_no_cost(tmp_path):
    feeder.evaluate(kva=[1.0]).write(tmp_path)
    for cells, fault_a in (
        ({"source": "inverter", "kva": 60.0}, 2 * RATED_A),
        ({"source": "generator"}, 3 * RATED_A),
    ):
        plan = _edited(tmp_path, **cells)
        assert (
            plan.nodes["ik_min_a"].max() == pytest.approx(fault_a) and plan.summary["cost"]["investment"] == 0
        )
        plan.write(tmp_path, overwrite=True)
    said = plan.findings.set_index("code")["message"]
    assert said.index.is_unique and "The generator" in said["source_assumed"], (
        "nothing is left of the inverter"
    )
    assert _edited(tmp_path, source_pu=1.04).nodes["v_a_pu"].max() == pytest.approx(1.04, abs=1e-3)
    with pytest.raises(pseeds_gis.InputError, match="Write transformer, generator or inverter"):
        _edited(tmp_path, source="windmill")
    plan = _edited(tmp_path, source="transformer", kva=100.0)
    assert plan.transformers["action"].item() == "new" and plan.nodes["ik_min_a"].max() > 1500


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "role", "kind"),
    [
        ("iec-400", "sites", "generator"),
        ("colombia-208", "existing_transformers", "inverter"),
        ("overhead-400", "sites", "inverter"),
        ("overhead-240", "existing_transformers", "generator"),
        ("underground-400", "sites", "inverter"),
    ],
)
def test_a_mini_grid_is_planned_from_a_point(tmp_path, preset, role, kind):
    given = {role: village.source(kind)}
    plan = village.plan_village({"preset": preset}, **given)
    plan.write(tmp_path)
    terms = plan.summary["cost"]["terms"]
    assert plan.summary["feasible"] and plan.customers["served"].all() and plan.mv_lines.empty
    assert list(plan.transformers["source"]) == [kind] and terms["transformers"] == terms["primary"] == 0
    assert not plan.nodes["assembly"].str.contains("TX|MV").any()
    assert opendss.differences(tmp_path)[0] < 1e-5
    folder = read_folder(tmp_path)
    (circuit,) = folder.circuits
    assert list(circuit.nodes["ik_min_a"]) == pytest.approx(list(faults.least_fault_a(folder, circuit)))
    if plan.summary["network"]["fault_rule"]:
        assert len(feeder.found(plan, "no_fuse_can_protect")) == bool(faults.protection_faults(folder))
        unfused = village.plan_village({"preset": preset, "network.fault_rule": "off"}, **given)
        assert plan.summary["cost"]["total"] - terms["fuses"] < 1.03 * unfused.summary["cost"]["total"]


@pytest.mark.slow
def test_no_cable_is_bought_to_ease_a_source_that_is_too_small():
    settings = {"preset": "overhead-400", "network.fault_rule": "off"}
    small, enough = (
        village.plan_village(settings, sites=village.source("generator", kva)) for kva in (30, 100)
    )
    assert feeder.found(small, "transformer_overload") and enough.summary["feasible"]
    assert small.summary["cost"]["total"] < 1.15 * enough.summary["cost"]["total"]


@pytest.mark.slow
def test_a_mini_grid_is_searched_again_and_built_on_and_buys_no_cable_for_a_hopeless_start(tmp_path):
    settings, given = {"preset": "overhead-400"}, {"sites": village.source("generator", 100)}
    plan = village.plan_village(settings, 15.0, **given)
    unheld = village.plan_village(settings | {"network.max_dip_pct": "off"}, 15.0, **given)
    assert list(plan.findings["code"][plan.findings["severity"] == "error"]) == ["motor_too_large"]
    assert plan.summary["cost"]["terms"]["lines"] < 1.15 * unheld.summary["cost"]["terms"]["lines"]
    plan.write(tmp_path / "first")
    terms = pseeds_gis.evaluate(tmp_path / "first").summary["cost"]["terms"]
    assert terms == pytest.approx(plan.summary["cost"]["terms"], abs=1e-6)
    again = pseeds_gis.plan(tmp_path / "first")
    later = village.plan_village(settings, 15.0, built=tmp_path / "first", **given)
    for other in (again, later):
        assert list(other.transformers.loc[0, ["source", "kva", "source_pu"]]) == ["generator", 100, 1.0]
        assert (
            len(other.transformers) == 1 and other.mv_lines.empty and other.customers["motor_kw"].sum() == 15
        )
    assert not feeder.found(later, "source_not_built")
