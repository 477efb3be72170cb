"""The MV layer: which poles are on the existing primary, and taps to it from those that are not."""

import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.graph.layout import Kind, Layout, Origin
from pseeds_gis.graph.open_ground.links import add_tap_routes
from pseeds_gis.network.arrays import Bools, Floats, Ints, coarse, distances, shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.messages import graph as say
from solver.graphs import distinct
from solver.points import leaders

#: Taps are this many spans apart, from one another and from poles on the primary.
TAP_SPACING_SPANS = 2
#: A tap may be twice as long as the shortest, plus this many spans.
TAP_SLACK_SPANS = 4
#: A tap's new pole may stand this far from a line that is drawn along a carriageway or past a wall.
TAP_ASIDE_M = 8.0


def source_poles(base: Network, layers: Layers, layout: Layout) -> Bools:
    """Poles that the MV layer names or passes, and those of existing transformers."""
    mv = layers.mv
    named = {*mv["from_pole"], *mv["to_pole"], *mv["node_id"]} - {""}
    nodes = base.nodes["mv_source"] | base.nodes["node_id"].isin(named) | base.nodes["pole_id"].isin(named)
    source = layout.mask(layout.pole_of_node[nodes.to_numpy(dtype=bool)])
    given = np.flatnonzero(layout.origin == Origin.GIVEN)
    source[given] = layers.poles["pole_id"].isin(named).to_numpy()[layout.poles["row"][given]]
    # Where a row names a node that we have, its coordinates may be schematic.
    placed = shapes_of(mv)[~mv["node_id"].isin(set(base.nodes["node_id"]) - {""}).to_numpy()]
    source[STRtree(layout.points()).query(placed, "dwithin", layout.settings.mv_snap_m)[1]] = True
    return np.asarray((source | (layout.origin == Origin.TAP)) & layout.up)


def add_taps(base: Network, layers: Layers, layout: Layout) -> None:
    """Offer primary lines from the MV layer to the poles near it."""
    if layers.mv.empty or not layout.up.any():
        return
    source = source_poles(base, layers, layout)
    if layers.sections.empty:
        xy, _ = _tap_points(layout.up, source, layers, layout)
        if layout.builds_taps:
            xy = layout.terrain.nudge(xy, TAP_ASIDE_M)[0]
        taps = layout.add_poles(xy, Origin.TAP, room=0)
        add_tap_routes(layout)
        layout.withdraw(layout.mask(taps) & (layout.degrees() == 0))
    else:
        label = layout.components()
        xy, poles = _tap_points(~np.isin(label, label[source]), source & False, layers, layout)
        first = np.unique(label[poles], return_index=True)[1]
        taps = layout.add_poles(xy[first], Origin.TAP, room=0)
        layout.add_spans(np.column_stack([taps, poles[first]]), Kind.TAP)
    if not source.any() and not layout.up[taps].any():
        place = shapely.get_coordinates(shapes_of(layers.mv)[0])[0]
        layout.report(say.MV_OUT_OF_REACH(), "mv", layers.mv["mv_id"].iat[0], place)


def _tap_points(poles: Bools, source: Bools, layers: Layers, layout: Layout) -> tuple[Floats, Ints]:
    """Well spaced points of the MV layer, nearest to the poles first, and the pole nearest to each."""
    rows, mv = np.flatnonzero(poles & ~source), shapes_of(layers.mv)
    points = layout.points(rows)
    closest = mv[STRtree(mv).query_nearest(points, all_matches=False)[1]]
    xy = shapely.get_coordinates(shapely.shortest_line(closest, points))[::2]
    gap_m, label = distances(xy, layout.xy[rows]), layout.components()
    least_m = np.where(layout.mask(label[source]), 0.0, np.inf)
    np.minimum.at(least_m, label[rows], gap_m)
    near = np.flatnonzero(gap_m <= 2 * least_m[label[rows]] + TAP_SLACK_SPANS * layout.max_span_m)
    near = near[np.argsort(coarse(gap_m[near]), kind="stable")]
    # Many poles have the same nearest point, and comparing them all would take quadratic time.
    place = np.unique(coarse(xy[near] / 50), axis=0, return_inverse=True)[1].ravel()
    near = near[np.sort(distinct(np.column_stack([place, len(near) + label[rows[near]]])))]
    if not layers.sections.empty:
        return xy[near], rows[near]
    fixed = int(source.sum())
    leader = leaders(np.vstack([layout.xy[source], xy[near]]), TAP_SPACING_SPANS * layout.max_span_m, fixed)
    near = near[leader[fixed:] == np.arange(fixed, len(leader))]
    return xy[near], rows[near]
