"""The year in which a circuit first breaks a limit."""

import math

import numpy as np
import pandas as pd
import pytest

import pseeds_gis
from tests.planning.rules import feeder


def _three_feeders(kvas, settings):
    """Side by side, each with one customer at the end of its first span."""
    parts = []
    for k, kva in enumerate(kvas):
        layers = feeder.layers(kva=[kva], phases="ABC", node_id="P1")
        for name, table in layers.items():
            ids = [column for column in table if column.endswith(("_id", "_node"))]
            layers[name] = table.assign(**table[ids] + f"_{k}").set_geometry(table.translate(yoff=500 * k))
        parts.append(layers)
    layers = {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}
    return pseeds_gis.evaluate(**layers, settings=settings)


def test_a_load_of_constant_impedance_fails_when_its_divider_says():
    ohm, lag = feeder.SOURCE_OHM + complex(feeder.R_OHM, feeder.X_OHM), np.exp(1j * np.arccos(0.95))
    kvas = np.arange(1, 200, 0.01)
    most_kva = kvas[abs(1 / (1 + ohm * kvas * 1000 / (3 * 230**2) / lag)) >= 0.95].max()
    plan = _three_feeders([70.0, 40.0, 5.0], {"network.z_share": 1.0, "demand.growth_pct_year": 4})
    years = math.ceil(math.log(most_kva / 40) / math.log(1.04))
    assert 1 < years < 20
    assert list(plan.transformers["fails_in"]) == pytest.approx([0, years, np.nan], nan_ok=True)
    assert _three_feeders([70.0], {}).transformers["fails_in"].isna().all()


def test_it_is_the_first_design_year_in_which_the_run_is_infeasible():
    settings = {"demand.growth_pct_year": 6, "network.risk_pct": 10, "network.fault_rule": "multiple"}

    def run(**more):
        return feeder.evaluate(
            settings | more, feeder.fuses(L1=32, LW=32), kva=[1.2] * 2, node_id=["P1", "P2"]
        )

    year = int(run().transformers["fails_in"].item())
    feasible = [run(**{"demand.design_year": y}).summary["feasible"] for y in (year - 1, year)]
    assert year > 0 and feasible == [True, False]
