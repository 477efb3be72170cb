"""One circuit, laid out for its load flow, its limits and its sizing."""

from dataclasses import dataclass

from solver.model.grid import Grid
from solver.model.systems import connected_load, connected_phases
from solver.native.bundle import Bundle, Row, Rows, record
from solver.native.jit import kernel
from solver.native.quad import get, put, quad
from solver.problem import ANY_FUSE, Floats, Ints

#: A node with the branch that feeds it. Parents come first, and the branch of row 0 is the transformer.
#: A quad is by phase, and a fourth current is the neutral's.
BUS = record(
    # Of the sweep: a quad of load levels for each phase.
    v_re=12, v_im=12, i_re=12, i_im=12,
    load_a=4,  # nominal, of its own customers
    r="f8", x="f8", rn="f8", xn="f8",  # of the branch, over nominal voltage
    parent="i4", node="i4", section="i4", wire="i4",
    first_child="i4", sibling="i4",  # or -1
    state="i4", changes="?", pillar="?",  # see `size_runs`; and whether it pays for each of those two
    held_wire="i4",  # the one that it had when it was laid out
    phases="i4",  # those that reach it
    strung="i4",  # those that a new conductor must have
    given_fuse="i4",  # a type, -1 or ANY_FUSE
    needs="i8",  # of the customers at and beyond it
    a2h="f8", neutral_a2h="f8",  # squared current times hours, over the year
    flow_a=4,  # nominal, of the branch
    v_pu=4, squared_a=4,  # at the mean peak
    duty_a2=4,  # squared currents at risk, or with generation if those are larger
    spread_pu=4, allowance_pu=4,  # further drop at risk: at the pole, and to its worst meter
    pv_a=4, pv_flow_a=4, light_a2=4, light_pu=4,  # with generation; the voltage is at its highest meter
    variance=4, covariance=4,  # of the flow; the second of A with B, B with C and C with A
    effect=4, neutral_effect="f8", skew_effect="f8", variance_pu=4,  # of an ampere on its voltages
    cross_effect=4,  # as `effect`, of an ampere that lags by a further right angle
    top_loss_kw="f8",  # of its branch, over time
    loop_r="f8", loop_x="f8", phase_r="f8", phase_x="f8", fault_a="f8", least_fault_a="f8",
    fuse="i4", guard="i4",  # the type on its branch, and the one that protects it
    breaker="?",  # no fuse could protect its feeder
    # Of a repair: what it lacks, the currents that matter, and what is gained in its branch and on its path.
    shortfall=4, phase_push=4, neutral_push=4, lift=4, path_lift=4, spare_wire="i4",
)  # fmt: skip
#: A customer, as connected. `service_pu` is its cable's drop at the mean, and `allowance_pu` all at risk.
LOAD = record(
    load_a=4, service_pu=4, allowance_pu=4, bus="i4", customer="i4", drop="i4", permutation="i4", phases="i8",
    current_a="f8", duty_a="f8", loss_kwh="f8", light_pu="f8", sigma_a=4,
    cos_phi="f8", sin_phi="f8", together="f8",
    # Over time: the shares of its load and its deviation, now and in four cases, and the worst at its meter.
    level="f8", spread="f8", watch="i8", levels=4, spreads=4, variance_pu=4, drop_pu=4, meter_pu=4,
    dip_pu="f8", caused_pu="f8", own_dip_pu="f8",  # see motors.py
)  # fmt: skip
#: A bus while a motor starts. See motors.py.
START = record(before="3c16", own_a="3c16", volts="3c16", amps="3c16")
#: A bus over time. A field of 12 or 16 has a quad of cases for each phase, and then for the neutral.
TIMED = record(
    active_a=12, reactive_a=12, pv_a=12,  # nominal, of its own customers
    squared_a=16, v_pu=12,  # as solved
    variance=12, covariance=12,  # where power factors differ, a quad of phases for each of three angles
    a2h="f8", neutral_a2h="f8", spread_a2h=4,
    mean_a2=4, duty_a2=4, drop_pu=4, pole_pu=4, meter_pu=4,  # the worst so far; the last two at risk
    top_mean_a=4, top_duty_a=4, effect="f8", unseen_a=4, unseen_drop_pu=4, unseen_rise_pu=4,  # see screen.py
)  # fmt: skip
#: A bus and its branch in four cases, by the linear screen.
FLOW = record(
    active_a=16, reactive_a=16, variance=16, mean_a=16, duty_a=16, drop_pu=12, variance_pu=12, meter_pu=12
)
#: A circuit in one case. Powers are at the unit's terminals, and the last three are the circuit's worst.
DAY = record(
    total_a="f8", kw="f8", kvar="f8", line_loss_kw="f8", drop_pu="f8", high_pu="f8", line_loading="f8"
)
HEAD = record(
    buses="i8", loads="i8", breaches="i8", unit="i8", work="i8", summed="?", generating="?",
    # As measured.
    loss_kwh="f8", investment="f8", operation="f8",  # the last two are its charges
    total_a="f8",  # the sum of the unit's currents, at peak or with generation
    demand_a="f8",  # the sum of its loads at that peak, at nominal voltage
    margin_pu="f8", excess="f8", solved="?",  # of the lowest voltage over its limit; of all limits, weighted
    # How it is measured: to this tolerance, this far inside the limits, and whether in every detail.
    tolerance_pu="f8", safety="f8", reporting="?",
    # Over time: whether every case is run, and whether losses are left out; a steady load that is tried; the
    # greatest load, as screened and as solved without the sun; and `total_a` so far.
    thorough="?", limits_only="?", screened="?", extra_bus="i8", extra_a=4,
    screened_a="f8", peak_pick="i8", peak_a="f8", peak_case="i8", top_total_a="f8",
    # How it is sized: the weight of losses, the price of a unit of overload, and what stays as it is.
    loss_weight="f8", penalty="f8", held_unit="i8", frozen="?",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Circuit(Bundle):
    """Room for any one circuit of a grid."""

    grid: Grid
    head: Row
    buses: Rows
    loads: Rows
    limits: Rows  #: the weight and the excess of each
    breaches: Rows  #: of all circuits so far, as many as there is room for
    charges: Floats  #: of all circuits so far, by cost term
    used: Ints  #: transformers in service in other circuits, by type
    costs: Floats  #: scratch space, as are the next two
    choices: Ints
    path: Ints
    starts: Rows  #: per bus, where there are motors
    timed: Rows  #: per bus. It and the rest are empty unless the model is `timed`
    flows: Rows  #: per bus, for each four of the watched cases in turn
    cases: Ints  #: those that are being run
    day: Rows  #: per checked case, when reporting


@kernel
def start_circuit(circuit: Circuit, root: int, unit_type: int) -> None:
    """Begin with the transformer's bus."""
    head = circuit.head
    head.buses, head.loads, head.unit, head.summed, head.generating = 0, 0, unit_type, False, False
    add_bus(circuit, root, -1, -1, -1)


@kernel
def add_bus(circuit: Circuit, node: int, parent_bus: int, section: int, wire: int) -> None:
    bus = circuit.buses[circuit.head.buses]
    bus.node, bus.parent, bus.section, bus.wire, bus.held_wire = node, parent_bus, section, wire, wire
    bus.needs, bus.given_fuse, bus.first_child = 0, ANY_FUSE, -1
    if parent_bus >= 0:
        parent = circuit.buses[parent_bus]
        bus.sibling, parent.first_child = parent.first_child, circuit.head.buses
    put(bus.load_a, quad(0.0, 0.0, 0.0, 0.0))
    circuit.head.buses += 1


@kernel
def add_load(circuit: Circuit, k: int, row: int, drop: int, permutation: int) -> None:
    """Connect customer `row` at bus k."""
    load, bus, customer = circuit.loads[circuit.head.loads], circuit.buses[k], circuit.grid.customers[row]
    load.bus, load.customer, load.drop, load.permutation = k, row, drop, permutation
    load.phases = connected_phases(customer, permutation)
    load.cos_phi, load.sin_phi, load.watch = customer.cos_phi, customer.sin_phi, customer.watch
    load.level, load.spread, load.together = 1.0, 1.0, customer.together
    put(load.load_a, connected_load(customer, permutation))
    put(bus.load_a, get(bus.load_a) + get(load.load_a))
    bus.needs |= load.phases | customer.needs
    circuit.head.generating |= customer.generates
    circuit.head.loads += 1
