"""Measuring, coordinates, pictures, links, printing and languages, on the map and on the comparison."""

import re
import subprocess
from dataclasses import replace
from functools import cache
from itertools import combinations
from shutil import which

import numpy as np
import pytest
from PIL import Image
from pyproj import Geod
from shapely import box

from pseeds_gis.schema import styles
from pseeds_gis.schema.language import Language
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.comparison.data import compare_plans
from pseeds_gis.write.comparison.page import page_html
from pseeds_gis.write.webmap.page import map_html
from testbed.browser import wait_for_paint
from testbed.pdf_pages import read_pages
from tests.planning.assess import village
from tests.write.test_comparison import rerouted_village
from tests.write.webmap.driver import degrees
from tests.write.webmap.plans import ORIGIN
from tests.write.webmap.worked import mended_plan, staged_plan, worked_plan

DEAR = "«</script><b>dear</b>»"
OSM = "© OpenStreetMap contributors"


@cache
def villages():
    base = village.plan_of(village.greenfield())
    inputs = [{"role": "streets", "source": "«map.osm»", "rows": 1, "credit": OSM}]
    return base, replace(rerouted := rerouted_village(), summary=rerouted.summary | {"inputs": inputs})


def comparison():
    base, rerouted = villages()
    return page_html(compare_plans({"«base»": base, DEAR: rerouted, "«same»": base}))


def pixels(picture, colour):
    """The columns and rows of a picture's pixels that have a colour."""
    apart = np.abs(np.asarray(picture.convert("RGB"), dtype=int) - list(bytes.fromhex(colour[1:]))).max(
        axis=2
    )
    return np.nonzero(apart < 8)[::-1]


def test_a_distance_is_measured_on_the_ellipsoid_from_pole_to_pole(show_sized):
    view = show_sized(worked_plan())
    view.page.click("#measure")
    for place in ((40.6, 0.6), (80, 0), (80, 40)):
        view.click(*place)
    lats, lons = zip(*(degrees(*place) for place in ((40, 0), (80, 0), (80, 40))), strict=True)
    first, last = Geod(ellps="WGS84").line_lengths(lons, lats)
    shown = [float(number) for number in re.findall(r"[\d.]+(?= m)", view.text("#distance"))]
    assert shown == pytest.approx([first + last, last], abs=0.09)  # a sphere is 0.14 m out on the last
    assert view.selected is None
    view.press("Undo")
    assert view.text("#distance") == "40.0 m"
    view.page.keyboard.press("Escape")
    view.click(80, 40)
    assert view.selected == "Pole P-N3"


def test_coordinates_are_read_and_gone_to(show_sized):
    view = show_sized(worked_plan())
    lat, lon = degrees(80, 52)
    east, north = ORIGIN[0] + 80, ORIGIN[1] + 52
    minutes = [
        f"{int(abs(angle))}°{int(abs(angle) * 60 % 60)}'{abs(angle) * 3600 % 60:.4f}\""
        for angle in (lat, lon)
    ]
    for typed in (
        f"{lat:.7f}, {lon:.7f}",
        f"{lon:.7f} {lat:.7f}",
        f"{lat:.7f}; {lon:.7f}".replace(".", ","),
        f"{minutes[0]}S {minutes[1]}E",
        f"{east} {north}",
    ):
        view.look_at(900, 900, 19)
        view.search(typed)
        assert view.sees(80, 52), typed
        assert view.rows("#place")["East, north (EPSG:32734)"] == [f"{east}.0, {north}.0"], typed
    assert view.rows("#place")["Latitude, longitude"] == [f"{lat:.6f}, {lon:.6f}"]
    assert next(iter(view.rows("#nearest").items())) == ("Pole P-N3", ["12.0 m south"])
    view.search(f"{east + 30_000} {north - 20_000}")
    far = [float(angle) for angle in view.rows("#place")["Latitude, longitude"][0].split(",")]
    assert far == pytest.approx(degrees(30_080, -19_948), abs=1.5e-6)
    view.look_at(20, 30, 19)
    view.page.mouse.click(*view.screen(20, 30), button="right")
    read = [float(metres) for metres in view.rows("#place")["East, north (EPSG:32734)"][0].split(",")]
    assert read == pytest.approx([ORIGIN[0] + 20, ORIGIN[1] + 30], abs=0.6)
    assert view.is_phone or re.fullmatch(r"-34\.\d{6}, 20\.\d{6}", view.texts("#pointer span")[0])


def test_a_phone_says_where_it_is_and_follows(show_sized):
    view = show_sized(worked_plan())
    context = view.page.context

    def stand_at(x, y):
        context.set_geolocation(dict(zip(("latitude", "longitude"), degrees(x, y), strict=True), accuracy=4))

    context.grant_permissions([])
    view.page.click("#locate")
    view.page.get_by_text("does not let this page know").wait_for()
    context.grant_permissions(["geolocation"])
    stand_at(83, -4)
    view.page.click("#locate")
    view.page.wait_for_selector("#nearest")
    nearest = list(view.rows("#nearest").items())
    assert nearest[:2] == [("Pole P-N2", ["5.0 m north-west"]), ("Pillar P-N4", ["37.2 m east"])]
    assert view.colour(83, -4) == styles.INK
    stand_at(40, 10)
    view.page.locator("#nearest tr").first.get_by_text("10.0 m south").wait_for()
    view.press("Pole P-N1", "#nearest")
    assert view.rows("#details")["From you"] == ["10.0 m south"]


def test_a_link_opens_the_same_view(show_sized):
    view = show_sized(worked_plan())
    view.page.select_option("#colour-by", "phase")
    view.open("layers")
    view.page.get_by_label("Buildings").uncheck()
    view.search("Cañón")
    view.look_at(100, 10, 18.5)
    view.page.click("#share")
    link = view.page.input_value("#link")

    def is_the_view(other):
        centre = other.page.evaluate("map_plan.getCenter()")
        assert (centre["lat"], centre["lng"]) == pytest.approx(degrees(100, 10), abs=1e-5)
        assert (other.zoom, other.selected) == (18.5, "Customer Cañón")
        assert other.page.input_value("#colour-by") == "phase"
        other.open("layers")
        assert not other.page.get_by_label("Buildings").is_checked()

    view.page.goto("about:blank")
    view.page.goto(link)
    is_the_view(view)
    copy = show_sized(worked_plan())  # the same file, in another's folder
    copy.search(link)
    is_the_view(copy)
    copy.search("#at=1,2,3&colour=constructor&select=nodes:gone&hide=__proto__&tab=nothing")
    assert "gone is not in this plan." in copy.text("#notice")


def test_a_picture_has_the_view_its_legend_its_scale_and_its_credit(show_sized):
    view = show_sized(worked_plan(colour_by="action"))
    with view.page.expect_download() as download:
        written = " ".join(view.written(lambda: view.page.click("#picture")))
    assert download.value.suggested_filename == "«Village».png"
    assert all(text in written for text in ("«Village»", "Replaced", "Transformers", "«Survey of 2025»"))
    assert re.search(r"\b[125]0+ m «Survey", written)
    picture, width = Image.open(download.value.path()), view.page.evaluate("map_plan.getSize().x")
    columns, _ = pixels(picture, styles.REPLACED.colour)
    on_the_map = columns[columns < 2 * width] / 2
    assert np.ptp(on_the_map) == pytest.approx(view.screen(40, 0)[0] - view.screen(0, 0)[0], abs=25)
    assert (columns > 2 * width).any()


def printed(view, path, **paper):
    """The text of each page, and a picture of the first."""
    if not which("pdftoppm"):
        pytest.skip("pdftoppm is not installed")
    wait_for_paint(view.page)
    view.page.pdf(path=path, prefer_css_page_size=True, **paper)
    subprocess.run(["pdftoppm", "-r", "96", "-png", "-singlefile", path, path], check=True)
    return ["".join(page.text.split()) for page in read_pages(path)], Image.open(f"{path}.png")


def test_a_print_has_the_whole_view_and_the_whole_panel(show_sized, tmp_path):
    view = show_sized(worked_plan())
    corners = """(colours) => {
        const { x, y } = map_plan.getSize();
        [[12, 12], [x - 12, 12], [12, y - 50], [x - 12, y - 50]].forEach((corner, at) => {
            const style = { radius: 8, stroke: false, fillOpacity: 1, fillColor: colours[at] };
            L.circleMarker(map_plan.containerPointToLatLng(corner), style).addTo(map_plan);
        });
        return [x - 24, y - 62];
    }"""
    marks = ["#ff00ff", "#00ff00", "#00ffff", "#0000ff"]
    width, height = view.page.evaluate(corners, marks)
    before = view.screen(0, 0), view.screen(40, 0), view.text(".leaflet-control-scale-line")
    (first, *rest), picture = printed(view, tmp_path / "map.pdf", format="A4")
    (left, top), (right, _), (_, bottom), far = (np.mean(pixels(picture, mark), axis=1) for mark in marks)
    assert far == pytest.approx([right, bottom], abs=1.5)
    zoom = (right - left) / width
    assert (bottom - top) / height == pytest.approx(zoom, rel=0.02)
    columns, _ = pixels(picture, styles.REPLACED.colour)
    assert np.ptp(columns[columns < right]) == pytest.approx(zoom * (before[1][0] - before[0][0]), abs=25)
    for text in ("«Village»", "Replaced", "Transformers", "Warnings", before[2], "«Survey of 2025»"):
        assert text.replace(" ", "") in first
    assert (
        "Limits" in rest[0] and "town.gpkg:houses" in rest[-1]
    )  # the summary's first table, and its last row
    wait_for_paint(view.page)
    assert view.screen(0, 0) == before[0]


def test_a_comparison_says_which_is_better_and_leads_to_each_change(show_sized):
    view = show_sized(comparison())
    assert view.page.is_visible("#verdict") and OSM in view.text(".leaflet-control-attribution")
    assert view.texts("#cost thead th")[1:] == ["«base»", DEAR, "«same»"]
    counts = view.page.locator(".counts").first.locator("tbody tr")
    assert [counts.nth(row).locator("td").all_text_contents() for row in (0, 1)] == [
        list("00110"),
        list("11010"),
    ]
    assert view.drawn(styles.CHANGES["added"].colour) > 0
    view.open("changes")
    view.page.get_by_text("Changed", exact=True).and_(view.page.locator("summary span")).first.click()
    view.press("Transformer T1", "#page-changes")
    assert view.text("#details #change") == "Moved · Changed: moved 40.0 m; 50 kVA, was 25 kVA"
    view.page.select_option("#colour-by", label="«same»")
    assert view.text("#page-changes") == "Nothing differs on the ground."
    assert view.drawn(styles.CHANGES["added"].colour) == 0


def test_a_printed_comparison_has_its_transformers(show_sized, tmp_path):
    (first, *rest), picture = printed(show_sized(comparison()), tmp_path / "comparison.pdf")
    columns, rows = pixels(picture, styles.CHANGES["moved"].colour)  # only the transformer has moved
    assert (columns < columns.max() - 40).sum() > 25 and np.ptp(rows) > 30  # on the map, and in the legend
    assert OSM.replace(" ", "") in first and "Added" in first and re.search(r"\d0m", first)
    assert "asgood" in rest[0] and "costs.pole" in "".join(rest)


@pytest.mark.parametrize("make_page", [worked_plan, comparison])
def test_on_a_phone_nothing_covers_the_map_and_no_controls_overlap(show, make_page):
    view = show(make_page(), phone=True)
    parts = "#heading, #tools > *, #notice, #legend, #panel"

    def boxes(selector):
        found = filter(None, (part.bounding_box() for part in view.page.locator(selector).all()))
        inner = [box(b["x"], b["y"], b["x"] + b["width"], b["y"] + b["height"]).buffer(-0.5) for b in found]
        return [shape for shape in inner if not shape.is_empty]

    for control in ("#tab-layers", "#taller", "#taller", "#measure", "#tab-layers", "#fold-legend", "#share"):
        view.page.tap(control)
        wait_for_paint(view.page)
        (whole,), controls = boxes(".folium-map"), boxes(".leaflet-control")
        assert whole.area > 0.25 * 390 * 780 or view.page.is_visible(".sheet-tall")
        for shapes in ([whole, *boxes(parts)], controls):
            assert not any(one.intersects(other) for one, other in combinations(shapes, 2)), control
            assert all(shape.within(box(0, 0, 390, 780)) for shape in shapes), control


def test_the_map_is_worked_by_keyboard_alone(show):
    view = show(worked_plan())
    keys, reached = view.page.keyboard, []
    while len(reached) < 40 and "map_plan" not in reached:
        keys.press("Tab")
        reached.append(view.page.evaluate("document.activeElement.id"))
    assert {"search", "tab-summary", "colour-by", "locate", "measure", "share", "picture", "print"} < set(
        reached
    )
    view.look_at(80, 40, 20)
    keys.press("Enter")
    assert view.selected == "Pole P-N3"
    view.page.press("#measure", "Enter")
    for place in ((80, 40), (80, 0)):
        view.look_at(*place, 20)
        keys.press("Enter")
    assert view.text("#distance") == "40.0 m"


class Bracketed(dict):
    """A catalogue of everything: each template is itself, in «»."""

    def get(self, key, default=None):
        return ("1.234,5",) if key[0] == "number marks" else (f"«{key[1]}»",)

    def __bool__(self):
        return True


#: Every text of the page, and every one that is read out or shown on pointing.
WORDS = """() => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), texts = [document.title];
    while (walker.nextNode())
        if (!walker.currentNode.parentNode.matches("script")) texts.push(walker.currentNode.data);
    for (const name of ["title", "aria-label", "placeholder"])
        for (const element of document.querySelectorAll(`[${name}]`)) texts.push(element.getAttribute(name));
    return texts;
}"""


@pytest.mark.parametrize(
    ("make_page", "features"),
    [
        (
            lambda: map_html(mended_plan()),
            ["P-N2", "P-N3", "C2", "L3", "T2", "F1", "M1", "WP2", "-34.04, 20.44"],
        ),
        (lambda: map_html(staged_plan()), ["T1", "C6"]),
        (comparison, ["T1"]),
    ],
    ids=["mended", "staged", "comparison"],
)
def test_every_word_and_number_comes_through_the_language(show, monkeypatch, make_page, features):
    monkeypatch.setattr(PlanData, "language", Language("xx", Bracketed()))
    view = show(make_page())
    assert view.page.get_attribute("html", "lang") == "xx"
    texts = set()
    for tab in view.page.locator("#tabs button:visible").all():
        tab.click()
        wait_for_paint(view.page)
        view.page.eval_on_selector_all("details", "(all) => all.forEach((part) => { part.open = true })")
        wait_for_paint(view.page)
        texts |= set(view.page.evaluate(WORDS))
    for name in view.page.eval_on_selector_all("#colour-by option", "(all) => all.map(({ value }) => value)")[
        ::-1
    ]:
        view.page.select_option("#colour-by", name)
        texts |= set(view.page.evaluate(WORDS))
    for step in (*features, "#measure", "#share"):
        view.page.click(step) if step[0] == "#" else view.search(step)
        wait_for_paint(view.page)
        texts |= set(view.page.evaluate(WORDS))
    assert len(texts) > 100
    # What is left is the plans' own text, the keys of settings, and units.
    own = r"Leaflet|Small|Big|Cañón|USD|kVA|ABC|EPSG|costs\.pole|" + OSM
    outside = {re.sub(f"«.*»|{own}", "", text, flags=re.DOTALL) for text in texts}
    assert [text for text in outside if re.search(r"[^\W\d]{3}|\d\.\d\d?\b", text)] == []
    # A number inside a phrase has the language's decimal mark too.
    assert [text for text in texts if re.search(r"\d\.\d\d? ?(%|m\b|V\b|kVA)", text)] == []
