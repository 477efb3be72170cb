"""A design that is being mended, and the price of changes to it. Trying a change copies nothing."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from solver.design import Design
from solver.model import costs
from solver.model.grid import Grid
from solver.model.runs import kinds_ordered, most_kinds
from solver.native.jit import interpreted
from solver.problem import Bools, Floats, Ints
from solver.search.held.holds import Holds

#: What can be changed: of a section, of a node and of a customer. A tap is a row of `Taps.pu`, or -1.
WIRE, PRIMARY, UNIT, TAP, PHASES, DROP = range(6)
Key = tuple[int, int]
#: The new value of each decision, by its kind and its row.
Changes = dict[Key, int]


@dataclass(frozen=True)
class Taps:
    """The no-load voltages that a transformer may be set to."""

    pu: Floats
    cost: float  #: of setting one that stands
    held: Bools  #: per node
    put_up_pu: Floats  #: per node, that of a unit which is put up there; 0 for its type's own


class _Groups:
    """For each node, the rows that are at it."""

    def __init__(self, nodes: Ints, rows: Ints, count: int) -> None:
        order = np.argsort(nodes, kind="stable")
        self._rows, self._bounds = rows[order], np.searchsorted(nodes[order], np.arange(count + 1))

    def of(self, node: int) -> list[int]:
        return list(self._rows[self._bounds[node] : self._bounds[node + 1]].tolist())


class State:
    """`start` is the design as it was given, and `now` has the changes that were accepted since."""

    def __init__(self, grid: Grid, design: Design, root: Ints, holds: Holds, taps: Taps) -> None:
        self.grid, self.design, self.holds, self.taps = grid, design, holds, taps
        count, sections = len(grid.nodes), grid.sections
        wires, units, untapped = design.conductor, design.transformer, np.full(count, -1)
        self.start = [
            wires,
            design.primary.astype(np.int64),
            units,
            untapped,
            design.permutation,
            design.drop,
        ]
        self.now = [values.copy() for values in self.start]
        self.root = root.copy()
        self.demand_a: Floats = grid.customers["load_a"].sum(axis=1)
        self.used = np.bincount(design.transformer[design.transformer >= 0], minlength=len(grid.units))
        self.kinds = set(kinds_ordered(grid, design.conductor).tolist())
        self.most_kinds = most_kinds(grid)
        on_sale = np.flatnonzero(grid.wires["for_sale"]).tolist()
        self._on_sale = sorted(on_sale, key=lambda wire: grid.wires["cost_m"][wire])
        #: Each job seems dearer by this much, so that one job is preferred to several of the same price.
        self.job_price = max(float(grid.model["phase_change_cost"]), 0.01)
        ends = np.r_[sections["from_node"], sections["to_node"]].astype(np.int64)
        self._spans = _Groups(ends, np.tile(np.arange(len(sections)), 2), count)
        self._drops = _Groups(grid.drops["node"].astype(np.int64), np.arange(len(grid.drops)), count)
        self._pole_cost = grid.nodes["pole_cost"] * (design.transformer < 0)
        self._pole_cost[ends[np.tile((design.conductor >= 0) | design.primary, 2)]] = 0.0
        self._records = {name: getattr(grid, name).view(np.recarray) for name in ("sections", "wires")}
        self.links, self.drops_at, self.ends = cache(self._links), cache(self._drops_at), cache(self._ends)
        self.item_price = cache(self._item_price)

    def value(self, changes: Changes, key: Key) -> int:
        return changes[key] if key in changes else int(self.now[key[0]].item(key[1]))

    def first(self, key: Key) -> int:
        """Its value at the start."""
        return int(self.start[key[0]].item(key[1]))

    def _links(self, node: int) -> list[tuple[int, int]]:
        """Each section at a node, with its other end."""
        return [(section, sum(self.ends(section)) - node) for section in self._spans.of(node)]

    def _ends(self, section: int) -> tuple[int, int]:
        row = self.grid.sections[section]
        return int(row["from_node"]), int(row["to_node"])

    def _drops_at(self, node: int) -> list[tuple[int, int]]:
        """Each drop from a node, with its customer."""
        return [(drop, int(self.grid.drops["customer"][drop])) for drop in self._drops.of(node)]

    def pole_cost(self, node: int) -> float:
        return float(self._pole_cost.item(node))

    def price(self, changes: Changes) -> float:
        """What they add to the investment, apart from what the load flow charges, such as fuses."""
        total, poles, units = 0.0, set[int](), Counter[int]()
        for (kind, row), value in changes.items():
            was = self.now[kind].item(row)
            total += self.item_price(kind, row, value) - self.item_price(kind, row, was)
            if kind == UNIT:
                units[value] += 1
                units[was] -= 1
            elif (kind == WIRE and was < 0 <= value) or (kind == PRIMARY and value):
                poles.update(self.ends(row))
        for unit, more in units.items():
            if unit >= 0 and more:
                total += self._purchases(unit, self.used[unit] + more) - self._purchases(
                    unit, self.used[unit]
                )
        return total + sum(map(self.pole_cost, poles))

    @staticmethod
    def is_allowed(price: float) -> bool:
        """False for the price of changes that need a transformer which is neither owned nor on sale."""
        return price < costs.FORBIDDEN / 2

    def _purchases(self, unit: int, used: int) -> float:
        row = self.grid.units[unit]
        if (bought := used - row["owned"]) <= 0:
            return 0.0
        return float(bought * row["purchase_cost"]) if row["for_sale"] else bought * costs.FORBIDDEN

    def _item_price(self, kind: int, row: int, value: int) -> float:
        """Of one decision, from any base."""
        grid, price = self.grid, 0.0
        if kind == WIRE:
            section: Any = self._records["sections"][row]
            if value < 0:
                price = section.idle_cost
            elif value != section.existing:
                price = interpreted(costs.new_line_cost)(section, self._records["wires"][value])
                price += section.removal_cost + section.trench_cost
        elif kind == PRIMARY and value:
            price = grid.sections["primary_cost"][row] + grid.sections["trench_cost"][row]
        elif kind == UNIT and value != (existing := grid.nodes["existing"][row]):
            node, unit = grid.nodes.view(np.recarray)[row], grid.units.view(np.recarray)[value]
            price = interpreted(costs.mounting_cost)(node, unit) if value >= 0 else 0.0
            price += grid.units["removal_cost"][existing] if existing >= 0 else 0.0
        elif kind == TAP and value >= 0:
            price = self.taps.cost
        elif kind == PHASES and value:
            price = grid.model["phase_change_cost"]
        elif kind == DROP:
            price = grid.drops["cost"][value]
        return float(price + self.job_price * (value != self.first((kind, row))))

    def wires_on_offer(self, changes: Changes) -> list[int]:
        """Cheapest first. Once the plan has as many kinds of cable as it may, only those."""
        if self.most_kinds == np.inf or len(kinds := self.kinds | self._kinds_of(changes)) < self.most_kinds:
            return self._on_sale
        return [wire for wire in self._on_sale if self.grid.wires["kind"][wire] in kinds]

    def _kinds_of(self, changes: Changes) -> set[int]:
        existing, kinds = self.grid.sections["existing"], self.grid.wires["kind"]
        strung = (wire for (kind, row), wire in changes.items() if kind == WIRE and wire != existing[row])
        return {int(kinds[wire]) for wire in strung if wire >= 0}

    def may_change_line(self, section: int) -> bool:
        row = self.grid.sections[section]
        return not (self.holds.lines[section] or self.holds.barred_lines[section] or row["locked"])

    def may_change_unit(self, node: int) -> bool:
        row, holds = self.grid.nodes[node], self.holds
        held = (holds.units[node] and not holds.unsized_units[node]) or holds.frozen_nodes[node]
        return bool(row["site"] and not row["locked"] and not held)

    def accept(self, changes: Changes) -> None:
        self.kinds |= self._kinds_of(changes)
        for (kind, row), value in changes.items():
            if kind == UNIT:
                for unit, more in ((value, 1), (self.now[UNIT][row], -1)):
                    if unit >= 0:
                        self.used[unit] += more
            self.now[kind][row] = value

    def mended_design(self) -> Design:
        return replace(
            self.design,
            conductor=self.now[WIRE].copy(),
            primary=self.now[PRIMARY] > 0,
            transformer=self.now[UNIT].copy(),
            permutation=self.now[PHASES].copy(),
            drop=self.now[DROP].copy(),
        )
