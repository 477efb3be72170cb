import json
import re
from math import inf, nan

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from pseeds_gis.write.webmap.frame import STEP_M, Frame, make_frame
from pseeds_gis.write.webmap.packing import pack_geometry, pack_numbers, pack_text
from tests.write.webmap.plans import ORIGIN, UTM, changed, small_plan

PLAIN = Frame(None, np.zeros(2))


def numbers(letters):
    """Each is digits of base 31, the lowest first. They count blank, 0, -1, 1 and so on."""
    counts = [
        sum((ord(digit) - (93 if digit >= "]" else 61)) * 31**place for place, digit in enumerate(digits))
        for digits in re.findall(r"[\]-{]*[=-[]", letters)
    ]
    return [(count // 2 if count % 2 else -count // 2) if count else None for count in counts]


def unpacked(packed):
    return np.cumsum(np.reshape(numbers(packed["steps"]), (-1, 2)), axis=0) * STEP_M


def test_every_kind_of_geometry_becomes_paths():
    shapes = shapely.from_wkt(
        [
            "POINT (1 2)",
            None,
            "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))",
            "LINESTRING EMPTY",
            "GEOMETRYCOLLECTION (MULTILINESTRING ((0 0, 1 1), (2 2, 3 3, 4 4)), POINT (7 7))",
        ]
    )
    packed = pack_geometry(shapes, PLAIN)
    assert numbers(packed["paths"]) == [1, 0, 2, 0, 3]
    assert numbers(packed["points"]) == [1, 4, 4, 2, 3, 1]
    assert unpacked(packed) == pytest.approx(shapely.get_coordinates(shapes))


def test_a_point_that_is_not_finite_has_no_place():
    assert numbers(pack_geometry(shapely.points([[inf, inf], [1, 1]]), PLAIN)["paths"]) == [0, 1]


@pytest.mark.parametrize("epsg", [4326, 3857, 32734, 2048])
def test_any_crs_lands_on_the_same_ground(epsg):
    plan = changed(small_plan(), lambda table: table.to_crs(epsg))
    frame = make_frame(plan)
    drawn = unpacked(pack_geometry(plan.nodes.geometry.values, frame)) + frame.origin
    assert drawn[0] == pytest.approx(Transformer.from_crs(UTM, 3857).transform(*ORIGIN), abs=STEP_M)


def test_a_village_on_the_180th_meridian_stays_whole():
    centred = "+proj=tmerc +lon_0=180 +lat_0=-17 +x_0=448060 +y_0=6233000 +datum=WGS84"
    plan = changed(small_plan(), lambda table: table.set_crs(centred, allow_override=True).to_crs(4326))
    assert np.ptp(plan.nodes.geometry.x) > 359
    drawn = unpacked(pack_geometry(plan.nodes.geometry.values, make_frame(plan)))
    assert np.ptp(drawn[:, 0]) == pytest.approx(160 / np.cos(np.radians(17)), abs=0.2)


def test_numbers_are_rounded_and_blanks_are_null():
    assert numbers(pack_numbers(pd.Series([1.256, nan, inf, -2]), 2)["values"]) == [126, None, None, -200]
    assert pack_numbers(pd.Series([3.0, 3.0]), 1)["values"] == 30


def test_numbers_of_every_size_come_back_and_need_no_escaping():
    values = [*range(-1000, 1000), *(sign * 7**power for power in range(18) for sign in (1, -1))]
    letters = pack_numbers(pd.Series(values), 0)["values"]
    assert numbers(letters) == values
    assert json.dumps(letters) == f'"{letters}"' and "<" not in letters


def test_repeated_text_is_stored_once():
    packed = pack_text(pd.Series(["b", "a", "b", None]))
    assert (packed["words"], numbers(packed["values"])) == (["b", "a", ""], [0, 1, 0, 2])
    assert pack_text(pd.Series(["007", "7"])) == {"values": ["007", "7"]}
