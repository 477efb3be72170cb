"""The height of the ground, as rasters or as spot heights, each in its own CRS. A stored plan carries it."""

import base64
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from scipy import ndimage
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

from pseeds_gis.read.place.coordinates import is_local, transformer_between

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
#: No land is lower or higher, so such a value is a slip, or a void that its file does not declare.
LOWEST_M, HIGHEST_M = -500.0, 9000.0
#: In place of a height in centimetres.
VOID = -(10**7)


def moved(xy: Floats, source: CRS, target: CRS) -> Floats:
    """What cannot be projected ends up very far away."""
    if is_local(source) or is_local(target):
        scale: float = source.axis_info[0].unit_conversion_factor / target.axis_info[0].unit_conversion_factor
        return xy * scale
    found = np.column_stack(transformer_between(source, target).transform(xy[:, 0], xy[:, 1]))
    return np.asarray(np.nan_to_num(found, nan=1e9, posinf=1e9, neginf=1e9))


@dataclass(frozen=True, eq=False)
class Raster:
    """Bilinear between the centres of its cells. Voids are bridged, and its edge goes on level."""

    crs: CRS
    to_cell: tuple[float, ...]  #: the affine map from x and y to column and row
    cell_m: float
    heights_cm: NDArray[np.int64]

    def at(self, xy: Floats) -> tuple[Floats, Bools]:
        """The heights, and whether each is known rather than filled in."""
        column, row = np.reshape(self.to_cell, (2, 3)) @ np.vstack([xy.T, np.ones(len(xy))])
        rows, columns = self.heights_cm.shape
        inside = (row >= 0) & (row <= rows) & (column >= 0) & (column <= columns)
        row, column = row.clip(0.5, rows - 0.5), column.clip(0.5, columns - 0.5)
        known = inside & (self.heights_cm[row.astype(int), column.astype(int)] != VOID)
        return ndimage.map_coordinates(
            self._filled_m, [row - 0.5, column - 0.5], order=1, mode="nearest"
        ), known

    @cached_property
    def _filled_m(self) -> Floats:
        heights_m, void = self.heights_cm / 100, self.heights_cm == VOID
        if void.any():
            rim = ndimage.binary_dilation(void, np.ones((3, 3))) & ~void
            heights_m[void] = Surface(np.argwhere(rim).astype(float), heights_m[rim]).at(
                np.argwhere(void).astype(float)
            )[0]
        return heights_m


class Surface:
    """Triangles between points of known height. Beyond them, the ground is as high as their nearest edge."""

    def __init__(self, xy: Floats, heights_m: Floats) -> None:
        self._origin = xy[0]
        xy, first = np.unique(xy - self._origin, axis=0, return_index=True)
        self._heights_m, hull = heights_m[first], shapely.MultiPoint(xy).convex_hull
        flat = hull.area <= 1e-6 * hull.length**2  # one point, or points in a row
        self._triangles = None if flat else LinearNDInterpolator(xy, self._heights_m)
        if self._triangles is None:
            on_edge = np.argsort(xy[:, np.ptp(xy, axis=0).argmax()], kind="stable")
        else:
            on_edge = np.unique(self._triangles.tri.convex_hull)
            round_it = np.angle((xy[on_edge] - xy[on_edge].mean(axis=0)) @ [1, 1j])
            on_edge = on_edge[np.argsort(round_it, kind="stable")]
        on_edge = np.append(on_edge, on_edge[-1 if flat else 0])
        self._edge, self._edge_heights_m = shapely.LineString(xy[on_edge]), self._heights_m[on_edge]
        self._along = np.r_[0, np.hypot(*np.diff(xy[on_edge], axis=0).T).cumsum()]

    def at(self, xy: Floats) -> tuple[Floats, Bools]:
        xy = xy - self._origin
        heights_m = np.full(len(xy), np.nan) if self._triangles is None else self._triangles(xy)
        beyond = np.isnan(heights_m)
        along = np.nan_to_num(shapely.line_locate_point(self._edge, shapely.points(xy[beyond])))
        heights_m[beyond] = np.interp(along, self._along, self._edge_heights_m)
        return heights_m, ~beyond


@dataclass(frozen=True, eq=False)
class Spots:
    """Spot heights, or the vertices of contours, in a CRS of metres."""

    crs: CRS
    xyz_cm: NDArray[np.int64]

    def at(self, xy: Floats) -> tuple[Floats, Bools]:
        return self._surface.at(xy)

    @cached_property
    def cell_m(self) -> float:
        """The usual distance from one to the next."""
        xy = np.unique(self.xyz_cm[:, :2], axis=0) / 100
        return float(np.median(KDTree(xy).query(xy, 2)[0][:, 1])) if len(xy) > 1 else 0.0

    @cached_property
    def _surface(self) -> Surface:
        return Surface(self.xyz_cm[:, :2] / 100, self.xyz_cm[:, 2] / 100)


@dataclass(frozen=True, eq=False)
class Relief:
    """The first of its sheets that knows a place gives its height."""

    sheets: tuple[Raster | Spots, ...]

    def at(self, xy: Floats, crs: CRS) -> tuple[Floats, Bools]:
        """The heights, and whether each is known rather than filled in."""
        heights_m, known = self.sheets[0].at(moved(xy, crs, self.sheets[0].crs))
        for sheet in self.sheets[1:]:
            rows = np.flatnonzero(~known)
            found_m, has = sheet.at(moved(xy[rows], crs, sheet.crs))
            heights_m[rows[has]], known[rows[has]] = found_m[has], True
        return heights_m, known

    @property
    def cell_m(self) -> float:
        return max(sheet.cell_m for sheet in self.sheets)

    def packed(self) -> list[dict[str, Any]]:
        """As JSON. Its keys are part of the plan format."""
        return [
            {
                "crs": sheet.crs.to_wkt(),
                "to_cell": sheet.to_cell,
                "cell_m": sheet.cell_m,
                **_packed(sheet.heights_cm),
            }
            if isinstance(sheet, Raster)
            else {"crs": sheet.crs.to_wkt(), **_packed(sheet.xyz_cm)}
            for sheet in self.sheets
        ]

    @classmethod
    def unpacked(cls, sheets: list[dict[str, Any]]) -> "Relief":
        return cls(
            tuple(
                Raster(CRS.from_wkt(sheet["crs"]), tuple(sheet["to_cell"]), sheet["cell_m"], _unpacked(sheet))
                if "to_cell" in sheet
                else Spots(CRS.from_wkt(sheet["crs"]), _unpacked(sheet))
                for sheet in sheets
            )
        )


def _packed(values: NDArray[np.int64]) -> dict[str, Any]:
    """The steps from row to row are small, and compress far better than the values."""
    steps = np.diff(values, axis=0, prepend=0).astype("<i8")
    return {"shape": values.shape, "steps": base64.b64encode(zlib.compress(steps.tobytes())).decode()}


def _unpacked(sheet: dict[str, Any]) -> NDArray[np.int64]:
    steps = np.frombuffer(zlib.decompress(base64.b64decode(sheet["steps"])), "<i8")
    return steps.reshape(sheet["shape"]).cumsum(axis=0)
