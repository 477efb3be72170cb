"""Customers in a row, and readings whose mean and spread can be worked out by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pseeds_gis.read.load import read_layers
from pseeds_gis.schema.findings import InputError
from pseeds_gis.settings.load import load_settings
from tests.read.town import at, layer

IDS = ["A1", "B2", "C3"]
KVA = ["kva_a", "kva_b", "kva_c"]
MONDAY = "2024-01-08"


def homes(ids=IDS, **columns):
    return layer([at(20 * i, 5) for i in range(len(ids))], id=list(ids), **columns)


def read(customers=None, settings=None, **given):
    """At a power factor of 1, so that kVA is kW."""
    settings = load_settings(overrides={"network.power_factor": 1.0, **(settings or {})})
    given["customers"] = homes() if customers is None else customers
    return read_layers(settings, source=None, base=Path(), given=given)


def refusal(*args, **given):
    with pytest.raises(InputError) as caught:
        read(*args, **given)
    return " ".join(finding.message for finding in caught.value.findings)


def said(layers, code):
    """The one finding with this code, or ""."""
    found = [finding.message for finding in layers.findings if finding.code == code]
    assert len(found) <= 1
    return "".join(found)


def evenings(minutes=15, days=14, start=MONDAY):
    """In kW: 1, 2 and 3 all day, and four times that from 18:00 to 20:00."""
    times = pd.date_range(start, periods=days * 1440 // minutes, freq=f"{minutes}min", name="time")
    level = np.where((times.hour >= 18) & (times.hour < 20), 4.0, 1.0)
    return pd.DataFrame(np.outer(level, [1, 2, 3]), index=times, columns=IDS)


def long(table, unit="kw"):
    return table.melt(ignore_index=False, var_name="cust_id", value_name=unit).reset_index()


def days_kw(layers):
    """By customer, day and step."""
    customers, curves = layers.customers.set_index("cust_id").sort_index(), layers.curves
    return (
        customers[KVA].sum(axis=1).to_numpy()[:, None, None] * curves.values[curves.rows(customers["curve"])]
    )


def assert_evenings(layers, within=1e-3):
    day = np.where(np.isin(np.arange(24), [18, 19]), 4.0, 1.0)
    assert days_kw(layers) == pytest.approx(
        np.array([1, 2, 3])[:, None, None] * np.tile(day, (3, 1)), rel=within
    )
    assert sorted(layers.customers["kwh_year"]) == pytest.approx([10950, 21900, 32850], rel=0.02)
