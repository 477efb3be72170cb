"""Works that take phases from a primary which stands, and which was strung without them."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.network.match import SAME_PLACE_M
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import search as say


def lateral_findings(tables: Mapping[str, gpd.GeoDataFrame]) -> Iterator[Finding]:
    """The search takes every pole of a standing primary for a supply of all three phases."""
    mv, units = tables["mv_lines"], tables["transformers"]
    units = units[~units["action"].isin(["keep", "remove"])]
    standing, new = mv[mv["action"] == "keep"], mv[mv["action"] == "new"]
    if standing["phases"].isin(["", "ABC"]).all():
        return
    tips = [shapely.get_point(objects(new.geometry.values), end) for end in (0, -1)]
    places = np.concatenate([objects(units.geometry.values), *tips])
    wanted = phase_masks(pd.concat([units["mv_phases"], new["phases"], new["phases"]]))
    work, line = shapely.STRtree(objects(standing.geometry.values)).query(places, "dwithin", SAME_PLACE_M)
    strung = np.zeros(len(places), dtype=np.int64)
    np.bitwise_or.at(strung, work, phase_masks(standing["phases"].replace("", "ABC"))[line])
    names = [("transformers", name) for name in units["trafo_id"]]
    names += [("mv_lines", name) for name in new["line_id"]] * 2
    for row in np.flatnonzero((strung > 0) & (wanted & ~strung > 0)).tolist():
        said = say.PRIMARY_LACKS_PHASE(wanted=PHASE_NAMES[wanted[row]], strung=PHASE_NAMES[strung[row]])
        yield said.at(*names[row], places[row])
