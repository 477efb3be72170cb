"""The exact losses and limits of one circuit whose equipment is chosen."""

from math import sqrt
from typing import NamedTuple

from solver.costs import line_loss_kwh, load_loss_kwh, no_load_loss_kwh
from solver.grid import Grid
from solver.loadflow import neutral_current, sweep
from solver.native.bundle import Row, Rows
from solver.native.jit import kernel
from solver.native.quad import Quad, get, put, quad
from solver.problem import ALL_PHASES

#: Less current than this is rounding.
NO_CURRENT_A = 1e-6


class Reading(NamedTuple):
    """What a circuit loses in a year, and how it stands to its limits at peak."""

    loss_kwh: float  #: in its lines and its transformer
    margin_pu: float  #: of the lowest voltage over its limit, service cables included; negative if under
    voltage_excess_pu: float  #: beyond either limit, summed over the nodes
    line_excess: float  #: current over ampacity, per unit, summed over the sections
    loading: float  #: of the transformer, per unit
    solved: bool


@kernel
def measure(grid: Grid, buses: Rows, count: int, unit_type: int, tolerance_pu: float) -> Reading:
    """Run the load flow at every level, and leave each bus's heat and peak values in it.

    Each bus comes with its `parent`, `load_a` and `service_pu`, all but the first with `section` and `wire`.
    """
    model, unit = grid.model, grid.units[unit_type]
    _set_impedances(grid, buses, count, unit)
    solved = True
    for group in range(len(grid.levels)):
        levels = grid.levels[group]
        solved &= sweep(model, buses, count, unit.source_pu, get(levels.level), tolerance_pu)
        for k in range(count):
            _read_bus(buses[k], get(levels.hours))
    loss_kwh = no_load_loss_kwh(unit) + load_loss_kwh(unit, buses[0].heat)
    margin_pu, voltage_excess_pu, line_excess = 1.0, 0.0, 0.0
    for k in range(count):
        bus = buses[k]
        under, over = 1.0, 0.0
        for phase in range(3):
            if bus.phases >> phase & 1:
                under = min(under, bus.v_pu[phase] - bus.service_pu[phase] - model.v_min_pu)
                over = max(over, bus.v_pu[phase] - model.v_max_pu)
        margin_pu = min(margin_pu, under)
        voltage_excess_pu += max(-under, 0.0) + over
        if k > 0:
            wire = grid.wires[bus.wire]
            loss_kwh += line_loss_kwh(grid.sections[bus.section], wire, bus.heat, bus.neutral_heat)
            line_excess += overload(wire, get(bus.squared_a))
    squared_a = buses[0].squared_a
    loading = (sqrt(squared_a[0]) + sqrt(squared_a[1]) + sqrt(squared_a[2])) / (3 * unit.rated_a)
    return Reading(loss_kwh, margin_pu, voltage_excess_pu, line_excess, loading, solved)


@kernel
def overload(wire: Row, squared_a: Quad) -> float:
    """Current beyond ampacity, per unit. All current on a phase that the wire lacks is beyond it."""
    excess = 0.0
    largest = max(squared_a[0], squared_a[1], squared_a[2])
    if largest > wire.ampacity_a**2:
        excess += sqrt(largest) / wire.ampacity_a - 1
    if squared_a[3] > wire.neutral_ampacity_a**2:
        excess += sqrt(squared_a[3]) / wire.neutral_ampacity_a - 1
    if wire.phases != ALL_PHASES:
        for phase in range(3):
            if not wire.phases >> phase & 1 and squared_a[phase] > NO_CURRENT_A**2:
                excess += 1 + sqrt(squared_a[phase]) / wire.ampacity_a
    return excess


@kernel
def _set_impedances(grid: Grid, buses: Rows, count: int, unit: Row) -> None:
    per_volt = 1 / grid.model.volts_ln
    first = buses[0]
    first.r, first.x, first.rn, first.xn = unit.r_ohm * per_volt, unit.x_ohm * per_volt, 0.0, 0.0
    first.phases = ALL_PHASES
    first.heat = first.neutral_heat = 0.0
    for k in range(1, count):
        bus = buses[k]
        wire, scale = grid.wires[bus.wire], grid.sections[bus.section].length_m * per_volt
        bus.r, bus.x, bus.rn, bus.xn = wire.r * scale, wire.x * scale, wire.rn * scale, wire.xn * scale
        bus.phases = buses[bus.parent].phases & wire.phases
        bus.heat = bus.neutral_heat = 0.0


@kernel
def _read_bus(bus: Row, hours: Quad) -> None:
    a, b, c = (
        _squared(bus.i_re, bus.i_im, 0),
        _squared(bus.i_re, bus.i_im, 1),
        _squared(bus.i_re, bus.i_im, 2),
    )
    re, im = neutral_current(bus)
    neutral = re * re + im * im
    heat, neutral_heat = (a + b + c) * hours, neutral * hours
    bus.heat += heat[0] + heat[1] + heat[2] + heat[3]
    bus.neutral_heat += neutral_heat[0] + neutral_heat[1] + neutral_heat[2] + neutral_heat[3]
    put(bus.squared_a, quad(a[0], b[0], c[0], neutral[0]))
    for phase in range(3):
        bus.v_pu[phase] = sqrt(bus.v_re[4 * phase] ** 2 + bus.v_im[4 * phase] ** 2)


@kernel
def _squared(re: Rows, im: Rows, phase: int) -> Quad:
    return get(re, phase) * get(re, phase) + get(im, phase) * get(im, phase)
