"""The folium map of a plan, with everything that it needs inside the page."""

import base64
import html
import json
import re
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import folium

from pseeds_gis.schema import styles
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.webmap.content import make_content

_FOLDER = files("pseeds_gis.write.webmap")
_SHEETS = ("layout", "panel", "overlays")
_SCRIPTS = (
    "dom", "spatial", "data", "network", "symbols", "labels", "painter", "canvas", "picking", "profile",
    "details", "summary", "findings", "legend", "basemaps", "switches", "search", "panel", "viewer",
)  # fmt: skip
_MAX_ZOOM = 22


class _Verbatim(folium.Element):  # type: ignore[misc]
    """Text for the page as it is. Any other element is run through Jinja, users' text included."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _Start(folium.MacroElement):  # type: ignore[misc]
    """Starts the viewer once folium's own script has made the map."""

    def render(self, **kwargs: Any) -> None:
        call = _Verbatim(f"showPlan({self._parent.get_name()});")
        self.get_root().script.add_child(call, name="plan_start")


def build_map(plan: PlanData) -> folium.Map:
    """A map to which more folium layers can be added."""
    content = make_content(plan)
    # The viewer follows the map's size itself, since the phone's sheet changes it too.
    leaflet = folium.Map(
        tiles=None,
        zoom_control=False,
        font_size="13px",
        zoom_snap=0.125,
        maxZoom=_MAX_ZOOM,
        track_resize=False,
    )
    # No link to a CDN, and no random name, so that one plan always gives one page.
    leaflet.default_js, leaflet.default_css, leaflet.glyphicons_css = [], [], ""
    leaflet._id = "plan"
    leaflet.add_child(_Start())
    page = leaflet.get_root()
    page.header.add_child(_Verbatim(_head(content["title"])), name="plan_head")
    page.html.add_child(_Verbatim(_read("panel.html") + data_block(content)), name="plan_body")
    return leaflet


def map_html(plan: PlanData) -> str:
    """The text of map.html."""
    return str(build_map(plan).get_root().render())


def _read(path: str) -> str:
    return _FOLDER.joinpath(path).read_text(encoding="utf-8")


def _head(title: str) -> str:
    css = "\n".join(_read(f"css/{name}.css") for name in _SHEETS)
    scripts = "\n".join(_read(f"js/{name}.js") for name in _SCRIPTS)
    return (
        f"<title>{html.escape(title)}</title>\n"
        '<link rel="icon" href="data:,">\n'
        f"{leaflet_html()}\n{styles_html()}\n<style>\n{css}</style>\n"
        '<script>\nconst showPlan = (() => {\n"use strict";\n'
        f"{scripts}\nreturn startViewer;\n}})();\n</script>"
    )


def styles_html() -> str:
    """The declared styles by name: as STYLES for a page's scripts, and a few as variables for its CSS."""
    declared = {name: value for name, value in vars(styles).items() if name.isupper() and name[0] != "_"}
    colours = {"ink": styles.INK, "paper": styles.PAPER} | {k: s.colour for k, s in styles.SEVERITIES.items()}
    css = " ".join(f"--{name}: {colour};" for name, colour in colours.items())
    script = f"const STYLES = {json.dumps(declared, default=asdict)};"
    return f"<style>:root {{ {css} }}</style>\n<script>{script}</script>"


def leaflet_html() -> str:
    """Leaflet with its licence, and with its images for any marker or control that a user adds."""
    style = re.sub(r"url\((images/[\w.-]+)\)", lambda m: f"url({_image(m[1])})", _read("leaflet/leaflet.css"))
    script = _read("leaflet/leaflet.js").partition("//# sourceMappingURL")[0]
    icons = {"iconUrl": "icon", "iconRetinaUrl": "icon-2x", "shadowUrl": "shadow"}
    options = {key: _image(f"images/marker-{name}.png") for key, name in icons.items()}
    return (
        f"<style>\n{style}</style>\n<script>\n/* Leaflet\n{_read('leaflet/LICENSE')}*/\n{script}\n"
        f'L.Icon.Default.imagePath = "";\nL.Icon.Default.mergeOptions({json.dumps(options)});\n</script>'
    )


def _image(path: str) -> str:
    return (
        "data:image/png;base64," + base64.b64encode(_FOLDER.joinpath("leaflet", path).read_bytes()).decode()
    )


def data_block(content: dict[str, Any]) -> str:
    # Without a "<", nothing in the data can close the element or open a comment.
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f'<script type="application/json" id="plan-data">{text}</script>'
