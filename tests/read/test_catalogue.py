import openpyxl
import pandas as pd
import pytest

from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.read.layers import MECHANICAL_COLUMNS
from pseeds_gis.read.load import read_layers
from pseeds_gis.schema.findings import InputError
from pseeds_gis.settings.model import Settings

CONDUCTORS = "name,r_ohm_km,ampacity_a,cost_m\n"
TRANSFORMERS = "kva,no_load_w,load_loss_w,cost,install_cost\n"


def own(folder, **texts):
    for kind, text in texts.items():
        (folder / f"{kind}.csv").write_text(text, encoding="utf-8")
    return read_catalogue(Settings(catalogue={kind: f"{kind}.csv" for kind in texts}), folder)


@pytest.mark.parametrize(("preset", "r_ohm_km", "kva"), [("iec-400", 1.2, 630), ("colombia-208", 0.854, 150)])
def test_the_presets_whatever_the_users_decimal_mark(tmp_path, preset, r_ohm_km, kva):
    catalogue = read_catalogue(Settings(preset=preset, io={"decimal": ","}), tmp_path)
    assert (catalogue.conductors.r_ohm_km[0], catalogue.transformers.kva.iloc[-1]) == (r_ohm_km, kva)
    assert not catalogue.conductors.isna().any(axis=None) and not catalogue.transformers.isna().any(axis=None)


def test_a_spanish_price_list_is_sorted_and_completed(tmp_path):
    text = "Precios 2024\nNombre;R (Ω/km);Ampacidad;Precio/m\n4/0;0,271;275;$ 28,00\n02;0,854;150;11,77\n"
    found = own(tmp_path, conductors=text).conductors
    assert found["estimated"].all()
    assert found.drop(columns=[*MECHANICAL_COLUMNS, "estimated"]).to_numpy().tolist() == [
        ["02", 0.854, 0.1, 0.854, 0.1, 150, 150, 11.77, 3, "", ""],
        ["4/0", 0.271, 0.1, 0.271, 0.1, 275, 275, 28.0, 3, "", ""],
    ]


def test_both_catalogues_in_one_workbook(tmp_path):
    preset = read_catalogue(Settings(), tmp_path)
    book = openpyxl.Workbook()
    for title, table in (("Transformadores", preset.transformers), ("Cables", preset.conductors)):
        sheet = book.create_sheet(title)
        for row in [list(table), *table.iloc[::-1].to_numpy().tolist()]:
            sheet.append(row)
    book.save(tmp_path / "prices.xlsx")
    files = {"conductors": "prices.xlsx:Cables", "transformers": "prices.xlsx"}
    found = read_catalogue(Settings(catalogue=files), tmp_path)
    pd.testing.assert_frame_equal(found.conductors, preset.conductors.assign(estimated=False))
    pd.testing.assert_frame_equal(found.transformers, preset.transformers)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ({"conductors": CONDUCTORS}, ["catalogue_empty"]),
        ({"conductors": "name,cost_m\na,1"}, ["column_missing"]),
        (
            {"conductors": CONDUCTORS + "a,1,,5\nA,0,90,5"},
            ["value_missing", "value_out_of_range", "catalogue_duplicate"],
        ),
        ({"transformers": TRANSFORMERS + "50,80,700,400,600"}, ["value_out_of_range"]),
        ({"transformers": TRANSFORMERS + '50,80,700,"400,000",600.5'}, ["number_ambiguous"]),
        (
            {"conductors": CONDUCTORS + "a,1,90,-5", "transformers": TRANSFORMERS + "x,1,1,9,1"},
            ["value_out_of_range", "not_a_number"],
        ),
    ],
)
def test_faults_of_a_catalogue(tmp_path, texts, expected):
    with pytest.raises(InputError) as refusal:
        own(tmp_path, **texts)
    assert [finding.code for finding in refusal.value.findings] == expected


def test_a_price_with_a_mark_for_thousands(tmp_path):
    assert own(tmp_path, transformers=TRANSFORMERS + "50,80,700,4.400,600").transformers.cost.tolist() == [
        4400
    ]


def test_an_unknown_kind_of_mv_conductor_is_not_blamed_on_the_layers(tmp_path):
    with pytest.raises(InputError, match="'naked', not bare") as caught:
        own(tmp_path, mv_conductors="name,kind,r_ohm_km,ampacity_a,cost_m\nA,naked,0.6,200,5\n")
    assert "layers" not in str(caught.value)


@pytest.mark.parametrize("cell", ["", "n/a"])
def test_a_rate_that_is_left_out_of_the_materials_is_reported(samples, tmp_path, cell):
    (tmp_path / "m.csv").write_text(f"code,cost,labour\nA,10,0\nB,25,{cell}\n")
    (tmp_path / "a.csv").write_text("assembly,code,quantity\nLV-END,A,1\nLV-END,B,1\n")
    settings = Settings(catalogue={"materials": "m.csv", "assemblies": "a.csv"})
    found = read_layers(settings, source=samples / "barrio", base=tmp_path, given={}).findings
    assert [(f.feature, "labour" in f.message) for f in found if f.file == "m.csv"] == [("B", True)]
