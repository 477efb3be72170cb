"""One circuit, laid out for its load flow, its limits and its sizing."""

from dataclasses import dataclass

from solver.model.grid import Grid
from solver.model.systems import connected_load
from solver.native.bundle import Bundle, Row, Rows, record
from solver.native.jit import kernel
from solver.native.quad import get, put, quad
from solver.problem import Floats, Ints

#: A node with the branch that feeds it. Parents come first, and the branch of row 0 is the transformer.
BUS = record(
    # Of the sweep: a quad of load levels for each phase.
    v_re=12, v_im=12, i_re=12, i_im=12,
    # Nominal amperes by phase: of its own customers, and of its branch.
    load_a=4, flow_a=4,
    # At peak, by phase. The fourth current is the neutral's; `service_pu` is the worst service cable's drop.
    v_pu=4, squared_a=4, service_pu=4,
    # Voltage that sizing has gained since the last load flow: in its branch, and on its whole path.
    lift_pu=4, path_lift_pu=4,
    # Impedance of the branch over nominal voltage.
    r="f8", x="f8", rn="f8", xn="f8",
    # Squared current times hours, over the year: of the phases, and of the neutral.
    a2h="f8", neutral_a2h="f8",
    # `phases` are those that reach this node. Sizing keeps a `held_wire` if it can.
    parent="i4", node="i4", section="i4", wire="i4", held_wire="i4", phases="i4",
)  # fmt: skip
#: A customer, as connected.
LOAD = record(load_a=4, service_pu=4, bus="i4", customer="i4", drop="i4", permutation="i4")
HEAD = record(
    buses="i8", loads="i8", breaches="i8", unit="i8", work="i8",
    # As measured. `margin_pu` is of the lowest voltage over its limit; `excess` weighs every broken limit.
    loss_kwh="f8", loading="f8", margin_pu="f8", excess="f8", solved="?",
    # How it is measured: to this tolerance, and this far inside the limits.
    tolerance_pu="f8", safety="f8",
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
    breaches: Rows  #: as many as there is room for
    used: Ints  #: transformers in service in other circuits, by type
    costs: Floats  #: scratch space of sizing, as are the next two
    choices: Ints
    path: Ints


@kernel
def start_circuit(circuit: Circuit, root: int, unit_type: int) -> None:
    """Begin with the transformer's bus."""
    circuit.head.buses, circuit.head.loads, circuit.head.unit = 0, 0, unit_type
    add_bus(circuit, root, -1, -1, -1)


@kernel
def add_bus(circuit: Circuit, node: int, parent_bus: int, section: int, wire: int) -> None:
    bus = circuit.buses[circuit.head.buses]
    bus.node, bus.parent, bus.section, bus.wire, bus.held_wire = node, parent_bus, section, wire, wire
    put(bus.load_a, quad(0.0, 0.0, 0.0, 0.0))
    circuit.head.buses += 1


@kernel
def add_load(circuit: Circuit, bus: int, customer: int, drop: int, permutation: int) -> None:
    load, load_a = (
        circuit.loads[circuit.head.loads],
        connected_load(circuit.grid.customers[customer], permutation),
    )
    load.bus, load.customer, load.drop, load.permutation = bus, customer, drop, permutation
    put(load.load_a, load_a)
    put(circuit.buses[bus].load_a, get(circuit.buses[bus].load_a) + load_a)
    circuit.head.loads += 1
