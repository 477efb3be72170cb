"""Customers too remote to serve, and parts of the graph that nothing can join."""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph, csr_matrix

from pseeds_gis.graph.draft import Draft, Origin
from pseeds_gis.network.arrays import (
    Bools,
    Floats,
    Ints,
    coarse,
    components,
    distances,
    mask_of,
    ranks,
    routes_between,
    triangulation,
)

#: A walled-in part of up to this many poles is given up. A larger one is an island.
POCKET_POLES = 50


def walled_in(draft: Draft) -> Bools:
    """Poles of the small parts, with nothing existing, that only footprints keep from a larger part."""
    label = draft.components()
    size = np.bincount(label) + POCKET_POLES * np.bincount(label, draft.origin == Origin.BASE)
    rows = np.flatnonzero(draft.near(draft.up & (size[label] <= POCKET_POLES), 4 * draft.max_span_m))
    ends = rows[triangulation(draft.xy[rows])]
    ends = np.vstack([ends, ends[:, ::-1]])
    own, other = size[label[ends]].T
    ends = ends[(own <= POCKET_POLES) & (own < other)]
    ends = ends[distances(*draft.tips(ends)) <= 4 * draft.max_span_m]
    ends = ends[np.isfinite(draft.terrain.crossing_cost(*draft.tips(ends)))]
    return np.isin(label, label[ends[:, 0]]) & (draft.poles["room"] > 0)


def remote_poles(
    customers: Ints,
    supplied: Bools,
    source: Bools,
    weight: Floats,
    limit: float,
    draft: Draft,
    *,
    shared: bool,
) -> Floats:
    """Per pole: 0, or what it takes to reach its `customers` from the rest, where that is too much.

    The rest includes the primary that will join those who are served to one another and to a `source`.
    """
    terminal = (customers > 0) | supplied
    served = _served(customers, supplied, weight, limit, draft, shared=shared)
    if (served == terminal).all():
        return np.zeros(len(terminal))
    passed = _along_primary(served, source, weight, draft)
    served = _served(customers, served | passed, weight, limit, draft, shared=shared)
    matrix = csr_matrix((weight + 1e-9, tuple(draft.ends.T)), shape=(len(terminal),) * 2)
    away = csgraph.dijkstra(matrix, directed=False, indices=np.flatnonzero(served), min_only=True)
    return np.where(terminal & ~served, away, 0.0)


def _served(
    customers: Ints, supplied: Bools, weight: Floats, limit: float, draft: Draft, *, shared: bool
) -> Bools:
    """The `supplied` poles, and those whose customers are served.

    Poles whose routes to one another weigh no more than the limit form a group. A group is served if it is a
    settlement, is the largest, or has a `supplied` pole. With `shared`, so is one whose route from a served
    group is within the limit for each of its customers.
    """
    terminal = (customers > 0) | supplied
    routes = routes_between(terminal, draft.ends, weight)
    group = components(len(terminal), routes.ends[routes.length <= limit])
    size = np.bincount(group, customers)
    served = (size >= draft.settings.settlement_customers) | mask_of(group[supplied], len(size))
    if not supplied.any():
        served[size.argmax()] = True
    pairs, cost = group[np.vstack([routes.ends, routes.ends[:, ::-1]])], np.tile(routes.length, 2)
    pairs = pairs[shared & (cost <= limit * size[pairs[:, 1]])]
    while len(admitted := pairs[served[pairs[:, 0]] & ~served[pairs[:, 1]], 1]):
        served[admitted] = True
    return np.asarray(terminal & served[group])


def _along_primary(served: Bools, source: Bools, weight: Floats, draft: Draft) -> Bools:
    """The poles of the shortest tree of routes that joins the `served` ones. Sources are joined already."""
    routes, sources = routes_between(served, draft.ends, weight), np.flatnonzero(source)
    joined = DisjointSet(np.flatnonzero(served).tolist())
    for pole in sources.tolist():
        joined.merge(pole, int(sources[0]))
    taken = [row for row, ends in enumerate(routes.ends.tolist()) if joined.merge(*ends)]
    return mask_of([pole for row in taken for pole in routes.path(row)], len(served))


def report_islands(customers: Ints, source: Bools, draft: Draft) -> None:
    """Note each part with customers that the primary cannot reach, from the MV or from the largest part."""
    label = draft.components()
    size = np.bincount(label, customers).astype(np.int64)
    fed = mask_of(label[source] if source.any() else size.argmax(), len(size))
    rows = np.flatnonzero((customers > 0) & ~fed[label])
    rows = rows[np.lexsort((coarse(draft.xy[rows, 0]), label[rows]))]
    for pole in rows[ranks(label[rows]) == 0]:
        message = (
            f"No span can join these {size[label[pole]]} customers to the rest of the network, so their "
            "transformers have no primary route. Give the obstacle between them a crossing cost, set "
            "graph.streets_cross_obstacles, raise graph.max_link_m, or add their supply to the MV layer."
        )
        draft.report("warning", "graph_island", message, "", "", draft.xy[pole])
