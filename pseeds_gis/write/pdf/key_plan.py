"""The key plan: the whole network on one sheet, with the number of each circuit's drawing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from reportlab.lib.units import mm

from pseeds_gis.schema.styles import CIRCUITS, DEAD
from pseeds_gis.schema.tables import records
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import OUT_OF_SERVICE
from pseeds_gis.write.pdf import symbols
from pseeds_gis.write.pdf.fonts import TextStyle, Typesetter
from pseeds_gis.write.pdf.labels import Label
from pseeds_gis.write.pdf.scene import Scene, place_of
from pseeds_gis.write.pdf.sheets import View, scale_for, tiles, whole
from pseeds_gis.write.pdf.symbols import Pen
from pseeds_gis.write.terms import rating
from pseeds_gis.write.webmap.circuits import colour_circuits

#: Transformers that are typically this far apart on the page have room for their labels.
_ROOM = 16 * mm
#: A key plan at this scale or a larger one is not enlarged further.
_LEAST_ENLARGED = 5000
_LINES = Phrase("LV lines, a colour to a circuit")


def key_scenes(plan: PlanData, sheets: Mapping[str, str], frame: Any, setter: Typesetter) -> list[Scene]:
    """The whole network, and then its parts if that is too small to label. `sheets` names the drawings."""
    served = plan.customers[plan.customers["served"]]
    shapes = np.concatenate([table.geometry.to_numpy() for table in (plan.nodes, served)])
    if not shapely.get_num_coordinates(shapes).any():
        return []
    colours, view, units = _colours(plan), whole(shapes, frame), plan.transformers.geometry.to_numpy()
    apart_m = shapely.STRtree(units).query_nearest(units, exclusive=True, return_distance=True)[1]
    scale = scale_for(np.median(apart_m), _ROOM) if len(apart_m) else view.scale
    if view.scale <= max(scale, _LEAST_ENLARGED):
        return [_scene(plan, view, colours, sheets, setter)]
    parts = [
        _scene(plan, part, colours, sheets, setter)
        for part in tiles(units, frame, max(scale, _LEAST_ENLARGED))
    ]
    return [_scene(plan, view, colours, None, setter), *parts]


def _scene(
    plan: PlanData,
    view: View,
    colours: Mapping[str, str],
    sheets: Mapping[str, str] | None,
    setter: Typesetter,
) -> Scene:
    """Without `sheets`, symbols are small, and only those with room beside them are named."""
    scene = Scene(view)
    scene.add_ground(plan)
    lines = scene.seen(plan.lv_lines)
    for name, rows in lines[~lines["action"].isin(OUT_OF_SERVICE)].groupby("trafo_id"):
        colour = colours.get(str(name), DEAD.colour)
        scene.add(Pen(_LINES, colour, 0.7 if sheets is None else 1.3, weight=0.5), rows)
    scene.add_primary(scene.seen(plan.mv_lines))
    scene.add_unserved(plan)
    for unit in records(scene.seen(plan.transformers)):
        marker, at = symbols.unit_marker(unit.action), place_of(unit.geometry)
        if sheets is None:
            marker = replace(marker, radius=2.5)
            scene.labels.append(Label([unit.trafo_id], TextStyle(5.5), at, marker.radius, required=False))
        else:
            text = [unit.trafo_id, joined([rating(unit), sheets.get(unit.trafo_id, "")], " · ")]
            scene.labels.append(Label(text, TextStyle(7, bold=True), at, marker.radius))
        scene.markers.append((marker, at, 0.0))
    scene.place_labels(setter)
    return scene


def _colours(plan: PlanData) -> dict[str, str]:
    nodes = plan.nodes[(plan.nodes["trafo_id"] != "") & np.isfinite(plan.nodes["east"] + plan.nodes["north"])]
    circuit, names = nodes["trafo_id"].factorize()
    xy = nodes[["east", "north"]].to_numpy(float)
    chosen = colour_circuits(xy - xy[:1], circuit, len(names), len(CIRCUITS))
    return {name: CIRCUITS[colour] for name, colour in zip(names, chosen, strict=True)}
