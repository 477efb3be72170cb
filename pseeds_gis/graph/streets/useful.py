"""Which streets are worth poles: those near customers, and those that lead from one group to the next."""

import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.graph.layout import Layout
from pseeds_gis.graph.streets.noding import CentreLines
from pseeds_gis.network.arrays import Bools, Floats, Ints, Shapes, mask_of, nearest
from solver.graphs import joining, routes_between

#: An empty stretch of up to this many spans is kept even where it only closes a loop.
LOOP_SPANS = 10


def useful_streets(network: CentreLines, places: Shapes, layout: Layout, layer: str) -> CentreLines:
    """The part of the network that can serve the places or join them."""
    settings = layout.settings
    piece_m = 2.03 * settings.max_span_m
    layout.allow(network.lengths_m().sum() / piece_m, layer)
    network = network.in_pieces(piece_m)
    middle = network.xy[network.edges].mean(axis=1)
    reach_m = settings.max_drop_m + settings.max_span_m
    centres = shapely.get_coordinates(shapely.centroid(places))
    corners = shapely.get_coordinates(shapely.envelope(places[shapely.length(places) > reach_m]))
    near = nearest(middle, np.vstack([centres, corners]))[0] <= reach_m
    far = places[nearest(centres, middle)[0] > reach_m]
    near[STRtree(network.lines()).query_nearest(far, max_distance=layout.max_link_m)[1]] = True
    weight = network.lengths_m()
    if not settings.streets_cross_obstacles:
        weight[np.isinf(layout.terrain.crossing_cost(*network.xy[network.edges.T]))] = np.inf
    terminal = mask_of(network.edges[near], len(network.xy))
    kept = on_routes(terminal, network.edges, weight, layout.max_link_m, layout)
    return network.only(np.flatnonzero(kept[network.edges].all(axis=1)))


def on_routes(terminal: Bools, edges: Ints, weight: Floats, longest: float, layout: Layout) -> Bools:
    """The terminals, and the vertices of the ways between them that connect them or close a short loop."""
    routes, kept = routes_between(terminal, edges, weight), terminal.copy()
    joins = joining(routes.ends, np.zeros_like(terminal)) & (routes.length <= longest)
    wanted = joins | (routes.length <= LOOP_SPANS * layout.max_span_m)
    kept[routes.vertices(wanted & ~terminal[routes.middle].all(axis=1))] = True
    return kept


def places_of(customers: Shapes, layout: Layout, mv: Shapes) -> Shapes:
    """What the streets may have to reach: customers, given poles and the nearest points of the MV."""
    closest = customers[STRtree(customers).query_nearest(mv, all_matches=False)[1]]
    supply = shapely.get_point(shapely.shortest_line(mv, closest), 0)
    return np.concatenate([customers, layout.points(layout.given), supply])
