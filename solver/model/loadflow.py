"""The backward/forward sweep of one radial four-wire circuit, at four load levels at once.

Voltages are phase to neutral, per unit. The neutral is earthed at the transformer only, so it returns the sum
of the phase currents and its drop is the same for all three phases.
"""

from solver.model.systems import PHASES, phasor
from solver.native.bundle import Row, Rows
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put, quad

MAX_SWEEPS = 200
#: After this many sweeps, a step that grows means that there is no solution.
_SETTLING_SWEEPS = 10


@kernel
def sweep(model: Row, buses: Rows, count: int, source_pu: float, level: Quad, tolerance_pu: float) -> bool:
    """Solve the first `count` buses. If they have no solution, leave nominal flows and return False."""
    source = quad(source_pu, source_pu, source_pu, source_pu)
    _start_flat(buses, count, source)
    before, failed = 1e6, False
    for done in range(MAX_SWEEPS + 1):
        _draw_currents(model, buses, count, level)
        change = _drop_voltages(buses, count, source)
        if failed or change < tolerance_pu**2:
            break
        failed = done == MAX_SWEEPS - 1 or not change < before
        if failed:
            _start_flat(buses, count, source)
        elif done >= _SETTLING_SWEEPS:
            before = change
    return not failed


@kernel
def _start_flat(buses: Rows, count: int, source: Quad) -> None:
    for k in range(count):
        for phase in range(PHASES):
            re, im = phasor(source, phase)
            put(buses[k].v_re, re, phase)
            put(buses[k].v_im, im, phase)


@kernel
def _draw_currents(model: Row, buses: Rows, count: int, level: Quad) -> None:
    """The backward pass: each load's current at its voltage, summed towards the transformer."""
    impedance, power = level * model.z_share, level * (1.0 - model.z_share)
    cos_phi, sin_phi = model.cos_phi, model.sin_phi
    for k in range(count):
        bus = buses[k]
        for phase in range(PHASES):
            re, im = get(bus.v_re, phase), get(bus.v_im, phase)
            size = (impedance + power / (re * re + im * im)) * bus.load_a[phase]
            put(bus.i_re, (re * cos_phi + im * sin_phi) * size, phase)
            put(bus.i_im, (im * cos_phi - re * sin_phi) * size, phase)
    for k in range(count - 1, 0, -1):
        bus = buses[k]
        parent = buses[bus.parent]
        for phase in range(PHASES):
            put(parent.i_re, get(parent.i_re, phase) + get(bus.i_re, phase), phase)
            put(parent.i_im, get(parent.i_im, phase) + get(bus.i_im, phase), phase)


@kernel
def _drop_voltages(buses: Rows, count: int, source: Quad) -> float:
    """The forward pass. Returns the square of the largest change of a voltage."""
    change = source * 0.0
    for k in range(count):
        bus = buses[k]
        r, x = bus.r, bus.x
        n_re, n_im = neutral_current(bus)
        shift_re, shift_im = n_re * bus.rn - n_im * bus.xn, n_im * bus.rn + n_re * bus.xn
        for phase in range(PHASES):
            if k == 0:
                re, im = phasor(source, phase)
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
