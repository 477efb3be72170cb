"""Which streets are worth poles: those near customers, and those that lead from one group to the next."""

import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.graph.arrays import Bools, Groups, Shapes, mask_of, routes_between
from pseeds_gis.graph.draft import Draft
from pseeds_gis.graph.noding import Network

#: An empty stretch of up to this many spans is kept even where it only closes a loop.
LOOP_SPANS = 8


def useful_streets(network: Network, places: Shapes, draft: Draft, layer: str) -> Network:
    """The part of the network that can serve the places or join them."""
    settings = draft.settings
    piece_m = 2.03 * settings.max_span_m
    draft.allow(network.lengths_m().sum() / piece_m, layer)
    network = network.in_pieces(piece_m)
    tree = STRtree(network.lines())
    place, edge = tree.query(places, "dwithin", settings.max_drop_m + settings.max_span_m / 2)
    far = places[~mask_of(place, len(places))]
    closest = tree.query_nearest(far, max_distance=settings.max_link_m)[1]
    near = mask_of(np.r_[edge, closest], len(network.edges))
    on_route = _joining_vertices(network, near, draft)
    return network.only(on_route[network.edges].all(axis=1))


def _joining_vertices(network: Network, near: Bools, draft: Draft) -> Bools:
    """Vertices of the near edges and of the shortest ways between them."""
    settings, weight = draft.settings, network.lengths_m()
    if not settings.streets_cross_obstacles:
        barred = np.isinf(draft.terrain.crossing_cost(*network.xy[network.edges.T]))
        weight[barred] = np.inf
    kept = mask_of(network.edges[near], len(network.xy))
    routes = routes_between(kept, network.edges, weight)
    groups = Groups(len(kept))
    for row, ((one, other), length_m) in enumerate(zip(routes.ends.tolist(), routes.length, strict=True)):
        joins = groups.join(one, other) and length_m <= settings.max_link_m
        if joins or length_m <= LOOP_SPANS * settings.max_span_m:
            kept[routes.path(row)] = True
    return kept


def places_of(customers: Shapes, draft: Draft, mv: Shapes) -> Shapes:
    """What the streets may have to reach: customers, given poles and the nearest points of the MV."""
    closest = customers[STRtree(customers).query_nearest(mv, all_matches=False)[1]]
    supply = shapely.get_point(shapely.shortest_line(mv, closest), 0)
    return np.concatenate([customers, shapely.points(draft.xy[draft.given]), supply])
