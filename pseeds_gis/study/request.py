"""A study with one more customer, in which only the circuits near it may change."""

import math
import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from pseeds_gis.network.arrays import Objects, shapes_of
from pseeds_gis.network.assets import CUSTOMERS, KVA
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.read.place.coordinates import WGS84, is_local, transformer_between
from pseeds_gis.schema.messages import request as say
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.schema.wording import Phrase, listing
from pseeds_gis.settings.request import Request
from pseeds_gis.study.curves import with_curves
from pseeds_gis.study.edits.draft import EDITED
from pseeds_gis.study.scope import confined_to
from pseeds_gis.study.study import Study

#: A circuit is tried if it comes within this many spans of as near to the request as the nearest does.
_FURTHER_SPANS = 3


def with_request(study: Study, request: Request) -> Study:
    """The applicant is the last customer. A budget was for a programme, and does not bind a request."""
    _check(request)
    network, circuits = study.network, study.network.circuits
    if not (circuits != "").any():
        raise say.NO_NETWORK().refusal()
    live = shapes_of(network.nodes)[circuits != ""]
    place = _place(_coordinates(request.at), live, study)
    applicant = _applicant(request, place, study)
    distance_m = shapely.distance(live, place)
    near = distance_m <= distance_m.min() + _FURTHER_SPANS * study.settings.graph.max_span_m
    economics = study.settings.economics.model_copy(update={"budget": None, "off_grid_cost": None})
    study = replace(
        study,
        settings=study.settings.model_copy(update={"economics": economics}),
        layers=replace(study.layers, customers=appended(study.layers.customers, applicant)),
        network=with_curves(network.extended(customers=applicant), study.settings, network.curves),
    )
    return confined_to(study, set(circuits[circuits != ""][near]))


def _check(request: Request) -> None:
    positive, from_zero = Phrase("a number above 0"), Phrase("0 or more")
    for name, wanted, fits in (
        ("kva", positive, lambda value: value > 0),
        ("phases", Phrase("1, 2 or 3"), lambda value: value in (1, 2, 3)),
        ("dwellings", Phrase("a whole number above 0"), lambda value: value >= 1 and value == int(value)),
        ("pv_kw", from_zero, lambda value: value >= 0),
        ("motor_kw", from_zero, lambda value: value >= 0),
        ("pf", Phrase("above 0 and at most 1"), lambda value: 0 < value <= 1),
    ):
        value = getattr(request, name)
        if value is None and name not in ("kva", "dwellings"):
            continue
        if not (isinstance(value, int | float | np.number) and math.isfinite(value) and fits(value)):
            raise say.BAD_FIGURE(name=name, value=str(value), wanted=wanted).refusal()


def _coordinates(at: str | tuple[float, float]) -> tuple[float, float]:
    try:
        x, y = map(float, re.split(r"\s*[,;]\s*|\s+", at.strip("()[] ")) if isinstance(at, str) else at)
    except (TypeError, ValueError):
        x = y = math.nan
    if not math.isfinite(x + y):
        raise say.NO_PLACE(text=str(at)).refusal()
    return x, y


def _place(given: tuple[float, float], live: Objects, study: Study) -> shapely.Point:
    """Figures that can be degrees are degrees, unless the network is on a local grid."""
    (x, y), working, limits = given, study.network.crs, study.settings
    in_degrees = not is_local(working) and max(abs(x), abs(y)) <= 180
    source: CRS = WGS84 if in_degrees else study.layers.output_crs

    def point(x: float, y: float) -> shapely.Point:
        if is_local(working):
            return shapely.Point(np.array([x, y]) * source.axis_info[0].unit_conversion_factor)
        return shapely.Point(np.round(transformer_between(source, working).transform(x, y), 3))

    def is_within(limit_m: float, place: shapely.Point) -> bool:
        return math.isfinite(place.x + place.y) and bool(shapely.dwithin(live, place, limit_m).any())

    place, reach_m = point(x, y), limits.graph.max_connection_m
    if not is_within(reach_m, place) and is_within(reach_m, point(y, x)):
        raise say.SWAPPED(x=x, y=y).refusal()
    if not is_within(limits.io.max_extent_km * 500, place):
        near = live[0].x, live[0].y
        near = near if is_local(working) else transformer_between(working, WGS84).transform(*near)
        raise say.ELSEWHERE(x=x, y=y, near_x=round(near[0], 5), near_y=round(near[1], 5)).refusal()
    return place


def _applicant(request: Request, place: shapely.Point, study: Study) -> gpd.GeoDataFrame:
    ids, curves = study.network.customers["cust_id"], study.network.curves
    if (name := request.name.strip()) in set(ids):
        raise say.NAME_TAKEN(name=name).refusal()
    if request.curve and request.curve not in (known := curves.names if curves else ()):
        raise say.NO_CURVE(name=request.curve, choices=listing(known)).refusal()
    count = int(request.phases or study.settings.demand.usual_phases(request.kva))
    own = {key: getattr(request, key) for key in ("pv_kw", "motor_kw", "pf")}
    return make_table(
        CUSTOMERS,
        [place],
        study.network.crs,
        cust_id=name or fresh_ids("R", 1, ids)[0],
        source=EDITED,
        status="new",
        phases="ABC"[:count],
        count_given=request.phases is not None,
        dwellings=request.dwellings,
        curve=request.curve,
        **dict.fromkeys(KVA[:count], request.kva / count),
        **{key: value for key, value in own.items() if value is not None},
    )
