"""Works a map in the browser as a reader would, and reads what is on its screen."""

from pyproj import Transformer

from testbed.browser import open_map, wait_for_paint
from tests.write.webmap.plans import ORIGIN, UTM

_TO_DEGREES = Transformer.from_crs(UTM, 4326, always_xy=True)
_PIXEL = """([x, y]) => {
    const canvas = document.getElementById("plan-canvas");
    const box = canvas.getBoundingClientRect();
    const at = [x - box.left, y - box.top].map((pixels) => Math.floor((pixels * canvas.width) / box.width));
    return [...canvas.getContext("2d").getImageData(...at, 1, 1).data];
}"""
_LISTEN = """() => {
    const { prototype } = CanvasRenderingContext2D;
    const fillText = (window.fillText ??= prototype.fillText);
    window.written = [];
    prototype.fillText = function (text, ...at) {
        written.push(text);
        fillText.call(this, text, ...at);
    };
}"""
_SHARE = """(canvas, rgb) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4)
        count += data[at] === rgb[0] && data[at + 1] === rgb[1] && data[at + 2] === rgb[2];
    return (4 * count) / data.length;
}"""


def degrees(x, y):
    """The latitude and longitude of a place in the hand-made plans."""
    return _TO_DEGREES.transform(ORIGIN[0] + x, ORIGIN[1] + y)[::-1]


class Driver:
    def __init__(self, page, path, tiles=None):
        """`tiles` answers requests in the browser itself; without it, each is refused and noted."""
        self.page, self.errors, self.requests = page, [], []
        self.is_phone = page.viewport_size["width"] < 720
        page.set_default_timeout(30_000)
        self.listeners = {
            "pageerror": lambda error: self.errors.append(error.stack),
            "console": lambda message: message.type == "error" and self.errors.append(message.text),
            "dialog": lambda dialog: (self.errors.append(dialog.message), dialog.dismiss()),
        }
        for event, listener in self.listeners.items():
            page.on(event, listener)
        page.route(lambda url: url.partition("#")[0] != path.resolve().as_uri(), tiles or self._refuse)
        open_map(page, path)

    def let_go(self):
        """Leave the page fit for another test."""
        for event, listener in self.listeners.items():
            self.page.remove_listener(event, listener)
        self.page.unroute_all()
        self.page.context.clear_permissions()

    def _refuse(self, route):
        self.requests.append(route.request.url)
        route.abort()

    def screen(self, x, y):
        """The pixel of a place in the hand-made plans."""
        point = self.page.evaluate("(place) => map_plan.latLngToContainerPoint(place)", degrees(x, y))
        box = self.page.locator(".folium-map").bounding_box()
        return box["x"] + point["x"] + (not self.is_phone), box["y"] + point["y"]

    def click(self, x, y):
        wait_for_paint(self.page)  # the map takes a new size with the next frame
        (self.page.touchscreen.tap if self.is_phone else self.page.mouse.click)(*self.screen(x, y))

    def look_at(self, x, y, zoom):
        wait_for_paint(self.page)
        self.page.evaluate(
            "([at, zoom]) => { map_plan.setView(at, zoom, { animate: false }) }", [degrees(x, y), zoom]
        )

    def open(self, tab):
        if not self.page.is_visible(f"#page-{tab}"):
            self.page.click(f"#tab-{tab}")

    def press(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name).first.click()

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

    def drawn(self, colour):
        """The share of the canvas that has a colour."""
        return self.page.eval_on_selector("#plan-canvas", _SHARE, list(bytes.fromhex(colour[1:])))

    def text(self, selector):
        return self.page.locator(selector).text_content()

    def written(self, action):
        """The texts that `action` has drawn on a canvas."""
        self.page.evaluate(_LISTEN)
        action()
        return self.page.evaluate("written")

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
