"""What the usual columns and spellings are taken to mean."""

import pandas as pd
import pytest

from pseeds_gis.graph.existing import build_existing
from pseeds_gis.job import prepare
from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.read.content.systems import system_named
from pseeds_gis.schema.findings import InputError
from pseeds_gis.settings.load import load_settings
from tests.planning.systems.scenes import feeder, on

UNSTATED = [{"kva": 2.0}, {"kva": 12.0}]


def standing(layers, preset="iec-400"):
    job = prepare("evaluate", None, layers, {"preset": preset})
    return build_existing(job.read(), job.settings)


def in_one_layer(units, loads):
    """Each unit on a circuit of its own, so that one run reads them all."""
    parts = [feeder([unit], loads, name=f"{k:02}", y=100 * k) for k, unit in enumerate(units)]
    return {role: pd.concat([part[role] for part in parts], ignore_index=True) for role in parts[0]}


def codes(graph):
    return {(finding.severity, finding.code) for finding in graph.findings}


@pytest.mark.parametrize(
    ("system", "spellings"),
    [
        ("3ph", "3ph|Three-Phase|TRIFÁSICO|Dyn11|Yzn5|delta-wye|Delta/Estrella|3F 4H|3|T"),
        ("split", "split|Split phase|centre-tapped|Center Tap|1ph 3W|Monofásico trifilar|bifásico|MT"),
        ("1ph", "1ph|1PH 2W|monofásico a 2 fios|M"),
        ("single-phase", "single phase|Monofásico|1Ø|Ii0|1.0"),
        ("delta", "delta|Yd11|Dd0|wye-delta|3ph 3W|High leg|Triángulo|Δ|DF"),
        ("open delta", "Open Delta|open-wye/open-delta|delta abierto|Delta Aberto|DA"),
        ("SWER", "SWER|MRT|single wire earth return|Retorno por tierra"),
        ("", "North|pole mounted|wye|distribución"),
    ],
)
def test_spellings(system, spellings):
    assert {text: system_named(text) for text in spellings.split("|")} == dict.fromkeys(
        spellings.split("|"), system
    )


def test_systems_and_voltages_from_the_usual_columns():
    expected = [
        ({"voltage": "13200/240-120"}, "split", "AB", 120),
        ({"voltage": "208Y/120 V"}, "3ph", "ABC", 120),
        ({"voltage": "13,8 kV"}, "3ph", "ABC", 230),
        ({"voltage": "0.4"}, "3ph", "ABC", 230),
        ({"voltage": "240"}, "3ph", "ABC", 240),
        ({"TEN_LIN_SE": 0.22, "TIP_TRAFO": "T"}, "3ph", "ABC", 127),
        ({"TEN_LIN_SE": 0.254, "TIP_TRAFO": "MT"}, "split", "AB", 127),
        ({"tipo": "Monofásico", "voltage": "120/240"}, "split", "AB", 120),
        ({"tipo": "Monofásico"}, "1ph", "A", 230),
        ({"tipo": "MT"}, "3ph", "ABC", 230),
        ({"fases": "CN"}, "1ph", "C", 230),
        ({"fases": "3"}, "3ph", "ABC", 230),
        ({"fases": "BCN", "volts_ln": 115}, "split", "AB", 115),
        ({"fases": "AC", "voltage": "400/230"}, "3ph", "AC", 230),
    ]
    units = standing(in_one_layer([row[0] for row in expected], UNSTATED)).transformers.sort_values(
        "trafo_id"
    )
    found = units[["system", "phases", "volts_ln"]].fillna(230).itertuples(index=False, name=None)
    assert list(found) == [row[1:] for row in expected]


@pytest.mark.parametrize(
    ("units", "line", "name"),
    [
        ([{"conexion": "Delta abierto"}], {}, "open delta"),
        ([{"type": "SWER"}], {}, "SWER"),
        ([{"phases": "ABC", "voltage": "240/120"}], {}, "describe delta"),
        ([{"system": "3ph", "volts_ll": 240}], {}, "a delta"),
        ([{"phases": "AB"}, {"phases": "BC"}], {}, "an open delta"),
        ([{"phases": "A"}, {"phases": "B"}], {"phases": "ABC"}, "an open delta"),
        ([{"phases": p, "voltage": "120/240"} for p in "ABC"], {}, "a delta"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(units, line, name):
    with pytest.raises(InputError, match=name) as refusal:
        standing(feeder(units, UNSTATED, **line))
    assert [finding.code for finding in refusal.value.findings] == ["system_not_modelled"]


def test_blank_lines_and_customers_take_both_legs_of_the_presets_system():
    graph = standing(feeder([{}], [{"kva": 2.0}, {"kva": 30.0}]), "overhead-240")
    assert set(graph.spans["phases"]) == set(graph.customers["phases"]) == {"AB"}
    assert graph.customers[["kva_a", "kva_b", "kva_c"]].to_numpy().tolist() == [[1, 1, 0], [15, 15, 0]]
    assert ("info", "system_assumed") in codes(graph)


def test_a_three_phase_unit_whose_lines_have_two_phases_is_doubted():
    assert ("warning", "system_assumed") in codes(standing(feeder([{}], on("A B"), phases="ABN")))


@pytest.mark.parametrize(
    ("unit", "strung", "loads", "legs", "mv_phase"),
    [("BCN", "BCN", "B C BC", "B A AB", ""), ("C", "C", "C C", "AB AB", "C")],
)
def test_legs_with_other_letters_become_a_and_b(unit, strung, loads, legs, mv_phase):
    graph = standing(feeder([{"system": "split", "phases": unit}], on(loads), phases=strung), "overhead-240")
    assert (set(graph.spans["phases"]), " ".join(graph.customers["phases"])) == ({"AB"}, legs)
    assert (graph.customers["kva_a"] + graph.customers["kva_b"]).tolist() == [c["kva"] for c in on(loads)]
    assert graph.drops["live"].all() and graph.transformers["mv_phases"].tolist() == [mv_phase]
    assert ("warning", "legs_renamed") in codes(graph)


def test_a_bank_is_one_row_that_its_units_customers_may_name():
    units = [{"phases": "C", "kva": 50, "no_load_w": 100}, {"phases": "A", "no_load_w": 60}]
    graph = standing(feeder(units, [{"phases": "A", "kva": 1, "trafo_id": "T1"}]))
    (bank,) = graph.transformers.itertuples()
    assert (bank.trafo_id, bank.phases, bank.units, bank.bank_kva) == ("T0", "AC", 2, "25+50")
    assert (bank.kva, bank.no_load_w, bank.load_loss_w) == pytest.approx((75, 160, 1125))
    assert "customer_transformer_differs" not in {code for _, code in codes(graph)}


def test_a_catalogue_of_mixed_systems(tmp_path):
    text = (
        "kva;Fases;no_load_w;load_loss_w;cost\n25;Monofásico;80;350;1900\n25;3;60;600;3400\n15;;60;240;1700\n"
    )
    (tmp_path / "units.csv").write_text(text, "utf-8")
    own = {"catalogue.transformers": str(tmp_path / "units.csv")}
    for preset, systems in (
        ("overhead-400", ["3ph", "1ph", "3ph"]),
        ("overhead-240", ["split", "3ph", "split"]),
    ):
        table = read_catalogue(load_settings(preset=preset, overrides=own), tmp_path).transformers
        assert table["system"].tolist() == systems
    with pytest.raises(InputError, match=r"no transformer of network\.systems"):
        read_catalogue(load_settings(overrides={"network.systems": ["split"]}), tmp_path)
