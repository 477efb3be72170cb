"""The coordinate systems that exports need."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.read.place.coordinates import is_local
from pseeds_gis.schema.messages import writing as say
from pseeds_gis.store.data import PlanData

WGS84 = CRS("EPSG:4326")
#: UTM is within this of the ground across a zone, at all but the lowest latitudes.
_SCALE_TOLERANCE = 0.001


def require_earth(plan: PlanData, format: str) -> None:
    """Refuse a format that is always in WGS 84 if the plan cannot be put there."""
    if is_local(plan.customers.crs):
        raise say.NEEDS_WGS84(format=format).refusal()


def metric_crs(plan: PlanData, chosen: str | None = None) -> CRS | None:
    """A CRS whose metres are ground metres: the plan's own, else its UTM zone, else one centred on it.

    None stands for the plan's local grid, in metres.
    """
    own = plan.customers.crs
    if chosen is not None:
        return _checked(chosen, own)
    if own is None or is_local(own):
        return None
    places = next((table for table in (plan.nodes, plan.customers) if len(table)), None)
    if places is None:
        return own if _in_metres(own) else None
    lon, lat = np.median(shapely.get_coordinates(places.iloc[::10].to_crs(WGS84).geometry), axis=0)
    utm = CRS.from_epsg((32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60)
    for crs in (own, utm):
        if _in_metres(crs) and _is_true_to_ground(crs, lon, lat):
            return crs
    return CRS(f"+proj=tmerc +lon_0={lon:.4f} +lat_0={lat:.4f} +k=1 +datum=WGS84 +units=m +type=crs")


def in_metres(table: gpd.GeoDataFrame, crs: CRS | None) -> gpd.GeoSeries:
    """The table's geometry in the CRS that `metric_crs` gave."""
    if crs is not None:
        return table.geometry.to_crs(crs)
    metres = table.crs.axis_info[0].unit_conversion_factor if table.crs else 1.0
    return gpd.GeoSeries(shapely.transform(table.geometry.to_numpy(), lambda xy: xy * metres))


def _in_metres(crs: CRS) -> bool:
    """Southern African grids count west and south, which would show upside down in CAD."""
    axes = crs.axis_info[:2]
    upright = {axis.direction for axis in axes} == {"east", "north"}
    return crs.is_projected and upright and all(axis.unit_conversion_factor == 1 for axis in axes)


def _is_true_to_ground(crs: CRS, lon: float, lat: float) -> bool:
    step = 0.001
    ends = [(lon + step, lat), (lon, lat + step), (lon + step, lat + step)]
    lines = gpd.GeoSeries([shapely.LineString([(lon, lat), end]) for end in ends], crs=WGS84)
    try:
        scales = shapely.length(lines.to_crs(crs).to_numpy()) / ground_lengths_m(lines, WGS84)
    except ProjError:
        return False
    return bool(np.all(np.abs(scales - 1) <= _SCALE_TOLERANCE))


def _checked(text: str, own: CRS | None) -> CRS:
    try:
        crs = CRS(text)
    except CRSError as error:
        raise say.CRS_UNKNOWN(crs=text).refusal() from error
    if is_local(own):
        raise say.CRS_OUT_OF_REACH(crs=text).refusal()
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise say.CRS_NOT_METRIC(crs=text).refusal()
    return crs
