"""Existing networks of every system, against OpenDSS, pandapower and hand calculation."""

import pandas as pd
import pytest

import pseeds_gis
from pseeds_gis.schema.findings import InputError
from pseeds_gis.write.export import ExportWarning
from testbed.referee.opendss import differences
from tests.planning.systems.checks import codes, exported_difference_pu
from tests.planning.systems.scenes import evaluate, feeder, mixed, on
from tests.write import referees

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")
#: Loads then draw their nominal current.
STIFF = {"network.ideal_source": True, "network.source_pu": 1.0, "network.risk_pct": "off"}
SHORT = {"r_ohm_km": 1e-4, "rn_ohm_km": 1e-4, "x_ohm_km": 0.0}


@pytest.fixture(scope="module")
def network():
    return evaluate(mixed())


def test_opendss_agrees_on_every_system_from_the_geopackage_and_from_the_export(network, tmp_path):
    assert set(network.transformers["system"]) == {"3ph", "split", "1ph"}
    assert network.customers["served"].all()
    voltage_pu, loss_share = differences(network.write(tmp_path / "plan"))
    assert (voltage_pu < 1e-6, loss_share < 1e-4) == (True, True)
    assert exported_difference_pu(network, tmp_path) < 1e-6


def test_each_row_says_what_it_is_and_keeps_that_when_evaluated_again(network, tmp_path):
    fields = ["system", "phases", "mv_phases", "volts_ln", "units", "bank_kva", "kva"]
    units = network.transformers.set_index("trafo_id")
    assert units.loc["splitT0", fields].tolist() == ["split", "AB", "B", 120, 1, "", 25]
    assert units.loc["oneT0", fields].tolist() == ["1ph", "C", "C", 230, 1, "", 25]
    assert units.loc["oddT0", fields].tolist() == ["3ph", "ABC", "ABC", 230, 3, "50+10+25", 85]
    assert units[["r_pct", "x_pct"]].to_numpy().ravel() == pytest.approx([1.5, 2.0] * len(units))
    again = pseeds_gis.evaluate(network.write(tmp_path / "plan"))
    assert again.summary["edits"] == []
    pd.testing.assert_frame_equal(
        again.transformers[units.columns[:-1]], network.transformers[units.columns[:-1]]
    )


def test_a_drawing_labels_systems_and_banks(network, tmp_path):
    drawing = network.export("dxf", tmp_path)[0].read_text("utf-8")
    assert all(label in drawing for label in ("splitT0 25 kVA split (", "oddT0 50+10+25 kVA ("))


def test_pandapower_names_what_it_cannot_hold_and_agrees_on_the_rest(network, tmp_path):
    with pytest.warns(ExportWarning) as said:
        net = referees.solve_pandapower(*network.export("pandapower", tmp_path))
    lost, partial = (str(w.message) for w in said if w.category is ExportWarning)
    assert all(name in lost for name in ("split-phase", "splitT0", "oddT0"))
    assert all(name in partial for name in ("oneT0", "pairT0"))
    held = network.nodes[~network.nodes["trafo_id"].isin(["splitT0", "oddT0"])].set_index("node_id")
    apart = held[referees.VOLTAGES] - referees.pandapower_voltages(net).loc[held.index]
    assert apart.abs().max().max() < 1e-5
    # Its loading is that of the worst winding, which the whole unit's is well under.
    theirs = net.res_trafo_3ph["loading_percent"].set_axis(net.trafo["name"])[
        net.trafo["in_service"].to_numpy()
    ]
    ours = network.transformers.set_index("trafo_id").loc[theirs.index]
    assert theirs.to_numpy() == pytest.approx(ours["wind_pct"].to_numpy(), rel=1e-3)
    assert ours.at["bankT0", "load_pct"] < 0.6 * theirs["bankT0"]


def test_pandapower_refuses_a_network_that_is_all_split_phase(tmp_path):
    with pytest.raises(InputError, match=r"no split-phase transformer.*opendss"):
        evaluate(feeder([{}], on("AB A")), "overhead-240").export("pandapower", tmp_path)


def test_a_bank_of_three_shares_its_load():
    bank = evaluate(feeder([{"phases": p} for p in "ABC"], on("ABC", 48), **SHORT), **STIFF).transformers
    assert bank[["units", "load_pct", "wind_pct"]].to_numpy().ravel() == pytest.approx([3, 64, 64], abs=0.01)


@pytest.mark.parametrize(
    ("preset", "code", "feasible"),
    [("iec-400", "winding_over_rating", True), ("overhead-400", "winding_overload", False)],
)
def test_an_overloaded_winding_is_a_warning_or_a_limit(preset, code, feasible, tmp_path):
    layers = feeder([{"kva": 50, "system": "3ph"}], on("A", 20), **SHORT)
    plan = evaluate(layers, preset, **STIFF, **{"network.fault_rule": "off"})
    assert plan.transformers.loc[0, ["load_pct", "wind_pct"]].tolist() == pytest.approx([40, 120], abs=0.01)
    for result in (plan, pseeds_gis.evaluate(plan.write(tmp_path / "plan"))):
        assert [found for found in codes(result) if "winding" in found] == [code]
        assert result.summary["feasible"] == feasible


def test_the_split_phase_feeder_of_smart_ds_needs_no_mapping(data):
    settings = {"network.z_share": 0, "network.power_factor": 0.95}
    plan = pseeds_gis.evaluate(
        data / "smart_ds" / "split_phase.gpkg", preset="overhead-240", settings=settings
    )
    theirs = pd.read_csv(data / "smart_ds" / "opendss_volts.csv")
    nodes = plan.customers.set_index("cust_id").loc[theirs["cust_id"], "node_id"]
    ours = 120 * plan.nodes.set_index("node_id").loc[nodes, ["v_a_pu", "v_b_pu"]].to_numpy()
    apart_v = abs(ours - theirs[["volts_a", "volts_b"]].to_numpy()).max()
    print(f"{apart_v:.3f} V, {plan.summary['peak_line_loss_kw']:.3f} kW")
    assert apart_v < 0.15
    assert plan.summary["peak_line_loss_kw"] == pytest.approx(33.062, rel=0.005)
