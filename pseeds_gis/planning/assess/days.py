"""Each transformer's day, and the hour of its peak."""

import numpy as np

from pseeds_gis.network.arrays import Objects
from pseeds_gis.network.hours import step_minutes, time_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.curves import DAYS
from pseeds_gis.store.data import Json

#: Of a kW: ten watts are finer than any plot.
_DECIMALS = 2


def days_entry(outcome: Outcome) -> Json:
    """For the summary. Its kVA is the current at nominal voltage, as a transformer's loading is."""
    days, curves = outcome.evaluation.days, outcome.network.curves
    if days is None or curves is None:
        return {}
    rating_kva = outcome.problem.transformers.kva[outcome.design.transformer[days.node]]
    figures = {"kva": days.load_pct / 100 * rating_kva[:, None], "kw": days.kw, "net_kw": days.net_kw}
    units = {
        outcome.unit_ids[node]: {
            name: (table[row].reshape(len(DAYS), -1).round(_DECIMALS) + 0.0).tolist()
            for name, table in figures.items()
            if np.isfinite(table[row]).all()
        }
        for row, node in enumerate(days.node.tolist())
    }
    return {"days": {"minutes": step_minutes(curves), "days": list(DAYS), "transformers": units}}


def peak_times(outcome: Outcome) -> Objects:
    """Per node, when its transformer gives the most kW. Blank without curves, or without load."""
    days, curves = outcome.evaluation.days, outcome.network.curves
    times = np.full(len(outcome.node_ids), "", dtype=object)
    if days is not None and curves is not None:
        for node, kw in zip(days.node, days.kw, strict=True):
            times[node] = time_of(curves, int(kw.argmax())) if kw.max() > 0 else ""
    return times
