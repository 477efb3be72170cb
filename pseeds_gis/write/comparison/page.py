"""comparison.html: the tables, and a map of what changed. Everything that it needs is inside it."""

from html import escape
from importlib.resources import files
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.schema import styles
from pseeds_gis.schema.tables import crs_of, reprojected
from pseeds_gis.write.comparison.changes import COMPARED
from pseeds_gis.write.comparison.data import ComparisonData
from pseeds_gis.write.comparison.figures import TITLES, Row
from pseeds_gis.write.layers import OUT_OF_SERVICE, setting
from pseeds_gis.write.webmap.frame import Frame, make_frame
from pseeds_gis.write.webmap.page import data_block, leaflet_html, styles_html

_SUMS = ("investment", "operation", "total")


def page_html(comparison: ComparisonData) -> str:
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    base, *others = map(escape, comparison.plans)
    cautions = "".join(f'<p class="caution">{escape(text)}</p>' for text in comparison.cautions)
    tables = "".join(_table(comparison, key, rows) for key, rows in comparison.tables.items())
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<title>Plans compared</title><link rel="icon" href="data:,">\n'
        f"{leaflet_html()}\n{styles_html()}\n<style>{style}</style>\n"
        f"</head><body><main><h1>Plans compared</h1><p>{', '.join(others)} against the base, {base}.</p>\n"
        f'{cautions}{tables}</main>\n<div id="map"></div><form id="switches"></form>\n'
        f"{data_block(_map_content(comparison))}\n<script>{script}</script></body></html>\n"
    )


def _table(comparison: ComparisonData, key: str, rows: list[Row]) -> str:
    currencies = {setting(plan, "economics", "currency", "") for plan in comparison.plans.values()}
    title = escape(TITLES[key] + (f", {currencies.pop()}" if key == "cost" and len(currencies) == 1 else ""))
    base, *others = map(escape, comparison.plans)
    heads = f"<th>{base}</th>" + "".join(f"<th>{name}</th><td></td>" for name in others)
    body = "".join(_row(row, is_sum=key == "cost" and row.key in _SUMS) for row in rows)
    body = body or "<tr><th>None</th></tr>"
    return f'<table id="{key}"><thead><tr><th>{title}</th>{heads}</tr></thead><tbody>{body}</tbody></table>'


def _row(row: Row, *, is_sum: bool) -> str:
    (base, _), *others = row.cells()
    cells = "".join(f'<td>{escape(value)}</td><td class="step">{step}</td>' for value, step in others)
    return f'<tr class="{"sum" * is_sum}"><th>{escape(row.label)}</th><td>{escape(base)}</td>{cells}</tr>'


def _map_content(comparison: ComparisonData) -> dict[str, Any]:
    base, *others = comparison.plans.values()
    frame, crs = make_frame(base), crs_of(base.customers)
    plans = []
    for name, plan in zip(list(comparison.plans)[1:], others, strict=True):
        lines, units = (t[~t["action"].isin(OUT_OF_SERVICE)] for t in (plan.lv_lines, plan.transformers))
        changes = {}
        for layer, table in comparison.changes.items():
            own = table[table["plan"] == name]
            changes[layer] = list(
                zip(own["change"], own["feature"], own["detail"], _paths(own, frame), strict=True)
            )
        network = {key: _paths(reprojected(t, crs), frame) for key, t in (("lines", lines), ("units", units))}
        plans.append({"name": name, "changes": changes, **network})
    outlines = base.buildings.set_geometry(base.buildings.boundary).explode(ignore_index=True)
    return {
        "plans": plans,
        "streets": _paths(base.streets, frame),
        "buildings": _paths(outlines, frame),
        "origin": frame.origin.tolist(),
        "colours": {kind: style.colour for kind, style in styles.CHANGES.items()},
        "labels": {layer: compared.label for layer, compared in COMPARED.items()},
        "attribution": escape(setting(base, "map", "attribution", "")),
    }


def _paths(table: gpd.GeoDataFrame, frame: Frame) -> list[list[float]]:
    """Each shape as x, y, x, y on the map's plane."""
    shapes = table.geometry.values
    if not len(shapes):
        return []
    xy = np.nan_to_num(frame.place(shapely.get_coordinates(shapes)), posinf=0, neginf=0).round(1)
    return [
        part.ravel().tolist() for part in np.split(xy, np.cumsum(shapely.get_num_coordinates(shapes))[:-1])
    ]
