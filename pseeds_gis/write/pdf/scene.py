"""What is on a sheet, in points on the page: shapes by pen, markers and labels."""

from dataclasses import dataclass, field, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.schema.styles import WHITE
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.pdf import symbols
from pseeds_gis.write.pdf.fonts import Typesetter
from pseeds_gis.write.pdf.labels import Label, Placed, Placer, line_height
from pseeds_gis.write.pdf.sheets import View
from pseeds_gis.write.pdf.symbols import Marker, Pen
from pseeds_gis.write.webmap.layers import UNKNOWN_WIDTH_M

#: The primary shares its poles with the LV line, which would hide it.
MV_ASIDE = 2.4
_ATTEMPTS = 4


@dataclass
class Scene:
    view: View
    shapes: list[tuple[Pen, Any]] = field(default_factory=list)
    markers: list[tuple[Marker, complex, float]] = field(default_factory=list)  #: with place and angle
    labels: list[Label] = field(default_factory=list)  #: those that matter most come first
    placed: list[Placed] = field(default_factory=list)
    left_out: int = 0  #: required labels that found no place

    def seen(self, table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The rows that are in view, with their geometry on the page."""
        rows = table.iloc[np.sort(table.sindex.query(self.view.ground, "intersects"))]
        return rows.assign(geometry=gpd.array.from_shapely(self.view.on_page(rows.geometry.to_numpy())))

    def add(self, pen: Pen, rows: pd.DataFrame) -> None:
        if len(rows):
            self.shapes.append((pen, shapes_of(rows)))

    def add_ground(self, plan: PlanData) -> None:
        streets = self.seen(plan.streets)
        for width_m, rows in streets.groupby(streets["width_m"].fillna(UNKNOWN_WIDTH_M)):
            self.add(replace(symbols.ROAD, width=max(width_m * self.view.points_per_m, 1.0)), rows)
        self.add(symbols.CENTRE_LINE, streets)
        self.add(symbols.OBSTACLE, self.seen(plan.obstacles))
        self.add(symbols.BUILDING, self.seen(plan.buildings))

    def add_primary(self, lines: gpd.GeoDataFrame) -> None:
        """`lines` are on the page."""
        aside = lines.set_geometry(lines.geometry.offset_curve(MV_ASIDE))
        new, buried = lines["action"] != "keep", lines["buried"]
        self.add(symbols.OLD_MV, aside[~new])
        self.add(symbols.NEW_MV, aside[new & ~buried])
        self.add(symbols.BURIED_MV, aside[new & buried])

    def add_unserved(self, plan: PlanData) -> None:
        unserved = self.seen(plan.customers[~plan.customers["served"]])
        for supply, point in zip(unserved["supply"], unserved.geometry, strict=True):
            self.markers.append(
                (symbols.OFF_GRID if supply == "off_grid" else symbols.UNSERVED, place_of(point), 0.0)
            )

    def place_labels(self, setter: Typesetter) -> None:
        covered = [symbols.footprint(*marker) for marker in self.markers]
        minded = [(pen.weight, shape) for pen, shapes in self.shapes if pen.weight for shape in shapes]
        # A label with no symbol belongs on its own place, which the others should leave free.
        places = [shapely.Point(label.at.real, label.at.imag) for label in self.labels if not label.radius]
        minded += [(1.0, place.buffer(2, quad_segs=1)) for place in places]
        weights = np.array([weight for weight, _ in minded])
        frame, lines = shapely.box(*self.view.frame), [shape for _, shape in minded]
        required = [label for label in self.labels if label.required]
        for _ in range(_ATTEMPTS):
            placer = Placer(setter, frame, covered, lines, weights)
            found = [(label, placer.place(label)) for label in required]
            self.left_out = sum(not place for _, place in found)
            if not self.left_out:
                break
            # A label that others walled in goes first the next time.
            required = [label for label, _ in sorted(found, key=lambda pair: bool(pair[1]))]
        found += [(label, placer.place(label)) for label in self.labels if not label.required]
        self.placed = [place for _, place in found if place]

    def draw(self, canvas: Any, setter: Typesetter) -> None:
        left, bottom, right, top = self.view.frame
        canvas.saveState()
        canvas.addLiteral(f"{left:.2f} {bottom:.2f} {right - left:.2f} {top - bottom:.2f} re W n 1 j")
        for pen, shapes in self.shapes:
            symbols.draw_shapes(canvas, pen, shapes)
        symbols.set_pen(canvas, symbols.LEADER)
        canvas.lines(
            [(a.real, a.imag, b.real, b.imag) for a, b in (p.leader for p in self.placed if p.leader)]
        )
        for marker in self.markers:
            symbols.draw_marker(canvas, *marker)
        for label in self.placed:
            _draw_label(canvas, setter, label)
        canvas.restoreState()


def place_of(point: Any) -> complex:
    centre = point if isinstance(point, shapely.Point) else point.centroid
    return complex(centre.x, centre.y)


def _draw_label(canvas: Any, setter: Typesetter, label: Placed) -> None:
    canvas.saveState()
    canvas.translate(label.centre.real, label.centre.imag)
    canvas.rotate(float(np.degrees(label.angle)))
    width, height = label.size.real, label.size.imag
    canvas.setFillColor(WHITE, alpha=0.7)
    canvas.roundRect(-width / 2, -height / 2, width, height, 1.5, stroke=0, fill=1)
    canvas.setFillAlpha(1)
    top = sum(line_height(style) for _, style in label.lines) / 2
    for text, style in label.lines:
        setter.draw(canvas, 0, top - line_height(style) / 2 - 0.35 * style.size, text, style, align=0.5)
        top -= line_height(style)
    canvas.restoreState()
