"""Lines of several voltages in one layer."""

import pytest

from tests.read.town import codes, customers, layer, line, mapped, read, write_container


def network(**columns):
    return layer([line((0, 10 * i), (50, 10 * i)) for i in range(4)], id=list("abcd"), **columns)


def parted(tmp_path, name, settings=None, **columns):
    path = write_container(tmp_path / "n.gpkg", {"customers": customers(), name: network(**columns)})
    layers = read(path, settings=settings)
    return "".join(sorted(layers.existing_lines.line_id)), "".join(sorted(layers.mv.mv_id)), layers


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("Tensión", ["220/127 V", "0,38 kV", "13,8 kV", "115 kV"]),
        ("vn_kv", [0.4, 0.23, 20, 110]),
        ("VOLTAJE", [0.208, 0.24, 11.4, 115]),
        ("Nominal voltage", ["3x400/230", "0.6/1 kV", "11 000", "66000"]),
        ("nivel_tension", ["BT", "baja tensión", "MT", "AT"]),
        ("voltage_level", ["Secondary", "", "Primary", "Transmission"]),
        ("Voltage (kV)", [0.415, None, 33, 132]),
        ("volts", [240, 480, 7200, 69000]),
    ],
)
def test_mv_lines_become_the_mv_and_hv_lines_are_left_out(tmp_path, column, cells):
    lv, mv, layers = parted(tmp_path, "lineas", **{column: cells})
    assert (lv, mv) == ("ab", "c") and "voltages_parted" in codes(layers.findings)


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("Nennspannung", [0.4, 0.4, 20, 10]),
        ("V_NOM", [380, 220, 13800, 34500]),
        ("line_kv", [0.24, None, 7.2, 12.47]),
        ("Tipo de red", ["Red BT aérea", "BT", "Red MT", "MT"]),
        ("network", ["LV", "LV", "HV", "HV"]),
        ("Voltage class", ["LT", "LT", "HT", "HT"]),
    ],
)
def test_a_voltage_under_another_name_is_known_by_its_values(tmp_path, column, cells):
    assert parted(tmp_path, "lines", **{column: cells})[:2] == ("ab", "cd")


def test_columns_that_only_resemble_a_voltage_part_nothing(tmp_path):
    columns = {
        "v": [400, 230, 11000, 7],
        "volt_drop": [0.4, 0.9, 3.3, 6.6],
        "class": ["low", "low", "medium", "high"],
        "pole_type": ["BT", "BT", "MT", "MT"],
        "voltage_class": [1, 1, 2, 2],
        "base_kv": 13.2,
    }
    assert parted(tmp_path, "lines", **columns)[:2] == ("abcd", "")


def test_the_faults_of_mv_rows_are_not_the_lv_lines(tmp_path):
    lv, mv, _ = parted(
        tmp_path, "lines", voltage=["400", "15000;400", "15000", "15000"], phases=["ABC", "A", "delta", "?"]
    )
    assert (lv, mv) == ("ab", "bcd")


def test_codes_are_translated_or_named(tmp_path):
    cells = {"voltage": ["S", "S", "P", "P"]}
    lv, _, layers = parted(tmp_path, "lines", **cells)
    assert lv == "abcd" and "value_unknown" in codes(layers.findings)
    settings = mapped("existing_lines", values={"voltage": {"S": "LV", "P": "MV"}})
    assert parted(tmp_path, "lines", settings, **cells)[:2] == ("ab", "cd")


def test_lv_lines_that_all_carry_their_feeders_voltage_stay(tmp_path):
    lv, mv, layers = parted(tmp_path, "red_bt", tension=13.2)
    assert (lv, mv) == ("abcd", "") and "voltage_doubtful" in codes(layers.findings)


def test_an_lv_line_in_the_mv_layer_supplies_no_transformer(tmp_path):
    assert parted(tmp_path, "mv", kv=[11, 11, 0.4, 33])[:2] == ("", "abd")


def test_one_layer_named_for_both_roles_gives_each_line_once(tmp_path):
    network(voltage=[400, 400, 11e3, 11e3]).to_file(path := tmp_path / "grid.gpkg")
    layers = read(customers=customers(), existing_lines=path, mv=path)
    assert (sorted(layers.existing_lines.line_id), sorted(layers.mv.mv_id)) == (["a", "b"], ["c", "d"])
