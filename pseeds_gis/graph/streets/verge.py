"""Candidate poles on both verges of the streets, with spans along each verge and across.

The poles of one station, or of one junction, form a group. Spans join the poles of neighbouring groups, so a
line can keep to either verge, cross square at a group, or cross at a slant between two.
"""

from collections import defaultdict

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.clashes import SPAN_GAP_M
from pseeds_gis.graph.layout import Kind, Layout, Origin
from pseeds_gis.graph.streets.runs import Rank, Runs, Stations, report_blocked, street_at
from pseeds_gis.graph.streets.verge_places import verge_places, with_insets
from pseeds_gis.network.arrays import Bools, Floats, Ints, edge_keys, mask_of, nearest, segments
from solver.points import leaders

#: Places this near are one pole, and no span is shorter than the second.
SAME_POLE_M, SHORTEST_SPAN_M = 1.5, 3.5
#: Stations are close enough for this many lines to take all the drops of their street.
LINES = 1.25
#: What a span gains by keeping to the outside of a bend, as a share of the verge's distance.
BEND_OVERHANG = 0.4


def overhang_m(stations: Stations, runs: Runs, layout: Layout) -> Floats:
    """How far beyond its station a span may have to reach: to the far corner of a junction, say."""
    if not layout.terrain.roads.on_verge:
        return np.zeros(len(stations.run))
    offset_m = np.nan_to_num(layout.terrain.roads.frontage(_centres(stations, runs))[1])
    cases = [stations.pole >= 0, stations.rank == Rank.JUNCTION, stations.rank == Rank.BEND]
    return np.select(cases, [0.0, offset_m + layout.rules.corner_m, BEND_OVERHANG * offset_m], 0.0)


def steps_for_drops(stations: Stations, runs: Runs, customers: Floats, layout: Layout) -> Ints:
    """Per station, the steps to the next that give the customers in between room on poles of the verge."""
    points = np.asarray(shapely.points(customers))
    tree = shapely.STRtree(runs.lines)
    who, run = tree.query_nearest(points, max_distance=layout.settings.max_drop_m, all_matches=False)
    gap = stations.before(run, shapely.line_locate_point(runs.lines[run], points[who]))
    needed = np.bincount(gap, minlength=len(stations.run)) / (LINES * layout.settings.max_drops_per_pole)
    fit = np.diff(stations.along_m, append=0) // (1.3 * layout.spacing_m)
    return np.asarray(np.minimum(np.ceil(needed), fit), dtype=np.int64)


def _centres(stations: Stations, runs: Runs) -> Floats:
    return runs.xy_at(stations.run, np.maximum(stations.along_m, 0))


def add_verge_lines(
    stations: Stations, runs: Runs, streets: gpd.GeoDataFrame, layout: Layout, layer: str
) -> None:
    """Add the poles of the stations that no given pole stands for, and the spans between all of them."""
    stations, insets_m = with_insets(_uncrowded(stations, runs, layout), runs, layout)
    places, centre = verge_places(stations, insets_m, runs, layout), _centres(stations, runs)
    station, side = np.nonzero(~np.isnan(places[:, :, 0]))
    first = len(layout.poles)
    poles = layout.find_or_add_poles(places[station, side], SAME_POLE_M, Origin.STREET)[0]
    group = _groups(stations, centre, runs, layout)
    dead_end = (stations.rank == Rank.END) & (np.bincount(group)[group] == 1)
    layout.poles["last"][poles[dead_end[station] & (poles >= first)]] = True
    held = np.flatnonzero(stations.pole >= 0)
    members = pd.DataFrame({"group": group[np.r_[station, held]], "pole": np.r_[poles, stations.pole[held]]})
    members = members.drop_duplicates()
    kept = np.isin(group, members["group"])
    links = _links(stations.only(kept), group[kept], centre[kept], runs, layout)
    spans = _spans(links, members, layout)
    twins = _twins(spans, layout)
    lost = links[(links["step"] == 1) & ~links.index.isin(spans["link"]) & (links["from"] != links["to"])]
    report_blocked(lost[["x", "y"]].to_numpy(), streets, layout, layer)
    spans = spans[~twins[spans[["one", "other"]].to_numpy()].any(axis=1)]
    spans = spans[~_passes_pole(spans[["one", "other"]].to_numpy(), layout)]
    factor = streets["cost_factor"].to_numpy()[street_at(spans[["x", "y"]].to_numpy(), streets, layout)]
    layout.add_spans(spans[["one", "other"]].to_numpy(), Kind.STREET, factor=factor, raised=spans["raised"])
    layout.withdraw((layout.degrees() == 0) & (np.arange(len(layout.poles)) >= first))


def _uncrowded(stations: Stations, runs: Runs, layout: Layout) -> Stations:
    """Give a station the given pole that is near it, and leave out those too near a better one of the run."""
    given = np.flatnonzero(layout.given)
    gap_m, closest = nearest(_centres(stations, runs), layout.xy[given])
    near = (stations.pole < 0) & (gap_m <= layout.spacing_m)
    pole = stations.pole.copy()
    pole[near] = given[closest[near]]
    order = np.argsort(np.where(pole >= 0, -1, stations.rank), kind="stable")
    on_run = np.column_stack([stations.along_m, stations.run * 2 * layout.spacing_m])[order]
    leads = mask_of(order[leaders(on_run, layout.spacing_m) == np.arange(len(order))], len(order))
    kept = leads | (pole >= 0) | (stations.rank <= Rank.END)
    return Stations(stations.run, stations.along_m, pole, stations.rank).only(kept)


def _groups(stations: Stations, centre: Floats, runs: Runs, layout: Layout) -> Ints:
    """A number for each station, which the ends of runs at one junction share."""
    group = np.arange(len(centre))
    ends = np.flatnonzero((stations.rank <= Rank.END) & (stations.pole < 0))
    group[ends] = ends[leaders(centre[ends], layout.spacing_m)]
    return group


def _links(stations: Stations, group: Ints, centre: Floats, runs: Runs, layout: Layout) -> pd.DataFrame:
    """The pairs of groups to span: each with itself, with the next, and with the one after if in line."""
    parts = []
    for step in range(3):
        one = np.flatnonzero(stations.run[step:] == stations.run[: len(group) - step])
        if step == 0:
            one = one[np.unique(group, return_index=True)[1]]
        if step == 2:
            chords = segments(centre[one], centre[one + 2])
            passed_m = shapely.distance(chords, shapely.points(centre[one + 1]))
            in_line = (passed_m <= layout.settings.max_offset_m) & (stations.pole[one + 1] < 0)
            # A cable that passed a pillar would pay again for the trench beside it.
            one = one[in_line & ~layout.terrain.roads.is_buried(centre[one + 1])]
        run, other = stations.run[one], one + step
        x, y = runs.xy_at(run, np.maximum(stations.along_m[one] + stations.along_m[other], 0) / 2).T
        columns = {"from": group[one], "to": group[other], "x": x, "y": y, "raised": runs.raised[run]}
        at_junction = (stations.rank[one] == Rank.JUNCTION) | (stations.rank[other] == Rank.JUNCTION)
        parts.append(pd.DataFrame({**columns, "step": step, "at_junction": at_junction}))
    return pd.concat(parts, ignore_index=True)


def _spans(links: pd.DataFrame, members: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The spans of each link that can be built, and that cross no more streets than they must."""
    roads, spans = layout.terrain.roads, links.reset_index(names="link")
    for group, pole in (("from", "one"), ("to", "other")):
        spans = spans.merge(members.set_axis([group, pole], axis=1), on=group)
    ends = spans[["one", "other"]].to_numpy()
    length_m, given = layout.lengths_m(ends), layout.given[ends].all(axis=1)
    usable = (length_m <= layout.longest_m(ends)) & ((length_m >= SHORTEST_SPAN_M) | given)
    usable &= (spans["step"] > 0).to_numpy() | (ends[:, 0] < ends[:, 1])
    usable[usable] = np.isfinite(layout.span_cost(ends[usable], Kind.STREET))
    start, end = layout.tips(ends[usable])
    spans = spans[usable].assign(crossings=roads.crossings(start, end))
    fewest = spans.groupby("link")["crossings"].transform("min")
    # A trench crosses square, and only an overhead line may slant.
    may_cross = (spans["step"] == 0) | ~(roads.is_buried(start) | roads.is_buried(end))
    kept: pd.DataFrame = spans[spans["crossings"] <= np.maximum(fewest * (spans["step"] < 2), may_cross)]
    return kept


def _passes_pole(ends: Ints, layout: Layout) -> Bools:
    """Spans that brush a pole through which two others lead. A plan could hang all three side by side."""
    tree = shapely.STRtree(layout.points())
    span, pole = tree.query(layout.lines(ends), "dwithin", SPAN_GAP_M)
    legs = [np.isin(edge_keys(np.column_stack([tip, pole])), edge_keys(ends)) for tip in ends[span].T]
    return mask_of(span[legs[0] & legs[1]], len(ends))


def _twins(spans: pd.DataFrame, layout: Layout) -> Bools:
    """Of two poles on one corner, the one that leads nowhere that the other does not lead as well."""
    reach: defaultdict[int, dict[int, int]] = defaultdict(dict)
    onward = spans[(spans["step"] == 1) & (spans["from"] != spans["to"])]
    group_of: dict[int, int] = {}
    for pole, own, group in (("one", "from", "to"), ("other", "to", "from")):
        ways = onward.groupby([pole, group])["crossings"].min().reset_index()
        for at, goal, fewest in ways.to_numpy().tolist():
            reach[at][goal] = fewest
        at_junction = spans[spans["at_junction"] & (spans["step"] == 0)]
        group_of |= dict(zip(at_junction[pole], at_junction[own], strict=True))
    members = pd.DataFrame({"pole": list(group_of), "group": list(group_of.values())}, dtype=np.int64)
    pairs = members.merge(members, on="group")[["pole_x", "pole_y"]].to_numpy()
    pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & ~layout.given[pairs[:, 0]]]
    pairs = pairs[layout.terrain.roads.crossings(*layout.tips(pairs)) == 0]
    spare = np.zeros(len(layout.poles), dtype=bool)
    for pole, twin in sorted(pairs.tolist()):
        if not spare[twin] and all(reach[twin].get(goal, np.inf) <= n for goal, n in reach[pole].items()):
            spare[pole] = True
    return spare
