"""Works that take phases from a primary which stands, and which was strung without them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import objects
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import appended
from pseeds_gis.store.data import PlanData, findings_layer

LATERAL_CODE = "primary_lacks_phase"
#: In the plan's CRS, which may be in degrees. The ends of lines that meet differ only by rounding.
_SAME_M, _SAME_DEG = 0.1, 1e-6


def with_lateral_findings(plan: PlanData) -> PlanData:
    """The search takes every pole of a standing primary for a supply of all three phases."""
    mv, units = plan.mv_lines, plan.transformers[~plan.transformers["action"].isin(["keep", "remove"])]
    standing, new = mv[mv["action"] == "keep"], mv[mv["action"] == "new"]
    if standing["phases"].isin(["", "ABC"]).all():
        return plan
    tips = [shapely.get_point(objects(new.geometry.values), end) for end in (0, -1)]
    places = np.concatenate([objects(units.geometry.values), *tips])
    wanted = phase_masks(pd.concat([units["mv_phases"], new["phases"], new["phases"]]))
    work, line = shapely.STRtree(objects(standing.geometry.values)).query(
        places, "dwithin", _SAME_DEG if mv.crs.is_geographic else _SAME_M
    )
    strung = np.zeros(len(places), dtype=np.int64)
    np.bitwise_or.at(strung, work, phase_masks(standing["phases"].replace("", "ABC"))[line])
    names = [("transformers", name) for name in units["trafo_id"]]
    names += [("mv_lines", name) for name in new["line_id"]] * 2
    findings = []
    for row in np.flatnonzero((strung > 0) & (wanted & ~strung > 0)).tolist():
        message = (
            f"It takes {PHASE_NAMES[wanted[row]]} from a primary that has only {PHASE_NAMES[strung[row]]}. "
            "Stringing further phases is not priced. Allow for that, or use the phases that it has."
        )
        findings.append(Finding("warning", LATERAL_CODE, message, *names[row], places[row]))
    if not findings:
        return plan
    return replace(plan, findings=appended(plan.findings, findings_layer(findings, plan.findings.crs)))
