"""The places at which a pole is tried, and the best for one pole, or for one that replaces two."""

from itertools import combinations

import numpy as np

from pseeds_gis.construction.plane import Points, points_of, share_along, unit, xy_of
from pseeds_gis.construction.poles import staying_cost
from pseeds_gis.construction.roads import Roads
from pseeds_gis.construction.spans import stringing_cost, trouble_along
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import Bools, Floats, Ints
from pseeds_gis.planning.refine.clashes import Surroundings
from pseeds_gis.planning.refine.rehanging import Rehanging
from pseeds_gis.planning.refine.sketch import Move, Sketch
from pseeds_gis.settings.model import Settings

#: Of the places that look cheapest, so many are checked against the ground, and so many priced in full.
SHORTLIST, FINALISTS = 24, 8
#: A move has to save this share of a pole's price.
LEAST_GAIN = 0.05
#: Share of a stay's price put on a pull of one, which leads bends towards straight before they save a stay.
STRAIGHTNESS = 0.15
#: Added to a pull, so that a pole does not end up on the very limit of a stay.
PULL_MARGIN = 0.004
#: A clash weighs this many poles.
CLASH_POLES = 1.5
#: A pole comes no nearer to another than this share of the candidates' spacing, unless it already is.
SPACING_SHARE = 0.6
#: Rings round a place, in metres, each turned against the last.
_RINGS = np.outer(
    np.array([0.8, 2.0, 4.5, 9.0]) * np.exp(0.3j * np.arange(4)), np.exp(0.25j * np.pi * np.arange(8))
)
#: Steps along a straight line, in metres.
_STEPS_M = np.array([0.0, -3.0, 3.0, -7.0, 7.0, -13.0, 13.0])
#: A pole of a street may stand this far behind the verge, which is enough to line it up.
VERGE_DEPTH_M = 1.0


class Spot:
    """A pole, with a neighbour that is to go into it or -1, and the spans that lead away from them."""

    def __init__(self, pole: int, gone: int, sketch: Sketch, terrain: Terrain, settings: Settings) -> None:
        self.pole, self.gone, self.sketch, self.terrain, self.settings = pole, gone, sketch, terrain, settings
        self.own = [pole] if gone < 0 else [pole, gone]
        leaving = [
            (span, node, sketch.other_end(span, node)) for node in self.own for span in sketch.at[node]
        ]
        outward = [row for row in leaving if row[2] not in self.own]
        self.spans, self.held_by, self.neighbours = ([row[k] for row in outward] for k in range(3))
        self.all_spans = sorted({span for span, _, _ in leaving})
        self.ahead = sketch.place[self.neighbours]

    def best_move(self, *, clashing: bool) -> Move | None:
        """The move that saves most, if one saves. A `clashing` spot may also pay to end its clashes."""
        sketch, settings, costs = self.sketch, self.settings, self.settings.costs
        longest_m = sketch.longest_m[self.spans] - 0.01
        if not 0 < len(self.spans) == len(set(self.neighbours)):
            return None
        if (abs(self.ahead[:, None] - self.ahead) > longest_m[:, None] + longest_m).any():
            return None
        places, inset_m = self._places()
        rehanging = Rehanging(self.own, self.neighbours, sketch, self.terrain, settings)
        lengths_m, drops = np.abs(places[:, None] - self.ahead), rehanging.rough_change(places)
        usable = (lengths_m <= longest_m).all(axis=1) & self._keeps_voltage(lengths_m) & np.isfinite(drops)
        if not usable.any():
            return None
        places, drops = places[usable], drops[usable]
        near = Surroundings(self.own, sketch) if clashing else None
        change = self._line_change(places) + costs.pole * (LEAST_GAIN - (self.gone >= 0))
        if near:
            one, other = sketch.place[sketch.ends[self.all_spans].T]
            clashes = near.of_spans(one, other) + near.of_poles(sketch.place[self.own]).sum()
            change -= CLASH_POLES * costs.pole * clashes
        rows = np.argsort(change + drops, kind="stable")[: SHORTLIST * (4 if clashing else 1)]
        rows = rows[(change + drops)[rows] < 0]
        if not len(rows) or not len(rows := rows[self._can_build(places[rows], inset_m)]):
            return None
        near = near or Surroundings(self.own, sketch)
        spacing_m = SPACING_SHARE * settings.graph.min_pole_spacing_m
        rows = rows[~near.crowd(places[rows], sketch.place[self.pole], spacing_m)]
        clashes = near.of_spans(places[rows, None], self.ahead) + near.of_poles(places[rows])
        change[rows] += CLASH_POLES * costs.pole * clashes
        rows = rows[np.argsort((change + drops)[rows], kind="stable")][:FINALISTS]
        if not len(rows := rows[(change + drops)[rows] < 0]):
            return None
        drops, hung_on, walls = rehanging.change(places[rows])
        best = int((change[rows] + drops).argmin())
        if not change[rows[best]] + drops[best] < 0:
            return None
        return Move(self.pole, self.gone, places[rows[best]], rehanging.customers, hung_on[best], walls[best])

    def _places(self) -> tuple[Points, float]:
        """Where the pole might go, and how far inside the verge it may be."""
        sketch = self.sketch
        seeds = sketch.place[self.own]
        if not sketch.free[self.pole]:
            return seeds[:1], 0.0
        beyond = [
            (sketch.place[far], sketch.place[node])
            for node in self.neighbours
            for far in sketch.neighbours(node)
            if far not in self.own
        ]
        return onto_verges(places_near(seeds, self.ahead, beyond), seeds, self.terrain.roads)

    def _keeps_voltage(self, lengths_m: Floats) -> Bools:
        """Whether spans of these lengths leave the customers here, and beyond each span, their voltage."""
        sketch, spans = self.sketch, np.array(self.spans)
        more_pct = (lengths_m - abs(sketch.place[self.held_by] - self.ahead)) * sketch.fall_pct_m[spans]
        feeds = spans == sketch.feeder[self.pole]
        here_pct = more_pct[:, feeds].sum(axis=1)
        beyond_pct = here_pct[:, None] + more_pct
        if self.gone >= 0 and sketch.feeder[self.gone] >= 0:
            saved_pct = abs(np.diff(sketch.place[self.own])) * sketch.fall_pct_m[sketch.feeder[self.gone]]
            beyond_pct -= saved_pct * np.equal(self.held_by, self.gone)
        fed_from_here = sketch.feeder[self.neighbours] == spans
        headroom_pct = np.where(fed_from_here, sketch.headroom_pct[self.neighbours], np.inf)
        served = [k for node in self.own for k in sketch.served[node]]
        keeps_here = here_pct <= sketch.customer_headroom_pct[served].min(initial=np.inf) / 2 + 1e-9
        return np.asarray(keeps_here & (beyond_pct <= headroom_pct).all(axis=1))

    def _line_change(self, places: Points) -> Floats:
        """What the spans, and the stays here and at the neighbours, cost more than now."""
        sketch, costs = self.sketch, self.settings.costs
        start, end = sketch.place[sketch.ends[self.all_spans].T]
        spans = np.array(self.all_spans + self.spans * len(places))
        start = np.concatenate([start, np.repeat(places, len(self.spans))])
        end = np.concatenate([end, np.tile(self.ahead, len(places))])
        roads = self.terrain.roads
        cost = stringing_cost(start, end, sketch.price_m[spans], sketch.lines[spans], roads, costs)
        now = len(self.all_spans)
        change = cost[now:].reshape(len(places), -1).sum(axis=1) - cost[:now].sum()
        return np.asarray(change + self._stay_change(places) if self.settings.construction.stays else change)

    def _stay_change(self, places: Points) -> Floats:
        sketch, pulling = self.sketch, self.sketch.overhead[self.spans]
        poles = self.neighbours + self.own
        pull, spans = (np.array(values) for values in zip(*map(sketch.pull, poles), strict=True))
        now = self._stay_cost(poles, pull, spans).sum()
        headings = unit(self.ahead - places[:, None]) * pulling
        turned = unit(self.ahead - sketch.place[self.held_by]) * pulling - headings
        count = len(self.neighbours)
        then = np.column_stack([pull[:count] + turned, headings.sum(axis=1)])
        spans[count] = pulling.sum()
        return np.asarray(self._stay_cost(poles[: count + 1], then, spans[: count + 1]).sum(axis=1) - now)

    def _stay_cost(self, poles: list[int], pull: Points, spans: Ints) -> Floats:
        cost = staying_cost(pull, self.settings, np.where(spans > 1, PULL_MARGIN, 0.0), STRAIGHTNESS)
        return np.asarray(cost * self.sketch.stayed[poles])

    def _can_build(self, places: Points, inset_m: float) -> Bools:
        """Whether a pole can stand at each place and hold its spans, and a street's spans follow it."""
        terrain, clear = self.terrain, np.ones(len(places), dtype=bool)
        if self.sketch.free[self.pole]:
            clear = terrain.is_free(xy_of(places), inset_m) & ~terrain.roads.is_buried(xy_of(places))
        start, end = np.broadcast_arrays(places[clear, None], self.ahead)
        fails = (terrain.span_cost(xy_of(start), xy_of(end)) != 0).reshape(start.shape)
        if terrain.roads.on_verge and (on_street := self.sketch.on_street[self.spans]).any():
            offset_m = terrain.roads.frontage(xy_of((start + end) / 2))[1]
            fails |= on_street & np.isnan(offset_m).reshape(start.shape)
        if terrain.footprints.reach_m and (primary := self.sketch.primary[self.spans]).any():
            # The primary comes no nearer to the walls than the conductor that it has there allows.
            tips = np.vstack([self.sketch.place[self.held_by], start])[:, primary], self.ahead[primary]
            trouble = trouble_along(*tips, terrain.footprints, self.settings)
            fails[:, primary] |= trouble[1:] > trouble[0]
        clear[clear] = ~fails.any(axis=1)
        return clear


def places_near(seeds: Points, neighbours: Points, beyond: list[tuple[complex, complex]]) -> Points:
    """Round the seeds, in line between two neighbours, and in line with the spans `beyond` a neighbour."""
    between = seeds[0] + (seeds[-1] - seeds[0]) * np.linspace(0, 1, 4 * len(seeds) - 3)
    middle = between[len(between) // 2]
    found = [between, (middle + _RINGS).ravel()]
    if lines := [*combinations(neighbours.tolist(), 2), *beyond]:
        start, end = np.array(lines).T
        foot = start + (end - start) * share_along(middle, start, end)
        found += [(foot[:, None] + unit(end - start)[:, None] * _STEPS_M).ravel(), (start + end) / 2]
    return np.concatenate(found)


def onto_verges(places: Points, seeds: Points, roads: Roads) -> tuple[Points, float]:
    """If a seed is on a verge, the nearest place on one to each place, and a few across the street.

    Also how far inside the verge they may be, which is no further than the seeds are.
    """
    if not roads.on_verge:
        return places, 0.0
    both = np.concatenate([seeds, places])
    centre_xy, offset_m = roads.frontage(xy_of(both))
    centre = points_of(centre_xy)
    insets_m = (offset_m - abs(both - centre))[: len(seeds)]
    if not (insets_m > -VERGE_DEPTH_M - 0.01).any():
        return places, 0.0
    inset_m, beside = max(float(np.nanmax(insets_m)), 0.0), ~np.isnan(offset_m)
    centre, offset_m, aside = centre[beside], offset_m[beside], (both - centre)[beside]
    nearest_m = np.maximum(offset_m - inset_m, roads.least_m)
    aside = unit(aside) * np.clip(abs(aside), nearest_m, offset_m + VERGE_DEPTH_M)
    return np.concatenate([centre + aside, (centre - aside)[::6]]), inset_m
