"""Gives each layer its geometry and CRS."""

from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from pseeds_gis.read.files.features import Shapes
from pseeds_gis.read.log import ALL
from pseeds_gis.read.names import DIMENSIONS
from pseeds_gis.read.numbers import read_number
from pseeds_gis.read.place.shape_cells import read_shapes, shape_columns
from pseeds_gis.read.table.angles import read_angle, split_hemisphere
from pseeds_gis.read.table.cells import Floats
from pseeds_gis.read.table.forms import is_latitude, names_an_axis
from pseeds_gis.read.table.sheet import Sheet
from pseeds_gis.schema.messages import coordinates as say
from pseeds_gis.schema.wording import Phrase, listing

WGS84 = CRS.from_epsg(4326)
_GRID = 'LOCAL_CS["Local grid",LOCAL_DATUM["Local",0],UNIT[{}],AXIS["X",EAST],AXIS["Y",NORTH]]'
_LOCAL = {"local": _GRID.format('"metre",1'), "local-ft": _GRID.format('"foot",0.3048')}
#: Columns by which a row without coordinates finds its place on another layer.
_REFERENCES = ("pole_id", "node_id", "from_node", "from_pole")
_AREA_MARGIN_DEG = 10.0


def is_local(crs: CRS | None) -> bool:
    return crs is None or crs.geodetic_crs is None


def parse_crs(text: str, setting: str) -> CRS:
    try:
        crs = _horizontal(CRS.from_user_input(_LOCAL.get(text.strip().lower(), text)))
    except ProjError:
        crs = None
    if crs is None:
        raise say.CRS_UNKNOWN(setting=setting, text=text).refusal()
    return crs


def _horizontal(crs: CRS | None) -> CRS | None:
    """The CRS without its heights; None for a GeoPackage's placeholder, or what is no map at all."""
    if crs is None or crs.name.lower().startswith("undefined") or crs.is_geocentric:
        return None
    flat = crs.to_2d() if len(crs.axis_info) > 2 else crs
    return flat if len(flat.axis_info) == 2 else None


def georeference(sheet: Sheet) -> None:
    """Settle `shapes` and `crs`. The CRS stays None where the layer has no coordinates."""
    sheet.crs = _horizontal(sheet.crs)
    if not sheet.has_geometry or {"x", "wkt"} & sheet.spec.columns.keys():
        _shapes_from_columns(sheet)
    if sheet.spec.swap_xy:
        sheet.shapes = swapped(sheet.shapes)
    _blank_unusable(sheet)
    xy = shapely.get_coordinates(sheet.shapes)
    if not len(xy):
        sheet.crs = None
        return
    sheet.crs = _settle_crs(sheet, np.median(xy[xy.any(axis=1)] if xy.any() else xy, axis=0))
    _blank_origin(sheet, sheet.crs)
    _check_plausible(sheet, sheet.crs)


def swapped(shapes: Shapes) -> Shapes:
    return np.asarray(shapely.transform(shapes, lambda xy: xy[:, ::-1]), dtype=object)


def _shapes_from_columns(sheet: Sheet) -> None:
    _find_shape_column(sheet)
    if "wkt" in sheet.columns and "x" not in sheet.spec.columns:
        cells = sheet.table[sheet.columns["wkt"]].to_numpy(dtype=object)
        texts = sheet.text("wkt")
        shapes, named = read_shapes(
            np.where([isinstance(c, bytes | shapely.Geometry) for c in cells], cells, texts)
        )
        wrong = shapely.is_missing(shapes) & (texts != "") & (texts != "\\N")  # PostgreSQL's null
        if not (wrong.any() and sheet.has("x")):
            sheet.note_cells(say.GEOMETRY_UNREADABLE, "wkt", wrong)
            sheet.shapes = shapely.force_2d(shapes)
            sheet.take(~wrong)
            _take_named_crs(sheet, named)
            return
    if sheet.has("x") and sheet.has("y"):
        signed = {name: _signed_by_heading(sheet, name) for name in "xy"}
        _read_angles(sheet)
        before = len(sheet.log.findings)
        x, y = (sheet.number(name, -np.inf) for name in "xy")
        x, y = np.where(signed["x"], -np.abs(x), x), np.where(signed["y"], -np.abs(y), y)
        sheet.shapes = np.asarray(shapely.points(x, y))
        if len(sheet.log.findings) > before:
            sheet.take(~np.isnan(x + y))  # each has its error already
    elif sheet.entry.is_table and len(sheet):
        references = set(_REFERENCES) & sheet.columns.keys() if sheet.role != "poles" else set()
        if not references or sheet.has("x") or sheet.has("y"):
            raise sheet.entry.refusal(
                say.COORDINATES_MISSING(columns=listing(sheet.table.columns, ALL), role=sheet.role)
            )


def _find_shape_column(sheet: Sheet) -> None:
    """By what it holds, whatever it is called. A line's x and y can only be its label's."""
    placed = sheet.has("x") and sheet.has("y") and 0 in DIMENSIONS.get(sheet.role, (0,))
    if placed or "wkt" in sheet.columns or {"x", "y", "wkt"} & sheet.spec.columns.keys():
        return
    if len(found := shape_columns(sheet)) > 1:
        raise sheet.entry.refusal(say.SEVERAL_SHAPES(columns=listing(found), role=sheet.role))
    if found:
        sheet.columns["wkt"] = found[0]
        sheet.note(say.SHAPES_FOUND(column=found[0]))


def _take_named_crs(sheet: Sheet, named: set[str]) -> None:
    if sheet.spec.crs or not named:
        return
    column = sheet.columns["wkt"]
    if len(named) > 1:
        raise sheet.entry.refusal(say.SEVERAL_CRS(column=column, names=listing(sorted(named))))
    sheet.crs = parse_crs(named.pop(), Phrase("The CRS in {column}", column=column))


def _signed_by_heading(sheet: Sheet, name: str) -> bool:
    """Whether the heading says south or west, and no cell names a hemisphere of its own."""
    heading = sheet.columns.get(name, "")
    if split_hemisphere(heading)[1] > 0 or not names_an_axis(heading):
        return False
    return not any(angle and angle.axis for angle in map(read_angle, set(sheet.text(name))))


def _read_angles(sheet: Sheet) -> None:
    """Put decimal degrees in place of degrees and minutes."""
    for name, axis in zip("xy", "yx" if sheet.spec.swap_xy else "xy", strict=True):
        if name not in sheet.columns or sheet.table[sheet.columns[name]].dtype.kind != "O":
            continue
        texts = sheet.text(name)
        angles = {text: read_angle(text) for text in set(texts) if not read_number(text).is_number}
        degrees = {
            text: angle.degrees for text, angle in angles.items() if angle and angle.axis in ("", axis)
        }
        if not degrees and any(angles.values()):
            raise sheet.entry.refusal(
                say.HEMISPHERES_SWAPPED(
                    column=sheet.columns[name], swap=str(not sheet.spec.swap_xy).lower(), role=sheet.role
                )
            )
        if degrees:
            cells = [degrees.get(*pair) for pair in zip(texts, sheet.table[sheet.columns[name]], strict=True)]
            sheet.table = sheet.table.assign(**{sheet.columns[name]: np.array(cells, dtype=object)})
            sheet.table.attrs["angles"] = True


def _blank_unusable(sheet: Sheet) -> None:
    xy, owner = shapely.get_coordinates(sheet.shapes, return_index=True)
    unusable = shapely.is_empty(sheet.shapes)
    # Shapefiles mark "no data" with the lowest float.
    unusable[owner[~(np.abs(xy) < 1e30).all(axis=1)]] = True
    sheet.shapes[unusable] = None


def _settle_crs(sheet: Sheet, middle: Floats) -> CRS:
    if sheet.spec.crs:
        return parse_crs(sheet.spec.crs, f"layers.{sheet.role}.crs")
    in_degrees = bool((np.abs(middle) <= 360).all())
    # GeoJSON counts as WGS 84 unless it says otherwise, and many writers do not.
    unlabelled = "json" in sheet.entry.suffix and sheet.crs == WGS84 and not in_degrees
    if sheet.crs is not None and not unlabelled:
        return sheet.crs
    fallback = parse_crs(sheet.io.crs, "--crs (io.crs)") if sheet.io.crs else None
    named_degrees = in_degrees and (is_latitude(sheet.columns.get("y", "")) or "angles" in sheet.table.attrs)
    if named_degrees and not (fallback and fallback.is_geographic):
        sheet.note(say.CRS_ASSUMED())
        return WGS84
    if fallback is None:
        hint = (
            Phrase("--crs EPSG:4326 if they are longitude and latitude") if in_degrees else "--crs EPSG:CODE"
        )
        raise sheet.entry.refusal(say.CRS_MISSING(x=middle[0], y=middle[1], hint=hint))
    sheet.note(say.CRS_GIVEN(crs=fallback.name))
    return fallback


def _blank_origin(sheet: Sheet, crs: CRS) -> None:
    """Exports write 0,0 for a position that is not known. On a grid that starts there, it is a place."""
    at_origin = (shapely.bounds(sheet.shapes) == 0).all(axis=1)
    if not at_origin.any():
        return
    others = shapely.get_coordinates(sheet.shapes[~at_origin])
    unit_m = 111e3 if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    far = np.hypot(*others.T).min() * unit_m > 10e3 if len(others) else crs.is_geographic
    if far:
        sheet.at_origin = set(sheet.table.index[at_origin])
        sheet.shapes[at_origin] = None


def _check_plausible(sheet: Sheet, crs: CRS) -> None:
    xy = shapely.get_coordinates(sheet.shapes)
    if is_local(crs) or not len(xy):
        return
    x, y = np.median(xy, axis=0)
    if crs.is_geographic and abs(x) <= 90 < abs(y) <= 180:
        raise sheet.entry.refusal(say.DEGREES_SWAPPED(x=x, y=y, role=sheet.role))
    lon, lat = middle_degrees(sheet.shapes, crs)
    if not (abs(lat) <= 90 and abs(lon) <= 360):
        raise sheet.entry.refusal(say.OFF_THE_EARTH(x=x, y=y, crs=crs.name, role=sheet.role))
    if crs.is_projected and abs(x) <= 180 and abs(y) <= 90 and 0 < np.ptp(xy, axis=0).max() < 1:
        raise sheet.entry.refusal(say.DEGREES_PROJECTED(x=x, y=y, crs=crs.name, role=sheet.role))
    if (area := crs.area_of_use) is not None:
        width = (area.east - area.west) % 360 or 360
        across = (lon - area.west + _AREA_MARGIN_DEG) % 360 <= width + 2 * _AREA_MARGIN_DEG
        if not (across and area.south - _AREA_MARGIN_DEG <= lat <= area.north + _AREA_MARGIN_DEG):
            sheet.note(say.CRS_DOUBTFUL(x=x, y=y, lon=lon, lat=lat, crs=crs.name))


@lru_cache(maxsize=32)
def transformer_between(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise say.CRS_UNCONVERTIBLE(crs=source.name).refusal() from None


def centres(shapes: Shapes) -> Floats:
    """The middle of each shape's bounds; NaN where there is none."""
    bounds = shapely.bounds(shapes)
    return np.asarray(bounds[:, :2] / 2 + bounds[:, 2:] / 2, dtype=float)


def middle_degrees(shapes: Shapes, crs: CRS) -> tuple[float, float]:
    """The median place, which neither a stray feature nor the 180th meridian upsets."""
    degrees = np.column_stack(transformer_between(crs, WGS84).transform(*centres(shapes).T))
    degrees = degrees[np.isfinite(degrees).all(axis=1)]
    lon, lat = np.quantile(degrees, 0.5, axis=0, method="lower") if len(degrees) else (np.nan, np.nan)
    return float(lon), float(lat)
