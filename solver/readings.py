"""Every circuit of a design, measured in every detail."""

from dataclasses import dataclass

import numpy as np

from solver.design import Design
from solver.model.circuit import BUS, DAY, LOAD, Circuit, add_bus, add_load, start_circuit
from solver.model.costs import TERMS, rephasing_cost
from solver.model.grid import Grid
from solver.model.limits import line_loading
from solver.model.measure import make_circuit, measure
from solver.model.over_time import note_binding
from solver.model.systems import connected_phases
from solver.model.topology import Trees
from solver.native.bundle import Bundle, Row, Rows, copy_rows, record, rows
from solver.native.jit import entry, kernel
from solver.native.quad import get
from solver.problem import ANY_FUSE, Floats

_TOLERANCE_PU = 1e-10
#: A search is told of the case of each limit of which a circuit has less than this share left.
_NEAR = 0.05
#: `broken` is a mask of the limits.
_CIRCUIT = record(
    first="i8",
    last="i8",
    first_load="i8",
    last_load="i8",
    unit="i8",
    generating="?",
    total_a="f8",
    broken="i8",
)
_SERVICE = record(cost="f8", permutation="i8", phases="i8")


@dataclass(frozen=True, eq=False)
class Readings(Bundle):
    """The buses and the loads of all circuits, end to end. Each refers to buses by its circuit's own rows."""

    circuit: Circuit  #: in which they are measured, and which keeps their breaches and charges
    circuits: Rows  #: where each one's buses and loads are
    buses: Rows
    loads: Rows
    line_loading: Floats  #: per bus, at the mean peak
    services: Rows  #: per customer, served or not
    charges: Floats  #: for each circuit in turn, what it and those before it were charged of each term
    days: Rows  #: for each circuit in turn, its checked cases, if the model is timed


def lay_out_design(grid: Grid, design: Design, trees: Trees) -> Readings:
    order = trees.order
    place = np.full(len(grid.nodes) + 1, -1)
    place[order] = np.arange(len(order))
    section = trees.feeder[order]
    bounds = np.r_[np.flatnonzero(section < 0), len(order)]
    first = np.repeat(bounds[:-1], np.diff(bounds))
    buses = rows(BUS, len(order), node=order, section=section, parent=place[trees.parent[order]] - first)
    buses["wire"] = np.r_[design.conductor, -1][section]
    buses["given_fuse"] = ANY_FUSE if design.fuse is None else np.r_[design.fuse, -1][section]
    bus = place[np.r_[grid.drops["node"], -1][design.drop]]
    served = np.argsort(bus, kind="stable")[(bus < 0).sum() :]
    loads = rows(LOAD, len(served), customer=served, bus=bus[served] - first[bus[served]])
    loads["drop"], loads["permutation"] = design.drop[served], design.permutation[served]
    circuits = rows(_CIRCUIT, len(bounds) - 1, first=bounds[:-1], last=bounds[1:])
    circuits["unit"] = design.transformer[order[bounds[:-1]]]
    for end in ("first", "last"):
        circuits[f"{end}_load"] = np.searchsorted(bus[served], circuits[end])
    circuit = make_circuit(grid, np.zeros(len(grid.units), np.int64), _TOLERANCE_PU, 0.0)
    services = rows(_SERVICE, len(bus), permutation=design.permutation)
    charges = np.zeros(len(circuits) * len(TERMS))
    days = rows(DAY, len(circuits) * len(circuit.day))
    return Readings(circuit, circuits, buses, loads, np.zeros(len(buses)), services, charges, days)


@kernel
def take_circuit(readings: Readings, row: Row) -> None:
    """Lay one of them out."""
    circuit = readings.circuit
    start_circuit(circuit, readings.buses[row.first].node, row.unit)
    for k in range(1, row.last - row.first):
        bus = readings.buses[row.first + k]
        add_bus(circuit, bus.node, bus.parent, bus.section, bus.wire)
        circuit.buses[k].given_fuse = bus.given_fuse
    for k in range(row.first_load, row.last_load):
        load = readings.loads[k]
        add_load(circuit, load.bus, load.customer, load.drop, load.permutation)


@entry
def measure_all(readings: Readings) -> None:
    circuit, grid, head = readings.circuit, readings.circuit.grid, readings.circuit.head
    for k in range(len(readings.services)):
        service = readings.services[k]
        service.phases = connected_phases(grid.customers[k], service.permutation)
        service.cost = rephasing_cost(grid.model, grid.customers[k], service.permutation)
    for number in range(len(readings.circuits)):
        row = readings.circuits[number]
        take_circuit(readings, row)
        measure(circuit)
        row.generating, row.total_a, row.broken = head.generating, head.total_a, 0
        for limit in range(len(circuit.limits)):
            row.broken |= int(circuit.limits[limit].excess > 0) << limit
        if len(circuit.day):
            note_binding(circuit, _NEAR)
            copy_rows(readings.days, number * len(circuit.day), circuit.day, 0, len(circuit.day))
        for term in range(len(circuit.charges)):
            readings.charges[number * len(circuit.charges) + term] = circuit.charges[term]
        copy_rows(readings.buses, row.first, circuit.buses, 0, head.buses)
        copy_rows(readings.loads, row.first_load, circuit.loads, 0, head.loads)
        for k in range(1, head.buses):
            bus = circuit.buses[k]
            readings.line_loading[row.first + k] = line_loading(grid.wires[bus.wire], get(bus.squared_a))
