"""Spotting poles on the open plane, against lines that can be worked out by hand and against shapely."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

from solver.native.bundle import rows
from solver.spotting.anneal import Heating, Lines, spot
from solver.spotting.cells import make_index
from solver.spotting.halves import spot_in_halves
from solver.spotting.land import KERB, RULES, STREET, STREET_REACH_M, WALL, Land
from solver.spotting.layout import CABLE, CUSTOMER, LV, POLE
from solver.spotting.lifting import no_lifting
from solver.spotting.streets import centres_near, street_factors

SPAN_M, DROP_M, SPACING_M, WALL_M = 45.0, 30.0, 8.0, 1.0


def pieces(kind, *lines, **columns):
    ends = np.array([pair for line in lines for pair in pairwise(line)], complex).reshape(-1, 2)
    return rows(kind, len(ends), start=ends[:, 0], end=ends[:, 1], **columns)


def box(corner, size):
    return [corner, corner + size.real, corner + size, corner + 1j * size.imag, corner]


def lines_of(places, parents, houses, hung_on, buildings=(), streets=(), max_drops=8):
    """A transformer that stays at the first place, and houses that are points."""
    poles = rows(POLE, len(places), place=places, parent=-1, price=300, stands=True, is_new=True, phases=7)
    poles["parent"][:, LV], poles["max_drops"], poles["on_street"] = parents, max_drops, bool(streets)
    poles["span_m"][1:, LV] = abs(poles["place"] - poles["place"][parents])[1:]
    poles["origin"], poles["fixed"][0], poles["has_unit"][0] = np.arange(len(places)), True, True
    houses, count = np.array(houses, complex), len(houses)
    customers = rows(
        CUSTOMER, count, middle=houses, wall=houses, pole=hung_on, price_m=2.5, phases=1, building=-2
    )
    customers["first_wall"], customers["last_wall"] = np.arange(count), np.arange(count) + 1
    customers["length_m"] = abs(houses - poles["place"][hung_on])
    rules = {
        "lv_span_m": SPAN_M,
        "mv_span_m": SPAN_M,
        "drop_m": DROP_M,
        "spacing_m": SPACING_M,
        "span_gap_m": 2,
    }
    rules = rows(RULES, (), **rules, pole_wall_m=WALL_M, span_wall_m=WALL_M, offset_m=3, off_street_factor=1)
    walls, kerbs = pieces(WALL, *buildings), make_index(rows(KERB, 0), 0.0)
    centres = make_index(pieces(STREET, *streets, factor=1), STREET_REACH_M)
    land = Land(
        make_index(walls, 2 * WALL_M), make_index(walls, 0.0), centres, kerbs, kerbs, no_lifting(), rules
    )
    cables = rows(CABLE, 1, price_m=7, ampacity_a=100, phases=7)
    return Lines(land, poles, customers, rows(WALL, count, start=houses, end=houses), cables)


def spans_of(poles):
    fed = poles[poles["stands"] & (poles["parent"][:, LV] >= 0)]
    ends = np.column_stack([fed["place"], poles["place"][fed["parent"][:, LV]]])
    return shapely.linestrings(ends.view(float).reshape(-1, 2, 2))


@pytest.mark.parametrize("seed", range(3))
def test_a_zigzag_becomes_the_fewest_spans_that_reach_the_house(seed):
    """The house is 470 m away, so 440 m of line take ten spans, and the drop is at its longest."""
    places = [30 * k + 12j * (k % 2) for k in range(16)]
    poles, customers = spot(lines_of(places, np.arange(16) - 1, [470], [15]), Heating(300_000, seed))
    lengths_m = shapely.length(spans_of(poles))
    assert len(lengths_m) == 10 and lengths_m.max() <= SPAN_M
    assert lengths_m.sum() == pytest.approx(440, abs=3)
    assert DROP_M - 2 < abs(poles["place"][customers["pole"][0]] - 470) <= DROP_M


def test_poles_of_a_street_stay_on_it_and_their_spans_do_not_cut_its_corner():
    street = [0, 100, 100 + 100j]
    places = [0, 25, 50, 75, 100, 100 + 25j, 100 + 50j, 100 + 75j]
    lines = lines_of(places, np.arange(8) - 1, [110 + 100j], [7], streets=[street])
    poles = spot(lines, Heating(100_000, 0))[0]
    centre, spans = shapely.LineString(np.array(street, complex).view(float).reshape(-1, 2)), spans_of(poles)
    assert len(spans) == 5  # three to the corner and two beyond
    assert shapely.distance(shapely.points(shapely.get_coordinates(spans)), centre).max() < 1e-6
    assert centre.buffer(3).contains(shapely.union_all(spans))


@pytest.mark.parametrize("seed", range(3))
def test_a_village_in_halves_keeps_every_rule(seed):
    """A comb of poles between rows of buildings, whose two halves are spotted apart."""
    rng, side = np.random.default_rng(seed), 13
    places = np.array([28 * x + 40j * y for y in range(side) for x in range(side)])
    parents = [k - 1 if k % side else max(k - side, -1) for k in range(side**2)]
    corners = places[rng.random(len(places)) < 0.5] + 8 + 10j
    hung_on = rng.choice(len(places), 260)
    hung_on = hung_on[np.bincount(hung_on)[hung_on] <= 3]
    houses = places[hung_on] + rng.uniform(-6, 6, len(hung_on)) + 7j
    buildings = [box(corner, 12 + 15j) for corner in corners]
    lines = lines_of(places, parents, houses, hung_on, buildings, max_drops=3)
    poles, customers = spot_in_halves(lines, Heating(300_000, seed))

    spans, standing = spans_of(poles), poles["place"][poles["stands"]]
    roofs = shapely.union_all([shapely.box(c.real, c.imag, c.real + 12, c.imag + 15) for c in corners])
    ends = np.column_stack([houses, poles["place"][customers["pole"]]])
    drops = shapely.linestrings(ends.view(float).reshape(-1, 2, 2))
    assert len(standing) < 0.85 * len(places)
    assert shapely.length(spans).max() <= SPAN_M and shapely.length(drops).max() <= DROP_M
    assert shapely.distance(spans, roofs).min() >= WALL_M and not shapely.intersects(drops, roofs).any()
    assert not len(shapely.STRtree(spans).query(spans, "crosses")[0])
    assert np.sort(abs(standing[:, None] - standing), axis=1)[:, 1].min() >= SPACING_M
    assert np.bincount(customers["pole"]).max() <= 3 and poles["stands"][customers["pole"]].all()
    # One tree, which still starts at the transformer.
    assert len(spans) == len(standing) - 1 and poles["place"][0] == 0
    assert shapely.union_all(shapely.buffer(spans, 0.01)).geom_type == "Polygon"


def test_the_nearest_point_of_a_street_is_the_one_that_shapely_finds():
    rng = np.random.default_rng(1)
    corners = rng.uniform(-200, 200, (12, 2))
    street, xy = shapely.LineString(corners), rng.uniform(-200, 200, (3000, 2))
    index = make_index(pieces(STREET, corners.view(complex).ravel(), factor=1), STREET_REACH_M)
    points, gap_m = xy.view(complex).ravel(), shapely.distance(shapely.points(xy), street)
    expected_m = np.where(gap_m < STREET_REACH_M, gap_m, np.nan)
    assert 300 < np.isfinite(expected_m).sum() < 2700
    np.testing.assert_allclose(abs(centres_near(index, points) - points), expected_m, atol=1e-6)


def test_a_span_follows_a_street_at_its_cost_factor_unless_it_cuts_a_corner():
    index = make_index(pieces(STREET, [0, 100, 100 + 100j], factor=[1.5, 1.5]), STREET_REACH_M)
    start, end = np.array([[10, 50], [98, 100 + 40j], [80, 100 + 20j], [50j, 40 + 50j]], complex).T
    assert street_factors(index, start, end, 3).tolist() == [1.5, 1.5, np.inf, np.inf]
