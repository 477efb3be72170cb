from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial import KDTree

from pseeds_gis.schema import styles
from pseeds_gis.write.webmap.circuits import colour_circuits
from pseeds_gis.write.webmap.content import make_content
from tests.write.vision import VISIONS, distance
from tests.write.webmap.plans import small_plan


@pytest.mark.parametrize("vision", VISIONS)
def test_the_colours_of_every_legend_stay_apart(vision):
    legends = [[e["colour"] for e in c["entries"]] for c in make_content(small_plan())["colourings"].values()]
    for one, other in (pair for colours in legends for pair in combinations(colours, 2)):
        assert distance(one, other, vision) > 15, (one, other)


@pytest.mark.parametrize("seed", range(3))
def test_neighbouring_circuits_differ(seed):
    grid = np.stack(np.meshgrid(np.arange(80.0), np.arange(80.0)), axis=-1) * 20
    circuit = KDTree(np.random.default_rng(seed).uniform(0, 1600, (120, 2))).query(grid)[1]
    colour = np.array(colour_circuits(grid.reshape(-1, 2), circuit.ravel(), 120, len(styles.CIRCUITS)))
    for axis in (0, 1):
        assert ((np.diff(circuit, axis=axis) != 0) == (np.diff(colour[circuit], axis=axis) != 0)).all()


@pytest.mark.parametrize("xy", [[[0, 0]] * 5, [[step, 0] for step in range(5)], [[0, 0], [0, 0]]])
def test_circuits_on_one_pole_or_in_a_row_differ(xy):
    colours = colour_circuits(np.array(xy, dtype=float), np.arange(len(xy)), len(xy), 7)
    assert len(set(colours)) == len(xy)


def labels(plan, colouring, layer):
    packed = make_content(plan)["colourings"][colouring]
    return [packed["entries"][int(code)]["label"] for code in packed["classes"][layer]]


def test_a_value_just_past_its_limit_is_not_rounded_back_within_it():
    plan = small_plan()
    plan.customers.loc[:2, "drop_pct"] = [5.0, 5.001, -2]
    assert labels(plan, "voltage", "customers")[:3] == ["3.75 to 5%", "Over the 5% limit", "Up to 1.25%"]


def test_a_rise_and_a_dead_line_have_their_own_colours():
    plan = small_plan()
    plan.nodes.loc[3, ["v_a_pu", "v_min_pu"]] = np.nan
    plan.nodes.loc[4, "v_b_pu"] = 1.11
    assert labels(plan, "voltage", "lines")[2:] == ["Not energised", "Rise over the 10% limit"]


@pytest.mark.parametrize("colouring", ["circuit", "voltage"])
def test_a_pole_without_lv_is_not_called_dead(colouring):
    entries = make_content(small_plan())["colourings"][colouring]["entries"]
    assert [entry["used"] for entry in entries if entry["label"] == "Not energised"] == [False]


@pytest.mark.parametrize(
    ("limit_pct", "load_pct", "label"),
    [(80, 81, "Over its limit"), (130, 120, "75% to its limit"), (130, 131, "Over its limit")],
)
def test_a_transformer_is_judged_by_its_own_limit(limit_pct, load_pct, label):
    plan = small_plan()
    plan.summary["network"]["max_loading_pct"] = limit_pct
    plan.transformers.loc[1, "load_pct"] = load_pct
    assert labels(plan, "loading", "transformers")[0] == label


def test_more_conductors_than_colours_are_banded_by_ampacity():
    plan = small_plan()
    lines = plan.lv_lines.iloc[[0] * 14].assign(
        conductor=list("nmlkjihgfedcba"), ampacity_a=range(100, 240, 10)
    )
    shown = labels(replace(plan, lv_lines=lines), "conductor", "lines")
    assert shown[:3] == ["100 to 110 A (0.08 km)"] * 2 + ["120 to 130 A (0.08 km)"]
    assert len(set(shown)) == len(styles.CIRCUITS)


def test_customers_are_new_rephased_or_kept():
    assert labels(small_plan(), "action", "customers")[:3] == ["Phases changed", "New", "Kept"]
