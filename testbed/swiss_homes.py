"""Metered homes along a village street: planned on some of their readings, and tried on others."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import pseeds_gis
from testbed.referee.replay import drops_pct

_CRS, _ORIGIN = "EPSG:2056", np.array([2_600_000.0, 1_200_000.0])
_FRONTAGE_M, _SETBACK_M = 25.0, 12.0
#: The peak hours are the twentieth of a week in which all the homes together draw most.
_PEAK_SHARE = 0.05


def weeks(data, count=None):
    """The two weeks in kW, of the first `count` homes. H080 draws 461 kW, and is no home."""
    kw = 4 * pd.read_csv(data / "swiss_homes" / "readings_kwh.csv", index_col="time", parse_dates=True)
    kw = kw.drop(columns="H080").iloc[:, :count]
    return kw[: len(kw) // 2], kw[len(kw) // 2 :]


def plan_street(kw, settings):
    """A plan under overhead-400, with the homes facing each other in the order of their meters."""
    place = np.arange(kw.shape[1])
    xy = np.column_stack([place // 2 * _FRONTAGE_M, np.where(place % 2, _SETBACK_M, -_SETBACK_M)]) + _ORIGIN
    street = shapely.LineString([_ORIGIN - [_FRONTAGE_M, 0], [xy[-1, 0] + _FRONTAGE_M, _ORIGIN[1]]])
    return pseeds_gis.plan(
        customers=gpd.GeoDataFrame({"cust_id": kw.columns}, geometry=shapely.points(xy), crs=_CRS),
        streets=gpd.GeoDataFrame(geometry=[street], crs=_CRS),
        readings=kw,
        preset="overhead-400",
        settings={"layers.readings.unit": "kw", **settings},
    )


@dataclass(frozen=True)
class Passed:
    """Shares of the peak hours in which the drop limit is passed."""

    worst_customer: float  #: what `network.risk_pct` promises
    any_customer: float
    worst_drop_pct: float  #: at any time


def limit_passed(folder, kw):
    """`folder` is the referee's reading of a plan."""
    drops = drops_pct(folder, kw)
    peak = kw.sum(axis=1).nlargest(round(_PEAK_SHARE * len(kw))).index
    over = drops.loc[peak] > folder.summary["network"]["max_drop_pct"]
    return Passed(float(over.mean().max()), float(over.any(axis=1).mean()), float(drops.max().max()))
