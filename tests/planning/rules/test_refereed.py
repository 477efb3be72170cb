"""Whole plans under the overhead presets, checked from their output folders by another load flow."""

import numpy as np
import pytest

import pseeds_gis
from testbed.referee.faults import against_pandapower, least_fault_a, protection_faults
from testbed.referee.monte_carlo import draw_demand
from testbed.referee.network import KVA, read_folder
from testbed.spare import try_spare

pytestmark = pytest.mark.xdist_group("refereed")
QUICK = {"search.effort": 0.03, "search.workers": 1}


@pytest.fixture(
    scope="module",
    params=[("barrio", "overhead-240"), ("barrio", "underground-400"), ("Butiama", "overhead-400")],
    ids=" ".join,
)
def written(request, samples, tmp_path_factory):
    (place, preset), folder = request.param, tmp_path_factory.mktemp("refereed")
    source = (
        samples / place if place == "barrio" else request.getfixturevalue("data") / "butiama/Butiama.geojson"
    )
    plan = pseeds_gis.plan(source, preset=preset, kva=1.0, settings=QUICK)
    assert plan.summary["feasible"] and plan.customers["served"].all()
    return plan.write(folder)


def test_the_referee_agrees_at_the_mean(written):
    for circuit in read_folder(written).circuits:
        volts, _ = circuit.flow(circuit.at_nodes(circuit.customers[KVA].to_numpy()[:, :, None]))
        v_pu = np.where(circuit.phases, np.abs(volts[:, :, 0]) / circuit.unit.volts_ln, np.nan)
        np.testing.assert_allclose(
            circuit.nodes[["v_a_pu", "v_b_pu", "v_c_pu"]].astype(float), v_pu, atol=1e-5
        )


def test_limits_hold_when_demand_is_drawn_at_random(written):
    drawn = draw_demand(read_folder(written), draws=1500)
    assert drawn.phase_drop_pct.max() < 5.5 and drawn.mean_error < 0.3
    assert drawn.winding_pct.max() < 104 and drawn.line_pct.max() < 104


def test_every_node_is_protected(written):
    folder = read_folder(written)
    assert protection_faults(folder) == []
    for circuit in folder.circuits:
        np.testing.assert_allclose(circuit.nodes["ik_min_a"], least_fault_a(folder, circuit), rtol=1e-6)
    folder.fuses["rating_a"] *= 20
    assert {"unprotected", "over the ampacity"} <= {fault for fault, _ in protection_faults(folder)}


def test_fault_currents_agree_with_pandapower(written):
    folder = read_folder(written)
    if all(circuit.unit.system != "3ph" for circuit in folder.circuits):
        pytest.skip("pandapower models only three-phase transformers")
    for errors in against_pandapower(folder).values():
        assert np.abs(errors).max() < 0.01


def test_what_is_spare_holds_and_a_tenth_more_does_not(written):
    assert list(try_spare(written, 3)) == [(True, True)] * 6
