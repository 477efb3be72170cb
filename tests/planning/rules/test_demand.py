"""The spread of demand, PV and chargers, from the input to the plan and through its edits."""

import numpy as np
import pytest

import pseeds_gis
from pseeds_gis.read.content.variation import fit_table
from pseeds_gis.settings.load import load_settings
from pseeds_gis.settings.rules import rules_off
from tests.planning.rules import feeder
from tests.study.edits.editor import Editor

RISK = {"network.risk_pct": 10}
Z = 1.2816


def test_sigma_is_a_customers_own_then_its_class_then_the_fit():
    plan = feeder.evaluate(
        RISK | {"diversity.by_class": {"Shop": 0.4}, "demand.growth_pct": 100},
        kva=[1.0, 1.0, 1.0, 1.0, 1.0, 12.0],
        sigma_kva=[0.3, None, None, None, None, None],
        category=["shop", "shop", "house", "Alumbrado público", "light industry", "school"],
    )
    usual = 1.08 * 2**0.67
    sigma_kva = plan.customers.sort_values("cust_id")["sigma_kva"]
    assert list(sigma_kva) == pytest.approx([0.6, 0.8, usual, 0, usual, 0])
    assert feeder.message(plan, "sigma_assumed").startswith("2 customers")


def test_a_spread_that_is_not_used_is_reported():
    plan = feeder.evaluate(kva=[1.0], sigma_kva=[0.3])
    assert feeder.found(plan, "sigma_unused") and plan.customers["sigma_kva"].isna().all()


@pytest.mark.parametrize("total", [False, True])
def test_a_table_of_the_right_shape_gives_back_its_mean_and_sigma(total):
    table = {str(n): (1.3 + Z * 1.2 / n**0.5) * (n if total else 1) for n in (1, 4, 25, 100)}
    plan = feeder.evaluate(RISK | {"diversity.by_count": table}, category=["house"])
    assert plan.customers.loc[0, ["kva_a", "sigma_kva"]].tolist() == pytest.approx([1.3, 1.2], abs=1e-3)
    assert "at most 0.0% over" in feeder.message(plan, "diversity_fitted")


def test_another_table_is_met_from_above_as_closely_as_a_grid_search_can():
    table = {1: 5.0, 2: 4.6, 5: 3.6, 10: 2.6, 50: 1.7, 200: 1.5}
    fit = fit_table({str(count): kva for count, kva in table.items()})
    root, kva = np.sqrt(list(table)), np.array(list(table.values()))
    ratio = (fit.mean_kva + fit.margin_kva / root) / kva
    assert ratio.min() == pytest.approx(1) and ratio.max() - 1 == pytest.approx(fit.misfit)
    means = np.linspace(0.1, 3, 3000)[:, None]
    margins = ((kva - means) * root).max(axis=1, keepdims=True)
    assert fit.misfit == pytest.approx(((means + margins / root) / kva).max(axis=1).min() - 1, abs=1e-3)


@pytest.mark.parametrize("table", [{"1": 2.0}, {"a": 2.0, "2": 1.0}, {"1": 4.0, "2": 9.0, "9": 2.0}])
def test_a_table_that_means_nothing_is_refused(table):
    with pytest.raises(pseeds_gis.InputError, match="by_count"):
        load_settings(overrides={"diversity.by_count": table})


def test_a_charger_adds_the_mean_and_variance_of_a_switch():
    settings = RISK | {"chargers.on_at_peak": 0.2, "network.power_factor": 1.0}
    plan = feeder.evaluate(settings, kva=[1.0], sigma_kva=[0.9], ev_kw=[3.0], phases=["AB"])
    row = plan.customers.iloc[0]
    assert [row.kva_a, row.kva_b, row.kva_c, row.sigma_kva] == pytest.approx([0.8, 0.8, 0, 1.5])


def test_a_share_is_exact_seeded_and_nested_and_spares_the_lights():
    def drawn(share_pct, seed=0):
        settings = {"generation.share_pct": share_pct, "generation.seed": seed, "generation.kw": 0.5}
        customers = feeder.evaluate(
            settings, kva=0.1, category=["house"] * 20 + ["street light"] * 9
        ).customers
        return set(customers["cust_id"][customers["pv_kw"] == 0.5])

    few = drawn(25)
    assert len(few) == 5 and few < drawn(50) and few != drawn(25, seed=1)
    assert drawn(100) == {f"c{number}" for number in range(1, 21)}


def test_edits_of_sigma_pv_and_chargers_count_each_once(tmp_path):
    settings = RISK | {"chargers.on_at_peak": 0.2, "network.power_factor": 1.0}
    feeder.evaluate(settings, kva=[1.0] * 4, sigma_kva=0.9, ev_kw=3.0).write(tmp_path / "plan")
    editor = Editor(tmp_path / "plan")
    editor.set("customers", "c1", kva_a=2.6).set("customers", "c2", ev_kw=0.0, pv_kw=2.0)
    editor.set("customers", "c3", sigma_kva=2.0)
    editor.draw("customers", feeder.on_editors_grid(100, 5), cust_id="c5", phases="B", kva_b=1.0, ev_kw=3.0)
    editor.evaluate().write(tmp_path / "again")
    for folder in ("plan", "again"):
        customers = Editor(tmp_path / folder).evaluate().customers.sort_values("cust_id")
        assert list(customers["kva_a"] + customers["kva_b"]) == pytest.approx([2.6, 1.0, 1.6, 1.6, 1.6])
        assert list(customers["sigma_kva"]) == pytest.approx([1.5, 0.9, 2.0, 1.5, np.hypot(1.08, 1.2)])
        assert list(customers["pv_kw"]) == [0, 2, 0, 0, 0]


def test_off_turns_a_rule_off_and_the_run_knows_it():
    on = load_settings(overrides=RISK | {"network.fault_rule": "5s"})
    off = load_settings(stored=on.model_dump(mode="json"), overrides={"network.fault_rule": "off"})
    assert set(rules_off(off)) - set(rules_off(on)) == {"fuses"}
    assert set(rules_off(load_settings())) - set(rules_off(off)) == {"demand at risk"}
