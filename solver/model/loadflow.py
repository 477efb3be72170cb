"""The backward/forward sweep of one radial circuit, at four load levels at once.

Voltages are phase to neutral, per unit. The neutral is earthed at the transformer only, so it returns the sum
of the phase currents and its drop is the same for every phase.
"""

from solver.model.systems import PHASES, source_phasor
from solver.native.bundle import Row, Rows
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put, quad, square_root

MAX_SWEEPS = 200
#: After this many sweeps, a step that grows means that there is no solution.
_SETTLING_SWEEPS = 10


@kernel
def sweep(
    model: Row,
    unit: Row,
    source_pu: float,
    buses: Rows,
    count: int,
    level: Quad,
    pv_level: float,
    tolerance_pu: float,
    timed: Rows,
) -> bool:
    """Solve the first `count` buses. If they have no solution, leave nominal flows and return False.

    Where the model is timed, the loads are those of `timed`, and the levels mean nothing.
    """
    _start_flat(unit, source_pu, buses, count)
    before, failed = 1e6, False
    for done in range(MAX_SWEEPS + 1):
        if model.timed:
            _draw_in_cases(model, buses, timed, count, unit.current_scale)
        else:
            _draw_currents(model, buses, count, level * unit.current_scale, pv_level * unit.current_scale)
        _sum_currents(buses, count)
        change = _drop_voltages(unit, source_pu, buses, count)
        if failed or change < tolerance_pu**2:
            break
        failed = done == MAX_SWEEPS - 1 or not change < before
        if failed:
            _start_flat(unit, source_pu, buses, count)
        elif done >= _SETTLING_SWEEPS:
            before = change
    return not failed


@kernel
def _start_flat(unit: Row, source_pu: float, buses: Rows, count: int) -> None:
    for phase in range(PHASES):
        re, im = source_phasor(unit, source_pu, phase)
        for k in range(count):
            put(buses[k].v_re, re, phase)
            put(buses[k].v_im, im, phase)


@kernel
def _draw_currents(model: Row, buses: Rows, count: int, level: Quad, pv_level: float) -> None:
    """Each load's current at its voltage."""
    impedance, power = level * model.z_share, level * (1.0 - model.z_share)
    cos_phi, sin_phi = model.cos_phi, model.sin_phi
    for k in range(count):
        bus = buses[k]
        for phase in range(PHASES):
            re, im = get(bus.v_re, phase), get(bus.v_im, phase)
            size = (impedance + power / (re * re + im * im)) * bus.load_a[phase]
            put(bus.i_re, (re * cos_phi + im * sin_phi) * size, phase)
            put(bus.i_im, (im * cos_phi - re * sin_phi) * size, phase)
    for k in range(count if pv_level else 0):  # constant power, at unity power factor
        bus = buses[k]
        for phase in range(PHASES):
            re, im = get(bus.v_re, phase), get(bus.v_im, phase)
            size = pv_level * bus.pv_a[phase] / (re * re + im * im)
            put(bus.i_re, get(bus.i_re, phase) - re * size, phase)
            put(bus.i_im, get(bus.i_im, phase) - im * size, phase)


@kernel
def _draw_in_cases(model: Row, buses: Rows, timed: Rows, count: int, scale: float) -> None:
    """The same, where each case has its own active load, reactive load and PV at each bus."""
    for k in range(count):
        bus, own = buses[k], timed[k]
        for phase in range(PHASES):
            re, im = get(bus.v_re, phase), get(bus.v_im, phase)
            power = scale / (re * re + im * im)
            size = power * (1.0 - model.z_share) + scale * model.z_share
            active = get(own.active_a, phase) * size - get(own.pv_a, phase) * power
            reactive = get(own.reactive_a, phase) * size
            put(bus.i_re, re * active + im * reactive, phase)
            put(bus.i_im, im * active - re * reactive, phase)


@kernel
def _sum_currents(buses: Rows, count: int) -> None:
    """The backward pass."""
    for k in range(count - 1, 0, -1):
        bus = buses[k]
        parent = buses[bus.parent]
        for phase in range(PHASES):
            put(parent.i_re, get(parent.i_re, phase) + get(bus.i_re, phase), phase)
            put(parent.i_im, get(parent.i_im, phase) + get(bus.i_im, phase), phase)


@kernel
def _drop_voltages(unit: Row, source_pu: float, buses: Rows, count: int) -> float:
    """The forward pass. Returns the square of the largest change of a voltage."""
    change = quad(0.0, 0.0, 0.0, 0.0)
    for k in range(count):
        bus = buses[k]
        r, x = bus.r, bus.x
        n_re, n_im = neutral_current(bus)
        shift_re, shift_im = n_re * bus.rn - n_im * bus.xn, n_im * bus.rn + n_re * bus.xn
        for phase in range(PHASES):
            if k == 0:
                re, im = source_phasor(unit, source_pu, phase)
                r, x = bus.r * unit.winding_z[phase], bus.x * unit.winding_z[phase]
            else:
                re, im = get(buses[bus.parent].v_re, phase), get(buses[bus.parent].v_im, phase)
            i_re, i_im = get(bus.i_re, phase), get(bus.i_im, phase)
            re -= i_re * r - i_im * x + shift_re
            im -= i_im * r + i_re * x + shift_im
            step_re, step_im = re - get(bus.v_re, phase), im - get(bus.v_im, phase)
            change = larger(change, step_re * step_re + step_im * step_im)
            put(bus.v_re, re, phase)
            put(bus.v_im, im, phase)
    return float(max(change[0], change[1], change[2], change[3]))


@kernel
def neutral_current(bus: Row) -> tuple[Quad, Quad]:
    """Real and imaginary part."""
    re = get(bus.i_re, 0) + get(bus.i_re, 1) + get(bus.i_re, 2)
    return re, get(bus.i_im, 0) + get(bus.i_im, 1) + get(bus.i_im, 2)


@kernel
def squared_currents(bus: Row) -> tuple[Quad, Quad, Quad, Quad]:
    """Of each phase and of the neutral, by load level."""
    re, im = neutral_current(bus)
    return _squared(bus, 0), _squared(bus, 1), _squared(bus, 2), re * re + im * im


@kernel
def squared_hours(bus: Row, hours: Quad, weights: Quad) -> tuple[float, float]:
    """Squared amperes times the hours of each load level: of the phases, so weighted, and of the neutral."""
    a, b, c, neutral = squared_currents(bus)
    a2h, neutral_a2h = (a * weights[0] + b * weights[1] + c * weights[2]) * hours, neutral * hours
    return a2h[0] + a2h[1] + a2h[2] + a2h[3], neutral_a2h[0] + neutral_a2h[1] + neutral_a2h[2] + neutral_a2h[
        3
    ]


@kernel
def _squared(bus: Row, phase: int) -> Quad:
    return get(bus.i_re, phase) * get(bus.i_re, phase) + get(bus.i_im, phase) * get(bus.i_im, phase)


@kernel
def voltages_pu(bus: Row) -> Quad:
    """By phase, at the first load level."""
    re, im = (
        quad(bus.v_re[0], bus.v_re[4], bus.v_re[8], 0.0),
        quad(bus.v_im[0], bus.v_im[4], bus.v_im[8], 0.0),
    )
    return square_root(re * re + im * im)
