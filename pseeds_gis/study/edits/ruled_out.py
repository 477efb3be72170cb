"""The places where a planner deleted something, kept with the plan so that no search uses them again."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from shapely.ops import substring

from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.schema.wording import listing
from pseeds_gis.store.marks import KEYS
from pseeds_gis.study.edits.draft import SNAP_M, Draft

#: The radius that is ruled out round a point. A transformer's covers the poles next to it on a corner.
_RADIUS_M = {"transformers": 10.0, "nodes": SNAP_M}
#: Half the width of the band across a route: a street's candidates lie within it.
_ROUTE_M = 5.0


def ruled_out_layer(draft: Draft) -> gpd.GeoDataFrame:
    """The plan's earlier rows as the planner left them, and one for each new deletion."""
    earlier = draft.layers["ruled_out"].explode(ignore_index=True)
    for row in np.flatnonzero(~earlier["layer"].isin(list(KEYS))).tolist():
        said = say.RULES_NOTHING_OUT(layer=earlier["layer"].iat[row], choices=listing(KEYS))
        shape = earlier.geometry.iat[row]
        draft.note(said, "ruled_out", "", shape and shape.centroid)
    layers, features, shapes = zip(*draft.deleted, strict=True) if draft.deleted else ((), (), ())
    areas = [area_of(*deleted) for deleted in zip(layers, shapes, strict=True)]
    new = make_table(plan_layers.RULED_OUT, areas, draft.crs, layer=layers, feature=features)
    return appended(earlier[earlier.geom_type == "Polygon"], new)


def area_of(layer: str, shape: Any) -> Any:
    """What the deletion of a feature with this shape rules out."""
    if shape.length < UNMOVED_M:
        return shape.centroid.buffer(_RADIUS_M.get(layer, 0.5), quad_segs=4)
    # The middle alone, so that other lines may still use the poles at its ends.
    middle = substring(shape, 0.4, 0.6, normalized=True)
    band = middle.buffer(min(_ROUTE_M, shape.length / 5), cap_style="flat")
    return band if band.geom_type == "Polygon" else shapely.convex_hull(band)
