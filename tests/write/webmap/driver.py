"""Works a map in the browser as a reader would, and reads what is on its screen."""

from pyproj import Transformer

from testbed.browser import open_map
from tests.write.webmap.plans import ORIGIN, UTM

_TO_DEGREES = Transformer.from_crs(UTM, 4326, always_xy=True)
_PIXEL = """([x, y]) => {
    const canvas = document.getElementById("plan-canvas");
    const box = canvas.getBoundingClientRect();
    const at = [x - box.left, y - box.top].map((pixels) => Math.floor((pixels * canvas.width) / box.width));
    return [...canvas.getContext("2d").getImageData(...at, 1, 1).data];
}"""


class Driver:
    def __init__(self, page, path, tiles=None):
        """`tiles` answers requests in the browser itself; without it, each is refused and noted."""
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(30_000)
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("dialog", lambda dialog: (self.errors.append(dialog.message), dialog.dismiss()))
        page.route(lambda url: url != path.resolve().as_uri(), tiles or self._refuse)
        open_map(page, path)

    def _refuse(self, route):
        self.requests.append(route.request.url)
        route.abort()

    def screen(self, x, y):
        """The pixel of a place in the hand-made plans."""
        lon, lat = _TO_DEGREES.transform(ORIGIN[0] + x, ORIGIN[1] + y)
        point = self.page.evaluate("(place) => map_plan.latLngToContainerPoint(place)", [lat, lon])
        box = self.page.locator(".folium-map").bounding_box()
        return box["x"] + point["x"] + 1, box["y"] + point["y"]

    def click(self, x, y):
        self.page.mouse.click(*self.screen(x, y))

    def colour(self, x, y):
        """The colour drawn at a place, or None where nothing opaque is."""
        *rgb, alpha = self.page.evaluate(_PIXEL, self.screen(x, y))
        return f"#{bytes(rgb).hex()}" if alpha == 255 else None

    def sees(self, x, y):
        box, (left, top) = self.page.locator(".folium-map").bounding_box(), self.screen(x, y)
        return 0 < left - box["x"] < box["width"] and 0 < top - box["y"] < box["height"]

    def search(self, text):
        self.page.fill("#search", text)
        self.page.press("#search", "Enter")

    def text(self, selector):
        return self.page.locator(selector).text_content()

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def rows(self, selector):
        """The cells of each table row, by its heading."""
        cells = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
        return {row[0]: row[1:] for row in self.page.eval_on_selector_all(f"{selector} tbody tr", cells)}

    @property
    def selected(self):
        return next(iter(self.texts("#details h2")), None)

    @property
    def zoom(self):
        return self.page.evaluate("map_plan.getZoom()")
