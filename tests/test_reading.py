"""What is read from a utility's columns, all the way to the results and the outputs."""

import numpy as np
import pyogrio
import pytest
from typer.testing import CliRunner

import pseeds_gis
from pseeds_gis.cli.commands import app
from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.schema.findings import InputError
from pseeds_gis.settings.load import load_settings
from testbed.pdf_pages import read_pages
from tests.read.town import at, layer, line, write_town

WIRE = {"r_ohm_km": 0.8, "x_ohm_km": 0.1, "ampacity_a": 120.0}
SHILLINGS = {"economics.currency": "TZS", "costs.pole": 500_000}


def feeder(**lines):
    """Four spans of 40 m from a transformer, with a three-phase customer at each pole."""
    spans = [line((40 * i, 0), (40 * i + 40, 0)) for i in range(4)]
    return {
        "customers": layer([at(40 * i, 6) for i in range(1, 5)], id=list("abcd"), kva=9.0, phases="ABC"),
        "existing_lines": layer(spans, id=list("KLMN"), **WIRE | lines),
        "existing_transformers": layer([at(0, 0)], id=["T"], kva=100),
    }


def served(plan):
    return "".join(plan.customers.cust_id[plan.customers.served])


def messages(plan, code):
    return " ".join(plan.findings.message[plan.findings.code == code])


def test_two_cables_are_one_of_half_the_impedance_also_when_stored_built_and_read_back(tmp_path):
    plan = pseeds_gis.evaluate(**feeder(parallel=2))
    twin = pseeds_gis.evaluate(**feeder(r_ohm_km=0.4, x_ohm_km=0.05, ampacity_a=240.0))
    plan.write(tmp_path)
    read_back = pseeds_gis.evaluate(**feeder() | {"existing_lines": plan.lv_lines})
    for found in (plan, pseeds_gis.evaluate(tmp_path), pseeds_gis.evaluate(built=tmp_path), read_back):
        assert found.lv_lines.parallel.tolist() == [2] * 4
        assert found.lv_lines.r_ohm_km.tolist() == pytest.approx(
            [0.4] * 4
        )  # which the models are written from
        assert found.lv_lines.load_pct.tolist() == pytest.approx(twin.lv_lines.load_pct.tolist())
        assert found.customers.drop_pct.tolist() == pytest.approx(twin.customers.drop_pct.tolist())


@pytest.mark.parametrize(
    ("place", "columns", "left"),
    [
        (at(100, 1), {"Posición": ["Abierto"]}, "ab"),
        (at(100, 1), {"P_N_OPE": ["F"]}, "abcd"),
        (at(100, 1), {"status": ["open"], "voltage": ["11 kV"]}, "abcd"),
        (at(80, 0), {"closed": [False]}, "ab"),
        (at(80, 0), {"state": ["open"], "line": ["L"]}, "a"),
        (at(100, 30), {"state": ["open"]}, "abcd"),
    ],
)
def test_an_open_switch_cuts_off_what_lies_beyond(place, columns, left):
    assert served(pseeds_gis.evaluate(**feeder(), switches=layer([place], **columns))) == left


def test_a_switch_opens_one_span_of_a_line_that_is_drawn_whole():
    layers = feeder() | {"existing_lines": layer([line((0, 0), (160, 0))], id=["K"], **WIRE)}
    poles = layer([at(40 * i, 0) for i in range(5)])
    assert served(pseeds_gis.evaluate(**layers, poles=poles, switches=layer([at(140, 0)], open=[1]))) == "abc"


def test_a_switch_under_the_primary_opens_nothing_unasked():
    mv = layer([line((0, 0), (160, 0))])
    plan = pseeds_gis.evaluate(**feeder(), mv=mv, switches=layer([at(100, 0)], state=["open"]))
    assert served(plan) == "abcd" and "MV" in messages(plan, "switch_doubtful")


@pytest.mark.parametrize(("state", "left"), [("closed", "abcd"), ("open", "a")])
def test_a_switch_between_two_nodes_is_their_link(state, left):
    layers = feeder(from_node=["t", "1x", "2", "3"], to_node=["1", "2", "3", "4"])
    layers["customers"]["node_id"] = list("1234")
    switch = layer([at(40, 0)], from_node=["1"], to_node=["1x"], state=state)
    assert served(pseeds_gis.evaluate(**layers, switches=switch)) == left


def test_dwellings_vary_independently_and_can_be_edited(tmp_path):
    layers = feeder()
    layers["customers"] = layers["customers"].drop(columns="kva").assign(flats=[1, 9, 1, 1])
    plan = pseeds_gis.evaluate(**layers, kva=2, preset="overhead-400")
    assert plan.customers.sigma_kva[1] == pytest.approx(3 * plan.customers.sigma_kva[0])
    plan.write(tmp_path)
    pyogrio.write_dataframe(
        plan.customers.assign(dwellings=[3, 9, 1, 1]), tmp_path / "plan.gpkg", layer="customers"
    )
    edited = pseeds_gis.evaluate(tmp_path).customers
    assert edited.dwellings.tolist() == [3, 9, 1, 1]
    assert edited[["kva_a", "kva_b", "kva_c"]].sum(axis=1).tolist() == pytest.approx([6, 18, 2, 2])


def test_an_absurd_result_is_a_finding_about_the_input():
    assert not messages(pseeds_gis.evaluate(**feeder()), "result_implausible")
    layers = feeder()
    layers["existing_transformers"]["source_pu"] = 1.4
    assert "above nominal" in messages(pseeds_gis.evaluate(**layers), "result_implausible")
    layers["existing_transformers"] = layers["existing_transformers"].assign(source_pu=1.0, kva=10)
    assert "loading" in messages(pseeds_gis.evaluate(**layers), "result_implausible")


@pytest.mark.filterwarnings("ignore::pseeds_gis.write.export.ExportWarning")
def test_the_terminal_the_summary_and_the_report_show_the_reading(tmp_path):
    layers = feeder()
    layers["customers"] = layers["customers"].drop(columns="kva").assign(**{"Demand (W)": 900, "Ward": 4})
    folder = write_town(tmp_path / "in", ".gpkg", layers)
    for command in ("check", "evaluate"):
        shown = CliRunner().invoke(app, [command, str(folder), "-o", str(tmp_path / command)]).output
        assert "Demand (W) as kw (W)" in " ".join(shown.split()) and "not used: Ward" in shown
    plan = pseeds_gis.load(tmp_path / "evaluate")
    entry = plan.summary["inputs"][0]
    assert {"column": "Demand (W)", "field": "kw", "unit": "W"} in entry["columns"] and entry["unused"] == [
        "Ward"
    ]
    plan.export("pdf", tmp_path / "evaluate")
    text = " ".join(" ".join(page.text for page in read_pages(tmp_path / "evaluate/plan.pdf")).split())
    assert "Demand (W) as kw (W)" in text and "Ward" in text


@pytest.mark.parametrize("preset", ["overhead-400", "underground-400"])
def test_every_built_in_price_is_converted_and_nothing_else(preset, tmp_path):
    dollars = load_settings(preset=preset)
    local = load_settings(preset=preset, overrides=SHILLINGS | {"economics.usd_rate": 2500})
    assert (local.costs.pole, local.costs.stay) == (500_000, 2500 * dollars.costs.stay)
    assert local.economics.energy_price_kwh == pytest.approx(300)
    assert local.costs.primary_shares == dollars.costs.primary_shares
    assert load_settings(stored=local.model_dump(mode="json")).costs == local.costs
    before, after = read_catalogue(dollars, tmp_path), read_catalogue(local, tmp_path)
    assert np.allclose(after.fuses.cost, 2500 * before.fuses.cost)
    assert after.conductors.r_ohm_km.equals(before.conductors.r_ohm_km)


@pytest.mark.parametrize("preset", ["overhead-400", "underground-400"])
def test_a_network_costs_the_same_in_any_currency(preset, tmp_path):
    """Whatever price is added to the settings or the presets has to follow the rate too."""
    layers = {
        "customers": layer([at(30 * i, 12) for i in range(1, 4)], kva=[2.0] * 3),
        "streets": layer([line((0, 0), (100, 0))]),
        "mv": layer([line((-40, -30), (-40, 30))]),
    }
    quick = {"search.effort": 0.02, "search.workers": 1}
    dollars = pseeds_gis.plan(**layers, preset=preset, settings=quick)
    rate = {"economics.currency": "KES", "economics.usd_rate": 128}
    local = pseeds_gis.plan(**layers, preset=preset, settings=quick | rate)
    expected = {name: 128 * cost for name, cost in dollars.summary["cost"]["terms"].items()}
    assert local.summary["cost"]["terms"] == pytest.approx(expected, rel=0.02)
    local.write(tmp_path)
    assert pseeds_gis.evaluate(tmp_path).summary["cost"]["total"] == pytest.approx(
        local.summary["cost"]["total"]
    )
    with pytest.raises(InputError, match="usd_rate"):
        pseeds_gis.evaluate(tmp_path, settings={"economics.usd_rate": 130})


@pytest.mark.parametrize("settings", [SHILLINGS, {"costs.pole": 500_000, "costs.drop": 90_000}])
def test_prices_in_two_currencies_are_named(settings):
    assert "usd_rate" in messages(pseeds_gis.evaluate(**feeder(), settings=settings), "currencies_mixed")
