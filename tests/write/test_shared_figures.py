"""One label means one figure, on the map, in the comparison, in the workbook and in the report."""

import html
import json
import re
from collections import defaultdict
from itertools import combinations, pairwise

import geopandas as gpd
import pytest

import pseeds_gis
from testbed.pdf_pages import read_pages
from tests.planning.assess import village
from tests.write.webmap.test_packing import numbers
from tests.write.workbooks import read_sheets

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("shared_figures")]
UNITS = r"%|A|V|m|km|kW|kWh|kVA|USD"


@pytest.fixture(scope="module")
def folder(samples, tmp_path_factory):
    """A third of the barrio with every rule on, and its comparison with a village that has none."""
    folder = tmp_path_factory.mktemp("figures")
    customers = gpd.read_file(samples / "barrio" / "customers.shp")
    east = customers.representative_point().x
    plan = pseeds_gis.plan(
        customers[east < east.quantile(1 / 3)],
        streets=samples / "barrio" / "streets.shp",
        preset="overhead-400",
        settings={"search.effort": 0.02, "search.workers": 1},
    )
    plan.write(folder)
    for format in ("pdf", "xlsx"):
        plan.export(format, folder)
    pseeds_gis.compare(village.plan_of(village.greenfield()), plan).write(folder / "compared")
    return folder


@pytest.fixture(scope="module")
def content(folder):
    page = (folder / "map.html").read_text("utf-8")
    return json.loads(re.search(r'id="plan-data">(.*?)</script>', page, re.DOTALL)[1])


@pytest.fixture(scope="module")
def sheets(folder):
    return read_sheets(folder / "plan.xlsx")


def read(label, text, *, money=False):
    """The label with its unit, the number, and half of its last digit; or nothing, if it is no figure."""
    if found := re.fullmatch(rf"(-?[\d,]+(?:\.(\d+))?)(?: ?({UNITS})| of [\d,]+)?", text):
        name, unit = re.fullmatch(rf"(.*?)(?:, ({UNITS}))?", label).groups()
        key = name, "USD" if money else found[3] or unit or ""
        yield key, float(found[1].replace(",", "")), 0.5 * 10.0 ** -len(found[2] or "")


def on_the_map(content):
    for text, label in content["figures"]:
        yield from read(label, text)
    for section in content["sections"]:
        for row in section["rows"]:
            yield from read(*row["cells"][:2], money=section["title"] == "Cost")


def in_the_comparison(folder):
    page = (folder / "compared" / "comparison.html").read_text("utf-8")
    for name, table in re.findall(r'<table id="(cost|limits|quantities)"(.*?)</table>', page):
        for row in re.findall(r"<tr.*?</tr>", table)[1:]:
            label, _, text, _ = map(html.unescape, re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row))
            yield from read(label, text, money=name == "cost")


def in_the_workbook(sheets):
    for label, value, unit in sheets["Summary"].fillna("").itertuples(index=False):
        if isinstance(value, float):
            yield (label.removesuffix(": worst case"), unit), value, 0


def in_the_report(folder):
    """The cover's figures, and the worst case of each rule."""
    pages = read_pages(folder / "plan.pdf")
    cover = pages[0].strings[pages[0].strings.index("In brief") : pages[0].strings.index("Contents")]
    for label, text in pairwise(
        [*cover, *next(page for page in pages if "Worst case" in page.strings).strings]
    ):
        yield from read(label, text)


@pytest.fixture(scope="module")
def figures(folder, content, sheets):
    found = defaultdict(list)
    for output, given in {
        "map": on_the_map(content),
        "comparison": in_the_comparison(folder),
        "workbook": in_the_workbook(sheets),
        "report": in_the_report(folder),
    }.items():
        for key, value, rounding in given:
            found[key].append((output, value, rounding))
    return found


def outputs(given):
    return {output for output, _, _ in given}


def test_a_label_has_one_figure_in_every_output(figures):
    shared = {key: given for key, given in figures.items() if len(outputs(given)) > 1}
    for key, given in shared.items():
        for (_, one, rounding), (_, other, more) in combinations(given, 2):
            assert abs(one - other) <= max(rounding, more) + 1e-9, (key, given)
    assert len(shared) >= 40
    everywhere = {label for (label, _), given in shared.items() if len(outputs(given)) == 4}
    assert everywhere >= {
        "Investment", "Customers served", "Voltage drop at 10% risk", "Winding loading at 10% risk",
        "Transformer loading", "Fault current at the least margin",
    }  # fmt: skip


def test_the_fault_and_the_winding_are_each_what_their_label_says(figures, folder):
    plan = pseeds_gis.load(folder)
    nodes, units = plan.nodes, plan.transformers
    expected = {
        ("Least fault current", "A"): nodes["ik_min_a"].min(),
        ("Fault current at the least margin", "A"): nodes["ik_min_a"][
            (nodes["ik_min_a"] / nodes["ik_need_a"]).idxmin()
        ],
        ("Winding loading at 10% risk", "%"): units["risk_load"].max(),
        ("Worst winding loading at mean demand", "%"): units["wind_pct"].max(),
    }
    for key, value in expected.items():
        assert figures[key] and all(
            abs(given - value) <= rounding + 1e-9 for _, given, rounding in figures[key]
        ), key


@pytest.mark.parametrize(
    ("layer", "sheet", "key"),
    [
        ("transformers", "Transformers", "Transformer"),
        ("lines", "Lines", "Line"),
        ("customers", "Customers", "Customer"),
    ],
)
def test_a_features_figures_are_the_workbooks(content, sheets, layer, sheet, key):
    packed, compared = content["layers"][layer], 0
    ids = next(iter(packed["columns"].values()))["values"]
    table = sheets[sheet].set_index(key).loc[ids]
    for name, column in packed["columns"].items():
        field = content["fields"][name]
        heading = field["short"] + (f" ({field['unit']})" if field["unit"] not in ("", "USD") else "")
        if "decimals" in column and heading in table and not field["tick"]:
            whole = (
                numbers(column["values"])
                if isinstance(column["values"], str)
                else [column["values"]] * len(ids)
            )
            step = 10.0 ** -column["decimals"]
            shown = [float("nan") if value is None else value * step for value in whole]
            assert shown == pytest.approx(
                table[heading].astype(float).tolist(), abs=0.51 * step, nan_ok=True
            ), heading
            compared += 1
    assert compared >= 5
