"""The sweep against closed forms."""

import numpy as np
import pytest

import solver
from testbed.problems import make_design, make_problem

Z_OHM = complex(0.854, 0.1) * 0.1
S_VA = 4000 * complex(0.9, np.sqrt(1 - 0.9**2))


def one_span(kva, **changes):
    problem = make_problem([(0, 1, 100)], [(1, *kva)], [0], **changes)
    return solver.evaluate(problem, make_design(problem, 0, {0: 0}))


def test_a_single_phase_impedance_divides_the_voltage_with_phase_and_neutral():
    load_ohm = 120**2 / S_VA.conjugate()
    current_a = 120 / (load_ohm + 2 * Z_OHM)
    result = one_span((4, 0, 0), electrical={"z_share": 1.0})
    turns = np.exp(-2j * np.pi / 3 * np.array([1, 2]))
    expected = abs(np.array([current_a * load_ohm, *(120 * turns - current_a * Z_OHM)])) / 120
    assert result.v_pu[1] == pytest.approx(expected, abs=1e-9)
    assert result.current_a[0] == pytest.approx([abs(current_a), 0, 0, abs(current_a)], abs=1e-6)


def test_a_balanced_constant_power_load_solves_the_biquadratic():
    half = 120**2 / 2 - (Z_OHM * S_VA.conjugate()).real
    volts = np.sqrt(half + np.sqrt(half**2 - abs(Z_OHM * S_VA) ** 2))
    result = one_span((4, 4, 4), electrical={"z_share": 0.0})
    assert result.v_pu[1] == pytest.approx(volts / 120, abs=1e-9)
    assert result.current_a[0, 3] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "levels", [(0.5,), (1.0, 0.9, 0.8, 0.6), (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.0)]
)
def test_any_number_of_load_levels_is_summed_and_limits_stay_at_peak(levels):
    def current_a(level):
        return abs(120 * level / (120**2 / S_VA.conjugate() + level * Z_OHM))

    economics = {"load_levels": levels, "level_hours": (500.0,) * len(levels)}
    result = one_span((4, 4, 4), electrical={"z_share": 1.0}, economics=economics)
    loss_kwh = sum(3 * current_a(level) ** 2 * Z_OHM.real * 500 / 1000 for level in levels)
    assert result.line_loss_kwh[0] == pytest.approx(loss_kwh, rel=1e-8)
    assert result.current_a[0, 0] == pytest.approx(current_a(1.0), rel=1e-8)


@pytest.mark.parametrize("kva", [60, 1e6])
def test_a_load_beyond_voltage_collapse_is_reported_with_finite_figures(kva):
    result = one_span((kva, 0, 0), electrical={"z_share": 0.0})
    assert "diverged" in {violation.kind for violation in result.violations}
    assert np.isfinite(result.total)
    assert np.isfinite(result.v_pu).all()
