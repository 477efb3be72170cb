"""One circuit at a time, measured by the same code as `evaluate`, at a cost that goes with its size."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import isfinite

import numpy as np

from solver.model.limits import DIVERGED, TRANSFORMER_OVERLOAD
from solver.model.topology import trace
from solver.native.bundle import Rows
from solver.problem import ANY_FUSE, Bools, Floats, Ints
from solver.readings import lay_out_design, measure_all
from solver.search.mend.state import DROP, PHASES, TAP, UNIT, WIRE, Changes, State

#: By its limit and its row, how far each breach is beyond its bound.
Breaches = dict[tuple[int, int], float]
#: A load flow without a solution shows only nominal flows, so it is taken as worse than any that has one.
_UNSOLVED = 1e3
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Tree:
    """The shape of a circuit. Its lists are by bus, and parents come first."""

    nodes: list[int]
    parents: list[int]
    sections: list[int]
    customers: list[int]
    buses: list[int]  #: of each customer

    @property
    def root(self) -> int:
        return self.nodes[0]

    @cached_property
    def bus_of_node(self) -> dict[int, int]:
        return {node: bus for bus, node in enumerate(self.nodes)}

    @cached_property
    def bus_of_section(self) -> dict[int, int]:
        return {section: bus for bus, section in enumerate(self.sections)}

    @cached_property
    def load_of_customer(self) -> dict[int, int]:
        return {customer: load for load, customer in enumerate(self.customers)}

    @cached_property
    def arrays(self) -> tuple[Ints, Ints, Ints]:
        """Its sections, its customers and their buses."""
        sections, customers, buses = (
            np.array(rows, dtype=np.int64) for rows in (self.sections[1:], self.customers, self.buses)
        )
        return sections, customers, buses

    def way_up(self, bus: int) -> list[int]:
        """The bus and those before it, without the transformer's."""
        way = []
        while bus > 0:
            way.append(bus)
            bus = self.parents[bus]
        return way

    def beyond(self, of_customers: Floats) -> Floats:
        """Per bus, the sum over the customers at and beyond it."""
        sums = np.bincount(self.arrays[2], of_customers[self.arrays[1]], len(self.nodes)).tolist()
        for bus in range(len(sums) - 1, 0, -1):
            sums[self.parents[bus]] += sums[bus]
        return np.array(sums, dtype=float)


def tree_of(state: State, changes: Changes, root: int) -> Tree | None:
    """None if its lines form a loop or reach another transformer."""
    nodes, parents, sections, customers, buses = [root], [-1], [-1], list[int](), list[int]()
    seen, value = {root}, state.value
    for bus, node in enumerate(nodes):
        for section, other in state.links(node):
            if section != sections[bus] and value(changes, (WIRE, section)) >= 0:
                if other in seen or value(changes, (UNIT, other)) >= 0:
                    return None
                seen.add(other)
                nodes.append(other)
                parents.append(bus)
                sections.append(section)
        for drop, customer in state.drops_at(node):
            if value(changes, (DROP, customer)) == drop:
                customers.append(customer)
                buses.append(bus)
    return Tree(nodes, parents, sections, customers, buses)


@dataclass(frozen=True, eq=False)
class Verdict:
    excess: float  #: of all limits, weighted. It is above 0 if any is broken
    overload: float  #: of the transformer, per unit
    charges: float  #: the investment in its fuses and the like
    rows: Rows

    @property
    def is_sound(self) -> bool:
        return not len(self.rows)

    @property
    def is_solved(self) -> bool:
        return self.excess < _UNSOLVED

    @cached_property
    def breaches(self) -> Breaches:
        return {(limit, row): abs(value - bound) for value, bound, limit, row in self.rows.tolist()}

    def is_within(self, allowed: Breaches) -> bool:
        """Whether it has only those breaches, and none of them is worse."""
        if len(self.rows) > len(allowed):
            return False
        return all(gap <= allowed.get(key, -1.0) + _ROUNDING for key, gap in self.breaches.items())


class Judge:
    """Fuses are chosen afresh for each trial, unless they are held."""

    def __init__(self, state: State, held_fuses: Bools) -> None:
        grid, design, self.state = state.grid, state.design, state
        whole = lay_out_design(grid, design, trace(grid, design))
        self._readings = replace(
            whole,
            circuits=np.zeros(1, whole.circuits.dtype),
            buses=np.zeros(len(grid.nodes), whole.buses.dtype),
            loads=np.zeros(len(grid.customers), whole.loads.dtype),
            line_loading=np.zeros(len(grid.nodes)),
            services=whole.services[:0],
            days=whole.circuit.day.copy(),
        )
        self._fuses = np.where(held_fuses, ANY_FUSE if design.fuse is None else design.fuse, ANY_FUSE)
        self._first_tap_pu = grid.nodes["tap_pu"].copy()
        self._tree: Tree | None = None
        buses, loads = self._readings.buses, self._readings.loads
        self._columns = {WIRE: buses["wire"], PHASES: loads["permutation"], DROP: loads["drop"]}
        self._load_buses = loads["bus"]

    def tap_pu(self, changes: Changes, root: int) -> float:
        """As the nodes hold it: 0 stands for that of the transformer's type."""
        state = self.state
        if (tap := state.value(changes, (TAP, root))) >= 0:
            return float(state.taps.pu[tap])
        stays = state.value(changes, (UNIT, root)) == state.first((UNIT, root)) or state.taps.held[root]
        return float((self._first_tap_pu if stays else state.taps.put_up_pu)[root])

    def __call__(self, tree: Tree, changes: Changes) -> Verdict:
        """`changes` may have any others beside those that gave the tree its shape."""
        state, readings, columns = self.state, self._readings, self._columns
        sections, customers, buses = tree.arrays
        if tree is not self._tree:
            self._lay_out(tree)
        columns[WIRE][1 : len(tree.nodes)] = state.now[WIRE][sections]
        columns[PHASES][: len(buses)] = state.now[PHASES][customers]
        columns[DROP][: len(buses)], self._load_buses[: len(buses)] = state.now[DROP][customers], buses
        for (kind, row), value in changes.items():
            if kind in columns:
                place = (tree.bus_of_section if kind == WIRE else tree.load_of_customer).get(row)
                if place is not None:
                    columns[kind][place] = value
                    if kind == DROP:
                        self._load_buses[place] = tree.bus_of_node[int(state.grid.drops["node"][value])]
        readings.circuits["unit"] = state.value(changes, (UNIT, tree.root))
        state.grid.nodes["tap_pu"][tree.root] = self.tap_pu(changes, tree.root)
        circuit = readings.circuit
        circuit.head["breaches"] = 0
        measure_all(readings)
        count, excess, excesses = (
            int(circuit.head["breaches"]),
            float(circuit.head["excess"]),
            circuit.limits["excess"],
        )
        excess = (excess if isfinite(excess) else _UNSOLVED) + _UNSOLVED * excesses[DIVERGED]
        return Verdict(
            max(excess, _ROUNDING) if count else 0.0,
            float(excesses[TRANSFORMER_OVERLOAD]),
            float(circuit.head["investment"]),
            circuit.breaches[:count].copy(),
        )

    def _lay_out(self, tree: Tree) -> None:
        readings, self._tree = self._readings, tree
        buses, (sections, customers, _) = readings.buses[: len(tree.nodes)], tree.arrays
        buses["node"], buses["parent"], buses["section"] = tree.nodes, tree.parents, tree.sections
        buses["given_fuse"][1:] = self._fuses[sections]
        readings.loads["customer"][: len(customers)] = customers
        readings.circuits["last"], readings.circuits["last_load"] = len(buses), len(customers)
