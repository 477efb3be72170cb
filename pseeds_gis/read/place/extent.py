"""Checks that the layers lie together, within the limit on a project's extent."""

import numpy as np
import shapely

from pseeds_gis.read.files import osm
from pseeds_gis.read.files.features import Shapes
from pseeds_gis.read.place.coordinates import centres, is_local, middle_degrees, swapped
from pseeds_gis.read.place.frame import Frame, local_mercator, reproject
from pseeds_gis.read.table.cells import Mask
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import coordinates as say
from pseeds_gis.schema.wording import Phrase

#: A region's roads or rivers may be given whole. The part beyond the extent is of no use, and no fault.
_BACKGROUND = ("streets", "obstacles", "buildings", "mv")
_DOUBTFUL_GAP_M = 1_000.0
_WRONG_GAP_M = 10_000.0


def place_layers(sheets: list[Sheet], frame: Frame) -> None:
    """Move each layer to the working CRS, or report why it does not belong there."""
    unprojected = frame.anchor.shapes
    for sheet in sorted(sheets, key=lambda sheet: sheet is not frame.anchor):
        with sheet.log.collecting():
            _place(sheet, frame, unprojected)


def _place(sheet: Sheet, frame: Frame, anchor_unprojected: Shapes) -> None:
    if sheet.crs is None or shapely.is_missing(sheet.shapes).all():
        sheet.placed = True
        return
    if is_local(sheet.crs) != is_local(frame.crs):
        raise sheet.entry.refusal(say.LOCAL_AND_EARTH(crs=sheet.crs.name, layer=frame.anchor.entry.name))
    unprojected = sheet.shapes
    shapes = reproject(unprojected, sheet.crs, frame.crs)
    if sheet is not frame.anchor:
        _check_overlap(sheet, shapes, frame, anchor_unprojected)
    sheet.shapes, sheet.placed = shapes, True
    _limit_extent(sheet, frame, unprojected)


def _gap_m(shapes: Shapes, others: Shapes) -> float:
    """The shortest distance between two layers, from a sample of the second."""
    xy = centres(others)
    xy = xy[~np.isnan(xy[:, 0])]
    sample = xy[np.lexsort(xy.T)][:: len(xy) // 500 + 1]
    distances = shapely.STRtree(shapes).query_nearest(shapely.points(sample), return_distance=True)[1]
    return float(distances.min(initial=np.inf))


def _check_overlap(sheet: Sheet, shapes: Shapes, frame: Frame, anchor_unprojected: Shapes) -> None:
    gap_m = _gap_m(shapes, frame.anchor.shapes)
    # A supply point or a river may well be some way off.
    distant_is_normal = sheet.role in ("mv", "obstacles") or sheet.entry.name in osm.NETWORK
    if gap_m <= (sheet.io.max_extent_km * 500 if distant_is_normal else _DOUBTFUL_GAP_M):
        return
    apart = {"gap_km": min(gap_m / 1000, 20_000), "layer": frame.anchor.entry.name}
    if gap_m > _WRONG_GAP_M:
        message = (
            say.MEET_IF_SWAPPED
            if _meet_if_swapped(sheet, frame, anchor_unprojected)
            else say.LAYERS_FAR_APART
        )
        raise sheet.entry.refusal(message(**apart))
    sheet.note(say.LAYERS_APART(**apart))


def _meet_if_swapped(sheet: Sheet, frame: Frame, anchor_unprojected: Shapes) -> bool:
    assert sheet.crs is not None and frame.anchor.crs is not None
    if _gap_m(reproject(swapped(sheet.shapes), sheet.crs, frame.crs), frame.anchor.shapes) < _DOUBTFUL_GAP_M:
        return True
    if is_local(frame.crs):
        return False
    there = local_mercator(*middle_degrees(sheet.shapes, sheet.crs))
    anchor = reproject(swapped(anchor_unprojected), frame.anchor.crs, there)
    return _gap_m(reproject(sheet.shapes, sheet.crs, there), anchor) < _DOUBTFUL_GAP_M


def _limit_extent(sheet: Sheet, frame: Frame, unprojected: Shapes) -> None:
    reach_m = sheet.io.max_extent_km * 500
    x, y = frame.centre_m
    square = shapely.box(x - reach_m, y - reach_m, x + reach_m, y + reach_m)
    beyond = (np.abs(shapely.bounds(sheet.shapes) - [x, y, x, y]) > reach_m).any(axis=1)
    if not beyond.any():
        return
    stray = np.array(beyond)
    if sheet.role in _BACKGROUND or sheet.entry.name in osm.NETWORK:
        partly = np.zeros_like(beyond)
        partly[beyond] = shapely.intersects(sheet.shapes[beyond], square)
        stray = partly & _has_leap(sheet.shapes, reach_m) & (sheet.role != "obstacles")
        cut = partly & ~stray
        sheet.shapes[cut] = shapely.intersection(
            shapely.make_valid(sheet.shapes[cut]), square, grid_size=1e-3
        )
        if count := int((beyond & ~stray).sum()):
            sheet.note(say.LAYER_CLIPPED(count=count))
        beyond &= ~cut

    def message_for(row: int) -> Said:
        assert sheet.crs is not None
        far = np.abs(shapely.get_coordinates(sheet.shapes[row]) - [x, y]).max(axis=1).argmax()
        at = shapely.get_coordinates(unprojected[row])[far]
        fits = reproject(swapped(unprojected[[row]]), sheet.crs, frame.crs)[0].intersects(square)
        remedy = (
            Phrase("Its x and y look swapped: exchange them.") if fits else Phrase("Correct or remove it.")
        )
        return say.BEYOND_EXTENT(x=at[0], y=at[1], reach_km=reach_m / 1000, remedy=remedy)

    sheet.note_rows(message_for, stray)
    sheet.take(~beyond)


def _has_leap(shapes: Shapes, longest_m: float) -> Mask:
    """Whether two neighbouring vertices are so far apart that one must be a slip."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    leaps = (np.hypot(*np.diff(xy, axis=0).T) > longest_m) & (part[1:] == part[:-1])
    return np.isin(np.arange(len(shapes)), owner[part[1:][leaps]])
