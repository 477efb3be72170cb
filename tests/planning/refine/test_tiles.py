"""Sliding poles in tiles, as a large town does."""

import os
import threading
from functools import partial

import numpy as np
import psutil
import pytest
import shapely

from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.planning.refine import slide, sweep
from pseeds_gis.planning.refine.finer import passes
from pseeds_gis.planning.refine.pool import Pool
from pseeds_gis.settings.planning import SearchSettings
from testbed.towns import generate_town
from tests.construction.site import plan_of
from tests.write.outcomes import start_python

pytestmark = pytest.mark.xdist_group("tiles")


@pytest.fixture(scope="module")
def searched():
    """Two neighbourhoods far apart, so that there are tiles to sweep at once."""
    town, seen = generate_town(110, seed=3), []
    layers = {
        role: table.iloc[[*range(len(table))] * 2].reset_index(drop=True).filter(["geometry"])
        for role, table in town.items()
    }
    for table in layers.values():
        far = table.index >= len(table) // 2
        table.loc[far, "geometry"] = table[far].translate(2 * sweep._SIDE * 45)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "refined", lambda *given: seen.extend(given) or given[0])
        plan_of(layers)
    return seen[0], Terrain(seen[1], seen[0].settings)


def slid(searched, many_poles, **search):
    outcome, terrain = searched
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(slide, "MANY_POLES", many_poles)
        patch.setattr(slide, "Pool", lambda _: pool)
        pool = Pool(SearchSettings(**search))
        found = slide.slide_poles(outcome, terrain, np.zeros(len(outcome.network.nodes), dtype=bool))
    used = vars(pool).get("_cluster") or vars(pool).get("_processes")
    assert not pool._lost and (used is None) == (search == {"workers": 1})
    return found


@pytest.fixture(scope="module")
def alone(searched):
    return slid(searched, 0, workers=1)


def test_tiles_save_about_as_much_as_one_sweep_and_keep_the_rules(searched, alone):
    before, whole = searched[0].evaluation, slid(searched, 10**6, workers=1).evaluation
    assert before.total - alone.evaluation.total > 0.8 * (before.total - whole.total) > 0
    assert alone.evaluation.feasible and alone.evaluation.served.all()
    poles, terrain = alone.node_points[alone.used_nodes], searched[1]
    assert shapely.distance(poles, shapely.union_all(terrain._layers.streets.geometry)).min() >= 2
    assert not alone.network.spans["near_wall"].any()


def assert_same(one, other):
    assert one.evaluation.total == other.evaluation.total
    assert shapely.equals_exact(one.node_points, other.node_points, 0).all()


def test_processes_slide_to_the_same_plan(searched, alone):
    assert_same(alone, slid(searched, 0, workers=2))


def test_a_cluster_slides_to_the_same_plan(searched, alone):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert_same(alone, slid(searched, 0, scheduler=cluster.scheduler_address))


def test_the_tasks_of_a_lost_process_are_done_here():
    def only_here(here, value):
        return value if os.getpid() == here else os._exit(1)

    with Pool(SearchSettings(workers=2)) as pool:
        for _ in range(2):
            assert pool.run([partial(only_here, os.getpid(), value) for value in "ab"]) == ["a", "b"]


def test_processes_end_with_a_parent_that_is_killed():
    script = """
import os, sys
from pseeds_gis.planning.refine.pool import Pool
from pseeds_gis.settings.planning import SearchSettings
with Pool(SearchSettings(workers=2)) as pool:
    print(*pool.run([os.getpid] * 2), flush=True)
    sys.stdin.read()
"""
    with start_python(script) as parent:
        workers = set(map(int, parent.stdout.readline().split()))
        children = psutil.Process(parent.pid).children()
        assert workers and workers <= {child.pid for child in children}
        parent.kill()
        # Each holds the parent's output, so that ends only when they all have.
        reader = threading.Thread(target=os.read, args=[parent.stdout.fileno(), 1], daemon=True)
        reader.start()
        reader.join(60)
        outlived = reader.is_alive()
        for child in children if outlived else ():
            child.kill()
    assert not outlived


def test_the_tasks_of_a_cluster_without_workers_are_done_here():
    import dask
    from distributed import LocalCluster

    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        dask.config.set({"distributed.scheduler.no-workers-timeout": "0.5s"}),
        Pool(SearchSettings(scheduler=cluster.scheduler_address)) as pool,
    ):
        assert pool.run([os.getpid] * 2) == [os.getpid()] * 2


def test_tiles_that_are_swept_at_once_see_no_pole_in_common():
    xy = np.random.default_rng(0).uniform(-100, 100, (400, 2))
    batches = list(sweep._batches(xy, sweep._SIDE))
    assert sorted(row for batch in batches for _, rows in batch for row in rows) == list(range(len(xy)))
    for batch in batches:
        seen = [abs(xy - centre).max(axis=1) <= sweep._SIDE / 2 + sweep._MARGIN for centre, _ in batch]
        assert np.sum(seen, axis=0).max() == 1
        assert all(near[rows].all() for near, (_, rows) in zip(seen, batch, strict=True))
