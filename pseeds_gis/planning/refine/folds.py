"""Two spans that leave a pole side by side are hung on the same poles, as a crew would hang them."""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import shapely

from pseeds_gis.construction.plane import gaps_m, unit, xy_of
from pseeds_gis.construction.poles import staying_cost
from pseeds_gis.construction.spans import stringing_cost, trouble_along
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import Bools, mask_of, segments
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.clashes import Surroundings
from pseeds_gis.planning.refine.redraw import broken_circuits, redrawn, reshaped, spare_taps
from pseeds_gis.planning.refine.sketch import Sketch

#: A pole this near a span that leaves its neighbour could carry it: about the width of a street.
BESIDE_M = 10.0
#: Spans that part by more than this go their own ways.
FORK_DEG = 35.0
#: What a fold may cost, as a share of a pole's price. The sliding that follows wins much of it back.
WORTH_POLES = 0.6


@dataclass(frozen=True)
class Fold:
    """The `long` span, from `pole` to `far`, goes by way of the `short` one, which ends at `near`."""

    pole: int
    near: int
    far: int
    short: int
    long: int
    onward: int  #: the span that joins `near` and `far` already, or -1

    @property
    def poles(self) -> list[int]:
        return [self.pole, self.near, self.far]


def folded(outcome: Outcome, terrain: Terrain, fixed: Bools) -> tuple[Outcome, Bools]:
    """The outcome with its narrow forks closed, as far as that breaks no limit, and the poles concerned."""
    sketch = Sketch(outcome, fixed)
    folds, taken = [], fixed | ~sketch.stayed
    for pole in np.flatnonzero(sketch.standing & ~taken).tolist():
        for fold in _forks(pole, sketch):
            if not taken[fold.poles].any() and _is_worth_it(fold, sketch, outcome, terrain):
                folds.append(fold)
                taken[fold.poles] = True
    while folds:
        found = _with_folds(folds, sketch, outcome, terrain)
        if len(found.evaluation.violations) <= len(outcome.evaluation.violations):
            return found, mask_of([fold.poles for fold in folds], len(taken))
        # A primary alone changes no load flow, so it is the folds of LV lines that are given up.
        broken, has_lv = set(broken_circuits(found)), outcome.design.conductor >= 0
        sound = [fold for fold in folds if not (has_lv[fold.long] and sketch.circuit[fold.pole] in broken)]
        folds = sound if len(sound) < len(folds) else []
    return outcome, np.zeros_like(taken)


def _forks(pole: int, sketch: Sketch) -> list[Fold]:
    found, here = [], sketch.place[pole]
    for short, long in permutations([span for span in sketch.at[pole] if not sketch.bound[span]], 2):
        near, far = sketch.other_end(short, pole), sketch.other_end(long, pole)
        turn = (sketch.place[near] - here) / (sketch.place[far] - here)
        if abs(turn) < 1 and abs(np.angle(turn, deg=True)) < FORK_DEG:
            onward = next((span for span in sketch.at[near] if sketch.other_end(span, near) == far), -1)
            found.append(Fold(pole, near, far, short, long, onward))
    return found


def _keeps_trees(fold: Fold, sketch: Sketch, outcome: Outcome) -> bool:
    """Whether each line of the long span has the short one to go by, and closes no loop there."""
    has_lv, has_mv = outcome.design.conductor >= 0, outcome.design.primary
    if fold.onward >= 0 and sketch.bound[fold.onward]:
        return False
    if has_lv[fold.long] and (not has_lv[fold.short] or sketch.fused[[fold.short, fold.long]].any()):
        return False
    mv_near = has_mv[sketch.at[fold.near]].any() or outcome.network.nodes["mv_source"].iat[fold.near]
    return not (has_mv[fold.long] and mv_near and not has_mv[fold.short])


def _is_worth_it(fold: Fold, sketch: Sketch, outcome: Outcome, terrain: Terrain) -> bool:
    pole, near, far = sketch.place[fold.poles, None]
    if gaps_m(near, pole, far)[0] > BESIDE_M or not _keeps_trees(fold, sketch, outcome):
        return False
    around = Surroundings([fold.near], sketch)
    if terrain.span_cost(xy_of(near), xy_of(far))[0] or around.of_spans(near, far):
        return False
    settings, design, roads = outcome.settings, outcome.design, terrain.roads
    if design.primary[fold.long] and terrain.footprints.reach_m:
        trouble = trouble_along(np.r_[pole, pole, near], np.r_[far, near, far], terrain.footprints, settings)
        if trouble[1:].max() > max(trouble[0], 1):
            return False
    costs, price_m, lines = settings.costs, sketch.price_m[fold.long], sketch.lines[fold.long]
    onward, long = stringing_cost(np.r_[near, far], np.r_[far, pole], price_m, lines, roads, costs)
    change = onward - long
    if design.primary[fold.long] and not design.primary[fold.short]:
        change += stringing_cost(pole, near, costs.primary_m, 1, roads, costs)[0]
    gone, new = unit(far - pole)[0], unit(far - near)[0] * (fold.onward < 0)
    now = np.array([sketch.pull(node)[0] for node in fold.poles])
    then = now + np.array([-gone, new, gone - new])
    change += (staying_cost(then, settings) - staying_cost(now, settings)).sum()
    return bool(change < WORTH_POLES * costs.pole)


def _with_folds(folds: list[Fold], sketch: Sketch, outcome: Outcome, terrain: Terrain) -> Outcome:
    graph, design = outcome.network, outcome.design
    ends, kept = sketch.ends.copy(), sketch.strung.copy()
    conductor, primary = design.conductor.copy(), design.primary.copy()
    price_m = outcome.evaluation.line_cost / np.maximum(graph.spans["length_m"].to_numpy(), 1.0)
    for fold in folds:
        primary[fold.short] |= primary[fold.long]
        if conductor[fold.long] >= 0 and price_m[fold.long] > price_m[fold.short]:
            conductor[fold.short] = conductor[fold.long]
        ends[fold.long][ends[fold.long] == fold.pole] = fold.near
        if fold.onward >= 0:  # the row with the LV line stays, since it may hold a fuse
            stays, goes = (fold.long, fold.onward) if conductor[fold.long] >= 0 else (fold.onward, fold.long)
            primary[stays], kept[goes] = primary[stays] | primary[goes], False
    rows = np.array([fold.long for fold in folds])
    lines = segments(*shapely.get_coordinates(outcome.node_points)[ends[rows].T])
    network = outcome.with_design(replace(design, conductor=conductor, primary=primary)).network
    spans = reshaped(network.spans.assign(from_idx=ends[:, 0], to_idx=ends[:, 1]), rows, lines)
    kept |= spare_taps(outcome, mask_of([fold.near for fold in folds], len(sketch.place))) & ~sketch.strung
    return redrawn(replace(outcome, network=replace(network, spans=spans)), kept, terrain)
