"""The changes to a circuit that leave its lines where they are: tap, phases, cables and transformer."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solver.design import PERMUTATIONS
from solver.model.limits import CUSTOMER_VOLTAGE, SERVICE_OVERLOAD
from solver.model.systems import phase_columns
from solver.problem import PHASES_LOCKED
from solver.search.mend.judge import Judge, Tree, Verdict
from solver.search.mend.state import DROP, PHASES, TAP, UNIT, WIRE, Changes, State

#: Given the changes so far, those that it adds.
Remedy = Callable[[Changes], Changes]
#: Changes of phase are tried for this many customers of a circuit: those with the most uneven load.
_CUSTOMERS_TRIED = 30
#: And larger conductors for this many of its lines at a time.
_LINES_TRIED = 40
#: A tap nearer than this to the present one is taken to be the same position of the changer.
_LEAST_TAP_STEP_PU = 0.01


def fixed(changes: Changes) -> Remedy:
    return lambda _: changes


def taps(judge: Judge, tree: Tree, changes: Changes) -> Iterator[Remedy]:
    state, root = judge.state, tree.root
    if state.taps.held[root] or state.grid.nodes["locked"][root]:
        return
    own_pu = state.grid.units["source_pu"][state.value(changes, (UNIT, root))]
    steps_pu = abs(state.taps.pu - (judge.tap_pu({**changes, (TAP, root): -1}, root) or own_pu))
    for tap in np.argsort(steps_pu, kind="stable").tolist():
        if steps_pu[tap] >= _LEAST_TAP_STEP_PU:
            yield fixed({(TAP, root): tap})


def units_at_hand(state: State, changes: Changes, root: int, like: int) -> list[int]:
    """Those on sale or spare that have the voltage of the type `like`, cheapest first."""
    types = state.grid.units
    rows = np.flatnonzero(
        (types["volts_ln"] == types["volts_ln"][like]) & (types["for_sale"] | (types["owned"] > 0))
    )
    others = {key: value for key, value in changes.items() if key[0] == UNIT}
    priced = [
        (state.price({**others, (UNIT, root): unit}), types["kva"][unit], unit) for unit in rows.tolist()
    ]
    return [unit for price, _, unit in sorted(priced) if state.is_allowed(price)]


def larger_units(state: State, tree: Tree, changes: Changes) -> list[int]:
    if not state.may_change_unit(tree.root):
        return []
    types, present = state.grid.units, state.value(changes, (UNIT, tree.root))
    better = (types["kva"] > types["kva"][present]) | (types["supplies"] & ~types["supplies"][present] > 0)
    return [unit for unit in units_at_hand(state, changes, tree.root, present) if better[unit]]


def phase_changes(state: State, tree: Tree) -> Iterator[Remedy]:
    customers = tree.arrays[1]
    free = (state.grid.customers["phase_rule"][customers] != PHASES_LOCKED) & ~state.holds.phases[customers]
    rows = state.grid.customers[customers[free]]
    load_a, wired = rows["load_a"][:, :3], phase_columns(rows["phases"])
    uneven_a = np.ptp(load_a, axis=1)
    for row in np.argsort(-uneven_a, kind="stable")[:_CUSTOMERS_TRIED].tolist():
        customer = int(customers[free][row])
        seen: dict[tuple[float, ...], int] = {}
        for order in (int(state.now[PHASES][customer]), *range(len(PERMUTATIONS))):
            seen.setdefault((*load_a[row, PERMUTATIONS[order]], *wired[row, PERMUTATIONS[order]]), order)
        yield from (fixed({(PHASES, customer): order}) for order in list(seen.values())[1:])


def service_cables(state: State, tree: Tree, verdict: Verdict) -> Iterator[Remedy]:
    """A new drop, from any pole of the circuit, for a customer whose own is too thin or too long."""
    grid, holds = state.grid, state.holds
    for customer in sorted(
        {row for limit, row in verdict.breaches if limit in (CUSTOMER_VOLTAGE, SERVICE_OVERLOAD)}
    ):
        row = grid.customers[customer]
        for drop in range(row["first_drop"], row["last_drop"] * (not holds.connections[customer])):
            if int(grid.drops["node"][drop]) in tree.bus_of_node and not holds.barred_drops[drop]:
                yield partial(_reconnected, state, customer, drop)


def _reconnected(state: State, customer: int, drop: int, changes: Changes) -> Changes:
    node = int(state.grid.drops["node"][drop])
    others = sum(
        state.value(changes, (DROP, who)) == row for row, who in state.drops_at(node) if who != customer
    )
    return {(DROP, customer): drop} if others < state.grid.nodes["max_drops"][node] else {}


class Cables:
    """Larger conductors for the lines of one circuit."""

    def __init__(self, state: State, tree: Tree) -> None:
        self.state, self.tree, wires = state, tree, state.grid.wires
        self.free = [False, *map(state.may_change_line, tree.sections[1:])]
        self.size: list[int] = wires["size"].tolist()
        self.telescopic = bool(state.grid.model["telescopic"])
        new, old = wires[:, None], wires[None, :]
        gains = (
            (new["r"] < old["r"]) | (new["ampacity_a"] > old["ampacity_a"]) | (new["phases"] != old["phases"])
        )
        #: By new type and old: whether it has all its phases, and is better in some way.
        self.betters: list[list[bool]] = (gains & (old["phases"] & ~new["phases"] == 0)).tolist()

    def _suspects(self, changes: Changes, verdict: Verdict) -> list[int]:
        """The lines on the way to a breach. Of many, those that drop most, and those that end such a way."""
        state, tree, grid = self.state, self.tree, self.state.grid
        # Not knowing which table a limit's row is of, this takes it as each, so any limit is covered.
        rows = {row for _, row in verdict.breaches}
        at = {tree.buses[tree.load_of_customer[row]] for row in rows & tree.load_of_customer.keys()}
        at |= {buses[row] for buses in (tree.bus_of_node, tree.bus_of_section) for row in rows & buses.keys()}
        on_way = [bus in at or not verdict.is_solved for bus in range(len(tree.nodes))]
        for bus in range(len(on_way) - 1, 0, -1):
            on_way[tree.parents[bus]] |= on_way[bus]
        buses = [bus for bus, free in enumerate(self.free) if free and on_way[bus]]
        if len(buses) <= _LINES_TRIED:
            return buses
        sections, load_a = [tree.sections[bus] for bus in buses], tree.beyond(state.demand_a)[buses]
        ohm_m = grid.wires["r"][[state.value(changes, (WIRE, section)) for section in sections]]
        drop = ohm_m * grid.sections["length_m"][sections] * (load_a + load_a.mean())
        is_end = ~np.isin(buses, [tree.parents[bus] for bus in buses])
        first = np.lexsort((-load_a, ~is_end))[: _LINES_TRIED // 4]
        order = dict.fromkeys([*first.tolist(), *np.argsort(-drop, kind="stable").tolist()])
        return [buses[k] for k in list(order)[:_LINES_TRIED]]

    def remedies(self, changes: Changes, verdict: Verdict) -> Iterator[Remedy]:
        """For each line: a better conductor on it, and on all the way to it."""
        offers = self.state.wires_on_offer(changes)
        for bus in self._suspects(changes, verdict):
            present = self.state.value(changes, (WIRE, self.tree.sections[bus]))
            for wire in (wire for wire in offers if self.betters[wire][present]):
                alone, whole = (
                    partial(self._restrung, bus, wire, all_the_way) for all_the_way in (False, True)
                )
                yield from [alone] if alone(changes) == whole(changes) else [alone, whole]

    def _restrung(self, bus: int, wire: int, all_the_way: bool, changes: Changes) -> Changes:
        """With the lines before it, as far as no new line may be larger than its feeder."""
        more = {}
        for step in self.tree.way_up(bus):
            key = WIRE, self.tree.sections[step]
            present = self.state.value(changes, key)
            thin = self.telescopic and self.size[present] < self.size[wire]
            if self.free[step] and self.betters[wire][present] and (step == bus or thin or all_the_way):
                more[key] = wire
            elif not all_the_way:
                break
        return more

    def largest(self, changes: Changes) -> Changes:
        wires = self.state.grid.wires
        offers = self.state.wires_on_offer(changes)
        wire = max(offers, key=lambda k: (np.bitwise_count(wires["phases"][k]), self.size[k]), default=-1)
        more: Changes = {}
        for bus in range(1, len(self.free) * (wire >= 0)):
            key, parent = (WIRE, self.tree.sections[bus]), self.tree.parents[bus]
            feeder = self.state.value(changes | more, (WIRE, self.tree.sections[parent])) if parent else wire
            fed = not self.telescopic or self.size[feeder] >= self.size[wire]
            if self.free[bus] and fed and self.betters[wire][self.state.value(changes, key)]:
                more[key] = wire
        return more
