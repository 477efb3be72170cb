"""Base maps in Chromium. The browser is offline, and the tests answer every request themselves."""

import base64

import pytest

from pseeds_gis.settings.webmap import BaseMap
from pseeds_gis.write.webmap.content import describe_base_map
from pseeds_gis.write.webmap.page import map_html
from tests.write.webmap.plans import small_plan

GIF = base64.b64decode("R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==")
PICTURE = "document.getElementById('plan-canvas').toDataURL()"


def base(name):
    return {"name": name, "url": f"http://localhost/{name}/{{z}}/{{x}}/{{y}}.gif", "attribution": f"<{name}>"}


class Tiles(list):
    """The requests made. The service `bad` refuses them all, and `patchy` its odd columns."""

    def answer(self, route):
        self.append(route.request)
        service, _, column = route.request.url.split("/")[3:6]
        refused = service == "bad" or (service == "patchy" and int(column) % 2)
        route.fulfill(body=b"refused" if refused else GIF, content_type="image/gif")


def test_tiles_are_fetched_only_when_chosen_and_each_failure_is_explained(show):
    asked = Tiles()
    plan = small_plan(base_maps=[base("good"), base("bad"), base("patchy")])
    view = show(plan, tiles=lambda route: asked.answer(route))
    view.page.wait_for_selector(".leaflet-tile-loaded")
    assert {request.url.split("/")[3] for request in asked} == {"good"}
    assert "<good>" in view.text(".leaflet-control-attribution")
    view.page.click("#tab-layers")
    streets = view.page.get_by_label("Streets", exact=True)
    assert not streets.is_checked() and view.page.is_hidden("#notice")
    view.page.get_by_label("bad", exact=True).check()
    view.page.get_by_text("The base map bad did not load").wait_for()
    assert streets.is_checked()
    view.page.get_by_label("patchy", exact=True).check()
    view.page.get_by_text("Part of the base map patchy").wait_for()
    view.page.get_by_label("No base map").check()
    assert view.page.is_hidden("#notice")
    assert view.texts(".leaflet-tile") == []


def test_from_disk_openstreetmap_is_not_asked_and_the_map_is_whole(show):
    view = show(small_plan(base_maps=["OpenStreetMap"]))
    assert "opened from disk" in view.text("#notice")
    assert view.page.evaluate(PICTURE) == show(small_plan()).page.evaluate(PICTURE)


def test_a_served_page_names_itself_to_openstreetmap(show):
    asked, page = Tiles(), map_html(small_plan(base_maps=["OpenStreetMap"]))

    def answer(route):
        if route.request.url.endswith("map.html"):
            route.fulfill(body=page, content_type="text/html")
        else:
            asked.answer(route)

    view = show("<html data-drawn></html>", tiles=answer)
    view.page.goto("http://localhost/private/map.html")
    view.page.wait_for_selector(".leaflet-tile-loaded")
    assert {request.headers["referer"] for request in asked} == {"http://localhost/"}
    assert view.page.is_hidden("#notice")


@pytest.mark.parametrize(("key", "cautioned"), [("", True), ("?key=mine", False)])
def test_carto_is_said_to_need_a_key(key, cautioned):
    carto = BaseMap(name="Light", url="https://a.basemaps.cartocdn.com/light_all/{z}/{x}/{y}.png" + key)
    assert ("watermark" in describe_base_map(carto)["caution"]) == cautioned
