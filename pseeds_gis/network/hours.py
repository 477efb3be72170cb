"""The steps of the three days, end to end, and what each customer draws in them."""

import numpy as np

import solver
from pseeds_gis.network.network import Network
from pseeds_gis.read.curves import DAYS, DAYS_A_WEEK, HOURS_A_YEAR, Curves
from pseeds_gis.schema.wording import Phrase
from solver.problem import Floats, Ints

#: PV gives nothing before the first of these hours and after the last, and all between the other two. The top
#: is wide because the sun's noon may be an hour or two from the clock's.
SUN_HOURS = (6.0, 10.0, 14.0, 18.0)
_MINUTES_A_DAY = 24 * 60
_TIMES = (
    lambda time: Phrase("weekday {time}", time=time),
    lambda time: Phrase("Saturday {time}", time=time),
    lambda time: Phrase("Sunday {time}", time=time),
)


def step_minutes(curves: Curves) -> int:
    return _MINUTES_A_DAY // curves.steps


def time_of(curves: Curves, step: int) -> str:
    """When a step begins, as in "weekday 19:15"."""
    day, minutes = divmod(step * step_minutes(curves), _MINUTES_A_DAY)
    return _TIMES[day](f"{minutes // 60:02}:{minutes % 60:02}")


def sunshine(curves: Curves) -> Floats:
    """Per step, the share of its greatest output that PV gives on a clear day."""
    middles_h = (np.arange(curves.steps) + 0.5) * step_minutes(curves) / 60
    return np.tile(np.interp(middles_h, SUN_HOURS, [0.0, 1.0, 1.0, 0.0]), len(DAYS))


def solver_curves(curves: Curves) -> solver.Curves:
    hours = np.repeat(DAYS_A_WEEK / DAYS_A_WEEK.sum() * HOURS_A_YEAR / curves.steps, curves.steps)
    level, spread = (table.reshape(len(curves.names), -1) for table in (curves.values, curves.spreads))
    return solver.Curves(level, hours, spread, curves.season, sunshine(curves))


def curve_rows(network: Network) -> Ints | None:
    """Per customer, if the network has curves."""
    return None if network.curves is None else network.curves.rows(network.customers["curve"])
