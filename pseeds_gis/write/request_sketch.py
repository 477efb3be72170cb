"""A small drawing of a request's surroundings and of its work, as SVG."""

from collections.abc import Iterator
from html import escape

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.network.arrays import Objects, shapes_of
from pseeds_gis.schema import styles
from pseeds_gis.schema.styles import Style
from pseeds_gis.schema.wording import Phrase, figure
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.projection import in_metres, metric_crs

_WIDTH, _HEIGHT = 680, 300
_LEAST_HEIGHT_M = 90.0
_PREMISES = Style(Phrase("Your premises"), styles.INK, "square")
_LINES = {
    "keep": Style(Phrase("Existing line"), styles.KEPT.colour),
    "replace": Style(Phrase("Line to be replaced"), styles.REPLACED.colour),
    "new": Style(Phrase("New line"), styles.NEW.colour),
}
_UNIT = Style(Phrase("Transformer"), styles.KEPT.colour, "triangle")
_NEW_UNIT = Style(Phrase("Transformer to be installed"), styles.NEW.colour, "triangle")
_MARKS = {
    "circle": '<circle cx="{x}" cy="{y}" r="3.5" {paint}/>',
    "square": '<path d="M{x} {y}m-5 -5h10v10h-10z" {paint}/>',
    "triangle": '<path d="M{x} {y}m0 -8l7 13h-14z" {paint}/>',
}


def sketch(plan: PlanData) -> str:
    """With its legend. It shows no other customer."""
    name, say = plan.summary["request"]["cust_id"], plan.language.say
    premises, drop = (table[table["cust_id"] == name] for table in (plan.customers, plan.service_drops))
    lines, poles, units = (
        plan.lv_lines,
        plan.nodes,
        plan.transformers[plan.transformers["action"] != "remove"],
    )
    view = _View(plan, [premises, drop, lines[lines["action"] == "new"]])
    layers = [
        (styles.BUILDING, plan.buildings, 0.5),
        (Style(styles.STREET.label, styles.STREET.outline), plan.streets, 6),
        (styles.NEW_MV, plan.mv_lines[plan.mv_lines["action"] == "new"], 2),
        *((style, lines[lines["action"] == action], 2.5) for action, style in _LINES.items()),
        (styles.NEW_DROP, drop, 1.2),
        (styles.OLD_POLE, poles[(poles["action"] == "keep") & ~poles["buried"]], 1),
        (styles.NEW_POLE, poles[(poles["action"] != "keep") & ~poles["buried"]], 1.5),
        (_UNIT, units[units["action"] == "keep"], 1),
        (_NEW_UNIT, units[units["action"] != "keep"], 1),
        (_PREMISES, premises, 1),
    ]
    drawn, legend = list[str](), []
    for style, table, width in layers:
        if len(shapes := view.shapes(table)):
            drawn += _drawn(shapes, style, width)
            sample = (shapely.Point(11, 9), shapely.LineString([(0, 9), (22, 9)]), shapely.box(3, 3, 19, 15))
            key = "".join(_drawn(np.array([sample[shapely.get_dimensions(shapes[0])]]), style, width))
            legend.append(f'<li><svg width="22" height="16">{key}</svg>{escape(say(style.label))}</li>')
    bar_m = 10 ** np.floor(np.log10(_WIDTH / 3 / view.scale))
    north, length = escape(say(Phrase("North is up"))), escape(say(figure(bar_m, 0, "m")))
    return (
        f'<svg class="sketch" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="{escape(say(Phrase("Sketch of the connection")))}">{"".join(drawn)}'
        f'<path d="M12 {_HEIGHT - 16}v5h{bar_m * view.scale:.1f}v-5" fill="none" stroke="{styles.INK}"/>'
        f'<text x="12" y="{_HEIGHT - 20}">{length} · {north}</text></svg><ul>{"".join(legend)}</ul>'
    )


class _View:
    def __init__(self, plan: PlanData, subjects: list[gpd.GeoDataFrame]) -> None:
        self._crs = metric_crs(plan)
        west, south, east, north = shapely.total_bounds(np.concatenate([*map(self._metres, subjects)]))
        self._middle = np.array([west + east, south + north]) / 2
        needed_m = max(1.3 * (north - south), 1.3 * (east - west) * _HEIGHT / _WIDTH, _LEAST_HEIGHT_M)
        self.scale = float(_HEIGHT / needed_m)

    def _metres(self, table: gpd.GeoDataFrame) -> Objects:
        return shapes_of(gpd.GeoDataFrame(geometry=in_metres(table, self._crs)))

    def shapes(self, table: gpd.GeoDataFrame) -> Objects:
        """The parts that are in view, in the drawing's own units."""
        stretch, middle = np.array([self.scale, -self.scale]), np.array([_WIDTH, _HEIGHT]) / 2
        shapes = shapely.transform(self._metres(table), lambda xy: (xy - self._middle) * stretch + middle)
        return np.asarray(
            shapely.get_parts(shapes[shapely.intersects(shapes, shapely.box(0, 0, *2 * middle))])
        )


def _drawn(shapes: Objects, style: Style, width: float) -> Iterator[str]:
    for shape in shapes:
        fill = "none" if shape.geom_type == "LineString" else styles.WHITE if style.hollow else style.colour
        paint = f'fill="{fill}" stroke="{style.outline or style.colour}" stroke-width="{width}"'
        paint += ' stroke-dasharray="9 3 2 3"' * (style.dash != "solid")
        points = shapely.get_coordinates(getattr(shape, "exterior", shape)).round(1).tolist()
        if shape.geom_type == "Point":
            yield _MARKS[style.shape].format(x=points[0][0], y=points[0][1], paint=paint)
        else:
            yield f'<path d="M{"L".join(f"{x} {y}" for x, y in points)}" {paint}/>'
