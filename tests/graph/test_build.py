"""Whole towns: generated, scrambled and real."""

from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

from pseeds_gis.read.load import read_layers
from pseeds_gis.settings.load import load_settings
from sample_layers.make_barrio import make_barrio
from testbed.candidates import build_graph
from testbed.towns import generate_town
from tests.graph.scenes import assert_same, check_rules, graph_of, line, network, served

SETTINGS = load_settings(overrides={"demand.kva": 1.0})


def build(source=None, **given):
    layers = read_layers(SETTINGS, source=source, base=Path(), given=given)
    graph = build_graph(layers, SETTINGS)
    check_rules(graph, layers, SETTINGS.graph)
    return graph


def jumble(seed):
    """Streets, houses, poles, rivers and MV thrown down with no regard for one another."""
    rng = np.random.default_rng(seed)
    size = rng.choice([120, 300, 700])

    def lines(count):
        return [line(*rng.uniform(0, size, (rng.integers(2, 5), 2))) for _ in range(rng.integers(count))]

    def points(count):
        return [tuple(xy) for xy in rng.uniform(0, size, (rng.integers(count), 2))]

    corners = rng.uniform(0, size, (rng.integers(1, 70), 2))
    return {
        "settings": {
            "max_span_m": rng.choice([25, 45, 70]),
            "max_drop_m": rng.choice([12, 30]),
            "max_drops_per_pole": int(rng.choice([1, 4, 8])),
            "poles_per_span": int(rng.integers(1, 4)),
        },
        "customers": [*shapely.box(*corners.T, *(corners + rng.uniform(4, 25, corners.shape)).T), *points(9)],
        "streets": lines(7),
        "poles": points(25) * int(rng.integers(2)),
        "sites": points(4) * int(rng.integers(2)),
        "mv": lines(2),
        "obstacles": [(river, {"crossing_cost": rng.choice([np.inf, 900.0])}) for river in lines(3)],
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_rules_hold_on_any_jumble(seed):
    assert served(graph_of(**jumble(seed)))


@pytest.mark.parametrize(("customers", "seed"), [(20, 0), (150, 1)])
def test_a_generated_town_is_served_from_one_network(customers, seed):
    graph = build(**generate_town(customers, seed))
    assert len(served(graph)) == customers and nx.is_connected(network(graph))
    assert 1.5 <= len(graph.drops) / customers <= 6


def test_generated_towns_repeat_and_keep_their_density():
    assert generate_town(50, 1)["customers"].equals(generate_town(50, 1)["customers"])
    assert not generate_town(50, 1)["customers"].equals(generate_town(50, 2)["customers"])
    small, large = (n / generate_town(n, 0)["customers"].union_all().convex_hull.area for n in (400, 2000))
    assert small == pytest.approx(large, rel=0.2)


@pytest.mark.parametrize("roles", [("streets", "customers"), ("customers",)])
def test_row_order_and_crs_do_not_change_the_graph(roles):
    town = {role: layer for role, layer in generate_town(150, 4).items() if role in roles}
    other = {role: layer.sample(frac=1, random_state=1).to_crs(3857) for role, layer in town.items()}
    assert_same(build(**town), build(**other))


def test_the_barrio_is_what_its_script_makes(samples):
    for role, layer in make_barrio().items():
        stored = gpd.read_file(samples / "barrio" / f"{role}.shp")
        assert stored.normalize().geom_equals_exact(layer.normalize(), 0.02).all()


def test_the_barrio_uses_all_four_layers(samples):
    graph = build(samples / "barrio")
    nodes = graph.nodes
    assert len(served(graph)) == len(graph.customers) and 0 < nodes["existing"].sum() < len(nodes)
    assert (nodes["site_id"][nodes["site"]] != "").all() and (graph.spans["kind"] == "street").mean() > 0.8


@pytest.mark.parametrize("name", ["swellendam/township.gpkg", "duitama/neighbourhood.gpkg"])
def test_real_towns_are_served_from_one_network(data, name):
    graph = build(data / name)
    assert len(served(graph)) == len(graph.customers) and nx.is_connected(network(graph))


def test_a_real_village_without_streets(data):
    graph = build(customers=data / "butiama" / "Butiama.geojson")
    assert len(served(graph)) == 243 and nx.is_connected(network(graph))
