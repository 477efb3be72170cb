"""Joining what was drawn to the spans that it meets in the middle, and to the poles that it passes."""

import numpy as np
import shapely
from shapely.ops import substring

from pseeds_gis.graph.service.joints import joint_places
from pseeds_gis.network.arrays import objects
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.draft import NONE, SNAP_M, Draft
from pseeds_gis.study.edits.rows import Rows
from pseeds_gis.study.edits.shapes import reshape
from solver.problem import Ints

#: A drawn line that passes this near to a pole hangs from it.
_PASSES_M = 1.0


def add_joints(draft: Draft, rows: Rows, who: Ints) -> None:
    """Put a node on each buried cable that passes an added or moved customer with none in reach."""
    spans = draft.spans
    laid = spans.array("choice") != NONE
    named = rows.changed("node_id") | ((rows.was < 0) & (rows.now["node_id"].str.strip() != "").to_numpy())
    for _, point in joint_places(
        rows.shapes[rows.moved & ~named & (who >= 0) & ~shapely.is_missing(rows.shapes)],
        objects(spans.shapes)[laid & spans.array("buried")],
        objects(draft.nodes.shapes)[np.unique(draft.span_ends()[laid])],
        draft.settings.graph.max_drop_m,
    ):
        draft.add_node(shapely.get_coordinates(point)[0])


def join_midspan(draft: Draft) -> None:
    """Split each span at the new poles along it, and each drawn span at the plan's poles."""
    spans, old = draft.spans, draft.record.network
    if len(draft.nodes) == len(old.nodes) and len(spans) == len(old.spans):
        return
    hangs = (spans.array("choice") != NONE) | spans.array("primary")
    hangs |= (spans.array("kind") == "existing") & ~spans.array("take_down")
    is_new = np.arange(len(draft.nodes)) >= len(old.nodes)
    poles = np.flatnonzero(is_new | np.isin(np.arange(len(is_new)), draft.span_ends()[hangs]))
    tree = shapely.STRtree(objects(draft.nodes.shapes)[poles])
    rows = np.flatnonzero(hangs)
    line, pole = (
        tree.query([spans.shapes[span] for span in rows], "dwithin", SNAP_M) if len(rows) else ([], [])
    )
    line, pole = rows[line], poles[pole]
    near = is_new[pole] | (line >= len(old.spans))
    line, pole = line[near], pole[near]
    for span in np.unique(line).tolist():
        shape, met = spans.shapes[span], pole[line == span]
        points = shapely.points(draft.node_xy[met])
        on_line = is_new[met] | (shapely.distance(shape, points) <= _PASSES_M)
        along_m = shapely.line_locate_point(shape, points)
        for k in np.argsort(along_m, kind="stable").tolist():
            if (
                on_line[k]
                and SNAP_M < spans.shapes[span].project(points[k]) < spans.shapes[span].length - SNAP_M
            ):
                span = _split(draft, span, int(met[k]))


def _split(draft: Draft, span: int, node: int) -> int:
    """The span ends at the node, and a copy of it, which is returned, goes on from there."""
    spans, xy = draft.spans, draft.node_xy[node]
    shape = spans.shapes[span]
    along_m = shape.project(shapely.Point(xy))
    first, second = (
        shapely.get_coordinates(substring(shape, *piece)) for piece in ((0, along_m), (along_m, shape.length))
    )
    first[-1] = second[0] = xy
    rest = spans.copy(span)
    reshape(draft, spans, span, first)
    reshape(draft, spans, rest, second)
    spans["to_idx"][span] = spans["from_idx"][rest] = node
    spans["extra_cost"][rest] = 0.0
    for layer, column in (("lv_lines", "line_id"), ("mv_lines", "mv_id")):
        if name := spans[column][span]:
            spans[column][rest] = draft.line_id(layer, name)
            draft.inherit(layer, name, spans[column][rest])
    layer, name = ("mv_lines", "mv_id") if spans["primary"][span] else ("lv_lines", "line_id")
    if spans["choice"][span] != NONE:
        layer, name = "lv_lines", "line_id"
    said = say.LINE_JOINED(node=draft.nodes["node_id"][node], line=spans[name][rest])
    draft.note(said, layer, spans[name][span], draft.nodes.shapes[node])
    return rest
