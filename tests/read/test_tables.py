import unicodedata

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pseeds_gis.read import numbers
from tests.read.town import UTM, as_rows, assert_same, by_id, codes, faults, mapped, read, town

IN_UTM = {"io": {"crs": UTM}}
POINTS = ("customers", "poles", "sites")


def _with_title(text):
    return f"Customers of the barrio; phase 2\n\nExported 2024-03-01,,\n{text}"


FORMS = {
    "plain": lambda rows: rows.to_csv(index=False).encode(),
    "byte-order mark": lambda rows: rows.to_csv(index=False).encode("utf-8-sig"),
    "utf-16": lambda rows: rows.to_csv(index=False, sep="\t").encode("utf-16"),
    "utf-16 unmarked": lambda rows: rows.to_csv(index=False).encode("utf-16-le"),
    "cp1252": lambda rows: rows.to_csv(index=False, lineterminator="\r\n").encode("cp1252"),
    "semicolons": lambda rows: rows.to_csv(index=False, sep=";").encode(),
    "decimal commas": lambda rows: rows.to_csv(index=False, sep=";", decimal=",").encode(),
    "quoted decimal commas": lambda rows: rows.to_csv(index=False, decimal=",").encode(),
    "sep line": lambda rows: b"sep=|\r\n" + rows.to_csv(index=False, sep="|").encode(),
    "title": lambda rows: _with_title(rows.to_csv(index=False)).encode(),
    "empty rows": lambda rows: rows.to_csv(index=False).replace("\n", "\n,,,\n\n").encode(),
    "padded": lambda rows: rows.to_csv(index=False).replace(",", " , ").encode(),
    "upper-case header": lambda rows: rows.rename(columns=str.upper).to_csv(index=False).encode(),
    "reversed": lambda rows: rows.iloc[::-1, ::-1].to_csv(index=False, lineterminator="\r").encode(),
    "accents apart": lambda rows: unicodedata.normalize("NFD", rows.to_csv(index=False)).encode(),
    "totals": lambda rows: (
        rows.to_csv(index=False)
        + ",".join(["TOTAL", *(str(rows[c].sum()) * (c != "phases") for c in rows.columns[1:])])
    ).encode(),
    "index column": lambda rows: rows.to_csv().encode(),
    "wkt": lambda rows: (
        rows.assign(WKT=[f"POINT ({x} {y})" for x, y in zip(rows.pop("x"), rows.pop("y"), strict=True)])
        .to_csv(index=False)
        .encode()
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_csv_in_any_form_equals_the_clean_layer(tmp_path, clean, form):
    for role in POINTS:
        (tmp_path / f"{role}.csv").write_bytes(FORMS[form](as_rows(town()[role])))
    assert_same(read(tmp_path, settings=IN_UTM, streets=town()["streets"]), clean)


@pytest.mark.parametrize("as_text", [False, True])
def test_a_workbook_with_a_sheet_for_each_layer(tmp_path, clean, as_text):
    book = openpyxl.Workbook()
    for role, title in zip(POINTS, ("Usuarios", "POSTES", "Sitios"), strict=True):
        sheet, rows = book.create_sheet(title), as_rows(town()[role])
        for row in (["Barrio La Paz"], [], [None, *rows.columns], []):
            sheet.append(row)
        for row in rows.to_numpy().tolist():
            sheet.append([None, *(str(cell).replace(".", ",") if as_text else cell for cell in row)])
    cell = book["Usuarios"]["B5"]
    cell.value, cell.number_format = 7, "000"
    book.save(tmp_path / "datos.xlsx")
    assert_same(read(tmp_path / "datos.xlsx", settings=IN_UTM, streets=town()["streets"]), clean)


def test_a_formula_that_was_never_calculated_is_not_a_blank(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "x", "y", "kva"])
    book.active.append(["a", 718000, 644000, "=2*3"])
    book.save(tmp_path / "customers.xlsx")
    assert codes(faults(tmp_path, settings=IN_UTM | {"demand": {"kva": 1}})) == ["not_a_number"]


@pytest.fixture
def csv(tmp_path):
    def write(*lines):
        (tmp_path / "customers.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path

    return write


def _demands(csv, *cells, **io):
    rows = [f"{number};718000;644000;{cell}" for number, cell in enumerate(cells)]
    layers = read(csv("id;x;y;kva", *rows), settings={"io": {"crs": UTM, **io}, "demand": {"kva": 0.5}})
    return by_id(layers).sort_index()[["kva_a", "kva_b", "kva_c"]].sum(axis=1).tolist()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,250", "0,5"], [1.25, 0.5]),
        (["1.250", "0.5"], [1.25, 0.5]),
        (["1.250", "1.100,5"], [1250, 1100.5]),
        (["1 250,5", "2,5 kVA", "+3", "1E-1"], [1250.5, 2.5, 3, 0.1]),
        (["N/A", "-", "NULL", " "], [0.5] * 4),
    ],
)
def test_numbers_as_text(csv, cells, expected):
    assert _demands(csv, *cells) == pytest.approx(expected)


def test_a_number_that_could_be_either_is_refused_until_the_setting_says(csv):
    (fault,) = faults(csv("id;x;y;kva", "a;718000;644000;1.250"), settings=IN_UTM)
    assert (fault.code, fault.feature) == ("number_ambiguous", "a") and "'1.250'" in fault.message
    assert _demands(csv, "1.250", decimal=".") == pytest.approx([1.25])
    assert _demands(csv, "1.250", decimal=",") == pytest.approx([1250])


def test_a_stray_point_among_decimal_commas_is_not_a_thousand(csv):
    lines = ("id;x;y;kva", "a;718000;644000;1.250", "b;718000;644000;2,5")
    assert codes(faults(csv(*lines), settings=IN_UTM)) == ["number_ambiguous"]


@pytest.mark.parametrize("cell", ["two", "1,5 kW", "#REF!", "1-2", "1.2.3", "inf", "1_000"])
def test_what_is_no_number_never_takes_the_default(csv, cell):
    source = csv("id;x;y;kva", f"a;718000;644000;{cell}")
    assert codes(faults(source, settings=IN_UTM | {"demand": {"kva": 1}})) == ["not_a_number"]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(-(10**11), 10**11), st.sampled_from([".", ","]), st.sampled_from(["", " ", "other"]))
def test_any_number_survives_its_local_spelling(thousandths, mark, group):
    group = {".": ",", ",": "."}[mark] if group == "other" else group
    text = f"{thousandths / 1000:_.3f}".replace(".", mark).replace("_", group)
    assert numbers.settle(numbers.read_number(text), mark, thousands=True) == thousandths / 1000


def test_an_unquoted_decimal_comma_does_not_shift_the_columns(csv):
    (fault,) = faults(csv("x,y,kva", "718000,644000,2", "718010,644000,1,5"), settings=IN_UTM)
    assert (fault.code, fault.feature) == ("row_malformed", "row 3")


def test_nor_does_it_where_the_last_column_is_blank(csv):
    source = csv("x,y,kva,note", "718000,644000,2,", "718010,644000,1,5,")
    assert codes(faults(source, settings=IN_UTM)) == ["row_malformed"]


def test_an_unclosed_quote_does_not_swallow_customers(csv):
    source = csv("x,y,kva,note", '718000,644000,2,"corner', "718010,644000,1,shop")
    assert codes(faults(source, settings=IN_UTM)) == ["row_malformed"]


def test_a_note_may_span_lines(csv):
    source = csv("x,y,kva,note", '718000,644000,2,"corner,', 'blue door"', "718010,644000,1,shop")
    assert len(read(source, settings=IN_UTM).customers) == 2


def test_a_customer_called_total_is_a_customer(csv):
    source = csv("id,x,y,kva", "a,718000,644000,2", "b,718010,644000,1", "Total,718020,644000,3")
    assert len(read(source, settings=IN_UTM).customers) == 3


def test_one_windows_letter_in_a_utf8_file(tmp_path):
    rows = "id,x,y,kva\nNúñez,718000,644000,1\n".encode() + "Peña,718010,644000,1".encode("cp1252")
    (tmp_path / "customers.csv").write_bytes(rows)
    assert by_id(read(tmp_path, settings=IN_UTM)).index.tolist() == ["Núñez", "Peña"]


def test_two_columns_of_one_name(csv):
    assert "column_ambiguous" in codes(faults(csv("x,y,kva,KVA", "718000,644000,2,3"), settings=IN_UTM))


def test_coordinates_under_other_names(csv):
    source = csv("E,N,kva", "718000,644000,2")
    assert codes(faults(source, settings=IN_UTM)) == ["coordinates_missing"]
    assert (
        len(read(source, settings=IN_UTM | mapped("customers", columns={"x": "E", "y": "N"})).customers) == 1
    )


def test_latitude_and_longitude_are_wgs84_with_a_warning_but_x_and_y_are_not(csv):
    layers = read(csv("Latitud,Longitud,kVA", "5.82,-73.03,2"))
    assert codes(layers.findings) == ["crs_assumed"]
    assert layers.customers.to_crs(4326).geometry[0].coords[0] == pytest.approx((-73.03, 5.82))
    assert codes(faults(csv("y,x,kVA", "5.82,-73.03,2"))) == ["crs_missing"]


@pytest.mark.parametrize("lines", [(), ("x,y,kva",)])
def test_a_table_without_rows(csv, lines):
    assert codes(faults(csv(*lines), settings=IN_UTM)) == ["no_customers"]
