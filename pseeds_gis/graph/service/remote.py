"""Customers too remote to serve, and parts of the graph that nothing can join."""

import numpy as np

from pseeds_gis.graph.layout import Layout, Origin
from pseeds_gis.network.arrays import Bools, Floats, Ints, coarse, components
from pseeds_gis.network.rows import best_of
from pseeds_gis.schema.messages import graph as say
from solver.graphs import joining, routes_between, triangulation, ways_from

#: A walled-in part of up to this many poles is given up. A larger one is an island.
POCKET_POLES = 50


def walled_in(layout: Layout) -> Bools:
    """Poles of the small parts, with nothing existing, that only footprints keep from a larger part."""
    label = layout.components()
    size = np.bincount(label) + POCKET_POLES * np.bincount(label, layout.origin == Origin.BASE)
    rows = np.flatnonzero(layout.near(layout.up & (size[label] <= POCKET_POLES), 4 * layout.max_span_m))
    ends = rows[triangulation(layout.xy[rows])]
    ends = np.vstack([ends, ends[:, ::-1]])
    own, other = size[label[ends]].T
    ends = ends[(own <= POCKET_POLES) & (own < other)]
    ends = ends[layout.lengths_m(ends) <= 4 * layout.max_span_m]
    ends = ends[np.isfinite(layout.terrain.crossing_cost(*layout.tips(ends)))]
    return np.isin(label, label[ends[:, 0]]) & (layout.poles["room"] > 0)


def remote_poles(
    customers: Ints,
    supplied: Bools,
    source: Bools,
    weight: Floats,
    limit: float,
    layout: Layout,
    *,
    shared: bool,
) -> Floats:
    """Per pole: 0, or what it takes to reach its `customers` from the rest, where that is too much.

    The rest includes the primary that will join those who are served to one another and to a `source`.
    """
    terminal = (customers > 0) | supplied
    served = _served(customers, supplied, weight, limit, layout, shared=shared)
    if (served == terminal).all():
        return np.zeros(len(terminal))
    # The primary is the shortest tree of routes between them. Sources are joined already.
    routes = routes_between(served, layout.ends, weight)
    passed = layout.mask(routes.vertices(joining(routes.ends, source)))
    served = _served(customers, served | passed, weight, limit, layout, shared=shared)
    away = ways_from(np.flatnonzero(served), len(served), layout.ends, weight + 1e-9)[0]
    return np.where(terminal & ~served, away, 0.0)


def _served(
    customers: Ints, supplied: Bools, weight: Floats, limit: float, layout: Layout, *, shared: bool
) -> Bools:
    """The `supplied` poles, and those whose customers are served.

    Poles whose routes to one another weigh no more than the limit form a group. A group is served if it is a
    settlement, is the largest, or has a `supplied` pole. With `shared`, so is one whose route from a served
    group is within the limit for each of its customers.
    """
    terminal = (customers > 0) | supplied
    routes = routes_between(terminal, layout.ends, weight)
    group = components(len(terminal), routes.ends[routes.length <= limit])
    size = np.bincount(group, customers)
    served = size >= layout.settings.settlement_customers
    served[group[supplied]] = True
    if not supplied.any():
        served[size.argmax()] = True
    pairs, cost = group[np.vstack([routes.ends, routes.ends[:, ::-1]])], np.tile(routes.length, 2)
    pairs = pairs[shared & (cost <= limit * size[pairs[:, 1]])]
    while len(admitted := pairs[served[pairs[:, 0]] & ~served[pairs[:, 1]], 1]):
        served[admitted] = True
    return np.asarray(terminal & served[group])


def report_islands(customers: Ints, source: Bools, layout: Layout) -> None:
    """Note each part with customers that the primary cannot reach, from the MV or from the largest part."""
    label = layout.components()
    size = np.bincount(label, customers).astype(np.int64)
    fed = np.isin(label, label[source] if source.any() else size.argmax())
    rows = np.flatnonzero((customers > 0) & ~fed)
    for pole in rows[best_of(label[rows], coarse(layout.xy[rows, 0]))]:
        layout.report(say.ISLAND(count=size[label[pole]]), "", "", layout.xy[pole])
