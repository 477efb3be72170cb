"""The one working CRS that all layers are moved to, and the CRS that the plan is written in."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from pseeds_gis.read.files.features import Shapes
from pseeds_gis.read.place.coordinates import (
    centres,
    is_local,
    middle_degrees,
    parse_crs,
    transformer_between,
)
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import coordinates as say


@dataclass(frozen=True)
class Frame:
    """The working CRS, and the customers' place in it."""

    crs: CRS
    anchor: Sheet  #: the layer that it is centred on
    centre_m: tuple[float, float] = (0.0, 0.0)


def local_mercator(lon: float, lat: float) -> CRS:
    """The centre is rounded, so that a town has the same coordinates whatever CRS it came in."""
    lon, lat = round((lon + 180) % 360 - 180, 2) + 0.0, round(lat, 2) + 0.0
    return CRS.from_proj4(f"+proj=tmerc +lon_0={lon} +lat_0={lat} +k=1 +datum=WGS84 +units=m +type=crs")


def working_frame(sheets: list[Sheet]) -> Frame | None:
    """Centred on the largest layer of customers or, if they have no coordinates, on what locates them."""
    mapped = [
        sheet for sheet in sheets if sheet.crs is not None and not shapely.is_missing(sheet.shapes).all()
    ]
    if not mapped:
        return None
    order = ("customers", "poles", "existing_lines", "sections")
    anchor = min(mapped, key=lambda s: ((*order, s.role).index(s.role), -len(s)))
    assert anchor.crs is not None
    if not is_local(anchor.crs):
        return Frame(local_mercator(*middle_degrees(anchor.shapes, anchor.crs)), anchor)
    unit_m = anchor.crs.axis_info[0].unit_conversion_factor
    x, y = np.nanmedian(centres(anchor.shapes), axis=0) * unit_m
    return Frame(anchor.crs if unit_m == 1 else parse_crs("local", ""), anchor, (x, y))


def reproject(shapes: Shapes, source: CRS, target: CRS) -> Shapes:
    """To the millimetre. What cannot be projected ends up very far away, to be reported as such."""

    def convert(xy: Floats) -> Floats:
        if is_local(source):
            moved = xy * source.axis_info[0].unit_conversion_factor
        else:
            moved = np.column_stack(transformer_between(source, target).transform(xy[:, 0], xy[:, 1]))
        return np.asarray(np.round(np.nan_to_num(moved, nan=1e9, posinf=1e9, neginf=1e9), 3) + 0.0)

    return np.asarray(shapely.transform(shapes, convert), dtype=object)


def output_crs(setting: str | None, frame: Frame) -> CRS:
    assert frame.anchor.crs is not None
    crs = parse_crs(setting, "output.crs") if setting else frame.anchor.crs
    if is_local(crs) != is_local(frame.crs):
        raise say.OUTPUT_CRS_INCOMPATIBLE().refusal()
    return crs
