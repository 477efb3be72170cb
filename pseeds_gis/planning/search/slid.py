"""The lines of an earlier plan whose poles slid off the candidates, so that no fresh layout has them."""

import numpy as np
import shapely

from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import objects
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import nearest_rows
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.search.designs import ends_of
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.settings.model import Settings
from solver.problem import Bools

#: A node this near to one of the earlier plan, in another working CRS, is that node.
SAME_M = 0.1
#: A line or a pole that is this near to a roof or an obstacle is on it.
_ON_M = 0.05


def slid_spans(old: Outcome, base: Network, layers: Layers, settings: Settings) -> Bools:
    """Its new spans that `layers` still allow, if it was laid out by the same rules."""
    graph = settings.graph.model_copy(update={"poles_per_span": old.settings.graph.poles_per_span})
    same_rules = (settings.construction, graph) == (old.settings.construction, old.settings.graph)
    if not (same_rules and layers.sections.empty):
        return np.zeros(len(old.network.spans), dtype=bool)
    nodes, spans = (reprojected(table, layers.crs) for table in (old.network.nodes, old.network.spans))
    points, lines = objects(nodes.geometry.values), objects(spans.geometry.values)
    terrain = Terrain(layers, settings)

    def near(shapes: np.ndarray, within_m: float) -> Bools:
        return nearest_rows(points, objects(shapes), within_m) >= 0

    free = ~terrain.footprints.within(points, _ON_M) & ~near(terrain.obstacles, _ON_M)
    free &= terrain.roads.is_buried(shapely.get_coordinates(points)) == nodes["buried"].to_numpy()
    free &= np.isfinite(terrain.roads.inset_m(shapely.get_coordinates(points)))
    source = nodes["mv_source"].to_numpy()
    free = np.where(source, near(layers.mv.geometry.values, settings.graph.mv_snap_m), free)
    given = near(np.r_[objects(base.nodes.geometry.values), objects(layers.poles.geometry.values)], SAME_M)
    usable = given | (free & (nodes["generated"].to_numpy() | source) & ~nodes["existing"].to_numpy())

    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero(line[1:] == line[:-1])
    cost = np.bincount(line[first], terrain.crossing_cost(xy[first], xy[first + 1]), len(lines))
    clear = (cost <= spans["extra_cost"].to_numpy()) & ~terrain.footprints.within(lines, _ON_M)
    new = spans["kind"].isin(["street", "spur", "link", "tap"]).to_numpy()
    strung = (old.design.conductor >= 0) | old.design.primary
    return np.asarray(new & strung & clear & usable[ends_of(old.problem)].all(axis=1))
