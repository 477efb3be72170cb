"""The drops of a pole that moves: each follows it, or goes to a neighbouring pole of its circuit."""

import numpy as np
import shapely

from pseeds_gis.construction.plane import Points, points_of, xy_of
from pseeds_gis.construction.spans import drop_crossing_cost
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import Floats, Ints, points_at
from pseeds_gis.planning.refine.sketch import Sketch
from pseeds_gis.settings.model import Settings
from solver.assignment import assign

#: A drop may get this much shorter by ending at another point of the wall.
WALL_SLACK_M = 2.0
#: A customer with less headroom than this gets no longer drop, and no other pole.
TIGHT_PCT = 0.12


class Rehanging:
    """The customers of the `own` poles, of which the first stays."""

    def __init__(
        self, own: list[int], neighbours: list[int], sketch: Sketch, terrain: Terrain, settings: Settings
    ) -> None:
        self.own, self.sketch, self.terrain, self.costs = own, sketch, terrain, settings.costs
        self.avoid_roofs = settings.construction.avoid_roofs
        self.customers = who = np.array([k for node in own for k in sketch.served[node]], dtype=np.int64)
        self.hosts = [n for n in neighbours if sketch.circuit[n] == sketch.circuit[own[0]] and sketch.room(n)]
        self.room = [int(sketch.max_drops[own[0]]), *map(sketch.room, self.hosts)]
        self.now_m = abs(sketch.walls[who] - sketch.place[sketch.hung_on[who]])
        self.tight = sketch.customer_headroom_pct[who] < TIGHT_PCT
        self.longest_m = np.maximum(self.now_m + 1e-6, (settings.graph.max_drop_m - 0.01) * ~self.tight)

    def rough_change(self, places: Points) -> Floats:
        """In the cable's price, if each drop ends where it does and takes the nearest pole in reach."""
        walls = self.sketch.walls[self.customers]
        if len(walls) > sum(self.room):
            return np.full(len(places), np.inf)
        other_m = abs(walls[:, None] - self.sketch.place[self.hosts]).min(axis=1, initial=np.inf)
        length_m = np.minimum(abs(places[:, None] - walls), np.where(self.tight, np.inf, other_m))
        within = (length_m <= self.longest_m + WALL_SLACK_M * ~self.tight).all(axis=1)
        return np.where(within, self.costs.drop_m * (length_m.sum(axis=1) - self.now_m.sum()), np.inf)

    def change(self, places: Points) -> tuple[Floats, Ints, Points]:
        """Per place: what the drops cost more than now, and each one's pole and point of the wall."""
        sketch, who, count = self.sketch, self.customers, len(places)
        if not len(who):
            return np.zeros(count), np.empty((count, 0), dtype=np.int64), np.empty((count, 0), dtype=complex)
        cost, walls = self._offers(np.concatenate([places, sketch.place[self.hosts + self.own]]))
        hosts, each = np.arange(count, count + len(self.hosts)), np.arange(len(who))
        now = cost[count + len(hosts) + (sketch.hung_on[who] != self.own[0]), each]
        lacks_phase = (sketch.customer_phases[who] & ~sketch.phases[self.hosts][:, None]) > 0
        cost[hosts] += np.where(lacks_phase | self.tight, np.inf, 0.0)
        rows, fits = np.zeros((count, len(who)), dtype=np.int64), np.zeros(count, dtype=bool)
        for place in range(count):
            choices = np.array([place, *hosts])
            picked = assign(cost[choices], self.room)
            rows[place], fits[place] = choices[picked], picked.min() >= 0
        change = np.where(fits, cost[rows, each].sum(axis=1) - now[np.isfinite(now)].sum(), np.inf)
        return change, np.array([self.own[0]] * count + self.hosts)[rows], walls[rows, each]

    def _offers(self, origins: Points) -> tuple[Floats, Points]:
        """From each origin to each customer: the price, and the nearest point of the wall or else today's."""
        sketch, terrain, who = self.sketch, self.terrain, self.customers
        lines = shapely.shortest_line(points_at(xy_of(origins))[:, None], sketch.shapes[who])
        walls = points_of(shapely.get_coordinates(lines)[1::2])
        start, customer = np.repeat(origins, len(who)), np.tile(who, len(origins))
        longest_m, today = np.tile(self.longest_m, len(origins)), sketch.walls[customer]
        rows, over_roof = np.flatnonzero(abs(walls - start) <= longest_m), np.zeros(len(walls), dtype=bool)
        over_roof[rows] = terrain.footprints.over_roof(xy_of(start[rows]), xy_of(walls[rows]))
        if len(again := np.flatnonzero(over_roof & (abs(today - start) <= longest_m))):
            again = again[~terrain.footprints.over_roof(xy_of(start[again]), xy_of(today[again]))]
            walls[again], over_roof[again] = today[again], False
        rows = rows[~over_roof[rows] | sketch.over_roof[customer[rows]]]
        tips = xy_of(start[rows]), xy_of(walls[rows])
        price = self.costs.drop_m * abs(walls - start)[rows]
        streets = terrain.roads.crossings(*tips)
        price += drop_crossing_cost(streets, over_roof[rows] & self.avoid_roofs, self.costs)
        cost = np.full(len(walls), np.inf)
        cost[rows] = np.where(terrain.crossing_cost(*tips) == 0, price, np.inf)
        return cost.reshape(len(origins), -1), walls.reshape(len(origins), -1)
