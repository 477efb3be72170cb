"""Whatever a planner edits is in the result, or in a warning at its place."""

import pytest

import pseeds_gis
from tests.planning.again.planner import Planner
from tests.planning.assess.checks import assert_sound

QUICK = {"search.effort": 0.02, "search.workers": 1}


def assert_kept(planner, plan):
    assert_sound(plan)
    assert len(planner.edits) >= 5
    assert planner.lost(plan) == []


@pytest.mark.parametrize(("town", "seed"), [(1, 10), (2, 13)], indirect=["town"])
def test_edits_survive_evaluation_and_a_search_round_after_round(town, seed):
    """One round edits a stored plan, and the next the plan that came of it. Format 2 has every rule."""
    folder = town / "plan"
    for sitting in (seed, seed + 100):
        planner = Planner(folder, sitting).edit(9)
        assert_kept(planner, pseeds_gis.evaluate(folder))
        assert_kept(planner, plan := pseeds_gis.plan(folder, settings=QUICK))
        assert plan.customers["served"].all()
        plan.write(folder, overwrite=True)


def test_edits_outlive_an_evaluation_that_comes_before_the_search(town):
    planner = Planner(town / "plan", 15).edit(10)
    checked = pseeds_gis.evaluate(town / "plan").write(town / "checked")
    planner.edits = [edit for edit in planner.edits if not edit.may_be_refused]
    assert_kept(planner, pseeds_gis.plan(checked, settings=QUICK))


def test_starting_from_an_edited_plan_keeps_its_edits(town):
    planner = Planner(town / "plan", 16).edit(10)
    plan = pseeds_gis.plan(town / "project.toml", settings=QUICK | {"search.start_from": str(town / "plan")})
    assert_kept(planner, plan)


def test_edits_of_a_reinforcement_survive(samples, tmp_path):
    project = samples / "barrio_expansion"
    folder = pseeds_gis.plan(project, settings=QUICK).write(tmp_path / "plan")
    planner = Planner(folder, 22).edit(10)
    assert_kept(planner, pseeds_gis.plan(folder, settings=QUICK))
    assert_kept(planner, pseeds_gis.plan(project, settings=QUICK | {"search.start_from": str(folder)}))
