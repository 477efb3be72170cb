"""The graph while it is being built: one row per pole, however many circuits share it."""

from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from pseeds_gis.construction.clashes import SPAN_GAP_M
from pseeds_gis.construction.spans import longest_span_m
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import (
    Bools,
    Floats,
    Ints,
    Shapes,
    components,
    distances,
    edge_keys,
    mask_of,
    nearest,
    points_at,
    segments,
    shapes_of,
)
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import graph as say
from pseeds_gis.settings.model import Settings
from solver.graphs import degrees, distinct
from solver.points import leaders


class Origin(IntEnum):
    """Why a pole is in the graph. Up to SITE, the user chose its position."""

    BASE = 0  #: of the existing network or the sections
    GIVEN = 1  #: of the poles layer
    SITE = 2
    STREET = 3
    SERVICE = 4  #: off the street, placed to reach customers
    ROUTE = 5  #: off the street, placed to carry a line
    TAP = 6  #: a point on the existing MV


class Kind(IntEnum):
    """A span's kind; in lower case, the name that the candidate graph gives it."""

    BASE = 0
    STREET = 1
    SPUR = 2
    LINK = 3
    TAP = 4


#: `row` is the first node of the base graph, or the row of the poles layer. `room` is drops still free.
#: A `last` pole is at the dead end of a street, though spans may lead from it to both verges.
POLE = np.dtype(
    [("xy", float, 2), ("origin", "i1"), ("row", "i8"), ("room", "i8"), ("up", bool), ("last", bool)]
)
#: A `raised` span follows a bridge or a tunnel, so it may cross others.
SPAN = np.dtype([("ends", "i8", 2), ("kind", "i1"), ("factor", float), ("raised", bool)])


class Layout:
    """Poles and spans so far. A withdrawn pole keeps its row, so row numbers never change."""

    def __init__(self, base: Network, layers: Layers, project: Settings) -> None:
        self.settings = settings = project.graph
        self.rules = project.construction
        #: A tap is then a new pole under the line, and not one that is taken to stand there.
        self.builds_taps = project.designs_primary
        self.longest_primary_m = longest_span_m(project, primary_alone=True)
        self.terrain = Terrain(layers, project)
        self.poles: NDArray[Any] = np.empty(0, dtype=POLE)
        self.spans: NDArray[Any] = np.empty(0, dtype=SPAN)
        self.findings: list[Finding] = []
        #: Millimetres over the limit are rounding.
        self.max_span_m = longest_span_m(project) + 0.004
        self._given_span_m = settings.given_span_m + 0.004
        #: A little under the even share, so that round lengths do not sit where the number of poles changes.
        self.step_m = settings.max_span_m / settings.poles_per_span * 0.9993
        self.spacing_m = min(settings.min_pole_spacing_m, 0.6 * self.step_m)
        self.max_link_m = max(settings.max_link_m, settings.max_connection_m)
        conductor_m = float(layers.catalogue.conductors["cost_m"].min())
        #: A metre of the lightest line with its poles, which weighs metres against the price of obstacles.
        self.price_m = max(conductor_m + project.costs.pole / settings.max_span_m, 1e-6)
        self.pole_of_node = self._take_base(base)

    def _take_base(self, base: Network) -> Ints:
        nodes = base.nodes
        names = np.where(nodes["pole_id"] == "", "node " + nodes["node_id"], "pole " + nodes["pole_id"])
        pole: Ints = pd.factorize(names)[0].astype(np.int64)
        first = np.unique(pole, return_index=True)[1]
        used = np.bincount(base.drops["node"].to_numpy(dtype=np.int64), minlength=len(nodes))
        room = np.bincount(pole, np.maximum(nodes["max_drops"].to_numpy() - used, 0))
        self.add_poles(shapely.get_coordinates(shapes_of(nodes)[first]), Origin.BASE, row=first, room=room)
        self.add_spans(pole[base.ends], Kind.BASE)
        return pole

    @property
    def xy(self) -> Floats:
        return np.asarray(self.poles["xy"])

    @property
    def origin(self) -> Ints:
        return np.asarray(self.poles["origin"])

    @property
    def up(self) -> Bools:
        """Poles that have not been withdrawn."""
        return np.asarray(self.poles["up"])

    @property
    def given(self) -> Bools:
        """Poles whose position the user chose."""
        return self.origin <= Origin.SITE

    @property
    def ends(self) -> Ints:
        return np.asarray(self.spans["ends"])

    def points(self, poles: Ints | Bools | slice = slice(None)) -> Shapes:
        return points_at(self.xy[poles])

    def tips(self, ends: Ints) -> tuple[Floats, Floats]:
        """Where the spans between these poles start and end."""
        return self.xy[ends[:, 0]], self.xy[ends[:, 1]]

    def lengths_m(self, ends: Ints | None = None) -> Floats:
        """Of the spans between these poles, or else of those so far."""
        return distances(*self.tips(self.ends if ends is None else ends))

    def longest_m(self, ends: Ints) -> Floats:
        """That each of these spans may be. Poles that the user placed need no room for pegging."""
        return np.where(self.given[ends].all(axis=1), self._given_span_m, self.max_span_m)

    def lines(self, ends: Ints | None = None) -> Shapes:
        return segments(*self.tips(self.ends if ends is None else ends))

    def is_spanned(self, ends: Ints) -> Bools:
        return np.isin(edge_keys(ends), edge_keys(self.ends))

    def mask(self, poles: Ints) -> Bools:
        """True at these poles. -1 is none."""
        return mask_of(poles[poles >= 0], len(self.poles))

    def degrees(self) -> Ints:
        return degrees(len(self.poles), self.ends)

    def components(self) -> Ints:
        return components(len(self.poles), self.ends)

    def span_cost(self, ends: Ints, kind: Any) -> Floats:
        """What spans of these kinds pay for obstacles; infinite where they cannot be built."""
        start, end = self.tips(ends)
        crossing = self.terrain.crossing_cost(start, end)
        if self.settings.streets_cross_obstacles:
            crossing = np.where(kind == Kind.STREET, 0.0, crossing)
        return np.where(self.terrain.is_walled(start, end), np.inf, crossing)

    def obstacle_prices(self) -> Floats:
        """What the spans so far pay for obstacles. Those that pass a forbidding one were let through free."""
        return np.nan_to_num(self.terrain.crossing_cost(*self.tips(self.ends)), posinf=0.0)

    def under_span(self, xy: Floats) -> Bools:
        """Whether each point is too near a span for a pole that does not carry it."""
        start, end = self.tips(self.ends)
        near = nearest((start + end) / 2, xy)[0] <= distances(start, end) / 2 + SPAN_GAP_M
        lines = segments(start[near], end[near])
        return mask_of(shapely.STRtree(points_at(xy)).query(lines, "dwithin", SPAN_GAP_M)[1], len(xy))

    def is_free(self, xy: Floats) -> Bools:
        return self.terrain.is_free(xy) & ~self.under_span(xy)

    def near(self, poles: Bools, reach_m: float) -> Bools:
        """Poles within reach of any of these."""
        return np.asarray(self.up & (nearest(self.xy, self.xy[poles])[0] <= reach_m))

    def add_poles(self, xy: Floats, origin: Any, *, row: Any = -1, room: Any = None) -> Ints:
        """Append poles, and return their rows."""
        new = np.zeros(len(xy), dtype=POLE)
        new["xy"], new["origin"], new["row"], new["up"] = xy, origin, row, True
        new["room"] = self.settings.max_drops_per_pole if room is None else room
        self.poles = np.concatenate([self.poles, new])
        return np.arange(len(self.poles) - len(xy), len(self.poles))

    def find_or_add_poles(self, xy: Floats, radius_m: float, origin: Origin) -> tuple[Ints, Bools]:
        """A pole within the radius of each point, added where there is none yet, and whether it was."""
        standing = len(self.poles)
        leader = leaders(np.vstack([self.xy, xy]), radius_m, fixed=standing)[standing:]
        is_new = leader == standing + np.arange(len(xy))
        number = np.arange(standing + len(xy))
        number[standing:][is_new] = self.add_poles(xy[is_new], origin)
        return number[leader], is_new

    def add_spans(self, ends: Ints, kind: Any, *, factor: Any = 1.0, raised: Any = False) -> None:
        """Append spans between poles that no span joins yet."""
        new = np.empty(len(ends), dtype=SPAN)
        new["ends"], new["kind"], new["factor"], new["raised"] = ends, kind, factor, raised
        spans = np.concatenate([self.spans, new])
        self.spans = spans[np.sort(distinct(spans["ends"]))]

    def withdraw(self, poles: Bools) -> None:
        """Take out the generated poles among these, with their spans."""
        self.poles["up"] &= ~poles | self.given
        self.spans = self.spans[self.up[self.ends].all(axis=1)]

    def close(self, poles: Bools) -> None:
        """Let these poles take no more drops."""
        self.poles["room"][poles] = 0

    def allow(self, more: float, layer: str) -> None:
        """Refuse, before making them, more poles than the limit."""
        total = more + np.count_nonzero(~self.given)
        if total > self.settings.max_poles:
            raise say.TOO_MANY_POLES(count=total, limit=self.settings.max_poles).refusal(layer)

    def report(self, said: Said, layer: str, feature: str, xy: Floats) -> None:
        """Note a finding at a place."""
        self.findings.append(said.at(layer, feature, shapely.Point(xy)))
