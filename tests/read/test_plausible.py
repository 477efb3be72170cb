"""Quantities in a unit that the file does not state."""

import openpyxl
import pytest
from pytest import approx

from tests.read.town import UTM, X, Y, at, codes, customers, faults, layer, line, mapped, read

SPANS_M = [32.0, 41.0, 27.0, 55.0]
WIRE = {"r1": 0.443, "x1": 0.09, "r0": 1.772, "ampacity": 190.0}


def lines(**columns):
    return layer(
        [line((0, 10 * i), (m, 10 * i)) for i, m in enumerate(SPANS_M)], line_id=list("abcd"), **columns
    )


def read_lines(table, **options):
    layers = read(customers=customers(), existing_lines=table, **options)
    return layers.existing_lines.set_index("line_id").sort_index(), warnings(layers)


def read_units(**columns):
    layers = read(customers=customers(), existing_transformers=layer([at(0, 0), at(50, 0)], **columns))
    return layers.existing_transformers, warnings(layers)


def warnings(layers):
    return [finding for finding in layers.findings if finding.severity == "warning"]


@pytest.mark.parametrize(("unit", "metres"), [("kilometres", 1e3), ("feet", 0.3048), ("miles", 1609.344)])
def test_lengths_are_read_in_the_unit_that_fits_the_drawing(unit, metres):
    slack = [1.03 * m for m in SPANS_M]
    found, said = read_lines(lines(comprimento_m=[m / metres for m in slack]))
    assert found.length_m.tolist() == approx(slack)
    assert codes(said) == ["unit_inferred"] and f"read in {unit}" in said[0].message


def test_a_scale_is_obeyed_and_ends_the_doubt():
    found, said = read_lines(
        lines(length_m=[3.28 * m for m in SPANS_M]), settings=mapped("existing_lines", scale={"length_m": 1})
    )
    assert found.length_m["a"] == approx(3.28 * 32) and not said


def test_lengths_that_only_roughly_fit_a_unit_are_not_converted():
    found, said = read_lines(lines(length_m=[70.0, 200.0, 120.0, 300.0]))
    assert found.length_m["a"] == 70 and codes(said) == ["unit_doubtful"] and "feet" in said[0].message
    (fault,) = faults(customers=customers(), existing_lines=lines(length_m=[0.05, 0.06, 0.04, 0.08]))
    assert "scale.length_m = 1000" in fault.message


def test_one_length_in_another_unit_is_shown_at_its_place():
    _, said = read_lines(lines(length_m=[32, 0.041, 27, 55]))
    assert [(f.code, f.feature) for f in said] == [("length_differs", "b")]


@pytest.mark.parametrize("per_km", [1e-3, 1e3, 0.3048e-3])
def test_impedances_follow_the_resistance_that_suits_the_ampacity(per_km):
    found, said = read_lines(
        lines(**{name: value * per_km for name, value in WIRE.items()} | {"ampacity": 190})
    )
    assert found.loc["a", ["r_ohm_km", "x_ohm_km", "rn_ohm_km"]].tolist() == approx([0.443, 0.09, 0.443])
    assert codes(said) == ["unit_inferred"]


def test_without_an_ampacity_per_metre_and_per_foot_cannot_be_told_apart():
    (fault,) = faults(customers=customers(), existing_lines=lines(r1=0.0004))
    assert "per metre or in ohms per foot" in fault.message


@pytest.mark.parametrize(
    ("columns", "unit"),
    [
        ({"r1": 0.854 * 1.609, "ampacity": 195}, "per mile"),
        ({"r1": 0.641 * 0.3048, "ampacity": 130}, "per 1,000 feet"),
        ({"r1": 0.9, "length_m": [m / 0.3048 for m in SPANS_M]}, "per mile"),
        ({"r1": [0.641 * m / 1000 for m in SPANS_M], "ampacity": 146}, "whole line"),
    ],
)
def test_a_resistance_that_may_be_right_is_kept_and_doubted(columns, unit):
    found, said = read_lines(lines(**columns))
    assert found.r_ohm_km.tolist() == lines(**columns).r1.tolist()
    assert any(f.code == "unit_doubtful" and unit in f.message for f in said)


def test_kiloamperes():
    assert read_lines(lines(**WIRE | {"ampacity": 0.19}))[0].ampacity_a.tolist() == approx([190] * 4)


def test_plain_values_raise_no_doubt():
    assert not read_lines(lines(**WIRE, length_m=SPANS_M))[1]
    assert not read_units(kva=[5, 1600], uk=[1.8, 6], r_pct=[0.3, 0.6], p0_w=[30, 1080], pk_w=[95, 12000])[1]


@pytest.mark.parametrize("rating", [[250_000, 630_000], [0.25, 0.63]])
def test_a_transformer_in_other_units(rating):
    found, said = read_units(kva=rating, uk=[0.04, 0.06], x_pct=[0.038, 0.059], pk_w=[5.0, 6.5])
    assert found[["kva", "uk_pct", "x_pct", "load_loss_w"]].values.ravel() == approx(
        [250, 4, 3.8, 5000, 630, 6, 5.9, 6500]
    )
    assert codes(said) == ["unit_inferred"] * 4


def test_a_loss_that_could_be_kilowatts_or_per_cent_is_refused():
    units = layer([at(0, 0)], kva=[50], load_loss_w=[1.1])
    (fault,) = faults(customers=customers(), existing_transformers=units)
    assert "kilowatts" in fault.message and "per cent" in fault.message


def test_cells_formatted_as_per_cent(tmp_path):
    book = openpyxl.Workbook()
    units, homes = book.create_sheet("trafos"), book.create_sheet("clientes")
    for sheet, rows in (
        (units, [["x", "y", "kva", "Uk", "tap"], [X, Y, 75, 0.035, 1.025], [X + 9, Y, 75, 4.5, 1.0]]),
        (homes, [["x", "y", "kw", "fp"], [X, Y + 5, 1.8, 0.9]]),
    ):
        for row in rows:
            sheet.append(row)
    units["D2"].number_format = units["E2"].number_format = homes["D2"].number_format = "0.0%"
    units["D3"].number_format = '0.0"%"'  # a sign that is only shown
    book.save(tmp_path / "red.xlsx")
    layers = read(tmp_path / "red.xlsx", settings={"io": {"crs": UTM}})
    assert layers.existing_transformers[["uk_pct", "source_pu"]].values.ravel() == approx(
        [3.5, 1.025, 4.5, 1]
    )
    assert layers.customers.kva_a[0] == approx(2)
    assert "unit_inferred" not in codes(layers.findings)


def billed(tmp_path, column, cells, **io):
    rows = [f"{X + 10 * i}\t{Y}\t{cell}" for i, cell in enumerate(cells)]
    (tmp_path / "meters.tsv").write_text("\n".join([f"x\ty\t{column}", *rows]))
    settings = {"io": {"crs": UTM, **io}, "demand": {"load_factor": 1}, "network": {"power_factor": 1}}
    layers = read(tmp_path, settings=settings)
    return (layers.customers.kva_a * (730 if "mes" in column else 8760)).tolist(), codes(warnings(layers))


@pytest.mark.parametrize(
    ("column", "cells", "kwh"),
    [
        ("kwh_anual", ["2.400", "3.150", "12.000"], [2400, 3150, 12000]),
        ("annual kWh", ["2,400", "870", "1,005"], [2400, 870, 1005]),
        ("kwh_mes", ["91.5", "1,305"], [91.5, 1305]),
        ("kwh_mes", ["180", "95", "4.120", "310"], [180, 95, 4120, 310]),
    ],
)
def test_a_mark_that_can_only_be_for_thousands(tmp_path, column, cells, kwh):
    assert billed(tmp_path, column, cells) == (approx(kwh), ["thousands_inferred"])


@pytest.mark.parametrize(
    "cells",
    [
        ["850.125", "420.500"],
        ["180", "95", "45.125"],
        ["1.800", "1950.25", "700.5"],
        ["1.800", "2400", "700", "950"],
    ],
)
def test_true_decimals_stay(tmp_path, cells):
    assert billed(tmp_path, "kwh_year", cells) == (approx(list(map(float, cells))), [])


def test_energy_that_has_already_lost_its_thousands_is_doubted(tmp_path):
    assert billed(tmp_path, "kwh_year", ["1.8", "2.15", "950"]) == (
        approx([1.8, 2.15, 950]),
        ["unit_doubtful"],
    )
    assert billed(tmp_path, "kwh_year", ["1.800"], decimal=".") == (approx([1.8]), ["unit_doubtful"])


def test_demand_in_volt_amperes_is_doubted():
    (said,) = warnings(read(customers=customers().assign(kva=[800, 1200, 450, 2000, 600])))
    assert "in VA" in said.message and "scale.kva = 0.001" in said.message


@pytest.mark.parametrize(
    ("column", "cells", "kw"),
    [
        ("kw", ["2.375 W", "950 W"], [2.375, 0.95]),
        ("Demand (W)", ["1,200", "3,450"], [1.2, 3.45]),
        ("Load (W)", ["70.000", "150.000"], [0.07, 0.15]),
        ("kw", ["2.375 kW", "1.200 kW"], [2.375, 1.2]),
    ],
)
def test_thousands_of_watts(tmp_path, column, cells, kw):
    assert [value / 8760 for value in billed(tmp_path, column, cells)[0]] == approx(kw)


@pytest.mark.parametrize(
    ("columns", "unit"),
    [
        ({"kwh_month": [150e3, 98e3, 210e3, 64e3, 300e3]}, "in Wh"),
        ({"kva": 2, "sigma_kva": 1400}, "in VA"),
        ({"kw": [1.2, 0.8, 2, 1, 1500]}, "kw is '1500'"),
    ],
)
def test_other_demands_that_are_far_out(columns, unit):
    homes = customers().drop(columns="kva").assign(**columns)
    (said,) = warnings(read(customers=homes, settings={"demand": {"load_factor": 0.4}}))
    assert said.code == "unit_doubtful" and unit in said.message


def test_factors_in_per_cent():
    homes = customers()[["geometry"]].assign(kwh_year=3504, pf=80, load_factor=25)
    layers = read(customers=homes)
    assert layers.customers.kva_a.tolist() == approx([2] * 5)
    assert codes(warnings(layers)) == ["unit_inferred"] * 2


@pytest.mark.parametrize(
    ("columns", "cell"),
    [
        ({"kva": [50, 100_000]}, "kva is '100000'"),
        ({"kva": [50, 0.1]}, "kva is '0.1'"),
        ({"kva": [50, 100], "no_load_w": [0.19, 320]}, "no_load_w is '0.19'"),
    ],
)
def test_one_transformer_in_another_unit_is_named_and_changes_no_other(columns, cell):
    found, (said,) = read_units(**columns)
    assert found.kva[0] == 50 and cell in said.message


def test_a_reactance_in_another_unit_than_the_resistance():
    _, (said,) = read_lines(lines(**WIRE | {"x1": 90.0}))
    assert "x1" in said.message and "milliohms" in said.message


@pytest.mark.parametrize(
    ("kind", "text", "columns", "values"),
    [
        ("service_cables", "name,r_ohm_km,ampacity_a,cost_m\na,0.00191,80,2", ["r_ohm_km"], [1.91]),
        ("fuses", "rating_a;melt_5s_a;cost\n400;2.840;220", ["melt_5s_a"], [2840]),
        (
            "transformers",
            "kva,no_load_w,load_loss_w,cost,install_cost\n630,540,4600,22500,900\n1.000,700,7600,31000,4.200",
            ["kva", "install_cost"],
            [1000, 4200],
        ),
    ],
)
def test_catalogues_are_checked_too(tmp_path, kind, text, columns, values):
    (tmp_path / "list.csv").write_text(text)
    layers = read(customers=customers(), base=tmp_path, settings={"catalogue": {kind: "list.csv"}})
    assert getattr(layers.catalogue, kind)[columns].iloc[-1].tolist() == approx(values)
