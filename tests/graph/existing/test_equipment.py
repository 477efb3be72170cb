"""Blanks are filled from the catalogue, and given values are kept. Expected values are worked by hand."""

import pytest
from pytest import approx

from pseeds_gis.schema.findings import InputError
from tests.graph.existing.networks import build, customer, flagged, line, unit

VALUES = ["conductor", "r_ohm_km", "x_ohm_km", "rn_ohm_km", "ampacity_a"]
UNIT_VALUES = ["no_load_w", "load_loss_w", "r_pct", "x_pct", "source_pu"]


def strung(*columns, **existing):
    lines = [line(str(i), (30 * i, 0), (30 * i + 30, 0), **own) for i, own in enumerate(columns)]
    graph = build(lines, [unit("T", 0, 0)], existing=existing)
    return graph.spans[VALUES].to_numpy().tolist(), [finding.code for finding in graph.findings]


def test_a_catalogue_name_in_any_case_fills_what_the_line_leaves_blank():
    rows, found = strung({"conductor": "abc  4X70"}, {"conductor": "ABC 4x70", "r_ohm_km": 0.5})
    assert rows == [["ABC 4x70", 0.443, 0.108, 0.443, 187], ["ABC 4x70", 0.5, 0.108, 0.5, 187]]
    assert not found


def test_a_blank_line_is_like_its_namesakes():
    own = {"conductor": "44", "r_ohm_km": 0.6, "x_ohm_km": 0.3, "ampacity_a": 150}
    assert strung(own, {"conductor": "44"}) == ([["44", 0.6, 0.3, 0.6, 150]] * 2, [])


def test_resistance_and_ampacity_are_estimated_from_each_other():
    rows, found = strung({"r_ohm_km": (0.641 + 0.443) / 2}, {"ampacity_a": (146 + 187) / 2})
    assert [row[1:] for row in rows] == [approx([0.542, 0.111, 0.542, 166.5])] * 2
    assert found == ["conductor_estimated"]


def test_an_unknown_name_without_values_is_reported():
    rows, found = strung({"conductor": "Raven"}, conductor=None)
    assert rows[0][0] == "ABC 4x25" and found == ["conductor_assumed"]


def test_a_default_conductor_outside_the_catalogue_is_refused():
    with pytest.raises(InputError, match="ABC 4x25"):
        strung({}, conductor="Raven")


@pytest.mark.parametrize(
    ("columns", "expected", "estimated"),
    [
        ({"kva": 50}, [81, 750, 1.5, 13.75**0.5, 1.025], 0),
        ({"kva": 75}, [105.5, 1000, 4 / 3, (16 - 16 / 9) ** 0.5, 1.025], 3),
        (
            {"kva": 800, "no_load_w": 0, "r_pct": 0.4, "x_pct": 4, "source_pu": 1.05},
            [0, 3200, 0.4, 4, 1.05],
            0,
        ),
        ({"kva": 75, "no_load_w": 300, "load_loss_w": 2250, "uk_pct": 5}, [300, 2250, 3, 4, 1.025], 0),
    ],
)
def test_transformer_blanks(columns, expected, estimated):
    graph = build([line("1", (0, 0), (30, 0))], [unit("T", 0, 0, **columns)])
    assert graph.transformers[UNIT_VALUES].iloc[0].tolist() == approx(expected)
    assert len(flagged(graph, "transformer_estimated")) == estimated


def test_losses_keep_growing_beyond_the_catalogue():
    graph = build(units=[unit("T", 0, 0, kva=630 * 16)])
    assert graph.transformers.no_load_w[0] == approx(540 * 8)


def test_a_transformer_without_a_rating_is_sized_to_its_load():
    units = [unit("T", 0, 0, kva=float("nan"))]
    graph = build([line("1", (0, 0), (30, 0))], units, [customer("c", 30, 0, kva_a=60)])
    assert graph.transformers.kva[0] == 100 and flagged(graph, "transformer_rating_assumed") == ["T"]
