"""Service cables that customers share, cables in parallel, and a transformer without a rating."""

import pandas as pd
import pytest
from pytest import approx
from shapely import LineString, Point

import pseeds_gis
from tests.graph.existing.networks import build, codes, line, live, unit
from tests.planning.again.streets import QUICK, road, table
from tests.planning.assess.checks import assert_sound, found

#: Resistive loads of constant power on an ideal source, so that the figures can be worked out by hand.
PLAIN = {
    "network.power_factor": 1,
    "network.z_share": 0,
    "network.ideal_source": True,
    "network.source_pu": 1,
    "generation.output": 0.85,
    "generation.light_load": 0.1,
}


def flats(folder, customers, **cables):
    """A main to the node `pole`, and then cables of 1.5 ohm/km and 60 A that have no geometry."""
    cables = {"line_id": ["riser"], "from_node": "hall", "to_node": "pole", "length_m": 40} | cables
    pd.DataFrame({"r_ohm_km": 1.5, "x_ohm_km": 1e-6, "ampacity_a": 60, "laid": 1987} | cables).to_csv(
        folder / "cables.csv", index=False
    )
    pd.DataFrame({"node_id": "hall"} | customers).to_csv(folder / "flats.csv", index=False)
    main = table(
        [LineString([(0, 0), (25, 0)])],
        from_node=["bus"],
        to_node="pole",
        r_ohm_km=0.1,
        x_ohm_km=0.02,
        ampacity_a=500,
    )
    return {
        "customers": folder / "flats.csv",
        "existing_lines": [main, folder / "cables.csv"],
        "existing_transformers": table([Point(0, 0)], node_id=["bus"], kva=160),
    }


def test_pv_behind_a_shared_cable_raises_the_voltage_of_all_by_its_own_current(tmp_path):
    given = flats(tmp_path, {"cust_id": ["a", "b"], "phases": "B", "kva": [3, 0.01], "pv_kw": [0, 8]})
    plan = pseeds_gis.evaluate(**given, settings=PLAIN)
    # 85% of 8 kW, less a tenth of the load, out and back through 0.0625 ohm: V² - V0 V - 2 R P = 0.
    volts = plan.summary["network"]["volts_ln"]
    raised = (volts + (volts**2 + 4 * 0.125 * (6800 - 301)) ** 0.5) / 2
    assert plan.customers["rise_pct"].tolist() == approx([100 * (raised / volts - 1)] * 2, abs=0.01)


@pytest.mark.parametrize("preset", ["iec-400", "overhead-400"])
def test_an_overloaded_shared_cable_is_one_fault_and_gets_one_larger_cable(tmp_path, preset):
    given = flats(tmp_path, {"cust_id": range(15), "phases": list("ABC") * 5, "kva": 3.2})
    today = pseeds_gis.evaluate(**given, preset=preset)
    assert found(today, "line_overload") == ["riser"] and not found(today, "service_overload")
    plan = pseeds_gis.plan(**given, preset=preset, settings=QUICK)
    assert_sound(plan)
    jobs = plan.works[plan.works["layer"].isin(["lv_lines", "service_drops", "nodes"])]
    assert plan.summary["feasible"] and jobs[["work", "feature"]].to_numpy().tolist() == [
        ["reconductor", "riser"]
    ]
    again = pseeds_gis.plan(plan.write(tmp_path / "plan"))
    assert again.summary["cost"]["total"] == approx(plan.summary["cost"]["total"], abs=0.01)


def test_services_keep_their_ids_ends_and_columns(tmp_path):
    customers = {"cust_id": ["a", "b", "c"], "node_id": ["m1", "hall", "m3"], "kva": 2}
    ends = {"from_node": ["hall", "m1", "pole", "box"], "to_node": ["pole", "hall", "box", "m3"]}
    given = flats(tmp_path, customers, line_id=["riser", "D-1", "main", "tail"], **ends)
    plan = pseeds_gis.evaluate(pseeds_gis.evaluate(**given).write(tmp_path / "plan"))
    drops, shown = plan.service_drops.set_index("cust_id"), ["given_from", "given_to"]
    assert drops.loc["a", ["drop_id", *shown, "length_m"]].tolist() == ["D-1", "m1", "hall", 40]
    assert drops.loc["c", ["drop_id", *shown, "length_m"]].tolist() == ["tail+main", "pole", "m3", 80]
    riser = plan.lv_lines.set_index("line_id").loc["riser"]
    assert riser[["from_node", *shown]].tolist() == ["pole", "hall", "pole"]
    assert int(riser["laid"]) == int(drops.loc["c", "laid"]) == 1987


def test_service_losses_are_reported_where_they_are_not_priced(tmp_path):
    given = flats(tmp_path, {"cust_id": ["a"], "phases": "A", "kva": 4})
    curve = {"economics.load_levels": [1.0], "economics.level_hours": [8760.0]}
    summary = pseeds_gis.evaluate(**given, settings=PLAIN | curve).summary
    amps = 4000 / summary["network"]["volts_ln"]
    assert summary["after"]["service_loss_kwh"] == approx(2 * 0.06 * amps**2 * 8.76)
    assert summary["cost"]["terms"]["service_losses"] == 0


def test_unlike_cables_in_parallel_divide_the_current_by_their_admittance():
    values = {"ends": "s t", "x_ohm_km": 0.0, "length_m": 100.0}
    thick = line("1", (0, 0), (90, 0), r_ohm_km=0.2, ampacity_a=300.0, **values)
    thin = line("2", (90, 0), (45, 2), (0, 0), r_ohm_km=0.6, ampacity_a=80.0, **values)
    graph = build([thick, thin], [unit("T", 0, 0, node_id="s")])
    # The thin one takes a quarter of the current, and is full at 320 A.
    assert graph.spans[["line_id", "twin_ids"]].to_numpy().tolist() == [["1", "2"]]
    assert graph.spans[["r_ohm_km", "ampacity_a"]].iloc[0].tolist() == approx([0.15, 320])
    assert codes(graph) == {"lines_in_parallel": 1}


@pytest.mark.parametrize(
    "second",
    [
        line("2", (0, 0), (50, 0)),
        line("2", (0, 0), (25, 30), (50, 0)),
        line("2", (0, 0), (25, 2), (50, 0), open=True),
    ],
    ids=["drawn twice", "a ring", "a spare"],
)
def test_other_second_lines_add_no_capacity(second):
    graph = build([line("1", (0, 0), (50, 0)), second], [unit("T", 0, 0)])
    assert live(graph) == {"1"} and graph.spans["ampacity_a"].nunique() == 1


@pytest.mark.parametrize("preset", ["iec-400", "underground-400"])
def test_a_transformer_without_a_rating_is_uprated_in_its_place(preset):
    old = table([Point(100, 6)], trafo_id=["kiosk"])
    plan = pseeds_gis.plan(**road(kva=11), existing_transformers=old, preset=preset, settings=QUICK)
    actions = plan.transformers.set_index("trafo_id")["action"]
    assert actions["kiosk"] == "replace" and "new" not in set(actions)
    assert plan.summary["feasible"] and found(plan, "transformer_rating_assumed") == ["kiosk"]
