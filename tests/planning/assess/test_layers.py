from dataclasses import replace

import pytest
import shapely

from pseeds_gis.schema.costs import COST_TERMS
from pseeds_gis.schema.rules import LIMITS
from solver.design import Violation
from tests.planning.assess import village
from tests.planning.assess.checks import assert_sound, found


def plan_of(outcome):
    plan = village.plan_of(outcome, village.GRID)
    assert_sound(plan)
    return plan


def column(table, name):
    return dict(zip(table.iloc[:, 0], table[name], strict=True))


@pytest.mark.parametrize("outcome", [village.greenfield, village.reinforced])
def test_each_cost_term_is_borne_by_the_layers_that_it_declares(outcome):
    plan = plan_of(outcome())
    for layers in ({"lv_lines", "mv_lines"}, {"nodes"}, {"transformers"}, {"customers"}, {"service_drops"}):
        declared = sum(term.paid(plan.summary) for term in COST_TERMS if layers.intersection(term.layers))
        assert sum(plan.layers[layer]["cost"].sum() for layer in layers) == pytest.approx(declared)


def test_a_greenfield_plan_prices_as_by_hand():
    plan = plan_of(village.greenfield())
    lines = 4 * 40 * 6 + 40 * 6 * 1.5 + 40 * 8.5
    assert plan.summary["cost"]["investment"] == pytest.approx(lines + 3400 + 70 * 20 + 7 * 300 + 6 * 65)
    assert plan.summary["totals"] == pytest.approx(
        {"transformers": 1, "kva": 25, "lv_km": 0.24, "new_lv_km": 0.24, "new_mv_km": 0.07, "new_poles": 7}
    )
    assert plan.summary["before"] is None
    assert set(plan.customers["old_phases"]) == {""}


def test_lines_run_away_from_the_transformer():
    plan = plan_of(village.greenfield())
    assert column(plan.lv_lines, "from_node")["A0-A1"] == "A1"
    assert [column(plan.nodes, "dist_m")[node] for node in ("A1", "A0", "B2", "A4")] == [0, 40, 80, 120]


def test_pole_kinds_count_primary_and_secondary():
    assert column(plan_of(village.greenfield()).nodes, "kind") == {
        "M": "dead_end", "A0": "angle", "A1": "junction", "A2": "tangent", "A3": "tangent", "A4": "dead_end",
        "B1": "angle", "B2": "dead_end",
    }  # fmt: skip


def test_relocation_and_stock_pay_installation_only():
    units = plan_of(village.reinforced()).transformers
    assert units[["trafo_id", "node_id", "action", "moved_from", "kva", "cost"]].to_numpy().tolist() == [
        ["old", "A0", "remove", "", 75, 300],
        ["T1", "A1", "relocate", "A0", 75, 650],
        ["T2", "A3", "from_stock", "", 25, 600],
    ]


def test_a_replaced_unit_keeps_its_id_and_can_move_on():
    outcome = village.outcome_of(
        village.graph_of(stands=True),
        lines={"A2-A3": -1},
        units={"A0": 2, "A3": 8},
        primary=village.SPANS[1:4],
    )
    plan = plan_of(outcome)
    assert column(plan.transformers, "action") == {"old": "replace", "T1": "relocate"}
    assert column(plan.transformers, "cost") == {"old": 6200 + 300, "T1": 650}
    assert (
        "in place of the 75 kVA unit, which goes to A3"
        in column(plan.works.drop(columns=["work_id"]), "detail")["replace"]
    )


def test_the_works_are_what_changes():
    works = plan_of(village.reinforced()).works
    assert {(row.work, row.feature): (row.quantity, row.cost) for row in works.itertuples()} == {
        ("remove", "old"): (1, 300),
        ("move", "T1"): (1, 650),
        ("install", "T2"): (1, 600),
        **{("install", f"MV{number}"): (40, 42 * 20) for number in (1, 2, 3)},
        ("reconductor", "A1-A2"): (40, 40 * 8.5 + 40 * 2),
        ("install", "A2-B2"): (42, 42 * 6),
        ("open", "A2-A3"): (1, 50),
        ("open", "B1-B2"): (1, 50),
        ("rephase", "cA4"): (1, 30),
    }
    assert works["work_id"].tolist() == list(range(1, 12))
    assert "Move cA4 from A to B" in set(works["detail"])


def test_unused_lines_are_removed_if_the_settings_say_so():
    plan = plan_of(village.reinforced({"existing.unused_sections": "remove"}))
    assert plan.lv_lines.set_index("line_id").loc["A2-A3", ["action", "cost"]].tolist() == ["remove", 80]


def test_a_line_that_is_open_today_is_a_job_only_if_it_is_closed():
    graph = village.graph_of(stands=True)
    graph.spans.loc[village.SPANS.index("A3-A4"), "live"] = False
    left = plan_of(village.outcome_of(graph))
    assert (column(left.lv_lines, "action")["A3-A4"], len(left.works)) == ("open", 0)
    assert found(left, "customer_unserved") == ["cA4"]
    closed = plan_of(village.outcome_of(graph, lines={"A3-A4": 6}))
    assert closed.works[["work", "feature"]].to_numpy().tolist() == [["close", "A3-A4"]]


def test_service_areas_hold_their_customers_and_do_not_overlap():
    plan = plan_of(village.reinforced())
    areas = column(plan.service_areas, "geometry")
    assert all(areas[row.trafo_id].contains(row.geometry) for row in plan.customers.itertuples())
    assert areas["T1"].intersection(areas["T2"]).area < 1e-6
    assert set(plan.service_areas.geom_type) == {"MultiPolygon"}


def test_broken_limits_are_errors_at_their_place():
    plan = plan_of(village.greenfield({"demand.growth_pct": 700, "economics.budget": 100}))
    findings = plan.findings.set_index(["code", "feature"])
    assert findings.loc[("transformer_overload", "T1"), "geometry"] == shapely.Point(40, 0)
    assert findings.loc[("line_overload", "A0-A1"), "geometry"] == shapely.Point(20, 0)
    assert "over the budget of 100" in findings.loc[("over_budget", ""), "message"]
    assert "A4" in found(plan, "undervoltage")
    assert set(findings.drop("result_implausible", level="code")["severity"]) == {"error"}
    after = plan.summary["after"]
    assert (plan.summary["feasible"], after["overloaded_transformers"]) == (False, 1)
    assert after["low_voltage_customers"] == (plan.customers["drop_pct"] > 5).sum() > 0


def test_every_kind_of_violation_has_a_finding():
    kinds = list(LIMITS)
    outcome = village.greenfield()
    broken = replace(outcome.evaluation, violations=tuple(Violation(kind, 2, 1.0, 0.5) for kind in kinds))
    plan = village.plan_of(outcome.with_design(outcome.design, broken))
    assert plan.findings["code"].tolist() == [LIMITS[kind].message.code for kind in kinds]
