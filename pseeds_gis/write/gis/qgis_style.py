"""QGIS styles, with edit forms, stored in a GeoPackage's layer_styles table."""

import sqlite3
from collections.abc import Iterable, Mapping
from typing import get_args
from xml.etree.ElementTree import Element, tostring

import geopandas as gpd

from pseeds_gis.schema.field import Use
from pseeds_gis.schema.language import ENGLISH, Language
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.schema.wording import Phrase
from pseeds_gis.settings.planning import System
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.codes import coded
from pseeds_gis.write.gis.qgis_symbols import add, add_labels, add_options, add_renderer, say_attributes
from pseeds_gis.write.layers import GEOMETRY_TYPES
from pseeds_gis.write.symbology import Look, conductors_for_sale, looks_of
from pseeds_gis.write.text import number_text

#: The name of the style that a layer opens with. A planner may load the others.
DEFAULT = "pseeds"
_PHASES = ("A", "B", "C", "AB", "AC", "BC", "ABC")
_SYSTEMS = get_args(System)
_ACTIONS = {
    "lv_lines": ("new", "keep", "replace", "open", "remove"),
    "transformers": ("new", "keep", "replace", "relocate", "from_stock", "remove"),
}
#: What a feature drawn by hand starts with.
_DEFAULTS = {"lv_lines": {"action": "new"}, "transformers": {"action": "new"}}
_CREATE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME
)"""
_REGISTER = """
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"""
_INSERT = """
INSERT INTO layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML, styleSLD,
    useAsDefault, description, owner
) VALUES ('', '', ?, 'geom', ?, ?, '', ?, ?, '')"""


def store_styles(
    database: sqlite3.Connection, styles: Mapping[tuple[str, str], str], language: Language
) -> None:
    """`styles` has the QML of each, by its layer and its name."""
    database.execute(_CREATE)
    database.execute(_REGISTER)
    for (layer, name), qml in styles.items():
        default, title = name == DEFAULT, language.say(name)
        about = language.say(Phrase("Default style")) if default else title
        database.execute(_INSERT, (layer, title, qml, default, about))


def plan_style(plan: PlanData, layer: str, theme: list[Look] | None = None) -> str:
    geometry_type = _drawn_as(plan.layers[layer], GEOMETRY_TYPES[layer])
    style = _symbols(layer, geometry_type, theme or looks_of(plan, layer), theme=bool(theme))
    add_labels(style, layer, geometry_type, plan.language)
    _add_form(style, plan, layer)
    return _text(style, geometry_type, plan.language)


def plain_style(layer: str, geometry_type: str, looks: list[Look], language: Language = ENGLISH) -> str:
    """For a layer that is not a plan's: no labels and no form."""
    return _text(_symbols(layer, geometry_type, looks), geometry_type, language)


def _symbols(layer: str, geometry_type: str, looks: list[Look], *, theme: bool = False) -> Element:
    style = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling|Fields|Forms")
    add_renderer(style, layer, geometry_type, looks, theme=theme)
    return style


def _text(style: Element, geometry_type: str, language: Language) -> str:
    say_attributes(style, language)
    # Where a layer mixes lines with polygons, this makes QGIS draw the lines in a style of its own.
    add(style, "layerGeometryType").text = {"Point": "0", "LineString": "1"}.get(geometry_type, "2")
    return "<!DOCTYPE qgis>\n" + tostring(style, encoding="unicode")


def _drawn_as(table: gpd.GeoDataFrame, geometry_type: str) -> str:
    if geometry_type != "Unknown":
        return geometry_type
    return "Polygon" if table.geom_type.isin(["Polygon", "MultiPolygon"]).any() else "LineString"


def _add_form(style: Element, plan: PlanData, layer: str) -> None:
    fields, defaults, editable = (add(style, tag) for tag in ("fieldConfiguration", "defaults", "editable"))
    for name, choices in _choices(plan, layer).items():
        widget = add(add(fields, "field", name=name), "editWidget", type="ValueMap")
        add_options(add(widget, "config"), {"map": [{coded(name, choice): choice} for choice in choices]})
    if "pinned" in plan.layers[layer]:
        add(add(fields, "field", name="pinned"), "editWidget", type="CheckBox")
        add(defaults, "default", field="pinned", expression="true", applyOnUpdate=0)
    for name, value in _DEFAULTS.get(layer, {}).items():
        add(defaults, "default", field=name, expression=f"'{value}'", applyOnUpdate=0)
    aliases = add(style, "aliases")
    for index, field in enumerate(LAYERS[layer].fields, 1):  # after the fid
        add(aliases, "alias", field=field.name, index=index, name=field.heading)
        if Use.RESULT in field.use:
            add(editable, "field", name=field.name, editable=0)


def _choices(plan: PlanData, layer: str) -> dict[str, Iterable[str]]:
    """Per field, the catalogue's values and then any others that the plan has."""
    if layer == "lv_lines":
        names = dict.fromkeys(
            [*conductors_for_sale(plan), *sorted(set(plan.lv_lines["conductor"].dropna()) - {""})]
        )
        return {"conductor": names, "phases": _PHASES, "action": _ACTIONS[layer]}
    if layer == "transformers":
        sizes = {float(row["kva"]) for row in plan.summary.get("catalogue", {}).get("transformers", ())}
        sizes.update(plan.transformers["kva"].dropna())
        ratings = [number_text(kva) for kva in sorted(sizes)]
        return {"kva": ratings, "system": _SYSTEMS, "phases": _PHASES, "action": _ACTIONS[layer]}
    if layer == "fuses":
        sizes = {float(row["rating_a"]) for row in plan.summary.get("catalogue", {}).get("fuses", ())}
        return {"rating_a": map(number_text, sorted(sizes.union(plan.fuses["rating_a"].dropna())))}
    return {"phases": _PHASES} if layer == "customers" else {}
