"""The primary of whole plans, against pandapower, OpenDSS and sums by hand."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import pseeds_gis
from pseeds_gis.planning.primary import refit
from pseeds_gis.settings.load import load_settings
from testbed.pdf_pages import read_pages
from testbed.referee import faults, opendss
from testbed.referee.construction import Folder, spans_near_walls
from testbed.referee.network import read_folder
from testbed.referee.primary import drop_errors, running_alone
from tests.construction.site import crossroads, layer
from tests.graph.scenes import house
from tests.planning.assess.checks import assert_sound, found
from tests.planning.primary.scenes import new_lines, planned, remote, shed_beside
from tests.study.edits.editor import Editor
from tests.write import referees

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")
#: At so low a voltage, 2 km of the smallest conductor would drop over 7%.
WEAK = {"primary.kv": 2.2}


@pytest.fixture(scope="module")
def weak(tmp_path_factory):
    plan = planned(remote(), **WEAK)
    return plan, plan.write(tmp_path_factory.mktemp("weak") / "plan")


@pytest.fixture
def editor(weak, tmp_path):
    return Editor(shutil.copytree(weak[1], tmp_path / "plan"))


def far_line(plan):
    return new_lines(plan).loc[
        (new_lines(plan).centroid.x - plan.customers.geometry.x.mean() + 900).abs().idxmin()
    ]


def test_a_weak_primary_is_sized_for_its_drop_and_the_lv_holds_behind_it(weak):
    plan, folder = weak
    assert_sound(plan)
    units = plan.transformers
    assert plan.summary["feasible"] and plan.customers["served"].all()
    assert 3 < units["mv_drop"].max() <= 5 and set(new_lines(plan)["conductor"]) - {"ACSR 2 AWG"}
    assert (units["tap_pu"] == 1.05).all()
    assert units["source_pu"].tolist() == pytest.approx((1.05 - units["mv_drop"] / 100).tolist())
    assert max(map(abs, drop_errors(Folder(folder)).values())) < 0.02
    assert opendss.differences(folder)[0] < 1e-5
    assert faults.protection_faults(read_folder(folder)) == []


def test_the_supply_and_the_line_are_in_each_fault_loop(weak):
    plan, folder = weak
    lines, units = new_lines(plan), plan.transformers
    supply_ohm = 2.2 / (3**0.5 * 3) * (0.1 + 1j) / abs(0.1 + 1j)
    all_lines_ohm = ((lines["r_ohm_km"] + 1j * lines["x_ohm_km"]) * lines["length_m"] / 1000).sum()
    line_ohm = (units["mv_r_ohm"] + 1j * units["mv_x_ohm"]) * (2200 / (230 * 3**0.5)) ** 2 - supply_ohm
    assert abs(line_ohm).min() / abs(all_lines_ohm) > 0.8 and abs(line_ohm).max() <= abs(all_lines_ohm) + 1e-9
    written = read_folder(folder)
    for circuit in written.circuits:
        assert circuit.nodes["ik_min_a"].to_numpy() == pytest.approx(faults.least_fault_a(written, circuit))


def test_alone_it_takes_long_spans_and_its_tee_off_is_a_new_pole_and_a_job(weak):
    plan, folder = weak
    km, spans, _ = running_alone(Folder(folder))
    assert km > 1.8 and spans / km < 14 and new_lines(plan)["length_m"].max() <= 90.01
    assert plan.lv_lines["length_m"].max() <= 45.01
    assert (plan.nodes["action"] == "new").all()
    assert plan.works["cost"][plan.works["detail"].str.startswith("Tee")].tolist() == [600]


def test_both_exports_hold_the_primary(weak, tmp_path):
    plan, _ = weak
    net = referees.solve_pandapower(*plan.export("pandapower", tmp_path / "pp"))
    volts = referees.pandapower_voltages(net)
    assert len(net.ext_grid) == 1 and set(new_lines(plan)["line_id"]) <= set(net.line["name"])
    for unit in plan.transformers.itertuples():
        assert 100 * (1 - volts.loc[f"{unit.node_id} MV"].mean()) == pytest.approx(unit.mv_drop, abs=0.05)
    dss, names = referees.solve_opendss(plan.export("opendss", tmp_path / "dss")[-1])
    assert set(names["mv_line"].values()) == set(new_lines(plan)["line_id"])
    theirs = referees.opendss_voltages(dss, names, 230)
    assert referees.worst_difference_pu(plan, theirs) < 0.005
    assert np.nanmax(abs(theirs - volts.loc[theirs.index])) < 2e-4


def test_evaluate_agrees_twice_running(weak, editor):
    for _ in range(2):
        plan = editor.evaluate()
        assert plan.summary["edits"] == []
        assert plan.summary["cost"]["total"] == pytest.approx(weak[0].summary["cost"]["total"], abs=0.005)
        plan.write(editor.folder, overwrite=True)


def test_a_conductor_and_a_tap_that_were_set_stay_until_they_are_blanked(weak, editor):
    line, unit = far_line(weak[0]), weak[0].transformers["trafo_id"].iat[0]
    editor.set("mv_lines", line.line_id, conductor="covered 150", parallel=2).set(
        "transformers", unit, tap_pu=0.95
    )
    for _ in range(2):
        plan = editor.evaluate()
        now = plan.mv_lines.set_index("line_id").loc[line.line_id]
        assert (now.conductor, now.covered, now.cost) == (
            "Covered 150",
            True,
            pytest.approx(56 * now.length_m * 1.03),  # with the preset's waste
        )
        assert plan.transformers["tap_pu"].iat[0] == 0.95 and found(plan, "undervoltage")
        plan.write(editor.folder, overwrite=True)
    editor.set("mv_lines", line.line_id, conductor=None, parallel=None).set("transformers", unit, tap_pu=None)
    assert editor.evaluate().summary["cost"]["total"] == pytest.approx(weak[0].summary["cost"]["total"])
    with pytest.raises(pseeds_gis.InputError, match="ACSR 1/0"):
        editor.set("mv_lines", line.line_id, conductor="Dog").evaluate()


def test_a_tap_that_is_chosen_again_is_told_of(weak, editor):
    assert not found(editor.evaluate(), "tap_chosen_again")
    stiff = editor.evaluate(**{"primary.kv": 33})
    assert stiff.transformers["tap_pu"].iat[0] < weak[0].transformers["tap_pu"].iat[0]
    assert found(stiff, "tap_chosen_again")


@pytest.mark.parametrize(
    ("gap_m", "covered", "code"),
    [(3.5, False, ""), (2, True, ""), (1.1, True, "span_near_wall"), (-1, True, "primary_over_roof")],
)
def test_a_wall_asks_for_cover_and_a_roof_is_an_error(weak, editor, gap_m, covered, code):
    line = far_line(weak[0])
    shed = gpd.GeoDataFrame(geometry=[shed_beside(line.geometry, gap_m)], crs=weak[0].mv_lines.crs)
    shed.to_file(editor.file, layer="buildings", mode="a")
    plan = editor.evaluate(**{"network.max_drop_pct": 6})  # the primary is sized again, which the LV feels
    assert plan.mv_lines.set_index("line_id")["covered"][line.line_id] == covered
    assert set(plan.findings["code"][plan.findings["feature"] == line.line_id]) == {code} - {""}
    assert plan.summary["feasible"] == (code != "primary_over_roof")


def test_the_last_check_of_the_primary_keeps_no_room_for_pegging(monkeypatch):
    """With that room more spans are covered, and a covered conductor has another drop."""
    judged, supplied = [], refit.supplied
    monkeypatch.setattr(refit, "supplied", lambda outcome: judged.append(outcome) or supplied(outcome))
    stated = planned(remote(0.3)).summary["settings"]
    assert stated["construction"]["pegging_m"] > 0
    clearances_m = {outcome.settings.primary.wall_clearance_m for outcome in judged}
    assert clearances_m == {stated["primary"]["wall_clearance_m"]}


def test_a_drop_that_no_conductor_holds_is_an_error(editor):
    plan = editor.evaluate(**{"primary.max_drop_pct": 0.5})
    assert not plan.summary["feasible"] and found(plan, "primary_drop")


def test_the_next_stage_is_fed_through_the_primary_that_was_built(weak, editor):
    plan = pseeds_gis.evaluate(built=editor.folder)
    for name in ("tap_pu", "mv_drop", "mv_r_ohm", "mv_x_ohm"):
        assert plan.transformers[name].tolist() == pytest.approx(
            weak[0].transformers[name].tolist(), rel=1e-3
        )


def test_a_budget_holds_with_the_larger_conductors(weak):
    budget = 0.93 * weak[0].summary["cost"]["investment"]
    plan = planned(remote(), **WEAK, **{"economics.budget": budget, "economics.customers_may_wait": True})
    assert plan.summary["feasible"] and plan.summary["cost"]["investment"] <= budget
    assert len(found(plan, "budget_stage")) == 1


@pytest.mark.parametrize(("preset", "phases"), [("overhead-400", 2), ("overhead-240", 1)])
def test_a_lateral_has_the_least_phases_of_its_system(preset, phases):
    layers = {"customers": layer([house(0, 0), house(25, 5)]), "mv": remote(0.4)["mv"]}
    plan = planned(layers, preset, kva=1.0)
    assert set(new_lines(plan)["phases"]) == set(plan.transformers["mv_phases"])
    assert {len(text) for text in new_lines(plan)["phases"]} == {phases}
    tee = new_lines(plan)["tee_cost"]
    price = {1: 0.6, 2: 0.8}[phases] * 7.4 * new_lines(plan)["length_m"] * 1.03 + tee  # 3% is waste
    assert tee.sum() == 600 and new_lines(plan)["cost"].tolist() == pytest.approx(price.tolist())


def test_a_catalogue_without_mechanical_columns_gets_estimates(tmp_path):
    row = {"name": "Rabbit", "r_ohm_km": 0.613, "x_ohm_km": 0.37, "ampacity_a": 190, "cost_m": 9}
    pd.DataFrame([row]).to_csv(tmp_path / "mv.csv", index=False)
    plan = planned(
        crossroads() | {"mv": remote(0.3)["mv"]}, **{"catalogue.mv_conductors": tmp_path / "mv.csv"}
    )
    assert set(new_lines(plan)["conductor"]) == {"Rabbit"} and "value_assumed" in set(plan.findings["code"])
    (wire,) = plan.summary["catalogue"]["mv_conductors"]
    assert (wire["kg_m"], wire["diam_mm"]) == pytest.approx((0.216, 10.11), rel=0.02)  # those of ACSR 1/0


def test_either_name_sets_the_voltage():
    stored = load_settings(overrides={"primary.kv": 22}).model_dump(mode="json")
    assert stored["output"]["mv_kv"] == 22
    assert load_settings(stored=stored, overrides={"output.mv_kv": 33}).primary.kv == 33


@pytest.mark.parametrize(
    ("place", "kva"),
    [("neudrossenfeld", 2.0), ("butiama/Butiama.geojson", 1.0), ("swellendam/township.gpkg", 1.5)],
)
def test_in_real_places_it_keeps_off_the_walls(data, tmp_path, place, kva):
    settings = {"search.effort": 0.05, "search.workers": 1}
    plan = pseeds_gis.plan(data / place, preset="overhead-400", kva=kva, settings=settings)
    folder = Folder(plan.write(tmp_path / "plan"))
    assert plan.summary["feasible"] and plan.customers["served"].all()
    assert not [name for layer, name in spans_near_walls(folder) if layer == "mv_lines"]
    assert max(map(abs, drop_errors(folder).values())) < 0.05
    assert faults.protection_faults(read_folder(folder.file.parent)) == []
    if "butiama" in place:
        km, _, poles = running_alone(folder)
        assert poles / km <= 15


def test_with_generation_no_tap_takes_a_roof_over_the_upper_limit():
    pv = {"generation.share_pct": 60, "generation.kw": 3, "network.max_rise_pct": 6}
    plan = planned(remote(1.0), kva=2.5, **WEAK, **pv)
    assert plan.summary["feasible"] and plan.transformers["mv_drop"].max() > 1
    assert 100 * (plan.transformers["tap_pu"].min() - 1) <= plan.customers["rise_pct"].max() <= 6


def test_every_page_of_the_report_names_the_voltages(weak, tmp_path):
    pages = read_pages(*weak[0].export("pdf", tmp_path))
    assert all("MV 2.2 kV, LV 400/230 V" in page.text for page in pages)
