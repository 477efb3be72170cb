"""A folium map with everything that it needs inside the page: that of a plan, or of a comparison."""

import base64
import html
import json
import re
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import folium

from pseeds_gis.schema import styles
from pseeds_gis.schema.language import Language
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.page_words import words_script
from pseeds_gis.write.webmap.content import make_content

_FOLDER = files("pseeds_gis.write.webmap")
_SHEETS = ("layout", "panel", "charts", "overlays", "print")
#: The viewer, which asks the script of its page for PAGE: the tabs, and what is said of a feature.
_VIEWER = (
    "dom", "spatial", "data", "coordinates", "symbols", "markers", "pins", "labels", "painter", "overlays",
    "canvas", "picking", "fields", "legend", "basemaps", "switches", "search", "panel", "places", "ruler",
    "links", "picture", "printing", "tools", "viewer",
)  # fmt: skip
_OF_A_PLAN = (
    "network", "charts", "profile", "sag", "days", "money", "findings", "works", "poles", "trace", "circuits",
    "summary", "plan",
)  # fmt: skip
_MAX_ZOOM = 22
_NEEDS_SCRIPTS = Phrase("This map needs JavaScript. Save the file, then open it in a web browser.")


@dataclass(frozen=True)
class Page:
    content: dict[str, Any]  #: already in `language`
    language: Language
    script: str
    style: str = ""
    tables: str = ""  #: HTML for the panel, which can be read without scripts


class _Verbatim(folium.Element):  # type: ignore[misc]
    """Text for the page as it is. Any other element is run through Jinja, users' text included."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _Document(folium.Figure):  # type: ignore[misc]
    """Says what language it is in, for which folium has no option."""

    def __init__(self, code: str) -> None:
        super().__init__()
        self.code = code

    def render(self, **kwargs: Any) -> str:
        return str(super().render(**kwargs)).replace("<html>", f'<html lang="{self.code}">', 1)


class _Start(folium.MacroElement):  # type: ignore[misc]
    """Starts the viewer once folium's own script has made the map."""

    def render(self, **kwargs: Any) -> None:
        call = _Verbatim(f"showPlan({self._parent.get_name()});")
        self.get_root().script.add_child(call, name="plan_start")


def build_map(plan: PlanData) -> folium.Map:
    """A map to which more folium layers can be added."""
    return _build(_plan_page(plan))


def map_html(plan: PlanData) -> str:
    """The text of map.html."""
    return page_text(_plan_page(plan))


def page_text(page: Page) -> str:
    return str(_build(page).get_root().render())


def _plan_page(plan: PlanData) -> Page:
    return Page(make_content(plan), plan.language, _scripts(_OF_A_PLAN))


def _build(page: Page) -> folium.Map:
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
    root = _Document(page.language.code).add_child(leaflet)
    root.header.add_child(_Verbatim(_head(page)), name="plan_head")
    root.html.add_child(_Verbatim(_body(page)), name="plan_body")
    return leaflet


def _read(path: str) -> str:
    return _FOLDER.joinpath(path).read_text(encoding="utf-8")


def _scripts(names: tuple[str, ...]) -> str:
    return "\n".join(_read(f"js/{name}.js") for name in names)


def _head(page: Page) -> str:
    css = "\n".join(_read(f"css/{name}.css") for name in _SHEETS) + page.style
    scripts = f"{_scripts(_VIEWER)}\n{page.script}"
    return (
        f"<title>{html.escape(page.content['title'])}</title>\n"
        '<link rel="icon" href="data:,">\n'
        f"{_leaflet_html()}\n{_styles_html(page.language)}\n<style>\n{css}</style>\n"
        '<script>\nconst showPlan = (() => {\n"use strict";\n'
        f"{words_script(page.language, scripts)}\n{scripts}\nreturn startViewer;\n}})();\n</script>"
    )


def _body(page: Page) -> str:
    status = page.content["status"]
    texts = {
        "title": page.content["title"],
        "status": status["text"],
        "noscript": page.language.say(_NEEDS_SCRIPTS),
    }
    escaped = {name: html.escape(text) for name, text in texts.items()}
    verdict = {True: "ok", False: "bad", None: ""}[status["ok"]]
    data = f'<script type="application/json" id="plan-data">{_json(page.content)}</script>'
    return _read("panel.html").format(**escaped, verdict=verdict, tables=page.tables) + data


def _styles_html(language: Language) -> str:
    """The declared styles by name: as STYLES for a page's scripts, and a few as variables for its CSS."""
    declared = {
        name: _plain(value) for name, value in vars(styles).items() if name.isupper() and name[0] != "_"
    }
    colours = {"ink": styles.INK, "paper": styles.PAPER} | {k: s.colour for k, s in styles.SEVERITIES.items()}
    css = " ".join(f"--{name}: {colour};" for name, colour in colours.items())
    script = f"const STYLES = {_json(language.throughout(declared))};"
    return f"<style>:root {{ {css} }}</style>\n<script>{script}</script>"


def _plain(declared: Any) -> Any:
    if isinstance(declared, dict):
        return {key: _plain(style) for key, style in declared.items()}
    return vars(declared) if isinstance(declared, styles.Style) else declared


def _leaflet_html() -> str:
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


def _json(content: dict[str, Any]) -> str:
    # Without a "<", nothing in the data can close the element or open a comment.
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
