"""New shapes as a layer would have them: in its CRS, and on the very vertices that it has."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from pseeds_gis.network.arrays import Floats, Objects
from pseeds_gis.read.original import Original
from pseeds_gis.read.place.coordinates import is_local, transformer_between
from pseeds_gis.write.gis.handback.books import Books

#: A plan is worked out to the millimetre, so a vertex this near one of the input's is that one.
_ROUNDING_M = 0.003


def as_drawn(shapes: Objects, layer: Original, books: Books) -> Objects:
    """`shapes` are in the working CRS. In a layer with heights, a new vertex takes the nearest one's."""
    assert layer.crs is not None
    xy = shapely.get_coordinates(shapes)
    if is_local(layer.crs):
        moved = xy / layer.crs.axis_info[0].unit_conversion_factor
    else:
        moved = np.column_stack(transformer_between(books.given.crs, layer.crs).transform(xy[:, 0], xy[:, 1]))
    moved = np.column_stack([moved[:, ::-1] if layer.swap_xy else moved, np.zeros(len(xy))])
    known, exact = _vertices(layer, books)
    if len(known) and len(xy):
        apart_m, nearest = KDTree(known).query(xy)
        moved[apart_m <= _ROUNDING_M] = exact[nearest[apart_m <= _ROUNDING_M]]
        moved[:, 2] = np.nan_to_num(exact[nearest, 2])
    if shapely.has_z(layer.shapes).any():
        return np.asarray(shapely.set_coordinates(shapely.force_3d(shapes), moved))
    return np.asarray(shapely.set_coordinates(shapes.copy(), moved[:, :2]))


def _vertices(layer: Original, books: Books) -> tuple[Floats, Floats]:
    """Those of the network's layers that share its CRS: in the working CRS, and as they are written."""
    known, exact = [np.empty((0, 2))], [np.empty((0, 3))]
    for ledger in books.of_role("existing_lines", "poles", "mv", "existing_transformers"):
        if (ledger.original.crs, ledger.original.swap_xy) == (layer.crs, layer.swap_xy):
            known.append(shapely.get_coordinates(books.drawn(ledger)))
            exact.append(shapely.get_coordinates(ledger.original.shapes, include_z=True))
    return np.concatenate(known), np.concatenate(exact)
