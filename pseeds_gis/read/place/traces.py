"""Smooths a street that is a raw GPS trace. Its jitter crosses itself without end, and is no street."""

import numpy as np
import shapely
from scipy.ndimage import uniform_filter1d

from pseeds_gis.read.table.cells import Floats, Mask
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import coordinates as say

#: A line with fewer crowded or jittering steps is quick to use as it is drawn.
_LEAST_STEPS = 500
#: No pole is placed more finely than this.
_CROWDED_M = 0.5
#: A longer step is travel, and not a receiver's error.
_JITTER_M = 25.0
#: A line jitters where it turns back at over this share of so many vertices, as no street does.
_TURNING_BACK, _AMONG = 0.3, 15


def smooth_traces(sheet: Sheet) -> None:
    """The shapes must be single lines, in metres."""
    before = shapely.get_num_coordinates(sheet.shapes)
    for row in np.flatnonzero(before > _LEAST_STEPS):
        xy = shapely.get_coordinates(sheet.shapes[row])
        if _needless(xy).sum() >= _LEAST_STEPS:
            line = shapely.simplify(shapely.LineString(np.round(_averaged(xy), 3)), 2 * _CROWDED_M)
            sheet.shapes[row] = line if line.length else sheet.shapes[row]
    after = shapely.get_num_coordinates(sheet.shapes)
    sheet.note_rows(lambda row: say.TRACE_SMOOTHED(before=before[row], after=after[row]), after < before)


def _needless(xy: Floats) -> Mask:
    """The steps whose two ends are better taken as one. The line's own ends stay."""
    steps = np.diff(xy, axis=0)
    length_m = np.hypot(*steps.T)
    back = np.r_[0.0, (steps[1:] * steps[:-1]).sum(axis=1) < 0]
    jitters = (uniform_filter1d(back, _AMONG) > _TURNING_BACK) & (length_m < _JITTER_M)
    needless: Mask = (length_m < _CROWDED_M) | jitters
    needless[[0, -1]] = False
    return needless


def _averaged(xy: Floats) -> Floats:
    """Replace neighbours by their mean, pair by pair, until the errors have cancelled."""
    weight = np.ones(len(xy))
    while (needless := _needless(xy)).any():
        step = np.arange(len(needless))
        in_run = step - np.maximum.accumulate(np.where(needless, 0, step))
        group = np.r_[0, np.cumsum(in_run % 2 == 0)]
        total = np.bincount(group, weight)
        xy = np.column_stack([np.bincount(group, weight * axis) / total for axis in xy.T])
        weight = total.astype(float)
    return xy
