"""The energy delivered is the energy billed."""

import numpy as np
import pytest

import pseeds_gis
from tests.planning.rules import feeder


def curve_of(plan):
    economics = plan.summary["settings"]["economics"]
    return np.array(economics["load_levels"]), np.array(economics["level_hours"])


@pytest.mark.parametrize("load_factor", [0.3, 1.0])
def test_the_curve_has_the_load_factor_as_its_mean(load_factor):
    plan = feeder.evaluate({"demand.load_factor": load_factor}, kwh_year=[500.0, 700.0])
    levels, hours = curve_of(plan)
    assert levels.max() == 1 and hours.sum() == pytest.approx(8760)
    assert levels @ hours / 8760 == pytest.approx(load_factor)
    assert levels**2 @ hours / 8760 == pytest.approx(0.15 * load_factor + 0.85 * load_factor**2)
    after = plan.summary["after"]
    assert after["energy_kwh"] == pytest.approx(1200)
    assert after["loss_pct"] == pytest.approx(100 * after["loss_kwh"] / (1200 + after["loss_kwh"]))


def test_customers_of_all_kinds_get_their_own_energy():
    plan = feeder.evaluate(
        kwh_month=[100.0, 200.0, None], load_factor=[0.2, 0.5, None], pf=[0.8, 1, None], kva=[None, None, 1.0]
    )
    by_the_preset_kwh = 0.95 * (1000 + 0.6 * 3760 + 0.3 * 4000)
    assert plan.summary["after"]["energy_kwh"] == pytest.approx(3600 + by_the_preset_kwh)


def test_demand_in_kva_keeps_the_presets_curve():
    plan = feeder.evaluate({"demand.load_factor": 0.3}, kva=[1.0], kwh_year=[900.0])
    assert curve_of(plan)[0].tolist() == [1.0, 0.6, 0.3] and not feeder.found(plan, "load_curve_fitted")


@pytest.mark.parametrize(("hours", "warned"), [(2628.0, False), (5256.0, True)])
def test_a_curve_of_the_users_is_kept_and_checked(hours, warned):
    own = {"economics.load_levels": [1.0], "economics.level_hours": [hours], "demand.load_factor": 0.3}
    plan = feeder.evaluate(own, kwh_year=[900.0])
    assert curve_of(plan)[1].tolist() == [hours]
    assert bool(feeder.found(plan, "load_curve_mismatch")) == warned


def test_a_stored_plan_keeps_its_curve(tmp_path):
    plan = feeder.evaluate({"demand.load_factor": 0.3}, kwh_year=[9000.0])
    plan.write(tmp_path)
    again = pseeds_gis.evaluate(tmp_path)
    assert again.summary["cost"]["total"] == pytest.approx(plan.summary["cost"]["total"])
    assert again.summary["after"]["energy_kwh"] == pytest.approx(9000)
