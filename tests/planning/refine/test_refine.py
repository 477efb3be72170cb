"""What is done to a plan after its search, on designs that are set up by hand."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.planning.refine.finer import passes
from pseeds_gis.planning.refine.folds import folded
from pseeds_gis.planning.refine.joints import taut
from pseeds_gis.planning.refine.redraw import redrawn, reshaped
from pseeds_gis.planning.refine.sketch import Move, Sketch
from pseeds_gis.planning.refine.slide import _within_limits
from pseeds_gis.settings.construction import ConstructionSettings
from pseeds_gis.settings.model import Settings
from tests.construction.site import RULES, layer, plan_of
from tests.graph.scenes import house, line, scene


@pytest.fixture(scope="module")
def row():
    """Three given poles almost in a row, each with a house, fed from the first."""
    layers = {
        "poles": layer([shapely.Point(xy) for xy in ((0, 0), (20, 2), (40, 0))], existing=[False] * 3),
        "customers": layer([house(x, 12) for x in (0, 20, 40)]),
        "sites": layer([shapely.Point(0, 0)]),
    }
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "refined", lambda *given: seen.extend(given) or given[0])
        plan_of(
            layers,
            "iec-400",
            **{"construction.stays": True, "graph.max_drop_m": 12, "demand.three_phase_above_kva": 1},
        )
    outcome, terrain = seen[0], Terrain(seen[1], seen[0].settings)
    outcome = redrawn(outcome, outcome.network.lv_spans, terrain)
    poles = sorted(np.flatnonzero(outcome.used_nodes), key=lambda node: outcome.node_points[node].x)
    assert outcome.evaluation.parent[poles[1:]].tolist() == poles[:2]
    return outcome, terrain, poles


def forked(outcome, terrain, poles):
    """With the last pole fed straight from the first, past the middle one."""
    span, spans = outcome.evaluation.feeder[poles[2]], outcome.network.spans.copy()
    spans.loc[span, ["from_idx", "to_idx"]] = poles[::2]
    spans = reshaped(spans, np.array([span]), np.array([shapely.LineString(outcome.node_points[poles[::2]])]))
    return redrawn(
        replace(outcome, network=replace(outcome.network, spans=spans)), outcome.network.lv_spans, terrain
    )


def held_to(outcome, terrain, drop_pct):
    network = outcome.settings.network.model_copy(update={"max_drop_pct": drop_pct})
    settings = outcome.settings.model_copy(update={"network": network})
    return redrawn(replace(outcome, settings=settings), outcome.network.lv_spans, terrain)


def test_a_span_beside_another_is_hung_on_its_pole(row):
    chain, terrain, poles = row
    fork, nowhere = forked(*row), np.zeros(len(chain.network.nodes), dtype=bool)
    found, changed = folded(fork, terrain, nowhere)
    assert changed[poles].all() and found.evaluation.parent[poles[2]] == poles[1]
    assert found.evaluation.total == pytest.approx(chain.evaluation.total) != fork.evaluation.total
    assert folded(fork, terrain, ~nowhere)[0] is fork


def test_a_fold_that_would_break_a_limit_is_not_made(row):
    fork = held_to(forked(*row), row[1], forked(*row).evaluation.drop_pct.max() + 1e-4)
    assert not fork.evaluation.violations
    assert folded(fork, row[1], np.zeros(len(fork.network.nodes), dtype=bool))[0] is fork


def test_a_slide_that_breaks_a_limit_is_taken_back_and_an_earlier_one_kept(row):
    chain, terrain, poles = row
    chain = held_to(chain, terrain, chain.evaluation.drop_pct.max() + 1e-4)
    sketch = Sketch(chain, np.zeros(len(chain.network.nodes), dtype=bool))

    def move(pole, step):
        who = np.array(sketch.served[pole])
        return sketch.make(
            Move(pole, -1, sketch.place[pole] + step, who, sketch.hung_on[who], sketch.walls[who])
        )

    found = _within_limits({poles[0]: [move(poles[1], -1j), move(poles[2], -9j)]}, sketch, chain, terrain)
    assert not found.evaluation.violations
    assert shapely.distance(found.node_points, chain.node_points)[poles] == pytest.approx([0, 1, 0])


@pytest.mark.parametrize(
    ("second_on_street", "in_the_way", "corners"),
    [
        (False, {}, 2),
        (True, {}, 3),
        (False, {"buildings": [house(15, 19)]}, 3),
        (False, {"streets": [line((15, 19), (-30, 60))]}, 3),
    ],
)
def test_a_trench_cuts_a_corner_only_over_open_ground(second_on_street, in_the_way, corners):
    layers = scene(customers=[house(0, 90)], **in_the_way)
    terrain = Terrain(layers, Settings(construction=ConstructionSettings(**RULES)))
    course = np.array([[0.0, 4], [30, 4], [30, 34]])
    found, factors = taut(course, np.array([1.0, 1.2]), np.array([True, second_on_street]), terrain)
    assert len(found) == corners and (found[[0, -1]] == course[[0, -1]]).all() and factors[-1] == 1.2
