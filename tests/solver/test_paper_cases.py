"""The paper's cases: its published designs price as OpenDSS prices them, and `tabu` finds cheaper ones."""

import runpy
from functools import cache

import numpy as np
import pandas as pd
import pytest

from solver import Options, evaluate, solve
from testbed.paper import REFERENCES, load_case, price_published_choice, reference_design
from testbed.problems import paper_problem

sample = cache(load_case)
GREENFIELDS = {1: "Case 1", 2: "Case 2, greenfield"}


@pytest.mark.parametrize("from_layers", [False, True], ids=["by hand", "from layers"])
@pytest.mark.parametrize("name", REFERENCES)
def test_a_published_design_prices_within_a_dollar_in_every_term(name, from_layers):
    reference = REFERENCES[name]
    problem = paper_problem(reference.case)
    node_ids = [str(node + 1) for node in range(len(problem.nodes.site))]
    if from_layers:
        problem, node_ids = sample(GREENFIELDS[reference.case])
    result = evaluate(problem, reference_design(problem, node_ids, reference))
    assert result.terms == pytest.approx(dict.fromkeys(result.terms, 0) | reference.terms, abs=1)
    assert result.total == pytest.approx(reference.total, abs=1)
    assert np.nansum(result.line_loss_kw) == pytest.approx(reference.peak_line_loss_kw, abs=1e-3)
    assert result.drop_pct.max() == pytest.approx(reference.max_drop_pct, abs=2e-3)
    # The genetic algorithm's design has a unit at node 27, which the paper does not list as a site.
    broken = [(violation.kind, node_ids[violation.index]) for violation in result.violations]
    assert broken == ([("site_rule", "27")] if name == "case 1, genetic" else [])


def test_the_existing_network_of_case_2_prices_as_a_hand_made_one():
    hand_made = paper_problem(2, existing=True), [str(node) for node in range(1, 53)]
    by_hand, from_layers = (
        evaluate(problem, reference_design(problem, node_ids, REFERENCES["case 2, tabu"]))
        for problem, node_ids in (hand_made, sample("Case 2, existing"))
    )
    assert from_layers.terms == pytest.approx(by_hand.terms, abs=0.01)
    assert from_layers.terms["stock_credit"] == -3000
    # 1-2, 2-4, 4-8, 8-13 and 13-17 are replaced, and 17-24 and 17-30 removed.
    assert from_layers.terms["line_removal"] == pytest.approx(2 * (30 + 30 + 30 + 22 + 18 + 32.5 + 36))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("case", "best_known"), [(1, 129_403.96), (2, 86_883.67)])
def test_tabu_reaches_the_best_known_cost(case, best_known, seed):
    result = solve(sample(GREENFIELDS[case])[0], Options(seed=seed)).evaluation
    assert result.feasible
    assert result.served.all()
    assert result.total <= best_known + 0.005


def test_tabu_plans_case_2_for_no_more_than_the_papers_choice_of_transformers():
    problem, node_ids = sample("Case 2, existing")
    published = price_published_choice(problem, node_ids, seeds=1)
    assert published.feasible
    assert published.unit_reused.nonzero()[0].tolist() == [node_ids.index("39")]
    result = solve(problem, Options()).evaluation
    assert result.feasible
    assert result.served.all()
    assert result.total <= published.total


@pytest.mark.parametrize("case", [1, 2])
def test_the_sample_layers_are_those_that_the_script_writes(case, samples):
    layers = runpy.run_path(samples / "make_paper_cases.py")["layers_of"](case)
    for name, table in layers.items():
        # The drawing comes from a minimiser, whose last digits depend on the machine.
        facts = table.drop(columns=["x", "y", "wkt"], errors="ignore")
        stored = pd.read_csv(samples / f"paper_case{case}" / f"{name}.csv")[facts.columns]
        assert stored.to_numpy().tolist() == facts.to_numpy().tolist()
