"""Routes over open ground: straight where they can be, and round footprints and obstacles where not."""

from itertools import pairwise
from math import dist

import numpy as np
from shapely import STRtree

from pseeds_gis.graph.layout import Layout
from pseeds_gis.graph.open_ground.index import XY, SpanIndex
from pseeds_gis.graph.streets.poles import steps_along
from pseeds_gis.network.arrays import Bools, Floats, Ints, distances, mask_of, segments
from solver.graphs import Routes, routes_between, triangulation
from solver.points import spread_out

#: A straight leg may cut out this many waypoints of a detour.
LOOK_AHEAD = 12


def route_weight_m(start: Floats, end: Floats, layout: Layout) -> Floats:
    """Length of each line, plus as many metres as its crossings cost; infinite where it is blocked."""
    return distances(start, end) + layout.terrain.span_cost(start, end) / layout.price_m


def detours(poles: Bools, places: Floats, layout: Layout) -> tuple[Routes, Floats]:
    """Ways between the poles by the corners of what stands near the places, and the points that they use.

    The first points are the layout's poles, row for row.
    """
    terrain, count = layout.terrain, len(poles)
    walls = terrain.waypoints(places, 0.7 * layout.max_span_m, whole=True)
    corners = np.vstack([walls, terrain.shore_points(places, layout.settings.max_connection_m)])
    xy = np.vstack([layout.xy, corners[spread_out(corners, terrain.clearance_m)]])
    rows = np.flatnonzero(np.r_[poles, np.ones(len(xy) - count, dtype=bool)])
    edges = rows[triangulation(xy[rows])] if len(corners) else np.empty((0, 2), dtype=np.int64)
    edges = edges[edges[:, 1] >= count]
    weight = route_weight_m(xy[edges[:, 0]], xy[edges[:, 1]], layout)
    edges, weight = edges[np.isfinite(weight)], weight[np.isfinite(weight)]
    weight[STRtree(layout.lines()).query(segments(xy[edges[:, 0]], xy[edges[:, 1]]), "crosses")[0]] = np.inf
    return routes_between(mask_of(np.flatnonzero(poles), len(xy)), edges, weight), xy


def poles_of_route(
    path: Floats, index: SpanIndex, layout: Layout, spacing_m: float, *, bare: bool
) -> list[XY] | None:
    """The new poles of a route, without its two ends; None if it cannot be built.

    A `bare` route gets none if one span will do.
    """
    if len(path) > 2:
        turns = _straighten(path, index, layout, spacing_m)
    else:
        turns = path if index.is_open(*map(tuple, path.tolist())) else None
    if turns is None:
        return None
    if bare and len(turns) == 2 and dist(*turns) <= layout.max_span_m:
        return []
    return _poles_along(turns, index, layout, spacing_m)


def _straighten(path: Floats, index: SpanIndex, layout: Layout, spacing_m: float) -> Floats | None:
    """The cheapest way by some of a path's points, counting a pole at each turn; None if there is none."""
    points: list[XY] = [(x, y) for x, y in path.tolist()]
    last = len(points) - 1
    rows = [
        row for row in range(last + 1) if row in (0, last) or not index.is_crowded(points[row], spacing_m)
    ]
    legs: Ints = np.array([(a, b) for k, a in enumerate(rows) for b in rows[k + 1 : k + 1 + LOOK_AHEAD]])
    weight = route_weight_m(path[legs[:, 0]], path[legs[:, 1]], layout) + layout.max_span_m / 2
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [0])}
    for (one, other), leg_m in zip(legs.tolist(), weight.tolist(), strict=True):
        if one not in best or best[one][0] + leg_m >= best.get(other, (np.inf,))[0]:
            continue
        roomy = dist(points[one], points[other]) >= spacing_m or (one, other) == (0, last)
        if roomy and index.is_open(points[one], points[other]):
            best[other] = best[one][0] + leg_m, [*best[one][1], other]
    return path[best[last][1]] if last in best else None


def _poles_along(turns: Floats, index: SpanIndex, layout: Layout, spacing_m: float) -> list[XY] | None:
    """Poles at the turns and along the legs; None if that leaves a gap too long to span."""
    points: list[XY] = [(turns[0, 0], turns[0, 1])]
    corners = [(x, y) for x, y in turns.tolist()]
    for start, end in pairwise(turns):
        for point in _fillers(start, end, layout):
            near_own = any(dist(point, other) < spacing_m for other in (*points[-4:], *corners))
            if not near_own and not index.is_crowded(point, spacing_m):
                points.append(point)
        points.append((end[0], end[1]))
    return points[1:-1] if all(dist(*span) <= layout.max_span_m for span in pairwise(points)) else None


def _fillers(start: Floats, end: Floats, layout: Layout) -> list[XY]:
    """Even steps along a leg. A pole that cannot stand at its step slides along the leg, or is left out."""
    steps = int(steps_along(distances(start, end), layout))
    if steps == 1:
        return []
    if steps > 1000:  # shorter legs are counted together, afterwards
        layout.allow(steps, "")
    shares = np.arange(1, steps) / steps
    xy = start + (end - start) * shares[:, None]
    free = layout.terrain.is_free(xy)
    for slide in (0.15, -0.15, 0.3, -0.3, 0.5, -0.5):
        if not len(stuck := np.flatnonzero(~free)):
            break
        xy[stuck] = start + (end - start) * (shares[stuck, None] + slide / steps)
        free[stuck] = layout.terrain.is_free(xy[stuck])
    return [(x, y) for x, y in xy[free].tolist()]
