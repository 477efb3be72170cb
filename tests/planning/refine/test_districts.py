"""Finishing a plan district by district, as a large town is. Here the districts are made small."""

import errno
from dataclasses import replace

import numpy as np
import pytest
import shapely

import solver
from pseeds_gis.construction.clashes import clashes
from pseeds_gis.construction.pool import Pool
from pseeds_gis.memory import OnDisk
from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.planning import designing
from pseeds_gis.planning.refine.districts import borders, finishing, task
from pseeds_gis.planning.refine.finer.passes import Passes
from testbed.towns import generate_town
from tests.construction.site import plan_of

pytestmark = pytest.mark.xdist_group("districts")


@pytest.fixture(scope="module", autouse=True)
def small_districts():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(borders, "DISTRICT_POLES", 30)
        patch.setattr(borders, "FEWEST_DISTRICTS", 2)
        yield


class Seen(Exception):
    pass


@pytest.fixture(scope="module")
def searched():
    """What the passes are given."""

    def stop(*given):
        raise Seen(*given)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Seen) as seen:
        patch.setattr(designing, "after_passes", stop)
        plan_of(generate_town(300, seed=3), **{"demand.growth_pct": 250, "search.effort": 0.1})
    return seen.value.args


def finished(searched, **search):
    passes, outcome, start, result, study = searched
    settings = study.settings.model_copy(update={"search": study.settings.search.model_copy(update=search)})
    return finishing.after_passes(passes, outcome, start, result, replace(study, settings=settings))


@pytest.fixture(scope="module")
def alone(searched):
    return finished(searched)[0]


def clash_count(outcome):
    network = outcome.network
    ends, poles = network.ends[network.lv_spans | outcome.design.primary], np.flatnonzero(network.used_nodes)
    return sum(map(len, clashes(shapely.get_coordinates(outcome.node_points), ends, poles)))


def assert_sound(found, before):
    network = found.network
    assert found.evaluation.feasible and found.evaluation.served.all() and not found.evaluation.excess_kinds
    assert clash_count(found) <= clash_count(before)
    for ids in (network.nodes["node_id"], network.spans["line_id"], network.units["trafo_id"]):
        assert ids.is_unique and (ids != "").all()
    tips = (shapely.get_point(shapes_of(network.spans), end) for end in (0, -1))
    assert shapely.equals_exact(np.column_stack(list(tips)), found.node_points[network.ends], 1e-6).all()
    poles = found.node_points[network.drops["node"]]
    assert shapely.equals_exact(shapely.get_point(shapes_of(network.drops), 0), poles, 1e-6).all()
    # One tree, and nothing left of what made each district a plan of its own.
    primary = found.design.primary
    assert primary.sum() == network.touched(primary).sum() - 1
    assert not network.nodes[["existing", "frozen", "mv_source", "unit_pinned"]].any(axis=None)
    assert network.spans["lv"].all() and not network.spans["mv_pinned"].any()


def test_districts_save_about_as_much_as_the_whole_plan_and_keep_the_rules(searched, alone):
    passes, before, *rest = searched
    assert len(borders.borders_of(before).areas) >= 3
    assert_sound(alone, before)
    whole = passes.finish(before, *rest)[0].evaluation.total
    assert before.evaluation.total - alone.evaluation.total > 0.6 * (before.evaluation.total - whole) > 0


def test_a_district_sees_the_towns_own_primary_behind_each_of_its_nodes(searched):
    outcome, study = searched[1], searched[4]
    found, town = borders.borders_of(outcome), outcome.problem.nodes
    network, bare = finishing.ready_to_cut(outcome, found.of_node), finishing.bare_study(study, outcome)
    assert town.primary_drop_pu.any()
    for district, rows in finishing.cut(network, bare, found.of_node, found.areas, range(len(found.areas))):
        own = replace(outcome, network=task._closed(district, held=False)).problem.nodes
        for name in ("primary_drop_pu", "primary_r_ohm"):
            assert getattr(own, name)[: len(rows["nodes"])] == pytest.approx(
                getattr(town, name)[rows["nodes"]]
            )


def test_districts_are_whole_circuits_and_those_of_a_batch_are_apart(searched):
    network, found = searched[1].network, borders.borders_of(searched[1])
    assert (np.ptp(found.of_node[network.ends[network.in_service]], axis=1) == 0).all()
    assert sorted(number for batch in found.batches for number in batch) == list(range(len(found.areas)))
    for batch in found.batches:
        for number in batch:
            inside = found.of_node[shapely.intersects(found.areas[number], shapes_of(network.nodes))]
            assert set(inside) & set(batch) == {number}


def assert_same(one, other):
    assert one.evaluation.total == other.evaluation.total
    assert shapely.equals_exact(one.node_points, other.node_points, 0).all()
    assert one.network.spans["line_id"].equals(other.network.spans["line_id"])


def only_on_workers(monkeypatch):
    monkeypatch.setattr(Passes, "finish", lambda *_: pytest.fail("A district was finished here."))


@pytest.mark.slow
def test_processes_find_the_same_plan(searched, alone, monkeypatch):
    only_on_workers(monkeypatch)
    assert_same(alone, finished(searched, workers=2)[0])


@pytest.mark.slow
def test_a_cluster_finds_the_same_plan(searched, alone, monkeypatch):
    from distributed import LocalCluster

    only_on_workers(monkeypatch)
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert_same(alone, finished(searched, scheduler=cluster.scheduler_address)[0])


def test_ctrl_c_keeps_the_districts_that_are_finished(searched, alone, monkeypatch):
    results, count = Pool.results, iter(range(100))

    def interrupted(pool, tasks):
        for result in results(pool, tasks):
            if next(count):
                raise KeyboardInterrupt
            yield result

    monkeypatch.setattr(Pool, "results", interrupted)
    found, result = finished(searched)
    assert result.interrupted
    assert_sound(found, searched[1])
    assert alone.evaluation.total < found.evaluation.total < searched[1].evaluation.total


@pytest.mark.slow
def test_a_district_whose_primary_would_not_fit_is_finished_with_the_old_one(searched, monkeypatch):
    fits, tries = task._fits, iter(range(100))
    monkeypatch.setattr(task, "_fits", lambda *given: next(tries) % 2 and fits(*given))
    found = finished(searched)[0]
    assert_sound(found, searched[1])
    assert found.evaluation.total < searched[1].evaluation.total


def test_a_port_that_is_cut_off_or_fed_from_below_does_not_fit(searched):
    outcome, study = searched[1], searched[4]
    found = borders.borders_of(outcome)
    network, bare = finishing.ready_to_cut(outcome, found.of_node), finishing.bare_study(study, outcome)
    districts = [
        d for d, _ in finishing.cut(network, bare, found.of_node, found.areas, range(len(found.areas)))
    ]
    district = next(d for d in districts if (d.ports & ~d.upstream).any())
    closed = task._closed(district, held=False)
    assert task._fits(closed, district)
    assert not task._fits(closed.assign(spans={"primary": False}), district)
    assert not task._fits(closed, replace(district, rank=np.where(district.upstream, 10**6, district.rank)))


def test_a_problem_that_was_put_aside_is_built_again_as_it_was(searched, monkeypatch):
    given = searched[1]
    outcome = given.knowing(problem=given.problem, design=given.design, evaluation=given.evaluation)
    outcome.put_aside()
    assert outcome.problem is given.problem
    monkeypatch.setattr("pseeds_gis.planning.outcome.MANY_SPANS", 0)
    outcome.put_aside()
    assert outcome.problem is not given.problem
    assert outcome.evaluation is not given.evaluation and outcome.evaluation.terms == given.evaluation.terms


def test_a_plan_is_the_same_if_its_candidates_wait_on_the_disk(monkeypatch):
    town, settings = generate_town(60, seed=3), {"search.effort": 0.05, "economics.off_grid_cost": 700}
    usual, read, reads = plan_of(town, **settings), OnDisk.read, []
    monkeypatch.setattr("pseeds_gis.planning.outcome.MANY_SPANS", 0)
    monkeypatch.setattr(OnDisk, "read", lambda kept: reads.append(kept) or read(kept))
    assert plan_of(town, **settings).summary["cost"] == usual.summary["cost"]
    assert reads


def test_candidates_stay_in_memory_if_the_disk_is_full(searched, monkeypatch):
    def full():
        raise OSError(errno.ENOSPC, "No space left on device")

    outcome = replace(searched[1])
    monkeypatch.setattr("pseeds_gis.planning.outcome.MANY_SPANS", 0)
    monkeypatch.setattr("tempfile.TemporaryFile", full)
    outcome.put_on_disk()
    assert outcome.network is searched[1].network


@pytest.mark.parametrize(
    ("large", "kind", "counts", "rounds", "left"),
    [
        (True, "pole_overloaded", [4, 2, 4, 1, 0], 3, 2),
        (True, "lv_too_low", [1, 2, 0], 3, 0),
        (False, "pole_overloaded", [4, 2, 4, 1, 0], 5, 0),
    ],
)
def test_a_town_stops_adding_poles_once_their_overloads_only_move(
    searched, monkeypatch, large, kind, counts, rounds, left
):
    given, study, waiting = searched[1], searched[4], list(counts)

    def finished_with_breaches(outcome, _):
        breaches = (solver.Violation(kind, 0, 2.0, 1.0),) * waiting.pop(0)
        return outcome.knowing(evaluation=replace(given.evaluation, violations=breaches))

    monkeypatch.setattr(designing, "finished", finished_with_breaches)
    monkeypatch.setattr(designing, "is_large", lambda _: large)
    monkeypatch.setattr(
        designing,
        "with_further_poles",
        lambda exact, _: exact.network if exact.evaluation.violations else None,
    )
    assert len(designing.buildable(given, study).evaluation.violations) == left
    assert len(counts) - len(waiting) == rounds
