"""Units in cells, in headings and in a row of their own, and headers of two rows."""

import openpyxl
import pytest

from pseeds_gis.read.units import factor
from tests.read.town import UTM, by_id, codes, customers, faults, layer, line, mapped, read

IN_UTM = {"io": {"crs": UTM}, "network": {"power_factor": 0.8}, "demand": {"load_factor": 0.5}}
HERE = "718000;644000"


@pytest.fixture
def csv(tmp_path):
    def write(*lines):
        (tmp_path / "customers.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path

    return write


def kva(layers):
    return by_id(layers).sort_index()[["kva_a", "kva_b", "kva_c"]].sum(axis=1).tolist()


@pytest.mark.parametrize(
    ("ours", "unit", "expected"),
    [
        ("kva_b", "VA", 0.001),
        ("kva", "MVA", 1000),
        ("kw", "Watts", 0.001),
        ("no_load_w", "[kW]", 1000),
        ("kwh_year", "MWh/month", 12_000),
        ("kwh_month", "kWh per year", 1 / 12),
        ("length_m", "ft.", 0.3048),
        ("r1_ohm_km", "\u2126/1000 ft", 3.28084),
        ("x_ohm_km", "mΩ/m", 1),
        ("r_ohm_km", "ohms per mile", 0.621371),
        ("ampacity_a", "kA", 1000),
        ("uk_pct", "p.u.", 100),
        ("power_factor", "%", 0.01),
        ("cost_m", "USD/km", 0.001),
        ("kva", "kW", None),
        ("kva_a", "A", None),
        ("r_ohm_km", "ohm", None),
    ],
)
def test_factors(ours, unit, expected):
    assert factor(ours, unit) == (expected and pytest.approx(expected))


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("kva", ["1500VA", "0,002 MVA", "3 kVA"], [1.5, 2, 3]),
        ("kW", ["1 600 watts", "2,4kW"], [2, 3]),
        ("Demanda", ["800 W", "1,6 kW"], [1, 2]),
        ("Power", ["4 kW"], [5]),
        ("kwh_year", ["3,504 MWh", "584,0 kWh/month"], [1, 2]),
        ("Load (W)", ["800"], [1]),
        ("demand_va", ["2500"], [2.5]),
        ("Consumo [kWh/día]", ["9,6"], [1]),
    ],
)
def test_a_demand_in_any_unit(csv, heading, cells, expected):
    layers = read(
        csv(f"id;x;y;{heading}", *(f"{i};{HERE};{c}" for i, c in enumerate(cells))), settings=IN_UTM
    )
    assert kva(layers) == pytest.approx(expected)
    assert not [f for f in layers.findings if f.severity == "warning"]


def test_a_bare_number_among_watts_is_doubted(csv):
    layers = read(csv("id;x;y;kw", f"a;{HERE};800 W", f"b;{HERE};4"), settings=IN_UTM)
    assert kva(layers) == pytest.approx([1, 5])
    assert [f.feature for f in layers.findings if f.code == "unit_assumed"] == ["b"]


@pytest.mark.parametrize(("heading", "cell"), [("WATTS", "800"), ("WATTS", "800 W")])
def test_scale_and_a_stated_unit_do_not_both_apply(csv, heading, cell):
    settings = IN_UTM | mapped("customers", columns={"kw": heading}, scale={"kw": 0.001})
    assert kva(read(csv(f"id;x;y;{heading}", f"a;{HERE};{cell}"), settings=settings)) == pytest.approx([1])


@pytest.mark.parametrize(("heading", "expected"), [("DEM_W", 1000), ("Lamp (W)", 1)])
def test_a_lone_letter_is_a_unit_only_in_brackets(csv, heading, expected):
    settings = IN_UTM | mapped("customers", columns={"kw": heading})
    assert kva(read(csv(f"id;x;y;{heading}", f"a;{HERE};800"), settings=settings)) == pytest.approx(
        [expected]
    )


@pytest.mark.parametrize("cell", ["-292", "(292)", "292-", "292 CR", "\u2212292 kWh"])
def test_a_customer_who_exports_takes_nothing(csv, cell):
    layers = read(csv("id;x;y;kwh_mes", f"a;{HERE};{cell}", f"b;{HERE};292"), settings=IN_UTM)
    assert kva(layers) == pytest.approx([0, 1])
    assert [f.feature for f in layers.findings if f.code == "energy_exported"] == ["a"]


def test_a_column_of_negative_energy_has_another_sign_rule(csv):
    source = csv("id;x;y;kwh_year", f"a;{HERE};-900", f"b;{HERE};-1200", f"c;{HERE};40")
    assert codes(faults(source, settings=IN_UTM)) == ["value_out_of_range"]


def test_energy_with_no_period_is_not_guessed(csv):
    assert codes(faults(csv("id;x;y;Energy (kWh)", f"a;{HERE};300"), settings=IN_UTM)) == ["demand_missing"]


def test_headings_of_lines_in_american_units():
    columns = {"LENGTH_FT": 200, "R [ohm/mile]": 1.609344, "x_ohm_kft": 0.03048, "Ampacity (kA)": 0.2}
    lines = layer([line((0, 0), (61, 0))], **{name: [value] for name, value in columns.items()})
    found = read(customers=customers(), existing_lines=lines).existing_lines.iloc[0]
    assert found[["length_m", "r_ohm_km", "x_ohm_km", "ampacity_a"]].tolist() == pytest.approx(
        [60.96, 1, 0.1, 200]
    )


@pytest.mark.parametrize(
    "header",
    [
        ("id;x;y;kva", ";m;m;VA"),
        ("id;x;y;demand", "Units;[m];[m];[VA]"),
        ("Survey of 2024", "id;Easting;Northing;Load", "text;metres;metres;VA"),
        ("id;Coordinates;;Demand", ";X;Y;VA"),
        (";Coordinates;Coordinates;", "id;X;Y;kva", "-;(m);(m);(VA)"),
        ("Code;UTM;;Peak", ";Este;Norte;(VA)"),
    ],
)
def test_headers_of_several_rows(csv, header):
    layers = read(csv(*header, f"a;{HERE};1500", f"b;{HERE};2500"), settings=IN_UTM)
    assert kva(layers) == pytest.approx([1.5, 2.5])


def test_merged_cells_over_the_phases(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Customer", "Demand (kVA)", None, None, "Location", None],
        [None, "A", "B", "C", "X", "Y"],
        ["a", 1, 2, 4, 718000, 644000],
    ):
        book.active.append(row)
    for cells in ("A1:A2", "B1:D1", "E1:F1"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "customers.xlsx")
    assert by_id(read(tmp_path, settings=IN_UTM)).loc["a", ["kva_a", "kva_b", "kva_c"]].tolist() == [1, 2, 4]


@pytest.mark.parametrize("unit", ["kW", "(hp)"])
def test_a_unit_of_something_else_is_refused(csv, unit):
    (fault,) = faults(csv("id;x;y;kva", f";m;m;{unit}", f"a;{HERE};2"), settings=IN_UTM)
    assert fault.code == "unit_unknown" and unit in fault.message


def test_a_first_row_without_numbers_is_still_a_customer(csv):
    poles = layer([line((0, 0), (1, 0)).centroid], pole_id=["P"])
    source = csv("id;pole;phases;kva", "m;P;A;", "n;P;B;2")
    assert kva(read(source, poles=poles, settings={"demand": {"kva": 1}})) == [1, 2]
