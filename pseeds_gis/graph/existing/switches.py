"""Open switches, each of which opens one piece of a line."""

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.graph.existing.lines import TOUCH_M
from pseeds_gis.network.arrays import bools, objects
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import reading as say
from pseeds_gis.schema.tables import records

#: A symbol is drawn beside its line, and no further off than this.
_REACH_M = 3.0


def open_at_switches(lines: gpd.GeoDataFrame, layers: Layers) -> tuple[gpd.GeoDataFrame, list[Finding]]:
    """`lines` are cut at their poles, so a switch on a long line opens one span of it."""
    switches = layers.switches[bools(layers.switches["open"])]
    if switches.empty:
        return lines, []
    shapes, opened, findings = objects(lines.geometry), bools(lines["open"]).copy(), []
    strung, ids = ~bools(lines["section"]), objects(lines["line_id"])
    ends = objects(lines["from_node"]), objects(lines["to_node"])
    units = shapely.multipoints(objects(layers.existing_transformers.geometry))
    primary = shapely.STRtree(objects(layers.mv.geometry))
    for switch in records(switches):
        named = strung & (ids == switch.line_id)
        if not named.any() and switch.from_node and switch.to_node:
            pair = (switch.from_node, switch.to_node)
            named = strung & np.isin(ends[0], pair) & np.isin(ends[1], pair)
        off_m = np.where(named if named.any() else strung, shapely.distance(shapes, switch.geometry), np.inf)
        least_m = off_m.min(initial=np.inf)
        on_mv = not (named.any() or switch.lv) and len(primary.query(switch.geometry, "dwithin", _REACH_M))
        if least_m > _REACH_M and not named.any():
            said = None if on_mv else say.SWITCH_ASTRAY(reach_m=_REACH_M)
        else:
            meeting = np.flatnonzero(off_m <= least_m + TOUCH_M)
            # A line that is open already is the one that the switch stands for.
            middles = shapely.line_interpolate_point(shapes[meeting], 0.5, normalized=True)
            row = meeting[np.lexsort((np.nan_to_num(shapely.distance(middles, units)), opened[meeting]))[-1]]
            sure = len(meeting) == 1 or opened[row]
            message = say.SWITCH_ON_MV if on_mv else say.SWITCH_OPENS if sure else say.SWITCH_AT_NODE
            said = message(line=ids[row], count=len(meeting))
            opened[row] |= not on_mv
        findings += [said.at("switches", switch.switch_id, switch.geometry)] if said else []
    return lines.assign(open=opened), findings
