"""Curves, growth and power factors, against one plain evaluation for each step and year."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import solver
from solver import Curves, Options, evaluate, solve
from solver.model.cases import loss_years
from solver.model.grid import pack
from solver.search.choices import searchable
from solver.search.recheck import rechecked
from solver.years import in_year
from testbed.problems import changed, make_design, make_problem, random_problem

Z = 1.2816
HOUR = np.arange(24)


def bump(hour, width, base):
    return base + (1 - base) * np.exp(-(((HOUR - hour) / width) ** 2))


#: A home, a shop, a bakery and a lamp.
LEVEL = np.array([bump(19, 2.5, 0.2), bump(12, 4, 0.1), bump(5, 2, 0.05), 1.0 * (abs(HOUR - 12) > 6)])
DAY = Curves(LEVEL, np.full(24, 365.0), spread=LEVEL**0.67, sun=np.clip(1.5 - abs(HOUR - 12) / 4, 0, 1))


def timed(seed, *, risk=True, pv=False, **sizes):
    problem, rng = random_problem(seed, **sizes), np.random.default_rng(seed)
    kva = problem.customers.kva.sum(axis=1)
    columns = {"curve": rng.choice(4, len(kva), p=[0.4, 0.3, 0.2, 0.1])}
    columns |= {"sigma_kva": 0.6 * kva**0.67} if risk else {}
    columns |= {"pv_kw": 5.0 * (rng.random(len(kva)) < 0.5)} if pv else {}
    limits = {"risk_z": Z * risk, "z_share": 0.2, "v_max_pu": 1.04}
    return replace(changed(problem, customers=columns, electrical=limits), curves=DAY)


def at_step(problem, step, *, sun=False):
    """The plain problem whose only load level is that step."""
    own, curves = problem.customers, problem.curves
    sigma_kva = None if own.sigma_kva is None or sun else own.sigma_kva * curves.spread[own.curve, step]
    customers = replace(
        own,
        kva=own.kva * curves.level[own.curve, step, None],
        sigma_kva=sigma_kva,
        pv_kw=own.pv_kw if sun else None,
    )
    return changed(
        replace(problem, customers=customers, curves=None),
        economics={"load_levels": (1.0,), "level_hours": (curves.hours[step],)},
        electrical={"light_load": 1.0, "pv_output": problem.electrical.pv_output * curves.sun[step]},
    )


def holds_at_every_step(problem, design):
    steps = [at_step(problem, step) for step in HOUR]
    if problem.customers.pv_kw is not None:
        steps += [at_step(problem, step, sun=True) for step in HOUR[DAY.sun > 0]]
    return all(evaluate(step, design).feasible for step in steps)


@cache
def planned(seed, **kinds):
    problem = timed(seed, **kinds)
    return problem, solve(problem, Options(seed=seed, effort=0.05, workers=1))


def test_each_figure_is_the_worst_of_the_steps_and_the_losses_are_their_sum():
    problem, found = planned(0)
    result, steps = found.evaluation, [evaluate(at_step(problem, step), found.design) for step in HOUR]

    def stacked(name):
        return np.array([getattr(step, name) for step in steps])

    for name in [
        "drop_pct",
        "risk_drop_pct",
        "current_a",
        "risk_current_a",
        "line_load_pct",
        "line_loss_kw",
        "unit_load_pct",
        "unit_kw",
        "winding_pct",
        "risk_winding_pct",
        "service_a",
        "risk_service_a",
    ]:
        assert getattr(result, name) == pytest.approx(stacked(name).max(axis=0), abs=1e-4, nan_ok=True), name
    assert result.v_pu == pytest.approx(stacked("v_pu").min(axis=0), abs=1e-7, nan_ok=True)
    for name in ("line_loss_kwh", "service_loss_kwh", "energy_kwh"):
        assert getattr(result, name) == pytest.approx(stacked(name).sum(axis=0), rel=1e-6, nan_ok=True), name
    term = "transformer_load_losses"
    assert result.terms[term] == pytest.approx(sum(step.terms[term] for step in steps), rel=1e-6)
    assert result.days.kw == pytest.approx(stacked("unit_kw")[:, result.days.node].T, rel=1e-6)
    assert len(set(np.argmax(stacked("drop_pct"), axis=0))) > 1  # no one hour would have done


def test_pv_meets_the_load_of_its_own_hours():
    problem, found = planned(1, pv=True)
    sunny = [evaluate(at_step(problem, step, sun=True), found.design) for step in HOUR[DAY.sun > 0]]
    rise_pct = np.max([step.rise_pct for step in sunny], axis=0)
    assert rise_pct.max() > 1
    assert found.evaluation.rise_pct == pytest.approx(rise_pct, abs=1e-4)
    days = found.evaluation.days
    assert np.nanmin(days.net_kw) < 0 < days.kw.min()


@pytest.mark.parametrize(
    ("seed", "kinds"), [(0, {}), (1, {"pv": True}), (2, {"risk": False}), (3, {"existing": True})]
)
def test_a_plan_holds_at_every_step_and_costs_less_than_one_for_coinciding_peaks(seed, kinds):
    problem, found = planned(seed, **kinds)
    assert found.evaluation.feasible and found.evaluation.served.all()
    assert holds_at_every_step(problem, found.design)
    coinciding = solve(replace(problem, curves=None), Options(seed=seed, effort=0.05, workers=1))
    assert found.evaluation.total < evaluate(problem, coinciding.design).total


@pytest.mark.slow
@pytest.mark.parametrize("method", ["paper-tabu", "chu-beasley"])
def test_so_does_one_of_the_papers_methods(method):
    problem = timed(4, nodes=16, customers=24)
    found = solve(problem, Options(method=method))
    assert found.evaluation.feasible and holds_at_every_step(problem, found.design)


def test_a_limit_that_breaks_in_an_hour_that_the_search_did_not_watch_is_mended():
    problem = make_problem([(0, 1, 20), (0, 2, 260)], [(1, 6, 6, 6), (2, 4, 0, 0)], [0])
    problem = replace(changed(problem, customers={"curve": [0, 2]}), curves=DAY)
    design, grid = make_design(problem, 0, {0: 0}), pack(problem)
    assert evaluate(at_step(problem, 19), design).feasible and not evaluate(problem, design).feasible
    blind = replace(searchable(grid), watched=np.full_like(grid.watched, 19))
    mended, result = rechecked(problem, grid, blind, design)
    assert result.feasible and holds_at_every_step(problem, mended)


def test_spare_capacity_is_there_at_every_step():
    problem, found = planned(0)
    spare = solver.spare_capacity(problem, found.design)

    def holds(node, kva, pv_kw):
        def longer(table, **row):
            return replace(table, **{k: np.concatenate([getattr(table, k), [v]]) for k, v in row.items()})

        own = replace(problem.customers, pv_kw=np.zeros(len(problem.customers.kva)))
        own = longer(own, kva=[kva / 3] * 3, phases=7, phase_rule=0, sigma_kva=0.0, pv_kw=pv_kw, curve=-1)
        drops = longer(problem.drops, customer=len(own.kva) - 1, node=node, cost=0.0, r_ohm=0.0)
        design = longer(found.design, drop=len(drops.node) - 1, permutation=0)
        more = changed(replace(problem, customers=own, drops=drops), nodes={"max_drops": 9})
        return evaluate(more, design).feasible

    for node in np.flatnonzero(found.evaluation.root >= 0)[::3]:
        for more in np.diag([spare[0][node], spare[1][node]]):
            assert holds(node, *more) and not holds(
                node, *(1.1 * more + 0.01 * (more.argmax() == np.arange(2)))
            )


@pytest.mark.parametrize("curves", [None, DAY])
def test_limits_are_of_the_design_year_and_each_year_has_its_own_losses(curves):
    problem, found = planned(0)
    growth = np.array([0.04, 0.01, 0.02, 0.0])[problem.customers.curve]
    plain = replace(problem, curves=curves)
    growing = changed(plain, customers={"growth": growth}, economics={"design_year": 12.0})

    def in_that_year(year):
        own, factor = problem.customers, (1 + growth) ** (year - 12)
        grown = {"kva": own.kva * factor[:, None], "sigma_kva": own.sigma_kva * factor}
        return evaluate(changed(plain, customers=grown), found.design)

    result, years = evaluate(growing, found.design), {year: in_that_year(year) for year in range(1, 21)}
    assert result.risk_drop_pct == pytest.approx(years[12].risk_drop_pct, abs=1e-5)
    third = evaluate(in_year(growing, 3), found.design)
    assert third.risk_drop_pct == pytest.approx(years[3].risk_drop_pct, abs=1e-5)
    value = sum(0.16 * np.nansum(each.line_loss_kwh) / 1.1**year for year, each in years.items())
    assert [result.terms["line_losses"], third.terms["line_losses"]] == pytest.approx([value] * 2, rel=1e-4)


@pytest.mark.parametrize(("years", "rate"), [(1, 0.1), (2, 0.0), (20, 0.1), (20, 0.0), (200, 0.99)])
def test_a_few_years_stand_for_the_horizon(years, rate):
    nodes, weights = loss_years(solver.Economics(1.0, years, rate, 0.0, (1.0,), (1.0,)))
    every = np.arange(1.0, years + 1)
    expected = np.average(1.1 ** (2 * every), weights=(1 + rate) ** -every)
    assert weights @ 1.1 ** (2 * nodes) == pytest.approx(expected, rel=2e-3)


def two_loads(pf, **changes):
    loads = [(1, 2.0, 0, 0), (2, 1.5, 1.5, 1.5), (2, 0, 1.0, 0)]
    problem = make_problem([(0, 1, 60), (1, 2, 80)], loads, [0], drops={"r_ohm": 0.03})
    problem = changed(problem, customers={"pf": pf}, transformers={"r_ohm": 0.01, "x_ohm": 0.03})
    return changed(problem, **changes), make_design(problem, 0, {0: 0})


def test_a_power_factor_that_all_share_acts_as_the_networks_does():
    rules = {"customers": {"sigma_kva": [1.0, 2.0, 0.5]}, "electrical": {"risk_z": Z}}
    problem, design = two_loads([0.7] * 3, **rules)
    own, shared = (
        evaluate(problem, design),
        evaluate(changed(problem, electrical={"power_factor": 0.7}), design),
    )
    for name in (
        "drop_pct",
        "risk_drop_pct",
        "risk_current_a",
        "unit_kw",
        "unit_kvar",
        "total",
        "energy_kwh",
    ):
        assert getattr(own, name) == pytest.approx(getattr(shared, name), rel=1e-6, nan_ok=True), name


def test_loads_of_unlike_power_factors_add_as_vectors():
    problem = make_problem(
        [(0, 1, 1e-3)], [(1, 1.2, 0, 0), (1, 2.4, 0, 0)], [0], customers={"pf": [1.0, 0.6]}
    )
    result = evaluate(problem, make_design(problem, 0, {0: 0}))
    assert result.current_a[0, 0] == pytest.approx(abs(10 + 20 * (0.6 + 0.8j)), rel=1e-5)
    assert [result.unit_kw[0], result.unit_kvar[0]] == pytest.approx([1.2 + 1.44, 1.92], rel=1e-5)


def test_the_spread_of_unlike_power_factors_is_that_which_the_exact_flow_shows():
    sigma = np.array([1.0, 2.0, 0.7])
    problem, design = two_loads([1.0, 0.7, 0.95])
    problem = changed(problem, customers={"kva": problem.customers.kva * 1e-3})
    kva, single = problem.customers.kva, [0, 2]

    def drops_pct(row):
        return evaluate(changed(problem, customers={"kva": kva * (1 + 0.1 * row[:, None])}), design).drop_pct

    effects = np.array([drops_pct(row) - drops_pct(0 * row) for row in np.eye(3)]) / 0.1
    expected = Z * np.sqrt(((effects * (sigma / kva.sum(axis=1))[:, None]) ** 2).sum(axis=0))
    result = evaluate(changed(problem, customers={"sigma_kva": sigma}, electrical={"risk_z": Z}), design)
    assert (result.risk_drop_pct - result.drop_pct)[single] == pytest.approx(expected[single], rel=2e-3)


def test_a_block_of_flats_varies_as_one_customer_on_each_phase_does():
    def at_risk(loads, **columns):
        problem = make_problem([(0, 1, 60)], loads, [0], customers=columns, electrical={"risk_z": Z})
        result = evaluate(problem, make_design(problem, 0, {0: 0}))
        return [result.risk_drop_pct.max(), result.risk_current_a[0], result.line_loss_kwh[0]]

    block = at_risk([(1, 2, 2, 2)], sigma_kva=[3**0.5], flats=[True])
    assert block == pytest.approx(at_risk([(1, *kva) for kva in 2 * np.eye(3)], sigma_kva=[1.0] * 3))


def test_bad_curves_are_named():
    problem = timed(0)
    bad = replace(problem, curves=replace(DAY, spread=LEVEL[:, :12], hours=-DAY.hours))
    with pytest.raises(ValueError, match=r"(?s)customers.curve must.*curves.hours must.*curves.spread must"):
        solve(changed(bad, customers={"curve": {0: 4}}))
