"""The network is rebuilt in OpenDSS from the written files, with none of our code in between."""

import json

import geopandas as gpd
import numpy as np
import pytest

import pseeds_gis
from testbed.towns import generate_town
from tests.planning.assess import village
from tests.planning.assess.checks import in_service

opendssdirect = pytest.importorskip("opendssdirect")
WIRES = {"A": 1, "B": 2, "C": 3}
#: OpenDSS cannot take a branch without impedance.
LEAST_OHM = 1e-8


def branch(name, first, second, r_ohm, x_ohm):
    return f"New Reactor.{name} phases=1 bus1={first} bus2={second} r={max(r_ohm, LEAST_OHM)} x={x_ohm}"


def commands(layers, network, bus):
    """Each wire is a branch of its own. The neutral is wire 4, and is earthed at the transformer only."""
    kv, share, pf = network["volts_ln"] / 1000, network["z_share"], network["power_factor"]
    earthed = set(layers["transformers"]["node_id"])

    def neutral(node):
        return f"{bus[node]}.{0 if node in earthed else 4}"

    yield "New Circuit.plan"
    for k, unit in enumerate(layers["transformers"].itertuples()):
        for wire in WIRES.values():
            z = f"[{max(unit.r_ohm, LEAST_OHM)}, {unit.x_ohm}]"
            yield (
                f"New Vsource.t{k}_{wire} phases=1 bus1={bus[unit.node_id]}.{wire} basekv={kv} "
                f"pu={unit.source_pu} angle={-120 * (wire - 1)} Z1={z} Z0={z}"
            )
    for k, line in enumerate(layers["lv_lines"].itertuples()):
        km, a, b = line.wire_m / 1000, line.from_node, line.to_node
        for wire in map(WIRES.get, line.phases):
            yield branch(
                f"l{k}_{wire}", f"{bus[a]}.{wire}", f"{bus[b]}.{wire}", line.r_ohm_km * km, line.x_ohm_km * km
            )
        yield branch(f"l{k}_n", neutral(a), neutral(b), line.rn_ohm_km * km, line.xn_ohm_km * km)
    for k, customer in enumerate(layers["customers"].itertuples()):
        for wire, kva in enumerate((customer.kva_a, customer.kva_b, customer.kva_c), 1):
            ends = f"{bus[customer.node_id]}.{wire}.{neutral(customer.node_id)[-1]}"
            for model, part in ((1, kva * (1 - share)), (2, kva * share)):
                if part:
                    yield (
                        f"New Load.c{k}_{wire}_{model} phases=1 bus1={ends} kv={kv} kw={part * pf} pf={pf} "
                        f"model={model} vminpu=0.1 vmaxpu=2 vlowpu=0.05"
                    )
    yield "Set tolerance=1e-10 maxiterations=200"
    yield "Solve"


def assert_opendss_agrees(folder):
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    read = {
        name: gpd.read_file(folder / "plan.gpkg", layer=name)
        for name in ("nodes", "lv_lines", "transformers", "customers")
    }
    layers = {name: table[table["trafo_id"] != ""] for name, table in read.items()}
    layers |= {name: in_service(layers[name]) for name in ("lv_lines", "transformers")}
    bus = {node: f"n{k}" for k, node in enumerate(layers["nodes"]["node_id"])}
    dss = opendssdirect.dss.NewContext()
    for command in commands(layers, summary["network"], bus):
        dss.Text.Command(command)
    assert dss.Solution.Converged()

    volts = dict(
        zip(dss.Circuit.AllNodeNames(), np.array(dss.Circuit.AllBusVolts()).view(complex), strict=True)
    )
    theirs = [
        [volts.get(f"{name}.{wire}", np.nan) - volts.get(f"{name}.4", 0) for wire in (1, 2, 3)]
        for name in bus.values()
    ]
    theirs_pu = np.abs(theirs) / summary["network"]["volts_ln"]
    ours_pu = layers["nodes"][["v_a_pu", "v_b_pu", "v_c_pu"]].to_numpy()
    np.testing.assert_allclose(ours_pu, theirs_pu, rtol=0, atol=1e-5)
    np.testing.assert_allclose(
        layers["nodes"]["v_min_pu"], np.fmin.reduce(theirs_pu, axis=1), rtol=0, atol=1e-5
    )
    loss_kw = sum(dss.CktElement.Losses()[0] for _ in dss.Reactors) / 1000
    assert summary["peak_line_loss_kw"] == pytest.approx(loss_kw, rel=1e-3)
    return np.nanmax(np.abs(ours_pu - theirs_pu)), abs(summary["peak_line_loss_kw"] / loss_kw - 1)


def test_a_planned_town(tmp_path):
    plan = pseeds_gis.plan(**generate_town(120, 1), settings={"search.effort": 0.05, "network.sag_pct": 3})
    assert_opendss_agrees(plan.write(tmp_path / "plan"))


def test_a_reinforcement_with_old_and_new_equipment(tmp_path):
    assert_opendss_agrees(village.plan_of(village.reinforced()).write(tmp_path / "plan"))


def test_an_overloaded_network_as_it_stands(samples, tmp_path):
    assert_opendss_agrees(pseeds_gis.evaluate(samples / "barrio_expansion").write(tmp_path / "plan"))
