"""The dip in a circuit's voltages while one of its motors starts.

A motor at rest is an impedance. It is switched onto the circuit as the load flow left it, at its peak, and
the other loads answer to the lower voltage as they do in that flow. Motors start one at a time.
"""

from math import sqrt

from solver.model.circuit import Circuit
from solver.model.systems import PHASES, phase_max
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.native.quad import get
from solver.problem import INVERTER, TRANSFORMER

_MOST_SWEEPS = 60
#: Under this voltage a load of constant power draws as an impedance does, or a deep dip had no solution.
_LEAST_PU = 0.5
#: Loads of constant power deepen a dip by less than this, in a circuit that holds its voltage.
_DEEPENING = 1.3


@kernel
def add_dips(circuit: Circuit) -> None:
    """Give each load the deepest dip that it meets, and each motor that which it causes to another."""
    grid, head, noted = circuit.grid, circuit.head, False
    for k in range(head.loads):
        circuit.loads[k].dip_pu = circuit.loads[k].caused_pu = circuit.loads[k].own_dip_pu = 0.0
    for k in range(head.loads if head.solved else 0):
        motor = circuit.loads[k]
        if grid.customers[motor.customer].start_a > 0 and (head.reporting or _may_matter(circuit, motor)):
            if not noted:
                _note_state(circuit)
                noted = True
            start_motor(circuit, motor)
            for other in range(head.loads):
                if other != k:
                    load = circuit.loads[other]
                    dip_pu = dip_at(circuit, load)
                    load.dip_pu, motor.caused_pu = max(load.dip_pu, dip_pu), max(motor.caused_pu, dip_pu)


@kernel
def dip_at(circuit: Circuit, load: Row) -> float:
    """On its worst phase, during the start that was worked out last."""
    state, dip_pu = circuit.starts[load.bus], 0.0
    for phase in range(PHASES):
        if _reaching(circuit, load) >> phase & 1:
            dip_pu = max(dip_pu, size(state.before[phase]) - size(state.volts[phase]))
    return dip_pu


@kernel
def source_dip_pu(circuit: Circuit, motor: Row) -> float:
    """What a generator or an inverter dips by with the motor at its terminals, which no line can mend."""
    unit = circuit.grid.units[circuit.head.unit]
    if unit.kind == TRANSFORMER:
        return 0.0
    admittance = _admittance(circuit, motor)
    if unit.kind == INVERTER:
        load_a = circuit.head.demand_a * unit.current_scale / _count(unit.phases)
        current = admittance + load_a * complex(circuit.grid.model.cos_phi, -circuit.grid.model.sin_phi)
        return float(max(unit.source_pu - unit.fault_a / size(current), 0.0))
    return float(unit.source_pu * (1 - 1 / size(1 + admittance * 1j * (unit.start_x_ohm / unit.volts_ln))))


@kernel
def start_motor(circuit: Circuit, motor: Row) -> None:
    """Leave each bus's `volts`, and in `amps` what the start adds to its branch. `add_dips` comes first."""
    head, starts, phases = circuit.head, circuit.starts, _reaching(circuit, motor)
    unit, at = circuit.grid.units[head.unit], starts[motor.bus]
    cable = circuit.grid.drops[motor.drop].r_ohm / unit.volts_ln * (2 if _count(phases) == 1 else 1)
    winding = _inverse(_admittance(circuit, motor))
    # Each step is exact but for the other loads, so that even a motor far too large has a solution.
    gain = _inverse(winding + cable + _loop(circuit, motor))
    a = b = c = 0j
    for k in range(head.buses):
        for phase in range(PHASES):
            starts[k].volts[phase] = starts[k].before[phase]
    for _ in range(_MOST_SWEEPS):
        star = _star_point(at, phases)
        a += (at.volts[0] - star - a * (winding + cable)) * gain * (phases & 1)
        b += (at.volts[1] - star - b * (winding + cable)) * gain * (phases >> 1 & 1)
        c += (at.volts[2] - star - c * (winding + cable)) * gain * (phases >> 2 & 1)
        _draw_changes(circuit)
        at.amps[0] += a
        at.amps[1] += b
        at.amps[2] += c
        head.work += 12 * head.buses
        if _drop_changes(circuit) < head.tolerance_pu**2:
            break
    kept = _limit_current(circuit) if unit.kind == INVERTER else 1.0
    motor.own_dip_pu = 0.0
    for phase in range(PHASES):
        if phases >> phase & 1:
            at_meter = at.volts[phase] - (a if phase == 0 else b if phase == 1 else c) * (cable * kept)
            motor.own_dip_pu = max(motor.own_dip_pu, size(at.before[phase]) - size(at_meter))


@kernel
def size(value: complex) -> float:
    """`abs` rounds differently from one system to another."""
    return sqrt(_squared(value))


@kernel
def _squared(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@kernel
def _inverse(value: complex) -> complex:
    return value.conjugate() * (1 / _squared(value))


@kernel
def _count(phases: int) -> int:
    return (phases & 1) + (phases >> 1 & 1) + (phases >> 2 & 1)


@kernel
def _reaching(circuit: Circuit, load: Row) -> int:
    return int(load.phases & circuit.buses[load.bus].phases)


@kernel
def _admittance(circuit: Circuit, motor: Row) -> complex:
    """Of each winding. On one phase it returns through the neutral, and on more it has a star of its own."""
    model, unit = circuit.grid.model, circuit.grid.units[circuit.head.unit]
    count = _count(_reaching(circuit, motor))
    windings = 1 + unit.opposition if count == 2 else max(count, 1)
    current_a = circuit.grid.customers[motor.customer].start_a * unit.current_scale / windings
    return complex(current_a * model.start_cos, -current_a * model.start_sin)


@kernel
def _star_point(state: Row, phases: int) -> complex:
    total = 0j
    for phase in range(PHASES if _count(phases) > 1 else 0):
        total += state.volts[phase] * ((phases >> phase & 1) / _count(phases))
    return total


@kernel
def _source(circuit: Circuit, phase: int) -> complex:
    """The impedance that a sudden current meets: a winding and the primary, or a generator's own."""
    grid, first = circuit.grid, circuit.buses[0]
    unit, site = grid.units[circuit.head.unit], grid.nodes[first.node]
    primary = complex(site.primary_r_ohm, site.primary_x_ohm) * (unit.volts_ln / grid.model.volts_ln**2)
    own = complex(first.r, first.x) * unit.winding_z[phase] + 1j * (unit.start_x_ohm / unit.volts_ln)
    return complex(primary + own)


@kernel
def _loop(circuit: Circuit, motor: Row) -> complex:
    """From the source to a motor's pole, and back if it is on one phase."""
    total, k, returns = 0j, motor.bus, _count(_reaching(circuit, motor)) == 1
    for phase in range(PHASES):
        if size(_source(circuit, phase)) > size(total):
            total = _source(circuit, phase)
    while k >= 0:
        bus = circuit.buses[k]
        total += complex(bus.r, bus.x) * (k > 0) + complex(bus.rn, bus.xn) * returns
        k = bus.parent
    return total


@kernel
def _may_matter(circuit: Circuit, motor: Row) -> bool:
    """A search passes over the small motors, of which there may be one in every house."""
    unit = circuit.grid.units[circuit.head.unit]
    most_a = _DEEPENING * size(_admittance(circuit, motor))
    limited = unit.kind == INVERTER and most_a + sqrt(phase_max(get(circuit.buses[0].duty_a2))) > unit.fault_a
    return bool(limited or most_a * size(_loop(circuit, motor)) > circuit.grid.model.max_dip_pu)


@kernel
def _note_state(circuit: Circuit) -> None:
    """Each bus's voltages at the peak, and what its own customers draw then."""
    for k in range(circuit.head.buses):
        bus, state = circuit.buses[k], circuit.starts[k]
        for phase in range(PHASES):
            state.before[phase] = complex(get(bus.v_re, phase)[0], get(bus.v_im, phase)[0])
            state.own_a[phase] = _peak_current(bus, phase)
            if k > 0:
                circuit.starts[bus.parent].own_a[phase] -= state.own_a[phase]


@kernel
def _peak_current(bus: Row, phase: int) -> complex:
    return complex(get(bus.i_re, phase)[0], get(bus.i_im, phase)[0])


@kernel
def _draw_changes(circuit: Circuit) -> None:
    """What each bus's loads draw beyond what they drew before."""
    share = circuit.grid.model.z_share
    for k in range(circuit.head.buses):
        state = circuit.starts[k]
        for phase in range(PHASES):
            before, now = state.before[phase], state.volts[phase]
            drawn = share + (1 - share) / max(_squared(now), _LEAST_PU**2)
            drew = share + (1 - share) / max(_squared(before), _LEAST_PU**2)
            state.amps[phase] = state.own_a[phase] * (now * _inverse(before) * (drawn / drew) - 1)


@kernel
def _drop_changes(circuit: Circuit) -> float:
    """Sum those changes towards the source, and drop the voltages. Returns the largest step, squared."""
    buses, starts, step = circuit.buses, circuit.starts, 0.0
    for k in range(circuit.head.buses - 1, 0, -1):
        for phase in range(PHASES):
            starts[buses[k].parent].amps[phase] += starts[k].amps[phase]
    for k in range(circuit.head.buses):
        bus, state = buses[k], starts[k]
        shift = (state.amps[0] + state.amps[1] + state.amps[2]) * complex(bus.rn, bus.xn)
        for phase in range(PHASES):
            volts = state.before[phase] - shift
            if k == 0:
                volts -= state.amps[phase] * _source(circuit, phase)
            else:
                volts += starts[bus.parent].volts[phase] - starts[bus.parent].before[phase]
                volts -= state.amps[phase] * complex(bus.r, bus.x)
            step = max(step, _squared(volts - state.volts[phase]))
            state.volts[phase] = volts
    return step


@kernel
def _limit_current(circuit: Circuit) -> float:
    """An inverter holds its voltage up to its greatest current, then lowers it. Returns the share kept."""
    unit, kept = circuit.grid.units[circuit.head.unit], 1.0
    for phase in range(PHASES):
        current_a = size(_peak_current(circuit.buses[0], phase) + circuit.starts[0].amps[phase])
        kept = min(kept, unit.fault_a / max(current_a, unit.fault_a))
    for k in range(circuit.head.buses if kept < 1 else 0):
        for phase in range(PHASES):
            circuit.starts[k].volts[phase] *= kept
    return kept
