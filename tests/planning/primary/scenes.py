"""A village whose grid is far away."""

import shapely

import pseeds_gis
from tests.construction.site import crossroads, layer
from tests.graph.scenes import line


def remote(km=2.0):
    """The crossroads, with an MV line that passes to its west."""
    return crossroads() | {"mv": layer([line((-1000 * km, -300), (-1000 * km, 300))])}


def planned(layers, preset="overhead-400", kva=4.0, **settings):
    settings = {"search.effort": 0.05, "search.workers": 1} | settings
    return pseeds_gis.plan(**layers, preset=preset, kva=kva, settings=settings)


def new_lines(plan):
    return plan.mv_lines[plan.mv_lines["action"] == "new"]


def shed_beside(line, gap_m):
    """Two metres square, at the middle of a line that runs from west to east."""
    x, y = line.centroid.coords[0]
    return shapely.MultiPolygon([shapely.box(x - 1, y + gap_m, x + 1, y + gap_m + 2)])
