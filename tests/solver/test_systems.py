"""Split-phase and single-phase units, banks, several voltages, spurs and laterals."""

from dataclasses import replace

import numpy as np
import pytest

import solver
from solver import SINGLE_PHASE, SPLIT_PHASE, Options, evaluate, solve
from testbed.problems import changed, make_design, make_problem
from tests.solver.mixed import CATALOGUE, mixed_optimum, tiny_mixed_problem, with_systems

FOUR_WIRE, ON_A, SPLIT, WYE = 6, 0, 3, 4
METHODS = ["tabu", "paper-tabu", "chu-beasley"]


def mixed(spans, loads, sites, **changes):
    return changed(with_systems(make_problem(spans, loads, sites, **CATALOGUE)), **changes)


def kinds(result):
    return {violation.kind for violation in result.violations}


def test_a_split_phase_unit_agrees_with_three_windings_in_opendss():
    import opendssdirect as dss

    problem = mixed([(0, 1, 60)], [(1, 6, 1.5, 0)], [0], electrical={"z_share": 0.0})
    result = evaluate(problem, make_design(problem, FOUR_WIRE, {0: SPLIT}))
    dss.Text.Commands(
        [
            "clear",
            "new circuit.c phases=1 basekv=7.2 pu=1.03 bus1=mv.1 z1=[1e-9,1e-9] z0=[1e-9,1e-9]",
            "new transformer.t phases=1 windings=3 buses=[mv.1.0 a.1.0 a.0.2]",
            "~ kvs=[7.2 0.12 0.12] kvas=[15 15 15]",
            "~ %rs=[1 2 2] xhl=3 xht=3 xlt=2 ppm=0",
            *(f"new reactor.w{k} phases=1 bus1=a.{k % 3} bus2=b.{k} r=0.072 x=0.006" for k in (1, 2, 3)),
            *(
                f"new load.l{k} phases=1 bus1=b.{k}.3 kv=0.12 kva={kva} pf=0.9 model=1 vminpu=0.5 vmaxpu=2"
                for k, kva in ((1, 6), (2, 1.5))
            ),
            "set tolerance=1e-10 maxiterations=200",
            "solve",
        ]
    )
    volts = dict(
        zip(dss.Circuit.AllNodeNames(), np.array(dss.Circuit.AllBusVolts()).view(complex), strict=True)
    )
    assert result.v_pu[1, :2] == pytest.approx(
        [abs(volts[f"b.{k}"] - volts["b.3"]) / 120 for k in (1, 2)], abs=1e-7
    )
    assert np.isnan(result.v_pu[1, 2])
    assert result.current_a[0, 3] == pytest.approx(abs(volts["b.3"]) / abs(0.072 + 0.006j), abs=1e-3)


def at_the_unit(kva, **types):
    """An ideal 50 kVA unit with one customer."""
    problem = make_problem([(0, 1, 10)], [(0, *kva)], [0], units=[(50, 100, 700, 3000)], transformers=types)
    return problem, make_design(problem, -1, {0: 0})


@pytest.mark.parametrize(
    ("kva", "types", "total_pct", "winding_pct"),
    [
        ((20, 0, 0), {}, 40, 120),
        ((20, 0, 0), {"system": [SINGLE_PHASE]}, 40, 40),
        ((20, 5, 0), {"system": [SPLIT_PHASE]}, 50, 80),
        ((0, 20, 5), {"phases": [6]}, 50, 80),
        ((20, 12, 0), {"winding_kva": [[30.0, 10, 10]]}, 64, 120),
    ],
)
def test_loading_is_of_the_whole_unit_and_of_its_worst_winding(kva, types, total_pct, winding_pct):
    problem, design = at_the_unit(kva, **types)
    result = evaluate(problem, design)
    assert (result.unit_load_pct[0], result.winding_pct[0]) == pytest.approx((total_pct, winding_pct))
    assert result.feasible
    limited = evaluate(changed(problem, electrical={"max_winding": 1.0}), design)
    assert kinds(limited) == ({"winding_overload"} if winding_pct > 100 else set())


def test_a_unit_of_another_voltage_is_solved_as_a_problem_at_that_voltage():
    at_230 = mixed([(0, 1, 80)], [(1, 4, 1, 2)], [0], drops={"r_ohm": 0.05}, customers={"sigma_kva": [2.0]})
    at_230 = changed(at_230, electrical={"volts_ln": 230.0, "risk_z": 1.0})
    at_120 = changed(at_230, electrical={"volts_ln": 120.0}, transformers={"volts_ln": np.full(6, 230.0)})
    expected, found = (evaluate(p, make_design(p, FOUR_WIRE, {0: WYE})) for p in (at_230, at_120))
    for name in (
        "v_pu",
        "current_a",
        "risk_current_a",
        "risk_drop_pct",
        "service_a",
        "fault_a",
        "winding_pct",
    ):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-7, err_msg=name)
    assert found.total == pytest.approx(expected.total)


def test_a_unit_must_have_the_phases_and_the_voltage_that_its_customers_need():
    problem = mixed([(0, 1, 20)], [(1, 1, 1, 0)], [0])
    assert kinds(evaluate(problem, make_design(problem, FOUR_WIRE, {0: ON_A}))) == {"wrong_supply"}
    assert evaluate(problem, make_design(problem, FOUR_WIRE, {0: WYE})).feasible
    on_240 = changed(problem, customers={"fed_by": [SPLIT]})
    assert kinds(evaluate(on_240, make_design(problem, FOUR_WIRE, {0: WYE}))) == {"wrong_supply"}


def test_a_new_circuit_keeps_to_the_problems_voltage():
    volts = [240.0, 240, 240, 120, 120, 120]
    problem = mixed([(0, 1, 20)], [(1, 1, 0, 0)], [0], transformers={"volts_ln": volts})
    assert solve(problem, Options(effort=0.1)).design.transformer[0] == SPLIT
    assert (
        solve(changed(problem, customers={"fed_by": [ON_A]}), Options(effort=0.1)).design.transformer[0]
        == ON_A
    )


@pytest.mark.parametrize("seed", range(16))
def test_tabu_finds_the_optimum_of_a_mixed_problem(seed):
    problem = tiny_mixed_problem(seed)
    found = solve(problem, Options(seed=seed)).evaluation
    assert found.feasible
    assert found.total == pytest.approx(mixed_optimum(problem), abs=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_builds_a_two_wire_spur_beside_a_three_phase_customer(method):
    loads = [(1, 2, 2, 2), *[(node, 0.2, 0, 0) for node in (2, 3, 4, 4)]]
    spans = [(node, node + 1, 40) for node in range(4)]
    problem = mixed(spans, loads, [0], customers={"phase_rule": solver.PHASES_FREE})
    result = solve(problem, Options(method=method, effort=0.3))
    assert result.evaluation.feasible
    assert np.bitwise_count(problem.conductors.phases[result.design.conductor]).tolist() == [3, 1, 1, 1]


@pytest.mark.parametrize("method", METHODS)
def test_single_phase_units_are_spread_over_the_primarys_phases(method):
    loads = [(node, 1, 0, 0) for node in (1, 2, 3) for _ in range(2)]
    problem = mixed(
        [(0, node, 900) for node in (1, 2, 3)],
        loads,
        [1, 2, 3],
        nodes={"mv_source": {0: True}},
        customers={"phase_rule": solver.PHASES_FREE},
    )
    result = solve(problem, Options(method=method, effort=0.3))
    assert result.evaluation.feasible
    assert sorted(problem.transformers.phases[result.design.transformer[1:]]) == [1, 2, 4]
    assert result.evaluation.primary_phases.tolist() == result.evaluation.mv_phases[1:].tolist()


def test_the_primary_is_priced_by_the_phases_that_each_section_carries():
    # From the source: a three-phase unit, then three of 15 kVA, of which a lateral may feed two.
    problem = mixed(
        [(node, node + 1, 10) for node in range(4)],
        [(1, 1, 1, 1)],
        [1, 2, 3, 4],
        nodes={"mv_source": {0: True}},
        sections={"primary_cost": 100},
        electrical={"lateral_kva": 30.0},
        economics={"primary_shares": (0.5, 0.8, 1.0)},
    )
    design = make_design(problem, -1, {1: WYE, 2: SPLIT, 3: SPLIT, 4: SPLIT})
    result = evaluate(problem, design)
    assert result.primary_cost.tolist() == [100, 100, 50, 50]
    assert result.mv_phases.tolist() == [0, 7, 2, 1, 1]
    by_hand = evaluate(problem, replace(design, mv_phase=np.array([0, 0, 0, 2, 4])))
    assert by_hand.primary_phases.tolist() == [7, 7, 6, 4]
    assert by_hand.terms["primary"] == 330
