"""Reading a street's width and placement."""

import numpy as np

import pseeds_gis
from tests.construction.site import layer
from tests.graph.scenes import house, line


def read(settings=None, **columns):
    count = len(next(iter(columns.values())))
    streets = layer(
        [line((0, 30 * k), (60, 30 * k)) for k in range(count)], id=list("abcdefgh"[:count]), **columns
    )
    plan = pseeds_gis.check(customers=layer([house(20, 12)]), streets=streets, kva=1, settings=settings)
    return plan.streets.sort_values("street_id"), plan.findings


def test_a_width_comes_from_its_column_and_else_from_its_class():
    streets, findings = read(
        {"layers.streets.widths_m": {"Avenida": 15}},
        width=["5,5", "8 m", "20'6\"", "wide", None, "0", None, None],
        highway=["primary", "primary", "", "service", "primary_link", "track", "avenida", "other"],
    )
    np.testing.assert_allclose(streets["width_m"], [5.5, 8, 6.2484, 4, 10, 3, 15, np.nan])
    assert findings["feature"][findings["code"] == "width_unknown"].tolist() == ["d"]


def test_placement_is_read_in_its_usual_spellings():
    streets, findings = read(placement=["Underground", "aérea", "yes", None, "right_of:1", "sideways"])
    assert streets["placement"].tolist() == ["buried", "overhead", "buried", "", "", ""]
    assert findings["feature"][findings["code"] == "value_unknown"].tolist() == ["f"]
