"""The load on a pole against hand calculations, and the support that it gets."""

import numpy as np
import pytest

from pseeds_gis.construction.ground import SHARES
from pseeds_gis.construction.sag import Cables
from pseeds_gis.construction.structures.design import design_line
from pseeds_gis.construction.structures.loads import FREE, STAY, STRUT
from pseeds_gis.construction.structures.parts import LV, MV, Poles, PoleTypes, Wires
from pseeds_gis.read.content.catalogue import read_catalogue
from pseeds_gis.settings.load import load_settings
from tests.conftest import ROOT
from tests.construction.structures.test_sag import ACSR, BUNDLE

#: 500 Pa on half of a 40 m span: of the bundle, and of three bare wires.
BUNDLE_WIND_N, BARE_WIND_N = 500 * 0.034 * 20, 3 * 500 * 0.00945 * 20
#: 700 Pa on the pole, half of which is referred to its top.
SHORT_WIND_N, TALL_WIND_N = 700 * 0.24 * 7.5 / 2, 700 * 0.28 * 10.2 / 2


def designed(arms, name="", room=lambda place, way: np.ones(len(place), bool), ground_m=None, **settings):
    """A pole at the origin, with a span of 40 m for each (degrees, level)."""
    settings = load_settings(preset="overhead-400", overrides=settings)
    types = PoleTypes(read_catalogue(settings, ROOT), settings)
    degrees, level = np.array(arms).T
    count, mv = len(arms), np.r_[MV in level, level == MV]
    usable = types.fit_for(mv, mv & False)
    usable[0] &= (types.names == name) | (not name)
    everyone = np.ones(count + 1, dtype=bool)
    place = np.r_[0, 40 * np.exp(1j * np.radians(degrees))]
    ground_m = np.zeros(count + 1) if ground_m is None else np.array(ground_m, dtype=float)
    poles = Poles(place, ground_m, usable, everyone[:, None] * types.cost, mv, ~everyone, everyone)
    cables = Cables.of({key: [(BUNDLE, ACSR)[at][key] for at in level] for key in BUNDLE})
    ends = np.column_stack([np.zeros(count, int), np.arange(count) + 1])
    wires = Wires(
        ends, ends * 0, level, np.full(count, 40.0), 1.0 + 2 * level, cables, everyone[1:],
        np.zeros((count, len(SHARES))), np.where(level == MV, 6.0, 5.2),
    )  # fmt: skip
    return design_line(poles, wires, types, room, settings), types


def test_a_dead_end_bears_the_whole_tension():
    line, _ = designed([(0, LV)], "9 m 7 kN")
    assert line.load_n[0] == pytest.approx((line.tension_n[0] + BUNDLE_WIND_N) * 7.3 / 7.5 + SHORT_WIND_N)
    assert line.duties[0, LV] == "dead_end"


def test_an_angle_bears_twice_the_sine_of_half_its_turn():
    line, _ = designed([(0, LV), (160, LV)], "9 m 7 kN")
    pull_n = 2 * line.tension_n[0] * np.sin(np.radians(10))
    assert line.load_n[0] == pytest.approx((pull_n + 2 * BUNDLE_WIND_N) * 7.3 / 7.5 + SHORT_WIND_N)
    assert line.duties[0, LV] == "angle" and line.section[0] == line.section[1]


def test_a_sharp_turn_ends_the_section():
    line, _ = designed([(0, LV), (140, LV)])
    assert line.duties[0, LV] == "strain" and line.section[0] != line.section[1]


def test_a_tee_bears_its_branch_and_what_the_main_line_leaves_over():
    line, _ = designed([(0, LV), (180, LV), (90, LV)], "9 m 7 kN")
    east_n, west_n, north_n = line.tension_n
    pull_n = np.hypot(east_n - west_n, north_n)
    assert line.load_n[0] == pytest.approx((pull_n + 3 * BUNDLE_WIND_N) * 7.3 / 7.5 + SHORT_WIND_N)
    assert line.duties[0, LV] == "tee" and len(set(line.section)) == 3


def test_mv_and_lv_do_not_cancel_on_a_shared_pole():
    line, _ = designed([(0, MV), (180, LV)], "12 m 8 kN")
    mv_n, lv_n = 3 * line.tension_n[0] + BARE_WIND_N, line.tension_n[1] + BUNDLE_WIND_N
    assert line.hung_m[:, 0] == pytest.approx([10.0, 8.0])
    assert line.load_n[0] == pytest.approx((mv_n * 10.0 + lv_n * 8.0) / 10.2 + TALL_WIND_N)


def test_a_stay_comes_first_and_else_the_cheaper_of_a_strut_and_a_stronger_pole():
    def only_east(_, way):
        return way.real > 0

    line, types = designed([(0, LV)])
    assert line.support[0] == STAY and types.names[line.type[0]] == "9 m 1.5 kN"
    line, types = designed([(0, LV)], room=only_east)
    assert line.support[0] == FREE and line.load_n[0] <= types.strength_n[line.type[0]] > 1500
    line, _ = designed([(0, LV)], room=only_east, **{"costs.strut": 20})
    assert line.support[0] == STRUT and line.use[0] <= 1


def test_a_span_is_slackened_for_a_pole_that_has_no_room_for_a_stay():
    wind = {"construction.wind_pa": 300, "costs.stay": 0}
    stayed, _ = designed([(0, LV)], "9 m 3 kN", **wind)
    slack, _ = designed([(0, LV)], "9 m 3 kN", room=lambda place, _: place != 0, **wind)
    assert slack.string_n[0] < stayed.string_n[0] and slack.use[0] <= 1 and slack.clear_m[0] >= 5.2


def test_uplift_makes_a_strain_pole():
    level, _ = designed([(0, LV), (180, LV)])
    dip, _ = designed([(0, LV), (180, LV)], ground_m=[0, 8, 8])
    assert (level.duties[0, LV], dip.duties[0, LV]) == ("in_line", "strain") and dip.lifted[0]
