"""Checking the shapes that a planner drew, and measuring lines and drops again."""

from typing import Any

import numpy as np
import shapely

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.construction.spans import longest_span_m
from pseeds_gis.network.arrays import objects
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.store.marks import KEYS
from pseeds_gis.study.edits.draft import STRAY_M, Columns, Draft

_POINT_LAYERS = ("nodes", "transformers", "customers")


def tidy_shapes(draft: Draft) -> None:
    """Leave each feature with one part of the right type, or with no geometry. Others are faults."""
    known = np.vstack([draft.node_xy, shapely.get_coordinates(draft.customers.shapes)])
    region = np.concatenate([known.min(axis=0) - STRAY_M, known.max(axis=0) + STRAY_M])
    for layer in KEYS:
        table, kind = draft.layers[layer], "Point" if layer in _POINT_LAYERS else "LineString"
        shapes = objects(table.geometry.values)
        shapes[shapely.is_empty(shapes)] = None
        for row in np.flatnonzero(table.geom_type == f"Multi{kind}").tolist():
            merged = shapes[row] if kind == "Point" else shapely.line_merge(shapes[row])
            shapes[row] = (
                shapely.get_geometry(merged, 0) if shapely.get_num_geometries(merged) == 1 else shapes[row]
            )
        draft.layers[layer] = table = table.set_geometry(list(shapes), crs=draft.crs)
        bounds, drawn = shapely.bounds(shapes).reshape(-1, 4), ~shapely.is_missing(shapes)
        inside = ((bounds[:, :2] >= region[:2]) & (bounds[:, 2:] <= region[2:])).all(axis=1)
        for row in np.flatnonzero(drawn & (table.geom_type != kind)).tolist():
            draft.fault(say.WRONG_SHAPE(found=shapes[row].geom_type, wanted=kind), layer, row)
        for row in np.flatnonzero(drawn & ~inside).tolist():
            draft.fault(say.STRAY(km=STRAY_M / 1000), layer, row)


def reshape(draft: Draft, table: Columns, row: int, xy: Any) -> None:
    """Give a span or a drop new vertices. A length that was given, not measured, changes in proportion."""
    old, new = table.shapes[row], shapely.LineString(xy)
    old_m, new_m = ground_lengths_m([old, new], draft.crs)
    given_m = table["length_m"][row]
    measured = old_m < UNMOVED_M or abs(given_m - old_m) < UNMOVED_M
    table["length_m"][row] = new_m if measured else given_m * new_m / old_m
    table.shapes[row] = new


def measure(draft: Draft, xy: Any, layer: str, feature: str) -> tuple[Any, float, float]:
    """The shape, length and crossing cost of something to be strung, with a finding if it may not be."""
    shape = shapely.LineString(xy)
    length_m = float(ground_lengths_m([shape], draft.crs)[0])
    key, limit_m = "graph.max_drop_m", draft.settings.graph.max_drop_m
    if layer != "service_drops":
        buried = bool(draft.roads.is_buried(np.asarray(xy)[[0, -1]]).any())
        alone = layer == "mv_lines" and draft.settings.primary.max_span_m is not None
        key = "primary.max_span_m" if alone else "graph.max_span_m"
        limit_m = longest_span_m(draft.settings, buried=buried, primary_alone=alone)
    if length_m > limit_m + UNMOVED_M:
        draft.note(say.TOO_LONG(length_m=length_m, setting=key, limit_m=limit_m), layer, feature, shape)
    obstacles = draft.layers["obstacles"]
    crossed = obstacles.iloc[obstacles.sindex.query(shape, predicate="intersects")]
    for name in crossed["obst_id"][crossed["cross_cost"].isna()]:
        draft.note(say.CROSSES_OBSTACLE(name=name), layer, feature, shape)
    return shape, length_m, float(crossed["cross_cost"].sum())


def _longer_layer(draft: Draft) -> str:
    """The layer whose spans may be the longer. A search keeps the other off those too long for it."""
    return (
        "mv_lines"
        if longest_span_m(draft.settings, primary_alone=True) > longest_span_m(draft.settings)
        else ""
    )


def add_span(
    draft: Draft, start: int, end: int, name: str, reported_as: tuple[str, str] | None = None
) -> int:
    """A straight span. Its faults are reported under a layer and an id, or else bar it."""
    notes = len(draft.notes)
    shape, length_m, extra_cost = measure(
        draft, draft.node_xy[[start, end]], *(reported_as or (_longer_layer(draft), ""))
    )
    allowed = reported_as is not None or len(draft.notes) == notes
    if not allowed:
        del draft.notes[notes:]
    kind = "jumper" if length_m < UNMOVED_M else "link"
    values = {"kind": kind, "length_m": length_m, "extra_cost": extra_cost, "lv": allowed, "mv": allowed}
    return draft.spans.append(shape, line_id=name, from_idx=start, to_idx=end, **values)
