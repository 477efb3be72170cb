"""The bill, its lots and a bidder's copy, on a generated town and on real places."""

import re
import shutil

import ezdxf
import pytest

import pseeds_gis
from testbed.pdf_pages import read_pages
from testbed.referee import bill as referee
from tests.planning.tender.town import typed
from tests.write.workbooks import read_sheets

CENT = 0.005
#: The input, the preset and each customer's kVA.
PLACES = {
    "township": ("swellendam/township.gpkg", "overhead-400", 1.0),
    "butiama": ("butiama/Butiama.geojson", "overhead-400", 0.5),
    "neudrossenfeld": ("neudrossenfeld", "underground-400", 2.0),
}
ODD = ['=HYPERLINK("x")', "../<b>{x}'!%%d"]


@pytest.fixture(scope="module", params=["town", *PLACES])
def exported(request, tmp_path_factory):
    """A plan's folder, with its workbook and its tender."""
    folder = tmp_path_factory.mktemp(request.param) / "plan"
    if request.param == "town":
        shutil.copytree(request.getfixturevalue("planned") / "plan", folder)
        typed(folder, "nodes", [2, 3, 4], lot=ODD[0])
        typed(folder, "nodes", [7], lot=ODD[1], pole_no=ODD[0])
        plan = pseeds_gis.evaluate(folder)
    else:
        source, preset, kva = PLACES[request.param]
        settings = {"search.effort": 0.02, "search.workers": 1}
        plan = pseeds_gis.plan(
            request.getfixturevalue("data") / source, preset=preset, kva=kva, settings=settings
        )
    plan.write(folder, overwrite=True)
    revisions = [{"rev": "A", "date": "2026-03-01", "description": ODD[1], "by": "JM"}, {"rev": "B"}]
    for format in ("xlsx", "tender"):
        plan.export(format, folder, settings={"output.tax_pct": 15, "output.revisions": revisions})
    return folder


@pytest.fixture(scope="module")
def sheets(exported):
    return read_sheets(exported / "plan.xlsx")


def test_the_layers_and_the_two_tables_give_the_bill_to_the_cent(exported, sheets):
    bill, materials = sheets["Bill of materials"][:-1], referee.materials(exported)
    listed = bill[bill["Group"] == "Assemblies"].set_index("Code")
    assert listed["Quantity"].to_dict() == pytest.approx(materials["quantity"].to_dict())
    assert listed["Cost (USD)"].to_dict() == pytest.approx(materials["cost"].to_dict(), abs=CENT)
    for name, cost in referee.cables(exported).items():
        rows = bill[bill["Item"].str.fullmatch(rf"{name}(, buried)?(: sag and waste)?")]
        assert rows["Cost (USD)"].sum() == pytest.approx(cost, abs=CENT)
        assert rows["Quantity"].iloc[1] == pytest.approx(0.03 * rows["Quantity"].iloc[0])
    direct = materials["cost"].sum() + referee.rest_of_layers(exported)
    at_rates = bill["Quantity"] @ (bill["Supply rate (USD)"] + bill["Labour rate (USD)"])
    investment = pseeds_gis.load(exported).summary["cost"]["investment"]
    assert [at_rates, investment] == pytest.approx([direct] * 2, abs=CENT)
    handled = direct + 0.05 * (bill["Quantity"] @ bill["Supply rate (USD)"])
    assert sheets["Totals"]["Total with tax"].iloc[-1] == pytest.approx(handled * 1.10 * 1.15, abs=CENT)
    # A sum would take up the error of a wrong rate, in either direction.
    assert bill["Cost (USD)"][bill["Unit"] == "sum"].between(0, 0.05 * direct).all()


def test_the_lots_add_up_to_the_whole(sheets):
    totals, keys = sheets["Totals"].set_index("Lot"), ["Group", "Item"]
    assert len(totals) > 2
    assert totals[:-1].sum().tolist() == pytest.approx(totals.iloc[-1].tolist(), abs=CENT)
    for column in ("Quantity", "Cost (USD)"):
        whole = sheets["Bill of materials"][:-1].groupby(keys)[column].sum()
        assert sheets["Bill by lot"].groupby(keys)[column].sum().to_dict() == pytest.approx(whole.to_dict())


def test_the_drums_hold_the_cable_that_the_bill_buys(exported, sheets):
    drums, bill = sheets["Drums"], sheets["Bill of materials"]
    assert drums["Length (m)"].max() <= pseeds_gis.load(exported).summary["settings"]["output"]["drum_m"]
    cables = bill["Item"].str.extract(r"(?:(\d) runs of )?([^,:]*)")
    bought_m = (bill["Quantity"] * cables[0].astype(float).fillna(1)).groupby(cables[1]).sum()
    wound_m = drums.groupby("Cable")["Length (m)"].sum()
    for name in {name.removeprefix("2 runs of ") for name in referee.cables(exported)}:
        assert wound_m[name] == pytest.approx(bought_m[name])


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not on the PATH")
def test_libreoffice_gives_the_plans_totals_at_the_plans_rates(exported, sheets, tmp_path):
    priced = sheets["Bill of materials"].set_index(["Group", "Item"])
    rates = dict(
        zip(priced.index, priced[["Supply rate (USD)", "Labour rate (USD)"]].to_numpy().tolist(), strict=True)
    )
    found, totals = referee.bid(exported / "tender" / "bill.xlsx", rates, tmp_path), sheets["Totals"]
    assert [row[-1] for row in found["Bill of quantities"][-5:]] == pytest.approx(
        [*totals.iloc[-1, 1:]], abs=CENT
    )
    for theirs, ours in zip(found["Lots"], totals.to_numpy().tolist(), strict=True):
        assert list(theirs) == pytest.approx(ours, abs=CENT)


def test_a_lots_file_has_its_own_poles_and_no_price(exported, sheets):
    poles, files = sheets["Pole schedule"], sorted((exported / "tender").glob("*.pdf"))
    assert len(files) == len(sheets["Totals"]) - 1
    assert poles["Pole"].is_unique
    pages = read_pages(exported / "tender" / "lot_t1.pdf")
    assert [pair for page in pages for pair in page.overlaps()] == []
    drawn = {text for page in pages if "Legend" in page.strings for text in page.strings}
    for pole in poles["Pole"][poles["Lot"] == "T1"]:
        assert {pole, f"at {pole}"} & drawn
    assert {"Drawing D1, revision B", "2026-03-01", "JM"} <= {re.sub(r"\.\d+,", ",", text) for text in drawn}
    diagram = next(page for page in pages if "Single-line diagram" in page.strings)
    plan = pseeds_gis.load(exported)
    at_unit = plan.fuses[plan.fuses["node_id"] == plan.transformers.set_index("trafo_id")["node_id"]["T1"]]
    assert f"{at_unit['fuse_id'].iloc[0]} {at_unit['rating_a'].iloc[0]:g} A" in diagram.strings
    assert not {"40.00", "22.00", "Investment"} & {text for page in pages for text in page.strings}


@pytest.mark.parametrize("exported", ["town"], indirect=True)
def test_users_text_stays_text(exported, sheets, tmp_path):
    assert set(ODD) <= set(sheets["Totals"]["Lot"]) & set(sheets["Pole schedule"]["Lot"])
    files = list((exported / "tender").glob("*.xlsx"))
    assert set().union(*map(referee.formulas, files)) == {"SUM", "SUMPRODUCT"}
    cover = read_pages(exported / "tender" / "lot__b_x_d.pdf")[0]
    assert {f"For tender · Lot {ODD[1]}", ODD[1]} <= set(cover.strings)
    plan = pseeds_gis.load(exported)
    drawing = ezdxf.readfile(plan.export("dxf", tmp_path)[0])
    poles = [{a.dxf.tag: a.dxf.text for a in i.attribs} for i in drawing.query('INSERT[name=="POLE"]')]
    assert [(pole["POLE_NO"], pole["ASSEMBLY"]) for pole in poles] == [
        *zip(plan.nodes["pole_no"], plan.nodes["assembly"], strict=True)
    ]
    assert poles[7]["LOT"] == ODD[1].replace("%%", "% %")
    assert [a.dxf.tag for a in drawing.blocks["POLE"].attdefs()] == list(poles[0])


def test_an_export_leaves_no_file_of_an_earlier_plans_lots(folder, tmp_path):
    typed(folder, "nodes", slice(None), lot="Only")
    pseeds_gis.evaluate(folder).export("tender", tmp_path)
    typed(folder, "nodes", slice(None), lot="Other")
    pseeds_gis.evaluate(folder).export("tender", tmp_path, overwrite=True)
    assert {file.name for file in (tmp_path / "tender").glob("[!.]*")} == {"bill.xlsx", "lot_other.pdf"}
