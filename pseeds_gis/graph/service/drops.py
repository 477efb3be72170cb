"""Service drops: which poles each customer can reach, and which of them to offer."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import STRtree

from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.graph.layout import Layout
from pseeds_gis.graph.service.ruled_out import RuledOut
from pseeds_gis.network.arrays import Bools, Floats, Ints, Shapes, coarse, distances, mask_of, nearest, ranks
from pseeds_gis.schema.message import Said
from solver.assignment import match, with_slack

#: `wall` is where the drop ends, and `extra` the price of the obstacles that it crosses. `roof` is
#: what `roofs.py` has found out about it.
DROP = np.dtype(
    [
        ("customer", np.int64),
        ("pole", np.int64),
        ("wall", float, 2),
        ("length_m", float),
        ("extra", float),
        ("roof", np.int8),
    ]
)
#: What is known of a drop. A `HOPELESS` one passes over a roof to every point of the wall that was tried.
UNTESTED, CLEAN, OVER, HOPELESS = range(4)
#: Lines are made this many at a time, which bounds the memory that they take.
BATCH = 100_000


def drops_between(shapes: Shapes, xy: Floats, reach_m: float, terrain: Terrain) -> NDArray[Any]:
    """Every drop from a point to a shape within reach, by shape, but those that an obstacle forbids."""
    points, bounds = np.asarray(shapely.points(xy)), shapely.bounds(shapes)
    tree, found = STRtree(points), [np.empty(0, dtype=DROP)]
    near = np.flatnonzero(
        nearest((bounds[:, :2] + bounds[:, 2:]) / 2, xy)[0]
        <= reach_m + distances(bounds[:, :2], bounds[:, 2:])
    )
    for rows in np.array_split(near, 20 * len(near) // BATCH + 1):
        customer, pole = tree.query(shapely.box(*(bounds[rows] + np.array([-1, -1, 1, 1]) * reach_m).T))
        box = bounds[rows[customer]]
        close = distances(xy[pole], np.clip(xy[pole], box[:, :2], box[:, 2:])) <= reach_m
        drops = np.zeros(np.count_nonzero(close), dtype=DROP)
        drops["customer"], drops["pole"] = rows[customer[close]], pole[close]
        lines = shapely.shortest_line(points[drops["pole"]], shapes[drops["customer"]])
        drops["wall"] = shapely.get_coordinates(lines)[1::2]
        drops["length_m"] = distances(xy[drops["pole"]], drops["wall"])
        drops = drops.compress(drops["length_m"] <= reach_m)
        drops["extra"] = terrain.crossing_cost(xy[drops["pole"]], drops["wall"])
        found.append(drops.compress(np.isfinite(drops["extra"])))
    return np.concatenate(found)


class Reach:
    """The drops that customers could have, kept up to date as the layout gains and loses poles."""

    def __init__(
        self,
        shapes: Shapes,
        ids: list[str],
        wanted: Bools,
        movable: Bools,
        layout: Layout,
        ruled_out: RuledOut,
    ) -> None:
        self.shapes, self._ids = shapes, ids
        self.xy: Floats = shapely.get_coordinates(shapely.centroid(self.shapes))
        self.movable = movable  #: has a drop in the base graph, and is offered others
        self.wanted = wanted  #: needs a drop, and has not been given up
        self.long = np.zeros(len(wanted), dtype=bool)  #: may have a drop over the usual limit
        self._layout, self._ruled_out = layout, ruled_out
        self._drops: NDArray[Any] = np.empty(0, dtype=DROP)
        self._poles_seen = 0

    def drops(self) -> NDArray[Any]:
        """The possible drops by customer, shortest first."""
        layout = self._layout
        if self._poles_seen < len(layout.poles):
            new = np.arange(self._poles_seen, len(layout.poles))
            self._poles_seen = len(layout.poles)
            self._add(~self.long, new, layout.settings.max_drop_m)
            self._add(self.long, new, self.long_drop_m)
        drops = self._drops
        usable = layout.up[drops["pole"]] & (self.wanted | self.movable)[drops["customer"]]
        self._drops = drops if usable.all() else drops.compress(usable)
        return self._drops

    @property
    def long_drop_m(self) -> float:
        return self._layout.settings.max_drop_m * self._layout.settings.long_drop_factor

    def lengthen(self, customers: Bools) -> None:
        """Let these customers have long drops."""
        drops = self.drops()
        self._drops = drops.compress(~customers[drops["customer"]])
        self.long |= customers
        self._add(customers, np.flatnonzero(self._layout.up), self.long_drop_m)

    def _add(self, customers: Bools, poles: Ints, reach_m: float) -> None:
        rows = np.flatnonzero(customers)
        new = drops_between(self.shapes[rows], self._layout.xy[poles], reach_m, self._layout.terrain)
        if len(new):
            new["customer"], new["pole"] = rows[new["customer"]], poles[new["pole"]]
            new = new.compress(~self._ruled_out.bars(new["customer"], self._layout.xy[new["pole"]]))
            self.replace(np.concatenate([self._drops, new]))

    def replace(self, drops: NDArray[Any]) -> None:
        """Make these the possible drops."""
        order = np.lexsort((drops["pole"], coarse(drops["length_m"]), drops["customer"]))
        self._drops = drops.take(order)  # many times faster than indexing, on records

    def assign(self, room: Ints, first: Bools | None = None) -> Ints:
        """A pole for as many wanted customers as possible, the `first` before the others."""
        drops = self.drops()
        placed = np.full(len(self.shapes), -1)
        for turn in ([] if first is None else [first & self.wanted]) + [self.wanted]:
            rows = turn[drops["customer"]]
            placed = match(drops["customer"][rows], drops["pole"][rows], room, placed)
        return placed

    def waiting(self, room: Ints, first: Bools | None = None) -> Bools:
        """Wanted customers who are left without a pole."""
        return np.asarray(self.wanted & (self.assign(room, first) < 0))

    def report(self, customer: int, said: Said) -> None:
        place = shapely.point_on_surface(self.shapes[customer])
        self._layout.findings.append(said.at("customers", self._ids[customer], place))

    def give_up(self, customer: int, reason: Said) -> None:
        """Only the first reason is told."""
        if self.wanted[customer]:
            self.wanted[customer] = False
            self.report(customer, reason)


def choose_drops(reach: Reach, layout: Layout) -> tuple[NDArray[Any], Ints]:
    """The drops to offer, and an assignment among them that fits every pole; -1 for whoever is left over."""
    drops, choices = reach.drops(), layout.settings.drop_choices
    customer, pole, room = drops["customer"], drops["pole"], layout.poles["room"]
    wanted = reach.wanted[customer]
    usable = ~wanted | (room[pole] > 0)
    usual = usable & (drops["length_m"] <= layout.settings.max_drop_m)
    near = _first(customer, usable, choices)
    clean = _over_no_roof(drops, _first(customer, usual, 2 * choices), layout)
    free = clean & (drops["extra"] == 0)
    has_clean, has_usual = (mask_of(customer[rows], len(reach.shapes))[customer] for rows in (clean, usual))
    offered = _first(customer, free, choices) | (clean & near)
    offered |= near & wanted & ~has_clean & (usual | ~has_usual)
    placed = np.full(len(reach.shapes), -1)
    # Each turn gives up something: first clean drops, then the margin on poles, last the usual length.
    turns = (offered, with_slack(room)), (usual, with_slack(room)), (usual, room), (usable, room)
    for rows, limit in turns:
        placed = match(customer[rows & wanted], pole[rows & wanted], limit, placed)
    used = placed[customer] == pole
    squeezed = mask_of(customer[used & ~offered], len(placed))[customer]
    offered |= used | (squeezed & near & usual)
    return drops.compress(offered & (~wanted | (placed[customer] >= 0))), placed


def _first(customer: Ints, rows: Bools, count: int) -> Bools:
    """Each customer's first few of these rows."""
    kept = np.flatnonzero(rows)
    return mask_of(kept[ranks(customer[kept]) < count], len(rows))


def _over_no_roof(drops: NDArray[Any], rows: Bools, layout: Layout) -> Bools:
    clean = rows & (drops["roof"] == CLEAN)
    for batch in np.array_split(np.flatnonzero(rows & (drops["roof"] == UNTESTED)), len(rows) // BATCH + 1):
        start = layout.xy[drops["pole"][batch]]
        clean[batch] = ~layout.terrain.footprints.over_roof(start, drops["wall"][batch])
    return np.asarray(clean)
