"""Where a pole can stand on each side of a street's stations."""

from itertools import product

import numpy as np
import shapely

from pseeds_gis.construction.roads import SPARE_M
from pseeds_gis.graph.layout import Layout
from pseeds_gis.graph.streets.runs import Rank, Runs, Stations
from pseeds_gis.network.arrays import Bools, Floats, Ints, distances, segments

SIDES = (1.0, -1.0)
#: How far inside the verge a pole may come, step by step, where the houses leave no room.
INSETS_M = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 30.0)
#: A side that needs this much more inset than the other is left to the other.
WORSE_M = 0.6
#: How far a pole may move along the street: away from a junction, and either way elsewhere.
SET_BACKS_M = (3.0, 4.0, 5.0, 5.8, 6.5, 7.5, 9.0, 11.0, 13.0, 16.0, 20.0)
SHIFTS_M = (0.0, 1.5, -1.5, 3.0, -3.0, 5.0, -5.0, 7.5, -7.5)
#: Inside a bend, the verge is further from the vertex than from the centre line.
MITRES = (1.0, 1.06, 1.2, 1.45)
#: A street's heading is taken over this much to either side, which halves the angle of a bend.
HEADING_M = 1.5
#: Room for the difference between a trial line and the span that is built.
TRIAL_MARGIN_M = 0.1
#: How often a stretch whose span would touch houses on both sides is halved.
HALVINGS = 2


def _frames(runs: Runs, run: Ints, along_m: Floats, layout: Layout) -> tuple[Floats, Floats, Floats]:
    """Points of the centre line, the unit vector to their left, and the distance of the verge."""
    length_m = shapely.length(runs.lines[run])
    behind, centre, ahead = (
        runs.xy_at(run, np.clip(along_m + step_m, 0, length_m)) for step_m in (-HEADING_M, 0, HEADING_M)
    )
    left = (ahead - behind)[:, ::-1] * [-1, 1] / np.maximum(distances(behind, ahead), 1e-9)[:, None]
    return centre, left, layout.terrain.roads.frontage(centre)[1]


def _inward(stations: Stations) -> Floats:
    """1 at the start of a run, -1 at its end, and 0 between."""
    first, last = (np.diff(stations.run, **{edge: -1}) != 0 for edge in ("prepend", "append"))
    return np.asarray(first.astype(float) - last)


def _span_insets_m(stations: Stations, runs: Runs, layout: Layout) -> Floats:
    """Per gap and side, the least inset at which a span clears the houses; infinite if there is none."""
    terrain, gaps = layout.terrain, stations.gaps()
    set_back_m = np.minimum(SET_BACKS_M[2], shapely.length(runs.lines[stations.run]) / 2)
    along_m = stations.along_m + np.where(stations.rank == Rank.JUNCTION, _inward(stations) * set_back_m, 0)
    centre, left, offset_m = _frames(runs, stations.run, along_m, layout)
    insets_m = np.full((len(gaps), 2), np.inf)
    for inset_m in INSETS_M:
        gap, side = np.nonzero(np.isinf(insets_m))
        aside = left * np.fmax(offset_m - inset_m, terrain.roads.least_m)[:, None]
        sign = np.take(SIDES, side)[:, None]
        lines = segments(*(centre[rows] + sign * aside[rows] for rows in (gaps[gap], gaps[gap] + 1)))
        clear = ~terrain.footprints.within(lines, terrain.clearance_m + TRIAL_MARGIN_M)
        insets_m[gap[clear], side[clear]] = inset_m
    return insets_m


def with_insets(stations: Stations, runs: Runs, layout: Layout) -> tuple[Stations, Floats]:
    """The stations, with more where spans need them, and how far inside each verge their spans need them."""
    for halving in range(HALVINGS + 1):
        gaps, insets_m = stations.gaps(), _span_insets_m(stations, runs, layout)
        blocked = np.isinf(insets_m).all(axis=1) & (np.diff(stations.along_m)[gaps] > 2.1 * layout.spacing_m)
        tight = gaps[blocked & ((stations.pole[gaps] < 0) | (stations.pole[gaps + 1] < 0))]
        if halving == HALVINGS or not len(tight):
            break
        middle_m = (stations.along_m[tight] + stations.along_m[tight + 1]) / 2
        stations = stations.plus(stations.run[tight], middle_m, -1, Rank.FILLER)
    insets_m[np.isinf(insets_m) | _is_worse_side(insets_m, layout)] = 0.0
    at_station = np.zeros((len(stations.run), 2))
    at_station[gaps] = insets_m
    at_station[gaps + 1] = np.maximum(at_station[gaps + 1], insets_m)
    return stations, at_station


def _is_worse_side(insets_m: Floats, layout: Layout) -> Bools:
    """Sides that would put a pole in the carriageway, well further than the other side would."""
    return np.asarray((insets_m > layout.rules.verge_m + 0.01) & (insets_m > insets_m[:, ::-1] + WORSE_M))


def verge_places(stations: Stations, insets_m: Floats, runs: Runs, layout: Layout) -> Floats:
    """Shape (stations, sides, 2): where the pole stands; NaN where none can, or a given pole does."""
    count, terrain = len(stations.run), layout.terrain
    places, used_m = np.full((count, 2, 2), np.nan), np.full((count, 2), np.inf)
    length_m, inward = shapely.length(runs.lines[stations.run]), _inward(stations)
    at_junction = stations.rank == Rank.JUNCTION
    for rows, shifts_m, mitres in ((at_junction, SET_BACKS_M, MITRES[:1]), (~at_junction, SHIFTS_M, MITRES)):
        rows = np.flatnonzero(rows & (stations.pole < 0))
        heading = np.where(at_junction[rows], inward[rows], 1.0)
        along_m = np.clip(stations.along_m[rows] + np.outer(shifts_m, heading), 0, length_m[rows])
        frames = [_frames(runs, stations.run[rows], along, layout) for along in along_m]
        # A metre further into the street is as bad as several along it.
        trials = product(INSETS_M, range(len(shifts_m)), mitres)
        for more_m, shift, mitre in sorted(trials, key=lambda trial: 4 * trial[0] + abs(shifts_m[trial[1]])):
            room_m = frames[shift][2][:, None] - insets_m[rows] - terrain.roads.least_m
            # Once a pole is as near the centre line as it may be, more inset is the same trial again.
            untried = room_m > max([step for step in INSETS_M if step < more_m], default=-np.inf)
            row, side = np.nonzero(np.isinf(used_m[rows]) & untried)
            if not len(row):
                continue
            centre, left, offset_m = (values[row] for values in frames[shift])
            aside_m = np.fmax(offset_m - insets_m[rows[row], side] - more_m, terrain.roads.least_m)
            xy = centre + left * (np.take(SIDES, side) * aside_m * mitre)[:, None]
            inset_m = np.fmax(offset_m - aside_m, 0)
            free = terrain.is_free(xy, inset_m + SPARE_M)
            places[rows[row[free]], side[free]], used_m[rows[row[free]], side[free]] = xy[free], inset_m[free]
    places[_is_worse_side(used_m, layout)] = np.nan
    return places
