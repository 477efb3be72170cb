"""The page in Chromium. Every test also proves that it logs no error and asks the network for nothing."""

import re
from dataclasses import replace

import folium
import pytest
from pyproj import CRS
from shapely import LineString
from shapely.affinity import translate

from pseeds_gis.schema import styles
from testbed.browser import wait_for_paint
from tests.write.webmap.plans import AWKWARD, changed, checked_plan, make_plan, small_plan

#: A place on each line in service.
ON_L1, ON_L2, ON_L3, ON_L4 = (30, 0), (60, 0), (80, 20), (140, 0)


def test_summary_legend_and_scale(show):
    view = show(small_plan(attribution="© OpenStreetMap contributors"))
    rows = view.rows("#page-summary")
    assert view.text("#status") == "Limits are broken; 1 customer unserved"
    assert rows["Voltage drop"] == ["6.20%", "5%"]
    assert rows["Worst voltage drop, %"] == ["11.50", "6.20"]
    assert rows["Credit for units owned"] == ["-600"]
    assert {"Open lines", "Removed lines", "Unserved customers"} < set(view.texts("#symbols li"))
    assert "© OpenStreetMap contributors" in view.text(".leaflet-control-attribution")
    bar = view.page.locator(".leaflet-control-scale-line")
    pixels_per_m = (view.screen(160, 0)[0] - view.screen(0, 0)[0]) / 160
    metres = float(bar.text_content().removesuffix(" m"))
    assert bar.bounding_box()["width"] == pytest.approx(metres * pixels_per_m, abs=2)


def test_each_colouring_paints_what_its_legend_says(show):
    view = show(small_plan())
    ramp, over = styles.WITHIN_LIMIT, styles.OVER_LIMIT.colour
    expected = {
        "action": ("Replaced", [styles.REPLACED.colour, styles.KEPT.colour, styles.NEW.colour]),
        "voltage": ("Over the 5% limit", [ramp[1], ramp[3], over]),
        "loading": ("50 to 75%", [ramp[2], over, ramp[0]]),
        "conductor": ("Small (0.12 km)", [styles.SIZES[1], styles.SIZES[0], styles.SIZES[0]]),
        "phase": ("ABC", [styles.PHASES[phases].colour for phases in ("ABC", "ABC", "A")]),
    }
    for name, (label, colours) in expected.items():
        view.page.select_option("#colour-by", name)
        assert label in view.texts("#colours li")
        assert [view.colour(*place) for place in (ON_L1, ON_L2, ON_L3)] == colours, name
    view.page.select_option("#colour-by", "circuit")
    assert view.colour(*ON_L1) == view.colour(*ON_L3) != view.colour(*ON_L4)
    assert view.colour(*ON_L4) in styles.CIRCUITS


def test_layer_switches_and_zoom_buttons(show):
    view = show(small_plan())
    view.page.click("#tab-layers")
    view.page.get_by_label("LV lines").uncheck()
    assert view.colour(*ON_L3) is None
    view.click(*ON_L3)
    assert view.selected is None
    view.page.get_by_label("LV lines").check()
    assert view.colour(*ON_L3) == styles.NEW.colour

    start = view.zoom
    for button, zoom in (("in", start + 1), ("out", start), ("out", start - 1)):
        view.page.evaluate(
            "() => { window.zoomed = new Promise((done) => map_plan.once('moveend', () => done())) }"
        )
        view.page.click(f".leaflet-control-zoom-{button}")
        view.page.evaluate("zoomed")
        assert view.zoom == zoom
        assert view.colour(*ON_L3) == styles.NEW.colour
    view.page.click("#show-all")
    assert view.zoom == start

    view.page.eval_on_selector_all("#page-layers :checked", "(boxes) => boxes.forEach((box) => box.click())")
    ink = "(c) => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
    assert not view.page.eval_on_selector("#plan-canvas", ink)
    view.page.click("#fold-legend")
    assert view.page.is_hidden("#colours")


def test_a_transformer_lights_its_circuit_and_shows_its_profile(show):
    view = show(small_plan(colour_by="circuit"))
    own, other = view.colour(*ON_L3), view.colour(*ON_L4)
    view.click(0, 0)
    assert view.selected == "Transformer T1"
    assert view.rows(".leaflet-popup") == {"Rating": ["50 kVA"], "Loading": ["81.3%"]}
    assert view.colour(*ON_L3) == own
    assert view.colour(*ON_L4) != other

    # Phase A falls from 1.0 at the transformer to 0.94 at 120 m; the others stop at 80 m.
    paths = view.page.eval_on_selector_all(".profile .phase", "(all) => all.map((p) => p.getAttribute('d'))")
    a, b, _ = ([float(number) for number in re.findall(r"[\d.]+", path)] for path in paths)
    limit_y = float(view.page.get_attribute(".profile line.limit", "y1"))
    assert (a[-1] - a[1]) / (limit_y - a[1]) == pytest.approx(0.06 / 0.05, abs=0.01)
    assert (b[-2] - b[0]) / (a[-2] - a[0]) == pytest.approx(80 / 120, abs=0.01)

    view.page.get_by_role("button", name="Clear").click()
    assert view.colour(*ON_L4) == other
    view.page.click("#tab-circuits")
    assert view.rows("#page-circuits") == {
        "T1": ["50", "2", "81.3", "6.20"],
        "T2": ["25", "3", "40.0", "3.10"],
    }
    view.page.get_by_role("button", name="T2").click()
    assert view.rows("#details")["Work"] == ["Relocated"]


def test_a_customer_is_traced_to_its_transformer(show):
    view = show(small_plan(colour_by="circuit"))
    colour = view.colour(*ON_L1)
    view.click(33, -30)  # a corner of its house
    assert view.selected == "Customer C1"
    assert (
        view.text("#trace")
        == "Fed by transformer T1 through 40 m of line in 1 span. Its service cable is 20 m long."
    )
    assert view.colour(*ON_L1) == colour != view.colour(*ON_L3)
    view.click(95, 55)
    assert "120 m of line in 3 spans" in view.text("#trace")
    assert view.colour(*ON_L3) == colour
    view.page.locator("#details").get_by_role("button", name="T1").click()
    assert view.selected == "Transformer T1"


def test_every_kind_of_feature_answers_a_click(show):
    view = show(small_plan())
    for place, name in {
        ON_L2: "Line L2",
        (100, 0): "Open line L5",
        (60, 40): "Removed line L6",
        (120, 40): "Removed transformer T2",
        (0, -30): "New MV line M1",
        (120, -12): "Service drop D-Cañón",
        (40, 40): "Pole P-N6",
        (10, 60): "Unserved customer C6",
    }.items():
        view.click(*place)
        assert view.selected == name
        assert not re.search("NaN|null|undefined", view.text("#details"))
        view.page.keyboard.press("Escape")
        assert view.selected is None
    view.search("C6")
    assert view.texts(".remark") == ["No pole is within reach."]


def test_a_jumper_shows_around_its_pole(show):
    plan = small_plan()
    plan.lv_lines.loc[2, "geometry"] = LineString([plan.nodes.geometry[3]] * 2)
    view = show(plan)
    assert styles.NEW.colour in [view.colour(80, 41 + step / 8) for step in range(10)]


def test_customers_at_one_pole_can_each_be_reached(show):
    view = show(small_plan())
    view.click(120, 0)
    assert view.selected == "Pole P-N4"
    assert list(view.rows("#connected")) == ["Cañón", "C4", "C5"]
    assert "Line L4" in view.texts("#also-here li")
    x, y = view.screen(120, 0)
    fanned = set()
    for right, down in ((-8, 7), (1, -12)):  # the first two places of the spiral
        view.page.keyboard.press("Escape")
        view.page.mouse.click(x + right, y + down)
        fanned.add(view.selected)
    assert fanned == {"Customer C4", "Customer C5"}


def test_search_and_tabs_by_keyboard_alone(show):
    view = show(small_plan())
    keys = view.page.keyboard
    keys.press("Tab")
    keys.type("canon")
    assert view.texts("#matches b") == ["Cañón", "D-Cañón"]
    for key in ("ArrowDown", "Enter"):
        keys.press(key)
    assert view.selected == "Service drop D-Cañón"
    for key in ("Escape", "Tab", "ArrowRight", "Tab", "Tab", "Enter"):
        keys.press(key)
    assert view.selected == "Transformer T1"
    assert view.page.evaluate("document.activeElement.id") == "tab-selected"
    view.search("p-n3")
    assert view.selected == "Pole P-N3"
    view.search("nothing")
    assert view.text("#matches") == "No id matches."


def test_a_finding_leads_to_its_place_if_it_has_one(show):
    view = show(small_plan())
    assert not view.sees(900, 900)
    view.page.click("#tab-findings")
    assert view.texts(".severity") == ["Errors1", "Warnings1", "Notes1"]
    view.page.get_by_role("button", name="far from the rest").click()
    assert view.sees(900, 900)
    assert "far from the rest" in view.text(".leaflet-popup")
    assert view.texts("div.finding span") == ["Demand was read from column KVA."]


def test_a_long_list_of_findings_is_shown_in_pages(show):
    plan = small_plan()
    view = show(replace(plan, findings=plan.findings.iloc[[0] * 30]))
    view.page.click("#tab-findings")
    assert len(view.texts(".finding")) == 1
    view.page.get_by_text("29 more like this").click()
    view.page.get_by_role("button", name="Show more (4 left)").click()
    assert len(view.texts(".finding")) == 30


def test_the_first_view_leaves_out_a_far_outlier_and_the_button_brings_it_in(show):
    plan = small_plan()
    customers = plan.customers.iloc[[0, 1, 2] * 40].reset_index(drop=True)
    customers.loc[0, "geometry"] = translate(customers.geometry[0], 5000, 0)
    view = show(replace(plan, customers=customers))
    assert view.sees(80, 0) and not view.sees(5040, -20)
    view.page.click("#show-all")
    assert view.sees(0, 0) and view.sees(5040, -20)


def test_users_text_shows_as_typed(show):
    renamed = {name: f"{AWKWARD} {name}" for name in ("C2", "T1", "N3", "Small", "No pole is within reach.")}
    plan = small_plan(title=f"</title>{AWKWARD}", attribution=AWKWARD, colour_by="conductor")
    plan.summary["settings"]["economics"]["currency"] = AWKWARD
    view = show(changed(plan, lambda table: table.replace(renamed)))
    assert view.page.title() == view.text("#title") == f"</title>{AWKWARD}"
    assert AWKWARD in view.text(".leaflet-control-attribution")
    assert f"{AWKWARD} Small (0.12 km)" in view.texts("#colours li")
    assert AWKWARD in view.text(".headline")
    view.page.fill("#search", renamed["C2"])
    view.page.click("#match-0")
    assert view.selected == f"Customer {AWKWARD} C2"
    assert view.rows("#details")["Transformer"] == [renamed["T1"]]
    view.search(renamed["N3"])
    assert view.rows("#details")["Connection points"] == [renamed["N3"]]
    view.search(renamed["T1"])
    assert view.text(".leaflet-popup b") == f"Transformer {AWKWARD} T1"
    view.page.click("#tab-findings")
    assert renamed["No pole is within reach."] in view.texts(".finding span")


def test_at_phone_width(show):
    view = show(small_plan(), phone=True)
    page = view.page
    assert page.locator(".folium-map").bounding_box()["height"] > 0.7 * page.viewport_size["height"]
    assert view.sees(0, 0) and view.sees(160, 0)
    page.tap("#tab-summary")
    assert page.is_visible(".headline")
    page.tap("#tab-summary")
    assert page.is_hidden(".headline")
    wait_for_paint(page)  # the map takes its new size with the next frame
    page.touchscreen.tap(*view.screen(160, 0))
    assert view.selected == "Transformer T2"
    assert page.is_visible(".profile") and view.sees(160, 0)
    page.tap("#tab-selected")
    assert page.is_visible("#colours") and page.is_hidden("#symbols")
    page.tap("#fold-legend")
    assert page.is_visible("#symbols")
    overflow = "(all) => all.filter((element) => element.scrollWidth > 390).length"
    assert page.eval_on_selector_all("html, #tabs, #pages > section", overflow) == 0


def test_a_check_shows_candidates_and_findings(show):
    view = show(checked_plan())
    assert view.text("#status") == "1 error; 1 warning; 1 customer out of reach"
    assert view.texts("#colours li") == ["Along a street", "Spur"]
    assert view.colour(*ON_L3) == styles.SPAN_KINDS["spur"].colour
    view.click(*ON_L3)
    assert view.selected == "Span L3"
    view.page.locator("#details").get_by_role("button", name="N2").click()
    assert view.selected == "Candidate pole N2"


def test_a_plan_with_nothing_in_it_opens(show):
    view = show(make_plan({}, "evaluate"))
    view.page.click("#tab-findings")
    assert view.text("#page-findings") == "There are no findings."
    view.click(0, 0)
    view.search("T1")
    assert view.selected is None


def test_a_local_grid_in_feet_has_a_true_scale_and_no_base_map(show):
    grid = CRS('LOCAL_CS["Site",LOCAL_DATUM["Site",0],UNIT["foot",0.3048],AXIS["X",EAST],AXIS["Y",NORTH]]')
    plan = changed(small_plan(base_maps=["OpenStreetMap"]), lambda t: t.set_crs(grid, allow_override=True))
    view = show(plan)
    tips = []
    for name in ("T1", "T2"):
        view.search(name)
        view.page.click("#show-all")
        tips.append(view.page.locator(".leaflet-popup-tip").bounding_box()["x"])
    bar = view.page.locator(".leaflet-control-scale-line")
    metres = (tips[1] - tips[0]) / bar.bounding_box()["width"] * float(bar.text_content().removesuffix(" m"))
    assert metres == pytest.approx(160 * 0.3048, rel=0.02)


def test_a_notebook_frame_that_starts_hidden_shows_the_whole_network(show):
    frame = small_plan().map()._repr_html_()
    view = show(f'<html data-drawn><div id="cell" hidden>{frame}</div></html>')
    inside = view.page.frames[1]
    inside.wait_for_selector("html[data-drawn]", state="attached")
    view.page.evaluate("cell.hidden = false")
    inside.wait_for_function("map_plan.getSize().y > 0")
    west, east = inside.evaluate("[map_plan.getBounds().getWest(), map_plan.getBounds().getEast()]")
    nodes = small_plan().nodes.to_crs(4326).geometry.x
    assert west < nodes.min() < nodes.max() < east < west + 2 * (nodes.max() - nodes.min())


def test_folium_layers_can_be_added(show):
    leaflet = small_plan().map()
    folium.Marker([-34.0425, 20.4372], tooltip="Depot").add_to(leaflet)
    view = show(leaflet.get_root().render())
    assert view.page.eval_on_selector(".leaflet-marker-icon", "(image) => image.naturalWidth") == 25
