from pseeds_gis.write.export import export_plan
from tests.write.built import built_plan
from tests.write.outcomes import contents, refused
from tests.write.plans import INVESTMENT, small_plan
from tests.write.workbooks import read_sheets


def sheets_of(plan, folder):
    return read_sheets(*export_plan(plan, "xlsx", folder, overwrite=False))


def test_the_bill_is_the_one_worked_out_by_hand(plan, tmp_path):
    bill = sheets_of(plan, tmp_path)["Bill of materials"]
    assert bill[["Item", "Quantity", "Cost (USD)"]][:-1].to_numpy().tolist() == [
        ["ABC 4x25", 30, 180],
        ["ABC 4x95", 80, 1040],
        ["Jumper", 1, 50],
        ["Pole, dead end", 2, 600],
        ["Pole, junction", 1, 300],
        ["50 kVA, relocated: installation", 1, 600],
        ["100 kVA, new: purchase and installation", 1, 6200],
        ["Purchase value of the units already owned", 1, 3800],
        ["Units from stock or relocated, not bought", 1, -3800],
        ["Service connection", 2, 80],
        ["Smallest service cable", 20, 50],
        ["New MV line", 50, 1000],
        ["Connection rephased", 1, 30],
        ["Conductor O'Brien 2\\0, taken down", 40, 80],
        ["Conductor O'Brien 2\\0, taken down to be replaced", 30, 60],
        ["Section opened", 1, 50],
        ["50 kVA transformer, taken down", 1, 300],
    ]
    assert bill["Cost (USD)"][:-1].sum() == bill["Cost (USD)"].iloc[-1] == INVESTMENT


def test_each_transformer_has_its_totals_lines_and_customers(plan, tmp_path):
    sheets = sheets_of(plan, tmp_path)
    first = sheets["Transformers"].iloc[0]
    fields = ["Demand on A (kVA)", "Demand on C (kVA)", "LV lines (m)", "New LV lines (m)", "New poles"]
    assert list(first[[*fields, "Worst drop (%)", "X"]]) == [16, 11, 190, 110, 3, 2, 560_000]
    assert list(sheets["Lines"]["Transformer"].fillna("")) == ["T1"] * 6 + ["T 2", "", ""]
    assert sheets["Lines"]["Length (m)"].sum() == plan.lv_lines["length_m"].sum()
    assert list(sheets["Customers"]["Served"]) == [1, 1, 1, 1, 1, 0]
    assert sheets["Works"]["Cost"].sum() == INVESTMENT


def test_the_prices_are_those_that_the_plan_pays_and_say_which_are_assumed(tmp_path):
    plan = built_plan(costs={"drop_m": 5.0, "pole": 333.0})
    plan.summary["catalogue"]["service_cables"] = [
        {"name": name, "cost_m": cost_m, "source": "price assumed"}
        for name, cost_m in (("2x16", 2.5), ("4x16", 4.0), ("4x95", 13.0))
    ]
    plan.service_drops["cable"] = ["2 runs of 4x16", "", "", "2x16", ""]
    prices = sheets_of(plan, tmp_path)["Prices"].set_index("Item")[["Price (USD)", "Assumed"]]
    paid = ["Service cable 2x16", "Service cable 4x16", "Pole", "Jumper"]
    assert prices.loc[paid].to_numpy().tolist() == [[5, False], [8, True], [333, False], [50, True]]
    assert not {"Service cable 4x95", "Trench", "Cable riser on a pole"} & set(prices.index)


def test_users_text_is_never_a_formula_an_error_or_a_number(tmp_path):
    plan = small_plan(economics={"currency": "=1+1"})
    ids = ["=cmd|' /c calc'!A1", "#N/A", "+1", "007", "_x0041_", "@SUM(1)\x00\x1f\ufffe"]
    plan.customers["cust_id"] = ids
    plan.lv_lines["conductor"] = plan.lv_lines["old_cond"] = "=2+2"
    sheets = sheets_of(plan, tmp_path)
    assert list(sheets["Customers"]["Customer"]) == [*ids[:-1], "@SUM(1)␀␟\ufffd"]
    assert (sheets["Bill of materials"]["Item"][0], sheets["Summary"]["Unit"][0]) == ("=2+2", "=1+1")


def test_a_bill_that_would_not_add_up_is_refused(tmp_path):
    plan = small_plan()
    plan.lv_lines.drop(index=0, inplace=True)
    with refused("export_stale_plan", "10,100.00.*10,620.00"):
        export_plan(plan, "xlsx", tmp_path, overwrite=False)
    assert contents(tmp_path) == {}


def test_more_rows_than_a_sheet_holds_are_refused(plan, tmp_path, monkeypatch):
    monkeypatch.setattr("pseeds_gis.write.workbook.sheets._MAX_ROWS", 10)
    with refused("export_too_large", "17 rows"):
        export_plan(plan, "xlsx", tmp_path, overwrite=False)
