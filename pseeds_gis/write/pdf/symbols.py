"""The pens and symbols of the drawings. Each can be told from the others in black and white."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from pseeds_gis.schema import styles
from pseeds_gis.schema.styles import GREY, INK, WHITE, Shape, Style
from pseeds_gis.schema.wording import Phrase, joined
from pseeds_gis.write.terms import term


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
    shape: Shape
    radius: float
    colour: str = INK
    fill: str = WHITE


#: In points.
_DASHES = {
    "dash": (5, 2),
    "short dash": (2.5, 2.5),
    "dot": (0.8, 2),
    "dash dot": (7, 2, 1, 2),
    "dash dot dot": (7, 2, 1, 2, 1, 2),
}


def pen_of(style: Style, width: float, weight: float = 0.0, label: str = "") -> Pen:
    fill = style.colour if style.outline else None
    return Pen(
        label or style.label, style.outline or style.colour, width, _DASHES.get(style.dash, ()), fill, weight
    )


def marker_of(style: Style, radius: float, label: str = "") -> Marker:
    solid = not style.hollow and style.shape not in ("stay", "cross")
    colours = (INK, style.colour) if solid else (style.colour, WHITE)
    return Marker(label or style.label, style.shape, radius, *colours)


def _by_action(kinds: dict[str, Style], radius: float, new: str, keep: str, remove: str) -> dict[str, Marker]:
    """Other work is named as new work is, with its action."""
    labels = {"new": new, "keep": keep, "remove": remove}
    return {
        action: marker_of(style, radius, labels.get(action) or joined([new, term(action)], ": "))
        for action, style in kinds.items()
    }


ROAD = Pen("", styles.STREET.colour, 0.0)
CENTRE_LINE = Pen(Phrase("Street centre line"), styles.BUILDING.outline, 0.3, (9, 2, 1.5, 2))
BUILDING, OBSTACLE = pen_of(styles.BUILDING, 0.25), pen_of(styles.OBSTACLE, 0.8)
#: Dotted, so that it is not taken for a service cable.
LEADER = Pen("", INK, 0.5, (0.6, 0.9))
OTHER_LINE = Pen(Phrase("LV line of another circuit"), GREY, 0.6, weight=0.5)
OLD_MV = pen_of(styles.OLD_MV, 0.7, 1.5)
NEW_MV, BURIED_MV = pen_of(styles.NEW_MV, 0.9, 3), pen_of(styles.BURIED_MV, 0.9, 3)
OTHER_MV = replace(NEW_MV, label=Phrase("MV line of another lot"), colour=GREY, width=0.6, weight=0.5)
NEW_DROP, BURIED_DROP = pen_of(styles.NEW_DROP, 0.35, 0.6), pen_of(styles.BURIED_DROP, 0.35, 0.6)
OLD_DROP = replace(pen_of(styles.OLD_DROP, 0.3, 0.3), dash=(1.5, 1.5))
OLD_LINES = {
    "remove": pen_of(styles.REMOVED, 1.1, 6, Phrase("LV line to take down")),
    "open": pen_of(styles.OPENED, 0.8, 6, Phrase("LV line, open")),
    "keep": pen_of(styles.KEPT, 1.1, 6, Phrase("Existing LV line")),
}

NEW_POLE, OLD_POLE = marker_of(styles.NEW_POLE, 2.3), marker_of(styles.OLD_POLE, 2.0)
OTHER_POLE = Marker("", "circle", 1.3, GREY)
UNDERGROUND = {
    kind: marker_of(style, 7.5 if kind == "substation" else 2.3) for kind, style in styles.UNDERGROUND.items()
}
STAY, STRUT = marker_of(styles.STAY, 4.2), marker_of(styles.STRUT, 4.2)
BLOCKED_STAY = replace(
    STAY, label=Phrase("Stay with no room: strut or flying stay"), colour=styles.OVER_LIMIT.colour
)
FUSES = _by_action(styles.FUSES, 3.6, Phrase("Fuse"), Phrase("Existing fuse"), Phrase("Fuse to remove"))
UNITS = _by_action(
    styles.TRANSFORMERS,
    6.5,
    Phrase("Transformer to put up"),
    Phrase("Existing transformer"),
    Phrase("Transformer to take down"),
)
OTHER_UNIT = Marker(Phrase("Other transformer"), "triangle", 4.5, GREY, GREY)
UNSERVED = marker_of(styles.UNSERVED, 2.4, Phrase("Customer not served"))
OFF_GRID = marker_of(styles.SUPPLIES["off_grid"], 2.4)
FINDING = marker_of(styles.SEVERITIES["warning"], 3.0, Phrase("Open finding, with its number"))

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
    return UNITS.get(action, UNITS["new"])


def footprint(marker: Marker, at: complex, angle: float = 0.0) -> Any:
    """The paper that a marker covers."""
    if marker.shape == "circle":
        return shapely.Point(at.real, at.imag).buffer(marker.radius + 0.3, quad_segs=2)
    corners = at + np.concatenate(_OUTLINES[marker.shape]) * marker.radius * np.exp(1j * angle)
    return shapely.MultiPoint(np.column_stack([corners.real, corners.imag])).convex_hull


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
