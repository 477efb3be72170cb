"""The maps of real runs on the bundled samples."""

import re

import pytest

import pseeds_gis


def test_a_check_of_the_barrio_finds_its_spans(show, samples):
    plan = pseeds_gis.check(samples / "barrio" / "project.toml")
    view = show(plan)
    assert view.rows("#page-summary")["Spans"] == [f"{len(plan.candidate_spans):,}"]
    span = plan.candidate_spans.iloc[-1]
    view.search(span["line_id"])
    assert view.rows("#details")["To pole"] == [span["to_node"]]


@pytest.mark.parametrize("run", [pseeds_gis.evaluate, pseeds_gis.plan])
def test_the_worst_customer_is_traced_as_far_as_the_plan_says(show, samples, run):
    plan = run(samples / "barrio_expansion" / "project.toml", settings={"search.effort": 0.02})
    view = show(plan)
    assert view.rows("#page-summary")["Total (present value)"] == [f"{plan.summary['cost']['total']:,.0f}"]
    for name in ("circuit", "voltage", "loading", "conductor", "phase", "action"):
        view.page.select_option("#colour-by", name)
    worst = plan.customers.loc[plan.customers["drop_pct"].idxmax()]
    view.search(worst["cust_id"])
    unit, metres = re.match(r"Fed by transformer (\S+) through (\d+) m", view.text("#trace")).groups()
    assert unit == worst["trafo_id"]
    assert int(metres) == pytest.approx(plan.nodes.set_index("node_id")["dist_m"][worst["node_id"]], abs=1.5)
