"""Existing lines and ready sections as one table, each drawn from its `from` end to its `to` end.

With m lines, end i is the start of line i and end m + i is its finish.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.network.arrays import Bools, Floats, Objects, objects
from pseeds_gis.network.rows import rows_named
from pseeds_gis.read.layers import EXISTING_LINES, Layers
from pseeds_gis.schema.tables import Schema, make_table

#: Coordinates are rounded to a millimetre, so points this near are the same point.
TOUCH_M = 0.005
LINES: Schema = {
    **EXISTING_LINES,
    "section": False,  # a candidate, with no conductor on it
    "cost_factor": 1.0,
    "measured": False,  # `length_m` comes from the geometry
    "against": False,  # the input draws it from its `to` end
    "twin_ids": "",  # of the cables in parallel that it includes
    "continues": False,  # the next piece of the row above, from which it was cut
}


def gather_lines(existing: gpd.GeoDataFrame, layers: Layers) -> gpd.GeoDataFrame:
    """The existing lines, then the sections, all with a length."""
    tables = [
        make_table(LINES, table.geometry, layers.crs, section=section, **table.filter(list(LINES)))
        for table, section in ((existing, False), (layers.sections, True))
    ]
    lines = pd.concat(tables, ignore_index=True)
    shapes = objects(lines.geometry)
    lines["measured"] = lines["length_m"].isna()
    lines["length_m"] = lines["length_m"].mask(lines["measured"], ground_lengths_m(shapes, layers.crs))
    backwards = _backwards(lines, layers) > 1e-6
    shapes[backwards] = shapely.reverse(shapes[backwards])
    lines["against"] = backwards
    return lines.set_geometry(gpd.GeoSeries(shapes, crs=layers.crs))


def closed(lines: gpd.GeoDataFrame) -> Bools:
    """The lines that conduct today, if anything feeds them."""
    return np.asarray(~lines["section"] & ~lines["open"], dtype=bool)


def end_ids(lines: gpd.GeoDataFrame, kind: str) -> Objects:
    """The "node" or "pole" id of every end."""
    return np.concatenate([objects(lines[f"from_{kind}"]), objects(lines[f"to_{kind}"])])


def end_points(lines: gpd.GeoDataFrame) -> Objects:
    shapes = objects(lines.geometry)
    return np.concatenate([shapely.get_point(shapes, 0), shapely.get_point(shapes, -1)])


def _backwards(lines: gpd.GeoDataFrame, layers: Layers) -> Floats:
    """How much better each line fits its ids when reversed, in metres. Utilities draw lines either way."""
    count = len(lines)
    here = end_points(lines)
    there = np.roll(here, count)
    node, pole = end_ids(lines, "node"), end_ids(lines, "pole")
    gain = np.zeros(2 * count)

    def witness(shapes: Objects, rows: np.ndarray, weight: float) -> None:
        known = rows >= 0
        seen = shapes[rows[known]]
        gain[known] += weight * (shapely.distance(here[known], seen) - shapely.distance(there[known], seen))

    # An end lies by an end of the other lines that name the same node.
    both_ends = np.asarray(shapely.multipoints(np.column_stack([here, there]))) if count else here
    for neighbour in _namesakes(np.where(node != "", node, pole)):
        witness(both_ends, neighbour, 1.0)
    witness(objects(layers.poles.geometry), rows_named(pole, layers.poles["pole_id"]), 1.0)
    # These may be drawn beside their node, so they only settle what the lines leave open.
    for table in (layers.existing_transformers, layers.customers, layers.sites):
        witness(objects(table.geometry), rows_named(node, table["node_id"]), 0.01)
    return gain[:count] + gain[count:]


def _namesakes(ids: Objects) -> list[np.ndarray]:
    """For each end, the previous and the next end with the same id, or -1."""
    ends = pd.Series(np.arange(len(ids)))[ids != ""]
    groups = ends.groupby(ids[ids != ""])
    return [groups.shift(step).reindex(range(len(ids))).fillna(-1).to_numpy(dtype=int) for step in (1, -1)]
