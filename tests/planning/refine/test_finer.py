"""The passes among finer candidates: they save money, and keep the rules of the first graph."""

from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
import shapely

import pseeds_gis
from pseeds_gis.planning.refine.finer.passes import Passes
from testbed.referee.construction import Folder
from testbed.towns import generate_town
from tests.construction.site import crossroads, layer, plan_of
from tests.graph.scenes import house, line
from tests.planning.assess.checks import assert_sound


def cost(plan):
    return plan.summary["cost"]["total"]


def village():
    places = np.random.default_rng(4).permutation([(x, y) for x in range(14) for y in range(10)])[:50]
    return {"customers": layer([house(23 * x + y, 26 * y - x) for x, y in places])}


@pytest.fixture(scope="module", params=["town", "village"])
def pair(request, tmp_path_factory):
    """A plan, its folder, and the plan of the first search alone."""
    layers = generate_town(120, seed=2) if request.param == "town" else village()
    plan = plan_of(layers, "iec-400", **{"search.effort": 0.2})
    with patch.object(Passes, "of", lambda _, options: Passes(options, 0, 0.0)):
        coarse = plan_of(layers, "iec-400", **{"search.effort": 0.2})
    return plan, Folder(plan.write(tmp_path_factory.mktemp("finer") / "plan")), coarse


def test_the_passes_save_money_and_serve_everyone(pair):
    plan, _, coarse = pair
    assert_sound(plan)
    assert plan.summary["feasible"] and plan.customers["served"].all()
    assert cost(plan) < 0.99 * cost(coarse)


def test_further_poles_keep_the_rules_of_the_graph(pair):
    _, folder, _ = pair
    rules, nodes = folder.summary["settings"]["graph"], folder["nodes"]
    lines = [row.geometry for _, row in folder.lines()]
    assert max(shapely.length(lines)) <= rules["max_span_m"] + 0.01
    assert folder["service_drops"].length.max() <= rules["max_drop_m"] + 0.01
    assert folder["customers"]["node_id"].value_counts().max() <= rules["max_drops_per_pole"]
    assert not any(one.crosses(other) for one, other in combinations(lines, 2))
    assert not shapely.intersects(lines, folder.shapes("buildings")).any()
    assert nodes.distance(folder.shapes("buildings")).min() >= 0.99 * rules["clearance_m"]
    assert nodes["node_id"].is_unique and folder["lv_lines"]["line_id"].is_unique


def test_one_pole_at_a_full_span_takes_the_place_of_two():
    """The first candidates are at 32.5 and 65 m, and the drop does not reach the nearer one."""
    layers = {
        "customers": layer([house(62, 12)]),
        "streets": layer([line((0, 0), (130, 0))]),
        "sites": layer([shapely.Point(0, 0)]),
    }
    settings = {"search.effort": 1, "graph.max_drop_m": 22, "graph.max_span_m": 40}
    plan = plan_of(layers, "iec-400", **settings)
    assert len(plan.nodes) == 2 and plan.customers["served"].all()
    assert 32.5 < plan.lv_lines["length_m"].item() <= 40.05


@pytest.mark.parametrize("preset", ["iec-400", "overhead-400"])
def test_more_candidate_poles_never_cost_more(preset):
    costs = [cost(plan_of(crossroads(), preset, **{"graph.poles_per_span": count})) for count in (1, 2, 3)]
    assert costs == sorted(costs, reverse=True)


def test_the_cost_of_a_generated_town_stays_under_its_ceiling():
    """Seeds 0 to 5 give 193,600 to 196,100. Lower the ceiling when the search gets better."""
    plan = pseeds_gis.plan(**generate_town(500, seed=1), settings={"search.effort": 0.3})
    assert plan.summary["feasible"] and plan.customers["served"].all()
    assert cost(plan) < 197_000
