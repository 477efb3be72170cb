"""A plan's load curves as the exported models need them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pseeds_gis.network.assets import KVA
from pseeds_gis.network.hours import solver_curves, sunshine
from pseeds_gis.read.curves import DAYS, DAYS_A_WEEK, Curves
from pseeds_gis.store.curves import stored_curves
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import setting
from solver.problem import Floats, Ints


@dataclass(frozen=True)
class Week:
    """Steps are those of the three days, end to end."""

    curves: Curves
    rows: Ints  #: per load, its curve, or -1 for a steady one
    peak: int  #: the step at which all the loads together draw the most
    export: int  #: and that at which they draw the least while PV generates

    def levels(self, step: int) -> Floats:
        """Per load, the share of its kVA."""
        return np.append(solver_curves(self.curves).level[:, step], 1.0)[self.rows]

    @property
    def steps(self) -> Ints:
        """Those of a week from Monday."""
        days = np.repeat(np.arange(len(DAYS)), DAYS_A_WEEK.astype(int))
        return (days[:, None] * self.curves.steps + np.arange(self.curves.steps)).ravel()


def week_of(plan: PlanData, loads: pd.DataFrame) -> Week | None:
    """None for a plan without curves."""
    if (curves := stored_curves(plan.summary)) is None:
        return None
    rows = curves.rows(loads["curve"])
    kw = (loads[KVA].sum(axis=1) * loads["pf"] * loads["in_service"]).to_numpy(float)
    total_kw = np.bincount(rows[rows >= 0], kw[rows >= 0], len(curves.names)) @ solver_curves(curves).level
    pv_kw = (loads["pv_kw"] * loads["in_service"]).sum() * setting(plan, "generation", "output")
    sun = sunshine(curves)
    return Week(
        curves, rows, int(total_kw.argmax()), int(np.where(sun > 0, total_kw - pv_kw * sun, np.inf).argmin())
    )
