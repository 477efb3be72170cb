"""A survey as edits of a stored plan's `nodes`, and what it lacks or has too much of."""

from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Floats, Ints, Objects, floats, objects, pick, shapes_of
from pseeds_gis.network.match import UNMOVED_M
from pseeds_gis.read.survey import Survey
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import survey as say
from pseeds_gis.schema.wording import listing

_KEYS = ("node_id", "pole_id", "pole_no")
#: A peg this far off, and beyond the tolerance, is more than a handheld receiver's error.
_FAR_M = 5.0
#: No crew moves a pole this far: its name or a digit is wrong.
_STRAY_M = 250.0


@dataclass(frozen=True)
class Pegged:
    nodes: gpd.GeoDataFrame  #: the layer, with the surveyed places and levels
    ids: frozenset[str]  #: the node_id of each row that was surveyed
    notes: list[Finding]


def pegged(nodes: gpd.GeoDataFrame, survey: Survey, tolerance_m: float) -> Pegged:
    """The nodes that share a pole move together. A pole goes by the first of its rows."""
    shapes, ids = shapes_of(nodes), objects(nodes["node_id"])
    shared = pd.factorize(nodes["pole_id"].mask(nodes["pole_id"] == "", nodes["node_id"]))[0]
    first = np.unique(shared, return_index=True)[1][shared]
    called = np.where(nodes["pole_no"] != "", nodes["pole_no"], ids)
    written = objects(survey.names.mask(survey.names == "").bfill(axis=1).iloc[:, 0].fillna(""))
    row = _rows_named(survey.names, nodes)
    pole = pick(first, row, -1)
    if (pole < 0).all():
        said = say.NO_MATCH(names=listing(written, 3), poles=listing(called, 3))
        raise said.refusal(file=survey.label)
    planned = pick(shapes, pole, None)
    moved_m = np.hypot(survey.xy[:, 0] - shapely.get_x(planned), survey.xy[:, 1] - shapely.get_y(planned))
    usable = moved_m <= _STRAY_M
    if not usable.any():
        raise say.ELSEWHERE(limit_m=_STRAY_M).refusal(file=survey.label)
    point = np.full(len(nodes), -1)
    np.maximum.at(point, pole[usable], np.flatnonzero(usable))
    used, point = point[point >= 0], point[first]
    places = np.where(point >= 0, shapely.points(survey.xy[point]), shapes)
    level_m = pick(survey.ground_m, point, np.nan)
    # A level that the plan shows for the old place is left for the edits to keep or to work out again.
    ground_m = np.where(np.isnan(level_m), floats(nodes["ground_m"]), level_m)

    def about_poles() -> Iterator[Finding]:
        poles = np.unique(first)
        found = [
            (at, say.MISSING(name=called[at]))
            for at in np.setdiff1d(poles[nodes["action"].iloc[poles] != "keep"], pole)
        ]
        found += [(at, say.STRAY(name=called[at], limit_m=_STRAY_M)) for at in pole[(pole >= 0) & ~usable]]
        found += [
            (pole[k], say.FAR_OFF(name=called[pole[k]], moved_m=moved_m[k]))
            for k in used[moved_m[used] > max(_FAR_M, tolerance_m)]
        ]
        found += [
            (at, say.TWICE(name=called[at], times=times, apart_m=apart_m))
            for at, times, apart_m in _repeated(pole[usable], row[usable], survey.xy[usable])
        ]
        return (said.at("nodes", ids[at], places[at]) for at, said in found)

    summary = say.APPLIED(
        file=survey.label,
        used=len(used),
        poles=len(set(first)),
        levels=int(np.isfinite(survey.ground_m[used]).sum()),
        mean_m=moved_m[used].mean(),
        most_m=moved_m[used].max(),
    )
    extra = _extra(written[pole < 0], survey.xy[pole < 0], called)
    return Pegged(
        nodes.assign(ground_m=ground_m).set_geometry(list(places), crs=nodes.crs),
        frozenset(ids[point >= 0]),
        [summary.at(), *survey.findings, *about_poles(), *extra],
    )


def _rows_named(names: pd.DataFrame, nodes: pd.DataFrame) -> Ints:
    """Per point, its row or -1. A column is read as the one key that it fits best, its own if they tie."""
    rows = np.full(len(names), -1)
    for column in names:
        keys = sorted(_KEYS, key=lambda key: key != (column if column in _KEYS else "pole_no"))
        fits = [_rows_with(names[column], nodes[key]) for key in keys]
        rows = np.where(rows < 0, max(fits, key=lambda found: int((found >= 0).sum())), rows)
    return rows


def _rows_with(names: pd.Series, known: pd.Series) -> Ints:
    """Receivers write in capitals, so case counts only where it tells two poles apart."""
    rows = list(enumerate(known.str.strip()))[::-1]
    index = {name.casefold(): row for row, name in rows} | {name: row for row, name in rows} | {"": -1}
    return np.array([index.get(n, index.get(n.casefold(), -1)) for n in names.str.strip()], dtype=np.int64)


def _repeated(pole: Ints, row: Ints, xy: Floats) -> Iterator[tuple[int, int, float]]:
    """The nodes of one pole may each be given, if they agree."""
    for at in np.flatnonzero(np.bincount(pole) > 1).tolist():
        points, rows = xy[pole == at], row[pole == at]
        apart_m = float(np.linalg.norm(points - points[-1], axis=1).max())
        if apart_m > UNMOVED_M or len(set(rows)) < len(rows):
            yield at, len(rows), apart_m


def _extra(names: Objects, xy: Floats, poles: Objects) -> Iterator[Finding]:
    """The staking sheet also marks the bends of a trench, as POLE/1, POLE/2 and so on."""
    known = set(poles)
    for name, place in zip(names, xy, strict=True):
        pole, _, number = name.rpartition("/")
        if not (pole in known and number.isdigit()):
            at = shapely.Point(place) if np.isfinite(place).all() else None
            yield say.EXTRA(name=name).at("survey", name, at)
