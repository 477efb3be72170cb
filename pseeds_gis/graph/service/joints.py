"""Where a buried cable that only passes is opened for a late customer."""

import numpy as np
import shapely

from pseeds_gis.network.arrays import Shapes

#: A joint keeps this far from the nodes that there are.
_APART_M = 3.0


def joint_places(
    customers: Shapes, cables: Shapes, nodes: Shapes, reach_m: float
) -> list[tuple[int, shapely.Point]]:
    """The cable and the point on it, for each customer that has a cable within reach and no node."""
    if not len(customers) or not len(cables):
        return []
    served = shapely.STRtree(nodes).query(customers, "dwithin", reach_m)[0]
    customers = np.delete(customers, served)
    who, cable = shapely.STRtree(cables).query_nearest(customers, reach_m, all_matches=False)
    points = shapely.get_point(shapely.shortest_line(cables[cable], customers[who]), 0)
    places: list[tuple[int, shapely.Point]] = []
    for row, point, customer in zip(cable.tolist(), points, customers[who], strict=True):
        # Neighbours share a joint, as long as that does not make a long service cable.
        near_m = min(customer.distance(point) + reach_m / 3, reach_m)
        shared = any(customer.dwithin(place, near_m) or point.dwithin(place, _APART_M) for _, place in places)
        if not shared and not point.dwithin(cables[row].boundary, _APART_M):
            places.append((row, point))
    return places
