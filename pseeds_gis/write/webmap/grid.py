"""East and north, as the staking sheet has them, for a page that carries no library of projections."""

from contextlib import suppress

import numpy as np
from pyproj import CRS, Transformer

from pseeds_gis.network.arrays import Floats
from pseeds_gis.schema.findings import InputError
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import setting
from pseeds_gis.write.projection import metric_crs
from pseeds_gis.write.webmap.frame import Frame
from pseeds_gis.write.webmap.packing import Json

#: So far from the middle of the plan, a cubic follows a projection to a few centimetres.
_REACH_M = 50_000.0
_POWERS = [(x, y) for x in range(4) for y in range(4 - x)]


def describe_grid(plan: PlanData, frame: Frame) -> Json | None:
    """Cubics from the map's plane to the grid and back, which js/coordinates.js works out."""
    steps = np.linspace(-_REACH_M, _REACH_M, 9)
    plane = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    if not frame.on_earth:
        name, grid = "", plane + frame.middle * frame.unit_m
    elif crs := _staking_crs(plan):
        name = ":".join(crs.to_authority(min_confidence=100) or ())
        grid = np.column_stack(
            Transformer.from_crs(3857, crs, always_xy=True).transform(*(plane + frame.origin).T)
        )
    else:
        return None
    if not np.isfinite(grid).all():
        return None
    middle = grid[len(grid) // 2]
    return {
        "name": name,
        "middle": middle.tolist(),
        "reach": _REACH_M,
        "powers": _POWERS,
        "toGrid": _fitted(plane, grid - middle),
        "toPlane": _fitted(grid - middle, plane),
    }


def _staking_crs(plan: PlanData) -> CRS | None:
    # A CRS that cannot be used is for an export to refuse. It must not cost the planner the map.
    with suppress(InputError):
        return metric_crs(plan, setting(plan, "output", "dxf_crs"))
    return metric_crs(plan)


def _fitted(given: Floats, wanted: Floats) -> list[list[float]]:
    x, y = (given / _REACH_M).T
    terms = np.column_stack([x**of_x * y**of_y for of_x, of_y in _POWERS])
    return list((np.linalg.lstsq(terms, wanted, rcond=None)[0].T.round(4) + 0.0).tolist())
