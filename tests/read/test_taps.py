from math import nan

import pytest

from tests.read.town import at, codes, customers, faults, layer, mapped, read


def options(column, cells, **defaults):
    units = layer([at(50 * i, 0) for i in range(len(cells))], kva=[50] * len(cells), **{column: cells})
    settings = {"network": {"source_pu": 1.0}} | mapped("existing_transformers", defaults=defaults)
    return {"customers": customers(), "existing_transformers": units, "settings": settings}


@pytest.mark.parametrize(
    ("column", "cells", "defaults", "primary_kv", "assumed"),
    [
        # The nameplate of an 11 kV unit with taps of 2 x 2.5% either way.
        ("TAP", [1, 3, 5, 0], {}, [11.55, 11, 10.45, nan], True),
        ("Tap position", ["1", "1"], {}, [11.55, 11.55], True),
        ("tap", ["-2", "0", "+1"], {"tap_pct": -2.5}, [10.45, 11, 11.275], False),
        ("tap_no", [2, 7], {"tap_mid": 4, "tap_pct": 2}, [11.44, 10.34], False),
        ("tap", ["Pos. 4", "2 of 5", "3,0", "n/a"], {}, [10.725, 11.275, 11, nan], True),
        ("tap", ["Tap 1"], {}, [11.55], True),
        ("Tap", ["A", "d"], {}, [11.55, 10.725], True),
        ("posición tap", ["II", "V"], {}, [11.275, 10.45], True),
        ("tap", ["6/7"], {"tap_mid": 4, "tap_pct": 2.5}, [10.45], False),
        ("tap", [1, 1], {}, [11, 11], False),
        ("tap", ["110%", "1.1"], {}, [10, 10], False),
    ],
)
def test_taps(column, cells, defaults, primary_kv, assumed):
    layers = read(**options(column, cells, **defaults))
    assert (11 / layers.existing_transformers.source_pu).tolist() == pytest.approx(primary_kv, nan_ok=True)
    assert ("tap_assumed" in codes(layers.findings)) == assumed


@pytest.mark.parametrize("cells", [[-2, 0, 1], [3, 9]])
def test_an_unusual_changer_is_not_guessed(cells):
    assert codes(faults(**options("tap", cells))) == ["tap_unknown"]


@pytest.mark.parametrize("cell", ["-2.5%", 102.5, 12870])
def test_a_tap_of_the_primary_is_refused_with_what_is_wanted(cell):
    (fault,) = faults(**options("tap", [cell]))
    assert "no-load LV voltage" in fault.message


def test_a_position_among_seven_is_not_taken_as_one_among_five():
    assert codes(faults(**options("tap", ["4/7"]))) == ["not_a_number"]
