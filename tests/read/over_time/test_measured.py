"""What is made of readings: their faults, each customer's mean and spread, seasons, and classes."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from tests.read.over_time.week import (
    IDS,
    KVA,
    assert_evenings,
    days_kw,
    evenings,
    homes,
    long,
    read,
    refusal,
    said,
)

KW = {"layers.readings.unit": "kw"}


def measured(table, customers=None, **settings):
    return read(homes(table.columns) if customers is None else customers, KW | settings, readings=table)


def test_gaps_spikes_repeats_and_words_are_each_reported_once_and_change_nothing():
    table = evenings().astype(object)
    table.iloc[100:140, 0] = table.iloc[500:520, 1] = np.nan
    table.iloc[[30, 700], 2], table.iloc[300:400, 1], table.iloc[9, 0] = [450.0, -999.0], 99999.0, "ERR"
    table.iloc[800:1250, 2] = 0.0
    layers = measured(pd.concat([table, table.iloc[40:43]]))
    assert_evenings(layers, 0.01)
    gaps, silent = (f.message for f in layers.findings if f.code == "readings_gaps")
    assert gaps.startswith("61 readings are missing") and "A1, B2." in gaps and "C3" in silent
    assert said(layers, "readings_spikes").startswith("102 absurd")
    assert "'ERR'" in said(layers, "readings_skipped") and said(layers, "readings_repeated").startswith("9 ")


def test_nines_that_stand_for_missing_readings_are_no_demand():
    table = evenings()
    assert_evenings(measured(table.mask(np.random.default_rng(0).random(table.shape) < 0.03, 999.9)), 0.01)


def test_a_large_load_that_runs_for_hours_is_no_spike():
    table = evenings(days=70)
    table.iloc[40:52, 0] = 60.0
    assert not said(measured(table), "readings_spikes")


def test_a_register_that_drops_out_is_set_back_or_stands_still():
    total = (evenings() / 4).cumsum().shift(fill_value=0) + 500
    total.iloc[200, 0], total.iloc[300:310, 1] = 0, np.nan
    total.iloc[900:, 2] -= 1000
    layers = read(readings=long(total, "kwh"))
    assert_evenings(layers)
    assert "A1, B2, C3" in said(layers, "readings_registers") and not said(layers, "readings_exports")
    assert "D4" in said(read(homes([*IDS, "D4"]), readings=long(total.assign(D4=37.0), "kwh")), "meter_dead")


def test_exports_are_no_demand_and_show_the_pv():
    table = evenings()
    table.loc[table.index.hour == 12, ["A1", "B2"]] = -3.4
    layers = measured(table, homes(pv_kw=[None, 9.0, None]))
    assert "A1, B2" in said(layers, "readings_exports") and not days_kw(layers)[:2, :, 12].any()
    assert layers.customers["pv_kw"].fillna(0).tolist() == pytest.approx([3.4 / 0.85, 9, 0])


def test_the_mean_and_the_spread_are_those_of_the_groups_highest_hours():
    table = evenings() * np.random.default_rng(0).gamma(9, 1 / 9, (14 * 96, 3))
    top = table.loc[table.sum(axis=1).nlargest(67).index]  # one in twenty
    customers = measured(table, homes(pf=[1, 1, 0.8])).customers
    assert customers[KVA].sum(axis=1).tolist() == pytest.approx((top.mean() / [1, 1, 0.8]).tolist(), rel=1e-5)
    assert customers["sigma_kva"].tolist() == pytest.approx((top.std() / [1, 1, 0.8]).tolist(), rel=1e-5)


def test_homes_that_rise_together_on_a_cold_day_stay_within_the_risk_at_every_hour():
    rng, times = np.random.default_rng(1), evenings(60, 28).index
    cold = rng.normal(1, 0.2, 28).repeat(24)[:, None]
    table = pd.DataFrame(
        cold * evenings(60, 28)[["A1"]].to_numpy() * rng.gamma(4, 0.25, (len(times), 60)), times
    )
    layers = measured(table.rename(columns="H{:02}".format))
    customers, curves = layers.customers, layers.curves
    spreads = (
        customers["sigma_kva"].to_numpy()[:, None, None] * curves.spreads[curves.rows(customers["curve"])]
    )
    at_risk = days_kw(layers).sum(axis=0) + NormalDist().inv_cdf(0.9) * np.sqrt((spreads**2).sum(axis=0))
    passed = table.sum(axis=1) > at_risk[np.maximum(times.dayofweek - 4, 0), times.hour]
    assert 0.01 < passed.mean() <= 0.1


def test_limits_follow_the_peak_season_and_losses_the_year():
    table = evenings(60, 364)
    winter = table.index.month <= 2
    table[winter] *= 2
    table["pump"] = np.where((table.index.month == 7) & (table.index.hour == 9), 5.0, 0.1)
    table["summer"] = table["A1"].where(~winter)
    layers = measured(table)
    kw = dict(zip(sorted(table), days_kw(layers), strict=True))
    assert kw["A1"][:, 19] == pytest.approx([8] * 3, rel=0.01) and kw["pump"][0, 9] == pytest.approx(5)
    assert kw["summer"][0, 19] == pytest.approx(8, rel=0.05) and "summer" in said(
        layers, "readings_miss_peak"
    )
    curves, first = layers.curves, layers.customers.iloc[0]
    assert first[KVA].sum() * curves.load_factors[curves.rows([first["curve"]])] == pytest.approx(
        table["A1"].mean(), rel=1e-3
    )
    assert not said(layers, "readings_short")


def test_a_bill_gives_the_years_energy_where_the_readings_are_of_one_season():
    layers = measured(evenings(), homes(kwh_year=[8760, 17520, None]))
    factors = layers.curves.load_factors[layers.curves.rows(layers.customers["curve"])]
    assert (layers.customers[KVA].sum(axis=1) * factors).tolist() == pytest.approx([1, 2, 3.75], rel=1e-4)
    assert "14 days" in said(layers, "readings_short")


def test_a_customer_without_readings_takes_its_class():
    customers = homes(
        [*IDS, "D", "E", "F", "G", "H"],
        dwellings=[1, 1, 1, 1, 9, 1, 1, 1],
        kwh_year=[None] * 5 + [10950, None, None],
        kva=[None] * 6 + [7, 7],
        curve=[""] * 6 + ["shop", ""],
        **{"class": ["flat"] * 7 + ["school"]},
    )
    layers = measured(evenings().assign(D=0.0), customers)
    found = layers.customers.set_index("cust_id").loc[list("DEFGH")]
    assert found["curve"].tolist() == ["meters flat"] * 3 + ["shop", "school"]
    # The class's homes peak at 4, 8 and 12 kW.
    assert found[KVA].sum(axis=1).tolist() == pytest.approx([8, 72, 4, 7, 7], rel=1e-4)
    assert found["sigma_kva"][:2].tolist() == pytest.approx([4, 12], rel=1e-4)
    assert found["phases"].tolist() == ["A", "ABC", "A", "A", "A"]
    assert ": D." in said(layers, "meter_dead") and "5 customers" in said(layers, "readings_lacking")


def test_a_lamp_is_not_given_the_demand_of_a_home():
    customers = homes([*IDS, "L"], **{"class": ["", "", "", "lamp"]})
    assert "neither readings nor a demand" in refusal(customers, KW, readings=evenings())


def test_the_swiss_homes(data):
    file = data / "swiss_homes" / "readings_kwh.csv"
    kw = pd.read_csv(file, index_col=0) * 4
    layers = read(homes(kw.columns), readings=file)
    assert "H129, H188" in said(layers, "meter_dead") and "H080" in said(layers, "meter_outsized")
    assert not said(layers, "readings_spikes")
    assert 0.85 < days_kw(layers).sum(axis=0).max() / kw.sum(axis=1).max() <= 1
