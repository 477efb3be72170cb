"""Each cost term and each kind of violation, against a calculation by hand."""

import pytest

from solver import evaluate
from solver.problem import PHASES_FREE, PHASES_PRICED
from testbed.problems import changed, make_design, make_problem

#: Twenty years at 10%, times US$0.16.
KWH_VALUE = 0.16 * 8.513564
#: 1000 h at peak, 6760 h at 70% and 1000 h at 30%.
LEVELS = [(1.0, 1000), (0.7, 6760), (0.3, 1000)]


def street(kva=(3.6, 3.6, 3.6), **changes):
    """Nodes 0, 1 and 2 in a row, 100 m and 50 m apart, with a resistor at node 1: 3.6 kVA is 4 ohms."""
    problem = make_problem(
        [(0, 1, 100), (1, 2, 50)],
        [(1, *kva)],
        [0, 2],
        conductors={"x_ohm_km": 0, "xn_ohm_km": 0},
        electrical={"power_factor": 1.0, "z_share": 1.0},
    )
    return changed(problem, **changes)


def priced(problem, conductor=None, transformer=None, **others):
    """By default the first section has the first conductor, and node 0 the 30 kVA unit."""
    return evaluate(problem, make_design(problem, conductor or {0: 0}, transformer or {0: 0}, **others))


def broken(*arguments, **keywords):
    return [(violation.kind, violation.index) for violation in priced(*arguments, **keywords).violations]


def squared_ampere_hours(line_ohm):
    return sum(hours * (120 / (4 / level + line_ohm)) ** 2 for level, hours in LEVELS)


def test_a_new_line_costs_its_length_times_its_factor_plus_its_extra():
    problem = street(sections={"cost_factor": [1.5, 1], "extra_cost": [0, 70]})
    assert priced(problem, [1, 0]).terms["lines"] == pytest.approx(100 * 18.52 * 1.5 + 50 * 11.77 + 70)


@pytest.mark.parametrize(
    ("conductor", "removal", "lines"), [([0, 0], 0, 0), ([1, 0], 200, 1852), ([0, -1], 45, 0)]
)
def test_an_existing_line_is_kept_for_nothing_and_replaced_or_left_idle_at_a_price(conductor, removal, lines):
    problem = street(sections={"existing": 0, "removal_cost": [200, 100], "idle_cost": 45})
    terms = priced(problem, conductor).terms
    assert (terms["line_removal"], terms["lines"]) == pytest.approx((removal, lines))


def test_a_balanced_load_heats_three_wires():
    kwh = 3 * 0.0854 * squared_ampere_hours(0.0854) / 1000
    assert priced(street()).terms["line_losses"] == pytest.approx(kwh * KWH_VALUE, abs=0.01)


def test_a_single_phase_load_heats_its_phase_and_the_neutral():
    result = priced(street((0, 3.6, 0)))
    kwh = 2 * 0.0854 * squared_ampere_hours(2 * 0.0854) / 1000
    assert result.terms["line_losses"] == pytest.approx(kwh * KWH_VALUE, abs=0.01)
    assert result.drop_pct[0] == pytest.approx(100 * (1 - 4 / 4.1708))


def test_a_transformer_loses_in_its_core_all_year_and_in_its_windings_by_the_square_of_its_load():
    terms, rated_a = priced(street()).terms, 30_000 / 360
    assert terms["transformer_no_load_losses"] == pytest.approx(0.135 * 8760 * KWH_VALUE, abs=0.01)
    kwh = 0.515 * squared_ampere_hours(0.0854) / rated_a**2
    assert terms["transformer_load_losses"] == pytest.approx(kwh * KWH_VALUE, abs=0.01)


def test_a_rising_energy_price_raises_the_value_of_losses():
    terms = priced(street(economics={"years": 2, "energy_growth": 0.21})).terms
    assert terms["transformer_no_load_losses"] == pytest.approx(0.135 * 8760 * 0.16 * (1.1 + 1.21))


def test_the_annual_cost_repays_the_total():
    result = priced(street())
    assert result.investment == pytest.approx(1177 + 3500)
    assert result.annual == pytest.approx(result.total * 0.1174596, rel=1e-6)


@pytest.mark.parametrize(
    ("existing", "stock", "chosen", "expected"),
    [
        ({}, {}, {0: 1}, (0, 4345 + 80, 0)),
        ({0: 0}, {}, {0: 0}, (0, 0, 0)),
        ({0: 0}, {}, {0: 1}, (300, 4345, 0)),
        ({2: 0}, {}, {0: 0}, (300, 3500 + 80, -3000)),
        ({}, {1: 1}, {0: 1}, (0, 4345 + 80, -3845)),
        ({}, {1: 1}, {0: 0}, (0, 3500 + 80, 0)),
        ({}, {1: 1}, {0: 1, 2: 1}, (0, 2 * (4345 + 80), -3845)),
        ({2: 0}, {}, {0: 0, 2: 0}, (0, 3500 + 80, 0)),
    ],
    ids=["new", "kept", "replaced", "relocated", "from stock", "other size", "one for two", "not removed"],
)
def test_transformers_pay_for_removal_purchase_and_site_less_the_units_owned(
    existing, stock, chosen, expected
):
    problem = street(nodes={"existing": existing, "site_cost": 80}, transformers={"stock": stock})
    terms = priced(problem, None, chosen).terms
    assert (terms["transformer_removal"], terms["transformers"], terms["stock_credit"]) == expected


@pytest.mark.parametrize(
    ("kva", "rule", "permutation", "price"),
    [
        ((2, 0, 0), PHASES_PRICED, 1, 30),
        ((2, 0, 0), PHASES_PRICED, 5, 0),  # swaps the two phases that it lacks
        ((2, 2, 2), PHASES_PRICED, 1, 0),
        ((2, 0, 0), PHASES_FREE, 1, 0),
    ],
)
def test_only_a_real_change_of_an_existing_connection_is_paid(kva, rule, permutation, price):
    problem = street(kva, customers={"phase_rule": rule}, economics={"phase_change_cost": 30.0})
    assert priced(problem, permutation=permutation).terms["phase_changes"] == price


@pytest.mark.parametrize(("primary", "expected"), [(False, (0, 100 + 20)), (True, (3000, 100 + 20 + 3))])
def test_the_primary_pays_its_sections_and_a_pole_is_paid_once_if_used(primary, expected):
    problem = street(nodes={"pole_cost": [100, 20, 3]}, sections={"primary_cost": [2000, 1000]})
    terms = priced(problem, primary=primary).terms
    assert (terms["primary"], terms["poles"]) == expected


def test_a_customer_pays_for_the_drop_that_it_takes():
    problem = make_problem([(0, 1, 30)], [([0, 1], 1, 0, 0), (1, 1, 0, 0)], [0], drops={"cost": [50, 65, 7]})
    assert priced(problem, drop=[1, 2]).terms["service_drops"] == 72
    unserved = priced(problem, drop=[0, -1])
    assert (unserved.terms["service_drops"], unserved.served.tolist()) == (50, [True, False])


def test_a_sound_design_breaks_nothing():
    assert priced(street()).feasible


def only(result):
    (violation,) = result.violations
    return violation.kind, violation.index, pytest.approx(violation.value), pytest.approx(violation.limit)


def test_undervoltage():
    assert only(priced(street((7.2, 0, 0)))) == ("undervoltage", 1, 2 / 2.1708, 0.95)


def test_overvoltage():
    assert only(priced(street(transformers={"source_pu": 1.11}))) == ("overvoltage", 0, 1.11, 1.1)


def test_a_service_cable_takes_its_customer_under_the_limit():
    result = priced(street(drops={"r_ohm": 0.2}))
    assert only(result) == ("customer_voltage", 0, 4 / 4.0854 - 30 * 0.2 / 120, 0.95)


@pytest.mark.parametrize("wire", ["ampacity_a", "neutral_ampacity_a"])
def test_line_overload(wire):
    result = priced(street((3.6, 0, 0), conductors={wire: 20}))
    assert only(result) == ("line_overload", 0, 100 * 120 / 4.1708 / 20, 100)


def test_transformer_overload():
    result = priced(street(electrical={"max_loading": 0.3}))
    assert only(result) == ("transformer_overload", 0, 100 * (120 / 4.0854) * 360 / 30_000, 30)


def test_current_on_a_phase_that_a_line_lacks():
    two_phase = {"conductors": {"phases": {0: 3}}, "sections": {"existing": {0: 0}}}
    assert broken(street((1, 1, 0), **two_phase)) == []
    assert broken(street((1, 0, 1), **two_phase)) == [("missing_phase", 0)]


def test_only_a_new_section_must_be_no_larger_than_its_feeder():
    assert broken(street(), [0, 1]) == [("not_telescopic", 1)]
    assert broken(street(sections={"existing": {1: 1}}), [0, 1]) == []
    assert broken(street(electrical={"telescopic": False}), [0, 1]) == []


def test_a_load_beyond_the_lines_power_has_no_load_flow():
    # A line of 0.0854 ohm delivers at most 120² / (4 * 0.0854) = 42 kW a phase.
    assert ("diverged", 0) in broken(street((45, 45, 45), electrical={"z_share": 0.0}))
    assert ("diverged", 0) not in broken(street((35, 35, 35), electrical={"z_share": 0.0}))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"nodes": {"max_drops": 0}}, ("too_many_drops", 1)),
        ({"nodes": {"required": True}}, ("node_not_connected", 2)),
        ({"sections": {"existing": {0: 1}, "locked": {0: True}}}, ("lock_broken", 0)),
        ({"sections": {"existing": {1: 0}, "locked": {1: True}}}, ("lock_broken", 1)),
        ({"nodes": {"site": {0: False}}}, ("site_rule", 0)),
        ({"nodes": {"forced": {2: True}}}, ("site_rule", 2)),
        ({"nodes": {"existing": {0: 1}, "locked": {0: True}}}, ("site_rule", 0)),
        ({"transformers": {"for_sale": False}}, ("stock", 0)),
        ({"economics": {"budget": 1177 + 3500 - 0.01}}, ("budget", -1)),
    ],
)
def test_a_broken_rule_is_named_with_its_place(changes, expected):
    assert broken(street(**changes)) == [expected]


def test_a_budget_may_be_spent_to_the_cent():
    assert broken(street(economics={"budget": 1177.0 + 3500})) == []


def test_the_primary_must_reach_each_transformer():
    assert broken(street(nodes={"mv_source": {2: True}}), primary=[True, False]) == [("no_primary", 0)]
    assert broken(street(), None, {0: 0, 2: 0}, primary=False) == [("no_primary", 2)]
    assert broken(street(), primary=False) == []


def test_a_line_between_two_transformers_is_refused():
    with pytest.raises(ValueError, match="not radial"):
        priced(street(), [0, 0], {0: 0, 2: 0})
