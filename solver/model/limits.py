"""Every limit of a circuit. `evaluate` reports what is checked here, and every search is penalised for it."""

from math import sqrt
from typing import NamedTuple

from solver.model.circuit import Circuit
from solver.model.systems import PHASES, phase_max
from solver.native.bundle import Row, record
from solver.native.jit import kernel
from solver.native.quad import Quad, get
from solver.problem import ALL_PHASES

LIMIT = record(weight="f8", excess="f8")
BREACH = record(value="f8", bound="f8", limit="i4", row="i4")
#: Less current than this is rounding.
_NO_CURRENT_A = 1e-6


class Limit(NamedTuple):
    kind: str  #: of its Violation
    weight: float  #: turns its excess into one as bad as that much overload, per unit
    scale: float  #: of the values in its Violation


LIMITS: list[Limit] = []


def _limit(kind: str, weight: float = 1.0, scale: float = 1.0) -> int:
    LIMITS.append(Limit(kind, weight, scale))
    return len(LIMITS) - 1


DIVERGED = _limit("diverged")
UNDERVOLTAGE = _limit("undervoltage", weight=5.0)
OVERVOLTAGE = _limit("overvoltage", weight=5.0)
CUSTOMER_VOLTAGE = _limit("customer_voltage", weight=0.0)  # its pole's undervoltage holds the excess
LINE_OVERLOAD = _limit("line_overload", scale=100.0)
MISSING_PHASE = _limit("missing_phase")
NOT_TELESCOPIC = _limit("not_telescopic")
TRANSFORMER_OVERLOAD = _limit("transformer_overload", scale=100.0)


@kernel
def check_limits(circuit: Circuit) -> None:
    """Of a circuit that has had its load flow."""
    head, limits, root = circuit.head, circuit.limits, circuit.buses[0].node
    for limit in range(len(limits)):
        limits[limit].excess = 0.0
    at_most(circuit, DIVERGED, root, 0.0 if head.solved else 1.0, 0.0)
    _check_voltages(circuit)
    _check_lines(circuit)
    at_most(circuit, TRANSFORMER_OVERLOAD, root, head.loading + head.safety, circuit.grid.model.max_loading)
    head.excess = 0.0
    for limit in range(len(limits)):
        head.excess += limits[limit].weight * limits[limit].excess


@kernel
def at_most(circuit: Circuit, limit: int, row: int, value: float, bound: float) -> None:
    """Hold a value within its bound. `row` is the node, section or customer that a breach is reported at."""
    if value > bound:
        _breach(circuit, limit, row, value, bound, value - bound)


@kernel
def _breach(circuit: Circuit, limit: int, row: int, value: float, bound: float, excess: float) -> None:
    circuit.limits[limit].excess += excess
    if circuit.head.breaches < len(circuit.breaches):
        breach = circuit.breaches[circuit.head.breaches]
        breach.limit, breach.row, breach.value, breach.bound = limit, row, value, bound
        circuit.head.breaches += 1


@kernel
def lowest_pu(v_pu: Quad, phases: int) -> float:
    """Of those phases."""
    lowest = 1e3
    for phase in range(PHASES):
        if phases >> phase & 1:
            lowest = min(lowest, v_pu[phase])
    return lowest


@kernel
def _check_voltages(circuit: Circuit) -> None:
    head, model = circuit.head, circuit.grid.model
    head.margin_pu = 1.0
    for k in range(head.buses):
        bus = circuit.buses[k]
        v_pu = get(bus.v_pu)
        margin_pu = lowest_pu(v_pu - get(bus.service_pu), bus.phases) - model.v_min_pu
        head.margin_pu = min(head.margin_pu, margin_pu)
        if lowest_pu(v_pu, bus.phases) < model.v_min_pu:
            _breach(circuit, UNDERVOLTAGE, bus.node, lowest_pu(v_pu, bus.phases), model.v_min_pu, 0.0)
        circuit.limits[UNDERVOLTAGE].excess += max(-margin_pu, 0.0)
        at_most(circuit, OVERVOLTAGE, bus.node, -lowest_pu(v_pu * -1.0, bus.phases), model.v_max_pu)
    if head.margin_pu < head.safety:
        circuit.limits[UNDERVOLTAGE].excess += head.safety
        for k in range(head.loads if len(circuit.breaches) else 0):
            load = circuit.loads[k]
            bus = circuit.buses[load.bus]
            at_meter = lowest_pu(get(bus.v_pu) - get(load.service_pu), bus.phases)
            if at_meter < model.v_min_pu <= lowest_pu(get(bus.v_pu), bus.phases):
                _breach(circuit, CUSTOMER_VOLTAGE, load.customer, at_meter, model.v_min_pu, 0.0)


@kernel
def _check_lines(circuit: Circuit) -> None:
    wires = circuit.grid.wires
    for k in range(1, circuit.head.buses):
        bus = circuit.buses[k]
        wire, squared_a = wires[bus.wire], get(bus.squared_a)
        if overload(wire, squared_a) > 0:
            _breach(
                circuit,
                LINE_OVERLOAD,
                bus.section,
                line_loading(wire, squared_a),
                1.0,
                overload(wire, squared_a),
            )
        stray_a, excess = stray_current(wire, squared_a)
        if excess > 0:
            _breach(circuit, MISSING_PHASE, bus.section, stray_a, 0.0, excess)
        if breaks_telescope(circuit, k):
            feeder = wires[circuit.buses[bus.parent].wire]
            _breach(circuit, NOT_TELESCOPIC, bus.section, wire.ampacity_a, feeder.ampacity_a, 1.0)


@kernel
def line_loading(wire: Row, squared_a: Quad) -> float:
    """Of its most loaded wire, per unit."""
    return float(
        max(sqrt(phase_max(squared_a)) / wire.ampacity_a, sqrt(squared_a[3]) / wire.neutral_ampacity_a)
    )


@kernel
def overload(wire: Row, squared_a: Quad) -> float:
    """Current beyond ampacity, per unit: the phases' and the neutral's."""
    excess = 0.0
    if phase_max(squared_a) > wire.ampacity_a**2:
        excess += sqrt(phase_max(squared_a)) / wire.ampacity_a - 1
    if squared_a[3] > wire.neutral_ampacity_a**2:
        excess += sqrt(squared_a[3]) / wire.neutral_ampacity_a - 1
    return excess


@kernel
def stray_current(wire: Row, squared_a: Quad) -> tuple[float, float]:
    """The largest current on a phase that the wire lacks, and all such as an excess."""
    stray_a = excess = 0.0
    for phase in range(0 if wire.phases == ALL_PHASES else PHASES):
        if not wire.phases >> phase & 1 and squared_a[phase] > _NO_CURRENT_A**2:
            stray_a = max(stray_a, sqrt(squared_a[phase]))
            excess += 1 + sqrt(squared_a[phase]) / wire.ampacity_a
    return stray_a, excess


@kernel
def breaks_telescope(circuit: Circuit, k: int) -> bool:
    """Whether bus k has a new conductor that is larger than its feeder's."""
    grid, bus = circuit.grid, circuit.buses[k]
    if not grid.model.telescopic or bus.parent <= 0 or bus.wire == grid.sections[bus.section].existing:
        return False
    return bool(grid.wires[circuit.buses[bus.parent].wire].rank < bus.wire < grid.model.wires_on_sale)


@kernel
def unit_loading(unit: Row, current_a: float) -> float:
    """Per unit, given the sum of its phase currents."""
    return float(current_a / (PHASES * unit.rated_a))
