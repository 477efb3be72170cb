"""However faulty the network, the public functions give a plan's layers and explain what is wrong."""

import geopandas as gpd
import pytest

import pseeds_gis
from tests.graph.existing.networks import customer, line, tangle, unit

QUICK = {"search.effort": 0.05}


def options(lines, units, customers, poles=()):
    """The rows as layers, somewhere in UTM zone 18."""
    rows = {"existing_lines": lines, "existing_transformers": units, "customers": customers, "poles": poles}
    tables = {role: gpd.GeoDataFrame(table, crs=32618) for role, table in rows.items() if table}
    return {role: table.set_geometry(table.translate(500_000, 500_000)) for role, table in tables.items()}


@pytest.mark.parametrize("command", [pseeds_gis.evaluate, pseeds_gis.plan])
@pytest.mark.parametrize("seed", range(3))
def test_a_tangle_is_never_a_crash(seed, command):
    plan = command(**options(*tangle(seed)), settings=QUICK)
    unserved = set(plan.customers.cust_id[~plan.customers.served])
    assert len(plan.customers) == 8 and unserved <= set(plan.findings.feature)


def test_a_plan_mends_a_missing_phase_and_an_island_with_the_least_work():
    lines = [
        line("main", (0, 0), (30, 0), phases="ABC", conductor="ABC 4x50"),
        line("spur", (30, 0), (60, 0), phases="C", conductor="ABC 4x50"),
        line("island", (30, 20), (30, 50), phases="ABC", conductor="ABC 4x50"),
    ]
    customers = [customer("wrong", 60, 3, phases="A"), customer("cut off", 30, 53, phases="A")]
    layers = options(lines, [unit("T", 0, 0)], customers)
    assert not pseeds_gis.evaluate(**layers).customers.served.any()
    plan = pseeds_gis.plan(**layers, settings=QUICK)
    assert plan.summary["feasible"] and plan.customers.served.all()
    assert sorted(plan.works.work) == ["close", "install", "rephase"]
