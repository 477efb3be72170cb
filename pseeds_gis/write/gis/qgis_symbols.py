"""The symbols and labels of a QGIS style, as the XML that QGIS 3.22 and later read."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from pseeds_gis.construction.poles import stay_bearings
from pseeds_gis.schema.language import Language
from pseeds_gis.schema.styles import CIRCUITS, INK, UNSERVED, WHITE
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.write.symbology import Look, rgb
from pseeds_gis.write.text import printable
from pseeds_gis.write.webmap.layers import UNKNOWN_WIDTH_M

#: Small things are hidden beyond these map scales, where they would bury the network.
_SHOWN_WITHIN = {
    "nodes": 6000, "customers": 3500, "service_drops": 3500, "candidate_drops": 3500, "works": 600,
    "stays": 3500, "fuses": 3500,
}  # fmt: skip
#: QGIS's words, where they are not ours.
_NAMES = {"cross": "cross2", "fuse": "square", "short dash": "dash"}
#: Layer to expression, size in points, and the smallest map scale that shows the label.
_LABELS = {
    "transformers": (
        "concat(\"trafo_id\", '\\n', \"kva\", ' kVA', "
        "if(\"system\" IN ('split', '1ph'), ' ' || \"system\", ''), "
        "if(\"action\" = 'remove', {removed}, ', ' || round(\"load_pct\") || '%'))",
        8.5,
        15000,
    ),
    "lv_lines": ("concat(\"conductor\", if(\"phases\" = 'ABC', '', ' (' || \"phases\" || ')'))", 7, 1200),
    "fuses": ("\"rating_a\" || ' A'", 7, 1500),
    "nodes": ('"node_id"', 6.5, 800),
    "customers": ('"cust_id"', 6.5, 500),
    "packages": ('"package"', 10, 50000),
    "findings": ('"code"', 7, 1200),
    "candidate_nodes": ('"node_id"', 6.5, 800),
}
#: A fuse stands off its pole. A street has its width on the ground, and never less than 0.6 mm.
_OWN_OPTIONS = {
    "fuses": {"offset": "0,-4.6"},
    "streets": {"line_width_unit": "RenderMetersInMapUnits", "width_map_unit_scale": "3x:0,0,1,0.6,0,0"},
}
#: QGIS's numbers for "around the point, in the cartographers' order", "along the line" and "over the point".
_AROUND_POINT, _ALONG_LINE, _OVER_POINT = 6, 2, 1
#: Weights are 0 to 99 in Qt 5 and 1 to 1000 in Qt 6. Only this one is normal in both, so bold is a property.
_DEFAULT_WEIGHT = -1


def add(parent: Element, tag: str, **attributes: object) -> Element:
    """Append a child element. A Phrase among its attributes waits for `say_attributes`."""
    texts = {
        name: value if isinstance(value, Phrase) else printable(str(value))
        for name, value in attributes.items()
    }
    return SubElement(parent, tag, texts)


def say_attributes(style: Element, language: Language) -> None:
    for element in style.iter():
        for name, text in element.items():
            if isinstance(text, Phrase):
                element.set(name, printable(language.say(text)))


def add_options(parent: Element, value: Any, **name: str) -> None:
    """Append nested dictionaries, lists and text as QGIS's Option elements."""
    if isinstance(value, Mapping):
        element = add(parent, "Option", type="Map", **name)
        for key, item in value.items():
            add_options(element, item, name=key)
    elif isinstance(value, list):
        element = add(parent, "Option", type="List", **name)
        for item in value:
            add_options(element, item)
    else:
        add(parent, "Option", type="QString", value=value, **name)


def add_renderer(
    style: Element, layer: str, geometry_type: str, looks: list[Look], *, theme: bool = False
) -> None:
    """Append one rule per look. The last takes all the rest, so that a feature drawn by hand shows too.

    A `theme` shows at every scale, and has no stays.
    """
    renderer = add(style, "renderer-v2", type="RuleRenderer", symbollevels=0)
    rules, symbols = add(renderer, "rules", key="all"), add(renderer, "symbols")
    if layer == "nodes" and not theme:
        _add_stays(rules, symbols, len(looks))
    for i, look in enumerate(looks):
        # QGIS draws a feature with every rule that it meets, so each rule leaves out the earlier ones.
        terms = [_condition(look), *(f"NOT {_condition(earlier)}" for earlier in looks[:i])]
        expression = " AND ".join(terms if look.where or look.test else terms[1:])
        rule = add(rules, "rule", key=f"rule{i}", symbol=i, label=look.style.label, filter=expression)
        # A customer who is not served matters at every scale.
        if layer in _SHOWN_WITHIN and look.style != UNSERVED and not theme:
            rule.set("scalemaxdenom", str(_SHOWN_WITHIN[layer]))
        _add_symbol(symbols, str(i), layer, geometry_type, look)


def _add_stays(rules: Element, symbols: Element, first: int) -> None:
    """Rules that draw beneath a pole's own symbol: for each stay, a stroke and its anchor."""
    for name, (label, stays) in enumerate(((Phrase("Stay"), 1), (Phrase("Two stays"), 2)), first):
        add(
            rules, "rule", key=f"rule{name}", symbol=name, label=label, filter=f'"stays" = {stays}',
            scalemaxdenom=_SHOWN_WITHIN["stays"],
        )  # fmt: skip
        symbol = add(symbols, "symbol", name=name, type="marker", alpha=1, clip_to_extent=1)
        for splay in stay_bearings(stays, 0):
            for size_mm, offset_mm, turn in ((3.0, "0,-2.2", splay), (1.4, "-3.7,0", splay + 90)):
                part = add(symbol, "layer", enabled=1, **{"class": "SimpleMarker"})
                pen = {"outline_color": _rgba(INK), "outline_width": 0.25}
                add_options(part, {"name": "line", "size": size_mm, "offset": offset_mm, **pen})
                _add_expressions(part, "data_defined_properties", angle=f'"stay_deg" + {turn:g}')


def _add_expressions(parent: Element, tag: str, **expressions: str) -> None:
    """Append properties that are worked out for each feature."""
    properties = {
        name: {"active": "true", "type": "3", "expression": text} for name, text in expressions.items()
    }
    add_options(add(parent, tag), {"properties": properties, "type": "collection"})


def add_labels(style: Element, layer: str, geometry_type: str, language: Language) -> None:
    """Append the layer's labels, if it has any."""
    if layer not in _LABELS:
        return
    expression, size_pt, scale = _LABELS[layer]
    expression = expression.format(removed=_literal(", " + language.say(Phrase("removed"))))
    main = layer == "transformers"
    style.set("labelsEnabled", "1")
    settings = add(add(style, "labeling", type="simple"), "settings")
    text = add(
        settings, "text-style", fieldName=expression, isExpression=1, fontSize=size_pt, fontSizeUnit="Point",
        fontWeight=_DEFAULT_WEIGHT, textColor=_rgba(INK), textOpacity=1, multilineHeight=1,
    )  # fmt: skip
    add(
        text, "text-buffer", bufferDraw=1, bufferSize=0.8, bufferSizeUnits="MM", bufferColor=_rgba(WHITE),
        bufferOpacity=0.9, bufferJoinStyle=128,
    )  # fmt: skip
    if main:
        _add_expressions(settings, "dd_properties", Bold="true")
    placement = _ALONG_LINE if geometry_type == "LineString" else _AROUND_POINT
    if layer == "fuses":  # beside its symbol, which stands along its line
        turn = 'radians(coalesce("line_deg", 0) + 32)'
        _add_expressions(settings, "dd_properties", OffsetXY=f"array(8 * sin({turn}), -8 * cos({turn}))")
        placement = _OVER_POINT
    add(settings, "text-format", multilineAlign=3)
    add(
        settings, "placement", placement=placement, quadOffset=4, offsetUnits="MM",
        placementFlags=10, dist=3.5 if main else 1.4, distUnits="MM", priority=10 if main else 4,
        predefinedPositionOrder="TR,TL,BR,BL,R,L,TSR,BSR",
    )  # fmt: skip
    add(
        settings, "rendering", drawLabels=1, scaleVisibility=1, scaleMin=0, scaleMax=scale, obstacle=int(main)
    )


def _condition(look: Look) -> str:
    tests = [f'"{name}" IN ({", ".join(map(_literal, values))})' for name, values in look.where.items()]
    tests += [f"({look.test})"] if look.test else []
    return f"coalesce({' AND '.join(tests)}, false)"


def _literal(value: str | bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "'" + value.replace("\\", "\\\\").replace("'", "''") + "'"


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(map(str, (*rgb(colour), alpha)))


def _add_symbol(symbols: Element, name: str, layer: str, geometry_type: str, look: Look) -> None:
    if geometry_type == "Point":
        kind, painter, options = "marker", "SimpleMarker", _marker(look)
    elif geometry_type == "LineString":
        kind, painter, options = "line", "SimpleLine", _line(look, beside=layer == "mv_lines")
    else:
        kind, painter, options = "fill", "SimpleFill", _fill(look)
    symbol = add(symbols, "symbol", name=name, type=kind, alpha=1, clip_to_extent=1)
    part = add(symbol, "layer", enabled=1, **{"class": painter})
    add_options(part, options | _OWN_OPTIONS.get(layer, {}))
    if layer == "streets":
        width = f'coalesce("width_m", {UNKNOWN_WIDTH_M:g})'
        _add_expressions(part, "data_defined_properties", outlineWidth=width)
    if layer == "fuses":  # Those of one pole would hide each other, so each stands along its line.
        _add_expressions(part, "data_defined_properties", angle='"line_deg"')
    if layer == "service_areas":
        fill, outline = _circuit_colour(38), _circuit_colour(150)
        _add_expressions(part, "data_defined_properties", fillColor=fill, outlineColor=outline)


def _marker(look: Look) -> dict[str, object]:
    style, large = look.style, look.size_mm > 2
    stroked = style.hollow or style.shape == "cross"
    return {
        "name": _NAMES.get(style.shape, style.shape),
        "size": look.size_mm,
        "color": _rgba(WHITE if style.hollow else style.colour),
        "outline_color": _rgba(style.colour if stroked else INK if large else WHITE),
        "outline_width": 0.6 if style.shape == "cross" else 0.25 if stroked or large else 0.1,
    }


def _line(look: Look, *, beside: bool) -> dict[str, object]:
    return {
        "line_color": _rgba(look.line_colour),
        "line_width": look.size_mm,
        "line_style": _NAMES.get(look.style.dash, look.style.dash),
        "capstyle": "round" if look.style.dash == "solid" else "flat",
        "joinstyle": "round",
        # The primary shares its poles with the LV line, which would hide it.
        "offset": 1.1 if beside else 0,
    }


def _fill(look: Look) -> dict[str, object]:
    return {
        "color": _rgba(look.style.colour, 150),
        "outline_color": _rgba(look.line_colour),
        "outline_style": look.style.dash,
        "outline_width": look.size_mm,
    }


def _circuit_colour(alpha: int) -> str:
    colours = ", ".join(f"'{_rgba(colour, alpha)}'" for colour in CIRCUITS)
    return f"array_get(array({colours}), abs($id) % {len(CIRCUITS)})"
