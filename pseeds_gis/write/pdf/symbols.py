"""The pens and symbols of the drawings. Each can be told from the others in black and white."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely

from pseeds_gis.schema.wording import Phrase
from pseeds_gis.write.symbology import BLUE, GREY, INK, PLUM, RED, SLATE, WHITE, YELLOW


@dataclass(frozen=True)
class Pen:
    """For lines, or for areas if it has a fill. With no label it stays out of the legend."""

    label: str
    colour: str
    width: float
    dash: tuple[float, ...] = ()
    fill: str | None = None
    weight: float = 0.0  #: how much a label minds covering it


@dataclass(frozen=True)
class Marker:
    label: str
    shape: Literal["circle", "square", "triangle", "diamond", "fuse", "stay", "cross"]
    radius: float
    colour: str = INK
    fill: str = WHITE


BURIED_DASH = (6.0, 2.5)
ROAD = Pen("", "#f1efe9", 0.0)
CENTRE_LINE = Pen(Phrase("Street centre line"), "#b5b0a3", 0.3, (9, 2, 1.5, 2))
BUILDING = Pen(Phrase("Building"), "#a9a59b", 0.25, fill="#e6e3dc")
OBSTACLE = Pen(Phrase("Obstacle"), "#8fb4c7", 0.8, fill="#dcebf2")
#: Dotted, so that it is not taken for a service cable.
LEADER = Pen("", INK, 0.5, (0.6, 0.9))
OTHER_LINE = Pen(Phrase("LV line of another circuit"), GREY, 0.6, weight=0.5)
OLD_MV = Pen(Phrase("Existing MV line"), "#b08cc0", 0.7, (7, 2, 1, 2), weight=1.5)
NEW_MV = Pen(Phrase("New MV line"), PLUM, 0.9, (7, 2, 1, 2), weight=3)
BURIED_MV = Pen(Phrase("New MV cable, buried"), PLUM, 0.9, (7, 2, 1, 2, 1, 2), weight=3)
NEW_DROP = Pen(Phrase("New service connection"), SLATE, 0.35, weight=0.6)
BURIED_DROP = Pen(Phrase("New service cable, buried"), SLATE, 0.35, (3, 1.2), weight=0.6)
OLD_DROP = Pen(Phrase("Existing service connection"), GREY, 0.3, (1.5, 1.5), weight=0.3)
KEPT = Pen(Phrase("Existing LV line"), INK, 0.9, weight=6)
OPENED = Pen(Phrase("LV line, open"), INK, 0.8, (2.5, 2.5), weight=6)
REMOVED = Pen(Phrase("LV line to take down"), RED, 1.1, (0.8, 2), weight=6)

NEW_POLE = Marker(Phrase("New pole"), "circle", 2.3)
OLD_POLE = Marker(Phrase("Existing pole"), "circle", 2.0, fill=INK)
OTHER_POLE = Marker("", "circle", 1.3, GREY)
JOINT = Marker(Phrase("Buried joint"), "diamond", 2.2, fill=INK)
PILLAR = Marker(Phrase("Pillar"), "square", 2.3)
SUBSTATION = Marker(Phrase("Ground-mounted substation"), "square", 7.5)
STAY = Marker(Phrase("Stay, towards its anchor"), "stay", 4.2)
BLOCKED_STAY = Marker(Phrase("Stay with no room: strut or flying stay"), "stay", 4.2, RED)
FUSE = Marker(Phrase("Fuse"), "fuse", 3.6, RED)
OLD_FUSE = Marker(Phrase("Existing fuse"), "fuse", 3.6)
REMOVED_FUSE = Marker(Phrase("Fuse to remove"), "fuse", 3.6, GREY)
NEW_UNIT = Marker(Phrase("Transformer to put up"), "triangle", 6.5, fill=RED)
OLD_UNIT = Marker(Phrase("Existing transformer"), "triangle", 6.5, fill=SLATE)
REMOVED_UNIT = Marker(Phrase("Transformer to take down"), "triangle", 6.5, GREY)
OTHER_UNIT = Marker(Phrase("Other transformer"), "triangle", 4.5, GREY, GREY)
UNSERVED = Marker(Phrase("Customer not served"), "cross", 2.4, RED)
FINDING = Marker(Phrase("Open finding, with its number"), "diamond", 3.0, fill=YELLOW)
PHASE_COLOURS = {"A": "#b35900", "B": BLUE, "C": "#00785a"}

#: Outlines of radius 1, pointing along x.
_OUTLINES = {
    "square": [np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) * 0.9],
    "triangle": [1j * np.exp(2j * np.pi * np.arange(3) / 3)],
    "diamond": [np.array([1, 1j, -1, -1j])],
    "fuse": [np.array([-1 - 0.45j, 1 - 0.45j, 1 + 0.45j, -1 + 0.45j]), np.array([-1, 1])],
    "stay": [np.array([-1, 1]), np.array([1 - 0.45j, 1 + 0.45j])],
    "cross": [np.array([-1 - 1j, 1 + 1j]), np.array([-1 + 1j, 1 - 1j])],
}


def unit_marker(action: str) -> Marker:
    return {"keep": OLD_UNIT, "remove": REMOVED_UNIT}.get(action, NEW_UNIT)


def footprint(marker: Marker, at: complex, angle: float = 0.0) -> Any:
    """The paper that a marker covers."""
    if marker.shape == "circle":
        return shapely.Point(at.real, at.imag).buffer(marker.radius + 0.3, quad_segs=2)
    corners = at + np.concatenate(_OUTLINES[marker.shape]) * marker.radius * np.exp(1j * angle)
    return shapely.multipoints(np.column_stack([corners.real, corners.imag])).convex_hull


def draw_marker(canvas: Any, marker: Marker, at: complex, angle: float = 0.0) -> None:
    set_pen(canvas, Pen("", marker.colour, 0.7, fill=marker.fill))
    if marker.shape == "circle":
        canvas.circle(at.real, at.imag, marker.radius, fill=1)
        return
    for outline in _OUTLINES[marker.shape]:
        corners = at + outline * marker.radius * np.exp(1j * angle)
        closed = len(corners) > 2
        canvas.addLiteral(_path(np.column_stack([corners.real, corners.imag])) + (" b" if closed else " S"))


def draw_shapes(canvas: Any, pen: Pen, shapes: Any) -> None:
    """Lines and areas, whole or in parts, in points on the page."""
    set_pen(canvas, pen)
    for part in shapely.get_parts(shapely.get_parts(shapes)):
        if isinstance(part, shapely.Polygon):
            rings = " h ".join(_path(shapely.get_coordinates(ring)) for ring in shapely.get_rings(part))
            canvas.addLiteral(f"{rings} b*")
        elif isinstance(part, shapely.LineString) and not part.is_empty:
            canvas.addLiteral(f"{_path(shapely.get_coordinates(part))} S")


def set_pen(canvas: Any, pen: Pen) -> None:
    canvas.setStrokeColor(pen.colour)
    canvas.setFillColor(pen.fill or WHITE)
    canvas.setLineWidth(pen.width)
    canvas.setDash(list(pen.dash))


def heading(bearing_deg: float) -> complex:
    """The unit vector on the page of a bearing."""
    return complex(math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg)))


def _path(xy: Any) -> str:
    """PDF's own operators, since ReportLab's paths are slow over a town's buildings."""
    (x, y), *rest = xy.tolist()
    return f"{x:.2f} {y:.2f} m " + " ".join(f"{x:.2f} {y:.2f} l" for x, y in rest)
