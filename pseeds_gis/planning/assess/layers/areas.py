"""Service areas: the ground around each circuit, shared out so that no two areas overlap."""

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from solver.problem import Floats, Ints

#: How far an area reaches beyond its outermost customer or pole.
MARGIN_M = 14.0
#: A gap between the points of a circuit that is wider than this is a bay in its area, not a part of it.
GAP_M = 90.0
#: Parts points that coincide or lie on one circle, on which a triangulation is not robust.
_JITTER_M = 0.02


def service_areas(outcome: Outcome) -> gpd.GeoDataFrame:
    """Each circuit's outline, cut to the ground that is nearer to its poles and customers than to others'."""
    xy, root = _circuit_points(outcome)
    if not len(xy):
        return make_table(plan_layers.SERVICE_AREAS, crs=outcome.network.crs)
    roots, circuit = np.unique(root, return_inverse=True)
    origin = xy.mean(axis=0)
    xy = xy - origin + np.random.default_rng(0).uniform(-_JITTER_M, _JITTER_M, xy.shape)
    frame = shapely.box(*(xy.min(axis=0) - GAP_M), *(xy.max(axis=0) + GAP_M))
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=frame, ordered=True)
    )
    members = np.split(np.arange(len(xy)), np.flatnonzero(np.diff(circuit)) + 1)
    shapes = objects([shapely.intersection(_merged(cells[rows]), _outline(xy[rows])) for rows in members])
    shapes = shapely.transform(_as_multipolygons(shapes), lambda points: points + origin)
    return make_table(
        plan_layers.SERVICE_AREAS, shapes, outcome.network.crs, trafo_id=outcome.unit_ids[roots]
    )


def _circuit_points(outcome: Outcome) -> tuple[Floats, Ints]:
    """The distinct places of customers, poles and mid-spans of circuits with customers, sorted by circuit."""
    result, nodes = outcome.evaluation, outcome.problem.nodes
    customer_root = pick(result.root, outcome.customer_nodes, -1)[result.served]
    live = np.flatnonzero(np.isin(result.root, customer_root))
    node_xy = np.column_stack([nodes.x_m, nodes.y_m])
    above = np.where(result.parent[live] >= 0, result.parent[live], live)
    xy = np.vstack(
        [
            shapely.get_coordinates(outcome.network.customer_points[result.served]),
            node_xy[live],
            (node_xy[live] + node_xy[above]) / 2,
        ]
    )
    root = np.concatenate([customer_root, result.root[live], result.root[live]])
    distinct = np.unique(np.column_stack([root, xy.round(1)]), axis=0)
    return distinct[:, 1:], distinct[:, 0].astype(np.int64)


def _outline(xy: Floats) -> shapely.Geometry:
    points = shapely.MultiPoint(xy)
    # The hull's ratio is of the longest edge of the triangulation, which the extent bounds.
    ratio = min(1.0, GAP_M / max(float(np.hypot(*np.ptp(xy, axis=0))), 1.0))
    return shapely.concave_hull(points, ratio=ratio).buffer(MARGIN_M, quad_segs=3)


def _merged(cells: Objects) -> shapely.Geometry:
    try:
        merged = shapely.coverage_union_all(cells)
        if merged.is_valid:
            return merged
    except shapely.errors.GEOSException:
        pass  # rounding left the cells a hair apart, which the slower union tolerates
    return shapely.union_all(shapely.make_valid(cells))


def _as_multipolygons(shapes: Objects) -> Objects:
    parts, owner = shapely.get_parts(shapes, return_index=True)
    areal = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    out = np.full(len(shapes), shapely.MultiPolygon(), dtype=object)
    shapely.multipolygons(parts[areal], indices=owner[areal], out=out)
    return out
