"""The changes that share a circuit's load out: a moved open point, a swap of transformers, or a new one."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np
from scipy.sparse import csgraph

from solver.model.topology import matrix
from solver.problem import Floats, Ints
from solver.search.mend.judge import Tree
from solver.search.mend.remedies import units_at_hand
from solver.search.mend.state import PRIMARY, UNIT, WIRE, Changes, State

#: A tie is a short line. Where more spans are needed, a larger cable or a new transformer does better.
_MOST_TIE_SPANS = 6
#: Circuits with which a swap of transformers is tried.
_MOST_SWAPS = 4
#: Open points are tried, at each step, until so many buses have been measured.
_MOST_BUSES_TRIED = 30_000


@dataclass(frozen=True, eq=False)
class Step:
    changes: Changes
    other: int  #: the root of the circuit that takes some of the load, which may be new, or the same


@dataclass(frozen=True)
class _Way:
    """From a bus of a circuit, along spans that are not in service."""

    bus: int
    node: int
    sections: tuple[int, ...]
    price: float = 0.0


class Reshaper:
    """`load_pct` is that of each transformer, and `closed` has the circuits that may take no more."""

    def __init__(self, state: State, load_pct: Floats, closed: set[int]) -> None:
        self.state, self.closed, grid = state, closed, state.grid
        self.load_kva = load_pct / 100 * np.r_[grid.units["kva"], 0.0][state.start[UNIT]]

    def steps(self, tree: Tree, changes: Changes, roots: dict[int, int], most: float) -> Iterator[Step]:
        """Those that may cost less than `most`. `roots` is by node, for the circuits that have changed."""
        ways, beyond_a = self._ways(tree, changes, most), tree.beyond(self.state.demand_a)
        opens = {bus for bus in range(1, len(tree.nodes)) if self._may_open(tree.sections[bus], changes)}
        others = [roots.get(way.node, int(self.state.root[way.node])) for way in ways]
        unfed = [way for way, other in zip(ways, others, strict=True) if other < 0]
        most_trials = max(_MOST_BUSES_TRIED // len(tree.nodes), _MOST_SWAPS)
        if len(opens) > most_trials:  # of lines that carry the same load, any does as well as another
            opens = set({beyond_a[bus]: bus for bus in sorted(opens)}.values())
        moves = []
        for way, other in zip(ways, others, strict=True):
            if other == tree.root or (other >= 0 and other not in self.closed):
                shared = set(tree.way_up(tree.bus_of_node[way.node]) if other == tree.root else ())
                moves += [
                    (way, bus, other) for bus in tree.way_up(way.bus) if bus in opens and bus not in shared
                ]
        # If not all can be tried: the cheapest tie for each load that could move, then the next cheapest.
        moves.sort(key=lambda move: move[0].price)
        turns = defaultdict[tuple[float, int], Iterator[int]](count)
        moves.sort(key=lambda move: next(turns[beyond_a[move[1]], move[2]]))
        for way, bus, other in moves[:most_trials]:
            tie = self._strung(way, tree, bus, beyond_a[bus], changes)
            yield Step(tie | {(WIRE, tree.sections[bus]): -1}, other)
        yield from self._swaps(tree, changes, beyond_a[0])
        if most > self.state.grid.units["install_cost"].min(initial=np.inf):
            yield from self._new_units(tree, changes, opens, unfed, beyond_a, most)

    def _may_open(self, section: int, changes: Changes) -> bool:
        return (WIRE, section) not in changes and self.state.may_change_line(section)

    def _ways(self, tree: Tree, changes: Changes, most: float) -> list[_Way]:
        """The cheapest from each bus to each node that is fed, and to each that could be."""
        state, sections, ways = self.state, self.state.grid.sections, list[_Way]()
        if not (offers := state.wires_on_offer(changes)):
            return ways
        for bus, start in enumerate(tree.nodes):
            waiting, seen = [(0.0, start, tuple[int, ...]())], set[int]()
            while waiting:
                price, node, way = heapq.heappop(waiting)
                if node in seen:
                    continue
                seen.add(node)
                links = [(s, other) for s, other in state.links(node) if state.value(changes, (WIRE, s)) < 0]
                if way:
                    is_bare = len(links) == len(state.links(node)) and state.value(changes, (UNIT, node)) < 0
                    if is_bare or state.root[node] >= 0 or node in tree.bus_of_node:
                        ways.append(_Way(bus, node, way, price))
                    if not is_bare or len(way) == _MOST_TIE_SPANS:
                        continue
                for section, other in links:
                    if sections["secondary"][section] and self._may_open(section, changes):
                        wire = (
                            existing if (existing := int(sections["existing"][section])) >= 0 else offers[0]
                        )
                        further = price + state.item_price(WIRE, section, wire) + state.pole_cost(other)
                        if further < most and not state.holds.frozen_nodes[other]:
                            heapq.heappush(waiting, (further, other, (*way, section)))
        return ways

    def _strung(self, way: _Way, tree: Tree, opened: int, current_a: float, changes: Changes) -> Changes:
        """With what hangs there, or else the least conductor for the load that the opened line carried."""
        state, wires = self.state, self.state.grid.wires
        phases = wires["phases"][state.value(changes, (WIRE, tree.sections[opened]))]
        offers = wires[rows := state.wires_on_offer(changes)]
        short_a = np.maximum(current_a / max(np.bitwise_count(phases), 1) - offers["ampacity_a"], 0)
        wire = rows[np.lexsort((short_a, np.bitwise_count(phases & ~offers["phases"])))[0]]
        existing = state.grid.sections["existing"]
        return {(WIRE, row): int(existing[row]) if existing[row] >= 0 else wire for row in way.sections}

    def _swaps(self, tree: Tree, changes: Changes, demand_a: float) -> Iterator[Step]:
        """With circuits whose larger transformer is underused: first the least that is enough, and near."""
        state, root, types, nodes = self.state, tree.root, self.state.grid.units, self.state.grid.nodes
        own = state.value(changes, (UNIT, root))
        if not state.may_change_unit(root) or own != nodes["existing"][root]:
            return
        others = self._standing
        theirs, most_kva = nodes["existing"][others], types["kva"][own] * state.grid.model["max_loading"]
        fits = (types["kva"][theirs] > types["kva"][own]) & (self.load_kva[others] <= most_kva)
        fits &= (types["volts_ln"][theirs] == types["volts_ln"][own]) & (state.now[UNIT][others] == theirs)
        others, kva = others[fits], types["kva"][theirs[fits]]
        short_kva = np.maximum(demand_a * state.grid.model["volts_ln"] / 1000 - kva, 0)
        apart_m = np.hypot(*(nodes[axis][others] - nodes[axis][root] for axis in ("x_m", "y_m")))
        ranked = others[np.lexsort((apart_m, kva, short_kva))].tolist()
        free = [
            k
            for k in ranked
            if k not in self.closed and (UNIT, k) not in changes and state.may_change_unit(k)
        ]
        for other in free[:_MOST_SWAPS]:
            yield Step({(UNIT, root): int(nodes["existing"][other]), (UNIT, other): own}, other)

    @cached_property
    def _standing(self) -> Ints:
        return np.flatnonzero(self.state.grid.nodes["existing"] >= 0)

    def _new_units(
        self, tree: Tree, changes: Changes, opens: set[int], unfed: list[_Way], beyond_a: Floats, most: float
    ) -> Iterator[Step]:
        """Beyond each line that could be opened: where the primary is cheapest, and amid the load."""
        state, nodes, types = self.state, self.state.grid.nodes, self.state.grid.units
        like, supply_cost = state.value(changes, (UNIT, tree.root)), self._supply[0]
        sites = [*(_Way(bus, node, ()) for bus, node in enumerate(tree.nodes) if bus), *unfed]
        sites = [way for way in sites if state.may_change_unit(way.node) and supply_cost[way.node] < most]
        if not sites:
            return
        offers = types[rows := units_at_hand(state, changes, sites[0].node, like)]
        place = nodes["x_m"] + 1j * nodes["y_m"]
        at = place[tree.nodes][tree.arrays[2]]
        of_customers = np.zeros(len(self.state.demand_a), dtype=complex)
        of_customers[tree.customers] = self.state.demand_a[tree.customers] * at
        moments = tree.beyond(of_customers.real) + 1j * tree.beyond(of_customers.imag)
        behind: dict[int, list[_Way]] = {}
        for way in sites:
            for bus in tree.way_up(way.bus):
                behind.setdefault(bus, []).append(way)
        for bus in sorted(opens & behind.keys()):
            if beyond_a[bus] <= 0 or not rows:
                continue
            kva = beyond_a[bus] * state.grid.model["volts_ln"] / 1000 / state.grid.model["max_loading"]
            unlike = types["supplies"][like] & ~offers["supplies"] > 0
            unit = rows[np.lexsort((np.maximum(kva - offers["kva"], 0), unlike))[0]]
            gaps = {way: abs(place[way.node] - moments[bus] / beyond_a[bus]) for way in behind[bus]}
            cheapest = min(gaps, key=lambda way: (len(way.sections), supply_cost[way.node], gaps[way]))
            for way in dict.fromkeys([cheapest, min(gaps, key=lambda way: (len(way.sections), gaps[way]))]):
                more = self._strung(way, tree, bus, beyond_a[bus], changes) | self._primary_to(way.node)
                yield Step(more | {(WIRE, tree.sections[bus]): -1, (UNIT, way.node): unit}, way.node)

    @cached_property
    def _supply(self) -> tuple[Floats, Ints]:
        """Per node, the price of a primary from the nearest supply, and the node before it on that way."""
        state, nodes, sections = self.state, self.state.grid.nodes, self.state.grid.sections
        strung = sections[state.design.primary]
        fed = np.flatnonzero(nodes["mv_source"] if nodes["mv_source"].any() else state.start[UNIT] >= 0)
        rows = np.flatnonzero(np.isfinite(sections["primary_cost"]) & ~state.holds.barred_primary)
        first, second = sections["from_node"][rows], sections["to_node"][rows]
        price = sections["primary_cost"][rows] + sections["trench_cost"][rows] + state.job_price
        price += (nodes["pole_cost"][first] + nodes["pole_cost"][second]) / 2
        costs, before, _ = csgraph.dijkstra(
            matrix(len(nodes), first, second, price),
            directed=False,
            indices=np.unique(np.r_[fed, strung["from_node"], strung["to_node"]]),
            min_only=True,
            return_predecessors=True,
        )
        return costs + nodes["site_cost"], before

    def _primary_to(self, node: int) -> Changes:
        state, before, changes = self.state, self._supply[1], dict[tuple[int, int], int]()
        while (nearer := int(before[node])) >= 0:
            spans = (
                s for s, other in state.links(node) if other == nearer and not state.holds.barred_primary[s]
            )
            changes[PRIMARY, min(spans, key=lambda s: state.grid.sections["primary_cost"][s])] = 1
            node = nearer
        return changes
