from dataclasses import replace

import numpy as np
import pytest

from pseeds_gis.schema.findings import InputError
from pseeds_gis.settings.load import load_settings
from solver.problem import PHASES_FREE, PHASES_LOCKED, PHASES_PRICED
from tests.planning.assess.village import SPANS, graph_of, outcome_of

ABC_4X50 = {"r_ohm_km": 0.641, "x_ohm_km": 0.114, "rn_ohm_km": 0.641, "xn_ohm_km": 0.114, "ampacity_a": 146.0}


def problem_of(graph, **overrides):
    return outcome_of(graph, overrides).problem


def set_span(graph, span, **values):
    graph.spans.loc[SPANS.index(span), list(values)] = list(values.values())


def test_an_existing_line_is_of_a_catalogue_type_only_if_it_equals_it():
    graph = graph_of(stands=True)
    set_span(graph, "A0-A1", **ABC_4X50)
    set_span(graph, "A3-A4", **ABC_4X50, phases="AC")
    problem = problem_of(graph)
    kind = dict(zip(SPANS, problem.sections.existing, strict=True))
    assert kind["A0-A1"] == 1
    assert kind["A1-A2"] == kind["B1-B2"] != kind["A3-A4"]
    assert problem.conductors.phases[kind["A3-A4"]] == 5
    assert problem.conductors.for_sale.tolist() == [True] * 6 + [False] * 2


def test_transformer_impedance_comes_from_load_loss_and_uk():
    types = problem_of(graph_of(stands=True)).transformers
    base_ohm = 230**2 / (100_000 / 3)
    assert types.r_ohm[2] == pytest.approx(0.0125 * base_ohm)
    assert types.x_ohm[2] == pytest.approx(np.sqrt(0.04**2 - 0.0125**2) * base_ohm)
    assert types.x_ohm[8] == pytest.approx(0.03 * 230**2 / 25_000)
    assert (types.for_sale[8], types.source_pu[8], types.install_cost[8]) == (False, 1.02, 650)


def test_with_an_ideal_source_impedance_does_not_tell_units_apart():
    graph = graph_of(stands=True)
    graph.transformers[["kva", "no_load_w", "load_loss_w", "source_pu"]] = [50.0, 81.0, 750.0, 1.025]
    assert problem_of(graph).nodes.existing[1] == 8
    ideal = problem_of(graph, **{"network.ideal_source": True})
    assert ideal.nodes.existing[1] == 1
    assert not ideal.transformers.x_ohm.any()


@pytest.mark.parametrize(("rule", "costs"), [("cheaper", [50, 20]), ("open", [50, 50]), ("remove", [80, 20])])
def test_leaving_a_line_idle_costs_only_if_it_is_live(rule, costs):
    graph = graph_of(stands=True)
    set_span(graph, "A1-A2", length_m=10.0)
    set_span(graph, "A3-A4", live=False)
    idle = problem_of(graph, **{"existing.unused_sections": rule}).sections.idle_cost
    assert idle[[1, 2, 4, 7]].tolist() == [*costs, 0, 0]


def test_sag_lengthens_new_lines_only_and_a_jumper_has_a_flat_price():
    graph = graph_of(stands=True)
    set_span(graph, "M-A0", kind="jumper")
    sections = problem_of(graph, **{"network.sag_pct": 5, "costs.jumper": 70}).sections
    assert sections.length_m[[0, 1, 7]].tolist() == [0, 40, 42]
    assert sections.primary_cost[[0, 1, 4]].tolist() == [0, 42 * 20, 42 * 20 * 1.5]
    assert sections.extra_cost[0] == 70


def test_phase_rules_drop_prices_and_growth():
    graph = graph_of(stands=True)
    graph = replace(graph, customers=graph.customers.assign(status=["", "existing", "", "new", "", ""]))
    graph.drops.loc[[1, 2], "existing"] = False
    graph.customers.loc[4, "locked"] = True
    problem = problem_of(graph, **{"demand.growth_pct": 50})
    priced, free = [PHASES_PRICED] * 2, [PHASES_FREE] * 2
    assert problem.customers.phase_rule[:5].tolist() == [*priced, *free, PHASES_LOCKED]
    assert problem.drops.cost[:2].tolist() == [0, 40 + 2.5 * 10]
    assert problem.customers.kva[4].tolist() == [1.5, 3, 4.5]


def test_stock_of_a_size_outside_the_catalogue_is_refused():
    with pytest.raises(InputError, match=r"37\.5 kVA.*25, 50, 100"):
        problem_of(graph_of(stands=False), **{"existing.stock": {"37.5": 1}})


@pytest.mark.parametrize(
    ("levels", "hours", "cause"),
    [
        ([1], [10, 20], "same number"),
        ([], [], "one or more"),
        ([100], [10], "per unit"),
        ([1], [9000], "a year"),
    ],
)
def test_an_impossible_load_curve_is_refused(levels, hours, cause):
    with pytest.raises(InputError, match=cause):
        load_settings(overrides={"economics.load_levels": levels, "economics.level_hours": hours})
