"""Every limit of a circuit. `evaluate` reports what is checked here, and every search is penalised for it."""

from math import sqrt
from typing import NamedTuple

from solver.model.circuit import Circuit
from solver.model.grid import no_load_pu
from solver.model.motors import add_dips, source_dip_pu
from solver.model.systems import PHASES, fits, highest, lowest, phase_max, phase_sum
from solver.native.bundle import Row, record
from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, square_root
from solver.problem import ALL_PHASES, TRANSFORMER

LIMIT = record(weight="f8", excess="f8")
BREACH = record(value="f8", bound="f8", limit="i4", row="i4")
#: Less current than this is rounding.
_NO_CURRENT_A = 1e-6
#: The excess of a source that only its losses overload.
_LEAST_OVERLOAD = 0.01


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
WINDING_OVERLOAD = _limit("winding_overload", scale=100.0)
WRONG_SUPPLY = _limit("wrong_supply", weight=0.2)
SERVICE_OVERLOAD = _limit("service_overload", scale=100.0)
NO_FUSE = _limit("no_fuse")
FUSE_OVERLOAD = _limit("fuse_overload")
FUSE_TOO_LARGE = _limit("fuse_too_large")
FUSE_GRADING = _limit("fuse_grading")
UNPROTECTED = _limit("unprotected", weight=0.3)
MOTOR_DIP = _limit("motor_dip", weight=5.0, scale=100.0)
SOURCE_DIP = _limit("source_dip", weight=5.0, scale=100.0)


@kernel
def check_limits(circuit: Circuit) -> None:
    """Of a circuit that has had its load flow."""
    head, limits, root = circuit.head, circuit.limits, circuit.buses[0].node
    for limit in range(len(limits)):
        limits[limit].excess = 0.0
    at_most(circuit, DIVERGED, root, 0.0 if head.solved else 1.0, 0.0)
    _check_voltages(circuit)
    _check_lines(circuit)
    _check_unit(circuit)
    _check_services(circuit)
    _check_fuses(circuit)
    if circuit.grid.model.motors:
        _check_starts(circuit)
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
def _check_voltages(circuit: Circuit) -> None:
    """At risk for the floor; at peak, at no load and with generation for the ceiling."""
    head, model = circuit.head, circuit.grid.model
    head.margin_pu = 1.0
    for k in range(head.buses):
        bus = circuit.buses[k]
        v_pu = get(bus.v_pu)
        margin_pu = lowest(v_pu - get(bus.allowance_pu), bus.phases) - model.v_min_pu
        head.margin_pu = min(head.margin_pu, margin_pu)
        if margin_pu < 0:
            circuit.limits[UNDERVOLTAGE].excess -= margin_pu
            at_pole = lowest(v_pu - get(bus.spread_pu), bus.phases)
            if at_pole < model.v_min_pu:
                _breach(circuit, UNDERVOLTAGE, bus.node, at_pole, model.v_min_pu, 0.0)
        high_pu = highest(
            larger(v_pu, get(bus.light_pu) + head.safety) if head.generating or model.timed else v_pu,
            bus.phases,
        )
        if k == 0:
            high_pu = max(high_pu, no_load_pu(circuit.grid.nodes[bus.node], circuit.grid.units[head.unit]))
        at_most(circuit, OVERVOLTAGE, bus.node, high_pu, model.v_max_pu)
    if head.margin_pu < head.safety:
        circuit.limits[UNDERVOLTAGE].excess += head.safety
        for k in range(head.loads if head.reporting else 0):
            load = circuit.loads[k]
            bus = circuit.buses[load.bus]
            at_meter = lowest(get(bus.v_pu) - get(load.allowance_pu), bus.phases & load.phases)
            if at_meter < model.v_min_pu <= lowest(get(bus.v_pu) - get(bus.spread_pu), bus.phases):
                _breach(circuit, CUSTOMER_VOLTAGE, load.customer, at_meter, model.v_min_pu, 0.0)


@kernel
def _check_lines(circuit: Circuit) -> None:
    wires = circuit.grid.wires
    for k in range(1, circuit.head.buses):
        bus = circuit.buses[k]
        wire, squared_a = wires[bus.wire], get(bus.duty_a2)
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
    wire = grid.wires[bus.wire]
    return bool(wire.for_sale and wire.size > grid.wires[circuit.buses[bus.parent].wire].size)


@kernel
def _check_unit(circuit: Circuit) -> None:
    grid, head, first = circuit.grid, circuit.head, circuit.buses[0]
    unit, model = grid.units[head.unit], grid.model
    loading = head.total_a / unit.capacity_a + head.safety
    winding = winding_loading(unit, square_root(get(first.duty_a2))) + head.safety
    if unit.kind == TRANSFORMER:
        at_most(circuit, TRANSFORMER_OVERLOAD, first.node, loading, model.max_loading)
        at_most(circuit, WINDING_OVERLOAD, first.node, winding, model.max_winding)
    else:
        _check_own_source(circuit, loading, winding)
    # A unit of another voltage that nobody needs breaks no limit, but no search may put it up.
    misfits = (
        0.0
        if head.reporting or fits(unit, first.needs, head.unit == grid.nodes[first.node].existing)
        else 1.0
    )
    for k in range(head.loads if first.needs & ~unit.supplies else 0):
        load = circuit.loads[k]
        misfits += (load.phases | grid.customers[load.customer].needs) & ~unit.supplies != 0
    at_most(circuit, WRONG_SUPPLY, first.node, misfits, 0.0)


@kernel
def _check_own_source(circuit: Circuit, loading: float, winding: float) -> None:
    """Nothing can replace it. So its excess goes by nominal currents, which only its customers and their
    phases change: by true ones, a search would buy the largest cable everywhere for a trace less."""
    first, model, unit = circuit.buses[0], circuit.grid.model, circuit.grid.units[circuit.head.unit]
    scale = unit.current_scale * model.coincidence
    mean_a, variance = get(first.flow_a) * scale, get(first.variance) * (scale * scale * model.random)
    mean = phase_sum(mean_a) / unit.capacity_a
    if loading > model.max_loading:
        excess = _LEAST_OVERLOAD + max(mean - model.max_loading, 0.0)
        _breach(circuit, TRANSFORMER_OVERLOAD, first.node, loading, model.max_loading, excess)
    if winding > model.max_winding:
        nominal = mean + model.risk_z * sqrt(phase_sum(variance) / (unit.capacity_a * unit.winding_a))
        if nominal < model.max_winding:  # on even phases, so balancing them is worth its price
            nominal = winding_loading(unit, mean_a + square_root(variance) * model.risk_z)
        excess = _LEAST_OVERLOAD + max(nominal - model.max_winding, 0.0)
        _breach(circuit, WINDING_OVERLOAD, first.node, winding, model.max_winding, excess)


@kernel
def winding_loading(unit: Row, current_a: Quad) -> float:
    """Of its most loaded winding, per unit."""
    return highest(current_a * get(unit.winding_z), unit.phases) / float(unit.winding_a)


@kernel
def _check_services(circuit: Circuit) -> None:
    for k in range(circuit.head.loads if circuit.grid.model.rated_services else 0):
        load = circuit.loads[k]
        at_most(
            circuit,
            SERVICE_OVERLOAD,
            load.customer,
            load.duty_a / circuit.grid.drops[load.drop].ampacity_a,
            1.0,
        )


@kernel
def _check_fuses(circuit: Circuit) -> None:
    grid = circuit.grid
    for k in range(1, circuit.head.buses if len(grid.fuses) else 0):
        bus = circuit.buses[k]
        before = circuit.buses[bus.parent].guard
        if bus.fuse >= 0:
            rating_a = grid.fuses[bus.fuse].rating_a
            _within(circuit, FUSE_OVERLOAD, bus.section, fuse_duty_a(circuit, bus), rating_a)
            _within(circuit, FUSE_TOO_LARGE, bus.section, rating_a, grid.wires[bus.wire].ampacity_a)
            if before >= 0:
                _within(circuit, FUSE_GRADING, bus.section, rating_a, grid.fuses[before].next_a)
        elif bus.parent == 0:
            at_most(circuit, NO_FUSE, bus.section, 1.0, 0.0)
        if bus.guard >= 0 and not bus.breaker and bus.fault_a < grid.fuses[bus.guard].need_a:
            need_a = grid.fuses[bus.guard].need_a
            _breach(circuit, UNPROTECTED, bus.node, bus.fault_a, need_a, 1 - bus.fault_a / need_a)


@kernel
def _check_starts(circuit: Circuit) -> None:
    """A dip that the source alone causes has a figure that no line changes, so none is bought for it."""
    add_dips(circuit)
    bound_pu = circuit.grid.model.max_dip_pu
    for k in range(circuit.head.loads):
        motor = circuit.loads[k]
        if is_beyond_source(circuit, motor):
            at_most(circuit, SOURCE_DIP, motor.customer, source_dip_pu(circuit, motor), bound_pu)
        else:
            at_most(circuit, MOTOR_DIP, motor.customer, motor.caused_pu + circuit.head.safety, bound_pu)


@kernel
def is_beyond_source(circuit: Circuit, motor: Row) -> bool:
    """Whether its start breaks the limit, and would even at the terminals of a generator or an inverter."""
    bound_pu = circuit.grid.model.max_dip_pu
    return bool(motor.caused_pu > bound_pu and source_dip_pu(circuit, motor) > bound_pu)


@kernel
def _within(circuit: Circuit, limit: int, row: int, current_a: float, bound_a: float) -> None:
    if current_a > bound_a:
        _breach(circuit, limit, row, current_a, bound_a, current_a / bound_a - 1)


@kernel
def fuse_duty_a(circuit: Circuit, bus: Row) -> float:
    """The current that a fuse on its branch must carry. At risk, the neutral's can be the greatest."""
    duty_a2 = get(bus.duty_a2)
    return sqrt(max(phase_max(duty_a2), duty_a2[3])) * float(1 + circuit.head.safety)
