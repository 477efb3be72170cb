"""One RFC 7946 GeoJSON file per layer: WGS 84, with anticlockwise outer rings."""

import json
from pathlib import Path

import numpy as np
import shapely

from pseeds_gis.store.data import PlanData
from pseeds_gis.write.projection import WGS84, require_earth
from pseeds_gis.write.renaming import ExportLayer, export_layers, exported_names

#: A billionth of a degree is a tenth of a millimetre.
_DECIMALS = 9


def file_names(plan: PlanData) -> list[str]:
    return [f"{name}.geojson" for name in exported_names(plan)]


def write(plan: PlanData, folder: Path) -> None:
    require_earth(plan, "GeoJSON")
    for layer in export_layers(plan):
        head = f'{{"type":"FeatureCollection","name":{json.dumps(layer.name)},"features":[\n'
        text = head + ",\n".join(_features(layer)) + "\n]}\n"
        (folder / f"{layer.name}.geojson").write_bytes(text.encode(errors="backslashreplace"))


def _features(layer: ExportLayer) -> list[str]:
    if layer.table.empty:
        return []
    shapes = layer.table.geometry.to_crs(WGS84).to_numpy()
    shapes = shapely.orient_polygons(shapely.transform(shapes, lambda xy: np.round(xy, _DECIMALS)))
    shapes[shapely.is_empty(shapes)] = None
    geometries = shapely.to_geojson(shapes)
    fields = layer.table.drop(columns="geometry")
    properties = fields.to_json(orient="records", lines=True, force_ascii=False).rstrip("\n").split("\n")
    return [
        f'{{"type":"Feature","properties":{values},"geometry":{geometry or "null"}}}'
        for values, geometry in zip(properties, geometries, strict=True)
    ]
