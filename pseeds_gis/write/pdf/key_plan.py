"""The key plan: the whole network on one sheet, with the number of each circuit's drawing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from pseeds_gis.plans.data import PlanData
from pseeds_gis.plans.wording import Phrase, joined
from pseeds_gis.webmap import palettes
from pseeds_gis.webmap.circuits import colour_circuits
from pseeds_gis.write.layers import OUT_OF_SERVICE
from pseeds_gis.write.pdf import symbols
from pseeds_gis.write.pdf.fonts import Style, Typesetter
from pseeds_gis.write.pdf.labels import Label
from pseeds_gis.write.pdf.scene import Scene, place_of
from pseeds_gis.write.pdf.sheets import whole
from pseeds_gis.write.pdf.symbols import Pen
from pseeds_gis.write.terms import rating

#: With more transformers, symbols and labels are smaller, and a label may be left out.
_FEW_UNITS = 60


def key_scene(plan: PlanData, sheets: Mapping[str, str], frame: Any, setter: Typesetter) -> Scene | None:
    """`sheets` has the drawings of each circuit. None for a plan with nothing to draw."""
    shapes = np.concatenate(
        [table.geometry.to_numpy() for table in (plan.nodes, plan.customers[plan.customers["served"]])]
    )
    if not shapely.get_num_coordinates(shapes).any():
        return None
    scene = Scene(whole(shapes, frame))
    scene.add_ground(plan)
    lines = scene.seen(plan.lv_lines)
    colours = _colours(plan)
    for name, rows in lines[~lines["action"].isin(OUT_OF_SERVICE)].groupby("trafo_id"):
        scene.add(
            Pen(Phrase("LV lines, a colour to a circuit"), colours.get(name, palettes.DEAD), 1.3, weight=1),
            rows,
        )
    scene.add_primary(scene.seen(plan.mv_lines))
    customers = scene.seen(plan.customers)
    scene.markers += [
        (symbols.UNSERVED, place_of(point), 0.0) for point in customers.geometry[~customers["served"]]
    ]
    units = scene.seen(plan.transformers)
    few = len(units) <= _FEW_UNITS
    for unit in units.itertuples():
        marker = symbols.unit_marker(unit.action)
        marker, at = marker if few else replace(marker, radius=3.0), place_of(unit.geometry)
        scene.markers.append((marker, at, 0.0))
        text = (
            [joined([unit.trafo_id, rating(unit)], " · "), sheets.get(unit.trafo_id, "")]
            if few
            else [unit.trafo_id]
        )
        scene.labels.append(Label(text, Style(7.5 if few else 5.5, bold=True), at, marker.radius))
    scene.place_labels(setter)
    return scene


def _colours(plan: PlanData) -> dict[str, str]:
    nodes = plan.nodes[(plan.nodes["trafo_id"] != "") & np.isfinite(plan.nodes["east"] + plan.nodes["north"])]
    circuit, names = nodes["trafo_id"].factorize()
    xy = nodes[["east", "north"]].to_numpy(float)
    chosen = colour_circuits(xy - xy[:1], circuit, len(names), len(palettes.CATEGORIES))
    return {name: palettes.CATEGORIES[colour] for name, colour in zip(names, chosen, strict=True)}
