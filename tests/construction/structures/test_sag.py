"""Sag and tension against mechaphlowers 0.13.1's stored answers, and against an exact catenary."""

import numpy as np
import pytest

from pseeds_gis.construction.sag import Cables, Sections, Weather, sag_m
from testbed.referee.structures import GRAVITY, catenary_m, catenary_n

BUNDLE = {"kg_m": 1.01, "diam_mm": 34, "area_mm2": 280, "e_gpa": 59, "expansion": 23e-6, "max_kn": 8.9}
ACSR = {"kg_m": 0.189, "diam_mm": 9.45, "area_mm2": 54.6, "e_gpa": 76, "expansion": 19.1e-6, "max_kn": 7}


def hung(cable, spans, strung_n, weather):
    cables = Cables.of({name: [value] * len(spans) for name, value in cable.items()})
    run_m, rise_m = np.array(spans, dtype=float).T
    section = Sections.of(np.zeros(len(spans), dtype=int), cables, run_m, rise_m)
    tension_n = section.tension_n(np.array([strung_n]), weather)
    return tension_n[0], sag_m(cables.load_n_m(weather), run_m, rise_m, tension_n)


@pytest.mark.parametrize(
    ("cable", "span", "strung_n", "weather", "tension_n", "sag"),
    [
        (BUNDLE, (50, 0), 4000, Weather(-5), 5896.7, 0.525),
        (BUNDLE, (50, 0), 4000, Weather(80), 2246.4, 1.379),
        (BUNDLE, (50, 10), 4000, Weather(80), 2218.4, 1.424),
        (BUNDLE, (50, 0), 4000, Weather(10, 700), 9112.4, 0.884),
        (ACSR, (100, 0), 2443.5, Weather(80), 1110.7, 2.085),
        (ACSR, (100, 0), 2443.5, Weather(10, 700), 5047.8, 1.701),
    ],
)
def test_as_mechaphlowers(cable, span, strung_n, weather, tension_n, sag):
    found_n, found_m = hung(cable, [span], strung_n, weather)
    assert (found_n, found_m[0]) == pytest.approx((tension_n, sag), rel=0.005)


@pytest.mark.parametrize("seed", range(40))
def test_as_an_exact_catenary_on_slopes_and_over_several_spans(seed):
    random = np.random.default_rng(seed)
    cable, longest_m = ((BUNDLE, 50), (ACSR, 120))[seed % 2]
    runs_m = random.uniform(0.2, 1, 1 + seed % 4) * longest_m
    spans = list(zip(runs_m, runs_m * random.uniform(-0.5, 0.5, len(runs_m)), strict=True))
    weight = cable["kg_m"] * GRAVITY
    strung_n = weight * runs_m.max() / (8 * random.uniform(0.006, 0.045))
    for temp_c in (-20, 70):
        exact_n = catenary_n(cable, spans, strung_n, temp_c)
        exact_m = [rise / 2 - catenary_m(run, rise, weight, exact_n, run / 2) for run, rise in spans]
        found_n, found_m = hung(cable, spans, strung_n, Weather(temp_c))
        assert [found_n, *found_m] == pytest.approx([exact_n, *exact_m], rel=0.01)
    windy_n = catenary_n(cable, spans, strung_n, 15, 500)
    assert hung(cable, spans, strung_n, Weather(15, 500))[0] == pytest.approx(windy_n, rel=0.01)


def test_ice_weighs_what_its_ring_does():
    ring_m2 = np.pi / 4 * (0.054**2 - 0.034**2)
    cables = Cables.of({name: [value] for name, value in BUNDLE.items()})
    assert cables.weight_n_m(Weather(-5, ice_mm=10))[0] == pytest.approx(9.81 * (1.01 + 900 * ring_m2))
