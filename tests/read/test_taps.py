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
