"""One sweep, in which each pole takes its best move. A large town's is in square tiles, side by side."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely
from scipy.spatial import KDTree

from pseeds_gis.construction.plane import xy_of
from pseeds_gis.construction.terrain import Extract, Terrain
from pseeds_gis.network.arrays import Bools, Floats, Ints
from pseeds_gis.planning.refine.moves import Spot
from pseeds_gis.planning.refine.pool import Pool
from pseeds_gis.planning.refine.sketch import NEAR_SPANS, Done, Move, Sketch
from pseeds_gis.settings.model import Settings

#: A tile's side, in the longest span or drop. It is over twice the margin, so no two tiles see one pole.
_SIDE = 12.0
#: What a tile sees beyond its poles: one may go into a neighbour, and the move looks around that.
_MARGIN = NEAR_SPANS + 1.3


class Sweep:
    """It changes its sketch. A `clashing` pole may pay to end its clash."""

    def __init__(self, sketch: Sketch, clashing: Bools) -> None:
        self.sketch, self.clashing = sketch, clashing
        self.log: defaultdict[int, list[Done]] = defaultdict(list)  #: by circuit
        self.again = np.zeros(len(clashing), dtype=bool)  #: the poles that are worth another look

    def visit(self, poles: Ints, terrain: Terrain, settings: Settings) -> list[Move]:
        """Try each pole in turn, and return the moves that were made."""
        sketch, moves = self.sketch, []
        for pole in poles.tolist():
            for kept, gone in self._options(pole):
                if sketch.is_claimed(kept, gone):
                    self.again[pole] = True
                    continue
                spot = Spot(kept, gone, sketch, terrain, settings)
                if move := spot.best_move(clashing=bool(self.clashing[spot.own].any())):
                    self.make(move)
                    moves.append(move)
                    break
        return moves

    def make(self, move: Move) -> None:
        self.again[self.sketch.touched_by(move.pole, move.gone)[1]] = True
        self.log[int(self.sketch.circuit[move.pole])].append(self.sketch.make(move))

    def _options(self, pole: int) -> list[tuple[int, int]]:
        """The pole that would stay, and the one that would go or -1: each merger, and last a plain move."""
        sketch = self.sketch
        if not sketch.standing[pole]:
            return []
        mergers = [(other, pole) for other in sketch.neighbours(pole) if sketch.may_go_into(pole, other)]
        return [*mergers, (pole, -1)]


def _sweep_tile(
    sketch: Sketch, poles: Ints, clashing: Bools, ground: Extract, settings: Settings
) -> tuple[list[Move], Bools]:
    """The moves in a tile, and its poles that are worth another look. Rows are those of its own sketch."""
    sweep = Sweep(sketch, clashing)
    return sweep.visit(poles, Terrain(ground, settings), settings), sweep.again


def sweep_in_tiles(sweep: Sweep, poles: Ints, terrain: Terrain, settings: Settings, pool: Pool) -> None:
    """The tiles follow from the plan alone, so any pool gives the same moves."""
    sketch, reach_m = sweep.sketch, max(settings.graph.max_span_m, settings.graph.max_drop_m)
    xy, standing = xy_of(sketch.place), np.flatnonzero(sketch.standing)
    tree, half_m = KDTree(xy[standing]), (_SIDE / 2 + _MARGIN) * reach_m
    for batch in _batches(xy[poles], _SIDE * reach_m):
        tasks, rows = [], []
        for centre, members in batch:
            near = standing[tree.query_ball_point(centre, half_m, p=np.inf, return_sorted=True)]
            part, nodes, customers = sketch.part(near)
            ground = terrain.extract(shapely.box(*(centre - half_m), *(centre + half_m)))
            own = np.searchsorted(nodes, poles[members])
            tasks.append(partial(_sweep_tile, part, own, sweep.clashing[nodes], ground, settings))
            rows.append((nodes, customers))
        for (moves, again), (nodes, customers) in zip(pool.run(tasks), rows, strict=True):
            sweep.again[nodes[again]] = True
            for move in moves:
                sweep.make(_in_town(move, nodes, customers))


def _batches(xy: Floats, side_m: float) -> Iterator[list[tuple[Floats, Ints]]]:
    """Tiles that do not touch, as their centres and the rows of their points."""
    cells, tile = np.unique(np.floor(xy / side_m).astype(np.int64), axis=0, return_inverse=True)
    order = np.argsort(tile.ravel(), kind="stable")
    members = np.split(order, np.cumsum(np.bincount(tile.ravel()))[:-1])
    for colour in range(4):
        yield [((cells[k] + 0.5) * side_m, members[k]) for k in np.flatnonzero(cells % 2 @ [1, 2] == colour)]


def _in_town(move: Move, nodes: Ints, customers: Ints) -> Move:
    pole, gone = int(nodes[move.pole]), int(nodes[move.gone]) if move.gone >= 0 else -1
    return Move(pole, gone, move.place, customers[move.customers], nodes[move.hung_on], move.walls)
