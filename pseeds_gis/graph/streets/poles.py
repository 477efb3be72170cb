"""Poles and spans along the streets."""

import geopandas as gpd
import numpy as np
import shapely
from shapely import STRtree

from pseeds_gis.graph.layout import Kind, Layout, Origin
from pseeds_gis.graph.streets.noding import CentreLines
from pseeds_gis.graph.streets.runs import Rank, Runs, Stations, report_blocked, runs_of, street_at
from pseeds_gis.graph.streets.verge import add_verge_lines, overhang_m, steps_for_drops
from pseeds_gis.network.arrays import Floats, Ints, coarse, distances, points_at, ranks
from pseeds_gis.network.rows import best_of
from solver.graphs import degrees


def add_street_poles(
    network: CentreLines, streets: gpd.GeoDataFrame, customers: Floats, layout: Layout, layer: str
) -> None:
    """Put the given poles on their streets, fill the gaps with candidates, and span neighbours."""
    if not len(network.edges):
        return
    runs = runs_of(network)
    layout.allow(shapely.length(runs.lines).sum() / layout.step_m, layer)
    stations = _with_ends(_given_stations(runs, layout), runs, network, layout)
    stations = _with_fillers(_with_bends(stations, runs, layout), runs, customers, layout)
    if layout.terrain.roads.on_verge:
        add_verge_lines(stations, runs, streets, layout, layer)
        return
    stations = _placed(stations, runs, layout)
    # Sharing a pole, or stepping out of a footprint, can stretch a span past the limit.
    gaps = stations.gaps()
    gaps = gaps[distances(*layout.xy[stations.pole[[gaps, gaps + 1]]]) > layout.max_span_m]
    gaps = np.intersect1d(gaps, _open_gaps(stations, layout))
    middle_m = (stations.along_m[gaps] + stations.along_m[gaps + 1]) / 2
    stations = _placed(stations.plus(stations.run[gaps], middle_m, -1, Rank.FILLER), runs, layout)
    _span(stations, runs, streets, layout, layer)


def _given_stations(runs: Runs, layout: Layout) -> Stations:
    """Each given pole on the nearest run."""
    poles = np.flatnonzero(layout.given)
    points = points_at(layout.xy[poles])
    point, run = STRtree(runs.lines).query(points, "dwithin", layout.settings.pole_to_street_m)
    best = best_of(point, coarse(shapely.distance(points[point], runs.lines[run])), run)
    point, run = point[best], run[best]
    none = np.empty(0, dtype=np.int64)
    along_m = shapely.line_locate_point(runs.lines[run], points[point])
    return Stations(none, np.empty(0), none, none).plus(run, along_m, poles[point], Rank.FILLER)


def _with_ends(given: Stations, runs: Runs, network: CentreLines, layout: Layout) -> Stations:
    """Add both ends of every run, held by a given pole where one can stand for the junction."""
    every, length_m = np.arange(len(runs.lines)), shapely.length(runs.lines)
    run, vertex = np.r_[every, every], runs.ends.T.ravel()
    first, last = np.searchsorted(given.run, every), np.searchsorted(given.run, every, "right") - 1
    closest = np.r_[given.pole, -1][np.where(np.tile(first <= last, 2), np.r_[first, last], -1)]
    step_m = np.minimum(layout.step_m, length_m)
    onward = runs.xy_at(run, np.r_[step_m, length_m - step_m])
    holder = _junction_poles(network.xy, vertex, closest, onward, layout)
    rank = np.where(degrees(len(network.xy), runs.ends)[vertex] > 2, Rank.JUNCTION, Rank.END)
    # Just outside the run, so that they sort round a given pole that is level with an end.
    return given.plus(run, np.r_[np.full(len(every), -1e-6), length_m + 1e-6], holder[vertex], rank)


def _junction_poles(xy: Floats, vertex: Ints, closest: Ints, onward: Floats, layout: Layout) -> Ints:
    """Per vertex, the given pole that makes a new one needless, or -1. The other arguments are per arm.

    The nearest pole of any arm will do if it is at the junction, or has a clear span into every arm.
    """
    holder = np.full(len(xy), -1)
    if not (closest >= 0).any():
        return holder
    gap_m = np.where(closest >= 0, distances(layout.xy[closest], xy[vertex]), np.inf)
    near = gap_m <= layout.max_span_m
    best = np.flatnonzero(near)[best_of(vertex[near], coarse(gap_m[near]), closest[near])]
    best = best[gap_m[best] <= max(0.6 * layout.max_span_m, layout.spacing_m)]
    holder[vertex[best]] = closest[best]
    arm = np.flatnonzero((holder[vertex] >= 0) & (holder[vertex] != closest))
    start = layout.xy[holder[vertex[arm]]]
    end = np.where(near[arm, None], layout.xy[closest[arm]], onward[arm])
    fails = np.isinf(layout.terrain.span_cost(start, end))
    beside = distances(start, xy[vertex[arm]]) <= layout.settings.pole_to_street_m
    fails |= ~beside & (~near[arm] | (distances(start, end) > layout.max_span_m))
    holder[vertex[arm[fails]]] = -1
    # A street that runs on past its last pole may have customers there.
    dead_end = np.bincount(vertex, minlength=len(xy))[vertex[best]] == 1
    holder[vertex[best[dead_end & (gap_m[best] > layout.settings.pole_to_street_m)]]] = -1
    return holder


def _open_gaps(stations: Stations, layout: Layout) -> Ints:
    """Gaps that are not simply one span between given poles."""
    gaps = stations.gaps()
    ends = np.column_stack([stations.pole[gaps], stations.pole[gaps + 1]])
    held = np.flatnonzero((ends >= 0).all(axis=1))
    ends, along_m = ends[held], np.diff(stations.along_m)[gaps[held]]
    direct = (layout.lengths_m(ends) <= layout.longest_m(ends)) & (along_m <= 1.5 * layout.max_span_m)
    direct &= np.isfinite(layout.span_cost(ends, Kind.STREET))
    direct |= layout.is_spanned(ends)
    return np.delete(gaps, held[direct])


def _with_bends(stations: Stations, runs: Runs, layout: Layout) -> Stations:
    straightened = shapely.simplify(runs.lines, layout.settings.max_offset_m)
    corners, run = shapely.get_coordinates(straightened, return_index=True)
    inner = np.r_[False, run[1:] == run[:-1]] & np.r_[run[1:] == run[:-1], False]
    run = run[inner]
    along_m = shapely.line_locate_point(runs.lines[run], points_at(corners[inner]))
    needed = np.isin(stations.before(run, along_m), _open_gaps(stations, layout))
    return stations.plus(run[needed], along_m[needed], -1, Rank.BEND)


def _with_fillers(stations: Stations, runs: Runs, customers: Floats, layout: Layout) -> Stations:
    gaps = _open_gaps(stations, layout)
    beyond_m = overhang_m(stations, runs, layout)
    start_m, end_m = stations.along_m[gaps], stations.along_m[gaps + 1]
    length_m = end_m - start_m + beyond_m[gaps] + beyond_m[gaps + 1]
    steps = steps_along(length_m, layout)
    if layout.terrain.roads.on_verge:
        steps = np.maximum(steps, steps_for_drops(stations, runs, customers, layout)[gaps])
    gap = np.repeat(np.arange(len(gaps)), steps - 1)
    along_m = (start_m - beyond_m[gaps])[gap] + length_m[gap] * (ranks(gap) + 1) / steps[gap]
    inside = (along_m > start_m[gap]) & (along_m < end_m[gap])
    return stations.plus(stations.run[gaps[gap]][inside], along_m[inside], -1, Rank.FILLER)


def steps_along(length_m: Floats, layout: Layout) -> Ints:
    """Into how many even steps candidates divide each length: the fewest spans, each cut alike."""
    per_span = layout.settings.poles_per_span
    spans = np.maximum(np.ceil(length_m / (layout.step_m * per_span)), 1)
    cuts = np.clip(np.floor(length_m / spans / (1.01 * layout.spacing_m)), 1, per_span)
    return np.asarray(spans * cuts, dtype=np.int64)


def _placed(stations: Stations, runs: Runs, layout: Layout) -> Stations:
    """The stations where a pole can stand, each with its pole. Those that crowd share one."""
    rows = np.flatnonzero(stations.pole < 0)
    rank = np.where(runs.raised[stations.run] & (stations.rank >= Rank.BEND), Rank.RAISED, stations.rank)
    rows = rows[np.argsort(rank[rows], kind="stable")]
    xy = runs.xy_at(stations.run[rows], np.maximum(stations.along_m[rows], 0))
    xy, free = layout.terrain.nudge(xy, layout.settings.max_span_m / 6)
    rows, pole = rows[free], stations.pole.copy()
    found, is_new = layout.find_or_add_poles(xy[free], layout.spacing_m, Origin.STREET)
    # Sharing a pole with the street below would join a bridge to it.
    pole[rows] = np.where(is_new | (rank[rows] != Rank.RAISED), found, -1)
    return Stations(stations.run, stations.along_m, pole, stations.rank).only(pole >= 0)


def _span(stations: Stations, runs: Runs, streets: gpd.GeoDataFrame, layout: Layout, layer: str) -> None:
    gaps = stations.gaps()
    gaps = gaps[stations.pole[gaps] != stations.pole[gaps + 1]]
    ends, run = np.column_stack([stations.pole[gaps], stations.pole[gaps + 1]]), stations.run[gaps]
    middle = runs.xy_at(run, np.maximum(stations.along_m[gaps] + stations.along_m[gaps + 1], 0) / 2)
    street = street_at(middle, streets, layout)
    blocked = np.isinf(layout.span_cost(ends, Kind.STREET))
    too_long = layout.lengths_m(ends) > layout.longest_m(ends)
    usable = ~blocked & ~too_long
    factor = streets["cost_factor"].to_numpy()[street]
    new = ~layout.is_spanned(ends)
    layout.add_spans(ends[usable], Kind.STREET, factor=factor[usable], raised=runs.raised[run[usable]])
    _uncross(layout)
    report_blocked(middle[blocked & new], streets, layout, layer)


def _uncross(layout: Layout) -> None:
    """Of two spans that cross away from a pole, drop the new or the longer one."""
    lines, spans = layout.lines(), layout.spans
    pairs = STRtree(lines).query(lines, "crosses").T
    pairs = pairs[~spans["raised"][pairs].any(axis=1)]
    cost = np.where(spans["kind"] == Kind.BASE, -1, coarse(layout.lengths_m()))
    place = np.argsort(np.argsort(cost, kind="stable"))
    pairs = pairs[(place[pairs[:, 0]] < place[pairs[:, 1]]) & (cost[pairs[:, 1]] >= 0)]
    kept = np.ones(len(spans), dtype=bool)
    for better, worse in pairs[np.argsort(place[pairs[:, 1]], kind="stable")].tolist():
        kept[worse] &= not kept[better]
    layout.spans = spans[kept]
