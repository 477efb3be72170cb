"""Packages can be built alone, and a budget takes the best of them."""

from itertools import product

import numpy as np
import pytest
from openpyxl import load_workbook

import pseeds_gis
from pseeds_gis.cli.packages import package_lines
from solver.search.mend.choice import Offers, best_set
from testbed.packages import breaches, breaches_of, is_needed, most_relieved, with_jobs
from testbed.pdf_pages import read_pages
from tests.conftest import ROOT
from tests.planning.mend.street import Circuit, even, jobs, keys, layers, mend
from tests.planning.rules.feeder import found
from tests.study.edits.editor import Editor


def heavy(customers):
    """It needs 100 kVA in place of its 50."""
    return Circuit(50, even(80, [1] * customers))


def assert_each_stands_alone(today, plan, folder):
    plan.write(folder / "plan")
    assert len(plan.packages)
    for package in plan.packages.itertuples():
        own = plan.works[plan.works["package"] == package.package]
        alone = with_jobs(today, folder / "plan", own, folder / "alone")
        assert breaches(alone) == breaches(today) - breaches_of(today, package.mends.split(", "))
        assert alone.summary["cost"]["investment"] == pytest.approx(package.cost, abs=0.5)


def test_the_best_set_is_that_of_an_enumeration():
    random = np.random.default_rng(0)
    for _ in range(25):
        units, prices = random.integers(0, 2, (7, 2)), np.array([2800.0, 5500.0])
        cost = units @ prices + random.uniform(50, 3000, 7)
        offers = Offers(random.integers(1, 200, 7), cost, units, random.integers(0, 3, 2), prices)

        def rank(chosen, offers=offers):
            saved = np.minimum(offers.units[chosen].sum(axis=0), offers.stock) @ offers.unit_cost
            return -offers.relieved[chosen].sum(), offers.cost[chosen].sum() - saved

        budget = random.uniform(0, cost.sum() / 2)
        ranks = (rank(np.array(chosen)) for chosen in product([False, True], repeat=7))
        assert rank(best_set(offers, budget)) == pytest.approx(min(r for r in ranks if r[1] <= budget))


def test_a_budget_passes_over_the_first_in_rank_where_another_relieves_more():
    low = Circuit(100, even(30, [4]), tap_pu=0.975, r_ohm_km=0.8)
    plan = mend(low, heavy(9), economics__budget=6550)
    assert plan.packages[["rank", "cost", "chosen"]].to_numpy().tolist() == [[1, 100, False], [2, 6500, True]]
    assert jobs(plan) == [("replace", "T2")] and found(plan, "stays_broken") == ["T1"]
    assert list(package_lines(plan))[-1] == "Circuits that stay broken: T1"


def test_the_one_transformer_in_stock_goes_to_the_package_that_is_chosen():
    for counts, best in (((3, 8), "T2"), ((8, 3), "T1")):
        plan = mend(*map(heavy, counts), existing__stock={"100": 1}, economics__budget=1000)
        assert jobs(plan) == [("replace", best)] and plan.summary["cost"]["investment"] == 1000
        assert plan.packages["cost"].tolist() == [1000, 6500]


def test_work_that_hands_a_transformer_on_is_one_package():
    plan = mend(Circuit(100, even(140, [1])), heavy(2))
    assert plan.packages[["mends", "cost"]].to_numpy().tolist() == [["T1, T2", 8200 + 700 + 2 * 300]]


@pytest.mark.slow
def test_two_swaps_of_like_transformers_do_not_cross(tmp_path):
    circuits = [heavy(1), heavy(2), Circuit(100, even(20)), Circuit(100, even(20))]
    plan = mend(*circuits)
    units = plan.transformers.set_index("trafo_id")
    assert len(plan.packages) == 2 and (units["moved_id"][units["moved_id"]] == units.index).all()
    assert_each_stands_alone(pseeds_gis.evaluate(**layers(*circuits), settings=keys()), plan, tmp_path)


@pytest.mark.parametrize(("room_kva", "openings"), [(80, 2), (15, 1)])
def test_a_neighbour_takes_no_more_than_it_can_from_two_packages(room_kva, openings):
    over, middle = Circuit(50, even(60)), Circuit(100, even(100 - room_kva, [1]))
    plan = mend(over, middle, over, touch=True, existing__lock_transformers=["T2"])
    assert plan.summary["feasible"] and sorted(plan.packages["mends"]) == ["T1", "T3"]
    assert (plan.packages["cost"] == 100).sum() == openings


@pytest.mark.slow
def test_a_mended_plan_is_mended_afresh_for_another_budget_but_for_its_edits(tmp_path):
    low = Circuit(100, even(30, [4]), tap_pu=0.975, r_ohm_km=0.8)
    folder = mend(low, heavy(2)).write(tmp_path / "plan")
    less = pseeds_gis.plan(folder, settings=keys(search__mend=True, economics__budget=50))
    assert less.works.empty and less.packages["cost"].tolist() == [100, 6500]
    Editor(folder).set("transformers", "T2", kva=160)
    measured = pseeds_gis.evaluate(folder)
    assert measured.packages["cost"].tolist() == [100, 8500]
    again = pseeds_gis.plan(folder, settings=keys(search__mend=True))
    assert again.transformers["kva"].tolist() == [100, 160] and again.packages["mends"].tolist() == ["T1"]
    assert again.works["package"].tolist() == ["", "WP1"]


def random_street(seed):
    random = np.random.default_rng(seed)

    def circuit():
        kva = float(random.choice([45, 50, 100]))
        loads = [
            (
                int(random.integers(5)),
                kva / 9 * random.uniform(0.2, 1.6),
                random.choice(["A", "B", "C", "ABC"]),
            )
            for _ in range(10)
        ]
        return Circuit(
            kva, loads, random.choice([1.0, 1.025]), random.uniform(0.3, 1.2), random.uniform(90, 200)
        )

    return [circuit() for _ in range(5)]


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "preset"), [(1, "iec-400"), (2, "iec-400"), (3, "overhead-400")])
def test_on_random_streets_each_package_stands_alone_and_the_budget_holds(seed, preset, tmp_path):
    circuits = random_street(seed)
    plan = mend(*circuits, touch=True, preset=preset)
    today = pseeds_gis.evaluate(**layers(*circuits, touch=True), preset=preset, settings=keys())
    assert plan.summary["feasible"] and not today.summary["feasible"]
    assert_each_stands_alone(today, plan, tmp_path)
    budget = 0.6 * plan.summary["cost"]["investment"]
    summary = mend(*circuits, touch=True, preset=preset, economics__budget=budget).summary
    assert summary["cost"]["investment"] <= budget
    assert summary["mend"]["relieved"] == most_relieved(plan.packages, budget)


@pytest.mark.slow
def test_no_job_can_be_left_out(tmp_path):
    circuits = random_street(4)[:3]
    today = pseeds_gis.evaluate(**layers(*circuits, touch=True), settings=keys())
    plan = mend(*circuits, touch=True)
    folder = plan.write(tmp_path / "plan")
    assert plan.summary["feasible"] and len(plan.works) > 2
    assert all(is_needed(today, folder, job, tmp_path / "edited") for job in plan.works.index)


@pytest.mark.slow
def test_packages_are_in_the_workbook_and_the_report(tmp_path):
    low = Circuit(100, even(30, [4]), tap_pu=0.975, r_ohm_km=0.8)
    plan = mend(low, heavy(2), economics__budget=500)
    book = load_workbook(plan.export("xlsx", tmp_path)[0])
    assert [row[:3] for row in book["Packages"].values][1:] == [("WP1", 1, 100), ("WP2", 2, 6500)]
    assert [row[-1] for row in book["Bill of materials"].values if row[2] == "Setting a tap"] == [100]
    text = " ".join(page.text for page in read_pages(plan.export("pdf", tmp_path)[0]))
    assert "T2 from 50 to 100 kVA" in text and "Package WP1" in text and "Package WP2" not in text


def test_mux_is_mended_in_few_jobs_and_within_a_budget(data, tmp_path, monkeypatch):
    monkeypatch.setenv("PSEEDS_DATA", str(data))
    project = ROOT / "benchmarks" / "projects" / "mux_small_town.toml"
    plan = pseeds_gis.plan(project, settings=keys(search__mend=True))
    assert plan.summary["feasible"] and len(plan.works) <= 60
    assert_each_stands_alone(pseeds_gis.evaluate(project, settings=keys()), plan, tmp_path)
    summary = pseeds_gis.plan(project, settings=keys(search__mend=True, economics__budget=4000)).summary
    assert summary["cost"]["investment"] <= 4000
    assert summary["mend"]["relieved"] == most_relieved(plan.packages, 4000)
