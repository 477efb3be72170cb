"""One styled KML file with a folder per layer, for Google Earth and field apps."""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import shapely

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import ID_FIELDS, setting
from pseeds_gis.write.projection import WGS84, require_earth
from pseeds_gis.write.renaming import ExportLayer, export_layers
from pseeds_gis.write.symbology import Look, classify, looks_of, rgb
from pseeds_gis.write.text import number_text, printable

_TYPES = {"b": "bool", "i": "int", "u": "int", "f": "double"}
#: Google Earth's stock icons, which are white and so take any colour.
_ICONS = "https://maps.google.com/mapfiles/kml/shapes/"
_SHAPES = {
    "circle": "shaded_dot", "square": "square", "triangle": "triangle", "diamond": "open-diamond",
    "cross": "forbidden", "fuse": "square",
}  # fmt: skip
#: These would bury the network, so they start switched off.
_HIDDEN = ("works", "service_areas", "candidate_drops")


def write(plan: PlanData, file: Path) -> None:
    require_earth(plan, "KML")
    layers = [layer for layer in export_layers(plan) if len(layer.table)]
    looks = {layer.layer: looks_of(plan, layer.layer) for layer in layers}
    with file.open("w", encoding="utf-8", newline="\n") as kml:
        kml.write('<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n')
        title = setting(plan, "map", "title") or plan.language.say(Phrase("Network plan"))
        kml.write(f"<Document><name>{_text(title)}</name>\n")
        kml.writelines(_style(name, i, look) for name in looks for i, look in enumerate(looks[name]))
        kml.writelines(_schema(layer) for layer in layers)
        for layer in layers:
            kml.writelines(_folder(layer, looks[layer.layer]))
        kml.write("</Document>\n</kml>\n")


@cache
def _quoted(name: str) -> str:
    """A column of the user's own may have any name."""
    return '"' + _text(name).replace('"', "&quot;") + '"'


def _text(value: Any) -> str:
    return escape(printable(number_text(value)))


def _style(layer: str, index: int, look: Look) -> str:
    bgr = bytes(reversed(rgb(look.line_colour))).hex()
    return (
        f'<Style id="{layer}-{index}"><IconStyle><color>ff{bgr}</color>'
        f"<scale>{0.15 + 0.2 * look.size_mm:.2f}</scale>"
        f"<Icon><href>{_ICONS}{_SHAPES[look.style.shape]}.png</href></Icon></IconStyle>"
        f"<LabelStyle><scale>{0.9 if layer == 'transformers' else 0}</scale></LabelStyle>"
        f"<LineStyle><color>{'ff' if look.style.dash in ('solid', 'dash dot') else '99'}{bgr}</color>"
        f"<width>{max(1, 4 * look.size_mm):.1f}</width></LineStyle>"
        f"<PolyStyle><color>40{bgr}</color></PolyStyle></Style>\n"
    )


def _schema(layer: ExportLayer) -> str:
    fields = "".join(
        f'<SimpleField name={_quoted(name)} type="{_TYPES.get(dtype.kind, "string")}"/>'
        for name, dtype in layer.table.drop(columns="geometry").dtypes.items()
    )
    return f'<Schema name="{layer.name}" id="{layer.layer}">{fields}</Schema>\n'


def _folder(layer: ExportLayer, looks: list[Look]) -> Iterator[str]:
    hidden = "<visibility>0</visibility>" if layer.layer in _HIDDEN else ""
    fields = layer.table.drop(columns="geometry")
    names = list(fields.columns)
    rows = zip(
        layer.ours[ID_FIELDS[layer.layer]].tolist(),
        classify(layer.ours, looks),
        fields.itertuples(index=False, name=None),
        layer.table.geometry.to_crs(WGS84),
        strict=True,
    )
    yield f"<Folder><name>{layer.name}</name>{hidden}\n"
    for title, look, values, shape in rows:
        data = "".join(
            f"<SimpleData name={_quoted(name)}>{_text(value)}</SimpleData>"
            for name, value in zip(names, values, strict=True)
            if isinstance(value, str) or (value is not None and math.isfinite(value))
        )
        yield (
            f"<Placemark><name>{_text(title)}</name>{hidden}<styleUrl>#{layer.layer}-{look}</styleUrl>"
            f'<ExtendedData><SchemaData schemaUrl="#{layer.layer}">{data}</SchemaData></ExtendedData>'
            f"{_geometry(shape)}</Placemark>\n"
        )
    yield "</Folder>\n"


def _geometry(shape: Any) -> str:
    if shape is None or shape.is_empty:
        return ""
    if isinstance(shape, shapely.Point):
        return f"<Point>{_coordinates(shape)}</Point>"
    if isinstance(shape, shapely.LineString):
        return f"<LineString><tessellate>1</tessellate>{_coordinates(shape)}</LineString>"
    if isinstance(shape, shapely.Polygon):
        shape = shapely.orient_polygons(shape)
        rings = [
            ("outerBoundaryIs", shape.exterior),
            *(("innerBoundaryIs", hole) for hole in shape.interiors),
        ]
        parts = "".join(
            f"<{tag}><LinearRing>{_coordinates(ring)}</LinearRing></{tag}>" for tag, ring in rings
        )
        return f"<Polygon>{parts}</Polygon>"
    return f"<MultiGeometry>{''.join(map(_geometry, shape.geoms))}</MultiGeometry>"


def _coordinates(shape: Any) -> str:
    points = " ".join(f"{lon:.9f},{lat:.9f}" for lon, lat in shapely.get_coordinates(shape).tolist())
    return f"<coordinates>{points}</coordinates>"
