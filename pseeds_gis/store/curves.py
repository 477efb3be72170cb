"""A plan's load curves as its summary holds them, in plain numbers that another program can read."""

from math import lcm

import numpy as np

from pseeds_gis.read.curves import DAYS, Curves
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.store.data import Json

_HOURS = 24


def curves_entry(curves: Curves | None) -> Json:
    """For the summary. A curve whose spread follows its values leaves that out."""
    if curves is None:
        return {}
    stored: Json = {}
    for row, name in enumerate(curves.names):
        values, spreads = curves.values[row], curves.spreads[row]
        stored[name] = {"origin": curves.origins[row], "season": float(curves.season[row]), **_days(values)}
        if not np.array_equal(values, spreads):
            stored[name]["spreads"] = _days(spreads)
    return {"load_curves": stored}


def _days(values: Floats) -> dict[str, list[float]]:
    """By the hour, where no finer step differs."""
    hours = values.reshape(len(DAYS), _HOURS, -1)
    hourly = (hours == hours[:, :, :1]).all()
    return dict(zip(DAYS, (hours[:, :, 0] if hourly else values).tolist(), strict=True))


def stored_curves(summary: Json) -> Curves | None:
    """Raises KeyError, TypeError or ValueError if the entry is damaged."""
    stored = dict(summary.get("load_curves") or {})
    if not stored:
        return None
    parts = [
        np.array([part[day] for day in DAYS], dtype=float)
        for curve in stored.values()
        for part in (curve, dict(curve).get("spreads", curve))
    ]
    if not all(part.ndim == 2 and part.shape[1] in (24, 48, 96) and (part >= 0).all() for part in parts):
        raise ValueError("a curve is not a day's demand")
    steps = lcm(*{part.shape[1] for part in parts})
    both = np.array([np.repeat(part, steps // part.shape[1], axis=1) for part in parts])
    season = np.array([float(curve["season"]) for curve in stored.values()])
    origins = tuple(str(curve["origin"]) for curve in stored.values())
    return Curves(tuple(stored), both[::2].copy(), both[1::2].copy(), season, origins)
