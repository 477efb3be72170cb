"""Service drops: which poles each customer can reach, and which of them to offer."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import STRtree

from pseeds_gis.graph.arrays import Bools, Floats, Ints, Shapes, coarse, distances, mask_of, ranks
from pseeds_gis.graph.draft import Draft
from pseeds_gis.graph.matching import match, with_slack

#: `wall` is where the drop ends, and `extra` the price of the obstacles that it crosses.
DROP = np.dtype(
    [("customer", np.int64), ("pole", np.int64), ("wall", float, 2), ("length_m", float), ("extra", float)]
)
#: Lines are made this many at a time, which bounds the memory that they take.
BATCH = 100_000


def drops_between(shapes: Shapes, xy: Floats, reach_m: float, draft: Draft) -> NDArray[Any]:
    """Every drop from a point to a shape within reach, but those that an obstacle forbids."""
    points = shapely.points(xy)
    customer, pole = STRtree(points).query(shapes, "dwithin", reach_m)
    drops = np.empty(len(pole), dtype=DROP)
    drops["customer"], drops["pole"] = customer, pole
    for first in range(0, len(drops), BATCH):
        batch = drops[first : first + BATCH]
        lines = shapely.shortest_line(points[batch["pole"]], shapes[batch["customer"]])
        batch["wall"] = shapely.get_coordinates(lines)[1::2]
        batch["extra"] = draft.terrain.crossing_cost(xy[batch["pole"]], batch["wall"])
    drops["length_m"] = distances(xy[pole], drops["wall"])
    return np.asarray(drops[np.isfinite(drops["extra"])])


class Reach:
    """The drops that customers could have, kept up to date as the draft gains and loses poles."""

    def __init__(self, shapes: Shapes, connected: Bools, draft: Draft) -> None:
        self.shapes = shapes
        self.xy: Floats = shapely.get_coordinates(shapely.centroid(shapes))
        self.connected = connected  #: has a drop in the base graph
        self.wanted = ~connected  #: needs a drop, and has not been given up
        self.long = np.zeros(len(shapes), dtype=bool)  #: may have a drop over the usual limit
        self._draft = draft
        self._drops: NDArray[Any] = np.empty(0, dtype=DROP)
        self._poles_seen = 0

    def drops(self) -> NDArray[Any]:
        """The possible drops by customer, shortest first."""
        draft = self._draft
        if self._poles_seen < len(draft.poles):
            new = np.arange(self._poles_seen, len(draft.poles))
            self._poles_seen = len(draft.poles)
            self._add(~self.long, new, draft.settings.max_drop_m)
            self._add(self.long, new, self.long_drop_m)
        drops = self._drops
        usable = draft.up[drops["pole"]] & (self.wanted | self.connected)[drops["customer"]]
        self._drops = drops if usable.all() else drops[usable]
        return self._drops

    @property
    def long_drop_m(self) -> float:
        return self._draft.settings.max_drop_m * self._draft.settings.long_drop_factor

    def lengthen(self, customers: Bools) -> None:
        """Let these customers have long drops."""
        drops = self.drops()
        self._drops = drops[~customers[drops["customer"]]]
        self.long |= customers
        self._add(customers, np.flatnonzero(self._draft.up), self.long_drop_m)

    def _add(self, customers: Bools, poles: Ints, reach_m: float) -> None:
        rows = np.flatnonzero(customers)
        new = drops_between(self.shapes[rows], self._draft.xy[poles], reach_m, self._draft)
        if len(new):
            new["customer"], new["pole"] = rows[new["customer"]], poles[new["pole"]]
            drops = np.concatenate([self._drops, new])
            self._drops = drops[np.lexsort((drops["pole"], coarse(drops["length_m"]), drops["customer"]))]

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


def choose_drops(reach: Reach, draft: Draft) -> tuple[NDArray[Any], Ints]:
    """The drops to offer, and an assignment among them that fits every pole; -1 for whoever is left over."""
    drops, choices = reach.drops(), draft.settings.drop_choices
    customer, pole, room = drops["customer"], drops["pole"], draft.poles["room"]
    wanted = reach.wanted[customer]
    usable = ~wanted | (room[pole] > 0)
    usual = usable & (drops["length_m"] <= draft.settings.max_drop_m)
    near = _first(customer, usable, choices)
    clean = _over_no_roof(drops, _first(customer, usual, 2 * choices), draft)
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
    return drops[offered & (~wanted | (placed[customer] >= 0))], placed


def _first(customer: Ints, rows: Bools, count: int) -> Bools:
    """Each customer's first few of these rows."""
    kept = np.flatnonzero(rows)
    return mask_of(kept[ranks(customer[kept]) < count], len(rows))


def _over_no_roof(drops: NDArray[Any], rows: Bools, draft: Draft) -> Bools:
    clean = rows.copy()
    for batch in np.array_split(np.flatnonzero(rows), len(rows) // BATCH + 1):
        clean[batch] = ~draft.terrain.over_roof(draft.xy[drops["pole"][batch]], drops["wall"][batch])
    return clean
