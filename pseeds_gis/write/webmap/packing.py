"""Geometry and columns as compact JSON, which js/data.js unpacks."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from pseeds_gis.write.webmap.frame import STEP_M, Frame

Json = dict[str, Any]
#: A list of whole numbers is text, which a browser reads faster than JSON and need not unpack until it is
#: used. Each digit is a letter: from the first code if it is a number's last, and else from the second.
#: That leaves out every letter that JSON or HTML would have to escape.
_BASE, _LAST, _MORE = 31, 61, 93


def pack_geometry(geometry: Any, frame: Frame) -> Json:
    """Paths per feature, points per path, and each point as whole steps from the one before.

    A path is a point, a line or a ring. A feature without geometry has none.
    """
    paths, feature = _paths(np.asarray(geometry, dtype=object))
    xy, path = shapely.get_coordinates(paths, return_index=True)
    xy = frame.place(xy)
    placed = np.isfinite(xy).all(axis=1)
    points = np.bincount(path[placed], minlength=len(paths))
    steps = np.rint(xy[placed] / STEP_M).astype(np.int64)
    return {
        "paths": _pack_whole(np.bincount(feature[points > 0], minlength=len(geometry))),
        "points": _pack_whole(points[points > 0]),
        "steps": _letters(np.diff(steps, axis=0, prepend=np.zeros((1, 2), dtype=np.int64)).ravel()),
    }


def _paths(shapes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """Every simple line, point and ring of `shapes`, in order, with the row that it came from."""
    row = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        row = row[whole]
    holed = shapely.get_num_interior_rings(shapes) > 0
    rings, polygon = shapely.get_rings(shapes[holed], return_index=True)
    shapes, row = np.concatenate([shapes[~holed], rings]), np.concatenate([row[~holed], row[holed][polygon]])
    order = np.argsort(row, kind="stable")
    return shapes[order], row[order]


def _pack_whole(values: NDArray[Any]) -> int | str:
    """One number stands for a list of equal ones."""
    return int(values[0]) if len(values) and (values == values[0]).all() else _letters(values)


def _letters(values: NDArray[Any], known: NDArray[np.bool_] | bool = True) -> str:
    """Blank, 0, -1, 1, -2 and so on are counted 0, 1, 2, 3, 4, and written from the lowest digit up."""
    counted = np.where(known, 2 * np.abs(values.astype(np.int64)) + (values >= 0), 0)
    powers = [1]
    while powers[-1] * _BASE <= counted.max(initial=0):
        powers.append(powers[-1] * _BASE)
    rest = counted[:, None] // np.array(powers)
    letters = rest % _BASE + np.where(rest < _BASE, _LAST, _MORE)
    needed = (rest > 0) | (np.array(powers) == 1)
    return str(letters[needed].astype(np.uint8).tobytes(), "ascii")


def pack_numbers(column: pd.Series, decimals: int) -> Json:
    """Whole numbers of the last decimal, with a blank for what is not a finite number."""
    values = column.to_numpy(dtype=float, na_value=np.nan) * 10**decimals
    known = np.abs(values) < 2**51
    whole = np.rint(np.where(known, values, 0)).astype(np.int64)
    if not known.any():  # as every figure of a rule that is off
        return {"decimals": decimals, "values": None}
    return {"decimals": decimals, "values": _pack_whole(whole) if known.all() else _letters(whole, known)}


def pack_text(column: pd.Series) -> Json:
    """Text as it is, or as codes into a list of words where it repeats."""
    text = column.fillna("").astype(str)
    codes, words = pd.factorize(text)
    if len(words) == len(text):
        return {"values": text.tolist()}
    return {"words": words.tolist(), "values": _pack_whole(codes)}


def deflated(content: Json) -> str:
    """For what is large and not in the first view. A browser inflates it when it is asked for."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), 3)).decode()
